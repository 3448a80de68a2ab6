// SPDX-License-Identifier: GPL-2.0-only
/* What was promised of blinks: their times, their phase, and who gets a generator. */

#include "judge.h"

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

	judge_that(j, abs(period * p->shape.lit - (int)p->blink.on_ms * unit) < unit &&
		   abs(period * (256 - p->shape.lit) - (int)p->blink.off_ms * unit) < unit,
		   pin, "a blink has the times that were reported");
	judge_that(j, judge_offloadable(j, pin), pin, "an LED's channels blink together");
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

	judge_that(j, p->shape.lit || !judge_slow(p) || !p->blink_at ||
		   j->now - p->blink_at + JUDGE_MS >= p->blink.on_ms * JUDGE_MS / 2, pin,
		   "a slow blink starts lit");

	if (!p->emulated_at) {
		p->emulated_at = j->now;
		p->edge_at = 0;
		return;
	}

	judge_that(j, j->now - (p->edge_at ?: p->emulated_at) <= due + JUDGE_MS, pin,
		   "an emulated edge is not late");
	if (!p->was.lit == !p->shape.lit)
		return;

	judge_that(j, !p->edge_at || j->now - p->edge_at + JUDGE_MS >= due, pin,
		   "an emulated edge is not early");
	p->edge_at = j->now;
}

static bool judge_any_moving(const struct judge *j)
{
	for (unsigned int pin = 0; pin < j->part->pins; pin++)
		if (j->now < j->pin[pin].moving_until)
			return true;

	return false;
}

/*
 * Too many levels, or moving ones, may leave an LED with a limit dark, or a
 * color's darker channel. Then there is no blink to be seen.
 */
static bool judge_may_be_dark(const struct judge *j, unsigned int pin, bool crowded)
{
	const struct judge_pin *p = &j->pin[pin];

	return !p->lit || (crowded && judge_dim(p->lit) && (p->cap < 256 || j->group & BIT(pin)));
}

/* The generators that levels and spare pins have, or may have while a blink is dark. */
static unsigned int judge_gens_fixed(const struct judge *j)
{
	unsigned int count = judge_waves_wished(j);

	/* Borrowers of one level can end up apart, beside LEDs that are away. */
	for (unsigned int pin = 0; pin < j->part->pins; pin++)
		if (count && j->now < j->pin[pin].moving_until && !judge_dim(j->pin[pin].lit))
			count++;

	return count;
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
	unsigned int busy = judge_gens_fixed(j), pin, other;

	for_each_set_bit(pin, &offloaded, SIM_PINS) {
		busy += !(counted & BIT(pin));
		counted |= judge_served_by(j, judge_wave(j, pin));
	}

	for_each_set_bit(pin, &emulated, SIM_PINS) {
		struct judge_pin *p = &j->pin[pin];

		if (judge_offloadable(j, pin)) {
			judge_that(j, busy >= 2 || !(j->asked & BIT(pin)), pin,
				   "a new wish takes a free generator");
			judge_that(j, !(counted & BIT(pin)), pin,
				   "LEDs with one timing share a generator");
		}

		for_each_set_bit(other, &emulated, SIM_PINS)
			judge_that(j, !p->shape.lit == !j->pin[other].shape.lit ||
				   !judge_same_blink(&j->pin[other], &p->blink) ||
				   (!judge_quick(p) && !(p->led & BIT(other))),
				   pin, "LEDs with one timing are in phase");
	}
}

void judge_blinks(struct judge *j)
{
	unsigned long emulated = 0, offloaded = 0;
	bool crowded = judge_waves_wished(j) > 2 || judge_any_moving(j);
	unsigned int pin;

	for_each_set_bit(pin, &j->leds, SIM_PINS) {
		struct judge_pin *p = &j->pin[pin];

		if (!p->blink.on_ms || judge_may_be_dark(j, pin, crowded)) {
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

/* Wait for things to settle. By brute force, no other use of the generators has fewer edges. */
void judge_settle(struct judge *j)
{
	unsigned long offloaded = 0, spares, served[2][SIM_PINS] = {};
	unsigned int pins = j->part->pins, fixed, a, b;
	u32 edges;

	/* The levels come to rest first, and then the blinks. */
	judge_wait(j, (1 + judge_any_moving(j)) * JUDGE_SETTLE_MS);
	fixed = judge_waves_wished(j);
	spares = judge_served_by_spares(j);

	for (a = 0; a < pins; a++) {
		if (judge_in_hardware(&j->pin[a]))
			offloaded |= BIT(a);
		for (b = fixed; b < 2; b++)
			served[b][a] = judge_served_by(j, judge_wave(j, a));
	}

	/* Reported times are rounded, by up to one part in 40. */
	edges = judge_edges(j, offloaded);
	for (a = 0; edges && a < (fixed ? 1 : pins); a++)
		for (b = 0; b < (fixed > 1 ? 1 : pins); b++)
			judge_that(j, judge_edges(j, spares | served[0][a] | served[1][b]) >=
				   edges - edges / 40, a, "no assignment has fewer emulated edges");
}
EXPORT_SYMBOL_GPL(judge_settle);
