// SPDX-License-Identifier: GPL-2.0-only
/* The ways into one chip's engine: requests and their worker, lines, and looking on. */

#include <linux/delay.h>
#include <linux/devm-helpers.h>

#include "sync.h"

#define PCA95XX_BACKOFF_MAX_MS	4000U

/* Lines that are read for longer than this are being watched. */
#define PCA95XX_GLANCE_NS	(100ULL * NSEC_PER_MSEC)

/* Sync, unless this is the pause after a failure. Each further failure doubles that. */
static void pca95xx_try_sync(struct pca95xx_engine *engine, const struct pca95xx_job *job)
{
	unsigned int pause_ms = engine->backoff_ms;

	if (pause_ms && ktime_get_ns() < engine->retry_at)
		return;

	if (!pca95xx_sync(engine, job)) {
		if (pause_ms && __ratelimit(&engine->ratelimit))
			dev_info(&engine->regs.client->dev, "chip answers again\n");
		engine->backoff_ms = 0;
	} else if (pause_ms) {
		engine->backoff_ms = min(2 * pause_ms, PCA95XX_BACKOFF_MAX_MS);
		engine->retry_at = ktime_get_ns() + mul_u32_u32(engine->backoff_ms, NSEC_PER_MSEC);
	}
}

/* The same with the bus locked, and set the timers for the next. Returns 0 or -EIO. */
static int pca95xx_run(struct pca95xx_engine *engine, const struct pca95xx_job *job)
{
	u64 next, lazy = PCA95XX_NEVER, now;

	if (!engine->running)
		return -EIO;

	pca95xx_try_sync(engine, job);
	next = engine->backoff_ms ? engine->retry_at : pca95xx_sync_due(engine, &lazy);
	if (next == PCA95XX_NEVER)
		hrtimer_try_to_cancel(&engine->timer);
	else
		hrtimer_start(&engine->timer, ns_to_ktime(next), HRTIMER_MODE_ABS);

	/* One that is set already comes too early at worst, and is then set again. */
	if (lazy != PCA95XX_NEVER && !delayed_work_pending(&engine->idle_work)) {
		now = ktime_get_ns();
		queue_delayed_work(system_power_efficient_wq, &engine->idle_work,
				   nsecs_to_jiffies(max(lazy, now) - now) + 1);
	}

	return engine->backoff_ms ? -EIO : 0;
}

static void pca95xx_work(struct work_struct *work)
{
	struct pca95xx_engine *engine = container_of(work, struct pca95xx_engine, work);

	guard(mutex)(&engine->bus_lock);
	pca95xx_run(engine, &(struct pca95xx_job){});
}

static void pca95xx_idle_work(struct work_struct *work)
{
	pca95xx_work(&container_of(work, struct pca95xx_engine, idle_work.work)->work);
}

static enum hrtimer_restart pca95xx_timer(struct hrtimer *timer)
{
	struct pca95xx_engine *engine = container_of(timer, struct pca95xx_engine, timer);

	/* The timer follows the worker, so one interrupt on one processor serves all in step. */
	if (READ_ONCE(engine->wishes.panel.in_step))
		schedule_work_on(cpumask_first(cpu_online_mask), &engine->work);
	else
		schedule_work(&engine->work);

	return HRTIMER_NORESTART;
}

/* This only records. Waking the worker takes longer, so callers do that outside their lock. */
void pca95xx_engine_request(struct pca95xx_engine *engine, const struct pca95xx_request *request)
{
	scoped_guard(spinlock_irqsave, &engine->lock) {
		pca95xx_wish_request(&engine->wishes, request, ktime_get_ns());
		engine->asked = true;
	}
}

void pca95xx_engine_wake(struct pca95xx_engine *engine)
{
	schedule_work(&engine->work);
}

void pca95xx_engine_set_panel(struct pca95xx_engine *engine, struct pca95xx_panel panel)
{
	scoped_guard(spinlock_irqsave, &engine->lock) {
		pca95xx_wish_panel(&engine->wishes, panel);
		engine->asked = engine->wishes.leds;
	}

	schedule_work(&engine->work);
}

struct pca95xx_wish pca95xx_engine_wish(struct pca95xx_engine *engine, unsigned long pins)
{
	struct pca95xx_wish wish = {};

	scoped_guard(spinlock_irqsave, &engine->lock)
		wish = *pca95xx_wish_of(&engine->wishes, pins);

	return wish;
}

unsigned long pca95xx_engine_forecast(struct pca95xx_engine *engine, unsigned long changed)
{
	struct pca95xx_wishes wishes;

	scoped_guard(spinlock_irqsave, &engine->lock)
		wishes = engine->wishes;

	wishes.changed |= changed;
	/* The worker may have taken @changed, or be writing the shadow: that only breaks a tie. */
	return pca95xx_plan_forecast(&wishes, data_race(engine->shadow));
}

/* Read the chip and adopt what it shows. No LED is written until the engine is started. */
struct pca95xx_engine *devm_pca95xx_engine_create(struct i2c_client *client,
						  const struct pca95xx_part *part, u32 base_ns)
{
	struct device *dev = &client->dev;
	struct pca95xx_engine *engine;
	int ret;

	engine = devm_kzalloc(dev, sizeof(*engine), GFP_KERNEL);
	if (!engine)
		return ERR_PTR(-ENOMEM);

	engine->regs = (struct pca95xx_regs){ .client = client, .part = part };
	while ((ret = pca95xx_regs_probe(&engine->regs, &engine->shadow))) {
		if (ret == -EOPNOTSUPP)
			return ERR_PTR(dev_err_probe(dev, ret,
						     "the adapter cannot transfer a byte\n"));
		if (++engine->errors == PCA95XX_TRIES)
			return ERR_PTR(dev_err_probe(dev, ret, "no %s answers\n", part->name));
		fsleep(PCA95XX_BACKOFF_MIN_MS * USEC_PER_MSEC);
	}

	engine->wrong_family = pca95xx_is_other_family(part, &engine->shadow);
	if (engine->wrong_family)
		dev_warn(dev, "wrong family? The registers are those of a %s after reset\n",
			 part->dimmer ? "PCA955x blinker" : "PCA953x dimmer");

	/* One chip's line may switch the mux in front of another. */
	mutex_init(&engine->bus_lock);
	lockdep_set_subclass(&engine->bus_lock, i2c_adapter_depth(client->adapter));
	spin_lock_init(&engine->lock);
	INIT_DEFERRABLE_WORK(&engine->idle_work, pca95xx_idle_work);
	hrtimer_setup(&engine->timer, pca95xx_timer, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
	ratelimit_state_init(&engine->ratelimit, 60 * HZ, DEFAULT_RATELIMIT_BURST);
	ratelimit_set_flags(&engine->ratelimit, RATELIMIT_MSG_ON_RELEASE);

	pca95xx_wish_init(&engine->wishes, part, base_ns, &engine->shadow);
	engine->last_read = ktime_get_ns();
	engine->last_check = engine->last_read;
	engine->verify_at = PCA95XX_NEVER;

	/* Requests queue the worker until the last LED and line have gone. */
	ret = devm_work_autocancel(dev, &engine->work, pca95xx_work) ?:
	      devm_add_action(dev, devm_delayed_work_drop, &engine->idle_work);

	return ret ? ERR_PTR(ret) : engine;
}

/* Make @pins into one LED, before the engine is started. */
void pca95xx_engine_add_led(struct pca95xx_engine *engine, unsigned long pins,
			    unsigned long inverted, u8 max_level)
{
	scoped_guard(spinlock_irqsave, &engine->lock)
		pca95xx_wish_add_led(&engine->wishes, pins, inverted, max_level, &engine->shadow);
}

/* Make them spare again, and forget the requests since. */
void pca95xx_engine_release(struct pca95xx_engine *engine, unsigned long pins)
{
	scoped_guard(spinlock_irqsave, &engine->lock)
		pca95xx_wish_release(&engine->wishes, pins, &engine->shadow);
}

/* Make the first attempt to write. A chip that is @resuming may have had no power meanwhile. */
void pca95xx_engine_start(struct pca95xx_engine *engine, bool resuming)
{
	guard(mutex)(&engine->bus_lock);
	engine->stale |= resuming;
	engine->running = true;
	engine->retry_at = 0;
	pca95xx_run(engine, &(struct pca95xx_job){ .urgent = ULONG_MAX });
}

/* Write the requests so far, even one that cuts a flash on @pins short. Returns 0 or -EIO. */
int pca95xx_engine_flush(struct pca95xx_engine *engine, unsigned long pins)
{
	guard(mutex)(&engine->bus_lock);
	return pca95xx_run(engine, &(struct pca95xx_job){ .urgent = pins });
}

/* Stop writing LEDs, and leave them as pca95xx_wish_rest() says. The wishes stay. */
void pca95xx_engine_stop(struct pca95xx_engine *engine, unsigned long retained,
			 unsigned long kept)
{
	struct pca95xx_job job = { .rest = true, .retained = retained, .kept = kept };

	guard(mutex)(&engine->bus_lock);
	engine->running = false;
	engine->stale = true;
	hrtimer_cancel(&engine->timer);

	if (pca95xx_sync(engine, &job))
		dev_err(&engine->regs.client->dev, "giving up, LEDs stay as they are\n");
}

/* The worker looks after a failure, and any transfer that works ends its pause. */
static int pca95xx_outcome(struct pca95xx_engine *engine, int ret)
{
	if (!ret)
		engine->retry_at = 0;
	if (engine->backoff_ms)
		schedule_work(&engine->work);

	return ret;
}

/*
 * Set spare pins now, after all that was asked for earlier. A caller that may
 * not pass on a failure has to @insist: the write is then pending until it lands.
 * Otherwise it gets the error, and the worker undoes whatever has landed.
 *
 * What is pending merges into one write. A longer queue would replay stale pulses
 * into a chip that comes back.
 */
int pca95xx_engine_drive(struct pca95xx_engine *engine, unsigned long pins, unsigned long high,
			 bool insist)
{
	struct pca95xx_job job = { .lines = { pins, high } };
	int ret;

	guard(mutex)(&engine->bus_lock);
	ret = pca95xx_outcome(engine, pca95xx_sync(engine, &job));
	if (!ret || !insist)
		return ret;

	engine->pending.pins |= pins;
	engine->pending.high = (engine->pending.high & ~pins) | (high & pins);

	return 0;
}

/* A pin that is @high though it should sink calls for a read-back. So does being watched. */
static void pca95xx_note_input(struct pca95xx_engine *engine, unsigned long high)
{
	u64 now = ktime_get_ns(), before = engine->verify_at;

	engine->first_sensed = engine->first_sensed ?: now;
	if (high & pca95xx_source_pins(engine->regs.part, &engine->shadow, PCA95XX_SRC_ON))
		pca95xx_verify_soon(engine, 0);
	if (now - engine->first_sensed > PCA95XX_GLANCE_NS)
		pca95xx_verify_soon(engine, engine->first_sensed);

	if (engine->verify_at != before)
		schedule_work(&engine->work);
}

/* Read INPUT. A caller that is @polling will ask again, and leaves a stopped or dead chip be. */
int pca95xx_engine_sense(struct pca95xx_engine *engine, unsigned long pins, unsigned long *high,
			 bool polling)
{
	int ret;

	guard(mutex)(&engine->bus_lock);
	if (polling && (!engine->running || engine->backoff_ms))
		return -EAGAIN;

	ret = pca95xx_regs_input(&engine->regs, pins, high);
	if (ret)
		pca95xx_failed(engine, ret);
	else
		pca95xx_note_input(engine, *high);

	return pca95xx_outcome(engine, ret);
}

/* As pca95xx_regs_dump(). The next sync reads back, so that the next view is the chip's own. */
int pca95xx_engine_dump(struct pca95xx_engine *engine, u8 *dump)
{
	int ret;

	pca95xx_engine_flush(engine, ULONG_MAX);

	guard(mutex)(&engine->bus_lock);
	ret = pca95xx_regs_dump(&engine->regs, dump);
	if (ret < 0)
		pca95xx_failed(engine, ret);

	engine->stale = true;
	engine->retry_at = 0;

	return ret;
}

/* Returns 0 if the chip was read lately and has all the requests so far, or else -EIO. */
int pca95xx_engine_view(struct pca95xx_engine *engine, struct pca95xx_view *view)
{
	int ret;

	guard(mutex)(&engine->bus_lock);
	ret = pca95xx_run(engine, &(struct pca95xx_job){ .verify = true });

	memcpy(view->given, engine->plan.levels.given, sizeof(view->given));
	view->emulated = engine->plan.emulated;
	view->shadow = engine->shadow;
	view->wrong_family = engine->wrong_family;
	view->bytes = engine->regs.bytes;
	view->errors = engine->errors;
	view->repairs = engine->repairs;
	scoped_guard(spinlock_irqsave, &engine->lock)
		view->wishes = engine->wishes;

	return ret;
}
