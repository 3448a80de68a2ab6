# SPDX-License-Identifier: GPL-2.0-only
# Keep of compat.h what applies to a tree whose LINUX_VERSION_CODE is
# "code": a kernel's own drivers do not ask which kernel it is. unifdef cannot do
# this, because the macros have arguments.

function drop(branch) {
	hidden += branch - dropped[depth]
	dropped[depth] = branch
	taken[depth] = taken[depth] || !branch
}

function settle(truth) {
	settled[++depth] = 1
	taken[depth] = 0
	drop(!truth)
}

/^#include <linux\/version.h>/ { next }

/^#if LINUX_VERSION_CODE (<|>=) KERNEL_VERSION\([0-9, ]*\)$/ {
	split($0, word, /[(,)]/)
	settle((code < word[2] * 65536 + word[3] * 256 + word[4]) == ($3 == "<"))
	next
}

/^#if/ { settled[++depth] = 0 }

/^#elif/ && settled[depth] && !taken[depth] {
	drop(0)
	settled[depth] = 0
	sub(/elif/, "if")
}

/^#el(se|if)/ && settled[depth] {
	drop(taken[depth])
	next
}

/^#endif/ {
	drop(0)
	if (settled[depth--])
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
