/* SPDX-License-Identifier: GPL-2.0-only */
/* From one register image to another, in writes that disturb no bystander. */
#ifndef PCA95XX_ORDER_H
#define PCA95XX_ORDER_H

#include "chip.h"

/**
 * struct pca95xx_target - where to go, and what to mind on the way
 * @image: the registers at the end
 * @changed: the pins that were asked to change; the others are bystanders
 * @together: those of them that must change in a single write
 * @capped: the pins of LEDs with a limit, or dimmed for the night
 * @at_risk: the pins that would be too bright if they stayed where they are
 * @inverted: the pins whose LED is dark while they sink
 * @rewrite: the registers to write even if the chip should have them already
 */
struct pca95xx_target {
	struct pca95xx_image image;
	unsigned long changed;
	unsigned long together;
	unsigned long capped;
	unsigned long at_risk;
	unsigned long inverted;
	unsigned long rewrite;
};

/**
 * struct pca95xx_write - one transfer
 * @image: the registers afterwards
 * @first: the index of the first to write
 * @count: how many
 * @relies_on: the generators that it connects a capped pin to, and does not set
 */
struct pca95xx_write {
	struct pca95xx_image image;
	unsigned int first;
	unsigned int count;
	unsigned long relies_on;
};

bool pca95xx_next_write(const struct pca95xx_part *part, const struct pca95xx_image *shadow,
			const struct pca95xx_target *target, bool bursts,
			struct pca95xx_write *write);

#endif
