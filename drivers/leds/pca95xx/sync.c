// SPDX-License-Identifier: GPL-2.0-only
/*
 * The sync, which makes a chip true to its wishes.
 *
 * Probe, a request, an emulated edge, a write to a line, a retry, a repair,
 * suspend and resume are all the same: read the chip if that is due, plan,
 * write the difference, and then set the lines in the order of their callers.
 */

#include <linux/delay.h>
#include <linux/moduleparam.h>

#include "sync.h"

#define PCA95XX_READ_GAP_NS	(5ULL * NSEC_PER_SEC)
#define PCA95XX_VERIFY_NS	(4500ULL * NSEC_PER_MSEC)
#define PCA95XX_LAZY_GAP_NS	(60ULL * NSEC_PER_SEC)
#define PCA95XX_POLL_MIN_MS	100

static int poll_ms = -1;
module_param(poll_ms, int, 0444);
MODULE_PARM_DESC(poll_ms,
		 "Check idle chips for a reset this often (100 or more; 0: never; -1: as needed)");

/* The next plan treats @pins as just asked for, and the @flashed ones as asked to light. */
static void pca95xx_renew(struct pca95xx_engine *engine, unsigned long pins, unsigned long flashed)
{
	scoped_guard(spinlock_irqsave, &engine->lock) {
		engine->wishes.changed |= pins;
		engine->wishes.flashed |= flashed;
	}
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
	const struct pca95xx_part *part = engine->regs.part;
	struct pca95xx_image found = {};
	unsigned int reg;
	int ret;

	engine->verify_at = PCA95XX_NEVER;
	engine->last_read = ktime_get_ns();
	engine->last_check = engine->last_read;
	engine->first_sensed = 0;
	ret = pca95xx_regs_read(&engine->regs, &found, 0, pca95xx_image_regs(part));
	if (ret)
		return ret;

	for_each_set_bit(reg, &engine->unknown, PCA95XX_MAX_REGS)
		engine->shadow.reg[reg] = found.reg[reg];
	engine->unknown = 0;
	engine->stale = false;

	if (memcmp(&found, &engine->shadow, sizeof(found))) {
		engine->shadow = found;
		engine->repairs++;
		if (__ratelimit(&engine->ratelimit))
			dev_warn(&engine->regs.client->dev, "chip lost its registers, restoring\n");

		/* No blink need wait for a generator that nobody has. */
		pca95xx_renew(engine, pca95xx_all_pins(part), 0);
	}

	return 0;
}

/* A read-back comes as late as will still repair the chip within 5 s of @since, but no oftener. */
void pca95xx_verify_soon(struct pca95xx_engine *engine, u64 since)
{
	u64 due = max(since + PCA95XX_VERIFY_NS, engine->last_read + PCA95XX_READ_GAP_NS);

	engine->verify_at = min(engine->verify_at, due);
}

/* The next idle check. Its time goes to @lazy instead if a reset would only darken LEDs. */
static u64 pca95xx_check_due(struct pca95xx_engine *engine, u64 *lazy)
{
	unsigned long pins = pca95xx_driven(engine->regs.part, &engine->shadow);

	*lazy = PCA95XX_NEVER;
	if (!pins || !poll_ms)
		return PCA95XX_NEVER;
	if (poll_ms > 0)
		return engine->last_check +
		       mul_u32_u32(max(poll_ms, PCA95XX_POLL_MIN_MS), NSEC_PER_MSEC);

	/* The pins' uses do not change while the engine runs. */
	if (pins & (engine->wishes.inverted | ~engine->wishes.leds))
		return engine->last_check + PCA95XX_READ_GAP_NS;
	*lazy = engine->last_check + PCA95XX_LAZY_GAP_NS;

	return PCA95XX_NEVER;
}

/* Look at one selector register. Any value but a reset's may be another program's, and stays. */
static int pca95xx_check_idle(struct pca95xx_engine *engine)
{
	const struct pca95xx_part *part = engine->regs.part;
	unsigned int pin = round_down(__ffs(pca95xx_driven(part, &engine->shadow)), 4);
	struct pca95xx_image found = {};
	int ret;

	engine->last_check = ktime_get_ns();
	ret = pca95xx_regs_read(&engine->regs, &found, PCA95XX_LS(pin), 1);

	return ret || pca95xx_driven(part, &found) & 0xfUL << pin ? ret : pca95xx_read_back(engine);
}

/* Returns -ESTALE if one of the generators in @gens is not as it should be. */
static int pca95xx_check_gens(struct pca95xx_engine *engine, unsigned long gens)
{
	struct pca95xx_image found = engine->shadow;
	int ret;

	if (!gens)
		return 0;

	ret = pca95xx_regs_read(&engine->regs, &found, PCA95XX_PSC(__ffs(gens)),
				2 * hweight_long(gens));
	if (ret)
		return ret;

	return memcmp(&found, &engine->shadow, sizeof(found)) ? -ESTALE : 0;
}

/* Returns -ESTALE if the chip turns out to have lost its registers. */
static int pca95xx_reach(struct pca95xx_engine *engine, struct pca95xx_target target)
{
	struct pca95xx_write write;
	int ret = 0;

	while (!ret && pca95xx_next_write(engine->regs.part, &engine->shadow, &target,
					  pca95xx_regs_can_burst(&engine->regs), &write)) {
		unsigned long regs = GENMASK(write.first + write.count - 1, write.first);

		/* Where one write cannot set a generator and connect it, look before and after. */
		ret = pca95xx_check_gens(engine, write.relies_on);
		if (ret)
			return ret;

		ret = pca95xx_regs_write(&engine->regs, &write);
		if (ret) {
			engine->unknown = regs;
			return ret;
		}
		memcpy(&engine->shadow.reg[write.first], &write.image.reg[write.first],
		       write.count);
		target.rewrite &= ~regs;

		ret = pca95xx_check_gens(engine, write.relies_on);
	}

	return ret;
}

/* The wishes, as a copy: planning takes too long for the spinlock. */
static void pca95xx_take_wishes(struct pca95xx_engine *engine, struct pca95xx_wishes *wishes)
{
	scoped_guard(spinlock_irqsave, &engine->lock) {
		*wishes = engine->wishes;
		engine->wishes.changed = 0;
		engine->wishes.flashed = 0;
	}

	/* A line whose write is pending stays as it is until its turn. */
	pca95xx_wish_release(wishes, engine->pending.pins, &engine->shadow);
}

static noinline_for_stack int pca95xx_write_leds(struct pca95xx_engine *engine,
						 unsigned long urgent)
{
	const struct pca95xx_target *target = &engine->plan.target;
	u64 before = engine->regs.bytes, now;
	struct pca95xx_wishes wishes;
	int ret;

	pca95xx_take_wishes(engine, &wishes);
	now = ktime_get_ns();
	pca95xx_pace_stretch(&engine->pace, &wishes, urgent, now);
	pca95xx_plan_update(&engine->plan, &wishes, &engine->shadow, now);

	/* A write to a chip that was reset would hide that from the idle check. */
	if (memcmp(&target->image, &engine->shadow, sizeof(target->image)))
		pca95xx_verify_soon(engine, now);

	ret = pca95xx_reach(engine, *target);
	if (ret)
		pca95xx_renew(engine, target->changed, wishes.flashed);
	else
		pca95xx_pace_sent(&engine->pace, &wishes, engine->regs.bytes - before, now,
				  ktime_get_ns());

	return ret;
}

/* The wishes and the plan stay as they are, for resume. */
static noinline_for_stack int pca95xx_rest(struct pca95xx_engine *engine,
					   const struct pca95xx_job *job)
{
	struct pca95xx_plan aside = engine->plan;
	struct pca95xx_wishes wishes;
	unsigned int pin;
	u64 now;

	pca95xx_take_wishes(engine, &wishes);
	now = ktime_get_ns();
	pca95xx_renew(engine, wishes.changed, 0);
	pca95xx_wish_rest(&wishes, job->retained, job->kept);
	pca95xx_plan_update(&aside, &wishes, &engine->shadow, now);

	/* If the night takes a generator that a kept LED needs, it ends for all. */
	for_each_set_bit(pin, &job->kept, PCA95XX_MAX_PINS) {
		const struct pca95xx_wish *wish = &wishes.pin[pin];

		if (aside.levels.given[pin] != wish->duty ||
		    (aside.emulated & BIT(pin) && wish->duty == PCA95XX_ON && wish->blink.wave)) {
			wishes.panel.exempt |= job->retained;
			pca95xx_plan_update(&aside, &wishes, &engine->shadow, now);
			break;
		}
	}

	return pca95xx_reach(engine, aside.target);
}

/* A line's value becomes its wish once it has landed. Until then, the next plan would undo it. */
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

	ret = pca95xx_reach(engine, target);
	if (ret)
		return ret;

	/* An LED that is asked to be on while a line is set is no flash, but part of a sequence. */
	for_each_clear_bit(pin, &engine->pace.stretched, PCA95XX_MAX_PINS)
		engine->pace.lit_until[pin] = 0;

	engine->pending.pins &= ~pins;
	pca95xx_verify_soon(engine, ktime_get_ns());
	scoped_guard(spinlock_irqsave, &engine->lock)
		pca95xx_wish_steady(&engine->wishes, pins, ~lines.high);

	/* The line may have left a generator that an LED waits for. */
	schedule_work(&engine->work);

	return 0;
}

/* When to write the LEDs. For a write to @lines, that is now if a request waits, or else never. */
static u64 pca95xx_leds_due(struct pca95xx_engine *engine, bool lines)
{
	unsigned long changed = 0, flashed = 0;

	scoped_guard(spinlock_irqsave, &engine->lock) {
		changed = engine->wishes.changed;
		flashed = engine->wishes.flashed;
	}

	if (!lines)
		return pca95xx_pace_due(&engine->pace, changed, flashed, engine->plan.deadline);

	return changed & (engine->wishes.leds | PCA95XX_WHOLE_PANEL) ? 0 : PCA95XX_NEVER;
}

/* Returns when the next sync is due. @lazy gets the time of one that should wake no processor. */
u64 pca95xx_sync_due(struct pca95xx_engine *engine, u64 *lazy)
{
	u64 check = pca95xx_check_due(engine, lazy);

	return min3(pca95xx_leds_due(engine, false), engine->verify_at, check);
}

/* A line's caller waits for no reading that the worker can see to. */
static int pca95xx_read_if_due(struct pca95xx_engine *engine, const struct pca95xx_job *job)
{
	u64 now = ktime_get_ns(), lazy;

	scoped_guard(spinlock_irqsave, &engine->lock) {
		if (engine->asked)
			pca95xx_verify_soon(engine, now);
		engine->asked = false;
	}

	/* A chip that a reset would not change is as good as checked. */
	if (!pca95xx_driven(engine->regs.part, &engine->shadow))
		engine->last_check = now;

	if (engine->stale || (job->verify && now >= engine->last_read + PCA95XX_READ_GAP_NS))
		return pca95xx_read_back(engine);
	if (job->lines.pins)
		return 0;
	if (now >= engine->verify_at)
		return pca95xx_read_back(engine);
	if (now >= pca95xx_check_due(engine, &lazy) || now >= lazy)
		return pca95xx_check_idle(engine);

	return 0;
}

static int pca95xx_attempt(struct pca95xx_engine *engine, const struct pca95xx_job *job)
{
	/* After a failure the chip may be anywhere, whatever has been planned. */
	bool flush = job->urgent || job->verify || engine->stale;
	bool lines = job->lines.pins || engine->pending.pins;
	int ret = pca95xx_read_if_due(engine, job);

	if (!ret && job->rest)
		ret = pca95xx_rest(engine, job);
	if (!ret && engine->running && (flush || ktime_get_ns() >= pca95xx_leds_due(engine, lines)))
		ret = pca95xx_write_leds(engine, job->urgent);
	if (!ret && engine->pending.pins)
		ret = pca95xx_write_lines(engine, engine->pending);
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
