// SPDX-License-Identifier: GPL-2.0-only
/* Random colors, against brute force over every pair of levels. */

#include "cases.h"

static const enum pca95xx_model families[] = { PCA9552, PCA9532 };
KUNIT_ARRAY_PARAM(family, families, model_name);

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
	u64 dice = *(const enum pca95xx_model *)test->param_value * 3 + dimmed;

	while (colors--) {
		u8 bytes[12], neighbours[2] = {}, level[3];
		u16 want[3], cap = ON;
		u32 error = 0, least;

		for (unsigned int i = 0; i < sizeof(bytes); i++)
			bytes[i] = roll(&dice, 256);
		judge_init(j, test, *(const enum pca95xx_model *)test->param_value, NULL);
		/* Beside two levels, a limit might leave it dark, and so outrank them. */
		if (bytes[6] < 40 && dimmed < 2)
			cap = 1 + bytes[7] % 254;
		judge_claim(j, RGB, bytes[8] < 64 ? RGB : 0, min_t(u16, cap, 255));
		judge_ask(j, (struct judge_entry){ .pins = RGB });

		for (unsigned int i = 0; i < dimmed; i++) {
			neighbours[i] = 1 + (neighbours[0] + bytes[9 + i] % 253) % 254;
			judge_claim(j, BIT(i), j->inverted ? BIT(i) : 0, 255);
			hold(j, i, neighbours[i]);
		}

		for (unsigned int i = 0; i < 3; i++) {
			level[i] = bytes[3 + i] < 48 ? edges[bytes[i] % 8] : bytes[i];
			want[i] = min_t(u16, level[i] + (level[i] == 255), cap);
		}
		color(j, level[0], level[1], level[2]);

		for (unsigned int i = 0; i < 3; i++)
			error += square(want[i] - shown(j, 3 + i));
		least = want[0] | want[1] | want[2] ? least_error(want, neighbours, cap) : 0;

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

static struct kunit_case colors_cases[] = {
	KUNIT_CASE_PARAM(least_error_alone, family_gen_params),
	KUNIT_CASE_PARAM(least_error_beside_one, family_gen_params),
	KUNIT_CASE_PARAM(least_error_beside_two, family_gen_params),
	{ }
};

static struct kunit_suite colors_suite = { .name = "pca95xx-colors", .test_cases = colors_cases };

kunit_test_suite(colors_suite);

MODULE_DESCRIPTION("KUnit tests for leds-pca95xx's colors");
MODULE_LICENSE("GPL");
PCA95XX_IMPORT_FOR_KUNIT;
