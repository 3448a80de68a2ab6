/* SPDX-License-Identifier: GPL-2.0-only */
/* What the core needs from the subsystems' files. All that they set up is device-managed. */
#ifndef PCA95XX_H
#define PCA95XX_H

#include "engine.h"
#include "node.h"

int pca95xx_leds_register(struct pca95xx_engine *engine, const struct pca95xx_board *board);
int pca95xx_reset_release(struct device *dev);

#ifdef CONFIG_GPIOLIB
int pca95xx_gpio_register(struct pca95xx_engine *engine, const struct pca95xx_board *board);
#else
static inline int pca95xx_gpio_register(struct pca95xx_engine *engine,
					const struct pca95xx_board *board)
{
	return 0;
}
#endif

struct dentry *pca95xx_debugfs_create(struct pca95xx_engine *engine, struct dentry *parent);

#endif
