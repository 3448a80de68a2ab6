// SPDX-License-Identifier: GPL-2.0-only
/* Writing spare pins and reading INPUT, in the caller's context. */

#include "sync.h"

/* Lines that are read for longer than this are being watched. */
#define PCA95XX_GLANCE_NS	(100ULL * NSEC_PER_MSEC)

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
 * not pass on a failure has to @insist: the write is then owed until it lands.
 * Otherwise it gets the error, and the worker undoes whatever has landed.
 *
 * What is owed merges into one write. A longer queue would replay stale pulses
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

	engine->owed.pins |= pins;
	engine->owed.high = (engine->owed.high & ~pins) | (high & pins);

	return 0;
}

/* A pin that is @high though it should sink calls for a read-back. So does being watched. */
static void pca95xx_doubt(struct pca95xx_engine *engine, unsigned long high)
{
	u64 now = ktime_get_ns(), before = 0, after = 0;

	engine->first_sensed = engine->first_sensed ?: now;
	high &= pca95xx_source_pins(engine->regs.part, &engine->shadow, PCA95XX_SRC_ON);
	scoped_guard(spinlock_irqsave, &engine->lock) {
		before = engine->verify_at;
		if (high)
			engine->verify_at = 0;
		if (now - engine->first_sensed > PCA95XX_GLANCE_NS)
			pca95xx_verify_soon(engine, engine->first_sensed);
		after = engine->verify_at;
	}

	if (after != before)
		schedule_work(&engine->work);
}

/* The one place where lines are read, whoever asks. */
static int pca95xx_sense(struct pca95xx_engine *engine, unsigned long pins, unsigned long *high)
{
	int ret = pca95xx_regs_input(&engine->regs, pins, high);

	if (ret) {
		pca95xx_failed(engine, ret);
	} else {
		pca95xx_doubt(engine, *high);
		if (engine->listener)
			engine->listener->note(engine->listener, pins, *high);
	}

	return pca95xx_outcome(engine, ret);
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

/* Call this before there is anybody to read a line. */
void pca95xx_engine_listen(struct pca95xx_engine *engine, struct pca95xx_listener *listener)
{
	engine->listener = listener;
}
