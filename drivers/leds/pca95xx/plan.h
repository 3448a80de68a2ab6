/* SPDX-License-Identifier: GPL-2.0-only */
/* From wishes to writes: when, with which levels, on which generators, and in what order. */
#ifndef PCA95XX_PLAN_H
#define PCA95XX_PLAN_H

#include <linux/limits.h>

#include "wish.h"

/* Times are nanoseconds of CLOCK_MONOTONIC, unless their names say otherwise. */
#define PCA95XX_NEVER		U64_MAX

/* A state that lasts less than this is a passing one, and should shake no neighbour. */
#define PCA95XX_SETTLE_MS	2000

/*
 * struct pca95xx_level - one of the two dim levels; the plan chooses its generator
 * @wave: the level as the pins have it, or the blink of a line that is in its place
 * @users: the LEDs that show it
 * @exact: those of them whose own level it is; the others are borrowers
 * @owners: those of them that may move it during a fade; otherwise they all may
 * @moving: and those that came to it with a claim, so in a fade or a beat
 * @claim_ms: by LED, how much longer it may take the level back
 * @tuned_ms: how much longer another change would make a fade
 * @fades: its last change was one
 */
struct pca95xx_level {
	u32 wave;
	u16 users;
	u16 exact;
	u16 owners;
	u16 moving;
	u16 claim_ms[PCA95XX_MAX_PINS];
	u16 tuned_ms;
	bool fades;
};

/*
 * struct pca95xx_levels - the fit's result, and all that it remembers
 * @deadline: when a borrower may get something better
 * @fitted_ms: the time of the last search, from which the other times count
 * @level: the two levels
 * @asked: by pin, its wish
 * @given: by pin, the level that it gets while lit
 * @recent_ms: by LED, how much longer its request counts as new
 * @dim: the LEDs that ask for a dim level
 * @night: the pins that night mode scales, above its percentage; 0 by day
 * @reserved: a bit for each of @level that must stay as it is
 */
struct pca95xx_levels {
	u64 deadline;
	u64 fitted_ms;
	struct pca95xx_level level[PCA95XX_GENS];
	u16 asked[PCA95XX_MAX_PINS];
	u16 given[PCA95XX_MAX_PINS];
	u16 recent_ms[PCA95XX_MAX_PINS];
	u16 dim;
	u32 night;
	u8 reserved;
};

u16 pca95xx_night_scale(const struct pca95xx_wishes *wishes, unsigned int pin, unsigned int duty);
void pca95xx_levels_update(struct pca95xx_levels *levels, const struct pca95xx_wishes *wishes,
			   u64 now);

/*
 * struct pca95xx_target - where to go, and what to mind on the way
 * @image: the registers at the end
 * @changed: the pins that were asked to change; the others are bystanders
 * @together: those of them that must change in a single write
 * @capped: the pins of LEDs with a limit, or that night mode scales
 * @at_risk: the pins that would be too bright if they stayed where they are
 * @inverted: the pins whose LED is dark while they sink
 * @rewrite: the registers to write even if the chip should have them already
 */
struct pca95xx_target {
	struct pca95xx_image image;
	unsigned long changed;
	unsigned long together;
	unsigned long capped;
	unsigned long at_risk;
	unsigned long inverted;
	unsigned long rewrite;
};

/*
 * struct pca95xx_write - one transfer
 * @image: where its values come from
 * @first: the index of the first to write
 * @count: how many
 * @relies_on: the generators that it connects a capped pin to, and does not set
 */
struct pca95xx_write {
	struct pca95xx_image image;
	unsigned int first;
	unsigned int count;
	unsigned long relies_on;
};

bool pca95xx_next_write(const struct pca95xx_part *part, const struct pca95xx_image *shadow,
			const struct pca95xx_target *target, bool bursts,
			struct pca95xx_write *write);

/*
 * struct pca95xx_move - an emulated blink that waits for a generator
 * @due: when it has deserved one for long enough
 * @wave: the blink, or 0
 * @victim: the slower blink that it would displace, or 0
 */
struct pca95xx_move {
	u64 due;
	u32 wave;
	u32 victim;
};

/*
 * struct pca95xx_plan - the planner's result, and all that it remembers; zeroes are a valid start
 * @target: the registers that the chip should have
 * @emulated: the pins that blink only because there will be further plans
 * @deadline: when the next one is needed, or PCA95XX_NEVER
 */
struct pca95xx_plan {
	struct pca95xx_target target;
	unsigned long emulated;
	u64 deadline;
	struct pca95xx_move moves[PCA95XX_GENS];
	struct pca95xx_levels levels;
};

void pca95xx_plan_update(struct pca95xx_plan *plan, const struct pca95xx_wishes *wishes,
			 const struct pca95xx_image *shadow, u64 now);
unsigned long pca95xx_plan_forecast(const struct pca95xx_wishes *wishes,
				    struct pca95xx_image image);

/*
 * struct pca95xx_pace - when a chip's LEDs may next be written; zeroes are a valid start
 * @free_at: when the bytes so far allow another write
 * @rush_at: the same, for a request that would otherwise be late
 * @sent_at: the start of the last write
 * @lit: the pins of the LEDs that it left lit
 * @stretched: those of them that have been asked to go off since
 * @lit_until: by pin, the earliest time for that
 */
struct pca95xx_pace {
	u64 free_at;
	u64 rush_at;
	u64 sent_at;
	unsigned long lit;
	unsigned long stretched;
	u64 lit_until[PCA95XX_MAX_PINS];
};

u64 pca95xx_pace_due(const struct pca95xx_pace *pace, unsigned long changed, unsigned long flashed,
		     u64 deadline);
void pca95xx_pace_stretch(struct pca95xx_pace *pace, struct pca95xx_wishes *wishes,
			  unsigned long urgent, u64 now);
void pca95xx_pace_sent(struct pca95xx_pace *pace, const struct pca95xx_wishes *wishes,
		       unsigned int bytes, u64 start, u64 now);

#endif
