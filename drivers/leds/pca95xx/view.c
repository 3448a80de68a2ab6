// SPDX-License-Identifier: GPL-2.0-only
/* What an engine knows, and what its chip holds, for those who only look. */

#include "sync.h"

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

static void pca95xx_copy_wishes(struct pca95xx_engine *engine, struct pca95xx_wishes *wishes)
{
	scoped_guard(spinlock_irqsave, &engine->lock)
		memcpy(wishes, &engine->wishes, sizeof(*wishes));
}

void pca95xx_engine_view(struct pca95xx_engine *engine, struct pca95xx_view *view)
{
	/* Show the outcome of a request that was made just before. */
	flush_work(&engine->work);

	guard(mutex)(&engine->bus_lock);
	memcpy(view->given, engine->plan.levels.given, sizeof(view->given));
	view->emulated = engine->plan.emulated;
	view->moving = pca95xx_levels_moving(&engine->plan.levels);
	view->borrowers = engine->plan.levels.borrowers;
	view->holders = engine->plan.levels.slot[0].holders | engine->plan.levels.slot[1].holders;
	view->shadow = engine->shadow;
	view->stale = engine->stale;
	view->suspect = engine->suspect;
	view->bytes = engine->regs.bytes;
	view->errors = engine->errors;
	view->repairs = engine->repairs;
	pca95xx_copy_wishes(engine, &view->wishes);
}
