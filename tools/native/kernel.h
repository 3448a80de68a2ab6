/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * As much of the kernel as the driver's pure files and their suites need on the
 * host. It is read before each file, and the kernel's own headers are empty.
 */
#ifndef PCA95XX_NATIVE_KERNEL_H
#define PCA95XX_NATIVE_KERNEL_H

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The pure files take only their exports from compat.h. */
#define PCA95XX_COMPAT_H
#define PCA95XX_IMPORT_FOR_KUNIT
#define EXPORT_SYMBOL_IF_KUNIT(symbol)
#define EXPORT_SYMBOL_GPL(symbol)
#define MODULE_DESCRIPTION(text)
#define MODULE_LICENSE(text)
#define MODULE_PARM_DESC(name, text)

/* A parameter comes from the environment: "seeds" from PCA95XX_seeds. */
#define module_param(name, type, mode)					\
	static void __attribute__((constructor)) set_##name(void)	\
	{								\
		const char *text = getenv("PCA95XX_" #name);		\
									\
		if (text)						\
			name = strtoul(text, NULL, 0);			\
	}

typedef unsigned char u8;
typedef unsigned short u16;
typedef unsigned int u32;
typedef unsigned long long u64;
typedef signed char s8;
typedef short s16;
typedef int s32;
typedef long long s64;

/* The simulator's header has these, for the bus that stays in the kernel. */
struct device;
struct device_node;
struct dentry;
struct i2c_adapter {};
struct list_head {};
struct mutex {};
struct rnd_state {};
struct xarray {};
typedef int wait_queue_head_t;

#define U8_MAX		UINT8_MAX
#define U16_MAX		UINT16_MAX
#define U32_MAX		UINT32_MAX
#define U64_MAX		ULLONG_MAX
#define MSEC_PER_SEC	1000L
#define NSEC_PER_USEC	1000L
#define NSEC_PER_MSEC	1000000L
#define NSEC_PER_SEC	1000000000L

#define static_assert		_Static_assert
#define noinline_for_stack	__attribute__((noinline))
#define ARRAY_SIZE(array)	(sizeof(array) / sizeof(*(array)))
#define sizeof_field(type, member)	sizeof(((type *)0)->member)
#define offsetofend(type, member)	(offsetof(type, member) + sizeof_field(type, member))
#define memset_after(object, byte, member)				\
	memset((char *)(object) + offsetofend(typeof(*(object)), member), byte,	\
	       sizeof(*(object)) - offsetofend(typeof(*(object)), member))
#define cond_resched()		((void)0)
#define strscpy(to, from, size)	snprintf(to, size, "%s", from)

#define min(a, b)		({ __auto_type a_ = (a); __auto_type b_ = (b); a_ < b_ ? a_ : b_; })
#define max(a, b)		({ __auto_type c_ = (a); __auto_type d_ = (b); c_ > d_ ? c_ : d_; })
#define min_t(type, a, b)	min((type)(a), (type)(b))
#define max_t(type, a, b)	max((type)(a), (type)(b))
#define min3(a, b, c)		min(min(a, b), c)
#define max3(a, b, c)		max(max(a, b), c)
#define clamp(x, low, high)	min(max(x, low), high)
#define swap(a, b)		({ __auto_type was_ = (a); (a) = (b); (b) = was_; })

/* As in the kernel, an unsigned difference is taken for a signed one of its size. */
#define abs(x)			_Generic((x) + 0, int : abs, u32 : abs, default : llabs)(x)

#define round_down(x, step)		((x) & ~((typeof(x))(step) - 1))
#define DIV_ROUND_UP(x, d)		(((x) + (d) - 1) / (d))
#define DIV_ROUND_CLOSEST(x, d)		(((x) + (d) / 2) / (d))
#define DIV_ROUND_CLOSEST_ULL(x, d)	DIV_ROUND_CLOSEST((u64)(x), (u32)(d))
#define mul_u32_u32(a, b)		((u64)(u32)(a) * (u32)(b))
#define mul_u64_u64_div_u64(a, b, d)	((u64)((unsigned __int128)(a) * (b) / (d)))
#define div_u64(x, d)			((u64)(x) / (u32)(d))
#define div64_u64(x, d)			((u64)(x) / (u64)(d))
#define div_u64_rem(x, d, rest)		div64_u64_rem(x, (u32)(d), rest)
#define div64_u64_rem(x, d, rest)	(*(rest) = (u64)(x) % (d), (u64)(x) / (d))

#define BITS_PER_LONG		(8 * __SIZEOF_LONG__)
#define BIT(n)			(1UL << (n))
#define GENMASK(high, low)	(((2UL << (high)) - 1) & ~(BIT(low) - 1))
#define __ffs(bits)		((unsigned long)__builtin_ctzl(bits))
#define __fls(bits)		(BITS_PER_LONG - 1UL - __builtin_clzl(bits))
#define hweight_long(bits)	((unsigned long)__builtin_popcountl(bits))
#define hweight16(bits)		hweight_long((u16)(bits))

#define DECLARE_BITMAP(name, size)	unsigned long name[DIV_ROUND_UP(size, BITS_PER_LONG)]
#define __set_bit(n, bits)		((bits)[(n) / BITS_PER_LONG] |= BIT((n) % BITS_PER_LONG))
#define test_bit(n, bits)		((bits)[(n) / BITS_PER_LONG] >> (n) % BITS_PER_LONG & 1)

static inline unsigned int next_bit(const unsigned long *bits, unsigned long flip,
				    unsigned int size, unsigned int from)
{
	for (; from < size; from = round_down(from, BITS_PER_LONG) + BITS_PER_LONG) {
		unsigned long rest = (bits[from / BITS_PER_LONG] ^ flip) >> from % BITS_PER_LONG;

		if (rest)
			return from + __ffs(rest);
	}

	return size;
}

#define for_each_set_bit(bit, bits, size) \
	for ((bit) = 0; (bit) = next_bit(bits, 0, size, bit), (bit) < (size); (bit)++)
#define for_each_clear_bit(bit, bits, size) \
	for ((bit) = 0; (bit) = next_bit(bits, ~0UL, size, bit), (bit) < (size); (bit)++)

#endif
