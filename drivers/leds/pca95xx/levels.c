// SPDX-License-Identifier: GPL-2.0-only
/*
 * Which two dim levels a chip shows, and which level each pin gets.
 *
 * The fit tries every pair of the levels that LEDs ask for, and takes the pair
 * with the lowest ranked cost. A plain LED is a color with one channel, and a
 * set of LEDs has the lowest pin of each. Night mode only scales what is asked
 * and the limits, and adds two ranks.
 */

#include <linux/bitmap.h>
#include <linux/math64.h>
#include <linux/time64.h>

#include "plan.h"

/* Requests this close together are one picture: none is ahead for having come first. */
#define PCA95XX_AT_ONCE_MS	100

/* Each rank outweighs all later ones. The errors are sums of squares. */
enum pca95xx_rank {
	PCA95XX_RANK_DARK,	/* lit LEDs that are left dark */
	PCA95XX_RANK_EXEMPT,	/* at night, the error of LEDs that are not dimmed */
	PCA95XX_RANK_FULL,	/* and of those that ask for their maximum */
	PCA95XX_RANK_TAKEN,	/* levels taken from an owner, or from under a claim */
	PCA95XX_RANK_CLAIM,	/* the error of LEDs that use their claim */
	PCA95XX_RANK_FOLLOW,	/* borrowers that have nothing but a fade to follow */
	PCA95XX_RANK_ANY,	/* the error of all the others */
	PCA95XX_RANK_TUNING,	/* levels that change */
	PCA95XX_RANKS
};

/* An LED that asks for a dim level. Its pins are in the fit's list, from @first on. */
struct pca95xx_color {
	u8 led, first, count, rank;
	u16 limit;
};

/**
 * struct pca95xx_fit - what stays the same during one search
 * @levels: the last result
 * @wishes: what is asked
 * @want: by pin, that level after night mode
 * @pin: the pins of each of @color in turn, the brightest first
 * @color: the LEDs that ask for a dim level
 * @colors: how many
 * @asked_by: by duty, the LEDs whose own level it is
 * @changed: the LEDs that have just gone to a dim level, or from one
 * @recent: those that did so in the last PCA95XX_AT_ONCE_MS
 * @claims: for each level, the LEDs with a claim on it
 * @back: those of them that ask for a new dim level now
 * @bystanders: and its owners that did not change, and have had it for long enough
 */
struct pca95xx_fit {
	struct pca95xx_levels *levels;
	const struct pca95xx_wishes *wishes;
	u16 want[PCA95XX_MAX_PINS];
	u8 pin[PCA95XX_MAX_PINS];
	struct pca95xx_color color[PCA95XX_MAX_PINS];
	unsigned int colors;
	u16 asked_by[PCA95XX_ON];
	u16 changed, recent;
	u16 claims[PCA95XX_GENS], back[PCA95XX_GENS], bystanders[PCA95XX_GENS];
};

/* One pair of levels, of which 0 is none, and what would come of it. */
struct pca95xx_trial {
	u16 duty[PCA95XX_GENS];
	u16 users[PCA95XX_GENS];
	bool fades[PCA95XX_GENS];
	u16 given[PCA95XX_MAX_PINS];
	u32 cost[PCA95XX_RANKS];
};

/* Rounded down, since it is a ceiling too, but what is lit stays lit. */
u16 pca95xx_night_scale(const struct pca95xx_wishes *wishes, unsigned int pin, unsigned int duty)
{
	unsigned int share = duty * wishes->panel.percent;

	if (!(pca95xx_dimmed(wishes) & BIT(pin)))
		return duty;

	return share ? max(share / PCA95XX_DAY, 1U) : PCA95XX_OFF;
}

static u32 pca95xx_error(const struct pca95xx_fit *fit, const struct pca95xx_color *color,
			 const u16 *given)
{
	const u8 *pin = fit->pin + color->first, *end = pin + color->count;
	u32 sum = 0;

	for (; pin < end; pin++)
		sum += (given[*pin] - fit->want[*pin]) * (given[*pin] - fit->want[*pin]);

	return sum;
}

/*
 * Give each channel the nearest of off, on and the levels that are @open to its
 * LED: the darker of two, and none above a brighter channel's. Returns whether
 * the brightest channels are lit.
 */
static bool pca95xx_nearest(const struct pca95xx_fit *fit, const struct pca95xx_color *color,
			    const u16 *open, struct pca95xx_trial *trial)
{
	const u8 *first = fit->pin + color->first;
	int ceiling = color->limit, lowest = ceiling;
	bool lit = true;

	for (const u8 *pin = first; pin < first + color->count; pin++) {
		int want = fit->want[*pin], best = PCA95XX_OFF, used = PCA95XX_GENS;
		bool brightest = want == fit->want[*first];
		int least = brightest ? INT_MAX : want;

		if (!brightest && want < fit->want[pin[-1]])
			ceiling = lowest;

		for (unsigned int i = 0; i <= PCA95XX_GENS; i++) {
			int level = PCA95XX_ON, gap;

			if (i < PCA95XX_GENS) {
				if (!trial->duty[i] || !(open[i] & BIT(color->led)))
					continue;
				level = pca95xx_polarize(fit->wishes, *pin, trial->duty[i]);
			}

			/* An exempt LED may show a fault, so it had better be too bright. */
			gap = abs(level - want);
			if (color->rank == PCA95XX_RANK_EXEMPT && brightest && level < want)
				gap += PCA95XX_ON;

			if (level <= ceiling && (gap < least || (gap == least && level < best))) {
				least = gap;
				best = level;
				used = i;
			}
		}

		trial->given[*pin] = best;
		if (used < PCA95XX_GENS)
			trial->users[used] |= BIT(color->led);
		lowest = min(lowest, best);
		lit &= best || !brightest;
	}

	return lit;
}

/* Cost the change to level @i, and add those who would lose it. Returns who may show it. */
static u16 pca95xx_try_level(const struct pca95xx_fit *fit, struct pca95xx_trial *trial,
			     unsigned int i, u16 *losers)
{
	const struct pca95xx_level *level = &fit->levels->level[i];
	u16 askers = fit->asked_by[trial->duty[i]], open = level->users;

	trial->fades[i] = level->fades;
	if (trial->duty[i] && trial->duty[i] != level->wave) {
		/* A fade is a level that changes again soon, or one that comes over from the other. */
		if (level->tuned_ms && !level->new_ms)
			trial->fades[i] = askers & fit->changed;
		else
			trial->fades[i] = fit->levels->level[!i].fades && askers & fit->back[!i];

		/* LEDs that fade together come to each step one after the other. */
		open = level->exact & ~level->owners;

		/* A fade stays on its level, and leaves a color's steady channel alone. */
		trial->cost[PCA95XX_RANK_TUNING] += (askers & fit->back[i] ? 1 : 3) + !level->fades;

		/* A new request may use a level that was left, but a borrower has to wait. */
		if (!(askers & fit->back[i])) {
			*losers |= fit->bystanders[i];
			trial->cost[PCA95XX_RANK_TAKEN] += fit->back[i] ||
				(fit->claims[i] && !(askers & (fit->recent | fit->claims[i])));
		}
	}

	/* A borrower stands still, so it goes only to a level that does. */
	return askers && !trial->fades[i] ? U16_MAX : open | fit->recent;
}

static void pca95xx_try(const struct pca95xx_fit *fit, struct pca95xx_trial *trial)
{
	static const u16 all[PCA95XX_GENS] = { U16_MAX, U16_MAX };
	const struct pca95xx_color *color;
	u16 open[PCA95XX_GENS], losers = 0;

	for (unsigned int i = 0; i < PCA95XX_GENS; i++)
		open[i] = pca95xx_try_level(fit, trial, i, &losers);

	for (color = fit->color; color < fit->color + fit->colors; color++) {
		u32 error;

		if (!pca95xx_nearest(fit, color, open, trial))
			trial->cost[pca95xx_nearest(fit, color, all, trial) ?
				    PCA95XX_RANK_FOLLOW : PCA95XX_RANK_DARK]++;

		error = pca95xx_error(fit, color, trial->given);
		trial->cost[color->rank] += error;

		/* A color that gains the other level may be better off with a new pair. */
		if (losers & BIT(color->led))
			trial->cost[PCA95XX_RANK_TAKEN] +=
				error >= pca95xx_error(fit, color, fit->levels->given);
	}
}

static bool pca95xx_cheaper(const struct pca95xx_trial *a, const struct pca95xx_trial *b)
{
	for (unsigned int rank = 0; rank < PCA95XX_RANKS; rank++)
		if (a->cost[rank] != b->cost[rank])
			return a->cost[rank] < b->cost[rank];

	return false;
}

/* The next duty to try for level @i, or PCA95XX_ON. The first is 0, for leaving it as it is. */
static unsigned int pca95xx_next_duty(const struct pca95xx_fit *fit, unsigned int i,
				      unsigned int duty)
{
	if (fit->levels->reserved & BIT(i))
		return PCA95XX_ON;

	while (++duty < PCA95XX_ON && !fit->asked_by[duty])
		;

	return duty;
}

static noinline_for_stack void pca95xx_search(const struct pca95xx_fit *fit,
					      struct pca95xx_trial *best)
{
	const struct pca95xx_level *level = fit->levels->level;
	u16 old0 = pca95xx_is_dim(level[0].wave) ? level[0].wave : 0;
	u16 old1 = pca95xx_is_dim(level[1].wave) ? level[1].wave : 0;

	for (unsigned int a = 0; a < PCA95XX_ON; a = pca95xx_next_duty(fit, 0, a)) {
		for (unsigned int b = 0; b < PCA95XX_ON; b = pca95xx_next_duty(fit, 1, b)) {
			struct pca95xx_trial trial = { .duty = { a ?: old0, b ?: old1 } };

			if ((a || b) && trial.duty[0] == trial.duty[1])
				continue;

			pca95xx_try(fit, &trial);
			if ((!a && !b) || pca95xx_cheaper(&trial, best))
				*best = trial;
		}
	}
}

/* An LED's own levels: the best for several channels is their mean, and those are neighbours. */
static void pca95xx_add_own_levels(struct pca95xx_fit *fit, const struct pca95xx_color *color)
{
	const u8 *pin = fit->pin + color->first;
	unsigned int count = 0, i;
	u16 duty[PCA95XX_MAX_PINS];

	for (unsigned int channel = 0; channel < color->count; channel++) {
		u16 own = pca95xx_polarize(fit->wishes, pin[channel], fit->want[pin[channel]]);

		if (!pca95xx_is_dim(own))
			continue;
		for (i = count++; i && duty[i - 1] > own; i--)
			duty[i] = duty[i - 1];
		duty[i] = own;
	}

	for (unsigned int from = 0; from < count; from++) {
		unsigned int sum = 0;

		for (i = from; i < count; i++) {
			sum += duty[i];
			fit->asked_by[DIV_ROUND_CLOSEST(sum, i - from + 1)] |= BIT(color->led);
		}
	}
}

static void pca95xx_add_color(struct pca95xx_fit *fit, unsigned int led, bool claims)
{
	const struct pca95xx_wishes *wishes = fit->wishes;
	struct pca95xx_color *color = &fit->color[fit->colors++];
	unsigned long pins = wishes->channels[led], dimmed = pca95xx_dimmed(wishes);
	u16 limit = wishes->pin[led].limit;
	unsigned int pin, i;
	bool full = true;
	u8 *list;

	color->led = led;
	color->first = color == fit->color ? 0 : color[-1].first + color[-1].count;
	color->limit = pca95xx_night_scale(wishes, led, limit);

	list = fit->pin + color->first;
	for_each_set_bit(pin, &pins, PCA95XX_MAX_PINS) {
		for (i = color->count++; i && fit->want[list[i - 1]] < fit->want[pin]; i--)
			list[i] = list[i - 1];
		list[i] = pin;
		full &= !wishes->pin[pin].duty || wishes->pin[pin].duty == limit;
	}

	if (dimmed && !(dimmed & pins))
		color->rank = PCA95XX_RANK_EXEMPT;
	else if (dimmed && full)
		color->rank = PCA95XX_RANK_FULL;
	else
		color->rank = claims ? PCA95XX_RANK_CLAIM : PCA95XX_RANK_ANY;

	pca95xx_add_own_levels(fit, color);
}

/* Those of @leds that left a level first. */
static u16 pca95xx_oldest_claims(const struct pca95xx_level *level, unsigned long leds)
{
	u16 oldest = 0, left_ms = U16_MAX;
	unsigned int led;

	for_each_set_bit(led, &leds, PCA95XX_MAX_PINS) {
		if (level->claim_ms[led] < left_ms)
			oldest = 0;
		left_ms = min(left_ms, level->claim_ms[led]);
		if (level->claim_ms[led] == left_ms)
			oldest |= BIT(led);
	}

	return oldest;
}

static bool pca95xx_count_down(u16 *left_ms, u16 ms)
{
	*left_ms -= min(*left_ms, ms);

	return *left_ms;
}

/* Let @ms pass. Owners that change leave level @i: with a claim, unless another owner stays. */
static void pca95xx_leave_level(struct pca95xx_fit *fit, unsigned int i, u16 ms)
{
	struct pca95xx_level *level = &fit->levels->level[i];
	u16 leaving, staying;

	level->fades &= pca95xx_count_down(&level->tuned_ms, ms);
	if (!level->fades)
		level->owners = level->exact;

	staying = level->owners & ~fit->changed;
	leaving = staying || fit->wishes->resting ? 0 : level->owners;
	level->owners = staying;

	for (unsigned int led = 0; led < PCA95XX_MAX_PINS; led++) {
		pca95xx_count_down(&level->claim_ms[led], ms);
		if (leaving & BIT(led))
			level->claim_ms[led] = PCA95XX_SETTLE_MS;
		if (level->claim_ms[led])
			fit->claims[i] |= BIT(led);
	}

	fit->back[i] = fit->claims[i] & fit->changed & fit->levels->dim;
	fit->bystanders[i] = staying & ~(pca95xx_count_down(&level->new_ms, ms) ? fit->recent : 0);
}

/* Note what @best makes of level @i. Returns the time until it opens up to borrowers, if ever. */
static u16 pca95xx_keep_level(struct pca95xx_fit *fit, unsigned int i,
			      const struct pca95xx_trial *best)
{
	struct pca95xx_level *level = &fit->levels->level[i];
	u16 exact = best->users[i] & fit->asked_by[best->duty[i]];
	u16 first = pca95xx_oldest_claims(level, exact & fit->claims[i]);
	u16 void_from = first ? level->claim_ms[__ffs(first)] : U16_MAX, wait_ms = U16_MAX;

	if (best->duty[i] && best->duty[i] != level->wave) {
		level->wave = best->duty[i];
		level->tuned_ms = PCA95XX_SETTLE_MS;
	}
	if (exact && !first && !(exact & level->owners))
		level->new_ms = PCA95XX_AT_ONCE_MS;

	/* Whoever meets a fade on its way does not come to own it. */
	level->owners = first ?: exact & level->owners ?: exact;
	level->exact = exact;
	level->users = best->users[i];
	level->fades = best->fades[i];

	/* Those who came later lose their claims, or they would take turns with the first. */
	for (unsigned int led = 0; led < PCA95XX_MAX_PINS; led++) {
		if (level->claim_ms[led] >= void_from)
			level->claim_ms[led] = 0;
		if (level->claim_ms[led])
			wait_ms = min(wait_ms, level->claim_ms[led]);
	}

	return level->fades ? min(wait_ms, level->tuned_ms) : wait_ms;
}

static noinline_for_stack void pca95xx_refit(struct pca95xx_levels *levels,
					     const struct pca95xx_wishes *wishes, u16 changed,
					     u64 now_ms)
{
	struct pca95xx_fit fit = { .levels = levels, .wishes = wishes, .changed = changed };
	u16 ms = min_t(u64, now_ms - levels->fitted_ms, PCA95XX_SETTLE_MS);
	u16 claims = 0, wait_ms = U16_MAX;
	struct pca95xx_trial best;
	bool exact = true;

	/* There will be no later fit to wait for. */
	if (wishes->resting)
		ms = PCA95XX_SETTLE_MS;

	for (unsigned int pin = 0; pin < wishes->part->pins; pin++) {
		fit.want[pin] = pca95xx_night_scale(wishes, pin, wishes->pin[pin].duty);
		pca95xx_count_down(&levels->recent_ms[pin], ms);
		if (changed & BIT(pin))
			levels->recent_ms[pin] = PCA95XX_AT_ONCE_MS;
		if (levels->recent_ms[pin])
			fit.recent |= BIT(pin);
	}

	for (unsigned int i = 0; i < PCA95XX_GENS; i++) {
		pca95xx_leave_level(&fit, i, ms);
		claims |= pca95xx_oldest_claims(&levels->level[i], fit.back[i]);
	}
	for (unsigned int led = 0; led < wishes->part->pins; led++)
		if (levels->dim & BIT(led))
			pca95xx_add_color(&fit, led, claims & BIT(led));

	pca95xx_search(&fit, &best);

	for (unsigned int i = 0; i < PCA95XX_GENS; i++)
		wait_ms = min(wait_ms, pca95xx_keep_level(&fit, i, &best));
	for (unsigned int pin = 0; pin < wishes->part->pins; pin++) {
		if (levels->dim & wishes->channels[pin])
			levels->given[pin] = best.given[pin];
		exact &= levels->given[pin] == fit.want[pin];
	}

	levels->fitted_ms = now_ms;
	levels->deadline = exact || wait_ms == U16_MAX ? PCA95XX_NEVER :
			   (now_ms + wait_ms) * NSEC_PER_MSEC;
}

/* Set aside the levels that @pins have from before probe. Returns which of the two they are. */
static u8 pca95xx_reserve(struct pca95xx_levels *levels, const struct pca95xx_wishes *wishes,
			  unsigned long pins)
{
	struct pca95xx_level *level = levels->level;
	unsigned int pin, i;
	u8 reserved = 0;

	for_each_set_bit(pin, &pins, wishes->part->pins) {
		const struct pca95xx_wish *wish = &wishes->pin[pin];
		u32 wave = pca95xx_polarize(wishes, pin, wish->duty);

		/* An LED's blink can be emulated, but a line's cannot. */
		if (wish->blink.wave && !(wishes->leds & BIT(pin)))
			wave = wish->blink.wave;
		else if (!pca95xx_is_dim(wave))
			continue;

		i = level[0].wave != wave && (level[1].wave == wave || reserved & BIT(0));
		if (level[i].wave != wave)
			level[i] = (struct pca95xx_level){ .wave = wave };
		reserved |= BIT(i);
	}

	return reserved;
}

/* Decide what each pin gets while it is lit. This searches only if that may have changed. */
void pca95xx_levels_update(struct pca95xx_levels *levels, const struct pca95xx_wishes *wishes,
			   u64 now)
{
	unsigned long dimmed = pca95xx_dimmed(wishes), dim = 0, changed = 0;
	unsigned long kept = levels->deadline ? 0 : ~wishes->changed & ~dimmed;
	u8 percent = dimmed ? wishes->panel.percent : 0, reserved;

	/* Dusk and dawn start afresh. The order of the two levels means nothing. */
	if (dimmed != levels->dimmed || percent != levels->percent) {
		*levels = (struct pca95xx_levels){ .dimmed = dimmed, .percent = percent };
		for (unsigned int pin = 0; pin < wishes->part->pins; pin++)
			levels->asked[pin] = wishes->pin[pin].duty;
	}

	for (unsigned int pin = 0; pin < wishes->part->pins; pin++) {
		unsigned long led = wishes->channels[pin] & -wishes->channels[pin] & wishes->leds;
		u16 duty = wishes->pin[pin].duty;

		if (pca95xx_is_dim(pca95xx_night_scale(wishes, pin, duty)))
			dim |= led;
		if (duty != levels->asked[pin] && !(kept & BIT(pin)))
			changed |= led;
		levels->asked[pin] = duty;
	}

	for (unsigned int pin = 0; pin < wishes->part->pins; pin++)
		if (!(dim & wishes->channels[pin]))
			levels->given[pin] = pca95xx_night_scale(wishes, pin, levels->asked[pin]);

	changed &= dim | levels->dim;
	levels->dim = dim;
	reserved = pca95xx_reserve(levels, wishes, ~wishes->leds | kept);
	if (changed || reserved != levels->reserved || now >= levels->deadline || wishes->resting) {
		levels->reserved = reserved;
		pca95xx_refit(levels, wishes, changed, div_u64(now, NSEC_PER_MSEC));
	}
}
