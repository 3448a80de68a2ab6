# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2154,SC2016
# A chip that loses its power for a moment, with no bus error to tell of it, and
# writes to a line that go wrong with nobody to be told.

LIMIT='max-brightness = <20>;'

# Pins 0 and 1 share a selector register, and pins 4 and 5 the next. Pin 15 is a line.
limited_leds() {
	describe "$CONTROLLER $(leds 0 1 "$LIMIT") $(leds 2 2) $(leds 4 4 "$LIMIT") $(leds 5 5)"
	light 0 20
	light 1 20
	light 4 20
	set_lines 15=0
}

# The cut comes before each transfer in turn: both edges, and the read-back.
a_limit_holds_through_emulated_edges() {
	local nth

	limited_leds
	blink 1 1000 1000
	sleep 12
	for nth in 1 2 3 4 5 6 7; do
		watch_chip
		echo $nth >"$CHIP/blackout_in"
		until [ "$(count struck)" = 1 ]; do sleep 0.2; done
		sleep 5.1
		never_above 20 0 1 4
		shows "dim20 * off off dim20 off * on"
	done
	watch_chip
	sleep 20
	toggles 1 dim20 1000 1000
	within "$(count reads)" 3 4
}
test_a_limit_holds_through_emulated_edges() {
	on_both_families a_limit_holds_through_emulated_edges
}

# after_a_cut COMMAND...: the first thing that happens to a blank chip that was idle.
after_a_cut() {
	sleep 12
	chip blackout
	"$@"
	sleep 5
	never_above 20 0 1 4
}

a_limit_holds_through_a_neighbours_write() {
	local protocol

	for protocol in i2c smbus-byte; do
		echo "protocol $protocol" >"$SIM/control"
		limited_leds
		after_a_cut light 2 255
		shows "dim20 dim20 on off dim20 off * on"
		after_a_cut light 5 100
		shows "dim20 dim20 on off dim20 dim100 * on"
		after_a_cut set_lines 3=0
		shows "dim20 dim20 on on dim20 dim100 * on"
		after_a_cut set_lines 3=1
		after_a_cut light 1 0
		shows "dim20 off on off dim20 dim100 * on"
		after_a_cut light 1 20
		shows "dim20 dim20 on off dim20 dim100 * on"
		after_a_cut blink 2 250 250
		after_a_cut unbind
		remove_overlay
	done
}
test_a_limit_holds_through_a_neighbours_write() {
	on_both_families a_limit_holds_through_a_neighbours_write
}

emulated_edges_alone_bring_a_repair() {
	describe "$(leds 0 0) $(leds 8 9)"
	light 8 255
	light 9 64
	blink 0 20000 20000
	sleep 30
	chip blackout
	sleep 9
	shows "off * off off *"

	# The next edge is at 40 s.
	sleep 6
	shows "on * on dim64 *"
	logged 1 'lost its registers'
}
test_emulated_edges_alone_bring_a_repair() {
	on_both_families emulated_edges_alone_bring_a_repair
}

# The pins at this moment, with no wait for the worker.
shows_now() {
	local pins

	read -r pins <"$CHIP/pins"
	like "$pins" "$1"
}

a_line_is_low_when_the_call_returns() {
	describe "$CONTROLLER"
	export_line 15
	echo low >"$line/direction"
	sleep 12
	chip blackout
	echo 0 >"$line/value"
	shows_now "* on"
	chip blackout
	echo low >"$line/direction"
	shows_now "* on"
	unexport_line

	set_lines 0=0 9=0
	sleep 12
	chip blackout
	set_lines 0=0 9=0
	shows_now "on off off off off off off off off on *"
}
test_a_line_is_low_when_the_call_returns() { on_both_families a_line_is_low_when_the_call_returns; }

reads_alone_bring_a_repair() {
	local level

	describe "$CONTROLLER $(leds 0 0)"
	light 0 64
	export_line 15
	echo low >"$line/direction"
	sleep 12

	# While all is well, only INPUT is read, at 4 bytes a time.
	watch_chip
	same "$(first_line "$line/value")" 0
	sleep 12
	same "$(count bytes)" $((4 * $(count transfers)))

	chip blackout
	for _ in 1 2 3 4 5 6 7 8 9 10; do
		read -r level <"$line/value"
		sleep 0.5
	done
	shows "dim64 * on"
	read -r level <"$line/value"
	same "$level" 0
	unexport_line
}
test_reads_alone_bring_a_repair() { on_both_families reads_alone_bring_a_repair; }

# As gpio-keys-polled reads a button, in the other register than that of the load.
reading_again_and_again_brings_a_repair() {
	describe "$CONTROLLER $(leds 0 0 'active-high;')"
	export_line 15
	sleep 12
	chip blackout
	for _ in 1 2 3 4 5 6 7 8 9 10; do
		read -r _ <"$line/value"
		sleep 0.45
	done
	sleep 0.5
	shows "on off *"
	unexport_line
}
test_reading_again_and_again_brings_a_repair() {
	on_both_families reading_again_and_again_brings_a_repair
}

# gpio-leds takes no notice of an error, and gpiolib may not even hand it over.
open_drain_gpio_leds() {
	local fault

	describe "$CONTROLLER" "$(gpio_leds card 0 7)"
	for fault in "nak 0 2" "timeout 0 2" "arbitration 0 0"; do
		watch_chip
		chip "$fault" 1
		echo 1 >"$LEDS/card/brightness"
		sleep 0.1
		shows "on *"

		chip "$fault" 1
		echo 0 >"$LEDS/card/brightness"
		sleep 0.1
		shows "off *"
		same "$(count struck)" 2
	done
}
test_open_drain_gpio_leds() { on_both_families open_drain_gpio_leds; }

# gpioset sets the line, and a second later the other level. That write fails.
open_drain_gpioset() {
	local step

	describe "$CONTROLLER"
	for step in 1:on 0:off; do
		gpioset --drive=open-drain -t 1s,0 -c "$(gpiochip)" "0=${step%:*}" &
		sleep 0.7
		watch_chip
		chip nak 0 2 1
		wait $!
		sleep 0.1
		shows "${step#*:} *"
		same "$(count struck)" 1
	done
}
test_open_drain_gpioset() { on_both_families open_drain_gpioset; }
