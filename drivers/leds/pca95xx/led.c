// SPDX-License-Identifier: GPL-2.0-only
/*
 * The LED class devices.
 *
 * The callbacks only record a wish. They never sleep, because triggers may
 * call them in atomic context.
 */

#include <linux/led-class-multicolor.h>
#include <linux/leds.h>
#include <linux/of.h>
#include <linux/overflow.h>

#include "pca95xx.h"

#define PCA95XX_DEFAULT_DELAY_MS	500

/* One of a blink's two times: what was last asked for, and what the caller was told. */
struct pca95xx_delay {
	u32 asked;
	u32 told;
};

/**
 * struct pca95xx_led - one LED
 * @mc: its class device; a plain LED uses only @mc.led_cdev
 * @engine: its chip
 * @on: the lit time of its blink
 * @off: the dark time
 * @pins: its pin, or its channels' pins
 * @max_level: its limit; the core may overwrite max_brightness while registering
 */
struct pca95xx_led {
	struct led_classdev_mc mc;
	struct pca95xx_engine *engine;
	struct pca95xx_delay on;
	struct pca95xx_delay off;
	u16 pins;
	u8 max_level;
};

/* Those of a chip that are registered. */
struct pca95xx_leds {
	unsigned int count;
	struct pca95xx_led led[];
};

static const struct pca95xx_timing pca95xx_no_blink;

static struct pca95xx_led *to_pca95xx_led(struct led_classdev *cdev)
{
	return container_of(cdev, struct pca95xx_led, mc.led_cdev);
}

static void pca95xx_led_request(struct pca95xx_led *led, unsigned int brightness,
				const struct pca95xx_timing *blink)
{
	struct pca95xx_request request = { .pins = led->pins, .blink = blink };
	unsigned int top = led->max_level;

	/* Triggers may exceed the limit. A new color sends this field back to us. */
	brightness = min(brightness, top);
	led->mc.led_cdev.brightness = brightness;

	request.level[__ffs(led->pins)] = brightness;
	for (unsigned int i = 0; i < led->mc.num_colors; i++) {
		const struct mc_subled *sub = &led->mc.subled_info[i];
		unsigned int intensity = min(READ_ONCE(sub->intensity), top);

		request.level[sub->channel] = DIV_ROUND_CLOSEST(brightness * intensity, top);
	}

	pca95xx_engine_request(led->engine, &request);
}

static void pca95xx_brightness_set(struct led_classdev *cdev, enum led_brightness brightness)
{
	pca95xx_led_request(to_pca95xx_led(cdev), brightness,
			    brightness ? NULL : &pca95xx_no_blink);
}

/*
 * The timer trigger hands back what it was told for one delay when the other
 * is written. That stands for the time that was asked for, or rounding would
 * add up. A delay that has just been written is not in the class device yet.
 */
static u32 pca95xx_recall_delay(struct pca95xx_delay *delay, const unsigned long *value,
				const unsigned long *stored)
{
	if (value != stored || *value != delay->told)
		delay->asked = min_t(unsigned long, *value, U32_MAX);

	return delay->asked;
}

static int pca95xx_blink_set(struct led_classdev *cdev, unsigned long *delay_on,
			     unsigned long *delay_off)
{
	struct pca95xx_led *led = to_pca95xx_led(cdev);
	unsigned int level = cdev->brightness ?: led->max_level;
	u32 on = pca95xx_recall_delay(&led->on, delay_on, &cdev->blink_delay_on);
	u32 off = pca95xx_recall_delay(&led->off, delay_off, &cdev->blink_delay_off);

	if (!on && !off) {
		on = PCA95XX_DEFAULT_DELAY_MS;
		off = PCA95XX_DEFAULT_DELAY_MS;
		led->on.asked = on;
		led->off.asked = off;
	}

	if (on && off) {
		struct pca95xx_timing blink;

		blink = pca95xx_fit_timing(led->engine->wishes.base_ns, on, off);
		pca95xx_led_request(led, level, &blink);

		on = blink.on_ms;
		off = blink.off_ms;
		if (min(on, off) < PCA95XX_FLOOR_MS &&
		    pca95xx_engine_forecast(led->engine) & led->pins) {
			on = max_t(u32, on, PCA95XX_FLOOR_MS);
			off = max_t(u32, off, PCA95XX_FLOOR_MS);
		}
	} else {
		pca95xx_led_request(led, on ? level : 0, &pca95xx_no_blink);
	}

	led->on.told = on;
	led->off.told = off;
	*delay_on = on;
	*delay_off = off;

	return 0;
}

/* In the order of their pins: applying an overlay may reverse that of the nodes. */
static int pca95xx_led_init_channels(struct pca95xx_led *led, const struct pca95xx_board *board)
{
	unsigned long pins = led->pins;
	struct mc_subled *sub;
	unsigned int pin;

	sub = devm_kcalloc(pca95xx_engine_dev(led->engine), hweight_long(pins), sizeof(*sub),
			   GFP_KERNEL);
	if (!sub)
		return -ENOMEM;

	led->mc.subled_info = sub;
	for_each_set_bit(pin, &pins, PCA95XX_MAX_PINS)
		sub[led->mc.num_colors++] = (struct mc_subled){
			.color_index = board->color[pin],
			.intensity = min_t(u32, board->intensity[pin], led->max_level),
			.channel = pin,
		};

	return 0;
}

static unsigned int pca95xx_pin_level(struct pca95xx_led *led, unsigned int pin)
{
	return pca95xx_duty_to_level(pca95xx_engine_wish(led->engine, pin).duty);
}

/* Make the class device say what the pins already show. */
static void pca95xx_led_keep(struct pca95xx_led *led)
{
	struct led_classdev_mc *mc = &led->mc;
	unsigned int i;

	mc->led_cdev.brightness = pca95xx_pin_level(led, __ffs(led->pins));

	for (i = 0; i < mc->num_colors; i++)
		if (pca95xx_pin_level(led, mc->subled_info[i].channel))
			mc->led_cdev.brightness = led->max_level;

	for (i = 0; mc->led_cdev.brightness && i < mc->num_colors; i++)
		mc->subled_info[i].intensity = pca95xx_pin_level(led, mc->subled_info[i].channel);
}

static int pca95xx_led_add(struct pca95xx_led *led, const struct pca95xx_node *node)
{
	struct led_init_data init_data = { .fwnode = node->fwnode }, *init = &init_data;
	struct device *dev = pca95xx_engine_dev(led->engine);
	struct led_classdev *cdev = &led->mc.led_cdev;
	char number[4];
	int ret;

	if (!led->engine->wishes.part->dimmer)
		init_data.devicename = PCA95XX_BLINKER_PREFIX;

	/* The core's last resort is the node's name, but only in a device tree. */
	if (!is_of_node(node->fwnode)) {
		snprintf(number, sizeof(number), "%u", node->first);
		init_data.devicename = init_data.devicename ?: "pca953x";
		init_data.default_label = number;
	}

	/* Given a node, the core insists on composing the name. So it gets the node later. */
	if (node->name) {
		cdev->name = node->name;
		init = NULL;
	}

	if (IS_REACHABLE(CONFIG_LEDS_CLASS_MULTICOLOR) && node->multicolor)
		ret = devm_led_classdev_multicolor_register_ext(dev, &led->mc, init);
	else
		ret = devm_led_classdev_register_ext(dev, cdev, init);
	if (ret)
		return ret;

	cdev->max_brightness = led->max_level;
	if (node->name) {
		device_set_node(cdev->dev, node->fwnode);
		cdev->default_trigger = node->trigger;
		led_trigger_set_default(cdev);
	}

	return 0;
}

static int pca95xx_led_register(struct pca95xx_led *led, const struct pca95xx_board *board,
				const struct pca95xx_node *node)
{
	struct led_classdev *cdev = &led->mc.led_cdev;

	led->pins = node->pins;
	led->max_level = node->max_level;
	cdev->max_brightness = node->max_level;
	cdev->brightness_set = pca95xx_brightness_set;
	cdev->blink_set = pca95xx_blink_set;

	if (node->multicolor && pca95xx_led_init_channels(led, board))
		return -ENOMEM;

	pca95xx_engine_claim(led->engine, led->pins, led->max_level);
	if (node->state == PCA95XX_STATE_KEEP)
		pca95xx_led_keep(led);
	else
		pca95xx_led_request(led, node->state == PCA95XX_STATE_ON ? PCA95XX_FULL : 0,
				    &pca95xx_no_blink);

	return pca95xx_led_add(led, node);
}

/*
 * The core removes an LED's trigger before its sysfs files. A trigger that was
 * chosen between the two would go on using the LED after it is freed.
 */
static void pca95xx_leds_close(void *data)
{
	struct pca95xx_leds *leds = data;

	for (unsigned int i = 0; i < leds->count; i++) {
		struct led_classdev *cdev = &leds->led[i].mc.led_cdev;

		mutex_lock(&cdev->led_access);
		led_sysfs_disable(cdev);
		mutex_unlock(&cdev->led_access);
	}
}

int pca95xx_leds_register(struct pca95xx_engine *engine, const struct pca95xx_board *board)
{
	const struct pca95xx_node *node, *end = board->node + board->count;
	struct device *dev = pca95xx_engine_dev(engine);
	struct pca95xx_leds *leds;
	unsigned int count = 0;

	for (node = board->node; node < end; node++)
		count += node->type == PCA95XX_NODE_LED;

	leds = devm_kzalloc(dev, struct_size(leds, led, count), GFP_KERNEL);
	if (!leds)
		return -ENOMEM;

	for (node = board->node; node < end; node++) {
		struct pca95xx_led *led = &leds->led[leds->count];
		int ret;

		if (node->type != PCA95XX_NODE_LED)
			continue;

		led->engine = engine;
		ret = pca95xx_led_register(led, board, node);
		if (ret == -ENOMEM) {
			pca95xx_leds_close(leds);
			return ret;
		}
		if (ret) {
			dev_warn(dev, "skipping %pfw: the LED core refused it, error %d\n",
				 node->fwnode, ret);
			pca95xx_engine_unclaim(engine, node->pins);
			memset(led, 0, sizeof(*led));
			continue;
		}

		leds->count++;
	}

	return devm_add_action_or_reset(dev, pca95xx_leds_close, leds);
}
