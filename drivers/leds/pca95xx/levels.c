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

/* In a rank of some LEDs, one that has to borrow costs this, and the others their squared error. */
#define PCA95XX_BORROWS		BIT(21)

/* Each rank outweighs all later ones. */
enum pca95xx_rank {
	PCA95XX_RANK_DARK,	/* lit LEDs that are left dark */
	PCA95XX_RANK_CLAIMED,	/* levels that a borrower takes from under a claim */
	PCA95XX_RANK_EXEMPT,	/* at night, exempt LEDs that have to borrow */
	PCA95XX_RANK_FULL,	/* and those that ask for their maximum */
	PCA95XX_RANK_TAKEN,	/* LEDs that lose their level to one with no right to it */
	PCA95XX_RANK_RETURN,	/* LEDs that use their claim and have to borrow */
	PCA95XX_RANK_SHAKEN,	/* those that lose a level to a claim, or must follow a fade */
	PCA95XX_RANK_ERROR,	/* the error of all */
	PCA95XX_RANK_TUNING,	/* levels that change */
	PCA95XX_RANKS
};

/* An LED that asks for a dim level. @rank is 0 unless it has one of its own at night. */
struct pca95xx_dim_led {
	const u8 *pin;
	u8 lowest, count, rank;
	u16 limit;
};

/* What stays the same during one search. */
struct pca95xx_fit {
	struct pca95xx_levels *levels;
	const struct pca95xx_wishes *wishes;
	u16 want[PCA95XX_MAX_PINS];	/* by pin, its wish after night mode */
	u8 pin[PCA95XX_MAX_PINS];	/* those of each LED in turn, the brightest first */
	struct pca95xx_dim_led led[PCA95XX_MAX_PINS];
	unsigned int pins, leds;
	u16 *asked_by;			/* by duty, the LEDs whose own level it is */
	u16 changed;			/* those that just went to a dim level, or from one */
	u16 recent;			/* or did so in the last PCA95XX_AT_ONCE_MS */
	u16 old[PCA95XX_GENS];		/* the duty of a level that is still in use, or 0 */
	u16 claims[PCA95XX_GENS];	/* the LEDs with a claim on it */
	u16 back[PCA95XX_GENS];		/* those that use it now, to return or for a step */
	u16 keepers[PCA95XX_GENS];	/* the LEDs that did not change, and may keep it */
};

/* One pair of levels, of which 0 is none, and what would come of it. */
struct pca95xx_trial {
	u16 duty[PCA95XX_GENS];
	u16 users[PCA95XX_GENS];
	bool fades[PCA95XX_GENS];
	u16 robbed;	/* the LEDs whose level goes to one with no right to it */
	u16 evicted;	/* or to one with a claim */
	u16 given[PCA95XX_MAX_PINS];
	u32 cost[PCA95XX_RANKS];
};

/* Rounded down, since it is a ceiling too, but what is lit stays lit. */
u16 pca95xx_night_scale(const struct pca95xx_wishes *wishes, unsigned int pin, unsigned int duty)
{
	unsigned int share = duty * wishes->panel.percent;

	if (!(pca95xx_scaled(wishes) & BIT(pin)))
		return duty;

	return share ? max(share / PCA95XX_DAY, 1U) : PCA95XX_OFF;
}

static u32 pca95xx_error(const struct pca95xx_fit *fit, const struct pca95xx_dim_led *led,
			 const u16 *given)
{
	u32 sum = 0;

	for (const u8 *pin = led->pin; pin < led->pin + led->count; pin++)
		sum += (given[*pin] - fit->want[*pin]) * (given[*pin] - fit->want[*pin]);

	return sum;
}

/*
 * Give each channel the nearest of off, on and the levels that are @open to its
 * LED: the darker of two, and none above a brighter channel's. Returns whether
 * the brightest channels are lit.
 */
static bool pca95xx_nearest(const struct pca95xx_fit *fit, const struct pca95xx_dim_led *led,
			    const u16 *open, struct pca95xx_trial *trial)
{
	int ceiling = led->limit, darkest = ceiling;
	bool lit = true;

	for (const u8 *pin = led->pin; pin < led->pin + led->count; pin++) {
		int want = fit->want[*pin], best = PCA95XX_OFF, used = PCA95XX_GENS;
		bool brightest = want == fit->want[*led->pin];
		int least = brightest ? INT_MAX : want;

		if (!brightest && want < fit->want[pin[-1]])
			ceiling = darkest;

		for (unsigned int i = 0; i <= PCA95XX_GENS; i++) {
			int level = PCA95XX_ON, gap;

			if (i < PCA95XX_GENS) {
				if (!trial->duty[i] || !(open[i] & BIT(led->lowest)))
					continue;
				level = pca95xx_polarize(fit->wishes, *pin, trial->duty[i]);
			}

			/* An exempt LED may show a fault, so it had better be too bright. */
			gap = abs(level - want);
			if (led->rank == PCA95XX_RANK_EXEMPT && brightest && level < want)
				gap += PCA95XX_ON;

			if (level <= ceiling && (gap < least || (gap == least && level < best))) {
				least = gap;
				best = level;
				used = i;
			}
		}

		trial->given[*pin] = best;
		if (used < PCA95XX_GENS)
			trial->users[used] |= BIT(led->lowest);
		darkest = min(darkest, best);
		lit &= best || !brightest;
	}

	return lit;
}

static u16 pca95xx_exact(const struct pca95xx_fit *fit, const struct pca95xx_trial *trial,
			 unsigned int i)
{
	return trial->users[i] & fit->asked_by[trial->duty[i]];
}

/* Set level @i to @duty, or with 0 leave it to those who show it. Returns who may show it. */
static u16 pca95xx_try_level(const struct pca95xx_fit *fit, struct pca95xx_trial *trial,
			     unsigned int i, unsigned int duty)
{
	const struct pca95xx_level *level = &fit->levels->level[i];
	u16 askers = fit->asked_by[duty ?: fit->old[i]], open = level->users;

	trial->duty[i] = duty ?: fit->old[i];
	trial->fades[i] = level->fades;
	if (duty) {
		bool again = level->tuned_ms && duty != level->wave && askers & fit->claims[i] &&
			     (askers & level->exact || !level->exact);

		/* A fade changes a level again soon, unless to take it back; or it moves over. */
		trial->fades[i] = (askers & fit->changed && (again || level->fades)) ||
				  (askers & fit->back[!i] && fit->levels->level[!i].fades);

		/* LEDs that fade together come to each step one after the other. */
		open = level->exact & ~level->owners;
		if (!(askers & (fit->claims[0] | fit->claims[1])))
			open |= askers;

		/* A fade stays on its level, and leaves a color's steady channel alone. */
		if (duty != level->wave)
			trial->cost[PCA95XX_RANK_TUNING] += level->fades ? 1 : 2;
		if (askers & fit->back[i]) {
			trial->evicted |= fit->keepers[i] & ~fit->recent;
		} else {
			trial->robbed |= fit->keepers[i];
			trial->cost[PCA95XX_RANK_TUNING] += fit->claims[i] ? 8 : 4;
		}

		/* A new request may use a level that was left, but a borrower has to wait. */
		if (fit->claims[i] && !(askers & (fit->recent | fit->claims[i])))
			trial->cost[PCA95XX_RANK_CLAIMED]++;
	}

	/* A borrower stands still, so it goes only to a level that does. */
	if (fit->levels->reserved & BIT(i) || (askers && !trial->fades[i]))
		return U16_MAX;

	return open | fit->recent;
}

static void pca95xx_try(const struct pca95xx_fit *fit, struct pca95xx_trial *trial,
			unsigned int a, unsigned int b)
{
	static const u16 all[] = { U16_MAX, U16_MAX };
	u16 open[] = { pca95xx_try_level(fit, trial, 0, a), pca95xx_try_level(fit, trial, 1, b) };
	const struct pca95xx_dim_led *led;

	for (led = fit->led; led < fit->led + fit->leds; led++) {
		u16 bit = BIT(led->lowest);
		unsigned int own = 0;
		u32 error;

		if (!pca95xx_nearest(fit, led, open, trial))
			trial->cost[pca95xx_nearest(fit, led, all, trial) ?
				    PCA95XX_RANK_SHAKEN : PCA95XX_RANK_DARK]++;

		error = pca95xx_error(fit, led, trial->given);
		for (unsigned int i = 0; i < PCA95XX_GENS; i++)
			own += !!(pca95xx_exact(fit, trial, i) & bit);
		trial->cost[PCA95XX_RANK_ERROR] += error;
		if ((fit->back[0] | fit->back[1]) & bit)
			trial->cost[PCA95XX_RANK_RETURN] += own ? error : PCA95XX_BORROWS;
		if (led->rank)
			trial->cost[led->rank] += own ? error : PCA95XX_BORROWS;

		/* It is no loss to be exact on the other level, or better off with both. */
		if (error && (trial->robbed | trial->evicted) & bit &&
		    (own < PCA95XX_GENS || error >= pca95xx_error(fit, led, fit->levels->given)))
			trial->cost[trial->robbed & bit ? PCA95XX_RANK_TAKEN :
							  PCA95XX_RANK_SHAKEN]++;
	}
}

/* The next duty to try for level @i, or PCA95XX_ON. The first is 0, for leaving it as it is. */
static unsigned int pca95xx_next_duty(const struct pca95xx_fit *fit, unsigned int i,
				      unsigned int duty)
{
	if (fit->levels->reserved & BIT(i))
		return PCA95XX_ON;

	/* A level that went over to the other side would shed its history. */
	while (++duty < PCA95XX_ON)
		if (fit->asked_by[duty] && duty != fit->old[0] && duty != fit->old[1])
			break;

	return duty;
}

static noinline_for_stack void pca95xx_search(const struct pca95xx_fit *fit,
					      struct pca95xx_trial *best)
{
	for (unsigned int a = 0; a < PCA95XX_ON; a = pca95xx_next_duty(fit, 0, a)) {
		for (unsigned int b = 0; b < PCA95XX_ON; b = pca95xx_next_duty(fit, 1, b)) {
			struct pca95xx_trial trial = {};
			unsigned int rank = 0;

			if (a && a == b)
				continue;

			pca95xx_try(fit, &trial, a, b);
			while (rank < PCA95XX_RANK_TUNING && trial.cost[rank] == best->cost[rank])
				rank++;
			if (trial.cost[rank] < best->cost[rank])
				*best = trial;
		}
	}
}

static void pca95xx_add_dim_led(struct pca95xx_fit *fit, unsigned int lowest)
{
	const struct pca95xx_wishes *wishes = fit->wishes;
	struct pca95xx_dim_led *led = &fit->led[fit->leds++];
	unsigned long pins = wishes->channels[lowest], scaled = pca95xx_scaled(wishes);
	u16 limit = wishes->pin[lowest].limit;
	u8 *list = fit->pin + fit->pins;
	unsigned int pin, i;
	bool full = true;

	fit->pins += hweight_long(pins);
	led->lowest = lowest;
	led->pin = list;
	led->limit = pca95xx_night_scale(wishes, lowest, limit);

	for_each_set_bit(pin, &pins, PCA95XX_MAX_PINS) {
		for (i = led->count++; i && fit->want[list[i - 1]] < fit->want[pin]; i--)
			list[i] = list[i - 1];
		list[i] = pin;
		full &= !wishes->pin[pin].duty || wishes->pin[pin].duty == limit;
	}

	if (scaled && !(scaled & pins))
		led->rank = PCA95XX_RANK_EXEMPT;
	else if (scaled && full)
		led->rank = PCA95XX_RANK_FULL;

	/* Its own levels: the best one for several channels is their mean. */
	for (unsigned int from = 0; from < led->count; from++) {
		unsigned int sum = 0;

		for (i = from; i < led->count && pca95xx_is_dim(fit->want[list[i]]); i++) {
			sum += pca95xx_polarize(wishes, list[i], fit->want[list[i]]);
			fit->asked_by[DIV_ROUND_CLOSEST(sum, i - from + 1)] |= BIT(lowest);
		}
	}
}

static void pca95xx_age(struct pca95xx_level *level, u16 ms)
{
	for (unsigned int led = 0; led < PCA95XX_MAX_PINS; led++)
		level->claim_ms[led] -= min(level->claim_ms[led], ms);

	level->tuned_ms -= min(level->tuned_ms, ms);
	if (!level->tuned_ms) {
		level->owners = level->exact;
		level->fades = false;
	}
}

/* Owners that change leave level @i with a claim, unless a steady one stays. */
static u16 pca95xx_leaving(const struct pca95xx_fit *fit, unsigned int i)
{
	u16 owners = fit->levels->level[i].owners;

	return owners & ~fit->recent || fit->wishes->resting ? 0 : owners & fit->changed;
}

static void pca95xx_find_rights(struct pca95xx_fit *fit, unsigned int i)
{
	struct pca95xx_level *level = &fit->levels->level[i];
	u16 leaving = pca95xx_leaving(fit, i), elsewhere = pca95xx_leaving(fit, !i);
	u16 dim = fit->levels->dim;

	for (unsigned int led = 0; led < PCA95XX_MAX_PINS; led++) {
		/* A plain LED needs only one level. */
		if (leaving & BIT(led))
			level->claim_ms[led] = PCA95XX_SETTLE_MS;
		else if (elsewhere & BIT(led) && fit->wishes->channels[led] == BIT(led))
			level->claim_ms[led] = 0;
		if (level->claim_ms[led])
			fit->claims[i] |= BIT(led);
	}

	if ((level->users & ~fit->changed || fit->levels->reserved & BIT(i)) &&
	    pca95xx_is_dim(level->wave))
		fit->old[i] = level->wave;

	fit->back[i] = fit->claims[i] & fit->changed & dim & ~leaving;
	fit->keepers[i] = level->exact & ~fit->recent;

	/* When all dim levels have just taken one step, that is a new picture and not a fade. */
	if (!(dim & ~fit->recent) && !level->fades &&
	    (leaving || level->tuned_ms > PCA95XX_SETTLE_MS - PCA95XX_AT_ONCE_MS))
		return;

	/* Those that return come before those that came meanwhile. */
	fit->back[i] = fit->back[i] ?: leaving & dim;
	fit->keepers[i] |= level->moving & ~fit->changed;
}

/* Note what @best makes of level @i. Returns the time until it opens up to borrowers, if ever. */
static u16 pca95xx_keep_level(struct pca95xx_fit *fit, unsigned int i,
			      const struct pca95xx_trial *best)
{
	struct pca95xx_level *level = &fit->levels->level[i];
	u16 exact = pca95xx_exact(fit, best, i), oldest_ms = U16_MAX, wait_ms = U16_MAX;
	u16 stay = exact & level->owners, owners = exact & fit->claims[i] ?: stay;

	if (best->duty[i] && (best->duty[i] != level->wave || best->fades[i] > level->fades)) {
		level->wave = best->duty[i];
		level->tuned_ms = PCA95XX_SETTLE_MS;
	}

	/* Whoever meets a fade on its way, or is met by one, does not come to own it. */
	level->owners = (owners ?: exact) | (best->fades[i] ? 0 : stay | (exact & fit->changed));
	level->moving = exact & ((level->moving & ~fit->changed) | fit->claims[0] | fit->claims[1]);
	level->exact = exact;
	level->users = best->users[i];
	level->fades = best->fades[i];

	/* Those who came later lose their claims, or they would take turns with the first. */
	for (unsigned int led = 0; led < PCA95XX_MAX_PINS; led++)
		if (exact & fit->claims[i] & BIT(led))
			oldest_ms = min(oldest_ms, level->claim_ms[led]);
	for (unsigned int led = 0; led < PCA95XX_MAX_PINS; led++) {
		if (level->claim_ms[led] >= oldest_ms)
			level->claim_ms[led] = 0;
		if (level->claim_ms[led])
			wait_ms = min(wait_ms, level->claim_ms[led]);
	}

	return level->fades ? min(wait_ms, level->tuned_ms) : wait_ms;
}

static noinline_for_stack void pca95xx_refit(struct pca95xx_levels *levels,
					     const struct pca95xx_wishes *wishes, u16 changed,
					     u16 *asked_by, u64 now_ms)
{
	struct pca95xx_fit fit = { levels, wishes, .asked_by = asked_by, .changed = changed };
	/* At rest, there will be no later fit to wait for. */
	u16 ms = wishes->resting ? U16_MAX : min_t(u64, now_ms - levels->fitted_ms, U16_MAX);
	struct pca95xx_trial best = { .cost = { U32_MAX } };
	u16 wait_ms = U16_MAX;
	bool exact = true;

	for (unsigned int pin = 0; pin < wishes->part->pins; pin++) {
		fit.want[pin] = pca95xx_night_scale(wishes, pin, wishes->pin[pin].duty);
		levels->recent_ms[pin] -= min(levels->recent_ms[pin], ms);
		if (changed & BIT(pin))
			levels->recent_ms[pin] = PCA95XX_AT_ONCE_MS;
		if (levels->recent_ms[pin])
			fit.recent |= BIT(pin);
	}

	for (unsigned int i = 0; i < PCA95XX_GENS; i++)
		pca95xx_age(&levels->level[i], ms);
	for (unsigned int i = 0; i < PCA95XX_GENS; i++)
		pca95xx_find_rights(&fit, i);
	for (unsigned int led = 0; led < wishes->part->pins; led++)
		if (levels->dim & BIT(led))
			pca95xx_add_dim_led(&fit, led);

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

static u16 pca95xx_led_of(const struct pca95xx_wishes *wishes, unsigned int pin)
{
	return BIT(__ffs(wishes->channels[pin])) & wishes->leds;
}

/* Take over the levels that @pins have from before probe. Returns those that lines hold. */
static u8 pca95xx_adopt(struct pca95xx_levels *levels, const struct pca95xx_wishes *wishes,
			unsigned long pins)
{
	struct pca95xx_level *level = levels->level;
	u8 taken = 0, reserved = 0;
	unsigned int pin, i;

	for_each_set_bit(pin, &pins, wishes->part->pins) {
		u32 wave = pca95xx_polarize(wishes, pin, wishes->pin[pin].duty);
		u16 led = pca95xx_led_of(wishes, pin);

		/* An LED's blink can be emulated, but a line's cannot. */
		if (wishes->pin[pin].blink.wave && !led)
			wave = wishes->pin[pin].blink.wave;
		else if (!pca95xx_is_dim(wave))
			continue;

		i = level[0].wave != wave && (level[1].wave == wave || taken & BIT(0));
		if (level[i].wave != wave)
			level[i] = (struct pca95xx_level){ .wave = wave };
		level[i].exact |= led;
		level[i].users |= led;
		taken |= BIT(i);
		reserved |= !led << i;
	}

	return reserved;
}

/* Decide what each pin gets while it is lit. This searches only if that may have changed. */
void pca95xx_levels_update(struct pca95xx_levels *levels, const struct pca95xx_wishes *wishes,
			   u64 now)
{
	unsigned long scaled = pca95xx_scaled(wishes), dim = 0, changed = 0;
	unsigned long kept = levels->deadline ? 0 : ~wishes->changed & ~scaled;
	u32 night = scaled ? scaled << 8 | wishes->panel.percent : 0;
	u8 reserved;

	/* At dusk and dawn, every request is new. */
	if (night != levels->night)
		*levels = (struct pca95xx_levels){ .night = night };

	for (unsigned int pin = 0; pin < wishes->part->pins; pin++) {
		u16 led = pca95xx_led_of(wishes, pin), duty = wishes->pin[pin].duty;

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
	reserved = pca95xx_adopt(levels, wishes, ~wishes->leds | kept);
	if (changed || reserved != levels->reserved || now >= levels->deadline || wishes->resting) {
		u16 asked_by[PCA95XX_ON] = {};	/* too much for one frame with the rest */

		levels->reserved = reserved;
		pca95xx_refit(levels, wishes, changed, asked_by, div_u64(now, NSEC_PER_MSEC));
	}
}
