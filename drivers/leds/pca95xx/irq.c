// SPDX-License-Identifier: GPL-2.0-only
/*
 * Edge events. The chips have no interrupt pin, so INPUT is polled while
 * somebody listens. But a consumer's reading counts too: what it finds is noted,
 * and each poll tells a line's listeners of one edge.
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

/* A handler that waits for its pin to change must get to see the pin. */
#define PCA95XX_LATCH_MS		20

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

/*
 * struct pca95xx_line - tells one line's listeners, so that a slow one holds up no other
 * @work: runs until their handlers have finished
 * @latched_until: until when they read the edge's value and not the pin's, in jiffies
 */
struct pca95xx_line {
	struct work_struct work;
	struct pca95xx_irq *irq;
	unsigned long latched_until;
};

/*
 * struct pca95xx_irq - the edge events of one chip
 * @work: the poll
 * @line: by pin
 * @lock: keeps the readings in order, and guards all that follows
 * @closed: the gpiochip is about to go
 * @watched: the lines whose interrupt is requested
 * @known: those of them that have been read since
 * @high: their values at the last reading
 * @reported: and as their listeners know them
 * @pending: those that a reading has found to differ from @reported
 * @in_progress: the lines whose handlers are running
 * @unread: the lines whose handlers have not read which edge they had: any later read may
 * @resend: those of them whose read failed, and that are to get the edge again
 */
struct pca95xx_irq {
	struct pca95xx *chip;
	struct gpio_chip *gc;
	struct delayed_work work;
	struct pca95xx_line line[PCA95XX_MAX_PINS];

	struct mutex lock;	/* inside the interrupts', outside the engine's */
	bool closed;
	u16 watched;
	u16 known;
	u16 high;
	u16 reported;
	u16 pending;
	u16 in_progress;
	u16 unread;
	u16 resend;
};

static struct pca95xx_irq *to_pca95xx_irq(struct irq_data *data)
{
	struct gpio_chip *gc = irq_data_get_irq_chip_data(data);

	return gc->irq.parent_handler_data;
}

/* Read @pins into @irq->high, with the lock held. A line's first value is no edge. */
static int pca95xx_irq_sense(struct pca95xx_irq *irq, unsigned long pins, bool polling)
{
	unsigned long high;
	int ret = pca95xx_engine_sense(irq->chip->engine, pins, &high, polling);

	if (ret)
		return ret;

	irq->high = (irq->high & ~pins) | high;
	irq->reported = (irq->reported & irq->known) | (irq->high & ~irq->known);
	irq->known |= pins & irq->watched;
	irq->pending |= irq->high ^ irq->reported;

	return 0;
}

/* Move a line on by one edge. Returns whether its interrupt, of this @type, is due. */
static bool pca95xx_irq_next(struct pca95xx_irq *irq, unsigned int pin, u32 type)
{
	unsigned long line = BIT(pin), due;

	guard(mutex)(&irq->lock);
	irq->reported ^= irq->pending & line;
	due = type ? irq->resend & line : 0;
	if (type & (irq->reported & line ? IRQ_TYPE_EDGE_RISING : IRQ_TYPE_EDGE_FALLING))
		due |= irq->pending & line;
	irq->pending &= ~line;
	irq->pending |= (irq->high ^ irq->reported) & irq->known & line;

	irq->resend &= ~line;
	irq->unread |= type == IRQ_TYPE_EDGE_BOTH ? due : 0;
	irq->in_progress |= due;
	irq->line[pin].latched_until = jiffies + msecs_to_jiffies(PCA95XX_LATCH_MS);

	return due;
}

static void pca95xx_irq_deliver(struct work_struct *work)
{
	struct pca95xx_line *line = container_of(work, struct pca95xx_line, work);
	struct pca95xx_irq *irq = line->irq;
	unsigned int pin = line - irq->line, virq = irq_find_mapping(irq->gc->irq.domain, pin);

	/* The core would keep an edge that has no handler, for whoever requests the line next. */
	if (!pca95xx_irq_next(irq, pin, irq_has_action(virq) ? irq_get_trigger_type(virq) : 0))
		return;

	generic_handle_irq_safe(virq);
	synchronize_irq(virq);

	guard(mutex)(&irq->lock);
	irq->in_progress &= ~BIT(pin);
}

/* Its queue is frozen in suspend. */
static void pca95xx_irq_poll(struct work_struct *work)
{
	struct pca95xx_irq *irq = container_of(work, struct pca95xx_irq, work.work);
	unsigned long next = jiffies + msecs_to_jiffies(READ_ONCE(edge_poll_ms)), lines = 0;
	unsigned int pin;

	guard(mutex)(&irq->lock);
	if (!irq->watched || irq->closed)
		return;

	if (!pca95xx_irq_sense(irq, irq->watched, true))
		lines = irq->pending | irq->resend;
	for_each_set_bit(pin, &lines, PCA95XX_MAX_PINS)
		queue_work(system_freezable_wq, &irq->line[pin].work);

	/* A timer fires one tick late. However slow the bus, the handlers get a turn first. */
	queue_delayed_work(system_freezable_wq, &irq->work, max_t(long, next - jiffies - 1, 1));
}

/*
 * A consumer reads lines. One that listens for both edges does so to learn which
 * it had. While its handler runs, it gets the value that made the edge: the pin
 * may be bouncing, and gpiolib would take an error for a rising edge. Later, as
 * after a debounce, it gets the pin's, or the error. A program can try again, but
 * a worker will not, so it gets the interrupt again once the bus is back.
 */
int pca95xx_irq_read(struct pca95xx_irq *irq, unsigned long pins, unsigned long *high)
{
	unsigned long unread;
	int ret;

	guard(mutex)(&irq->lock);
	unread = irq->unread & pins;
	irq->unread &= ~(pins & irq->in_progress);
	*high = irq->reported & pins;
	if (!(pins & ~irq->in_progress) &&
	    (unread || time_before(jiffies, irq->line[__ffs(pins)].latched_until)))
		return 0;

	ret = pca95xx_irq_sense(irq, pins, false);
	if (ret && current->flags & PF_KTHREAD)
		irq->resend |= unread;
	*high = irq->high & pins;

	return ret;
}

/* If the first value cannot be had now, the poll will get it. That starts afresh. */
static int pca95xx_irq_request(struct irq_data *data)
{
	struct pca95xx_irq *irq = to_pca95xx_irq(data);
	int ret;

	guard(mutex)(&irq->lock);
	ret = irq->closed ? -ENODEV : gpiochip_irq_reqres(data);
	if (ret)
		return ret;

	irq->watched |= BIT(irqd_to_hwirq(data));
	pca95xx_irq_sense(irq, BIT(irqd_to_hwirq(data)), false);
	mod_delayed_work(system_freezable_wq, &irq->work, 0);

	return 0;
}

static void pca95xx_irq_release(struct irq_data *data)
{
	struct pca95xx_irq *irq = to_pca95xx_irq(data);

	guard(mutex)(&irq->lock);
	irq->watched &= ~BIT(irqd_to_hwirq(data));
	irq->known &= irq->watched;
	irq->pending &= irq->watched;
	irq->unread &= irq->watched;
	irq->resend &= irq->watched;
	gpiochip_irq_relres(data);
}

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

/* There is nothing to mask: the core holds back the edges of an interrupt that is disabled. */
static const struct irq_chip pca95xx_irq_chip = {
	.name = "pca95xx",
	.irq_request_resources = pca95xx_irq_request,
	.irq_release_resources = pca95xx_irq_release,
	.irq_set_type = pca95xx_irq_set_type,
	.irq_set_wake = pca95xx_irq_set_wake,
	.flags = IRQCHIP_IMMUTABLE,
};

/* Call this before the gpiochip is added. Returns NULL if memory is short. */
struct pca95xx_irq *pca95xx_irq_create(struct pca95xx *chip, struct gpio_chip *gc)
{
	struct pca95xx_irq *irq = devm_kzalloc(chip->dev, sizeof(*irq), GFP_KERNEL);

	if (!irq)
		return NULL;

	irq->chip = chip;
	irq->gc = gc;
	mutex_init(&irq->lock);
	INIT_DELAYED_WORK(&irq->work, pca95xx_irq_poll);
	for (unsigned int pin = 0; pin < PCA95XX_MAX_PINS; pin++) {
		irq->line[pin].irq = irq;
		INIT_WORK(&irq->line[pin].work, pca95xx_irq_deliver);
	}

	gpio_irq_chip_set_chip(&gc->irq, &pca95xx_irq_chip);
	gc->irq.handler = handle_simple_irq;
	gc->irq.parent_handler_data = irq;

	return irq;
}

void pca95xx_irq_close(void *data)
{
	struct pca95xx_irq *irq = data;
	unsigned long watched;
	unsigned int pin;

	scoped_guard(mutex, &irq->lock) {
		irq->closed = true;
		watched = irq->watched;
	}
	cancel_delayed_work_sync(&irq->work);
	for (pin = 0; pin < PCA95XX_MAX_PINS; pin++)
		cancel_work_sync(&irq->line[pin].work);

	for_each_set_bit(pin, &watched, PCA95XX_MAX_PINS)
		pca95xx_free_line_irq(irq_find_mapping(irq->gc->irq.domain, pin));
}
