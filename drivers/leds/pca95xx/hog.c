// SPDX-License-Identifier: GPL-2.0-only
/*
 * A device tree's hogs, of which a bad one must cost nothing but itself.
 *
 * gpiolib applies such a hog in part, or gives up the whole gpiochip, and a
 * driver cannot tell which hog a request is for. So if one is bad, gpiolib gets
 * to see none, and the good ones are requested from here.
 */

#include <linux/gpio/consumer.h>
#include <linux/gpio/driver.h>
#include <linux/gpio/machine.h>
#include <linux/of.h>

#include "pca95xx.h"

/* The flags of dt-bindings/gpio/gpio.h, whose names clash with gpiolib's. */
#define PCA95XX_OF_ACTIVE_LOW	BIT(0)
#define PCA95XX_OF_SINGLE_ENDED	BIT(1)
#define PCA95XX_OF_OPEN_DRAIN	BIT(2)
#define PCA95XX_OF_PULLS	GENMASK(6, 4)

static bool pca95xx_is_reserved(struct device_node *np, u32 pin)
{
	static const char name[] = "gpio-reserved-ranges";
	u32 first, count;

	for (u32 i = 0; !of_property_read_u32_index(np, name, i, &first) &&
	     !of_property_read_u32_index(np, name, i + 1, &count); i += 2)
		if (pin - first < count)
			return true;

	return false;
}

static void pca95xx_hog_free(void *desc)
{
	gpiochip_free_own_desc(desc);
}

/* @cells are the line's pin and flags. */
static void pca95xx_hog_request(struct gpio_chip *gc, struct device_node *np, const u32 *cells,
				enum gpiod_flags state)
{
	unsigned long flags = cells[1] & PCA95XX_OF_ACTIVE_LOW ? GPIO_ACTIVE_LOW : 0;
	const char *name = np->name;
	struct gpio_desc *desc;
	int ret;

	if (cells[1] & PCA95XX_OF_SINGLE_ENDED)
		flags |= cells[1] & PCA95XX_OF_OPEN_DRAIN ? GPIO_OPEN_DRAIN : GPIO_OPEN_SOURCE;
	of_property_read_string(np, "line-name", &name);

	desc = gpiochip_request_own_desc(gc, cells[0], name, flags, state);
	ret = PTR_ERR_OR_ZERO(desc) ?: devm_add_action_or_reset(gc->parent, pca95xx_hog_free, desc);
	if (ret)
		pca95xx_report(gc->parent, "skipping hogged line %u: error %d", cells[0], ret);
}

/* Return what is wrong with a hog. Or add its lines to @hogged, and with a @gc request them. */
static const char *pca95xx_hog(struct pca95xx *chip, struct device_node *np, unsigned long *hogged,
			       struct gpio_chip *gc)
{
	u32 cells[2 * PCA95XX_MAX_PINS];
	unsigned long pins = *hogged;
	enum gpiod_flags state;
	int count;

	if (device_property_read_u32(chip->dev, "#gpio-cells", cells) || cells[0] != 2)
		return "the chip lacks #gpio-cells = <2>";

	count = of_property_read_variable_u32_array(np, "gpios", cells, 1, ARRAY_SIZE(cells));
	if (count < 0 || of_property_count_u8_elems(np, "gpios") % (2 * sizeof(u32)))
		return "gpios is not a list of up to 16 pins, each with flags";

	if (of_property_read_bool(np, "input"))
		state = GPIOD_IN;
	else if (of_property_read_bool(np, "output-low"))
		state = GPIOD_OUT_LOW;
	else if (of_property_read_bool(np, "output-high"))
		state = GPIOD_OUT_HIGH;
	else
		return "it has none of input, output-low and output-high";

	for (int i = 0; i < count; i += 2) {
		u32 pin = cells[i];

		if (pin >= chip->part->pins)
			return "it hogs a line beyond the last pin";
		if (chip->led_pins & BIT(pin))
			return "it hogs an LED's pin";
		if (pca95xx_is_reserved(dev_of_node(chip->dev), pin))
			return "it hogs a reserved line";
		if (__test_and_set_bit(pin, &pins))
			return "it hogs a line that is already hogged";
		if (hweight32(cells[i + 1] & PCA95XX_OF_PULLS) > 1)
			return "its flags ask for more than one bias";
	}

	*hogged = pins;
	for (int i = 0; gc && i < count; i += 2)
		pca95xx_hog_request(gc, np, &cells[i], state);

	return NULL;
}

/*
 * Name the bad hogs, which on a chip with no @lines are all, and return whether there
 * is none. Or, with a @gc, request the good ones.
 */
bool pca95xx_walk_hogs(struct pca95xx *chip, bool lines, struct gpio_chip *gc)
{
	unsigned long hogged = 0;
	struct device_node *np;
	bool good = true;

	for_each_available_child_of_node(dev_of_node(chip->dev), np) {
		const char *fault;

		if (!of_property_read_bool(np, "gpio-hog"))
			continue;

		fault = lines ? pca95xx_hog(chip, np, &hogged, gc) :
				"the chip is no gpio-controller";
		if (fault && !gc)
			pca95xx_report(chip->dev, "skipping %pOF: %s", np, fault);
		good &= !fault;
	}

	return good;
}

static int pca95xx_hog_xlate(struct gpio_chip *gc, const struct of_phandle_args *spec, u32 *flags)
{
	if (spec->args_count != gc->of_gpio_n_cells || spec->args[0] >= gc->ngpio)
		return -EINVAL;
	if (flags)
		*flags = spec->args[1];

	return spec->args[0];
}

/* Add a gpiochip as devm_gpiochip_add_data() does, but with the good hogs alone. */
int pca95xx_add_with_hogs(struct pca95xx *chip, struct gpio_chip *gc, void *data)
{
	struct device_node *np;
	int ret;

	if (pca95xx_walk_hogs(chip, true, NULL))
		return devm_gpiochip_add_data(chip->dev, gc, data);

	/* By 7.3, gpiolib passes over a hog that is marked as done. */
	for_each_available_child_of_node(dev_of_node(chip->dev), np)
		if (of_property_read_bool(np, "gpio-hog"))
			of_node_set_flag(np, OF_POPULATED);

	/* Before, over one that it cannot translate. A consumer that comes now is deferred. */
	gc->of_xlate = pca95xx_hog_xlate;
	gc->of_gpio_n_cells = MAX_PHANDLE_ARGS;
	ret = devm_gpiochip_add_data(chip->dev, gc, data);
	if (!ret)
		pca95xx_walk_hogs(chip, true, gc);
	gc->of_gpio_n_cells = 2;

	return ret;
}
