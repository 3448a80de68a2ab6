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

/* verdict.c words them: the promises of the wire, the six of levels, and those of blinks. */
enum judge_promise {
	JUDGE_DEADLINE, JUDGE_SPARE, JUDGE_BYSTANDER, JUDGE_NO_FLASH, JUDGE_ONE_WRITE,
	JUDGE_REPORTED, JUDGE_REBOOT,
	JUDGE_LIMIT, JUDGE_BLANK_LIMIT, JUDGE_LIT, JUDGE_EXEMPT, JUDGE_FULL, JUDGE_KEEPS,
	JUDGE_STAYS, JUDGE_NO_FADE, JUDGE_WAITS, JUDGE_STILL, JUDGE_NEWCOMERS, JUDGE_LEAST,
	JUDGE_FINAL, JUDGE_TWO_LEVELS, JUDGE_OFF_AND_ON, JUDGE_ORDER,
	JUDGE_TIMES, JUDGE_EDGES, JUDGE_STARTS_LIT, JUDGE_IN_PHASE, JUDGE_IN_STEP, JUDGE_SHARED,
	JUDGE_TAKES_FREE, JUDGE_FEWEST_EDGES, JUDGE_PROMISES
};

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
	unsigned int steps;		/* how many of them in a row */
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
	/* judge_init() leaves these counts. */
	u32 kept[JUDGE_PROMISES], crowded[JUDGE_PROMISES], excused[JUDGE_PROMISES];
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
	unsigned long owners, was_owners; /* those with a generator that may be their own */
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
void judge_blinks_settled(struct judge *j);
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

/* The rest is for the judge's own files. */

/* Use these only where the promise applies, or the counts mean nothing. */
void judge_count(struct judge *j, enum judge_promise promise, unsigned int pin, int verdict);
#define judge_that(j, promise, pin, holds)	judge_unless(j, promise, pin, holds, false)
#define judge_unless(j, promise, pin, holds, excuse) \
	judge_count(j, promise, pin, (holds) ? 1 : (excuse) ? 0 : -1)

/* What another picture would have to do, as sets of pins. It may never put an LED out. */
struct judge_trial {
	unsigned long better;	/* these have less error, taken together */
	unsigned long exact;	/* these have none */
	unsigned long spared;	/* none of these LEDs has more */
	unsigned long staying;	/* the levels of these are still there */
};

bool judge_could_be(const struct judge *j, struct judge_trial trial);
void judge_write(struct judge *j);
void judge_levels(struct judge *j);
void judge_levels_at_rest(struct judge *j);
void judge_blinks(struct judge *j);
u32 judge_wave(const struct judge *j, unsigned int pin);

/* This declares @pin. It is two loops, so "break" will not do. */
#define judge_once(pin, value)	for (unsigned int pin = (value), again = 1; again; again = 0)
#define for_each_pin(pin, pins) \
	for (unsigned long left = (pins); left; left &= left - 1) \
		judge_once(pin, __ffs(left))

/* The pins of the LEDs that have a pin "p" for which a condition holds. */
#define judge_leds(j, condition) ({							\
	const struct judge *of = (j);							\
	unsigned long found = 0;							\
											\
	for (const struct judge_pin *p = of->pin; p < of->pin + of->part->pins; p++)	\
		found |= (condition) ? p->led : 0;					\
	found & of->leds;								\
})

/* The colors with channels of both polarities. */
static inline unsigned long judge_mixed(const struct judge *j)
{
	return judge_leds(j, p->led & j->inverted && p->led & ~j->inverted);
}

static inline bool judge_within(const struct judge *j, u64 when, u64 span)
{
	return when && j->now - when < span;
}

static inline unsigned long judge_asked(const struct judge *j, u64 span)
{
	return judge_leds(j, judge_within(j, p->asked_at, span));
}

static inline bool judge_brightest(const struct judge *j, unsigned int pin)
{
	return !(judge_leds(j, p->want > j->pin[pin].want) & BIT(pin));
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

/* The different waves that generators are needed for. Counting stops at three. */
struct judge_needs {
	unsigned int count;
	u32 wave[3];
};

static inline bool judge_has(const struct judge_needs *needs, u32 wave)
{
	return wave == needs->wave[0] || wave == needs->wave[1];
}

static inline void judge_need(struct judge_needs *needs, u32 wave)
{
	if (judge_dim(wave) && needs->count < 3 && !judge_has(needs, wave))
		needs->wave[needs->count++] = wave;
}

/* Those of the spare pins, of the levels that the LEDs in @shown have, and of those @wanted. */
static inline struct judge_needs judge_needs(const struct judge *j, unsigned long shown,
					     unsigned long wanted)
{
	struct judge_needs needs = {};

	for_each_pin(pin, GENMASK(j->part->pins - 1, 0) & ~j->leds)
		judge_need(&needs, j->pin[pin].blink.wave ?: j->pin[pin].lit);
	for_each_pin(pin, shown)
		judge_need(&needs, judge_flip(j, pin, j->pin[pin].level));
	for_each_pin(pin, wanted)
		judge_need(&needs, judge_flip(j, pin, j->pin[pin].want));

	return needs;
}

#endif
