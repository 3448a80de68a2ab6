// SPDX-License-Identifier: GPL-2.0-only
/*
 * Device links to the consumers of our lines, so that they go before the chip
 * and come back after it, in suspend as in unbind.
 *
 * fw_devlink makes such a link for a line in a device's own node, but not for
 * one in a child node, which is where gpio-keys and gpio-leds have theirs.
 */

#include <linux/of.h>
#include <linux/of_platform.h>
#include <linux/platform_device.h>

#include "pca95xx.h"

/* The device that has a child node for @pin, with a reference; or NULL. */
static struct device *pca95xx_find_consumer(struct device *dev, unsigned int pin)
{
	struct platform_device *pdev;
	struct device_node *np;
	u32 cells[2];

	if (!dev->of_node || !dev->of_node->phandle)
		return NULL;

	for_each_node_with_property(np, "gpios") {
		if (of_property_read_u32_array(np, "gpios", cells, ARRAY_SIZE(cells)) ||
		    cells[0] != dev->of_node->phandle || cells[1] != pin ||
		    !of_device_is_available(np) || of_find_property(np, "compatible", NULL))
			continue;

		pdev = of_find_device_by_node(np->parent);
		if (pdev) {
			of_node_put(np);
			return &pdev->dev;
		}
	}

	return NULL;
}

/* @pin is being requested, and gpiolib does not say by whom. */
int pca95xx_link_consumer(struct device *dev, unsigned int pin)
{
	struct device *consumer = pca95xx_find_consumer(dev, pin);
	int ret = 0;

	if (consumer && READ_ONCE(consumer->links.status) == DL_DEV_PROBING) {
		/* With a link from the start, the driver core would have had it wait. */
		if (READ_ONCE(dev->links.status) != DL_DEV_DRIVER_BOUND)
			ret = -EPROBE_DEFER;
		else if (!device_link_add(consumer, dev, 0))
			dev_warn(dev, "cannot link %s\n", dev_name(consumer));
	}
	put_device(consumer);

	return ret;
}

/*
 * The consumer of @pin was unbound because the chip was. A probe now is deferred
 * until the chip is back. DL_FLAG_AUTOPROBE_CONSUMER cannot be added to the
 * placeholder that fw_devlink leaves, and would undo a user's own unbind too.
 */
void pca95xx_defer_consumer(struct device *dev, unsigned int pin)
{
	struct device *consumer = pca95xx_find_consumer(dev, pin);

	if (consumer && device_attach(consumer) < 0)
		dev_dbg(dev, "%s will not come back\n", dev_name(consumer));
	put_device(consumer);
}
