/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Runs the planner against a simulated chip, and holds every pin to the promised
 * behaviour after every byte. It keeps its own record of what was asked, and
 * looks at the pins, never at the plan.
 */
#ifndef PCA95XX_JUDGE_H
#define PCA95XX_JUDGE_H

#include "pure.h"

#define JUDGE_LOG	128
#define JUDGE_BYTES	24
#define JUDGE_MS	1000000ULL
#define JUDGE_SETTLE	(2000 * JUDGE_MS)

/**
 * struct judge_pin - the record of one pin
 * @lit: the level asked for, in 256ths
 * @cap: the highest allowed
 * @blink: the timing that the user was told
 * @shape: what it shows
 * @asked_at: when it was last asked for something new
 * @emulated_at: since when it has been emulated with this timing, or 0
 * @edge_at: its last edge since then, or 0
 */
struct judge_pin {
	u16 lit, cap;
	struct pca95xx_timing blink;
	struct sim_shape shape;
	u64 asked_at, emulated_at, edge_at;
};

struct judge_entry {
	u32 at_ms, on_ms, off_ms;
	u16 pins;
	u8 level[3];
	bool keep_blink;
};

struct judge {
	struct kunit *test;
	const struct pca95xx_part *part;
	struct pca95xx_wishes wishes;
	struct pca95xx_plan plan;
	struct sim_chip chip;
	bool bursts;
	u64 now;
	u32 seed;

	struct judge_pin pin[SIM_PINS];
	unsigned long leds, group, asked;
	unsigned int requests;		/* since the last sync */
	u16 dims[SIM_PINS + 3];		/* oldest first */
	struct sim_shape fixed[2];	/* what cannot be emulated, and has a generator */
	unsigned int bytes, writes, logged;
	struct judge_entry log[JUDGE_LOG];
};

static noinline void judge_fail(struct judge *j, unsigned int pin, const char *promise)
{
	kunit_err(j->test, "%s, seed %u, bursts %d, LEDs %#lx\n", j->part->name, j->seed, j->bursts,
		  j->leds);
	for (struct judge_entry *e = j->log; e < j->log + j->logged; e++)
		kunit_err(j->test, "%u ms: pins %#x, levels %u %u %u, blink %u/%u%s\n", e->at_ms,
			  e->pins, e->level[0], e->level[1], e->level[2], e->on_ms, e->off_ms,
			  e->keep_blink ? " as before" : "");

	KUNIT_ASSERT_TRUE_MSG(j->test, false, "%llu ms: pin %u (cap %u) at %u/256 of %u ticks: %s",
			      div_u64(j->now, JUDGE_MS), pin, j->pin[pin].cap,
			      j->pin[pin].shape.lit, j->pin[pin].shape.ticks, promise);
}

static inline void judge_that(struct judge *j, bool kept, unsigned int pin, const char *promise)
{
	if (!kept)
		judge_fail(j, pin, promise);
}

static inline struct sim_shape judge_level(unsigned int lit)
{
	return (struct sim_shape){ lit, lit % 256 != 0 };
}

static inline bool judge_same_blink(const struct judge_pin *a, const struct pca95xx_timing *blink)
{
	return !memcmp(&a->blink, blink, sizeof(*blink));
}

static inline bool judge_in_hardware(const struct judge_pin *p, struct sim_shape shape)
{
	return p->blink.on_ms && p->lit == 256 && shape.ticks;
}

static inline void judge_queue_dims(struct judge *j)
{
	DECLARE_BITMAP(wanted, 257) = {};
	unsigned int i, count = 0;

	for (i = 0; i < j->part->pins; i++)
		__set_bit(j->pin[i].lit, wanted);
	for (i = 0; j->dims[i]; i++)
		if (__test_and_clear_bit(j->dims[i], wanted))
			j->dims[count++] = j->dims[i];
	for_each_set_bit(i, wanted, 256)
		if (i)
			j->dims[count++] = i;
	j->dims[count] = 0;
}

/* Start from @regs, or from reset. Every pin is spare, and keeps what it shows. */
static inline void judge_init(struct judge *j, struct kunit *test, enum pca95xx_model model,
			      const u8 *regs)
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

	for (unsigned int pin = 0; pin < part->pins; pin++) {
		struct judge_pin *p = &j->pin[pin];

		p->shape = sim_chip_shape(&j->chip, pin);
		p->lit = p->shape.ticks > 1 ? 256 : p->shape.lit;
		p->cap = 256;
		p->blink = j->wishes.pin[pin].blink;
	}
	judge_queue_dims(j);
}

/* Make one LED. One with a limit must be asked for something before the next sync. */
static inline void judge_claim(struct judge *j, unsigned long pins, u8 max_level)
{
	unsigned int pin;

	pca95xx_wish_claim(&j->wishes, pins, max_level);
	j->leds |= pins;
	if (hweight_long(pins) > 1)
		j->group = pins;
	for_each_set_bit(pin, &pins, SIM_PINS)
		j->pin[pin].cap = max_level == 255 ? 256 : max_level;
}

/* Three dim levels are one too many: the closest two meet, the lower two on a tie. */
static inline void judge_merge(u16 *lit)
{
	unsigned int low = min3(lit[0], lit[1], lit[2]), high = max3(lit[0], lit[1], lit[2]);
	unsigned int mid = lit[0] + lit[1] + lit[2] - low - high;
	unsigned int other = mid - low <= high - mid ? low : high;

	if (!low || high == 256 || low == mid || mid == high)
		return;

	for (unsigned int i = 0; i < 3; i++)
		if (lit[i] == mid || lit[i] == other)
			lit[i] = (mid + other) / 2;
}

/* Ask an LED of one pin or of three for something. */
static inline void judge_ask(struct judge *j, struct judge_entry entry)
{
	struct pca95xx_request request = { .pins = entry.pins };
	struct pca95xx_timing blink = {};
	unsigned int pin, i = 0;
	u16 lit[3] = {};

	entry.at_ms = div_u64(j->now, JUDGE_MS);
	if (j->logged < JUDGE_LOG)
		j->log[j->logged++] = entry;

	if (entry.keep_blink)
		blink = j->pin[__ffs(entry.pins)].blink;
	else if (entry.on_ms)
		blink = pca95xx_fit_timing(j->wishes.base_ns, entry.on_ms, entry.off_ms);
	request.blink = entry.keep_blink ? NULL : &blink;

	for_each_set_bit(pin, &request.pins, SIM_PINS) {
		request.level[pin] = entry.level[i];
		lit[i] = min_t(u16, entry.level[i] + (entry.level[i] == 255), j->pin[pin].cap);
		i++;
	}
	judge_merge(lit);
	pca95xx_wish_request(&j->wishes, &request, j->now);

	i = 0;
	for_each_set_bit(pin, &request.pins, SIM_PINS) {
		struct judge_pin *p = &j->pin[pin];

		if (p->lit != lit[i] || !judge_same_blink(p, &blink)) {
			j->asked |= request.pins;
			p->asked_at = j->now;
		}
		if (!lit[i] || !judge_same_blink(p, &blink))
			p->emulated_at = 0;
		p->lit = lit[i++];
		p->blink = blink;
	}
	j->requests++;
	judge_queue_dims(j);
}

static inline bool judge_is_fixed(const struct judge *j, struct sim_shape shape)
{
	return sim_same(j->fixed[0], shape) || sim_same(j->fixed[1], shape);
}

static inline void judge_add_fixed(struct judge *j, struct sim_shape shape)
{
	if (shape.ticks && !j->fixed[1].ticks && !judge_is_fixed(j, shape))
		j->fixed[j->fixed[0].ticks != 0] = shape;
}

static inline void judge_find_fixed(struct judge *j)
{
	unsigned int i;

	memset(j->fixed, 0, sizeof(j->fixed));
	for_each_clear_bit(i, &j->leds, j->part->pins)
		judge_add_fixed(j, j->pin[i].shape);
	for (i = 0; j->dims[i]; i++)
		judge_add_fixed(j, judge_level(j->dims[i]));
}

/* The level that a pin is due: its own, or the nearest in use that its limit allows. */
static inline unsigned int judge_due(const struct judge *j, const struct judge_pin *p)
{
	int best = p->cap == 256 ? 256 : 0, gap = 1000;

	if (p->lit % 256 == 0)
		return p->lit;

	for (unsigned int i = 0; i < 2; i++) {
		int lit = j->fixed[i].lit, own = 2 * abs(lit - p->lit) + (lit > p->lit);

		if (j->fixed[i].ticks == 1 && lit <= p->cap && own < gap) {
			gap = own;
			best = lit;
		}
	}

	return best;
}

/* Whether a generator could give this pin its blink. */
static inline bool judge_offloadable(const struct judge *j, unsigned int pin)
{
	unsigned int other;

	if (j->group & BIT(pin))
		for_each_set_bit(other, &j->group, SIM_PINS)
			if (j->pin[other].lit % 256)
				return false;

	return j->pin[pin].blink.wave && j->pin[pin].lit == 256;
}

static inline void judge_generator(struct judge *j, unsigned int pin)
{
	struct judge_pin *p = &j->pin[pin];
	int unit = 256 * j->chip.model->hz, period = 1000 * p->shape.ticks;

	judge_that(j, abs(period * p->shape.lit - (int)p->blink.on_ms * unit) < unit &&
		   abs(period * (256 - p->shape.lit) - (int)p->blink.off_ms * unit) < unit,
		   pin, "a blink has the times that were reported");
	judge_that(j, judge_offloadable(j, pin), pin, "an LED's channels blink together");
}

static inline void judge_emulation(struct judge *j, unsigned int pin, struct sim_shape before)
{
	struct judge_pin *p = &j->pin[pin];
	u64 due = max(before.lit ? p->blink.on_ms : p->blink.off_ms, 20U) * JUDGE_MS;

	if (!p->emulated_at) {
		p->emulated_at = j->now;
		p->edge_at = 0;
		return;
	}

	judge_that(j, j->now - (p->edge_at ?: p->emulated_at) <= due + JUDGE_MS, pin,
		   "an emulated edge is not late");
	if (!before.lit == !p->shape.lit)
		return;

	judge_that(j, !p->edge_at || j->now - p->edge_at + JUDGE_MS >= due, pin,
		   "an emulated edge is not early");
	p->edge_at = j->now;
}

static inline void judge_pin(struct judge *j, unsigned int pin, struct sim_shape before)
{
	struct judge_pin *p = &j->pin[pin];
	struct sim_shape due = judge_level(judge_due(j, p));

	if (!(j->leds & BIT(pin))) {
		judge_that(j, sim_same(p->shape, before), pin, "a spare pin is left alone");
	} else if (!p->blink.on_ms || !due.lit) {
		judge_that(j, sim_same(p->shape, due), pin, "an LED has its level");
		p->emulated_at = 0;
	} else if (judge_in_hardware(p, p->shape)) {
		judge_generator(j, pin);
		p->emulated_at = 0;
	} else {
		judge_that(j, !p->shape.lit || sim_same(p->shape, due), pin,
			   "an emulated blink is at its level or off");
		judge_emulation(j, pin, before);
	}
}

/* Between the pins: phase, sharing, and no generator left idle beside a new wish. */
static inline void judge_sharing(struct judge *j)
{
	struct sim_shape used[2] = { j->fixed[0], j->fixed[1] };
	unsigned int pin, other;

	for_each_set_bit(pin, &j->leds, SIM_PINS) {
		struct judge_pin *p = &j->pin[pin];

		if (judge_in_hardware(p, p->shape) && !sim_same(used[0], p->shape))
			used[used[0].ticks != 0] = p->shape;
	}

	for_each_set_bit(pin, &j->leds, SIM_PINS) {
		struct judge_pin *p = &j->pin[pin];

		if (!p->emulated_at)
			continue;

		judge_that(j, used[1].ticks || p->asked_at != j->now || !(j->asked & BIT(pin)) ||
			   !judge_offloadable(j, pin), pin, "a new wish takes a free generator");
		for (other = 0; other < j->part->pins; other++) {
			struct judge_pin *q = &j->pin[other];

			if (!judge_same_blink(q, &p->blink))
				continue;
			judge_that(j, !q->emulated_at || !q->shape.lit == !p->shape.lit, pin,
				   "LEDs with one timing are in phase");
			judge_that(j, !judge_in_hardware(q, q->shape) || !judge_offloadable(j, pin),
				   pin, "LEDs with one timing share a generator");
		}
	}
}

/*
 * On the way, a bystander shows what it did before or what it will after. When
 * both dim levels change at once, one that borrows may see the other's.
 */
static inline void judge_byte(struct judge *j, unsigned int pin, struct sim_shape shape,
			      struct sim_shape before)
{
	struct judge_pin *p = &j->pin[pin];
	bool borrows = p->lit % 256 && (before.lit != p->lit || p->shape.lit != p->lit);

	if (sim_same(shape, before) || sim_same(shape, p->shape))
		return;

	judge_that(j, p->cap == 256 || (shape.ticks <= 1 && shape.lit <= p->cap), pin,
		   "no byte takes an LED above its limit");
	judge_that(j, j->asked & BIT(pin) ||
		   (borrows && (j->requests > 1 || j->asked & j->group) &&
		    (shape.ticks == 1 || (!shape.lit && p->cap < 256))),
		   pin, "no byte disturbs a bystander");
}

/* The LED's own limit comes first, and so do neighbours that borrow a level from it. */
static inline bool judge_owes_one_write(const struct judge *j)
{
	for (unsigned int pin = 0; pin < j->part->pins; pin++) {
		const struct judge_pin *p = &j->pin[pin];
		bool borrows = p->shape.ticks == 1 && p->shape.lit != p->lit;

		if (j->group & BIT(pin) ? p->cap < 256 : borrows)
			return false;
	}

	return j->bursts && j->asked & j->group;
}

static inline bool judge_group_differs(const struct judge *j, const struct sim_chip *before)
{
	unsigned int pin;

	for_each_set_bit(pin, &j->group, SIM_PINS)
		if (!sim_same(sim_chip_shape(before, pin), sim_chip_shape(&j->chip, pin)))
			return true;

	return false;
}

/* Plan, write, and judge. */
static inline void judge_sync(struct judge *j)
{
	static struct sim_chip trail[JUDGE_BYTES];	/* too large for the stack with KASAN */
	struct pca95xx_image shadow = image_of(&j->chip);
	struct pca95xx_write write;
	unsigned int steps = 0, group_writes = 0;

	pca95xx_plan_update(&j->plan, &j->wishes, &shadow, j->now);
	j->wishes.changed = 0;
	judge_that(j, j->plan.deadline > j->now, 0, "the next deadline is in the future");

	while (pca95xx_next_write(j->part, &shadow, &j->plan.target, j->bursts, &write)) {
		struct sim_chip before = j->chip;

		judge_that(j, steps + write.count <= JUDGE_BYTES, 0, "the writes come to an end");
		begin_write(&j->chip, j->part, &write);
		for (unsigned int reg = write.first; reg < write.first + write.count; reg++) {
			shadow.reg[reg] = write.image.reg[reg];
			sim_chip_write(&j->chip, shadow.reg[reg]);
			trail[steps++] = j->chip;
		}
		j->bytes += 2 + write.count;
		j->writes++;
		group_writes += judge_group_differs(j, &before);
	}
	judge_that(j, group_writes <= 1 || !judge_owes_one_write(j), 0,
		   "an LED's channels change in one write");
	judge_that(j, !j->chip.breach, 0, j->chip.breach);

	judge_find_fixed(j);
	for (unsigned int pin = 0; pin < j->part->pins; pin++) {
		struct sim_shape before = j->pin[pin].shape;

		j->pin[pin].shape = sim_chip_shape(&j->chip, pin);
		judge_pin(j, pin, before);
		for (unsigned int i = 0; i + 1 < steps; i++)
			judge_byte(j, pin, sim_chip_shape(&trail[i], pin), before);
	}
	judge_sharing(j);

	j->asked = 0;
	j->requests = 0;
}

/* Let time pass, waking the planner when it asked to be. */
static inline void judge_wait(struct judge *j, u64 ns)
{
	u64 end = j->now + ns;

	while (j->plan.deadline <= end) {
		j->now = j->plan.deadline;
		judge_sync(j);
	}
	j->now = end;
}

#endif
