// SPDX-License-Identifier: GPL-2.0-only
/* The rules of sharing one by one, with what they cost on the wire. The judge watches too. */

#include "cases.h"

static const enum pca95xx_model families[] = { PCA9552, PCA9532 };
KUNIT_ARRAY_PARAM(family, families, model_name);

static unsigned long forecast(const struct judge *j)
{
	return pca95xx_plan_forecast(&j->wishes, j->plan.target.image);
}

static unsigned int offloaded(const struct judge *j)
{
	unsigned int pins = 0;

	for (unsigned int pin = 0; pin < 16; pin++)
		pins |= judge_in_hardware(&j->pin[pin]) << pin;

	return pins;
}

static void fewest_bytes(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	KUNIT_EXPECT_EQ(test, light(j, 9, 255), 3);
	KUNIT_EXPECT_EQ(test, light(j, 9, 255), 0);

	/* A level alone on its generator is one register, and so is joining it. */
	light(j, 9, 10);
	KUNIT_EXPECT_EQ(test, light(j, 9, 11), 3);
	KUNIT_EXPECT_EQ(test, light(j, 2, 11), 3);

	/* A generator that still has the timing is not written again. */
	blink(j, 0, 250, 750);
	light(j, 0, 0);
	KUNIT_EXPECT_EQ(test, blink(j, 1, 250, 750), 3);
	KUNIT_EXPECT_EQ(test, j->plan.deadline, PCA95XX_NEVER);

	for (unsigned int pin = 0; pin < 15; pin++)
		judge_ask(j, (struct judge_entry){ .pins = BIT(pin), .level = { 255 } });
	KUNIT_EXPECT_EQ(test, light(j, 15, 255), 6);
}

static void edges_share_a_write(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	light(j, 1, 10);
	light(j, 2, 20);
	for (unsigned int pin = 0; pin < 16; pin += 3) {
		blink(j, pin, 3000, 9000);
		judge_wait(j, 70);
	}

	j->writes = 0;
	judge_wait(j, 120000);
	KUNIT_EXPECT_EQ(test, j->writes, 20);
}

static void a_slow_blink_starts_lit(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	blink(j, 0, 2000, 60000);
	judge_wait(j, 5000);
	blink(j, 1, 2000, 60000);
	judge_wait(j, 1999);
	KUNIT_EXPECT_EQ(test, j->pin[0].shape.lit, 0);
	KUNIT_EXPECT_EQ(test, j->pin[1].shape.lit, 256);
	judge_wait(j, 130000);
}

static void a_level_takes_the_slower_blinks_generator(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	blink(j, 0, 500, 500);
	blink(j, 1, 250, 250);
	KUNIT_EXPECT_EQ(test, offloaded(j), 3);
	light(j, 2, 100);
	KUNIT_EXPECT_EQ(test, offloaded(j), 2);

	judge_wait(j, 5000);
	light(j, 2, 0);
	judge_wait(j, 1999);
	KUNIT_EXPECT_EQ(test, offloaded(j), 2);
	judge_wait(j, 1);
	KUNIT_EXPECT_EQ(test, offloaded(j), 3);
	KUNIT_EXPECT_EQ(test, j->plan.deadline, PCA95XX_NEVER);
}

static void a_swap_waits_for_two_seconds_on_end(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	blink(j, 0, 500, 500);
	blink(j, 1, 250, 250);
	blink(j, 2, 125, 125);
	judge_wait(j, 1500);
	light(j, 2, 0);
	blink(j, 2, 125, 125);
	judge_wait(j, 1999);
	KUNIT_EXPECT_EQ(test, offloaded(j), 3);
	judge_wait(j, 1);
	KUNIT_EXPECT_EQ(test, offloaded(j), 6);
}

/* The timer trigger starts at 500/500, and its delays are written one by one. */
static void passing_timings_shake_nobody(struct kunit *test)
{
	static const u32 times[][2] = { { 500, 500 }, { 100, 500 }, { 100, 1550 } };
	struct judge *j = judge_board(test, 0);

	blink(j, 0, 750, 750);
	blink(j, 1, 375, 1125);
	for (unsigned int i = 0; i < ARRAY_SIZE(times); i++) {
		blink(j, 2, times[i][0], times[i][1]);
		judge_wait(j, 1500);
		KUNIT_EXPECT_EQ(test, offloaded(j), 3);
	}
}

/* Pin 1's new timing may be a passing one, so pin 2 waits afresh. */
static void a_swap_beside_a_level_waits_for_its_victim(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	light(j, 0, 100);
	blink(j, 1, 500, 500);
	blink(j, 2, 125, 125);
	judge_wait(j, 1500);
	blink(j, 1, 750, 750);
	judge_wait(j, 1999);
	KUNIT_EXPECT_TRUE(test, judge_in_hardware(&j->pin[1]));
	judge_wait(j, 1);
	KUNIT_EXPECT_TRUE(test, judge_in_hardware(&j->pin[2]));
}

/* Only a dimmer has two such timings. Both would be slowed to 20/20, and the faster loses more. */
static void a_level_slows_the_slower_of_two_quick_blinks(struct kunit *test)
{
	struct judge *j = kunit_kzalloc(test, sizeof(*j), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, j);
	judge_init(j, test, PCA9533, NULL);
	for (unsigned int pin = 0; pin < 3; pin++)
		judge_claim(j, BIT(pin), 0, 255);

	blink(j, 1, 13, 13);
	blink(j, 2, 7, 7);
	light(j, 0, 100);
	KUNIT_EXPECT_TRUE(test, judge_in_hardware(&j->pin[2]));
}

static void dimmed_heartbeat_moves_a_neighbour_once(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	blink(j, 0, 500, 500);
	blink(j, 1, 250, 250);
	for (unsigned int i = 0; i < 80; i++) {
		light(j, 2, i % 2 ? 0 : 100);
		judge_wait(j, beat_ms(i));
		KUNIT_ASSERT_EQ(test, offloaded(j), 2);
	}
}

static void a_third_level_borrows(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	hold(j, 0, 200);
	hold(j, 1, 100);
	hold(j, 2, 1);
	hold(j, 3, 151);
	EXPECT_SHOWN(j, 0, 200, 100, 100, 200);

	light(j, 0, 0);
	judge_wait(j, 2000);
	EXPECT_SHOWN(j, 0, 0, 100, 1, 100);
}

/* The limit outranks "never dark", and that outranks the neighbours' levels. */
static void a_limit_comes_first(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	judge_claim(j, BIT(2), 0, 50);
	hold(j, 0, 200);
	hold(j, 1, 100);
	light(j, 2, 255);
	KUNIT_EXPECT_EQ(test, shown(j, 2), 50);
	light(j, 2, 0);
	judge_wait(j, 2000);
	EXPECT_SHOWN(j, 0, 200, 100, 0);
}

static void three_channels_meet(struct kunit *test)
{
	struct judge *j = judge_board(test, RGB);

	request(j, (struct judge_entry){ .pins = RGB, .level = { 200, 30, 50 } });
	KUNIT_EXPECT_EQ(test, j->writes, 1);
	KUNIT_EXPECT_EQ(test, j->pin[3].shape.lit, 200);
	KUNIT_EXPECT_EQ(test, j->pin[4].shape.lit, 40);
	KUNIT_EXPECT_EQ(test, j->pin[5].shape.lit, 40);
}

/* Red goes out, green joins the blink and blue goes on, as their generator is taken. */
static void an_unchanged_channel_moves_with_the_others(struct kunit *test)
{
	struct judge *j = judge_board(test, RGB);

	light(j, 0, 10);
	request(j, (struct judge_entry){
		.pins = RGB, .level = { 255, 0, 255 }, .on_ms = 500, .off_ms = 500
	});
	KUNIT_EXPECT_EQ(test, offloaded(j), BIT(3) | BIT(5));

	judge_ask(j, (struct judge_entry){
		.pins = RGB, .level = { 0, 255, 255 }, .keep_blink = true
	});
	light(j, 1, 20);
	KUNIT_EXPECT_EQ(test, j->writes, 1);
	KUNIT_EXPECT_EQ(test, offloaded(j), 0);
}

static void the_floor_is_foreseen(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	/* This one waits at the floor, but will get a generator. */
	blink(j, 0, 500, 500);
	light(j, 1, 100);
	blink(j, 2, 12, 34);
	KUNIT_EXPECT_EQ(test, forecast(j), BIT(0));

	light(j, 3, 200);
	KUNIT_EXPECT_EQ(test, forecast(j), BIT(0) | BIT(2));

	/* 20/33 or 20/34 ms, and not the 12/34 that it had in hardware. */
	light(j, 0, 0);
	j->writes = 0;
	judge_wait(j, 5400);
	KUNIT_EXPECT_GE(test, j->writes, 199);
	KUNIT_EXPECT_LE(test, j->writes, 204);
}

/* blink_set() may report its delays before the worker has made a plan. */
static void a_changed_blink_is_foreseen_to_keep_its_generator(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	blink(j, 2, 125, 375);
	blink(j, 1, 375, 125);
	blink(j, 0, 250, 250);
	judge_ask(j, (struct judge_entry){
		.pins = BIT(1), .level = { 255 }, .on_ms = 400, .off_ms = 100
	});
	KUNIT_EXPECT_EQ(test, forecast(j), BIT(0));

	judge_sync(j);
	judge_settle(j);
	KUNIT_EXPECT_EQ(test, offloaded(j), BIT(1) | BIT(2));
}

/* There is no later plan to wait for. The two fastest blinks go on, and the third is lit. */
static void at_rest_blinks_take_the_freed_generators(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);
	struct pca95xx_image image;

	light(j, 0, 10);
	light(j, 1, 20);
	blink(j, 2, 750, 750);
	blink(j, 3, 500, 500);
	blink(j, 4, 250, 250);
	judge_wait(j, 100);

	image = image_of(&j->chip);
	pca95xx_wish_rest(&j->wishes, GENMASK(4, 2), 0);
	pca95xx_plan_update(&j->plan, &j->wishes, &image, j->now);
	memcpy(j->chip.reg + j->chip.model->psc0, j->plan.target.image.reg, sizeof(image));

	KUNIT_EXPECT_EQ(test, sim_chip_shape(&j->chip, 0).lit, 0);
	KUNIT_EXPECT_EQ(test, sim_chip_shape(&j->chip, 2).lit, 256);
	KUNIT_EXPECT_EQ(test, sim_chip_shape(&j->chip, 3).ticks, j->chip.model->hz);
	KUNIT_EXPECT_EQ(test, sim_chip_shape(&j->chip, 4).ticks, j->chip.model->hz / 2);
}

static struct kunit_case rules_cases[] = {
	KUNIT_CASE_PARAM(fewest_bytes, family_gen_params),
	KUNIT_CASE_PARAM(edges_share_a_write, family_gen_params),
	KUNIT_CASE_PARAM(a_slow_blink_starts_lit, family_gen_params),
	KUNIT_CASE_PARAM(a_level_takes_the_slower_blinks_generator, family_gen_params),
	KUNIT_CASE_PARAM(a_swap_waits_for_two_seconds_on_end, family_gen_params),
	KUNIT_CASE_PARAM(passing_timings_shake_nobody, family_gen_params),
	KUNIT_CASE_PARAM(a_swap_beside_a_level_waits_for_its_victim, family_gen_params),
	KUNIT_CASE(a_level_slows_the_slower_of_two_quick_blinks),
	KUNIT_CASE_PARAM(dimmed_heartbeat_moves_a_neighbour_once, family_gen_params),
	KUNIT_CASE_PARAM(a_third_level_borrows, family_gen_params),
	KUNIT_CASE_PARAM(a_limit_comes_first, family_gen_params),
	KUNIT_CASE_PARAM(three_channels_meet, family_gen_params),
	KUNIT_CASE_PARAM(an_unchanged_channel_moves_with_the_others, family_gen_params),
	KUNIT_CASE_PARAM(the_floor_is_foreseen, family_gen_params),
	KUNIT_CASE_PARAM(a_changed_blink_is_foreseen_to_keep_its_generator, family_gen_params),
	KUNIT_CASE_PARAM(at_rest_blinks_take_the_freed_generators, family_gen_params),
	{ }
};

static struct kunit_suite rules_suite = { .name = "pca95xx-rules", .test_cases = rules_cases };

kunit_test_suite(rules_suite);

MODULE_DESCRIPTION("KUnit tests for leds-pca95xx's sharing of generators");
MODULE_LICENSE("GPL");
PCA95XX_IMPORT_FOR_KUNIT;
