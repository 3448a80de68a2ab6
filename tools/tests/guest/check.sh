# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2154,SC2016
# What pca95xx-check makes of a chip: bad wiring, doubtful sizes, and a bad bus.

# shellcheck source=tools/guest/check-harness.sh
. /check-harness.sh
without_lockdep

VAGUE='/^$/d; s/^[0-9]-//; /generator|period/s/[0-9]+/N/g; s/shorter/longer/'

test_sixteen_leds_at_100_khz() {
	local start

	echo 100 >"$SIM/khz"
	plug pca9552
	describe "$(leds 0 15)"
	watch_chip
	start=$(uptime_cs)
	check 0 --strict
	echo "it took $(($(uptime_cs) - start)) cs of the emulated clock"
	within $(($(uptime_cs) - start)) 800 3000
	passes_outright
	base_is 44 0
	says ok "pins 0-15: on and off read back"
	same "$(grep -c ' is on: pca955x:60-' /tmp/progress)" 16

	like "$REPORT" "leds-pca95xx $(sed -n 's/^PACKAGE_VERSION="\(.*\)"/\1/p' /dkms.conf) on *"

	# The manual's report, but for the machine, the bus and what is measured.
	same "$(echo "$REPORT" | sed 1d | sed -E "$VAGUE")" \
		"$(sed -n '/^   leds-pca95xx.* on Linux/,/^   Result/s/^   //p' /troubleshooting.rst |
			sed 1d | sed -E "$VAGUE")"

	# One at a time, in order, and long enough to see.
	same "$(history '$3 == "on" { on = $1; pin = $2; next }
		$2 == pin && $1 - on > 400000 && on { printf "%s ", pin } { on = 0 }')" \
		"0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 "
	shows "off off off off off off off off off off off off off off off off"
}

test_bad_wiring() {
	plug pca9551
	describe "$(leds 0 6)"
	echo 0x01 >"$CHIP/pulled_low"
	echo 0x18 >"$CHIP/joined"
	check 0
	says hint "pin 0: low whether on or off"
	says hint "pin 4: low whenever pin 3 is*"
	says ok "pins 1-6: on and off read back"
	says skipped "pin 7: not an LED"
	base_is 38 0

	echo 0 >"$CHIP/joined"
	echo 0x4a >"$CHIP/stuck_high"
	check 1
	says FAIL "pins 1,3,6: cannot sink"
	says ok "pins 2,4-5: on and off read back"
	says ok "family: a blinker"
	base_is 38 0
}

# As with blue LEDs at 3.3 V.
test_every_dark_pin_reads_low() {
	plug pca9530
	echo 3 >"$CHIP/pulled_low"
	describe "$(leds 0 1)"
	check 0
	says hint "pins 0-1: low whether on or off"
	says unknown "family: *"
	says unknown "generator 0: not timed: *"
	never_says "base period"
	like "$REPORT" "*Result: PASS, but for what is unknown"

	check 1 --strict
	like "$REPORT" "*FAIL    pins 0-1: low whether on or off*(60-0, 60-1)*Result: FAIL"
	says FAIL "family: *"
	remove_overlay

	declare_as pca9550 "$(leds 0 1)"
	check 1
	says FAIL "wrong family: probe found the reset values of a dimmer"

	put 1 trigger timer
	check 1
	says FAIL "wrong family: probe found the reset values of a dimmer"
}

test_a_blinker_with_the_generators_of_a_dimmer() {
	plug pca9550
	chip regs 00 80 00 80 f5
	echo 3 >"$CHIP/pulled_low"
	describe "$(leds 0 1)"
	check 0
	says unknown "family: *"
}

test_a_capped_led_on_the_wrong_family() {
	plug pca9530
	declare_as pca9550 "$(leds 0 0 'max-brightness = <200>; default-state = "on";'; leds 1 1)"
	watch_chip
	check 1
	says skipped "pca955x:60-0: on the wrong family, *"
	says FAIL "wrong family: on and off are swapped*"
	undisturbed 0
}

# single_bytes REAL DECLARED LAST-PIN: such an adapter cannot show where the pointer rolls over.
single_bytes() {
	clean_up
	echo protocol smbus-byte >"$SIM/control"
	plug "$1"
	declare_as "$2" "$(leds 0 0; leds "$3" "$3")"
	watch_chip
}

test_sizes_with_single_bytes() {
	local entry

	for entry in "pca9550 pca9551 7" "pca9551 pca9550 1" "pca9552 pca9551 7" "pca9553 pca9550 1"; do
		# shellcheck disable=SC2086
		single_bytes $entry
		check 1
		never_says "ok      size"
	done

	# Only the LED on pin 0 could tell, and it would sink the line on pin 4.
	single_bytes pca9551 pca9552 15
	check 0
	says unknown "size: *8 16"
	says unknown "pin 0: not switched: *"
	same "$(count changes)" 0

	single_bytes pca9550 pca9550 1
	check 0
	says unknown "size: *2 8"
	base_is 44 0
}

test_a_size_that_is_in_doubt() {
	echo protocol smbus-byte >"$SIM/control"
	plug pca9551
	declare_as pca9552 "$LINES $(leds 0 1)"
	watch_chip
	check 0
	says unknown "pins 0-1: not switched: *"
	says unknown "size: *8 16"
	same "$(count changes)" 0
	clean_up

	echo protocol smbus-byte >"$SIM/control"
	plug pca9552
	declare_as pca9551 "$(leds 0 1; leds 4 4)"
	watch_chip
	check 1 --skip pca955x:60-0
	says unknown "pin 4: not switched: *"
	says FAIL "pin 1: wrong size, or cannot sink"
	same "$(count changes)" 0
	clean_up

	# The LED that is safe to switch settles the size, and then the other is safe too.
	plug ibm-pca9552
	describe "$LINES $(leds 0 0; leds 9 9)"
	light 0 255
	check 0
	passes_outright
	says ok "pins 0,9: on and off read back"
	shows "on off off off off off off off off off *"
}

test_a_chip_with_no_leds() {
	plug pca9552
	echo "pca9552 0x60" >"/sys/bus/i2c/devices/i2c-$BUS/new_device"
	trap 'echo 0x60 >"/sys/bus/i2c/devices/i2c-$BUS/delete_device"' EXIT
	watch_chip
	check 0
	says ok "size: 16 pins"
	says skipped "pins 0-15: not an LED"
	says unknown "family: *"
	same "$(count transfers) $(count changes)" "$(count reads) 0"
}

test_duty() {
	plug pca9530
	describe "$(leds 0 0)"
	chip lag -20
	check 1
	says FAIL "generator ?: wrong duty: lit 1[5-9] % of * for 25 % *"

	chip lag 25
	check 0
	says unknown "generator ?: lit 3[3-7] % *slow to rise"
	base_is 152 0

	chip lag 128
	check 1
	says FAIL "generator ?: wrong duty: lit 7[3-7] % *"
}

test_a_busy_machine() {
	local seed

	echo 100 >"$SIM/khz"
	plug pca9550
	chip fast -70
	describe "$(leds 0 1)"
	echo 400 >"$SIM/stall_ms"
	for seed in 1 2 3; do
		echo seed $seed >"$SIM/control"
		echo 150 >"$SIM/stall_odds"
		check 0
		base_is 44 -70

		echo $((seed * seed * 3)) >"$SIM/stall_odds"
		check 0
		case $REPORT in
		*"base period"*) base_is 44 -70 ;;
		*) says unknown "generator ?: not timed: *too busy" ;;
		esac
	done
}

test_no_generator_is_free() {
	plug pca9533
	chip regs 00 20 00 40 e0
	describe "$LINES $(leds 0 1)"
	watch_chip
	check 0
	says unknown "generator 0: not timed: none was free"
	says unknown "generator 1: not timed: none was free"
	never_says "base period"
	undisturbed 2 3

	gpioset -t0 -c "$(gpiochip)" 2=0
	watch_chip
	check 0
	says ok "generator 0: *"
	says unknown "generator 1: not timed: none was free"
	base_is 152 0
	undisturbed 2 3
}

test_max_brightness() {
	plug pca9533
	describe "$(leds 0 0 'max-brightness = <1>;'; leds 1 2 'max-brightness = <60>;')"
	echo 0x5 >"$CHIP/stuck_high"
	watch_chip
	check 1
	says ok "pin 1: on and off read back"
	says FAIL "pin 2: cannot sink"
	says unknown "pin 0: max-brightness is too low*"
	says unknown "generator 0: not timed: *max-brightness*"
	same "$(history_of 0), $(history_of 1), $(history_of 2)" "dim1 off, dim60 off, dim60 off"
	remove_overlay

	echo 0 >"$CHIP/stuck_high"
	declare_as pca9553 "$(leds 0 0 'max-brightness = <60>;')"
	check 1
	says FAIL "wrong family: on and off are swapped*"
}

test_active_high() {
	plug pca9551
	describe "$(leds 0 3 'active-high;'; leds 4 6 'active-high; max-brightness = <60>;')"
	echo 0x24 >"$CHIP/stuck_high"
	echo 0x48 >"$CHIP/pulled_low"
	watch_chip
	check 1
	says ok "pins 0-1,4: on and off read back"
	says FAIL "pins 2,5: cannot sink"
	says hint "pins 3,6: low whether on or off"
	says ok "generator ?: lit 2[3-7] % *"
	says ok "generator ?: lit 7[3-7] % *"
	base_is 38 0
	same "$(history_of 4)" "dim196 on"
	shows "on on on on on on on off"
	clean_up

	for cap in 255 60; do
		plug pca9530
		# Not as after reset, so that only the pin can tell.
		chip regs 00 40 00 40 f0
		declare_as pca9550 "$(leds 0 0 "active-high; max-brightness = <$cap>;")"
		check 1
		says FAIL "wrong family: on and off are swapped*"
		clean_up
	done
}

test_faults_during_the_check() {
	plug pca9530
	describe "$(leds 0 1)"
	light 1 30
	(sleep 1; chip nak 0 1 1) &
	CHECK_STDERR='*' check 1
	says FAIL "a transfer failed*"
	shows "off dim30"

	(sleep 2; chip blackout) &
	check 1
	says FAIL "the chip does not keep its registers*"
	never_says "does not blink"
	shows "off dim30"

	chip unplug
	check 1
	says FAIL "the chip does not answer*"

	# What went wrong before it began is no failure.
	sleep 9
	chip replug
	check 0
	passes_outright
	says info "since probe: * bus errors, 2 repairs"
}
