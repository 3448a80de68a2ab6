// SPDX-License-Identifier: GPL-2.0-only
/* One file for each chip, to answer "why is this LED doing that?". */

#include <linux/debugfs.h>
#include <linux/seq_file.h>

#include "pca95xx.h"

#define PCA95XX_TEXT_SIZE	48

static const char *pca95xx_describe(char *text, unsigned int duty, u32 on_ms, u32 off_ms)
{
	int len;

	if (duty == PCA95XX_OFF)
		return "off";

	if (pca95xx_is_dim(duty))
		len = scnprintf(text, PCA95XX_TEXT_SIZE, "level %u", duty);
	else
		len = scnprintf(text, PCA95XX_TEXT_SIZE, "on");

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

static void pca95xx_show_pin(struct seq_file *s, const struct pca95xx_view *view, unsigned int pin,
			     const char *reads)
{
	static const char * const sources[] = {
		[PCA95XX_SRC_GEN0] = "generator 0",
		[PCA95XX_SRC_GEN1] = "generator 1",
		[PCA95XX_SRC_OFF] = "selector",
		[PCA95XX_SRC_ON] = "selector",
	};
	const struct pca95xx_part *part = view->wishes.part;
	const struct pca95xx_wish *wish = &view->wishes.pin[pin];
	const char *by = sources[pca95xx_get_source(part, &view->shadow, pin)];
	u32 wave = pca95xx_polarize(&view->wishes, pin, pca95xx_pin_wave(part, &view->shadow, pin));
	char wished[PCA95XX_TEXT_SIZE], given[PCA95XX_TEXT_SIZE];
	const char *name = pca95xx_led_name(s->private, pin);
	const char *gets;

	if (view->emulated & BIT(pin)) {
		gets = pca95xx_describe(given, view->given[pin],
					max_t(u32, wish->blink.on_ms, PCA95XX_FLOOR_MS),
					max_t(u32, wish->blink.off_ms, PCA95XX_FLOOR_MS));
		by = "emulation";
	} else if (wave && wave == wish->blink.wave) {
		gets = pca95xx_describe(given, PCA95XX_ON, wish->blink.on_ms, wish->blink.off_ms);
	} else {
		gets = pca95xx_describe_wave(given, view, wave);
	}

	seq_printf(s, "%-4u %-5s %-22s %-22s %-12s %-6s %s\n", pin, name ? "led" : "spare",
		   pca95xx_describe(wished, wish->duty, wish->blink.on_ms, wish->blink.off_ms),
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

	seq_printf(s, "bytes %llu, errors %u, repairs %u\n", view.bytes, view.errors, view.repairs);

	return 0;
}
DEFINE_SHOW_ATTRIBUTE(pca95xx_state);

/* The caller removes the file. */
struct dentry *pca95xx_debugfs_create(struct pca95xx *chip, struct dentry *parent)
{
	return debugfs_create_file(dev_name(chip->dev), 0444, parent, chip, &pca95xx_state_fops);
}
