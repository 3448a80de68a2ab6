// SPDX-License-Identifier: GPL-2.0-only
/* What has been asked of each pin of a chip. */

#include <linux/bitmap.h>
#include <linux/string.h>

#include "soft.h"
#include "wish.h"

static const struct pca95xx_timing pca95xx_steady;

static bool pca95xx_same_timing(const struct pca95xx_timing *a, const struct pca95xx_timing *b)
{
	return a->on_ms == b->on_ms && a->off_ms == b->off_ms && a->wave == b->wave;
}

static void pca95xx_wish_set(struct pca95xx_wishes *wishes, unsigned int pin, unsigned int duty,
			     const struct pca95xx_timing *blink)
{
	struct pca95xx_wish *wish = &wishes->pin[pin];

	if (wish->duty != duty || !pca95xx_same_timing(&wish->blink, blink))
		wishes->changed |= BIT(pin);

	wish->duty = duty;
	wish->blink = *blink;
}

/* Drop the levels that nobody wants from the queue, and add new ones at its end. */
static void pca95xx_queue_dims(struct pca95xx_wishes *wishes)
{
	DECLARE_BITMAP(wanted, PCA95XX_ON) = {};
	unsigned int i, count = 0;

	for (i = 0; i < wishes->part->pins; i++)
		if (pca95xx_is_dim(wishes->pin[i].duty))
			__set_bit(wishes->pin[i].duty, wanted);

	for (i = 0; i < PCA95XX_MAX_PINS; i++)
		if (__test_and_clear_bit(wishes->dims[i], wanted))
			wishes->dims[count++] = wishes->dims[i];

	for_each_set_bit(i, wanted, PCA95XX_ON)
		wishes->dims[count++] = i;

	memset(wishes->dims + count, 0, PCA95XX_MAX_PINS - count);
}

/* A generator blinks at full brightness only, and an LED's channels blink together. */
static void pca95xx_mark_dimmed(struct pca95xx_wishes *wishes, unsigned long pins)
{
	unsigned long dimmed = 0;
	unsigned int pin;

	for_each_set_bit(pin, &pins, PCA95XX_MAX_PINS)
		if (pca95xx_is_dim(wishes->pin[pin].duty))
			dimmed = pins;

	wishes->changed |= (wishes->dimmed & pins) ^ dimmed;
	wishes->dimmed = (wishes->dimmed & ~pins) | dimmed;
}

/* Make pins spare, and wish for what they show. */
void pca95xx_wish_adopt(struct pca95xx_wishes *wishes, unsigned long pins,
			const struct pca95xx_image *image)
{
	unsigned int pin;

	for_each_set_bit(pin, &pins, PCA95XX_MAX_PINS) {
		struct pca95xx_wish *wish = &wishes->pin[pin];
		u32 wave = pca95xx_pin_wave(wishes->part, image, pin);

		*wish = (struct pca95xx_wish){
			.duty = min_t(u32, wave, PCA95XX_ON),
			.limit = PCA95XX_ON,
		};
		if (PCA95XX_WAVE_PSC(wave))
			wish->blink = pca95xx_wave_timing(wishes->base_ns, wave);
	}

	wishes->leds &= ~pins;
	wishes->grouped &= ~pins;
	wishes->dimmed &= ~pins;
	wishes->changed &= ~pins;
	pca95xx_queue_dims(wishes);
}

void pca95xx_wish_init(struct pca95xx_wishes *wishes, const struct pca95xx_part *part,
		       u32 base_ns, const struct pca95xx_image *image)
{
	*wishes = (struct pca95xx_wishes){ .part = part, .base_ns = base_ns };
	pca95xx_wish_adopt(wishes, pca95xx_all_pins(part), image);
}

/* Make spare pins into one LED. They go on as they were, if the limit allows. */
void pca95xx_wish_claim(struct pca95xx_wishes *wishes, unsigned long pins, u8 max_level)
{
	unsigned int pin;

	wishes->leds |= pins;
	if (hweight_long(pins) > 1)
		wishes->grouped |= pins;

	for_each_set_bit(pin, &pins, PCA95XX_MAX_PINS) {
		struct pca95xx_wish *wish = &wishes->pin[pin];

		wish->limit = pca95xx_level_to_duty(max_level);
		if (wish->duty > wish->limit) {
			pca95xx_wish_set(wishes, pin, wish->limit, &wish->blink);
			pca95xx_mark_dimmed(wishes, pins);
		}
	}

	pca95xx_queue_dims(wishes);
}

/* If there are more dim levels than generators, put the two closest at their mean. */
static bool pca95xx_merge_closest(u16 *duty, unsigned long pins)
{
	DECLARE_BITMAP(levels, PCA95XX_ON) = {};
	unsigned int low = 0, high = PCA95XX_ON, last = 0, i;

	for_each_set_bit(i, &pins, PCA95XX_MAX_PINS)
		if (pca95xx_is_dim(duty[i]))
			__set_bit(duty[i], levels);

	if (bitmap_weight(levels, PCA95XX_ON) <= PCA95XX_GENS)
		return false;

	for_each_set_bit(i, levels, PCA95XX_ON) {
		if (last && i - last < high - low) {
			low = last;
			high = i;
		}
		last = i;
	}

	for_each_set_bit(i, &pins, PCA95XX_MAX_PINS)
		if (duty[i] == low || duty[i] == high)
			duty[i] = (low + high) / 2;

	return true;
}

static struct pca95xx_timing pca95xx_running_blink(const struct pca95xx_wishes *wishes,
						   unsigned long pins)
{
	unsigned int pin;

	for_each_set_bit(pin, &pins, PCA95XX_MAX_PINS)
		if (wishes->pin[pin].blink.on_ms)
			return wishes->pin[pin].blink;

	return pca95xx_steady;
}

/* LEDs with one timing blink in phase, so that their edges share a write. */
static u64 pca95xx_join_epoch(const struct pca95xx_wishes *wishes,
			      const struct pca95xx_timing *blink, u64 now)
{
	unsigned int pin;

	for_each_set_bit(pin, &wishes->leds, PCA95XX_MAX_PINS)
		if (pca95xx_same_timing(&wishes->pin[pin].blink, blink))
			return wishes->pin[pin].epoch;

	return pca95xx_soft_epoch(wishes->base_ns, blink, now);
}

void pca95xx_wish_request(struct pca95xx_wishes *wishes, const struct pca95xx_request *request,
			  u64 now)
{
	unsigned long pins = request->pins;
	struct pca95xx_timing blink;
	u16 duty[PCA95XX_MAX_PINS];
	unsigned int pin;
	u64 epoch;

	blink = request->blink ? *request->blink : pca95xx_running_blink(wishes, pins);
	epoch = pca95xx_join_epoch(wishes, &blink, now);

	for_each_set_bit(pin, &pins, PCA95XX_MAX_PINS)
		duty[pin] = min_t(u16, pca95xx_level_to_duty(request->level[pin]),
				  wishes->pin[pin].limit);

	while (pca95xx_merge_closest(duty, pins))
		;

	for_each_set_bit(pin, &pins, PCA95XX_MAX_PINS) {
		pca95xx_wish_set(wishes, pin, duty[pin], &blink);
		wishes->pin[pin].epoch = epoch;
	}

	pca95xx_mark_dimmed(wishes, pins);
	pca95xx_queue_dims(wishes);

	/* No channel is a bystander to its own LED, or it might move in a write of its own. */
	if (wishes->changed & pins)
		wishes->changed |= pins;
}

/* Those of @pins that are in @on should sink, and the others be Hi-Z. */
void pca95xx_wish_steady(struct pca95xx_wishes *wishes, unsigned long pins, unsigned long on)
{
	unsigned int pin;

	for_each_set_bit(pin, &pins, PCA95XX_MAX_PINS)
		pca95xx_wish_set(wishes, pin, on & BIT(pin) ? PCA95XX_ON : PCA95XX_OFF,
				 &pca95xx_steady);

	pca95xx_queue_dims(wishes);
}

/* Turn the wishes into those for a chip that is left alone. */
void pca95xx_wish_rest(struct pca95xx_wishes *wishes, unsigned long retained)
{
	pca95xx_wish_steady(wishes, wishes->leds & ~retained, 0);
	wishes->resting = true;
}
