// SPDX-License-Identifier: GPL-2.0-only
/*
 * The edges of emulated blinks.
 *
 * The LED core has a blink timer, but no safe way to move a running blink
 * between it and the hardware, and it would give each LED its own phase and
 * its own writes. Here every edge follows from an epoch and the time, so
 * there is no state to drift.
 */

#include <linux/math64.h>
#include <linux/time64.h>

#include "compat.h"
#include "wish.h"

#define PCA95XX_GRID_MAX_NS	(2ULL * NSEC_PER_SEC)

/* Returns the period, of which @on gets the lit time. */
static u64 pca95xx_emulated_ns(u32 base_ns, const struct pca95xx_timing *blink, u64 *on)
{
	u64 off = mul_u32_u32(blink->off_ms, NSEC_PER_MSEC);

	*on = mul_u32_u32(blink->on_ms, NSEC_PER_MSEC);
	if (blink->wave)
		pca95xx_wave_ns(base_ns, blink->wave, on, &off);
	*on = max_t(u64, *on, PCA95XX_FLOOR_MS * NSEC_PER_MSEC);

	return *on + max_t(u64, off, PCA95XX_FLOOR_MS * NSEC_PER_MSEC);
}

/* Whether wave @a costs more to emulate than @b or, at the floor, loses more by it. */
bool pca95xx_faster(u32 base_ns, u32 a, u32 b)
{
	u64 on;
	u64 period_a = pca95xx_emulated_ns(base_ns, &(struct pca95xx_timing){ .wave = a }, &on);
	u64 period_b = pca95xx_emulated_ns(base_ns, &(struct pca95xx_timing){ .wave = b }, &on);

	if (period_a != period_b)
		return period_a < period_b;

	return PCA95XX_WAVE_PSC(a) < PCA95XX_WAVE_PSC(b);
}

/*
 * Quick blinks count from time 0, so that the edges of related timings fall
 * together and share a write. A slow one has to start lit, or it would seem dead.
 * If it still does so, it shares the @latest epoch of another with its timing.
 */
u64 pca95xx_emulated_epoch(u32 base_ns, const struct pca95xx_timing *blink, u64 latest, u64 now)
{
	u64 on, phase, period = pca95xx_emulated_ns(base_ns, blink, &on);

	if (period <= PCA95XX_GRID_MAX_NS)
		return 0;

	div64_u64_rem(now - latest, period, &phase);

	return latest && phase <= on / 2 ? latest : now;
}
EXPORT_SYMBOL_IF_KUNIT(pca95xx_emulated_epoch);

bool pca95xx_emulated_lit(u32 base_ns, const struct pca95xx_timing *blink, u64 epoch, u64 now,
			  u64 *next_edge)
{
	u64 on, phase, period = pca95xx_emulated_ns(base_ns, blink, &on);

	div64_u64_rem(now - epoch, period, &phase);
	*next_edge = now - phase + (phase < on ? on : period);

	return phase < on;
}
EXPORT_SYMBOL_IF_KUNIT(pca95xx_emulated_lit);
