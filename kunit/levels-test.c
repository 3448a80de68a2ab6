// SPDX-License-Identifier: GPL-2.0-only
/* More dim levels than generators: case by case, and colors against brute force. */

#include "judge/judge.h"

#define RGB	0x38	/* pins 3 to 5, which straddle two registers */
#define ON	256
#define STEP_MS	50

static const enum pca95xx_model families[] = { PCA9552, PCA9532 };
KUNIT_ARRAY_PARAM(family, families, model_name);

static void light(struct judge *j, unsigned int pin, u8 level)
{
	judge_request(j, (struct judge_entry){ .pins = BIT(pin), .level = { level } });
	judge_wait(j, 1);
}

static void color(struct judge *j, u8 red, u8 green, u8 blue)
{
	judge_request(j, (struct judge_entry){ .pins = RGB, .level = { red, green, blue } });
	judge_wait(j, 1);
}

static unsigned int shown(const struct judge *j, unsigned int pin)
{
	return j->pin[pin].shape.lit;
}

#define EXPECT_SHOWN(j, pin, a, b, c) \
	expect_shown(j, pin, (const u16[]){ a, b, c }, __LINE__)

static void expect_shown(struct judge *j, unsigned int first, const u16 *levels, int line)
{
	for (unsigned int i = 0; i < 3; i++)
		KUNIT_EXPECT_EQ_MSG(j->test, shown(j, first + i), levels[i], "pin %u, line %d",
				    first + i, line);
}

static void fully_on_is_a_level_to_borrow(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	light(j, 0, 10);
	light(j, 1, 20);
	light(j, 2, 250);
	EXPECT_SHOWN(j, 0, 10, 20, ON);
}

static void an_led_keeps_its_generator(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	light(j, 0, 10);
	light(j, 1, 200);
	light(j, 2, 190);
	light(j, 0, 11);
	EXPECT_SHOWN(j, 0, 11, 200, 200);
}

static void requests_that_arrive_together_keep_their_order(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	judge_ask(j, (struct judge_entry){ .pins = BIT(2), .level = { 10 } });
	judge_ask(j, (struct judge_entry){ .pins = BIT(1), .level = { 200 } });
	light(j, 0, 190);
	EXPECT_SHOWN(j, 0, 200, 200, 10);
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

	light(j, 0, 16);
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

	light(j, 0, 100);
	light(j, 1, 200);
	color(j, 3, 3, 3);
	EXPECT_SHOWN(j, 3, 100, 100, 100);
}

/* Up and down between two levels, one step for each tick. */
static u8 triangle(unsigned int tick, int from, int to, int step)
{
	int steps = abs(to - from) / step, phase = tick % (2 * steps);

	return from + (to - from) * min(phase, 2 * steps - phase) / steps;
}

static void a_second_fade_leaves_the_first_alone(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	light(j, 0, 128);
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
	for (unsigned int start = 2; start < 512; start += start < 32 ? 1 : 48) {
		struct judge *j = judge_board(test, 0);

		light(j, 0, 128);
		for (unsigned int tick = 0; tick < start + 520; tick++) {
			u8 level = triangle(tick, 0, 255, 1);

			light(j, 1, level);
			if (tick == start)
				light(j, 2, 30);
			if (tick > start)
				EXPECT_SHOWN(j, 0, 128, level + (level == 255), 128);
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

	light(j, 0, 200);
	light(j, 1, 10);
	light(j, 2, 20);
	for (u8 level = 20; level < 100; level += 10) {
		light(j, 1, level);
		KUNIT_EXPECT_EQ(test, shown(j, 1), level);
	}
}

static const unsigned int beat_ms[] = { 70, 245, 70, 875 };

static void a_heartbeat_keeps_its_level(struct kunit *test)
{
	for (unsigned int start = 0; start < 8; start++) {
		struct judge *j = judge_board(test, 0);

		for (unsigned int i = 0; i < 40; i++) {
			light(j, 0, i % 2 ? 0 : 200);
			if (i == start) {
				light(j, 1, 10);
				light(j, 2, 20);
			}
			if (i > max(start, 1U))
				EXPECT_SHOWN(j, 0, i % 2 ? 0 : 200, 10, 10);
			judge_wait(j, beat_ms[i % 4]);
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
			light(j, 2, 10);
		if (i >= 8)
			EXPECT_SHOWN(j, 0, i % 2 ? 0 : 200, i % 2 ? 0 : 100, 100);
		judge_wait(j, beat_ms[i % 4]);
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
		if (tick >= 8)
			EXPECT_SHOWN(j, 0, first, second, ON);
		judge_wait(j, STEP_MS);
	}
}

/* A script writes each step to three LEDs in turn. None ever jumps to the fourth's level. */
static void leds_fade_together(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	light(j, 8, 128);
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

	light(j, 0, 40);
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

	light(j, 0, 40);
	light(j, 1, 200);
	for (u8 level = 10; level <= 40; level += 10)
		light(j, 2, level);
	light(j, 0, 50);
	EXPECT_SHOWN(j, 0, 50, 200, 50);
}

static void a_limit_makes_a_borrower_dark_once(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	judge_claim(j, BIT(2), 0, 35);
	light(j, 0, 184);
	for (unsigned int tick = 0; tick < 300; tick++) {
		u8 level = triangle(tick, 0, 250, 5);

		light(j, 1, level);
		if (tick == 4)
			light(j, 2, 35);
		if (tick >= 4)
			EXPECT_SHOWN(j, 0, 184, level, tick <= 7 ? level : 0);
		judge_wait(j, STEP_MS);
	}
}

/* Two RGB LEDs fade up in orange together. Then one goes on alone. */
static void twins_share_their_color(struct kunit *test)
{
	struct judge *j = judge_board(test, RGB);
	struct judge_entry orange = {};
	u16 kept[3];

	judge_claim(j, RGB << 3, 0, 255);
	for (int level = 5; level <= 200; level += 5) {
		orange = (struct judge_entry){ .level = { level, level * 5 / 9, level / 6 } };
		for (orange.pins = RGB; orange.pins <= RGB << 3; orange.pins <<= 3) {
			judge_request(j, orange);
			KUNIT_ASSERT_LE(test, abs((int)shown(j, 3) - level), 5);
			KUNIT_ASSERT_LE(test, abs((int)shown(j, 6) - level), 5);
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
		judge_request(j, (struct judge_entry){
			.pins = BIT(steps[i].pin), .level = { steps[i].level }
		});
	}

	return j;
}

/* Pin 1 last had its generator to itself at 7300 ms, so at 9700 it is too late. */
static void a_shared_generator_is_not_taken_back(struct kunit *test)
{
	static const struct step steps[] = {
		{ 300, 1, 60 }, { 1800, 3, 120 }, { 2100, 3, 60 }, { 3000, 2, 10 },
		{ 5500, 3, 255 }, { 7000, 3, 120 }, { 7300, 1, 120 }, { 8200, 1, 10 },
		{ 9700, 1, 200 },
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
		{ 0, 0, 100 }, { 0, 1, 90 }, { 0, 2, 10 }, { 50, 1, 100 }, { 50, 2, 0 },
		{ 100, 1, 110 }, { 150, 1, 120 }, { 200, 2, 10 },
	};

	EXPECT_SHOWN(play(test, steps, ARRAY_SIZE(steps)), 0, 100, 120, 100);
}

/* Pin 0 has had both generators. It must not go on to use them in turn. */
static void a_fade_reserves_one_generator(struct kunit *test)
{
	static const struct step steps[] = {
		{ 0, 0, 10 }, { 0, 1, 20 }, { 0, 2, 200 }, { 50, 0, 15 }, { 100, 0, 20 },
		{ 150, 1, 0 },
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

	light(j, 0, 10);
	light(j, 1, 20);
	judge_ask(j, (struct judge_entry){ .pins = BIT(0), .level = { 11 } });
	light(j, 1, 21);
	KUNIT_EXPECT_EQ(test, j->bytes, 5);
}

static void blink(struct judge *j, unsigned int pin, u32 ms)
{
	judge_request(j, (struct judge_entry){
		.pins = BIT(pin), .level = { 255 }, .on_ms = ms, .off_ms = ms
	});
}

/* Pin 1's new timing may be a passing one, so pin 2 waits afresh. */
static void a_swap_beside_a_level_waits_for_its_victim(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	light(j, 0, 100);
	blink(j, 1, 500);
	blink(j, 2, 125);
	judge_wait(j, 1500);
	blink(j, 1, 750);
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

	blink(j, 1, 13);
	blink(j, 2, 7);
	light(j, 0, 100);
	KUNIT_EXPECT_TRUE(test, judge_in_hardware(&j->pin[2]));
}

static u32 square(int x)
{
	return x * x;
}

/* The least error of any way to put three channels on four levels, within the rules. */
static u32 best_assignment(const u16 *want, const u16 *levels, u32 best)
{
	u32 bound = 0;

	for (unsigned int i = 0; i < 3; i++)
		bound += min(min(square(want[i] - levels[0]), square(want[i] - levels[1])),
			     min(square(want[i] - levels[2]), square(want[i] - levels[3])));

	for (unsigned int pick = 0; bound < best && pick < 64; pick++) {
		u16 got[] = { levels[pick & 3], levels[pick >> 2 & 3], levels[pick >> 4] };
		bool allowed = got[0] || got[1] || got[2];
		u32 error = 0;

		for (unsigned int a = 0; a < 3; a++) {
			error += square(want[a] - got[a]);
			for (unsigned int b = 0; b < 3; b++)
				allowed &= want[a] < want[b] || got[a] >= got[b];
		}
		if (allowed)
			best = min(best, error);
	}

	return best;
}

/* Over every level of each generator, unless a neighbour has @taken it for one. */
static u32 least_error(const u16 *want, const u8 *taken, u16 cap)
{
	u32 best = U32_MAX;

	for (u16 a = taken[0] ?: 1; a <= (taken[0] ?: 255); a++)
		for (u16 b = taken[1] ?: taken[0] ? 1 : a; b <= (taken[1] ?: 255); b++)
			best = best_assignment(want, (const u16[]){
				0, cap == ON ? ON : 0, a <= cap ? a : 0, b <= cap ? b : 0
			}, best);

	return best;
}

static void colors_have_the_least_error(struct kunit *test, unsigned int dimmed,
					unsigned int colors)
{
	static const u8 edges[] = { 0, 1, 2, 127, 128, 253, 254, 255 };
	struct judge *j = judge_board(test, RGB);
	struct rnd_state dice;

	prandom_seed_state(&dice, *(const enum pca95xx_model *)test->param_value * 3 + dimmed);

	while (colors--) {
		u8 bytes[12], neighbours[2] = {}, level[3];
		u16 want[3], cap = ON;
		u32 error = 0, least;

		prandom_bytes_state(&dice, bytes, sizeof(bytes));
		judge_init(j, test, *(const enum pca95xx_model *)test->param_value, NULL);
		if (bytes[6] < 40)
			cap = 1 + bytes[7] % 254;
		judge_claim(j, RGB, bytes[8] < 64 ? RGB : 0, min_t(u16, cap, 255));
		judge_ask(j, (struct judge_entry){ .pins = RGB });

		for (unsigned int i = 0; i < dimmed; i++) {
			neighbours[i] = 1 + (neighbours[0] + bytes[9 + i] % 253) % 254;
			judge_claim(j, BIT(i), j->inverted ? BIT(i) : 0, 255);
			light(j, i, neighbours[i]);
		}

		for (unsigned int i = 0; i < 3; i++) {
			level[i] = bytes[3 + i] < 48 ? edges[bytes[i] % 8] : bytes[i];
			want[i] = min_t(u16, level[i] + (level[i] == 255), cap);
		}
		color(j, level[0], level[1], level[2]);

		for (unsigned int i = 0; i < 3; i++)
			error += square(want[i] - shown(j, 3 + i));
		least = want[0] | want[1] | want[2] ? least_error(want, neighbours, cap) : 0;
		if (least == U32_MAX)
			least = square(want[0]) + square(want[1]) + square(want[2]);

		KUNIT_ASSERT_EQ_MSG(test, error, least, "%u %u %u of %u, beside %u and %u", want[0],
				    want[1], want[2], cap, neighbours[0], neighbours[1]);
		cond_resched();
	}
}

static void least_error_alone(struct kunit *test)
{
	colors_have_the_least_error(test, 0, 150);
}

static void least_error_beside_one(struct kunit *test)
{
	colors_have_the_least_error(test, 1, 1500);
}

static void least_error_beside_two(struct kunit *test)
{
	colors_have_the_least_error(test, 2, 1500);
}

static struct kunit_case levels_cases[] = {
	KUNIT_CASE_PARAM(fully_on_is_a_level_to_borrow, family_gen_params),
	KUNIT_CASE_PARAM(an_led_keeps_its_generator, family_gen_params),
	KUNIT_CASE_PARAM(requests_that_arrive_together_keep_their_order, family_gen_params),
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
	KUNIT_CASE_PARAM(a_limit_makes_a_borrower_dark_once, family_gen_params),
	KUNIT_CASE_PARAM(twins_share_their_color, family_gen_params),
	KUNIT_CASE_PARAM(a_shared_generator_is_not_taken_back, family_gen_params),
	KUNIT_CASE_PARAM(one_level_never_takes_both_generators, family_gen_params),
	KUNIT_CASE_PARAM(the_first_to_leave_keeps_its_claim, family_gen_params),
	KUNIT_CASE_PARAM(a_fade_reserves_one_generator, family_gen_params),
	KUNIT_CASE_PARAM(two_levels_change_in_one_write, family_gen_params),
	KUNIT_CASE_PARAM(a_swap_beside_a_level_waits_for_its_victim, family_gen_params),
	KUNIT_CASE(a_level_slows_the_slower_of_two_quick_blinks),
	KUNIT_CASE_PARAM(least_error_alone, family_gen_params),
	KUNIT_CASE_PARAM(least_error_beside_one, family_gen_params),
	KUNIT_CASE_PARAM(least_error_beside_two, family_gen_params),
	{ }
};

static struct kunit_suite levels_suite = { .name = "pca95xx-levels", .test_cases = levels_cases };

kunit_test_suite(levels_suite);

MODULE_DESCRIPTION("KUnit tests for leds-pca95xx's levels and colors");
MODULE_LICENSE("GPL");
PCA95XX_IMPORT_FOR_KUNIT;
