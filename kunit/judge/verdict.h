/* SPDX-License-Identifier: GPL-2.0-only */
/* The promises, and what the judge's own files have in common. */
#ifndef PCA95XX_VERDICT_H
#define PCA95XX_VERDICT_H

#include "judge.h"

/* verdict.c words them: the promises of the wire, the six of levels, and those of blinks. */
enum judge_promise {
	JUDGE_DEADLINE, JUDGE_SPARE, JUDGE_BYSTANDER, JUDGE_NO_FLASH, JUDGE_ONE_WRITE,
	JUDGE_REPORTED, JUDGE_REBOOT,
	JUDGE_LIMIT, JUDGE_BLANK_LIMIT, JUDGE_LIT, JUDGE_EXEMPT, JUDGE_FULL, JUDGE_KEEPS,
	JUDGE_STAYS, JUDGE_NO_FADE, JUDGE_WAITS, JUDGE_STILL, JUDGE_NEWCOMERS, JUDGE_LEAST,
	JUDGE_FINAL, JUDGE_TWO_LEVELS, JUDGE_OFF_AND_ON, JUDGE_ORDER,
	JUDGE_TIMES, JUDGE_EDGES, JUDGE_STARTS_LIT, JUDGE_IN_PHASE, JUDGE_IN_STEP, JUDGE_SHARED,
	JUDGE_TAKES_FREE, JUDGE_FEWEST_EDGES,
};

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
void judge_blinks_settled(struct judge *j);
u32 judge_wave(const struct judge *j, unsigned int pin);

/* This declares @pin. It is two loops, so "break" will not do. */
#define for_each_pin(pin, pins)						\
	for (unsigned long left = (pins); left; left &= left - 1)	\
		for (unsigned int pin = __ffs(left), again = 1; again; again = 0)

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
