/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Runs the planner against a simulated chip, and holds every pin to the promised
 * behaviour after every byte. It keeps its own record of what was asked, and
 * sees what a user can: the pins, and the level that is reported for each. It
 * does not work out what a pin should show: it checks properties, which any
 * right planner would have.
 *
 * judge.c calls levels.c, blinks.c and twin.c, and all four call verdict.c.
 */
#ifndef PCA95XX_JUDGE_H
#define PCA95XX_JUDGE_H

#include "../helpers.h"

#define JUDGE_LOG	32
#define JUDGE_MS	1000000ULL
#define JUDGE_SETTLE_MS	2000
#define JUDGE_SETTLE	(JUDGE_SETTLE_MS * JUDGE_MS)

/* The pins of the LEDs that may take a generator back, and until when. */
struct judge_debt {
	u64 until;
	u16 to;
};

/**
 * struct judge_pin - the record of one pin; levels and shapes are those of its light
 * @led: all the pins of its LED
 * @lit: the level asked for, in 256ths
 * @was_lit: the same, at the last sync
 * @last_dim: the last dim one
 * @cap: the highest allowed
 * @level: the level that it has while lit
 * @was_level: the same, at the last sync
 * @gave_level: the same, before @gave_at
 * @sharers: the pins of other LEDs that are exact on the generator that dims it
 * @blink: the timing that the user was told
 * @shape: what it shows
 * @was: what it showed after the last sync
 * @blink_at: when it was given @blink
 * @emulated_at: since when it has been emulated with this timing, or 0
 * @edge_at: its last edge since then, or 0
 * @left_at: when its LED last left a dim level
 * @moved_at: when its LED last changed while moving
 * @faded_at: when that was to another dim level
 * @gave_at: when its LED last let go of a generator that may have been its own
 * @away_at: when that was not just to set its next level
 * @owned_at: when it last had one to itself beyond doubt
 * @debt: who gave up a generator just before it became exact
 * @own_debt: the same, for the one that it had to itself
 */
struct judge_pin {
	u16 led, lit, was_lit, last_dim, cap, level, was_level, gave_level, sharers;
	struct pca95xx_timing blink;
	struct sim_shape shape, was;
	u64 blink_at, emulated_at, edge_at;
	u64 left_at, moved_at, faded_at, gave_at, away_at, owned_at;
	struct judge_debt debt, own_debt;
};

/**
 * struct judge_census - sets of pins; each has all the pins of an LED, or none
 * @dim: they wish for a dim level
 * @moving: as the manual defines it
 * @fading: likewise
 * @gave: they have let go of a generator in the last 2 s
 * @away: and not just to set its next level
 * @changed: they have been asked for a new level in this sync
 * @served: they wish for a dim level, and have asked for or been given a new one in this sync
 */
struct judge_census {
	unsigned long dim, moving, fading, gave, away, changed, served;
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
 * @twin: a second one for night mode, or NULL
 * @bursts: whether a write may hold several registers
 * @now: the time, in nanoseconds; requests come at whole milliseconds
 * @seed: for the report
 * @leds: the pins of LEDs
 * @group: those of multicolor LEDs
 * @inverted: those that are active-high
 * @asked: those whose LED has been asked for something new since the last sync
 * @exact: those whose LED shows just what was asked
 * @borrowed: those whose LED does not, or has been moving ever since
 * @alone: the plain LEDs that have a generator to themselves
 * @census: the last that was judged
 * @bytes: on the wire so far
 * @writes: likewise
 * @logged: the number of requests
 * @log: the last of them, for the report
 * @pin: the judge's record; it comes last, so that a copy can leave out unused pins
 */
struct judge {
	struct kunit *test;
	const struct pca95xx_part *part;
	struct pca95xx_wishes wishes;
	struct pca95xx_plan plan;
	struct sim_chip chip;
	struct judge_twin *twin;
	bool bursts;
	u64 now;
	u32 seed;

	unsigned long leds, group, inverted, asked, exact, borrowed, alone;
	struct judge_census census;
	unsigned int bytes, writes, logged;
	struct judge_entry log[JUDGE_LOG];
	struct judge_pin pin[SIM_PINS];
};

void judge_init(struct judge *j, struct kunit *test, enum pca95xx_model model, const u8 *regs);
void judge_claim(struct judge *j, unsigned long pins, unsigned long inverted, u8 max_level);
struct judge *judge_board(struct kunit *test, unsigned long group);
void judge_ask(struct judge *j, struct judge_entry entry);
void judge_sync(struct judge *j);
unsigned int judge_request(struct judge *j, struct judge_entry entry);
void judge_wait(struct judge *j, unsigned int ms);
void judge_settle(struct judge *j);
void judge_start_counting(void);
void judge_report_counts(struct kunit *test, bool all);

/* For judge.c. */
void judge_levels(struct judge *j);
void judge_levels_stand(struct judge *j);
void judge_blinks(struct judge *j);
void judge_blinks_settled(struct judge *j);

static inline bool judge_recent(const struct judge *j, u64 when)
{
	return when && j->now - when < JUDGE_SETTLE;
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

static inline struct sim_shape judge_look(const struct judge *j, const struct sim_chip *chip,
					  unsigned int pin)
{
	struct sim_shape shape = sim_chip_shape(chip, pin);

	shape.lit = judge_flip(j, pin, shape.lit);

	return shape;
}

/* How many generators dim levels and spare pins take, as @asked or as they are; up to 3. */
static inline unsigned int judge_fixed_waves(const struct judge *j, bool asked)
{
	unsigned int count = 0;
	u32 seen[3] = {};

	for (unsigned int pin = 0; count < 3 && pin < j->part->pins; pin++) {
		unsigned int level = asked ? j->pin[pin].lit : j->pin[pin].level;
		u32 wave = j->leds & BIT(pin) ? 0 : j->pin[pin].blink.wave;

		if (judge_dim(level))
			wave = judge_flip(j, pin, level);
		if (wave && wave != seen[0] && wave != seen[1])
			seen[count++] = wave;
	}

	return count;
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
