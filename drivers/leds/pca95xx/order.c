// SPDX-License-Identifier: GPL-2.0-only
/*
 * From one register image to another, in writes that disturb no bystander.
 *
 * Each byte takes effect as it arrives, and a write may break off after any of
 * them. So pins leave a generator before it changes, and join it afterwards.
 * The second comes free, because the generators' registers precede the
 * selectors. The first takes a step of its own.
 */

#include <linux/bitmap.h>
#include <linux/string.h>

#include "order.h"

/* What a further write costs: the address and the control byte. */
#define PCA95XX_WRITE_OVERHEAD	2

/* The pins that @on connects to a generator that differs between @a and @b. */
static unsigned long pca95xx_on_retuned(const struct pca95xx_part *part,
					const struct pca95xx_image *on,
					const struct pca95xx_image *a,
					const struct pca95xx_image *b)
{
	unsigned long pins = 0;

	for (unsigned int gen = 0; gen < PCA95XX_GENS; gen++)
		if (pca95xx_source_wave(part, a, gen) != pca95xx_source_wave(part, b, gen))
			pins |= pca95xx_source_pins(part, on, gen);

	return pins;
}

/* The pins that must be moved before the generators can all be tuned. */
static unsigned long pca95xx_in_the_way(const struct pca95xx_part *part,
					const struct pca95xx_image *from,
					const struct pca95xx_target *target)
{
	const struct pca95xx_image *to = &target->image;
	unsigned long pins = pca95xx_on_retuned(part, from, from, to);
	unsigned long may_wait;

	if (!pins)
		return 0;

	for (unsigned int gen = 0; gen < PCA95XX_GENS; gen++)
		pins &= ~(pca95xx_source_pins(part, from, gen) &
			  pca95xx_source_pins(part, to, gen));

	may_wait = target->together | (target->changed & pca95xx_on_retuned(part, to, from, to));

	return pins & (~may_wait | target->at_risk);
}

/* Get @pins out of the way, or nearer to that. Returns false if nothing can be done. */
static bool pca95xx_clear_way(const struct pca95xx_part *part, const struct pca95xx_image *from,
			      const struct pca95xx_target *target, unsigned long pins,
			      struct pca95xx_image *step)
{
	const struct pca95xx_image *to = &target->image;
	unsigned long ready, riders = 0;
	unsigned int pin;

	*step = *from;
	for (unsigned int gen = 0; gen < PCA95XX_GENS; gen++)
		if (pins & pca95xx_source_pins(part, to, gen) &&
		    !(pins & pca95xx_source_pins(part, from, gen)))
			memcpy(&step->reg[PCA95XX_PSC(gen)], &to->reg[PCA95XX_PSC(gen)], 2);

	ready = pca95xx_all_pins(part) & ~pca95xx_on_retuned(part, to, step, to);
	if (!(pins & ready)) {
		/*
		 * Pins that borrow a dim level are changing places. They see each
		 * other's level for a byte or two, or none if that is too bright.
		 */
		pins &= target->at_risk;
		for_each_set_bit(pin, &pins, PCA95XX_MAX_PINS)
			pca95xx_set_source(part, step, pin, PCA95XX_SRC_OFF);

		return pins;
	}

	/* Others in the same registers come along, which may spare a write. */
	pins &= ready;
	for_each_set_bit(pin, &pins, PCA95XX_MAX_PINS)
		riders |= 0xfUL << round_down(pin, 4);

	pins |= riders & ready & ~target->together;
	for_each_set_bit(pin, &pins, PCA95XX_MAX_PINS)
		pca95xx_set_source(part, step, pin, pca95xx_get_source(part, to, pin));

	return true;
}

/* Whether to carry a write on from register @last to @next, over unchanged ones. */
static bool pca95xx_bridge(unsigned int last, unsigned int next)
{
	unsigned int gap = next - last - 1;

	/* Edges that fall together go out together, and that never costs more. */
	return gap < PCA95XX_WRITE_OVERHEAD || last >= PCA95XX_LS(0);
}

/**
 * pca95xx_next_write() - find the next write on the way to a target
 * @part: the kind of chip
 * @shadow: its registers now
 * @target: where to go
 * @bursts: whether a write may hold several registers
 * @write: the result
 *
 * Return: false if @shadow is the target.
 */
bool pca95xx_next_write(const struct pca95xx_part *part, const struct pca95xx_image *shadow,
			const struct pca95xx_target *target, bool bursts,
			struct pca95xx_write *write)
{
	unsigned long pins = pca95xx_in_the_way(part, shadow, target);
	unsigned int last = 0;
	bool whole = false;

	if (!pins || !pca95xx_clear_way(part, shadow, target, pins, &write->image)) {
		write->image = target->image;
		whole = target->together;
	}

	write->count = 0;
	for (unsigned int reg = 0; reg < PCA95XX_MAX_REGS; reg++) {
		if (write->image.reg[reg] == shadow->reg[reg])
			continue;

		if (!write->count)
			write->first = reg;
		else if (!bursts || !(whole || pca95xx_bridge(last, reg)))
			break;

		last = reg;
		write->count = reg - write->first + 1;
	}

	return write->count;
}
