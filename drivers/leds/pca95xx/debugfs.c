// SPDX-License-Identifier: GPL-2.0-only
/*
 * What the driver knows of a chip, for people and for pca95xx-check alike, and
 * samples of its pins. Being read-only, the files stay open in a kernel that is
 * locked down.
 */

#include <linux/debugfs.h>
#include <linux/delay.h>
#include <linux/hash.h>
#include <linux/leds.h>
#include <linux/seq_file.h>
#include <linux/timekeeping.h>

#include "pca95xx.h"

/* Changes with the format of either file. */
#define PCA95XX_FORMAT		3

#define PCA95XX_WINDOW_US	250000
#define PCA95XX_PAUSE_US	4000
#define PCA95XX_GAP_US		25000

/* A line of up to 48 bytes for each sample must fit, or seq_file would start the window again. */
static_assert(48 * (PCA95XX_WINDOW_US / PCA95XX_PAUSE_US + 1) < PAGE_SIZE);

/* A level, and its blink's lit and dark times. */
static void pca95xx_show_light(struct seq_file *s, unsigned int duty, struct pca95xx_timing blink)
{
	seq_setwidth(s, 15);
	seq_printf(s, "%-3u %u/%u", pca95xx_duty_to_level(duty), blink.on_ms, blink.off_ms);
	seq_pad(s, ' ');
}

/* One word, in which octal stands for what a shell or a terminal would act on. */
static void pca95xx_show_word(struct seq_file *s, const char *text)
{
	seq_putc(s, ' ');
	seq_escape_str(s, text, ESCAPE_OCTAL | ESCAPE_NP | ESCAPE_APPEND, " \\%*?[");
}

static void pca95xx_show_pin(struct seq_file *s, const struct pca95xx_view *view, unsigned int pin,
			     const char *reads)
{
	const struct pca95xx_wishes *wishes = &view->wishes;
	const struct pca95xx_wish *wish = &wishes->pin[pin];
	const struct led_classdev *cdev = pca95xx_led_find(s->private, pin);
	u32 wave = pca95xx_pin_wave(wishes->part, &view->shadow, pin);
	unsigned int source = pca95xx_get_source(wishes->part, &view->shadow, pin);
	const char *by = source >= PCA95XX_GENS ? "selector" : source ? "gen1" : "gen0";
	struct pca95xx_timing blink = {};

	wave = pca95xx_polarize(wishes, pin, wave);
	if (view->emulated & BIT(pin)) {
		blink = pca95xx_wish_timing(wishes, pin);
		blink.on_ms = max_t(u32, blink.on_ms, PCA95XX_FLOOR_MS);
		blink.off_ms = max_t(u32, blink.off_ms, PCA95XX_FLOOR_MS);
		wave = view->given[pin];
		by = "emulation";
	} else if (PCA95XX_WAVE_PSC(wave) || (wave && wave == wish->blink.wave)) {
		blink = pca95xx_wave_timing(wishes->base_ns, wave);
		wave = PCA95XX_ON;
	}

	seq_printf(s, "%-3u 0x%04x ", pin, cdev ? wishes->channels[pin] : 0);
	pca95xx_show_light(s, wish->duty, wish->blink);
	pca95xx_show_light(s, wave, blink);
	seq_printf(s, "%-9s %-5s %-3u %c%c   ", by, reads,
		   pca95xx_duty_to_level(wishes->last_lit[pin]),
		   wishes->inverted & BIT(pin) ? 'H' : '-',
		   wish->epoch && !wish->blink.wave && !wishes->panel.in_step ? 'S' : '-');
	if (cdev) {
		pca95xx_show_word(s, cdev->name);
		pca95xx_show_word(s, READ_ONCE(cdev->default_trigger) ?: "");
	}
	seq_putc(s, '\n');
}

/* Documentation/leds/leds-pca95xx/sysfs.rst explains the words. */
static int pca95xx_state_show(struct seq_file *s, void *unused)
{
	struct pca95xx *chip = s->private;
	const struct pca95xx_part *part = chip->part;
	u8 dump[PCA95XX_DUMP_SIZE];
	struct pca95xx_view view;
	bool answers;
	int count;

	count = pca95xx_engine_dump(chip->engine, dump);
	answers = !pca95xx_engine_view(chip->engine, &view) && count > 0;

	seq_printf(s, "format %u part %s family %s pins %u hz %u base_us %lu%s\n", PCA95XX_FORMAT,
		   part->name, part->dimmer ? "dimmer" : "blinker", part->pins, part->clock_hz,
		   DIV_ROUND_CLOSEST(chip->base_ns, NSEC_PER_USEC),
		   answers ? "" : " not answering");
	seq_printf(s, "bytes %llu errors %u repairs %u wrong_family %d\n", view.bytes, view.errors,
		   view.repairs, view.wrong_family);
	seq_printf(s, "brightness %u writes %u\nblink_in_step %d writes %u\n",
		   view.wishes.panel.percent, READ_ONCE(chip->brightness_writes),
		   view.wishes.panel.in_step, READ_ONCE(chip->in_step_writes));
	if (answers)
		seq_printf(s, "registers %*ph\n", count, dump);
	for (unsigned int gen = 0; gen < PCA95XX_GENS; gen++) {
		u32 wave = pca95xx_source_wave(part, &view.shadow, gen);

		seq_printf(s, "gen%u psc %u duty %u pins 0x%04lx\n", gen, PCA95XX_WAVE_PSC(wave),
			   PCA95XX_WAVE_DUTY(wave), pca95xx_source_pins(part, &view.shadow, gen));
	}

	seq_puts(s, "pin led    asked           gets            by        reads lit flags name\n");
	for (unsigned int pin = 0; pin < part->pins; pin++)
		pca95xx_show_pin(s, &view, pin,
				 !answers ? "?" : dump[pin / 8] & BIT(pin % 8) ? "high" : "low");

	for (const char *text = chip->reports ?: ""; *text; text += count + 1) {
		count = strcspn(text, "\n");
		seq_puts(s, "report ");
		seq_escape_mem(s, text, count, ESCAPE_OCTAL | ESCAPE_NP, NULL);
		seq_putc(s, '\n');
	}

	return 0;
}
DEFINE_SHOW_ATTRIBUTE(pca95xx_state);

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
	unsigned long pins = pca95xx_all_pins(chip->part), high, last_high = 0;
	u64 from = 0, until = 0, end;
	unsigned int count = 0;

	pca95xx_engine_flush(chip->engine, ULONG_MAX);
	end = pca95xx_now_us() + PCA95XX_WINDOW_US;

	for (u32 i = 0; until < end; i++) {
		/* Uneven, so as not to fall into step with a dim level. */
		unsigned int pause = PCA95XX_PAUSE_US + hash_32(i, 12);
		u64 before, after;
		int ret;

		usleep_range(pause, pause + 100);
		before = pca95xx_now_us();
		ret = pca95xx_engine_sense(chip->engine, pins, &high, false);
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
DEFINE_SHOW_ATTRIBUTE(pca95xx_samples);

/* The caller removes the files. */
void pca95xx_debugfs_create(struct pca95xx *chip, struct dentry *parent)
{
	const char *device = dev_name(chip->dev);
	char name[32];

	snprintf(name, sizeof(name), "%s-samples", device);
	chip->state_file = debugfs_create_file(device, 0444, parent, chip, &pca95xx_state_fops);
	chip->samples_file = debugfs_create_file(name, 0400, parent, chip, &pca95xx_samples_fops);
}
