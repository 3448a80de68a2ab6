# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2154
# A chip that nobody asks for anything, and that loses its power or its wires meanwhile.

# checks_in SECONDS LOW HIGH: once settled, it gets so many reads of one register, and no more.
checks_in() {
	sleep 7
	watch_chip
	sleep "$1"
	within "$(count reads)" "$2" "$3"
	same "$(count bytes)" $((4 * $(count reads)))
}

# The once-a-minute timer waits until something else wakes the processor.
busy_for() {
	local left="$1"

	while [ $((left -= 1)) -ge 0 ]; do sleep 1; done
}

a_chip_that_a_reset_would_not_change() {
	describe "$CONTROLLER $(leds 0 0) $(leds 1 1 'active-high; default-state = "on";')"
	sleep 7
	watch_chip
	busy_for 130
	same "$(count bytes)" 0
}
test_a_chip_that_a_reset_would_not_change() {
	on_both_families a_chip_that_a_reset_would_not_change
}

a_lit_led_once_a_minute() {
	describe "$(leds 0 0) $(leds 9 9)"
	blink 9 500 500
	sleep 7
	watch_chip
	busy_for 140
	same "$(count reads) $(count bytes)" "2 8"

	chip blackout
	busy_for 66
	shows "off * 500/500 *"
	logged 1 'lost its registers'

	chip unplug
	busy_for 66
	logged 1 'bus error'
}
test_a_lit_led_once_a_minute() { on_both_families a_lit_led_once_a_minute; }

# repaired_within SECONDS PATTERN
repaired_within() {
	chip blackout
	sleep "$1"
	shows "$2"
}

a_load_or_a_low_line_every_five_seconds() {
	describe "$CONTROLLER $(leds 0 0) $(leds 5 5 'active-high;')"
	checks_in 30 6 6
	repaired_within 5 "off off off off off on off *"

	light 5 255
	set_lines 15=0
	checks_in 30 6 6
	repaired_within 5 "off off off off off off off * on"
}
test_a_load_or_a_low_line_every_five_seconds() {
	on_both_families a_load_or_a_low_line_every_five_seconds
}

test_a_two_pin_part() {
	plug pca9550
	describe "$(leds 1 1 'active-high;')"
	checks_in 10 2 2
	repaired_within 5 "off on"
}

what_another_program_wrote_stays() {
	describe "$(leds 0 0 'active-high;')"
	sleep 7
	chip regs "$(either '00 c0 ff 80 58' '00 40 00 80 09')"
	checks_in 20 4 4
	shows "on dim64 off *"
	logged 0 leds-pca95xx
}
test_what_another_program_wrote_stays() { on_both_families what_another_program_wrote_stays; }

test_poll_ms_takes_the_place_of_both() {
	plug pca9552
	reload_driver poll_ms=0
	describe "$(leds 0 0 'default-state = "on";') $(leds 1 1 'active-high;')"
	sleep 7
	watch_chip
	busy_for 130
	same "$(count bytes)" 0

	reload_driver poll_ms=20000
	checks_in 60 3 3
}

# The borrower's move comes just after a read-back, and rewrites the register that is checked.
test_a_late_write_hides_no_reset() {
	plug pca9532
	describe "$(leds 0 2) $(leds 8 8 'active-high;')"
	light 0 50
	light 1 100
	sleep 0.2
	light 2 200
	sleep 20
	light 0 50
	sleep 4
	light 1 0
	sleep 1
	chip blackout
	sleep 6
	shows "dim50 off dim200 off off off off off on *"
}
