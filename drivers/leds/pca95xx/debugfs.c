// SPDX-License-Identifier: GPL-2.0-only
/*
 * What the driver knows of a chip: a table that answers "why is this LED doing
 * that?", and the same view as masks for pca95xx-check, with samples of the pins.
 *
 * Being read-only, the files stay open in a kernel that is locked down.
 */

#include <linux/debugfs.h>
#include <linux/delay.h>
#include <linux/hash.h>
#include <linux/seq_file.h>
#include <linux/timekeeping.h>

#include "pca95xx.h"

#define PCA95XX_TEXT_SIZE	48
#define PCA95XX_AWKWARD		" \\%*?["
#define PCA95XX_WINDOW_US	250000
#define PCA95XX_PAUSE_US	4000
#define PCA95XX_GAP_US		25000

/* A line of up to 48 bytes for each sample must fit, or seq_file would start the window again. */
static_assert(48 * (PCA95XX_WINDOW_US / PCA95XX_PAUSE_US + 1) < PAGE_SIZE);

static const char *pca95xx_describe(char *text, unsigned int duty, u32 on_ms, u32 off_ms)
{
	int len;

	if (duty == PCA95XX_OFF)
		return "off";

	len = scnprintf(text, PCA95XX_TEXT_SIZE, pca95xx_is_dim(duty) ? "level %u" : "on", duty);
	if (on_ms)
		scnprintf(text + len, PCA95XX_TEXT_SIZE - len, ", %u/%u ms", on_ms, off_ms);

	return text;
}

static const char *pca95xx_describe_wave(char *text, const struct pca95xx_view *view, u32 wave)
{
	struct pca95xx_timing blink = pca95xx_wave_timing(view->wishes.base_ns, wave);

	if (!PCA95XX_WAVE_PSC(wave))
		return pca95xx_describe(text, wave, 0, 0);

	return pca95xx_describe(text, PCA95XX_ON, blink.on_ms, blink.off_ms);
}

static noinline_for_stack void pca95xx_show_pin(struct seq_file *s, const struct pca95xx_view *view,
						unsigned int pin, const char *reads)
{
	static const char * const sources[] = {
		[PCA95XX_SRC_GEN0] = "generator 0",
		[PCA95XX_SRC_GEN1] = "generator 1",
		[PCA95XX_SRC_OFF] = "selector",
		[PCA95XX_SRC_ON] = "selector",
	};
	const struct pca95xx_part *part = view->wishes.part;
	const struct pca95xx_timing blink = pca95xx_wish_timing(&view->wishes, pin);
	const char *by = sources[pca95xx_get_source(part, &view->shadow, pin)];
	u32 wave = pca95xx_polarize(&view->wishes, pin, pca95xx_pin_wave(part, &view->shadow, pin));
	char wished[PCA95XX_TEXT_SIZE], given[PCA95XX_TEXT_SIZE];
	const char *name = pca95xx_led_name(s->private, pin);
	const char *gets;

	if (view->emulated & BIT(pin)) {
		gets = pca95xx_describe(given, view->given[pin],
					max_t(u32, blink.on_ms, PCA95XX_FLOOR_MS),
					max_t(u32, blink.off_ms, PCA95XX_FLOOR_MS));
		by = "emulation";
	} else if (wave && wave == blink.wave) {
		gets = pca95xx_describe(given, PCA95XX_ON, blink.on_ms, blink.off_ms);
	} else {
		gets = pca95xx_describe_wave(given, view, wave);
	}

	seq_printf(s, "%-4u %-5s %-22s %-22s %-12s %-6s %s\n", pin, name ? "led" : "spare",
		   pca95xx_describe(wished, view->wishes.pin[pin].duty, blink.on_ms, blink.off_ms),
		   gets, by, reads, name ?: "-");
}

static int pca95xx_state_show(struct seq_file *s, void *unused)
{
	struct pca95xx *chip = s->private;
	const struct pca95xx_part *part = chip->part;
	struct pca95xx_view view;
	unsigned long high;
	int err;

	pca95xx_engine_view(chip->engine, &view);
	err = pca95xx_engine_poll(chip->engine, pca95xx_all_pins(part), &high);

	seq_printf(s, "%s, base period %lu us%s\n", part->name,
		   DIV_ROUND_CLOSEST(view.wishes.base_ns, NSEC_PER_USEC),
		   view.stale ? ", not answering: this is its last known state" : "");

	seq_printf(s, "%-4s %-5s %-22s %-22s %-12s %-6s %s\n", "pin", "use", "wish", "gets", "by",
		   "reads", "name");
	for (unsigned int pin = 0; pin < part->pins; pin++)
		pca95xx_show_pin(s, &view, pin, err ? "?" : high & BIT(pin) ? "high" : "low");

	for (unsigned int gen = 0; gen < PCA95XX_GENS; gen++) {
		unsigned long pins = pca95xx_source_pins(part, &view.shadow, gen);
		u32 wave = pca95xx_source_wave(part, &view.shadow, gen);
		char text[PCA95XX_TEXT_SIZE];

		seq_printf(s, "generator %u: %s (PSC 0x%02x, PWM 0x%02x), %s%*pbl\n", gen,
			   pca95xx_describe_wave(text, &view, wave),
			   view.shadow.reg[PCA95XX_PSC(gen)], view.shadow.reg[PCA95XX_PWM(gen)],
			   pins ? "pins " : "no pins", part->pins, &pins);
	}

	if (pca95xx_dimmed(&view.wishes))
		seq_printf(s, "night mode at %u %%\n", view.wishes.panel.percent);
	seq_printf(s, "bytes %llu, errors %u, repairs %u\n", view.bytes, view.errors, view.repairs);

	return 0;
}
DEFINE_SHOW_ATTRIBUTE(pca95xx_state);

/* A space and @text, with what cannot be printed, and any of @also, in octal. */
static void pca95xx_show_text(struct seq_file *s, const char *text, const char *also)
{
	seq_putc(s, ' ');
	seq_escape_str(s, text, ESCAPE_OCTAL | ESCAPE_NP | ESCAPE_APPEND, also);
}

static void pca95xx_list_leds(struct seq_file *s, const struct pca95xx_wishes *wishes)
{
	for (unsigned int pin = 0; pin < wishes->part->pins; pin++) {
		unsigned int pins = wishes->channels[pin];
		const struct pca95xx_timing *blink = &wishes->pin[pin].blink;

		if (!(wishes->leds & BIT(pin)) || pin != __ffs(pins))
			continue;

		seq_printf(s, "led %u %u %u", pins, blink->on_ms, blink->off_ms);
		pca95xx_show_text(s, pca95xx_led_name(s->private, pin), PCA95XX_AWKWARD);
		pca95xx_show_text(s, pca95xx_led_default_trigger(s->private, pin) ?: "",
				  PCA95XX_AWKWARD);
		seq_putc(s, '\n');
	}
}

/*
 * version 2			changes with the format, and with that of the samples
 * chip PART PINS FAMILY HZ BASE-NS ERRORS REPAIRS PROBE-WARNED-OF-THE-WRONG-FAMILY
 * registers BYTE...		unless the chip does not answer
 * generator NUMBER TICKS PINS
 * pins LEDS ACTIVE-HIGH DIMMED BORROWERS SLOW
 * led PINS ASKED-ON-MS ASKED-OFF-MS NAME [DEFAULT-TRIGGER]
 * report TEXT
 *
 * A slow pin has a blink that would start again if it were asked for again.
 */
static int pca95xx_raw_show(struct seq_file *s, void *unused)
{
	struct pca95xx *chip = s->private;
	const struct pca95xx_part *part = chip->part;
	unsigned long dimmed = 0, borrowers = 0, slow = 0;
	u8 dump[PCA95XX_DUMP_SIZE];
	struct pca95xx_view view;
	int count;

	count = pca95xx_engine_dump(chip->engine, dump);
	pca95xx_engine_view(chip->engine, &view);

	seq_printf(s, "version 2\nchip %s %u %s %u %u %u %u %d\n", part->name, part->pins,
		   part->dimmer ? "dimmer" : "blinker", part->clock_hz, chip->base_ns, view.errors,
		   view.repairs, view.wrong_family);
	if (count > 0 && !view.stale)
		seq_printf(s, "registers %*ph\n", count, dump);
	for (unsigned int gen = 0; gen < PCA95XX_GENS; gen++)
		seq_printf(s, "generator %u %u %lu\n", gen, view.shadow.reg[PCA95XX_PSC(gen)] + 1,
			   pca95xx_source_pins(part, &view.shadow, gen));

	for (unsigned int pin = 0; pin < part->pins; pin++) {
		const struct pca95xx_wish *wish = &view.wishes.pin[pin];

		if (pca95xx_is_dim(view.given[pin]))
			dimmed |= view.wishes.channels[pin];
		__assign_bit(pin, &borrowers,
			     view.given[pin] != pca95xx_night_scale(&view.wishes, pin, wish->duty));
		__assign_bit(pin, &slow, wish->epoch && !wish->blink.wave);
	}
	seq_printf(s, "pins %lu %lu %lu %lu %lu\n", view.wishes.leds, view.wishes.inverted,
		   dimmed, borrowers, slow & ~pca95xx_in_step(&view.wishes));

	pca95xx_list_leds(s, &view.wishes);
	for (const char *text = chip->reports ?: ""; *text; text += count + 1) {
		count = strcspn(text, "\n");
		seq_puts(s, "report ");
		seq_escape_mem(s, text, count, ESCAPE_OCTAL | ESCAPE_NP, NULL);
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
DEFINE_SHOW_ATTRIBUTE(pca95xx_samples);

/* The caller removes the file and the folder. */
void pca95xx_debugfs_create(struct pca95xx *chip, struct dentry *parent)
{
	const char *device = dev_name(chip->dev);
	char name[32];

	snprintf(name, sizeof(name), "%s-check", device);
	chip->check = debugfs_create_dir(name, parent);
	debugfs_create_file("raw", 0400, chip->check, chip, &pca95xx_raw_fops);
	debugfs_create_file("samples", 0400, chip->check, chip, &pca95xx_samples_fops);
	chip->debugfs = debugfs_create_file(device, 0444, parent, chip, &pca95xx_state_fops);
}
