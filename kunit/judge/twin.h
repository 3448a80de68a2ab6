/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A second chip that gets the same requests as the one on trial, and night mode
 * and blinks in step besides. The first shows what the day would.
 */
#ifndef PCA95XX_TWIN_H
#define PCA95XX_TWIN_H

#include "judge.h"

/**
 * struct judge_twin - the second chip; shapes are those of the light
 * @panel: what it is asked; it takes effect with the next sync
 * @wishes: the driver's record
 * @plan: and its plan
 * @chip: the chip
 * @was: by pin, what it showed after the last sync
 * @shape: and what it shows
 * @was_level: by pin, the level that was reported after the last sync
 * @edge_at: by pin, its last edge since anything was asked of it, or 0
 * @squeezed: the pins that have seen too many levels since their last request, or dusk
 * @bytes: on the wire so far
 * @writes: likewise
 * @strays: how often a byte has left a pin with neither its old light nor its new
 * @trail: the chip after each byte of one sync
 */
struct judge_twin {
	struct pca95xx_panel panel;
	struct pca95xx_wishes wishes;
	struct pca95xx_plan plan;
	struct sim_chip chip;
	struct sim_shape was[SIM_PINS], shape[SIM_PINS];
	u16 was_level[SIM_PINS];
	u64 edge_at[SIM_PINS];
	unsigned long squeezed;
	unsigned int bytes, writes, strays;
	struct sim_chip trail[48];
};

void judge_twin_init(struct judge *j, struct judge_twin *twin, unsigned long exempt);
void judge_twin_sync(struct judge *j);

#endif
