// SPDX-License-Identifier: GPL-2.0-only
/* Every short sequence of requests, and long random ones, before the judge. */

#include "cases.h"

static unsigned int seeds = 400;
module_param(seeds, uint, 0444);
MODULE_PARM_DESC(seeds, "The number of random walks");

#define WALK_DEPTH	6

#define LEVEL(lit)		{ .level = { lit } }
#define BLINK(lit, on, off)	{ .level = { lit }, .on_ms = on, .off_ms = off }

/* Three levels and three timings for two generators, and a dimmed blink. */
static const struct judge_entry choices[] = {
	LEVEL(220), LEVEL(100), LEVEL(40), LEVEL(0), LEVEL(255),
	BLINK(255, 250, 250), BLINK(255, 500, 500), BLINK(255, 375, 1125),
	BLINK(100, 500, 500),
};

/* Requests come at a fixed pace: within the 100 ms, within the 2 s, and beyond. */
static const struct walk_menu {
	enum pca95xx_model model;
	unsigned int leds, pace_ms, first, last, depth, percent;
} menus[] = {
	{ PCA9533, 4, 40, 0, 3, 5, 100 },
	{ PCA9533, 3, 700, 0, 3, 6, 100 },
	{ PCA9533, 3, 900, 1, 4, 5, 50 },
	{ PCA9533, 4, 1100, 2, 7, 4, 100 },
	{ PCA9553, 3, 2100, 0, 8, 4, 100 },
};

static void menu_name(const struct walk_menu *menu, char *name)
{
	snprintf(name, KUNIT_PARAM_DESC_SIZE, "%s every %u ms", pca95xx_parts[menu->model].name,
		 menu->pace_ms);
}

KUNIT_ARRAY_PARAM(menu, menus, menu_name);

/*
 * Try each request after @j, in the judge that follows it in memory. The pins
 * share a register, so the next that is new stands for all that are not @used.
 */
static unsigned int walk_on(struct judge *j, const struct walk_menu *menu, unsigned int depth,
			    unsigned int used)
{
	struct judge *next = j + 1;
	unsigned int count = 0;

	for (unsigned int pin = 0; depth && pin < min(used + 1, menu->leds); pin++) {
		for (unsigned int choice = menu->first; choice <= menu->last; choice++) {
			struct judge_entry entry = choices[choice];

			*next = *j;
			entry.pins = BIT(pin);
			judge_ask(next, entry);
			if (!next->asked)
				continue;

			judge_sync(next);
			judge_wait(next, menu->pace_ms);
			count += 1 + walk_on(next, menu, depth - 1, max(used, pin + 1));
		}
	}
	judge_settle(j);
	cond_resched();

	return count;
}

static void every_sequence(struct kunit *test)
{
	const struct walk_menu *menu = test->param_value;
	struct judge *j = kunit_kzalloc(test, (WALK_DEPTH + 1) * sizeof(*j), GFP_KERNEL);
	unsigned int count;

	KUNIT_ASSERT_NOT_NULL(test, j);
	judge_init(j, test, menu->model, NULL);
	for (unsigned int pin = 0; pin < menu->leds; pin++)
		judge_claim(j, BIT(pin), 0, 255);
	judge_panel(j, menu->percent, false);
	judge_sync(j);

	/* One LED alone has at least three new choices each time. */
	count = walk_on(j, menu, menu->depth, 0);
	KUNIT_EXPECT_GT(test, count, 3 * 3 * 3 * 3);
	kunit_info(test, "%u sequences\n", count);
}

#define RANDOM_REQUESTS	100

/* A trigger that keeps time itself: a heartbeat at @level, or a fade in steps of @step. */
struct mover {
	u16 pins;
	int level, step;
	unsigned int ticks;
};

/* One run's dice, and the few levels and timings that its requests draw from. */
struct dice {
	u64 state;
	u8 levels[8];
	u32 times[5][2];
	struct mover movers[2];
};

static u32 pick(struct dice *dice, u32 sides)
{
	return roll(&dice->state, sides);
}

static u16 random_led(struct judge *j, struct dice *dice)
{
	unsigned int pin;

	do
		pin = pick(dice, j->part->pins);
	while (!(j->leds & BIT(pin)));

	return j->pin[pin].led;
}

static unsigned long random_leds(struct judge *j, struct dice *dice, u32 most)
{
	unsigned long pins = 0;

	for (u32 count = pick(dice, most + 1); count; count--)
		pins |= random_led(j, dice);

	return pins;
}

/* One tick of 50 ms. A fade turns round at off and at on, and a color keeps its hue. */
static void move(struct judge *j, struct mover *mover)
{
	static const u32 beats = BIT(0) | BIT(6);
	u8 level;

	if (mover->level + mover->step != clamp(mover->level + mover->step, 0, 255)) {
		mover->level = mover->step > 0 ? 255 : 0;
		mover->step = -mover->step;
	} else {
		mover->level += mover->step;
	}
	level = mover->step || beats & BIT(mover->ticks++ % 25) ? mover->level : 0;

	judge_ask(j, (struct judge_entry){
		.pins = mover->pins, .level = { level, level / 2, level / 5 }
	});
}

/* Start or stop a trigger now and then, and let those that run go on for a while. */
static void random_movers(struct judge *j, struct dice *dice)
{
	struct mover *mover = &dice->movers[pick(dice, 4) == 0];

	if (!pick(dice, 6))
		*mover = (struct mover){
			.pins = pick(dice, 3) ? random_led(j, dice) : 0,
			.level = dice->levels[pick(dice, 8)],
			.step = pick(dice, 3) ? 1 + pick(dice, 40) : 0,
		};

	for (u32 ticks = pick(dice, 8) ? 1 : pick(dice, 60); ticks; ticks--) {
		for (mover = dice->movers; mover < dice->movers + 2; mover++) {
			if (!mover->pins)
				continue;
			move(j, mover);
			judge_sync(j);
		}
		judge_wait(j, 50);
	}
}

static void random_request(struct judge *j, struct dice *dice, unsigned int calm)
{
	struct judge_entry entry = { .pins = random_led(j, dice) };
	unsigned int pin, kind = pick(dice, 8);

	/* In a calm run dim levels are rare, so that blinks get to compete. */
	for (unsigned int i = 0; i < hweight16(entry.pins); i++)
		entry.level[i] = dice->levels[pick(dice, pick(dice, calm) ? 3 : 8)];

	if (kind < 4) {
		pin = pick(dice, ARRAY_SIZE(dice->times));
		entry.on_ms = dice->times[pin][0];
		entry.off_ms = dice->times[pin][1];
	}
	entry.keep_blink = kind == 4;
	judge_ask(j, entry);
}

/* A board with spare pins, limits, inverters, perhaps RGB LEDs, and what firmware left. */
static void random_board(struct judge *j, struct dice *dice, struct kunit *test, u32 seed)
{
	static const enum pca95xx_model large[] = { PCA9551, PCA9552, PCA9531, PCA9532 };
	unsigned long group = pick(dice, 2) ? 7 << pick(dice, 6) : 0;
	unsigned long inverted = pick(dice, 4) ? 0 : pick(dice, BIT(16));
	u32 capped = pick(dice, 4) ? 16 : 3;
	enum pca95xx_model model;
	u8 regs[PCA95XX_MAX_REGS];

	for (unsigned int i = 0; i < sizeof(regs); i++)
		regs[i] = pick(dice, 256);
	regs[0] *= pick(dice, 2);
	model = large[pick(dice, ARRAY_SIZE(large))];
	judge_init(j, test, model, pick(dice, 3) ? NULL : regs);
	j->seed = seed;
	j->crowds = true;
	j->bursts = pick(dice, 4);

	for (unsigned int pin = 0; pin < j->part->pins; pin++) {
		unsigned long pins = group & BIT(pin) ? group : BIT(pin);
		u8 max_level = pick(dice, capped) ? 255 : 1 + pick(dice, 254);

		if (pin == 10 && !pick(dice, 2))
			pins = 7 << pin;
		if (j->leds & pins || (pin && pins == BIT(pin) && !pick(dice, 8)))
			continue;

		judge_claim(j, pins, pins & inverted, max_level);
		if (max_level < 255 || pins != BIT(pin) || pick(dice, 2))
			judge_ask(j, (struct judge_entry){ .pins = pins });
	}
	j->panel.exempt = random_leds(j, dice, 2);
	judge_sync(j);
}

/* Now and then the panel changes, alone or together with the next request, or there is a reboot. */
static void random_panel(struct judge *j, struct dice *dice)
{
	static const u8 often[] = { 0, 1, 50, 99, 100, 100, 100, 100 };
	u32 change = pick(dice, 64);

	if (change < 8) {
		judge_panel(j, change < 4 ? often[pick(dice, 8)] : pick(dice, 100),
			    j->panel.in_step);
	} else if (change == 8 || (change < 14 && j->panel.in_step)) {
		judge_panel(j, j->panel.percent, !j->panel.in_step);
	} else if (change == 14) {
		unsigned long kept = random_leds(j, dice, 5);

		judge_sync(j);
		judge_reboot(j, kept | random_leds(j, dice, 2), kept);
	} else {
		return;
	}

	if (pick(dice, 4))
		judge_sync(j);
}

static void random_run(struct judge *j, struct kunit *test, u32 seed)
{
	static const u32 spans[] = { 30, 300, 1000, 1000, 1000, 2000, 2000, 9000 };
	struct dice dice = { .state = seed, .levels = { 0, 255, 255 } };
	unsigned int i, calm;

	calm = 1 << pick(&dice, 5);
	for (i = 3; i < ARRAY_SIZE(dice.levels); i++)
		dice.levels[i] = 1 + pick(&dice, 254);
	for (i = 0; i < ARRAY_SIZE(dice.times); i++) {
		u32 span = spans[pick(&dice, ARRAY_SIZE(spans))];

		dice.times[i][0] = 1 + pick(&dice, span);
		dice.times[i][1] = 1 + pick(&dice, span);
	}

	random_board(j, &dice, test, seed);

	for (i = 1; i <= RANDOM_REQUESTS; i++) {
		if (seed % 3 == 0)
			random_panel(j, &dice);
		random_request(j, &dice, calm);

		/* The worker often finds several requests waiting. */
		if (i < RANDOM_REQUESTS && !pick(&dice, 4))
			continue;

		judge_sync(j);
		if (!pick(&dice, calm > 4 ? 12 : 64))
			judge_settle(j);
		else if (seed % 4)
			judge_wait(j, pick(&dice, pick(&dice, 16) ? 100 : 2500));
		else
			random_movers(j, &dice);
	}
}

static void random_requests(struct kunit *test)
{
	struct judge *j = kunit_kzalloc(test, sizeof(*j), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, j);
	for (u32 seed = 0; seed < seeds; seed++) {
		random_run(j, test, seed);
		cond_resched();
	}
	judge_report_counts(j);
}

static struct kunit_case walk_cases[] = {
	KUNIT_CASE_PARAM(every_sequence, menu_gen_params),
	KUNIT_CASE(random_requests),
	{ }
};

static struct kunit_suite walk_suite = { .name = "pca95xx-walk", .test_cases = walk_cases };

kunit_test_suite(walk_suite);

MODULE_DESCRIPTION("KUnit tests for leds-pca95xx's planner, on long walks");
MODULE_LICENSE("GPL");
PCA95XX_IMPORT_FOR_KUNIT;
