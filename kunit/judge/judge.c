// SPDX-License-Identifier: GPL-2.0-only
/* The trial: requests go to the driver and into the record, and time passes. */

#include "judge.h"

/* Night takes its share of a level, rounded down, but leaves a lit LED lit. */
static u16 judge_scale(const struct judge *j, unsigned int pin, u16 lit)
{
	u32 share = lit * (j->leds & ~j->panel.exempt & BIT(pin) ? j->panel.percent : 100);

	return share ? max(share / 100, 1U) : 0;
}

/* A pin is due what it was left with. blinks.c holds the times that the user is told to it. */
static void judge_adopt(struct judge *j, unsigned int pin, unsigned long led, u16 cap)
{
	struct sim_shape shape = judge_look(j, &j->chip, pin);
	u16 level = shape.ticks > 1 ? 256 : shape.lit;

	j->pin[pin] = (struct judge_pin){
		.led = led, .lit = min(level, cap), .cap = cap, .level = level, .shape = shape,
		.blink = j->wishes.pin[pin].blink,
	};
	j->owners |= judge_dim(level) ? led & j->leds : 0;
}

static void judge_note_request(struct judge *j, unsigned long pins)
{
	for_each_pin(pin, pins)
		j->pin[pin].asked_at = j->now;
	j->busy_at = j->now;
	j->calm = false;
}

static void judge_probe(struct judge *j)
{
	struct pca95xx_image image = image_of(&j->chip);

	pca95xx_wish_init(&j->wishes, j->part, pca95xx_nominal_base_ns(j->part), &image);
	j->plan = (struct pca95xx_plan){ .deadline = PCA95XX_NEVER };
	j->panel = (struct pca95xx_panel){ .exempt = j->was_panel.exempt, .percent = 100 };
	j->was_panel = j->panel;
	j->owners = 0;
	judge_note_request(j, 0);
}

/* Start from @regs, or from reset. Every pin is spare, and keeps what it shows. */
void judge_init(struct judge *j, struct kunit *test, enum pca95xx_model model, const u8 *regs)
{
	const struct sim_model *sim = sim_model_find(pca95xx_parts[model].name);

	memset_after(j, 0, excused);
	j->test = test;
	j->part = &pca95xx_parts[model];
	j->bursts = !sim->no_bursts;
	j->now = 100000 * JUDGE_MS;
	j->chip.model = sim;
	sim_chip_reset(&j->chip);
	if (regs)
		memcpy(j->chip.reg + sim->psc0, regs, sim->regs - sim->psc0);

	judge_probe(j);
	for (unsigned int pin = 0; pin < j->part->pins; pin++)
		judge_adopt(j, pin, BIT(pin), 256);
}
EXPORT_SYMBOL_GPL(judge_init);

/* Make one LED. One that is lit beyond its limit must be asked for something before a sync. */
void judge_claim(struct judge *j, unsigned long pins, unsigned long inverted, u8 max_level)
{
	struct pca95xx_image image = image_of(&j->chip);

	pca95xx_wish_add_led(&j->wishes, pins, inverted, max_level, &image);
	j->leds |= pins;
	j->inverted |= inverted;
	j->colors |= hweight_long(pins) > 1 ? pins : 0;
	for_each_pin(pin, pins)
		judge_adopt(j, pin, pins, max_level + (max_level == 255));
}
EXPORT_SYMBOL_GPL(judge_claim);

static void judge_log(struct judge *j, struct judge_entry entry)
{
	entry.at_ms = div_u64(j->now, JUDGE_MS);
	j->log[j->logged++ % JUDGE_LOG] = entry;
	j->bytes = 0;
	j->writes = 0;
}

void judge_ask(struct judge *j, struct judge_entry entry)
{
	struct pca95xx_request request = { .pins = entry.pins };
	struct pca95xx_timing blink = {};
	const u8 *level = entry.level;
	unsigned long changed = 0;

	judge_log(j, entry);
	if (entry.on_ms)
		blink = pca95xx_fit_timing(j->wishes.base_ns, entry.on_ms, entry.off_ms);
	for_each_pin(pin, entry.keep_blink ? entry.pins : 0)
		blink = blink.on_ms ? blink : j->pin[pin].blink;
	request.blink = entry.keep_blink ? NULL : &blink;

	for_each_pin(pin, entry.pins) {
		struct judge_pin *p = &j->pin[pin];
		u16 lit = min_t(u16, *level + (*level == 255), p->cap);

		if (memcmp(&p->blink, &blink, sizeof(blink))) {
			p->blink_at = entry.keep_blink ? 0 : j->now;
			p->emulated_at = 0;
			j->asked |= entry.pins;
		}
		changed |= p->lit != lit ? entry.pins : 0;
		request.level[pin] = *level++;
		p->lit = lit;
		p->blink = blink;
	}

	j->asked |= changed;
	if (changed)
		judge_note_request(j, changed);
	pca95xx_wish_request(&j->wishes, &request, j->now);
}
EXPORT_SYMBOL_GPL(judge_ask);

/* The LEDs that are exempt are those in @j->panel. */
void judge_panel(struct judge *j, u8 percent, bool in_step)
{
	judge_log(j, (struct judge_entry){ .level = { percent, in_step } });
	j->turned |= percent != j->panel.percent || in_step != j->panel.in_step;
	j->panel.percent = percent;
	j->panel.in_step = in_step;
	pca95xx_wish_panel(&j->wishes, j->panel);
}
EXPORT_SYMBOL_GPL(judge_panel);

static void judge_plan(struct judge *j)
{
	struct pca95xx_image shadow = image_of(&j->chip);

	for (unsigned int pin = 0; pin < j->part->pins; pin++) {
		j->pin[pin].was_want = j->pin[pin].want;
		j->pin[pin].want = judge_scale(j, pin, j->pin[pin].lit);
		j->pin[pin].ceiling = judge_scale(j, pin, j->pin[pin].cap);
	}

	pca95xx_plan_update(&j->plan, &j->wishes, &shadow, j->now);
	j->wishes.changed = 0;
	judge_that(j, JUDGE_DEADLINE, 0, j->plan.deadline > j->now);
	judge_write(j);
}

/* Plan, write, and judge. */
void judge_sync(struct judge *j)
{
	/* Dusk and dawn ask every LED afresh. */
	if (j->panel.percent != j->was_panel.percent) {
		judge_note_request(j, j->leds);
		j->owners = 0;
		for_each_pin(pin, j->leds)
			memset_after(&j->pin[pin], 0, asked_at);
	}

	judge_plan(j);
	judge_levels(j);
	judge_blinks(j);
	j->asked = 0;
	j->turned = false;
	j->was_panel = j->panel;
}
EXPORT_SYMBOL_GPL(judge_sync);

/* Let time pass, waking the planner only when it asked to be. */
void judge_wait(struct judge *j, unsigned int ms)
{
	u64 end = j->now + ms * JUDGE_MS;

	for (;;) {
		if (!j->calm && j->busy_at + JUDGE_REST <= min(end, j->plan.deadline - 1))
			judge_levels_at_rest(j);
		if (j->plan.deadline > end)
			break;
		j->now = j->plan.deadline;
		judge_sync(j);
	}
	j->now = end;
}
EXPORT_SYMBOL_GPL(judge_wait);

/*
 * Shut down, and start again by day. If the generators can show all that is
 * @retained, what is also @kept must be just as it was asked for.
 */
void judge_reboot(struct judge *j, unsigned long retained, unsigned long kept)
{
	struct judge_needs needs;

	judge_log(j, (struct judge_entry){ .on_ms = retained, .off_ms = kept });
	pca95xx_wish_rest(&j->wishes, retained, retained & kept);
	for_each_pin(pin, j->leds & ~retained)
		j->pin[pin].lit = 0;
	j->asked = j->leds & ~retained;
	j->panel.exempt |= retained & kept;
	j->panel.in_step = false;
	j->turned = true;
	judge_plan(j);

	needs = judge_needs(j, 0, retained);
	for_each_pin(pin, retained)
		judge_need(&needs, judge_wave(j, pin));
	for_each_pin(pin, needs.count <= 2 ? retained & kept : 0) {
		struct sim_shape shape = sim_chip_shape(&j->chip, pin);

		judge_that(j, JUDGE_REBOOT, pin, PCA95XX_WAVE((shape.ticks ?: 1) - 1, shape.lit) ==
			   (judge_wave(j, pin) ?: judge_flip(j, pin, j->pin[pin].lit)));
	}

	judge_probe(j);
	for (unsigned long left = j->leds, led; left; left &= ~led) {
		unsigned int pin = __ffs(left);

		led = j->pin[pin].led;
		judge_claim(j, led, led & j->inverted, min_t(u16, j->pin[pin].cap, 255));
		if (!(kept & led))
			judge_ask(j, (struct judge_entry){ .pins = led });
	}
	judge_sync(j);
}
EXPORT_SYMBOL_GPL(judge_reboot);

MODULE_DESCRIPTION("The judge of leds-pca95xx's KUnit tests");
MODULE_LICENSE("GPL");
PCA95XX_IMPORT_FOR_KUNIT;
