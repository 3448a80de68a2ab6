# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash
#
# What a board's users see of a driver, for tools/tests/host/test_dropin.py to compare.
# The caller defines "show_pins DEVICE", which prints a line.

report_pins() {
	local chip view

	for chip in $CHIPS; do
		# Reading this waits for the worker. The in-tree drivers write at once.
		view=/sys/kernel/debug/leds-pca95xx/$chip
		[ ! -e "$view" ] || read -r view <"$view"

		printf '@@ %s %s ' "$1" "$chip"
		show_pins "$chip"
	done
}

# survey MODULES DRIVER...: load them, and print "@@ KIND FACT" lines.
survey() {
	local device driver led chip bit number

	CHIPS=
	# shellcheck disable=SC2086
	modprobe -a $1
	shift
	for driver; do
		for device in "/sys/bus/i2c/drivers/$driver"/*-00*; do
			[ -e "$device" ] || continue
			CHIPS="$CHIPS ${device##*/}"
			echo "@@ chip ${device##*/}"
			for chip in "$device"/gpiochip*; do
				[ ! -e "$chip" ] || echo "@@ owner ${device##*/} ${chip##*/}"
			done
		done
	done

	gpiodetect | sed 's/^/@@ gpiochip /'
	gpioinfo | awk '/^gpiochip/ { chip = $1; next }
		{ sub(/\t(input|output)/, ""); $1 = $1; print "@@ line", chip, $0 }'
	for chip in /sys/class/gpio/gpiochip*; do
		echo "@@ base ${chip##*/}"
	done
	report_pins start

	for led in /sys/class/leds/*; do
		read -r number <"$led/max_brightness"
		echo "@@ led ${led##*/} $number"
	done
	grep -o '\[.*\]' /sys/class/leds/*/trigger | sed 's/^/@@ trigger /'

	# Each LED spells its number in binary, and so does the pin that it drives.
	for bit in 0 1 2 3 4 5 6; do
		number=1
		for led in /sys/class/leds/*; do
			echo $((255 * (number >> bit & 1))) >"$led/brightness"
			number=$((number + 1))
		done
		report_pins "bit-$bit"
	done
}
