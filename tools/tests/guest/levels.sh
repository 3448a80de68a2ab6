# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2154,SC2016
# More dim levels than generators, through sysfs and the kernel's own triggers.

RGB=$LEDS/rgb:status

# Three plain LEDs, and red, green and blue on pins 3 to 5.
panel() {
	describe "$(leds 0 2)
		multi-led@3 {
			reg = <3>; color = <9>; function = \"status\";
			#address-cells = <1>; #size-cells = <0>;
			led@3 { reg = <3>; color = <1>; };
			led@4 { reg = <4>; color = <2>; };
			led@5 { reg = <5>; color = <3>; };
		};"
}

# ask PIN LEVEL: and wait until it is no longer fitted together with the next.
ask() {
	light "$1" "$2"
	sleep 0.15
}

# color RED GREEN BLUE [BRIGHTNESS]: from dark, after any earlier color is forgotten.
color() {
	echo 0 >"$RGB/brightness"
	sleep 3
	echo "$1 $2 $3" >"$RGB/multi_intensity"
	echo "${4:-255}" >"$RGB/brightness"
}

fade() {
	put "$1" trigger pattern
	put "$1" pattern "$2"
}

# fades PIN LOW HIGH STEP: since watch_chip it has gone to both ends, and turned only there,
# with no step larger than that.
fades() {
	history -v pin="$1" -v low="$2" -v high="$3" -v most="$4" '
		$2 != pin { next }
		{ level = $3 == "on" ? 255 : $3 == "off" ? 0 : substr($3, 4) + 0 }
		seen++ {
			step = level - last
			turned = step * last_step < 0
			if (step * step > most * most || turned && last != low && last != high) {
				print "pin", pin, "went from", last, "to", level
				bad = 1
			}
			last_step = step
		}
		{ last = level; reached[level] = 1 }
		END { exit bad || !reached[low] || !reached[high] }' ||
		fail "pin $1 does not fade between $2 and $3"
}

changes_of() {
	history -v pin="$1" '$2 == pin { n++ } END { print n + 0 }'
}

fully_on_may_be_nearest() {
	panel
	ask 0 10
	ask 1 20
	watch_chip
	ask 2 250
	shows "dim10 dim20 on *"
	undisturbed 0 1
}
test_fully_on_may_be_nearest() { on_both_families fully_on_may_be_nearest; }

# As a script sets three plain LEDs behind one lens: orange, and later yellow.
a_picture_is_fitted_as_a_whole() {
	panel
	light 0 240
	light 1 120
	light 2 10
	shows "on dim120 dim10 *"
	sleep 3
	light 0 250
	light 1 240
	light 2 20
	shows "on dim240 dim20 *"
}
test_a_picture_is_fitted_as_a_whole() { on_both_families a_picture_is_fitted_as_a_whole; }

an_led_keeps_its_generator() {
	panel
	ask 0 10
	ask 1 200
	ask 2 190
	watch_chip
	ask 0 11
	shows "dim11 dim200 dim200 *"
	sleep 7
	same "$(history_of 0)" dim11
	undisturbed 1 2
}
test_an_led_keeps_its_generator() { on_both_families an_led_keeps_its_generator; }

colors_alone() {
	panel
	color 254 128 10
	shows "off off off on dim128 dim10 *"
	color 200 110 16
	shows "off off off dim200 dim110 off *"
	color 255 140 20 254
	shows "off off off on dim139 dim20 *"
}
test_colors_alone() { on_both_families colors_alone; }

colors_beside_a_dimmed_led() {
	panel
	ask 0 16
	watch_chip
	color 138 43 226
	shows "dim16 off off dim138 dim16 on *"
	color 250 20 0
	shows "dim16 off off dim250 dim16 off *"
	undisturbed 0
}
test_colors_beside_a_dimmed_led() { on_both_families colors_beside_a_dimmed_led; }

# The pattern trigger takes a step every 50 ms.
two_fades() {
	panel
	ask 0 128
	fade 1 "10 1000 60 1000"
	sleep 0.3
	watch_chip
	fade 2 "240 1000 190 1000"
	sleep 9
	fades 1 10 60 3
	history '$2 == 2 { lit++; if ($3 != "dim128" && $3 != "on") exit 1 } END { if (!lit) exit 1 }' ||
		fail "pin 2 showed $(history_of 2)"
	undisturbed 0
}
test_two_fades() { on_both_families two_fades; }

# The third comes as the breath rises, is fully on, falls and is off. It is fitted with the
# breath for 100 ms, and then stands still.
a_breath_and_a_latecomer() {
	local wait settled

	panel
	ask 0 128
	for wait in 2.7 3.27 3.8 4.36; do
		fade 1 "0 1000 255 1000"
		sleep $wait
		watch_chip
		ask 2 30
		sleep 0.1
		settled=$(changes_of 2)
		sleep 3
		same "$(changes_of 2)" "$settled"
		fades 1 0 255 13

		watch_chip
		sleep 5
		fades 1 0 255 13
		undisturbed 0 2
		shows "dim128 * dim128 off off off *"

		put 1 trigger none
		sleep 2.1
		shows "dim128 off dim30 *"
		ask 2 0
	done
}
test_a_breath_and_a_latecomer() { on_both_families a_breath_and_a_latecomer; }

# The others come during a beat, between two, and in the long pause.
a_heartbeat_keeps_its_level() {
	local wait settled

	panel
	for wait in 2.55 2.7 3.3; do
		put 0 trigger heartbeat
		light 0 200
		sleep $wait
		watch_chip
		ask 1 10
		ask 2 20
		# It may have had the heartbeat's generator until the next beat.
		sleep 1
		settled=$(changes_of 2)
		sleep 10
		same "$(changes_of 2)" "$settled"
		same "$(history_of 1)" dim10
		shows "* dim10 dim10 off off off *"
		history '$2 == 0 { beats++; if ($3 != "dim200" && $3 != "off") exit 1 }
			END { if (beats < 20) exit 1 }' || fail "the heartbeat was $(history_of 0)"

		put 0 trigger none
		ask 1 0
		ask 2 0
		sleep 3
	done
}
test_a_heartbeat_keeps_its_level() { on_both_families a_heartbeat_keeps_its_level; }

a_slow_blink_starts_lit() {
	panel
	blink 0 2000 60000
	sleep 10
	shows "off off *"
	blink 1 2000 60000
	shows "o* on *"
	sleep 1.8
	shows "o* on *"
	sleep 0.3
	shows "off off *"
	watch_chip
	sleep 130
	toggles 0 on 2000 60000
	toggles 1 on 2000 60000
}
test_a_slow_blink_starts_lit() { on_both_families a_slow_blink_starts_lit; }
