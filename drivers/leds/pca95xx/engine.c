// SPDX-License-Identifier: GPL-2.0-only
/*
 * Keeps one chip true to its wishes.
 *
 * Probe, a request, an emulated edge, a retry, a repair and resume are all the
 * same step: read the chip if it is in doubt, plan, and write the difference.
 */

#include <linux/delay.h>
#include <linux/devm-helpers.h>
#include <linux/moduleparam.h>
#include <linux/ratelimit.h>
#include <linux/timekeeping.h>

#include "compat.h"
#include "engine.h"
#include "regs.h"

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

/**
 * struct pca95xx_engine - one chip
 * @bus_lock: serialises planning and I/O, and guards all from here to @lock
 * @regs: the way to the chip
 * @shadow: its registers, as last read or written
 * @running: LEDs are written; otherwise their wishes are only recorded
 * @stale: @shadow must be read again before it is used
 * @suspect: at probe, the registers were the other family's reset values
 * @doubt: the registers of a failed write, which may or may not have landed
 * @late: the lines whose write has failed, and is to be retried
 * @last_read: when @shadow was last read
 * @retry_at: the end of the pause after a failure
 * @backoff_ms: its length, or 0 if all is well
 * @errors: the number of transfers that failed
 * @repairs: the number of times that the chip had lost its registers
 * @plan: how the wishes are to be met
 * @lock: guards the three that follow; taken in any context, inside @bus_lock
 * @wishes: what was asked
 * @planned: a copy of the registers that @plan aims for
 * @verify_at: when the oldest doubt that has had no read-back wants one
 * @work: the worker
 * @timer: wakes it for the next edge, move, read-back or retry
 * @ratelimit: for this chip's log lines
 *
 * Times are nanoseconds of CLOCK_MONOTONIC.
 */
struct pca95xx_engine {
	struct mutex bus_lock;	/* outer */
	struct pca95xx_regs regs;
	struct pca95xx_image shadow;
	bool running;
	bool stale;
	bool suspect;
	unsigned long doubt;
	unsigned long late;
	u64 last_read;
	u64 retry_at;
	unsigned int backoff_ms;
	unsigned int errors;
	unsigned int repairs;
	struct pca95xx_plan plan;

	spinlock_t lock;	/* inner; held only to record or to copy */
	struct pca95xx_wishes wishes;
	struct pca95xx_image planned;
	u64 verify_at;

	struct work_struct work;
	struct hrtimer timer;
	struct ratelimit_state ratelimit;
};

static struct device *pca95xx_engine_dev(const struct pca95xx_engine *engine)
{
	return &engine->regs.client->dev;
}

static void pca95xx_verify_by(struct pca95xx_engine *engine, u64 when)
{
	scoped_guard(spinlock_irqsave, &engine->lock)
		engine->verify_at = min(engine->verify_at, when);
}

/* The next plan treats @pins as just asked for. */
static void pca95xx_renew(struct pca95xx_engine *engine, unsigned long pins)
{
	scoped_guard(spinlock_irqsave, &engine->lock)
		engine->wishes.changed |= pins;
}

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

	scoped_guard(spinlock_irqsave, &engine->lock)
		engine->verify_at = PCA95XX_NEVER;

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

static u64 pca95xx_read_due(struct pca95xx_engine *engine)
{
	u64 due = engine->last_read + PCA95XX_VERIFY_GAP_NS;

	scoped_guard(spinlock_irqsave, &engine->lock)
		due = max(due, engine->verify_at);

	if (poll_ms)
		due = min(due, engine->last_read +
			       mul_u32_u32(max(poll_ms, PCA95XX_POLL_MIN_MS), NSEC_PER_MSEC));

	return due;
}

/* Planning takes too long for the spinlock, so it is done on a copy of the wishes. */
static void pca95xx_replan(struct pca95xx_engine *engine)
{
	struct pca95xx_wishes wishes;

	scoped_guard(spinlock_irqsave, &engine->lock) {
		wishes = engine->wishes;
		engine->wishes.changed = 0;
	}

	pca95xx_plan_update(&engine->plan, &wishes, &engine->shadow, ktime_get_ns());
	trace_pca95xx_plan(&engine->regs, &engine->plan);

	scoped_guard(spinlock_irqsave, &engine->lock)
		engine->planned = engine->plan.target.image;
}

/* A line that is retried still comes after the LEDs, unless it is to leave a generator. */
static int pca95xx_reach_but_late(struct pca95xx_engine *engine, struct pca95xx_target target)
{
	const struct pca95xx_part *part = engine->regs.part;
	unsigned int pin;

	for_each_set_bit(pin, &engine->late, PCA95XX_MAX_PINS) {
		enum pca95xx_source source = pca95xx_get_source(part, &engine->shadow, pin);

		if (source >= PCA95XX_GENS)
			pca95xx_set_source(part, &target.image, pin, source);
	}

	return engine->late ? pca95xx_reach(engine, &target) : 0;
}

static int pca95xx_write_leds(struct pca95xx_engine *engine)
{
	struct pca95xx_target target;
	bool writes;
	int ret;

	pca95xx_replan(engine);
	target = engine->plan.target;
	writes = memcmp(&target.image, &engine->shadow, sizeof(target.image));

	ret = pca95xx_reach_but_late(engine, target) ?: pca95xx_reach(engine, &target);
	if (ret) {
		pca95xx_renew(engine, target.changed);
		return ret;
	}

	engine->late = 0;
	if (writes && engine->plan.emulated)
		pca95xx_verify_by(engine, ktime_get_ns() + PCA95XX_VERIFY_DELAY_NS);

	return 0;
}

static int pca95xx_write_lines(struct pca95xx_engine *engine, unsigned long pins,
			       unsigned long high)
{
	struct pca95xx_target target = {
		.image = engine->shadow,
		.capped = engine->plan.target.capped,
	};
	unsigned int pin;

	for_each_set_bit(pin, &pins, PCA95XX_MAX_PINS) {
		pca95xx_set_source(engine->regs.part, &target.image, pin,
				   high & BIT(pin) ? PCA95XX_SRC_OFF : PCA95XX_SRC_ON);

		/* A chip that has lost power has let go of every line. */
		if (!(high & BIT(pin)))
			target.rewrite |= BIT(PCA95XX_LS(pin));
	}

	return pca95xx_reach(engine, &target);
}

/* Whether an earlier request has yet to reach the chip. */
static bool pca95xx_any_waiting(struct pca95xx_engine *engine)
{
	unsigned long waiting = engine->late;

	scoped_guard(spinlock_irqsave, &engine->lock)
		waiting |= engine->wishes.changed & engine->wishes.leds;

	return waiting;
}

/* Bring the chip up to date, and then set @lines, if there are any. */
static int pca95xx_sync(struct pca95xx_engine *engine, unsigned long lines, unsigned long high)
{
	int ret = 0;

	for (unsigned int try = 0; try < PCA95XX_TRIES; try++) {
		if (ret || engine->stale || (!lines && ktime_get_ns() >= pca95xx_read_due(engine)))
			ret = pca95xx_read_back(engine);
		if (!ret && engine->running && (!lines || pca95xx_any_waiting(engine)))
			ret = pca95xx_write_leds(engine);
		if (!ret && lines)
			ret = pca95xx_write_lines(engine, lines, high);
		if (ret != -ESTALE)
			break;
	}

	return ret;
}

/* Returns when the worker is needed next. */
static u64 pca95xx_step(struct pca95xx_engine *engine)
{
	int ret;

	if (engine->backoff_ms && ktime_get_ns() < engine->retry_at)
		return engine->retry_at;

	ret = pca95xx_sync(engine, 0, 0);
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

	guard(mutex)(&engine->bus_lock);
	next = engine->running ? pca95xx_step(engine) : PCA95XX_NEVER;
	if (next == PCA95XX_NEVER)
		hrtimer_try_to_cancel(&engine->timer);
	else
		hrtimer_start(&engine->timer, ns_to_ktime(next), HRTIMER_MODE_ABS);
}

static enum hrtimer_restart pca95xx_timer(struct hrtimer *timer)
{
	schedule_work(&container_of(timer, struct pca95xx_engine, timer)->work);

	return HRTIMER_NORESTART;
}

void pca95xx_engine_request(struct pca95xx_engine *engine, const struct pca95xx_request *request)
{
	scoped_guard(spinlock_irqsave, &engine->lock) {
		u64 now = ktime_get_ns();

		pca95xx_wish_request(&engine->wishes, request, now);
		engine->verify_at = min(engine->verify_at, now + PCA95XX_VERIFY_DELAY_NS);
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

static void pca95xx_copy_wishes(struct pca95xx_engine *engine, struct pca95xx_wishes *wishes)
{
	scoped_guard(spinlock_irqsave, &engine->lock)
		memcpy(wishes, &engine->wishes, sizeof(*wishes));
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

/* Wait for the attempt to write the requests so far. Returns 0 if the chip has them. */
int pca95xx_engine_flush(struct pca95xx_engine *engine)
{
	flush_work(&engine->work);

	guard(mutex)(&engine->bus_lock);
	return engine->running && !engine->backoff_ms ? 0 : -EIO;
}

static int pca95xx_rest(struct pca95xx_engine *engine, unsigned long retained)
{
	struct pca95xx_wishes wishes;
	struct pca95xx_target target;
	int ret;

	ret = pca95xx_read_back(engine);
	if (ret)
		return ret;

	pca95xx_copy_wishes(engine, &wishes);
	pca95xx_wish_rest(&wishes, retained);
	target = pca95xx_plan_aside(&engine->plan, &wishes, &engine->shadow, ktime_get_ns());

	return pca95xx_reach(engine, &target);
}

/* Stop writing LEDs, and turn off those that are not @retained. The wishes stay. */
void pca95xx_engine_stop(struct pca95xx_engine *engine, unsigned long retained)
{
	int ret;

	guard(mutex)(&engine->bus_lock);
	engine->running = false;
	hrtimer_cancel(&engine->timer);

	for (unsigned int try = 1; (ret = pca95xx_rest(engine, retained)); try++) {
		pca95xx_failed(engine, ret);
		if (try == PCA95XX_TRIES) {
			dev_err(pca95xx_engine_dev(engine), "giving up, LEDs stay as they are\n");
			break;
		}
		fsleep(PCA95XX_BACKOFF_MIN_MS * USEC_PER_MSEC);
	}
}

void pca95xx_engine_resume(struct pca95xx_engine *engine)
{
	scoped_guard(mutex, &engine->bus_lock) {
		engine->stale = true;
		engine->retry_at = 0;
	}

	pca95xx_engine_start(engine);
}

/*
 * Set spare pins now, after all that was asked for earlier. A caller that
 * cannot pass on a failure has to @insist: the worker then goes on trying.
 * Otherwise it gets the error, and the worker undoes whatever has landed.
 */
int pca95xx_engine_drive(struct pca95xx_engine *engine, unsigned long pins, unsigned long high,
			 bool insist)
{
	int ret;

	guard(mutex)(&engine->bus_lock);
	ret = pca95xx_sync(engine, pins, high);
	if (ret)
		pca95xx_failed(engine, ret);
	if (ret && insist)
		engine->late |= pins;

	scoped_guard(spinlock_irqsave, &engine->lock)
		pca95xx_wish_steady(&engine->wishes, !ret || insist ? pins : 0, ~high);

	pca95xx_verify_by(engine, ktime_get_ns() + PCA95XX_VERIFY_DELAY_NS);
	schedule_work(&engine->work);

	return insist ? 0 : ret;
}

static int pca95xx_sense(struct pca95xx_engine *engine, unsigned long pins, unsigned long *high)
{
	int ret = pca95xx_regs_input(&engine->regs, pins, high);

	/* The chip may have been unplugged, or have come back blank already. */
	if (ret)
		pca95xx_failed(engine, ret);
	else if (*high & pca95xx_source_pins(engine->regs.part, &engine->shadow, PCA95XX_SRC_ON))
		pca95xx_verify_by(engine, 0);
	else
		return 0;

	schedule_work(&engine->work);

	return ret;
}

int pca95xx_engine_sense(struct pca95xx_engine *engine, unsigned long pins, unsigned long *high)
{
	guard(mutex)(&engine->bus_lock);
	return pca95xx_sense(engine, pins, high);
}

/* The same for a caller that asks again and again: a stopped or dead chip is left in peace. */
int pca95xx_engine_poll(struct pca95xx_engine *engine, unsigned long pins, unsigned long *high)
{
	guard(mutex)(&engine->bus_lock);
	return engine->running && !engine->backoff_ms ? pca95xx_sense(engine, pins, high) : -EAGAIN;
}

/* As pca95xx_regs_dump(). A read-back follows at once, so that the next view is the chip's own. */
int pca95xx_engine_dump(struct pca95xx_engine *engine, u8 *dump)
{
	int ret = 0;

	flush_work(&engine->work);

	scoped_guard(mutex, &engine->bus_lock) {
		ret = pca95xx_regs_dump(&engine->regs, dump);
		if (ret < 0)
			pca95xx_failed(engine, ret);

		engine->stale = true;
		engine->retry_at = 0;
	}
	schedule_work(&engine->work);

	return ret;
}

void pca95xx_engine_view(struct pca95xx_engine *engine, struct pca95xx_view *view)
{
	/* Show the outcome of a request that was made just before. */
	flush_work(&engine->work);

	scoped_guard(mutex, &engine->bus_lock) {
		pca95xx_copy_wishes(engine, &view->wishes);
		memcpy(view->given, engine->plan.levels.given, sizeof(view->given));
		view->emulated = engine->plan.emulated;
		view->moving = pca95xx_levels_moving(&engine->plan.levels);
		view->borrowers = engine->plan.levels.borrowers;
		view->shadow = engine->shadow;
		view->stale = engine->stale;
		view->suspect = engine->suspect;
		view->bytes = engine->regs.bytes;
		view->errors = engine->errors;
		view->repairs = engine->repairs;
	}
}
