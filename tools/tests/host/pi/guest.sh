# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2034
# The overlays in a running kernel, for ../test_overlay.py.

# dtoverlay LINE: load it for the simulated bus. The host prepares each line in this file.
dtoverlay() {
	overlay_blob "/overlays/$1"
}

# name_of PIN: what the manual calls a pin of the chosen chip that has no label.
name_of() {
	echo "${PART%-2003}-${DEVICE%-*}-${DEVICE#*-00}-pin$1"
}

led() {
	LED=$LEDS/$(name_of "$1")
}

led_count() {
	set -- "/sys/bus/i2c/devices/$DEVICE"/leds/*
	[ -e "$1" ] || shift
	echo $#
}

old_gpiod() {
	local tool="$1"

	shift
	LD_LIBRARY_PATH=$(echo /opt/gpiod1/lib/*) "/opt/gpiod1/bin/$tool" "$@"
}

# Two of QEMU's chips are in the tree from boot, at one address. Register 6 is LS0.
test_from_boot() {
	same "$(find "$LEDS"/ -name 'pca9552-1-60-pin*' | wc -l)" 15
	same "$(find "$LEDS"/ -name 'pca9552-0-60-pin*' | wc -l)" 14

	echo 255 >"$LEDS"/pca9552-1-60-pin0/brightness
	gpioset -t0 pca9552-0-60-pin1=0
	sleep 0.1
	same "$(i2cget -f -y 1 0x60 6) $(i2cget -f -y 0 0x60 6)" "0x54 0x51"

	same "$(sort /sys/class/input/input*/name | xargs)" "pca9552@60:keys pca9552@60:keys-i2c0"
	refused rmmod leds-pca95xx
	echo pca9552@60:keys >/sys/bus/platform/drivers/gpio-keys/unbind
	echo pca9552@60:keys-i2c0 >/sys/bus/platform/drivers/gpio-keys/unbind
}

# every_pin_is_an_led PINS
every_pin_is_an_led() {
	local pin=0 stem

	stem=$LEDS/$(name_of "")
	same "$(led_count)" "$1"
	while [ $pin -lt "$1" ]; do
		echo $((pin % 3 ? 0 : 255)) >"$stem$pin/brightness"
		pin=$((pin + 1))
	done
	shows "$(echo on off off on off off on off off on off off on off off on | cut -d' ' -f"-$1")"
	logged 0 'skipping|unusual'
	remove_overlay
	echo clear >"$SIM/control"
}

test_every_part() {
	plug pca9530; dtoverlay pca9530; every_pin_is_an_led 2
	plug pca9531; dtoverlay pca9531; every_pin_is_an_led 8
	plug pca9532; dtoverlay pca9532; every_pin_is_an_led 16
	plug pca9533; dtoverlay pca9533; every_pin_is_an_led 4
	plug pca9550; dtoverlay pca9550; every_pin_is_an_led 2
	plug pca9551; dtoverlay pca9551; every_pin_is_an_led 8
	plug pca9552; dtoverlay pca9552; every_pin_is_an_led 16
	plug pca9553; dtoverlay pca9553; every_pin_is_an_led 4
}

test_labels_and_triggers() {
	plug pca9553 62
	dtoverlay pca9553,label0=fault,trigger1=default-on,trigger2=timer,label2=beat
	echo 64 >"$LEDS"/pca955x:fault/brightness
	like "$(cat "$LEDS"/pca955x:beat/trigger)" '*\[timer\]*'
	shows "dim64 on 500/500 off"

	plug pca9533 63
	dtoverlay pca9533,addr=0x63,label3=green:power,trigger0=default-on
	echo 64 >"$LEDS"/green:power/brightness
	shows "on off off dim64"
}

test_lines_by_name() {
	plug pca9533
	dtoverlay pca9533,gpio1,gpio2,label2=button,gpio3
	same "$(led_count)" 1
	refused gpioget -c "$(gpiochip)" 0

	echo 4 >"$CHIP/pulled_low"
	same "$(gpioget --numeric "$(name_of 1)" button)" "1 0"
	gpioset -t0 "$(name_of 3)=0"
	shows "off off off on"

	same "$(old_gpiod gpiofind button)" "$(gpiochip) 2"
	same "$(old_gpiod gpiofind "$(name_of 1)")" "$(gpiochip) 1"
	# shellcheck disable=SC2046
	same "$(old_gpiod gpioget $(old_gpiod gpiofind button))" 0
	# shellcheck disable=SC2046
	old_gpiod gpioset $(old_gpiod gpiofind "$(name_of 1)")=0
	shows "off on off on"
}

test_twice() {
	plug pca9551 60
	dtoverlay pca9551,gpio7,rgb0,reset_gpio=17
	plug pca9551 67
	dtoverlay pca9551,gpio7,rgb0,reset_gpio=17,addr=0x67
	logged 0 'skipping|collision'

	light 0 255
	gpioset --strict -t0 "$(name_of 7)=0"
	shows "on on on off off off off on"
	select_chip 60
	light 4 255
	same "$(gpioget --strict --numeric "$(name_of 7)")" 1
	shows "off off off off on off off off"
}

test_rgb() {
	plug pca9532
	dtoverlay pca9532,rgb1,rgb13,label13=rgb:status,trigger13=default-on
	same "$(led_count)" 12
	same "$(get 1 multi_index)" "red green blue"
	same "$(cat "$LEDS"/rgb:status/multi_intensity)" "255 255 255"

	put 1 multi_intensity "255 64 0"
	light 1 255
	shows "off on dim64 off * off on on on"
}

test_start_and_limit() {
	plug pca9531
	dtoverlay pca9531,on0,on1,max1=64,max2=32,trigger2=default-on,rgb4,on5,max6=32
	shows "on dim64 dim32 off dim32 dim32 dim32 off"
	same "$(get 1 max_brightness) $(get 4 max_brightness)" "64 32"
}

test_start_levels_and_times() {
	plug pca9531
	dtoverlay pca9531,level0=64,level1=0,trigger2=timer,delay_on2=250,delay_off2=750,rgb4,level5=64,level6=0,on4
	shows "dim64 off 250/750 off on dim64 off off"
	logged 0 'skipping|ignoring'
}

test_whole_panel() {
	plug pca9553
	dtoverlay pca9553,in_step,exact_labels,label0=fault,on0,nodim0,on1
	same "$(cat "$LEDS"/fault/device/blink_in_step)" 1
	echo 0 >"$LEDS"/fault/device/brightness
	shows "on off off off"
}

# The simulator's words are those of an LED that the pin sinks.
test_inverted() {
	plug pca9531
	dtoverlay pca9531,invert0,invert1,on1,invert2,max2=64,on2,rgb4,invert5
	shows "on off dim192 off off on off off"
	light 0 255
	light 4 255
	shows "off off dim192 off on off on off"
	light 1 0
	remove_overlay
	shows "on on on off off on off off"
}

test_keep_and_retain() {
	plug pca9531
	chip regs 00 80 00 40 55 55
	watch_chip
	dtoverlay pca9531,keep,retain,keep0=off,retain1=off,rgb2,rgb5,retain6=off
	shows "off on on on on on on on"
	same "$(get 1 brightness) $(get 2 brightness)" "255 255"
	remove_overlay
	shows "off off on on on off off off"
	undisturbed 2 3 4
}

# keys_of NAME PINS: pull those pins low, and print the code and value of each key event.
keys_of() {
	local event

	event=$(echo /sys/bus/platform/devices/"$1"*/input/input*/event*)
	exec 8<"/dev/input/${event##*/}"
	echo "$2" >"$CHIP/pulled_low"
	sleep 0.1
	timeout 1 dd bs=256 count=1 status=none <&8 >/tmp/events || :
	exec 8<&-
	od -An -v -td2 -w"$EVENT_SIZE" /tmp/events | awk '$(NF-3) == 1 { print $(NF-2), $(NF-1) }' |
		xargs
}

EVENT_SIZE=16
[ "$(uname -m)" != aarch64 ] || EVENT_SIZE=24

test_buttons_of_two_chips() {
	plug pca9533 62
	echo 8 >"$CHIP/pulled_low"
	dtoverlay pca9533,key0=28,key3=148,invert3,label0=enter
	same "$(led_count)" 2
	logged 0 leds-pca95xx
	plug pca9533 63
	dtoverlay pca9533,addr=0x63,rgb0,key2=2,key3=3

	same "$(keys_of pca9533@63:keys 8)" "3 1"
	same "$(keys_of pca9533@62:keys 0)" ""
	select_chip 62
	same "$(keys_of pca9533@62:keys 9)" "28 1"
	same "$(keys_of pca9533@62:keys 8)" "28 0"
	same "$(keys_of pca9533@62:keys 0)" "148 1"
	like "$(gpioinfo -c "$(gpiochip)" 0)" '*consumer=*enter*'

	remove_overlay
	remove_overlay
	same "$(grep -c pca9533 /proc/bus/input/devices)" 0
}

test_pin_wanted_twice() {
	plug pca9533
	dtoverlay pca9533,rgb0,rgb1
	logged 1 'skipping .*: pin [12] is already taken'
	same "$(led_count)" 1
}

# The older PCA9550 counts at 38 Hz where today's counts at 44.
test_base_period() {
	plug pca9550-2003
	dtoverlay pca9550,trigger0=timer
	shows "579/579 off"
	remove_overlay

	dtoverlay pca9550,trigger0=timer,base_period_us=26316
	shows "500/500 off"
	remove_overlay

	dtoverlay pca9550,trigger0=timer,base_period_us=26
	logged 1 'ignoring nxp,base-period-us: .* from 11363 to 45454'
	shows "579/579 off"
}

test_reset() {
	plug pca9550
	dtoverlay pca9550,reset_gpio=27
	like "$(grep GPIO27 "$DEBUG/gpio")" '*|reset *) out hi*ACTIVE LOW*'
	remove_overlay
	same "$(gpioinfo GPIO27 | grep -c consumer)" 0
}

test_no_chip() {
	plug pca9550 61
	dtoverlay pca9550
	select_chip 60
	[ -e "/sys/bus/i2c/devices/$DEVICE" ] || fail "the overlay made no device"
	same "$(led_count)" 0
	remove_overlay
}

# The kernel complains of any node that is still held when its overlay goes.
test_again_and_again() {
	local round

	plug pca9551
	for round in 1 2 3 4 5; do
		dtoverlay pca9551,rgb0,trigger0=timer,key3=2,trigger4=heartbeat,gpio7,reset_gpio=4
		blink 5 100 "$((100 * round))"
		light 6 64
		same "$(gpioget --numeric -c "$(gpiochip)" 7)" 1
		shows "* dim64 off"
		remove_overlay
		[ ! -e "/sys/bus/i2c/devices/$DEVICE" ] || fail "the device is still there"
		shows "off off off off off off off off"
	done
}

# It needs kmemleak=on, which slows everything, and so has a boot of its own.
test_no_leak() {
	test_again_and_again

	# An object is reported once it is 5 s old, and has not changed between two scans.
	sleep 6
	echo scan >"$DEBUG/kmemleak"
	echo scan >"$DEBUG/kmemleak"
	same "$(cat "$DEBUG/kmemleak")" ""
}
