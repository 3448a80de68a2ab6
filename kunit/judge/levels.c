// SPDX-License-Identifier: GPL-2.0-only
/* What was promised of levels and colors, as properties of the requests and the pins. */

#include "judge.h"

static bool judge_recent(const struct judge *j, u64 when)
{
	return when && j->now - when < JUDGE_SETTLE;
}

static bool judge_moving(const struct judge *j, unsigned int pin)
{
	return j->now < j->pin[pin].moving_until;
}

/* The level of an emulated blink cannot be seen while it is dark. */
static bool judge_hidden(const struct judge_pin *p)
{
	return p->blink.on_ms && p->lit && !p->shape.lit;
}

static unsigned int judge_level(const struct judge_pin *p)
{
	return judge_in_hardware(p) ? 256 : p->shape.lit;
}

/* Some pins of one chip. */
struct judge_census {
	unsigned long dim;	/* they wish for a dim level */
	unsigned long hidden;
	unsigned long inexact;	/* and not hidden */
	unsigned long moving;
	unsigned long stirred;
};

static struct judge_census judge_count(const struct judge *j)
{
	struct judge_census all = {};

	for (unsigned int pin = 0; pin < j->part->pins; pin++) {
		const struct judge_pin *p = &j->pin[pin];

		all.dim |= (unsigned long)judge_dim(p->lit) << pin;
		all.moving |= (unsigned long)judge_moving(j, pin) << pin;
		all.stirred |= (unsigned long)judge_recent(j, p->stirred_at) << pin;
		if (judge_hidden(p))
			all.hidden |= BIT(pin);
		else if (judge_level(p) != p->lit)
			all.inexact |= BIT(pin);
	}

	return all;
}

/* The generator setting that a pin needs, if it is one that cannot be emulated. */
static u32 judge_need(const struct judge *j, unsigned int pin)
{
	if (judge_dim(j->pin[pin].lit))
		return judge_flip(j, pin, j->pin[pin].lit);

	return j->leds & BIT(pin) ? 0 : j->pin[pin].blink.wave;
}

/* How many such settings are wished for, up to 3. */
unsigned int judge_waves_wished(const struct judge *j)
{
	unsigned int count = 0;
	u32 seen[3] = {};

	for (unsigned int pin = 0; count < 3 && pin < j->part->pins; pin++) {
		u32 need = judge_need(j, pin);

		if (need && need != seen[0] && need != seen[1])
			seen[count++] = need;
	}

	return count;
}

/* The level that @pin would get from the generator that dims @other. */
static int judge_borrowed(const struct judge *j, unsigned int pin, unsigned int other)
{
	return judge_flip(j, pin, judge_flip(j, other, j->pin[other].shape.lit));
}

/* Whether the level that @other shows is one that stands still, and is there to stay. */
static bool judge_lends(const struct judge *j, const struct judge_census *all, unsigned int other)
{
	return j->pin[other].shape.ticks == 1 && !(all->moving & BIT(other)) &&
	       !(all->moving && (all->inexact | all->hidden) & j->pin[other].led);
}

static void judge_plain(struct judge *j, const struct judge_census *all, unsigned int pin)
{
	const struct judge_pin *p = &j->pin[pin];
	int shown = p->shape.lit, gap = shown ? abs(shown - p->lit) : 256;
	bool steady_to_be_had = false, from_steady = shown == 256;
	unsigned int other;

	judge_that(j, p->cap < 256 || gap <= 256 - p->lit, pin, "fully on would be nearer");
	judge_that(j, p->cap < 256 || shown, pin, "an LED that should be lit is not dark");

	for_each_set_bit(other, &all->dim, SIM_PINS) {
		int level = judge_borrowed(j, pin, other);

		if (!judge_lends(j, all, other) || level > p->cap)
			continue;
		judge_that(j, gap <= abs(level - p->lit), pin, "a nearer level is in use");
		steady_to_be_had = true;
		from_steady |= level == shown;
	}

	/* A color holds levels that it did not ask for, and a dark blink hides its own. */
	judge_that(j, from_steady || !steady_to_be_had || all->moving & BIT(pin) ||
		   all->dim & ~all->moving & (j->group | all->hidden), pin,
		   "a borrower keeps off a moving LED's level");
}

static void judge_channel(struct judge *j, const struct judge_census *all, unsigned int pin)
{
	const struct judge_pin *p = &j->pin[pin];
	bool mixed = p->led & j->inverted && p->led & ~j->inverted, brightest = true;
	int shown = judge_level(p), gap = abs(shown - p->lit);
	unsigned long led = p->led;
	unsigned int other;

	for_each_set_bit(other, &led, SIM_PINS) {
		brightest &= p->lit >= j->pin[other].lit;
		judge_that(j, p->lit < j->pin[other].lit + mixed ||
			   shown >= judge_level(&j->pin[other]), pin,
			   "a brighter channel is not dimmer than a darker one");
	}
	judge_that(j, shown || !brightest || !p->lit || p->cap < 256, pin,
		   "a color's brightest channel is lit");

	/* The channels' order may stand in the way, or keep one where a darker one is exact. */
	if (mixed || (all->moving && led & all->dim & ~all->inexact))
		return;

	judge_that(j, p->cap < 256 || gap <= 256 - p->lit, pin, "fully on would be nearer");
	for_each_set_bit(other, &all->dim, SIM_PINS) {
		int level = judge_borrowed(j, pin, other);

		judge_that(j, !judge_lends(j, all, other) || level > p->cap ||
			   gap <= abs(level - p->lit), pin, "a channel could have a nearer level");
	}
}

/* Each generator gives a level that somebody asked for, a color's, or a spare pin's blink. */
static bool judge_both_deserved(const struct judge *j, const struct judge_census *all)
{
	u32 seen = 0;

	for (unsigned int pin = 0; pin < j->part->pins; pin++) {
		const struct judge_pin *p = &j->pin[pin];
		u32 wave = PCA95XX_WAVE(p->shape.ticks - 1, judge_flip(j, pin, p->shape.lit));

		if (!judge_need(j, pin) || !p->shape.ticks || all->inexact & ~j->group & BIT(pin))
			continue;
		if (seen && wave != seen)
			return true;
		seen = wave;
	}

	return false;
}

/* What holds at any moment, whether or not the planner has just run. */
static void judge_standing(struct judge *j, const struct judge_census *all)
{
	unsigned int pin;

	for_each_set_bit(pin, &j->group, SIM_PINS)
		if (!(all->hidden & j->pin[pin].led))
			judge_channel(j, all, pin);

	for_each_set_bit(pin, &all->inexact, SIM_PINS) {
		judge_that(j, all->dim & BIT(pin), pin, "off and on are exact");
		judge_that(j, j->pin[pin].shape.ticks <= 1, pin, "a level does not blink");
		if (!(j->group & BIT(pin)))
			judge_plain(j, all, pin);
		if (all->moving)
			continue;

		judge_that(j, judge_waves_wished(j) > 2, pin, "two levels are both exact");
		judge_that(j, all->hidden & all->dim || judge_both_deserved(j, all), pin,
			   "no generator is free beside a borrower");
	}
}

void judge_levels_stand(struct judge *j)
{
	struct judge_census all = judge_count(j);

	judge_standing(j, &all);
}

/* The manual's definition of a moving LED. Returns the pins of LEDs with a new level. */
static unsigned long judge_note_changes(struct judge *j)
{
	unsigned long changed = 0, left = 0, came = 0;
	unsigned int pin;

	for (pin = 0; pin < j->part->pins; pin++) {
		const struct judge_pin *p = &j->pin[pin];

		if (p->lit == p->was_lit)
			continue;
		changed |= p->led;
		left |= judge_dim(p->was_lit) ? p->led : 0;
		came |= judge_dim(p->lit) ? p->led : 0;
	}

	for_each_set_bit(pin, &changed, SIM_PINS) {
		struct judge_pin *p = &j->pin[pin];

		if (judge_moving(j, pin) || (came & BIT(pin) && judge_recent(j, p->left_at)))
			p->moving_until = j->now + JUDGE_SETTLE;
		if (left & BIT(pin))
			p->left_at = j->now;
		if (judge_moving(j, pin) || (left | came) & BIT(pin) || j->group & BIT(pin))
			p->stirred_at = j->now;
	}

	return changed;
}

/* Whether a plain LED is the only one with a right to the level that it shows. */
static bool judge_alone(const struct judge *j, const struct judge_census *all, unsigned int pin)
{
	unsigned int other;

	for_each_set_bit(other, &all->dim, SIM_PINS)
		if (other != pin && (judge_need(j, other) == judge_need(j, pin) ||
				     (j->group & BIT(other) &&
				      (all->hidden & BIT(other) ||
				       judge_borrowed(j, pin, other) == j->pin[pin].lit))))
			return false;

	return !(j->group & BIT(pin));
}

/*
 * It came to its generator soon after another LED may have left it, so it can
 * be turned out: perhaps onto a generator that a third has left, and so on.
 */
static bool judge_latecomer(const struct judge *j, const struct judge_pin *p)
{
	return j->now - p->exact_at < JUDGE_SETTLE * hweight16(p->came_after);
}

/* One plain LED has been asked for a new level, and no other LED for anything. */
static void judge_lone_request(struct judge *j, const struct judge_census *all, unsigned int pin)
{
	const struct judge_pin *p = &j->pin[pin];
	bool exact = !(all->inexact & BIT(pin));

	judge_that(j, exact || !judge_recent(j, p->owned_at), pin,
		   "an LED keeps the generator that it had to itself");
	judge_that(j, exact || all->moving & all->dim || judge_waves_wished(j) > 2, pin,
		   "a new request is exact while two levels are wished for");
	judge_that(j, p->lit < p->was_lit || p->shape.lit >= p->was.lit || p->blink.on_ms ||
		   p->was.ticks > 1 || all->stirred & ~BIT(pin), pin,
		   "a rising ramp beside steady neighbours does not fall");
}

/* What holds between one sync and the next. */
void judge_levels(struct judge *j)
{
	unsigned long changed = judge_note_changes(j);
	struct judge_census all = judge_count(j);

	judge_standing(j, &all);

	for (unsigned int pin = 0; pin < j->part->pins; pin++) {
		struct judge_pin *p = &j->pin[pin];
		unsigned long led = p->led;

		/* An LED has had its generator up to the moment at which it lets go. */
		if (p->owned_at == U64_MAX)
			p->owned_at = changed & led ? j->now : 0;
		if (changed == BIT(pin) && !(j->asked & ~changed))
			judge_lone_request(j, &all, pin);

		judge_that(j, !(all.inexact & led) || changed & led || !p->exact_at ||
			   (changed && (judge_latecomer(j, p) || p->borrowed)), pin,
			   "an exact bystander stays exact");

		if (changed & led || all.inexact & led || (all.hidden & led && changed))
			p->exact_at = 0;
		if (!p->exact_at && !((all.inexact | all.hidden) & led)) {
			p->exact_at = j->now;
			p->came_after = all.stirred & ~led;
		} else if (judge_latecomer(j, p)) {
			p->came_after |= all.stirred & ~led;
		}

		if (all.dim & BIT(pin) && !judge_alone(j, &all, pin))
			p->owned_at = changed & ~led ? 0 : p->owned_at;
		else if (all.dim & BIT(pin) && p->exact_at)
			p->owned_at = judge_latecomer(j, p) || p->borrowed ? 0 : U64_MAX;
		p->borrowed = (all.inexact | all.hidden) & led || (p->borrowed && all.moving & led);
		p->was_lit = p->lit;
	}
}
