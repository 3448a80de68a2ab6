// SPDX-License-Identifier: GPL-2.0-only
/*
 * The real driver through probe, use, suspend, resume and removal, again and
 * again: each time with another kind of fault, at another byte of another
 * transfer.
 */

#include <kunit/test.h>
#include <linux/delay.h>
#include <linux/gpio/consumer.h>
#include <linux/gpio/machine.h>
#include <linux/leds.h>
#include <linux/module.h>
#include <linux/property.h>

#include "compat.h"
#include "sim/sim.h"

/* Pin 0 is kept and retained throughout, 1 and 2 are plain LEDs, and 3 is a line. */
static const struct property_entry kept[] = {
	PROPERTY_ENTRY_U32("reg", 0),
	PROPERTY_ENTRY_STRING("default-state", "keep"),
	PROPERTY_ENTRY_BOOL("retain-state-suspended"),
	PROPERTY_ENTRY_BOOL("retain-state-shutdown"),
	{ }
};

static const struct property_entry lit[] = {
	PROPERTY_ENTRY_U32("reg", 1),
	PROPERTY_ENTRY_STRING("default-state", "on"),
	{ }
};

static const struct property_entry dark[] = { PROPERTY_ENTRY_U32("reg", 2), { } };
static const struct property_entry lines[] = { PROPERTY_ENTRY_BOOL("gpio-controller"), { } };

static const struct software_node nodes[] = {
	{ .name = "chip", .properties = lines },
	{ .name = "led0", .parent = nodes, .properties = kept },
	{ .name = "led1", .parent = nodes, .properties = lit },
	{ .name = "led2", .parent = nodes, .properties = dark },
};

static const struct software_node *group[] = { nodes, nodes + 1, nodes + 2, nodes + 3, NULL };

/* Firmware has left pin 0 at 1 Hz on generator 1, and the last pin of a large chip low. */
static const struct setup {
	const char *part, *family;
	u16 addr;
	enum sim_protocol protocol;
	u8 firmware[8];
} setups[] = {
	{ "pca9552", "pca955x", 0x60, SIM_I2C,
	  { 0xff, 0x80, 0x2b, 0x80, 0x57, 0x55, 0x55, 0x15 } },
	{ "pca9531", "pca953x", 0x60, SIM_SMBUS_BLOCK,
	  { 0x00, 0x80, 0x97, 0x80, 0x03, 0x40 } },
	{ "pca9553", "pca955x", 0x62, SIM_SMBUS_BYTE,
	  { 0xff, 0x80, 0x2b, 0x80, 0x57 } },
};

static void setup_name(const struct setup *setup, char *name)
{
	strscpy(name, setup->part, KUNIT_PARAM_DESC_SIZE);
}

KUNIT_ARRAY_PARAM(setup, setups, setup_name);

static struct gpiod_lookup_table lookup = {
	.table = {
		GPIO_LOOKUP("gpio-pca955x", 3, "pca955x", GPIO_ACTIVE_HIGH),
		GPIO_LOOKUP("gpio-pca9532", 3, "pca953x", GPIO_ACTIVE_HIGH),
		{ }
	},
};

static struct sim_bus bus;

/**
 * struct run - one pass through the scenario
 * @test: the test
 * @fault: its one fault
 * @slot: the chip
 * @client: its device
 * @wished: what each pin should show
 */
struct run {
	struct kunit *test;
	struct sim_fault fault;
	struct sim_slot *slot;
	struct i2c_client *client;
	struct sim_shape wished[SIM_PINS];
};

static const struct sim_shape off, on = { 256 }, dim = { 100, 1 };

/* Give the driver time to retry. Then all is as wished, and only the pins @asked have moved. */
static void check(struct run *run, const char *step, unsigned long asked)
{
	struct sim_slot *slot = run->slot;
	unsigned int wrong = 0, moved = 0, i;

	fsleep(15 * USEC_PER_MSEC);
	mutex_lock(&bus.lock);
	for (i = 0; i < SIM_PINS; i++)
		wrong |= !sim_same(slot->shown[i], run->wished[i]) << i;
	for (i = 0; i < slot->changes; i++)
		moved |= BIT(slot->history[i].pin) & ~asked;
	slot->changes = 0;
	mutex_unlock(&bus.lock);

	if (wrong || (moved && !(run->fault.kind == SIM_POWER && slot->struck)))
		KUNIT_FAIL(run->test, "fault %d in transfer %u, byte %u: %s: wrong %#x, moved %#x",
			   run->fault.kind, run->fault.skip, run->fault.byte, step, wrong, moved);
}

static struct led_classdev *find_led(struct run *run, unsigned int pin)
{
	const struct setup *setup = run->test->param_value;
	struct device *dev;
	char name[16];

	snprintf(name, sizeof(name), "%s:%u", setup->family, pin);
	dev = device_find_child_by_name(&run->client->dev, name);
	KUNIT_ASSERT_NOT_NULL(run->test, dev);
	put_device(dev);

	return dev_get_drvdata(dev);
}

static void probe(struct run *run)
{
	const struct setup *setup = run->test->param_value;
	struct i2c_board_info info = { .addr = setup->addr, .swnode = nodes };
	const struct sim_model *model = run->slot->chip.model;
	unsigned int reads = setup->protocol == SIM_SMBUS_BYTE ? model->regs - model->psc0 : 1;

	memcpy(run->slot->chip.reg + model->psc0, setup->firmware, model->regs - model->psc0);
	sim_slot_record(run->slot);
	memcpy(run->wished, run->slot->shown, sizeof(run->wished));
	run->slot->changes = 0;
	run->slot->fault = run->fault;

	/* Removing an LED drops a reference to its software node that the core never took. */
	for (unsigned int i = 1; i < ARRAY_SIZE(nodes); i++)
		fwnode_handle_get(software_node_fwnode(nodes + i));

	strscpy(info.type, setup->part, sizeof(info.type));
	run->client = i2c_new_client_device(&bus.adapter, &info);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(run->test, run->client);
	KUNIT_ASSERT_NOT_NULL(run->test, run->client->dev.driver);

	/* What is lost before the driver has seen it cannot be kept. */
	if (run->fault.kind == SIM_POWER && run->slot->struck && run->fault.skip < reads)
		memset(run->wished, 0, sizeof(run->wished));
	run->wished[1] = on;
	check(run, "probe", BIT(1));
}

static void use_leds(struct run *run)
{
	struct led_classdev *first = find_led(run, 1), *second = find_led(run, 2);
	unsigned long on_ms = 125, off_ms = 375;

	led_blink_set(second, &on_ms, &off_ms);
	run->wished[2] = (struct sim_shape){ 64, run->slot->chip.model->hz / 2 };
	check(run, "blink", BIT(2));

	/* Pin 2 has to leave its generator, so that it can be tuned for pin 1. */
	preempt_disable();
	led_set_brightness(second, 0);
	led_set_brightness(first, 100);
	preempt_enable();
	run->wished[1] = dim;
	run->wished[2] = off;
	check(run, "dim", BIT(1) | BIT(2));
}

static void use_line(struct run *run)
{
	const struct setup *setup = run->test->param_value;
	struct gpio_desc *line = gpiod_get(NULL, setup->family, GPIOD_ASIS);
	int value;

	KUNIT_ASSERT_NOT_ERR_OR_NULL(run->test, line);
	if (gpiod_direction_output(line, 0)) {
		check(run, "withdrawn direction", BIT(3));
		KUNIT_EXPECT_EQ(run->test, gpiod_direction_output(line, 0), 0);
	}
	run->wished[3] = on;
	check(run, "direction", BIT(3));

	value = gpiod_get_value_cansleep(line);
	KUNIT_EXPECT_TRUE(run->test, !value || (value < 0 && run->slot->struck));
	check(run, "get", 0);

	value = run->slot->struck;
	gpiod_set_value_cansleep(line, 1);
	if (!PCA95XX_SET_CAN_FAIL || value == run->slot->struck)
		run->wished[3] = off;
	check(run, "set", BIT(3));
	gpiod_put(line);
}

static void sleep_without_power(struct run *run)
{
	struct device *dev = &run->client->dev;

	KUNIT_EXPECT_EQ(run->test, dev->driver->pm->suspend(dev), 0);
	run->wished[1] = off;
	check(run, "suspend", BIT(1));

	mutex_lock(&bus.lock);
	sim_slot_reset(run->slot);
	mutex_unlock(&bus.lock);

	KUNIT_EXPECT_EQ(run->test, dev->driver->pm->resume(dev), 0);
	run->wished[1] = dim;
	check(run, "resume", ~0UL);
}

/* Returns whether the fault struck; if not, it was beyond the transfer or the scenario. */
static bool scenario(struct kunit *test, struct sim_fault fault)
{
	const struct setup *setup = test->param_value;
	struct run run = { .test = test, .fault = fault };
	bool struck;

	run.slot = sim_bus_plug(&bus, setup->part, setup->addr, 0);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, run.slot);

	probe(&run);
	use_leds(&run);
	use_line(&run);
	sleep_without_power(&run);

	i2c_unregister_device(run.client);
	run.wished[1] = off;
	check(&run, "removal", BIT(1));

	struck = run.slot->struck;
	sim_bus_clear(&bus);

	return struck;
}

static void every_byte_of_every_transfer(struct kunit *test)
{
	const struct setup *setup = test->param_value;
	struct sim_fault fault = { .count = 1 };
	unsigned int faults = 0;

	bus.protocol = setup->protocol;

	for (;; fault.skip++) {
		for (fault.byte = 0;; fault.byte++) {
			for (fault.kind = 0; fault.kind < SIM_FAULT_KINDS; fault.kind++, faults++)
				if (!scenario(test, fault))
					break;
			if (!fault.kind)
				break;
		}
		if (!fault.byte)
			break;
	}

	KUNIT_EXPECT_GE(test, fault.skip, 12);
	kunit_info(test, "%u faults in %u transfers\n", faults, fault.skip);
}

static int fault_suite_init(struct kunit_suite *suite)
{
	gpiod_add_lookup_table(&lookup);

	return software_node_register_node_group(group) ?: sim_bus_add(&bus, NULL);
}

static void fault_suite_exit(struct kunit_suite *suite)
{
	sim_bus_del(&bus);
	software_node_unregister_node_group(group);
	gpiod_remove_lookup_table(&lookup);
}

static struct kunit_case fault_cases[] = {
	KUNIT_CASE_PARAM(every_byte_of_every_transfer, setup_gen_params),
	{ }
};

static struct kunit_suite fault_suite = {
	.name = "pca95xx-fault",
	.suite_init = fault_suite_init,
	.suite_exit = fault_suite_exit,
	.test_cases = fault_cases,
};

kunit_test_suite(fault_suite);

MODULE_DESCRIPTION("KUnit tests for leds-pca95xx on a faulty bus");
MODULE_LICENSE("GPL");
