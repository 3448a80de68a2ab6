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
#include <uapi/linux/uleds.h>

#include "compat.h"
#include "pca95xx.h"

/* One of a blink's two times: its default, what was last asked, and what was reported back. */
struct pca95xx_delay {
	u32 preset;
	u32 asked;
	u32 reported;
};

/*
 * struct pca95xx_led - one LED
 * @mc: its class device; a plain LED uses only @mc.led_cdev
 * @on: the lit time of its blink
 * @off: the dark time
 * @pins: its pin, or its channels' pins
 * @warned: of the panic trigger
 * @inherited: it has a blink from before probe, which no trigger has taken over
 */
struct pca95xx_led {
	struct led_classdev_mc mc;
	struct pca95xx *chip;
	struct pca95xx_delay on;
	struct pca95xx_delay off;
	u16 pins;
	bool warned;
	bool inherited;
};

static const struct pca95xx_timing pca95xx_no_blink;
static const char pca95xx_timer_trigger[] = "timer";

static struct pca95xx_led *to_pca95xx_led(struct led_classdev *cdev)
{
	return container_of(cdev, struct pca95xx_led, mc.led_cdev);
}

static void pca95xx_led_request(struct pca95xx_led *led, unsigned int brightness,
				const struct pca95xx_timing *blink)
{
	struct pca95xx_request request = { .pins = led->pins, .blink = blink };
	unsigned int top = led->mc.led_cdev.max_brightness;

	/* Triggers may exceed the limit. A new color sends this field back to us. */
	brightness = min(brightness, top);
	led->mc.led_cdev.brightness = brightness;

	request.level[__ffs(led->pins)] = brightness;
	for (unsigned int i = 0; i < led->mc.num_colors; i++) {
		const struct mc_subled *sub = &led->mc.subled_info[i];
		unsigned int intensity = min(READ_ONCE(sub->intensity), top);

		request.level[sub->channel] = DIV_ROUND_CLOSEST(brightness * intensity, top);
	}

	pca95xx_engine_request(led->chip->engine, &request);
}

/* Returns whether the LED had an inherited blink. A timer trigger that comes later is too late. */
static bool pca95xx_led_take_over(struct pca95xx_led *led)
{
	struct led_classdev *cdev = &led->mc.led_cdev;

	if (!led->inherited)
		return false;

	led->inherited = false;
	if (cdev->default_trigger == pca95xx_timer_trigger)
		WRITE_ONCE(cdev->default_trigger, "");

	return true;
}

/* The core sends a 0 when it has set a trigger, and again when it has removed it. */
static void pca95xx_led_check_trigger(struct pca95xx_led *led)
{
#ifdef CONFIG_LEDS_TRIGGERS
	struct led_classdev *cdev = &led->mc.led_cdev;
	struct led_trigger *trigger = READ_ONCE(cdev->trigger);
	bool panic = trigger && !strcmp(trigger->name, "panic");

	if (panic && !led->warned)
		dev_warn(cdev->dev, "the panic trigger has no effect: " PCA95XX_NO_PANIC "\n");
	led->warned = panic;
#endif
}

/* Nobody can see a blink that has no trigger, so any brightness ends it. */
static void pca95xx_brightness_set(struct led_classdev *cdev, enum led_brightness brightness)
{
	struct pca95xx_led *led = to_pca95xx_led(cdev);
	bool steady = !brightness;
	unsigned long flags;

	spin_lock_irqsave(&led->chip->led_lock, flags);
	if (!brightness) {
		pca95xx_overtake_blink(cdev);
		pca95xx_led_check_trigger(led);
	}

	if (pca95xx_led_take_over(led)) {
		cdev->blink_delay_on = 0;
		cdev->blink_delay_off = 0;
		steady = true;
	}

	pca95xx_led_request(led, brightness, steady ? &pca95xx_no_blink : NULL);
	spin_unlock_irqrestore(&led->chip->led_lock, flags);
	pca95xx_engine_wake(led->chip->engine);
}

/* Only for led_set_brightness_sync(): all else prefers the callback that does not sleep. */
static int pca95xx_brightness_set_blocking(struct led_classdev *cdev,
					   enum led_brightness brightness)
{
	struct pca95xx_led *led = to_pca95xx_led(cdev);

	pca95xx_brightness_set(cdev, brightness);

	return pca95xx_engine_flush(led->chip->engine, led->pins);
}

/*
 * The timer trigger hands back what was reported for one delay when the other
 * is written. That stands for the time that was asked for, or rounding would
 * add up. A delay that has just been written is not in the class device yet.
 */
static u32 pca95xx_recall_delay(struct pca95xx_delay *delay, const unsigned long *value,
				const unsigned long *stored)
{
	if (value != stored || *value != delay->reported)
		delay->asked = min_t(unsigned long, *value, U32_MAX);

	return delay->asked;
}

/* The times as asked, with the wave that fits them. Neither is 0. */
static struct pca95xx_timing pca95xx_led_timing(struct pca95xx_led *led, u32 on, u32 off)
{
	u32 wave = pca95xx_engine_wish(led->chip->engine, led->pins).blink.wave;
	struct pca95xx_timing fit = {};

	/* Writing back what was read changes nothing, though other waves round alike. */
	if (wave)
		fit = pca95xx_wave_timing(led->chip->base_ns, wave);
	if (fit.on_ms != on || fit.off_ms != off)
		fit = pca95xx_fit_timing(led->chip->base_ns, on, off);

	return fit.wave ? (struct pca95xx_timing){ on, off, fit.wave } : fit;
}

/* Report the times that @blink, which has been requested, will have by day. */
static void pca95xx_led_report_delays(struct pca95xx_led *led, struct pca95xx_timing blink,
				      unsigned long *delay_on, unsigned long *delay_off)
{
	u32 floor = blink.wave ? PCA95XX_FLOOR_MS : 0;

	if (blink.wave && !READ_ONCE(led->chip->panel.in_step)) {
		blink = pca95xx_wave_timing(led->chip->base_ns, blink.wave);
		if (min(blink.on_ms, blink.off_ms) < floor &&
		    !(pca95xx_engine_forecast(led->chip->engine, led->pins) & led->pins))
			floor = 0;
	}

	led->on.reported = max(blink.on_ms, floor);
	led->off.reported = max(blink.off_ms, floor);
	*delay_on = led->on.reported;
	*delay_off = led->off.reported;
}

static int pca95xx_blink_set(struct led_classdev *cdev, unsigned long *delay_on,
			     unsigned long *delay_off)
{
	struct pca95xx_led *led = to_pca95xx_led(cdev);
	struct pca95xx_timing blink = {};
	u32 on, off;

	/* The rounded times might be nearer to another wave, and that would take a write. */
	if (pca95xx_led_take_over(led) && *delay_on == led->on.reported &&
	    *delay_off == led->off.reported)
		return 0;

	on = pca95xx_recall_delay(&led->on, delay_on, &cdev->blink_delay_on);
	off = pca95xx_recall_delay(&led->off, delay_off, &cdev->blink_delay_off);
	if (!on && !off) {
		on = led->on.preset;
		off = led->off.preset;
		led->on.asked = on;
		led->off.asked = off;
	}
	if (on && off)
		blink = pca95xx_led_timing(led, on, off);

	scoped_guard(spinlock_irqsave, &led->chip->led_lock) {
		if (pca95xx_blink_is_overtaken(cdev))
			return 0;
		pca95xx_led_request(led, on ? cdev->brightness ?: cdev->max_brightness : 0, &blink);
	}
	pca95xx_engine_wake(led->chip->engine);

	if (!on || !off)
		blink = (struct pca95xx_timing){ on, off };
	pca95xx_led_report_delays(led, blink, delay_on, delay_off);

	return 0;
}

/* The timer trigger's files stay true when blinks go into step, or out of it. */
void pca95xx_leds_update_delays(struct pca95xx *chip)
{
	for (struct pca95xx_led *led = chip->leds; led < chip->leds + chip->num_leds; led++) {
		struct led_classdev *cdev = &led->mc.led_cdev;
		struct pca95xx_timing blink;

		blink = pca95xx_engine_wish(chip->engine, led->pins).blink;
		if (blink.on_ms && cdev->blink_delay_on == led->on.reported &&
		    cdev->blink_delay_off == led->off.reported)
			pca95xx_led_report_delays(led, blink, &cdev->blink_delay_on,
						  &cdev->blink_delay_off);
	}
}

static ssize_t actual_brightness_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct pca95xx_led *led = to_pca95xx_led(dev_get_drvdata(dev));
	unsigned long pins = led->pins;
	struct pca95xx_view view;
	unsigned int pin;
	int len = 0, ret;

	ret = pca95xx_engine_view(led->chip->engine, &view);
	if (ret)
		return ret;

	for_each_set_bit(pin, &pins, PCA95XX_MAX_PINS)
		len += sysfs_emit_at(buf, len, "%u%c", pca95xx_duty_to_level(view.given[pin]),
				     pin == __fls(pins) ? '\n' : ' ');

	return len;
}
static DEVICE_ATTR_RO(actual_brightness);

static struct attribute *pca95xx_led_attrs[] = { &dev_attr_actual_brightness.attr, NULL };
ATTRIBUTE_GROUPS(pca95xx_led);

/* In the order of their pins: applying an overlay may reverse that of the nodes. */
static int pca95xx_led_init_channels(struct pca95xx_led *led, const struct pca95xx_board *board)
{
	unsigned int top = led->mc.led_cdev.max_brightness;
	unsigned long pins = led->pins;
	struct mc_subled *sub;
	unsigned int pin;

	sub = devm_kcalloc(led->chip->dev, hweight_long(pins), sizeof(*sub), GFP_KERNEL);
	if (!sub)
		return -ENOMEM;

	led->mc.subled_info = sub;
	for_each_set_bit(pin, &pins, PCA95XX_MAX_PINS)
		sub[led->mc.num_colors++] = (struct mc_subled){
			.color_index = board->color[pin],
			.intensity = min(board->intensity[pin], top),
			.channel = pin,
		};

	return 0;
}

/*
 * Make the class device say what the pins already show. A color's brightness is
 * that of its brightest channel, so that writing it back changes nothing.
 */
static void pca95xx_led_keep(struct pca95xx_led *led)
{
	struct led_classdev *cdev = &led->mc.led_cdev;
	unsigned long pins = led->pins;
	u8 level[PCA95XX_MAX_PINS];
	unsigned int pin;

	for_each_set_bit(pin, &pins, PCA95XX_MAX_PINS) {
		struct pca95xx_wish wish = pca95xx_engine_wish(led->chip->engine, BIT(pin));

		level[pin] = pca95xx_duty_to_level(wish.duty);
		cdev->brightness = max_t(unsigned int, cdev->brightness, level[pin]);
	}

	for (unsigned int i = 0; cdev->brightness && i < led->mc.num_colors; i++) {
		struct mc_subled *sub = &led->mc.subled_info[i];

		sub->intensity = DIV_ROUND_CLOSEST(level[sub->channel] * cdev->max_brightness,
						   cdev->brightness);
	}
}

/* Give the class device the times of a blink from before probe. */
static void pca95xx_led_inherit(struct pca95xx_led *led)
{
	struct pca95xx_timing blink = pca95xx_engine_wish(led->chip->engine, led->pins).blink;

	led->inherited = blink.on_ms;
	led->on.asked = blink.on_ms;
	led->on.reported = blink.on_ms;
	led->off.asked = blink.off_ms;
	led->off.reported = blink.off_ms;
	led->mc.led_cdev.blink_delay_on = blink.on_ms;
	led->mc.led_cdev.blink_delay_off = blink.off_ms;
}

static int pca95xx_led_compose_name(struct pca95xx *chip, const struct pca95xx_node *node,
				    char *name)
{
	struct led_init_data init = { .fwnode = node->fwnode };
	char number[4];

	if (node->name) {
		strscpy(name, node->name, LED_MAX_NAME_SIZE);
		return 0;
	}

	if (!chip->part->dimmer)
		init.devicename = PCA95XX_BLINKER_PREFIX;

	/* The core's last resort is the node's name, but only in a device tree. */
	if (!is_of_node(node->fwnode)) {
		snprintf(number, sizeof(number), "%u", (unsigned int)__ffs(node->pins));
		init.devicename = init.devicename ?: "pca953x";
		init.default_label = number;
	}

	return led_compose_name(chip->dev, &init, name);
}

/*
 * Given a node, the core insists on composing the name. So it gets the node
 * later, and only then the trigger, which may look into the node.
 */
static void pca95xx_led_attach(struct pca95xx_led *led, const struct pca95xx_node *node)
{
	struct led_classdev *cdev = &led->mc.led_cdev;

	guard(mutex)(&cdev->led_access);
	cdev->name = dev_name(cdev->dev);
	device_set_node(cdev->dev, node->fwnode);

	/* An inherited blink appears as a trigger, so that programs see it and can end it. */
	cdev->default_trigger = node->trigger ?: led->inherited ? pca95xx_timer_trigger : NULL;
#ifdef CONFIG_LEDS_TRIGGERS
	/* A udev rule may have been quicker. */
	if (!cdev->trigger)
		led_trigger_set_default(cdev);
#endif
}

static int pca95xx_led_add(struct pca95xx_led *led, const struct pca95xx_node *node)
{
	struct device *dev = led->chip->dev;
	char name[LED_MAX_NAME_SIZE];
	int ret;

	ret = pca95xx_led_compose_name(led->chip, node, name);
	if (ret)
		return ret;

	/* As sysfs will have it, or the core would not see that it is taken. */
	strreplace(name, '/', '!');
	led->mc.led_cdev.name = name;

	if (IS_REACHABLE(CONFIG_LEDS_CLASS_MULTICOLOR) && node->multicolor)
		ret = devm_led_classdev_multicolor_register_ext(dev, &led->mc, NULL);
	else
		ret = devm_led_classdev_register_ext(dev, &led->mc.led_cdev, NULL);

	/* This is how the core says that a name is taken, and has no room for a suffix. */
	if (ret == -ENOMEM && strlen(name) + sizeof("_999") > sizeof(name))
		return -EEXIST;
	if (ret)
		return ret;

	led->chip->num_leds++;
	led->chip->led_pins |= led->pins;

	/* The multicolor class replaces an LED's groups with its own, so udev has to look again. */
	if (node->multicolor) {
		if (device_add_groups(led->mc.led_cdev.dev, pca95xx_led_groups))
			return -ENOMEM;
		kobject_uevent(&led->mc.led_cdev.dev->kobj, KOBJ_CHANGE);
	}

	pca95xx_led_attach(led, node);

	return 0;
}

static int pca95xx_led_register(struct pca95xx_led *led, const struct pca95xx_board *board,
				const struct pca95xx_node *node)
{
	struct led_classdev *cdev = &led->mc.led_cdev;
	bool preset = node->delay_on || node->delay_off;

	led->pins = node->pins;
	led->on.preset = preset ? node->delay_on : PCA95XX_DEFAULT_DELAY_MS;
	led->off.preset = preset ? node->delay_off : PCA95XX_DEFAULT_DELAY_MS;
	cdev->max_brightness = node->max_level;
	cdev->brightness_set = pca95xx_brightness_set;
	cdev->brightness_set_blocking = pca95xx_brightness_set_blocking;
	cdev->blink_set = pca95xx_blink_set;
	cdev->groups = pca95xx_led_groups;
	pca95xx_set_color(cdev, node->color);

	/* With 0 the trigger takes the highest level. */
	if (node->trigger && !strcmp(node->trigger, "heartbeat"))
		cdev->blink_brightness = node->level;

	if (node->multicolor && pca95xx_led_init_channels(led, board))
		return -ENOMEM;

	pca95xx_engine_add_led(led->chip->engine, led->pins, node->inverted, node->max_level);
	if (led->chip->kept & led->pins)
		pca95xx_led_keep(led);
	else
		pca95xx_led_request(led, node->level, &node->blink);
	pca95xx_led_inherit(led);

	return pca95xx_led_add(led, node);
}

static void pca95xx_led_reject(struct device *dev, const struct pca95xx_node *node, int err)
{
	const char *cause = err == -EEXIST ? "its name is taken, and too long for a suffix" :
			    "the LED core refused it";

	if (node->fwnode)
		pca95xx_report(dev, "skipping %pfw: %s, error %d", node->fwnode, cause, err);
	else
		pca95xx_report(dev, "skipping pin %d: %s, error %d", ffs(node->pins) - 1, cause,
			       err);
}

static void pca95xx_leds_close(void *data)
{
	struct pca95xx *chip = data;

	for (unsigned int i = 0; i < chip->num_leds; i++) {
		struct led_classdev *cdev = &chip->leds[i].mc.led_cdev;

		/*
		 * The core removes an LED's trigger before its sysfs files. A trigger that
		 * was chosen between the two would go on using the LED after it is freed.
		 */
		scoped_guard(mutex, &cdev->led_access)
			led_sysfs_disable(cdev);

		/* The device was added without its node, so it has no reference to drop. */
		if (is_software_node(dev_fwnode(cdev->dev)))
			device_set_node(cdev->dev, NULL);
	}
}

/* The LED that has @pin, or NULL. */
const struct led_classdev *pca95xx_led_find(const struct pca95xx *chip, unsigned int pin)
{
	for (unsigned int i = 0; i < chip->num_leds; i++)
		if (chip->leds[i].pins & BIT(pin))
			return &chip->leds[i].mc.led_cdev;

	return NULL;
}

int pca95xx_leds_register(struct pca95xx *chip, const struct pca95xx_board *board)
{
	const struct pca95xx_node *node, *end = board->node + chip->part->pins;
	struct device *dev = chip->dev;
	unsigned int count = 0;

	spin_lock_init(&chip->led_lock);
	chip->panel.percent = PCA95XX_DAY;
	for (node = board->node; node < end; node++)
		count += node->type == PCA95XX_NODE_LED;

	if (chip->panel.in_step && !count)
		pca95xx_report(dev, "ignoring nxp,blink-in-step: the chip has no LEDs");
	pca95xx_engine_set_panel(chip->engine, chip->panel);

	chip->leds = devm_kcalloc(dev, count, sizeof(*chip->leds), GFP_KERNEL);
	if (!chip->leds)
		return -ENOMEM;

	for (node = board->node; node < end; node++) {
		struct pca95xx_led *led = &chip->leds[chip->num_leds];
		int ret;

		if (node->type != PCA95XX_NODE_LED)
			continue;

		led->chip = chip;
		ret = pca95xx_led_register(led, board, node);
		if (ret == -ENOMEM) {
			pca95xx_leds_close(chip);
			return ret;
		}
		if (ret) {
			pca95xx_led_reject(dev, node, ret);
			pca95xx_engine_release(chip->engine, node->pins);
			memset(led, 0, sizeof(*led));
		}
	}

	return devm_add_action_or_reset(dev, pca95xx_leds_close, chip);
}
