// SPDX-License-Identifier: GPL-2.0-only
/* Which LEDs fade or beat. Triggers do not say so: it shows only in how the levels change. */

#include <linux/bitmap.h>

#include "motion.h"

void pca95xx_clock_set(struct pca95xx_clock *clock, unsigned long leds, u16 ms)
{
	unsigned int led;

	for_each_set_bit(led, &leds, PCA95XX_MAX_PINS)
		clock->ms[led] = ms;
	clock->running = ms ? clock->running | leds : clock->running & ~leds;
}

/* Returns the LEDs whose time has run out. */
unsigned long pca95xx_clock_tick(struct pca95xx_clock *clock, u16 elapsed)
{
	unsigned long running = clock->running;
	unsigned int led;

	for_each_set_bit(led, &running, PCA95XX_MAX_PINS) {
		clock->ms[led] -= min(clock->ms[led], elapsed);
		if (!clock->ms[led])
			clock->running &= ~BIT(led);
	}

	return running & ~clock->running;
}

/* How long until the time of one of @leds runs out, up to PCA95XX_CLOCK_MS. */
u16 pca95xx_clock_next(const struct pca95xx_clock *clock, unsigned long leds)
{
	u16 ms = PCA95XX_CLOCK_MS;
	unsigned int led;

	leds &= clock->running;
	for_each_set_bit(led, &leds, PCA95XX_MAX_PINS)
		ms = min(ms, clock->ms[led]);

	return ms;
}

/* Let @elapsed ms pass, and take in @wishes. Returns whether an LED stopped moving or fading. */
bool pca95xx_motion_update(struct pca95xx_motion *motion, const struct pca95xx_wishes *wishes,
			   u16 elapsed)
{
	unsigned long stopped = pca95xx_clock_tick(&motion->stirred, elapsed) & motion->moving;
	unsigned long dim = 0, changed = 0, left = 0, came = 0, elsewhere = 0;

	motion->moving &= ~stopped;
	stopped |= pca95xx_clock_tick(&motion->fading, elapsed);

	for (unsigned int pin = 0; pin < wishes->part->pins; pin++) {
		unsigned long led = wishes->channels[pin] & -wishes->channels[pin];
		u16 duty = wishes->pin[pin].duty;

		if (pca95xx_is_dim(duty))
			dim |= led;
		if (duty == motion->asked[pin])
			continue;

		changed |= led;
		if (pca95xx_is_dim(motion->asked[pin]))
			left |= led;
		if (pca95xx_is_dim(duty)) {
			came |= led;
			if (duty != motion->last_dim[pin])
				elsewhere |= led;
			motion->last_dim[pin] = duty;
		}
		motion->asked[pin] = duty;
	}

	motion->dim = dim;
	motion->changed = changed;
	motion->moving = wishes->resting ? 0 : motion->moving | (came & motion->stirred.running);
	pca95xx_clock_set(&motion->stirred, left | (changed & motion->moving), PCA95XX_CLOCK_MS);
	pca95xx_clock_set(&motion->fading, elsewhere & motion->moving, PCA95XX_CLOCK_MS);

	return stopped || wishes->resting;
}
