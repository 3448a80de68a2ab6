/* SPDX-License-Identifier: GPL-2.0-only */
/* What the suites of the driver's pure files have in common. */
#ifndef PCA95XX_HELPERS_H
#define PCA95XX_HELPERS_H

#include <kunit/test.h>

#include "compat.h"
#include "plan.h"
#include "sim/sim.h"

static inline void part_name(const struct pca95xx_part *part, char *name)
{
	strscpy(name, part->name, KUNIT_PARAM_DESC_SIZE);
}

static inline void model_name(const enum pca95xx_model *model, char *name)
{
	part_name(&pca95xx_parts[*model], name);
}

/* Knuth's 64-bit generator, so that a seed means the same on the host and in every kernel. */
static inline u32 roll(u64 *dice, u32 sides)
{
	*dice = *dice * 6364136223846793005ULL + 1442695040888963407ULL;

	return (*dice >> 32) * sides >> 32;
}

/* What the driver would read from a chip. */
static inline struct pca95xx_image image_of(const struct sim_chip *chip)
{
	const struct sim_model *model = chip->model;
	struct pca95xx_image image = {};

	memcpy(image.reg, chip->reg + model->psc0, model->regs - model->psc0);

	return image;
}

/* Address the chip and send the control byte. */
static inline void begin_write(struct sim_chip *chip, const struct pca95xx_part *part,
			       const struct pca95xx_write *write)
{
	sim_chip_start(chip, false);
	sim_chip_write(chip, (pca95xx_input_regs(part) + write->first) |
			     (write->count > 1 ? 0x10 : 0));
}

#endif
