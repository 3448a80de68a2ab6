// SPDX-License-Identifier: GPL-2.0-only
/* The trial: requests go in, bytes come out, and no byte may do harm. */

#include "twin.h"
#include "verdict.h"

#define JUDGE_BYTES	32

/* The chip after each byte of one sync. It is too large for the stack with KASAN. */
static struct sim_chip judge_trail[JUDGE_BYTES];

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
	return p->was_level != p->lit || p->level != p->lit;
}

/*
 * On the way, a bystander shows what it did before or what it will after.
 * Excuse: "When both levels change in one go, a borrower may see the other".
 */
static void judge_byte(struct judge *j, unsigned int pin, struct sim_shape shape, bool both)
{
	struct judge_pin *p = &j->pin[pin];

	if (p->cap < 256)
		judge_that(j, JUDGE_LIMIT, pin,
			   judge_within_cap(p, shape) || sim_same(shape, p->was));
	if (!(j->asked & BIT(pin)))
		judge_unless(j, JUDGE_BYSTANDER, pin,
			     sim_same(shape, p->was) || sim_same(shape, p->shape),
			     both && judge_borrows(p) &&
			     (shape.ticks == 1 || (!shape.lit && p->cap < 256)));
}

/*
 * Had the chip just lost power, this write would still respect every limit.
 * Excuses, from faults.rst: "Where a write holds one register", and "An
 * active-high load is fully on".
 */
static void judge_blind_write(struct judge *j, const struct pca95xx_write *write)
{
	struct sim_chip chip = j->chip;
	unsigned long capped = 0;
	unsigned int pin;

	/* What firmware left may be above the limit, until the first write that reaches it. */
	for (pin = 0; pin < j->part->pins; pin++)
		if (j->pin[pin].cap < 256 && judge_within_cap(&j->pin[pin], j->pin[pin].shape))
			capped |= BIT(pin);

	sim_chip_reset(&chip);
	begin_write(&chip, j->part, write);
	for (unsigned int i = 0; capped && i < write->count; i++) {
		sim_chip_write(&chip, write->image.reg[write->first + i]);
		for_each_set_bit(pin, &capped, SIM_PINS)
			judge_unless(j, JUDGE_BLANK_LIMIT, pin,
				     judge_within_cap(&j->pin[pin], judge_look(j, &chip, pin)),
				     !j->bursts || j->inverted & BIT(pin));
	}
}

/* Excuse: "The channels change in one write, unless". */
static bool judge_may_take_two_writes(const struct judge *j, unsigned long led)
{
	for (unsigned int pin = 0; pin < j->part->pins; pin++) {
		const struct judge_pin *p = &j->pin[pin];

		if (led & BIT(pin) ? p->cap < 256 : p->was.ticks == 1 && judge_borrows(p))
			return true;
	}

	return !j->bursts;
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

/* A blink's level cannot be seen while it is dark, so there the report has to do. */
static void judge_report(struct judge *j, unsigned int pin)
{
	const struct judge_pin *p = &j->pin[pin];

	if (judge_in_hardware(p))
		judge_that(j, JUDGE_REPORTED, pin, p->level == 256);
	else if (p->shape.lit || !p->blink.on_ms)
		judge_that(j, JUDGE_REPORTED, pin, p->shape.lit == p->level && p->shape.ticks <= 1);
}

static void judge_observe(struct judge *j, unsigned int pin)
{
	struct judge_pin *p = &j->pin[pin];

	p->was = p->shape;
	p->was_level = p->level;
	p->shape = judge_look(j, &j->chip, pin);
	p->level = j->plan.levels.given[pin];

	if (p->level != p->was_level || !sim_same(p->shape, p->was) || j->asked & BIT(pin))
		judge_report(j, pin);

	if (!(j->leds & BIT(pin)))
		judge_that(j, JUDGE_SPARE, pin, sim_same(p->shape, p->was));
	if (p->cap < 256)
		judge_that(j, JUDGE_LIMIT, pin, judge_within_cap(p, p->shape));
}

/* Plan, write, and judge. */
void judge_sync(struct judge *j)
{
	struct pca95xx_image shadow = image_of(&j->chip);
	unsigned long once = 0, twice = 0;
	unsigned int steps = 0;
	struct sim_chip start = j->chip;
	struct pca95xx_write write;
	bool both;

	pca95xx_plan_update(&j->plan, &j->wishes, &shadow, j->now);
	j->wishes.changed = 0;
	if (j->plan.deadline != PCA95XX_NEVER)
		judge_that(j, JUDGE_DEADLINE, 0, j->plan.deadline > j->now);

	while (pca95xx_next_write(j->part, &shadow, &j->plan.target, j->bursts, &write)) {
		struct sim_chip before = j->chip;

		judge_that(j, JUDGE_WRITES_END, 0, steps + write.count <= JUDGE_BYTES);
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
	KUNIT_ASSERT_FALSE_MSG(j->test, j->chip.breach, "%s", j->chip.breach);

	both = judge_both_retuned(j, &start);
	for (unsigned int pin = 0; pin < j->part->pins; pin++)
		judge_observe(j, pin);

	for (unsigned int pin = 0; pin < j->part->pins; pin++) {
		unsigned long led = j->pin[pin].led;

		for (unsigned int i = 0; i + 1 < steps; i++)
			judge_byte(j, pin, judge_look(j, &judge_trail[i], pin), both);
		if (once & j->asked & BIT(pin) && pin == __ffs(led))
			judge_unless(j, JUDGE_ONE_WRITE, pin, !(twice & led),
				     judge_may_take_two_writes(j, led));
	}

	judge_levels(j);
	judge_blinks(j);
	if (j->twin)
		judge_twin_sync(j);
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

/* Wait for things to settle: first the levels, and then the blinks. */
void judge_settle(struct judge *j)
{
	bool moving = false;

	for (unsigned int pin = 0; pin < j->part->pins; pin++)
		moving |= judge_recent(j, j->pin[pin].moved_at);

	judge_wait(j, (1 + moving) * JUDGE_SETTLE_MS);
	judge_blinks_settled(j);
}
EXPORT_SYMBOL_GPL(judge_settle);

MODULE_DESCRIPTION("The judge of leds-pca95xx's KUnit tests");
MODULE_LICENSE("GPL");
PCA95XX_IMPORT_FOR_KUNIT;
