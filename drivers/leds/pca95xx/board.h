/* SPDX-License-Identifier: GPL-2.0-only */
/* What a chip's pins are for: from platform data, a firmware node, or a module parameter. */
#ifndef PCA95XX_BOARD_H
#define PCA95XX_BOARD_H

#include <linux/i2c.h>

#include "chip.h"

/* What the in-tree blinker driver puts before a label, and a colon. */
#define PCA95XX_BLINKER_PREFIX	"pca955x"

#define PCA95XX_DEFAULT_DELAY_MS	500

enum pca95xx_node_type {
	PCA95XX_NODE_NONE,
	PCA95XX_NODE_LED,
	PCA95XX_NODE_GPIO,
};

/**
 * struct pca95xx_node - an LED or a line that has been checked
 * @fwnode: its firmware node, which is held until unbind, or NULL
 * @type: what it makes of its pins
 * @pins: one pin, or the channels of a multicolor LED
 * @inverted: those of them that are active-high
 * @name: its name; empty for one made from its pin; NULL to leave that to the cores
 * @trigger: linux,default-trigger, or NULL
 * @color: color
 * @blink: the wave of the blink that it starts with, or 0
 * @delay_on: the lit time of a blink that names none
 * @delay_off: the dark time; both are 0 if the board has no preference
 * @level: the brightness that it starts with
 * @max_level: max-brightness
 * @keep: it starts with what its pins show instead
 * @multicolor: it is a multi-led node
 * @no_dimming: nxp,no-dimming
 * @retain_shutdown: retain-state-shutdown
 * @retain_suspended: retain-state-suspended
 */
struct pca95xx_node {
	struct fwnode_handle *fwnode;
	enum pca95xx_node_type type;
	unsigned long pins;
	unsigned long inverted;
	const char *name;
	const char *trigger;
	u32 color;
	u32 blink;
	u32 delay_on;
	u32 delay_off;
	u8 level;
	u8 max_level;
	bool keep;
	bool multicolor;
	bool no_dimming;
	bool retain_shutdown;
	bool retain_suspended;
};

/**
 * struct pca95xx_board - all LEDs and lines of a chip, for use during probe
 * @node: by lowest pin, which decides the suffixes of LEDs that share a name
 * @color: by pin, a channel's color
 * @intensity: by pin, a channel's default-intensity
 * @lines: the board asks for a gpiochip
 * @in_step: nxp,blink-in-step
 * @gpio_base: the number of its first line, if that is above 0
 */
struct pca95xx_board {
	struct pca95xx_node node[PCA95XX_MAX_PINS];
	u32 color[PCA95XX_MAX_PINS];
	u32 intensity[PCA95XX_MAX_PINS];
	bool lines;
	bool in_step;
	int gpio_base;
};

int pca95xx_read_board(struct pca95xx_board *board, struct i2c_client *client,
		       const struct pca95xx_part *part);
int pca95xx_read_fwnode(struct pca95xx_board *board, struct device *dev,
			const struct pca95xx_part *part);
void pca95xx_report_unused(const struct pca95xx_board *board, struct device *dev);
u32 pca95xx_read_base_ns(struct device *dev, const struct pca95xx_part *part);

#endif
