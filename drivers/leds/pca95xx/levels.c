// SPDX-License-Identifier: GPL-2.0-only
/*
 * Which dim levels a chip shows, and which of them each pin gets.
 *
 * There is a slot for each generator. Every LED asks the same question: which
 * slots may I set, which may I borrow, and what comes nearest with those, on
 * and off? A plain LED is a color with one channel.
 *
 * Nobody sets a slot that another LED holds, so an exact LED stays exact. The
 * exception is a claim: for 2 s after an LED had a slot to itself, it may take
 * it back. That carries a fade through off, on and its neighbours' levels.
 *
 * A color with three dim levels counts as exact if no generator could do better.
 */

#include <linux/bitmap.h>
#include <linux/math64.h>
#include <linux/string.h>
#include <linux/time64.h>

#include "levels.h"

#define PCA95XX_HOLD_MS		2000

/* Two colors that borrow from each other could answer each other for ever. */
#define PCA95XX_ROUNDS		4

/* More than any sum of squared errors. */
#define PCA95XX_DARK_PENALTY	(PCA95XX_MAX_PINS * PCA95XX_ON * PCA95XX_ON + 1)

/* What setting a slot would cost the neighbours. Not setting it costs nothing. */
enum pca95xx_harm {
	PCA95XX_OWN = 1,
	PCA95XX_UNUSED,
	PCA95XX_TAKEN_BACK,
	PCA95XX_JUST_LEFT,
	PCA95XX_RESERVED,
	PCA95XX_FORBIDDEN,
};

/* What an LED may do with a slot's level. */
enum pca95xx_access {
	PCA95XX_CLOSED,
	PCA95XX_IF_EXACT,
	PCA95XX_OPEN,
};

/**
 * struct pca95xx_update - one update
 * @levels: what it updates
 * @wishes: what is asked
 * @dim: the LEDs that wish for a dim level
 * @changed: the LEDs with a new level
 * @moving: the LEDs that fade or beat
 * @fading: those of them that fade
 * @frozen: the slots' levels are final
 */
struct pca95xx_update {
	struct pca95xx_levels *levels;
	const struct pca95xx_wishes *wishes;
	unsigned long dim;
	unsigned long changed;
	unsigned long moving;
	unsigned long fading;
	bool frozen;
};

/**
 * struct pca95xx_fit - sources for an LED's channels, or for the brightest few
 * @sources: two bits for each
 * @error: the sum of their squared errors
 * @level: what the last of them gets, or -1 if there is no such fit
 */
struct pca95xx_fit {
	u32 sources;
	u32 error;
	int level;
};

/**
 * struct pca95xx_offer - one way to serve an LED
 * @set: the slots that it would set
 * @duty: the slots' levels
 * @access: and whether it may show them
 * @fit: the best use of them
 * @harm: the sum over @set
 */
struct pca95xx_offer {
	unsigned long set;
	u16 duty[PCA95XX_GENS];
	enum pca95xx_access access[PCA95XX_GENS];
	struct pca95xx_fit fit;
	unsigned int harm;
};

/**
 * struct pca95xx_bid - an LED that is being served
 * @led: the LED
 * @count: the number of its channels
 * @pin: their pins, the brightest first
 * @desperate: it has been offered nothing but darkness
 * @best: the best offer so far
 */
struct pca95xx_bid {
	unsigned int led;
	unsigned int count;
	u8 pin[PCA95XX_MAX_PINS];
	bool desperate;
	struct pca95xx_offer best;
};

static unsigned long pca95xx_running(const u16 *ms)
{
	unsigned long leds = 0;

	for (unsigned int led = 0; led < PCA95XX_MAX_PINS; led++)
		if (ms[led])
			leds |= BIT(led);

	return leds;
}

/* The LEDs that fade or beat, as of the last update. */
unsigned long pca95xx_levels_moving(const struct pca95xx_levels *levels)
{
	return pca95xx_running(levels->moving_ms);
}

/* Returns whether one has run out. */
static bool pca95xx_count_down(u16 *ms, unsigned int elapsed)
{
	bool expired = false;

	for (unsigned int led = 0; led < PCA95XX_MAX_PINS; led++) {
		if (!ms[led])
			continue;
		ms[led] -= min_t(unsigned int, ms[led], elapsed);
		expired |= !ms[led];
	}

	return expired;
}

/* Returns whether that may have opened something to a borrower. */
static bool pca95xx_pass_time(struct pca95xx_levels *levels, u64 now)
{
	u64 now_ms = div_u64(now, NSEC_PER_MSEC);
	unsigned int elapsed = min_t(u64, now_ms - levels->now_ms, PCA95XX_HOLD_MS);
	bool expired;

	levels->now_ms = now_ms;
	pca95xx_count_down(levels->left_ms, elapsed);
	expired = pca95xx_count_down(levels->moving_ms, elapsed);
	expired |= pca95xx_count_down(levels->fading_ms, elapsed);
	for (unsigned int i = 0; i < PCA95XX_GENS; i++)
		expired |= pca95xx_count_down(levels->slot[i].claim_ms, elapsed);

	return expired;
}

/* An LED is moving once it comes to a dim level soon after it left one. */
static void pca95xx_note_changes(struct pca95xx_update *update)
{
	const struct pca95xx_wishes *wishes = update->wishes;
	struct pca95xx_levels *levels = update->levels;
	unsigned long left = 0, came = 0, came_elsewhere = 0;
	unsigned int led;

	for (unsigned int pin = 0; pin < wishes->part->pins; pin++) {
		unsigned long bit = wishes->channels[pin] & -wishes->channels[pin];
		u16 duty = wishes->pin[pin].duty;

		if (pca95xx_is_dim(duty))
			update->dim |= bit;
		if (duty == levels->asked[pin])
			continue;

		update->changed |= bit;
		if (pca95xx_is_dim(levels->asked[pin]))
			left |= bit;
		if (pca95xx_is_dim(duty)) {
			came |= bit;
			if (duty != levels->last_dim[pin])
				came_elsewhere |= bit;
			levels->last_dim[pin] = duty;
		}
		levels->asked[pin] = duty;
	}

	for_each_set_bit(led, &update->changed, PCA95XX_MAX_PINS) {
		if (levels->moving_ms[led] || (came & BIT(led) && levels->left_ms[led]))
			levels->moving_ms[led] = PCA95XX_HOLD_MS;
		if (levels->moving_ms[led] && came_elsewhere & BIT(led))
			levels->fading_ms[led] = PCA95XX_HOLD_MS;
		if (left & BIT(led))
			levels->left_ms[led] = PCA95XX_HOLD_MS;

		/* A single request starts afresh. A step of a fade is no new request. */
		if (!levels->moving_ms[led])
			levels->borrowers &= ~BIT(led);
	}

	if (!wishes->resting) {
		update->moving = pca95xx_levels_moving(levels);
		update->fading = pca95xx_running(levels->fading_ms);
	}
}

/* LEDs with a new level let go of their slots. Returns whether one did. */
static bool pca95xx_release(struct pca95xx_update *update)
{
	unsigned long stepping = update->changed & update->dim;
	bool released = false;

	for (unsigned int i = 0; i < PCA95XX_GENS; i++) {
		struct pca95xx_slot *slot = &update->levels->slot[i];
		unsigned long owners = slot->holders;
		unsigned int led;

		slot->in_step = (slot->in_step & ~stepping) | (slot->met & stepping);
		slot->met &= ~stepping;
		if (!(slot->holders & update->changed))
			continue;

		/* A borrower that fades is only passing by, unless it set the slot itself. */
		owners &= ~(update->levels->borrowers & update->fading) |
			  pca95xx_running(slot->claim_ms);
		if (!(owners & ~update->changed))
			for_each_set_bit(led, &owners, PCA95XX_MAX_PINS)
				slot->claim_ms[led] = PCA95XX_HOLD_MS;

		slot->holders &= ~update->changed;
		released = true;
	}

	return released;
}

static enum pca95xx_harm pca95xx_harm(const struct pca95xx_update *update, unsigned int led,
				      unsigned int i)
{
	const struct pca95xx_slot *slot = &update->levels->slot[i];
	bool borrower = update->levels->borrowers & BIT(led);
	unsigned long claims;

	if (update->frozen || i >= update->levels->slots)
		return PCA95XX_FORBIDDEN;

	if (slot->holders & ~BIT(led))
		return slot->claim_ms[led] && (update->changed & BIT(led) || !borrower) ?
		       PCA95XX_TAKEN_BACK : PCA95XX_FORBIDDEN;

	if (slot->holders || slot->claim_ms[led])
		return PCA95XX_OWN;

	claims = pca95xx_running(slot->claim_ms);
	if (claims & update->moving)
		return borrower ? PCA95XX_FORBIDDEN : PCA95XX_RESERVED;

	return claims ? PCA95XX_JUST_LEFT : PCA95XX_UNUSED;
}

/* A borrower stands still, so it keeps off the levels of moving LEDs if it can. */
static enum pca95xx_access pca95xx_access(const struct pca95xx_update *update,
					  const struct pca95xx_bid *bid, unsigned int i,
					  bool other_set)
{
	const struct pca95xx_levels *levels = update->levels;
	const struct pca95xx_slot *slot = &levels->slot[i];
	unsigned long owners = slot->holders, led = BIT(bid->led);
	bool borrower = levels->borrowers & led;

	if (owners & (led | ~update->moving))
		return PCA95XX_OPEN;

	/* A generator can run on at a moving LED's level while that LED is away. */
	owners = owners ?: pca95xx_running(slot->claim_ms) & update->moving & ~led;
	if (!owners)
		return PCA95XX_CLOSED;

	if (!(owners & update->fading)) {
		bool has_other = other_set || levels->slot[!i].holders & ~update->moving;

		return !has_other || update->moving & led || bid->desperate ? PCA95XX_OPEN :
									      PCA95XX_IF_EXACT;
	}

	/* LEDs that fade together come to each step one after the other. */
	if ((slot->met | slot->in_step) & update->moving & led)
		return PCA95XX_OPEN;

	/* An LED with a limit follows a fade until that would first take it over the limit. */
	if (bid->desperate && (!borrower || levels->given[bid->pin[0]]))
		return PCA95XX_OPEN;

	return borrower ? PCA95XX_CLOSED : PCA95XX_IF_EXACT;
}

/* The level that @pin would get from a source, or -1 if it may not show that. */
static int pca95xx_level_from(const struct pca95xx_update *update,
			      const struct pca95xx_offer *offer, unsigned int pin,
			      enum pca95xx_source source)
{
	int level;

	if (source >= PCA95XX_GENS)
		return source == PCA95XX_SRC_ON ? PCA95XX_ON : PCA95XX_OFF;

	level = pca95xx_polarize(update->wishes, pin, offer->duty[source]);
	if (offer->access[source] == PCA95XX_IF_EXACT)
		return level == update->wishes->pin[pin].duty ? level : -1;

	return offer->access[source] == PCA95XX_OPEN ? level : -1;
}

/* Of the fits whose last channel has at least @level, the best. The darker wins a tie. */
static struct pca95xx_fit pca95xx_best_fit(const struct pca95xx_fit *fits, int level)
{
	struct pca95xx_fit best = { .error = U32_MAX, .level = -1 };

	for (const struct pca95xx_fit *fit = fits; fit < fits + PCA95XX_SOURCES; fit++)
		if (fit->level >= level && (fit->error < best.error ||
					    (fit->error == best.error && fit->level < best.level)))
			best = *fit;

	return best;
}

/*
 * Go from the brightest channel down, so that none outshines a brighter one,
 * and keep the best fit that ends in each source. The brightest should be lit.
 */
static void pca95xx_consider(const struct pca95xx_update *update, struct pca95xx_bid *bid,
			     struct pca95xx_offer *offer)
{
	const struct pca95xx_wish *wish = update->wishes->pin;
	struct pca95xx_fit fits[PCA95XX_SOURCES], next[PCA95XX_SOURCES];

	for (unsigned int source = 0; source < PCA95XX_SOURCES; source++)
		fits[source] = (struct pca95xx_fit){ .level = wish[bid->led].limit };

	for (unsigned int i = 0; i < bid->count; i++) {
		int want = wish[bid->pin[i]].duty;

		for (unsigned int source = 0; source < PCA95XX_SOURCES; source++) {
			int level = pca95xx_level_from(update, offer, bid->pin[i], source);
			struct pca95xx_fit fit = pca95xx_best_fit(fits, max(level, PCA95XX_OFF));

			fit.level = fit.level < 0 ? -1 : level;
			fit.sources |= source << 2 * i;
			fit.error += (level - want) * (level - want);
			if (level == PCA95XX_OFF && want == wish[bid->pin[0]].duty)
				fit.error += PCA95XX_DARK_PENALTY;
			next[source] = fit;
		}
		memcpy(fits, next, sizeof(fits));
	}

	offer->fit = pca95xx_best_fit(fits, PCA95XX_OFF);
	if (offer->fit.error < bid->best.fit.error ||
	    (offer->fit.error == bid->best.fit.error && offer->harm < bid->best.harm))
		bid->best = *offer;
}

/* The best level for a slot is the mean of the channels that show it, and those are adjacent. */
static void pca95xx_find_means(const struct pca95xx_update *update, const struct pca95xx_bid *bid,
			       unsigned long *means)
{
	u16 duty[PCA95XX_MAX_PINS];
	unsigned int count = 0, i;

	for (unsigned int channel = 0; channel < bid->count; channel++) {
		unsigned int pin = bid->pin[channel];
		u16 own = pca95xx_polarize(update->wishes, pin, update->wishes->pin[pin].duty);

		if (!pca95xx_is_dim(own))
			continue;
		for (i = count++; i && duty[i - 1] > own; i--)
			duty[i] = duty[i - 1];
		duty[i] = own;
	}

	for (unsigned int first = 0; first < count; first++) {
		unsigned int sum = 0;

		for (i = first; i < count; i++) {
			sum += duty[i];
			__set_bit(DIV_ROUND_CLOSEST(sum, i - first + 1), means);
		}
	}
}

/* Give each slot that @offer sets each of the @means. */
static void pca95xx_consider_means(const struct pca95xx_update *update, struct pca95xx_bid *bid,
				   struct pca95xx_offer *offer, const unsigned long *means)
{
	unsigned int low, high;

	for_each_set_bit(low, means, PCA95XX_ON) {
		offer->duty[__ffs(offer->set)] = low;
		if (hweight_long(offer->set) == 1) {
			pca95xx_consider(update, bid, offer);
			continue;
		}

		high = low + 1;
		for_each_set_bit_from(high, means, PCA95XX_ON) {
			offer->duty[1] = high;
			pca95xx_consider(update, bid, offer);
		}
	}
}

/* Try all that could come of setting the slots in @set, and leaving the others. */
static void pca95xx_try(const struct pca95xx_update *update, struct pca95xx_bid *bid,
			unsigned long set, const unsigned long *means)
{
	struct pca95xx_offer offer = { .set = set };

	for (unsigned int i = 0; i < PCA95XX_GENS; i++) {
		if (set & BIT(i)) {
			enum pca95xx_harm harm = pca95xx_harm(update, bid->led, i);

			if (harm == PCA95XX_FORBIDDEN)
				return;
			offer.harm += harm;
			offer.access[i] = PCA95XX_OPEN;
		} else {
			offer.duty[i] = update->levels->slot[i].duty;
			offer.access[i] = pca95xx_access(update, bid, i, set);
		}
	}

	/* Of two slots that are alike, the LEDs gather on one. */
	if (!set && offer.duty[0] == offer.duty[1] && offer.access[0] <= offer.access[1] &&
	    update->levels->slot[0].holders < update->levels->slot[1].holders)
		offer.access[0] = PCA95XX_CLOSED;

	if (set)
		pca95xx_consider_means(update, bid, &offer, means);
	else
		pca95xx_consider(update, bid, &offer);
}

/* Whether the best offer is as good as the LED could get with the chip to itself. */
static bool pca95xx_is_exact(const struct pca95xx_update *update, const struct pca95xx_bid *bid,
			     const unsigned long *means)
{
	struct pca95xx_offer offer = {
		.set = GENMASK(PCA95XX_GENS - 1, 0), .access = { PCA95XX_OPEN, PCA95XX_OPEN },
	};
	struct pca95xx_bid alone = *bid;

	if (bitmap_weight(means, PCA95XX_ON) <= PCA95XX_GENS)
		return !bid->best.fit.error;

	pca95xx_consider_means(update, &alone, &offer, means);

	return alone.best.fit.error == bid->best.fit.error;
}

static void pca95xx_set_slot(const struct pca95xx_update *update, struct pca95xx_slot *slot,
			     unsigned int led, u16 duty)
{
	u16 own = slot->claim_ms[led];

	/* Those who came later lose their claims, or they would take turns with this LED. */
	for (unsigned int other = 0; own && other < PCA95XX_MAX_PINS; other++)
		if (other != led && (slot->claim_ms[other] > own || slot->holders & BIT(other)))
			slot->claim_ms[other] = 0;

	if (update->changed & BIT(led))
		slot->claim_ms[led] = PCA95XX_HOLD_MS;
	slot->duty = duty;
	slot->holders = BIT(led);
}

static void pca95xx_join_slot(const struct pca95xx_update *update, struct pca95xx_slot *slot,
			      unsigned int led)
{
	unsigned long still = slot->holders & ~update->moving;
	unsigned int other;

	/* To ask for a steady LED's level is to share its slot as an equal. */
	if (update->changed & ~slot->holders & BIT(led))
		for_each_set_bit(other, &still, PCA95XX_MAX_PINS)
			slot->claim_ms[other] = 0;

	slot->holders |= BIT(led);
}

static void pca95xx_accept(struct pca95xx_update *update, const struct pca95xx_bid *bid, bool exact)
{
	const struct pca95xx_offer *best = &bid->best;
	struct pca95xx_levels *levels = update->levels;
	unsigned long used = 0, led = BIT(bid->led);

	for (unsigned int i = 0; i < bid->count; i++) {
		unsigned int source = best->fit.sources >> 2 * i & 3;

		levels->given[bid->pin[i]] = pca95xx_level_from(update, best, bid->pin[i], source);
		used |= BIT(source);
	}

	levels->inexact = exact ? levels->inexact & ~led : levels->inexact | led;

	for (unsigned int i = 0; i < PCA95XX_GENS; i++) {
		struct pca95xx_slot *slot = &levels->slot[i];

		if (best->set & BIT(i))
			pca95xx_set_slot(update, slot, bid->led, best->duty[i]);
		else if (!(used & BIT(i)))
			slot->holders &= ~led;
		else if (exact)
			pca95xx_join_slot(update, slot, bid->led);

		if (exact && used & BIT(i))
			slot->met |= led;
	}
}

static void pca95xx_serve(struct pca95xx_update *update, unsigned int led)
{
	const struct pca95xx_wishes *wishes = update->wishes;
	struct pca95xx_bid bid = { .led = led, .best.fit.error = U32_MAX };
	unsigned long pins = wishes->channels[led];
	DECLARE_BITMAP(means, PCA95XX_ON) = {};
	unsigned int pin, i;

	for_each_set_bit(pin, &pins, PCA95XX_MAX_PINS) {
		u16 duty = wishes->pin[pin].duty;

		for (i = bid.count++; i && wishes->pin[bid.pin[i - 1]].duty < duty; i--)
			bid.pin[i] = bid.pin[i - 1];
		bid.pin[i] = pin;
	}

	pca95xx_try(update, &bid, 0, NULL);
	if (bid.best.fit.error) {
		pca95xx_find_means(update, &bid, means);
		for (unsigned long set = 1; set < BIT(PCA95XX_GENS); set++)
			pca95xx_try(update, &bid, set, means);
	}

	/* Only an LED with a limit, which cannot be fully on, can come to this. */
	bid.desperate = bid.best.fit.error >= PCA95XX_DARK_PENALTY;
	if (bid.desperate)
		pca95xx_try(update, &bid, 0, NULL);

	pca95xx_accept(update, &bid, pca95xx_is_exact(update, &bid, means));
}

/* Serve @leds, the oldest wish first. Returns whether that changed what is open to others. */
static bool pca95xx_round(struct pca95xx_update *update, unsigned long leds)
{
	const struct pca95xx_slot *slot = update->levels->slot;
	bool changed = false;

	leds &= update->dim;
	for (unsigned int age = 0; leds && age < update->wishes->part->pins; age++) {
		unsigned int led = update->wishes->by_age[age];
		u16 before[] = { slot[0].duty, slot[0].holders, slot[1].duty, slot[1].holders };

		if (!__test_and_clear_bit(led, &leds))
			continue;

		pca95xx_serve(update, led);
		changed |= slot[0].duty != before[0] || slot[0].holders != before[1] ||
			   slot[1].duty != before[2] || slot[1].holders != before[3];
	}

	return changed;
}

/* Give the LEDs without a dim channel their levels, and note who borrows. */
static void pca95xx_finish(struct pca95xx_update *update)
{
	const struct pca95xx_wishes *wishes = update->wishes;
	struct pca95xx_levels *levels = update->levels;

	for (unsigned int pin = 0; pin < wishes->part->pins; pin++)
		if (!(update->dim & wishes->channels[pin]))
			levels->given[pin] = levels->asked[pin];

	/* A moving LED goes on being a borrower until it has a slot to itself. */
	levels->borrowers &= update->moving;
	for (unsigned int i = 0; levels->borrowers && i < PCA95XX_GENS; i++) {
		const struct pca95xx_slot *slot = &levels->slot[i];
		unsigned long away = pca95xx_running(slot->claim_ms) & update->moving;

		if (hweight_long(slot->holders | away) == 1)
			levels->borrowers &= ~slot->holders;
	}

	levels->inexact &= update->dim;
	levels->borrowers |= levels->inexact;
}

/* When an LED will next stop moving, or lose its claim. */
static u64 pca95xx_next_expiry(const struct pca95xx_update *update)
{
	const struct pca95xx_levels *levels = update->levels;
	unsigned int ms = PCA95XX_HOLD_MS, led;

	for_each_set_bit(led, &update->moving, PCA95XX_MAX_PINS) {
		ms = min_t(unsigned int, ms, levels->moving_ms[led]);
		ms = min_not_zero(ms, (unsigned int)levels->fading_ms[led]);
		for (unsigned int i = 0; i < PCA95XX_GENS; i++)
			ms = min_not_zero(ms, (unsigned int)levels->slot[i].claim_ms[led]);
	}

	return update->moving ? (levels->now_ms + ms) * NSEC_PER_MSEC : PCA95XX_NEVER;
}

/**
 * pca95xx_levels_update() - decide what each pin gets while it is lit
 * @levels: the last decision, and then the new one
 * @wishes: what is asked
 * @slots: how many generators can be had; it never falls
 * @now: the time, in nanoseconds
 *
 * Return: when a borrower may get something better, or PCA95XX_NEVER.
 */
u64 pca95xx_levels_update(struct pca95xx_levels *levels, const struct pca95xx_wishes *wishes,
			  unsigned int slots, u64 now)
{
	struct pca95xx_update update = { .levels = levels, .wishes = wishes };
	bool news = pca95xx_pass_time(levels, now) || slots != levels->slots || wishes->resting;
	unsigned long first = 0;

	levels->slots = slots;
	pca95xx_note_changes(&update);
	news |= pca95xx_release(&update);

	/* Spare pins have their generators already, and an LED's own slot is not up for grabs. */
	if (update.changed & update.dim)
		first = ~wishes->leds | pca95xx_running(levels->slot[0].claim_ms) |
			pca95xx_running(levels->slot[1].claim_ms);
	news |= pca95xx_round(&update, update.changed & first);
	if (!news)
		news = pca95xx_round(&update, update.changed & ~first);

	for (unsigned int round = 1; news && !update.frozen; round++) {
		update.frozen = round == PCA95XX_ROUNDS;
		news = pca95xx_round(&update, update.dim);
	}

	pca95xx_finish(&update);

	return levels->borrowers ? pca95xx_next_expiry(&update) : PCA95XX_NEVER;
}
