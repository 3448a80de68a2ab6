// SPDX-License-Identifier: GPL-2.0-only
/* Night mode and blinks in step, case by case. The judge watches too. */

#include "cases.h"

static const enum pca95xx_model families[] = { PCA9552, PCA9532 };
KUNIT_ARRAY_PARAM(family, families, model_name);

static struct judge *board(struct kunit *test, unsigned long exempt)
{
	struct judge *j = judge_board(test, 0);

	j->panel.exempt = exempt;

	return j;
}

static void every_share_in_one_write(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	for (unsigned int pin = 0; pin < 16; pin++)
		light(j, pin, 255);

	for (unsigned int percent = 0; percent < 100; percent++) {
		KUNIT_EXPECT_LE(test, dim(j, percent), 10);
		KUNIT_EXPECT_EQ(test, j->writes, 1);
		EXPECT_SHOWN(j, 0, 256 * percent / 100);
		KUNIT_EXPECT_EQ(test, dim(j, 100), 6);
	}
}

static void a_dark_panel_costs_nothing(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	dim(j, 0);
	KUNIT_EXPECT_EQ(test, light(j, 0, 100) + light(j, 1, 255) + blink(j, 2, 30, 3000), 0);
	judge_wait(j, 10000);
	KUNIT_EXPECT_EQ(test, j->bytes, 0);
	KUNIT_EXPECT_EQ(test, j->plan.deadline, PCA95XX_NEVER);
}

/* One of the two has to give way to the flash, and gets its level back. */
static void a_flash_comes_first_and_leaves_no_trace(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	hold(j, 0, 10);
	hold(j, 1, 100);
	dim(j, 90);
	judge_wait(j, 3000);
	EXPECT_SHOWN(j, 0, 9, 90, 0);
	hold(j, 2, 255);
	EXPECT_SHOWN(j, 2, 230);
	light(j, 2, 0);
	judge_wait(j, 2000);
	EXPECT_SHOWN(j, 0, 9, 90, 0);
}

/* Pin 0 beats, or breathes. Returns how often pins 1 and 2 changed. */
static unsigned int disturb(struct judge *j, bool breathe, unsigned int steps)
{
	unsigned int changes = 0;

	for (unsigned int i = 0; i < steps; i++) {
		unsigned int first = shown(j, 1), second = shown(j, 2);

		light(j, 0, breathe ? triangle(i, 0, 255, 15) : 255 * !(i % 2));
		changes += shown(j, 1) != first || shown(j, 2) != second;
		judge_wait(j, breathe ? STEP_MS : beat_ms(i));
	}

	return changes;
}

/*
 * Any of the three may be exempt, and pin 0 may have begun first. Three rounds
 * settle it. But a breath and one exempt level leave the third LED no generator.
 */
static void a_steady_led_follows_no_neighbour(struct kunit *test)
{
	static const u8 levels[][2] = { { 60, 200 }, { 100, 200 }, { 255, 60 }, { 200, 20 } };

	for (unsigned int choice = 0; choice < 128; choice++) {
		bool breathe = choice & 8, first = choice & 16;
		unsigned int round = breathe ? 34 : 4;
		struct judge *j;

		if (breathe && hweight_long(choice & 6) == 1)
			continue;

		j = board(test, choice & 7);
		j->seed = choice;
		dim(j, 30);
		disturb(j, breathe, first ? round : 0);
		light(j, 1, levels[choice >> 5][0]);
		light(j, 2, levels[choice >> 5][1]);
		disturb(j, breathe, 3 * round);
		KUNIT_EXPECT_EQ_MSG(test, disturb(j, breathe, 3 * round), 0, "choice %#x", choice);
		kunit_kfree(test, j);
	}
}

/* Pins 0 and 1 came first, but nothing of that is remembered. */
static void dusk_and_dawn_fit_afresh(struct kunit *test)
{
	for (unsigned int dawn = 0; dawn < 2; dawn++) {
		struct judge *j = judge_board(test, 0);

		dim(j, dawn ? 50 : 100);
		hold(j, 0, 200);
		hold(j, 1, 190);
		hold(j, 2, 10);
		KUNIT_EXPECT_EQ(test, shown(j, 2), shown(j, 1));
		dim(j, dawn ? 100 : 50);
		EXPECT_SHOWN(j, 2, dawn ? 10 : 5);
	}
}

/* Five plain LEDs, each with one of four levels. The judge looks for a flash after each byte. */
static void dusk_and_dawn_show_no_flash(struct kunit *test)
{
	static const u8 levels[] = { 20, 100, 200, 255 };
	struct judge *j = judge_board(test, 0);

	for (unsigned int choice = 0; choice < 1024; choice++) {
		for (unsigned int pin = 0; pin < 5; pin++)
			judge_ask(j, (struct judge_entry){
				.pins = BIT(3 * pin), .level = { levels[choice >> 2 * pin & 3] }
			});
		judge_sync(j);
		judge_wait(j, 3000);

		KUNIT_EXPECT_GT(test, dim(j, 10), 0);
		KUNIT_EXPECT_GT(test, dim(j, 100), 0);
		cond_resched();
	}
}

/* Pin 3 goes on borrowing the nearest level, though that changes at each step. */
static void a_slow_dusk_is_no_fade(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	light(j, 0, 40);
	light(j, 1, 100);
	light(j, 2, 100);
	light(j, 3, 120);
	for (unsigned int percent = 90; percent >= 50; percent -= 10) {
		dim(j, percent);
		judge_wait(j, 100);
		EXPECT_SHOWN(j, 0, 40 * percent / 100);
		KUNIT_EXPECT_EQ(test, shown(j, 3), shown(j, 1));
	}
}

static void a_heartbeat_moves_a_neighbour_once(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	hold(j, 1, 40);
	hold(j, 2, 100);
	dim(j, 50);
	judge_wait(j, 3000);
	KUNIT_EXPECT_EQ(test, disturb(j, false, 41), 1);
	EXPECT_SHOWN(j, 0, 128);
}

static void the_lowest_limit_stays_lit(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	judge_claim(j, BIT(2), 0, 50);
	hold(j, 0, 200);
	hold(j, 1, 255);
	hold(j, 3, 100);
	hold(j, 2, 20);
	dim(j, 50);
	EXPECT_SHOWN(j, 0, 128, 128);
	KUNIT_EXPECT_GE(test, shown(j, 2), 10);
}

static void each_polarity_gets_a_generator(struct kunit *test)
{
	struct judge *j = judge_board(test, RGB);

	judge_claim(j, BIT(0), BIT(0), 255);
	light(j, 0, 0);
	dim(j, 10);
	color(j, 200, 50, 0);
	EXPECT_SHOWN(j, 0, 0, 0, 0, 20, 5, 0);
	light(j, 0, 100);
	EXPECT_SHOWN(j, 0, 10, 0, 0, 20, 0, 0);
}

static void an_exempt_led_keeps_its_level(struct kunit *test)
{
	struct judge *j = board(test, BIT(2) | BIT(3));

	light(j, 0, 200);
	light(j, 1, 255);
	dim(j, 10);
	EXPECT_SHOWN(j, 0, 20, 25, 0, 0);
	light(j, 2, 128);
	light(j, 3, 255);
	EXPECT_SHOWN(j, 0, 25, 25, 128, 256);
	dim(j, 0);
	EXPECT_SHOWN(j, 0, 0, 0, 128, 256);
}

static void an_exempt_led_comes_before_a_full_one(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	judge_claim(j, BIT(1), 0, 128);
	j->panel.exempt = BIT(2);
	light(j, 0, 255);
	light(j, 1, 128);
	light(j, 2, 200);
	dim(j, 10);
	EXPECT_SHOWN(j, 0, 12, 12, 200);
}

static void an_exempt_led_errs_towards_bright(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	judge_claim(j, BIT(1), BIT(1), 255);
	light(j, 1, 255);
	j->panel.exempt = BIT(2);
	light(j, 0, 255);
	light(j, 2, 100);
	dim(j, 10);
	EXPECT_SHOWN(j, 0, 25, 25);
	KUNIT_EXPECT_GE(test, shown(j, 2), 100);
}

static void a_retained_led_stays_dim_unless_it_is_kept(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);
	struct pca95xx_image image;

	hold(j, 0, 255);
	hold(j, 1, 100);
	hold(j, 2, 60);
	dim(j, 10);

	image = image_of(&j->chip);
	pca95xx_wish_rest(&j->wishes, BIT(1) | BIT(2), BIT(1));
	pca95xx_plan_update(&j->plan, &j->wishes, &image, j->now);
	memcpy(j->chip.reg + j->chip.model->psc0, j->plan.target.image.reg, sizeof(image));
	KUNIT_EXPECT_EQ(test, sim_chip_shape(&j->chip, 0).lit, 0);
	KUNIT_EXPECT_EQ(test, sim_chip_shape(&j->chip, 1).lit, 100);
	KUNIT_EXPECT_EQ(test, sim_chip_shape(&j->chip, 2).lit, 6);
}

/* A full LED, a blink, a level, and a color with that level. Pin 8 is neither. */
static void kept_leds_come_through_reboots_at_night(struct kunit *test)
{
	for (unsigned int percent = 0; percent < 100; percent++) {
		struct judge *j = judge_board(test, RGB);

		light(j, 0, 255);
		blink(j, 1, 250, 750);
		light(j, 2, 100);
		color(j, 255, 100, 0);

		for (unsigned int boot = 0; boot < 3; boot++) {
			light(j, 8, 30);
			judge_panel(j, percent, boot == 1);
			judge_sync(j);
			judge_wait(j, 1100 * boot);
			judge_reboot(j, GENMASK(5, 0), GENMASK(5, 0));
			EXPECT_SHOWN(j, 0, ON, 64, 100, ON, 100, 0, 0, 0, 0);
			KUNIT_EXPECT_EQ(test, j->pin[1].shape.ticks, j->chip.model->hz);
		}
		kunit_kfree(test, j);
	}
}

/* The floor slows pin 1 for the night. */
static void blinks_return_to_the_generators(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	blink(j, 0, 500, 500);
	blink(j, 1, 12, 34);
	dim(j, 10);
	judge_wait(j, 3000);
	dim(j, 100);
	KUNIT_EXPECT_TRUE(test, judge_in_hardware(&j->pin[0]));
	KUNIT_EXPECT_TRUE(test, judge_in_hardware(&j->pin[1]));
	judge_wait(j, 2000);
	KUNIT_EXPECT_EQ(test, j->plan.deadline, PCA95XX_NEVER);
}

/* A generator would give 99/696 on a blinker, and 100/703 on a dimmer. */
static void in_step_takes_the_times_as_asked(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);
	struct pca95xx_timing timing = pca95xx_fit_timing(j->wishes.base_ns, 100, 700);
	struct pca95xx_request request = { .pins = 1, .level = { 255 }, .blink = &timing };
	struct pca95xx_image image = image_of(&j->chip);

	timing.on_ms = 100;
	timing.off_ms = 700;
	pca95xx_wish_request(&j->wishes, &request, 123 * JUDGE_MS);
	pca95xx_wish_panel(&j->wishes, (struct pca95xx_panel){ .percent = 100, .in_step = true });

	pca95xx_plan_update(&j->plan, &j->wishes, &image, 8000 * JUDGE_MS);
	KUNIT_EXPECT_EQ(test, j->plan.deadline, 8100 * JUDGE_MS);
	pca95xx_plan_update(&j->plan, &j->wishes, &image, 8100 * JUDGE_MS);
	KUNIT_EXPECT_EQ(test, j->plan.deadline, 8800 * JUDGE_MS);
}

static void in_step_costs_one_write_an_edge(struct kunit *test)
{
	struct judge *j = judge_board(test, 0);

	for (unsigned int pin = 0; pin < 16; pin += 3) {
		blink(j, pin, 3000, 9000);
		judge_wait(j, 2500);
	}

	judge_panel(j, 100, true);
	for (unsigned int percent = 100; percent; percent -= 50) {
		dim(j, percent);
		j->writes = 0;
		judge_wait(j, 120000);
		KUNIT_EXPECT_EQ(test, j->writes, 20);
	}
}

static struct kunit_case panel_cases[] = {
	KUNIT_CASE_PARAM(every_share_in_one_write, family_gen_params),
	KUNIT_CASE_PARAM(a_dark_panel_costs_nothing, family_gen_params),
	KUNIT_CASE_PARAM(a_flash_comes_first_and_leaves_no_trace, family_gen_params),
	KUNIT_CASE_PARAM(a_steady_led_follows_no_neighbour, family_gen_params),
	KUNIT_CASE_PARAM(dusk_and_dawn_fit_afresh, family_gen_params),
	KUNIT_CASE_PARAM(dusk_and_dawn_show_no_flash, family_gen_params),
	KUNIT_CASE_PARAM(a_slow_dusk_is_no_fade, family_gen_params),
	KUNIT_CASE_PARAM(a_heartbeat_moves_a_neighbour_once, family_gen_params),
	KUNIT_CASE_PARAM(the_lowest_limit_stays_lit, family_gen_params),
	KUNIT_CASE_PARAM(each_polarity_gets_a_generator, family_gen_params),
	KUNIT_CASE_PARAM(an_exempt_led_keeps_its_level, family_gen_params),
	KUNIT_CASE_PARAM(an_exempt_led_comes_before_a_full_one, family_gen_params),
	KUNIT_CASE_PARAM(an_exempt_led_errs_towards_bright, family_gen_params),
	KUNIT_CASE_PARAM(a_retained_led_stays_dim_unless_it_is_kept, family_gen_params),
	KUNIT_CASE_PARAM(kept_leds_come_through_reboots_at_night, family_gen_params),
	KUNIT_CASE_PARAM(blinks_return_to_the_generators, family_gen_params),
	KUNIT_CASE_PARAM(in_step_takes_the_times_as_asked, family_gen_params),
	KUNIT_CASE_PARAM(in_step_costs_one_write_an_edge, family_gen_params),
	{ }
};

static struct kunit_suite panel_suite = { .name = "pca95xx-panel", .test_cases = panel_cases };

kunit_test_suite(panel_suite);

MODULE_DESCRIPTION("KUnit tests for leds-pca95xx's night mode and blinks in step");
MODULE_LICENSE("GPL");
PCA95XX_IMPORT_FOR_KUNIT;
