/* SPDX-License-Identifier: GPL-2.0-only */
/* Night mode: the step between the wishes and the levels. */
#ifndef PCA95XX_NIGHT_H
#define PCA95XX_NIGHT_H

#include "levels.h"

/**
 * struct pca95xx_night - all that is remembered; zeroes are a valid start
 * @day: at night, the levels that the day would show
 * @held: the pins that had to give way, and ask for what they got until their next request
 * @cut: the percentage of the light that the last update took away
 */
struct pca95xx_night {
	struct pca95xx_levels day;
	u16 held;
	u8 cut;
};

u16 pca95xx_night_limit(const struct pca95xx_wishes *wishes, unsigned int pin);
u64 pca95xx_night_update(struct pca95xx_night *night, struct pca95xx_levels *levels,
			 const struct pca95xx_wishes *wishes, unsigned int slots, u64 now);

#endif
