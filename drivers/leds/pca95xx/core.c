// SPDX-License-Identifier: GPL-2.0-only
/* NXP PCA955x LED blinkers and PCA953x LED dimmers: probe, removal and power management. */

#include <linux/debugfs.h>
#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/pm.h>

#include "compat.h"
#include "pca95xx.h"

/* Bus switches live here, and take any byte for their channel mask. */
#define PCA95XX_FIRST_SWITCH_ADDR	0x70
#define PCA95XX_LAST_SWITCH_ADDR	0x77

static bool legacy_names;
module_param(legacy_names, bool, 0444);
MODULE_PARM_DESC(legacy_names, "Register as leds-pca955x and leds-pca953x, as the in-tree drivers do");

/* The blinkers', and the dimmers'. */
static const char * const pca95xx_legacy_names[] = { "leds-pca955x", "leds-pca953x" };

static struct dentry *pca95xx_debugfs_dir;

static int pca95xx_register(struct pca95xx *chip)
{
	struct pca95xx_board *board = devm_kzalloc(chip->dev, sizeof(*board), GFP_KERNEL);
	int ret;

	if (!board)
		return -ENOMEM;

	board->chip = chip;
	ret = pca95xx_read_board(board) ?: pca95xx_leds_register(chip, board);
	if (!ret && IS_ENABLED(CONFIG_GPIOLIB))
		ret = pca95xx_gpio_register(chip, board);
	devm_kfree(chip->dev, board);

	return ret;
}

static const struct i2c_device_id pca95xx_i2c_ids[] = {
	{ .name = "pca9530", .driver_data = (kernel_ulong_t)&pca95xx_parts[PCA9530] },
	{ .name = "pca9531", .driver_data = (kernel_ulong_t)&pca95xx_parts[PCA9531] },
	{ .name = "pca9532", .driver_data = (kernel_ulong_t)&pca95xx_parts[PCA9532] },
	{ .name = "pca9533", .driver_data = (kernel_ulong_t)&pca95xx_parts[PCA9533] },
	{ .name = "pca9550", .driver_data = (kernel_ulong_t)&pca95xx_parts[PCA9550] },
	{ .name = "pca9551", .driver_data = (kernel_ulong_t)&pca95xx_parts[PCA9551] },
	{ .name = "pca9552", .driver_data = (kernel_ulong_t)&pca95xx_parts[PCA9552] },
	{ .name = "pca9553", .driver_data = (kernel_ulong_t)&pca95xx_parts[PCA9553] },
	{ .name = "ibm-pca9552", .driver_data = (kernel_ulong_t)&pca95xx_parts[IBM_PCA9552] },
	{ }
};
MODULE_DEVICE_TABLE(i2c, pca95xx_i2c_ids);

static const struct of_device_id pca95xx_of_ids[] = {
	{ .compatible = "nxp,pca9530", .data = &pca95xx_parts[PCA9530] },
	{ .compatible = "nxp,pca9531", .data = &pca95xx_parts[PCA9531] },
	{ .compatible = "nxp,pca9532", .data = &pca95xx_parts[PCA9532] },
	{ .compatible = "nxp,pca9533", .data = &pca95xx_parts[PCA9533] },
	{ .compatible = "nxp,pca9550", .data = &pca95xx_parts[PCA9550] },
	{ .compatible = "nxp,pca9551", .data = &pca95xx_parts[PCA9551] },
	{ .compatible = "nxp,pca9552", .data = &pca95xx_parts[PCA9552] },
	{ .compatible = "nxp,pca9553", .data = &pca95xx_parts[PCA9553] },
	{ .compatible = "ibm,pca9552", .data = &pca95xx_parts[IBM_PCA9552] },
	{ }
};
MODULE_DEVICE_TABLE(of, pca95xx_of_ids);

static int pca95xx_probe(struct i2c_client *client)
{
	const struct i2c_device_id *id = i2c_match_id(pca95xx_i2c_ids, client);
	const struct pca95xx_part *part = device_get_match_data(&client->dev);
	struct device *dev = &client->dev;
	struct pca95xx *chip;
	int ret;

	if (!part && id)
		part = (const struct pca95xx_part *)id->driver_data;
	if (!part || (legacy_names && dev->driver->name != pca95xx_legacy_names[part->dimmer]))
		return -ENODEV;

	if (!dev_fwnode(dev) && client->addr >= PCA95XX_FIRST_SWITCH_ADDR &&
	    client->addr <= PCA95XX_LAST_SWITCH_ADDR)
		return dev_err_probe(dev, -ENODEV,
				     "a %s is at 0x%02x to 0x%02x, and this may be a bus switch\n",
				     part->name, part->first_addr, part->last_addr);

	chip = devm_kzalloc(dev, sizeof(*chip), GFP_KERNEL);
	if (!chip)
		return -ENOMEM;

	chip->dev = dev;
	chip->part = part;
	i2c_set_clientdata(client, chip);
	chip->base_ns = pca95xx_read_base_ns(dev, part);

	ret = pca95xx_power_up(chip);
	if (ret)
		return ret;

	/* Only a warning, because there are address translators. */
	if (client->addr < part->first_addr || client->addr > part->last_addr)
		dev_warn(dev, "unusual address: a %s is at 0x%02x to 0x%02x\n", part->name,
			 part->first_addr, part->last_addr);

	chip->engine = devm_pca95xx_engine_create(client, part, chip->base_ns);
	if (IS_ERR(chip->engine))
		return PTR_ERR(chip->engine);

	ret = devm_add_action_or_reset(dev, pca95xx_keep_power, chip) ?:
	      pca95xx_register(chip) ?: devm_device_add_group(dev, &pca95xx_chip_group);
	if (ret)
		return ret;

	/* Nothing can fail from here on, so a failed probe has changed no LED. */
	pca95xx_engine_start(chip->engine, false);
	pca95xx_debugfs_create(chip, pca95xx_debugfs_dir);

	return 0;
}

static void pca95xx_shutdown(struct i2c_client *client)
{
	struct pca95xx *chip = i2c_get_clientdata(client);

	pca95xx_engine_stop(chip->engine, chip->retain_shutdown,
			    chip->retain_shutdown & chip->kept);
}

/* The LEDs are unregistered after this, so their triggers' parting 0 reaches no pin. */
static void pca95xx_remove(struct i2c_client *client)
{
	struct pca95xx *chip = i2c_get_clientdata(client);

	debugfs_remove(chip->state_file);
	debugfs_remove(chip->samples_file);
	pca95xx_shutdown(client);
}

/* LED_CORE_SUSPENDRESUME would restore a blinking LED as a steady one. */
static int pca95xx_suspend(struct device *dev)
{
	struct pca95xx *chip = dev_get_drvdata(dev);

	pca95xx_engine_stop(chip->engine, chip->retain_suspended, 0);

	return 0;
}

static int pca95xx_resume(struct device *dev)
{
	struct pca95xx *chip = dev_get_drvdata(dev);

	pca95xx_engine_start(chip->engine, true);

	return 0;
}

static DEFINE_SIMPLE_DEV_PM_OPS(pca95xx_pm_ops, pca95xx_suspend, pca95xx_resume);

#define PCA95XX_DRIVER_NAME	"leds-pca95xx"

/* The second is for legacy_names. Both match every part, and probe sorts the families. */
static struct i2c_driver pca95xx_drivers[] = {
	[0 ... 1] = {
		.driver = {
			.name = PCA95XX_DRIVER_NAME,
			.of_match_table = pca95xx_of_ids,
			.pm = pm_sleep_ptr(&pca95xx_pm_ops),
		},
		.PCA95XX_PROBE = pca95xx_probe,
		.remove = pca95xx_remove,
		.shutdown = pca95xx_shutdown,
		.id_table = pca95xx_i2c_ids,
	},
};

static void pca95xx_unregister(unsigned int drivers)
{
	while (drivers--)
		i2c_del_driver(&pca95xx_drivers[drivers]);
	debugfs_remove(pca95xx_debugfs_dir);
}

static int __init pca95xx_init(void)
{
	pca95xx_debugfs_dir = debugfs_create_dir(PCA95XX_DRIVER_NAME, NULL);

	for (unsigned int i = 0; i < 1 + legacy_names; i++) {
		int ret;

		if (legacy_names)
			pca95xx_drivers[i].driver.name = pca95xx_legacy_names[i];

		ret = i2c_add_driver(&pca95xx_drivers[i]);
		if (ret) {
			pca95xx_unregister(i);
			return ret;
		}
	}

	return 0;
}
module_init(pca95xx_init);

static void __exit pca95xx_exit(void)
{
	pca95xx_unregister(1 + legacy_names);
}
module_exit(pca95xx_exit);

MODULE_AUTHOR("The leds-pca95xx project");
MODULE_DESCRIPTION("NXP PCA955x LED blinker and PCA953x LED dimmer driver");
MODULE_LICENSE("GPL");
