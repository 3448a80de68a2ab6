/* SPDX-License-Identifier: GPL-2.0-only */
/* From wishes to a register image: who gets the two generators. */
#ifndef PCA95XX_PLAN_H
#define PCA95XX_PLAN_H

#include "night.h"
#include "order.h"

/**
 * struct pca95xx_move - an emulated blink that waits for a generator
 * @due: when it has deserved one for long enough
 * @wave: the blink, or 0
 * @victim: the slower blink that it would displace, or 0
 */
struct pca95xx_move {
	u64 due;
	u32 wave;
	u32 victim;
};

/**
 * struct pca95xx_plan - the planner's result, and all that it remembers
 * @target: the registers that the chip should have
 * @emulated: the pins that blink only because there will be further plans
 * @deadline: when the next one is needed, or PCA95XX_NEVER
 * @moves: the blinks that wait
 * @levels: the dim levels
 * @night: what night mode has put aside
 */
struct pca95xx_plan {
	struct pca95xx_target target;
	unsigned long emulated;
	u64 deadline;
	struct pca95xx_move moves[PCA95XX_GENS];
	struct pca95xx_levels levels;
	struct pca95xx_night night;
};

void pca95xx_plan_update(struct pca95xx_plan *plan, const struct pca95xx_wishes *wishes,
			 const struct pca95xx_image *shadow, u64 now);
struct pca95xx_target pca95xx_plan_aside(const struct pca95xx_plan *plan,
					 const struct pca95xx_wishes *wishes,
					 const struct pca95xx_image *shadow, u64 now);
unsigned long pca95xx_plan_forecast(const struct pca95xx_wishes *wishes,
				    const struct pca95xx_image *shadow, u64 now);

#endif
