// SPDX-License-Identifier: GPL-2.0-only
/* What was promised of blinks: their times, their phase, and who gets a generator. */

#include "judge.h"

/* The wave with which a generator could give this pin its blink, or 0. */
u32 judge_wave(const struct judge *j, unsigned int pin)
{
	u32 wave = j->pin[pin].blink.wave;

	if (!wave || j->pin[pin].want != 256 || j->panel.in_step ||
	    (judge_mixed(j) | judge_leds(j, judge_dim(p->want))) & BIT(pin))
		return 0;

	return PCA95XX_WAVE(PCA95XX_WAVE_PSC(wave), judge_flip(j, pin, PCA95XX_WAVE_DUTY(wave)));
}

static bool judge_on_time(const struct judge *j, const struct judge_pin *p)
{
	int unit = 256 * j->chip.model->hz, period = 1000 * p->shape.ticks;

	return abs(period * p->shape.lit - (int)p->blink.on_ms * unit) < unit &&
	       abs(period * (256 - p->shape.lit) - (int)p->blink.off_ms * unit) < unit;
}

/* In milliseconds, and emulated. */
static u32 judge_period(const struct judge_pin *p)
{
	return max(p->blink.on_ms, 20U) + max(p->blink.off_ms, 20U);
}

static void judge_emulation(struct judge *j, unsigned int pin)
{
	struct judge_pin *p = &j->pin[pin];
	u32 on = max(p->blink.on_ms, 20U), phase;
	u64 due = (p->was.lit ? on : judge_period(p) - on) * JUDGE_MS;
	bool edge = !p->was.lit != !p->shape.lit;

	div_u64_rem(div_u64(j->now, JUDGE_MS), judge_period(p), &phase);
	if (j->panel.in_step)
		judge_that(j, JUDGE_IN_STEP, pin, !p->shape.lit == (phase >= on));
	else if (judge_period(p) > 2001 && judge_within(j, p->blink_at, (on / 2 - 1) * JUDGE_MS))
		judge_that(j, JUDGE_STARTS_LIT, pin, p->shape.lit);

	if (!p->emulated_at || j->panel.in_step != j->was_panel.in_step) {
		p->emulated_at = j->now;
		p->edge_at = 0;
		return;
	}

	judge_that(j, JUDGE_EDGES, pin, j->now - (p->edge_at ?: p->emulated_at) <= due + JUDGE_MS &&
		   (!edge || !p->edge_at || j->now - p->edge_at + JUDGE_MS >= due));
	p->edge_at = edge ? j->now : p->edge_at;
}

void judge_blinks(struct judge *j)
{
	struct judge_needs taken = judge_needs(j, j->leds, 0);
	unsigned long emulated = 0;

	for_each_pin(pin, j->leds) {
		struct judge_pin *p = &j->pin[pin];

		if (judge_in_hardware(p)) {
			judge_that(j, JUDGE_TIMES, pin, judge_wave(j, pin) && judge_on_time(j, p));
			judge_need(&taken, judge_wave(j, pin));
		} else if (p->blink.on_ms && p->level) {
			judge_emulation(j, pin);
			emulated |= BIT(pin);
		}
		p->emulated_at = emulated & BIT(pin) ? p->emulated_at : 0;
	}

	for_each_pin(pin, emulated) {
		const struct judge_pin *p = &j->pin[pin];
		u32 wave = judge_wave(j, pin);

		if (wave)
			judge_that(j, JUDGE_SHARED, pin, !judge_has(&taken, wave));
		if (wave && (j->turned || j->asked & BIT(pin)))
			judge_that(j, JUDGE_TAKES_FREE, pin, taken.count == 2);

		for_each_pin(other, emulated & ~BIT(pin) & (judge_period(p) < 1999 ? ~0 : p->led))
			if (!memcmp(&j->pin[other].blink, &p->blink, sizeof(p->blink)))
				judge_that(j, JUDGE_IN_PHASE, pin,
					   !p->shape.lit == !j->pin[other].shape.lit);
	}
}

/* Emulated edges in 1000 s, if the generators gave these waves. One wave counts once. */
static u32 judge_edges(const struct judge *j, struct judge_needs given)
{
	u32 edges = 0;

	for_each_pin(pin, j->leds) {
		u32 wave = judge_wave(j, pin);
		bool counted = !wave || judge_has(&given, wave);

		for_each_pin(other, counted ? 0 : j->leds & (BIT(pin) - 1))
			counted |= judge_wave(j, other) == wave;
		edges += counted ? 0 : 2000000 / judge_period(&j->pin[pin]);
	}

	return edges;
}

/* By brute force, no other use of the generators that levels leave has fewer edges. */
void judge_blinks_settled(struct judge *j)
{
	struct judge_needs fixed = judge_needs(j, j->leds, 0), now = fixed;
	u32 edges, least = U32_MAX;

	if (fixed.count > 1 || !judge_edges(j, fixed))
		return;

	for_each_pin(a, judge_leds(j, p->blink.wave)) {
		if (judge_in_hardware(&j->pin[a]))
			judge_need(&now, judge_wave(j, a));

		for_each_pin(b, judge_leds(j, p->blink.wave)) {
			struct judge_needs other = fixed;

			judge_need(&other, judge_wave(j, a));
			judge_need(&other, judge_wave(j, b));
			least = min(least, judge_edges(j, other));
		}
	}

	/* Reported times are rounded, by up to one part in 40. */
	edges = judge_edges(j, now);
	judge_that(j, JUDGE_FEWEST_EDGES, 0, least >= edges - edges / 40);
}
EXPORT_SYMBOL_GPL(judge_blinks_settled);
