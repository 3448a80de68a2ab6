// SPDX-License-Identifier: GPL-2.0-only
/*
 * From one register image to another, disturbing no bystander unless borrowers swap.
 *
 * Each byte takes effect as it arrives, and a write may break off after any of
 * them. So pins leave a generator before it changes, and join it afterwards.
 * Joining comes free, because the generators' registers precede the selectors.
 * Leaving takes a write of its own.
 *
 * The chip may have lost power since the last write, which leaves its
 * generators at half duty. So a write that connects an LED with a limit to a
 * generator sets that generator too. A color's channels change in one write, and
 * so do blink edges that fall together, if the adapter can do that.
 */

#include <linux/bitmap.h>
#include <linux/string.h>

#include "compat.h"
#include "plan.h"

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
			      struct pca95xx_image *interim)
{
	const struct pca95xx_image *to = &target->image;
	unsigned long ready, riders = 0;
	unsigned int pin;

	*interim = *from;
	for (unsigned int gen = 0; gen < PCA95XX_GENS; gen++)
		if (pins & pca95xx_source_pins(part, to, gen) &&
		    !(pins & pca95xx_source_pins(part, from, gen)))
			memcpy(&interim->reg[PCA95XX_PSC(gen)], &to->reg[PCA95XX_PSC(gen)], 2);

	ready = pca95xx_all_pins(part) & ~pca95xx_on_retuned(part, to, interim, to);
	if (!(pins & ready)) {
		/*
		 * Pins that borrow a dim level are changing places. They see each
		 * other's level for a byte or two, or none if that is too bright.
		 */
		pins &= target->at_risk;
		for_each_set_bit(pin, &pins, PCA95XX_MAX_PINS)
			pca95xx_set_source(part, interim, pin, target->inverted & BIT(pin) ?
					   PCA95XX_SRC_ON : PCA95XX_SRC_OFF);

		return pins;
	}

	/* Others in the same registers come along, which may spare a write. */
	pins &= ready;
	for_each_set_bit(pin, &pins, PCA95XX_MAX_PINS)
		riders |= 0xfUL << round_down(pin, 4);

	pins |= riders & ready & ~target->together;
	for_each_set_bit(pin, &pins, PCA95XX_MAX_PINS)
		pca95xx_set_source(part, interim, pin, pca95xx_get_source(part, to, pin));

	return true;
}

/* The generators to which writing @regs of @image connects a capped pin. */
static unsigned long pca95xx_relies_on(const struct pca95xx_part *part,
				       const struct pca95xx_target *target,
				       const struct pca95xx_image *image, unsigned long regs)
{
	unsigned long gens = 0;
	unsigned int pin;

	for_each_set_bit(pin, &target->capped, PCA95XX_MAX_PINS)
		if (regs & BIT(PCA95XX_LS(pin)))
			gens |= BIT(pca95xx_get_source(part, image, pin));

	return gens & GENMASK(PCA95XX_GENS - 1, 0);
}

/*
 * Find the next @write from @shadow to @target. Only with @bursts may it hold several
 * registers. Returns false if @shadow is the target, and nothing is left to rewrite.
 */
bool pca95xx_next_write(const struct pca95xx_part *part, const struct pca95xx_image *shadow,
			const struct pca95xx_target *target, bool bursts,
			struct pca95xx_write *write)
{
	unsigned long pins = pca95xx_in_the_way(part, shadow, target);
	unsigned long dirty = target->rewrite, gens;
	unsigned int first, last;
	bool one_write = false;

	if (!pins || !pca95xx_clear_way(part, shadow, target, pins, &write->image)) {
		write->image = target->image;
		one_write = target->together;
	}

	for (unsigned int reg = 0; reg < PCA95XX_MAX_REGS; reg++)
		if (write->image.reg[reg] != shadow->reg[reg])
			dirty |= BIT(reg);
	if (!dirty)
		return false;

	first = __ffs(dirty);
	last = bursts ? __fls(dirty) : first;
	if (bursts && !one_write && !pca95xx_relies_on(part, target, &write->image, dirty)) {
		/* Blink edges that fall together go out together, which never costs more. */
		last = first;
		for (unsigned int reg = first + 1; dirty >> reg; reg++)
			if (dirty & BIT(reg) &&
			    (reg - last <= PCA95XX_WRITE_OVERHEAD || last >= PCA95XX_LS(0)))
				last = reg;
	}

	gens = pca95xx_relies_on(part, target, &write->image, GENMASK(last, first));
	if (bursts && gens) {
		/* The write now passes through all the selectors before its own. */
		gens = pca95xx_relies_on(part, target, &write->image, GENMASK(last, 0));
		first = min_t(unsigned int, first, PCA95XX_PSC(__ffs(gens)));
		gens = 0;
	}

	write->first = first;
	write->count = last - first + 1;
	write->relies_on = gens;

	return true;
}
EXPORT_SYMBOL_IF_KUNIT(pca95xx_next_write);
