# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2154
# The properties of leds/common.yaml that the LED core and the triggers read, or that nobody does.

# on_both_names FUNCTION: the driver registers an LED with an empty label in another way.
on_both_names() {
	local label

	for label in '"x"' '""'; do
		plug pca9530
		"$1" "reg = <0>; label = $label;"
		clean_up
	done
}

the_led() {
	echo "/sys/bus/i2c/devices/$DEVICE"/leds/*
}

timer_pattern() {
	describe "led@0 { $1 linux,default-trigger = \"timer\"; led-pattern = <250 750>; };"
	shows "250/750 off"
}

oneshot_pattern() {
	describe "led@0 { $1 linux,default-trigger = \"oneshot\"; led-pattern = <30 70>; };"
	same "$(cat "$(the_led)/delay_on" "$(the_led)/delay_off" | xargs)" "30 70"
}

pattern_pattern() {
	describe "led@0 {
		$1 linux,default-trigger = \"pattern\";
		led-pattern = <64 200>, <64 0>, <0 100>, <0 0>;
	};"
	watch_chip
	sleep 1
	like "$(history_of 0)" "*dim64 off dim64 off*"
}

test_led_pattern() {
	on_both_names timer_pattern
	on_both_names oneshot_pattern
	on_both_names pattern_pattern
}

# The usbport and gpio triggers look in the node of the LED's class device.
sources() {
	describe "led@0 { $1 trigger-sources = <&sim0_lines 0 0>; };"
	like "$(cat "$(the_led)/uevent")" "*OF_FULLNAME=/sim0/i2c/led-controller@60/led@0*"
}

test_trigger_sources() {
	on_both_names sources
}

test_function_enumerator() {
	plug pca9550
	describe 'led@0 { reg = <0>; color = <2>; function = "status"; function-enumerator = <2>; };'
	like "$(the_led)" "*/green:status-2"
}

test_no_effect() {
	plug pca9533
	describe "$(leds 0 1 'active-low; inactive-high-impedance; panic-indicator;')
		$(leds 2 3 'led-max-microamp = <1>; led-sources = <0>; default-intensity = <1>;
			flash-max-microamp = <1>; flash-max-timeout-us = <1>;')"
	light 1 255
	light 3 255
	shows "off on off on"
	logged 2 'ignoring panic-indicator of .*: a kernel in a panic cannot wait'
	remove_overlay

	describe "$(leds 0 0 'linux,default-trigger = "panic";')"
	logged 1 'ignoring linux,default-trigger of .*: a kernel in a panic cannot wait'
}

TIMER='linux,default-trigger = "timer";'

# delays ON OFF: either may be empty.
delays() {
	echo "$TIMER ${1:+nxp,default-delay-on-ms = <$1>;} ${2:+nxp,default-delay-off-ms = <$2>;}"
}

default_delays() {
	describe "$(leds 0 0 "$(delays 250 750)") $(leds 1 1 "$(delays 9000 '')")
		$(leds 2 2 "$(delays '' 9000)") $(leds 3 3 "$(delays 0 '')")
		$(leds 4 4 "$(delays '' 0)") $(leds 5 5 "$(delays 0 0)")
		$(leds 6 6 "$(delays 200 300) default-state = \"on\"; default-brightness = <64>;")"
	shows "250/750 * * off on *"
	same "$(history_of 0)" 250/750
	same "$(get 1 delay_on)/$(get 1 delay_off) $(get 2 delay_on)/$(get 2 delay_off)" \
		"9000/500 500/9000"
	same "$(get 5 delay_on)/$(get 5 delay_off) $(get 6 brightness)" "500/500 64"

	put 0 trigger none
	put 0 trigger timer
	same "$(get 0 delay_on)/$(get 0 delay_off)" 250/750
	logged 0 leds-pca95xx
}
test_default_delays() { on_both_families default_delays; }

# Firmware has left pin 0 at 1 Hz, and that prevails.
test_default_delays_with_keep_and_a_late_trigger() {
	rmmod ledtrig-timer
	trap 'modprobe ledtrig-timer' EXIT
	plug pca9553
	chip regs 2b 80 ff 80 56
	watch_chip
	describe "$(leds 0 1 "$(delays 250 750) default-state = \"keep\";")"
	shows "500/500 off off off"
	modprobe ledtrig-timer
	shows "500/500 250/750 off off"
	undisturbed 0
}
