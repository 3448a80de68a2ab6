// SPDX-License-Identifier: GPL-2.0-only
/* What has been asked of each pin of a chip. This runs with interrupts off, so it only records. */

#include <linux/bitops.h>

#include "compat.h"
#include "wish.h"

/* Inline, as a request may ask this of every pin. */
static __always_inline bool pca95xx_same_timing(const struct pca95xx_timing *a,
						const struct pca95xx_timing *b)
{
	return a->wave == b->wave && (a->wave || (a->on_ms == b->on_ms && a->off_ms == b->off_ms));
}

/* The timing that a pin is to show, if the floor of emulation allows. */
struct pca95xx_timing pca95xx_wish_timing(const struct pca95xx_wishes *wishes, unsigned int pin)
{
	struct pca95xx_timing blink = wishes->pin[pin].blink;

	if (pca95xx_in_step(wishes) & BIT(pin))
		blink.wave = 0;

	return blink.wave ? pca95xx_wave_timing(wishes->base_ns, blink.wave) : blink;
}

static void pca95xx_wish_set(struct pca95xx_wishes *wishes, unsigned int pin, unsigned int duty,
			     const struct pca95xx_timing *blink)
{
	struct pca95xx_wish *wish = &wishes->pin[pin];

	/* No channel is a bystander to its own LED, or it might move in a write of its own. */
	if (wish->duty != duty || !pca95xx_same_timing(&wish->blink, blink))
		wishes->changed |= wishes->channels[pin];

	wish->duty = duty;
	wish->blink = *blink;
}

/* Wish for what a pin shows. */
static void pca95xx_wish_adopt(struct pca95xx_wishes *wishes, unsigned int pin,
			       const struct pca95xx_image *image)
{
	u32 wave = pca95xx_polarize(wishes, pin, pca95xx_pin_wave(wishes->part, image, pin));
	struct pca95xx_wish *wish = &wishes->pin[pin];

	*wish = (struct pca95xx_wish){ .duty = min_t(u32, wave, PCA95XX_ON), .limit = PCA95XX_ON };
	if (PCA95XX_WAVE_PSC(wave))
		wish->blink = pca95xx_wave_timing(wishes->base_ns, wave);
}

/* Make pins spare. They go on as in @image. */
void pca95xx_wish_release(struct pca95xx_wishes *wishes, unsigned long pins,
			  const struct pca95xx_image *image)
{
	unsigned int pin;

	wishes->leds &= ~pins;
	wishes->inverted &= ~pins;
	wishes->changed &= ~pins;
	wishes->flashed &= ~pins;

	for_each_set_bit(pin, &pins, PCA95XX_MAX_PINS) {
		wishes->channels[pin] = BIT(pin);
		pca95xx_wish_adopt(wishes, pin, image);
	}
}

void pca95xx_wish_init(struct pca95xx_wishes *wishes, const struct pca95xx_part *part,
		       u32 base_ns, const struct pca95xx_image *image)
{
	*wishes = (struct pca95xx_wishes){
		.part = part, .base_ns = base_ns, .panel.percent = PCA95XX_DAY,
	};

	pca95xx_wish_release(wishes, pca95xx_all_pins(part), image);
}
EXPORT_SYMBOL_IF_KUNIT(pca95xx_wish_init);

/* Make spare pins into one LED, before the first plan. They go on as far as the limit allows. */
void pca95xx_wish_add_led(struct pca95xx_wishes *wishes, unsigned long pins,
			  unsigned long inverted, u8 max_level, const struct pca95xx_image *image)
{
	unsigned int pin;

	wishes->leds |= pins;
	wishes->inverted |= inverted;

	for_each_set_bit(pin, &pins, PCA95XX_MAX_PINS) {
		struct pca95xx_wish *wish = &wishes->pin[pin];

		wishes->channels[pin] = pins;
		pca95xx_wish_adopt(wishes, pin, image);
		wish->limit = pca95xx_level_to_duty(max_level);
		pca95xx_wish_set(wishes, pin, min(wish->duty, wish->limit), &wish->blink);
	}
}
EXPORT_SYMBOL_IF_KUNIT(pca95xx_wish_add_led);

/* That of the first of @pins that blinks, or else of the first. */
const struct pca95xx_wish *pca95xx_wish_of(const struct pca95xx_wishes *wishes, unsigned long pins)
{
	unsigned int pin;

	for_each_set_bit(pin, &pins, PCA95XX_MAX_PINS)
		if (wishes->pin[pin].blink.on_ms)
			return &wishes->pin[pin];

	return &wishes->pin[__ffs(pins)];
}

void pca95xx_wish_request(struct pca95xx_wishes *wishes, const struct pca95xx_request *request,
			  u64 now)
{
	struct pca95xx_wish lead = *pca95xx_wish_of(wishes, request->pins);
	const struct pca95xx_timing *blink = request->blink ?: &lead.blink;
	u64 latest = 0;
	bool lit = false;
	unsigned int pin;

	if (!pca95xx_same_timing(blink, &lead.blink)) {
		for (pin = 0; pin < wishes->part->pins; pin++)
			if (pca95xx_same_timing(&wishes->pin[pin].blink, blink))
				latest = max(latest, wishes->pin[pin].epoch);
		lead.epoch = pca95xx_emulated_epoch(wishes->base_ns, blink, latest, now);
	}

	for_each_set_bit(pin, &request->pins, PCA95XX_MAX_PINS) {
		struct pca95xx_wish *wish = &wishes->pin[pin];
		u16 duty = pca95xx_level_to_duty(request->level[pin]);

		pca95xx_wish_set(wishes, pin, min(duty, wish->limit), blink);
		wish->epoch = lead.epoch;
		lit |= duty;
	}

	if (!lit)
		return;

	wishes->flashed |= request->pins;
	for_each_set_bit(pin, &request->pins, PCA95XX_MAX_PINS)
		wishes->last_lit[pin] = wishes->pin[pin].duty;
}
EXPORT_SYMBOL_IF_KUNIT(pca95xx_wish_request);

/* Those of @pins that are in @on should be lit, and the others dark. */
void pca95xx_wish_steady(struct pca95xx_wishes *wishes, unsigned long pins, unsigned long on)
{
	unsigned int pin;

	for_each_set_bit(pin, &pins, PCA95XX_MAX_PINS)
		pca95xx_wish_set(wishes, pin, on & BIT(pin) ? PCA95XX_ON : PCA95XX_OFF,
				 &(struct pca95xx_timing){});
}

void pca95xx_wish_panel(struct pca95xx_wishes *wishes, struct pca95xx_panel panel)
{
	if (panel.percent != wishes->panel.percent || panel.in_step != wishes->panel.in_step)
		wishes->changed |= PCA95XX_WHOLE_PANEL;

	wishes->panel = panel;
}
EXPORT_SYMBOL_IF_KUNIT(pca95xx_wish_panel);

/*
 * Turn the wishes into those for a chip that is left alone. The next driver will
 * take what the @kept pins show for what was asked, so night ends for them.
 */
void pca95xx_wish_rest(struct pca95xx_wishes *wishes, unsigned long retained,
		       unsigned long kept)
{
	wishes->panel.exempt |= kept;
	pca95xx_wish_steady(wishes, wishes->leds & ~retained, 0);
	wishes->changed |= PCA95XX_WHOLE_PANEL;
	wishes->resting = true;
}
EXPORT_SYMBOL_IF_KUNIT(pca95xx_wish_rest);
