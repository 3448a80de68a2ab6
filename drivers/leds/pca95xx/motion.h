/* SPDX-License-Identifier: GPL-2.0-only */
/* Which LEDs fade or beat. An LED is known by its lowest pin, and a spare pin counts as one. */
#ifndef PCA95XX_MOTION_H
#define PCA95XX_MOTION_H

#include "wish.h"

#define PCA95XX_CLOCK_MS	2000

/* For each LED, a countdown from PCA95XX_CLOCK_MS. Those in @running are above 0. */
struct pca95xx_clock {
	u16 ms[PCA95XX_MAX_PINS];
	u16 running;
};

/**
 * struct pca95xx_motion - what the wishes have been doing
 * @asked: by pin, its level
 * @last_dim: by pin, its last dim level
 * @stirred: runs from when an LED left a dim level, or changed while moving
 * @fading: runs from when a moving LED came to another dim level than its last
 * @moving: the LEDs that came to a dim level while @stirred ran, until it stops
 * @dim: the LEDs that wish for a dim level
 * @changed: the LEDs whose level is new in this update
 */
struct pca95xx_motion {
	u16 asked[PCA95XX_MAX_PINS];
	u8 last_dim[PCA95XX_MAX_PINS];
	struct pca95xx_clock stirred;
	struct pca95xx_clock fading;
	u16 moving;
	u16 dim;
	u16 changed;
};

void pca95xx_clock_set(struct pca95xx_clock *clock, unsigned long leds, u16 ms);
unsigned long pca95xx_clock_tick(struct pca95xx_clock *clock, u16 elapsed);
u16 pca95xx_clock_next(const struct pca95xx_clock *clock, unsigned long leds);
bool pca95xx_motion_update(struct pca95xx_motion *motion, const struct pca95xx_wishes *wishes,
			   u16 elapsed);

#endif
