// SPDX-License-Identifier: GPL-2.0-only
/* Milliseconds and brightness levels to waves, and back. */

#include <linux/limits.h>
#include <linux/math64.h>
#include <linux/time64.h>

#include "chip.h"
#include "compat.h"

/* A generator will do if both of its times are within one part in this many. */
#define PCA95XX_TOLERANCE	10

void pca95xx_wave_ns(u32 base_ns, u32 wave, u64 *on_ns, u64 *off_ns)
{
	u64 period = mul_u32_u32(base_ns, PCA95XX_WAVE_PSC(wave) + 1);

	*on_ns = period * PCA95XX_WAVE_DUTY(wave) / PCA95XX_ON;
	*off_ns = period - *on_ns;
}

/* Never 0, which would say that the LED does not blink. */
static u32 pca95xx_round_ms(u64 ns)
{
	return DIV_ROUND_CLOSEST_ULL(ns, NSEC_PER_MSEC) ?: 1;
}

struct pca95xx_timing pca95xx_wave_timing(u32 base_ns, u32 wave)
{
	u64 on_ns, off_ns;

	pca95xx_wave_ns(base_ns, wave, &on_ns, &off_ns);

	return (struct pca95xx_timing){ pca95xx_round_ms(on_ns), pca95xx_round_ms(off_ns), wave };
}

/*
 * The worse of a wave's two relative errors, times on_ms * off_ms to spare
 * the divisions; or U64_MAX if that is out of tolerance.
 */
static u64 pca95xx_misfit(u32 base_ns, u32 wave, u32 on_ms, u32 off_ms)
{
	u64 want_on = mul_u32_u32(on_ms, NSEC_PER_MSEC);
	u64 want_off = mul_u32_u32(off_ms, NSEC_PER_MSEC);
	u64 on, off;

	pca95xx_wave_ns(base_ns, wave, &on, &off);
	on = abs((s64)(on - want_on));
	off = abs((s64)(off - want_off));
	if (on * PCA95XX_TOLERANCE > want_on || off * PCA95XX_TOLERANCE > want_off)
		return U64_MAX;

	return max(on * off_ms, off * on_ms);
}

/* The closest wave's timing if it is close enough, else one to emulate. Neither time is 0. */
struct pca95xx_timing pca95xx_fit_timing(u32 base_ns, u32 on_ms, u32 off_ms)
{
	u64 period_ms = (u64)on_ms + off_ms;
	u64 best_misfit = U64_MAX;
	u32 best = 0, below, ticks, first, last;

	/* If both times are close enough, so is the period. That leaves few prescalers. */
	ticks = min_t(u64, div_u64(period_ms * NSEC_PER_MSEC, base_ns), U16_MAX);
	first = max(ticks - ticks / PCA95XX_TOLERANCE, 1U) - 1;
	last = min_t(u32, ticks + (ticks + 1) / PCA95XX_TOLERANCE, U8_MAX);

	/* At every prescaler, the best duty is one of the two around the ratio. */
	below = div64_u64((u64)on_ms * PCA95XX_ON, period_ms);
	below = clamp(below, 1U, PCA95XX_ON - 2U);

	for (u32 psc = first; psc <= last; psc++) {
		for (u32 duty = below; duty <= below + 1; duty++) {
			u32 wave = PCA95XX_WAVE(psc, duty);
			u64 misfit = pca95xx_misfit(base_ns, wave, on_ms, off_ms);

			if (misfit < best_misfit) {
				best_misfit = misfit;
				best = wave;
			}
		}
	}

	if (best)
		return pca95xx_wave_timing(base_ns, best);

	return (struct pca95xx_timing){
		.on_ms = max_t(u32, on_ms, PCA95XX_FLOOR_MS),
		.off_ms = max_t(u32, off_ms, PCA95XX_FLOOR_MS),
	};
}
EXPORT_SYMBOL_IF_KUNIT(pca95xx_fit_timing);
