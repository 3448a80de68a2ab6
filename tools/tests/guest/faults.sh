# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2154
# Adapters, muxes, and chips that fail. kunit/fault-test.c fails each byte in turn.

busy_chip() {
	describe "gpio-controller; $(leds 0 3)"
	light 0 255
	blink 1 250 750
	light 2 64
	gpioset -t0 -c "$(gpiochip)" 15=0
	shows "$BUSY"
}
BUSY="on 250/750 dim64 off * on"

absent_chip() {
	chip unplug
	describe "gpio-controller; $(leds 0 1)"
	logged 1 "no $PART answers"
	same "$(cd "/sys/bus/i2c/devices/$DEVICE" && echo leds* gpiochip* driver*/bind)" \
		"leds* gpiochip* driver*/bind"
	chip replug
	bind
	light 0 255
	shows "on *"
}
test_absent_chip() { on_both_families absent_chip; }

# The simulator warns of any transfer that the adapter does not offer.
limited_adapters() {
	local protocol

	for protocol in i2c-single smbus-block smbus-byte; do
		echo "protocol $protocol" >"$SIM/control"
		busy_chip
		same "$(gpioget --as-is --numeric -c "$(gpiochip)" 4 15)" "1 0"
		chip blackout
		light 0 255
		sleep 5
		shows "$BUSY"
		remove_overlay
	done

	echo "protocol smbus-quick" >"$SIM/control"
	describe ""
	logged 1 "the adapter cannot transfer a byte"
}
test_limited_adapters() { on_both_families limited_adapters; }

failed_reads() {
	local fault

	echo "protocol smbus-block" >"$SIM/control"
	busy_chip
	for fault in "nak 0 2" "short 0 3" "timeout 0 3" "arbitration 0 0"; do
		watch_chip
		chip "$fault" 1
		refused gpioget --as-is -c "$(gpiochip)" 15

		# The read-back is next.
		chip "$fault" 3
		light 0 255
		sleep 6
		same "$(count struck) $(count changes)" "4 0"
	done
	logged 0 'lost its registers'
}
test_failed_reads() { on_both_families failed_reads; }

failed_line_write() {
	busy_chip
	watch_chip
	chip timeout 0 2 1
	refused gpioset -t0 -c "$(gpiochip)" 14=0
	sleep 0.1
	same "$(history_of 14)" "on off"
	same "$(count changes)" 2
}
test_failed_line_write() { on_both_families failed_line_write; }

# A line that is an output already. Its caller can be told of a failure from Linux 6.17.
failed_set() {
	local line

	busy_chip
	export_line 14
	echo high >"$line/direction"
	watch_chip
	chip nak 0 2 1
	if kernel_at_least 6 17; then
		refused echo 0 >"$line/value"
		sleep 0.1
		same "$(count struck) $(count changes)" "1 0"
	else
		echo 0 >"$line/value"
		sleep 0.1
		same "$(count struck) $(count changes) $(history_of 14)" "1 1 on"
	fi
	logged 1 'bus error'
	unexport_line
}
test_failed_set() { on_both_families failed_set; }

repair_after_a_request() {
	reload_driver poll_ms=0
	busy_chip
	sleep 7
	chip blackout
	sleep 30
	shows "off off off *"

	# Even one that changes nothing.
	light 3 0
	sleep 4.9
	shows "$BUSY"
	logged 1 'lost its registers'
}
test_repair_after_a_request() { on_both_families repair_after_a_request; }

one_read_in_five_seconds() {
	reload_driver poll_ms=0
	busy_chip
	falls_silent
	for _ in $(seq 20); do
		light 0 255
		sleep 1
	done
	sleep 10
	within "$(count reads)" 4 5
	same "$(count transfers)" "$(count reads)"
}
test_one_read_in_five_seconds() { on_both_families one_read_in_five_seconds; }

test_a_two_pin_part_needs_no_repair() {
	plug pca9550
	describe "$(leds 0 1)"
	light 0 255
	sleep 6
	same "$(count reads) $(count transfers)" "2 3"
	logged 0 leds-pca95xx
}

polling() {
	rmmod leds-pca95xx
	modprobe leds-pca95xx poll_ms=1000
	busy_chip
	sleep 10
	chip blackout
	sleep 1
	shows "$BUSY"

	rmmod leds-pca95xx
	modprobe leds-pca95xx poll_ms=1
	watch_chip
	sleep 10
	within "$(count reads)" 99 102
	rmmod leds-pca95xx
	modprobe leds-pca95xx
}
test_polling() { on_both_families polling; }

unplugged_and_back() {
	busy_chip
	chip unplug
	light 3 255
	light 0 0
	refused gpioset -t0 -c "$(gpiochip)" 14=0
	sleep 60
	chip replug
	sleep 4.1
	shows "off 250/750 dim64 on * off on"
	logged 1 'bus error'
	logged 1 'answers again'
	falls_silent
}
test_unplugged_and_back() { on_both_families unplugged_and_back; }

stays_dead() {
	busy_chip
	chip unplug
	blink 3 1 1
	put 0 trigger heartbeat
	sleep 10
	watch_chip
	sleep 120
	within "$(count transfers)" 29 31
	logged 1 leds-pca95xx
	like "$(head -n1 "$DEBUG/leds-pca95xx/$DEVICE")" "*not answering*"

	suspend_and_resume
	unbind
	logged 2 'giving up'
	falls_silent
}
test_stays_dead() { on_both_families stays_dead; }

a_loose_wire_does_not_fill_the_log() {
	busy_chip
	echo 3 >"$CHIP/fault_odds"
	blink 3 1 1
	sleep 20
	echo 0 >"$CHIP/fault_odds"
	within "$(count struck)" 20 2000
	within "$(dmesg | grep -c leds-pca95xx)" 1 10
	light 3 0
	sleep 5
	shows "$BUSY"
}
test_a_loose_wire_does_not_fill_the_log() {
	on_both_families a_loose_wire_does_not_fill_the_log
}

channel() {
	cat <<-END
		i2c@$1 {
			reg = <$1>;
			#address-cells = <1>;
			#size-cells = <0>;
			led-controller@60 {
				compatible = "nxp,$2";
				reg = <0x60>;
				#address-cells = <1>;
				#size-cells = <0>;
				led@1 { reg = <1>; function = "channel$1"; };
			};
		};
	END
}

test_two_chips_behind_a_mux() {
	echo "plug pca9550 60 1" >"$SIM/control"
	echo "plug pca9530 60 4" >"$SIM/control"
	overlay <<-END
		&sim0 {
			i2c-mux@70 {
				compatible = "nxp,pca9546";
				reg = <0x70>;
				#address-cells = <1>;
				#size-cells = <0>;
				$(channel 0 pca9550)
				$(channel 2 pca9530)
			};
		};
	END
	echo timer >"$LEDS/:channel0/trigger"
	echo 9 >"$LEDS/:channel2/brightness"
	sleep 6
	same "$(cat "$SIM/chips/60-1/pins" "$SIM/chips/60-4/pins" | xargs)" "off 500/500 off dim9"
}
