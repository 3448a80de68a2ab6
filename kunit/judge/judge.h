/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Runs the planner against a simulated chip, and holds every pin to the promised
 * behaviour after every byte. It keeps its own record of what was asked, and
 * looks at the pins, never at the plan. It does not work out what a pin should
 * show: it checks properties, which any right planner would have.
 */
#ifndef PCA95XX_JUDGE_H
#define PCA95XX_JUDGE_H

#include "../helpers.h"

#define JUDGE_LOG	32
#define JUDGE_MS	1000000ULL
#define JUDGE_SETTLE_MS	2000
#define JUDGE_SETTLE	(JUDGE_SETTLE_MS * JUDGE_MS)

/**
 * struct judge_pin - the record of one pin; levels and shapes are those of its light
 * @led: all the pins of its LED
 * @lit: the level asked for, in 256ths
 * @was_lit: the same, at the last sync
 * @cap: the highest allowed
 * @came_after: the other pins whose dim levels changed around the time it became exact
 * @borrowed: it has been inexact, and its LED has not stood still since
 * @blink: the timing that the user was told
 * @shape: what it shows
 * @was: what it showed after the last sync
 * @blink_at: when it was given @blink
 * @emulated_at: since when it has been emulated with this timing, or 0
 * @edge_at: its last edge since then, or 0
 * @stirred_at: when its LED last came to a dim level, left one, or changed while moving
 * @left_at: when its LED last left a dim level
 * @moving_until: when its LED stops being a moving one
 * @exact_at: since when its LED has been seen to be exact, or 0
 * @owned_at: when it last had a generator to itself beyond dispute
 */
struct judge_pin {
	u16 led, lit, was_lit, cap, came_after;
	bool borrowed;
	struct pca95xx_timing blink;
	struct sim_shape shape, was;
	u64 blink_at, emulated_at, edge_at;
	u64 stirred_at, left_at, moving_until, exact_at, owned_at;
};

/* A request to an LED of one pin or of three. The judge fills in @at_ms. */
struct judge_entry {
	u32 at_ms, on_ms, off_ms;
	u16 pins;
	u8 level[3];
	bool keep_blink;
};

/**
 * struct judge - one chip on trial
 * @test: the test
 * @part: the chip's kind
 * @wishes: the driver's record
 * @plan: and its plan
 * @chip: the chip
 * @bursts: whether a write may hold several registers
 * @now: the time, in nanoseconds; requests come at whole milliseconds
 * @seed: for the report
 * @pin: the judge's record
 * @leds: the pins of LEDs
 * @group: those of multicolor LEDs
 * @inverted: those that are active-high
 * @asked: those whose LED has been asked for something new since the last sync
 * @bytes: on the wire so far
 * @writes: likewise
 * @logged: the number of requests
 * @log: the last of them, for the report
 */
struct judge {
	struct kunit *test;
	const struct pca95xx_part *part;
	struct pca95xx_wishes wishes;
	struct pca95xx_plan plan;
	struct sim_chip chip;
	bool bursts;
	u64 now;
	u32 seed;

	struct judge_pin pin[SIM_PINS];
	unsigned long leds, group, inverted, asked;
	unsigned int bytes, writes, logged;
	struct judge_entry log[JUDGE_LOG];
};

void judge_init(struct judge *j, struct kunit *test, enum pca95xx_model model, const u8 *regs);
void judge_claim(struct judge *j, unsigned long pins, unsigned long inverted, u8 max_level);
struct judge *judge_board(struct kunit *test, unsigned long group);
void judge_ask(struct judge *j, struct judge_entry entry);
void judge_sync(struct judge *j);
unsigned int judge_request(struct judge *j, struct judge_entry entry);
void judge_wait(struct judge *j, unsigned int ms);
void judge_settle(struct judge *j);

/* Between the judge's own files. */
void judge_fail(struct judge *j, unsigned int pin, const char *promise);
void judge_levels(struct judge *j);
void judge_levels_stand(struct judge *j);
unsigned int judge_waves_wished(const struct judge *j);
void judge_blinks(struct judge *j);

static inline void judge_that(struct judge *j, bool kept, unsigned int pin, const char *promise)
{
	if (!kept)
		judge_fail(j, pin, promise);
}

static inline bool judge_dim(unsigned int lit)
{
	return lit % 256;
}

/* From how long a pin sinks to how long its LED is lit, or back. */
static inline unsigned int judge_flip(const struct judge *j, unsigned int pin, unsigned int lit)
{
	return j->inverted & BIT(pin) ? 256 - lit : lit;
}

static inline bool judge_in_hardware(const struct judge_pin *p)
{
	return p->blink.on_ms && p->lit == 256 && p->shape.ticks;
}

static inline bool judge_same_blink(const struct judge_pin *p, const struct pca95xx_timing *blink)
{
	return !memcmp(&p->blink, blink, sizeof(*blink));
}

#endif
