// SPDX-License-Identifier: GPL-2.0-only
/* The report of a broken promise, and the count of how often each was put to the test. */

#include "judge.h"

static const char * const judge_texts[JUDGE_PROMISES] = {
	[JUDGE_DEADLINE] = "the next deadline is in the future",
	[JUDGE_SPARE] = "a spare pin is left alone",
	[JUDGE_BYSTANDER] = "no byte disturbs a bystander",
	[JUDGE_NO_FLASH] = "no LED flashes at dusk or dawn",
	[JUDGE_ONE_WRITE] = "a color changes in one write",
	[JUDGE_REPORTED] = "a lit pin shows the level that is reported",
	[JUDGE_LIMIT] = "1: no byte takes an LED above its limit or ceiling",
	[JUDGE_BLANK_LIMIT] = "1: nor does a write to a blank chip",
	[JUDGE_LIT] = "1: a lit LED is dark only if nothing else is left",
	[JUDGE_EXEMPT] = "2: at night, undimmed LEDs come first",
	[JUDGE_FULL] = "2: and then those at their maximum",
	[JUDGE_KEEPS] = "3: an LED keeps its generator, or gets it back",
	[JUDGE_STAYS] = "4: an LED keeps a level that it has had for 100 ms",
	[JUDGE_NO_FADE] = "5: a borrower follows no fade",
	[JUDGE_WAITS] = "5: a borrower waits for a generator that was left",
	[JUDGE_STILL] = "5: one busy LED does not keep a neighbour jumping",
	[JUDGE_NEWCOMERS] = "6: new requests get the least error at once",
	[JUDGE_LEAST] = "6: after 2 s, the error is the least",
	[JUDGE_FINAL] = "6: and nothing moves any more",
	[JUDGE_TWO_LEVELS] = "6: and two levels are both exact",
	[JUDGE_OFF_AND_ON] = "6: off and on are exact",
	[JUDGE_ORDER] = "6: a brighter channel is not dimmer",
	[JUDGE_REBOOT] = "a kept and retained LED comes through a reboot",
	[JUDGE_TIMES] = "a generator's blink has the reported times",
	[JUDGE_EDGES] = "an emulated edge is on time",
	[JUDGE_STARTS_LIT] = "a slow blink starts lit",
	[JUDGE_IN_PHASE] = "channels, and quick blinks of one timing, are in phase",
	[JUDGE_IN_STEP] = "in step, the clock alone decides the edges",
	[JUDGE_SHARED] = "LEDs with one timing share a generator",
	[JUDGE_TAKES_FREE] = "a new blink takes a free generator",
	[JUDGE_FEWEST_EDGES] = "no assignment has fewer emulated edges",
};

/*
 * The @verdict is 1 if the promise was kept, 0 if there is an excuse, and else -1.
 * With three or more LEDs busy at once, a viewer loses track of who had which
 * generator when. So a walk among @crowds may miss the promises about that, rarely.
 */
void judge_count(struct judge *j, enum judge_promise promise, unsigned int pin, int verdict)
{
	bool crowded = verdict < 0 && j->crowds && promise >= JUDGE_KEEPS &&
		       promise <= JUDGE_NEWCOMERS && hweight_long(judge_asked(j, JUDGE_REST)) >= 3;

	j->kept[promise] += verdict > 0;
	j->excused[promise] += !verdict;
	j->crowded[promise] += crowded;
	if (verdict >= 0 || crowded)
		return;

	kunit_err(j->test, "%s, seed %u, bursts %d, LEDs %#lx, inverted %#lx, undimmed %#x\n",
		  j->part->name, j->seed, j->bursts, j->leds, j->inverted, j->panel.exempt);

	for (unsigned int i = j->logged - min_t(u32, j->logged, JUDGE_LOG); i < j->logged; i++) {
		const struct judge_entry *e = &j->log[i % JUDGE_LOG];

		kunit_err(j->test, "%u ms: pins %#x, levels %u %u %u, blink %u/%u%s\n", e->at_ms,
			  e->pins, e->level[0], e->level[1], e->level[2], e->on_ms, e->off_ms,
			  e->keep_blink ? " as before" : "");
	}

	for (const struct judge_pin *p = j->pin; p < j->pin + j->part->pins; p++)
		if (p->lit || p->was_level)
			kunit_err(j->test, "pin %td wants %u of %u, has %u (had %u), shows %u/%u\n",
				  p - j->pin, p->want, p->ceiling, p->level, p->was_level,
				  p->shape.lit, p->shape.ticks);

	KUNIT_ASSERT_GE_MSG(j->test, verdict, 0, "%llu ms, at %u %%: pin %u: %s",
			    div_u64(j->now, JUDGE_MS), j->panel.percent, pin, judge_texts[promise]);
}

/* A long walk fails if it has hardly put a promise to the test, or has often excused it. */
void judge_report_counts(const struct judge *j)
{
	kunit_info(j->test, "     kept  excused  crowded\n");

	for (unsigned int i = 0; i < JUDGE_PROMISES; i++) {
		kunit_info(j->test, "%9u %8u %8u  %s\n", j->kept[i], j->excused[i], j->crowded[i],
			   judge_texts[i]);
		if (j->kept[i] < max3(100U, 20 * j->excused[i], 1000 * j->crowded[i]))
			KUNIT_FAIL(j->test, "too seldom kept: %s", judge_texts[i]);
	}
}
EXPORT_SYMBOL_GPL(judge_report_counts);
