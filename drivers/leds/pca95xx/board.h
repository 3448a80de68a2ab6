/* SPDX-License-Identifier: GPL-2.0-only */
/* What a chip's pins are for: from platform data, a firmware node, or a module parameter. */
#ifndef PCA95XX_BOARD_H
#define PCA95XX_BOARD_H

#include <linux/i2c.h>

#include "chip.h"

/* What the in-tree blinker driver puts before a label, and a colon. */
#define PCA95XX_BLINKER_PREFIX	"pca955x"

enum pca95xx_node_type {
	PCA95XX_NODE_NONE,
	PCA95XX_NODE_LED,
	PCA95XX_NODE_GPIO,
};

/**
 * struct pca95xx_node - an LED or a line that has been checked
 * @fwnode: a reference to its firmware node, or NULL
 * @type: what it makes of its pins
 * @pins: one pin, or the channels of a multicolor LED
 * @inverted: those of them that are active-high
 * @first: the lowest of them
 * @name: a line's name; for an LED, one that the LED core must not compose; or NULL
 * @trigger: linux,default-trigger, or NULL
 * @color: color
 * @blink: the wave of the blink that it starts with, or 0
 * @level: the brightness that it starts with
 * @max_level: max-brightness
 * @keep: it starts with what its pins show instead
 * @multicolor: it is a multi-led node
 * @retain_shutdown: retain-state-shutdown
 * @retain_suspended: retain-state-suspended
 */
struct pca95xx_node {
	struct fwnode_handle *fwnode;
	enum pca95xx_node_type type;
	unsigned long pins;
	unsigned long inverted;
	unsigned int first;
	const char *name;
	const char *trigger;
	u32 color;
	u32 blink;
	u8 level;
	u8 max_level;
	bool keep;
	bool multicolor;
	bool retain_shutdown;
	bool retain_suspended;
};

/**
 * struct pca95xx_board - all LEDs and lines of a chip, for use during probe
 * @node: by first pin, which decides the suffixes of LEDs that share a name
 * @count: how many
 * @color: by pin, a channel's color
 * @intensity: by pin, a channel's default-intensity
 * @lines: the board asks for a gpiochip
 * @gpio_base: the number of its first line, if that is above 0
 */
struct pca95xx_board {
	struct pca95xx_node node[PCA95XX_MAX_PINS];
	unsigned int count;
	u32 color[PCA95XX_MAX_PINS];
	u32 intensity[PCA95XX_MAX_PINS];
	bool lines;
	int gpio_base;
};

struct pca95xx_board *pca95xx_board_get(struct i2c_client *client,
					const struct pca95xx_part *part);
void pca95xx_board_put(struct i2c_client *client, struct pca95xx_board *board);
void pca95xx_board_add(struct pca95xx_board *board, const struct pca95xx_node *node);
const char *pca95xx_pin_name(struct i2c_client *client, const struct pca95xx_part *part,
			     unsigned int pin);

int pca95xx_read_fwnode(struct pca95xx_board *board, struct i2c_client *client,
			const struct pca95xx_part *part);
u32 pca95xx_read_base_ns(struct device *dev, const struct pca95xx_part *part);

#endif
