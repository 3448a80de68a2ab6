// SPDX-License-Identifier: GPL-2.0-only
/*
 * A simulated bus as a device tree node, with its controls under
 * /sys/kernel/debug/NODE-NAME/.
 *
 * Its child "i2c" is the adapter, and the node itself may be a GPIO controller.
 * Line 0 is RESET and line 1 switches the supply, for all chips on the bus;
 * both are pulled up. The file "low" has a bit for each line that is low, and
 * can be written as firmware would.
 * With "cold_suspend" set, the chips lose their power during suspend. The
 * buttons in "pressed_at_resume" are down while the devices resume.
 */

#include <linux/debugfs.h>
#include <linux/gpio/driver.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/platform_device.h>

#include "compat.h"
#include "sim.h"

struct sim_board {
	struct sim_bus bus;
	struct gpio_chip gpio;
	struct dentry *dir;
	unsigned long low;
	bool cold_suspend;
	u16 pressed_at_resume;
};

static void sim_board_drive(struct sim_board *board, unsigned long lines, unsigned long low)
{
	struct sim_slot *slot;

	mutex_lock(&board->bus.lock);
	board->low = (board->low & ~lines) | low;
	board->bus.held = board->low;
	list_for_each_entry(slot, &board->bus.slots, node)
		if (board->bus.held)
			sim_slot_reset(slot);
	mutex_unlock(&board->bus.lock);
}

static int sim_low_get(void *board, u64 *low)
{
	*low = ((struct sim_board *)board)->low;

	return 0;
}

static int sim_low_set(void *board, u64 low)
{
	sim_board_drive(board, ~0UL, low);

	return 0;
}
DEFINE_DEBUGFS_ATTRIBUTE(sim_low_fops, sim_low_get, sim_low_set, "%llu\n");

static int sim_gpio_output(struct gpio_chip *chip, unsigned int line, int value)
{
	sim_board_drive(gpiochip_get_data(chip), BIT(line), value ? 0 : BIT(line));

	return 0;
}

static PCA95XX_SET_RESULT sim_gpio_set(struct gpio_chip *chip, unsigned int line, int value)
{
	return (PCA95XX_SET_RESULT)sim_gpio_output(chip, line, value);
}

static int sim_gpio_get_direction(struct gpio_chip *chip, unsigned int line)
{
	return GPIO_LINE_DIRECTION_OUT;
}

static int sim_gpio_get(struct gpio_chip *chip, unsigned int line)
{
	struct sim_board *board = gpiochip_get_data(chip);

	return !test_bit(line, &board->low);
}

static void sim_board_remove(void *data)
{
	struct sim_board *board = data;

	debugfs_remove(board->dir);
	sim_bus_del(&board->bus);
}

static int sim_board_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	struct sim_board *board;
	int ret;

	board = devm_kzalloc(dev, sizeof(*board), GFP_KERNEL);
	if (!board)
		return -ENOMEM;
	platform_set_drvdata(pdev, board);

	ret = sim_wiring_read(&board->bus, dev) ?: sim_bus_add(&board->bus, dev);
	if (ret)
		return ret;

	board->dir = debugfs_create_dir(dev_name(dev), NULL);
	sim_files_create(&board->bus, board->dir);
	debugfs_create_file_unsafe("low", 0644, board->dir, board, &sim_low_fops);
	debugfs_create_bool("cold_suspend", 0644, board->dir, &board->cold_suspend);
	debugfs_create_x16("pressed_at_resume", 0644, board->dir, &board->pressed_at_resume);
	debugfs_create_u32("number", 0444, board->dir, (u32 *)&board->bus.adapter.nr);

	ret = devm_add_action_or_reset(dev, sim_board_remove, board) ?:
	      sim_wiring_add(&board->bus, dev);
	if (ret || !of_property_read_bool(dev->of_node, "gpio-controller"))
		return ret;

	board->gpio = (struct gpio_chip){
		.label = dev_name(dev), .parent = dev, .owner = THIS_MODULE,
		.base = -1, .ngpio = 2, .can_sleep = true,
		.get_direction = sim_gpio_get_direction, .direction_output = sim_gpio_output,
		.get = sim_gpio_get, .set = sim_gpio_set,
	};

	return devm_gpiochip_add_data(dev, &board->gpio, board);
}

/* The chips' drivers have shut down by now, and only the console is left. A reboot reads it. */
static void sim_board_shutdown(struct platform_device *pdev)
{
	struct sim_board *board = platform_get_drvdata(pdev);
	struct sim_slot *slot;
	char text[256];

	list_for_each_entry(slot, &board->bus.slots, node) {
		const struct sim_model *model = slot->chip.model;

		sim_print_shapes(text, sizeof(text), model, slot->shown, model->pins);
		dev_emerg(&pdev->dev, "%s at shutdown, %u changes: %s\n", slot->name,
			  slot->changes, text);
		dev_emerg(&pdev->dev, "chip keeps %s %d %u %*ph\n", slot->name, !slot->unplugged,
			  slot->chip.pulled_low, model->regs - model->psc0,
			  slot->chip.reg + model->psc0);
	}
}

static int sim_board_suspend(struct device *dev)
{
	struct sim_board *board = dev_get_drvdata(dev);
	struct sim_slot *slot;

	i2c_mark_adapter_suspended(&board->bus.adapter);

	mutex_lock(&board->bus.lock);
	list_for_each_entry(slot, &board->bus.slots, node) {
		memcpy(slot->asleep, slot->shown, sizeof(slot->asleep));
		if (board->cold_suspend)
			sim_slot_reset(slot);
	}
	mutex_unlock(&board->bus.lock);

	return 0;
}

static void sim_board_toggle_buttons(struct device *dev)
{
	struct sim_board *board = dev_get_drvdata(dev);
	struct sim_slot *slot;

	mutex_lock(&board->bus.lock);
	list_for_each_entry(slot, &board->bus.slots, node)
		slot->chip.pulled_low ^= board->pressed_at_resume;
	mutex_unlock(&board->bus.lock);
}

static int sim_board_resume(struct device *dev)
{
	struct sim_board *board = dev_get_drvdata(dev);

	sim_board_toggle_buttons(dev);
	i2c_mark_adapter_resumed(&board->bus.adapter);

	return 0;
}

static const struct dev_pm_ops sim_board_pm_ops = {
	SYSTEM_SLEEP_PM_OPS(sim_board_suspend, sim_board_resume)
	.complete = sim_board_toggle_buttons,
};

static const struct of_device_id sim_board_ids[] = {
	{ .compatible = "pca95xx-sim" },
	{ }
};

static struct platform_driver sim_board_driver = {
	.driver = {
		.name = "pca95xx-sim",
		.of_match_table = sim_board_ids,
		.pm = pm_sleep_ptr(&sim_board_pm_ops),
	},
	.probe = sim_board_probe,
	.shutdown = sim_board_shutdown,
};
module_platform_driver(sim_board_driver);
