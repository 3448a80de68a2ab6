// SPDX-License-Identifier: GPL-2.0-only
/*
 * When a chip's LEDs may next be written: no faster than an eye can follow.
 *
 * Requests that come meanwhile merge, and the last one wins. That leaves the
 * bus to its other users. It would also swallow a flash, so an LED that was
 * asked to light is lit in the next write, and stays so for long enough.
 */

#include <linux/bitmap.h>
#include <linux/time64.h>

#include "compat.h"
#include "plan.h"

/* 380 bytes a second, and a few at once. With the read-back, that is under 450. */
#define PCA95XX_BYTE_NS		(NSEC_PER_SEC / 380)
#define PCA95XX_CREDIT_NS	(80ULL * NSEC_PER_MSEC)

/* Rather than be 50 ms late, requests may take 1,050, and more at once. That is under 1,200. */
#define PCA95XX_WAIT_NS		(44U * NSEC_PER_MSEC)
#define PCA95XX_RUSH_NS		(NSEC_PER_SEC / 1050)

#define PCA95XX_FLASH_NS	(20U * NSEC_PER_MSEC)

/* When to plan next, given the wishes' @changed and @flashed, and the last plan's @deadline. */
u64 pca95xx_pace_due(const struct pca95xx_pace *pace, unsigned long changed, unsigned long flashed,
		     u64 deadline)
{
	/* The 0 that ends a flash has to wait for that flash too. */
	u64 wait = flashed & ~pace->lit ? PCA95XX_WAIT_NS / 2 : PCA95XX_WAIT_NS;
	u64 request = changed ? min(pace->free_at, pace->sent_at + wait) : PCA95XX_NEVER;
	unsigned int pin;

	for_each_set_bit(pin, &pace->stretched, PCA95XX_MAX_PINS)
		request = min(request, pace->lit_until[pin]);

	return min(max(deadline, pace->free_at), max(request, pace->rush_at));
}
EXPORT_SYMBOL_IF_KUNIT(pca95xx_pace_due);

static unsigned long pca95xx_lit_leds(const struct pca95xx_wishes *wishes)
{
	unsigned long lit = 0;

	for (unsigned int pin = 0; pin < wishes->part->pins; pin++)
		if (wishes->pin[pin].duty)
			lit |= wishes->channels[pin];

	return lit & wishes->leds;
}

/* In a copy of the @wishes, put off each 0 that comes too soon, except on the @urgent pins. */
void pca95xx_pace_stretch(struct pca95xx_pace *pace, struct pca95xx_wishes *wishes,
			  unsigned long urgent, u64 now)
{
	unsigned long pins = (pace->lit | wishes->flashed) & ~pca95xx_lit_leds(wishes) & ~urgent;
	unsigned int pin;

	for_each_set_bit(pin, &pins, PCA95XX_MAX_PINS) {
		if (pace->lit & BIT(pin) && now >= pace->lit_until[pin])
			pins &= ~BIT(pin);
		else
			wishes->pin[pin].duty = wishes->last_lit[pin];
	}

	wishes->changed |= pace->stretched & ~pins;
	pace->stretched = pins;
}
EXPORT_SYMBOL_IF_KUNIT(pca95xx_pace_stretch);

/* The chip has those @wishes, for so many @bytes that went out from @start until @now. */
void pca95xx_pace_sent(struct pca95xx_pace *pace, const struct pca95xx_wishes *wishes,
		       unsigned int bytes, u64 start, u64 now)
{
	unsigned long lit = pca95xx_lit_leds(wishes), pins = lit & ~pace->lit & wishes->flashed;
	u64 saved = start - min(start, PCA95XX_CREDIT_NS);
	unsigned int pin;

	for_each_set_bit(pin, &pins, PCA95XX_MAX_PINS)
		pace->lit_until[pin] = now + PCA95XX_FLASH_NS;
	pace->lit = lit;

	if (!bytes)
		return;

	/* A quiet time earns credit. What was sent in a rush is not made up for. */
	pace->free_at = clamp(pace->free_at, saved, start) + mul_u32_u32(bytes, PCA95XX_BYTE_NS);
	pace->rush_at = clamp(pace->rush_at, saved, start) + mul_u32_u32(bytes, PCA95XX_RUSH_NS);
	pace->sent_at = start;
}
EXPORT_SYMBOL_IF_KUNIT(pca95xx_pace_sent);
