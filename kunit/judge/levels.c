// SPDX-License-Identifier: GPL-2.0-only
/*
 * The six promises of "Levels and colors" in sharing.rst. Earlier ones outrank
 * later ones, so an LED may go without if no picture serves it as well as those
 * that come before it. That is the only excuse here, and it is counted.
 */

#include "verdict.h"

static unsigned long judge_exempt(const struct judge *j)
{
	return j->panel.percent < 100 ? j->panel.exempt : 0;
}

/* Those, and the LEDs that night finds at their maximum. */
static unsigned long judge_first(const struct judge *j)
{
	return judge_exempt(j) | judge_leds(j, j->panel.percent < 100 && p->lit == p->cap);
}

static unsigned long judge_borrowers(const struct judge *j)
{
	return judge_leds(j, p->level != p->want);
}

/* The LEDs with a generator that may be their own. Nobody can tell what a color has borrowed. */
static unsigned long judge_owners(const struct judge *j)
{
	return judge_leds(j, judge_dim(p->level)) & (j->colors | ~judge_borrowers(j));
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

/* The LED has a right to its level, over all but its @seniors. */
static void judge_right(struct judge *j, enum judge_promise promise, unsigned int pin,
			unsigned long seniors)
{
	unsigned long led = j->pin[pin].led;
	struct judge_trial trial = { .better = led, .exact = led, .spared = seniors };
	bool exact = !(judge_borrowers(j) & led);

	judge_unless(j, promise, pin, exact, !exact && !judge_could_be(j, trial));
}

/* Promises 1 and 2, and what promise 6 says of a single LED. */
static void judge_ranks(struct judge *j, unsigned int pin)
{
	const struct judge_pin *p = &j->pin[pin];
	bool brightest = true;

	/* Equal channels of opposite polarities cannot have one level. */
	for_each_pin(other, p->led & ~BIT(pin)) {
		brightest &= p->want >= j->pin[other].want;
		if (p->want >= j->pin[other].want + !!(judge_mixed(j) & p->led))
			judge_that(j, JUDGE_ORDER, pin, p->level >= j->pin[other].level);
	}

	if (!judge_dim(p->want)) {
		judge_that(j, JUDGE_OFF_AND_ON, pin, p->level == p->want);
		return;
	}

	if (brightest)
		judge_unless(j, JUDGE_LIT, pin, p->level,
			     !p->level && !judge_could_be(j, (struct judge_trial){ BIT(pin) }));
	if (judge_exempt(j) & ~j->colors & BIT(pin))
		judge_right(j, JUDGE_EXEMPT, pin, judge_exempt(j));
	else if (judge_first(j) & ~j->colors & BIT(pin))
		judge_right(j, JUDGE_FULL, pin, judge_first(j));
}

/* Promise 3, for a plain LED. LEDs that are asked for one new level together count as one. */
static void judge_mover(struct judge *j, unsigned int pin, unsigned long asked)
{
	struct judge_pin *self = &j->pin[pin];
	unsigned long alike = asked & ~j->colors & judge_leds(j, p->want == self->want) &
			      (j->inverted & BIT(pin) ? j->inverted : ~j->inverted);

	if (self->exact_at && j->now - self->own_since >= JUDGE_AT_ONCE &&
	    !(judge_showing(j, pin, self->was_level, true) & ~alike &
	      judge_leds(j, p->exact_at || j->colors & p->led)))
		self->left_at = j->now;

	if (judge_dim(self->want) && judge_within(j, self->left_at, JUDGE_REST))
		judge_right(j, JUDGE_KEEPS, pin, judge_first(j) | judge_elders(j, self->left_at));
}

/* Whether an LED could be lit without the generators of @movers: fully on, or as a neighbour. */
static bool judge_has_a_choice(const struct judge *j, unsigned int pin)
{
	u16 ceiling = j->pin[pin].ceiling;
	unsigned long still = judge_owners(j) & ~j->pin[pin].led &
			      ~judge_leds(j, judge_within(j, p->asked_at, JUDGE_REST));

	return ceiling == 256 || still & judge_leds(j, judge_dim(p->level) &&
		judge_flip(j, pin, judge_flip(j, p - j->pin, p->level)) <= ceiling);
}

/* Promise 5, for a pin that has not been asked lately, was borrowing, and has a new level. */
static void judge_jump(struct judge *j, unsigned int pin, unsigned long asked)
{
	struct judge_pin *self = &j->pin[pin];
	unsigned long away = judge_leds(j, judge_within(j, p->left_at, JUDGE_REST) &&
					   !judge_dim(p->want));
	unsigned long was_there = judge_showing(j, pin, self->level, true);
	unsigned long stepped = asked & judge_owners(j) & judge_showing(j, pin, self->level, false) &
				judge_showing(j, pin, self->was_level, true);
	bool forced = !judge_has_a_choice(j, pin);

	/* One step is not yet a fade. */
	if (stepped && !was_there && !(judge_showing(j, pin, self->level, false) & ~asked &
	    judge_leds(j, judge_dim(p->level) && p->level == p->want))) {
		judge_unless(j, JUDGE_NO_FADE, pin, !judge_within(j, self->followed_at, JUDGE_REST),
			     forced);
		self->followed_at = j->now;
	}

	/* It may follow that one step, leave, and take a level that the fade has freed. */
	if (asked && !forced)
		judge_that(j, JUDGE_STILL, pin, ++self->jumps <= 3);

	/* Both generators are in use, and the other has not changed hands since one was left. */
	for_each_pin(gone, j->colors & BIT(pin) ? 0 : away)
		judge_unless(j, JUDGE_WAITS, pin, self->level != self->want || was_there ||
			     judge_showing(j, pin, self->level, false) &
			     judge_leds(j, judge_within(j, p->asked_at, JUDGE_AT_ONCE)) ||
			     !(judge_owners(j) & ~judge_showing(j, pin, self->level, false) &
			       judge_elders(j, j->pin[gone].left_at)),
			     !self->was_level || judge_first(j) & self->led);
}

static void judge_remember(struct judge *j, unsigned long asked)
{
	unsigned long owners = judge_owners(j), borrowers = judge_borrowers(j);
	unsigned long elders = judge_elders(j, j->now);

	j->movers = (j->movers | asked) & elders;
	j->left_at = asked & elders ? j->now : j->left_at;

	for_each_pin(pin, j->leds) {
		struct judge_pin *self = &j->pin[pin];

		if (asked & BIT(pin) || !(owners & ~borrowers & BIT(pin)))
			self->exact_at = 0;
		if (owners & ~borrowers & BIT(pin) && !self->exact_at)
			self->exact_at = j->now;
		if (owners & ~elders & BIT(pin))
			self->own_since = j->now;
		if (owners & BIT(pin))
			self->own_until = j->now;

		/* An LED that has had to borrow, or that another has joined, has no claim left. */
		if (borrowers & BIT(pin) || (!(asked & BIT(pin)) &&
		    judge_showing(j, pin, self->level, false) & owners & ~self->led))
			self->left_at = 0;
	}

	/* Those that share a level are equals. */
	for_each_pin(pin, owners)
		for_each_pin(other, owners & judge_showing(j, pin, j->pin[pin].level, false))
			for_each_pin(channel, j->pin[pin].led)
				j->pin[channel].own_since = min(j->pin[channel].own_since,
								j->pin[other].own_since);
}

/* Promise 6 for the LEDs that have just been asked, around the levels of all the others. */
static void judge_newcomers(struct judge *j)
{
	unsigned long fresh = judge_leds(j, j->dusk || judge_within(j, p->asked_at, JUDGE_AT_ONCE));
	unsigned long settled = judge_elders(j, j->now - JUDGE_AT_ONCE) | j->movers;
	unsigned long waiting = 0;

	/* Those that were borrowing already may have to wait for a generator that was left. */
	if (!j->dusk && judge_within(j, j->left_at, JUDGE_REST))
		waiting = judge_leds(j, p->was_level != p->was_want);

	judge_that(j, JUDGE_NEWCOMERS, __ffs(fresh), !judge_could_be(j, (struct judge_trial){
		.better = fresh & ~waiting, .spared = judge_first(j) | settled | waiting,
		.staying = j->leds & ~fresh,
	}));
}

void judge_levels(struct judge *j)
{
	unsigned long asked = j->asked & judge_leds(j, p->asked_at == j->now && p->want != p->was_want);
	unsigned long moved = judge_leds(j, p->level != p->was_level);

	if (j->calm)
		judge_that(j, JUDGE_FINAL, __ffs(moved | BIT(SIM_PINS)), !moved);
	if (!asked && !moved && !j->dusk)
		return;

	for_each_pin(pin, j->leds) {
		struct judge_pin *p = &j->pin[pin];

		/* It has had its generator up to now. */
		if (p->exact_at || (j->colors & BIT(pin) &&
				    p->led & judge_leds(j, judge_dim(p->was_level))))
			p->own_until = j->now;
		if (j->dusk)
			p->exact_at = p->own_until = p->left_at = p->followed_at = 0;
		if (j->dusk || (asked && (asked != j->busy || hweight_long(asked & ~j->colors) > 1)))
			p->jumps = 0;
	}
	j->busy = asked ?: j->busy;

	for_each_pin(pin, j->leds)
		judge_ranks(j, pin);
	for_each_pin(pin, j->dusk ? 0 : j->leds) {
		struct judge_pin *p = &j->pin[pin];

		if (asked & ~j->colors & BIT(pin))
			judge_mover(j, pin, asked);
		else if (judge_within(j, p->asked_at, JUDGE_AT_ONCE + JUDGE_MS))
			continue;
		else if (p->exact_at && j->now - p->exact_at >= JUDGE_AT_ONCE)
			judge_right(j, JUDGE_STAYS, pin, judge_first(j) | judge_elders(j, j->now));
		else if (!p->exact_at && p->level != p->was_level)
			judge_jump(j, pin, asked);
	}

	judge_remember(j, asked);
	if (asked || j->dusk)
		judge_newcomers(j);
}

/* Nothing has been asked for 2 s, so nobody waits, and only owners have a right. */
void judge_levels_at_rest(struct judge *j)
{
	unsigned long borrowers = judge_borrowers(j);

	j->calm = true;
	j->busy = 0;
	if (judge_needs(j, 0, j->leds).count <= 2)
		judge_that(j, JUDGE_TWO_LEVELS, __ffs(borrowers | BIT(SIM_PINS)), !borrowers);
	else
		judge_that(j, JUDGE_LEAST, __ffs(borrowers), !judge_could_be(j, (struct judge_trial){
			.better = j->leds, .spared = judge_first(j) | judge_owners(j),
		}));
}
