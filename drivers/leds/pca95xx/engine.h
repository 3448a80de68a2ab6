/* SPDX-License-Identifier: GPL-2.0-only */
/* Keeps one chip true to its wishes. */
#ifndef PCA95XX_ENGINE_H
#define PCA95XX_ENGINE_H

#include <linux/i2c.h>

#include "plan.h"

/* The largest part's registers twice over, and more. */
#define PCA95XX_DUMP_SIZE	22

struct pca95xx_engine;

/* A consistent copy of what an engine knows. */
struct pca95xx_view {
	struct pca95xx_wishes wishes;
	u16 given[PCA95XX_MAX_PINS];
	unsigned long emulated;
	struct pca95xx_image shadow;
	bool wrong_family;
	u64 bytes;
	unsigned int errors;
	unsigned int repairs;
};

/* These may be called in any context. */
void pca95xx_engine_request(struct pca95xx_engine *engine, const struct pca95xx_request *request);
void pca95xx_engine_wake(struct pca95xx_engine *engine);
struct pca95xx_wish pca95xx_engine_wish(struct pca95xx_engine *engine, unsigned long pins);
void pca95xx_engine_set_panel(struct pca95xx_engine *engine, struct pca95xx_panel panel);
unsigned long pca95xx_engine_forecast(struct pca95xx_engine *engine, unsigned long changed);

/* These sleep. */
struct pca95xx_engine *devm_pca95xx_engine_create(struct i2c_client *client,
						  const struct pca95xx_part *part, u32 base_ns);
void pca95xx_engine_add_led(struct pca95xx_engine *engine, unsigned long pins,
			    unsigned long inverted, u8 max_level);
void pca95xx_engine_release(struct pca95xx_engine *engine, unsigned long pins);
void pca95xx_engine_start(struct pca95xx_engine *engine, bool resuming);
int pca95xx_engine_flush(struct pca95xx_engine *engine, unsigned long pins);
void pca95xx_engine_stop(struct pca95xx_engine *engine, unsigned long retained,
			 unsigned long kept);
int pca95xx_engine_drive(struct pca95xx_engine *engine, unsigned long pins, unsigned long high,
			 bool insist);
int pca95xx_engine_sense(struct pca95xx_engine *engine, unsigned long pins, unsigned long *high,
			 bool polling);
int pca95xx_engine_dump(struct pca95xx_engine *engine, u8 *dump);
int pca95xx_engine_view(struct pca95xx_engine *engine, struct pca95xx_view *view);

#endif
