// SPDX-License-Identifier: GPL-2.0-only
/* Each part's encodings, against the simulated chip and the datasheets' examples. */

#include "helpers.h"

KUNIT_ARRAY_PARAM(part, pca95xx_parts, part_name);

static struct sim_chip fresh_chip(struct kunit *test, const struct pca95xx_part *part)
{
	struct sim_chip chip = { .model = sim_model_find(part->name) };

	KUNIT_ASSERT_NOT_NULL(test, chip.model);
	sim_chip_reset(&chip);

	return chip;
}

static void load(struct sim_chip *chip, const struct pca95xx_part *part,
		 const struct pca95xx_image *image)
{
	for (unsigned int reg = 0; reg < pca95xx_image_regs(part); reg++) {
		begin_write(chip, part, &(struct pca95xx_write){ .first = reg, .count = 1 });
		sim_chip_write(chip, image->reg[reg]);
	}
}

static void table_row(struct kunit *test)
{
	const struct pca95xx_part *part = test->param_value;
	const struct sim_model *model = fresh_chip(test, part).model;

	KUNIT_EXPECT_EQ(test, part->pins, model->pins);
	KUNIT_EXPECT_EQ(test, part->clock_hz, model->hz);
	KUNIT_EXPECT_EQ(test, part->single_writes, model->no_bursts);
	KUNIT_EXPECT_EQ(test, pca95xx_input_regs(part), model->psc0);
	KUNIT_EXPECT_EQ(test, pca95xx_image_regs(part), model->regs - model->psc0);
}

static void dark_after_reset(struct kunit *test)
{
	const struct pca95xx_part *part = test->param_value;
	struct sim_chip chip = fresh_chip(test, part);
	struct pca95xx_image image = image_of(&chip);

	KUNIT_EXPECT_EQ(test, pca95xx_source_pins(part, &image, PCA95XX_SRC_OFF),
			BIT(chip.model->pins) - 1);
}

static void every_selector(struct kunit *test)
{
	static const u16 lit[] = {
		[PCA95XX_SRC_GEN0] = 30, [PCA95XX_SRC_GEN1] = 200,
		[PCA95XX_SRC_OFF] = 0, [PCA95XX_SRC_ON] = 256,
	};
	const struct pca95xx_part *part = test->param_value;
	struct sim_chip chip = fresh_chip(test, part);
	struct pca95xx_image image = image_of(&chip);

	pca95xx_tune(part, &image, 0, 30);
	pca95xx_tune(part, &image, 1, 200);

	for (unsigned int i = 0; i < 16 * part->pins; i++) {
		unsigned int pin = i / 16, own = i / 4 % 4, others = i % 4, each;

		for (each = 0; each < part->pins; each++)
			pca95xx_set_source(part, &image, each, others);
		pca95xx_set_source(part, &image, pin, own);
		load(&chip, part, &image);

		KUNIT_ASSERT_EQ(test, pca95xx_get_source(part, &image, pin), own);
		for (each = 0; each < part->pins; each++)
			KUNIT_ASSERT_EQ(test, sim_chip_shape(&chip, each).lit,
					lit[each == pin ? own : others]);
	}
	KUNIT_EXPECT_NULL(test, chip.breach);
}

/* Every value of PSC and PWM is read as the chip shows it, and is written back the same. */
static void every_wave(struct kunit *test)
{
	const struct pca95xx_part *part = test->param_value;
	struct sim_chip chip = fresh_chip(test, part);
	u8 *reg = chip.reg + chip.model->psc0;

	reg[4] = 0x0e;	/* pin 0 on generator 0, and pin 1 on generator 1 */
	for (unsigned int i = 0; i <= U16_MAX; i++) {
		unsigned int gen = (i ^ i >> 8) & 1;
		struct pca95xx_image image, tuned = {};
		struct sim_shape shape;
		u32 wave;

		reg[2 * gen] = i >> 8;
		reg[2 * gen + 1] = i;
		image = image_of(&chip);
		shape = sim_chip_shape(&chip, gen);
		wave = pca95xx_pin_wave(part, &image, gen);
		KUNIT_ASSERT_EQ(test, wave, PCA95XX_WAVE((shape.ticks ?: 1) - 1, shape.lit));
		if (!shape.ticks)
			continue;

		pca95xx_tune(part, &tuned, gen, wave);
		KUNIT_ASSERT_EQ(test, tuned.reg[2 * gen] << 8 | tuned.reg[2 * gen + 1], i);
	}
}

/* Times are in half milliseconds, because 4 Hz at 25 % is lit for 62.5 ms. */
static const struct example {
	enum pca95xx_model model;
	struct {
		u16 pins;
		u8 level;
		u16 on, off;
	} asks[3];
	unsigned int count;
	u8 bytes[10];
} examples[] = {
	{ PCA9550, { { 0x01, 255, 1000, 1000 }, { 0x02, 255, 125, 375 } },
	  7, { 0xc0, 0x11, 0x2b, 0x80, 0x0a, 0xc0, 0x0e } },
	{ PCA9552, { { 0x0f, 255 }, { 0x30, 255, 1000, 1000 }, { 0xc0, 255, 125, 375 } },
	  10, { 0xc0, 0x12, 0x2b, 0x80, 0x0a, 0xc0, 0x00, 0xfa, 0x55, 0x55 } },
	{ PCA9533, { { 0x01, 255 }, { 0x04, 255, 1000, 1000 }, { 0x08, 64 } },
	  7, { 0xc4, 0x11, 0x97, 0x80, 0x00, 0x40, 0xe1 } },
};

static void example_name(const struct example *example, char *name)
{
	part_name(&pca95xx_parts[example->model], name);
}

KUNIT_ARRAY_PARAM(example, examples, example_name);

static void datasheet_example(struct kunit *test)
{
	const struct example *example = test->param_value;
	const struct pca95xx_part *part = &pca95xx_parts[example->model];
	struct sim_chip chip = fresh_chip(test, part);
	struct pca95xx_image image = image_of(&chip);
	struct pca95xx_wishes wishes;
	struct pca95xx_plan *plan;
	unsigned int i;

	plan = kunit_kzalloc(test, sizeof(*plan), GFP_KERNEL);
	KUNIT_ASSERT_NOT_NULL(test, plan);

	pca95xx_wish_init(&wishes, part, 2 * pca95xx_nominal_base_ns(part), &image);
	for (i = 0; i < part->pins; i++)
		pca95xx_wish_add_led(&wishes, BIT(i), 0, 255, &image);

	for (i = 0; i < ARRAY_SIZE(example->asks) && example->asks[i].pins; i++) {
		struct pca95xx_timing blink = {};
		struct pca95xx_request request = { example->asks[i].pins, .blink = &blink };

		memset(request.level, example->asks[i].level, sizeof(request.level));
		if (example->asks[i].on)
			blink = pca95xx_fit_timing(wishes.base_ns, example->asks[i].on,
						   example->asks[i].off);
		pca95xx_wish_request(&wishes, &request, 0);
		pca95xx_plan_update(plan, &wishes, &image, 0);
		image = plan->target.image;
	}

	/* A two-pin part's upper nibble is not there, and regs.c reads it as 0. */
	if (part->pins == 2)
		image.reg[4] &= 0x0f;

	KUNIT_EXPECT_EQ(test, part->first_addr << 1, example->bytes[0]);
	KUNIT_EXPECT_EQ(test, 0x10 | pca95xx_input_regs(part), example->bytes[1]);
	KUNIT_ASSERT_EQ(test, 2 + pca95xx_image_regs(part), example->count);
	for (i = 2; i < example->count; i++)
		KUNIT_EXPECT_EQ_MSG(test, image.reg[i - 2], example->bytes[i], "byte %u", i);
}

/* The judge must be right too: it shows the PCA9552's example as the datasheet describes it. */
static void simulator_obeys_the_datasheet(struct kunit *test)
{
	static const struct sim_shape shapes[] = {
		{ 256 }, { 256 }, { 128, 44 }, { 64, 11 }, {}, {}, {}, {}
	};
	struct sim_chip chip = fresh_chip(test, &pca95xx_parts[PCA9552]);
	unsigned int i;

	sim_chip_start(&chip, false);
	for (i = 1; i < examples[1].count; i++)
		sim_chip_write(&chip, examples[1].bytes[i]);
	for (i = 0; i < 16; i++)
		KUNIT_EXPECT_TRUE(test, sim_same(sim_chip_shape(&chip, i), shapes[i / 2]));

	/* The pointer has rolled over to INPUT0, where the generators can be seen running. */
	KUNIT_EXPECT_EQ(test, sim_chip_read(&chip, 100 * NSEC_PER_MSEC), 0xc0);
	chip.pulled_low = 0x0100;
	KUNIT_EXPECT_EQ(test, sim_chip_read(&chip, 0), 0xfe);
	chip.pointer = 0;
	KUNIT_EXPECT_EQ(test, sim_chip_read(&chip, 760 * NSEC_PER_MSEC), 0x30);
	KUNIT_EXPECT_NULL(test, chip.breach);
}

static void simulator_sees_breaches(struct kunit *test)
{
	static const u8 controls[] = { 0x0a, 0x22, 0x82, 0x10 };

	for (unsigned int i = 0; i < ARRAY_SIZE(controls); i++) {
		struct sim_chip chip = fresh_chip(test, &pca95xx_parts[PCA9552]);

		sim_chip_start(&chip, false);
		sim_chip_write(&chip, controls[i]);
		sim_chip_start(&chip, true);
		KUNIT_EXPECT_NOT_NULL(test, chip.breach);
	}
}

static struct kunit_case chip_cases[] = {
	KUNIT_CASE_PARAM(table_row, part_gen_params),
	KUNIT_CASE_PARAM(dark_after_reset, part_gen_params),
	KUNIT_CASE_PARAM(every_selector, part_gen_params),
	KUNIT_CASE_PARAM(every_wave, part_gen_params),
	KUNIT_CASE_PARAM(datasheet_example, example_gen_params),
	KUNIT_CASE(simulator_obeys_the_datasheet),
	KUNIT_CASE(simulator_sees_breaches),
	{ }
};

static struct kunit_suite chip_suite = { .name = "pca95xx-chip", .test_cases = chip_cases };

kunit_test_suite(chip_suite);

MODULE_DESCRIPTION("KUnit tests for leds-pca95xx's register encodings");
MODULE_LICENSE("GPL");
PCA95XX_IMPORT_FOR_KUNIT;
