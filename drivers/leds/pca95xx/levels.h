/* SPDX-License-Identifier: GPL-2.0-only */
/* Which dim levels a chip shows, and which of them each pin gets. */
#ifndef PCA95XX_LEVELS_H
#define PCA95XX_LEVELS_H

#include <linux/limits.h>

#include "motion.h"

#define PCA95XX_NEVER	U64_MAX

/**
 * struct pca95xx_slot - the right to one generator; the plan chooses which
 * @duty: its level, as the pins have it
 * @holders: the LEDs that set it, and those that it makes exact
 * @met: the LEDs that it has made exact since they came to their last dim level
 * @in_step: those that it had at the level before
 * @claim: runs from when an LED last had the slot to itself
 */
struct pca95xx_slot {
	u16 duty;
	u16 holders;
	u16 met;
	u16 in_step;
	struct pca95xx_clock claim;
};

/**
 * struct pca95xx_levels - the result, and all that is remembered; zeroes are a valid start
 * @now_ms: the time of the last update
 * @motion: what the wishes have been doing
 * @slot: the slots
 * @given: by pin, the level that it gets while lit
 * @borrowers: the LEDs that are not exact, and moving ones until they next set a slot
 * @slots: how many slots could be used
 */
struct pca95xx_levels {
	u64 now_ms;
	struct pca95xx_motion motion;
	struct pca95xx_slot slot[PCA95XX_GENS];
	u16 given[PCA95XX_MAX_PINS];
	u16 borrowers;
	u8 slots;
};

/* The LEDs that fade or beat, as of the last update. */
static inline unsigned long pca95xx_levels_moving(const struct pca95xx_levels *levels)
{
	return levels->motion.moving;
}

u64 pca95xx_levels_update(struct pca95xx_levels *levels, const struct pca95xx_wishes *wishes,
			  unsigned int slots, u64 now);

#endif
