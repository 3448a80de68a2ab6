# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2154,SC2016
# Requests that come faster than an eye can follow. kunit/pace-test.c has the limits in general.

# lit_for PIN: the shortest time in microseconds that it was lit, and how often it was.
lit_for() {
	history -v pin="$1" '$2 != pin { next }
		$3 != "off" { since = $1; next }
		{ count++; if (!least || $1 - since < least) least = $1 - since }
		END { print least + 0, count + 0 }'
}

every_flash_is_seen() {
	local left=40 seen

	describe "$(leds 0 1)"
	led 0
	watch_chip
	while [ $((left -= 1)) -ge 0 ]; do
		echo 255 >"$LED/brightness"
		echo 0 >"$LED/brightness"
		sleep 0.06
	done
	seen=$(lit_for 0)
	within "${seen% *}" 20000 50000
	same "${seen#* }" 40
}
test_every_flash_is_seen() { on_both_families every_flash_is_seen; }

# The loop sleeps a little, since a busy guest is slow to emulate.
test_a_loop_leaves_the_bus_alone() {
	local left=500 start end

	plug pca9552
	describe "$(leds 0 1)"
	blink 1 30 3000
	led 0
	watch_chip
	start=$(uptime_cs)
	while [ $((left -= 1)) -ge 0 ]; do
		echo 255 >"$LED/brightness"
		echo 0 >"$LED/brightness"
		echo $((left % 200 + 1)) >"$LED/brightness"
		sleep 0.002
	done
	shows "dim1 *"
	end=$(uptime_cs)
	within "$(count bytes)" 100 $((450 * (end - start) / 100))
}

# A line does not wait for a flash, and does not end it.
a_line_does_not_wait() {
	local pins

	describe "$CONTROLLER $(leds 0 0)"
	export_line 1
	echo high >"$line/direction"
	led 0
	watch_chip
	echo 255 >"$LED/brightness"
	echo 0 >"$LED/brightness"
	echo 0 >"$line/value"
	read -r pins <"$CHIP/pins"
	like "$pins" "on on *"
	within "$(lit_for 0 | cut -d' ' -f1)" 20000 50000
	unexport_line
}
test_a_line_does_not_wait() { on_both_families a_line_does_not_wait; }

test_a_bus_error_swallows_no_flash() {
	plug pca9552
	describe "$(leds 0 0)"
	led 0
	watch_chip
	chip nak 0 2 1
	echo 255 >"$LED/brightness"
	echo 0 >"$LED/brightness"
	sleep 0.1
	same "$(count struck) $(history_of 0)" "1 on off"
}
