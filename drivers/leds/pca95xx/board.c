// SPDX-License-Identifier: GPL-2.0-only
/* What a chip's pins are for: from platform data, a firmware node, or a module parameter. */

#include <linux/bitmap.h>
#include <linux/leds-pca9532.h>
#include <linux/moduleparam.h>
#include <linux/property.h>

#include "board.h"
#include "report.h"
#include "timing.h"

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

/* The name of a pin that has none of its own. Returns NULL if memory is short. */
const char *pca95xx_pin_name(struct i2c_client *client, const struct pca95xx_part *part,
			     unsigned int pin)
{
	return devm_kasprintf(&client->dev, GFP_KERNEL, "%s-%d-%02x-pin%u", part->name,
			      client->adapter->nr, client->addr, pin);
}

/* Every node has a pin of its own, so there is room for it. */
void pca95xx_board_add(struct pca95xx_board *board, const struct pca95xx_node *node)
{
	unsigned int i;

	for (i = board->count++; i && board->node[i - 1].first > node->first; i--)
		board->node[i] = board->node[i - 1];
	board->node[i] = *node;
	fwnode_handle_get(node->fwnode);
}

static int pca95xx_add_pin(struct pca95xx_board *board, struct i2c_client *client,
			   const struct pca95xx_part *part, struct pca95xx_node *node)
{
	node->pins = BIT(node->first);
	node->max_level = PCA95XX_FULL;
	node->name = node->name ?: pca95xx_pin_name(client, part, node->first);
	if (!node->name)
		return -ENOMEM;

	pca95xx_board_add(board, node);

	return 0;
}

static int pca95xx_read_led_pins(struct pca95xx_board *board, struct i2c_client *client,
				 const struct pca95xx_part *part)
{
	unsigned long pins = READ_ONCE(led_pins), beyond = pins & ~pca95xx_all_pins(part);
	int ret = 0;

	board->lines = true;
	if (beyond)
		pca95xx_report(&client->dev, "ignoring %*pbl in led_pins: the last pin is %u",
			       PCA95XX_MAX_PINS, &beyond, part->pins - 1);

	for (unsigned int pin = 0; !ret && pins && pin < part->pins; pin++) {
		struct pca95xx_node node = {
			.type = pins & BIT(pin) ? PCA95XX_NODE_LED : PCA95XX_NODE_GPIO,
			.first = pin,
		};

		ret = pca95xx_add_pin(board, client, part, &node);
	}

	return ret;
}

/* Returns false for a state that does not exist. */
static bool pca95xx_read_state(const struct pca9532_platform_data *pdata,
			       enum pca9532_state state, struct pca95xx_node *node)
{
	unsigned int gen = state - PCA9532_PWM0;

	switch (state) {
	case PCA9532_OFF:
		return true;
	case PCA9532_ON:
		node->level = PCA95XX_FULL;
		return true;
	case PCA9532_PWM0:
	case PCA9532_PWM1:
		node->level = pca95xx_duty_to_level(pdata->pwm[gen]);
		if (pdata->psc[gen] && node->level) {
			node->level = PCA95XX_FULL;
			node->blink = PCA95XX_WAVE(pdata->psc[gen], pdata->pwm[gen]);
		}
		return true;
	case PCA9532_KEEP:
		node->keep = true;
		return true;
	}

	return false;
}

static int pca95xx_read_pdata(struct pca95xx_board *board, struct i2c_client *client,
			      const struct pca95xx_part *part)
{
	const struct pca9532_platform_data *pdata = dev_get_platdata(&client->dev);
	int ret = 0;

	board->gpio_base = pdata->gpio_base;

	for (unsigned int pin = 0; !ret && pin < ARRAY_SIZE(pdata->leds); pin++) {
		const struct pca9532_led *led = &pdata->leds[pin];
		bool line = led->type == PCA9532_TYPE_GPIO;
		struct pca95xx_node node = {
			.type = line ? PCA95XX_NODE_GPIO : PCA95XX_NODE_LED,
			.first = pin,
			.name = led->name,
			.trigger = led->default_trigger,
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
		else if (!pca95xx_read_state(pdata, led->state, &node))
			fault = "its state is unknown";

		if (fault) {
			pca95xx_report(&client->dev, "skipping pin %u of the platform data: %s",
				       pin, fault);
			continue;
		}

		board->lines |= line;
		ret = pca95xx_add_pin(board, client, part, &node);
	}

	return ret;
}

/* A bad entry is logged and left out. Returns NULL if memory is short. */
struct pca95xx_board *pca95xx_board_get(struct i2c_client *client,
					const struct pca95xx_part *part)
{
	struct pca95xx_board *board = devm_kzalloc(&client->dev, sizeof(*board), GFP_KERNEL);
	int ret;

	if (!board)
		return NULL;

	if (dev_get_platdata(&client->dev) && !part->dimmer)
		pca95xx_report(&client->dev, "ignoring the platform data: only dimmers take any");

	if (dev_get_platdata(&client->dev) && part->dimmer)
		ret = pca95xx_read_pdata(board, client, part);
	else if (dev_fwnode(&client->dev))
		ret = pca95xx_read_fwnode(board, client, part);
	else
		ret = pca95xx_read_led_pins(board, client, part);
	if (ret) {
		pca95xx_board_put(client, board);
		return NULL;
	}

	return board;
}

void pca95xx_board_put(struct i2c_client *client, struct pca95xx_board *board)
{
	for (unsigned int i = 0; i < board->count; i++)
		fwnode_handle_put(board->node[i].fwnode);

	devm_kfree(&client->dev, board);
}
