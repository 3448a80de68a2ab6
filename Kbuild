# SPDX-License-Identifier: GPL-2.0-only

# Outside a kernel tree there is no Kconfig to ask.
export CONFIG_LEDS_PCA95XX := m

obj-m += drivers/leds/pca95xx/
obj-$(PCA95XX_TESTS) += kunit/
