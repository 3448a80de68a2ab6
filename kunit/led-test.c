// SPDX-License-Identifier: GPL-2.0-only
/* What only other kernel code can ask of the real driver's LEDs, on a board of software nodes. */

#include <kunit/test.h>
#include <linux/console.h>
#include <linux/delay.h>
#include <linux/leds.h>
#include <linux/module.h>
#include <linux/property.h>

#include "sim/sim.h"

static const struct property_entry plain[] = { PROPERTY_ENTRY_U32("reg", 0), { } };

static const struct property_entry named[] = {
	PROPERTY_ENTRY_U32("reg", 1),
	PROPERTY_ENTRY_STRING("label", ""),
	{ }
};

static const struct property_entry line[] = {
	PROPERTY_ENTRY_U32("reg", 2),
	PROPERTY_ENTRY_U32("type", 2),
	{ }
};

static const struct software_node nodes[] = {
	{ .name = "led-test" },
	{ .name = "plain", .parent = nodes, .properties = plain },
	{ .name = "named", .parent = nodes, .properties = named },
	{ .name = "line", .parent = nodes, .properties = line },
};

static const struct software_node *group[] = { nodes, nodes + 1, nodes + 2, nodes + 3, NULL };

static struct sim_bus bus;
static struct sim_slot *slot;
static struct i2c_client *client;

static struct led_classdev *first_led(struct kunit *test)
{
	struct device *dev = device_find_child_by_name(&client->dev, "pca955x:0");

	KUNIT_ASSERT_NOT_NULL(test, dev);
	put_device(dev);

	return dev_get_drvdata(dev);
}

static void a_rebind_finds_the_nodes(struct kunit *test)
{
	for (unsigned int round = 0; round < 3; round++) {
		device_release_driver(&client->dev);
		for (unsigned int i = 0; i < ARRAY_SIZE(nodes); i++)
			KUNIT_ASSERT_NOT_NULL(test, software_node_fwnode(nodes + i));

		KUNIT_ASSERT_EQ(test, device_attach(&client->dev), 1);
		KUNIT_EXPECT_PTR_EQ(test, dev_fwnode(first_led(test)->dev),
				    software_node_fwnode(nodes + 1));
	}
}

static void a_synchronous_write_has_landed(struct kunit *test)
{
	static const u16 levels[][2] = { { 255, 256 }, { 64, 64 }, { 0, 0 } };

	bus.khz = 10;
	for (unsigned int i = 0; i < ARRAY_SIZE(levels); i++) {
		KUNIT_EXPECT_EQ(test, led_set_brightness_sync(first_led(test), levels[i][0]), 0);
		KUNIT_EXPECT_EQ(test, slot->shown[0].lit, levels[i][1]);
	}
	bus.khz = 0;

	slot->unplugged = true;
	KUNIT_EXPECT_EQ(test, led_set_brightness_sync(first_led(test), 255), -EIO);
	slot->unplugged = false;
}

#if defined(CONFIG_LEDS_TRIGGERS) && defined(LED_SET_BLINK)
static struct led_trigger overtaking = { .name = "pca95xx-overtaking" };
static typeof_member(struct led_classdev, blink_set) real_blink_set;

static void send_zero(struct work_struct *work)
{
	led_trigger_event(&overtaking, LED_OFF);
}

/* The core's worker has taken the blink from its queue, and the 0 comes from elsewhere. */
static int late_blink_set(struct led_classdev *cdev, unsigned long *on, unsigned long *off)
{
	static DECLARE_WORK(zero, send_zero);

	schedule_work(&zero);
	flush_work(&zero);

	return real_blink_set(cdev, on, off);
}

static void off_overtakes_a_blink(struct kunit *test, struct led_classdev *cdev)
{
	cdev->default_trigger = overtaking.name;
	KUNIT_ASSERT_EQ(test, led_trigger_register(&overtaking), 0);
	real_blink_set = cdev->blink_set;

	/* The blink after the one that was overtaken counts again. */
	for (unsigned int late = 2; late--;) {
		cdev->blink_set = late ? late_blink_set : real_blink_set;
		led_trigger_blink(&overtaking, 250, 250);
		flush_work(&cdev->set_brightness_work);
		msleep(100);
		KUNIT_EXPECT_EQ(test, cdev->brightness, late ? 0U : 255U);
		KUNIT_EXPECT_EQ(test, slot->shown[0].lit, late ? 0 : 128);
	}

	led_trigger_unregister(&overtaking);
}
#endif

/* The LED core may queue the blink, but passes the 0 on at once. */
static void off_after_a_triggers_blink(struct kunit *test)
{
#if defined(CONFIG_LEDS_TRIGGERS) && defined(LED_SET_BLINK)
	struct led_trigger trigger = { .name = "pca95xx-test" };
	struct led_classdev *cdev = first_led(test);

	cdev->default_trigger = trigger.name;
	KUNIT_ASSERT_EQ(test, led_trigger_register(&trigger), 0);

	for (unsigned int off = 0; off < 2; off++) {
		preempt_disable();
		led_trigger_blink(&trigger, 250, 250);
		if (off)
			led_trigger_event(&trigger, LED_OFF);
		preempt_enable();

		flush_work(&cdev->set_brightness_work);
		KUNIT_EXPECT_EQ(test, cdev->brightness, off ? 0U : 255U);
	}

	led_trigger_unregister(&trigger);
	off_overtakes_a_blink(test, cdev);
#else
	/* No blink is queued here, so the one from a direct call must end. */
	unsigned long ms = 250;

	led_blink_set(first_led(test), &ms, &ms);
	KUNIT_EXPECT_EQ(test, led_set_brightness_sync(first_led(test), 0), 0);
	KUNIT_EXPECT_EQ(test, slot->shown[0].lit, 0);
#endif
}

#ifdef CONFIG_LEDS_TRIGGERS
static unsigned int panic_warnings;

static void count_panic_warnings(struct console *console, const char *text, unsigned int length)
{
	panic_warnings += !!strnstr(text, "the panic trigger has no effect", length);
}
#endif

/* This trigger stands in for the kernel's, and is chosen after probe. */
static void the_panic_trigger_is_logged(struct kunit *test)
{
#ifdef CONFIG_LEDS_TRIGGERS
	static struct console log = {
		.name = "pca95xx", .write = count_panic_warnings, .flags = CON_ENABLED,
	};
	struct led_trigger trigger = { .name = "panic" };
	struct led_classdev *cdev = first_led(test);
	int level = console_loglevel;

	if (IS_ENABLED(CONFIG_LEDS_TRIGGER_PANIC))
		kunit_skip(test, "the name is taken");

	register_console(&log);
	console_loglevel = CONSOLE_LOGLEVEL_DEBUG;
	cdev->default_trigger = trigger.name;
	KUNIT_EXPECT_EQ(test, led_trigger_register(&trigger), 0);
	led_trigger_event(&trigger, LED_OFF);
	led_trigger_unregister(&trigger);
	msleep(100);
	console_loglevel = level;
	unregister_console(&log);

	KUNIT_EXPECT_EQ(test, panic_warnings, 1);
#else
	kunit_skip(test, "there are no triggers");
#endif
}

static int led_test_init(struct kunit *test)
{
	struct i2c_board_info info = { I2C_BOARD_INFO("pca9553", 0x62), .swnode = nodes };

	KUNIT_ASSERT_EQ(test, software_node_register_node_group(group), 0);
	slot = sim_bus_plug(&bus, info.type, info.addr, 0);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, slot);
	client = i2c_new_client_device(&bus.adapter, &info);

	return PTR_ERR_OR_ZERO(client);
}

/* A node that is still there has a reference too many. */
static void led_test_exit(struct kunit *test)
{
	i2c_unregister_device(client);
	sim_bus_clear(&bus);
	software_node_unregister_node_group(group);

	for (unsigned int i = 0; i < ARRAY_SIZE(nodes); i++)
		KUNIT_EXPECT_NULL(test, software_node_fwnode(nodes + i));
}

static int led_suite_init(struct kunit_suite *suite)
{
	return sim_bus_add(&bus, NULL);
}

static void led_suite_exit(struct kunit_suite *suite)
{
	sim_bus_del(&bus);
}

static struct kunit_case led_cases[] = {
	KUNIT_CASE(a_rebind_finds_the_nodes),
	KUNIT_CASE(a_synchronous_write_has_landed),
	KUNIT_CASE(off_after_a_triggers_blink),
	KUNIT_CASE(the_panic_trigger_is_logged),
	{ }
};

static struct kunit_suite led_suite = {
	.name = "pca95xx-led",
	.init = led_test_init,
	.exit = led_test_exit,
	.suite_init = led_suite_init,
	.suite_exit = led_suite_exit,
	.test_cases = led_cases,
};

kunit_test_suite(led_suite);

MODULE_DESCRIPTION("KUnit tests for the LEDs of leds-pca95xx, as kernel code uses them");
MODULE_LICENSE("GPL");
