// SPDX-License-Identifier: GPL-2.0-only
/* The worker that keeps one chip true to its LEDs' requests, from probe to removal. */

#include <linux/delay.h>
#include <linux/devm-helpers.h>

#include "sync.h"

#define PCA95XX_BACKOFF_MAX_MS	4000U

/* Returns when the worker is needed next. */
static u64 pca95xx_step(struct pca95xx_engine *engine)
{
	unsigned int pause_ms = engine->backoff_ms;

	if (pause_ms && ktime_get_ns() < engine->retry_at)
		return engine->retry_at;

	if (pca95xx_sync(engine, &(struct pca95xx_job){})) {
		pause_ms = clamp(2 * pause_ms, PCA95XX_BACKOFF_MIN_MS, PCA95XX_BACKOFF_MAX_MS);
		engine->backoff_ms = pause_ms;
		engine->retry_at = ktime_get_ns() + mul_u32_u32(pause_ms, NSEC_PER_MSEC);
		return engine->retry_at;
	}

	if (pause_ms && __ratelimit(&engine->ratelimit))
		dev_info(&engine->regs.client->dev, "chip answers again\n");
	engine->backoff_ms = 0;

	return min(engine->plan.deadline, pca95xx_read_due(engine));
}

static void pca95xx_work(struct work_struct *work)
{
	struct pca95xx_engine *engine = container_of(work, struct pca95xx_engine, work);
	u64 next;

	guard(mutex)(&engine->bus_lock);
	next = engine->running ? pca95xx_step(engine) : PCA95XX_NEVER;
	if (next == PCA95XX_NEVER)
		hrtimer_try_to_cancel(&engine->timer);
	else
		hrtimer_start(&engine->timer, ns_to_ktime(next), HRTIMER_MODE_ABS);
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

void pca95xx_engine_request(struct pca95xx_engine *engine, const struct pca95xx_request *request)
{
	scoped_guard(spinlock_irqsave, &engine->lock) {
		u64 now = ktime_get_ns();

		pca95xx_wish_request(&engine->wishes, request, now);
		if (!pca95xx_blacked_out(&engine->wishes, request->pins))
			pca95xx_verify_soon(engine, now);
	}

	schedule_work(&engine->work);
}

struct pca95xx_panel pca95xx_engine_panel(struct pca95xx_engine *engine)
{
	struct pca95xx_panel panel = {};

	scoped_guard(spinlock_irqsave, &engine->lock)
		panel = engine->wishes.panel;

	return panel;
}

void pca95xx_engine_set_panel(struct pca95xx_engine *engine, struct pca95xx_panel panel)
{
	scoped_guard(spinlock_irqsave, &engine->lock) {
		pca95xx_wish_panel(&engine->wishes, panel);
		if (engine->wishes.leds)
			pca95xx_verify_soon(engine, ktime_get_ns());
	}

	schedule_work(&engine->work);
}

struct pca95xx_wish pca95xx_engine_wish(struct pca95xx_engine *engine, unsigned int pin)
{
	struct pca95xx_wish wish = {};

	scoped_guard(spinlock_irqsave, &engine->lock)
		wish = engine->wishes.pin[pin];

	return wish;
}

/* The pins that will be emulated once things have settled. */
unsigned long pca95xx_engine_forecast(struct pca95xx_engine *engine)
{
	struct pca95xx_wishes wishes;
	struct pca95xx_image image;

	scoped_guard(spinlock_irqsave, &engine->lock) {
		wishes = engine->wishes;
		image = engine->planned;
	}

	return pca95xx_plan_forecast(&wishes, &image, ktime_get_ns());
}

static int pca95xx_first_read(struct pca95xx_engine *engine)
{
	int ret;

	while ((ret = pca95xx_regs_read(&engine->regs, &engine->shadow))) {
		if (ret == -EOPNOTSUPP && !pca95xx_regs_step_down(&engine->regs))
			continue;
		if (ret == -EOPNOTSUPP || ++engine->errors == PCA95XX_TRIES)
			break;
		fsleep(PCA95XX_BACKOFF_MIN_MS * USEC_PER_MSEC);
	}

	return ret;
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

	ret = pca95xx_regs_init(&engine->regs, client, part) ?: pca95xx_first_read(engine);
	if (ret == -EOPNOTSUPP)
		return ERR_PTR(dev_err_probe(dev, ret, "the adapter cannot transfer a byte\n"));
	if (ret)
		return ERR_PTR(dev_err_probe(dev, ret, "no %s answers\n", part->name));

	engine->suspect = pca95xx_is_other_family(part, &engine->shadow);
	if (engine->suspect)
		dev_warn(dev, "wrong family? The registers are those of a %s after reset\n",
			 part->dimmer ? "PCA955x blinker" : "PCA953x dimmer");

	/* One chip's line may switch the mux in front of another. */
	mutex_init(&engine->bus_lock);
	lockdep_set_subclass(&engine->bus_lock, i2c_adapter_depth(client->adapter));
	spin_lock_init(&engine->lock);
	hrtimer_setup(&engine->timer, pca95xx_timer, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
	ratelimit_state_init(&engine->ratelimit, 60 * HZ, DEFAULT_RATELIMIT_BURST);
	ratelimit_set_flags(&engine->ratelimit, RATELIMIT_MSG_ON_RELEASE);

	pca95xx_wish_init(&engine->wishes, part, base_ns, &engine->shadow);
	engine->planned = engine->shadow;
	engine->last_read = ktime_get_ns();
	engine->verify_at = PCA95XX_NEVER;

	/* Requests queue the worker until the last LED and line have gone. */
	ret = devm_work_autocancel(dev, &engine->work, pca95xx_work);

	return ret ? ERR_PTR(ret) : engine;
}

/* Make @pins into one LED, before the engine is started. */
void pca95xx_engine_claim(struct pca95xx_engine *engine, unsigned long pins,
			  unsigned long inverted, u8 max_level)
{
	scoped_guard(spinlock_irqsave, &engine->lock)
		pca95xx_wish_claim(&engine->wishes, pins, inverted, max_level, &engine->shadow);
}

/* Undo a claim, and the requests since. */
void pca95xx_engine_unclaim(struct pca95xx_engine *engine, unsigned long pins)
{
	scoped_guard(spinlock_irqsave, &engine->lock)
		pca95xx_wish_unclaim(&engine->wishes, pins, &engine->shadow);
}

/* The first attempt to write has been made when this returns. */
void pca95xx_engine_start(struct pca95xx_engine *engine)
{
	scoped_guard(mutex, &engine->bus_lock)
		engine->running = true;

	pca95xx_work(&engine->work);
}

/*
 * Wait for the attempt to write the requests so far. Returns 0 if the chip has
 * them. @given, if not NULL, gets the level that each pin has while it is lit.
 */
int pca95xx_engine_flush_levels(struct pca95xx_engine *engine, u16 *given)
{
	flush_work(&engine->work);

	guard(mutex)(&engine->bus_lock);
	if (given)
		memcpy(given, engine->plan.levels.given, sizeof(engine->plan.levels.given));

	return engine->running && !engine->backoff_ms ? 0 : -EIO;
}

/* Stop writing LEDs, and turn off those that are not @retained. The wishes stay. */
void pca95xx_engine_stop(struct pca95xx_engine *engine, unsigned long retained)
{
	struct pca95xx_job job = { .rest = true, .retained = retained };

	guard(mutex)(&engine->bus_lock);
	engine->running = false;
	engine->stale = true;
	hrtimer_cancel(&engine->timer);

	if (pca95xx_sync(engine, &job))
		dev_err(&engine->regs.client->dev, "giving up, LEDs stay as they are\n");
}

void pca95xx_engine_resume(struct pca95xx_engine *engine)
{
	scoped_guard(mutex, &engine->bus_lock) {
		engine->stale = true;
		engine->retry_at = 0;
	}

	pca95xx_engine_start(engine);
}
