// SPDX-License-Identifier: GPL-2.0-only
/* The real driver's lines and edges, as consumers in the kernel meet them. */

#include <kunit/test.h>
#include <linux/delay.h>
#include <linux/gpio/consumer.h>
#include <linux/gpio/machine.h>
#include <linux/interrupt.h>
#include <linux/irq.h>
#include <linux/module.h>
#include <linux/workqueue.h>

#include "sim/sim.h"

/* More than the default poll, however the ticks fall. */
#define POLL_MS		40
#define DEBOUNCE_MS	30
#define STEPS		1500

enum kind {
	THREADED,	/* reads the value in its handler, as gpiomon has gpiolib do */
	DEBOUNCED,	/* reads it later, as gpio-keys does */
	FALLING,	/* only counts */
	KINDS
};

#define LOAD_PIN	4

static const unsigned int pin_of[] = { 0, 1, 9 };

static struct gpiod_lookup_table lookup = {
	.table = {
		GPIO_LOOKUP_IDX("gpio-pca955x", 0, "button", THREADED, GPIO_ACTIVE_HIGH),
		GPIO_LOOKUP_IDX("gpio-pca955x", 1, "button", DEBOUNCED, GPIO_ACTIVE_HIGH),
		GPIO_LOOKUP_IDX("gpio-pca955x", 9, "button", FALLING, GPIO_ACTIVE_HIGH),
		GPIO_LOOKUP("gpio-pca955x", LOAD_PIN, "load", GPIO_ACTIVE_HIGH),
		GPIO_LOOKUP("gpio-pca955x", LOAD_PIN, "open-drain", GPIO_OPEN_DRAIN),
		{ }
	},
};

/**
 * struct button - a pin and its listener
 * @line: the pin
 * @irq: its interrupt
 * @debounce: the wait of a DEBOUNCED one
 * @value: what the listener last made of it
 * @events: how often that changed, or the interrupts of a FALLING one
 * @repeats: the edges that went nowhere
 * @presses: how often it really went down
 * @due: the fewest events that a FALLING one must have had, when it is next found down
 */
struct button {
	struct gpio_desc *line;
	int irq;
	struct delayed_work debounce;
	int value;
	unsigned int events;
	unsigned int repeats;
	unsigned int presses;
	unsigned int due;
};

static struct sim_bus bus;
static struct sim_slot *slot;
static struct i2c_client *client;
static struct button buttons[KINDS];

/* Like gpiolib's, this takes an error for a high value. */
static irqreturn_t on_edge(int irq, void *data)
{
	struct button *button = data;
	int value = !!gpiod_get_value_cansleep(button->line);

	button->repeats += value == button->value;
	button->events++;
	button->value = value;

	return IRQ_HANDLED;
}

static irqreturn_t on_bounce(int irq, void *data)
{
	mod_delayed_work(system_freezable_wq, &((struct button *)data)->debounce,
			 msecs_to_jiffies(DEBOUNCE_MS));

	return IRQ_HANDLED;
}

static void after_bounce(struct work_struct *work)
{
	struct button *button = container_of(work, struct button, debounce.work);
	int value = gpiod_get_value_cansleep(button->line);

	if (value >= 0 && value != button->value) {
		button->events++;
		button->value = value;
	}
}

static irqreturn_t on_press(int irq, void *data)
{
	((struct button *)data)->events++;

	return IRQ_HANDLED;
}

static void listen(struct kunit *test, enum kind kind, irq_handler_t handler, irq_handler_t thread)
{
	unsigned long flags = IRQF_TRIGGER_FALLING | (kind == FALLING ? 0 : IRQF_TRIGGER_RISING);
	struct button *button = &buttons[kind];
	struct gpio_desc *line = gpiod_get_index(NULL, "button", kind, GPIOD_IN);
	int irq;

	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, line);
	button->line = line;
	button->value = 1;
	INIT_DELAYED_WORK(&button->debounce, after_bounce);

	irq = gpiod_to_irq(line);
	KUNIT_ASSERT_EQ(test, request_threaded_irq(irq, handler, thread,
						   flags | (thread ? IRQF_ONESHOT : 0), "button",
						   button), 0);
	button->irq = irq;
}

static bool is_down(enum kind kind)
{
	return slot->chip.pulled_low & BIT(pin_of[kind]);
}

static void toggle(enum kind kind)
{
	mutex_lock(&bus.lock);
	slot->chip.pulled_low ^= BIT(pin_of[kind]);
	buttons[kind].presses += is_down(kind);
	mutex_unlock(&bus.lock);
}

static void toggle_and_wait(enum kind kind)
{
	toggle(kind);
	msleep(POLL_MS);
}

static void fail_transfers(enum sim_fault_kind kind, unsigned int count)
{
	mutex_lock(&bus.lock);
	slot->fault = (struct sim_fault){ .kind = kind, .byte = 1, .count = count };
	mutex_unlock(&bus.lock);
}

static void suspend(void)
{
	client->dev.driver->pm->suspend(&client->dev);
}

static void resume(void)
{
	client->dev.driver->pm->resume(&client->dev);
}

struct reading {
	struct work_struct work;
	struct gpio_desc *line;
	int value;
};

static void read_line(struct work_struct *work)
{
	struct reading *reading = container_of(work, struct reading, work);

	reading->value = gpiod_get_value_cansleep(reading->line);
}

/* From the test's own kernel thread, from a work item, or as an array, as user space does. */
static int read_button(enum kind kind, unsigned int how)
{
	struct reading reading = { .line = buttons[kind].line };
	unsigned long value = 0;

	if (how == 0)
		return gpiod_get_value_cansleep(reading.line);
	if (how == 1)
		return gpiod_get_array_value_cansleep(1, &reading.line, NULL, &value) ?: value;

	INIT_WORK_ONSTACK(&reading.work, read_line);
	schedule_work(&reading.work);
	flush_work(&reading.work);
	destroy_work_on_stack(&reading.work);

	return reading.value;
}

static void a_read_swallows_no_edge(struct kunit *test)
{
	listen(test, FALLING, on_press, NULL);

	for (unsigned int how = 0; how < 3; how++) {
		toggle_and_wait(FALLING);
		toggle_and_wait(FALLING);
		toggle(FALLING);
		KUNIT_EXPECT_EQ(test, read_button(FALLING, how), 0);
		msleep(POLL_MS);
		toggle_and_wait(FALLING);
		KUNIT_EXPECT_EQ(test, buttons[FALLING].events, 2 * (how + 1));
	}
}

/* In free_irq(), the handler goes before the driver is told. This holds that moment. */
static void no_edge_is_kept_for_the_next_listener(struct kunit *test)
{
	struct button *button = &buttons[FALLING];
	struct irq_data *data;

	listen(test, FALLING, on_press, NULL);
	free_irq(button->irq, button);
	data = irq_get_irq_data(button->irq);
	KUNIT_EXPECT_EQ(test, data->chip->irq_request_resources(data), 0);
	toggle_and_wait(FALLING);
	toggle_and_wait(FALLING);
	data->chip->irq_release_resources(data);
	gpiod_put(button->line);

	listen(test, FALLING, on_press, NULL);
	msleep(POLL_MS);
	KUNIT_EXPECT_EQ(test, button->events, 0);
}

static void a_pulse_that_only_a_read_saw(struct kunit *test)
{
	listen(test, THREADED, NULL, on_edge);

	suspend();
	toggle(THREADED);
	KUNIT_EXPECT_EQ(test, read_button(THREADED, 0), 0);
	toggle(THREADED);
	resume();
	msleep(2 * POLL_MS);
	KUNIT_EXPECT_EQ(test, buttons[THREADED].events, 2);
	KUNIT_EXPECT_EQ(test, buttons[THREADED].repeats, 0);
}

static void no_stale_value_from_a_chip_that_has_gone(struct kunit *test)
{
	listen(test, FALLING, on_press, NULL);

	for (unsigned int how = 0; how < 3; how++) {
		toggle_and_wait(FALLING);
		KUNIT_EXPECT_EQ(test, buttons[FALLING].events, how + 1);
		fail_transfers(SIM_NAK, UINT_MAX);
		KUNIT_EXPECT_LT(test, read_button(FALLING, how), 0);
		fail_transfers(SIM_NAK, 0);
		toggle_and_wait(FALLING);
		msleep(POLL_MS);
	}

	/* Nor has a failed read brought an edge again. */
	KUNIT_EXPECT_EQ(test, buttons[FALLING].events, 3);
}

static irqreturn_t wait_for_release(int irq, void *data)
{
	struct button *button = data;

	for (unsigned int i = 0; i < 100 && !button->events; i++) {
		button->events = gpiod_get_value_cansleep(button->line);
		fsleep(10 * USEC_PER_MSEC);
	}

	return IRQ_HANDLED;
}

static void a_handler_can_wait_for_its_pin(struct kunit *test)
{
	listen(test, FALLING, NULL, wait_for_release);
	listen(test, THREADED, NULL, on_edge);
	toggle_and_wait(FALLING);

	/* Meanwhile the other buttons work. */
	for (unsigned int i = 0; i < 4; i++)
		toggle_and_wait(THREADED);
	KUNIT_EXPECT_EQ(test, buttons[THREADED].events, 4);

	KUNIT_EXPECT_EQ(test, buttons[FALLING].events, 0);
	toggle_and_wait(FALLING);
	KUNIT_EXPECT_EQ(test, buttons[FALLING].events, 1);
}

static irqreturn_t on_edge_late(int irq, void *data)
{
	msleep(3 * POLL_MS);

	return on_edge(irq, data);
}

/* By the time that it reads, the button is up again and the bus is down. */
static void a_late_handler_gets_its_edge(struct kunit *test)
{
	struct button *button = &buttons[THREADED];

	listen(test, THREADED, NULL, on_edge_late);
	toggle_and_wait(THREADED);
	toggle_and_wait(THREADED);
	fail_transfers(SIM_NAK, UINT_MAX);
	msleep(10 * POLL_MS);
	fail_transfers(SIM_NAK, 0);
	msleep(30 * POLL_MS);
	KUNIT_EXPECT_EQ(test, button->events, 2);
	KUNIT_EXPECT_EQ(test, button->repeats, 0);
}

/* Somebody else reads the line during the debounce, and the listener's own read fails. */
static void another_reader_leaves_no_key_stuck(struct kunit *test)
{
	struct button *button = &buttons[DEBOUNCED];

	listen(test, DEBOUNCED, on_bounce, NULL);
	toggle(DEBOUNCED);
	for (unsigned int ms = 0; ms < POLL_MS && !delayed_work_pending(&button->debounce); ms++)
		fsleep(USEC_PER_MSEC);
	KUNIT_EXPECT_EQ(test, read_button(DEBOUNCED, 0), 0);

	fail_transfers(SIM_NAK, UINT_MAX);
	msleep(2 * DEBOUNCE_MS);
	KUNIT_EXPECT_EQ(test, button->value, 1);
	fail_transfers(SIM_NAK, 0);
	msleep(30 * POLL_MS);
	KUNIT_EXPECT_EQ(test, button->value, 0);
}

/* With a bus that works, wait for the driver's pause to end, and then for the listeners. */
static void check_listeners(struct kunit *test, unsigned int step)
{
	u32 reads = slot->reads;

	/* After a read-back, each poll reads two registers. */
	fail_transfers(SIM_NAK, 0);
	for (unsigned int ms = 0; ms < 5000 && slot->reads < reads + 5; ms += POLL_MS)
		msleep(POLL_MS);
	msleep(2 * (POLL_MS + DEBOUNCE_MS));

	for (enum kind kind = 0; kind < KINDS; kind++) {
		struct button *button = &buttons[kind];
		unsigned int edges = 2 * button->presses - is_down(kind);

		KUNIT_ASSERT_LE_MSG(test, button->events, kind == FALLING ? button->presses : edges,
				    "step %u, listener %u", step, kind);
		KUNIT_ASSERT_EQ_MSG(test, button->repeats, 0, "step %u", step);
		if (kind != FALLING)
			KUNIT_ASSERT_EQ_MSG(test, button->value, !is_down(kind),
					    "step %u, listener %u", step, kind);
		else if (is_down(kind))
			KUNIT_ASSERT_GE_MSG(test, button->events, button->due, "step %u", step);
		button->due = button->events + !is_down(kind);
	}
}

static void random_presses(struct kunit *test)
{
	struct rnd_state dice;
	bool asleep = false;

	prandom_seed_state(&dice, 1);
	bus.khz = 400;
	listen(test, THREADED, NULL, on_edge);
	listen(test, DEBOUNCED, on_bounce, NULL);
	listen(test, FALLING, on_press, NULL);

	for (unsigned int step = 1; step <= STEPS; step++) {
		u32 roll = prandom_u32_state(&dice), what = roll % 16, more = roll >> 16;
		enum kind kind = (roll >> 4) % KINDS;

		if (what < 6) {
			toggle(kind);
		} else if (what < 9) {
			read_button(kind, more % 3);
		} else if (what == 9) {
			fail_transfers(more % SIM_FAULT_KINDS, 1 + more / 8 % 6);
		} else if (what == 10) {
			(asleep ? resume : suspend)();
			asleep = !asleep;
		} else {
			fsleep(more % (what == 15 ? 60000 : 12000));
		}

		if (!asleep && !(step % 10))
			check_listeners(test, step);
	}

	/* Many presses are too short to be seen, or fall into a suspend. */
	for (enum kind kind = 0; kind < KINDS; kind++)
		KUNIT_EXPECT_GT(test, buttons[kind].events, buttons[kind].presses / 10);
}

/* As from a consumer's suspend callback that comes after the driver's. */
static void a_write_during_suspend_is_tried_three_times(struct kunit *test)
{
	static const char * const names[] = { "load", "open-drain" };

	for (unsigned int i = 0; i < ARRAY_SIZE(names); i++) {
		struct gpio_desc *line = gpiod_get(NULL, names[i], GPIOD_OUT_HIGH);

		KUNIT_ASSERT_NOT_ERR_OR_NULL(test, line);
		suspend();
		for (unsigned int high = 0; high < 2; high++) {
			fail_transfers(SIM_NAK, 2);
			gpiod_set_value_cansleep(line, high);
			KUNIT_EXPECT_EQ(test, slot->fault.count, 0);
			KUNIT_EXPECT_EQ(test, slot->shown[LOAD_PIN].lit, high ? 0 : 256);
		}
		resume();
		gpiod_put(line);
	}
}

/* The write lands, but the adapter does not know. */
static void a_retried_write_makes_one_edge(struct kunit *test)
{
	struct gpio_desc *line = gpiod_get(NULL, "open-drain", GPIOD_OUT_HIGH);

	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, line);
	for (unsigned int high = 0; high < 2; high++) {
		msleep(POLL_MS);
		slot->fault = (struct sim_fault){ .kind = SIM_TIMEOUT, .byte = 2, .count = 1 };
		gpiod_set_value_cansleep(line, high);
		msleep(POLL_MS);
		KUNIT_EXPECT_EQ(test, slot->struck, high + 1);
		KUNIT_EXPECT_EQ(test, slot->changes, high + 1);
	}
	gpiod_put(line);
}

static int lines_init(struct kunit *test)
{
	memset(buttons, 0, sizeof(buttons));
	client = NULL;
	slot = sim_bus_plug(&bus, "pca9552", 0x60, 0);
	if (IS_ERR(slot))
		return PTR_ERR(slot);

	client = i2c_new_client_device(&bus.adapter,
				       &(struct i2c_board_info){ I2C_BOARD_INFO("pca9552", 0x60) });

	return PTR_ERR_OR_ZERO(client);
}

static void lines_exit(struct kunit *test)
{
	for (struct button *button = buttons; button < buttons + KINDS; button++) {
		if (button->irq)
			free_irq(button->irq, button);
		if (button->line) {
			cancel_delayed_work_sync(&button->debounce);
			gpiod_put(button->line);
		}
	}

	i2c_unregister_device(client);
	sim_bus_clear(&bus);
}

static int lines_suite_init(struct kunit_suite *suite)
{
	gpiod_add_lookup_table(&lookup);

	return sim_bus_add(&bus, NULL);
}

static void lines_suite_exit(struct kunit_suite *suite)
{
	sim_bus_del(&bus);
	gpiod_remove_lookup_table(&lookup);
}

static struct kunit_case lines_cases[] = {
	KUNIT_CASE(a_read_swallows_no_edge),
	KUNIT_CASE(no_edge_is_kept_for_the_next_listener),
	KUNIT_CASE(a_pulse_that_only_a_read_saw),
	KUNIT_CASE(no_stale_value_from_a_chip_that_has_gone),
	KUNIT_CASE(a_handler_can_wait_for_its_pin),
	KUNIT_CASE(a_late_handler_gets_its_edge),
	KUNIT_CASE(another_reader_leaves_no_key_stuck),
	KUNIT_CASE(random_presses),
	KUNIT_CASE(a_write_during_suspend_is_tried_three_times),
	KUNIT_CASE(a_retried_write_makes_one_edge),
	{ }
};

static struct kunit_suite lines_suite = {
	.name = "pca95xx-lines",
	.suite_init = lines_suite_init,
	.suite_exit = lines_suite_exit,
	.init = lines_init,
	.exit = lines_exit,
	.test_cases = lines_cases,
};

kunit_test_suite(lines_suite);

MODULE_DESCRIPTION("KUnit tests for leds-pca95xx's lines and edges");
MODULE_LICENSE("GPL");
