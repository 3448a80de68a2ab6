/* SPDX-License-Identifier: GPL-2.0-only */
/* Which dim levels a chip shows, and which of them each pin gets. */
#ifndef PCA95XX_LEVELS_H
#define PCA95XX_LEVELS_H

#include <linux/limits.h>

#include "wish.h"

#define PCA95XX_NEVER	U64_MAX

/*
 * Here an LED is known by its lowest pin, and a spare pin counts as an LED.
 * What ends in _ms counts down to 0.
 */

/**
 * struct pca95xx_slot - the right to one generator; the plan chooses which
 * @duty: its level, as the pins have it
 * @holders: the LEDs that set it, and those that it makes exact
 * @met: the LEDs that it has made exact since they came to their last dim level
 * @in_step: those that it had at the level before
 * @claim_ms: by LED, how long it may still take the slot from those who came later
 */
struct pca95xx_slot {
	u16 duty;
	u16 holders;
	u16 met;
	u16 in_step;
	u16 claim_ms[PCA95XX_MAX_PINS];
};

/**
 * struct pca95xx_levels - the result, and all that is remembered; zeroes are a valid start
 * @now_ms: the time of the last update
 * @slot: the slots
 * @given: by pin, the level that it gets while lit
 * @asked: by pin, the level that it wished for
 * @left_ms: by LED, how long its leaving a dim level still counts
 * @moving_ms: by LED, how long it still counts as moving
 * @fading_ms: likewise, for one that does not just come back to the same level
 * @last_dim: by pin, the last dim level that it wished for
 * @inexact: the LEDs that would show better with the chip to themselves
 * @borrowers: those, and the moving LEDs that have been such
 * @slots: how many slots could be used
 */
struct pca95xx_levels {
	u64 now_ms;
	struct pca95xx_slot slot[PCA95XX_GENS];
	u16 given[PCA95XX_MAX_PINS];
	u16 asked[PCA95XX_MAX_PINS];
	u16 left_ms[PCA95XX_MAX_PINS];
	u16 moving_ms[PCA95XX_MAX_PINS];
	u16 fading_ms[PCA95XX_MAX_PINS];
	u8 last_dim[PCA95XX_MAX_PINS];
	u16 inexact;
	u16 borrowers;
	u8 slots;
};

u64 pca95xx_levels_update(struct pca95xx_levels *levels, const struct pca95xx_wishes *wishes,
			  unsigned int slots, u64 now);
unsigned long pca95xx_levels_moving(const struct pca95xx_levels *levels);

#endif
