/* SPDX-License-Identifier: GPL-2.0-only */
/* The parts, and what their registers mean in levels and milliseconds. */
#ifndef PCA95XX_CHIP_H
#define PCA95XX_CHIP_H

#include <linux/bits.h>
#include <linux/math.h>
#include <linux/minmax.h>
#include <linux/time64.h>
#include <linux/types.h>

#define PCA95XX_MAX_PINS	16
#define PCA95XX_GENS		2

/* Indices into an image. The chip's own numbering starts with INPUT. */
#define PCA95XX_PSC(gen)	(2 * (gen))
#define PCA95XX_PWM(gen)	(2 * (gen) + 1)
#define PCA95XX_LS(pin)		(2 * PCA95XX_GENS + (pin) / 4)
#define PCA95XX_MAX_REGS	PCA95XX_LS(PCA95XX_MAX_PINS)

/*
 * A wave is what a pin shows, the same on both families: a prescaler above a
 * duty, which is the time that it sinks in 256ths of the period. A dim level
 * has prescaler 0, so its wave equals its duty. So do those of off and on.
 */
#define PCA95XX_WAVE(psc, duty)	((psc) << 16 | (duty))
#define PCA95XX_WAVE_PSC(wave)	((wave) >> 16)
#define PCA95XX_WAVE_DUTY(wave)	((wave) & 0xffff)
#define PCA95XX_OFF		0
#define PCA95XX_ON		256

/*
 * struct pca95xx_part - one kind of chip
 * @name: its I2C device id
 * @pins: the number of LED pins
 * @clock_hz: the generators' rate at prescaler 0
 * @first_addr: the lowest address that it can be strapped to
 * @last_addr: the highest
 * @dimmer: it has the PCA953x's encoding and device tree conventions
 * @single_writes: it is known to work only with one register to a write
 */
struct pca95xx_part {
	const char *name;
	u8 pins;
	u8 clock_hz;
	u8 first_addr;
	u8 last_addr;
	bool dimmer;
	bool single_writes;
};

/* The writable registers. What a small part lacks is zero. */
struct pca95xx_image {
	u8 reg[PCA95XX_MAX_REGS];
};

/* What a pin is connected to. The generators' values are their numbers. */
enum pca95xx_source {
	PCA95XX_SRC_GEN0,
	PCA95XX_SRC_GEN1,
	PCA95XX_SRC_OFF,
	PCA95XX_SRC_ON,
};

enum pca95xx_model {
	PCA9530,
	PCA9531,
	PCA9532,
	PCA9533,
	PCA9550,
	PCA9551,
	PCA9552,
	PCA9553,
	IBM_PCA9552,
	PCA95XX_MODELS
};

extern const struct pca95xx_part pca95xx_parts[PCA95XX_MODELS];

static inline unsigned long pca95xx_all_pins(const struct pca95xx_part *part)
{
	return GENMASK(part->pins - 1, 0);
}

/* The number of INPUT registers, which is also the address of PSC0. */
static inline unsigned int pca95xx_input_regs(const struct pca95xx_part *part)
{
	return DIV_ROUND_UP(part->pins, 8);
}

static inline unsigned int pca95xx_image_regs(const struct pca95xx_part *part)
{
	return PCA95XX_LS(part->pins - 1) + 1;
}

static inline u32 pca95xx_nominal_base_ns(const struct pca95xx_part *part)
{
	return DIV_ROUND_CLOSEST(NSEC_PER_SEC, part->clock_hz);
}

enum pca95xx_source pca95xx_get_source(const struct pca95xx_part *part,
				       const struct pca95xx_image *image, unsigned int pin);
void pca95xx_set_source(const struct pca95xx_part *part, struct pca95xx_image *image,
			unsigned int pin, enum pca95xx_source source);
unsigned long pca95xx_source_pins(const struct pca95xx_part *part,
				  const struct pca95xx_image *image, enum pca95xx_source source);
unsigned long pca95xx_driven(const struct pca95xx_part *part, const struct pca95xx_image *image);
u32 pca95xx_source_wave(const struct pca95xx_part *part, const struct pca95xx_image *image,
			enum pca95xx_source source);
u32 pca95xx_pin_wave(const struct pca95xx_part *part, const struct pca95xx_image *image,
		     unsigned int pin);
void pca95xx_tune(const struct pca95xx_part *part, struct pca95xx_image *image,
		  unsigned int gen, u32 wave);
bool pca95xx_is_other_family(const struct pca95xx_part *part, const struct pca95xx_image *image);

#define PCA95XX_FULL		255

/* The shortest emulated time: at most 50 writes a second for one timing. */
#define PCA95XX_FLOOR_MS	20

/*
 * struct pca95xx_timing - a blink, or all zeroes for a steady light
 * @wave: a generator setting that is near enough, and whose times then count; or 0
 */
struct pca95xx_timing {
	u32 on_ms;
	u32 off_ms;
	u32 wave;
};

static inline unsigned int pca95xx_level_to_duty(unsigned int level)
{
	return level == PCA95XX_FULL ? PCA95XX_ON : level;
}

static inline unsigned int pca95xx_duty_to_level(unsigned int duty)
{
	return duty == PCA95XX_ON ? PCA95XX_FULL : min(duty, PCA95XX_FULL - 1U);
}

static inline bool pca95xx_is_dim(u32 wave)
{
	return wave > PCA95XX_OFF && wave < PCA95XX_ON;
}

/* @base_ns is the generators' period at prescaler 0. */
void pca95xx_wave_ns(u32 base_ns, u32 wave, u64 *on_ns, u64 *off_ns);
struct pca95xx_timing pca95xx_wave_timing(u32 base_ns, u32 wave);
struct pca95xx_timing pca95xx_fit_timing(u32 base_ns, u32 on_ms, u32 off_ms);

#endif
