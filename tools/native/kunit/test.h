/* SPDX-License-Identifier: GPL-2.0-only */
/* As much of KUnit as the pure suites use. A process runs one case, and frees nothing. */
#ifndef PCA95XX_NATIVE_KUNIT_H
#define PCA95XX_NATIVE_KUNIT_H

#define KUNIT_PARAM_DESC_SIZE	128

struct kunit {
	const void *param_value;
	bool failed;
};

struct kunit_case {
	const char *name;
	void (*run)(struct kunit *test);
	const void *(*next_param)(const void *last, char *name);
};

struct kunit_suite {
	const char *name;
	struct kunit_case *test_cases;
};

void kunit_add_suite(const struct kunit_suite *suite);

#define KUNIT_CASE(run)			{ #run, run }
#define KUNIT_CASE_PARAM(run, params)	{ #run, run, params }

#define kunit_test_suite(suite)						\
	static void __attribute__((constructor)) add_##suite(void)	\
	{								\
		kunit_add_suite(&(suite));				\
	}

#define KUNIT_ARRAY_PARAM(kind, array, describe)				\
	static const void *kind##_gen_params(const void *last, char *name)	\
	{									\
		typeof(&(array)[0]) next = last;				\
										\
		next = next ? next + 1 : (array);				\
		if (next == (array) + ARRAY_SIZE(array))			\
			return NULL;						\
		describe(next, name);						\
		return next;							\
	}

#define kunit_kzalloc(test, size, flags)	calloc(1, size)
#define kunit_kfree(test, memory)		free(memory)
#define kunit_info(test, ...)			printf(__VA_ARGS__)
#define kunit_err(test, ...)			printf(__VA_ARGS__)

#define COMPARE(test, fatal, a, op, b, format, ...) do {					\
	__auto_type left_ = (a) + 0;							\
	__auto_type right_ = (b) + 0;							\
											\
	if (left_ op right_)								\
		break;									\
	printf("%s:%d: expected %s, but they are %lld and %lld. " format "\n", __FILE__,	\
	       __LINE__, #a " " #op " " #b, (s64)left_, (s64)right_, ##__VA_ARGS__);	\
	(test)->failed = true;								\
	if (fatal)									\
		exit(EXIT_FAILURE);							\
} while (0)

#define KUNIT_FAIL(test, ...)			COMPARE(test, false, 0, ==, 1, __VA_ARGS__)

#define KUNIT_EXPECT_EQ(test, a, b)		COMPARE(test, false, a, ==, b, "")
#define KUNIT_EXPECT_NE(test, a, b)		COMPARE(test, false, a, !=, b, "")
#define KUNIT_EXPECT_LT(test, a, b)		COMPARE(test, false, a, <, b, "")
#define KUNIT_EXPECT_LE(test, a, b)		COMPARE(test, false, a, <=, b, "")
#define KUNIT_EXPECT_GT(test, a, b)		COMPARE(test, false, a, >, b, "")
#define KUNIT_EXPECT_GE(test, a, b)		COMPARE(test, false, a, >=, b, "")
#define KUNIT_EXPECT_EQ_MSG(test, a, b, ...)	COMPARE(test, false, a, ==, b, __VA_ARGS__)
#define KUNIT_EXPECT_LE_MSG(test, a, b, ...)	COMPARE(test, false, a, <=, b, __VA_ARGS__)
#define KUNIT_EXPECT_GE_MSG(test, a, b, ...)	COMPARE(test, false, a, >=, b, __VA_ARGS__)
#define KUNIT_EXPECT_TRUE(test, a)		COMPARE(test, false, !!(a), !=, 0, "")
#define KUNIT_EXPECT_TRUE_MSG(test, a, ...)	COMPARE(test, false, !!(a), !=, 0, __VA_ARGS__)
#define KUNIT_EXPECT_FALSE(test, a)		COMPARE(test, false, !!(a), ==, 0, "")
#define KUNIT_EXPECT_FALSE_MSG(test, a, ...)	COMPARE(test, false, !!(a), ==, 0, __VA_ARGS__)
#define KUNIT_EXPECT_NULL(test, a)		KUNIT_EXPECT_TRUE(test, !(a))
#define KUNIT_EXPECT_NOT_NULL(test, a)		KUNIT_EXPECT_FALSE(test, !(a))

#define KUNIT_ASSERT_EQ(test, a, b)		COMPARE(test, true, a, ==, b, "")
#define KUNIT_ASSERT_NE(test, a, b)		COMPARE(test, true, a, !=, b, "")
#define KUNIT_ASSERT_LT(test, a, b)		COMPARE(test, true, a, <, b, "")
#define KUNIT_ASSERT_LE(test, a, b)		COMPARE(test, true, a, <=, b, "")
#define KUNIT_ASSERT_GT(test, a, b)		COMPARE(test, true, a, >, b, "")
#define KUNIT_ASSERT_GE(test, a, b)		COMPARE(test, true, a, >=, b, "")
#define KUNIT_ASSERT_EQ_MSG(test, a, b, ...)	COMPARE(test, true, a, ==, b, __VA_ARGS__)
#define KUNIT_ASSERT_LE_MSG(test, a, b, ...)	COMPARE(test, true, a, <=, b, __VA_ARGS__)
#define KUNIT_ASSERT_GE_MSG(test, a, b, ...)	COMPARE(test, true, a, >=, b, __VA_ARGS__)
#define KUNIT_ASSERT_TRUE(test, a)		COMPARE(test, true, !!(a), !=, 0, "")
#define KUNIT_ASSERT_TRUE_MSG(test, a, ...)	COMPARE(test, true, !!(a), !=, 0, __VA_ARGS__)
#define KUNIT_ASSERT_FALSE(test, a)		COMPARE(test, true, !!(a), ==, 0, "")
#define KUNIT_ASSERT_FALSE_MSG(test, a, ...)	COMPARE(test, true, !!(a), ==, 0, __VA_ARGS__)
#define KUNIT_ASSERT_NULL(test, a)		KUNIT_ASSERT_TRUE(test, !(a))
#define KUNIT_ASSERT_NOT_NULL(test, a)		KUNIT_ASSERT_FALSE(test, !(a))

#endif
