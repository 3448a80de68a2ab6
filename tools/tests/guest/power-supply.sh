# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2154
# One trigger on many LEDs. On 6.1 it asks for its blink in atomic context.

battery() {
	echo "$1" >/sys/module/test_power/parameters/battery_status
	sleep 0.1
}

charging_blink_full_solid() {
	local pin

	modprobe test_power
	describe "$(leds 0 15)"
	battery discharging
	for pin in $(seq 0 15); do
		put "$pin" trigger test_battery-charging-blink-full-solid
	done

	watch_chip
	battery charging
	same "$(count pins | tr ' ' '\n' | uniq)" 500/500
	same "$(count changes)" 16
	falls_silent

	battery full
	same "$(count pins | tr ' ' '\n' | uniq)" on
	battery discharging
	same "$(count pins | tr ' ' '\n' | uniq)" off
}
test_charging_blink_full_solid() { on_both_families charging_blink_full_solid; }

online() {
	modprobe test_power
	describe "$(leds 0 1 'linux,default-trigger = "test_ac-online";')"
	echo off >/sys/module/test_power/parameters/ac_online
	sleep 0.1
	shows "off off *"
	echo on >/sys/module/test_power/parameters/ac_online
	sleep 0.1
	shows "on on off *"
}
test_online() { on_both_families online; }
