# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2154,SC2034
# pca95xx-check leaves LEDs as it found them, which rests on each kernel's triggers.

# shellcheck source=tools/guest/check-harness.sh
. /check-harness.sh

test_leds_are_put_back() {
	in_use
	check 0
	passes_outright
	says ok "pins 0-8: on and off read back"
	like "$(history_of 7)" "on off"
	is_as_before
}

test_triggers() {
	plug pca9551
	describe "$(leds 0 5)"
	put 0 trigger heartbeat
	put 0 invert 1
	light 0 90
	put 1 trigger pattern
	put 1 pattern "255 100 255 100"
	put 2 trigger oneshot
	light 3 255
	light 4 70
	blink 4 200 300
	sleep 2
	BEFORE=$(settings)
	watch_chip
	check 0 --skip pca955x:60-3
	says skipped "pca955x:60-1: its trigger, pattern, could not be put back"
	says skipped "pca955x:60-2: its trigger, oneshot, could not be put back"
	says skipped "pca955x:60-3: as asked"
	says ok "pins 0,4-5: on and off read back"
	undisturbed 1 2 3
	same "$(settings)" "$BEFORE"

	sleep 3
	watch_chip
	sleep 2
	like "$(history_of 0)" "*dim90 off dim90*"
	toggles 4 dim70 200 300
}

test_timers() {
	plug pca9533
	describe "$(leds 0 3)"
	blink 0 1000 600000
	blink 1 0 500
	light 1 255
	blink 2 0 500
	sleep 2
	BEFORE=$(settings)
	watch_chip
	check 0
	says skipped "62-0: its slow blink would start again"
	says ok "pins 1-3: on and off read back"
	undisturbed 0
	same "$(settings)" "$BEFORE"
	shows "off on off off"
}

test_unbind_during_the_check() {
	plug pca9530
	describe "$(leds 0 1)"
	(sleep 0.7; unbind) &
	CHECK_STDERR='*' check 1
	never_says "cannot sink"
	check 1
	says FAIL "the driver is loaded, but does not have the chip"
}
