# SPDX-License-Identifier: GPL-2.0-only
# Print a verdict on a pin's blink, its period in us, and the percentage that it is low.
# What was asked for is in "asked", in ms, and "low_asked".
#
# An edge lies between two samples, so each pair of falling edges bounds the
# period, however late the samples were. Rising edges may be slow, and only give
# the duty. After a gap that could hide a pulse, cycles are counted by the bounds.

function fall(from, to,   i, cycles) {
	for (i = falls; i; i--) {
		cycles = falls + 1 - i
		if (stretch[i] != stretches) {
			cycles = least ? int((to - early[i]) / least) : 0
			if (!cycles || (cycles - 1) * most >= from - late[i])
				continue
		}
		if ((from - late[i]) / cycles > least) least = (from - late[i]) / cycles
		if ((to - early[i]) / cycles < most) most = (to - early[i]) / cycles
	}
	early[++falls] = from; late[falls] = to; stretch[falls] = stretches
}

function rise(from, to) {
	if (stretch[falls] != stretches) return
	if (from - late[falls] > low_least) low_least = from - late[falls]
	if (to - early[falls] < low_most) low_most = to - early[falls]
}

function settled() {
	return falls > 2 && most - least < least * 0.008 && low_most - low_least < least * 0.05
}

BEGIN {
	least = low_least = falls = 0
	most = low_most = 1e9
	for (round = 0; round < 20 && until - start < 5e6 && !settled(); round++) {
		while ((getline <file) > 0) {
			now = int($4 / bit) % 2
			if (!start) start = $1
			if (!stretches || $1 - until > 25000) { stretches++; since = $1 }
			else if (now < level) fall(until, $1)
			else if (now > level) rise(until, $1)
			if (until && now != level) moved = 1
			if ($2 - since > longest) longest = $2 - since
			level = now; until = $2
		}
		close(file)
	}
	period = (least + most) / 2
	share = 50 * (low_least + low_most) / period
	if (!moved && longest > 2500 * asked) verdict = "still"
	else if (least > most * 1.004) verdict = "unsteady"
	else if (!settled()) verdict = "late"
	else if (100 * low_most / period < low_asked - 3) verdict = "duty"
	else if (100 * low_least / period < low_asked + 3) verdict = "ok"
	else verdict = share < low_asked + 20 ? "slow" : "duty"
	printf "%s %d %d\n", verdict, period + 0.5, share + 0.5
}
