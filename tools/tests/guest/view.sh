# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2154
# The debugfs file.

view() {
	sed 's/  */ /g; s/ $//' "$DEBUG/leds-pca95xx/$DEVICE"
}

test_why_is_this_led_doing_that() {
	plug pca9551
	describe "$(leds 0 5)"
	light 0 255
	light 1 50
	light 2 200
	sleep 0.2
	light 3 60
	light 4 190
	blink 4 1000 1000
	gpioset -t0 -c "$(gpiochip)" 7=0
	echo 0x20 >"$CHIP/pulled_low"

	# Pin 4 is on the generator while it is lit.
	like "$(view)" "format 3 part pca9551 family blinker pins 8 hz 38 base_us 26316
bytes * errors 0 repairs 0 wrong_family 0
brightness 100 writes 0
blink_in_step 0 writes 0
registers ?? 00 38 00 ce *
gen0 psc 0 duty 200 pins 0x00[01]4
gen1 psc 0 duty 50 pins 0x000a
pin led asked gets by reads lit flags name
0 0x0001 255 0/0 255 0/0 selector low 255 -- pca955x:60-0
1 0x0002 50 0/0 50 0/0 gen1 [hl]* 50 -- pca955x:60-1
2 0x0004 200 0/0 200 0/0 gen0 [hl]* 200 -- pca955x:60-2
3 0x0008 60 0/0 50 0/0 gen1 [hl]* 60 -- pca955x:60-3
4 0x0010 190 1000/1000 200 1000/1000 emulation [hl]* 190 -- pca955x:60-4
5 0x0020 0 0/0 0 0/0 selector low 0 -- pca955x:60-5
6 0x0000 0 0/0 0 0/0 selector high 0 --
7 0x0000 255 0/0 255 0/0 selector low * --"
}

test_what_the_pins_really_read() {
	plug pca9532
	describe "$(leds 14 14) $(leds 15 15 'active-high; linux,default-trigger = "a b";')"
	light 14 255
	echo 0x4000 >"$CHIP/stuck_high"
	same "$(view | tail -n2)" '14 0x4000 255 0/0 255 0/0 selector high 255 -- 60-14
15 0x8000 0 0/0 0 0/0 selector low 0 H- 60-15 a\040b'

	chip unplug
	like "$(view)" "* not answering*15 0x8000 0 0/0 0 0/0 selector [?] *"
}

test_counts() {
	local text

	plug pca9530
	describe "$(leds 0 1)"
	blink 0 250 750
	sleep 1
	chip blackout
	sleep 5
	text=$(view)
	like "$text" "*bytes $(count bytes) errors 0 repairs 1 *
gen0 psc 151 duty 64 pins 0x0001*
0 0x0001 255 250/750 255 250/750 gen0 *"

	chip nak 0 1 2
	light 1 255
	sleep 1
	like "$(view)" "* errors 2 repairs 1 *"
	echo 25 >"/sys/bus/i2c/devices/$DEVICE/brightness"
	like "$(view)" "*brightness 25 writes 1*1 0x0002 255 0/0 64 0/0 gen*"
	unbind
	same "$(ls "$DEBUG/leds-pca95xx")" ""
}
