// SPDX-License-Identifier: GPL-2.0-only
/* The trial: requests go in, bytes come out, and no byte may do harm. */

#include "judge.h"

#define JUDGE_BYTES	32

/* The chip after each byte of one sync. It is too large for the stack with KASAN. */
static struct sim_chip judge_trail[JUDGE_BYTES];

void judge_fail(struct judge *j, unsigned int pin, const char *promise)
{
	kunit_err(j->test, "%s, seed %u, bursts %d, LEDs %#lx, inverted %#lx\n", j->part->name,
		  j->seed, j->bursts, j->leds, j->inverted);

	for (unsigned int i = j->logged - min_t(u32, j->logged, JUDGE_LOG); i < j->logged; i++) {
		const struct judge_entry *e = &j->log[i % JUDGE_LOG];

		kunit_err(j->test, "%u ms: pins %#x, levels %u %u %u, blink %u/%u%s\n", e->at_ms,
			  e->pins, e->level[0], e->level[1], e->level[2], e->on_ms, e->off_ms,
			  e->keep_blink ? " as before" : "");
	}

	for (const struct judge_pin *p = j->pin; p < j->pin + j->part->pins; p++)
		if (p->lit)
			kunit_err(j->test, "pin %td: asked %u of %u, shows %u (was %u), %u ticks\n",
				  p - j->pin, p->lit, p->cap, p->shape.lit, p->was.lit,
				  p->shape.ticks);

	KUNIT_ASSERT_TRUE_MSG(j->test, false, "%llu ms: pin %u: %s", div_u64(j->now, JUDGE_MS), pin,
			      promise);
}

static struct sim_shape judge_look(const struct judge *j, const struct sim_chip *chip,
				   unsigned int pin)
{
	struct sim_shape shape = sim_chip_shape(chip, pin);

	shape.lit = judge_flip(j, pin, shape.lit);

	return shape;
}

/* A pin is due what firmware left on it. */
static void judge_adopt(struct judge *j, unsigned int pin)
{
	struct sim_shape shape = judge_look(j, &j->chip, pin);
	u32 period = 1000 * shape.ticks, unit = 256 * j->chip.model->hz;

	j->pin[pin] = (struct judge_pin){
		.lit = shape.ticks > 1 ? 256 : shape.lit, .cap = 256, .shape = shape,
		.led = BIT(pin),
	};
	if (shape.ticks > 1)
		j->pin[pin].blink = (struct pca95xx_timing){
			.on_ms = DIV_ROUND_CLOSEST(period * shape.lit, unit) ?: 1,
			.off_ms = DIV_ROUND_CLOSEST(period * (256 - shape.lit), unit) ?: 1,
			.wave = PCA95XX_WAVE(shape.ticks - 1, shape.lit),
		};
}

/* Start from @regs, or from reset. Every pin is spare, and keeps what it shows. */
void judge_init(struct judge *j, struct kunit *test, enum pca95xx_model model, const u8 *regs)
{
	const struct pca95xx_part *part = &pca95xx_parts[model];
	const struct sim_model *sim = sim_model_find(part->name);
	struct pca95xx_image image;

	memset(j, 0, sizeof(*j));
	j->test = test;
	j->part = part;
	j->bursts = !sim->no_bursts;
	j->now = 100000 * JUDGE_MS;
	j->chip.model = sim;
	sim_chip_reset(&j->chip);
	if (regs)
		memcpy(j->chip.reg + sim->psc0, regs, sim->regs - sim->psc0);

	image = image_of(&j->chip);
	pca95xx_wish_init(&j->wishes, part, pca95xx_nominal_base_ns(part), &image);
	j->plan.deadline = PCA95XX_NEVER;

	for (unsigned int pin = 0; pin < part->pins; pin++)
		judge_adopt(j, pin);
}
EXPORT_SYMBOL_GPL(judge_init);

/* Make one LED. One with a limit that is lit must be asked for something before the next sync. */
void judge_claim(struct judge *j, unsigned long pins, unsigned long inverted, u8 max_level)
{
	struct pca95xx_image image = image_of(&j->chip);
	unsigned int pin;

	pca95xx_wish_claim(&j->wishes, pins, inverted, max_level, &image);
	j->leds |= pins;
	j->inverted |= inverted;
	if (hweight_long(pins) > 1)
		j->group |= pins;

	for_each_set_bit(pin, &pins, SIM_PINS) {
		judge_adopt(j, pin);
		j->pin[pin].led = pins;
		j->pin[pin].cap = max_level == 255 ? 256 : max_level;
	}
}
EXPORT_SYMBOL_GPL(judge_claim);

/* The test's part, fresh from reset: an LED for each pin, or one for all of @group. */
struct judge *judge_board(struct kunit *test, unsigned long group)
{
	struct judge *j = kunit_kzalloc(test, sizeof(*j), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, j);
	judge_init(j, test, *(const enum pca95xx_model *)test->param_value, NULL);
	for (unsigned int pin = 0; pin < j->part->pins; pin++)
		judge_claim(j, group & BIT(pin) ? group : BIT(pin), 0, 255);

	return j;
}
EXPORT_SYMBOL_GPL(judge_board);

void judge_ask(struct judge *j, struct judge_entry entry)
{
	struct pca95xx_request request = { .pins = entry.pins };
	struct pca95xx_timing blink = {};
	unsigned int pin, i = 0;

	entry.at_ms = div_u64(j->now, JUDGE_MS);
	j->log[j->logged++ % JUDGE_LOG] = entry;

	if (entry.keep_blink)
		blink = j->pin[__ffs(entry.pins)].blink;
	else if (entry.on_ms)
		blink = pca95xx_fit_timing(j->wishes.base_ns, entry.on_ms, entry.off_ms);
	request.blink = entry.keep_blink ? NULL : &blink;

	for_each_set_bit(pin, &request.pins, SIM_PINS) {
		struct judge_pin *p = &j->pin[pin];
		u8 level = entry.level[i++];
		u16 lit = min_t(u16, level + (level == 255), p->cap);

		if (p->lit != lit || !judge_same_blink(p, &blink))
			j->asked |= request.pins;
		if (!judge_same_blink(p, &blink))
			p->blink_at = j->now;
		if (!lit || !judge_same_blink(p, &blink))
			p->emulated_at = 0;

		request.level[pin] = level;
		p->lit = lit;
		p->blink = blink;
	}

	pca95xx_wish_request(&j->wishes, &request, j->now);
}
EXPORT_SYMBOL_GPL(judge_ask);

static bool judge_within_cap(const struct judge_pin *p, struct sim_shape shape)
{
	return p->cap == 256 || (shape.ticks <= 1 && shape.lit <= p->cap);
}

static bool judge_borrows(const struct judge_pin *p)
{
	return judge_dim(p->lit) && (p->was.lit != p->lit || p->shape.lit != p->lit);
}

/*
 * On the way, a bystander shows what it did before or what it will after. When
 * both generators change at once, one that borrows may see the other's level.
 */
static void judge_byte(struct judge *j, unsigned int pin, struct sim_shape shape, bool both)
{
	struct judge_pin *p = &j->pin[pin];

	if (sim_same(shape, p->was) || sim_same(shape, p->shape))
		return;

	judge_that(j, judge_within_cap(p, shape), pin, "no byte takes an LED above its limit");
	judge_that(j, j->asked & BIT(pin) ||
		   (judge_borrows(p) && both && (shape.ticks == 1 || (!shape.lit && p->cap < 256))),
		   pin, "no byte disturbs a bystander");
}

/* Had the chip just lost power, this write would still respect every limit. */
static void judge_blind_write(struct judge *j, const struct pca95xx_write *write)
{
	struct sim_chip chip = j->chip;
	unsigned long capped = 0;
	unsigned int pin;

	/* An active-high load is fully on while the chip is blank, whatever is written. */
	for_each_clear_bit(pin, &j->inverted, j->part->pins)
		capped |= j->pin[pin].cap < 256 ? BIT(pin) : 0;
	if (!capped || !j->bursts)
		return;

	sim_chip_reset(&chip);
	begin_write(&chip, j->part, write);
	for (unsigned int i = 0; i < write->count; i++) {
		sim_chip_write(&chip, write->image.reg[write->first + i]);
		for_each_set_bit(pin, &capped, SIM_PINS)
			judge_that(j, judge_within_cap(&j->pin[pin], sim_chip_shape(&chip, pin)) ||
				   !judge_within_cap(&j->pin[pin], j->pin[pin].shape), pin,
				   "no write to a blank chip takes an LED above its limit");
	}
}

/* The LED's own limit comes first, and so do neighbours that borrow a level from it. */
static bool judge_owes_one_write(const struct judge *j, unsigned long led)
{
	for (unsigned int pin = 0; pin < j->part->pins; pin++) {
		const struct judge_pin *p = &j->pin[pin];

		if (led & BIT(pin) ? p->cap < 256 : p->was.ticks == 1 && judge_borrows(p))
			return false;
	}

	return j->bursts && j->asked & led;
}

/* The pins of the multicolor LEDs that have changed. */
static unsigned long judge_colors_changed(const struct judge *j, const struct sim_chip *before)
{
	unsigned long pins = 0;
	unsigned int pin;

	for_each_set_bit(pin, &j->group, SIM_PINS)
		if (!sim_same(sim_chip_shape(before, pin), sim_chip_shape(&j->chip, pin)))
			pins |= j->pin[pin].led;

	return pins;
}

static bool judge_both_retuned(const struct judge *j, const struct sim_chip *before)
{
	const u8 *old = before->reg + before->model->psc0, *new = j->chip.reg + before->model->psc0;

	return memcmp(old, new, 2) && memcmp(old + 2, new + 2, 2);
}

/* Plan, write, and judge. */
void judge_sync(struct judge *j)
{
	struct pca95xx_image shadow = image_of(&j->chip);
	unsigned long once = 0, twice = 0;
	unsigned int steps = 0;
	struct sim_chip start = j->chip;
	struct pca95xx_write write;

	pca95xx_plan_update(&j->plan, &j->wishes, &shadow, j->now);
	j->wishes.changed = 0;
	judge_that(j, j->plan.deadline > j->now, 0, "the next deadline is in the future");

	while (pca95xx_next_write(j->part, &shadow, &j->plan.target, j->bursts, &write)) {
		struct sim_chip before = j->chip;

		judge_that(j, steps + write.count <= JUDGE_BYTES, 0, "the writes come to an end");
		judge_blind_write(j, &write);
		begin_write(&j->chip, j->part, &write);
		for (unsigned int reg = write.first; reg < write.first + write.count; reg++) {
			shadow.reg[reg] = write.image.reg[reg];
			sim_chip_write(&j->chip, shadow.reg[reg]);
			judge_trail[steps++] = j->chip;
		}
		j->bytes += 2 + write.count;
		j->writes++;
		twice |= once & judge_colors_changed(j, &before);
		once |= judge_colors_changed(j, &before);
	}
	judge_that(j, !j->chip.breach, 0, j->chip.breach);

	for (unsigned int pin = 0; pin < j->part->pins; pin++) {
		j->pin[pin].was = j->pin[pin].shape;
		j->pin[pin].shape = judge_look(j, &j->chip, pin);
	}

	for (unsigned int pin = 0; pin < j->part->pins; pin++) {
		struct judge_pin *p = &j->pin[pin];

		judge_that(j, j->leds & BIT(pin) || sim_same(p->shape, p->was), pin,
			   "a spare pin is left alone");
		judge_that(j, judge_within_cap(p, p->shape), pin, "an LED is within its limit");
		for (unsigned int i = 0; i + 1 < steps; i++)
			judge_byte(j, pin, judge_look(j, &judge_trail[i], pin),
				   judge_both_retuned(j, &start));
		judge_that(j, !(twice & BIT(pin)) || !judge_owes_one_write(j, p->led), pin,
			   "an LED's channels change in one write");
	}

	judge_levels(j);
	judge_blinks(j);
	j->asked = 0;
}
EXPORT_SYMBOL_GPL(judge_sync);

/* Ask and sync. Returns the bytes that it cost. */
unsigned int judge_request(struct judge *j, struct judge_entry entry)
{
	j->bytes = 0;
	j->writes = 0;
	judge_ask(j, entry);
	judge_sync(j);

	return j->bytes;
}
EXPORT_SYMBOL_GPL(judge_request);

/* Let time pass, waking the planner only when it asked to be. */
void judge_wait(struct judge *j, unsigned int ms)
{
	u64 end = j->now + ms * JUDGE_MS;

	while (j->plan.deadline <= end) {
		j->now = j->plan.deadline;
		judge_sync(j);
	}
	j->now = end;
	judge_levels_stand(j);
}
EXPORT_SYMBOL_GPL(judge_wait);

MODULE_DESCRIPTION("The judge of leds-pca95xx's KUnit tests");
MODULE_LICENSE("GPL");
PCA95XX_IMPORT_FOR_KUNIT;
