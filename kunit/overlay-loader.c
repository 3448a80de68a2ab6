// SPDX-License-Identifier: GPL-2.0-only
/*
 * Applies device tree overlays at run time, which mainline kernels leave to
 * drivers. Write a blob, in one piece, to /sys/kernel/debug/overlay to apply
 * it; write a single byte to remove the last one.
 */

#include <linux/debugfs.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/slab.h>
#include <linux/version.h>

static DEFINE_MUTEX(overlay_lock);
static int overlay_ids[32];
static unsigned int overlay_count;

static int overlay_apply(const void *blob, size_t size)
{
	int *id = &overlay_ids[overlay_count];
	int ret;

	if (overlay_count == ARRAY_SIZE(overlay_ids))
		return -ENOSPC;

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 6, 0)
	ret = of_overlay_fdt_apply(blob, size, id);
#else
	ret = of_overlay_fdt_apply(blob, size, id, NULL);
#endif
	if (ret)
		of_overlay_remove(id);
	else
		overlay_count++;

	return ret;
}

static ssize_t overlay_write(struct file *file, const char __user *buf, size_t count, loff_t *pos)
{
	void *blob = vmemdup_user(buf, count);
	int ret;

	if (IS_ERR(blob))
		return PTR_ERR(blob);

	mutex_lock(&overlay_lock);
	if (count > 1)
		ret = overlay_apply(blob, count);
	else if (overlay_count)
		ret = of_overlay_remove(&overlay_ids[--overlay_count]);
	else
		ret = -ENOENT;
	mutex_unlock(&overlay_lock);
	kvfree(blob);

	return ret ?: count;
}

static const struct file_operations overlay_fops = {
	.owner = THIS_MODULE,
	.write = overlay_write,
};

static int __init overlay_init(void)
{
	return PTR_ERR_OR_ZERO(debugfs_create_file("overlay", 0200, NULL, NULL, &overlay_fops));
}
module_init(overlay_init);

MODULE_DESCRIPTION("Device tree overlays from debugfs, for tests");
MODULE_LICENSE("GPL");
