# SPDX-License-Identifier: GPL-2.0-only

# Outside a kernel tree there is no Kconfig to ask.
export CONFIG_LEDS_PCA95XX := m
export CONFIG_LEDS_PCA95XX_KUNIT_TEST := $(PCA95XX_TESTS)

subdir-ccflags-y += -I$(src)/drivers/leds/pca95xx

obj-m += drivers/leds/pca95xx/
obj-$(PCA95XX_TESTS) += kunit/
