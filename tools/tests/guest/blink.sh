# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2154,SC2016
# Brightness and blinking through sysfs, on both families.

delays() {
	echo "$(get "$1" delay_on)/$(get "$1" delay_off)"
}

reading_is_free() {
	describe "$(leds 0 1)"
	light 0 77
	light 1 90
	blink 1 500 500
	same "$(get 0 max_brightness)" 255
	same "$(get 1 brightness)" 90
	light 1 0
	sleep 7
	watch_chip
	same "$(get 0 brightness) $(get 1 brightness)" "77 0"
	same "$(count bytes)" 0
}
test_reading_is_free() { on_both_families reading_is_free; }

neighbours_do_not_change() {
	describe "$(leds 0 3)"
	blink 0 500 500
	watch_chip
	blink 1 100 100
	sleep 3
	shows "500/500 $(either 102/102 99/99) *"
	light 1 0
	light 2 100
	shows "500/500 off dim100 *"
	undisturbed 0
	falls_silent

	light 0 0
	light 0 30
	sleep 0.2
	light 3 200
	shows "dim30 off dim100 on *"
	undisturbed 2
	light 0 0
	sleep 2.1
	shows "off off dim100 dim200 *"
}
test_neighbours_do_not_change() { on_both_families neighbours_do_not_change; }

brightness_during_a_blink() {
	describe "$(leds 0 0)"
	blink 0 250 750
	watch_chip
	light 0 255
	undisturbed 0

	light 0 40
	watch_chip
	sleep 3
	toggles 0 dim40 250 750
	same "$(get 0 brightness)" 40

	light 0 255
	shows "250/750 *"
	light 0 0
	shows "off *"
	like "$(get 0 trigger)" "\[none\]*"
	falls_silent
}
test_brightness_during_a_blink() { on_both_families brightness_during_a_blink; }

zero_delays() {
	describe "$(leds 0 0)"
	put 0 trigger timer
	same "$(delays 0)" 500/500
	put 0 delay_off 0
	shows "on *"
	put 0 delay_off 1500
	case $PART in
	pca955*) shows "500/1500 *" ;;
	*)
		# Too slow for a dimmer's generator.
		watch_chip
		sleep 5
		toggles 0 on 500 1500
		;;
	esac
	put 0 delay_on 0
	shows "off *"
	same "$(delays 0)" 0/1500
	put 0 delay_off 0
	same "$(delays 0)" 500/500
	shows "500/500 *"
}
test_zero_delays() { on_both_families zero_delays; }

order_and_repeats_do_not_matter() {
	local first

	describe "$(leds 0 1)"
	blink 0 110 330
	first=$(delays 0)
	shows "$first *"

	put 1 trigger timer
	put 1 delay_off 330
	put 1 delay_on 110
	same "$(delays 1)" "$first"

	watch_chip
	for _ in 1 2 3 4 5; do
		put 1 delay_on 110
		put 1 delay_off 330
	done
	same "$(delays 1)" "$first"
	shows "$first $first *"
	undisturbed 0 1
}
test_order_and_repeats_do_not_matter() { on_both_families order_and_repeats_do_not_matter; }

too_slow_is_emulated_exactly() {
	describe "$(leds 0 0)"
	blink 0 3001 7002
	same "$(delays 0)" 3001/7002
	watch_chip
	sleep 1005
	toggles 0 on 3001 7002

	# No drift: 99 periods between the first and the hundredth time that it goes off.
	within "$(history '$3 == "off" && !n++ { first = $1 }
		$3 == "off" && n == 100 { print int(($1 - first) / 1000) }')" 990295 990298
}
test_too_slow_is_emulated_exactly() { on_both_families too_slow_is_emulated_exactly; }

floor() {
	describe "$(leds 0 2)"
	blink 0 1 1
	same "$(delays 0)" 20/20

	# Only a generator can go below the floor.
	blink 0 12 34
	same "$(delays 0)" 12/34
	shows "12/34 *"
	light 1 10
	light 2 20
	watch_chip
	sleep 0.5
	toggles 0 on 20 34

	put 0 delay_on 12
	same "$(delays 0)" 20/34
	light 2 0
	sleep 2.1
	shows "12/34 *"
}
test_floor() { on_both_families floor; }

# All three have one period, so those that came first keep their generators.
test_floor_in_a_tie() {
	plug pca9532
	describe "$(leds 0 2)"
	blink 2 5 15
	blink 1 15 5
	blink 0 10 10
	put 1 delay_off 5
	same "$(delays 0) $(delays 1) $(delays 2)" "20/20 15/5 5/15"
	sleep 2.1
	shows "* 15/5 5/15 *"

	# A generator that a pin frees by its own change stays with that pin.
	put 1 delay_on 14
	same "$(delays 1)" "15/5"
	sleep 2.1
	shows "* 15/5 5/15 *"
}

extreme_delays() {
	local most=4294967295

	[ "$(uname -m)" != aarch64 ] || most=18446744073709551615
	describe "$(leds 0 0)"
	blink 0 $most 1
	same "$(delays 0)" 4294967295/20
	falls_silent
	shows "on *"

	put 0 delay_off $most
	same "$(delays 0)" 4294967295/4294967295
	put 0 delay_on 1
	falls_silent
	shows "off *"

	put 0 delay_on 0
	shows "off *"
	blink 0 $most 0
	shows "on *"
}
test_extreme_delays() { on_both_families extreme_delays; }

three_timings() {
	describe "$(leds 0 15)"
	blink 0 500 500
	blink 15 500 500
	blink 1 250 250
	blink 2 125 125
	sleep 7
	shows "o* 250/250 125/125 *"
	watch_chip
	sleep 10
	toggles 0 on 500 500
	toggles 15 on 500 500
	within $(($(count transfers) - $(count reads))) 20 21
	within "$(count reads)" 1 2

	light 2 0
	sleep 2.1
	shows "500/500 250/250 off * 500/500"
	undisturbed 1
	falls_silent
}
test_three_timings() { on_both_families three_timings; }

max_brightness() {
	chip regs "00 80 00 80 $(either 00 55)"
	describe "$(leds 0 0 'max-brightness = <60>; default-state = "on";')
		$(leds 1 1 'max-brightness = <60>; default-state = "keep";')
		$(leds 2 2 'max-brightness = <1000>;')"
	shows "dim60 dim60 off on *"
	same "$(get 0 max_brightness) $(get 1 brightness) $(get 2 max_brightness)" "60 60 255"

	watch_chip
	light 0 30
	let_it_land
	light 0 255
	same "$(history_of 0)" "dim30 dim60"
	light 0 0
	blink 0 250 250
	watch_chip
	sleep 2
	toggles 0 dim60 250 250
}
test_max_brightness() { on_both_families max_brightness; }

# The PCA9550 of 2003 divides by 38, which is 26316 us.
test_base_period() {
	plug pca9550-2003
	describe "$(leds 0 0)"
	blink 0 500 500
	shows "579/579 off"
	remove_overlay

	describe "nxp,base-period-us = <26316>; $(leds 0 0)"
	blink 0 500 500
	shows "500/500 off"
	logged 0 ignoring
}

test_absurd_base_period() {
	local value

	plug pca9550
	for value in '<0>' '<11362>' '<45455>' '<0xffffffff>' '<22727 0>' '"slow"'; do
		describe "nxp,base-period-us = $value; $(leds 0 0)"
		blink 0 500 500
		shows "500/500 off"
		remove_overlay
	done
	logged 6 'ignoring nxp,base-period-us: .* from 11363 to 45454'
}

# The check itself: 11 ms off a pulse of 20 ms is too much, however busy the core was.
test_toggles_can_fail() {
	local late

	CHIP=/tmp/made-up
	mkdir -p $CHIP
	echo 4 >$CHIP/changes
	for late in 9 11; do
		printf '%s000 0 %s 99000\n' 20 on 40 off $((60 + late)) on 80 off >$CHIP/history
		(toggles 0 on 20 20) && echo "$late passes"
	done >/tmp/verdicts 2>&1 || :
	same "$(grep passes /tmp/verdicts)" "9 passes"
}
