/* SPDX-License-Identifier: GPL-2.0-only */
/* Brute force: no other use of the generators would leave fewer edges to emulate. */
#ifndef PCA95XX_OPTIMUM_H
#define PCA95XX_OPTIMUM_H

#include "judge.h"

/* Emulated edges in 1000 s, if the pins in @offloaded were given generators. */
static inline u32 judge_edges(const struct judge *j, unsigned long offloaded)
{
	unsigned int pin, other;
	u32 edges = 0;

	for_each_set_bit(pin, &j->leds, SIM_PINS) {
		const struct judge_pin *p = &j->pin[pin];

		if (offloaded & BIT(pin) || !judge_offloadable(j, pin))
			continue;

		edges += 2000000 / (max(p->blink.on_ms, 20U) + max(p->blink.off_ms, 20U));
		for_each_set_bit(other, &j->leds, SIM_PINS)
			if (j->pin[other].blink.wave == p->blink.wave)
				offloaded |= BIT(other);
	}

	return edges;
}

/* The LEDs that a generator would serve if it gave this shape. */
static inline unsigned long judge_served_by(const struct judge *j, struct sim_shape shape)
{
	u32 wave = PCA95XX_WAVE(shape.ticks - 1, shape.lit);
	unsigned long pins = 0;
	unsigned int pin;

	for_each_set_bit(pin, &j->leds, SIM_PINS)
		if (shape.ticks && j->pin[pin].blink.wave == wave)
			pins |= BIT(pin);

	return pins;
}

/* Wait for things to settle, and try every other use of the generators. */
static inline void judge_settle(struct judge *j)
{
	unsigned long offloaded = 0, served[2][SIM_PINS];
	unsigned int pins = j->part->pins, a, b;
	u32 edges;

	judge_wait(j, JUDGE_SETTLE);

	for (a = 0; a < pins; a++) {
		u32 wave = j->pin[a].blink.wave;
		struct sim_shape own = {};

		if (wave)
			own = (struct sim_shape){ PCA95XX_WAVE_DUTY(wave),
						  PCA95XX_WAVE_PSC(wave) + 1 };
		if (judge_in_hardware(&j->pin[a], j->pin[a].shape))
			offloaded |= BIT(a);
		for (b = 0; b < 2; b++)
			served[b][a] = judge_served_by(j, j->fixed[b].ticks ? j->fixed[b] : own);
	}

	/* Reported times are rounded, by up to one part in 40. */
	edges = judge_edges(j, offloaded);
	for (a = 0; edges && a < pins; a++)
		for (b = 0; b < pins; b++)
			judge_that(j, judge_edges(j, served[0][a] | served[1][b]) >=
				   edges - edges / 40, a, "no assignment has fewer emulated edges");
}

#endif
