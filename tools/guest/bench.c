// SPDX-License-Identifier: GPL-2.0-only
/*
 * For the benchmark: switches lockdep off, which would take more time than the
 * drivers do, and tells the size of the kernel's own structure for an LED.
 */

#include <linux/debug_locks.h>
#include <linux/leds.h>
#include <linux/module.h>

static unsigned int classdev_size = sizeof(struct led_classdev);
module_param(classdev_size, uint, 0444);

static int __init bench_init(void)
{
	debug_locks_off();

	return 0;
}
module_init(bench_init);

MODULE_DESCRIPTION("Helper for the leds-pca95xx benchmark");
MODULE_LICENSE("GPL");
