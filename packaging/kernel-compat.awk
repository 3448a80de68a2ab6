# SPDX-License-Identifier: GPL-2.0-only
# Keep of compat.h what applies to one kernel, whose LINUX_VERSION_CODE is "code":
# code in a kernel's tree does not ask for the version. unifdef cannot do this,
# because KERNEL_VERSION() has arguments.

/^#include <linux\/version.h>/ { next }

/^#if LINUX_VERSION_CODE (<|>=) KERNEL_VERSION\([0-9, ]*\)$/ {
	split($0, number, /[(,)]/)
	older = code < number[2] * 65536 + number[3] * 256 + number[4]
	settled[++depth] = 1
	hidden += dropped[depth] = older != ($3 == "<")
	next
}

/^#if/ { settled[++depth] = 0 }

/^#else/ && settled[depth] {
	hidden += dropped[depth] ? -1 : 1
	dropped[depth] = !dropped[depth]
	next
}

/^#endif/ && settled[depth--] {
	hidden -= dropped[depth + 1]
	next
}

hidden { next }

$0 != "" {
	paragraph = paragraph $0 "\n"
	has_code = has_code || !/^(\/\*| \*)/
	next
}

# A comment goes with the code that it explained.
{
	if (has_code)
		print paragraph
	paragraph = has_code = ""
}

END { printf "%s", paragraph }
