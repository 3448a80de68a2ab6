// SPDX-License-Identifier: GPL-2.0-only
/*
 * For the benchmark: a sensor's driver that shares the bus and times its reads,
 * and the trigger "card", which flashes as an SD card's does during a copy.
 */

#include <linux/delay.h>
#include <linux/hrtimer.h>
#include <linux/i2c.h>
#include <linux/leds.h>
#include <linux/module.h>

#define SENSOR_ADDR	0x30
#define SENSOR_GAP_US	7000
#define CARD_LIT_US	300
#define CARD_DARK_US	700

static int bus;
module_param(bus, int, 0444);

static unsigned int mean_us, worst_us;
module_param(mean_us, uint, 0444);
module_param(worst_us, uint, 0444);

static int sensor_watch(const char *text, const struct kernel_param *param)
{
	unsigned int ms, reads = 0, sum = 0;
	struct i2c_adapter *adapter;
	int ret = kstrtouint(text, 0, &ms);
	ktime_t end;

	adapter = ret ? NULL : i2c_get_adapter(bus);
	if (!adapter)
		return -EINVAL;

	worst_us = 0;
	for (end = ktime_add_ms(ktime_get(), ms); !ret && ktime_before(ktime_get(), end);) {
		union i2c_smbus_data data;
		ktime_t start = ktime_get();
		unsigned int us;

		ret = i2c_smbus_xfer(adapter, SENSOR_ADDR, 0, I2C_SMBUS_READ, 0,
				     I2C_SMBUS_BYTE_DATA, &data);
		us = ktime_us_delta(ktime_get(), start);
		worst_us = max(worst_us, us);
		sum += us;
		mean_us = sum / ++reads;
		usleep_range(SENSOR_GAP_US, SENSOR_GAP_US + 1);
	}
	i2c_put_adapter(adapter);

	return ret;
}

static const struct kernel_param_ops sensor_watch_ops = { .set = sensor_watch };
module_param_cb(watch, &sensor_watch_ops, NULL, 0200);
MODULE_PARM_DESC(watch, "Read the sensor for so many milliseconds");

static struct hrtimer card_timer;
static struct led_classdev *card_led;

static enum hrtimer_restart card_flash(struct hrtimer *timer)
{
	static bool lit;

	lit = !lit;
	led_set_brightness(card_led, lit ? LED_FULL : LED_OFF);
	hrtimer_forward_now(timer, (lit ? CARD_LIT_US : CARD_DARK_US) * NSEC_PER_USEC);

	return HRTIMER_RESTART;
}

static int card_start(struct led_classdev *cdev)
{
	card_led = cdev;
	hrtimer_setup(&card_timer, card_flash, CLOCK_MONOTONIC, HRTIMER_MODE_REL);
	hrtimer_start(&card_timer, 0, HRTIMER_MODE_REL);

	return 0;
}

static void card_stop(struct led_classdev *cdev)
{
	hrtimer_cancel(&card_timer);
}

static struct led_trigger card = {
	.name = "card",
	.activate = card_start,
	.deactivate = card_stop,
};

module_led_trigger(card);

MODULE_DESCRIPTION("The other users of a bus, for the leds-pca95xx benchmark");
MODULE_LICENSE("GPL");
