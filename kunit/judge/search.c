// SPDX-License-Identifier: GPL-2.0-only
/*
 * Could the chip show a better picture? Try every pair of levels.
 *
 * There is one tolerance. A viewer prefers some LEDs just right to all of them
 * a little off, so a level that nobody has asked for, and nobody shows, counts
 * against the driver only if it would more than halve the squared error; and
 * not while a limit or the night decides who may show what.
 */

#include "judge.h"

/* More than all other errors together. */
#define JUDGE_DARK	0x200000U

/* By duty and pin, the least error with that generator, off or on. Duty 0 is no generator. */
#define JUDGE_NOW	256	/* not a duty, but the pins as they are */
static u32 judge_errors[JUDGE_NOW + 1][SIM_PINS];

static u32 judge_error(const struct judge *j, unsigned int pin, int level)
{
	int want = j->pin[pin].want;

	return want && !level && judge_brightest(j, pin) ? JUDGE_DARK :
							   (level - want) * (level - want);
}

/* Night does not touch an undimmed LED, so that one is not offered less than it wants. */
static void judge_tabulate(const struct judge *j, unsigned int pin)
{
	const struct judge_pin *p = &j->pin[pin];
	int least = j->panel.percent < 100 && j->panel.exempt & BIT(pin) ? p->want : 1;
	u32 plain = min(judge_error(j, pin, 0), judge_error(j, pin, p->ceiling == 256 ? 256 : 0));

	judge_errors[JUDGE_NOW][pin] = judge_error(j, pin, p->level);
	for (unsigned int duty = 0; duty < 256; duty++) {
		int level = judge_flip(j, pin, duty);

		judge_errors[duty][pin] = duty && level >= least && level <= p->ceiling ?
					  min(plain, judge_error(j, pin, level)) : plain;
	}
}

/* The error of @pins beside two generators. A call takes QEMU longer than the sum does. */
static __always_inline u32 judge_sum(unsigned long pins, unsigned int a, unsigned int b)
{
	u32 sum = 0;

	for (unsigned int pin = 0; pins; pin++, pins >>= 1)
		if (pins & 1)
			sum += min(judge_errors[a][pin], judge_errors[b][pin]);

	return sum;
}

static bool judge_harmless(const struct judge *j, unsigned long spared, unsigned int a,
			   unsigned int b)
{
	return !judge_leds(j, (p->level && judge_sum(BIT(p - j->pin), a, b) == JUDGE_DARK) ||
			      judge_sum(p->led & spared, a, b) >
			      judge_sum(p->led & spared, JUDGE_NOW, JUDGE_NOW));
}

bool judge_could_be(const struct judge *j, struct judge_trial trial)
{
	/* With two polarities, the nearest levels may not keep a color's order. Leave it be. */
	unsigned long mixed = judge_mixed(j), better = trial.better & ~mixed;
	struct judge_needs needs = judge_needs(j, trial.staying | mixed, trial.exact);
	unsigned int first[2] = { 1, 1 }, last[2] = { 255, 255 };
	bool seen[257] = { true }, limits = judge_leds(j, p->want && p->ceiling < 256);
	u32 now;

	if (!(better & judge_leds(j, p->level != p->want)) || needs.count > 2)
		return false;

	/* A line's blink leaves its generator of no use to anybody. */
	for (unsigned int gen = 0; gen < needs.count; gen++) {
		first[gen] = PCA95XX_WAVE_PSC(needs.wave[gen]) ? 0 : needs.wave[gen];
		last[gen] = first[gen];
	}

	for (unsigned int pin = 0; pin < j->part->pins; pin++) {
		judge_tabulate(j, pin);
		seen[judge_flip(j, pin, j->pin[pin].want)] = true;
		seen[judge_flip(j, pin, j->pin[pin].level)] = true;
	}

	now = judge_sum(better, JUDGE_NOW, JUDGE_NOW);
	for (unsigned int a = first[0]; a <= last[0]; a++) {
		for (unsigned int b = needs.count ? first[1] : a; b <= last[1]; b++) {
			u32 goal = seen[a] && seen[b] ? now : limits ? 0 : (now + 1) / 2;

			if (goal && judge_sum(better, a, b) < goal &&
			    judge_harmless(j, trial.spared, a, b))
				return true;
		}
	}

	return false;
}
