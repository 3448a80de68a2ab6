// SPDX-License-Identifier: GPL-2.0-only
/* Busy LEDs on a 100 kHz bus: how many bytes they take, how late they are, and every flash. */

#include "cases.h"

static const enum pca95xx_model families[] = { PCA9552, PCA9532 };
KUNIT_ARRAY_PARAM(family, families, model_name);

#define US		1000ULL
#define MS		(1000 * US)
#define BYTE_NS		(90 * US)
#define SECONDS		4
#define FLASH_NS	(20 * MS)
#define LATE_NS		(50 * MS)

/* The pure files, called in the engine's order, and what a viewer notes of each pin. */
struct bench {
	struct kunit *test;
	const struct pca95xx_part *part;
	struct pca95xx_wishes wishes, copy;
	struct pca95xx_plan plan;
	struct pca95xx_pace pace;
	struct sim_chip chip;
	bool bursts;
	u64 now, bus_free;
	unsigned int bytes[SECONDS + 1];
	unsigned long lit, must_light;
	u64 lit_at[SIM_PINS], asked_at[SIM_PINS];
};

static struct bench *bench(struct kunit *test, bool bursts, u8 percent)
{
	struct bench *b = kunit_kzalloc(test, sizeof(*b), GFP_KERNEL);
	struct pca95xx_image image;

	KUNIT_ASSERT_NOT_NULL(test, b);
	b->test = test;
	b->part = &pca95xx_parts[*(const enum pca95xx_model *)test->param_value];
	b->bursts = bursts;
	b->now = 1000 * MS;
	b->chip.model = sim_model_find(b->part->name);
	sim_chip_reset(&b->chip);

	image = image_of(&b->chip);
	pca95xx_wish_init(&b->wishes, b->part, pca95xx_nominal_base_ns(b->part), &image);
	for (unsigned int pin = 0; pin < b->part->pins; pin++)
		pca95xx_wish_add_led(&b->wishes, BIT(pin), 0, 255, &image);
	pca95xx_wish_panel(&b->wishes, (struct pca95xx_panel){ .percent = percent });

	return b;
}

static void look(struct bench *b, u64 when)
{
	for (unsigned int pin = 0; pin < b->part->pins; pin++) {
		bool lit = sim_chip_shape(&b->chip, pin).lit;

		if (b->asked_at[pin])
			KUNIT_ASSERT_LE(b->test, when - b->asked_at[pin], LATE_NS);
		if (b->must_light & BIT(pin))
			KUNIT_ASSERT_TRUE(b->test, lit);
		if (b->lit_at[pin] && !lit)
			KUNIT_ASSERT_GE(b->test, when - b->lit_at[pin], FLASH_NS);

		if (b->must_light & BIT(pin) || !lit)
			b->lit_at[pin] = lit ? when : 0;
		if (lit == !!b->wishes.pin[pin].duty)
			b->asked_at[pin] = 0;
		b->lit = (b->lit & ~BIT(pin)) | lit << pin;
	}
	b->must_light = 0;
}

static void step(struct bench *b)
{
	struct pca95xx_image image = image_of(&b->chip);
	struct pca95xx_write write;
	unsigned int bytes = 0;

	b->copy = b->wishes;
	b->wishes.changed = 0;
	b->wishes.flashed = 0;
	pca95xx_pace_stretch(&b->pace, &b->copy, 0, b->now);
	pca95xx_plan_update(&b->plan, &b->copy, &image, b->now);

	while (pca95xx_next_write(b->part, &image, &b->plan.target, b->bursts, &write)) {
		begin_write(&b->chip, b->part, &write);
		for (unsigned int i = 0; i < write.count; i++)
			sim_chip_write(&b->chip, write.image.reg[write.first + i]);
		bytes += 2 + write.count;
		image = image_of(&b->chip);
	}

	b->bus_free = b->now + bytes * BYTE_NS;
	b->bytes[div_u64(b->now, 1000 * MS) - 1] += bytes;
	pca95xx_pace_sent(&b->pace, &b->copy, bytes, b->now, b->bus_free);
	look(b, b->bus_free);
}

static void pass(struct bench *b, u64 ns)
{
	u64 end = b->now + ns, due;

	for (;;) {
		due = pca95xx_pace_due(&b->pace, b->wishes.changed, b->wishes.flashed,
				       b->plan.deadline);
		due = max3(due, b->now, b->bus_free);
		if (due > end)
			break;
		b->now = due;
		step(b);
	}
	b->now = end;
}

static void ask(struct bench *b, unsigned int pin, u8 level)
{
	struct pca95xx_request request = { .pins = BIT(pin) };
	u16 was = b->wishes.pin[pin].duty;

	request.level[pin] = level;
	pca95xx_wish_request(&b->wishes, &request, b->now);
	if (level && !(b->lit & BIT(pin)))
		b->must_light |= BIT(pin);

	/* The last wish wins, so a new level waits no longer than the one that it replaces. */
	if (was != b->wishes.pin[pin].duty && (!b->asked_at[pin] || !level))
		b->asked_at[pin] = b->now;
}

static void expect_at_most(struct bench *b, unsigned int bytes)
{
	pass(b, LATE_NS);
	look(b, b->now + LATE_NS);

	/* A read-back of 11 bytes may come on top. */
	for (unsigned int second = 0; second < SECONDS; second++) {
		KUNIT_EXPECT_GT(b->test, b->bytes[second], 0);
		KUNIT_EXPECT_LE(b->test, b->bytes[second] + 11, bytes);
	}
}

/* @leds are asked for something new every few @gap_us: off, on or any level. */
static void churn(struct bench *b, unsigned int leds, unsigned int gap_us, unsigned int most)
{
	u64 dice = gap_us;

	while (b->now < (SECONDS + 1) * 1000 * MS) {
		unsigned int pin = 15 - roll(&dice, leds), kind = roll(&dice, 4);

		ask(b, pin, kind < 2 ? 255 * kind : 1 + roll(&dice, 254));
		pass(b, roll(&dice, 2 * gap_us) * US);
	}
	expect_at_most(b, most);
}

static void one_busy_led(struct kunit *test)
{
	for (unsigned int gap_us = 100; gap_us < 30000; gap_us *= 4) {
		churn(bench(test, true, 100), 1, gap_us, 450);
		churn(bench(test, true, 10), 1, gap_us, 450);
		churn(bench(test, false, 100), 1, gap_us, 450);
	}
}

static void all_leds_busy(struct kunit *test)
{
	for (unsigned int gap_us = 300; gap_us < 30000; gap_us *= 3) {
		churn(bench(test, true, 100), 16, gap_us, 1200);
		churn(bench(test, true, 10), 16, gap_us, 1200);
	}
}

static void sixteen_timings(struct kunit *test)
{
	for (unsigned int kind = 0; kind < 3; kind++) {
		struct bench *b = bench(test, kind != 1, kind == 2 ? 10 : 100);

		for (unsigned int pin = 0; pin < 16; pin++) {
			struct pca95xx_timing blink = { 20 + pin, 20 + 3 * pin };
			struct pca95xx_request request = { .pins = BIT(pin), .blink = &blink };

			request.level[pin] = 255;
			pca95xx_wish_request(&b->wishes, &request, b->now);
		}
		pass(b, SECONDS * 1000 * MS);
		expect_at_most(b, 450);
	}
}

/* Both of a pair of requests, and each of a slow row, go out the moment that they may. */
static void a_quiet_chip_does_not_wait(struct kunit *test)
{
	struct bench *b = bench(test, true, 100);

	for (unsigned int i = 0; i < 100; i++) {
		for (unsigned int pin = 0; pin < 16; pin += 15) {
			ask(b, pin, i % 2 ? 0 : 255);
			pass(b, 0);
			KUNIT_ASSERT_EQ(test, b->lit >> pin & 1, i % 2 ? 0UL : 1UL);
			pass(b, MS);
		}
		pass(b, 20 * MS);
	}
}

static struct kunit_case pace_cases[] = {
	KUNIT_CASE_PARAM(one_busy_led, family_gen_params),
	KUNIT_CASE_PARAM(all_leds_busy, family_gen_params),
	KUNIT_CASE_PARAM(sixteen_timings, family_gen_params),
	KUNIT_CASE_PARAM(a_quiet_chip_does_not_wait, family_gen_params),
	{ }
};

static struct kunit_suite pace_suite = { .name = "pca95xx-pace", .test_cases = pace_cases };

kunit_test_suite(pace_suite);

MODULE_DESCRIPTION("KUnit tests for leds-pca95xx's share of the bus");
MODULE_LICENSE("GPL");
PCA95XX_IMPORT_FOR_KUNIT;
