# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2154,SC2034
# Every part, through sysfs and the gpiod tools. Expected values are the datasheets'.

# words COUNT PIN WORD: a chip's pins, all off but one.
words() {
	local pin=0 text=

	while [ $pin -lt "$1" ]; do
		[ $pin = "$2" ] && text="$text $3" || text="$text off"
		pin=$((pin + 1))
	done
	echo "${text# }"
}

# works PART PINS: each pin alone as an LED, and then as a line.
works() {
	local last=$(($2 - 1)) pin

	plug "$1"
	describe "$(leds 0 $last)"
	for pin in $(seq 0 $last); do
		light "$pin" 255
		shows "$(words "$2" "$pin" on)"
		light "$pin" 0
	done
	light 0 64
	blink $last 250 750
	shows "dim64 *250/750"
	falls_silent
	remove_overlay

	describe 'gpio-controller; #gpio-cells = <2>;'
	like "$(gpiodetect "$(gpiochip)")" "*($2 lines)"
	for pin in 0 $last; do
		gpioset -t0 -c "$(gpiochip)" "$pin=0"
		shows "$(words "$2" "$pin" on)"
		same "$(gpioget --numeric -c "$(gpiochip)" "$pin")" 1
		echo $((1 << pin)) >"$CHIP/pulled_low"
		same "$(gpioget --numeric -c "$(gpiochip)" "$pin" $((last - pin)))" "0 1"
		echo 0 >"$CHIP/pulled_low"
	done
	logged 0 leds-pca95xx
}

test_pca9550() { works pca9550 2; }
test_pca9551() { works pca9551 8; }
test_pca9552() { works pca9552 16; }
test_pca9553() { works pca9553 4; }
test_ibm_pca9552() { works ibm-pca9552 16; }
test_pca9530() { works pca9530 2; }
test_pca9531() { works pca9531 8; }
test_pca9532() { works pca9532 16; }
test_pca9533() { works pca9533 4; }

test_i2c_ids() {
	local entry adapter

	adapter=/sys/bus/i2c/devices/i2c-$(cat "$SIM/number")
	for entry in pca9550:2 pca9551:8 pca9552:16 pca9553:4 ibm-pca9552:16 \
		pca9530:2 pca9531:8 pca9532:16 pca9533:4; do
		plug "${entry%:*}"
		echo "$PART 0x$ADDRESS" >"$adapter/new_device"
		gpioset -t0 -c "$(gpiochip)" 1=0
		shows "$(words "${entry#*:}" 1 on)"
		echo "0x$ADDRESS" >"$adapter/delete_device"
		clean_up
	done
}

pca9552_example() {
	local pin

	for pin in 0 1 2 3; do light $pin 255; done
	for pin in 4 5; do blink $pin 500 500; done
	for pin in 6 7; do blink $pin 62 188; done
}

# 62/188 is one step of PWM from 25 %: C1 for C0.
test_four_examples_on_one_bus() {
	plug pca9550 60
	describe "$(leds 0 1)"
	blink 0 500 500
	blink 1 62 188

	plug pca9551 61
	describe "$(leds 0 7)"
	pca9552_example

	plug pca9552 63
	describe "$(leds 0 15)"
	pca9552_example

	plug pca9533 62
	describe "$(leds 0 3)"
	light 0 255
	blink 2 500 500
	# The example has the blink on generator 0, so the worker must see it first.
	sleep 0.01
	light 3 64

	sleep 7
	same "$(cat "$SIM/chips/60/regs")" "2b 80 0a c1 fe"
	same "$(cat "$SIM/chips/63/regs")" "2b 80 0a c1 00 fa 55 55"
	same "$(cat "$SIM/chips/62/regs")" "97 80 00 40 e1"
	# At 38 Hz, nine ticks are 237 ms, and no period is nearer to 250.
	same "$(cat "$SIM/chips/61/pins")" "on on on on 500/500 500/500 59/178 59/178"

	# The first idle check is a minute after the last read-back.
	cat "$SIM"/chips/*/bytes >/tmp/before
	sleep 55
	same "$(cat "$SIM"/chips/*/bytes)" "$(cat /tmp/before)"
}

qemu_registers() {
	local reg

	sleep 0.05
	for reg; do i2cget -f -y 1 0x60 "$reg"; done | xargs
}

test_qemus_own_model() {
	PART=pca9552 ADDRESS=60 DEVICE=1-0060
	SIM=i2c1 describe "$(leds 0 13)"
	pca9552_example
	same "$(qemu_registers 2 3 4 5 6 7 8 9)" "0x2b 0x80 0x0a 0xc1 0x00 0xfa 0x55 0x55"

	gpioset -t0 -c "$(gpiochip)" 14=0 15=1
	same "$(qemu_registers 9)" 0x45
	same "$(gpioget --as-is --numeric -c "$(gpiochip)" 14 15)" "0 1"
	refused gpioset -t0 -c "$(gpiochip)" 13=0
}
