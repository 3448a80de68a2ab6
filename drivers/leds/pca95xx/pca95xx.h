/* SPDX-License-Identifier: GPL-2.0-only */
/* What the board's and the subsystems' files share. All that they set up is device-managed. */
#ifndef PCA95XX_H
#define PCA95XX_H

#include "engine.h"

struct gpio_chip;
struct gpio_desc;
struct led_classdev;
struct pca95xx_irq;
struct pca95xx_led;

/* What the in-tree blinker driver puts before a label, and a colon. */
#define PCA95XX_BLINKER_PREFIX	"pca955x"

#define PCA95XX_DEFAULT_DELAY_MS	500
#define PCA95XX_NO_PANIC		"a kernel in a panic cannot wait for I2C"

enum pca95xx_node_type {
	PCA95XX_NODE_NONE,
	PCA95XX_NODE_LED,
	PCA95XX_NODE_GPIO,
};

/*
 * struct pca95xx_node - an LED or a line that has been checked
 * @fwnode: its firmware node, with a reference until unbind, or NULL
 * @pins: one pin, or the channels of a multicolor LED
 * @inverted: those of them that are active-high
 * @name: its name; empty for one made from its pin; NULL to leave that to the cores
 * @blink: the blink that it starts with, or zeroes
 * @delay_on: the lit time of a blink that names none
 * @delay_off: the dark time; both are 0 if the board has no preference
 * @level: the brightness that it starts with, unless it is kept
 */
struct pca95xx_node {
	struct fwnode_handle *fwnode;
	enum pca95xx_node_type type;
	unsigned long pins;
	unsigned long inverted;
	const char *name;
	const char *trigger;
	u32 color;
	struct pca95xx_timing blink;
	u32 delay_on;
	u32 delay_off;
	u8 level;
	u8 max_level;
	bool multicolor;
};

/*
 * struct pca95xx_board - all LEDs and lines of a chip, for use during probe
 * @node: by lowest pin, which decides the suffixes of LEDs that share a name
 * @used: the pins of the good child nodes so far
 * @color: by pin, a channel's color
 * @intensity: by pin, a channel's default-intensity
 * @lines: the board asks for a gpiochip
 * @gpio_base: the number of its first line, if that is above 0
 */
struct pca95xx_board {
	struct pca95xx *chip;
	struct pca95xx_node node[PCA95XX_MAX_PINS];
	unsigned long used;
	u32 color[PCA95XX_MAX_PINS];
	u32 intensity[PCA95XX_MAX_PINS];
	bool lines;
	int gpio_base;
};

/*
 * struct pca95xx - one bound chip; only @panel and its counts of writes change after probe
 * @base_ns: its generators' period at prescaler 0
 * @reset: its RESET line, if that is to be given back
 * @reset_user: its place among the chips that have one
 * @leds: its LEDs
 * @led_lock: keeps their requests in order, and their triggers from being freed
 * @num_leds: how many are registered
 * @led_pins: their pins; the others are spare
 * @kept: the pins of LEDs that start with what they show
 * @retain_shutdown: the pins of LEDs that go on after unbind and shutdown
 * @retain_suspended: and of those that go on during suspend
 * @reports: what was refused or ignored in its configuration, a line each; or NULL
 * @panel: what its two files say
 * @brightness_writes: how often the first was written, which pca95xx-check watches
 * @in_step_writes: the same for blink_in_step
 */
struct pca95xx {
	struct device *dev;
	const struct pca95xx_part *part;
	u32 base_ns;
	struct gpio_desc *reset;
	struct list_head reset_user;
	struct pca95xx_engine *engine;
	struct pca95xx_led *leds;
	spinlock_t led_lock;	/* outside the engine's */
	unsigned int num_leds;
	unsigned long led_pins;
	unsigned long kept;
	unsigned long retain_shutdown;
	unsigned long retain_suspended;
	char *reports;
	struct pca95xx_panel panel;
	unsigned int brightness_writes;
	unsigned int in_step_writes;
	struct dentry *state_file;
	struct dentry *samples_file;
};

__printf(2, 3) void pca95xx_report(struct device *dev, const char *fmt, ...);
void pca95xx_report_unused(const struct pca95xx_board *board, struct device *dev);
u32 pca95xx_read_base_ns(struct device *dev, const struct pca95xx_part *part);
int pca95xx_read_fwnode(struct pca95xx_board *board);
int pca95xx_read_board(struct pca95xx_board *board);

int pca95xx_leds_register(struct pca95xx *chip, const struct pca95xx_board *board);
const struct led_classdev *pca95xx_led_find(const struct pca95xx *chip, unsigned int pin);
void pca95xx_leds_update_delays(struct pca95xx *chip);
extern const struct attribute_group pca95xx_chip_group;
int pca95xx_power_up(struct pca95xx *chip);
void pca95xx_keep_power(void *data);
void pca95xx_debugfs_create(struct pca95xx *chip, struct dentry *parent);

/* Only with CONFIG_GPIOLIB. */
int pca95xx_gpio_register(struct pca95xx *chip, const struct pca95xx_board *board);

/* Only with CONFIG_OF_GPIO. */
int pca95xx_add_with_hogs(struct pca95xx *chip, struct gpio_chip *gc, void *data);
bool pca95xx_walk_hogs(struct pca95xx *chip, bool lines, struct gpio_chip *gc);
int pca95xx_link_consumer(struct device *dev, unsigned int pin);
void pca95xx_defer_consumer(struct device *dev, unsigned int pin);

/* Only with CONFIG_GPIOLIB_IRQCHIP. */
struct pca95xx_irq *pca95xx_irq_create(struct pca95xx *chip, struct gpio_chip *gc);
int pca95xx_irq_read(struct pca95xx_irq *irq, unsigned long pins, unsigned long *high);
void pca95xx_irq_close(void *data);

#endif
