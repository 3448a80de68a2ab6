// SPDX-License-Identifier: GPL-2.0-only
/*
 * The real driver through probe, use, suspend, resume and removal, again and
 * again: each time with another kind of fault, at another byte of another
 * transfer. One kind gives no error: the chip loses its power between two
 * transfers.
 */

#include <kunit/test.h>
#include <linux/delay.h>
#include <linux/gpio/consumer.h>
#include <linux/gpio/machine.h>
#include <linux/leds.h>
#include <linux/module.h>
#include <linux/property.h>

#include "sim/sim.h"

/* Below the half that a generator gives after a reset. */
#define LIMIT		100
#define EDGE_MS		20
/* Past the driver's first retry. */
#define RETRY_MS	15
#define PATIENCE_MS	1000
#define REPAIR_MS	5000

/* Pin 0 is kept and retained throughout, 1 is a plain LED, 2 has a limit, and 3 is a line. */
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

static const struct property_entry limited[] = {
	PROPERTY_ENTRY_U32("reg", 2),
	PROPERTY_ENTRY_U32("max-brightness", LIMIT),
	{ }
};

static const struct property_entry lines[] = { PROPERTY_ENTRY_BOOL("gpio-controller"), { } };

static const struct software_node nodes[] = {
	{ .name = "chip", .properties = lines },
	{ .name = "led0", .parent = nodes, .properties = kept },
	{ .name = "led1", .parent = nodes, .properties = lit },
	{ .name = "led2", .parent = nodes, .properties = limited },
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

/* How the line's consumer asks for it. */
enum drive { PLAIN, OPEN_DRAIN };

static struct gpiod_lookup_table lookup = {
	.table = {
		GPIO_LOOKUP_IDX("gpio-pca955x", 3, "pca955x", PLAIN, GPIO_ACTIVE_HIGH),
		GPIO_LOOKUP_IDX("gpio-pca955x", 3, "pca955x", OPEN_DRAIN, GPIO_OPEN_DRAIN),
		GPIO_LOOKUP_IDX("gpio-pca9532", 3, "pca953x", PLAIN, GPIO_ACTIVE_HIGH),
		GPIO_LOOKUP_IDX("gpio-pca9532", 3, "pca953x", OPEN_DRAIN, GPIO_OPEN_DRAIN),
		{ }
	},
};

static struct sim_bus bus;

/**
 * struct run - one pass through a scenario
 * @test: the test
 * @fault: its one fault, if that has a count
 * @blackout: or the transfer, from 1, before which the chip loses its power
 * @name: those two, for messages
 * @slot: the chip
 * @client: its device
 * @wished: what each pin should show
 * @struck: the fault had struck by the last check
 * @found: the driver has had to read the chip since the blackout
 * @over_since: the transfer that took pin 2 over its limit, or 0
 */
struct run {
	struct kunit *test;
	struct sim_fault fault;
	unsigned int blackout;
	char name[64];
	struct sim_slot *slot;
	struct i2c_client *client;
	struct sim_shape wished[SIM_PINS];
	bool struck;
	bool found;
	u32 over_since;
};

static const struct sim_shape off, on = { 256 }, dim = { LIMIT, 1 };

static unsigned int wrong_pins(struct run *run)
{
	unsigned int wrong = 0;

	mutex_lock(&bus.lock);
	for (unsigned int pin = 0; pin < SIM_PINS; pin++)
		wrong |= !sim_same(run->slot->shown[pin], run->wished[pin]) << pin;
	mutex_unlock(&bus.lock);

	return wrong;
}

/* The chip is blank, and the driver need not know it yet. */
static bool unnoticed(struct run *run)
{
	return run->blackout && run->slot->struck && !run->found;
}

/* Returns the pins that are still wrong when the time is up. */
static unsigned int await(struct run *run, unsigned int ms)
{
	ktime_t end = ktime_add_ms(ktime_get(), ms);
	unsigned int wrong, tries = 0;

	do {
		fsleep((tries++ ? EDGE_MS / 2 : 1) * USEC_PER_MSEC);
		wrong = unnoticed(run) ? 0 : wrong_pins(run);
	} while (wrong && ktime_before(ktime_get(), end));

	return wrong;
}

/*
 * With a transfer for each register, a blackout can part a level from its
 * selector. That lasts while the driver reads the generator, reads the chip,
 * and writes both generators. Otherwise the limit is never exceeded.
 */
static void check_limit(struct run *run, const char *step, u32 transfers, struct sim_shape shape)
{
	const struct setup *setup = run->test->param_value;
	const struct sim_model *model = run->slot->chip.model;
	u32 allowed = 2 + model->regs - model->psc0 + 4;
	bool parted = run->blackout && setup->protocol == SIM_SMBUS_BYTE;
	bool over = shape.lit > LIMIT || shape.ticks > 1;

	if (parted ? run->over_since && transfers - run->over_since > allowed : over)
		KUNIT_FAIL(run->test, "%s: %s: pin 2 has been over its limit", run->name, step);

	run->over_since = over ? run->over_since ?: transfers : 0;
}

/* Soon all is as wished, and only the pins @asked have moved. */
static void check(struct run *run, const char *step, unsigned long asked)
{
	unsigned int wrong = await(run, PATIENCE_MS), moved = 0;
	struct sim_slot *slot = run->slot;

	/* A retry may follow even if the pins are right, and must leave them so. */
	if (!wrong && slot->struck && !run->struck && !run->blackout) {
		fsleep(RETRY_MS * USEC_PER_MSEC);
		wrong = await(run, PATIENCE_MS);
	}

	mutex_lock(&bus.lock);
	for (unsigned int i = 0; i < slot->changes; i++) {
		const struct sim_event *event = &slot->history[i];

		moved |= BIT(event->pin) & ~asked;
		if (event->pin == 2)
			check_limit(run, step, event->transfers, event->shape);
	}
	check_limit(run, step, slot->transfers, slot->shown[2]);
	slot->changes = 0;
	run->struck = slot->struck;
	mutex_unlock(&bus.lock);

	if (run->struck && (run->blackout || run->fault.kind == SIM_POWER))
		moved = 0;
	if (wrong || moved)
		KUNIT_FAIL(run->test, "%s: %s: wrong %x, moved %x", run->name, step, wrong, moved);
}

/* Transfers are counted from here. */
static void arm(struct run *run)
{
	snprintf(run->name, sizeof(run->name), "fault %d in transfer %u, byte %u; blackout %u",
		 run->fault.kind, run->fault.skip, run->fault.byte, run->blackout);
	mutex_lock(&bus.lock);
	run->slot->fault = run->fault;
	run->slot->blackout_in = run->blackout;
	run->slot->struck = 0;
	run->struck = false;
	run->found = false;
	mutex_unlock(&bus.lock);
}

static void plug(struct run *run)
{
	const struct setup *setup = run->test->param_value;
	struct sim_slot *slot = sim_bus_plug(&bus, setup->part, setup->addr, 0);
	const struct sim_model *model;

	KUNIT_ASSERT_NOT_ERR_OR_NULL(run->test, slot);
	bus.protocol = setup->protocol;
	model = slot->chip.model;
	memcpy(slot->chip.reg + model->psc0, setup->firmware, model->regs - model->psc0);
	sim_slot_record(slot);
	memcpy(run->wished, slot->shown, sizeof(run->wished));
	slot->changes = 0;
	run->slot = slot;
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

	strscpy(info.type, setup->part, sizeof(info.type));
	run->client = i2c_new_client_device(&bus.adapter, &info);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(run->test, run->client);
	KUNIT_ASSERT_NOT_NULL(run->test, run->client->dev.driver);

	/* What is lost before the driver has seen it cannot be kept. */
	if (run->slot->struck && (run->blackout ? run->blackout <= reads :
				  run->fault.kind == SIM_POWER && run->fault.skip < reads))
		memset(run->wished, 0, sizeof(run->wished));
	run->wished[1] = on;
	check(run, "probe", BIT(1));
}

static void use_leds(struct run *run)
{
	struct led_classdev *plain = find_led(run, 1), *limited = find_led(run, 2);
	unsigned long on_ms = 125, off_ms = 375;

	led_blink_set(plain, &on_ms, &off_ms);
	run->wished[1] = (struct sim_shape){ 64, run->slot->chip.model->hz / 2 };
	check(run, "blink", BIT(1));

	/* Pin 1 has to leave its generator, so that it can be tuned for pin 2. */
	preempt_disable();
	led_set_brightness(plain, 0);
	led_set_brightness(limited, LED_FULL);
	preempt_enable();
	run->wished[1] = off;
	run->wished[2] = dim;
	check(run, "dim", BIT(1) | BIT(2));
}

static struct gpio_desc *get_line(struct run *run, enum drive drive)
{
	const struct setup *setup = run->test->param_value;
	struct gpio_desc *line = gpiod_get_index(NULL, setup->family, drive, GPIOD_ASIS);

	KUNIT_ASSERT_NOT_ERR_OR_NULL(run->test, line);
	if (gpiod_direction_output(line, 0)) {
		check(run, "withdrawn direction", BIT(3));
		KUNIT_EXPECT_EQ(run->test, gpiod_direction_output(line, 0), 0);
	}
	run->wished[3] = on;
	check(run, "direction", BIT(3));

	return line;
}

/* Either the caller is told of an error and the write is withdrawn, or it lands. */
static void set_line(struct run *run, struct gpio_desc *line, unsigned long high)
{
	bool blank = unnoticed(run);

	/* The one call that has a result in every kernel. */
	if (!gpiod_set_array_value_cansleep(1, &line, NULL, &high))
		run->wished[3] = high ? off : on;
	if (blank && wrong_pins(run) & BIT(3))
		KUNIT_FAIL(run->test, "%s: the line is not at %lu on return", run->name, high);
	check(run, "set", BIT(3));
}

static void use_line(struct run *run, enum drive drive)
{
	struct gpio_desc *line = get_line(run, drive);
	int value = gpiod_get_value_cansleep(line);

	KUNIT_EXPECT_TRUE(run->test, !value || unnoticed(run) || (value < 0 && run->slot->struck));
	check(run, "get", 0);

	set_line(run, line, 0);
	set_line(run, line, 1);
	gpiod_put(line);
}

/* A dimmed blink is emulated, between a generator and off. */
static void start_edges(struct run *run)
{
	unsigned long on_ms = EDGE_MS, off_ms = EDGE_MS;

	led_blink_set(find_led(run, 2), &on_ms, &off_ms);
}

static void sleep_without_power(struct run *run)
{
	struct device *dev = &run->client->dev;

	run->found = run->slot->struck;
	KUNIT_EXPECT_EQ(run->test, dev->driver->pm->suspend(dev), 0);
	run->wished[2] = off;
	check(run, "suspend", BIT(2));

	mutex_lock(&bus.lock);
	sim_slot_reset(run->slot);
	mutex_unlock(&bus.lock);

	run->found = run->slot->struck;
	KUNIT_EXPECT_EQ(run->test, dev->driver->pm->resume(dev), 0);
	run->wished[2] = dim;
	check(run, "resume", ~0UL);
}

static void unplug(struct run *run)
{
	run->found = run->slot->struck;
	i2c_unregister_device(run->client);
	run->wished[2] = off;
	check(run, "removal", BIT(2));
	sim_bus_clear(&bus);
}

static void life_cycle(struct run *run)
{
	plug(run);
	arm(run);
	probe(run);
	use_leds(run);
	use_line(run, PLAIN);
	sleep_without_power(run);
	unplug(run);
}

/* This leaves the chip as it found it, and so saves a probe, which is slow. */
static void open_drain_and_edges(struct run *run)
{
	arm(run);
	use_line(run, OPEN_DRAIN);

	/* Edges take time, and would tell nothing new once a bus error has been dealt with. */
	if (!run->struck || run->blackout) {
		start_edges(run);
		for (unsigned int edge = 0; edge < 3; edge++) {
			run->wished[2] = edge % 2 ? off : dim;
			if (unnoticed(run))
				fsleep(EDGE_MS * USEC_PER_MSEC);
			check(run, "edge", BIT(2));
		}
	}

	mutex_lock(&bus.lock);
	run->slot->fault.count = 0;
	run->slot->blackout_in = 0;
	mutex_unlock(&bus.lock);

	led_set_brightness(find_led(run, 2), 0);
	led_set_brightness(find_led(run, 2), LIMIT);
	sleep_without_power(run);
}

/* Returns whether the fault struck and was mastered. If it did not strike, it came too late. */
static bool play(struct run *run, void (*scenario)(struct run *run))
{
	scenario(run);

	return run->struck && run->test->status != KUNIT_FAILURE;
}

static void sweep(struct run *run, void (*scenario)(struct run *run), unsigned int transfers)
{
	struct sim_fault *fault = &run->fault;
	unsigned int faults = 0;

	for (fault->count = 1;; fault->skip++) {
		for (fault->byte = 0;; fault->byte++) {
			for (fault->kind = 0; fault->kind < SIM_FAULT_KINDS; fault->kind++) {
				if (!play(run, scenario))
					break;
				faults++;
			}
			if (!fault->kind)
				break;
		}
		if (!fault->byte)
			break;
	}
	KUNIT_EXPECT_GE(run->test, fault->skip, transfers);

	*fault = (struct sim_fault){};
	for (run->blackout = 1; play(run, scenario);)
		run->blackout++;
	KUNIT_EXPECT_GT(run->test, run->blackout, transfers);

	kunit_info(run->test, "%u faults and %u blackouts\n", faults, run->blackout - 1);
}

static void every_byte_from_probe_to_removal(struct kunit *test)
{
	sweep(&(struct run){ .test = test }, life_cycle, 12);
}

static void every_byte_of_open_drain_and_emulation(struct kunit *test)
{
	struct run run = { .test = test };

	plug(&run);
	probe(&run);
	use_leds(&run);
	sweep(&run, open_drain_and_edges, 6);
	unplug(&run);
}

/* No request follows the blackout: only edges, and reads of a line that should be low. */
static void a_blackout_and_no_request(struct kunit *test)
{
	struct run run = { .test = test, .blackout = 1 };
	struct gpio_desc *line;
	ktime_t end;

	plug(&run);
	probe(&run);
	use_leds(&run);
	line = get_line(&run, OPEN_DRAIN);
	start_edges(&run);

	/* Nothing is owed for those requests once they have been read back. */
	msleep(REPAIR_MS);
	arm(&run);
	for (end = ktime_add_ms(ktime_get(), REPAIR_MS); ktime_before(ktime_get(), end);) {
		KUNIT_EXPECT_GE(test, gpiod_get_value_cansleep(line), 0);
		msleep(5 * EDGE_MS);
	}

	run.found = true;
	check(&run, "repair", 0);
	KUNIT_EXPECT_TRUE(test, run.struck);
	gpiod_put(line);
	unplug(&run);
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
	KUNIT_CASE_PARAM(every_byte_from_probe_to_removal, setup_gen_params),
	KUNIT_CASE_PARAM(every_byte_of_open_drain_and_emulation, setup_gen_params),
	KUNIT_CASE_PARAM(a_blackout_and_no_request, setup_gen_params),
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
