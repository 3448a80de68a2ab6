// SPDX-License-Identifier: GPL-2.0-only
/*
 * The one step that makes a chip true to its wishes.
 *
 * Probe, a request, an emulated edge, a write to a line, a retry, a repair,
 * suspend and resume are all the same: read the chip if it is in doubt, plan,
 * write the difference, and then set the lines in the order of their callers.
 */

#include <linux/delay.h>
#include <linux/moduleparam.h>

#include "sync.h"

#define CREATE_TRACE_POINTS
#include "trace.h"

#define PCA95XX_VERIFY_GAP_NS	(5000ULL * NSEC_PER_MSEC)
#define PCA95XX_POLL_MIN_MS	100U

static unsigned int poll_ms;
module_param(poll_ms, uint, 0444);
MODULE_PARM_DESC(poll_ms, "Check idle chips for lost registers this often (0: never; at least 100)");

/* The next plan treats @pins as just asked for. */
static void pca95xx_renew(struct pca95xx_engine *engine, unsigned long pins)
{
	scoped_guard(spinlock_irqsave, &engine->lock)
		engine->wishes.changed |= pins;
}

void pca95xx_failed(struct pca95xx_engine *engine, int err)
{
	engine->errors++;
	engine->stale = true;
	if (engine->backoff_ms)
		return;

	if (__ratelimit(&engine->ratelimit))
		dev_err(&engine->regs.client->dev, "bus error %d\n", err);
	engine->backoff_ms = PCA95XX_BACKOFF_MIN_MS;
	engine->retry_at = ktime_get_ns() + PCA95XX_BACKOFF_MIN_MS * NSEC_PER_MSEC;
}

static int pca95xx_read_back(struct pca95xx_engine *engine)
{
	struct pca95xx_image known = engine->shadow;
	unsigned int reg;
	int ret;

	scoped_guard(spinlock_irqsave, &engine->lock)
		engine->verify_at = PCA95XX_NEVER;

	engine->last_read = ktime_get_ns();
	engine->first_sensed = 0;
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
			dev_warn(&engine->regs.client->dev, "chip lost its registers, restoring\n");

		/* No blink need wait for a generator that nobody has. */
		pca95xx_renew(engine, pca95xx_all_pins(engine->regs.part));
	}

	return 0;
}

static int pca95xx_write(struct pca95xx_engine *engine, const struct pca95xx_write *write)
{
	struct pca95xx_regs *regs = &engine->regs;
	int ret;

	/* Where one transfer cannot both set a generator and connect it, look before and after. */
	ret = pca95xx_regs_check_gens(regs, &engine->shadow, write->relies_on);
	if (ret)
		return ret;

	ret = pca95xx_regs_write(regs, write);
	trace_pca95xx_write(regs, write, ret);
	if (ret) {
		engine->doubt = GENMASK(write->first + write->count - 1, write->first);
		return ret;
	}
	memcpy(&engine->shadow.reg[write->first], &write->image.reg[write->first], write->count);

	return pca95xx_regs_check_gens(regs, &engine->shadow, write->relies_on);
}

/* Returns -ESTALE if the chip turns out to have lost its registers. */
static int pca95xx_reach(struct pca95xx_engine *engine, struct pca95xx_target *target)
{
	struct pca95xx_write write;

	while (pca95xx_next_write(engine->regs.part, &engine->shadow, target,
				  pca95xx_regs_can_burst(&engine->regs), &write)) {
		int ret = pca95xx_write(engine, &write);

		if (ret)
			return ret;
		target->rewrite &= ~GENMASK(write.first + write.count - 1, write.first);
	}

	return 0;
}

u64 pca95xx_read_due(struct pca95xx_engine *engine)
{
	u64 due = engine->last_read + PCA95XX_VERIFY_GAP_NS;

	scoped_guard(spinlock_irqsave, &engine->lock)
		due = max(due, engine->verify_at);

	if (poll_ms)
		due = min(due, engine->last_read +
			       mul_u32_u32(max(poll_ms, PCA95XX_POLL_MIN_MS), NSEC_PER_MSEC));

	return due;
}

/* The wishes, as a copy: planning takes too long for the spinlock. */
static void pca95xx_take_wishes(struct pca95xx_engine *engine, struct pca95xx_wishes *wishes)
{
	scoped_guard(spinlock_irqsave, &engine->lock) {
		*wishes = engine->wishes;
		engine->wishes.changed = 0;
	}

	/* A line whose write is owed stays as it is until its turn. */
	if (engine->owed.pins)
		pca95xx_wish_unclaim(wishes, engine->owed.pins, &engine->shadow);
}

static int pca95xx_write_leds(struct pca95xx_engine *engine)
{
	struct pca95xx_wishes wishes;
	struct pca95xx_target target;
	u64 now;
	int ret;

	pca95xx_take_wishes(engine, &wishes);
	now = ktime_get_ns();
	pca95xx_plan_update(&engine->plan, &wishes, &engine->shadow, now);
	trace_pca95xx_plan(&engine->regs, &engine->plan);
	target = engine->plan.target;

	scoped_guard(spinlock_irqsave, &engine->lock) {
		engine->planned = target.image;
		if (engine->plan.emulated &&
		    memcmp(&target.image, &engine->shadow, sizeof(target.image)))
			pca95xx_verify_soon(engine, now);
	}

	ret = pca95xx_reach(engine, &target);
	if (ret)
		pca95xx_renew(engine, target.changed);

	return ret;
}

/* The wishes and the plan stay as they are, for resume. */
static int pca95xx_rest(struct pca95xx_engine *engine, unsigned long retained)
{
	struct pca95xx_wishes wishes;
	struct pca95xx_target target;

	pca95xx_take_wishes(engine, &wishes);
	pca95xx_renew(engine, wishes.changed);
	pca95xx_wish_rest(&wishes, retained);
	target = pca95xx_plan_aside(&engine->plan, &wishes, &engine->shadow, ktime_get_ns());

	return pca95xx_reach(engine, &target);
}

/* A line's level becomes its wish once it has landed. Until then, the next plan would undo it. */
static int pca95xx_write_lines(struct pca95xx_engine *engine, struct pca95xx_lines lines)
{
	struct pca95xx_target target = {
		.image = engine->shadow,
		.capped = engine->plan.target.capped,
	};
	unsigned long pins = lines.pins;
	unsigned int pin;
	int ret;

	for_each_set_bit(pin, &pins, PCA95XX_MAX_PINS) {
		pca95xx_set_source(engine->regs.part, &target.image, pin,
				   lines.high & BIT(pin) ? PCA95XX_SRC_OFF : PCA95XX_SRC_ON);

		/* A chip that has lost power has let go of every line. */
		if (!(lines.high & BIT(pin)))
			target.rewrite |= BIT(PCA95XX_LS(pin));
	}

	ret = pca95xx_reach(engine, &target);
	if (ret)
		return ret;

	engine->owed.pins &= ~pins;
	scoped_guard(spinlock_irqsave, &engine->lock) {
		pca95xx_wish_steady(&engine->wishes, pins, ~lines.high);
		pca95xx_verify_soon(engine, ktime_get_ns());
	}

	/* The line may have left a generator that an LED waits for. */
	schedule_work(&engine->work);

	return 0;
}

static bool pca95xx_leds_wait(struct pca95xx_engine *engine)
{
	bool wait = false;

	scoped_guard(spinlock_irqsave, &engine->lock)
		wait = engine->wishes.changed & (engine->wishes.leds | PCA95XX_WHOLE_PANEL);

	return wait;
}

/* A line's caller waits for no read-back and no edge that the worker can see to. */
static int pca95xx_attempt(struct pca95xx_engine *engine, const struct pca95xx_job *job)
{
	bool hurry = job->lines.pins;
	int ret = 0;

	if (engine->stale || (!hurry && ktime_get_ns() >= pca95xx_read_due(engine)))
		ret = pca95xx_read_back(engine);
	if (!ret && job->rest)
		ret = pca95xx_rest(engine, job->retained);
	if (!ret && engine->running && (!hurry || pca95xx_leds_wait(engine)))
		ret = pca95xx_write_leds(engine);
	if (!ret && engine->owed.pins)
		ret = pca95xx_write_lines(engine, engine->owed);
	if (!ret && job->lines.pins)
		ret = pca95xx_write_lines(engine, job->lines);

	return ret;
}

/* After a failure, the worker tries again if it runs. Otherwise that is done here. */
int pca95xx_sync(struct pca95xx_engine *engine, const struct pca95xx_job *job)
{
	for (unsigned int try = 1;; try++) {
		int ret = pca95xx_attempt(engine, job);

		if (ret == -ESTALE && try < PCA95XX_TRIES) {
			engine->stale = true;
			continue;
		}

		if (ret)
			pca95xx_failed(engine, ret);
		if (!ret || engine->running || try == PCA95XX_TRIES)
			return ret;
		fsleep(PCA95XX_BACKOFF_MIN_MS * USEC_PER_MSEC);
	}
}
