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
 * @at_risk: the pins that would exceed their limit if they stayed where they are
 */
struct pca95xx_target {
	struct pca95xx_image image;
	unsigned long changed;
	unsigned long together;
	unsigned long at_risk;
};

/* Write @count registers of @image, from index @first on. */
struct pca95xx_write {
	struct pca95xx_image image;
	unsigned int first;
	unsigned int count;
};

bool pca95xx_next_write(const struct pca95xx_part *part, const struct pca95xx_image *shadow,
			const struct pca95xx_target *target, bool bursts,
			struct pca95xx_write *write);

#endif
