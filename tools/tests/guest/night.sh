# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2154
# The whole panel: night mode, blinks in step, and what an LED really shows.

RGB=$LEDS/rgb:status
CELLS='#address-cells = <1>; #size-cells = <0>;'
COLOR="multi-led@8 { reg = <8>; color = <9>; function = \"status\"; $CELLS
	led@8 { reg = <8>; color = <3>; }; led@9 { reg = <9>; color = <1>; };
	led@a { reg = <10>; color = <2>; }; };"

# panel FILE [VALUE]: read or write a file of the chip.
panel() {
	if [ $# = 1 ]; then
		first_line "/sys/bus/i2c/devices/$DEVICE/$1"
	else
		echo "$2" >"/sys/bus/i2c/devices/$DEVICE/$1"
	fi
}

night() {
	panel brightness "$1"
}

# actual PIN...
actual() {
	local pin levels=

	for pin; do
		levels="$levels $(get "$pin" actual_brightness)"
	done
	echo "${levels# }"
}

dusk_and_dawn() {
	describe "$CONTROLLER $(leds 0 3) $(leds 4 4 'nxp,no-dimming;')"
	light 0 255
	light 1 64
	blink 2 250 250
	light 4 255
	set_lines 5=0
	same "$(panel brightness)" 100

	watch_chip
	put 0 device/brightness 25
	sleep 2
	shows "dim64 dim16 * off on on off *"
	same "$(get 0 brightness) $(get 1 brightness) $(get 2 brightness)" "255 64 255"
	same "$(get 2 delay_on) $(panel brightness)" "250 25"
	same "$(actual 0 1 2 3 4)" "64 16 64 0 255"
	same "$(history_of 0), $(history_of 1)" "dim64, dim16"
	undisturbed 3 4 5
	watch_chip
	sleep 2
	toggles 2 dim64 250 250

	light 3 255
	shows "dim64 dim16 * dim64 *"
	never_above 64 1 3

	watch_chip
	night 100
	shows "on dim64 250/250 on on on off *"
	same "$(history_of 0), $(history_of 1)" "on, dim64"
	undisturbed 4 5
	falls_silent
}
test_dusk_and_dawn() { on_both_families dusk_and_dawn; }

test_bad_values() {
	local value

	plug pca9532
	describe "$(leds 0 0 'default-state = "on";')"
	night 50
	for value in 101 256 -1 1.5 dark '' 4294967346; do
		refused night "$value"
		like "$(cat /tmp/refusal)" "*Invalid argument*"
	done
	refused panel blink_in_step 2
	like "$(cat /tmp/refusal)" "*Invalid argument*"
	same "$(panel brightness) $(panel blink_in_step)" "50 0"
	shows "dim128 *"
}

# Its requests bring a read-back in 5 s, like any others, and no write.
a_dark_panel_is_not_written() {
	describe "$(leds 0 3) $(leds 4 4 'active-high;')"
	night 0
	sleep 7
	watch_chip
	blink 0 100 9000
	put 1 trigger heartbeat
	light 2 64
	light 4 255
	sleep 12
	same "$(actual 0 2 4)" "0 0 0"
	same "$(count transfers)" "$(count reads)"
	within "$(count reads)" 2 4
	shows "off off off off on *"

	chip blackout
	sleep 5
	shows "off off off off on *"
	night 100
	shows "* * dim64 off off *"
}
test_a_dark_panel_is_not_written() { on_both_families a_dark_panel_is_not_written; }

triggers_keep_under_the_ceiling() {
	describe "$(leds 0 2) $(leds 3 3 'max-brightness = <100>;')"
	night 10
	put 0 trigger heartbeat
	put 1 trigger pattern
	put 1 pattern '0 500 255 500'
	light 2 200
	light 3 255
	watch_chip
	sleep 4
	never_above 25 0 1 2
	never_above 10 3
	like "$(history_of 0)" "*dim25 off*"
	undisturbed 3
	case $(history_of 2) in *off*) fail "pin 2 went dark" ;; esac
	same "$(actual 3)" 10
}
test_triggers_keep_under_the_ceiling() { on_both_families triggers_keep_under_the_ceiling; }

a_color() {
	describe "$COLOR"
	echo 64 255 0 >"$RGB/multi_intensity"
	echo 255 >"$RGB/brightness"
	same "$(cat "$RGB/actual_brightness")" "64 255 0"
	night 50
	same "$(cat "$RGB/multi_intensity" "$RGB/actual_brightness" | xargs)" "64 255 0 32 128 0"
	shows "off off off off off off off off dim32 dim128 off *"
}
test_a_color() { on_both_families a_color; }

# The pin of an active-high LED sinks while it is dark.
suspend_and_repair() {
	describe "$(leds 0 0 'retain-state-suspended;') $(leds 1 1) $(leds 4 4 'active-high;')"
	night 10
	light 0 255
	light 1 255
	light 4 255
	shows "dim25 dim25 off off dim231 *"
	suspend_and_resume
	like "$(cat "$CHIP/asleep")" "dim25 off off off on *"
	shows "dim25 dim25 off off dim231 *"

	# The chip is blank, with its generators at half, when an LED is connected to one.
	light 1 0
	let_it_land
	chip blackout
	light 1 255
	sleep 6
	shows "dim25 dim25 off off dim231 *"
	logged 1 'lost its registers'
	never_above 25 0 1
}
test_suspend_and_repair() { on_both_families suspend_and_repair; }

# Pins 0 to 2 and the color come through with their day.
reboots_at_night() {
	local both='default-state = "keep"; retain-state-shutdown;' share

	describe "$(leds 0 2 "$both") $(leds 4 4)
		$(echo "$COLOR" | sed "s/color = <9>;/& $both/")"
	light 0 255
	light 1 64
	blink 2 500 500
	echo 64 255 0 >"$RGB/multi_intensity"
	echo 255 >"$RGB/brightness"
	for share in 10 10 0 1 99; do
		night $share
		light 4 255
		sleep 0.3
		rmmod leds-pca95xx
		shows "on dim64 500/500 off off off off off dim64 on off *"
		modprobe leds-pca95xx
		same "$(panel brightness) $(get 0 brightness) $(get 1 brightness)" "100 255 64"
		same "$(get 2 delay_on) $(get 2 delay_off)" "500 500"
		same "$(cat "$RGB/multi_intensity" "$RGB/brightness" | xargs)" "64 255 0 255"
	done
}
test_reboots_at_night() { on_both_families reboots_at_night; }

retained_but_not_kept_stays_dim() {
	describe "$(leds 0 0 'retain-state-shutdown;')
		$(leds 1 1 'default-state = "keep"; retain-state-shutdown; retain-state-suspended;')"
	night 10
	light 0 255
	light 1 255
	suspend_and_resume
	like "$(cat "$CHIP/asleep")" "off dim25 *"
	unbind
	shows "dim25 on *"
	never_above 25 0
}
test_retained_but_not_kept_stays_dim() { on_both_families retained_but_not_kept_stays_dim; }

kept_leds_come_before_the_night() {
	describe "$(leds 0 1 'default-state = "keep"; retain-state-shutdown;')
		$(leds 2 2 'retain-state-shutdown;')"
	blink 0 500 500
	light 1 64
	light 2 255
	night 10
	sleep 1
	unbind
	shows "500/500 dim64 on *"
}
test_kept_leds_come_before_the_night() { on_both_families kept_leds_come_before_the_night; }

retained_blinks_get_generators() {
	describe "$(leds 0 0 'retain-state-shutdown; retain-state-suspended;') $(leds 1 2)"
	light 1 20
	light 2 60
	blink 0 500 500
	suspend_and_resume
	like "$(cat "$CHIP/asleep")" "500/500 off off *"
	shows "o* dim20 dim60 *"
	panel blink_in_step 1
	unbind
	shows "500/500 off off *"
}
test_retained_blinks_get_generators() { on_both_families retained_blinks_get_generators; }

# lit_at ADDRESS PIN: the microseconds at which it lit up.
lit_at() {
	awk -v pin="$2" '$2 == pin && $3 == "on" { print $1 }' "$SIM/chips/$1/history"
}

# together PIN: it lights up on chips 60 and 61 at the same times, several of them.
together() {
	lit_at 60 "$1" >/tmp/first
	lit_at 61 "$1" | awk '{ getline other <"/tmp/first" }
		$1 - other > 5000 || other - $1 > 5000 { print $1, "is not", other; bad = 1 }
		END { exit bad || NR < 2 }' || fail "pin $1 is not in step"
}

# One chip is in step from probe, and the other only once its blinks are running.
test_two_families_in_step() {
	plug pca9532 61
	describe "nxp,blink-in-step; $(leds 0 1)"
	blink 0 100 700
	blink 1 3000 9000
	same "$(panel blink_in_step) $(get 0 delay_on) $(get 0 delay_off)" "1 100 700"
	sleep 4.321

	plug pca9552 60
	describe "$(leds 0 1)"
	blink 0 100 700
	blink 1 3000 9000
	same "$(panel blink_in_step) $(get 0 delay_on) $(get 0 delay_off)" "0 99 696"
	panel blink_in_step 1
	same "$(get 0 delay_on) $(get 0 delay_off)" "100 700"

	# Start to watch just after an edge, so that neither chip sees one more.
	watch_chip
	until [ -n "$(lit_at 60 0)" ]; do sleep 0.1; done
	sleep 0.15
	watch_chip
	select_chip 61
	watch_chip
	sleep 32
	together 0
	together 1
	toggles 0 on 100 700

	select_chip 60
	light 1 0
	panel blink_in_step 0
	same "$(get 0 delay_on) $(get 0 delay_off)" "99 696"
	shows "99/696 *"
	falls_silent
}

test_in_step_tells_the_floor() {
	plug pca9552
	describe "$(leds 0 0)"
	blink 0 12 33
	same "$(get 0 delay_on) $(get 0 delay_off)" "12 33"
	panel blink_in_step 1
	same "$(get 0 delay_on) $(get 0 delay_off)" "20 33"
	put 0 delay_off 34
	panel blink_in_step 0
	same "$(get 0 delay_on) $(get 0 delay_off)" "12 34"
}

what_it_really_shows() {
	describe "$(leds 0 2)"
	light 0 20
	light 1 60
	sleep 0.2
	light 2 170
	same "$(actual 0 1 2) $(get 2 brightness)" "20 60 255 170"
	led 0
	same "$(stat -c %a "$LED/actual_brightness")" 444

	# One reading does for all, and for 5 s.
	sleep 12
	watch_chip
	same "$(actual 0 1 2)" "20 60 255"
	sleep 4.5
	same "$(actual 0)" 20
	sleep 7
	same "$(count bytes)" 11

	chip blackout
	same "$(actual 0)" 20
	shows "dim20 dim60 on *"
	sleep 12
	chip unplug
	refused cat "$LED/actual_brightness"
	like "$(cat /tmp/refusal)" "*Input/output error*"
	chip replug
	sleep 5

	chip unplug
	light 0 255
	refused cat "$LED/actual_brightness"
	like "$(cat /tmp/refusal)" "*Input/output error*"
	chip replug
	sleep 5
	same "$(actual 0 1 2)" "255 60 170"

	chip unplug
	night 50
	refused cat "$LED/actual_brightness"
	chip replug
	sleep 5
	shows "dim128 dim30 dim128 *"
}
test_what_it_really_shows() { on_both_families what_it_really_shows; }

test_properties_without_effect() {
	plug pca9552
	describe "$CONTROLLER nxp,blink-in-step;"
	logged 1 'ignoring nxp,blink-in-step: the chip has no LEDs'

	plug pca9532 61
	describe "$(echo "$COLOR" | sed 's/color = <3>;/& nxp,no-dimming;/')"
	logged 1 'ignoring nxp,no-dimming of .*/led@8: it belongs in the multi-led node'
}
