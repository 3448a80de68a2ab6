# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2154
# The debugfs file.

view() {
	tr -s ' ' <"$DEBUG/leds-pca95xx/$DEVICE"
}

test_why_is_this_led_doing_that() {
	local text users

	plug pca9551
	describe "$(leds 0 5)"
	light 0 255
	light 1 50
	light 2 200
	light 3 60
	light 4 190
	blink 4 1000 1000
	gpioset -t0 -c "$(gpiochip)" 7=0
	echo 0x20 >"$CHIP/pulled_low"

	# An edge of pin 4 may part the view from the pins. The next is a second away.
	for _ in 1 2; do
		watch_chip
		text=$(view | head -n12)
		users=$(count pins | grep -q 'dim200.*dim200' && echo 2,4 || echo 2)
		[ "$(count changes)" != 0 ] || break
	done
	like "$text" "pca9551, base period 26316 us
pin use wish gets by reads name
0 led on on selector low pca955x:60-0
1 led level 50 level 50 generator 1 [hl]* pca955x:60-1
2 led level 200 level 200 generator 0 [hl]* pca955x:60-2
3 led level 60 level 50 generator 1 [hl]* pca955x:60-3
4 led level 190, 1000/1000 ms level 200, 1000/1000 ms emulation [hl]* pca955x:60-4
5 led off off selector low pca955x:60-5
6 spare off off selector high -
7 spare on on selector low -
generator 0: level 200 (PSC 0x00, PWM 0x38), pins $users
generator 1: level 50 (PSC 0x00, PWM 0xce), pins 1,3"
}

test_what_the_pins_really_read() {
	plug pca9532
	describe "$(leds 14 15)"
	light 15 255
	light 14 255
	echo 0x4000 >"$CHIP/stuck_high"
	same "$(view | sed -n '17,18p')" "14 led on on selector high 60-14
15 led on on selector low 60-15"

	chip unplug
	same "$(view | sed -n 18p)" "15 led on on selector ? 60-15"
}

test_counts() {
	plug pca9530
	describe "$(leds 0 1)"
	blink 0 250 750
	sleep 1
	chip blackout
	sleep 5
	bytes=$(count bytes)
	like "$(view | sed -n '3p; 5,$p')" "0 led on, 250/750 ms on, 250/750 ms generator 0 [hl]* 60-0
generator 0: on, 250/750 ms (PSC 0x97, PWM 0x40), pins 0
generator 1: level 128 (PSC 0x00, PWM 0x80), no pins
bytes $bytes, errors 0, repairs 1"

	chip nak 0 1 2
	light 1 255
	sleep 1
	like "$(view | tail -n1)" "bytes *, errors 2, repairs 1"
	echo 25 >"/sys/bus/i2c/devices/$DEVICE/brightness"
	like "$(view)" "*1 led on level 64 generator *night mode at 25 %*"
	unbind
	same "$(ls "$DEBUG/leds-pca95xx")" ""
}
