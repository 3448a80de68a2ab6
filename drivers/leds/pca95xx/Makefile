# SPDX-License-Identifier: GPL-2.0-only

obj-$(CONFIG_LEDS_PCA95XX)	+= leds-pca95xx.o

# The first line has the files with no I/O, locks or clock.
leds-pca95xx-y				:= chip.o timing.o emulate.o wish.o levels.o plan.o order.o pace.o
leds-pca95xx-y				+= regs.o sync.o engine.o
leds-pca95xx-y				+= board.o fwnode.o report.o
leds-pca95xx-y				+= led.o sysfs.o debugfs.o power.o core.o
leds-pca95xx-$(CONFIG_GPIOLIB)		+= gpio.o
leds-pca95xx-$(CONFIG_OF_GPIO)		+= hog.o consumers.o
leds-pca95xx-$(CONFIG_GPIOLIB_IRQCHIP)	+= irq.o
