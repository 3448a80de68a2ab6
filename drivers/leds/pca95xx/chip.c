// SPDX-License-Identifier: GPL-2.0-only
/* The parts, and what their registers mean. */

#include <linux/string.h>

#include "chip.h"
#include "compat.h"

const struct pca95xx_part pca95xx_parts[PCA95XX_MODELS] = {
	/*		  name		 pins	Hz   addresses */
	[PCA9530] =	{ "pca9530",	 2,	152, 0x60, 0x61, .dimmer = true },
	[PCA9531] =	{ "pca9531",	 8,	152, 0x60, 0x67, .dimmer = true },
	[PCA9532] =	{ "pca9532",	 16,	152, 0x60, 0x67, .dimmer = true },
	[PCA9533] =	{ "pca9533",	 4,	152, 0x62, 0x63, .dimmer = true },
	[PCA9550] =	{ "pca9550",	 2,	44,  0x60, 0x61, .dimmer = false },
	[PCA9551] =	{ "pca9551",	 8,	38,  0x60, 0x67, .dimmer = false },
	[PCA9552] =	{ "pca9552",	 16,	44,  0x60, 0x67, .dimmer = false },
	[PCA9553] =	{ "pca9553",	 4,	44,  0x62, 0x63, .dimmer = false },
	[IBM_PCA9552] =	{ "ibm-pca9552", 16,	44,  0x30, 0x37, .single_writes = true },
};
EXPORT_SYMBOL_IF_KUNIT(pca95xx_parts);

#define PCA95XX_SEL_MASK	3
#define PCA95XX_SEL_GEN		2
#define PCA95XX_SEL_SHIFT(pin)	(2 * ((pin) % 4))

enum pca95xx_source pca95xx_get_source(const struct pca95xx_part *part,
				       const struct pca95xx_image *image, unsigned int pin)
{
	u8 selector = image->reg[PCA95XX_LS(pin)] >> PCA95XX_SEL_SHIFT(pin) & PCA95XX_SEL_MASK;

	if (selector >= PCA95XX_SEL_GEN)
		return selector - PCA95XX_SEL_GEN;

	return selector == part->dimmer ? PCA95XX_SRC_ON : PCA95XX_SRC_OFF;
}
EXPORT_SYMBOL_IF_KUNIT(pca95xx_get_source);

void pca95xx_set_source(const struct pca95xx_part *part, struct pca95xx_image *image,
			unsigned int pin, enum pca95xx_source source)
{
	u8 *reg = &image->reg[PCA95XX_LS(pin)];
	u8 selector = source < PCA95XX_GENS ? PCA95XX_SEL_GEN + source :
					      (source == PCA95XX_SRC_ON) == part->dimmer;

	*reg &= ~(PCA95XX_SEL_MASK << PCA95XX_SEL_SHIFT(pin));
	*reg |= selector << PCA95XX_SEL_SHIFT(pin);
}
EXPORT_SYMBOL_IF_KUNIT(pca95xx_set_source);

unsigned long pca95xx_source_pins(const struct pca95xx_part *part,
				  const struct pca95xx_image *image, enum pca95xx_source source)
{
	unsigned long pins = 0;

	for (unsigned int pin = 0; pin < part->pins; pin++)
		if (pca95xx_get_source(part, image, pin) == source)
			pins |= BIT(pin);

	return pins;
}
EXPORT_SYMBOL_IF_KUNIT(pca95xx_source_pins);

/* The pins that sink at least some of the time. A reset lets go of them all. */
unsigned long pca95xx_driven(const struct pca95xx_part *part, const struct pca95xx_image *image)
{
	return pca95xx_all_pins(part) & ~pca95xx_source_pins(part, image, PCA95XX_SRC_OFF);
}

/* A dimmer's PWM register counts the lit time, a blinker's the dark time. */
static unsigned int pca95xx_flip_duty(const struct pca95xx_part *part, unsigned int value)
{
	return part->dimmer ? value : PCA95XX_ON - value;
}

u32 pca95xx_source_wave(const struct pca95xx_part *part, const struct pca95xx_image *image,
			enum pca95xx_source source)
{
	unsigned int duty;

	if (source >= PCA95XX_GENS)
		return source == PCA95XX_SRC_ON ? PCA95XX_ON : PCA95XX_OFF;

	duty = pca95xx_flip_duty(part, image->reg[PCA95XX_PWM(source)]);
	if (duty == PCA95XX_OFF || duty == PCA95XX_ON)
		return duty;

	return PCA95XX_WAVE(image->reg[PCA95XX_PSC(source)], duty);
}

u32 pca95xx_pin_wave(const struct pca95xx_part *part, const struct pca95xx_image *image,
		     unsigned int pin)
{
	return pca95xx_source_wave(part, image, pca95xx_get_source(part, image, pin));
}
EXPORT_SYMBOL_IF_KUNIT(pca95xx_pin_wave);

/* The wave's duty must be from 1 to 255, which both families can show. */
void pca95xx_tune(const struct pca95xx_part *part, struct pca95xx_image *image,
		  unsigned int gen, u32 wave)
{
	image->reg[PCA95XX_PSC(gen)] = PCA95XX_WAVE_PSC(wave);
	image->reg[PCA95XX_PWM(gen)] = pca95xx_flip_duty(part, PCA95XX_WAVE_DUTY(wave));
}
EXPORT_SYMBOL_IF_KUNIT(pca95xx_tune);

/*
 * There is no ID register, but the families' reset values differ. The real part may
 * also have another number of INPUT registers, which shifts what the driver reads.
 */
bool pca95xx_is_other_family(const struct pca95xx_part *part, const struct pca95xx_image *image)
{
	static const u8 blinker_reset[] = { 0xff, 0x80, 0xff, 0x80, 0x55 };
	static const u8 dimmer_reset[] = { 0x00, 0x80, 0x00, 0x80, 0x00 };
	const u8 *reset = part->dimmer ? blinker_reset : dimmer_reset;

	for (unsigned int inputs = 1; inputs <= 2; inputs++) {
		const u8 *found = image->reg + (inputs > pca95xx_input_regs(part));
		const u8 *expected = reset + (inputs < pca95xx_input_regs(part));
		unsigned int last = PCA95XX_LS(0) - (inputs != pca95xx_input_regs(part));
		/* A two-pin part has ones in the upper half of LS0, which its driver ignores. */
		u8 mask = part->pins < 4 || (inputs == 1 && found[last] >= 0xf0) ? 0x0f : 0xff;

		if (!memcmp(found, expected, last) && !((found[last] ^ expected[last]) & mask))
			return true;
	}

	return false;
}
