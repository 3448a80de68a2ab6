// SPDX-License-Identifier: GPL-2.0-only
/* A board module, as x86 NAS boxes have: a PCA9532 at 0x60 with platform data, for tests. */

#include <linux/i2c.h>
#include <linux/leds-pca9532.h>
#include <linux/module.h>

static int bus;
module_param(bus, int, 0444);
MODULE_PARM_DESC(bus, "The number of the chip's adapter");

#define NAS_LED(_name, _state)	{ .name = _name, .type = PCA9532_TYPE_LED, .state = _state }

static struct pca9532_platform_data nas_data = {
	.leds = {
		NAS_LED("nas:power", PCA9532_ON),
		NAS_LED("nas:fault", PCA9532_OFF),
		{ .name = "nas:disk", .type = PCA9532_TYPE_LED, .default_trigger = "timer" },
		NAS_LED("nas:kept", PCA9532_KEEP),
		NAS_LED("nas:kept-blink", PCA9532_KEEP),
		NAS_LED("nas:dim", PCA9532_PWM0),
		NAS_LED("nas:slow", PCA9532_PWM1),
		{ .name = "nas:unused", .type = PCA9532_TYPE_NONE, .state = PCA9532_ON },
		{ .type = PCA9532_TYPE_GPIO },
		{ .name = "nas:buzzer", .type = PCA9532_TYPE_N2100_BEEP },
	},
	/* A quarter of full brightness, and a quarter of each second. */
	.psc = { 0, 151 },
	.pwm = { 64, 64 },
	.gpio_base = -1,
};

module_param_named(gpio_base, nas_data.gpio_base, int, 0444);
MODULE_PARM_DESC(gpio_base, "The number of the chip's first line");

static struct i2c_client *nas_client;

static int __init nas_init(void)
{
	struct i2c_board_info info = {
		I2C_BOARD_INFO("pca9532", 0x60),
		.platform_data = &nas_data,
	};
	struct i2c_adapter *adapter = i2c_get_adapter(bus);

	if (!adapter)
		return -ENODEV;

	nas_client = i2c_new_client_device(adapter, &info);
	i2c_put_adapter(adapter);

	return PTR_ERR_OR_ZERO(nas_client);
}
module_init(nas_init);

static void __exit nas_exit(void)
{
	i2c_unregister_device(nas_client);
}
module_exit(nas_exit);

MODULE_DESCRIPTION("A board with platform data for a PCA9532, for tests");
MODULE_LICENSE("GPL");
