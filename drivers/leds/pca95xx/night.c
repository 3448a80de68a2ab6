// SPDX-License-Identifier: GPL-2.0-only
/*
 * Night mode: the step between the wishes and the levels.
 *
 * Wishes and limits are scaled, and then shared out as by day. But now no LED
 * can fall back on being fully on, so age alone cannot decide who gets a
 * generator. Whenever it serves those that rank first better, the levels start
 * afresh, as if the LEDs had been asked in the order of their ranks. Those that
 * lose by it are then held at what they got, or they would follow every flash.
 *
 * The day's levels depend on history, so they are kept going for the dawn.
 */

#include <linux/bitmap.h>

#include "night.h"

/* Sets of pins, in the order in which they get a generator. */
enum pca95xx_rank {
	PCA95XX_RANK_LOWEST,	/* of each polarity, one whose level all the others may show */
	PCA95XX_RANK_EXEMPT,
	PCA95XX_RANK_FULL,
	PCA95XX_RANK_ANY,
	PCA95XX_RANKS
};

/* Rounded down, since it is a ceiling, but what is lit stays lit. */
static u16 pca95xx_scale(const struct pca95xx_wishes *wishes, unsigned int duty)
{
	unsigned int share = duty * wishes->panel.percent;

	return share ? max(share / PCA95XX_DAY, 1U) : PCA95XX_OFF;
}

/* The highest duty that a pin may be given now. */
u16 pca95xx_night_limit(const struct pca95xx_wishes *wishes, unsigned int pin)
{
	u16 limit = wishes->pin[pin].limit;

	return pca95xx_dimmed(wishes) & BIT(pin) ? pca95xx_scale(wishes, limit) : limit;
}

/* An LED is lit if its brightest channel is. */
static bool pca95xx_must_be_lit(const struct pca95xx_wishes *wishes, unsigned int pin)
{
	unsigned long channels = wishes->channels[pin];
	unsigned int other;

	for_each_set_bit(other, &channels, PCA95XX_MAX_PINS)
		if (wishes->pin[other].duty > wishes->pin[pin].duty)
			return false;

	return wishes->pin[pin].duty;
}

/* A lower limit comes first, and then a pin that asks for all that it may have. */
static unsigned int pca95xx_headroom(const struct pca95xx_wish *wish)
{
	return 2 * wish->limit + (wish->duty < wish->limit);
}

static void pca95xx_rank(const struct pca95xx_wishes *wishes, unsigned long *rank)
{
	unsigned int least[] = { 2 * PCA95XX_ON, 2 * PCA95XX_ON };
	unsigned long lowest[] = { 0, 0 }, dimmed = pca95xx_dimmed(wishes);

	rank[PCA95XX_RANK_FULL] = 0;
	for (unsigned int age = 0; age < wishes->part->pins; age++) {
		unsigned int pin = wishes->by_age[age];
		const struct pca95xx_wish *wish = &wishes->pin[pin];
		bool inverted = wishes->inverted & BIT(pin);

		if (wish->duty == wish->limit)
			rank[PCA95XX_RANK_FULL] |= dimmed & BIT(pin);

		if (pca95xx_headroom(wish) < least[inverted] && pca95xx_must_be_lit(wishes, pin)) {
			least[inverted] = pca95xx_headroom(wish);
			lowest[inverted] = BIT(pin);
		}
	}

	rank[PCA95XX_RANK_LOWEST] = lowest[0] | lowest[1];
	rank[PCA95XX_RANK_EXEMPT] = wishes->leds & ~dimmed;
	rank[PCA95XX_RANK_ANY] = wishes->leds;
}

static bool pca95xx_follows_fade(const struct pca95xx_levels *levels,
				 const struct pca95xx_wishes *wishes, unsigned int pin)
{
	unsigned long fading = levels->motion.fading.running;

	for (const struct pca95xx_slot *s = levels->slot; s < levels->slot + PCA95XX_GENS; s++)
		if (levels->given[pin] == pca95xx_polarize(wishes, pin, s->duty))
			return !(wishes->channels[pin] & fading) && !(s->holders & ~fading);

	return false;
}

/* Each kind outweighs all of the next. A color comes last: its own fit may move a full channel. */
static unsigned int pca95xx_shortfall(const struct pca95xx_levels *levels,
				      const struct pca95xx_wishes *wishes,
				      const unsigned long *rank)
{
	unsigned int shortfall = 0;

	for (unsigned int pin = 0; pin < wishes->part->pins; pin++) {
		if (levels->given[pin] == wishes->pin[pin].duty)
			continue;

		if (!levels->given[pin] && pca95xx_must_be_lit(wishes, pin))
			shortfall += BIT(24);
		else if (rank[PCA95XX_RANK_EXEMPT] & BIT(pin))
			shortfall += BIT(16);
		else if (rank[PCA95XX_RANK_FULL] & BIT(pin))
			shortfall += wishes->channels[pin] == BIT(pin) ? BIT(8) : 1;
		else
			shortfall += pca95xx_follows_fade(levels, wishes, pin);
	}

	return shortfall;
}

/*
 * Only the @fading LEDs count as moving, so that nobody borrows from them; but
 * the lowest must be there for all. @wishes end up as they were.
 */
static u64 pca95xx_start_afresh(struct pca95xx_levels *levels, struct pca95xx_wishes *wishes,
				const unsigned long *rank, unsigned long fading,
				unsigned int slots, u64 now)
{
	unsigned long asking = ~wishes->leds;
	u16 duty[PCA95XX_MAX_PINS];
	unsigned int pin;
	u64 deadline;

	for (pin = 0; pin < PCA95XX_MAX_PINS; pin++) {
		duty[pin] = wishes->pin[pin].duty;
		if (rank[PCA95XX_RANK_LOWEST] & BIT(pin))
			fading &= ~wishes->channels[pin];
	}

	*levels = (struct pca95xx_levels){ .now_ms = levels->now_ms, .motion.moving = fading };
	pca95xx_clock_set(&levels->motion.stirred, fading, PCA95XX_CLOCK_MS);
	pca95xx_clock_set(&levels->motion.fading, fading, PCA95XX_CLOCK_MS);

	for (unsigned int i = 0; i < PCA95XX_RANKS; i++) {
		asking |= rank[i];
		for (pin = 0; pin < PCA95XX_MAX_PINS; pin++)
			wishes->pin[pin].duty = asking & BIT(pin) ? duty[pin] : PCA95XX_OFF;
		deadline = pca95xx_levels_update(levels, wishes, slots, now);
	}

	return deadline;
}

/* An exempt LED may show a fault, so it had better be fully on than dimmer than it asks. */
static void pca95xx_err_bright(struct pca95xx_levels *levels, const struct pca95xx_wishes *wishes)
{
	unsigned long pins = wishes->panel.exempt & ~wishes->capped;
	unsigned int pin;

	for_each_set_bit(pin, &pins, PCA95XX_MAX_PINS)
		if (wishes->channels[pin] == BIT(pin) && levels->given[pin] < wishes->pin[pin].duty)
			levels->given[pin] = PCA95XX_ON;
}

/* Make those of @pins that are lit wish for what they have. Returns those that did not yet. */
static unsigned long pca95xx_hold(const struct pca95xx_levels *levels,
				  struct pca95xx_wishes *wishes, unsigned long pins)
{
	unsigned long held = 0;
	unsigned int pin;

	for_each_set_bit(pin, &pins, PCA95XX_MAX_PINS)
		if (!levels->given[pin] && pca95xx_must_be_lit(wishes, pin))
			pins &= ~wishes->channels[pin];

	for_each_set_bit(pin, &pins, PCA95XX_MAX_PINS) {
		if (wishes->pin[pin].duty != levels->given[pin])
			held |= wishes->channels[pin];
		wishes->pin[pin].duty = levels->given[pin];
	}

	return held;
}

static noinline_for_stack u64 pca95xx_serve_ranks(struct pca95xx_night *night,
						  struct pca95xx_levels *levels,
						  struct pca95xx_wishes *wishes, bool dusk,
						  unsigned int slots, u64 now)
{
	unsigned long rank[PCA95XX_RANKS], fading = night->day.motion.fading.running;
	struct pca95xx_levels fresh;
	unsigned int shortfall;
	u64 deadline;

	pca95xx_rank(wishes, rank);
	if (dusk)
		return pca95xx_start_afresh(levels, wishes, rank, 0, slots, now);

	deadline = pca95xx_levels_update(levels, wishes, slots, now);
	shortfall = pca95xx_shortfall(levels, wishes, rank);
	if (!shortfall)
		return deadline;

	fresh.now_ms = levels->now_ms;
	pca95xx_start_afresh(&fresh, wishes, rank, fading, slots, now);
	if (pca95xx_shortfall(&fresh, wishes, rank) >= shortfall)
		return deadline;

	/* Once more, so that those who are held have a right to their new levels. */
	pca95xx_err_bright(&fresh, wishes);
	night->held |= pca95xx_hold(&fresh, wishes, wishes->leds & ~wishes->changed);
	pca95xx_rank(wishes, rank);

	return pca95xx_start_afresh(levels, wishes, rank, fading, slots, now);
}

/* A pin that is not dimmed asks for what it has by day. At rest, every LED is held. */
static noinline_for_stack u64 pca95xx_dim(struct pca95xx_night *night,
					  struct pca95xx_levels *levels,
					  const struct pca95xx_wishes *wishes, bool dusk,
					  unsigned int slots, u64 now)
{
	unsigned long dimmed = pca95xx_dimmed(wishes);
	unsigned long held = wishes->resting ? wishes->leds : night->held;
	struct pca95xx_wishes scaled = *wishes;
	u64 deadline;

	scaled.capped |= dimmed;
	for (unsigned int pin = 0; pin < wishes->part->pins; pin++) {
		struct pca95xx_wish *wish = &scaled.pin[pin];

		wish->limit = pca95xx_night_limit(wishes, pin);
		if (dimmed & BIT(pin))
			wish->duty = pca95xx_scale(wishes, wish->duty);
		else
			wish->duty = night->day.given[pin];
	}

	night->held = pca95xx_hold(levels, &scaled, dusk ? 0 : held & ~wishes->changed);
	deadline = pca95xx_serve_ranks(night, levels, &scaled, dusk, slots, now);
	pca95xx_err_bright(levels, &scaled);

	return deadline;
}

/* As pca95xx_levels_update(), for any time of day. */
u64 pca95xx_night_update(struct pca95xx_night *night, struct pca95xx_levels *levels,
			 const struct pca95xx_wishes *wishes, unsigned int slots, u64 now)
{
	u8 was = night->cut;
	u64 by_day, by_night;

	night->cut = PCA95XX_DAY - wishes->panel.percent;
	if (!night->cut) {
		if (was)
			*levels = night->day;
		return pca95xx_levels_update(levels, wishes, slots, now);
	}

	if (!was)
		night->day = *levels;
	by_day = pca95xx_levels_update(&night->day, wishes, slots, now);
	by_night = pca95xx_dim(night, levels, wishes, was != night->cut, slots, now);

	return min(by_day, by_night);
}
