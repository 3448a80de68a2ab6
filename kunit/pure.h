/* SPDX-License-Identifier: GPL-2.0-only */
/* The driver's pure files, built into a suite's module so that the driver exports nothing. */
#ifndef PCA95XX_PURE_H
#define PCA95XX_PURE_H

#include <kunit/test.h>
#include <linux/module.h>

#include "../drivers/leds/pca95xx/chip.c"
#include "../drivers/leds/pca95xx/order.c"
#include "../drivers/leds/pca95xx/plan.c"
#include "../drivers/leds/pca95xx/soft.c"
#include "../drivers/leds/pca95xx/timing.c"
#include "../drivers/leds/pca95xx/wish.c"
#include "sim/sim.h"

static inline void part_name(const struct pca95xx_part *part, char *name)
{
	strscpy(name, part->name, KUNIT_PARAM_DESC_SIZE);
}

static inline void model_name(const enum pca95xx_model *model, char *name)
{
	part_name(&pca95xx_parts[*model], name);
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

MODULE_DESCRIPTION("KUnit tests for leds-pca95xx");
MODULE_LICENSE("GPL");

#endif
