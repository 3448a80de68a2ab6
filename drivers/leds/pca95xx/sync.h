/* SPDX-License-Identifier: GPL-2.0-only */
/* The engine's insides, for sync.c, engine.c, lines.c and view.c alone. */
#ifndef PCA95XX_SYNC_H
#define PCA95XX_SYNC_H

#include <linux/ratelimit.h>
#include <linux/timekeeping.h>

#include "compat.h"
#include "engine.h"
#include "regs.h"

#define PCA95XX_BACKOFF_MIN_MS	10U

/* For what cannot be left to the worker: probe, and writes while it is stopped. */
#define PCA95XX_TRIES		3

/* A write to spare pins. */
struct pca95xx_lines {
	u16 pins;
	u16 high;
};

/**
 * struct pca95xx_job - what one step should do besides catching up
 * @lines: set these, last of all
 * @rest: turn the LEDs off
 * @retained: but for these pins
 */
struct pca95xx_job {
	struct pca95xx_lines lines;
	bool rest;
	unsigned long retained;
};

/**
 * struct pca95xx_engine - one chip
 * @bus_lock: serialises planning and I/O, and guards all from here to @lock
 * @regs: the way to the chip
 * @shadow: its registers, as last read or written
 * @running: LEDs are written; otherwise their wishes are only recorded
 * @stale: @shadow must be read again before it is used
 * @suspect: at probe, the registers were the other family's reset values
 * @doubt: the registers of a failed write, which may or may not have landed
 * @owed: the writes to lines that have failed, and are to be retried
 * @listener: told of every reading of INPUT, or NULL
 * @last_read: when @shadow was last read
 * @first_sensed: when INPUT was first read after that, or 0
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
	struct pca95xx_lines owed;
	struct pca95xx_listener *listener;
	u64 last_read;
	u64 first_sensed;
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

/* A read-back comes as late as will still repair the chip within 5 s. Called with @lock held. */
static inline void pca95xx_verify_soon(struct pca95xx_engine *engine, u64 now)
{
	engine->verify_at = min(engine->verify_at, now + 4500ULL * NSEC_PER_MSEC);
}

/* These are called with @bus_lock held. */
int pca95xx_sync(struct pca95xx_engine *engine, const struct pca95xx_job *job);
u64 pca95xx_read_due(struct pca95xx_engine *engine);
void pca95xx_failed(struct pca95xx_engine *engine, int err);

#endif
