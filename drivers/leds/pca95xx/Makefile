# SPDX-License-Identifier: GPL-2.0-only

obj-$(CONFIG_LEDS_PCA95XX)	+= leds-pca95xx.o

leds-pca95xx-y				:= chip.o timing.o emulate.o wish.o motion.o fit.o levels.o
leds-pca95xx-y				+= night.o plan.o order.o regs.o engine.o board.o fwnode.o
leds-pca95xx-y				+= report.o led.o reset.o debugfs.o core.o
leds-pca95xx-y				+= sync.o lines.o view.o unused.o supply.o sysfs.o
leds-pca95xx-$(CONFIG_GPIOLIB)		+= gpio.o
leds-pca95xx-$(CONFIG_OF_GPIO)		+= hog.o
leds-pca95xx-$(CONFIG_GPIOLIB_IRQCHIP)	+= irq.o

# define_trace.h includes trace.h.
CFLAGS_sync.o				:= -I$(src)
