// SPDX-License-Identifier: GPL-2.0-only
/*
 * For the benchmark: switches lockdep off, which would take more time than the
 * drivers do, tells the size of the kernel's own structure for an LED, and
 * times a driver's stretches with interrupts off.
 *
 * A stretch is a hold of a spinlock that the driver has initialised, or a call
 * of one of its hrtimers. Their tracepoints outlive lockdep. What is left of
 * lockdep, a call for each lock taken and dropped, is measured and taken off.
 * There is one core.
 */

#include <linux/debug_locks.h>
#include <linux/hrtimer.h>
#include <linux/i2c.h>
#include <linux/leds.h>
#include <linux/module.h>
#include <linux/sched/clock.h>
#include <linux/tracepoint.h>

static unsigned int classdev_size = sizeof(struct led_classdev);
module_param(classdev_size, uint, 0444);

static long lock_ns, timer_ns;
module_param(lock_ns, long, 0644);
MODULE_PARM_DESC(lock_ns, "The longest hold of a spinlock");
module_param(timer_ns, long, 0644);
MODULE_PARM_DESC(timer_ns, "The longest call of an hrtimer");

static char *driver;
module_param(driver, charp, 0444);
MODULE_PARM_DESC(driver, "The I2C driver to time");

static struct module *timed;
static const void *outermost;
static u64 since;
static unsigned int nested;

/* What lockdep's calls and the probes add to a lock's hold, and for each lock inside. */
static long hold_overhead_ns, nested_overhead_ns;

static void begin(const void *object)
{
	outermost = object;
	nested = 0;
	since = sched_clock();
}

static void end(const void *object, long *longest, long overhead)
{
	if (object != outermost)
		return;

	overhead += nested * nested_overhead_ns;
	*longest = max((long)(sched_clock() - since) - overhead, *longest);
	outermost = NULL;
}

static void lock_taken(void *data, struct lockdep_map *lock, unsigned int subclass, int trylock,
		       int read, int check, struct lockdep_map *nest, unsigned long ip)
{
	if (outermost)
		nested++;
	else if (within_module((unsigned long)lock->key, timed) &&
		 (lock->wait_type_inner == LD_WAIT_SPIN || lock->wait_type_inner == LD_WAIT_CONFIG))
		begin(lock);
}

static void lock_dropped(void *data, struct lockdep_map *lock, unsigned long ip)
{
	end(lock, &lock_ns, hold_overhead_ns);
}

static void timer_entered(void *data, struct hrtimer *timer, ktime_t now)
{
	if (!outermost && within_module((unsigned long)ACCESS_PRIVATE(timer, function), timed))
		begin(timer);
}

static void timer_left(void *data, struct hrtimer *timer)
{
	end(timer, &timer_ns, 0);
}

/* The ends come first, so that no stretch can begin and miss its end. */
static struct probe {
	const char *name;
	void *function;
	struct tracepoint *point;
} probes[] = {
	{ "lock_release", lock_dropped },
	{ "hrtimer_expire_exit", timer_left },
	{ "lock_acquire", lock_taken },
	{ "hrtimer_expire_entry", timer_entered },
};

static void find_probe(struct tracepoint *point, void *data)
{
	for (unsigned int i = 0; i < ARRAY_SIZE(probes); i++)
		if (!strcmp(point->name, probes[i].name))
			probes[i].point = point;
}

/* A stretch of a known length: two instructions for each turn. */
static long calibrate(unsigned int turns, unsigned int locks)
{
	static struct lockdep_map inner = STATIC_LOCKDEP_MAP_INIT("inner", &inner);
	spinlock_t lock; /* Its class is this module's. */

	lock_ns = 0;
	spin_lock_init(&lock);
	spin_lock_irq(&lock);
	asm volatile("1: subs %0, #1\n bne 1b" : "+r"(turns) : : "cc");
	while (locks--) {
		lock_map_acquire(&inner);
		lock_map_release(&inner);
	}
	spin_unlock_irq(&lock);

	return lock_ns;
}

static int __init time_driver(void)
{
	struct device_driver *found = driver_find(driver, &i2c_bus_type);

	if (!found)
		return -ENODEV;

	timed = THIS_MODULE;
	for_each_kernel_tracepoint(find_probe, NULL);
	for (unsigned int i = 0; i < ARRAY_SIZE(probes); i++)
		if (WARN_ON(!probes[i].point ||
			    tracepoint_probe_register(probes[i].point, probes[i].function, NULL)))
			break;

	hold_overhead_ns = calibrate(1, 0);
	nested_overhead_ns = calibrate(1, 100) / 100;
	calibrate(5000, 10);
	timed = found->owner;

	return 0;
}

static int __init bench_init(void)
{
	debug_locks_off();

	return driver ? time_driver() : 0;
}
module_init(bench_init);

MODULE_DESCRIPTION("Helper for the leds-pca95xx benchmark");
MODULE_LICENSE("GPL");
