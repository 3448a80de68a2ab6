/* SPDX-License-Identifier: GPL-2.0-only */
/* Every difference between the supported kernels, each at the release that made it. */
#ifndef PCA95XX_COMPAT_H
#define PCA95XX_COMPAT_H

#include <linux/gpio/driver.h>
#include <linux/hrtimer.h>
#include <linux/interrupt.h>
#include <linux/irq.h>
#include <linux/leds.h>
#include <linux/module.h>
#include <linux/mutex.h>
#include <linux/property.h>
#include <linux/version.h>

/* 6.2: exports for KUnit. */
#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 2, 0)
#include <kunit/visibility.h>
#elif IS_ENABLED(CONFIG_KUNIT)
#define EXPORT_SYMBOL_IF_KUNIT(symbol)	EXPORT_SYMBOL_NS(symbol, EXPORTED_FOR_KUNIT_TESTING)
#else
#define EXPORT_SYMBOL_IF_KUNIT(...)
#endif

/* 6.3: .probe() loses its second argument. */
#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 3, 0)
#define PCA95XX_PROBE probe_new
#else
#define PCA95XX_PROBE probe
#endif

/* 6.5: scoped locks. Later releases of 6.1 have them too. These are the kinds that we use. */
#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 5, 0)
#include <linux/cleanup.h>
#elif !defined(scoped_guard)
struct pca95xx_guard {
	void *lock;
	unsigned long flags;
	bool done;
};

static inline struct pca95xx_guard pca95xx_lock_mutex(struct mutex *lock)
{
	mutex_lock(lock);

	return (struct pca95xx_guard){ lock };
}

static inline void pca95xx_unlock_mutex(struct pca95xx_guard *held)
{
	mutex_unlock(held->lock);
}

static inline struct pca95xx_guard pca95xx_lock_spinlock_irqsave(spinlock_t *lock)
{
	struct pca95xx_guard held = { lock };

	spin_lock_irqsave(lock, held.flags);

	return held;
}

static inline void pca95xx_unlock_spinlock_irqsave(struct pca95xx_guard *held)
{
	spin_unlock_irqrestore(held->lock, held->flags);
}

#define guard(kind) \
	struct pca95xx_guard held __attribute__((cleanup(pca95xx_unlock_##kind))) = \
		pca95xx_lock_##kind
#define scoped_guard(kind, lock)	for (guard(kind)(lock); !held.done; held.done = true)
#endif

/*
 * 6.5: the LED core queues a trigger's blink if the LED has a blocking callback,
 * but passes a later 0 to the other callback at once. So that 0 has to mark the
 * blink as overtaken, since the core's worker may already be on its way with it.
 * What the worker itself passes on is in order.
 */
static inline void pca95xx_overtake_blink(struct led_classdev *cdev)
{
#ifdef LED_SET_BLINK
	if (current_work() != &cdev->set_brightness_work) {
		clear_bit(LED_SET_BLINK, &cdev->work_flags);
		cdev->delayed_delay_on = ULONG_MAX;
	}
#endif
}

static inline bool pca95xx_blink_is_overtaken(struct led_classdev *cdev)
{
#ifdef LED_SET_BLINK
	return current_work() == &cdev->set_brightness_work && cdev->delayed_delay_on == ULONG_MAX;
#else
	return false;
#endif
}

/* 6.6: a class device knows its color. */
static inline void pca95xx_set_color(struct led_classdev *cdev, u32 color)
{
#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 6, 0)
	cdev->color = color;
#endif
}

/*
 * 6.8: a gpiochip with .names no longer crashes on one that was removed while it
 * was in use. Before, the names go by way of gpio-line-names, in a software node
 * that stands behind the device's own until gpiolib has read it.
 */
#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 8, 0)
static inline int pca95xx_detach_names(struct gpio_chip *gc, unsigned long *valid, unsigned int n)
{
	set_secondary_fwnode(gc->parent, NULL);

	return 0;
}

static inline void pca95xx_remove_names(void *node)
{
	fwnode_remove_software_node(node);
}

static inline int pca95xx_set_line_names(struct gpio_chip *gc, const char **names)
{
	struct property_entry properties[] = {
		PROPERTY_ENTRY_STRING_ARRAY_LEN("gpio-line-names", names, gc->ngpio),
		{ }
	};
	struct fwnode_handle *own = dev_fwnode(gc->parent), *node;

	if (device_property_present(gc->parent, "gpio-line-names"))
		return -EEXIST;

	node = fwnode_create_software_node(properties, NULL);
	if (IS_ERR(node) || devm_add_action_or_reset(gc->parent, pca95xx_remove_names, node))
		return -ENOMEM;

	if (own && !is_software_node(own)) {
		set_secondary_fwnode(gc->parent, node);
		gc->init_valid_mask = pca95xx_detach_names;
	} else {
		gc->fwnode = node;
	}

	return 0;
}

static inline void pca95xx_forget_line_names(struct gpio_chip *gc)
{
	if (gc->init_valid_mask)
		pca95xx_detach_names(gc, NULL, 0);
}
#else
static inline int pca95xx_set_line_names(struct gpio_chip *gc, const char **names)
{
	gc->names = names;

	return 0;
}

/* Some kernels also name /sys/class/gpio/gpioN from .names, long after the lines have them. */
static inline void pca95xx_forget_line_names(struct gpio_chip *gc)
{
	gc->names = NULL;
}
#endif

/*
 * 6.13, and 6.12's stable releases: gpiolib frees the interrupts that are still
 * requested when a chip goes. It always has freed those of its own sysfs.
 */
static inline void pca95xx_free_line_irq(unsigned int irq)
{
#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 13, 0)
	struct irq_desc *desc = irq_data_to_desc(irq_get_irq_data(irq));
	void *cookie;

	for (;;) {
		scoped_guard(mutex, &desc->request_mutex) {
			if (!desc->action || !strcmp(desc->action->name, "gpiolib"))
				return;
			cookie = desc->action->dev_id;
		}
		free_irq(irq, cookie);
	}
#endif
}

/* 6.13: MODULE_IMPORT_NS() takes a string. What it expands to has not changed. */
#define PCA95XX_IMPORT_FOR_KUNIT	MODULE_INFO(import_ns, "EXPORTED_FOR_KUNIT_TESTING")

/* 6.13: hrtimer_setup(). */
#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 13, 0)
static inline void pca95xx_hrtimer_setup(struct hrtimer *timer,
					 enum hrtimer_restart (*function)(struct hrtimer *),
					 clockid_t clock, enum hrtimer_mode mode)
{
	hrtimer_init(timer, clock, mode);
	timer->function = function;
}

#define hrtimer_setup pca95xx_hrtimer_setup
#endif

/* 6.17: .set() and .set_multiple() return int, which gpiolib passes on. */
#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 17, 0)
#define PCA95XX_SET_CAN_FAIL	false
#define PCA95XX_SET_RESULT	void
#else
#define PCA95XX_SET_CAN_FAIL	true
#define PCA95XX_SET_RESULT	int
#endif

#endif
