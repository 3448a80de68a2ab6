/* SPDX-License-Identifier: GPL-2.0-only */
/* The engine's insides, for regs.c, sync.c and engine.c alone. */
#ifndef PCA95XX_SYNC_H
#define PCA95XX_SYNC_H

#include <linux/ratelimit.h>
#include <linux/timekeeping.h>

#include "compat.h"
#include "engine.h"

#define PCA95XX_BACKOFF_MIN_MS	10U

/* For what cannot be left to the worker: probe, and writes while it is stopped. */
#define PCA95XX_TRIES		3

enum pca95xx_protocol {
	PCA95XX_I2C,
	PCA95XX_SMBUS_BLOCK,
	PCA95XX_SMBUS_BYTE,
};

/*
 * struct pca95xx_regs - the way to one chip
 * @protocol: the best that its adapter can do
 * @bytes: the bytes of all transfers that succeeded, addresses included
 */
struct pca95xx_regs {
	struct i2c_client *client;
	const struct pca95xx_part *part;
	enum pca95xx_protocol protocol;
	u64 bytes;
};

static inline bool pca95xx_regs_can_burst(const struct pca95xx_regs *regs)
{
	return regs->protocol != PCA95XX_SMBUS_BYTE && !regs->part->single_writes;
}

int pca95xx_regs_probe(struct pca95xx_regs *regs, struct pca95xx_image *image);
int pca95xx_regs_read(struct pca95xx_regs *regs, struct pca95xx_image *image, unsigned int first,
		      unsigned int count);
int pca95xx_regs_write(struct pca95xx_regs *regs, const struct pca95xx_write *write);
int pca95xx_regs_input(struct pca95xx_regs *regs, unsigned long pins, unsigned long *high);
int pca95xx_regs_dump(struct pca95xx_regs *regs, u8 *dump);

/* A write to spare pins. */
struct pca95xx_lines {
	u16 pins;
	u16 high;
};

/*
 * struct pca95xx_job - what one sync should do besides what is due
 * @lines: set these, last of all
 * @urgent: write the LEDs, however busy, and end the flashes of these pins, however short
 * @verify: write them too, but read the chip first, unless that was done in the last 5 s
 * @rest: turn the LEDs off
 * @retained: but for these pins
 * @kept: and end the night for these
 */
struct pca95xx_job {
	struct pca95xx_lines lines;
	unsigned long urgent;
	bool verify;
	bool rest;
	unsigned long retained;
	unsigned long kept;
};

/*
 * struct pca95xx_engine - one chip
 * @bus_lock: serialises planning and I/O, and guards all from here to @lock
 * @shadow: its registers, as last read or written
 * @running: LEDs are written; otherwise their wishes are only recorded
 * @stale: @shadow must be read again before it is used
 * @wrong_family: at probe, the registers were the other family's reset values
 * @unknown: the registers of a failed write, which may or may not have landed
 * @pending: the writes to lines that have failed, and are to be retried
 * @last_read: when @shadow was last read
 * @last_check: when that or an idle check last showed that the chip is not reset
 * @first_sensed: when INPUT was first read after @last_read, or 0
 * @verify_at: when a read-back is due
 * @retry_at: the end of the pause after a failure
 * @backoff_ms: its length, or 0 if all is well
 * @errors: the number of transfers that failed
 * @repairs: the number of times that the chip had lost its registers
 * @lock: guards @wishes and @asked; taken in any context, inside @bus_lock
 * @asked: there has been a request since the last sync, if only for what was asked before
 * @work: the worker
 * @timer: wakes it for the next write, read or retry
 * @idle_work: or this does, for an idle check that can wait until a processor is awake
 * @ratelimit: for this chip's log lines
 */
struct pca95xx_engine {
	struct mutex bus_lock;	/* outer */
	struct pca95xx_regs regs;
	struct pca95xx_image shadow;
	bool running;
	bool stale;
	bool wrong_family;
	unsigned long unknown;
	struct pca95xx_lines pending;
	u64 last_read;
	u64 last_check;
	u64 first_sensed;
	u64 verify_at;
	u64 retry_at;
	unsigned int backoff_ms;
	unsigned int errors;
	unsigned int repairs;
	struct pca95xx_pace pace;
	struct pca95xx_plan plan;

	spinlock_t lock;	/* inner; held only to record or to copy */
	struct pca95xx_wishes wishes;
	bool asked;

	struct work_struct work;
	struct hrtimer timer;
	struct delayed_work idle_work;
	struct ratelimit_state ratelimit;
};

/* These are called with @bus_lock held. */
int pca95xx_sync(struct pca95xx_engine *engine, const struct pca95xx_job *job);
u64 pca95xx_sync_due(struct pca95xx_engine *engine, u64 *lazy);
void pca95xx_verify_soon(struct pca95xx_engine *engine, u64 since);
void pca95xx_failed(struct pca95xx_engine *engine, int err);

#endif
