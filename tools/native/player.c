// SPDX-License-Identifier: GPL-2.0-only
/* The planner and a simulated PCA9532, as a library on which rig.native plays scenes. */

#include <time.h>

#include "helpers.h"

/* A scene does not begin at boot. */
#define START_NS	(100ULL * NSEC_PER_SEC)

static const struct pca95xx_part *part = &pca95xx_parts[PCA9532];
static struct pca95xx_wishes wishes;
static struct pca95xx_plan plan;
static struct sim_chip chip;
static u64 now, slowest_ns;

static u64 processor_ns(void)
{
	struct timespec time;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);

	return time.tv_sec * NSEC_PER_SEC + time.tv_nsec;
}

static void plan_and_write(void)
{
	struct pca95xx_image shadow = image_of(&chip);
	u64 start = processor_ns();
	struct pca95xx_write write;

	pca95xx_plan_update(&plan, &wishes, &shadow, now);
	slowest_ns = max(slowest_ns, processor_ns() - start);
	wishes.changed = 0;

	while (pca95xx_next_write(part, &shadow, &plan.target, true, &write)) {
		begin_write(&chip, part, &write);
		for (unsigned int i = 0; i < write.count; i++)
			sim_chip_write(&chip, write.image.reg[write.first + i]);
		shadow = image_of(&chip);
	}
}

void player_start(void)
{
	struct pca95xx_image image;

	chip.model = sim_model_find(part->name);
	sim_chip_reset(&chip);
	image = image_of(&chip);
	pca95xx_wish_init(&wishes, part, pca95xx_nominal_base_ns(part), &image);
	plan = (struct pca95xx_plan){ .deadline = PCA95XX_NEVER };
	now = START_NS;
	slowest_ns = 0;
}

void player_ask(unsigned int first, unsigned int channels, const u8 *levels)
{
	struct pca95xx_request request = { .pins = GENMASK(first + channels - 1, first) };

	memcpy(request.level + first, levels, channels);
	pca95xx_wish_request(&wishes, &request, now);
}

void player_add_led(unsigned int first, unsigned int channels, bool inverted, u8 limit)
{
	unsigned long pins = GENMASK(first + channels - 1, first);
	struct pca95xx_image image = image_of(&chip);
	const u8 dark[PCA95XX_MAX_PINS] = {};

	pca95xx_wish_add_led(&wishes, pins, inverted ? pins : 0, limit, &image);
	player_ask(first, channels, dark);
}

void player_night(u8 percent, u16 exempt)
{
	pca95xx_wish_panel(&wishes, (struct pca95xx_panel){ .percent = percent, .exempt = exempt });
}

/* The planner runs when the driver's worker would run it, and at no other time. */
void player_plan(void)
{
	if (wishes.changed || plan.deadline <= now)
		plan_and_write();
}

void player_wait_until(unsigned int ms)
{
	u64 end = START_NS + ms * NSEC_PER_MSEC;

	while (plan.deadline < end) {
		now = plan.deadline;
		plan_and_write();
	}
	now = end;
}

/* In 256ths. */
unsigned int player_sinks(unsigned int pin)
{
	return sim_chip_shape(&chip, pin).lit;
}

unsigned int player_slowest_ns(void)
{
	return slowest_ns;
}
