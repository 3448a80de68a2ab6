// SPDX-License-Identifier: GPL-2.0-only
/*
 * Edge events. The chips have no interrupt pin, so INPUT is polled while
 * somebody listens.
 *
 * The interrupts are not nested threads, as an expander's usually are, because
 * gpiolib's debounce has no thread to nest.
 */

#include <linux/gpio/driver.h>
#include <linux/irq.h>
#include <linux/irqdomain.h>
#include <linux/moduleparam.h>
#include <linux/sched.h>
#include <linux/workqueue.h>

#include "compat.h"
#include "pca95xx.h"

#define PCA95XX_EDGE_POLL_MAX_MS	60000

static unsigned int edge_poll_ms = 20;

static int pca95xx_set_edge_poll_ms(const char *text, const struct kernel_param *param)
{
	int ret = param_set_uint_minmax(text, param, 1, PCA95XX_EDGE_POLL_MAX_MS);

	if (ret)
		pr_err(KBUILD_MODNAME ": edge_poll_ms must be from 1 to %u\n",
		       PCA95XX_EDGE_POLL_MAX_MS);

	return ret;
}

static const struct kernel_param_ops pca95xx_edge_poll_ms_ops = {
	.set = pca95xx_set_edge_poll_ms,
	.get = param_get_uint,
};
module_param_cb(edge_poll_ms, &pca95xx_edge_poll_ms_ops, &edge_poll_ms, 0644);
MODULE_PARM_DESC(edge_poll_ms, "Look for edges this often while somebody listens (default 20)");

/**
 * struct pca95xx_irq - the edge events of one chip
 * @chip: the chip
 * @gc: its gpiochip
 * @work: the poll
 * @lock: guards the six that follow
 * @closed: the gpiochip is about to go
 * @watched: the lines whose interrupt is requested
 * @known: those of them that have been read since
 * @high: their levels, as their listeners know them
 * @announced: the lines whose listeners have not yet read the level of their last edge
 * @owed: the lines whose listeners could not, and are to be told again
 * @rising: the lines that want rising edges; changed atomically
 * @falling: and falling ones
 */
struct pca95xx_irq {
	struct pca95xx *chip;
	struct gpio_chip *gc;
	struct delayed_work work;
	struct mutex lock;	/* outside the engine's, and inside the interrupts' */
	bool closed;
	unsigned long watched;
	unsigned long known;
	unsigned long high;
	unsigned long announced;
	unsigned long owed;
	unsigned long rising;
	unsigned long falling;
};

static struct pca95xx_irq *to_pca95xx_irq(struct irq_data *data)
{
	struct gpio_chip *gc = irq_data_get_irq_chip_data(data);

	return gc->irq.parent_handler_data;
}

/* Called with the lock held. A timer fires one tick late, and the queue is frozen in suspend. */
static void pca95xx_irq_schedule(struct pca95xx_irq *irq)
{
	unsigned long ticks = msecs_to_jiffies(READ_ONCE(edge_poll_ms));

	if (irq->watched && !irq->closed)
		queue_delayed_work(system_freezable_wq, &irq->work, max(ticks - 1, 1UL));
}

/* Returns the lines with an edge that is wanted. A failed read has none. */
static unsigned long pca95xx_irq_sample(struct pca95xx_irq *irq)
{
	unsigned long high, edges;

	guard(mutex)(&irq->lock);
	pca95xx_irq_schedule(irq);
	if (pca95xx_engine_poll(irq->chip->engine, irq->watched, &high))
		return 0;

	edges = (high ^ irq->high) & irq->known;
	edges &= (high & READ_ONCE(irq->rising)) | (~high & READ_ONCE(irq->falling));
	edges |= irq->owed;
	irq->owed = 0;
	irq->high = high;
	irq->known = irq->watched;
	irq->announced |= edges;

	return edges;
}

static void pca95xx_irq_poll(struct work_struct *work)
{
	struct pca95xx_irq *irq = container_of(work, struct pca95xx_irq, work.work);
	unsigned long edges = pca95xx_irq_sample(irq);
	unsigned int pin;

	for_each_set_bit(pin, &edges, PCA95XX_MAX_PINS)
		generic_handle_domain_irq_safe(irq->gc->irq.domain, pin);
}

/*
 * A listener in the kernel reads a line to learn which edge it had. Returns the
 * level for that read, or -ENODATA for any other.
 *
 * An interrupt's thread gets the level that made the edge: the pin may be
 * bouncing, and a failed read would pass for a rising edge. A work item has
 * waited for the bounce to end, so it gets the pin's, and the next edge counts
 * from that. Or it gets the error, and the edge again once the bus is back.
 */
int pca95xx_irq_level(struct pca95xx_irq *irq, unsigned int pin)
{
	unsigned long high = 0;
	int ret = 0;

	if (!irq || !(current->flags & PF_KTHREAD) || !test_bit(pin, &irq->announced))
		return -ENODATA;

	scoped_guard(mutex, &irq->lock) {
		irq->announced &= ~BIT(pin);
		high = irq->high;
		if (current_work())
			ret = pca95xx_engine_sense(irq->chip->engine, BIT(pin), &high);
		if (ret)
			irq->owed |= BIT(pin);
		else
			__assign_bit(pin, &irq->high, test_bit(pin, &high));
	}

	return ret ?: test_bit(pin, &high);
}

/* The first level is no edge. If it cannot be had now, the poll will get it. */
static int pca95xx_irq_request(struct irq_data *data)
{
	struct pca95xx_irq *irq = to_pca95xx_irq(data);
	unsigned long line = BIT(irqd_to_hwirq(data)), high;
	int ret;

	guard(mutex)(&irq->lock);
	ret = irq->closed ? -ENODEV : gpiochip_irq_reqres(data);
	if (ret)
		return ret;

	if (!pca95xx_engine_sense(irq->chip->engine, line, &high)) {
		irq->high = (irq->high & ~line) | high;
		irq->known |= line;
	}
	irq->watched |= line;
	pca95xx_irq_schedule(irq);

	return 0;
}

static void pca95xx_irq_release(struct irq_data *data)
{
	struct pca95xx_irq *irq = to_pca95xx_irq(data);

	guard(mutex)(&irq->lock);
	irq->watched &= ~BIT(irqd_to_hwirq(data));
	irq->known &= irq->watched;
	irq->announced &= irq->watched;
	irq->owed &= irq->watched;
	if (!irq->watched)
		cancel_delayed_work(&irq->work);
	gpiochip_irq_relres(data);
}

static void pca95xx_irq_mask(struct irq_data *data)
{
	struct pca95xx_irq *irq = to_pca95xx_irq(data);

	clear_bit(irqd_to_hwirq(data), &irq->rising);
	clear_bit(irqd_to_hwirq(data), &irq->falling);
	gpiochip_disable_irq(irq->gc, irqd_to_hwirq(data));
}

static void pca95xx_irq_unmask(struct irq_data *data)
{
	struct pca95xx_irq *irq = to_pca95xx_irq(data);
	u32 type = irqd_get_trigger_type(data);

	gpiochip_enable_irq(irq->gc, irqd_to_hwirq(data));
	assign_bit(irqd_to_hwirq(data), &irq->rising, type & IRQ_TYPE_EDGE_RISING);
	assign_bit(irqd_to_hwirq(data), &irq->falling, type & IRQ_TYPE_EDGE_FALLING);
}

/* The core masks the line around this, and unmasking applies the type. */
static int pca95xx_irq_set_type(struct irq_data *data, unsigned int type)
{
	return type & IRQ_TYPE_LEVEL_MASK ? -EINVAL : 0;
}

/* An error would keep the whole system awake. */
static int pca95xx_irq_set_wake(struct irq_data *data, unsigned int on)
{
	if (on)
		dev_warn(to_pca95xx_irq(data)->chip->dev, "a polled line cannot wake the system\n");

	return 0;
}

static const struct irq_chip pca95xx_irq_chip = {
	.name = "pca95xx",
	.irq_request_resources = pca95xx_irq_request,
	.irq_release_resources = pca95xx_irq_release,
	.irq_mask = pca95xx_irq_mask,
	.irq_unmask = pca95xx_irq_unmask,
	.irq_set_type = pca95xx_irq_set_type,
	.irq_set_wake = pca95xx_irq_set_wake,
	.flags = IRQCHIP_IMMUTABLE | IRQCHIP_SET_TYPE_MASKED,
};

/* Call this before the gpiochip is added. A chip without a spare pin gets no @result. */
int pca95xx_irq_init(struct pca95xx *chip, struct gpio_chip *gc, struct pca95xx_irq **result)
{
	struct pca95xx_irq *irq;

	if (chip->led_pins == pca95xx_all_pins(chip->part))
		return 0;

	irq = devm_kzalloc(chip->dev, sizeof(*irq), GFP_KERNEL);
	if (!irq)
		return -ENOMEM;

	irq->chip = chip;
	irq->gc = gc;
	mutex_init(&irq->lock);
	INIT_DELAYED_WORK(&irq->work, pca95xx_irq_poll);

	gpio_irq_chip_set_chip(&gc->irq, &pca95xx_irq_chip);
	gc->irq.handler = handle_simple_irq;
	gc->irq.parent_handler_data = irq;
	*result = irq;

	return 0;
}

static void pca95xx_irq_close(void *data)
{
	struct pca95xx_irq *irq = data;
	unsigned long watched;
	unsigned int pin;

	scoped_guard(mutex, &irq->lock) {
		irq->closed = true;
		watched = irq->watched;
	}
	cancel_delayed_work_sync(&irq->work);

	for_each_set_bit(pin, &watched, PCA95XX_MAX_PINS)
		pca95xx_free_line_irq(irq_find_mapping(irq->gc->irq.domain, pin));
}

/* Call this after the gpiochip is added, so that the poll ends before it goes. */
int pca95xx_irq_start(struct pca95xx_irq *irq)
{
	return irq ? devm_add_action_or_reset(irq->chip->dev, pca95xx_irq_close, irq) : 0;
}
