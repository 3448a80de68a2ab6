// SPDX-License-Identifier: GPL-2.0-only
/* More dim levels than generators, case by case. */

#include "cases.h"

static const enum pca95xx_model families[] = { PCA9552, PCA9532 };
KUNIT_ARRAY_PARAM(family, families, model_name);

static void fully_on_is_a_level_to_borrow(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	hold(j, 0, 10);
	hold(j, 1, 20);
	light(j, 2, 250);
	EXPECT_SHOWN(j, 0, 10, 20, ON);
}

/* The first lights at once, and is fitted again as the others arrive, in whatever order. */
static void three_plain_leds_make_yellow(struct kunit *test)
{
	static const u8 yellow[] = { 250, 240, 10 };

	for (unsigned int order = 0; order < 6; order++) {
		struct judge *j = judge_board(test, 0);

		for (unsigned int i = 0; i < 3; i++) {
			unsigned int pin = (order + (order < 3 ? i : 3 - i)) % 3;

			light(j, pin, yellow[pin]);
			if (!i)
				EXPECT_SHOWN(j, pin, yellow[pin]);
			judge_wait(j, 45);
		}
		judge_settle(j);
		KUNIT_EXPECT_GE(test, shown(j, 0), 245);
		KUNIT_EXPECT_LE(test, abs((int)shown(j, 1) - 240), 5);
		EXPECT_SHOWN(j, 2, 10);
	}
}

/* The script's next color is a new picture, though each LED had a level before. */
static void three_plain_leds_change_their_color(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	light(j, 0, 20);
	light(j, 1, 100);
	light(j, 2, 250);
	judge_wait(j, 3000);
	for (unsigned int pin = 0; pin < 3; pin++) {
		light(j, pin, pin < 2 ? 250 - 10 * pin : 10);
		judge_wait(j, 2);
	}
	judge_settle(j);
	KUNIT_EXPECT_GE(test, min(shown(j, 0), shown(j, 1)), 240);
	EXPECT_SHOWN(j, 2, 10);
}

/* No LED is more than a step of the gradient from its level. */
static void a_gradient_is_spread(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	for (unsigned int pin = 0; pin < 8; pin++) {
		light(j, pin, 255 - 32 * pin);
		judge_wait(j, 2);
	}
	judge_settle(j);
	for (int pin = 0; pin < 8; pin++)
		KUNIT_EXPECT_LE(test, abs((int)shown(j, pin) - (255 - 32 * pin)), 33);
}

static void a_level_is_its_own_after_100_ms(struct kunit *test)
{
	for (unsigned int ms = 99; ms <= 100; ms++) {
		struct judge *j = judge_board(test, 0);

		light(j, 0, 250);
		light(j, 1, 240);
		judge_wait(j, ms);
		light(j, 2, 10);
		EXPECT_SHOWN(j, 2, ms < 100 ? 10 : 240);
	}
}

/* Pin 2 is new, and has the generator meanwhile. */
static void an_led_may_return_within_2_s(struct kunit *test)
{
	for (unsigned int ms = 1999; ms <= 2001; ms += 2) {
		struct judge *j = judge_board(test, 0);

		hold(j, 0, 100);
		hold(j, 1, 200);
		light(j, 1, 0);
		light(j, 2, 10);
		EXPECT_SHOWN(j, 0, 100, 0, 10);
		judge_wait(j, ms);
		light(j, 1, 200);
		EXPECT_SHOWN(j, 0, 100, ms < 2000 ? 200 : ON, ms < 2000 ? 100 : 10);
	}
}

static void a_borrower_waits_2_s(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	hold(j, 0, 100);
	hold(j, 1, 200);
	hold(j, 2, 10);
	judge_wait(j, 5000);
	light(j, 1, 0);
	judge_wait(j, 1999);
	EXPECT_SHOWN(j, 0, 100, 0, 100);
	judge_wait(j, 1);
	EXPECT_SHOWN(j, 0, 100, 0, 10);
	KUNIT_EXPECT_EQ(test, j->plan.deadline, PCA95XX_NEVER);
}

static void an_led_keeps_its_generator(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	hold(j, 0, 10);
	hold(j, 1, 200);
	hold(j, 2, 190);
	light(j, 0, 11);
	EXPECT_SHOWN(j, 0, 11, 200, 200);
}

static void colors_alone(struct kunit *test)
{
	struct judge *j = judge_board(test, RGB);

	color(j, 254, 128, 10);
	EXPECT_SHOWN(j, 3, ON, 128, 10);
	color(j, 200, 110, 16);
	EXPECT_SHOWN(j, 3, 200, 110, 0);

	/* 255 140 20 at brightness 254. */
	color(j, 254, 139, 20);
	EXPECT_SHOWN(j, 3, ON, 139, 20);
}

static void colors_beside_a_level(struct kunit *test)
{
	struct judge *j = judge_board(test, RGB);

	hold(j, 0, 16);
	color(j, 138, 43, 226);
	EXPECT_SHOWN(j, 3, 138, 16, ON);
	color(j, 250, 20, 0);
	EXPECT_SHOWN(j, 3, 250, 16, 0);
	KUNIT_EXPECT_EQ(test, shown(j, 0), 16);
}

/* Lighting one channel would have the smaller error, and turn white into red. */
static void a_faint_white_stays_white(struct kunit *test)
{
	struct judge *j = judge_board(test, RGB);

	hold(j, 0, 100);
	hold(j, 1, 200);
	color(j, 3, 3, 3);
	EXPECT_SHOWN(j, 3, 100, 100, 100);
}

static void a_second_fade_leaves_the_first_alone(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	hold(j, 0, 128);
	for (unsigned int tick = 0; tick < 200; tick++) {
		u8 second = triangle(tick, 10, 60, 2), third = triangle(tick, 240, 190, 2);

		light(j, 1, second);
		if (tick >= 10) {
			light(j, 2, third);
			EXPECT_SHOWN(j, 0, 128, second, third > 192 ? ON : 128);
		}
		judge_wait(j, STEP_MS);
	}
}

/* The breath passes through every level, its neighbours' too. The third may come at any step. */
static void a_breath_is_smooth_and_a_borrower_still(struct kunit *test)
{
	for (unsigned int start = 4; start < 512; start += start < 32 ? 1 : 48) {
		struct judge *j = judge_board(test, 0);

		hold(j, 0, 128);
		for (unsigned int tick = 0; tick < start + 520; tick++) {
			u8 level = triangle(tick, 0, 255, 1);

			light(j, 1, level);
			if (tick == start)
				light(j, 2, 30);
			if (tick > start + 2)
				EXPECT_SHOWN(j, 0, 128, level + (level == 255), 128);
			judge_wait(j, STEP_MS);
		}

		light(j, 1, 0);
		judge_wait(j, 2000);
		EXPECT_SHOWN(j, 0, 128, 0, 30);
		kunit_kfree(test, j);
	}
}

static void a_fade_keeps_its_generator_on_a_borrowers_level(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	hold(j, 0, 200);
	hold(j, 1, 10);
	hold(j, 2, 20);
	for (u8 level = 20; level < 100; level += 10) {
		light(j, 1, level);
		KUNIT_EXPECT_EQ(test, shown(j, 1), level);
	}
}

static void a_heartbeat_keeps_its_level(struct kunit *test)
{
	for (unsigned int start = 2; start < 10; start++) {
		struct judge *j = judge_board(test, 0);

		for (unsigned int i = 0; i < 40; i++) {
			light(j, 0, i % 2 ? 0 : 200);
			if (i == start) {
				hold(j, 1, 10);
				hold(j, 2, 20);
			}
			if (i > start)
				EXPECT_SHOWN(j, 0, i % 2 ? 0 : 200, 10, 10);
			judge_wait(j, beat_ms(i));
		}
	}
}

static void a_borrower_stands_still_beside_two_heartbeats(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	for (unsigned int i = 0; i < 40; i++) {
		light(j, 0, i % 2 ? 0 : 200);
		light(j, 1, i % 2 ? 0 : 100);
		if (i == 8)
			hold(j, 2, 10);
		if (i >= 8)
			EXPECT_SHOWN(j, 0, i % 2 ? 0 : 200, i % 2 ? 0 : 100, 100);
		judge_wait(j, beat_ms(i));
	}
}

static void a_borrower_stands_still_beside_two_fades(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	for (unsigned int tick = 0; tick < 200; tick++) {
		u8 first = triangle(tick, 5, 245, 8), second = triangle(tick, 205, 5, 5);

		light(j, 0, first);
		light(j, 1, second);
		if (tick == 8)
			light(j, 2, 30);
		if (tick >= 10)
			EXPECT_SHOWN(j, 0, first, second, ON);
		judge_wait(j, STEP_MS);
	}
}

/* A script writes each step to three LEDs in turn. None ever jumps to the fourth's level. */
static void leds_fade_together(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	hold(j, 8, 128);
	for (unsigned int tick = 0; tick < 250; tick++) {
		int level = triangle(tick, 0, 255, 5);

		level += level == 255;
		for (unsigned int pin = 0; pin < 3; pin++) {
			light(j, pin, min(level, 255));
			for (unsigned int other = 0; other < 3; other++)
				KUNIT_ASSERT_LE(test, abs((int)shown(j, other) - level), 11);
		}
		EXPECT_SHOWN(j, 0, level, level, level);
		judge_wait(j, STEP_MS);
	}
}

/* The breath has to borrow. It steps from one level to the next, and never darts about. */
static void a_fade_beside_a_heartbeat_does_not_strobe(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);
	unsigned int last = 0, last_shown = 0;

	hold(j, 0, 40);
	for (unsigned int tick = 0; tick < 600; tick++) {
		u8 level = triangle(tick - min(tick, 50U), 0, 255, 5);

		light(j, 1, tick % 25 == 0 || tick % 25 == 6 ? 120 : 0);
		light(j, 2, level);
		if (tick > 75 && level > last)
			KUNIT_ASSERT_GE(test, shown(j, 2), last_shown);
		if (tick > 75 && level < last)
			KUNIT_ASSERT_LE(test, shown(j, 2), last_shown);
		last = level;
		last_shown = shown(j, 2);
		judge_wait(j, STEP_MS);
	}
}

static void a_passing_fade_takes_no_generator(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	hold(j, 0, 40);
	hold(j, 1, 200);
	for (u8 level = 10; level <= 40; level += 10)
		light(j, 2, level);
	light(j, 0, 50);
	EXPECT_SHOWN(j, 0, 50, 200, 50);
}

/* It could follow the fade only up to its limit, so it takes a generator, and stands still. */
static void a_limit_is_never_dark_beside_a_fade(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	judge_claim(j, BIT(2), 0, 35);
	hold(j, 0, 184);
	for (unsigned int tick = 0; tick < 300; tick++) {
		light(j, 1, triangle(tick, 0, 250, 5));
		if (tick == 4)
			light(j, 2, 35);
		if (tick >= 8)
			EXPECT_SHOWN(j, 2, 35);
		judge_wait(j, STEP_MS);
	}
}

/* Two RGB LEDs fade up in orange together, never two steps off. Then one goes on alone. */
static void twins_share_their_color(struct kunit *test)
{
	struct judge *j = judge_board(test, RGB);
	struct judge_entry orange = {};
	u16 kept[3];

	judge_claim(j, RGB << 3, 0, 255);
	for (int level = 5; level <= 200; level += 5) {
		orange = (struct judge_entry){ .level = { level, level * 5 / 9, level / 6 } };
		for (orange.pins = RGB; orange.pins <= RGB << 3; orange.pins <<= 3) {
			request(j, orange);
			KUNIT_ASSERT_LE(test, abs((int)shown(j, 3) - level), 10);
			KUNIT_ASSERT_LE(test, abs((int)shown(j, 6) - level), 10);
		}
		EXPECT_SHOWN(j, 6, shown(j, 3), shown(j, 4), shown(j, 5));
		judge_wait(j, STEP_MS);
	}

	judge_wait(j, 2000);
	for (unsigned int i = 0; i < 3; i++)
		kept[i] = shown(j, 6 + i);
	for (int level = 195; level; level -= 5) {
		color(j, level, level * 5 / 9, level / 6);
		EXPECT_SHOWN(j, 6, kept[0], kept[1], kept[2]);
		judge_wait(j, STEP_MS);
	}
}

struct step {
	u16 at_ms;
	u8 pin, level;
};

static struct judge *play(struct kunit *test, const struct step *steps, unsigned int count)
{
	struct judge *j = judge_board(test, 0);

	for (unsigned int i = 0; i < count; i++) {
		judge_wait(j, i ? steps[i].at_ms - steps[i - 1].at_ms : 0);
		request(j, (struct judge_entry){
			.pins = BIT(steps[i].pin), .level = { steps[i].level }
		});
	}

	return j;
}

/* Pin 1 left its generator for pin 2's at 8200 ms, so at 10300 it is too late. */
static void a_shared_generator_is_not_taken_back(struct kunit *test)
{
	static const struct step steps[] = {
		{ 300, 1, 60 }, { 1800, 3, 120 }, { 2100, 3, 60 }, { 3000, 2, 10 },
		{ 5500, 3, 255 }, { 7000, 3, 120 }, { 7300, 1, 120 }, { 8200, 1, 10 },
		{ 10300, 1, 200 },
	};

	EXPECT_SHOWN(play(test, steps, ARRAY_SIZE(steps)), 1, ON, 10, 120);
}

/* The generator that pin 3 has left still runs at 200 when pin 0 asks for that. */
static void one_level_never_takes_both_generators(struct kunit *test)
{
	static const struct step steps[] = {
		{ 0, 2, 200 }, { 2740, 3, 200 }, { 3640, 2, 60 }, { 3940, 3, 255 },
		{ 4540, 2, 200 }, { 4550, 3, 200 }, { 4560, 0, 200 }, { 4570, 1, 60 },
	};

	EXPECT_SHOWN(play(test, steps, ARRAY_SIZE(steps)), 0, 200, 60, 200);
}

/* Pin 2 comes and goes in the millisecond in which pin 1 passes pin 0's level. */
static void the_first_to_leave_keeps_its_claim(struct kunit *test)
{
	static const struct step steps[] = {
		{ 0, 0, 100 }, { 0, 1, 90 }, { 200, 2, 10 }, { 250, 1, 100 }, { 250, 2, 0 },
		{ 300, 1, 110 }, { 350, 1, 120 }, { 400, 2, 10 },
	};

	EXPECT_SHOWN(play(test, steps, ARRAY_SIZE(steps)), 0, 100, 120, 100);
}

/* Pin 0 has had both generators. It must not go on to use them in turn. */
static void a_fade_reserves_one_generator(struct kunit *test)
{
	static const struct step steps[] = {
		{ 0, 0, 10 }, { 0, 1, 20 }, { 200, 2, 200 }, { 350, 0, 15 }, { 400, 0, 20 },
		{ 450, 1, 0 },
	};
	struct judge *j = play(test, steps, ARRAY_SIZE(steps));

	for (u8 level = 21; level < 70; level++) {
		judge_wait(j, STEP_MS);
		light(j, 0, level);
	}
	EXPECT_SHOWN(j, 0, 69, 0, 200);
}

/* PSC1 lies between the two, and costs less than a second write. */
static void two_levels_change_in_one_write(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	hold(j, 0, 10);
	hold(j, 1, 20);
	judge_ask(j, (struct judge_entry){ .pins = BIT(0), .level = { 11 } });
	light(j, 1, 21);
	KUNIT_EXPECT_EQ(test, j->bytes, 5);
}

/* Pins 2 and 3 borrow, and the second blinks. */
static void edges_and_lines_cause_no_search(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);
	struct pca95xx_request line = { .pins = BIT(15), .level[15] = 255 };
	struct pca95xx_request level = { .pins = BIT(2), .level[2] = 141 };
	struct pca95xx_image shadow;
	u64 searched_ms;

	judge_init(j, test, *(const enum pca95xx_model *)test->param_value, NULL);
	for (unsigned int pin = 0; pin < 4; pin++) {
		judge_claim(j, BIT(pin), 0, 255);
		hold(j, pin, 40 + 50 * pin);
	}
	request(j, (struct judge_entry){
		.pins = BIT(3), .level = { 190 }, .on_ms = 30, .off_ms = 70
	});
	judge_wait(j, 2000);

	searched_ms = j->plan.levels.fitted_ms;
	j->writes = 0;
	judge_wait(j, 5000);
	KUNIT_EXPECT_GE(test, j->writes, 100);

	/* The judge knows no lines, and would take this for a fault. */
	shadow = image_of(&j->chip);
	pca95xx_wish_request(&j->wishes, &line, j->now);
	pca95xx_plan_update(&j->plan, &j->wishes, &shadow, j->now);
	KUNIT_EXPECT_EQ(test, j->plan.levels.fitted_ms, searched_ms);

	pca95xx_wish_request(&j->wishes, &level, j->now);
	pca95xx_plan_update(&j->plan, &j->wishes, &shadow, j->now);
	KUNIT_EXPECT_EQ(test, j->plan.levels.fitted_ms, div_u64(j->now, JUDGE_MS));
}

static struct kunit_case levels_cases[] = {
	KUNIT_CASE_PARAM(fully_on_is_a_level_to_borrow, family_gen_params),
	KUNIT_CASE_PARAM(three_plain_leds_make_yellow, family_gen_params),
	KUNIT_CASE_PARAM(three_plain_leds_change_their_color, family_gen_params),
	KUNIT_CASE_PARAM(a_gradient_is_spread, family_gen_params),
	KUNIT_CASE_PARAM(a_level_is_its_own_after_100_ms, family_gen_params),
	KUNIT_CASE_PARAM(an_led_may_return_within_2_s, family_gen_params),
	KUNIT_CASE_PARAM(a_borrower_waits_2_s, family_gen_params),
	KUNIT_CASE_PARAM(an_led_keeps_its_generator, family_gen_params),
	KUNIT_CASE_PARAM(colors_alone, family_gen_params),
	KUNIT_CASE_PARAM(colors_beside_a_level, family_gen_params),
	KUNIT_CASE_PARAM(a_faint_white_stays_white, family_gen_params),
	KUNIT_CASE_PARAM(a_second_fade_leaves_the_first_alone, family_gen_params),
	KUNIT_CASE_PARAM(a_breath_is_smooth_and_a_borrower_still, family_gen_params),
	KUNIT_CASE_PARAM(a_fade_keeps_its_generator_on_a_borrowers_level, family_gen_params),
	KUNIT_CASE_PARAM(a_heartbeat_keeps_its_level, family_gen_params),
	KUNIT_CASE_PARAM(a_borrower_stands_still_beside_two_heartbeats, family_gen_params),
	KUNIT_CASE_PARAM(a_borrower_stands_still_beside_two_fades, family_gen_params),
	KUNIT_CASE_PARAM(leds_fade_together, family_gen_params),
	KUNIT_CASE_PARAM(a_fade_beside_a_heartbeat_does_not_strobe, family_gen_params),
	KUNIT_CASE_PARAM(a_passing_fade_takes_no_generator, family_gen_params),
	KUNIT_CASE_PARAM(a_limit_is_never_dark_beside_a_fade, family_gen_params),
	KUNIT_CASE_PARAM(twins_share_their_color, family_gen_params),
	KUNIT_CASE_PARAM(a_shared_generator_is_not_taken_back, family_gen_params),
	KUNIT_CASE_PARAM(one_level_never_takes_both_generators, family_gen_params),
	KUNIT_CASE_PARAM(the_first_to_leave_keeps_its_claim, family_gen_params),
	KUNIT_CASE_PARAM(a_fade_reserves_one_generator, family_gen_params),
	KUNIT_CASE_PARAM(two_levels_change_in_one_write, family_gen_params),
	KUNIT_CASE_PARAM(edges_and_lines_cause_no_search, family_gen_params),
	{ }
};

static struct kunit_suite levels_suite = { .name = "pca95xx-levels", .test_cases = levels_cases };

kunit_test_suite(levels_suite);

MODULE_DESCRIPTION("KUnit tests for leds-pca95xx's levels");
MODULE_LICENSE("GPL");
PCA95XX_IMPORT_FOR_KUNIT;
