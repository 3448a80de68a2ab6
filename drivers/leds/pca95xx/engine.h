/* SPDX-License-Identifier: GPL-2.0-only */
/* Keeps one chip true to its wishes. */
#ifndef PCA95XX_ENGINE_H
#define PCA95XX_ENGINE_H

#include <linux/hrtimer.h>
#include <linux/i2c.h>
#include <linux/mutex.h>
#include <linux/ratelimit.h>
#include <linux/spinlock.h>
#include <linux/workqueue.h>

#include "plan.h"
#include "regs.h"

/**
 * struct pca95xx_engine - one chip
 * @bus_lock: serialises planning and I/O, and guards all from here to @lock
 * @regs: the way to the chip
 * @shadow: its registers, as last read or written
 * @stale: @shadow must be read again before it is used
 * @doubt: the registers of a failed write, which may or may not have landed
 * @last_read: when @shadow was last read
 * @backoff_ms: the pause after the last failure, or 0 if all is well
 * @retry_at: the end of that pause
 * @errors: the number of transfers that failed
 * @repairs: the number of times that the chip had lost its registers
 * @lock: guards the four that follow; taken in any context, inside @bus_lock
 * @wishes: what was asked
 * @plan: how it is to be done; changed only with both locks held
 * @verify_at: when the oldest request that has had no read-back wants one
 * @running: the worker may run; otherwise LEDs' wishes are only recorded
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
	bool stale;
	unsigned long doubt;
	u64 last_read;
	unsigned int backoff_ms;
	u64 retry_at;
	unsigned int errors;
	unsigned int repairs;

	spinlock_t lock;	/* inner */
	struct pca95xx_wishes wishes;
	struct pca95xx_plan plan;
	u64 verify_at;
	bool running;

	struct work_struct work;
	struct hrtimer timer;
	struct ratelimit_state ratelimit;
};

/* A consistent copy of what an engine knows. */
struct pca95xx_view {
	struct pca95xx_wishes wishes;
	struct pca95xx_plan plan;
	struct pca95xx_image shadow;
	bool stale;
	u64 bytes;
	unsigned int errors;
	unsigned int repairs;
};

static inline struct device *pca95xx_engine_dev(const struct pca95xx_engine *engine)
{
	return &engine->regs.client->dev;
}

/* These may be called in any context. */
void pca95xx_engine_request(struct pca95xx_engine *engine, const struct pca95xx_request *request);
struct pca95xx_wish pca95xx_engine_wish(struct pca95xx_engine *engine, unsigned int pin);
unsigned long pca95xx_engine_forecast(struct pca95xx_engine *engine);

/* These sleep. */
int pca95xx_engine_init(struct pca95xx_engine *engine, struct i2c_client *client,
			const struct pca95xx_part *part, u32 base_ns);
void pca95xx_engine_claim(struct pca95xx_engine *engine, unsigned long pins, u8 max_level);
void pca95xx_engine_unclaim(struct pca95xx_engine *engine, unsigned long pins);
void pca95xx_engine_start(struct pca95xx_engine *engine);
void pca95xx_engine_stop(struct pca95xx_engine *engine, unsigned long retained);
void pca95xx_engine_resume(struct pca95xx_engine *engine);
int pca95xx_engine_drive(struct pca95xx_engine *engine, unsigned long pins, unsigned long high,
			 bool insist);
int pca95xx_engine_sense(struct pca95xx_engine *engine, unsigned long pins, unsigned long *high);
void pca95xx_engine_view(struct pca95xx_engine *engine, struct pca95xx_view *view);

#endif
