// SPDX-License-Identifier: GPL-2.0-only
/*
 * Every state of a small chip, and random requests on the large ones, before the judge.
 */

#include <linux/jhash.h>
#include <linux/sort.h>
#include <linux/vmalloc.h>

#include "judge/judge.h"

#define WALK_PINS	4
#define WALK_STATES	40000
#define WALK_SLOTS	131072

/* Three levels and three timings for two generators, and a dimmed blink. */
static const struct judge_entry choices[] = {
	{ .level = { 0 } }, { .level = { 255 } },
	{ .level = { 40 } }, { .level = { 100 } }, { .level = { 220 } },
	{ .level = { 255 }, .on_ms = 250, .off_ms = 250 },
	{ .level = { 255 }, .on_ms = 500, .off_ms = 500 },
	{ .level = { 255 }, .on_ms = 375, .off_ms = 1125 },
	{ .level = { 100 }, .on_ms = 500, .off_ms = 500 },
};

/*
 * What tells states apart. The pins share a register, so it does not matter
 * which is which. Of the histories that lead to one state, the first is taken.
 */
struct walk_key {
	u32 pin[WALK_PINS];
	u8 gens[4];
	u32 moves[4];
};

struct walk {
	struct walk_key key[WALK_STATES];
	struct judge state[WALK_STATES / 8];	/* a ring of those still to be visited */
	struct judge next;
	u16 slot[WALK_SLOTS];			/* a hash table of 1 + index */
	unsigned int found, visited;
};

static int walk_compare(const void *a, const void *b)
{
	return memcmp(a, b, sizeof(u32));
}

static void walk_note(struct walk *walk)
{
	struct judge *j = &walk->next;
	struct pca95xx_image image = image_of(&j->chip);
	struct walk_key key = {};
	unsigned int i;

	for (i = 0; i < WALK_PINS; i++)
		key.pin[i] = j->pin[i].blink.off_ms << 16 | j->pin[i].lit << 2 |
			     (image.reg[4] >> 2 * i & 3);
	sort(key.pin, WALK_PINS, sizeof(u32), walk_compare, NULL);
	memcpy(key.gens, image.reg, sizeof(key.gens));
	for (i = 0; i < 2; i++) {
		key.moves[2 * i] = j->plan.moves[i].wave;
		key.moves[2 * i + 1] = j->plan.moves[i].victim;
	}

	for (i = jhash(&key, sizeof(key), 0) % WALK_SLOTS; walk->slot[i]; i = (i + 1) % WALK_SLOTS)
		if (!memcmp(&walk->key[walk->slot[i] - 1], &key, sizeof(key)))
			return;

	KUNIT_ASSERT_LT(j->test, walk->found, WALK_STATES);
	KUNIT_ASSERT_LT(j->test, walk->found - walk->visited, ARRAY_SIZE(walk->state));
	walk->key[walk->found] = key;
	walk->state[walk->found % ARRAY_SIZE(walk->state)] = *j;
	walk->slot[i] = ++walk->found;
}

static void walk_from(struct walk *walk, const struct judge *state)
{
	struct judge *j = &walk->next;

	*j = *state;
	judge_settle(j);
	walk_note(walk);

	for (unsigned int i = 0; i < WALK_PINS * ARRAY_SIZE(choices); i++) {
		struct judge_entry entry = choices[i / WALK_PINS];

		entry.pins = BIT(i % WALK_PINS);
		*j = *state;
		judge_request(j, entry);
		walk_note(walk);
	}
}

static const enum pca95xx_model small[] = { PCA9553, PCA9533 };
KUNIT_ARRAY_PARAM(small, small, model_name);

static void every_state(struct kunit *test)
{
	struct walk *walk = vzalloc(sizeof(*walk));

	KUNIT_ASSERT_NOT_NULL(test, walk);
	judge_init(&walk->next, test, *(const enum pca95xx_model *)test->param_value, NULL);
	for (unsigned int pin = 0; pin < WALK_PINS; pin++)
		judge_claim(&walk->next, BIT(pin), 0, 255);

	for (walk_note(walk); walk->visited < walk->found; walk->visited++) {
		walk_from(walk, &walk->state[walk->visited % ARRAY_SIZE(walk->state)]);
		cond_resched();
	}

	/* There are 495 ways to give four pins nine wishes, before any history. */
	KUNIT_EXPECT_GT(test, walk->found, 495);
	kunit_info(test, "%u states\n", walk->found);
	vfree(walk);
}

#define RANDOM_RUNS	250
#define RANDOM_REQUESTS	100

/* A trigger that keeps time itself: a heartbeat at @level, or a fade in steps of @step. */
struct mover {
	u16 pins;
	int level, step;
	unsigned int ticks;
};

/* One run's dice, and the few levels and timings that its requests draw from. */
struct dice {
	struct rnd_state state;
	u8 levels[8];
	u32 times[5][2];
	struct mover movers[2];
};

static u32 roll(struct dice *dice, u32 sides)
{
	return prandom_u32_state(&dice->state) % sides;
}

static u16 random_led(struct judge *j, struct dice *dice)
{
	unsigned int pin;

	do
		pin = roll(dice, j->part->pins);
	while (!(j->leds & BIT(pin)));

	return j->pin[pin].led;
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
	struct mover *mover = &dice->movers[roll(dice, 4) == 0];

	if (!roll(dice, 6))
		*mover = (struct mover){
			.pins = roll(dice, 3) ? random_led(j, dice) : 0,
			.level = dice->levels[roll(dice, 8)],
			.step = roll(dice, 3) ? 1 + roll(dice, 40) : 0,
		};

	for (u32 ticks = roll(dice, 8) ? 1 : roll(dice, 60); ticks; ticks--) {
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
	unsigned int pin, kind = roll(dice, 8);

	/* In a calm run dim levels are rare, so that blinks get to compete. */
	for (unsigned int i = 0; i < hweight16(entry.pins); i++)
		entry.level[i] = dice->levels[roll(dice, roll(dice, calm) ? 3 : 8)];

	if (kind < 4) {
		pin = roll(dice, ARRAY_SIZE(dice->times));
		entry.on_ms = dice->times[pin][0];
		entry.off_ms = dice->times[pin][1];
	}
	entry.keep_blink = kind == 4;
	judge_ask(j, entry);
}

/* A board with spare pins, limits, inverters, perhaps RGB LEDs, and what firmware left. */
static void random_board(struct judge *j, struct dice *dice, struct kunit *test, u32 seed)
{
	unsigned long group = roll(dice, 2) ? 7 << roll(dice, 6) : 0;
	unsigned long inverted = roll(dice, 4) ? 0 : roll(dice, BIT(16));
	u32 capped = roll(dice, 4) ? 16 : 3;
	u8 regs[PCA95XX_MAX_REGS];

	prandom_bytes_state(&dice->state, regs, sizeof(regs));
	regs[0] *= roll(dice, 2);
	judge_init(j, test, *(const enum pca95xx_model *)test->param_value,
		   roll(dice, 3) ? NULL : regs);
	j->seed = seed;
	j->bursts = roll(dice, 4);

	for (unsigned int pin = 0; pin < j->part->pins; pin++) {
		unsigned long pins = group & BIT(pin) ? group : BIT(pin);
		u8 max_level = roll(dice, capped) ? 255 : 1 + roll(dice, 254);

		if (pin == 10 && !roll(dice, 2))
			pins = 7 << pin;
		if (j->leds & pins || (pin && pins == BIT(pin) && !roll(dice, 8)))
			continue;

		judge_claim(j, pins, pins & inverted, max_level);
		if (max_level < 255 || pins != BIT(pin) || roll(dice, 2))
			judge_ask(j, (struct judge_entry){ .pins = pins });
	}
	judge_sync(j);
}

static void random_run(struct judge *j, struct kunit *test, u32 seed)
{
	static const u32 spans[] = { 30, 300, 1000, 1000, 1000, 2000, 2000, 9000 };
	struct dice dice = { .levels = { 0, 255, 255 } };
	unsigned int i, calm;

	prandom_seed_state(&dice.state, seed);
	calm = 1 << roll(&dice, 5);
	for (i = 3; i < ARRAY_SIZE(dice.levels); i++)
		dice.levels[i] = 1 + roll(&dice, 254);
	for (i = 0; i < ARRAY_SIZE(dice.times); i++) {
		u32 span = spans[roll(&dice, ARRAY_SIZE(spans))];

		dice.times[i][0] = 1 + roll(&dice, span);
		dice.times[i][1] = 1 + roll(&dice, span);
	}

	random_board(j, &dice, test, seed);
	for (i = 1; i <= RANDOM_REQUESTS; i++) {
		random_request(j, &dice, calm);

		/* The worker often finds several requests waiting. */
		if (i < RANDOM_REQUESTS && !roll(&dice, 4))
			continue;

		judge_sync(j);
		if (!roll(&dice, 32))
			judge_settle(j);
		else if (seed % 4)
			judge_wait(j, roll(&dice, roll(&dice, 16) ? 100 : 2500));
		else
			random_movers(j, &dice);
	}
}

static const enum pca95xx_model large[] = { PCA9551, PCA9552, PCA9531, PCA9532 };
KUNIT_ARRAY_PARAM(large, large, model_name);

/* 100,000 in all. */
static void random_requests(struct kunit *test)
{
	u32 first = *(const enum pca95xx_model *)test->param_value * RANDOM_RUNS;
	struct judge *j = kunit_kzalloc(test, sizeof(*j), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, j);
	for (u32 seed = first; seed < first + RANDOM_RUNS; seed++) {
		random_run(j, test, seed);
		cond_resched();
	}
}

static struct kunit_case walk_cases[] = {
	KUNIT_CASE_PARAM(every_state, small_gen_params),
	KUNIT_CASE_PARAM(random_requests, large_gen_params),
	{ }
};

static struct kunit_suite walk_suite = { .name = "pca95xx-walk", .test_cases = walk_cases };

kunit_test_suite(walk_suite);

MODULE_DESCRIPTION("KUnit tests for leds-pca95xx's planner, on long walks");
MODULE_LICENSE("GPL");
PCA95XX_IMPORT_FOR_KUNIT;
