// SPDX-License-Identifier: GPL-2.0-only
/*
 * Keeps one chip true to its wishes.
 *
 * Probe, a request, an emulated edge, a retry, a repair and resume are all the
 * same step: read the chip if it is in doubt, plan, and write the difference.
 */

#include <linux/delay.h>
#include <linux/moduleparam.h>
#include <linux/timekeeping.h>

#include "compat.h"
#include "engine.h"

#define CREATE_TRACE_POINTS
#include "trace.h"

/* A read-back comes as late as will still repair the chip within 5 s. */
#define PCA95XX_VERIFY_DELAY_NS	(4500ULL * NSEC_PER_MSEC)
#define PCA95XX_VERIFY_GAP_NS	(5000ULL * NSEC_PER_MSEC)
#define PCA95XX_BACKOFF_MIN_MS	10U
#define PCA95XX_BACKOFF_MAX_MS	4000U
#define PCA95XX_POLL_MIN_MS	100U

/* For probe and the last write, which cannot be left to the worker. */
#define PCA95XX_TRIES		3

static unsigned int poll_ms;
module_param(poll_ms, uint, 0444);
MODULE_PARM_DESC(poll_ms, "Check idle chips for lost registers this often (0: never; at least 100)");

/* Called with bus_lock held, as are all that follow up to the worker. */
static void pca95xx_failed(struct pca95xx_engine *engine, int err)
{
	engine->errors++;
	engine->stale = true;
	if (engine->backoff_ms)
		return;

	if (__ratelimit(&engine->ratelimit))
		dev_err(pca95xx_engine_dev(engine), "bus error %d\n", err);
	engine->backoff_ms = PCA95XX_BACKOFF_MIN_MS;
	engine->retry_at = ktime_get_ns() + PCA95XX_BACKOFF_MIN_MS * NSEC_PER_MSEC;
}

static int pca95xx_read_back(struct pca95xx_engine *engine)
{
	struct pca95xx_image known = engine->shadow;
	unsigned int reg;
	int ret;

	spin_lock_irq(&engine->lock);
	engine->verify_at = PCA95XX_NEVER;
	spin_unlock_irq(&engine->lock);

	engine->last_read = ktime_get_ns();
	ret = pca95xx_regs_read(&engine->regs, &engine->shadow);
	if (ret)
		return ret;

	for_each_set_bit(reg, &engine->doubt, PCA95XX_MAX_REGS)
		known.reg[reg] = engine->shadow.reg[reg];
	engine->doubt = 0;
	engine->stale = false;

	if (memcmp(&known, &engine->shadow, sizeof(known))) {
		engine->repairs++;
		if (__ratelimit(&engine->ratelimit))
			dev_warn(pca95xx_engine_dev(engine), "chip lost its registers, restoring\n");

		/* No blink need wait for a generator that nobody has. */
		spin_lock_irq(&engine->lock);
		engine->wishes.changed = pca95xx_all_pins(engine->regs.part);
		spin_unlock_irq(&engine->lock);
	}

	return 0;
}

static int pca95xx_reach(struct pca95xx_engine *engine, const struct pca95xx_target *target)
{
	struct pca95xx_regs *regs = &engine->regs;
	struct pca95xx_write write;

	while (pca95xx_next_write(regs->part, &engine->shadow, target,
				  pca95xx_regs_can_burst(regs), &write)) {
		int ret = pca95xx_regs_write(regs, &write);

		trace_pca95xx_write(regs, &write, ret);
		if (ret) {
			engine->doubt = GENMASK(write.first + write.count - 1, write.first);
			return ret;
		}

		memcpy(&engine->shadow.reg[write.first], &write.image.reg[write.first],
		       write.count);
	}

	return 0;
}

static u64 pca95xx_read_due(struct pca95xx_engine *engine)
{
	u64 due;

	spin_lock_irq(&engine->lock);
	due = max(engine->verify_at, engine->last_read + PCA95XX_VERIFY_GAP_NS);
	spin_unlock_irq(&engine->lock);

	if (poll_ms)
		due = min(due, engine->last_read +
			       mul_u32_u32(max(poll_ms, PCA95XX_POLL_MIN_MS), NSEC_PER_MSEC));

	return due;
}

static int pca95xx_sync(struct pca95xx_engine *engine)
{
	int ret;

	if (engine->stale || ktime_get_ns() >= pca95xx_read_due(engine)) {
		ret = pca95xx_read_back(engine);
		if (ret)
			return ret;
	}

	spin_lock_irq(&engine->lock);
	pca95xx_plan_update(&engine->plan, &engine->wishes, &engine->shadow, ktime_get_ns());
	engine->wishes.changed = 0;
	spin_unlock_irq(&engine->lock);

	trace_pca95xx_plan(&engine->regs, &engine->plan);
	ret = pca95xx_reach(engine, &engine->plan.target);
	if (ret) {
		spin_lock_irq(&engine->lock);
		engine->wishes.changed |= engine->plan.target.changed;
		spin_unlock_irq(&engine->lock);
	}

	return ret;
}

/* Returns when the worker is needed next. */
static u64 pca95xx_step(struct pca95xx_engine *engine)
{
	int ret;

	if (engine->backoff_ms && ktime_get_ns() < engine->retry_at)
		return engine->retry_at;

	ret = pca95xx_sync(engine);
	if (ret) {
		engine->backoff_ms = min(2 * engine->backoff_ms, PCA95XX_BACKOFF_MAX_MS);
		pca95xx_failed(engine, ret);
		engine->retry_at = ktime_get_ns() + mul_u32_u32(engine->backoff_ms, NSEC_PER_MSEC);
		return engine->retry_at;
	}

	if (engine->backoff_ms && __ratelimit(&engine->ratelimit))
		dev_info(pca95xx_engine_dev(engine), "chip answers again\n");
	engine->backoff_ms = 0;

	return min(engine->plan.deadline, pca95xx_read_due(engine));
}

static void pca95xx_work(struct work_struct *work)
{
	struct pca95xx_engine *engine = container_of(work, struct pca95xx_engine, work);
	u64 next;

	mutex_lock(&engine->bus_lock);
	next = pca95xx_step(engine);

	spin_lock_irq(&engine->lock);
	if (engine->running && next != PCA95XX_NEVER)
		hrtimer_start(&engine->timer, ns_to_ktime(next), HRTIMER_MODE_ABS);
	else
		hrtimer_try_to_cancel(&engine->timer);
	spin_unlock_irq(&engine->lock);
	mutex_unlock(&engine->bus_lock);
}

static enum hrtimer_restart pca95xx_timer(struct hrtimer *timer)
{
	schedule_work(&container_of(timer, struct pca95xx_engine, timer)->work);

	return HRTIMER_NORESTART;
}

/* Called with the spinlock held, after a request or a failure. */
static void pca95xx_kick(struct pca95xx_engine *engine, u64 now)
{
	engine->verify_at = min(engine->verify_at, now + PCA95XX_VERIFY_DELAY_NS);
	if (engine->running)
		schedule_work(&engine->work);
}

void pca95xx_engine_request(struct pca95xx_engine *engine, const struct pca95xx_request *request)
{
	unsigned long flags;
	u64 now;

	spin_lock_irqsave(&engine->lock, flags);
	now = ktime_get_ns();
	pca95xx_wish_request(&engine->wishes, request, now);
	pca95xx_kick(engine, now);
	spin_unlock_irqrestore(&engine->lock, flags);
}

struct pca95xx_wish pca95xx_engine_wish(struct pca95xx_engine *engine, unsigned int pin)
{
	struct pca95xx_wish wish;
	unsigned long flags;

	spin_lock_irqsave(&engine->lock, flags);
	wish = engine->wishes.pin[pin];
	spin_unlock_irqrestore(&engine->lock, flags);

	return wish;
}

/* The pins that will be emulated once things have settled. */
unsigned long pca95xx_engine_forecast(struct pca95xx_engine *engine)
{
	unsigned long flags, pins;

	spin_lock_irqsave(&engine->lock, flags);
	pins = pca95xx_plan_forecast(&engine->plan, &engine->wishes, ktime_get_ns());
	spin_unlock_irqrestore(&engine->lock, flags);

	return pins;
}

/* Read the chip and adopt what it shows. Nothing is written until it is started. */
int pca95xx_engine_init(struct pca95xx_engine *engine, struct i2c_client *client,
			const struct pca95xx_part *part, u32 base_ns)
{
	int ret;

	ret = pca95xx_regs_init(&engine->regs, client, part);
	if (ret)
		return dev_err_probe(&client->dev, ret, "the adapter cannot transfer a byte\n");

	while ((ret = pca95xx_regs_read(&engine->regs, &engine->shadow))) {
		if (++engine->errors == PCA95XX_TRIES)
			return dev_err_probe(&client->dev, ret, "no %s answers\n", part->name);
		fsleep(PCA95XX_BACKOFF_MIN_MS * USEC_PER_MSEC);
	}

	/* One chip's line may switch the mux in front of another. */
	mutex_init(&engine->bus_lock);
	lockdep_set_subclass(&engine->bus_lock, i2c_adapter_depth(client->adapter));
	spin_lock_init(&engine->lock);
	INIT_WORK(&engine->work, pca95xx_work);
	hrtimer_setup(&engine->timer, pca95xx_timer, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
	ratelimit_state_init(&engine->ratelimit, 60 * HZ, DEFAULT_RATELIMIT_BURST);
	ratelimit_set_flags(&engine->ratelimit, RATELIMIT_MSG_ON_RELEASE);

	pca95xx_wish_init(&engine->wishes, part, base_ns, &engine->shadow);
	engine->plan.target.image = engine->shadow;
	engine->last_read = ktime_get_ns();
	engine->verify_at = PCA95XX_NEVER;

	return 0;
}

void pca95xx_engine_claim(struct pca95xx_engine *engine, unsigned long pins, u8 max_level)
{
	spin_lock_irq(&engine->lock);
	pca95xx_wish_claim(&engine->wishes, pins, max_level);
	spin_unlock_irq(&engine->lock);
}

/* Undo a claim, and the requests since, before the engine is started. */
void pca95xx_engine_unclaim(struct pca95xx_engine *engine, unsigned long pins)
{
	spin_lock_irq(&engine->lock);
	pca95xx_wish_adopt(&engine->wishes, pins, &engine->shadow);
	spin_unlock_irq(&engine->lock);
}

/* The first attempt to write has been made when this returns. */
void pca95xx_engine_start(struct pca95xx_engine *engine)
{
	spin_lock_irq(&engine->lock);
	engine->running = true;
	schedule_work(&engine->work);
	spin_unlock_irq(&engine->lock);

	flush_work(&engine->work);
}

static int pca95xx_rest(struct pca95xx_engine *engine, unsigned long retained)
{
	struct pca95xx_plan plan = {};
	struct pca95xx_wishes wishes;
	int ret;

	ret = pca95xx_read_back(engine);
	if (ret)
		return ret;

	spin_lock_irq(&engine->lock);
	wishes = engine->wishes;
	spin_unlock_irq(&engine->lock);

	pca95xx_wish_rest(&wishes, retained);
	pca95xx_plan_update(&plan, &wishes, &engine->shadow, ktime_get_ns());
	trace_pca95xx_plan(&engine->regs, &plan);

	return pca95xx_reach(engine, &plan.target);
}

/* Stop the worker and turn off the LEDs that are not @retained. The wishes stay. */
void pca95xx_engine_stop(struct pca95xx_engine *engine, unsigned long retained)
{
	int ret;

	spin_lock_irq(&engine->lock);
	engine->running = false;
	spin_unlock_irq(&engine->lock);

	hrtimer_cancel(&engine->timer);
	cancel_work_sync(&engine->work);

	mutex_lock(&engine->bus_lock);
	for (unsigned int try = 1; (ret = pca95xx_rest(engine, retained)); try++) {
		pca95xx_failed(engine, ret);
		if (try == PCA95XX_TRIES) {
			dev_err(pca95xx_engine_dev(engine), "giving up, LEDs stay as they are\n");
			break;
		}
		fsleep(PCA95XX_BACKOFF_MIN_MS * USEC_PER_MSEC);
	}
	mutex_unlock(&engine->bus_lock);
}

void pca95xx_engine_resume(struct pca95xx_engine *engine)
{
	mutex_lock(&engine->bus_lock);
	engine->stale = true;
	engine->retry_at = 0;
	mutex_unlock(&engine->bus_lock);

	pca95xx_engine_start(engine);
}

static int pca95xx_write_lines(struct pca95xx_engine *engine, unsigned long pins,
			       unsigned long high)
{
	struct pca95xx_target target = {};
	unsigned int pin;

	if (engine->stale) {
		int ret = pca95xx_read_back(engine);

		if (ret)
			return ret;
	}

	target.image = engine->shadow;
	for_each_set_bit(pin, &pins, PCA95XX_MAX_PINS)
		pca95xx_set_source(engine->regs.part, &target.image, pin,
				   high & BIT(pin) ? PCA95XX_SRC_OFF : PCA95XX_SRC_ON);

	return pca95xx_reach(engine, &target);
}

/*
 * Set spare pins now. After a failure, the worker goes on trying if the caller
 * has to @insist, and otherwise undoes whatever part of the write has landed.
 */
int pca95xx_engine_drive(struct pca95xx_engine *engine, unsigned long pins, unsigned long high,
			 bool insist)
{
	int ret;

	mutex_lock(&engine->bus_lock);
	ret = pca95xx_write_lines(engine, pins, high);
	if (ret)
		pca95xx_failed(engine, ret);

	spin_lock_irq(&engine->lock);
	if (!ret || insist)
		pca95xx_wish_steady(&engine->wishes, pins, ~high);
	pca95xx_kick(engine, ktime_get_ns());
	spin_unlock_irq(&engine->lock);
	mutex_unlock(&engine->bus_lock);

	return ret;
}

int pca95xx_engine_sense(struct pca95xx_engine *engine, unsigned long pins, unsigned long *high)
{
	int ret;

	mutex_lock(&engine->bus_lock);
	ret = pca95xx_regs_input(&engine->regs, pins, high);
	if (ret) {
		/* The chip may have been unplugged, and will then come back blank. */
		pca95xx_failed(engine, ret);
		spin_lock_irq(&engine->lock);
		pca95xx_kick(engine, ktime_get_ns());
		spin_unlock_irq(&engine->lock);
	}
	mutex_unlock(&engine->bus_lock);

	return ret;
}

void pca95xx_engine_view(struct pca95xx_engine *engine, struct pca95xx_view *view)
{
	/* Show the outcome of a request that was made just before. */
	flush_work(&engine->work);

	mutex_lock(&engine->bus_lock);
	spin_lock_irq(&engine->lock);
	view->wishes = engine->wishes;
	spin_unlock_irq(&engine->lock);

	view->plan = engine->plan;
	view->shadow = engine->shadow;
	view->stale = engine->stale;
	view->bytes = engine->regs.bytes;
	view->errors = engine->errors;
	view->repairs = engine->repairs;
	mutex_unlock(&engine->bus_lock);
}
