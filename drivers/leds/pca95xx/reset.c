// SPDX-License-Identifier: GPL-2.0-only
/*
 * The RESET line.
 *
 * It is released and never pulsed: a pulse would wipe what firmware left, here
 * and on every chip that shares the line, and the planner can start from any
 * state. gpiolib lets a line be shared but does not count its users, and the
 * reset core counts them but asserts the line when it first takes it.
 */

#include <linux/delay.h>
#include <linux/gpio/consumer.h>
#include <linux/list.h>

#include "pca95xx.h"

/* One chip's hold on a line. */
struct pca95xx_reset {
	struct list_head node;
	struct gpio_desc *line;
};

static LIST_HEAD(pca95xx_resets);
static DEFINE_MUTEX(pca95xx_resets_lock);

static bool pca95xx_reset_held(const struct gpio_desc *line)
{
	struct pca95xx_reset *reset;

	list_for_each_entry(reset, &pca95xx_resets, node)
		if (reset->line == line)
			return true;

	return false;
}

static void pca95xx_reset_put(void *data)
{
	struct pca95xx_reset *reset = data;

	mutex_lock(&pca95xx_resets_lock);
	list_del(&reset->node);
	if (!pca95xx_reset_held(reset->line))
		gpiod_put(reset->line);
	mutex_unlock(&pca95xx_resets_lock);
}

/* Returns NULL if there is no line, or if it is another driver's to give back. */
static struct gpio_desc *pca95xx_reset_get(struct device *dev)
{
	struct gpio_desc *line = gpiod_get_optional(dev, "reset", GPIOD_OUT_LOW);

	if (PTR_ERR_OR_ZERO(line) != -EBUSY)
		return line;

	line = gpiod_get_optional(dev, "reset", GPIOD_OUT_LOW | GPIOD_FLAGS_BIT_NONEXCLUSIVE);

	return IS_ERR(line) || pca95xx_reset_held(line) ? line : NULL;
}

int pca95xx_reset_release(struct device *dev)
{
	struct pca95xx_reset *reset;

	reset = devm_kzalloc(dev, sizeof(*reset), GFP_KERNEL);
	if (!reset)
		return -ENOMEM;

	mutex_lock(&pca95xx_resets_lock);
	reset->line = pca95xx_reset_get(dev);
	if (!IS_ERR_OR_NULL(reset->line))
		list_add(&reset->node, &pca95xx_resets);
	mutex_unlock(&pca95xx_resets_lock);

	if (IS_ERR_OR_NULL(reset->line))
		return PTR_ERR_OR_ZERO(reset->line);

	/* The chip answers after 400 ns. */
	fsleep(1);

	return devm_add_action_or_reset(dev, pca95xx_reset_put, reset);
}
