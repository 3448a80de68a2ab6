// SPDX-License-Identifier: GPL-2.0-only
/*
 * Every state of a small chip, and random requests on the large ones, before the judge.
 */

#include <linux/jhash.h>
#include <linux/sort.h>
#include <linux/vmalloc.h>

#include "judge/twin.h"

#define WALK_PINS	4
#define WALK_STATES	40000
#define WALK_SLOTS	131072
#define WALK_QUEUE	10000

#define LEVEL(lit)		{ .level = { lit } }
#define BLINK(lit, on, off)	{ .level = { lit }, .on_ms = on, .off_ms = off }

/* Three levels and three timings for two generators, and a dimmed blink. */
static const struct judge_entry choices[] = {
	LEVEL(220), LEVEL(100), LEVEL(40), LEVEL(0),
	BLINK(255, 250, 250), BLINK(255, 500, 500), BLINK(255, 375, 1125),
	BLINK(100, 500, 500), LEVEL(255),
};

/*
 * The planner remembers the last 2 s to the millisecond, which makes for no end
 * of states. So requests come at a fixed pace: the quicker, the fewer choices.
 */
static const struct walk_menu {
	enum pca95xx_model model;
	unsigned int leds, pace_ms, first, last;
} menus[] = {
	{ PCA9533, 3, 700, 0, 2 },
	{ PCA9553, 3, 1100, 0, 3 },
	{ PCA9533, 4, 1100, 2, 6 },
	{ PCA9553, 3, 2100, 0, 8 },
};

static void menu_name(const struct walk_menu *menu, char *name)
{
	snprintf(name, KUNIT_PARAM_DESC_SIZE, "%s every %u ms", pca95xx_parts[menu->model].name,
		 menu->pace_ms);
}

KUNIT_ARRAY_PARAM(menu, menus, menu_name);

/*
 * What tells states apart: all that the planner will read again, but the time
 * of day. The pins share a register, so it does not matter which is which.
 */
struct walk_key {
	struct walk_pin {
		u16 off_ms, lit, given, stirred_ms, fading_ms, claim_ms[PCA95XX_GENS];
		u8 source, age, last_dim, sets;
		bool moving, borrows;
	} pin[WALK_PINS];
	u16 duty[PCA95XX_GENS];
	u8 gens[4];
	u32 moves[PCA95XX_GENS][3];
};

struct walk {
	struct walk_key key[WALK_STATES];
	struct judge state[WALK_QUEUE];		/* a ring of those still to be visited */
	struct judge next;
	u16 slot[WALK_SLOTS];			/* a hash table of 1 + index */
	unsigned int found, visited;
};

static void walk_copy(struct judge *to, const struct judge *from)
{
	memcpy(to, from, offsetof(struct judge, pin[WALK_PINS]));
}

/* What is left on a clock that has not been looked at since the last plan. */
static u16 walk_ms(const struct judge *j, const struct pca95xx_clock *clock, unsigned int pin)
{
	u64 elapsed = div_u64(j->now, JUDGE_MS) - j->plan.levels.now_ms;

	return clock->ms[pin] - min_t(u64, clock->ms[pin], elapsed);
}

static void walk_pin_key(const struct judge *j, unsigned int pin, struct walk_pin *key)
{
	const struct pca95xx_levels *levels = &j->plan.levels;
	const struct pca95xx_motion *motion = &levels->motion;
	bool dim = judge_dim(j->pin[pin].lit);

	key->off_ms = j->pin[pin].blink.off_ms;
	key->lit = j->pin[pin].lit;
	key->given = levels->given[pin];
	key->source = image_of(&j->chip).reg[4] >> 2 * pin & 3;
	key->stirred_ms = walk_ms(j, &motion->stirred, pin);
	key->fading_ms = walk_ms(j, &motion->fading, pin);
	key->last_dim = key->stirred_ms ? motion->last_dim[pin] : 0;
	key->moving = key->stirred_ms && motion->moving & BIT(pin);
	key->borrows = levels->borrowers & BIT(pin);

	for (const u8 *older = j->wishes.by_age; dim && *older != pin; older++)
		key->age += judge_dim(j->pin[*older].lit);

	for (unsigned int i = 0; i < PCA95XX_GENS; i++) {
		const struct pca95xx_slot *slot = &levels->slot[i];

		key->claim_ms[i] = walk_ms(j, &slot->claim, pin);
		key->sets = key->sets << 3 | (slot->holders >> pin & 1) << 2 |
			    ((dim || key->stirred_ms) && slot->met & BIT(pin)) << 1 |
			    (key->moving && slot->in_step & BIT(pin));
	}
}

static int walk_compare(const void *a, const void *b)
{
	return memcmp(a, b, sizeof(struct walk_pin));
}

static void walk_make_key(const struct judge *j, struct walk_key *key)
{
	memset(key, 0, sizeof(*key));
	memcpy(key->gens, image_of(&j->chip).reg, sizeof(key->gens));
	for (unsigned int pin = 0; pin < WALK_PINS; pin++)
		walk_pin_key(j, pin, &key->pin[pin]);
	sort(key->pin, WALK_PINS, sizeof(key->pin[0]), walk_compare, NULL);

	for (unsigned int i = 0; i < PCA95XX_GENS; i++) {
		const struct pca95xx_slot *slot = &j->plan.levels.slot[i];
		const struct pca95xx_move *move = &j->plan.moves[i];

		for (unsigned int pin = 0; pin < WALK_PINS; pin++)
			if (slot->holders || key->pin[pin].claim_ms[i])
				key->duty[i] = slot->duty;
		key->moves[i][0] = move->wave;
		key->moves[i][1] = move->victim;
		key->moves[i][2] = move->due > j->now ? move->due - j->now : 0;
	}
}

/* Of the histories that lead to one state, the first is taken. */
static void walk_note(struct walk *walk)
{
	struct judge *j = &walk->next;
	struct walk_key key;
	unsigned int i;

	walk_make_key(j, &key);
	for (i = jhash(&key, sizeof(key), 0) % WALK_SLOTS; walk->slot[i]; i = (i + 1) % WALK_SLOTS)
		if (!memcmp(&walk->key[walk->slot[i] - 1], &key, sizeof(key)))
			return;

	KUNIT_ASSERT_LT(j->test, walk->found, WALK_STATES);
	KUNIT_ASSERT_LT(j->test, walk->found - walk->visited, WALK_QUEUE);
	memcpy(&walk->key[walk->found], &key, sizeof(key));
	walk_copy(&walk->state[walk->found % WALK_QUEUE], j);
	walk->slot[i] = ++walk->found;
}

static void walk_from(struct walk *walk, const struct walk_menu *menu, const struct judge *state)
{
	struct judge *j = &walk->next;

	walk_copy(j, state);
	judge_wait(j, menu->pace_ms);
	walk_note(walk);
	if (j->plan.emulated)
		judge_settle(j);

	for (unsigned int choice = menu->first; choice <= menu->last; choice++) {
		struct judge_entry entry = choices[choice];

		for (entry.pins = BIT(0); entry.pins < BIT(menu->leds); entry.pins <<= 1) {
			walk_copy(j, state);
			judge_ask(j, entry);
			if (!j->asked)
				continue;

			judge_sync(j);
			judge_wait(j, menu->pace_ms);
			walk_note(walk);
		}
	}
}

static void every_state(struct kunit *test)
{
	const struct walk_menu *menu = test->param_value;
	struct walk *walk = vzalloc(sizeof(*walk));

	KUNIT_ASSERT_NOT_NULL(test, walk);
	judge_start_counting();
	judge_init(&walk->next, test, menu->model, NULL);
	for (unsigned int pin = 0; pin < WALK_PINS; pin++)
		judge_claim(&walk->next, BIT(pin), 0, 255);

	for (walk_note(walk); walk->visited < walk->found; walk->visited++) {
		walk_from(walk, menu, &walk->state[walk->visited % WALK_QUEUE]);
		cond_resched();
	}

	/* No menu gives its pins their wishes in more than 165 ways, before any history. */
	KUNIT_EXPECT_GT(test, walk->found, 165);
	kunit_info(test, "%u states\n", walk->found);
	judge_report_counts(test, false);
	vfree(walk);
}

#define RANDOM_RUNS	1000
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
	static const enum pca95xx_model large[] = { PCA9551, PCA9552, PCA9531, PCA9532 };
	unsigned long group = roll(dice, 2) ? 7 << roll(dice, 6) : 0;
	unsigned long inverted = roll(dice, 4) ? 0 : roll(dice, BIT(16));
	u32 capped = roll(dice, 4) ? 16 : 3;
	enum pca95xx_model model;
	u8 regs[PCA95XX_MAX_REGS];

	prandom_bytes_state(&dice->state, regs, sizeof(regs));
	regs[0] *= roll(dice, 2);
	model = large[roll(dice, ARRAY_SIZE(large))];
	judge_init(j, test, model, roll(dice, 3) ? NULL : regs);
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

static void random_twin(struct judge *j, struct dice *dice, struct judge_twin *twin)
{
	unsigned long exempt = 0;

	for (u32 count = roll(dice, 3); count; count--)
		exempt |= random_led(j, dice);
	judge_twin_init(j, twin, exempt);
}

/* Now and then the panel changes, alone or together with the next request. */
static void random_panel(struct judge *j, struct dice *dice)
{
	static const u8 often[] = { 0, 1, 50, 99, 100, 100, 100, 100 };
	struct pca95xx_panel *panel = &j->twin->panel;
	u32 change = roll(dice, 32);

	if (change < 8)
		panel->percent = change < 5 ? often[roll(dice, 8)] : roll(dice, 100);
	else if (change == 8 || (change < 12 && panel->in_step))
		panel->in_step = !panel->in_step;
	else
		return;

	if (roll(dice, 4))
		judge_sync(j);
}

static void random_run(struct judge *j, struct judge_twin *twin, struct kunit *test, u32 seed)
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
	if (seed % 3 == 0)
		random_twin(j, &dice, twin);

	for (i = 1; i <= RANDOM_REQUESTS; i++) {
		if (j->twin)
			random_panel(j, &dice);
		random_request(j, &dice, calm);

		/* The worker often finds several requests waiting. */
		if (i < RANDOM_REQUESTS && !roll(&dice, 4))
			continue;

		judge_sync(j);
		if (!roll(&dice, calm > 4 ? 12 : 64))
			judge_settle(j);
		else if (seed % 4)
			judge_wait(j, roll(&dice, roll(&dice, 16) ? 100 : 2500));
		else
			random_movers(j, &dice);
	}
}

/* 100,000 in all. */
static void random_requests(struct kunit *test)
{
	struct judge *j = kunit_kzalloc(test, sizeof(*j), GFP_KERNEL);
	struct judge_twin *twin = kunit_kzalloc(test, sizeof(*twin), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, j);
	KUNIT_ASSERT_NOT_NULL(test, twin);
	judge_start_counting();
	for (u32 seed = 0; seed < RANDOM_RUNS; seed++) {
		random_run(j, twin, test, seed);
		cond_resched();
	}
	judge_report_counts(test, true);
}

static struct kunit_case walk_cases[] = {
	KUNIT_CASE_PARAM(every_state, menu_gen_params),
	KUNIT_CASE(random_requests),
	{ }
};

static struct kunit_suite walk_suite = { .name = "pca95xx-walk", .test_cases = walk_cases };

kunit_test_suite(walk_suite);

MODULE_DESCRIPTION("KUnit tests for leds-pca95xx's planner, on long walks");
MODULE_LICENSE("GPL");
PCA95XX_IMPORT_FOR_KUNIT;
