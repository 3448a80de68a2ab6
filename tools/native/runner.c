// SPDX-License-Identifier: GPL-2.0-only
/* Runs one KUnit case on the host, with each of its parameters: "suites SUITE CASE". */

#include <kunit/test.h>

static const struct kunit_suite *suites[16];
static unsigned int suite_count;

void kunit_add_suite(const struct kunit_suite *suite)
{
	suites[suite_count++] = suite;
}

static bool passes(const struct kunit_case *chosen)
{
	char name[KUNIT_PARAM_DESC_SIZE];
	struct kunit test = {};

	if (!chosen->next_param)
		chosen->run(&test);

	while (chosen->next_param &&
	       (test.param_value = chosen->next_param(test.param_value, name))) {
		printf("%s:\n", name);
		chosen->run(&test);
	}

	return !test.failed;
}

int main(int argc, char **argv)
{
	for (unsigned int i = 0; argc == 3 && i < suite_count; i++)
		for (const struct kunit_case *each = suites[i]->test_cases; each->run; each++)
			if (!strcmp(suites[i]->name, argv[1]) && !strcmp(each->name, argv[2]))
				return passes(each) ? EXIT_SUCCESS : EXIT_FAILURE;

	printf("There is no such case.\n");

	return EXIT_FAILURE;
}
