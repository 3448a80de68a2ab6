// SPDX-License-Identifier: GPL-2.0-only
/*
 * A chip's journal as text. The files work once "journal LIMIT" has been
 * written to its "control". Times are microseconds, and all is decimal.
 *
 *   journal      a line for each entry: its time, 1 if plugged in, pulled_low, a mask of
 *                the pins that differ from the line before, and a word for each pin, as in
 *                "pins". "lost N" stands for entries that were dropped before they were read.
 *                Write "from TIME" to go to the entry that was the newest then, and
 *                "until TIME" to wait so long for more. The wait ends with a line
 *                that has only the time.
 *   now          the newest entry, with the present time
 */

#include <linux/debugfs.h>
#include <linux/seq_file.h>
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "sim.h"

/* @last is the entry before @index, if @continues. @until is 0 if nobody waits. */
struct sim_reader {
	struct sim_slot *slot;
	unsigned long index;
	struct sim_entry last;
	bool continues;
	u64 until;
	char line[2 * SIM_TEXT_SIZE];
};

static void sim_reader_print(struct sim_reader *reader, const struct sim_entry *entry, u64 us)
{
	const struct sim_model *model = reader->slot->chip.model;
	u16 changed = reader->continues ? entry->pulled_low ^ reader->last.pulled_low : U16_MAX;
	char pins[SIM_TEXT_SIZE];

	for (unsigned int pin = 0; pin < model->pins; pin++)
		changed |= !sim_same(entry->shown[pin], reader->last.shown[pin]) << pin;
	reader->last = *entry;
	reader->continues = true;

	sim_print_shapes(pins, sizeof(pins), model, entry->shown, model->pins);
	scnprintf(reader->line, sizeof(reader->line), "%llu %d %u %u %s\n", us, !entry->unplugged,
		  entry->pulled_low, changed, pins);
}

/* Returns false if there is nothing to say yet. */
static bool sim_reader_next(struct sim_reader *reader)
{
	struct sim_journal *journal = &reader->slot->journal;
	u64 now = ktime_to_us(ktime_get());
	const struct sim_entry *entry;

	if (reader->index < journal->oldest) {
		sprintf(reader->line, "lost %lu\n", journal->oldest - reader->index);
		reader->index = journal->oldest;
		reader->continues = false;
	} else if (reader->index < journal->next) {
		entry = xa_load(&journal->entries, reader->index++);
		sim_reader_print(reader, entry, entry->us);
	} else if (!reader->until) {
		reader->line[0] = '\0';
	} else if (now >= reader->until) {
		sprintf(reader->line, "%llu\n", now);
		reader->until = 0;
	} else {
		return false;
	}

	return true;
}

static ssize_t sim_reader_read(struct file *file, char __user *buf, size_t count, loff_t *pos)
{
	struct sim_reader *reader = file->private_data;
	struct sim_journal *journal = &reader->slot->journal;

	while (*pos == strlen(reader->line)) {
		ktime_t left = reader->until * NSEC_PER_USEC - ktime_get();
		bool has_line;

		mutex_lock(&reader->slot->bus->lock);
		has_line = sim_reader_next(reader);
		mutex_unlock(&reader->slot->bus->lock);
		if (has_line) {
			*pos = 0;
			break;
		}

		if (wait_event_interruptible_hrtimeout(journal->news,
						       READ_ONCE(journal->next) != reader->index,
						       left) == -ERESTARTSYS)
			return -ERESTARTSYS;
	}

	return simple_read_from_buffer(buf, count, pos, reader->line, strlen(reader->line));
}

static void sim_reader_seek(struct sim_reader *reader, u64 us)
{
	struct sim_journal *journal = &reader->slot->journal;
	const struct sim_entry *entry;

	mutex_lock(&reader->slot->bus->lock);
	reader->index = journal->next;
	do {
		entry = xa_load(&journal->entries, --reader->index);
	} while (entry->us > us && reader->index > journal->oldest);
	reader->continues = false;
	mutex_unlock(&reader->slot->bus->lock);
}

static ssize_t sim_reader_write(struct file *file, const char __user *buf, size_t count,
				loff_t *pos)
{
	struct sim_reader *reader = file->private_data;
	char *text = memdup_user_nul(buf, count);
	ssize_t ret = count;
	u64 us;

	if (IS_ERR(text))
		return PTR_ERR(text);

	if (str_has_prefix(text, "from ") && !kstrtou64(text + strlen("from "), 10, &us))
		sim_reader_seek(reader, us);
	else if (str_has_prefix(text, "until ") && !kstrtou64(text + strlen("until "), 10, &us))
		reader->until = min_t(u64, us, KTIME_MAX / NSEC_PER_USEC);
	else
		ret = -EINVAL;
	kfree(text);

	return ret;
}

static int sim_reader_open(struct inode *inode, struct file *file)
{
	struct sim_slot *slot = inode->i_private;
	struct sim_reader *reader;

	if (!slot->journal.limit)
		return -ENODATA;

	reader = kzalloc(sizeof(*reader), GFP_KERNEL);
	if (!reader)
		return -ENOMEM;

	reader->slot = slot;
	file->private_data = reader;

	return nonseekable_open(inode, file);
}

static int sim_reader_release(struct inode *inode, struct file *file)
{
	kfree(file->private_data);

	return 0;
}

static const struct file_operations sim_journal_fops = {
	.owner = THIS_MODULE,
	.open = sim_reader_open,
	.read = sim_reader_read,
	.write = sim_reader_write,
	.release = sim_reader_release,
};

static int sim_now_show(struct seq_file *s, void *unused)
{
	struct sim_reader reader = { .slot = s->private };
	struct sim_journal *journal = &reader.slot->journal;

	mutex_lock(&reader.slot->bus->lock);
	if (journal->limit)
		sim_reader_print(&reader, sim_journal_newest(journal), ktime_to_us(ktime_get()));
	mutex_unlock(&reader.slot->bus->lock);
	seq_puts(s, reader.line);

	return reader.continues ? 0 : -ENODATA;
}
DEFINE_SHOW_ATTRIBUTE(sim_now);

void sim_reader_files_create(struct sim_slot *slot, struct dentry *dir)
{
	debugfs_create_file("journal", 0644, dir, slot, &sim_journal_fops);
	debugfs_create_file("now", 0444, dir, slot, &sim_now_fops);
}
