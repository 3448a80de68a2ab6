/* SPDX-License-Identifier: GPL-2.0-only */
/* The edges of emulated blinks. Times are nanoseconds of CLOCK_MONOTONIC. */
#ifndef PCA95XX_SOFT_H
#define PCA95XX_SOFT_H

#include "timing.h"

u64 pca95xx_soft_period(u32 base_ns, const struct pca95xx_timing *blink);
u64 pca95xx_soft_epoch(u32 base_ns, const struct pca95xx_timing *blink, u64 now);
bool pca95xx_soft_lit(u32 base_ns, const struct pca95xx_timing *blink, u64 epoch, u64 now,
		      u64 *next_edge);

#endif
