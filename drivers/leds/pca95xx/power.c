// SPDX-License-Identifier: GPL-2.0-only
/*
 * Brings a chip to life: its supply and its RESET line.
 *
 * RESET is released and never pulsed: a pulse would wipe what firmware left, here
 * and on every chip that shares the line, and the planner can start from any
 * state. gpiolib lets a line be shared but does not count its users, and the
 * reset core counts them but asserts the line when it first takes it.
 */

#include <linux/delay.h>
#include <linux/gpio/consumer.h>
#include <linux/list.h>
#include <linux/of.h>
#include <linux/of_platform.h>
#include <linux/platform_device.h>
#include <linux/regulator/consumer.h>

#include "compat.h"
#include "pca95xx.h"

static LIST_HEAD(pca95xx_resets);
static DEFINE_MUTEX(pca95xx_resets_lock);

static bool pca95xx_reset_in_use(const struct gpio_desc *line)
{
	struct pca95xx *chip;

	list_for_each_entry(chip, &pca95xx_resets, reset_user)
		if (chip->reset == line)
			return true;

	return false;
}

static void pca95xx_reset_put(void *data)
{
	struct pca95xx *chip = data;

	guard(mutex)(&pca95xx_resets_lock);
	list_del(&chip->reset_user);
	if (!pca95xx_reset_in_use(chip->reset))
		gpiod_put(chip->reset);
}

static int pca95xx_reset_release(struct pca95xx *chip)
{
	struct gpio_desc *line;

	scoped_guard(mutex, &pca95xx_resets_lock) {
		line = gpiod_get_optional(chip->dev, "reset", GPIOD_OUT_LOW);
		if (PTR_ERR_OR_ZERO(line) == -EBUSY) {
			line = gpiod_get(chip->dev, "reset",
					 GPIOD_OUT_LOW | GPIOD_FLAGS_BIT_NONEXCLUSIVE);

			/* Another driver's line is not ours to give back. */
			if (!IS_ERR(line) && !pca95xx_reset_in_use(line))
				return 0;
		}
		if (IS_ERR_OR_NULL(line))
			return PTR_ERR_OR_ZERO(line);

		chip->reset = line;
		list_add(&chip->reset_user, &pca95xx_resets);
	}

	/* The chip answers after 400 ns. */
	fsleep(1);

	return devm_add_action_or_reset(chip->dev, pca95xx_reset_put, chip);
}

/*
 * The chip must be unbound before its regulator goes. fw_devlink drops its link
 * to one that an overlay brings after boot, as that has no driver for a moment.
 */
static void pca95xx_link_supply(struct device *dev)
{
	struct device_node *np = of_parse_phandle(dev->of_node, "vdd-supply", 0);
	struct platform_device *supply = np ? of_find_device_by_node(np) : NULL;

	if (supply && !device_link_add(dev, &supply->dev, 0))
		dev_warn(dev, "cannot link %pOF\n", np);
	platform_device_put(supply);
	of_node_put(np);
}

int pca95xx_power_up(struct pca95xx *chip)
{
	struct device *dev = chip->dev;
	int ret;

	ret = devm_regulator_get_enable_optional(dev, "vdd");
	if (ret && ret != -ENODEV)
		return dev_err_probe(dev, ret, "cannot enable vdd\n");
	if (!ret)
		pca95xx_link_supply(dev);

	ret = pca95xx_reset_release(chip);
	if (ret)
		return dev_err_probe(dev, ret, "cannot release RESET\n");

	return 0;
}

/*
 * Without power, retained LEDs would go dark and active-high loads come on. A
 * consumer cannot leave a regulator on and go, so if a pin has to sink after
 * unbind, vdd gets a consumer that stays until the next boot.
 */
void pca95xx_keep_power(void *data)
{
	struct pca95xx *chip = data;
	struct pca95xx_view view;
	struct regulator *vdd;
	int ret;

	pca95xx_engine_view(chip->engine, &view);
	if (!pca95xx_driven(chip->part, &view.shadow))
		return;

	vdd = regulator_get_optional(chip->dev, "vdd");
	ret = PTR_ERR_OR_ZERO(vdd) ?: regulator_enable(vdd);
	if (!ret) {
		/* The regulator core goes on naming its consumer's device. */
		get_device(chip->dev);
	} else if (ret != -ENODEV) {
		dev_err(chip->dev, "cannot keep vdd on, error %d\n", ret);
		regulator_put(vdd);
	}
}
