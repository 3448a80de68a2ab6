// SPDX-License-Identifier: GPL-2.0-only
/*
 * The six promises of "Levels and colors" in sharing.rst. Earlier ones outrank
 * later ones, so an LED may go without if no picture serves it and its seniors.
 */

#include "judge.h"

static unsigned long judge_exempt(const struct judge *j)
{
	return j->panel.percent < 100 ? j->panel.exempt : 0;
}

/* Those, and the LEDs that night finds at their maximum. */
static unsigned long judge_first(const struct judge *j)
{
	return judge_exempt(j) | judge_leds(j, j->panel.percent < 100 && p->lit == p->cap);
}

/* Those, and the LEDs that might be dark without a generator of their own. */
static unsigned long judge_urgent(const struct judge *j)
{
	return judge_first(j) | judge_leds(j, p->cap < 256 || (p->ceiling < 256 && j->inverted));
}

/* The LEDs that have had a generator since @when, but for gaps that they may return from. */
static unsigned long judge_elders(const struct judge *j, u64 when)
{
	return judge_leds(j, judge_within(j, p->own_until, JUDGE_REST) && p->own_since <= when);
}

/* The LEDs that show the dim duty that would give @pin this @level, now or @before. */
static unsigned long judge_showing(const struct judge *j, unsigned int pin, u16 level, bool before)
{
	return judge_leds(j, judge_dim(level) && judge_flip(j, pin, level) ==
			     judge_flip(j, p - j->pin, before ? p->was_level : p->level));
}

/*
 * The LED has a right to its level over all but its @seniors. But it is a right
 * to one generator, and a viewer cannot tell whose one of @rivals has taken.
 */
static void judge_right(struct judge *j, enum judge_promise promise, unsigned int pin,
			unsigned long seniors, unsigned long rivals)
{
	unsigned long led = j->pin[pin].led;
	struct judge_trial trial = { led, led, seniors, seniors & j->colors & j->owners };

	judge_unless(j, promise, pin, !(judge_leds(j, p->level != p->want) & led) ||
		     !judge_could_be(j, trial), rivals & ~led);
}

/* Promises 1 and 2, and what promise 6 says of a single LED. */
static void judge_ranks(struct judge *j, unsigned int pin)
{
	unsigned long first = judge_exempt(j) & BIT(pin) ? judge_exempt(j) : judge_first(j);
	const struct judge_pin *p = &j->pin[pin];

	/* Equal channels of opposite polarities cannot have one level. */
	for_each_pin(other, p->led & ~BIT(pin))
		if (p->want >= j->pin[other].want + !!(judge_mixed(j) & p->led))
			judge_that(j, JUDGE_ORDER, pin, p->level >= j->pin[other].level);

	if (!judge_dim(p->want))
		judge_that(j, JUDGE_OFF_AND_ON, pin, p->level == p->want);
	else if (judge_brightest(j, pin))
		judge_that(j, JUDGE_LIT, pin, p->level ||
			   !judge_could_be(j, (struct judge_trial){ .better = BIT(pin) }));

	/* It may wait for an LED that moves, or the two would take turns. */
	if (judge_dim(p->want) && first & ~j->colors & BIT(pin))
		judge_right(j, judge_exempt(j) & BIT(pin) ? JUDGE_EXEMPT : JUDGE_FULL, pin, first,
			    j->movers & judge_asked(j, JUDGE_REST));
}

/* Promise 3, for a plain LED. LEDs that are @asked for one new level together count as one. */
static void judge_mover(struct judge *j, unsigned int pin, unsigned long asked)
{
	struct judge_pin *self = &j->pin[pin];
	unsigned long alike = asked & ~j->colors & judge_leds(j, p->want == self->want) &
			      (j->inverted & BIT(pin) ? j->inverted : ~j->inverted);
	unsigned long sharers = judge_showing(j, pin, self->was_level, true) & j->was_owners;
	unsigned long elders;
	/* A first step, when every dim LED has just been asked, is part of a new picture. */
	bool afresh = !judge_within(j, self->left_at, JUDGE_REST) &&
		      !(judge_leds(j, judge_dim(p->want)) & ~judge_asked(j, JUDGE_AT_ONCE));

	if (self->exact_at && j->now - self->own_since >= JUDGE_AT_ONCE && !(sharers & ~alike))
		self->left_at = j->now;
	elders = judge_elders(j, self->left_at);
	if (!afresh && judge_dim(self->want) && judge_within(j, self->left_at, JUDGE_REST))
		judge_right(j, JUDGE_KEEPS, pin, judge_first(j) | elders,
			    (judge_urgent(j) & j->owners & ~elders) |
			    (judge_leds(j, p->left_at >= self->left_at) & ~j->owners));
}

/* Promise 5, for a pin that was borrowing, and has not been asked lately. */
static void judge_borrower(struct judge *j, unsigned int pin, unsigned long asked)
{
	struct judge_pin *self = &j->pin[pin];
	unsigned long here = judge_showing(j, pin, self->level, false), owners = j->owners;
	unsigned long came_along = asked & owners & judge_showing(j, pin, self->was_level, true);
	unsigned long away = judge_leds(j, judge_within(j, p->left_at, JUDGE_REST)) & ~owners;
	unsigned long exact = judge_leds(j, judge_dim(p->level) && p->level == p->want);
	unsigned long in_reach = judge_leds(j, judge_dim(p->level) && self->ceiling >=
		judge_flip(j, pin, judge_flip(j, p - j->pin, p->level)));
	bool stands = self->level == self->was_level;
	bool new_level = !stands && !judge_showing(j, pin, self->level, true);
	bool along = new_level && here & came_along && !(here & exact & ~asked);
	/* Promise 1 has it move, if its limit leaves it no level that has stood for 2 s. */
	bool forced = self->ceiling < 256 && !(in_reach & exact & ~asked & ~j->colors &
		judge_leds(j, p->exact_at && j->now - p->exact_at >= JUDGE_REST));

	if (along) {
		if (!(self->followed & here) || !judge_within(j, self->followed_at, JUDGE_REST))
			self->steps = 0;
		self->followed = here & came_along;
		self->followed_at = j->now;
	}

	/* Only its third step shows a fade. It may go along, leave, and take what is freed. */
	if (asked && !forced) {
		judge_that(j, JUDGE_NO_FADE, pin, !along || ++self->steps < 3);
		judge_that(j, JUDGE_STILL, pin, stands || ++self->jumps <= 3);
	}

	/* It has a generator for itself, and the other has not changed hands since one was left. */
	for_each_pin(gone, j->colors & BIT(pin) ? 0 : away)
		judge_unless(j, JUDGE_WAITS, pin, self->level != self->want || !new_level ||
			     here & judge_asked(j, JUDGE_AT_ONCE) ||
			     !(owners & ~here & ~asked & judge_leds(j, p->exact_at &&
				p->exact_at < j->pin[gone].left_at)),
			     !self->was_level || judge_first(j) & self->led);
}

/* Promise 6 for the LEDs that have just been asked, around the levels of all the others. */
static void judge_newcomers(struct judge *j, unsigned long asked)
{
	unsigned long fresh = judge_asked(j, JUDGE_AT_ONCE), waiting = 0;
	unsigned long settled = judge_elders(j, j->now - JUDGE_AT_ONCE) | j->movers;

	/* A color that has generators keeps them while the others are asked. */
	fresh &= asked == j->busy && asked & j->colors ? ~0UL : ~(settled & j->colors);

	/* Those that were borrowing already may have to wait for a generator that was left. */
	if (j->movers & judge_asked(j, JUDGE_REST))
		waiting = judge_leds(j, p->was_level != p->was_want);

	judge_that(j, JUDGE_NEWCOMERS, __ffs(asked), !judge_could_be(j, (struct judge_trial){
		.better = fresh & ~waiting, .spared = judge_first(j) | settled | waiting,
		.staying = j->leds & ~fresh,
	}));
}

static void judge_remember(struct judge *j, unsigned long asked, unsigned long borrowers)
{
	unsigned long elders = judge_elders(j, j->now), owners = j->owners;

	for_each_pin(pin, j->leds) {
		struct judge_pin *p = &j->pin[pin];
		bool joined = judge_showing(j, pin, p->level, false) & owners & ~p->led;

		if (!(owners & ~borrowers & BIT(pin)))
			p->exact_at = 0;
		else if (asked & BIT(pin) || !p->exact_at)
			p->exact_at = j->now;
		p->own_since = owners & ~elders & BIT(pin) ? j->now : p->own_since;
		p->own_until = owners & BIT(pin) ? j->now : p->own_until;

		/* An LED that has had to borrow, or that another has joined, has no claim left. */
		if (borrowers & BIT(pin) || (joined && !(asked & BIT(pin))))
			p->left_at = 0;
	}
}

void judge_levels(struct judge *j)
{
	unsigned long asked = judge_asked(j, 1) & judge_leds(j, p->want != p->was_want);
	unsigned long moved = judge_leds(j, p->level != p->was_level);
	unsigned long borrowers = judge_leds(j, p->level != p->want);

	if (j->calm)
		judge_that(j, JUDGE_FINAL, __ffs(moved | BIT(SIM_PINS)), !moved);
	if (!asked && !moved)
		return;

	/* Nobody can tell what a color has borrowed, so any of its levels may be its own. */
	j->was_owners = j->owners;
	j->owners = judge_leds(j, judge_dim(p->level)) & (j->colors | ~borrowers);
	for_each_pin(pin, j->was_owners)
		j->pin[pin].own_until = j->now;
	for_each_pin(pin, asked && asked != j->busy ? j->leds : 0)
		j->pin[pin].jumps = 0;
	j->busy = asked ? j->pin[__ffs(asked)].led : j->busy;
	j->movers = (j->movers | asked) & judge_elders(j, j->now);

	for_each_pin(pin, j->leds) {
		struct judge_pin *p = &j->pin[pin];

		judge_ranks(j, pin);
		if (asked & ~j->colors & BIT(pin))
			judge_mover(j, pin, asked);
		else if (judge_within(j, p->asked_at, JUDGE_AT_ONCE + JUDGE_MS))
			continue;
		else if (p->exact_at && j->now - p->exact_at >= JUDGE_AT_ONCE)
			judge_right(j, JUDGE_STAYS, pin, judge_first(j) | judge_elders(j, j->now),
				    judge_urgent(j) & j->owners & moved);
		else if (!p->exact_at && judge_dim(p->want))
			judge_borrower(j, pin, asked);
	}

	judge_remember(j, asked, borrowers);
	if (asked)
		judge_newcomers(j, asked);
}

/* Nothing has been asked for 2 s, so nobody waits, and only owners have a right. */
void judge_levels_at_rest(struct judge *j)
{
	struct judge_trial trial = { .better = j->leds, .staying = j->colors & j->owners };
	unsigned long borrowers = judge_leds(j, p->level != p->want);

	trial.spared = judge_first(j) | j->owners;
	j->calm = true;
	j->busy = 0;
	if (judge_needs(j, 0, j->leds).count <= 2)
		judge_that(j, JUDGE_TWO_LEVELS, __ffs(borrowers | BIT(SIM_PINS)), !borrowers);
	else
		judge_that(j, JUDGE_LEAST, __ffs(borrowers), !judge_could_be(j, trial));
}
