// SPDX-License-Identifier: GPL-2.0-only
/*
 * What was promised of levels and colors, as properties of the requests and the
 * pins. The rules are those of "Levels and colors" in sharing.rst.
 */

#include "verdict.h"

static struct judge_census judge_census(const struct judge *j)
{
	struct judge_census all = {};

	for (const struct judge_pin *p = j->pin; p < j->pin + j->part->pins; p++) {
		all.dim |= judge_dim(p->lit) ? p->led : 0;
		all.moving |= judge_recent(j, p->moved_at) ? p->led : 0;
		all.fading |= judge_recent(j, p->faded_at) ? p->led : 0;
		all.gave |= judge_recent(j, p->gave_at) ? p->led : 0;
		all.away |= judge_recent(j, p->away_at) ? p->led : 0;
	}

	return all;
}

/* The level that @pin would get from the generator that dims @other. */
static int judge_level_of(const struct judge *j, unsigned int pin, unsigned int other)
{
	return judge_flip(j, pin, judge_flip(j, other, j->pin[other].level));
}

/* Those of @pins whose generator would give @pin a dim @level. */
static unsigned long judge_giving(const struct judge *j, unsigned long pins, unsigned int pin,
				  unsigned int level)
{
	unsigned int other;

	if (!judge_dim(level))
		return 0;

	for_each_set_bit(other, &pins, SIM_PINS)
		if (judge_level_of(j, pin, other) != level)
			pins &= ~BIT(other);

	return pins;
}

/* Rule 4, and "Fitting a color". */
static void judge_nearest(struct judge *j, const struct judge_census *all, unsigned int pin)
{
	const struct judge_pin *p = &j->pin[pin];
	unsigned long led = p->led, lenders = all->dim;
	bool mixed = led & j->inverted && led & ~j->inverted, brightest = true;
	int gap = p->cap == 256 ? 256 - p->lit : INT_MAX;
	unsigned int other;

	for_each_set_bit(other, &led, SIM_PINS) {
		brightest &= p->lit >= j->pin[other].lit;
		if (other != pin && p->lit >= j->pin[other].lit + mixed)
			judge_that(j, JUDGE_ORDER, pin, p->level >= j->pin[other].level);
	}

	/* Beside moving LEDs, a level that is only borrowed may be theirs. */
	if (all->moving)
		lenders &= j->exact & ~all->moving;
	for_each_set_bit(other, &lenders, SIM_PINS) {
		int level = judge_level_of(j, pin, other);

		if (judge_dim(level) && level <= p->cap)
			gap = min(gap, abs(level - p->lit));
	}

	/* Excuse: "It is dark only if its max-brightness leaves nothing else." */
	if (brightest)
		judge_unless(j, JUDGE_LIT, pin, p->level, gap == INT_MAX);

	/* Excuse: "Where the channels differ in polarity, their order comes first". */
	if (gap != INT_MAX)
		judge_unless(j, JUDGE_NEAREST, pin, abs(p->level - p->lit) <= gap, mixed);
}

/* Rule 5, for a steady plain LED. A color may hold a level that it did not ask for. */
static void judge_still(struct judge *j, const struct judge_census *all, unsigned int pin)
{
	const struct judge_pin *p = &j->pin[pin];
	unsigned long steady = all->dim & ~all->moving, movers = all->dim & all->moving & j->exact;
	unsigned long beats = all->moving & ~all->fading & all->gave, used = 0;
	bool choice = p->cap == 256;
	unsigned int other;

	if (!judge_giving(j, steady & (j->exact | j->group), pin, p->level))
		used = judge_giving(j, movers, pin, p->level);

	/* A heartbeat's level can be borrowed between its beats too. */
	for_each_set_bit(other, &beats, SIM_PINS)
		if (judge_dim(p->level) &&
		    judge_flip(j, other, j->pin[other].gave_level) == judge_flip(j, pin, p->level))
			used &= ~all->fading;

	steady &= j->exact;
	for_each_set_bit(other, &steady, SIM_PINS)
		choice |= judge_dim(j->pin[other].level) && judge_level_of(j, pin, other) <= p->cap;

	/* Excuse, for both: "One whose max-brightness leaves it only a moving level". */
	if (movers & all->fading)
		judge_unless(j, JUDGE_OFF_FADES, pin, !(used & all->fading), !choice);
	if (movers & ~all->fading && steady)
		judge_unless(j, JUDGE_OFF_BEATS, pin, !(used & ~all->fading), !choice);
}

/* Each generator gives a level that somebody asked for, a color's, or a spare pin's blink. */
static bool judge_both_deserved(const struct judge *j, const struct judge_census *all)
{
	u32 seen = 0;

	for (unsigned int pin = 0; pin < j->part->pins; pin++) {
		const struct judge_pin *p = &j->pin[pin];
		u32 wave = j->leds & BIT(pin) ? 0 : p->blink.wave;

		if (judge_dim(p->level) && (j->exact | j->group) & BIT(pin))
			wave = judge_flip(j, pin, p->level);
		/* A color does not borrow a fade's level, but may come to the same by chance. */
		if (wave && !(j->exact & BIT(pin)) &&
		    judge_giving(j, all->fading & (j->exact | j->group) & ~p->led, pin, p->level))
			return true;
		if (seen && wave && wave != seen)
			return true;
		seen = wave ?: seen;
	}

	return false;
}

/* Rule 6. Excuse: one that borrows already "waits for a moving LED". */
static void judge_waiting(struct judge *j, const struct judge_census *all, unsigned int pin,
			  bool two_levels)
{
	const struct judge_pin *p = &j->pin[pin];
	unsigned long others = all->moving & ~p->led, led = p->led;
	bool exact = j->exact & led, passing = false;
	unsigned int other;

	/* A color that waits may hold a generator meanwhile. */
	if (!(j->borrowed & (led | (j->group & ~j->exact))))
		others = 0;
	for_each_set_bit(other, &led, SIM_PINS)
		passing |= judge_giving(j, others & all->fading, other, j->pin[other].lit);

	if (two_levels)
		judge_unless(j, JUDGE_TWO_LEVELS, pin, exact, others & all->away || passing);
	if (!exact)
		judge_unless(j, JUDGE_NONE_FREE, pin, judge_both_deserved(j, all),
			     others & all->away);
}

/* What holds at any moment, whether or not the planner has just run. */
static void judge_standing(struct judge *j, const struct judge_census *all)
{
	bool two_levels = judge_fixed_waves(j, true) <= 2;
	unsigned int pin;

	j->census = *all;
	for_each_set_bit(pin, &j->leds, SIM_PINS) {
		const struct judge_pin *p = &j->pin[pin];

		if (!(all->dim & BIT(pin))) {
			if (all->changed & BIT(pin) || p->level != p->was_level)
				judge_that(j, JUDGE_OFF_AND_ON, pin, p->level == p->lit);
			continue;
		}

		if (pin == __ffs(p->led))
			judge_waiting(j, all, pin, two_levels);
		if (j->exact & BIT(pin))
			continue;

		judge_nearest(j, all, pin);
		if (all->moving && !((j->group | all->moving) & BIT(pin)))
			judge_still(j, all, pin);
	}
}

/* No level has changed. There is nothing new to judge, unless the time has made it so. */
void judge_levels_stand(struct judge *j)
{
	struct judge_census all = judge_census(j);

	j->borrowed &= all.moving | ~j->exact;
	if (all.moving != j->census.moving || all.fading != j->census.fading ||
	    all.gave != j->census.gave || all.away != j->census.away)
		judge_standing(j, &all);
}

/* The manual's definitions of a moving LED, and of a fade. */
static void judge_note_requests(struct judge *j, unsigned long changed)
{
	unsigned long left = 0, came = 0, elsewhere = 0;
	struct judge_pin *p;
	unsigned int pin;

	for (p = j->pin; p < j->pin + j->part->pins; p++) {
		if (p->lit == p->was_lit)
			continue;
		left |= judge_dim(p->was_lit) ? p->led : 0;
		if (!judge_dim(p->lit))
			continue;
		came |= p->led;
		elsewhere |= p->lit != p->last_dim ? p->led : 0;
		p->last_dim = p->lit;
	}

	for_each_set_bit(pin, &changed, SIM_PINS) {
		p = &j->pin[pin];
		if (judge_recent(j, p->moved_at) ||
		    (came & BIT(pin) && judge_recent(j, p->left_at)))
			p->moved_at = j->now;
		if (p->moved_at == j->now && elsewhere & BIT(pin))
			p->faded_at = j->now;
		if (left & BIT(pin))
			p->left_at = j->now;
	}
}

static unsigned long judge_creditors(const struct judge *j, const struct judge_debt *debt)
{
	return j->now < debt->until ? debt->to : 0;
}

static void judge_owe(const struct judge *j, struct judge_debt *debt, unsigned long to, u64 until)
{
	debt->to = judge_creditors(j, debt) | to;
	debt->until = max(debt->until, until);
}

/* Who else may have a right to the generator that dims @pin. A color may hold what it borrows. */
static unsigned long judge_rivals(const struct judge *j, unsigned int pin)
{
	return j->pin[pin].sharers | judge_giving(j, j->group, pin, j->pin[pin].level);
}

static bool judge_alone(const struct judge *j, const struct judge_census *all, unsigned int pin)
{
	return all->dim & j->exact & ~j->group & BIT(pin) && !judge_rivals(j, pin);
}

/* Note who is exact, and who has had a generator to itself until now. */
static void judge_note_generators(struct judge *j, struct judge_census *all)
{
	unsigned long was_exact = j->exact, gave = 0;
	unsigned int pin;

	j->exact = GENMASK(j->part->pins - 1, 0);
	for_each_set_bit(pin, &all->dim, SIM_PINS)
		if (j->pin[pin].level != j->pin[pin].lit)
			j->exact &= ~j->pin[pin].led;

	for (pin = 0; pin < j->part->pins; pin++) {
		struct judge_pin *p = &j->pin[pin];
		unsigned long sharers = p->sharers;
		bool changed = all->changed & p->led;

		p->sharers = judge_giving(j, all->dim & j->exact & ~p->led, pin, p->level);
		if (!judge_dim(p->was_level) || !((was_exact | j->group) & BIT(pin)))
			continue;

		/* Rule 2: "LEDs that change as one count as one". */
		if (changed ? !(sharers & ~all->changed) : !sharers && p->sharers)
			gave |= p->led;
		if (gave & p->led && sharers)
			judge_owe(j, &p->own_debt, sharers, j->now + JUDGE_SETTLE);
	}

	for_each_set_bit(pin, &gave, SIM_PINS) {
		struct judge_pin *p = &j->pin[pin];

		p->gave_at = j->now;
		p->gave_level = p->was_level;
		if (!judge_alone(j, all, pin) || judge_creditors(j, &p->own_debt)) {
			p->away_at = j->now;
			all->away |= BIT(pin);
		}
	}
	all->gave |= gave;
}

/* Rule 3: those that gave up a generator in the last 2 s may want it back, but not an equal. */
static struct judge_debt judge_new_debt(const struct judge *j, const struct judge_census *all,
					unsigned int pin)
{
	unsigned long to = all->gave & ~j->pin[pin].led, equals = 0;
	u64 last = 0;
	unsigned int other;

	if (all->changed & ~all->moving & ~j->group & BIT(pin))
		equals = j->pin[pin].sharers & ~(all->served | all->moving | j->group);

	to &= ~equals;
	for_each_set_bit(other, &to, SIM_PINS)
		last = max(last, j->pin[other].gave_at);

	return (struct judge_debt){ .until = last + JUDGE_SETTLE, .to = to };
}

/* Rule 2. Excuse: it was itself one of "whoever came in the meantime". */
static void judge_owner(struct judge *j, const struct judge_census *all, unsigned int pin)
{
	struct judge_pin *p = &j->pin[pin];
	bool reclaimed = judge_creditors(j, &p->own_debt) & all->served;
	bool was_alone = j->alone & BIT(pin), alone = judge_alone(j, all, pin), right;

	/* A moving borrower does not come to own what it meets on its way. */
	if (was_alone && all->changed &&
	    !(j->borrowed & BIT(pin) && judge_creditors(j, &p->own_debt)))
		p->owned_at = j->now;

	right = judge_recent(j, p->owned_at);
	if (right && all->changed & all->dim & BIT(pin))
		judge_unless(j, JUDGE_KEEPS, pin, j->exact & BIT(pin), reclaimed);

	/* "Steady LEDs that ask for one level share it as equals." */
	if (reclaimed ||
	    (!(all->moving & BIT(pin)) && judge_rivals(j, pin) & all->changed & ~all->moving))
		p->owned_at = 0;

	if (alone && (reclaimed || (all->changed & BIT(pin) ? !right : !was_alone)))
		judge_owe(j, &p->own_debt, p->debt.to, p->debt.until);
	if (alone && all->changed & BIT(pin) && !judge_creditors(j, &p->own_debt))
		j->borrowed &= ~BIT(pin);
	__assign_bit(pin, &j->alone, alone);
}

/* What holds between one sync and the next. */
void judge_levels(struct judge *j)
{
	unsigned long was_exact = j->exact, changed = 0, served = 0;
	struct judge_census all;
	unsigned int pin;

	for (const struct judge_pin *p = j->pin; p < j->pin + j->part->pins; p++) {
		changed |= p->lit != p->was_lit ? p->led : 0;
		served |= p->level != p->was_level ? p->led : 0;
	}
	if (!changed && !served) {
		judge_levels_stand(j);
		return;
	}

	judge_note_requests(j, changed);
	all = judge_census(j);
	all.changed = changed;
	all.served = (changed | served) & all.dim;
	judge_note_generators(j, &all);

	for (pin = 0; pin < j->part->pins; pin++) {
		struct judge_pin *p = &j->pin[pin];
		bool reclaimed = judge_creditors(j, &p->debt) & all.changed & all.dim;

		/* Rule 3. Excuse: "whoever came in the meantime", in rule 2. */
		if (all.changed && was_exact & all.dim & ~all.changed & BIT(pin))
			judge_unless(j, JUDGE_STAYS, pin, j->exact & BIT(pin), reclaimed);

		if (all.dim & j->exact & BIT(pin) &&
		    (reclaimed || (all.changed | ~was_exact) & BIT(pin)))
			p->debt = judge_new_debt(j, &all, pin);
		if (!(j->group & BIT(pin)))
			judge_owner(j, &all, pin);

		if (all.changed == BIT(pin) && p->lit > p->was_lit && p->was_level &&
		    !((all.moving | all.gave) & ~BIT(pin)))
			judge_that(j, JUDGE_RAMP, pin, p->level >= p->was_level);
		p->was_lit = p->lit;
	}

	/* A new request is no borrower yet, unless its LED "counts as a borrower". */
	j->borrowed = (j->borrowed & all.moving) | (~j->exact & ~all.changed & all.dim);
	judge_standing(j, &all);
	j->borrowed |= ~j->exact & all.dim;
}
