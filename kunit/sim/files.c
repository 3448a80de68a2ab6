// SPDX-License-Identifier: GPL-2.0-only
/*
 * The simulator's controls, in debugfs. For a bus:
 *
 *   control      write "plug MODEL ADDRESS [MUX-CHANNELS]", "plug MODEL BUS-ADDRESS" (see
 *                wiring.c), "clear", "seed N",
 *                "no-lockdep" (until the next boot), or
 *                "protocol i2c|i2c-single|smbus-block|smbus-byte|smbus-quick"
 *   khz, stall_odds, stall_ms: see struct sim_bus; "clear" zeroes them
 *
 * and in chips/NAME/ (see struct sim_slot), all in hexadecimal:
 *
 *   pins         a word for each pin: off, on, dimLEVEL, or ON/OFF in milliseconds
 *   asleep       the same, during the last suspend
 *   brightest    the same, at the brightest that each pin has ever been
 *   history      microseconds, pin, word and busy_us (see struct sim_event), for each change
 *                since "changes" was zeroed
 *   journal, now: see reader.c
 *   regs         the registers from PSC0 on
 *   control      write "regs BYTE...", "unplug", "replug", "blackout", "misdeclared",
 *                "pull PIN", "free PIN" (one bit of pulled_low) and "journal LIMIT" in decimal,
 *                "fast THOUSANDTHS", "lag STEPS" (both decimal, and may be negative), or
 *                "nak|arbitration|timeout|short|power SKIP BYTE COUNT"
 *   pulled_low, stuck_high, joined: see struct sim_chip
 *   bytes, transfers, reads, changes, struck, fault_odds, blackout_in: see struct sim_slot
 */

#include <linux/debug_locks.h>
#include <linux/debugfs.h>
#include <linux/seq_file.h>
#include <linux/slab.h>

#include "sim.h"

void sim_print_shapes(char *text, size_t size, const struct sim_model *model,
		      const struct sim_shape *shapes, unsigned int count)
{
	size_t len = 0;

	for (unsigned int i = 0; i < count; i++) {
		unsigned int lit = shapes[i].lit, ms = 1000 * shapes[i].ticks;

		if (i)
			len += scnprintf(text + len, size - len, " ");

		if (!shapes[i].ticks)
			len += scnprintf(text + len, size - len, "%s", lit ? "on" : "off");
		else if (shapes[i].ticks == 1)
			len += scnprintf(text + len, size - len, "dim%u", lit);
		else
			len += scnprintf(text + len, size - len, "%u/%u",
					 DIV_ROUND_CLOSEST(ms * lit, 256 * model->hz),
					 DIV_ROUND_CLOSEST(ms * (256 - lit), 256 * model->hz));
	}
}

static int sim_show_shapes(struct seq_file *s, struct sim_slot *slot, struct sim_shape *shapes)
{
	char text[SIM_TEXT_SIZE];

	mutex_lock(&slot->bus->lock);
	sim_print_shapes(text, sizeof(text), slot->chip.model, shapes, slot->chip.model->pins);
	mutex_unlock(&slot->bus->lock);
	seq_printf(s, "%s\n", text);

	return 0;
}

static int sim_pins_show(struct seq_file *s, void *unused)
{
	struct sim_slot *slot = s->private;

	return sim_show_shapes(s, slot, slot->shown);
}
DEFINE_SHOW_ATTRIBUTE(sim_pins);

static int sim_asleep_show(struct seq_file *s, void *unused)
{
	struct sim_slot *slot = s->private;

	return sim_show_shapes(s, slot, slot->asleep);
}
DEFINE_SHOW_ATTRIBUTE(sim_asleep);

static int sim_brightest_show(struct seq_file *s, void *unused)
{
	struct sim_slot *slot = s->private;

	return sim_show_shapes(s, slot, slot->brightest);
}
DEFINE_SHOW_ATTRIBUTE(sim_brightest);

static int sim_history_show(struct seq_file *s, void *unused)
{
	struct sim_slot *slot = s->private;
	char text[SIM_TEXT_SIZE];
	int ret;

	mutex_lock(&slot->bus->lock);
	ret = slot->changes > SIM_HISTORY ? -EOVERFLOW : 0;
	for (unsigned int i = 0; !ret && i < slot->changes; i++) {
		const struct sim_event *event = &slot->history[i];

		sim_print_shapes(text, sizeof(text), slot->chip.model, &event->shape, 1);
		seq_printf(s, "%llu %u %s %u\n", div_u64(event->ns, NSEC_PER_USEC), event->pin,
			   text, event->busy_us);
	}
	mutex_unlock(&slot->bus->lock);

	return ret;
}
DEFINE_SHOW_ATTRIBUTE(sim_history);

static int sim_regs_show(struct seq_file *s, void *unused)
{
	struct sim_slot *slot = s->private;
	const struct sim_model *model = slot->chip.model;

	seq_printf(s, "%*ph\n", model->regs - model->psc0, slot->chip.reg + model->psc0);

	return 0;
}
DEFINE_SHOW_ATTRIBUTE(sim_regs);

/* Set registers behind the driver's back, as firmware would. */
static int sim_set_regs(struct sim_slot *slot, char *words)
{
	for (unsigned int reg = slot->chip.model->psc0; words; reg++)
		if (reg == slot->chip.model->regs ||
		    kstrtou8(strsep(&words, " "), 16, &slot->chip.reg[reg]))
			return -EINVAL;

	sim_slot_record(slot);

	return 0;
}

static int sim_set_number(s16 *number, const char *words, int low, int high)
{
	int value;

	if (kstrtoint(words ?: "", 10, &value) || value < low || value > high)
		return -EINVAL;
	*number = value;

	return 0;
}

static int sim_pull(struct sim_slot *slot, const char *words, bool low)
{
	s16 pin;

	if (sim_set_number(&pin, words, 0, slot->chip.model->pins - 1))
		return -EINVAL;
	slot->chip.pulled_low = (slot->chip.pulled_low & ~BIT(pin)) | low << pin;

	return 0;
}

static int sim_set_journal(struct sim_slot *slot, const char *words)
{
	u32 limit;

	if (kstrtou32(words ?: "", 10, &limit) || !limit)
		return -EINVAL;
	sim_journal_keep(slot, limit);

	return 0;
}

static int sim_slot_command(struct sim_slot *slot, const char *verb, char *words)
{
	static const char * const kinds[] = {
		[SIM_NAK] = "nak", [SIM_ARBITRATION] = "arbitration", [SIM_TIMEOUT] = "timeout",
		[SIM_SHORT] = "short", [SIM_POWER] = "power",
	};
	int kind = match_string(kinds, ARRAY_SIZE(kinds), verb);
	struct sim_fault fault = { .kind = kind };

	if (!strcmp(verb, "regs"))
		return sim_set_regs(slot, words);
	if (!strcmp(verb, "journal"))
		return sim_set_journal(slot, words);

	if (!strcmp(verb, "fast"))
		return sim_set_number(&slot->chip.fast, words, -1000, 9000);
	if (!strcmp(verb, "lag"))
		return sim_set_number(&slot->chip.lag, words, -255, 255);

	if (!strcmp(verb, "pull") || !strcmp(verb, "free"))
		return sim_pull(slot, words, !strcmp(verb, "pull"));

	if (!strcmp(verb, "misdeclared")) {
		slot->misdeclared = true;
		return 0;
	}

	if (!strcmp(verb, "unplug") || !strcmp(verb, "replug") || !strcmp(verb, "blackout")) {
		slot->unplugged = !strcmp(verb, "unplug");
		sim_slot_reset(slot);
		return 0;
	}

	if (kind < 0 ||
	    sscanf(words ?: "", "%u %u %u", &fault.skip, &fault.byte, &fault.count) != 3)
		return -EINVAL;
	slot->fault = fault;

	return 0;
}

static ssize_t sim_slot_write(struct file *file, const char __user *buf, size_t count, loff_t *pos)
{
	struct sim_slot *slot = file->private_data;
	char *text = memdup_user_nul(buf, count), *words, *verb;
	int ret;

	if (IS_ERR(text))
		return PTR_ERR(text);

	words = strim(text);
	verb = strsep(&words, " ");
	mutex_lock(&slot->bus->lock);
	ret = sim_slot_command(slot, verb, words);
	sim_journal_note(slot);
	mutex_unlock(&slot->bus->lock);
	kfree(text);

	return ret ?: count;
}

static const struct file_operations sim_slot_fops = {
	.owner = THIS_MODULE,
	.open = simple_open,
	.write = sim_slot_write,
};

static int sim_plug(struct sim_bus *bus, struct dentry *chips, const char *words)
{
	unsigned int number, addr, channel = 0;
	struct sim_slot *slot;
	struct dentry *dir;
	char name[24];
	bool moved;

	moved = sscanf(words, "%23s %u-%x", name, &number, &addr) == 3;
	if (!moved && sscanf(words, "%23s %x %x", name, &addr, &channel) < 2)
		return -EINVAL;

	slot = sim_bus_plug(bus, name, addr, channel);
	if (IS_ERR(slot))
		return PTR_ERR(slot);

	if (moved)
		sim_slot_move(slot, number);
	dir = debugfs_create_dir(slot->name, chips);
	debugfs_create_file("control", 0200, dir, slot, &sim_slot_fops);
	debugfs_create_file("pins", 0444, dir, slot, &sim_pins_fops);
	debugfs_create_file("asleep", 0444, dir, slot, &sim_asleep_fops);
	debugfs_create_file("brightest", 0444, dir, slot, &sim_brightest_fops);
	debugfs_create_file("history", 0444, dir, slot, &sim_history_fops);
	debugfs_create_file("regs", 0444, dir, slot, &sim_regs_fops);
	sim_reader_files_create(slot, dir);
	debugfs_create_x16("pulled_low", 0644, dir, &slot->chip.pulled_low);
	debugfs_create_x16("stuck_high", 0644, dir, &slot->chip.stuck_high);
	debugfs_create_x16("joined", 0644, dir, &slot->chip.joined);
	debugfs_create_u32("bytes", 0644, dir, &slot->bytes);
	debugfs_create_u32("transfers", 0644, dir, &slot->transfers);
	debugfs_create_u32("reads", 0644, dir, &slot->reads);
	debugfs_create_u32("changes", 0644, dir, &slot->changes);
	debugfs_create_u32("struck", 0644, dir, &slot->struck);
	debugfs_create_u32("fault_odds", 0644, dir, &slot->fault_odds);
	debugfs_create_u32("blackout_in", 0644, dir, &slot->blackout_in);

	return PTR_ERR_OR_ZERO(dir);
}

static int sim_bus_command(struct sim_bus *bus, struct dentry *dir, const char *verb,
			   const char *words)
{
	static const char * const protocols[] = {
		[SIM_I2C] = "i2c", [SIM_I2C_SINGLE] = "i2c-single",
		[SIM_SMBUS_BLOCK] = "smbus-block",
		[SIM_SMBUS_BYTE] = "smbus-byte", [SIM_SMBUS_QUICK] = "smbus-quick",
	};
	int protocol = match_string(protocols, ARRAY_SIZE(protocols), words);
	struct dentry *chips = debugfs_lookup("chips", dir);
	int ret = 0;
	u64 seed;

	if (!strcmp(verb, "plug")) {
		ret = sim_plug(bus, chips, words);
	} else if (!strcmp(verb, "clear")) {
		debugfs_remove(chips);
		debugfs_create_dir("chips", dir);
		sim_bus_clear(bus);
	} else if (!strcmp(verb, "no-lockdep")) {
		debug_locks_off();
	} else if (!strcmp(verb, "protocol") && protocol >= 0) {
		bus->protocol = protocol;
	} else if (!strcmp(verb, "seed") && !kstrtou64(words, 0, &seed)) {
		prandom_seed_state(&bus->random, seed);
	} else {
		ret = -EINVAL;
	}
	dput(chips);

	return ret;
}

static ssize_t sim_bus_write(struct file *file, const char __user *buf, size_t count, loff_t *pos)
{
	char *text = memdup_user_nul(buf, count), *words, *verb;
	int ret;

	if (IS_ERR(text))
		return PTR_ERR(text);

	words = strim(text);
	verb = strsep(&words, " ");
	ret = sim_bus_command(file->private_data, file->f_path.dentry->d_parent, verb, words ?: "");
	kfree(text);

	return ret ?: count;
}

static const struct file_operations sim_bus_fops = {
	.owner = THIS_MODULE,
	.open = simple_open,
	.write = sim_bus_write,
};

void sim_files_create(struct sim_bus *bus, struct dentry *dir)
{
	debugfs_create_dir("chips", dir);
	debugfs_create_file("control", 0200, dir, bus, &sim_bus_fops);
	debugfs_create_u32("khz", 0644, dir, &bus->khz);
	debugfs_create_u32("stall_odds", 0644, dir, &bus->stall_odds);
	debugfs_create_u32("stall_ms", 0644, dir, &bus->stall_ms);
}
