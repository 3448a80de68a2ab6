// SPDX-License-Identifier: GPL-2.0-only
/*
 * Which dim levels a chip shows, and which of them each pin gets.
 *
 * There is a slot for each generator. Each LED in turn is told which slots it
 * may set and which it may borrow, and fit.c finds what comes nearest.
 *
 * Nobody sets a slot that another LED holds, so an exact LED stays exact. The
 * exception is a claim: for 2 s after an LED had a slot to itself, it may take
 * it back. That carries a fade through off, on and its neighbours' levels.
 */

#include <linux/bitmap.h>
#include <linux/log2.h>
#include <linux/math64.h>
#include <linux/time64.h>

#include "fit.h"
#include "levels.h"

/* Two colors that borrow from each other could answer each other for ever. */
#define PCA95XX_ROUNDS		4

/* What setting a slot would cost the neighbours. */
enum pca95xx_price {
	PCA95XX_FORBIDDEN,
	PCA95XX_OWN,
	PCA95XX_UNUSED,
	PCA95XX_TAKEN_BACK,
	PCA95XX_JUST_LEFT,
	PCA95XX_RESERVED,
};

static enum pca95xx_price pca95xx_price(const struct pca95xx_levels *levels, unsigned int i,
					unsigned long led)
{
	const struct pca95xx_slot *slot = &levels->slot[i];
	unsigned long claims = slot->claim.running;

	if (i >= levels->slots)
		return PCA95XX_FORBIDDEN;
	if (slot->holders & ~led)
		return claims & levels->motion.changed & led ? PCA95XX_TAKEN_BACK :
							       PCA95XX_FORBIDDEN;
	if ((slot->holders | claims) & led)
		return PCA95XX_OWN;
	if (claims & levels->motion.moving)
		return levels->borrowers & led ? PCA95XX_FORBIDDEN : PCA95XX_RESERVED;

	return claims ? PCA95XX_JUST_LEFT : PCA95XX_UNUSED;
}

/* A borrower stands still, so it keeps off the levels of moving LEDs if it can. */
static enum pca95xx_access pca95xx_access(const struct pca95xx_levels *levels, unsigned int i,
					  unsigned long led, bool lit)
{
	const struct pca95xx_slot *slot = &levels->slot[i], *other = &levels->slot[!i];
	unsigned long moving = levels->motion.moving, owners = slot->holders;

	/* A generator can run on at a moving LED's level while that LED is away. */
	if (!owners && !pca95xx_price(levels, i, led))
		owners = slot->claim.running & moving;

	if (!owners)
		return PCA95XX_CLOSED;
	if (owners & (led | ~moving))
		return PCA95XX_OPEN;
	if (!(owners & levels->motion.fading.running))
		return other->holders & ~moving && led & ~moving ? PCA95XX_IF_EXACT : PCA95XX_OPEN;

	/* LEDs that fade together come to each step one after the other. */
	if ((slot->met | slot->in_step) & moving & led)
		return PCA95XX_OPEN;

	/* One that could have the other slot must not set it to the same level. */
	if (!(levels->borrowers & led) || (!other->holders && pca95xx_price(levels, !i, led)))
		return PCA95XX_IF_EXACT;

	/* An LED with a limit follows a fade until that first leaves it dark. */
	return lit ? PCA95XX_LAST_RESORT : PCA95XX_CLOSED;
}

static void pca95xx_set_slot(struct pca95xx_levels *levels, struct pca95xx_slot *slot,
			     unsigned int led, u16 duty)
{
	unsigned long rivals = slot->claim.ms[led] ? slot->claim.running & ~BIT(led) : 0;
	unsigned int rival;

	/* Those who came later lose their claims, or they would take turns with this LED. */
	for_each_set_bit(rival, &rivals, PCA95XX_MAX_PINS)
		if (slot->claim.ms[rival] >= slot->claim.ms[led])
			pca95xx_clock_set(&slot->claim, BIT(rival), 0);

	levels->borrowers &= ~BIT(led);
	slot->holders = BIT(led);
	slot->duty = duty;
}

static void pca95xx_join_slot(const struct pca95xx_motion *motion, struct pca95xx_slot *slot,
			      unsigned long led)
{
	/* Steady LEDs that ask for one level share its slot as equals. */
	if (motion->changed & ~motion->moving & ~slot->holders & led)
		pca95xx_clock_set(&slot->claim, slot->holders & ~motion->moving, 0);

	slot->holders |= led;
}

/* Other things being equal, LEDs gather where others are exact, and a fade stays where it was. */
static u64 pca95xx_pull(const struct pca95xx_levels *levels, unsigned int i, unsigned int led)
{
	u64 holders = levels->slot[i].holders;

	return (holders & ~levels->borrowers) << 32 | holders << 16 | levels->slot[i].claim.ms[led];
}

/* If @frozen, the LED sets no slot. Returns whether it changed what is open to the others. */
static bool pca95xx_serve(struct pca95xx_levels *levels, const struct pca95xx_wishes *wishes,
			  unsigned int led, bool frozen)
{
	unsigned int first = pca95xx_pull(levels, 1, led) > pca95xx_pull(levels, 0, led);
	unsigned long pins = wishes->channels[led];
	struct pca95xx_offer offers[PCA95XX_GENS];
	bool lit = false, news = false;
	struct pca95xx_fit fit;
	unsigned int i;

	for_each_set_bit(i, &pins, PCA95XX_MAX_PINS)
		lit |= levels->given[i];

	for (i = 0; i < PCA95XX_GENS; i++)
		offers[i ^ first] = (struct pca95xx_offer){
			.duty = levels->slot[i].duty,
			.access = pca95xx_access(levels, i, BIT(led), lit),
			.price = frozen ? PCA95XX_FORBIDDEN : pca95xx_price(levels, i, BIT(led)),
		};

	fit = pca95xx_fit(wishes, led, offers, levels->given);

	for (i = 0; i < PCA95XX_GENS; i++) {
		struct pca95xx_slot *slot = &levels->slot[i ^ first];
		u16 holders = slot->holders;

		if (fit.set[i])
			pca95xx_set_slot(levels, slot, led, fit.set[i]);
		else if (!(fit.used & BIT(i)))
			slot->holders &= ~BIT(led);
		else if (fit.exact)
			pca95xx_join_slot(&levels->motion, slot, BIT(led));

		if (fit.exact && fit.used & BIT(i))
			slot->met |= BIT(led);
		news |= fit.set[i] || slot->holders != holders;
	}

	if (!fit.exact)
		levels->borrowers |= BIT(led);
	else
		levels->borrowers &= levels->motion.moving | ~BIT(led);

	return news;
}

/* Serve @leds, the oldest wish first. */
static bool pca95xx_round(struct pca95xx_levels *levels, const struct pca95xx_wishes *wishes,
			  unsigned long leds, bool frozen)
{
	bool news = false;

	leds &= levels->motion.dim;
	for (unsigned int age = 0; leds && age < wishes->part->pins; age++)
		if (__test_and_clear_bit(wishes->by_age[age], &leds))
			news |= pca95xx_serve(levels, wishes, wishes->by_age[age], frozen);

	return news;
}

/* Claims rank by age, so those of this same millisecond are made older. */
static void pca95xx_renew_claim(struct pca95xx_slot *slot, unsigned long owners)
{
	unsigned long others = slot->claim.running & ~owners;
	unsigned int led;

	for_each_set_bit(led, &others, PCA95XX_MAX_PINS)
		if (slot->claim.ms[led] == PCA95XX_CLOCK_MS)
			pca95xx_clock_tick(&slot->claim, 1);

	pca95xx_clock_set(&slot->claim, owners, PCA95XX_CLOCK_MS);
}

/* Let time pass, and LEDs with a new level go. Returns whether that may have freed the slot. */
static bool pca95xx_release(struct pca95xx_levels *levels, struct pca95xx_slot *slot, u16 elapsed)
{
	const struct pca95xx_motion *motion = &levels->motion;
	unsigned long expired = pca95xx_clock_tick(&slot->claim, elapsed) & motion->moving;
	unsigned long stepping = motion->changed & motion->dim;
	unsigned long leaving = slot->holders & motion->changed;
	/* A borrower that meets the level of a moving LED is only passing by. */
	unsigned long passing = slot->claim.running & motion->moving ? levels->borrowers : 0;
	unsigned long owners = (slot->holders & slot->claim.running) ?: slot->holders & ~passing;

	/* LEDs that change as one count as one. */
	if (owners && motion->changed &&
	    (leaving == slot->holders || is_power_of_2(slot->holders)))
		pca95xx_renew_claim(slot, owners);

	slot->in_step = (slot->in_step & ~stepping) | (slot->met & stepping);
	slot->met &= ~stepping;
	slot->holders &= ~leaving;

	return expired || leaving;
}

/**
 * pca95xx_levels_update() - decide what each pin gets while it is lit
 * @levels: the last decision, and then the new one
 * @wishes: what is asked; a pin with a new limit is among the changed
 * @slots: how many generators can be had; it never falls
 * @now: the time, in nanoseconds
 *
 * Return: when a borrower may get something better, or PCA95XX_NEVER.
 */
u64 pca95xx_levels_update(struct pca95xx_levels *levels, const struct pca95xx_wishes *wishes,
			  unsigned int slots, u64 now)
{
	struct pca95xx_motion *motion = &levels->motion;
	u64 now_ms = div_u64(now, NSEC_PER_MSEC);
	u16 ms = min_t(u64, now_ms - levels->now_ms, PCA95XX_CLOCK_MS);
	bool news = pca95xx_motion_update(motion, wishes, ms);
	unsigned long first = ~wishes->leds;

	news |= slots != levels->slots || wishes->changed & motion->dim & ~motion->changed;
	levels->slots = slots;
	levels->now_ms = now_ms;

	/* A single request starts afresh. A step of a fade is no new request. */
	levels->borrowers &= motion->moving | (motion->dim & ~motion->changed);

	for (unsigned int i = 0; i < PCA95XX_GENS; i++) {
		news |= pca95xx_release(levels, &levels->slot[i], ms);
		first |= levels->slot[i].claim.running;
	}

	/* Spare pins have their generators already, and an LED's own slot is not up for grabs. */
	news |= pca95xx_round(levels, wishes, motion->changed & first, false);
	if (!news)
		news = pca95xx_round(levels, wishes, motion->changed & ~first, false);
	for (unsigned int round = 1; news && round <= PCA95XX_ROUNDS; round++)
		news = pca95xx_round(levels, wishes, ULONG_MAX, round == PCA95XX_ROUNDS);

	for (unsigned int pin = 0; pin < wishes->part->pins; pin++)
		if (!(motion->dim & wishes->channels[pin]))
			levels->given[pin] = motion->asked[pin];

	if (!levels->borrowers || !motion->moving)
		return PCA95XX_NEVER;

	ms = min(pca95xx_clock_next(&motion->stirred, motion->moving),
		 pca95xx_clock_next(&motion->fading, motion->moving));
	for (unsigned int i = 0; i < PCA95XX_GENS; i++)
		ms = min(ms, pca95xx_clock_next(&levels->slot[i].claim, motion->moving));

	return (now_ms + ms) * NSEC_PER_MSEC;
}
