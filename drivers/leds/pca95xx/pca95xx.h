/* SPDX-License-Identifier: GPL-2.0-only */
/* What the core and the subsystems' files share. All that they set up is device-managed. */
#ifndef PCA95XX_H
#define PCA95XX_H

#include "board.h"
#include "engine.h"
#include "report.h"

struct gpio_chip;
struct led_classdev;
struct pca95xx_irq;
struct pca95xx_leds;

/**
 * struct pca95xx - one bound chip; nothing here changes after probe
 * @dev: its device
 * @part: its kind
 * @base_ns: its generators' period at prescaler 0
 * @engine: its state
 * @leds: its LEDs
 * @led_pins: their pins; the others are spare
 * @kept: the pins of LEDs that start with what they show
 * @retain_shutdown: the pins of LEDs that go on after unbind and shutdown
 * @retain_suspended: and of those that go on during suspend
 * @debugfs: its file
 * @check: and its folder for pca95xx-check
 */
struct pca95xx {
	struct device *dev;
	const struct pca95xx_part *part;
	u32 base_ns;
	struct pca95xx_engine *engine;
	struct pca95xx_leds *leds;
	unsigned long led_pins;
	unsigned long kept;
	unsigned long retain_shutdown;
	unsigned long retain_suspended;
	struct dentry *debugfs;
	struct dentry *check;
};

extern const struct attribute_group *pca95xx_led_groups[];

int pca95xx_leds_register(struct pca95xx *chip, const struct pca95xx_board *board);
const char *pca95xx_led_name(const struct pca95xx *chip, unsigned int pin);
const char *pca95xx_led_default_trigger(const struct pca95xx *chip, unsigned int pin);
unsigned long pca95xx_led_pins(struct led_classdev *cdev);
void pca95xx_leds_retell(struct pca95xx *chip);
int pca95xx_sysfs_register(struct pca95xx *chip);
int pca95xx_sysfs_add_color(struct led_classdev *cdev);
int pca95xx_reset_release(struct device *dev);
int pca95xx_supply_take_over(struct pca95xx *chip);
void pca95xx_debugfs_create(struct pca95xx *chip, struct dentry *parent);

#ifdef CONFIG_GPIOLIB
int pca95xx_gpio_register(struct pca95xx *chip, const struct pca95xx_board *board);
#else
static inline int pca95xx_gpio_register(struct pca95xx *chip, const struct pca95xx_board *board)
{
	return 0;
}
#endif

#ifdef CONFIG_OF_GPIO
int pca95xx_gpiochip_add(struct pca95xx *chip, struct gpio_chip *gc, void *data);
void pca95xx_skip_hogs(struct pca95xx *chip);
#else
#define pca95xx_gpiochip_add(chip, gc, data)	devm_gpiochip_add_data((chip)->dev, gc, data)

static inline void pca95xx_skip_hogs(struct pca95xx *chip)
{
}
#endif

#ifdef CONFIG_GPIOLIB_IRQCHIP
int pca95xx_irq_init(struct pca95xx *chip, struct gpio_chip *gc, struct pca95xx_irq **irq);
int pca95xx_irq_start(struct pca95xx_irq *irq);
int pca95xx_irq_read(struct pca95xx_irq *irq, unsigned long pins, unsigned long *high);
#else
static inline int pca95xx_irq_init(struct pca95xx *chip, struct gpio_chip *gc,
				   struct pca95xx_irq **irq)
{
	return 0;
}

static inline int pca95xx_irq_start(struct pca95xx_irq *irq)
{
	return 0;
}

static inline int pca95xx_irq_read(struct pca95xx_irq *irq, unsigned long pins, unsigned long *high)
{
	return -ENODEV;
}
#endif

#endif
