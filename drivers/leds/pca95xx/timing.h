/* SPDX-License-Identifier: GPL-2.0-only */
/* Milliseconds and brightness levels to waves, and back. */
#ifndef PCA95XX_TIMING_H
#define PCA95XX_TIMING_H

#include <linux/minmax.h>

#include "chip.h"

#define PCA95XX_FULL		255

/* The shortest emulated time: at most 50 writes a second for one timing. */
#define PCA95XX_FLOOR_MS	20

/**
 * struct pca95xx_timing - a blink, or all zeroes for a steady light
 * @on_ms: the lit time
 * @off_ms: the dark time
 * @wave: a generator setting that is near enough, and whose times then count; or 0
 */
struct pca95xx_timing {
	u32 on_ms;
	u32 off_ms;
	u32 wave;
};

static inline unsigned int pca95xx_level_to_duty(unsigned int level)
{
	return level == PCA95XX_FULL ? PCA95XX_ON : level;
}

static inline unsigned int pca95xx_duty_to_level(unsigned int duty)
{
	return duty == PCA95XX_ON ? PCA95XX_FULL : min(duty, PCA95XX_FULL - 1U);
}

static inline bool pca95xx_is_dim(u32 wave)
{
	return wave > PCA95XX_OFF && wave < PCA95XX_ON;
}

/* @base_ns is the generators' period at prescaler 0. */
void pca95xx_wave_ns(u32 base_ns, u32 wave, u64 *on_ns, u64 *off_ns);
struct pca95xx_timing pca95xx_wave_timing(u32 base_ns, u32 wave);
struct pca95xx_timing pca95xx_fit_timing(u32 base_ns, u32 on_ms, u32 off_ms);

#endif
