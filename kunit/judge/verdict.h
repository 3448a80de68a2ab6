/* SPDX-License-Identifier: GPL-2.0-only */
/* The promises, and what the judge's own files have in common. */
#ifndef PCA95XX_VERDICT_H
#define PCA95XX_VERDICT_H

#include "judge.h"

#define JUDGE_PROMISES(X)							\
	X(DEADLINE, "the next deadline is in the future")			\
	X(SPARE, "a spare pin is left alone")					\
	X(BYSTANDER, "no byte disturbs a bystander")				\
	X(NO_FLASH, "no LED flashes at dusk or dawn")				\
	X(ONE_WRITE, "a color changes in one write")				\
	X(REPORTED, "a lit pin shows the level that is reported")		\
	X(LIMIT, "1: no byte takes an LED above its limit or ceiling")		\
	X(BLANK_LIMIT, "1: nor does a write to a blank chip")			\
	X(LIT, "1: a lit LED is dark only if nothing else is left")		\
	X(EXEMPT, "2: at night, undimmed LEDs come first")			\
	X(FULL, "2: and then those at their maximum")				\
	X(KEEPS, "3: an LED keeps its generator, or gets it back")		\
	X(STAYS, "4: an LED keeps a level that it has had for 100 ms")		\
	X(NO_FADE, "5: a borrower follows no fade")				\
	X(WAITS, "5: a borrower waits for a generator that was left")		\
	X(STILL, "5: one busy LED does not keep a neighbour jumping")		\
	X(NEWCOMERS, "6: new requests get the least error at once")		\
	X(LEAST, "6: after 2 s, the error is the least")			\
	X(FINAL, "6: and nothing moves any more")				\
	X(TWO_LEVELS, "6: and two levels are both exact")			\
	X(OFF_AND_ON, "6: off and on are exact")				\
	X(ORDER, "6: a brighter channel is not dimmer")				\
	X(REBOOT, "a kept and retained LED comes through a reboot")		\
	X(TIMES, "a generator's blink has the reported times")			\
	X(EDGES, "an emulated edge is on time")					\
	X(STARTS_LIT, "a slow blink starts lit")				\
	X(IN_PHASE, "channels, and quick blinks of one timing, are in phase")	\
	X(IN_STEP, "in step, the clock alone decides the edges")		\
	X(SHARED, "LEDs with one timing share a generator")			\
	X(TAKES_FREE, "a new blink takes a free generator")			\
	X(FEWEST_EDGES, "no assignment has fewer emulated edges")

#define JUDGE_NAME(name, text)	JUDGE_##name,
enum judge_promise { JUDGE_PROMISES(JUDGE_NAME) };

/* Call these only where the promise applies, or the counts mean nothing. */
void judge_unless(struct judge *j, enum judge_promise promise, unsigned int pin, bool kept,
		  bool excused);
#define judge_that(j, promise, pin, kept)	judge_unless(j, promise, pin, kept, false)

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

#define for_each_pin(pin, pins) \
	for (unsigned long left = (pins), pin; left && (pin = __ffs(left), true); left &= left - 1)

/* The pins of the LEDs that have a pin "p" for which a condition holds. */
#define judge_leds(j, condition) ({							\
	unsigned long found = 0;							\
											\
	for (const struct judge_pin *p = (j)->pin; p < (j)->pin + (j)->part->pins; p++)	\
		found |= (condition) ? p->led : 0;					\
	found & (j)->leds;								\
})

static inline unsigned long judge_spares(const struct judge *j)
{
	return GENMASK(j->part->pins - 1, 0) & ~j->leds;
}

/* The colors with channels of both polarities. */
static inline unsigned long judge_mixed(const struct judge *j)
{
	return judge_leds(j, p->led & j->inverted && p->led & ~j->inverted);
}

static inline bool judge_within(const struct judge *j, u64 when, u64 span)
{
	return when && j->now - when < span;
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

static inline void judge_need(struct judge_needs *needs, u32 wave)
{
	if (judge_dim(wave) && needs->count < 3 && wave != needs->wave[0] && wave != needs->wave[1])
		needs->wave[needs->count++] = wave;
}

/* Those of the spare pins, of the levels that the LEDs in @shown have, and of those @wanted. */
static inline struct judge_needs judge_needs(const struct judge *j, unsigned long shown,
					     unsigned long wanted)
{
	struct judge_needs needs = {};

	for_each_pin(pin, judge_spares(j))
		judge_need(&needs, j->pin[pin].blink.wave ?: j->pin[pin].lit);
	for_each_pin(pin, shown)
		judge_need(&needs, judge_flip(j, pin, j->pin[pin].level));
	for_each_pin(pin, wanted)
		judge_need(&needs, judge_flip(j, pin, j->pin[pin].want));

	return needs;
}

#endif
