// SPDX-License-Identifier: GPL-2.0-only
/*
 * The nearest that one LED can come to its wish, with what it is offered: the
 * least sum of squared errors. A plain LED is a color with one channel.
 */

#include <linux/bitmap.h>
#include <linux/limits.h>

#include "fit.h"

/* Each is more than any sum of the lesser errors. */
#define PCA95XX_RELUCTANT	(2 * PCA95XX_MAX_PINS * PCA95XX_ON * PCA95XX_ON)
#define PCA95XX_DARK		(2 * PCA95XX_MAX_PINS * PCA95XX_RELUCTANT)

/* An LED's pins, the brightest first, and the least access that it is glad to use. */
struct pca95xx_color {
	const struct pca95xx_wishes *wishes;
	enum pca95xx_access glad;
	unsigned int count;
	u8 pin[PCA95XX_MAX_PINS];
};

/*
 * Give each channel the nearest level, the darker of two, and none above a
 * brighter channel's. The brightest should be lit. Returns the error.
 */
static u32 pca95xx_assign(const struct pca95xx_color *color, const struct pca95xx_offer *offers,
			  struct pca95xx_fit *fit, u16 *given)
{
	const struct pca95xx_wish *wish = color->wishes->pin, *brightest = &wish[color->pin[0]];
	int ceiling = brightest->limit, lowest = ceiling;
	u32 sum = 0;

	fit->used = 0;
	for (const u8 *pin = color->pin; pin < color->pin + color->count; pin++) {
		int want = wish[*pin].duty, best = PCA95XX_OFF;
		u32 least = want == brightest->duty ? PCA95XX_DARK : want * want;
		unsigned long used = 0;

		if (pin > color->pin && want < wish[pin[-1]].duty)
			ceiling = lowest;

		for (unsigned int i = 0; i <= PCA95XX_GENS; i++) {
			enum pca95xx_access access = PCA95XX_OPEN;
			int level = PCA95XX_ON;
			u32 error;

			if (i < PCA95XX_GENS) {
				access = fit->set[i] ? PCA95XX_OPEN : offers[i].access;
				level = pca95xx_polarize(color->wishes, *pin,
							 fit->set[i] ?: offers[i].duty);
			}
			if (access == PCA95XX_CLOSED || level > ceiling)
				continue;

			error = (level - want) * (level - want);
			if (access < color->glad && !(fit->used & BIT(i)))
				error += PCA95XX_RELUCTANT;
			if (error < least || (error == least && level < best)) {
				least = error;
				best = level;
				used = BIT(i);
			}
		}

		given[*pin] = best;
		lowest = min(lowest, best);
		fit->used |= used;
		sum += least;
	}

	return sum;
}

/* The best level for a generator is the mean of the channels that show it: all in some range. */
static void pca95xx_find_means(const struct pca95xx_color *color, unsigned long *means)
{
	unsigned int count = 0, i;
	u16 duty[PCA95XX_MAX_PINS];

	for (const u8 *pin = color->pin; pin < color->pin + color->count; pin++) {
		u16 own = pca95xx_polarize(color->wishes, *pin, color->wishes->pin[*pin].duty);

		if (!pca95xx_is_dim(own))
			continue;
		for (i = count++; i && duty[i - 1] > own; i--)
			duty[i] = duty[i - 1];
		duty[i] = own;
	}

	for (unsigned int first = 0; first < count; first++) {
		unsigned int sum = 0;

		for (i = first; i < count; i++) {
			sum += duty[i];
			__set_bit(DIV_ROUND_CLOSEST(sum, i - first + 1), means);
		}
	}
}

/* Try each of @means on each generator that may be set. Returns the least error. */
static u32 pca95xx_search(const struct pca95xx_color *color, const struct pca95xx_offer *offers,
			  const unsigned long *means, struct pca95xx_fit *best)
{
	unsigned int cheapest = 0, a, b;
	u16 given[PCA95XX_MAX_PINS];
	u32 least = U32_MAX;

	for_each_set_bit(b, means, offers[1].price ? PCA95XX_ON : 1) {
		for_each_set_bit(a, means, offers[0].price ? PCA95XX_ON : 1) {
			unsigned int price = (a ? offers[0].price : 0) + (b ? offers[1].price : 0);
			struct pca95xx_fit fit = { .set = { a, b } };
			u32 error;

			/* The other way round is the same. */
			if (b && b <= a)
				continue;

			error = pca95xx_assign(color, offers, &fit, given);
			if (error < least || (error == least && price < cheapest)) {
				least = error;
				cheapest = price;
				*best = fit;
			}
		}
	}

	return least;
}

/* Fit @led, which wishes for a dim level, into @given. Of two like @offers, it takes the first. */
struct pca95xx_fit pca95xx_fit(const struct pca95xx_wishes *wishes, unsigned int led,
			       const struct pca95xx_offer *offers, u16 *given)
{
	static const struct pca95xx_offer alone[] = { { .price = 1 }, { .price = 1 } };
	struct pca95xx_color color = { .wishes = wishes, .glad = PCA95XX_IF_EXACT };
	unsigned long pins = wishes->channels[led];
	/* Bit 0 stands for leaving a generator as it is. */
	DECLARE_BITMAP(means, PCA95XX_ON) = { BIT(0) };
	struct pca95xx_fit fit = { .exact = true };
	unsigned int pin, i;
	u32 ideal = 0, error;

	for_each_set_bit(pin, &pins, PCA95XX_MAX_PINS) {
		u16 duty = wishes->pin[pin].duty;

		for (i = color.count++; i && wishes->pin[color.pin[i - 1]].duty < duty; i--)
			color.pin[i] = color.pin[i - 1];
		color.pin[i] = pin;
	}

	if (!pca95xx_assign(&color, offers, &fit, given))
		return fit;

	pca95xx_find_means(&color, means);
	if (color.count > PCA95XX_GENS)
		ideal = pca95xx_search(&color, alone, means, &fit);

	if (pca95xx_search(&color, offers, means, &fit) > ideal) {
		color.glad = PCA95XX_OPEN;
		if (offers[0].access == PCA95XX_IF_EXACT || offers[1].access == PCA95XX_IF_EXACT)
			pca95xx_search(&color, offers, means, &fit);
	}

	error = pca95xx_assign(&color, offers, &fit, given);
	fit.exact = error < PCA95XX_DARK && error % PCA95XX_RELUCTANT == ideal;

	return fit;
}
