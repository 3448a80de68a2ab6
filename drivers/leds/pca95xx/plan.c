// SPDX-License-Identifier: GPL-2.0-only
/*
 * From wishes to a register image: who gets the two generators.
 *
 * In order of precedence, they go to spare pins that firmware left on one, to
 * the dim levels that levels.c has chosen, and to the blinks with the most
 * edges. Further blinks are emulated.
 */

#include <linux/bitmap.h>
#include <linux/string.h>
#include <linux/time64.h>

#include "compat.h"
#include "plan.h"

/* From the easiest to take to the impossible. */
enum pca95xx_role {
	PCA95XX_FREE,
	PCA95XX_BLINK,
	PCA95XX_FIXED,
};

/*
 * struct pca95xx_draft - a plan in the making
 * @image: the registers so far; the selectors are the last to change
 * @want: for each pin, the wave that it could take from a generator, or 0
 * @fixed: the pins whose wave cannot be emulated
 * @wave: for each generator, what it gives
 * @role: and why
 */
struct pca95xx_draft {
	const struct pca95xx_wishes *wishes;
	struct pca95xx_image image;
	u32 want[PCA95XX_MAX_PINS];
	unsigned long fixed;
	u32 wave[PCA95XX_GENS];
	enum pca95xx_role role[PCA95XX_GENS];
};

/*
 * A generator blinks at full brightness only, and an LED's channels blink
 * together, which opposite polarities could not.
 */
static bool pca95xx_can_offload(const struct pca95xx_wishes *wishes, unsigned long pins)
{
	unsigned int pin;

	for_each_set_bit(pin, &pins, PCA95XX_MAX_PINS)
		if (pca95xx_is_dim(wishes->pin[pin].duty))
			return false;

	return !(pins & wishes->inverted) || !(pins & ~wishes->inverted);
}

static void pca95xx_want(struct pca95xx_draft *draft, unsigned int pin, u16 level)
{
	const struct pca95xx_wishes *wishes = draft->wishes;
	u32 wave = pca95xx_is_dim(level) ? level : 0;

	if (level == PCA95XX_ON && wishes->pin[pin].blink.wave &&
	    !(pca95xx_in_step(wishes) & BIT(pin)) &&
	    pca95xx_can_offload(wishes, wishes->channels[pin]))
		wave = wishes->pin[pin].blink.wave;

	if (!wave)
		return;

	draft->want[pin] = pca95xx_polarize(wishes, pin, wave);
	if (level != PCA95XX_ON || !(wishes->leds & BIT(pin)))
		draft->fixed |= BIT(pin);
}

static unsigned long pca95xx_wanted_by(const struct pca95xx_draft *draft, u32 wave)
{
	unsigned long pins = 0;

	for (unsigned int pin = 0; wave && pin < draft->wishes->part->pins; pin++)
		if (draft->want[pin] == wave)
			pins |= BIT(pin);

	return pins;
}

static unsigned long pca95xx_gen_pins(const struct pca95xx_draft *draft, unsigned int gen)
{
	return pca95xx_source_pins(draft->wishes->part, &draft->image, gen);
}

/* The generator that gives a wave, or -1. */
static int pca95xx_find_gen(const struct pca95xx_draft *draft, u32 wave)
{
	for (unsigned int gen = 0; gen < PCA95XX_GENS; gen++)
		if (draft->role[gen] != PCA95XX_FREE && draft->wave[gen] == wave)
			return gen;

	return -1;
}

/* A measure of what must be written to put a wave on a generator. */
static unsigned int pca95xx_retune_cost(const struct pca95xx_draft *draft, unsigned int gen,
					u32 wave)
{
	unsigned long moved = pca95xx_gen_pins(draft, gen) ^ pca95xx_wanted_by(draft, wave);
	u32 diff = draft->wave[gen] ^ wave;

	return 2 * hweight_long(moved) + !!PCA95XX_WAVE_PSC(diff) + !!PCA95XX_WAVE_DUTY(diff);
}

/* The generator with the least to lose. */
static unsigned int pca95xx_weaker_gen(const struct pca95xx_draft *draft, u32 wave)
{
	if (draft->role[0] != draft->role[1])
		return draft->role[1] < draft->role[0];

	if (draft->role[0] == PCA95XX_BLINK)
		return pca95xx_faster(draft->wishes->base_ns, draft->wave[0], draft->wave[1]);

	/* On a tie a level, which may fade, takes the one that can share the selectors' write. */
	return pca95xx_retune_cost(draft, 1, wave) <
	       pca95xx_retune_cost(draft, 0, wave) + pca95xx_is_dim(wave);
}

static void pca95xx_take_gen(struct pca95xx_draft *draft, unsigned int gen, u32 wave,
			     enum pca95xx_role role)
{
	pca95xx_tune(draft->wishes->part, &draft->image, gen, wave);
	draft->wave[gen] = wave;
	draft->role[gen] = role;
}

/* Generators go on with what is still wanted. Of two that are alike, one will do. */
static void pca95xx_keep_gens(struct pca95xx_draft *draft)
{
	for (unsigned int gen = 0; gen < PCA95XX_GENS; gen++) {
		draft->wave[gen] = pca95xx_source_wave(draft->wishes->part, &draft->image, gen);
		if (pca95xx_wanted_by(draft, draft->wave[gen]))
			draft->role[gen] = PCA95XX_BLINK;
	}

	if (draft->wave[0] == draft->wave[1]) {
		bool keep_second = (pca95xx_gen_pins(draft, 1) & ~draft->wishes->leds) ||
				   !pca95xx_gen_pins(draft, 0);

		draft->role[!keep_second] = PCA95XX_FREE;
	}
}

/* Place the waves that cannot be emulated. The fit leaves no more than two. */
static void pca95xx_place_fixed(struct pca95xx_draft *draft)
{
	unsigned int pin;

	for_each_set_bit(pin, &draft->fixed, PCA95XX_MAX_PINS) {
		int gen = pca95xx_find_gen(draft, draft->want[pin]);

		if (gen >= 0)
			draft->role[gen] = PCA95XX_FIXED;
	}

	for_each_set_bit(pin, &draft->fixed, PCA95XX_MAX_PINS) {
		u32 wave = draft->want[pin];

		if (pca95xx_find_gen(draft, wave) < 0)
			pca95xx_take_gen(draft, pca95xx_weaker_gen(draft, wave), wave,
					 PCA95XX_FIXED);
	}
}

/* The fastest wave that one of @pins wants and no generator gives, or 0. */
static u32 pca95xx_fastest_waiting(const struct pca95xx_draft *draft, unsigned long pins)
{
	unsigned int pin;
	u32 best = 0;

	for_each_set_bit(pin, &pins, PCA95XX_MAX_PINS) {
		u32 wave = draft->want[pin];

		if (wave && pca95xx_find_gen(draft, wave) < 0 &&
		    (!best || pca95xx_faster(draft->wishes->base_ns, wave, best)))
			best = wave;
	}

	return best;
}

/* Give the blinks of @pins the free generators. */
static void pca95xx_place_blinks(struct pca95xx_draft *draft, unsigned long pins)
{
	u32 wave;

	while ((wave = pca95xx_fastest_waiting(draft, pins))) {
		unsigned int gen = pca95xx_weaker_gen(draft, wave);

		if (draft->role[gen] != PCA95XX_FREE)
			break;
		pca95xx_take_gen(draft, gen, wave, PCA95XX_BLINK);
	}
}

/*
 * A move that only saves traffic waits. The wait starts again with a new
 * victim, which may be a passing state. It goes on when a generator is free for
 * a while, or a dimmed heartbeat could put a swap off for ever.
 */
static struct pca95xx_move pca95xx_renew_move(const struct pca95xx_move *old,
					      struct pca95xx_move move)
{
	for (unsigned int i = 0; i < PCA95XX_GENS; i++)
		if (old[i].wave == move.wave && (!move.victim || old[i].victim == move.victim))
			return old[i];

	return move;
}

/* Make the @old moves that are due, and have new ones wait until @due. Returns the next's time. */
static u64 pca95xx_move_blinks(struct pca95xx_draft *draft, struct pca95xx_move *old, u64 now,
			       u64 due)
{
	struct pca95xx_move moves[PCA95XX_GENS] = {};
	unsigned long pins = draft->wishes->leds;
	u64 next = PCA95XX_NEVER;
	unsigned int gen = 0;

	for (unsigned int i = 0; i < PCA95XX_GENS; i++) {
		u32 wave = pca95xx_fastest_waiting(draft, pins);
		u32 victim;

		if (!wave)
			break;

		gen = i ? !gen : pca95xx_weaker_gen(draft, wave);
		victim = draft->role[gen] == PCA95XX_FREE ? 0 : draft->wave[gen];
		if (draft->role[gen] == PCA95XX_FIXED ||
		    (victim && !pca95xx_faster(draft->wishes->base_ns, wave, victim)))
			break;

		moves[i] = pca95xx_renew_move(old, (struct pca95xx_move){ due, wave, victim });
		if (now >= moves[i].due)
			pca95xx_take_gen(draft, gen, wave, PCA95XX_BLINK);
		else
			next = min(next, moves[i].due);

		pins &= ~pca95xx_wanted_by(draft, wave);
	}

	memcpy(old, moves, sizeof(moves));

	return next;
}

/* Pins cannot change places between the generators unseen, but the waves can. */
static void pca95xx_untangle(struct pca95xx_draft *draft)
{
	unsigned long on0 = pca95xx_gen_pins(draft, 0), on1 = pca95xx_gen_pins(draft, 1);
	u32 wave0 = draft->wave[0], wave1 = draft->wave[1];
	unsigned long to0 = pca95xx_wanted_by(draft, wave0), to1 = pca95xx_wanted_by(draft, wave1);

	if (on0 & to1 && on1 & to0 && !(on0 & to0 && on1 & to1)) {
		swap(draft->role[0], draft->role[1]);
		pca95xx_take_gen(draft, 0, wave1, draft->role[0]);
		pca95xx_take_gen(draft, 1, wave0, draft->role[1]);
	}
}

/* The wave for a pin, as the pin has it. */
static u32 pca95xx_wave_now(const struct pca95xx_draft *draft, struct pca95xx_plan *plan,
			    unsigned int pin, u64 now)
{
	const struct pca95xx_wishes *wishes = draft->wishes;
	const struct pca95xx_wish *wish = &wishes->pin[pin];
	u32 level = plan->levels.given[pin];
	struct pca95xx_timing blink;
	u64 epoch, next_edge;

	if (!wish->blink.on_ms || level == PCA95XX_OFF)
		return pca95xx_polarize(wishes, pin, level);

	if (level == PCA95XX_ON && pca95xx_find_gen(draft, draft->want[pin]) >= 0)
		return draft->want[pin];

	/* In step, the edges depend on nothing that could differ between chips. */
	epoch = pca95xx_in_step(wishes) ? 0 : wish->epoch;
	blink = pca95xx_wish_timing(wishes, pin);

	if (!pca95xx_emulated_lit(wishes->base_ns, &blink, epoch, now, &next_edge) &&
	    !wishes->resting)
		level = PCA95XX_OFF;
	plan->emulated |= BIT(pin);
	plan->deadline = min(plan->deadline, next_edge);

	return pca95xx_polarize(wishes, pin, level);
}

static void pca95xx_connect_pin(struct pca95xx_draft *draft, unsigned int pin, u32 wave)
{
	const struct pca95xx_part *part = draft->wishes->part;
	enum pca95xx_source source;

	if (pca95xx_pin_wave(part, &draft->image, pin) == wave)
		return;

	if (wave == PCA95XX_OFF)
		source = PCA95XX_SRC_OFF;
	else if (wave == PCA95XX_ON)
		source = PCA95XX_SRC_ON;
	else
		source = pca95xx_find_gen(draft, wave);

	pca95xx_set_source(part, &draft->image, pin, source);
}

/*
 * The pins that would be too bright if they stayed on their generators. When
 * the whole panel changes, that goes for any light beyond what an LED is to get.
 */
static unsigned long pca95xx_at_risk(const struct pca95xx_draft *draft,
				     const struct pca95xx_plan *plan)
{
	const struct pca95xx_wishes *wishes = draft->wishes;
	bool afresh = plan->target.changed & PCA95XX_WHOLE_PANEL;
	unsigned long pins = afresh ? wishes->leds : plan->target.capped;
	unsigned int pin;

	/* A blink's wave is above every limit, as its peaks are. */
	for_each_set_bit(pin, &pins, PCA95XX_MAX_PINS) {
		u32 wave = pca95xx_pin_wave(wishes->part, &draft->image, pin);
		u16 limit = afresh ? plan->levels.given[pin] :
			    pca95xx_night_scale(wishes, pin, wishes->pin[pin].limit);

		if (pca95xx_polarize(wishes, pin, wave) <= limit)
			pins &= ~BIT(pin);
	}

	return pins;
}

/* Plan for a chip whose registers are @shadow. */
void pca95xx_plan_update(struct pca95xx_plan *plan, const struct pca95xx_wishes *wishes,
			 const struct pca95xx_image *shadow, u64 now)
{
	struct pca95xx_draft draft = { .wishes = wishes, .image = *shadow };
	struct pca95xx_target *target = &plan->target;
	unsigned long changed = wishes->changed;
	bool afresh = changed & PCA95XX_WHOLE_PANEL;
	unsigned int pin;

	pca95xx_levels_update(&plan->levels, wishes, now);

	*target = (struct pca95xx_target){
		.changed = changed,
		.capped = pca95xx_scaled(wishes),
		.inverted = wishes->inverted,
	};
	plan->emulated = 0;

	for (pin = 0; pin < wishes->part->pins; pin++) {
		pca95xx_want(&draft, pin, plan->levels.given[pin]);
		target->capped |= wishes->pin[pin].limit < PCA95XX_ON ? BIT(pin) : 0;
		target->together |= changed & BIT(pin) ? wishes->channels[pin] & ~BIT(pin) : 0;
	}

	pca95xx_keep_gens(&draft);
	pca95xx_place_fixed(&draft);
	pca95xx_place_blinks(&draft, afresh ? wishes->leds : changed);
	plan->deadline = pca95xx_move_blinks(&draft, plan->moves, now,
					     now + PCA95XX_SETTLE_MS * NSEC_PER_MSEC);
	plan->deadline = min(plan->deadline, plan->levels.deadline);
	if (afresh)
		pca95xx_untangle(&draft);
	target->at_risk = pca95xx_at_risk(&draft, plan);

	for (pin = 0; pin < wishes->part->pins; pin++)
		pca95xx_connect_pin(&draft, pin, pca95xx_wave_now(&draft, plan, pin, now));

	target->image = draft.image;
}
EXPORT_SYMBOL_IF_KUNIT(pca95xx_plan_update);

/*
 * The pins that will be emulated by day, once things have settled.
 * That needs no fit: it decides which dim levels get one, but not how many do.
 */
unsigned long pca95xx_plan_forecast(const struct pca95xx_wishes *wishes, struct pca95xx_image image)
{
	struct pca95xx_draft draft = { .wishes = wishes, .image = image };
	struct pca95xx_move moves[PCA95XX_GENS] = {};
	unsigned long pins = 0;

	for (unsigned int pin = 0; pin < wishes->part->pins; pin++) {
		pca95xx_want(&draft, pin, wishes->pin[pin].duty);
		pins |= wishes->pin[pin].blink.on_ms && wishes->pin[pin].duty ? BIT(pin) : 0;
	}

	pca95xx_keep_gens(&draft);
	pca95xx_place_fixed(&draft);
	pca95xx_place_blinks(&draft, wishes->changed);
	pca95xx_move_blinks(&draft, moves, 0, 0);
	for (unsigned int gen = 0; gen < PCA95XX_GENS; gen++)
		pins &= draft.fixed | ~pca95xx_wanted_by(&draft, draft.wave[gen]);

	return pins;
}
EXPORT_SYMBOL_IF_KUNIT(pca95xx_plan_forecast);
