/* SPDX-License-Identifier: GPL-2.0-only */
/* The chip's registers, over I2C. Callers serialise. */
#ifndef PCA95XX_REGS_H
#define PCA95XX_REGS_H

#include "order.h"

struct i2c_client;

/* The largest part's registers twice over, and more. */
#define PCA95XX_DUMP_SIZE	22

enum pca95xx_protocol {
	PCA95XX_I2C,
	PCA95XX_SMBUS_BLOCK,
	PCA95XX_SMBUS_BYTE,
	PCA95XX_PROTOCOLS
};

/**
 * struct pca95xx_regs - the way to one chip
 * @client: its I2C device
 * @part: its kind
 * @protocol: the best that its adapter can do
 * @bytes: the bytes of all transfers that succeeded, addresses included
 */
struct pca95xx_regs {
	struct i2c_client *client;
	const struct pca95xx_part *part;
	enum pca95xx_protocol protocol;
	u64 bytes;
};

static inline bool pca95xx_regs_can_burst(const struct pca95xx_regs *regs)
{
	return regs->protocol != PCA95XX_SMBUS_BYTE && !regs->part->single_writes;
}

int pca95xx_regs_init(struct pca95xx_regs *regs, struct i2c_client *client,
		      const struct pca95xx_part *part);
int pca95xx_regs_step_down(struct pca95xx_regs *regs);
int pca95xx_regs_read(struct pca95xx_regs *regs, struct pca95xx_image *image);
int pca95xx_regs_check_gens(struct pca95xx_regs *regs, const struct pca95xx_image *image,
			    unsigned long gens);
int pca95xx_regs_write(struct pca95xx_regs *regs, const struct pca95xx_write *write);
int pca95xx_regs_input(struct pca95xx_regs *regs, unsigned long pins, unsigned long *high);
int pca95xx_regs_dump(struct pca95xx_regs *regs, u8 *dump);

#endif
