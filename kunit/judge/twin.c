// SPDX-License-Identifier: GPL-2.0-only
/* What was promised of night mode, and of blinks in step. The excuses are from sharing.rst. */

#include "twin.h"
#include "verdict.h"

static unsigned int twin_peak(struct sim_shape shape)
{
	return shape.ticks > 1 ? 256 : shape.lit;
}

static unsigned int twin_level(const struct judge *j, unsigned int pin)
{
	return j->twin->plan.levels.given[pin];
}

static unsigned int twin_percent(const struct judge *j, unsigned int pin)
{
	return j->leds & ~j->twin->panel.exempt & BIT(pin) ? j->twin->panel.percent : 100;
}

/* Whether a light is within the pin's share of @level. Nothing is fainter than 1. */
static bool twin_within(const struct judge *j, unsigned int pin, unsigned int lit,
			unsigned int level)
{
	unsigned int share = level * twin_percent(j, pin);

	return 100 * lit <= share || (share && lit == 1);
}

static bool twin_exact(const struct judge *j, unsigned int pin, unsigned int lit)
{
	return twin_within(j, pin, lit, j->pin[pin].lit) &&
	       !twin_within(j, pin, lit + 1, j->pin[pin].lit);
}

static bool twin_mixed(const struct judge *j, unsigned long led)
{
	return led & j->inverted && led & ~j->inverted;
}

/* Excuse: "An LED can go dark only if". */
static bool twin_short_of_generators(const struct judge *j)
{
	for (unsigned int pin = 0; pin < j->part->pins; pin++) {
		const struct judge_pin *p = &j->pin[pin];

		if (j->leds & BIT(pin) ? p->lit && twin_mixed(j, p->led) : p->shape.ticks)
			return true;
	}

	return false;
}

/*
 * Excuse: "two levels must do for all". This counts the dimmed LEDs' levels or
 * else their @limits, and the dim levels of the others.
 */
static bool twin_crowded(const struct judge *j, bool limits)
{
	unsigned int count = 0;
	u32 seen[3] = {};

	for (unsigned int pin = 0; count < 3 && pin < j->part->pins; pin++) {
		const struct judge_pin *p = &j->pin[pin];
		u32 need = (limits && p->lit ? p->cap : p->lit) * twin_percent(j, pin);

		if (twin_percent(j, pin) == 100)
			need = judge_dim(p->level) ? p->level << 16 : 0;
		if (need && j->inverted & BIT(pin))
			need = -need;
		if (need && need != seen[0] && need != seen[1])
			seen[count++] = need;
	}

	return count == 3 || twin_short_of_generators(j);
}

/* Excuse: "An LED that has had to give way keeps". */
static bool twin_gave_way(const struct judge *j, unsigned int pin)
{
	return twin_crowded(j, true) || j->twin->squeezed & BIT(pin);
}

static void twin_judge_byte(struct judge *j, unsigned int pin, struct sim_shape shape, bool turned)
{
	struct sim_shape was = j->twin->was[pin], after = j->twin->shape[pin];
	bool same = sim_same(shape, was) || sim_same(shape, after);
	const struct judge_pin *p = &j->pin[pin];

	j->twin->strays += !same;

	/* At dusk, an LED is above its new ceiling until its turn comes. */
	judge_that(j, JUDGE_CEILING, pin, twin_within(j, pin, twin_peak(shape), p->cap) ||
		   (turned && twin_peak(shape) <= twin_peak(was)));
	if (j->asked & BIT(pin))
		return;

	if (turned && j->leds & BIT(pin))
		judge_that(j, JUDGE_NO_FLASH, pin,
			   same || twin_peak(shape) <= max(twin_peak(was), twin_level(j, pin)));
	else if (!(j->leds & BIT(pin)) ||
		 (twin_exact(j, pin, was.lit) && twin_exact(j, pin, after.lit)))
		judge_that(j, JUDGE_NIGHT_BYSTANDER, pin, same);
}

static void twin_judge_dimmed(struct judge *j, unsigned int pin, bool dusk)
{
	const struct judge_pin *p = &j->pin[pin];
	unsigned long led = p->led;
	unsigned int level = twin_level(j, pin), other;
	bool brightest = true;

	/* Excuse: "a color with channels of both polarities, which may also lose their order". */
	for_each_set_bit(other, &led, SIM_PINS) {
		brightest &= j->pin[other].lit <= p->lit;
		if (other != pin && j->pin[other].lit >= p->lit)
			judge_unless(j, JUDGE_NIGHT_ORDER, pin, twin_level(j, other) >= level,
				     twin_mixed(j, led));
	}

	if (!p->lit || !j->twin->panel.percent) {
		judge_that(j, JUDGE_STAYS_OFF, pin, !level);
		return;
	}

	if (brightest)
		judge_unless(j, JUDGE_STAYS_LIT, pin, level, twin_short_of_generators(j));
	if (p->lit == p->cap && led == BIT(pin))
		judge_unless(j, JUDGE_FULL_SHARE, pin, twin_exact(j, pin, level),
			     twin_gave_way(j, pin));
	if (dusk && !twin_crowded(j, false))
		judge_that(j, JUDGE_SCALED, pin, twin_exact(j, pin, level));
}

static void twin_judge_blink(struct judge *j, unsigned int pin, bool turned)
{
	struct judge_twin *twin = j->twin;
	const struct judge_pin *p = &j->pin[pin];
	u32 on = max(p->blink.on_ms, 20U), off = max(p->blink.off_ms, 20U), phase;
	bool lit = twin->shape[pin].lit, was_lit = twin->was[pin].lit;
	u64 due = twin->edge_at[pin] + (was_lit ? on : off) * JUDGE_MS;

	if (twin->panel.in_step) {
		div_u64_rem(div_u64(j->now, JUDGE_MS), on + off, &phase);
		judge_that(j, JUDGE_IN_STEP, pin,
			   twin->shape[pin].ticks <= 1 && lit == (phase < on));
	} else if (twin_percent(j, pin) < 100 && !turned && !(j->asked & BIT(pin))) {
		if (twin->edge_at[pin])
			judge_that(j, JUDGE_NIGHT_TIMES, pin, j->now < due + JUDGE_MS &&
				   (lit == was_lit || j->now + JUDGE_MS > due));
		if (lit != was_lit && twin->was_level[pin])
			twin->edge_at[pin] = j->now;
	}
}

static void twin_judge_led(struct judge *j, unsigned int pin, bool turned, bool dusk)
{
	struct sim_shape shape = j->twin->shape[pin];
	const struct judge_pin *p = &j->pin[pin];
	unsigned int level = twin_level(j, pin), channel;
	unsigned long led = p->led;
	bool dim = false;

	for_each_set_bit(channel, &led, SIM_PINS)
		dim |= judge_dim(j->pin[channel].level);

	/* A full blink may come from a generator, which is judged by day. */
	if (!p->blink.on_ms || (shape.lit && level < 256))
		judge_that(j, JUDGE_NIGHT_REPORTED, pin, shape.lit == level && shape.ticks <= 1);

	/* Excuse: "If none is left, it borrows a brighter level". */
	if (twin_percent(j, pin) < 100)
		twin_judge_dimmed(j, pin, dusk);
	else
		judge_unless(j, JUDGE_AS_BY_DAY, pin, level == p->level,
			     j->twin->panel.percent % 100 && twin_gave_way(j, pin) && dim &&
			     p->lit && (level > p->level || p->cap < 256 || led != BIT(pin)));

	if (turned || j->asked & BIT(pin) || !level)
		j->twin->edge_at[pin] = 0;
	if (p->blink.on_ms && level)
		twin_judge_blink(j, pin, turned);
}

/* How many generators give an LED its blink. */
static unsigned int twin_offloaded(const struct judge *j, const struct sim_chip *chip)
{
	struct sim_shape first = {};
	unsigned int pin;

	for_each_set_bit(pin, &j->leds, SIM_PINS) {
		struct sim_shape shape = sim_chip_shape(chip, pin);

		if (!shape.ticks || j->pin[pin].lit != 256 || !j->pin[pin].blink.on_ms)
			continue;
		if (first.ticks && !sim_same(shape, first))
			return 2;
		first = shape;
	}

	return !!first.ticks;
}

/* Returns the number of bytes in the trail. */
static unsigned int twin_write(struct judge *j)
{
	struct judge_twin *twin = j->twin;
	struct pca95xx_image shadow = image_of(&twin->chip);
	struct pca95xx_write write;
	unsigned int steps = 0;

	pca95xx_plan_update(&twin->plan, &twin->wishes, &shadow, j->now);
	while (pca95xx_next_write(j->part, &shadow, &twin->plan.target, j->bursts, &write)) {
		KUNIT_ASSERT_LE(j->test, steps + write.count, ARRAY_SIZE(twin->trail));
		begin_write(&twin->chip, j->part, &write);
		for (unsigned int reg = write.first; reg < write.first + write.count; reg++) {
			shadow.reg[reg] = write.image.reg[reg];
			sim_chip_write(&twin->chip, shadow.reg[reg]);
			twin->trail[steps++] = twin->chip;
		}
		twin->bytes += 2 + write.count;
		twin->writes++;
	}

	return steps;
}

/* Follow the first chip's sync. The planner runs only if the driver would have run it. */
void judge_twin_sync(struct judge *j)
{
	struct judge_twin *twin = j->twin;
	struct pca95xx_panel before = twin->wishes.panel;
	bool dusk = before.percent != twin->panel.percent;
	bool turned = dusk || before.in_step != twin->panel.in_step;
	unsigned int steps = 0;

	memcpy(twin->was_level, twin->plan.levels.given, sizeof(twin->was_level));
	twin->wishes = j->wishes;
	twin->wishes.panel = before;
	twin->wishes.changed = j->asked;
	pca95xx_wish_panel(&twin->wishes, twin->panel);
	if (twin->wishes.changed || j->now >= twin->plan.deadline)
		steps = twin_write(j);
	j->plan.deadline = min(j->plan.deadline, twin->plan.deadline);

	twin->squeezed &= dusk ? 0 : ~j->asked;
	if (twin_crowded(j, true))
		twin->squeezed = j->leds;

	for (unsigned int pin = 0; pin < j->part->pins; pin++) {
		twin->was[pin] = twin->shape[pin];
		twin->shape[pin] = judge_look(j, &twin->chip, pin);
		for (unsigned int i = 0; i < steps; i++)
			twin_judge_byte(j, pin, judge_look(j, &twin->trail[i], pin), turned);

		if (j->leds & BIT(pin))
			twin_judge_led(j, pin, turned, dusk);
		else
			judge_that(j, JUDGE_SPARE, pin, sim_same(twin->shape[pin], twin->was[pin]));
	}

	if (!turned && !twin->panel.percent && !twin->panel.exempt)
		judge_that(j, JUDGE_DARK_IS_FREE, 0, !steps);
	if (turned && twin->panel.percent == 100 && !twin->panel.in_step)
		judge_that(j, JUDGE_DAWN_BLINKS, 0,
			   twin_offloaded(j, &twin->chip) >= twin_offloaded(j, &j->chip));
}

/* From now on, @twin follows @j, which has just had a sync. */
void judge_twin_init(struct judge *j, struct judge_twin *twin, unsigned long exempt)
{
	memset(twin, 0, sizeof(*twin));
	twin->panel = (struct pca95xx_panel){ .exempt = exempt, .percent = 100 };
	twin->wishes = j->wishes;
	twin->plan = j->plan;
	twin->chip = j->chip;
	for (unsigned int pin = 0; pin < j->part->pins; pin++)
		twin->shape[pin] = j->pin[pin].shape;
	j->twin = twin;
}
EXPORT_SYMBOL_GPL(judge_twin_init);
