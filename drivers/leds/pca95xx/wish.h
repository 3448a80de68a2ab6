/* SPDX-License-Identifier: GPL-2.0-only */
/* What has been asked of each pin of a chip. */
#ifndef PCA95XX_WISH_H
#define PCA95XX_WISH_H

#include "chip.h"

/* The panel's brightness, in percent, when night mode is off. */
#define PCA95XX_DAY		100

/* Beside the pins in a set of those that have changed: all LEDs are planned anew. */
#define PCA95XX_WHOLE_PANEL	BIT(PCA95XX_MAX_PINS)

/*
 * struct pca95xx_panel - what is asked of all the LEDs of a chip
 * @exempt: the pins that night mode leaves alone
 * @percent: the share of their light that the others get
 * @in_step: the kernel's clock times every blink
 */
struct pca95xx_panel {
	u16 exempt;
	u8 percent;
	bool in_step;
};

/*
 * struct pca95xx_wish - what one pin should show
 * @epoch: a time at which @blink, if emulated, goes from dark to lit
 * @blink: the times as asked and the wave that fits them, or zeroes
 * @duty: the level while lit, from PCA95XX_OFF to PCA95XX_ON
 * @limit: the highest duty that the LED may ever be given
 *
 * All are in terms of light. A spare pin counts as lit while it sinks.
 */
struct pca95xx_wish {
	u64 epoch;
	struct pca95xx_timing blink;
	u16 duty;
	u16 limit;
};

/*
 * struct pca95xx_wishes - everything that a plan is made from
 * @base_ns: its generators' period at prescaler 0
 * @channels: by pin, all the pins of its LED; a spare pin has only itself
 * @last_lit: by pin, its level when its LED was last asked to light
 * @leds: the pins that belong to an LED; the others are spare
 * @inverted: the pins whose LED is dark while they sink
 * @changed: the pins whose wish is new since the last plan, and PCA95XX_WHOLE_PANEL
 * @flashed: the pins of LEDs that have been asked to light since then
 * @resting: there will be no further plan, so a blink that gets no generator is left lit
 */
struct pca95xx_wishes {
	const struct pca95xx_part *part;
	u32 base_ns;
	struct pca95xx_panel panel;
	struct pca95xx_wish pin[PCA95XX_MAX_PINS];
	u16 channels[PCA95XX_MAX_PINS];
	u16 last_lit[PCA95XX_MAX_PINS];
	unsigned long leds;
	unsigned long inverted;
	unsigned long changed;
	unsigned long flashed;
	bool resting;
};

/*
 * struct pca95xx_request - a new wish for one LED
 * @pins: its pins
 * @level: the brightness of each, by pin number
 * @blink: the timing, zeroes to stop blinking, or NULL to go on as before
 */
struct pca95xx_request {
	unsigned long pins;
	u8 level[PCA95XX_MAX_PINS];
	const struct pca95xx_timing *blink;
};

/* From the wave of an LED's light to that of its pin, or back. */
static inline u32 pca95xx_polarize(const struct pca95xx_wishes *wishes, unsigned int pin, u32 wave)
{
	if (!(wishes->inverted & BIT(pin)))
		return wave;

	return PCA95XX_WAVE(PCA95XX_WAVE_PSC(wave), PCA95XX_ON - PCA95XX_WAVE_DUTY(wave));
}

/* The pins that night mode scales now. */
static inline unsigned long pca95xx_scaled(const struct pca95xx_wishes *wishes)
{
	return wishes->panel.percent < PCA95XX_DAY ? wishes->leds & ~wishes->panel.exempt : 0;
}

/* The pins whose blinks follow the kernel's clock. At rest, nobody would write their edges. */
static inline unsigned long pca95xx_in_step(const struct pca95xx_wishes *wishes)
{
	return wishes->panel.in_step && !wishes->resting ? wishes->leds : 0;
}

struct pca95xx_timing pca95xx_wish_timing(const struct pca95xx_wishes *wishes, unsigned int pin);
const struct pca95xx_wish *pca95xx_wish_of(const struct pca95xx_wishes *wishes, unsigned long pins);
void pca95xx_wish_init(struct pca95xx_wishes *wishes, const struct pca95xx_part *part,
		       u32 base_ns, const struct pca95xx_image *image);
void pca95xx_wish_add_led(struct pca95xx_wishes *wishes, unsigned long pins,
			  unsigned long inverted, u8 max_level, const struct pca95xx_image *image);
void pca95xx_wish_release(struct pca95xx_wishes *wishes, unsigned long pins,
			  const struct pca95xx_image *image);
void pca95xx_wish_request(struct pca95xx_wishes *wishes, const struct pca95xx_request *request,
			  u64 now);
void pca95xx_wish_steady(struct pca95xx_wishes *wishes, unsigned long pins, unsigned long on);
void pca95xx_wish_panel(struct pca95xx_wishes *wishes, struct pca95xx_panel panel);
void pca95xx_wish_rest(struct pca95xx_wishes *wishes, unsigned long retained,
		       unsigned long kept);

/* The edges of emulated blinks. Times are nanoseconds of CLOCK_MONOTONIC. */
bool pca95xx_faster(u32 base_ns, u32 a, u32 b);
u64 pca95xx_emulated_epoch(u32 base_ns, const struct pca95xx_timing *blink, u64 latest, u64 now);
bool pca95xx_emulated_lit(u32 base_ns, const struct pca95xx_timing *blink, u64 epoch, u64 now,
			  u64 *next_edge);

#endif
