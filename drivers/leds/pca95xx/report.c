// SPDX-License-Identifier: GPL-2.0-only
/* Names what is refused, overridden or without effect in a chip's configuration. */

#include <linux/of.h>
#include <linux/property.h>
#include <linux/string.h>

#include "pca95xx.h"

/* What may be true of a node. Of those that spoil a property, the first is reported. */
enum pca95xx_cause {
	REPLACED,
	CHANNEL,
	LINE,
	NO_TYPE,
	NO_CHANNEL,
	ACTIVE_LOW,
	NOT_ON,
	DEFAULT_ON,
	NO_TRIGGER,
	NO_TIMER,
	PATTERN,
	PANIC,
	NO_PANIC,
	ENABLED,
};

static const char * const pca95xx_causes[] = {
	[REPLACED] = "its pin is part of a multi-led that begins at another",
	[CHANNEL] = "it belongs in the multi-led node",
	[LINE] = "it is a line",
	[NO_TYPE] = "its type is none",
	[NO_CHANNEL] = "it is not a color of a multi-led",
	[ACTIVE_LOW] = "it is active-low too",
	[NOT_ON] = "default-state is not \"on\"",
	[DEFAULT_ON] = "the default-on trigger takes the highest level",
	[NO_TRIGGER] = "there is no default trigger",
	[NO_TIMER] = "the default trigger is not \"timer\"",
	[PATTERN] = "led-pattern gives the times",
	[PANIC] = PCA95XX_NO_PANIC,
	[NO_PANIC] = PCA95XX_NO_PANIC,
	[ENABLED] = "the chip cannot do that",
};

#define NO_LED		(BIT(LINE) | BIT(NO_TYPE))
#define NO_WHOLE_LED	(BIT(CHANNEL) | NO_LED)

/* A pin without an LED is always kept and retained, so it may say so. */
static const struct pca95xx_rule {
	const char *property;
	unsigned int causes;
	const char *harmless_value;
} pca95xx_rules[] = {
	{ "label", BIT(REPLACED) | BIT(CHANNEL), "" },
	{ "function", BIT(CHANNEL) | BIT(LINE) },
	{ "linux,default-trigger", BIT(REPLACED) | NO_WHOLE_LED | BIT(PANIC) },
	{ "default-state", BIT(CHANNEL) },
	{ "default-state", NO_LED, "keep" },
	{ "retain-state-shutdown", BIT(CHANNEL) },
	{ "retain-state-suspended", BIT(CHANNEL) },
	{ "active-high", NO_LED | BIT(ACTIVE_LOW) },
	{ "max-brightness", NO_LED },
	{ "default-brightness", NO_WHOLE_LED | BIT(NOT_ON) | BIT(DEFAULT_ON) },
	{ "default-intensity", BIT(NO_CHANNEL) },
	{ "led-pattern", NO_WHOLE_LED | BIT(NO_TRIGGER) },
	{ "nxp,default-delay-on-ms", NO_WHOLE_LED | BIT(NO_TIMER) | BIT(PATTERN) },
	{ "nxp,default-delay-off-ms", NO_WHOLE_LED | BIT(NO_TIMER) | BIT(PATTERN) },
	{ "nxp,no-dimming", NO_WHOLE_LED },
	{ "panic-indicator", BIT(NO_PANIC) },
	{ "led-sources", BIT(ENABLED) },
	{ "led-max-microamp", BIT(ENABLED) },
	{ "flash-max-microamp", BIT(ENABLED) },
	{ "flash-max-timeout-us", BIT(ENABLED) },
};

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

	return value && !fwnode_property_read_string(fwnode, property, &text) &&
	       !strcmp(text, value);
}

static void pca95xx_apply_rules(struct device *dev, struct fwnode_handle *fwnode,
				unsigned int causes)
{
	for (unsigned int i = 0; i < ARRAY_SIZE(pca95xx_rules); i++) {
		const struct pca95xx_rule *rule = &pca95xx_rules[i];

		if (causes & rule->causes && fwnode_property_present(fwnode, rule->property) &&
		    !pca95xx_says(fwnode, rule->property, rule->harmless_value))
			pca95xx_report(dev, "ignoring %s of %pfw: %s", rule->property, fwnode,
				       pca95xx_causes[__ffs(causes & rule->causes)]);
	}
}

/* @fwnode is @node's own, or that of one of its channels. */
static void pca95xx_examine(struct device *dev, const struct pca95xx_node *node,
			    struct fwnode_handle *fwnode)
{
	bool channel = fwnode != node->fwnode;
	const char *start = channel ? "default-intensity" : "default-brightness";
	const char *trigger = node->trigger ?: "";
	u32 level;

	pca95xx_apply_rules(dev, fwnode, BIT(ENABLED) | BIT(NO_PANIC) |
			    BIT(channel ? CHANNEL : NO_CHANNEL) |
			    (node->type == PCA95XX_NODE_GPIO) << LINE |
			    (node->type == PCA95XX_NODE_NONE) << NO_TYPE |
			    fwnode_property_present(fwnode, "active-low") << ACTIVE_LOW |
			    !pca95xx_says(fwnode, "default-state", "on") << NOT_ON |
			    !strcmp(trigger, "default-on") << DEFAULT_ON |
			    !strcmp(trigger, "panic") << PANIC |
			    !*trigger << NO_TRIGGER |
			    !!strcmp(trigger, "timer") << NO_TIMER |
			    fwnode_property_present(fwnode, "led-pattern") << PATTERN);

	/* 255 stands for the highest level. */
	if ((channel || node->level) && !fwnode_property_read_u32(fwnode, start, &level) &&
	    level > node->max_level && level != PCA95XX_FULL)
		pca95xx_report(dev, "capping %s of %pfw at %u", start, fwnode, node->max_level);
}

void pca95xx_report_unused(const struct pca95xx_board *board, struct device *dev)
{
	unsigned long later_channels = 0;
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
		later_channels |= node->pins & ~BIT(pin);
	}

	/* An overlay disables the LEDs that a multi-led replaces, and copies only the first. */
	for_each_child_of_node(dev_of_node(dev), np)
		if (!of_device_is_available(np) && !of_property_read_u32(np, "reg", &pin) &&
		    pin < PCA95XX_MAX_PINS && later_channels & BIT(pin))
			pca95xx_apply_rules(dev, of_fwnode_handle(np), BIT(REPLACED));
}
