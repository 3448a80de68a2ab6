// SPDX-License-Identifier: GPL-2.0-only
/*
 * What a chip has shown, for the panel of "make shell". Unlike the history, it
 * has an entry for a transfer and not for a byte, grows with use, and drops
 * its oldest entries when it is full. All here needs the bus's lock.
 */

#include <linux/ktime.h>
#include <linux/slab.h>

#include "sim.h"

const struct sim_entry *sim_journal_newest(struct sim_journal *journal)
{
	return xa_load(&journal->entries, journal->next - 1);
}

static void sim_journal_trim(struct sim_journal *journal, unsigned long keep)
{
	while (journal->next - journal->oldest > keep)
		kfree(xa_erase(&journal->entries, journal->oldest++));
}

/* Add an entry if the chip has changed. */
void sim_journal_note(struct sim_slot *slot)
{
	struct sim_journal *journal = &slot->journal;
	struct sim_entry entry = {
		.unplugged = slot->unplugged,
		.pulled_low = slot->chip.pulled_low,
	};
	const gfp_t gfp = GFP_KERNEL | __GFP_NOFAIL;
	const struct sim_entry *last;

	if (!journal->limit)
		return;

	last = sim_journal_newest(journal);
	if (last && last->unplugged == slot->unplugged &&
	    last->pulled_low == slot->chip.pulled_low &&
	    !memcmp(last->shown, slot->shown, sizeof(last->shown)))
		return;

	entry.us = ktime_to_us(ktime_get());
	memcpy(entry.shown, slot->shown, sizeof(entry.shown));
	xa_store(&journal->entries, journal->next++, kmemdup(&entry, sizeof(entry), gfp), gfp);
	sim_journal_trim(journal, journal->limit);
	wake_up_interruptible(&journal->news);
}

/* Keep so many entries from now on. The first call starts the journal, and 0 frees it. */
void sim_journal_keep(struct sim_slot *slot, u32 limit)
{
	struct sim_journal *journal = &slot->journal;

	if (!journal->limit) {
		xa_init(&journal->entries);
		init_waitqueue_head(&journal->news);
	}
	journal->limit = limit;
	sim_journal_trim(journal, limit);
	sim_journal_note(slot);
}
