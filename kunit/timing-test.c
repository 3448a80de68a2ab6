// SPDX-License-Identifier: GPL-2.0-only
/*
 * Levels and times, against the datasheets' formula: a period is (PSC + 1) / clock.
 */

#include "helpers.h"

static const struct clock {
	enum pca95xx_model model;
	u32 hz;
} clocks[] = { { PCA9551, 38 }, { PCA9552, 44 }, { PCA9533, 152 } };

static void clock_name(const struct clock *clock, char *name)
{
	part_name(&pca95xx_parts[clock->model], name);
}

KUNIT_ARRAY_PARAM(clock, clocks, clock_name);

static struct pca95xx_timing fit(const struct clock *clock, u32 on_ms, u32 off_ms)
{
	return pca95xx_fit_timing(pca95xx_nominal_base_ns(&pca95xx_parts[clock->model]), on_ms,
				  off_ms);
}

/* A time in units of 1 / (256 * clock) ms, in which the generators' times are whole. */
static s64 units(const struct clock *clock, u32 ms)
{
	return (s64)ms * 256 * clock->hz;
}

/* The worse of a setting's two errors, in parts per million; a million if above an eighth. */
static u32 error_ppm(const struct clock *clock, u32 ticks, u32 lit, u32 on_ms, u32 off_ms)
{
	s64 on = units(clock, on_ms), off = units(clock, off_ms);
	u64 on_error = abs(1000 * ticks * lit - on);
	u64 off_error = abs(1000 * ticks * (256 - lit) - off);

	if (on_error > on / 8 || off_error > off / 8)
		return 1000000;

	return max(div64_u64(on_error * 1000000, on), div64_u64(off_error * 1000000, off));
}

static void expect_fit(struct kunit *test, u32 on_ms, u32 off_ms, u32 best_ppm)
{
	const struct clock *clock = test->param_value;
	struct pca95xx_timing got = fit(clock, on_ms, off_ms);
	u32 ticks = PCA95XX_WAVE_PSC(got.wave) + 1, lit = PCA95XX_WAVE_DUTY(got.wave);

	if (!got.wave) {
		KUNIT_ASSERT_GE_MSG(test, best_ppm, 100000 - 1, "%u/%u", on_ms, off_ms);
		KUNIT_ASSERT_EQ(test, got.on_ms, max(on_ms, 20U));
		KUNIT_ASSERT_EQ(test, got.off_ms, max(off_ms, 20U));
		return;
	}

	KUNIT_ASSERT_LE_MSG(test, error_ppm(clock, ticks, lit, on_ms, off_ms),
			    min(best_ppm + 1, 100000U), "%u/%u", on_ms, off_ms);
	KUNIT_ASSERT_LE(test, abs(units(clock, got.on_ms) - 1000 * ticks * lit),
			units(clock, 1) / 2);
	KUNIT_ASSERT_LE(test, abs(units(clock, got.off_ms) - 1000 * ticks * (256 - lit)),
			units(clock, 1) / 2);
}

/* From 1 ms to beyond the longest period, beside a search through all 65,280 settings. */
static void closest_of_all_settings(struct kunit *test)
{
	for (u32 on = 1; on < 9000; on = on * 7 / 4 + 1) {
		for (u32 off = 1; off < 9000; off = off * 15 / 8 + 1) {
			u32 best = U32_MAX;

			for (u32 ticks = 1; ticks <= 256; ticks++)
				for (u32 lit = 1; lit < 256; lit++)
					best = min(best, error_ppm(test->param_value, ticks, lit,
								   on, off));
			expect_fit(test, on, off, best);
			cond_resched();
		}
	}
}

/* Every prescaler and every duty is reached, by asking for its own times. */
static void whole_range(struct kunit *test)
{
	const struct clock *clock = test->param_value;

	for (u32 ticks = 1; ticks <= 256; ticks++) {
		for (u32 lit = 1 + ticks % 16; lit < 256; lit += 16) {
			u32 on = DIV_ROUND_CLOSEST(1000 * ticks * lit, 256 * clock->hz);
			u32 off = DIV_ROUND_CLOSEST(1000 * ticks * (256 - lit), 256 * clock->hz);
			u32 own = error_ppm(clock, ticks, lit, on ?: 1, off ?: 1);

			expect_fit(test, on ?: 1, off ?: 1, own);
		}
	}
}

static void extremes_are_emulated(struct kunit *test)
{
	static const u32 times[] = { 1, 500, 1 << 16, INT_MAX, 1U << 31, U32_MAX - 1, U32_MAX };

	for (unsigned int i = 0; i < ARRAY_SIZE(times); i++) {
		for (unsigned int j = 2; j < ARRAY_SIZE(times); j++) {
			expect_fit(test, times[i], times[j], U32_MAX);
			expect_fit(test, times[j], times[i], U32_MAX);
		}
	}
}

static void every_level(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, pca95xx_level_to_duty(0), 0);
	KUNIT_EXPECT_EQ(test, pca95xx_level_to_duty(255), 256);

	for (int level = 0; level <= 255; level++) {
		int duty = pca95xx_level_to_duty(level);

		/* duty / 256 is within 1 / 256 of level / 255. */
		KUNIT_EXPECT_LE(test, abs(duty * 255 - level * 256), 255);
		KUNIT_EXPECT_EQ(test, pca95xx_is_dim(duty), level && level < 255);
		KUNIT_EXPECT_EQ(test, pca95xx_duty_to_level(duty), level);
	}
}

static void late_workers_cause_no_drift(struct kunit *test)
{
	struct pca95xx_timing blink = { 30, 7001 };
	u64 start = 123456789, now = start, edge;
	u64 epoch = pca95xx_emulated_epoch(0, &blink, 0, start);

	for (unsigned int i = 0; i < 20000; i++) {
		KUNIT_ASSERT_EQ(test, pca95xx_emulated_lit(0, &blink, epoch, now, &edge), !(i % 2));
		now = edge + i * 997;
	}
	KUNIT_EXPECT_EQ(test, edge, start + 10000ULL * 7031 * NSEC_PER_MSEC);
}

static void longest_blink(struct kunit *test)
{
	struct pca95xx_timing blink = { U32_MAX, U32_MAX };
	u64 edge;

	KUNIT_EXPECT_TRUE(test, pca95xx_emulated_lit(0, &blink, 5, 6, &edge));
	KUNIT_EXPECT_EQ(test, edge, 4294967295000005ULL);
	KUNIT_EXPECT_FALSE(test, pca95xx_emulated_lit(0, &blink, 5, edge, &edge));
	KUNIT_EXPECT_EQ(test, edge, 8589934590000005ULL);
}

static struct kunit_case timing_cases[] = {
	KUNIT_CASE_PARAM(closest_of_all_settings, clock_gen_params),
	KUNIT_CASE_PARAM(whole_range, clock_gen_params),
	KUNIT_CASE_PARAM(extremes_are_emulated, clock_gen_params),
	KUNIT_CASE(every_level),
	KUNIT_CASE(late_workers_cause_no_drift),
	KUNIT_CASE(longest_blink),
	{ }
};

static struct kunit_suite timing_suite = { .name = "pca95xx-timing", .test_cases = timing_cases };

kunit_test_suite(timing_suite);

MODULE_DESCRIPTION("KUnit tests for leds-pca95xx's timings");
MODULE_LICENSE("GPL");
PCA95XX_IMPORT_FOR_KUNIT;
