# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2154,SC2016
# active-high and default-brightness.
#
# The simulator's words are the pin's. An active-high load is lit while its pin is "off",
# at 64 of 256 with "dim192", and blinks at 250/750 with "750/250".

HIGH='active-high;'
KEEP='default-state = "keep";'
ON='default-state = "on";'
RGB=$LEDS/rgb:status

# rgb PROPERTIES [GREEN'S PROPERTIES]: on pins 0 to 2.
rgb() {
	cat <<-END
		multi-led@0 {
			reg = <0>; color = <9>; function = "status"; $1
			#address-cells = <1>; #size-cells = <0>;
			led@0 { reg = <0>; color = <1>; default-intensity = <255>; };
			led@1 { reg = <1>; color = <2>; default-intensity = <64>; ${2:-} };
			led@2 { reg = <2>; color = <3>; };
		};
	END
}

on_off_and_levels() {
	local level

	describe "$(leds 0 0 "$HIGH") $(leds 1 1 "$HIGH $ON") $(leds 2 2 'active-low;') $(leds 3 3)"
	shows "on off off off *"
	same "$(get 0 brightness) $(get 1 brightness) $(history_of 1)" "0 255 "
	for level in 255:off 1:dim255 64:dim192 254:dim2 0:on; do
		light 0 "${level%:*}"
		shows "${level#*:} *"
		same "$(get 0 brightness)" "${level%:*}"
	done
	light 2 255
	shows "on off on off *"
	logged 0 leds-pca95xx
}
test_on_off_and_levels() { on_both_families on_off_and_levels; }

# One waveform is a level to one wiring, and its complement to the other.
levels_among_both_wirings() {
	describe "$(leds 0 1) $(leds 2 3 "$HIGH") $(leds 4 4 "$HIGH max-brightness = <20>;")"
	light 0 10
	light 1 30
	sleep 0.1
	watch_chip
	light 2 226
	light 3 243
	shows "dim10 dim30 dim30 dim10 on *"

	undisturbed 0 1 4
	light 3 253
	shows "dim10 dim30 dim30 off on *"

	# Nothing is to be had below its limit, so it takes the generator with fewer owners.
	light 4 20
	sleep 3
	shows "dim30 dim30 dim30 off dim236 *"
	undisturbed 1
}
test_levels_among_both_wirings() { on_both_families levels_among_both_wirings; }

blinks() {
	describe "$(leds 0 0 "$HIGH") $(leds 1 1)"
	blink 0 250 750
	blink 1 250 750
	same "$(get 0 delay_on)/$(get 0 delay_off)" 250/750
	sleep 3
	shows "750/250 250/750 *"
	falls_silent

	put 0 delay_off 0
	shows "off *"
	blink 0 0 500
	shows "on *"

	blink 0 3000 9000
	shows "off *"
	watch_chip
	sleep 30
	toggles 0 off 3000 9000 on

	blink 0 250 750
	light 0 64
	watch_chip
	sleep 4
	toggles 0 dim192 250 750 on
	undisturbed 1
	light 0 0
	shows "on *"
}
test_blinks() { on_both_families blinks; }

# Pins 0 to 3 sink, let go, sink for 250 ms in 1000, and sink for a quarter of the time.
keep() {
	chip regs "$(either '2b c0 00 c0 e4' '97 40 00 40 e1')"
	watch_chip
	describe "$(leds 0 3 "$HIGH $KEEP retain-state-shutdown;")"
	same "$(get 0 brightness) $(get 1 brightness) $(get 2 brightness) $(get 3 brightness)" \
		"0 255 255 192"
	same "$(get 2 delay_on)/$(get 2 delay_off)" 750/250
	light 3 192
	sleep 6
	unbind
	same "$(count transfers) $(count changes)" "$(count reads) 0"
}
test_keep() { on_both_families keep; }

# A chip that is fresh from reset has such loads fully on.
max_brightness() {
	local limit="$HIGH max-brightness = <60>;"

	describe "$(leds 0 0 "$limit $ON") $(leds 1 1 "$limit $KEEP") $(leds 2 2 "$limit")"
	shows "dim196 dim196 on *"
	same "$(get 0 brightness) $(get 1 brightness)" "60 60"
	watch_chip
	light 0 30
	sleep 0.01
	light 0 255
	same "$(history_of 0)" "dim226 dim196"
	blink 2 250 250
	sleep 2
	watch_chip
	sleep 2
	toggles 2 dim196 250 250 on
	unbind
	history '$3 == "off" { exit 1 }' || fail "a load was fully on"
}
test_max_brightness() { on_both_families max_brightness; }

multicolor() {
	describe "$(rgb "$HIGH $ON")"
	shows "off dim192 on *"
	echo "255 0 255" >"$RGB/multi_intensity"
	echo timer >"$RGB/trigger"
	echo 250 >"$RGB/delay_on"
	echo 750 >"$RGB/delay_off"
	shows "750/250 on 750/250 *"
	echo 0 >"$RGB/brightness"
	shows "on on on *"
}
test_multicolor() { on_both_families multicolor; }

one_channel() {
	describe "$(rgb "$ON" "$HIGH")"
	shows "on dim192 off *"
	echo "254 128 10" >"$RGB/multi_intensity"
	shows "on dim128 dim10 *"
	echo 0 >"$RGB/brightness"
	shows "off on off *"

	# Two generators would not light the channels together.
	echo "255 255 0" >"$RGB/multi_intensity"
	echo timer >"$RGB/trigger"
	sleep 3
	watch_chip
	sleep 4
	toggles 0 on 500 500
	toggles 1 off 500 500 on
	history '$2 == 0 { at = $1; red = $3 } $2 == 1 && ($1 - at > 1000 || $3 == red) { exit 1 }' ||
		fail "the channels are out of step"
}
test_one_channel() { on_both_families one_channel; }

# Pins 0 to 3 have the property, and 4 to 7 lack it.
busy_chip() {
	local first

	describe "$(leds 0 3 "$HIGH $1") $(leds 4 7 "$HIGH")"
	for first in 0 4; do
		light $first 255
		blink $((first + 1)) 250 750
		light $((first + 2)) 64
		blink $((first + 3)) 20 60000
	done
	sleep 3
	shows "$BUSY"
	watch_chip
}
BUSY="off 750/250 dim192 on off 750/250 dim192 on off *"
AT_REST="off 750/250 dim192 off on on on on off *"

leaving() {
	busy_chip 'retain-state-shutdown;'
	unbind
	shows "$AT_REST"
	undisturbed 0 1 2 7
}
test_leaving() { on_both_families leaving; }

suspend() {
	busy_chip 'retain-state-suspended;'
	suspend_and_resume
	like "$(cat "$CHIP/asleep")" "$AT_REST"
	shows "$BUSY"
	undisturbed 0 1 2 7

	echo 1 >"$SIM/cold_suspend"
	suspend_and_resume
	shows "$BUSY"
}
test_suspend() { on_both_families suspend; }

power_loss() {
	busy_chip ""
	sleep 10
	chip blackout
	light 0 255
	sleep 5
	shows "$BUSY"
}
test_power_loss() { on_both_families power_loss; }

both_polarities_are_a_mistake() {
	describe "$(rgb "$ON" "$HIGH active-low;") $(leds 3 3 "$HIGH active-low;") $(leds 4 4 "$ON")"
	shows "on dim64 off off on *"
	same "$(history_of 3)" ""
	light 3 255
	shows "on dim64 off on on *"
	logged 1 'ignoring active-high of .*/led@1: it is active-low too'
	logged 1 'ignoring active-high of .*/led@3: it is active-low too'
}
test_both_polarities_are_a_mistake() { on_both_families both_polarities_are_a_mistake; }

default_brightness() {
	local level='default-brightness = <64>;'

	chip regs "00 80 00 80 $(either '55 54' '00 01')"
	watch_chip
	describe "$(leds 0 0 "$ON $level")
		$(leds 1 1 "$level")
		$(leds 2 2 "$ON default-brightness = <0>;")
		$(leds 3 3 "$ON default-brightness = <200>; max-brightness = <100>;")
		$(leds 4 4 "$KEEP $level")
		$(leds 5 5 "$ON $HIGH default-brightness = <192>;")
		$(leds 6 6 "$ON default-brightness = <256>;")
		$(leds 7 7 "$ON default-brightness = /bits/ 8 <64>;")"
	shows "dim64 off off dim100 on dim64 on on *"
	same "$(history_of 0), $(history_of 3)" "dim64, dim100"
	same "$(get 0 brightness) $(get 1 brightness) $(get 3 brightness) $(get 5 brightness)" \
		"64 0 100 192"
	logged 1 'ignoring default-brightness of .*/led@7: it is not one 32-bit cell'

	# It is no limit.
	light 0 255
	shows "on *"
	remove_overlay

	describe "$(rgb "$ON default-brightness = <128>;")"
	shows "dim128 dim32 off *"
	remove_overlay

	describe "$(leds 0 0 "$ON $level linux,default-trigger = \"heartbeat\";")
		$(leds 1 1 "$ON $level linux,default-trigger = \"default-on\";")"
	put 1 trigger heartbeat
	sleep 2
	watch_chip
	sleep 2
	like "$(history_of 0), $(history_of 1)" "*dim64 off dim64*, *on off on*"
}
test_default_brightness() { on_both_families default_brightness; }
