# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2154,SC2153
# Chips without a device tree node: from new_device, or from a board module.

LED_PINS=/sys/module/leds_pca95xx/parameters/led_pins

new_device() {
	echo "$PART 0x$ADDRESS" >"/sys/bus/i2c/devices/i2c-$BUS/new_device"
}

delete_device() {
	echo "0x$ADDRESS" >"/sys/bus/i2c/devices/i2c-$BUS/delete_device"
}

names() {
	cd "/sys/bus/i2c/devices/$DEVICE/leds" 2>/dev/null && echo *
}

# The simulated switch is at 0x70. A chip that counts transfers stands in for the other seven.
a_bus_switch_is_left_alone() {
	local address

	echo "plug $PART 61 4" >"$SIM/control"
	i2cset -y "$BUS" 0x70 4 c
	ADDRESS=70 new_device
	refused test -e "$DRIVER/$BUS-0070"
	i2cget -y "$BUS" 0x61 0
	i2cset -y "$BUS" 0x70 0 c
	ADDRESS=70 delete_device

	for address in 71 72 73 74 75 76 77; do
		plug "$PART" $address
		new_device
		refused test -e "$DRIVER/$DEVICE"
		same "$(count transfers)" 0
		delete_device
	done
	logged 8 'bus switch'

	# A node vouches for the chip, and other odd addresses only draw a warning.
	describe "$(leds 0 0 'default-state = "on";')"
	shows "on *"
	plug "$PART" 6f
	new_device
	set_lines 0=0
	shows "on *"
	delete_device
	logged 2 'unusual address'
}
test_a_bus_switch_is_left_alone() { on_parts a_bus_switch_is_left_alone pca9551 pca9531; }

# kunit/nas-board.c has the platform data. Firmware has left pins 1 and 3 on, and 4 at 1 Hz.
test_platform_data() {
	plug pca9532
	chip regs 97 80 00 80 44 02
	watch_chip
	modprobe pca95xx-nas-board bus="$BUS"
	trap 'rmmod pca95xx-nas-board' EXIT
	same "$(names)" "nas:dim nas:disk nas:fault nas:kept nas:kept-blink nas:power nas:slow"
	shows "on off 500/500 on 500/500 * off off off off off off off off off"
	undisturbed 3 4
	same "$(cat "$LEDS/nas:power/brightness" "$LEDS/nas:kept/brightness" | xargs)" "255 255"
	like "$(first_line "$LEDS/nas:disk/trigger")" "*\[timer\]*"

	# The states PWM0 and PWM1 show what the board's psc and pwm give.
	echo 0 >"$LEDS/nas:disk/brightness"
	echo 0 >"$LEDS/nas:kept-blink/brightness"
	sleep 2.1
	shows "on off off on off dim64 250/750 *"

	echo 255 >"$LEDS/nas:fault/brightness"
	set_lines 8=0
	refused set_lines 0=0
	shows "on on off on off dim64 250/750 off on off *"
	logged 1 beeper
	logged 1 "leds-pca95xx $DEVICE"
}

test_platform_data_numbers_the_lines() {
	local base

	plug pca9532
	trap 'rmmod pca95xx-nas-board' EXIT
	modprobe pca95xx-nas-board bus="$BUS" gpio_base=200
	same "$(cat "/sys/bus/i2c/devices/$DEVICE"/gpio/gpiochip*/base)" 200
	rmmod pca95xx-nas-board

	# These numbers are the bus's own lines'.
	base=$(cat /sys/devices/platform/sim0/gpio/gpiochip*/base)
	modprobe pca95xx-nas-board bus="$BUS" gpio_base="$base"
	logged 1 "$DEVICE: no lines"
	same "$(gpiochip)" "gpiochip*"
	echo 255 >"$LEDS/nas:fault/brightness"
	shows "on on *"
}

no_leds_by_default() {
	same "$(cat $LED_PINS)" ""
	new_device
	same "$(names)" ""
	set_lines 0=0
	shows "on off *"
	delete_device
}
test_no_leds_by_default() { on_both_families no_leds_by_default; }

led_pins() {
	local name=$PART-$BUS-60-pin

	reload_driver led_pins=0-13
	new_device
	same "$(names | wc -w)" 14
	echo 255 >"$LEDS/${name}0/brightness"
	echo 64 >"$LEDS/${name}1/brightness"
	echo timer >"$LEDS/${name}13/trigger"
	set_lines 14=0 15=1
	refused set_lines 13=0
	shows "on dim64 off * off 500/500 on off"

	# A new list is for the chips that bind afterwards.
	echo 1,3-4 >$LED_PINS
	same "$(cat $LED_PINS), $(names | wc -w)" "1,3-4, 14"
	unbind
	shows "off off off * off off on off"
	bind
	same "$(names)" "${name}1 ${name}3 ${name}4"
	set_lines 0=0

	echo >$LED_PINS
	unbind
	bind
	same "$(names)" ""
	delete_device
	logged 0 "leds-pca95xx $DEVICE"
}
test_led_pins() { on_both_families led_pins; }

a_small_chip_takes_the_pins_that_it_has() {
	reload_driver led_pins=1-13
	new_device
	same "$(names)" "$PART-$BUS-60-pin1"
	set_lines 0=0
	shows "on off"
	delete_device
}
test_a_small_chip_takes_the_pins_that_it_has() {
	on_parts a_small_chip_takes_the_pins_that_it_has pca9550 pca9530
}

a_node_comes_before_led_pins() {
	reload_driver led_pins=0-15
	describe "$CONTROLLER"
	same "$(names)" ""
	set_lines 0=0
	shows "on off *"
}
test_a_node_comes_before_led_pins() { on_both_families a_node_comes_before_led_pins; }

test_platform_data_comes_before_led_pins() {
	reload_driver led_pins=0-15
	plug pca9532
	modprobe pca95xx-nas-board bus="$BUS"
	like "$(names)" "nas:* nas:slow"
	rmmod pca95xx-nas-board
}

test_bad_lists() {
	local list

	reload_driver led_pins=2-5
	for list in 16 0-16 0,99 5-2 -1 1- 1-2-3 0x3 one 0,x 4294967296; do
		refused echo "$list" >$LED_PINS
		same "$list: $(cat $LED_PINS)" "$list: 2-5"
	done
	rmmod leds-pca95xx
	refused modprobe leds-pca95xx led_pins=0-16
	modprobe leds-pca95xx
}
