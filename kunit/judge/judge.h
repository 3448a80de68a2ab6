/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Runs the planner against a simulated chip, and holds every pin to the promises
 * of sharing.rst. It knows what a viewer can: what was asked and when, what the
 * pins have shown, and the level that is reported for each. It never works out
 * what a pin should show. It looks for a better picture, by brute force.
 *
 * judge.c calls wire.c, levels.c and blinks.c; those call search.c and verdict.c.
 */
#ifndef PCA95XX_JUDGE_H
#define PCA95XX_JUDGE_H

#include "../helpers.h"

#define JUDGE_LOG	32
#define JUDGE_MS	1000000ULL
#define JUDGE_AT_ONCE	(100 * JUDGE_MS)
#define JUDGE_REST	(2000 * JUDGE_MS)

/* Levels are in 256ths, and they and the shapes are those of the light. A time of 0 is never. */
struct judge_pin {
	u16 led;			/* all the pins of its LED */
	u16 lit, cap;			/* what was asked, and its max-brightness */
	u16 want, ceiling;		/* the same, after the night's share */
	u16 level;			/* what it has while lit */
	u16 was_want, was_level;	/* at the last sync */
	struct sim_shape shape, was;	/* what it shows, and did then */
	struct pca95xx_timing blink;	/* as the user was told */
	u64 blink_at;			/* when it was given that */
	u64 emulated_at, edge_at;	/* since when it is emulated, and its last edge */

	/* These are the same for all the pins of an LED. */
	u64 asked_at;			/* its last request for a new level */
	u64 exact_at;			/* since when it shows the dim level that it wants */
	u64 own_since, own_until;	/* its use of a generator, with gaps of less than 2 s */
	u64 left_at;			/* when a request took it off a level that it had alone */
	u64 followed_at, followed;	/* when it last went along with a step, and whose */
	unsigned int jumps;		/* its changes while just one neighbour has been busy */
};

/* A request to an LED of one pin or of three. In the log, no pins stand for the panel. */
struct judge_entry {
	u32 at_ms, on_ms, off_ms;
	u16 pins;
	u8 level[3];
	bool keep_blink;
};

/* One chip on trial. Times are in nanoseconds, and requests come at whole milliseconds. */
struct judge {
	u32 kept[32], crowded[32], excused[32];	/* by promise; judge_init() leaves these */
	struct kunit *test;
	const struct pca95xx_part *part;
	struct pca95xx_wishes wishes;
	struct pca95xx_plan plan;
	struct sim_chip chip;
	bool bursts;			/* a write may hold several registers */
	u64 now;

	struct pca95xx_panel panel, was_panel;
	unsigned long leds, colors, inverted;
	unsigned long asked;		/* the LEDs with a new request since the last sync */
	unsigned long busy;		/* the last LEDs that were asked for a level */
	u64 busy_at;			/* when that was, or the night's share changed */
	unsigned long owners;		/* those that had a generator after the last sync */
	unsigned long movers;		/* those that had a generator when they were asked */
	bool turned;			/* the panel has changed since the last sync */
	bool crowds;			/* see judge_count() */
	bool calm;			/* the picture has been judged as final */

	unsigned int bytes, writes;	/* on the wire, since the last request */
	unsigned int seed, logged;	/* for the report */
	struct judge_entry log[JUDGE_LOG];
	struct judge_pin pin[SIM_PINS];
};

void judge_init(struct judge *j, struct kunit *test, enum pca95xx_model model, const u8 *regs);
void judge_claim(struct judge *j, unsigned long pins, unsigned long inverted, u8 max_level);
void judge_ask(struct judge *j, struct judge_entry entry);
void judge_panel(struct judge *j, u8 percent, bool in_step);
void judge_sync(struct judge *j);
void judge_wait(struct judge *j, unsigned int ms);
void judge_settle(struct judge *j);
void judge_reboot(struct judge *j, unsigned long retained, unsigned long kept);
void judge_report_counts(const struct judge *j);

static inline bool judge_dim(unsigned int lit)
{
	return lit % 256;
}

static inline bool judge_in_hardware(const struct judge_pin *p)
{
	return p->blink.on_ms && p->level == 256 && p->shape.ticks;
}

#endif
