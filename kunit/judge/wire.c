// SPDX-License-Identifier: GPL-2.0-only
/* One plan goes out, and no byte of it may do harm. */

#include "judge.h"

#define JUDGE_BYTES	32

/* The chip after each byte. It is too large for the stack with KASAN. */
static struct sim_chip judge_trail[JUDGE_BYTES];

/* A blink is as bright as on. */
static unsigned int judge_peak(struct sim_shape shape)
{
	return shape.ticks > 1 ? 256 : shape.lit;
}

/* Had the chip just lost power, this write would still respect the limits that faults.rst says. */
static void judge_blind_write(struct judge *j, const struct pca95xx_write *write)
{
	unsigned long capped = judge_leds(j, p->ceiling < 256) & ~j->inverted;
	struct sim_chip chip = j->chip;

	/* What firmware or the day left may be too bright, until the write that reaches it. */
	capped &= ~judge_leds(j, judge_peak(p->shape) > p->ceiling);

	sim_chip_reset(&chip);
	begin_write(&chip, j->part, write);
	for (unsigned int i = 0; j->bursts && i < write->count; i++) {
		sim_chip_write(&chip, write->image.reg[write->first + i]);
		for_each_pin(pin, capped)
			judge_that(j, JUDGE_BLANK_LIMIT, pin,
				   judge_peak(judge_look(j, &chip, pin)) <= j->pin[pin].ceiling);
	}
}

/* Excuse: when @both generators change, one that borrows or moves may see the other. */
static void judge_byte(struct judge *j, unsigned int pin, struct sim_shape shape, bool both)
{
	const struct judge_pin *p = &j->pin[pin];
	bool same = sim_same(shape, p->was) || sim_same(shape, p->shape);
	unsigned int peak = judge_peak(shape), was = judge_peak(p->was);

	/* At dusk, an LED is above its new ceiling until its turn comes. */
	if (p->ceiling < 256)
		judge_that(j, JUDGE_LIMIT, pin, peak <= max_t(u32, p->ceiling, was));

	if (j->asked & BIT(pin))
		return;

	if (j->turned && j->leds & BIT(pin))
		judge_that(j, JUDGE_NO_FLASH, pin, same || peak <= max_t(u32, was, p->level));
	else
		judge_unless(j, JUDGE_BYSTANDER, pin, same,
			     both && (p->was_level != p->want || p->level != p->want) &&
			     (shape.ticks == 1 || (!shape.lit && p->ceiling < 256)));
}

static void judge_observe(struct judge *j, unsigned int pin)
{
	struct judge_pin *p = &j->pin[pin];

	p->was = p->shape;
	p->shape = judge_look(j, &j->chip, pin);
	if (!(j->leds & BIT(pin))) {
		judge_that(j, JUDGE_SPARE, pin, sim_same(p->shape, p->was));
		return;
	}

	/* A blink's level cannot be seen while it is dark, so there the report has to do. */
	p->was_level = p->level;
	p->level = j->plan.levels.given[pin];
	if (!judge_in_hardware(p) && (p->shape.lit || !p->blink.on_ms))
		judge_that(j, JUDGE_REPORTED, pin, p->shape.lit == p->level && p->shape.ticks <= 1);
	if (p->ceiling < 256)
		judge_that(j, JUDGE_LIMIT, pin, p->level <= p->ceiling);
}

void judge_write(struct judge *j)
{
	struct pca95xx_image start = image_of(&j->chip), shadow = start;
	unsigned long once = 0, twice = 0, borrowed;
	struct pca95xx_write write;
	unsigned int steps = 0;
	bool both;

	while (pca95xx_next_write(j->part, &shadow, &j->plan.target, j->bursts, &write)) {
		struct sim_chip before = j->chip;
		unsigned long changed;

		KUNIT_ASSERT_LE(j->test, steps + write.count, JUDGE_BYTES);
		judge_blind_write(j, &write);
		begin_write(&j->chip, j->part, &write);
		for (unsigned int reg = write.first; reg < write.first + write.count; reg++) {
			shadow.reg[reg] = write.image.reg[reg];
			sim_chip_write(&j->chip, shadow.reg[reg]);
			judge_trail[steps++] = j->chip;
		}
		j->bytes += 2 + write.count;
		j->writes++;

		changed = judge_leds(j, j->colors & p->led &&
				     !sim_same(sim_chip_shape(&before, p - j->pin),
					       sim_chip_shape(&j->chip, p - j->pin)));
		twice |= once & changed;
		once |= changed;
	}
	KUNIT_ASSERT_FALSE_MSG(j->test, j->chip.breach, "%s", j->chip.breach);

	both = memcmp(start.reg, shadow.reg, 2) && memcmp(start.reg + 2, shadow.reg + 2, 2);
	for (unsigned int pin = 0; pin < j->part->pins; pin++)
		judge_observe(j, pin);
	for (unsigned int i = 0; i + 1 < steps; i++)
		for (unsigned int pin = 0; pin < j->part->pins; pin++)
			judge_byte(j, pin, judge_look(j, &judge_trail[i], pin), both);

	/* Excuse: the color has a limit, or a neighbour has to get off a generator first. */
	borrowed = judge_leds(j, p->was.ticks == 1 && p->was_level != p->level);
	for_each_pin(pin, j->bursts && !j->turned ? once & j->asked : 0)
		judge_unless(j, JUDGE_ONE_WRITE, pin, !(twice & BIT(pin)),
			     j->pin[pin].ceiling < 256 || borrowed & ~j->pin[pin].led);
}
