# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2154,SC2016
# pca95xx-check, as an owner meets it: bad wiring, LEDs in use, and no chip at all.

# shellcheck source=tools/guest/check-harness.sh
. /check-harness.sh
without_lockdep

VAGUE='/^$/d; s/^[0-9]-//; /generator|period/s/[0-9]+/N/g; s/shorter/longer/'

uptime_cs() {
	tr -d . </proc/uptime | cut -d' ' -f1
}

test_sixteen_leds_at_100_khz() {
	local start

	echo 100 >"$SIM/khz"
	plug pca9552
	describe "$(leds 0 15)"
	watch_chip
	start=$(uptime_cs)
	check 0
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

test_an_rgb_led_that_borrows() {
	local before

	plug pca9531
	describe "$(leds 0 1; rgb 2)"
	light 0 200
	light 1 10
	echo 255 128 64 >"$LEDS/rgb/multi_intensity"
	echo 255 >"$LEDS/rgb/brightness"
	sleep 3
	shows "dim200 dim10 on *"
	before=$(cat "$CHIP/pins")
	check 0
	sleep 3
	shows "$before"
}

test_a_skipped_led_that_borrows() {
	plug pca9533
	describe "$(leds 0 3)"
	light 0 200
	light 1 100
	light 2 10
	sleep 3
	watch_chip
	check 0 --skip 62-2
	says skipped "62-0: a skipped LED would take *"
	says skipped "62-1: a skipped LED would take *"
	says ok "pin 3: on and off read back"
	undisturbed 0 1 2
	shows "dim200 dim100 dim100 off"
}

# after TEXT: wait for that in the progress.
after() {
	until grep -qs "$1" /tmp/progress; do sleep 0.1; done
}

test_requests_during_the_check() {
	plug pca9531
	describe "$(leds 0 3; rgb 4)"
	echo 0 0 255 >"$LEDS/rgb/multi_intensity"
	light 2 255
	rm -f /tmp/progress
	{
		# Before its turn, after it, and while it blinks.
		after "pin 0 of"
		light 3 255
		after "pin 5 of"
		blink 1 500 500
		echo 100 >"$LEDS/rgb/brightness"
		after timing
		light 0 100
	} &
	check 0
	for name in 60-0 60-1 60-3 rgb; do says skipped "$name: another program set it *"; done
	never_says 60-2
	same "$(get 1 delay_on)" 500
	sleep 3
	shows "dim100 [45]??/[45]?? on on off off dim100 off"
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

test_leds_are_put_back_after_a_signal() {
	local entry status

	in_use
	# In the foreground, where the shell does not ignore SIGINT; the second is during a blink.
	for entry in INT:1:130 TERM:8:143 HUP:0.1:129; do
		status=0
		(sleep "$(echo "$entry" | cut -d: -f2)"; kill "-${entry%%:*}" "-$(cat /tmp/pid)") &
		setsid sh -c 'echo $$ >/tmp/pid; exec /pca95xx-check' || status=$?
		same $status "${entry##*:}"
		is_as_before
	done

	/pca95xx-check 2>&1 | head -n 2
	is_as_before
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

test_legacy_names() {
	rmmod leds-pca95xx
	modprobe leds-pca95xx legacy_names=1
	trap 'clean_up; rmmod leds-pca95xx' EXIT
	plug pca9550
	describe "$(leds 0 1)"
	like "$(readlink "/sys/bus/i2c/devices/$DEVICE/driver")" "*/leds-pca955x"
	check 0
	passes_outright
}

test_an_led_that_a_backlight_has() {
	plug pca9530
	describe "$(leds 0 0) lamp: led@1 { reg = <1>; label = \"lamp\"; }; }; };
		&{/} { backlight { compatible = \"led-backlight\"; leds = <&lamp>;"
	sleep 0.1
	watch_chip
	check 0
	says skipped "lamp: another driver has it"
	says unknown "generator ?: not timed: that needs a second LED*"
	undisturbed 1
	echo backlight >/sys/bus/platform/drivers/led-backlight/unbind
}

test_another_program_uses_an_led() {
	plug pca9530
	describe "$(leds 0 1)"
	while sleep 0.1; do light 1 0; done &
	trap 'kill $!' EXIT
	check 0
	says unknown "pin 1: *another program*"
	says ok "pin 0: on and off read back"
}

test_any_name() {
	local pin=0 label nodes=

	for label in ' two  words ' '*' '-n' '$(reboot);`x`' 'a/b\\0101%s' 'l\n\"q'"'" 'grün' 'a=b'; do
		nodes="$nodes led@$pin { reg = <$pin>; label = \"$label\"; default-state = \"on\"; };"
		pin=$((pin + 1))
	done
	plug pca9531
	describe "$nodes"
	CHECK_STDERR='*' check 0 --skip ' two  words '
	passes_outright
	says skipped " two  words : as asked"
	says ok "pins 1-7: on and off read back"
	grep -qF 'is on: a!b\0101%s' /tmp/progress
	shows "on on on on on on on on"
}

test_several_chips() {
	plug pca9550 61
	describe "$(leds 0 0)"
	plug pca9530 60
	declare_as pca9550 "$(leds 0 0)"
	check 1
	like "$REPORT" "*$BUS-0060, declared*wrong family*$BUS-0061, declared*family: a blinker*"

	sleep 6
	watch_chip
	check 0 "$BUS-0061"
	never_says 0060
	same "$(count bytes)" 0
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

test_without_debugfs_or_the_timer_trigger() {
	plug pca9530
	describe "$(leds 0 1)"
	rmmod ledtrig-timer
	umount "$DEBUG"
	trap 'mount -t debugfs debugfs "$DEBUG"' EXIT
	check 0
	passes_outright
	refused timeout 1 /pca95xx-check
	refused grep debugfs /proc/mounts
	same "$(ls /run)" ""
}

test_a_kernel_that_refuses_debugfs() {
	plug pca9530
	describe "$(leds 0 1)"
	umount "$DEBUG"
	trap 'mount -t debugfs debugfs "$DEBUG"' EXIT
	mkdir /tmp/refusing
	printf '#!/bin/sh\nexit 1\n' >/tmp/refusing/mount
	chmod +x /tmp/refusing/mount
	CHECK_PATH=/tmp/refusing:/busybox CHECK_SHELL=/opt/debian/bin/dash \
		CHECK_STDERR="*cannot check $DEVICE: * no access to debugfs" check 2
}

# Raspberry Pi OS has these two.
test_dash_and_mawk() {
	mkdir /tmp/mawk
	ln -s /opt/debian/bin/mawk /tmp/mawk/awk
	in_use
	chip fast 50
	CHECK_PATH=/tmp/mawk:/busybox CHECK_SHELL=/opt/debian/bin/dash check 0
	base_is 152 50
	never_says unknown
	is_as_before
}

test_no_overlay() {
	check 1
	says FAIL "no chip is declared*"
	never_says module
}

test_no_answer() {
	plug pca9530 61
	chip unplug
	describe "$(leds 0 0)"
	check 1
	says FAIL "no answer at address 0x61 of bus $BUS"

	chip replug
	eval "$(echo "$REPORT" | sed -n 's/.*To try again: //p')"
	check 0
}

test_probe_is_deferred() {
	plug pca9530
	describe "vdd-supply = <&absent>; }; }; &{/} { absent: absent { compatible = \"none\";"
	check 1
	says FAIL "probe waits for *"
}

test_no_module() {
	rmmod leds-pca95xx
	plug pca9530
	describe "$(leds 0 0)"
	check 1
	says FAIL "the module is not loaded"

	mv /usr/lib/modules /usr/lib/elsewhere
	trap 'mv /usr/lib/elsewhere /usr/lib/modules' EXIT
	check 1
	says FAIL "there is no leds-pca95xx module for Linux $(uname -r)"
}

test_the_in_tree_driver_has_it() {
	rmmod leds-pca95xx
	modprobe leds-pca955x
	trap 'clean_up; rmmod leds-pca955x' EXIT
	plug pca9550
	describe "$(leds 0 1)"
	modprobe leds-pca95xx
	watch_chip
	check 1
	says FAIL "the kernel's own driver, leds-pca955x, has the chip"
	same "$(count bytes)" 0
}

test_refusals() {
	plug pca9530
	describe "$(leds 0 1)"
	watch_chip
	check 0 --help
	like "$REPORT" "Usage: *"
	CHECK_STDERR='*: unknown option --all; *' check 2 --all
	CHECK_STDERR="*: 9-0060 is not among the declared chips: $DEVICE" check 2 9-0060
	CHECK_STDERR='*: there is no LED fan in *' check 2 --skip fan
	CHECK_STDERR='*: --skip needs the name *' check 2 --skip

	echo user:x:1000:1000::/:/bin/sh >/etc/passwd
	refused su user -c /pca95xx-check
	like "$(cat /tmp/refusal)" "*only root*sudo*"
	same "$(count bytes)" 0

	/pca95xx-check >/dev/null 2>&1 &
	sleep 0.5
	CHECK_STDERR="*: another run is under way: process $!,*" check 2
	kill -KILL $!
	wait
	check 0
	: >/run/pca95xx-check.pid
	check 0
	says ok "base period: * the 6579 us in use"
}

# After an upgrade the old module may still be loaded, and debugfs may have changed.
test_a_driver_of_another_release() {
	plug pca9530
	describe "$(leds 0 1)"
	RAW=$DEBUG/leds-pca95xx/$DEVICE-check/raw
	sed 's/^pin[0-9]* /&0 /' "$RAW" >/tmp/raw
	mount -o bind /tmp/raw "$RAW"
	trap 'umount "$RAW"' EXIT
	watch_chip
	check 1
	says FAIL "the loaded driver is of another release*"
	undisturbed 0 1
}
