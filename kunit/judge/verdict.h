/* SPDX-License-Identifier: GPL-2.0-only */
/* The promises, and the count of how often each was put to the test. */
#ifndef PCA95XX_VERDICT_H
#define PCA95XX_VERDICT_H

#include "judge.h"

enum judge_promise {
	JUDGE_DEADLINE,
	JUDGE_WRITES_END,
	JUDGE_SPARE,
	JUDGE_LIMIT,
	JUDGE_BLANK_LIMIT,
	JUDGE_BYSTANDER,
	JUDGE_ONE_WRITE,
	JUDGE_REPORTED,
	JUDGE_OFF_AND_ON,
	JUDGE_LIT,
	JUDGE_NEAREST,
	JUDGE_ORDER,
	JUDGE_OFF_FADES,
	JUDGE_OFF_BEATS,
	JUDGE_TWO_LEVELS,
	JUDGE_NONE_FREE,
	JUDGE_KEEPS,
	JUDGE_STAYS,
	JUDGE_RAMP,
	JUDGE_TIMES,
	JUDGE_TOGETHER,
	JUDGE_STARTS_LIT,
	JUDGE_NOT_LATE,
	JUDGE_NOT_EARLY,
	JUDGE_IN_PHASE,
	JUDGE_SHARED,
	JUDGE_TAKES_FREE,
	JUDGE_FEWEST_EDGES,
	JUDGE_CEILING,
	JUDGE_NO_FLASH,
	JUDGE_NIGHT_BYSTANDER,
	JUDGE_NIGHT_REPORTED,
	JUDGE_STAYS_OFF,
	JUDGE_STAYS_LIT,
	JUDGE_FULL_SHARE,
	JUDGE_SCALED,
	JUDGE_NIGHT_ORDER,
	JUDGE_NIGHT_TIMES,
	JUDGE_AS_BY_DAY,
	JUDGE_DARK_IS_FREE,
	JUDGE_DAWN_BLINKS,
	JUDGE_IN_STEP,
	JUDGE_PROMISES
};

/*
 * Call these only where the promise applies, or the counts mean nothing. Each
 * excuse is a sentence of the manual, and a comment beside it says which.
 */
void judge_unless(struct judge *j, enum judge_promise promise, unsigned int pin, bool kept,
		  bool excused);

static inline void judge_that(struct judge *j, enum judge_promise promise, unsigned int pin,
			      bool kept)
{
	judge_unless(j, promise, pin, kept, false);
}

#endif
