/* SPDX-License-Identifier: GPL-2.0-only */
/* The edges of emulated blinks. Times are nanoseconds of CLOCK_MONOTONIC. */
#ifndef PCA95XX_EMULATE_H
#define PCA95XX_EMULATE_H

#include "timing.h"

u64 pca95xx_emulated_period(u32 base_ns, const struct pca95xx_timing *blink);
bool pca95xx_emulated_may_start(u32 base_ns, const struct pca95xx_timing *blink, u64 epoch,
				u64 now);
bool pca95xx_emulated_lit(u32 base_ns, const struct pca95xx_timing *blink, u64 epoch, u64 now,
			  u64 *next_edge);
u64 pca95xx_emulated_epoch(u32 base_ns, const struct pca95xx_timing *blink, u64 now);

#endif
