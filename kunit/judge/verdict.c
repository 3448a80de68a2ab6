// SPDX-License-Identifier: GPL-2.0-only
/* The promises, and the count of how often each was put to the test. */

#include "twin.h"
#include "verdict.h"

/* A promise is hardly checked if that is rarer than this, or than one time in five. */
#define JUDGE_ENOUGH	1000

static const char * const judge_promises[JUDGE_PROMISES] = {
	[JUDGE_DEADLINE] = "the next deadline is in the future",
	[JUDGE_WRITES_END] = "the writes come to an end",
	[JUDGE_SPARE] = "a spare pin is left alone",
	[JUDGE_LIMIT] = "no byte takes an LED above its limit",
	[JUDGE_BLANK_LIMIT] = "nor does a write to a blank chip",
	[JUDGE_BYSTANDER] = "no byte disturbs a bystander",
	[JUDGE_ONE_WRITE] = "an LED's channels change in one write",
	[JUDGE_REPORTED] = "a lit pin shows the level that is reported",
	[JUDGE_OFF_AND_ON] = "off and on are exact",
	[JUDGE_LIT] = "a borrower is not dark",
	[JUDGE_NEAREST] = "a borrower has the nearest steady level",
	[JUDGE_ORDER] = "a brighter channel is not dimmer",
	[JUDGE_OFF_FADES] = "a borrower does not follow a fade",
	[JUDGE_OFF_BEATS] = "a borrower prefers a steady level to a beat's",
	[JUDGE_TWO_LEVELS] = "two levels are both exact",
	[JUDGE_NONE_FREE] = "no generator is free beside a borrower",
	[JUDGE_KEEPS] = "an LED keeps the generator that it had to itself",
	[JUDGE_STAYS] = "an exact bystander stays exact",
	[JUDGE_RAMP] = "a rising ramp beside steady LEDs does not fall",
	[JUDGE_TIMES] = "a blink has the times that were reported",
	[JUDGE_TOGETHER] = "an LED's channels blink together",
	[JUDGE_STARTS_LIT] = "a slow blink starts lit",
	[JUDGE_NOT_LATE] = "an emulated edge is not late",
	[JUDGE_NOT_EARLY] = "an emulated edge is not early",
	[JUDGE_IN_PHASE] = "LEDs with one timing are in phase",
	[JUDGE_SHARED] = "LEDs with one timing share a generator",
	[JUDGE_TAKES_FREE] = "a new blink takes a free generator",
	[JUDGE_FEWEST_EDGES] = "no assignment has fewer emulated edges",
	[JUDGE_CEILING] = "no byte takes an LED above its ceiling",
	[JUDGE_NO_FLASH] = "no LED flashes at dusk or dawn",
	[JUDGE_NIGHT_BYSTANDER] = "at night, no byte disturbs a bystander",
	[JUDGE_NIGHT_REPORTED] = "at night, a pin shows the level that is reported",
	[JUDGE_STAYS_OFF] = "off stays off",
	[JUDGE_STAYS_LIT] = "lit stays lit",
	[JUDGE_FULL_SHARE] = "a full LED shows its share exactly",
	[JUDGE_SCALED] = "dusk scales two levels exactly",
	[JUDGE_NIGHT_ORDER] = "at night, a color keeps its order",
	[JUDGE_NIGHT_TIMES] = "at night, a blink keeps its timing",
	[JUDGE_AS_BY_DAY] = "an LED that is not dimmed is as by day",
	[JUDGE_DARK_IS_FREE] = "a dark panel costs no byte",
	[JUDGE_DAWN_BLINKS] = "at dawn, blinks are back on the generators",
	[JUDGE_IN_STEP] = "in step, the clock alone decides the edges",
};

/* How often a promise had to hold, had an excuse, and needed that. Cases run one at a time. */
static struct judge_count {
	u32 checked, excused, broken;
} judge_counts[JUDGE_PROMISES];

static void judge_fail(struct judge *j, unsigned int pin, const char *promise)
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

	if (j->twin)
		kunit_err(j->test, "twin: %u %%, in step %d, exempt %#x, shows %u (was %u)\n",
			  j->twin->panel.percent, j->twin->panel.in_step, j->twin->panel.exempt,
			  j->twin->shape[pin].lit, j->twin->was[pin].lit);

	KUNIT_ASSERT_TRUE_MSG(j->test, false, "%llu ms: pin %u: %s", div_u64(j->now, JUDGE_MS), pin,
			      promise);
}

void judge_unless(struct judge *j, enum judge_promise promise, unsigned int pin, bool kept,
		  bool excused)
{
	struct judge_count *count = &judge_counts[promise];

	if (!kept && !excused)
		judge_fail(j, pin, judge_promises[promise]);

	count->checked += !excused;
	count->excused += excused;
	count->broken += !kept;
}

void judge_start_counting(void)
{
	memset(judge_counts, 0, sizeof(judge_counts));
}
EXPORT_SYMBOL_GPL(judge_start_counting);

/* Print the counts. A walk that is meant to reach @all the promises fails if it hardly does. */
void judge_report_counts(struct kunit *test, bool all)
{
	kunit_info(test, "  checked  excused   needed\n");

	for (unsigned int i = 0; i < JUDGE_PROMISES; i++) {
		const struct judge_count *count = &judge_counts[i];

		if (count->checked || count->excused)
			kunit_info(test, "%9u %8u %8u  %s\n", count->checked, count->excused,
				   count->broken, judge_promises[i]);
		if (all && count->checked < max_t(u32, JUDGE_ENOUGH, count->excused / 4))
			KUNIT_FAIL(test, "hardly ever checked: %s", judge_promises[i]);
	}
}
EXPORT_SYMBOL_GPL(judge_report_counts);
