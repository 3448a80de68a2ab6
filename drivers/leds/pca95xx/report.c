// SPDX-License-Identifier: GPL-2.0-only
/* Names what is refused, overridden or without effect in a chip's configuration. */

#include <linux/of.h>
#include <linux/property.h>
#include <linux/string.h>

#include "pca95xx.h"

/* Log one line, given without its newline. If memory allows, it outlasts the log in debugfs. */
void pca95xx_report(struct device *dev, const char *fmt, ...)
{
	struct pca95xx *chip = dev_get_drvdata(dev);
	va_list args;
	struct va_format vaf = { .fmt = fmt, .va = &args };
	char *reports;

	va_start(args, fmt);
	dev_warn(dev, "%pV\n", &vaf);
	reports = devm_kasprintf(dev, GFP_KERNEL, "%s%pV\n", chip->reports ?: "", &vaf);
	va_end(args);

	if (reports) {
		devm_kfree(dev, chip->reports);
		chip->reports = reports;
	}
}

static bool pca95xx_says(struct fwnode_handle *fwnode, const char *property, const char *value)
{
	const char *text;

	return !fwnode_property_read_string(fwnode, property, &text) && !strcmp(text, value);
}

/* With no @cause, the property has its effect. */
static void pca95xx_ignore(struct device *dev, struct fwnode_handle *fwnode, const char *property,
			   const char *cause)
{
	if (cause && fwnode_property_present(fwnode, property))
		pca95xx_report(dev, "ignoring %s of %pfw: %s", property, fwnode, cause);
}

static const char *pca95xx_why_no_level(struct fwnode_handle *fwnode, const char *trigger)
{
	if (!pca95xx_says(fwnode, "default-state", "on"))
		return "default-state is not \"on\"";

	return strcmp(trigger, "default-on") ? NULL :
	       "the default-on trigger takes the highest level";
}

static const char *pca95xx_why_no_delay(struct fwnode_handle *fwnode, const char *trigger)
{
	if (strcmp(trigger, "timer"))
		return "the default trigger is not \"timer\"";

	return fwnode_property_present(fwnode, "led-pattern") ?
	       "led-pattern gives the times" : NULL;
}

/* @fwnode is @node's own, or that of one of its channels. */
static void pca95xx_examine(struct device *dev, const struct pca95xx_node *node,
			    struct fwnode_handle *fwnode)
{
	const char *channel = fwnode != node->fwnode ? "it belongs in the multi-led node" : NULL;
	const char *line = node->type == PCA95XX_NODE_GPIO ? "it is a line" : NULL;
	const char *no_led = node->type == PCA95XX_NODE_NONE ? "its type is none" : line;
	const char *start = channel ? "default-intensity" : "default-brightness";
	const char *not_own = channel ?: no_led;
	const char *trigger = node->trigger ?: "";
	const char *panic = strcmp(trigger, "panic") ? NULL : PCA95XX_NO_PANIC;
	const char *no_trigger = *trigger ? NULL : "there is no default trigger";
	const char *low = fwnode_property_present(fwnode, "active-low") ?
			  "it is active-low too" : NULL;
	const char *unable = "the chip cannot do that";
	const struct { const char *property, *cause; } rules[] = {
		{ "label", pca95xx_says(fwnode, "label", "") ? NULL : channel },
		{ "function", channel ?: line },
		{ "linux,default-trigger", not_own ?: panic },
		/* A pin without an LED is always kept and retained, so it may say so. */
		{ "default-state",
		  pca95xx_says(fwnode, "default-state", "keep") ? channel : not_own },
		{ "retain-state-shutdown", channel },
		{ "retain-state-suspended", channel },
		{ "active-high", no_led ?: low },
		{ "max-brightness", no_led },
		{ "default-brightness", not_own ?: pca95xx_why_no_level(fwnode, trigger) },
		{ "default-intensity", channel ? NULL : "it is not a color of a multi-led" },
		{ "led-pattern", not_own ?: no_trigger },
		{ "nxp,default-delay-on-ms", not_own ?: pca95xx_why_no_delay(fwnode, trigger) },
		{ "nxp,default-delay-off-ms", not_own ?: pca95xx_why_no_delay(fwnode, trigger) },
		{ "nxp,no-dimming", not_own },
		{ "panic-indicator", PCA95XX_NO_PANIC },
		{ "led-sources", unable },
		{ "led-max-microamp", unable },
		{ "flash-max-microamp", unable },
		{ "flash-max-timeout-us", unable },
	};
	u32 level;

	for (unsigned int i = 0; i < ARRAY_SIZE(rules); i++)
		pca95xx_ignore(dev, fwnode, rules[i].property, rules[i].cause);

	/* 255 stands for the highest level. */
	if ((channel || node->level) && !fwnode_property_read_u32(fwnode, start, &level) &&
	    level > node->max_level && level != PCA95XX_FULL)
		pca95xx_report(dev, "capping %s of %pfw at %u", start, fwnode, node->max_level);
}

void pca95xx_report_unused(const struct pca95xx_board *board, struct device *dev)
{
	const char *replaced = "its pin is part of a multi-led that begins at another";
	struct fwnode_handle *child;
	struct device_node *np;
	u32 pin;

	for (pin = 0; pin < PCA95XX_MAX_PINS; pin++) {
		const struct pca95xx_node *node = &board->node[pin];

		if (node->fwnode)
			pca95xx_examine(dev, node, node->fwnode);
		if (node->multicolor)
			fwnode_for_each_available_child_node(node->fwnode, child)
				pca95xx_examine(dev, node, child);
	}

	/* An overlay disables the LEDs that a multi-led replaces, and copies only the first. */
	for_each_child_of_node(dev_of_node(dev), np) {
		if (of_device_is_available(np) || of_property_read_u32(np, "reg", &pin) ||
		    pin >= PCA95XX_MAX_PINS || !(board->used & BIT(pin)) || board->node[pin].pins)
			continue;

		child = of_fwnode_handle(np);
		if (!pca95xx_says(child, "label", ""))
			pca95xx_ignore(dev, child, "label", replaced);
		pca95xx_ignore(dev, child, "linux,default-trigger", replaced);
	}
}
