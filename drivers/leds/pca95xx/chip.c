// SPDX-License-Identifier: GPL-2.0-only
/* The parts, and what their registers mean. */

#include <linux/string.h>
#include <linux/time64.h>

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

u32 pca95xx_nominal_base_ns(const struct pca95xx_part *part)
{
	return DIV_ROUND_CLOSEST(NSEC_PER_SEC, part->clock_hz);
}
EXPORT_SYMBOL_IF_KUNIT(pca95xx_nominal_base_ns);

static u8 pca95xx_selector(const struct pca95xx_part *part, enum pca95xx_source source)
{
	if (source < PCA95XX_GENS)
		return PCA95XX_SEL_GEN + source;

	return (source == PCA95XX_SRC_ON) == part->dimmer;
}

static u8 pca95xx_get_selector(const struct pca95xx_image *image, unsigned int pin)
{
	return image->reg[PCA95XX_LS(pin)] >> PCA95XX_SEL_SHIFT(pin) & PCA95XX_SEL_MASK;
}

enum pca95xx_source pca95xx_get_source(const struct pca95xx_part *part,
				       const struct pca95xx_image *image, unsigned int pin)
{
	u8 selector = pca95xx_get_selector(image, pin);

	if (selector >= PCA95XX_SEL_GEN)
		return selector - PCA95XX_SEL_GEN;

	return selector == part->dimmer ? PCA95XX_SRC_ON : PCA95XX_SRC_OFF;
}
EXPORT_SYMBOL_IF_KUNIT(pca95xx_get_source);

void pca95xx_set_source(const struct pca95xx_part *part, struct pca95xx_image *image,
			unsigned int pin, enum pca95xx_source source)
{
	u8 *reg = &image->reg[PCA95XX_LS(pin)];

	*reg &= ~(PCA95XX_SEL_MASK << PCA95XX_SEL_SHIFT(pin));
	*reg |= pca95xx_selector(part, source) << PCA95XX_SEL_SHIFT(pin);
}
EXPORT_SYMBOL_IF_KUNIT(pca95xx_set_source);

unsigned long pca95xx_source_pins(const struct pca95xx_part *part,
				  const struct pca95xx_image *image, enum pca95xx_source source)
{
	u8 selector = pca95xx_selector(part, source);
	unsigned long pins = 0;

	for (unsigned int pin = 0; pin < part->pins; pin++)
		if (pca95xx_get_selector(image, pin) == selector)
			pins |= BIT(pin);

	return pins;
}
EXPORT_SYMBOL_IF_KUNIT(pca95xx_source_pins);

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

/* Whether @image is what a driver for @part reads from a @real one that has just been reset. */
static bool pca95xx_reads_as_reset(const struct pca95xx_part *part, const struct pca95xx_part *real,
				   const struct pca95xx_image *image)
{
	unsigned int inputs = pca95xx_input_regs(real);
	struct pca95xx_image reset = {};

	for (unsigned int gen = 0; gen < PCA95XX_GENS; gen++)
		pca95xx_tune(real, &reset, gen,
			     PCA95XX_WAVE(real->dimmer ? 0 : 0xff, PCA95XX_ON / 2));

	/* The selectors that a two-pin part lacks are all ones. */
	memset(&reset.reg[PCA95XX_LS(0)], 0xff, PCA95XX_MAX_REGS - PCA95XX_LS(0));
	for (unsigned int pin = 0; pin < real->pins; pin++)
		pca95xx_set_source(real, &reset, pin, PCA95XX_SRC_OFF);

	/* The pointer rolls over at the real part's end, and its INPUT may hold anything. */
	for (unsigned int i = 0; i < pca95xx_image_regs(part); i++) {
		unsigned int addr = (pca95xx_input_regs(part) + i) %
				    (inputs + pca95xx_image_regs(real));
		u8 mask = part->pins < 4 && i == PCA95XX_LS(0) ? 0x0f : 0xff;

		if (addr >= inputs && image->reg[i] != (reset.reg[addr - inputs] & mask))
			return false;
	}

	return true;
}

/* There is no ID register, but the families' reset values differ. */
bool pca95xx_is_other_family(const struct pca95xx_part *part, const struct pca95xx_image *image)
{
	for (unsigned int model = 0; model < PCA95XX_MODELS; model++)
		if (pca95xx_parts[model].dimmer != part->dimmer &&
		    pca95xx_reads_as_reset(part, &pca95xx_parts[model], image))
			return true;

	return false;
}
