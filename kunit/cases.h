/* SPDX-License-Identifier: GPL-2.0-only */
/* The words in which the suites put their cases before the judge. */
#ifndef PCA95XX_CASES_H
#define PCA95XX_CASES_H

#include "judge/judge.h"

#define RGB	0x38	/* pins 3 to 5, which straddle two registers */
#define ON	256
#define STEP_MS	50

/* The test's part, fresh from reset: an LED for each pin, or one for all of @color. */
static inline struct judge *judge_board(struct kunit *test, unsigned long color)
{
	struct judge *j = kunit_kzalloc(test, sizeof(*j), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, j);
	judge_init(j, test, *(const enum pca95xx_model *)test->param_value, NULL);
	for (unsigned int pin = 0; pin < j->part->pins; pin++)
		judge_claim(j, color & BIT(pin) ? color : BIT(pin), 0, 255);

	return j;
}

/* These return the bytes that the request cost. */
static inline unsigned int request(struct judge *j, struct judge_entry entry)
{
	judge_ask(j, entry);
	judge_sync(j);

	return j->bytes;
}

static inline unsigned int light(struct judge *j, unsigned int pin, u8 level)
{
	return request(j, (struct judge_entry){ .pins = BIT(pin), .level = { level } });
}

static inline unsigned int color(struct judge *j, u8 red, u8 green, u8 blue)
{
	return request(j, (struct judge_entry){ .pins = RGB, .level = { red, green, blue } });
}

static inline unsigned int blink(struct judge *j, unsigned int pin, u32 on_ms, u32 off_ms)
{
	return request(j, (struct judge_entry){
		.pins = BIT(pin), .level = { 255 }, .on_ms = on_ms, .off_ms = off_ms
	});
}

static inline unsigned int dim(struct judge *j, u8 percent)
{
	judge_panel(j, percent, j->panel.in_step);
	judge_sync(j);

	return j->bytes;
}

/* Wait for things to settle: first the levels, and then the blinks. */
static inline void judge_settle(struct judge *j)
{
	judge_wait(j, j->calm ? 2000 : 4000);
	judge_blinks_settled(j);
}

/* Light an LED, and wait until the level is its own. */
static inline void hold(struct judge *j, unsigned int pin, u8 level)
{
	light(j, pin, level);
	judge_wait(j, 100);
}

/* The times that a heartbeat is lit and dark for, in turn. */
static inline unsigned int beat_ms(unsigned int step)
{
	return step % 2 ? (step % 4 == 1 ? 245 : 875) : 70;
}

/* Up and down between two levels, one step for each tick. */
static inline u8 triangle(unsigned int tick, int from, int to, int step)
{
	int steps = abs(to - from) / step, phase = tick % (2 * steps);

	return from + (to - from) * min(phase, 2 * steps - phase) / steps;
}

static inline unsigned int shown(const struct judge *j, unsigned int pin)
{
	return j->pin[pin].shape.lit;
}

/* What the pins from @first on show, in 256ths. */
#define EXPECT_SHOWN(j, first, ...) \
	expect_shown(j, __LINE__, first, (const int[]){ __VA_ARGS__, -1 })

static inline void expect_shown(struct judge *j, int line, unsigned int pin, const int *levels)
{
	for (; *levels >= 0; levels++, pin++)
		KUNIT_ASSERT_EQ_MSG(j->test, shown(j, pin), *levels, "line %d, pin %u, at %llu ms",
				    line, pin, div_u64(j->now, JUDGE_MS));
}

#endif
