// SPDX-License-Identifier: GPL-2.0-only
/*
 * Two debugfs files that give pca95xx-check what the chip itself shows.
 *
 * They only report; the command asks for changes through sysfs. Being
 * read-only, they stay open to it in a kernel that is locked down.
 */

#include <linux/debugfs.h>
#include <linux/delay.h>
#include <linux/hash.h>
#include <linux/seq_file.h>
#include <linux/timekeeping.h>

#include "pca95xx.h"
#include "regs.h"

#define PCA95XX_WINDOW_US	250000
#define PCA95XX_PAUSE_US	4000
#define PCA95XX_GAP_US		25000

/* A line of up to 48 bytes for each sample, or seq_file would start the window again. */
#define PCA95XX_SAMPLES_SIZE	(48 * (PCA95XX_WINDOW_US / PCA95XX_PAUSE_US + 1))

/*
 * chip PART PINS FAMILY BASE-NS ERRORS REPAIRS SUSPECT
 * registers BYTE...
 * pinN ACTIVE-HIGH WISHED-DUTY BLINKS GIVEN-DUTY MOVES GENERATOR TICKS NAME
 *
 * SUSPECT is 1 if probe warned of the wrong family. BLINKS is 0 for a steady
 * wish, 1 for a timing that a generator can give, and 2 for any other.
 * MOVES is 1 on the lowest pin of an LED that fades or beats, or 2 if that LED
 * borrows its levels; the duties cannot tell while it is dark.
 * The registers are left out if the chip does not answer.
 * A spare pin has only its first word. A steady pin has no generator and 0 ticks.
 */
static int pca95xx_raw_show(struct seq_file *s, void *unused)
{
	struct pca95xx *chip = s->private;
	const struct pca95xx_part *part = chip->part;
	u8 dump[PCA95XX_DUMP_SIZE];
	struct pca95xx_view view;
	int count;

	count = pca95xx_engine_dump(chip->engine, dump);
	pca95xx_engine_view(chip->engine, &view);

	seq_printf(s, "chip %s %u %s %u %u %u %d\n", part->name, part->pins,
		   part->dimmer ? "dimmer" : "blinker", chip->base_ns, view.errors, view.repairs,
		   view.suspect);
	if (count > 0 && !view.stale)
		seq_printf(s, "registers %*ph\n", count, dump);

	for (unsigned int pin = 0; pin < part->pins; pin++) {
		enum pca95xx_source source = pca95xx_get_source(part, &view.shadow, pin);
		const struct pca95xx_wish *wish = &view.wishes.pin[pin];
		const char *name = pca95xx_led_name(chip, pin);
		int blinks = 0, moves = 0;

		if (wish->blink.on_ms)
			blinks = wish->blink.wave ? 1 : 2;
		if (view.moving & BIT(pin))
			moves = view.borrowers & BIT(pin) ? 2 : 1;

		seq_printf(s, "pin%u", pin);
		if (name) {
			seq_printf(s, " %d %u %d %u %d ", test_bit(pin, &view.wishes.inverted),
				   wish->duty, blinks, view.given[pin], moves);
			if (source < PCA95XX_GENS)
				seq_printf(s, "%u %u ", source,
					   view.shadow.reg[PCA95XX_PSC(source)] + 1);
			else
				seq_puts(s, "- 0 ");
			seq_escape(s, name, " \t\n\\%");
		}
		seq_putc(s, '\n');
	}

	return 0;
}
DEFINE_SHOW_ATTRIBUTE(pca95xx_raw);

/* NTP may bend the other clocks by several per cent. */
static u64 pca95xx_now_us(void)
{
	return ktime_to_us(ktime_get_raw());
}

/*
 * Read INPUT for a quarter of a second, and give a line for each run of equal samples:
 *
 * FROM-US UNTIL-US SAMPLES HIGH-PINS
 *
 * The first of them had been taken by FROM, and the last not before UNTIL. So
 * an edge lies between one line's UNTIL and the next one's FROM, however slow
 * the bus or busy the machine. A run also ends at a gap that could hide a blink.
 */
static int pca95xx_samples_show(struct seq_file *s, void *unused)
{
	struct pca95xx *chip = s->private;
	unsigned long high, last_high = 0;
	u64 from = 0, until = 0, end;
	struct pca95xx_view view;
	unsigned int count = 0;

	/* This waits for the requests that were made just before. */
	pca95xx_engine_view(chip->engine, &view);
	end = pca95xx_now_us() + PCA95XX_WINDOW_US;

	for (u32 i = 0; until < end; i++) {
		/* Uneven, so as not to fall into step with a dim level. */
		unsigned int pause = PCA95XX_PAUSE_US + hash_32(i, 12);
		u64 before, after;
		int ret;

		usleep_range(pause, pause + 100);
		before = pca95xx_now_us();
		ret = pca95xx_engine_sense(chip->engine, pca95xx_all_pins(chip->part), &high);
		if (ret)
			return ret;
		after = pca95xx_now_us();

		if (count && (high != last_high || after - until > PCA95XX_GAP_US)) {
			seq_printf(s, "%llu %llu %u %lu\n", from, until, count, last_high);
			count = 0;
		}
		if (!count++)
			from = after;
		until = before;
		last_high = high;
	}
	seq_printf(s, "%llu %llu %u %lu\n", from, until, count, last_high);

	return 0;
}

static int pca95xx_samples_open(struct inode *inode, struct file *file)
{
	return single_open_size(file, pca95xx_samples_show, inode->i_private, PCA95XX_SAMPLES_SIZE);
}

static const struct file_operations pca95xx_samples_fops = {
	.owner = THIS_MODULE,
	.open = pca95xx_samples_open,
	.read = seq_read,
	.llseek = seq_lseek,
	.release = single_release,
};

/* The caller removes the folder. */
struct dentry *pca95xx_check_create(struct pca95xx *chip, struct dentry *parent)
{
	struct dentry *dir;
	char name[32];

	snprintf(name, sizeof(name), "%s-check", dev_name(chip->dev));
	dir = debugfs_create_dir(name, parent);
	debugfs_create_file("raw", 0400, dir, chip, &pca95xx_raw_fops);
	debugfs_create_file("samples", 0400, dir, chip, &pca95xx_samples_fops);

	return dir;
}
