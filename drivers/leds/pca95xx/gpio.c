// SPDX-License-Identifier: GPL-2.0-only
/* Spare pins as open-drain lines: 0 sinks, while 1 and input are both Hi-Z. */

#include <linux/gpio/driver.h>
#include <linux/pinctrl/pinconf-generic.h>

#include "compat.h"
#include "pca95xx.h"

/**
 * struct pca95xx_gpio - one chip's lines
 * @chip: the gpiochip
 * @engine: the chip
 * @outputs: the direction, which the chip does not know
 */
struct pca95xx_gpio {
	struct gpio_chip chip;
	struct pca95xx_engine *engine;
	unsigned long outputs;
};

static int pca95xx_gpio_request(struct gpio_chip *chip, unsigned int offset)
{
	struct pca95xx_gpio *gpio = gpiochip_get_data(chip);

	/* No lock: the LEDs' pins are settled before the gpiochip appears. */
	return gpio->engine->wishes.leds & BIT(offset) ? -EBUSY : 0;
}

static int pca95xx_gpio_get_direction(struct gpio_chip *chip, unsigned int offset)
{
	struct pca95xx_gpio *gpio = gpiochip_get_data(chip);

	return test_bit(offset, &gpio->outputs) ? GPIO_LINE_DIRECTION_OUT : GPIO_LINE_DIRECTION_IN;
}

static int pca95xx_gpio_direction(struct gpio_chip *chip, unsigned int offset, bool output,
				  bool high)
{
	struct pca95xx_gpio *gpio = gpiochip_get_data(chip);
	int ret;

	ret = pca95xx_engine_drive(gpio->engine, BIT(offset), high ? BIT(offset) : 0, false);
	if (!ret)
		assign_bit(offset, &gpio->outputs, output);

	return ret;
}

static int pca95xx_gpio_direction_input(struct gpio_chip *chip, unsigned int offset)
{
	return pca95xx_gpio_direction(chip, offset, false, true);
}

static int pca95xx_gpio_direction_output(struct gpio_chip *chip, unsigned int offset, int value)
{
	return pca95xx_gpio_direction(chip, offset, true, value);
}

static int pca95xx_gpio_get_multiple(struct gpio_chip *chip, unsigned long *mask,
				     unsigned long *bits)
{
	struct pca95xx_gpio *gpio = gpiochip_get_data(chip);
	unsigned long high;
	int ret;

	ret = pca95xx_engine_sense(gpio->engine, *mask, &high);
	if (!ret)
		bitmap_replace(bits, bits, &high, mask, chip->ngpio);

	return ret;
}

static int pca95xx_gpio_get(struct gpio_chip *chip, unsigned int offset)
{
	unsigned long mask = BIT(offset), bits = 0;

	return pca95xx_gpio_get_multiple(chip, &mask, &bits) ?: !!bits;
}

static PCA95XX_SET_RESULT pca95xx_gpio_set_multiple(struct gpio_chip *chip, unsigned long *mask,
						    unsigned long *bits)
{
	struct pca95xx_gpio *gpio = gpiochip_get_data(chip);

	/* A caller that cannot be told of a failure counts on the write. */
	return (PCA95XX_SET_RESULT)pca95xx_engine_drive(gpio->engine, *mask, *bits,
							!PCA95XX_SET_CAN_FAIL);
}

static PCA95XX_SET_RESULT pca95xx_gpio_set(struct gpio_chip *chip, unsigned int offset, int value)
{
	unsigned long mask = BIT(offset), bits = value ? mask : 0;

	return pca95xx_gpio_set_multiple(chip, &mask, &bits);
}

static int pca95xx_gpio_set_config(struct gpio_chip *chip, unsigned int offset,
				   unsigned long config)
{
	/* gpiolib tests for this code, not for -EOPNOTSUPP. */
	return pinconf_to_config_param(config) == PIN_CONFIG_DRIVE_OPEN_DRAIN ? 0 : -ENOTSUPP;
}

/* A dimmer has no gpiochip unless asked, so that boards keep their numbering. */
static bool pca95xx_gpio_wanted(struct device *dev, const struct pca95xx_part *part,
				const struct pca95xx_board *board)
{
	for (unsigned int i = 0; i < board->count; i++)
		if (board->node[i].type == PCA95XX_NODE_GPIO)
			return true;

	return !part->dimmer || !dev_fwnode(dev) || device_property_present(dev, "gpio-controller");
}

/* gpiolib lets gpio-line-names override these. */
static int pca95xx_gpio_name_lines(struct gpio_chip *chip, const struct pca95xx_board *board)
{
	const char **names = NULL;

	for (unsigned int i = 0; i < board->count; i++) {
		const struct pca95xx_node *node = &board->node[i];

		if (node->type != PCA95XX_NODE_GPIO || !node->name)
			continue;

		if (!names)
			names = devm_kcalloc(chip->parent, chip->ngpio, sizeof(*names), GFP_KERNEL);
		if (!names)
			return -ENOMEM;
		names[node->first] = node->name;
	}

	chip->names = names;

	return 0;
}

int pca95xx_gpio_register(struct pca95xx_engine *engine, const struct pca95xx_board *board)
{
	const struct pca95xx_part *part = engine->wishes.part;
	struct device *dev = pca95xx_engine_dev(engine);
	struct pca95xx_gpio *gpio;
	struct gpio_chip *chip;
	int ret;

	if (!pca95xx_gpio_wanted(dev, part, board))
		return 0;

	gpio = devm_kzalloc(dev, sizeof(*gpio), GFP_KERNEL);
	if (!gpio)
		return -ENOMEM;

	gpio->engine = engine;
	gpio->outputs = engine->wishes.leds;
	for (unsigned int pin = 0; pin < part->pins; pin++)
		if (pca95xx_engine_wish(engine, pin).duty != PCA95XX_OFF)
			gpio->outputs |= BIT(pin);

	chip = &gpio->chip;
	chip->label = part->dimmer ? "gpio-pca9532" : "gpio-pca955x";
	chip->parent = dev;
	chip->owner = THIS_MODULE;
	chip->base = -1;
	chip->ngpio = part->pins;
	chip->can_sleep = true;
	chip->request = pca95xx_gpio_request;
	chip->get_direction = pca95xx_gpio_get_direction;
	chip->direction_input = pca95xx_gpio_direction_input;
	chip->direction_output = pca95xx_gpio_direction_output;
	chip->get = pca95xx_gpio_get;
	chip->get_multiple = pca95xx_gpio_get_multiple;
	chip->set = pca95xx_gpio_set;
	chip->set_multiple = pca95xx_gpio_set_multiple;
	chip->set_config = pca95xx_gpio_set_config;

	ret = pca95xx_gpio_name_lines(chip, board);
	if (ret)
		return ret;

	ret = devm_gpiochip_add_data(dev, chip, gpio);

	/* The lines have their names. Older kernels would also rename /sys/class/gpio/gpioN. */
	chip->names = NULL;

	return ret;
}
