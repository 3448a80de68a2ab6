// SPDX-License-Identifier: GPL-2.0-only
/* What was promised of blinks: their times, their phase, and who gets a generator. */

#include "verdict.h"

/* Whether a generator could give this pin its blink. */
static bool judge_offloadable(const struct judge *j, unsigned int pin)
{
	unsigned long led = j->pin[pin].led;
	unsigned int other;

	for_each_set_bit(other, &led, SIM_PINS)
		if (judge_dim(j->pin[other].lit) ||
		    !(j->inverted & BIT(other)) != !(j->inverted & BIT(pin)))
			return false;

	return j->pin[pin].blink.wave && j->pin[pin].lit == 256;
}

/* What that generator would have to give. */
static u32 judge_wave(const struct judge *j, unsigned int pin)
{
	u32 wave = j->pin[pin].blink.wave;

	return PCA95XX_WAVE(PCA95XX_WAVE_PSC(wave), judge_flip(j, pin, PCA95XX_WAVE_DUTY(wave)));
}

static void judge_generator(struct judge *j, unsigned int pin)
{
	struct judge_pin *p = &j->pin[pin];
	int unit = 256 * j->chip.model->hz, period = 1000 * p->shape.ticks;

	judge_that(j, JUDGE_TIMES, pin,
		   abs(period * p->shape.lit - (int)p->blink.on_ms * unit) < unit &&
		   abs(period * (256 - p->shape.lit) - (int)p->blink.off_ms * unit) < unit);
	if (j->group & BIT(pin))
		judge_that(j, JUDGE_TOGETHER, pin, judge_offloadable(j, pin));
}

static bool judge_slow(const struct judge_pin *p)
{
	return max(p->blink.on_ms, 20U) + max(p->blink.off_ms, 20U) > 2001;
}

static bool judge_quick(const struct judge_pin *p)
{
	return max(p->blink.on_ms, 20U) + max(p->blink.off_ms, 20U) < 1999;
}

static void judge_emulation(struct judge *j, unsigned int pin)
{
	struct judge_pin *p = &j->pin[pin];
	u64 due = max(p->was.lit ? p->blink.on_ms : p->blink.off_ms, 20U) * JUDGE_MS;

	if (judge_slow(p) && p->blink_at &&
	    j->now - p->blink_at + JUDGE_MS < p->blink.on_ms * JUDGE_MS / 2)
		judge_that(j, JUDGE_STARTS_LIT, pin, p->shape.lit);

	if (!p->emulated_at) {
		p->emulated_at = j->now;
		p->edge_at = 0;
		return;
	}

	judge_that(j, JUDGE_NOT_LATE, pin,
		   j->now - (p->edge_at ?: p->emulated_at) <= due + JUDGE_MS);
	if (!p->was.lit == !p->shape.lit)
		return;

	if (p->edge_at)
		judge_that(j, JUDGE_NOT_EARLY, pin, j->now - p->edge_at + JUDGE_MS >= due);
	p->edge_at = j->now;
}

/* The LEDs that a generator would serve if it gave this wave. */
static unsigned long judge_served_by(const struct judge *j, u32 wave)
{
	unsigned long pins = 0;
	unsigned int pin;

	for_each_set_bit(pin, &j->leds, SIM_PINS)
		if (j->pin[pin].blink.wave && judge_wave(j, pin) == wave)
			pins |= BIT(pin);

	return pins;
}

/* The LEDs that can have their blink from a spare pin's generator. */
static unsigned long judge_served_by_spares(const struct judge *j)
{
	unsigned long pins = 0;
	unsigned int pin;

	for_each_clear_bit(pin, &j->leds, j->part->pins)
		if (j->pin[pin].blink.wave)
			pins |= judge_served_by(j, judge_wave(j, pin));

	return pins;
}

/* Between the pins: phase, sharing, and no generator left idle beside a new wish. */
static void judge_sharing(struct judge *j, unsigned long emulated, unsigned long offloaded)
{
	unsigned long counted = judge_served_by_spares(j);
	unsigned int busy = judge_fixed_waves(j, false), pin, other;

	for_each_set_bit(pin, &offloaded, SIM_PINS) {
		busy += !(counted & BIT(pin));
		counted |= judge_served_by(j, judge_wave(j, pin));
	}

	for_each_set_bit(pin, &emulated, SIM_PINS) {
		struct judge_pin *p = &j->pin[pin];

		if (judge_offloadable(j, pin)) {
			judge_that(j, JUDGE_SHARED, pin, !(counted & BIT(pin)));
			if (j->asked & BIT(pin))
				judge_that(j, JUDGE_TAKES_FREE, pin, busy >= 2);
		}

		/* Excuse: a slow blink "is in phase with another of its timing only if". */
		for_each_set_bit(other, &emulated, pin)
			if (judge_same_blink(&j->pin[other], &p->blink))
				judge_unless(j, JUDGE_IN_PHASE, pin,
					     !p->shape.lit == !j->pin[other].shape.lit,
					     !judge_quick(p) && !(p->led & BIT(other)));
	}
}

void judge_blinks(struct judge *j)
{
	unsigned long emulated = 0, offloaded = 0;
	unsigned int pin;

	for_each_set_bit(pin, &j->leds, SIM_PINS) {
		struct judge_pin *p = &j->pin[pin];

		if (!p->blink.on_ms || !p->level) {
			p->emulated_at = 0;
		} else if (judge_in_hardware(p)) {
			judge_generator(j, pin);
			p->emulated_at = 0;
			offloaded |= BIT(pin);
		} else {
			judge_emulation(j, pin);
			emulated |= BIT(pin);
		}
	}

	if (emulated)
		judge_sharing(j, emulated, offloaded);
}

/* Emulated edges in 1000 s, if the pins in @offloaded were given generators. */
static u32 judge_edges(const struct judge *j, unsigned long offloaded)
{
	unsigned int pin;
	u32 edges = 0;

	for_each_set_bit(pin, &j->leds, SIM_PINS) {
		const struct judge_pin *p = &j->pin[pin];

		if (offloaded & BIT(pin) || !judge_offloadable(j, pin))
			continue;

		edges += 2000000 / (max(p->blink.on_ms, 20U) + max(p->blink.off_ms, 20U));
		offloaded |= judge_served_by(j, judge_wave(j, pin));
	}

	return edges;
}

/* By brute force, no other use of the generators has fewer edges. */
void judge_blinks_settled(struct judge *j)
{
	unsigned long offloaded = 0, spares = judge_served_by_spares(j), served[2][SIM_PINS] = {};
	unsigned int pins = j->part->pins, fixed = judge_fixed_waves(j, false), a, b;
	u32 edges, least = U32_MAX;

	for (a = 0; a < pins; a++) {
		if (judge_in_hardware(&j->pin[a]))
			offloaded |= BIT(a);
		for (b = fixed; b < 2; b++)
			served[b][a] = judge_served_by(j, judge_wave(j, a));
	}

	/* With nothing to choose from, there is nothing to check. */
	if (fixed > 1 || !judge_edges(j, spares))
		return;

	edges = judge_edges(j, offloaded);
	for (a = 0; edges && a < (fixed ? 1 : pins); a++)
		for (b = 0; b < pins; b++)
			least = min(least, judge_edges(j, spares | served[0][a] | served[1][b]));

	/* Reported times are rounded, by up to one part in 40. */
	judge_that(j, JUDGE_FEWEST_EDGES, 0, least >= edges - edges / 40);
}
