/* SPDX-License-Identifier: GPL-2.0-only */
/* What the firmware's child nodes say about a chip's pins. */
#ifndef PCA95XX_NODE_H
#define PCA95XX_NODE_H

#include <linux/i2c.h>

#include "chip.h"

/* What the in-tree blinker driver puts before a label, and a colon. */
#define PCA95XX_BLINKER_PREFIX	"pca955x"

enum pca95xx_node_type {
	PCA95XX_NODE_NONE,
	PCA95XX_NODE_LED,
	PCA95XX_NODE_GPIO,
};

enum pca95xx_default_state {
	PCA95XX_STATE_OFF,
	PCA95XX_STATE_ON,
	PCA95XX_STATE_KEEP,
};

/**
 * struct pca95xx_node - a child node that has been checked
 * @fwnode: a reference to it
 * @type: what it makes of its pins
 * @pins: one pin, or the channels of a multicolor LED
 * @first: the lowest of them
 * @name: a line's name; for an LED, one that the LED core must not compose; or NULL
 * @trigger: linux,default-trigger, or NULL
 * @state: default-state
 * @max_level: max-brightness
 * @multicolor: it is a multi-led node
 * @retain_shutdown: retain-state-shutdown
 * @retain_suspended: retain-state-suspended
 */
struct pca95xx_node {
	struct fwnode_handle *fwnode;
	enum pca95xx_node_type type;
	unsigned long pins;
	unsigned int first;
	const char *name;
	const char *trigger;
	enum pca95xx_default_state state;
	u8 max_level;
	bool multicolor;
	bool retain_shutdown;
	bool retain_suspended;
};

/**
 * struct pca95xx_board - all good child nodes of a chip, for use during probe
 * @node: by first pin, which decides the suffixes of LEDs that share a name
 * @count: how many
 * @color: by pin, a channel's color
 * @intensity: by pin, a channel's default-intensity
 */
struct pca95xx_board {
	struct pca95xx_node node[PCA95XX_MAX_PINS];
	unsigned int count;
	u32 color[PCA95XX_MAX_PINS];
	u32 intensity[PCA95XX_MAX_PINS];
};

u32 pca95xx_read_base_ns(struct device *dev, const struct pca95xx_part *part);
struct pca95xx_board *pca95xx_board_get(struct i2c_client *client,
					const struct pca95xx_part *part);
void pca95xx_board_put(struct pca95xx_board *board);

#endif
