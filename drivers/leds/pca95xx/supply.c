// SPDX-License-Identifier: GPL-2.0-only
/*
 * Keeps vdd on after unbind while a pin has to sink. A chip without power lets
 * go of every pin: retained LEDs go dark, and active-high loads come on.
 *
 * Such a hold has to outlive the device and this module, yet end before the
 * regulator goes. So it is a group of device resources of the regulator's own
 * device, and none of them runs code of ours.
 */

#include <linux/property.h>
#include <linux/regulator/consumer.h>
#include <linux/sysfs.h>

#include "pca95xx.h"

/* An empty folder in that device, by which a later probe knows of the hold. */
#define PCA95XX_MARKER		"vdd-for-%s"
#define PCA95XX_MARKER_SIZE	40

struct pca95xx_marker {
	struct attribute_group folder;
	struct attribute *no_files;
	char name[PCA95XX_MARKER_SIZE];
};

/* The bound device that provides vdd, or NULL. Our own use of the regulator keeps it there. */
static struct device *pca95xx_supplier(struct device *dev)
{
	struct fwnode_handle *fwnode = fwnode_find_reference(dev_fwnode(dev), "vdd-supply", 0);

	for (; !IS_ERR_OR_NULL(fwnode); fwnode = fwnode_get_next_parent(fwnode)) {
		struct device *supplier = fwnode->dev;

		if (supplier && supplier->driver) {
			fwnode_handle_put(fwnode);
			return supplier;
		}
	}

	return NULL;
}

/* The group's id: the same for a new device at the same place. */
static void *pca95xx_hold_id(struct device *dev)
{
	struct i2c_client *client = to_i2c_client(dev);

	return (void *)((unsigned long)client->adapter->nr << 16 | client->addr);
}

static int pca95xx_hold(struct device *dev, struct device *supplier)
{
	struct pca95xx_marker *marker = devm_kzalloc(supplier, sizeof(*marker), GFP_KERNEL);
	int ret;

	if (!marker)
		return -ENOMEM;

	snprintf(marker->name, sizeof(marker->name), PCA95XX_MARKER, dev_name(dev));
	marker->folder.name = marker->name;
	marker->folder.attrs = &marker->no_files;

	ret = regulator_register_supply_alias(supplier, marker->name, dev, "vdd");
	if (ret)
		return ret;

	ret = devm_regulator_get_enable_optional(supplier, marker->name);
	regulator_unregister_supply_alias(supplier, marker->name);

	return ret ?: devm_device_add_group(supplier, &marker->folder);
}

static void pca95xx_supply_leave(void *data)
{
	struct pca95xx *chip = data;
	struct device *dev = chip->dev, *supplier = pca95xx_supplier(dev);
	struct pca95xx_view view;
	int ret = -ENOMEM;

	pca95xx_engine_view(chip->engine, &view);
	if (!supplier || pca95xx_source_pins(chip->part, &view.shadow, PCA95XX_SRC_OFF) ==
			 pca95xx_all_pins(chip->part))
		return;

	if (devres_open_group(supplier, pca95xx_hold_id(dev), GFP_KERNEL)) {
		ret = pca95xx_hold(dev, supplier);
		devres_close_group(supplier, pca95xx_hold_id(dev));
		if (ret)
			devres_release_group(supplier, pca95xx_hold_id(dev));
	}
	if (ret)
		dev_err(dev, "cannot keep vdd on, error %d\n", ret);
}

/* Take over from an earlier hold. Call this with vdd enabled, and before any pin has a user. */
int pca95xx_supply_take_over(struct pca95xx *chip)
{
	struct device *dev = chip->dev, *supplier = pca95xx_supplier(dev);
	char name[PCA95XX_MARKER_SIZE];
	struct kernfs_node *marker;
	int ret;

	if (!IS_ENABLED(CONFIG_REGULATOR) || !IS_ENABLED(CONFIG_SYSFS) || !supplier)
		return 0;

	ret = devm_add_action(dev, pca95xx_supply_leave, chip);
	if (ret)
		return ret;

	snprintf(name, sizeof(name), PCA95XX_MARKER, dev_name(dev));
	marker = sysfs_get_dirent(supplier->kobj.sd, name);
	sysfs_put(marker);
	if (marker)
		devres_release_group(supplier, pca95xx_hold_id(dev));

	return 0;
}
