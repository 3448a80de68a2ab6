// SPDX-License-Identifier: GPL-2.0-only
/* What a chip's pins are for: from platform data, a firmware node, or a module parameter. */

#include <linux/bitmap.h>
#include <linux/leds-pca9532.h>
#include <linux/moduleparam.h>
#include <linux/property.h>

#include "pca95xx.h"

static unsigned long led_pins;

static int pca95xx_set_led_pins(const char *text, const struct kernel_param *param)
{
	unsigned long pins;
	int ret;

	/* The parser would stop at a newline, and drop the rest. */
	ret = *skip_spaces(strchrnul(text, '\n')) ? -EINVAL :
	      bitmap_parselist(text, &pins, PCA95XX_MAX_PINS);
	if (ret) {
		pr_err(KBUILD_MODNAME ": led_pins must be a list of pins from 0 to %u, such as 0-3,8\n",
		       PCA95XX_MAX_PINS - 1);
		return ret;
	}

	WRITE_ONCE(led_pins, pins);

	return 0;
}

static int pca95xx_get_led_pins(char *text, const struct kernel_param *param)
{
	return sysfs_emit(text, "%*pbl\n", PCA95XX_MAX_PINS, &led_pins);
}

static const struct kernel_param_ops pca95xx_led_pins_ops = {
	.set = pca95xx_set_led_pins,
	.get = pca95xx_get_led_pins,
};
module_param_cb(led_pins, &pca95xx_led_pins_ops, NULL, 0644);
MODULE_PARM_DESC(led_pins, "Pins that become LEDs on a chip without a firmware node, such as 0-13");

static void pca95xx_read_led_pins(struct pca95xx_board *board, struct device *dev,
				  const struct pca95xx_part *part)
{
	unsigned long pins = READ_ONCE(led_pins), beyond = pins & ~pca95xx_all_pins(part);

	board->lines = true;
	if (beyond)
		pca95xx_report(dev, "ignoring %*pbl in led_pins: the last pin is %u",
			       PCA95XX_MAX_PINS, &beyond, part->pins - 1);

	for (unsigned int pin = 0; pins && pin < part->pins; pin++)
		board->node[pin] = (struct pca95xx_node){
			.type = pins & BIT(pin) ? PCA95XX_NODE_LED : PCA95XX_NODE_GPIO,
			.pins = BIT(pin),
			.name = "",
			.max_level = PCA95XX_FULL,
		};
}

/* Returns false for a state that does not exist. */
static bool pca95xx_read_state(struct pca95xx *chip, const struct pca9532_platform_data *pdata,
			       enum pca9532_state state, struct pca95xx_node *node)
{
	unsigned int gen = state - PCA9532_PWM0;

	if (state == PCA9532_KEEP)
		chip->kept |= node->pins;
	else if (state == PCA9532_ON)
		node->level = PCA95XX_FULL;
	else if (gen < PCA95XX_GENS)
		node->level = pca95xx_duty_to_level(pdata->pwm[gen]);
	else
		return state == PCA9532_OFF;

	if (gen < PCA95XX_GENS && pdata->psc[gen] && node->level) {
		node->level = PCA95XX_FULL;
		node->blink = pca95xx_wave_timing(chip->base_ns,
						  PCA95XX_WAVE(pdata->psc[gen], pdata->pwm[gen]));
	}

	return true;
}

static void pca95xx_read_pdata(struct pca95xx_board *board, struct device *dev,
			       const struct pca95xx_part *part)
{
	const struct pca9532_platform_data *pdata = dev_get_platdata(dev);

	board->gpio_base = pdata->gpio_base;

	for (unsigned int pin = 0; pin < ARRAY_SIZE(pdata->leds); pin++) {
		const struct pca9532_led *led = &pdata->leds[pin];
		bool line = led->type == PCA9532_TYPE_GPIO;
		struct pca95xx_node node = {
			.type = line ? PCA95XX_NODE_GPIO : PCA95XX_NODE_LED,
			.pins = BIT(pin),
			.name = led->name ?: "",
			.trigger = led->default_trigger,
			.max_level = PCA95XX_FULL,
		};
		const char *fault = NULL;

		if (led->type == PCA9532_TYPE_NONE)
			continue;

		if (pin >= part->pins)
			fault = "it is beyond the last pin";
		else if (led->type == PCA9532_TYPE_N2100_BEEP)
			fault = "the N2100 beeper is not supported";
		else if (led->type > PCA9532_TYPE_GPIO)
			fault = "its type is unknown";
		else if (!pca95xx_read_state(board->chip, pdata, led->state, &node))
			fault = "its state is unknown";

		if (fault) {
			pca95xx_report(dev, "skipping pin %u of the platform data: %s", pin, fault);
			continue;
		}

		board->lines |= line;
		board->node[pin] = node;
	}
}

/* Fill in a new @board. A bad entry is reported and left out, so only memory can be short. */
int pca95xx_read_board(struct pca95xx_board *board)
{
	const struct pca95xx_part *part = board->chip->part;
	struct device *dev = board->chip->dev;
	struct i2c_client *client = to_i2c_client(dev);

	if (dev_get_platdata(dev) && !part->dimmer)
		pca95xx_report(dev, "ignoring the platform data: only dimmers take any");

	if (dev_get_platdata(dev) && part->dimmer)
		pca95xx_read_pdata(board, dev, part);
	else if (!dev_fwnode(dev))
		pca95xx_read_led_pins(board, dev, part);
	else if (pca95xx_read_fwnode(board))
		return -ENOMEM;

	pca95xx_report_unused(board, dev);

	/* An overlay cannot compose a string, and may be loaded for two chips. */
	for (unsigned int pin = 0; pin < part->pins; pin++) {
		struct pca95xx_node *node = &board->node[pin];

		if (!node->name || *node->name)
			continue;

		node->name = devm_kasprintf(dev, GFP_KERNEL, "%s-%d-%02x-pin%u", part->name,
					    client->adapter->nr, client->addr, pin);
		if (!node->name)
			return -ENOMEM;
	}

	return 0;
}
