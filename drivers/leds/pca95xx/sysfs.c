// SPDX-License-Identifier: GPL-2.0-only
/* The files that control all the LEDs of a chip. */

#include <linux/kstrtox.h>
#include <linux/sysfs.h>

#include "compat.h"
#include "pca95xx.h"

/* Each file changes its own part of a chip's panel. */
static DEFINE_MUTEX(pca95xx_panel_lock);

static ssize_t brightness_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct pca95xx *chip = dev_get_drvdata(dev);

	return sysfs_emit(buf, "%u\n", READ_ONCE(chip->panel.percent));
}

static ssize_t brightness_store(struct device *dev, struct device_attribute *attr, const char *buf,
				size_t count)
{
	struct pca95xx *chip = dev_get_drvdata(dev);
	u8 percent;

	if (kstrtou8(buf, 10, &percent) || percent > PCA95XX_DAY)
		return -EINVAL;

	guard(mutex)(&pca95xx_panel_lock);
	WRITE_ONCE(chip->panel.percent, percent);
	WRITE_ONCE(chip->brightness_writes, chip->brightness_writes + 1);
	pca95xx_engine_set_panel(chip->engine, chip->panel);

	return count;
}
static DEVICE_ATTR_RW(brightness);

static ssize_t blink_in_step_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct pca95xx *chip = dev_get_drvdata(dev);

	return sysfs_emit(buf, "%d\n", READ_ONCE(chip->panel.in_step));
}

static ssize_t blink_in_step_store(struct device *dev, struct device_attribute *attr,
				   const char *buf, size_t count)
{
	struct pca95xx *chip = dev_get_drvdata(dev);
	u8 value;

	/* kstrtobool() would take "10" and "night" too. */
	if (kstrtou8(buf, 10, &value) || value > 1)
		return -EINVAL;

	guard(mutex)(&pca95xx_panel_lock);
	WRITE_ONCE(chip->panel.in_step, value);
	WRITE_ONCE(chip->in_step_writes, chip->in_step_writes + 1);
	pca95xx_engine_set_panel(chip->engine, chip->panel);
	pca95xx_leds_update_delays(chip);

	return count;
}
static DEVICE_ATTR_RW(blink_in_step);

static struct attribute *pca95xx_chip_attrs[] = {
	&dev_attr_brightness.attr,
	&dev_attr_blink_in_step.attr,
	NULL
};

/*
 * The files are there for udev's "bind" event. So would dev_groups be, but a
 * failure to add those would undo a probe that had already changed the LEDs.
 */
const struct attribute_group pca95xx_chip_group = { .attrs = pca95xx_chip_attrs };
