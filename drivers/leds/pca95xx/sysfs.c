// SPDX-License-Identifier: GPL-2.0-only
/* The files that the LED core lacks: a chip's controls, and what an LED really shows. */

#include <linux/kstrtox.h>
#include <linux/leds.h>
#include <linux/sysfs.h>

#include "compat.h"
#include "pca95xx.h"

/* Each file changes its own part of a chip's panel. */
static DEFINE_MUTEX(pca95xx_panel_lock);

static ssize_t brightness_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct pca95xx *chip = dev_get_drvdata(dev);

	return sysfs_emit(buf, "%u\n", pca95xx_engine_panel(chip->engine).percent);
}

static ssize_t brightness_store(struct device *dev, struct device_attribute *attr, const char *buf,
				size_t count)
{
	struct pca95xx *chip = dev_get_drvdata(dev);
	struct pca95xx_panel panel;

	guard(mutex)(&pca95xx_panel_lock);
	panel = pca95xx_engine_panel(chip->engine);
	if (kstrtou8(buf, 10, &panel.percent) || panel.percent > PCA95XX_DAY)
		return -EINVAL;

	pca95xx_engine_set_panel(chip->engine, panel);

	return count;
}
static DEVICE_ATTR_RW(brightness);

static ssize_t blink_in_step_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct pca95xx *chip = dev_get_drvdata(dev);

	return sysfs_emit(buf, "%d\n", pca95xx_engine_panel(chip->engine).in_step);
}

static ssize_t blink_in_step_store(struct device *dev, struct device_attribute *attr,
				   const char *buf, size_t count)
{
	struct pca95xx *chip = dev_get_drvdata(dev);
	struct pca95xx_panel panel;
	u8 value;

	/* kstrtobool() would take "10" and "night" too. */
	if (kstrtou8(buf, 10, &value) || value > 1)
		return -EINVAL;

	guard(mutex)(&pca95xx_panel_lock);
	panel = pca95xx_engine_panel(chip->engine);
	panel.in_step = value;
	pca95xx_engine_set_panel(chip->engine, panel);
	pca95xx_leds_retell(chip);

	return count;
}
static DEVICE_ATTR_RW(blink_in_step);

static struct attribute *pca95xx_chip_attrs[] = {
	&dev_attr_brightness.attr,
	&dev_attr_blink_in_step.attr,
	NULL
};

static const struct attribute_group pca95xx_chip_group = { .attrs = pca95xx_chip_attrs };

/*
 * The files are there for udev's "bind" event. So would dev_groups be, but a
 * failure to add those would undo a probe that had already changed the LEDs.
 */
int pca95xx_sysfs_register(struct pca95xx *chip)
{
	return devm_device_add_group(chip->dev, &pca95xx_chip_group);
}

static ssize_t actual_brightness_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	unsigned long pins = pca95xx_led_pins(dev_get_drvdata(dev));
	struct pca95xx *chip = dev_get_drvdata(dev->parent);
	u16 given[PCA95XX_MAX_PINS];
	unsigned int pin;
	int len = 0, ret;

	ret = pca95xx_engine_levels(chip->engine, given);
	if (ret)
		return ret;

	for_each_set_bit(pin, &pins, PCA95XX_MAX_PINS)
		len += sysfs_emit_at(buf, len, "%u%c", pca95xx_duty_to_level(given[pin]),
				     pin == __fls(pins) ? '\n' : ' ');

	return len;
}
static DEVICE_ATTR_RO(actual_brightness);

static struct attribute *pca95xx_led_attrs[] = { &dev_attr_actual_brightness.attr, NULL };

static const struct attribute_group pca95xx_led_group = { .attrs = pca95xx_led_attrs };
const struct attribute_group *pca95xx_led_groups[] = { &pca95xx_led_group, NULL };

/* The multicolor class replaces an LED's groups with its own, so udev has to be told again. */
int pca95xx_sysfs_add_color(struct led_classdev *cdev)
{
	if (device_add_groups(cdev->dev, pca95xx_led_groups))
		return -ENOMEM;

	kobject_uevent(&cdev->dev->kobj, KOBJ_CHANGE);

	return 0;
}
