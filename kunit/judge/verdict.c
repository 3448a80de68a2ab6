// SPDX-License-Identifier: GPL-2.0-only
/* The report of a broken promise, and the count of how often each was put to the test. */

#include "verdict.h"

/* A long walk must see each promise kept so often, and so many times for each excuse. */
#define JUDGE_ENOUGH	100
#define JUDGE_RARE	20

#define JUDGE_TEXT(name, text)	text,
static const char * const judge_texts[] = { JUDGE_PROMISES(JUDGE_TEXT) };

/* Cases run one at a time. */
static struct judge_count {
	u32 kept, excused;
} judge_counts[ARRAY_SIZE(judge_texts)];

static void judge_fail(struct judge *j, unsigned int pin, const char *promise)
{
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

	KUNIT_ASSERT_TRUE_MSG(j->test, false, "%llu ms, at %u %%: pin %u: %s",
			      div_u64(j->now, JUDGE_MS), j->panel.percent, pin, promise);
}

void judge_unless(struct judge *j, enum judge_promise promise, unsigned int pin, bool kept,
		  bool excused)
{
	if (kept)
		judge_counts[promise].kept++;
	else if (excused)
		judge_counts[promise].excused++;
	else
		judge_fail(j, pin, judge_texts[promise]);
}

void judge_start_counting(void)
{
	memset(judge_counts, 0, sizeof(judge_counts));
}
EXPORT_SYMBOL_GPL(judge_start_counting);

/* Print the counts. A walk that is meant to reach @all the promises fails if it hardly does. */
void judge_report_counts(struct kunit *test, bool all)
{
	kunit_info(test, "     kept  excused\n");

	for (unsigned int i = 0; i < ARRAY_SIZE(judge_texts); i++) {
		const struct judge_count *count = &judge_counts[i];

		kunit_info(test, "%9u %8u  %s\n", count->kept, count->excused, judge_texts[i]);
		if (all && count->kept < max_t(u32, JUDGE_ENOUGH, JUDGE_RARE * count->excused))
			KUNIT_FAIL(test, "too seldom kept: %s", judge_texts[i]);
	}
}
EXPORT_SYMBOL_GPL(judge_report_counts);
