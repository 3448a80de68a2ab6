// SPDX-License-Identifier: GPL-2.0-only
/* Night mode and blinks in step, case by case. The judge watches too. */

#include "judge/twin.h"

#define RGB	0x38

static const enum pca95xx_model families[] = { PCA9552, PCA9532 };
KUNIT_ARRAY_PARAM(family, families, model_name);

static struct judge *add_twin(struct judge *j, unsigned long exempt)
{
	struct judge_twin *twin = kunit_kzalloc(j->test, sizeof(*twin), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(j->test, twin);
	judge_sync(j);
	judge_twin_init(j, twin, exempt);

	return j;
}

static void light(struct judge *j, unsigned int pin, u8 level)
{
	judge_request(j, (struct judge_entry){ .pins = BIT(pin), .level = { level } });
}

static void blink(struct judge *j, unsigned int pin, u32 on_ms, u32 off_ms)
{
	judge_request(j, (struct judge_entry){
		.pins = BIT(pin), .level = { 255 }, .on_ms = on_ms, .off_ms = off_ms
	});
}

/* Returns the bytes that it cost. */
static unsigned int dim(struct judge *j, u8 percent)
{
	j->twin->bytes = 0;
	j->twin->panel.percent = percent;
	judge_sync(j);

	return j->twin->bytes;
}

/* What the first pins show, in 256ths. */
#define EXPECT_LIGHT(j, ...) \
	expect_light(j, __LINE__, (u16[]){ __VA_ARGS__ }, sizeof((u16[]){ __VA_ARGS__ }) / 2)

static void expect_light(struct judge *j, int line, const u16 *lit, unsigned int count)
{
	for (unsigned int pin = 0; pin < count; pin++)
		KUNIT_EXPECT_EQ_MSG(j->test, j->twin->shape[pin].lit, lit[pin], "line %d, pin %u",
				    line, pin);
}

static void every_share_in_one_write(struct kunit *test)
{
	struct judge *j = add_twin(judge_board(test, 0), 0);

	for (unsigned int pin = 0; pin < 16; pin++)
		light(j, pin, 255);

	for (unsigned int percent = 0; percent < 100; percent++) {
		j->twin->writes = 0;
		KUNIT_EXPECT_LE(test, dim(j, percent), 10);
		EXPECT_LIGHT(j, 256 * percent / 100);
		KUNIT_EXPECT_EQ(test, dim(j, 100), 6);
		KUNIT_EXPECT_EQ(test, j->twin->writes, 2);
	}
}

static void a_full_led_comes_first(struct kunit *test)
{
	struct judge *j = add_twin(judge_board(test, 0), 0);

	light(j, 0, 40);
	light(j, 1, 100);
	dim(j, 50);
	EXPECT_LIGHT(j, 20, 50, 0);
	light(j, 2, 255);
	EXPECT_LIGHT(j, 20, 20, 128);
	light(j, 2, 0);
	EXPECT_LIGHT(j, 20, 20, 0);
	light(j, 1, 102);
	EXPECT_LIGHT(j, 20, 51, 0);
}

/* Pin 0 flashes every 3 s, or breathes. Returns the most changes that pin 1 or 2 made. */
static unsigned int disturb(struct judge *j, bool breathe, unsigned int steps)
{
	unsigned int changes[3] = {};

	for (int i = 0; i < steps; i++) {
		u16 was[] = { 0, j->twin->shape[1].lit, j->twin->shape[2].lit };

		light(j, 0, breathe ? 15 * abs((i + 17) % 34 - 17) : 255 * (i % 2));
		for (unsigned int pin = 1; pin < 3; pin++)
			changes[pin] += j->twin->shape[pin].lit != was[pin];
		judge_wait(j, breathe || i % 2 ? 50 : 3000);
	}

	return max(changes[1], changes[2]);
}

/* Any of the three may be exempt, and pin 0 may have begun first. */
static void a_steady_led_follows_no_neighbour(struct kunit *test)
{
	static const u8 levels[][2] = { { 60, 200 }, { 100, 200 }, { 255, 60 }, { 200, 20 } };

	for (unsigned int choice = 0; choice < 128; choice++) {
		struct judge *j = add_twin(judge_board(test, 0), choice & 7);
		bool breathe = choice & 8, first = choice & 16;
		/* A newcomer may find a generator free, and a fade shows only at its third step. */
		unsigned int most = breathe && choice & 1 ? 3 : 1 + first;

		dim(j, 30);
		disturb(j, breathe, first ? 6 : 0);
		light(j, 1, levels[choice >> 5][0]);
		light(j, 2, levels[choice >> 5][1]);
		KUNIT_EXPECT_LE_MSG(test, disturb(j, breathe, breathe ? 34 : 4), most,
				    "choice %#x", choice);
		KUNIT_EXPECT_EQ_MSG(test, disturb(j, breathe, breathe ? 68 : 6), 0,
				    "choice %#x", choice);
		kunit_kfree(test, j->twin);
		kunit_kfree(test, j);
	}
}

/* Pin 0's level is the newest, and only history says that it has a generator. */
static void dawn_remembers_who_borrowed(struct kunit *test)
{
	struct judge *j = add_twin(judge_board(test, 0), 0);

	light(j, 0, 10);
	light(j, 1, 200);
	light(j, 2, 190);
	dim(j, 10);
	light(j, 3, 255);
	light(j, 0, 11);
	judge_wait(j, 10000);
	dim(j, 100);
	EXPECT_LIGHT(j, 11, 200, 200, 256);
}

/* Five plain LEDs, each with one of four levels. */
static void dusk_and_dawn_go_straight_to_the_new_levels(struct kunit *test)
{
	static const u8 levels[] = { 20, 100, 200, 255 };
	struct judge *j = add_twin(judge_board(test, 0), 0);

	for (unsigned int choice = 0; choice < 1024; choice++) {
		for (unsigned int pin = 0; pin < 5; pin++)
			judge_ask(j, (struct judge_entry){
				.pins = BIT(3 * pin), .level = { levels[choice >> 2 * pin & 3] }
			});
		judge_sync(j);
		judge_wait(j, 3000);

		j->twin->strays = 0;
		dim(j, 10);
		dim(j, 100);
		KUNIT_ASSERT_EQ_MSG(test, j->twin->strays, 0, "choice %#x", choice);
	}
}

/* A moving LED would keep its generator from the borrower for 2 s. */
static void dusk_moves_nobody(struct kunit *test)
{
	struct judge *j = add_twin(judge_board(test, 0), 0);

	light(j, 0, 40);
	light(j, 1, 100);
	light(j, 2, 120);
	for (unsigned int percent = 90; percent >= 50; percent -= 10) {
		dim(j, percent);
		judge_wait(j, 100);
	}
	EXPECT_LIGHT(j, 20, 50, 50);
	KUNIT_EXPECT_EQ(test, j->twin->plan.deadline, PCA95XX_NEVER);
	light(j, 0, 0);
	EXPECT_LIGHT(j, 0, 50, 60);
}

static void a_heartbeat_moves_a_neighbour_no_more_than_twice(struct kunit *test)
{
	static const u32 beat_ms[] = { 70, 245, 70, 875 };
	struct judge *j = add_twin(judge_board(test, 0), 0);

	light(j, 0, 40);
	light(j, 1, 100);
	dim(j, 50);
	for (unsigned int i = 0; i < 40; i++) {
		light(j, 2, i % 2 ? 0 : 255);
		judge_wait(j, beat_ms[i % 4]);
		if (i > 1)
			EXPECT_LIGHT(j, 20, 20, i % 2 ? 0 : 128);
	}
}

/* By day, pin 2 is dark for want of a level that it may show. */
static void the_lowest_limit_stays_lit(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	judge_claim(j, BIT(2), 0, 50);
	add_twin(j, 0);
	light(j, 0, 200);
	light(j, 1, 255);
	light(j, 3, 100);
	light(j, 2, 20);
	dim(j, 50);
	EXPECT_LIGHT(j, 128, 128, 10, 10);
	dim(j, 100);
	EXPECT_LIGHT(j, 200, 256, 0, 100);
}

static void each_polarity_gets_a_generator(struct kunit *test)
{
	struct judge *j = judge_board(test, RGB);

	judge_claim(j, BIT(0), BIT(0), 255);
	light(j, 0, 0);
	add_twin(j, 0);
	dim(j, 10);
	judge_request(j, (struct judge_entry){ .pins = RGB, .level = { 200, 50, 0 } });
	EXPECT_LIGHT(j, 0, 0, 0, 20, 5, 0);
	light(j, 0, 100);
	EXPECT_LIGHT(j, 10, 0, 0, 20, 0, 0);
}

static void an_exempt_led_keeps_its_level(struct kunit *test)
{
	struct judge *j = add_twin(judge_board(test, 0), BIT(2) | BIT(3));

	light(j, 0, 200);
	light(j, 1, 255);
	dim(j, 10);
	EXPECT_LIGHT(j, 20, 25, 0, 0);
	light(j, 2, 128);
	light(j, 3, 255);
	EXPECT_LIGHT(j, 25, 25, 128, 256);
	dim(j, 0);
	EXPECT_LIGHT(j, 0, 0, 128, 256);
}

static void an_exempt_led_comes_before_a_full_one(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	judge_claim(j, BIT(1), 0, 128);
	add_twin(j, BIT(2));
	light(j, 0, 255);
	light(j, 1, 128);
	light(j, 2, 200);
	dim(j, 10);
	EXPECT_LIGHT(j, 12, 12, 200);
}

static void an_exempt_led_errs_towards_bright(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	judge_claim(j, BIT(1), BIT(1), 255);
	light(j, 1, 255);
	add_twin(j, BIT(2));
	light(j, 0, 255);
	light(j, 2, 100);
	dim(j, 10);
	EXPECT_LIGHT(j, 25, 25, 256);
}

static void a_retained_led_stays_as_dim_as_it_was(struct kunit *test)
{
	struct judge *j = add_twin(judge_board(test, 0), 0);
	struct pca95xx_image image;

	light(j, 0, 255);
	light(j, 1, 20);
	light(j, 2, 60);
	dim(j, 10);
	EXPECT_LIGHT(j, 25, 2, 2);

	image = image_of(&j->twin->chip);
	j->twin->wishes.changed = 0;
	pca95xx_wish_rest(&j->twin->wishes, BIT(2));
	pca95xx_plan_update(&j->twin->plan, &j->twin->wishes, &image, j->now);
	KUNIT_EXPECT_EQ(test, j->twin->plan.levels.given[0], 0);
	KUNIT_EXPECT_EQ(test, j->twin->plan.levels.given[2], 2);
}

/* The floor slows pin 1 for the night. */
static void blinks_return_to_the_generators(struct kunit *test)
{
	struct judge *j = add_twin(judge_board(test, 0), 0);

	blink(j, 0, 500, 500);
	blink(j, 1, 12, 34);
	dim(j, 10);
	judge_wait(j, 3000);
	dim(j, 100);
	KUNIT_EXPECT_TRUE(test, sim_same(j->twin->shape[0], j->pin[0].shape));
	KUNIT_EXPECT_TRUE(test, sim_same(j->twin->shape[1], j->pin[1].shape));
	KUNIT_EXPECT_EQ(test, j->twin->plan.deadline, PCA95XX_NEVER);
}

/* A generator would give 99/696 on a blinker, and 100/703 on a dimmer. */
static void in_step_takes_the_times_as_asked(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);
	struct pca95xx_timing timing = pca95xx_fit_timing(j->wishes.base_ns, 100, 700);
	struct pca95xx_request request = { .pins = 1, .level = { 255 }, .blink = &timing };
	struct pca95xx_image image = image_of(&j->chip);

	timing.on_ms = 100;
	timing.off_ms = 700;
	pca95xx_wish_request(&j->wishes, &request, 123 * JUDGE_MS);
	pca95xx_wish_panel(&j->wishes, (struct pca95xx_panel){ .percent = 100, .in_step = true });

	pca95xx_plan_update(&j->plan, &j->wishes, &image, 8000 * JUDGE_MS);
	KUNIT_EXPECT_EQ(test, j->plan.deadline, 8100 * JUDGE_MS);
	pca95xx_plan_update(&j->plan, &j->wishes, &image, 8100 * JUDGE_MS);
	KUNIT_EXPECT_EQ(test, j->plan.deadline, 8800 * JUDGE_MS);
}

static void in_step_costs_one_write_an_edge(struct kunit *test)
{
	struct judge *j = add_twin(judge_board(test, 0), 0);

	for (unsigned int pin = 0; pin < 16; pin += 3) {
		blink(j, pin, 3000, 9000);
		judge_wait(j, 2500);
	}

	j->twin->panel.in_step = true;
	for (unsigned int percent = 100; percent; percent -= 50) {
		dim(j, percent);
		j->twin->writes = 0;
		judge_wait(j, 120000);
		KUNIT_EXPECT_EQ(test, j->twin->writes, 20);
	}
}

static struct kunit_case panel_cases[] = {
	KUNIT_CASE_PARAM(every_share_in_one_write, family_gen_params),
	KUNIT_CASE_PARAM(a_full_led_comes_first, family_gen_params),
	KUNIT_CASE_PARAM(a_steady_led_follows_no_neighbour, family_gen_params),
	KUNIT_CASE_PARAM(dawn_remembers_who_borrowed, family_gen_params),
	KUNIT_CASE_PARAM(dusk_and_dawn_go_straight_to_the_new_levels, family_gen_params),
	KUNIT_CASE_PARAM(dusk_moves_nobody, family_gen_params),
	KUNIT_CASE_PARAM(a_heartbeat_moves_a_neighbour_no_more_than_twice, family_gen_params),
	KUNIT_CASE_PARAM(the_lowest_limit_stays_lit, family_gen_params),
	KUNIT_CASE_PARAM(each_polarity_gets_a_generator, family_gen_params),
	KUNIT_CASE_PARAM(an_exempt_led_keeps_its_level, family_gen_params),
	KUNIT_CASE_PARAM(an_exempt_led_comes_before_a_full_one, family_gen_params),
	KUNIT_CASE_PARAM(an_exempt_led_errs_towards_bright, family_gen_params),
	KUNIT_CASE_PARAM(a_retained_led_stays_as_dim_as_it_was, family_gen_params),
	KUNIT_CASE_PARAM(blinks_return_to_the_generators, family_gen_params),
	KUNIT_CASE_PARAM(in_step_takes_the_times_as_asked, family_gen_params),
	KUNIT_CASE_PARAM(in_step_costs_one_write_an_edge, family_gen_params),
	{ }
};

static struct kunit_suite panel_suite = { .name = "pca95xx-panel", .test_cases = panel_cases };

kunit_test_suite(panel_suite);

MODULE_DESCRIPTION("KUnit tests for leds-pca95xx's night mode and blinks in step");
MODULE_LICENSE("GPL");
PCA95XX_IMPORT_FOR_KUNIT;
