// SPDX-License-Identifier: GPL-2.0-only
/*
 * The other buses of a user's board. They share the lock, the chips and the
 * files of one struct sim_bus.
 *
 * Each node that is compatible with "pca95xx-sim-bus" becomes an adapter. The
 * kernel's own driver runs the PCA954x muxes, whose channels are rows of the
 * simulator's property "channels": see struct sim_channel.
 */

#include <linux/of.h>

#include "sim.h"

static void sim_wiring_del_adapter(void *data)
{
	struct i2c_adapter *adapter = data;
	struct device_node *node = adapter->dev.of_node;

	i2c_del_adapter(adapter);
	of_node_put(node);
}

static int sim_wiring_add_adapter(struct sim_bus *bus, struct device *dev, struct device_node *node)
{
	struct i2c_adapter *adapter = devm_kzalloc(dev, sizeof(*adapter), GFP_KERNEL);
	int ret;

	if (!adapter)
		return -ENOMEM;

	ret = sim_adapter_add(bus, adapter, dev, node);
	if (ret)
		return ret;
	of_node_get(node);

	return devm_add_action_or_reset(dev, sim_wiring_del_adapter, adapter);
}

/* Before there is an adapter, on which a mux's driver might look for its mux. */
int sim_wiring_read(struct sim_bus *bus, struct device *dev)
{
	int cells = of_property_count_u32_elems(dev->of_node, "channels");

	if (cells <= 0)
		return 0;

	bus->channels = devm_kcalloc(dev, cells, sizeof(u32), GFP_KERNEL);
	if (!bus->channels)
		return -ENOMEM;
	bus->channel_count = cells * sizeof(u32) / sizeof(*bus->channels);

	return of_property_read_u32_array(dev->of_node, "channels", (u32 *)bus->channels, cells);
}

int sim_wiring_add(struct sim_bus *bus, struct device *dev)
{
	struct device_node *node;
	int ret;

	for_each_compatible_node(node, NULL, "pca95xx-sim-bus") {
		ret = sim_wiring_add_adapter(bus, dev, node);
		if (ret) {
			of_node_put(node);
			return ret;
		}
	}

	return 0;
}
