// SPDX-License-Identifier: GPL-2.0-only
/* What the firmware's child nodes say about a chip's pins. */

#include <linux/leds.h>
#include <linux/of.h>
#include <linux/property.h>
#include <linux/string.h>
#include <uapi/linux/gpio.h>
#include <uapi/linux/uleds.h>

#include "pca95xx.h"

/* Values of "type". A dimmer's 2 is a beeper in the older form, and its GPIO is 3. */
#define PCA95XX_TYPE_BEEPER		2
#define PCA95XX_TYPE_DIMMER_GPIO	3

#define PCA95XX_LAST_COLOR		(LED_COLOR_ID_MAX - 1)

#define pca95xx_reject(board, fwnode, fmt, ...) \
	(pca95xx_report((board)->chip->dev, "skipping %pfw: " fmt, fwnode, ##__VA_ARGS__), -EINVAL)

/* A device tree would give the first cell of a longer property without complaint. */
static int pca95xx_read_cell(struct fwnode_handle *fwnode, const char *name, u32 *value)
{
	if (is_of_node(fwnode) && fwnode_property_count_u8(fwnode, name) != sizeof(u32))
		return -EINVAL;

	return fwnode_property_read_u32(fwnode, name, value);
}

/* This and the next leave @value alone if the property is absent. */
static int pca95xx_parse_u32(struct pca95xx_board *board, struct fwnode_handle *fwnode,
			     const char *name, u32 *value, u32 last_known)
{
	if (fwnode_property_present(fwnode, name) && pca95xx_read_cell(fwnode, name, value))
		return pca95xx_reject(board, fwnode, "%s is not one 32-bit cell", name);
	if (*value > last_known)
		return pca95xx_reject(board, fwnode, "%s %u is unknown", name, *value);

	return 0;
}

static int pca95xx_parse_string(struct pca95xx_board *board, struct fwnode_handle *fwnode,
				const char *name, const char **value)
{
	if (fwnode_property_present(fwnode, name) &&
	    fwnode_property_read_string(fwnode, name, value))
		return pca95xx_reject(board, fwnode, "%s is not a string", name);

	return 0;
}

/* Add a node's pin to @pins and return its number. @position is -1 except in the older form. */
static int pca95xx_parse_pin(struct pca95xx_board *board, struct fwnode_handle *fwnode,
			     int position, unsigned long *pins)
{
	u32 pin = position;

	if (position < 0 && !fwnode_property_present(fwnode, "reg"))
		return pca95xx_reject(board, fwnode, "reg is missing");
	if (pca95xx_parse_u32(board, fwnode, "reg", &pin, U32_MAX))
		return -EINVAL;
	if (pin >= board->chip->part->pins)
		return pca95xx_reject(board, fwnode, "%s %u is beyond the last pin, %u",
				      position < 0 ? "reg" : "position", pin,
				      board->chip->part->pins - 1);
	if ((board->used | *pins) & BIT(pin))
		return pca95xx_reject(board, fwnode, "pin %u is already taken", pin);

	*pins |= BIT(pin);

	return pin;
}

/* Leaves @inverted alone if neither property is there, so a channel follows its LED. */
static void pca95xx_parse_polarity(struct fwnode_handle *fwnode, unsigned long pins,
				   unsigned long *inverted)
{
	if (fwnode_property_present(fwnode, "active-low"))
		*inverted &= ~pins;
	else if (fwnode_property_present(fwnode, "active-high"))
		*inverted |= pins;
}

/* The lowest limit of an LED and its channels holds for them all. */
static int pca95xx_parse_limit(struct pca95xx_board *board, struct fwnode_handle *fwnode,
			       struct pca95xx_node *node)
{
	u32 limit = PCA95XX_FULL;

	if (pca95xx_parse_u32(board, fwnode, "max-brightness", &limit, U32_MAX))
		return -EINVAL;
	if (!limit)
		return pca95xx_reject(board, fwnode, "max-brightness is 0");

	node->max_level = min_t(u32, node->max_level, limit);

	return 0;
}

static int pca95xx_parse_channel(struct pca95xx_board *board, struct fwnode_handle *fwnode,
				 struct pca95xx_node *node)
{
	int pin = pca95xx_parse_pin(board, fwnode, -1, &node->pins);

	if (pin < 0)
		return pin;
	if (!fwnode_property_present(fwnode, "color"))
		return pca95xx_reject(board, fwnode, "color is missing");

	board->intensity[pin] = 0;
	pca95xx_parse_polarity(fwnode, BIT(pin), &node->inverted);

	return pca95xx_parse_u32(board, fwnode, "color", &board->color[pin], PCA95XX_LAST_COLOR) ?:
	       pca95xx_parse_limit(board, fwnode, node) ?:
	       pca95xx_parse_u32(board, fwnode, "default-intensity", &board->intensity[pin],
				 U32_MAX);
}

static int pca95xx_parse_channels(struct pca95xx_board *board, struct pca95xx_node *node)
{
	struct fwnode_handle *child;
	unsigned long own = 0;
	int reg;

	if (!IS_REACHABLE(CONFIG_LEDS_CLASS_MULTICOLOR))
		return pca95xx_reject(board, node->fwnode,
				      "the kernel lacks CONFIG_LEDS_CLASS_MULTICOLOR");

	reg = pca95xx_parse_pin(board, node->fwnode, -1, &own);
	if (reg < 0)
		return reg;

	fwnode_for_each_available_child_node(node->fwnode, child) {
		if (pca95xx_parse_channel(board, child, node)) {
			fwnode_handle_put(child);
			return -EINVAL;
		}
	}

	if (!node->pins)
		return pca95xx_reject(board, node->fwnode, "it has no channels");
	if (reg != __ffs(node->pins))
		return pca95xx_reject(board, node->fwnode, "reg %d is not its lowest pin", reg);

	return 0;
}

static int pca95xx_parse_type(struct pca95xx_board *board, struct pca95xx_node *node,
			      bool by_position)
{
	u32 type = by_position ? PCA95XX_NODE_NONE : PCA95XX_NODE_LED;
	u32 last = board->chip->part->dimmer ? PCA95XX_TYPE_DIMMER_GPIO : PCA95XX_NODE_GPIO;

	if (pca95xx_parse_u32(board, node->fwnode, "type", &type, last))
		return -EINVAL;
	if (by_position && type == PCA95XX_TYPE_BEEPER)
		return pca95xx_reject(board, node->fwnode, "the N2100 beeper is not supported");

	node->type = type == PCA95XX_TYPE_DIMMER_GPIO ? PCA95XX_NODE_GPIO : type;

	return 0;
}

/* A mistake in how an LED starts need not cost the LED. */
static u32 pca95xx_parse_start(struct pca95xx_board *board, struct fwnode_handle *fwnode,
			       const char *name, u32 value)
{
	if (fwnode_property_present(fwnode, name) && pca95xx_read_cell(fwnode, name, &value))
		pca95xx_report(board->chip->dev, "ignoring %s of %pfw: it is not one 32-bit cell",
			       name, fwnode);

	return value;
}

/* This comes last, so only a good node adds its pins to the chip's sets. */
static int pca95xx_parse_led(struct pca95xx_board *board, struct pca95xx_node *node)
{
	struct fwnode_handle *fwnode = node->fwnode;
	const char *state = "off";

	if (pca95xx_parse_string(board, fwnode, "default-state", &state) ||
	    pca95xx_parse_string(board, fwnode, "linux,default-trigger", &node->trigger) ||
	    pca95xx_parse_limit(board, fwnode, node) ||
	    pca95xx_parse_u32(board, fwnode, "color", &node->color, PCA95XX_LAST_COLOR))
		return -EINVAL;

	if (!strcmp(state, "on"))
		node->level = min_t(u32, node->max_level,
				    pca95xx_parse_start(board, fwnode, "default-brightness",
							PCA95XX_FULL));
	else if (!strcmp(state, "keep"))
		board->chip->kept |= node->pins;
	else if (strcmp(state, "off"))
		return pca95xx_reject(board, fwnode, "default-state \"%*pE\" is unknown",
				      (int)strlen(state), state);

	if (node->trigger && !strcmp(node->trigger, "timer")) {
		node->delay_on = pca95xx_parse_start(board, fwnode, "nxp,default-delay-on-ms",
						     PCA95XX_DEFAULT_DELAY_MS);
		node->delay_off = pca95xx_parse_start(board, fwnode, "nxp,default-delay-off-ms",
						      PCA95XX_DEFAULT_DELAY_MS);
	}

	node->inverted &= node->pins;
	if (fwnode_property_present(fwnode, "nxp,no-dimming"))
		board->chip->panel.exempt |= node->pins;
	if (fwnode_property_present(fwnode, "retain-state-shutdown"))
		board->chip->retain_shutdown |= node->pins;
	if (fwnode_property_present(fwnode, "retain-state-suspended"))
		board->chip->retain_suspended |= node->pins;

	return 0;
}

static int pca95xx_parse_name(struct pca95xx_board *board, struct pca95xx_node *node,
			      bool by_position)
{
	bool led = node->type == PCA95XX_NODE_LED;
	bool exact = !led || device_property_present(board->chip->dev, "nxp,exact-labels");
	size_t room = led ? LED_MAX_NAME_SIZE - 1 : GPIO_MAX_NAME_SIZE - 1;
	const char *label = NULL;

	if (!exact && !board->chip->part->dimmer)
		room -= strlen(PCA95XX_BLINKER_PREFIX ":");

	if (pca95xx_parse_string(board, node->fwnode, "label", &label))
		return -EINVAL;
	if (label && strlen(label) > room)
		return pca95xx_reject(board, node->fwnode, "label is longer than %zu bytes", room);

	if (label && (exact || !*label))
		node->name = label;

	/* The older form ignores color and function. */
	if (!label && led && by_position)
		node->name = is_of_node(node->fwnode) ? to_of_node(node->fwnode)->name :
							fwnode_get_name(node->fwnode);

	return 0;
}

static int pca95xx_parse_node(struct pca95xx_board *board, struct pca95xx_node *node, int position,
			      bool any_reg)
{
	struct fwnode_handle *fwnode = node->fwnode;
	bool by_position;
	int ret;

	/*
	 * The dimmers' older form has no reg, and a node means nothing without a
	 * type. Among siblings with a reg, a node with neither is a mistake.
	 */
	by_position = board->chip->part->dimmer && !fwnode_property_present(fwnode, "reg") &&
		      (!any_reg || fwnode_property_present(fwnode, "type"));
	node->multicolor = str_has_prefix(fwnode_get_name(fwnode) ?: "", "multi-led");

	pca95xx_parse_polarity(fwnode, ~0UL, &node->inverted);

	if (node->multicolor)
		ret = pca95xx_parse_channels(board, node);
	else
		ret = pca95xx_parse_pin(board, fwnode, by_position ? position : -1, &node->pins);
	if (ret < 0 || pca95xx_parse_type(board, node, by_position))
		return -EINVAL;

	if (node->type == PCA95XX_NODE_NONE)
		return 0;

	return pca95xx_parse_name(board, node, by_position) ?:
	       (node->type == PCA95XX_NODE_LED ? pca95xx_parse_led(board, node) : 0);
}

static void pca95xx_put_nodes(struct device *dev, void *data)
{
	struct fwnode_handle **nodes = data;

	for (unsigned int pin = 0; pin < PCA95XX_MAX_PINS; pin++)
		fwnode_handle_put(nodes[pin]);
}

/* Read the children. A bad one is reported and left out, so only memory can be short. */
int pca95xx_read_fwnode(struct pca95xx_board *board)
{
	struct device *dev = board->chip->dev;
	struct fwnode_handle *child, **nodes;
	bool any_reg = false;
	int position = 0;

	/* The LED core and gpiolib use the nodes and their strings, and hold no reference. */
	nodes = devres_alloc(pca95xx_put_nodes, PCA95XX_MAX_PINS * sizeof(*nodes), GFP_KERNEL);
	if (!nodes)
		return -ENOMEM;
	devres_add(dev, nodes);

	board->lines = device_property_present(dev, "gpio-controller");
	board->chip->panel.in_step = device_property_present(dev, "nxp,blink-in-step");

	device_for_each_child_node(dev, child)
		any_reg |= fwnode_property_present(child, "reg");

	device_for_each_child_node(dev, child) {
		struct pca95xx_node node = { .fwnode = child, .max_level = PCA95XX_FULL };

		if (fwnode_property_present(child, "gpio-hog") ||
		    pca95xx_parse_node(board, &node, position++, any_reg))
			continue;

		board->used |= node.pins;
		board->lines |= node.type == PCA95XX_NODE_GPIO;
		board->node[__ffs(node.pins)] = node;
		nodes[__ffs(node.pins)] = fwnode_handle_get(child);
	}

	return 0;
}

/* The generators' period at prescaler 0: the board's figure, or the datasheet's. */
u32 pca95xx_read_base_ns(struct device *dev, const struct pca95xx_part *part)
{
	static const char name[] = "nxp,base-period-us";
	u32 nominal = pca95xx_nominal_base_ns(part);
	u32 low = nominal / 2 / NSEC_PER_USEC;
	u32 high = nominal * 2 / NSEC_PER_USEC;
	u32 us;

	if (!device_property_present(dev, name))
		return nominal;

	if (pca95xx_read_cell(dev_fwnode(dev), name, &us) || us < low || us > high) {
		pca95xx_report(dev, "ignoring %s: it must be one cell, from %u to %u", name, low,
			       high);
		return nominal;
	}

	return us * NSEC_PER_USEC;
}
