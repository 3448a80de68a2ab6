# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2154,SC2016
# Spare pins as lines, on both families. To the simulator, a line that is low is "on".

get_lines() {
	gpioget --numeric -c "$(gpiochip)" "$@"
}

direction() {
	gpioinfo -c "$(gpiochip)" "$1" | grep -Eo 'input|output'
}

gpiod1() {
	local tool=$1

	shift
	LD_LIBRARY_PATH=$(echo /opt/gpiod1/lib/*-linux-*) "/opt/gpiod1/bin/$tool" "$@"
}

low_then_input() {
	describe "$CONTROLLER"
	same "$(direction 9)" input
	set_lines 9=0
	same "$(direction 9) $(get_lines --as-is 9)" "output 0"
	same "$(get_lines 9) $(direction 9)" "1 input"
	shows "off off off off off off off off off off *"
	echo 0x200 >"$CHIP/pulled_low"
	same "$(get_lines 9)" 0

	# High is Hi-Z too, and still reads the pin.
	set_lines 9=1
	same "$(direction 9) $(get_lines --as-is 9)" "output 0"
}
test_low_then_input() { on_both_families low_then_input; }

leds_are_refused() {
	local pin nodes=

	for pin in 4 5 6 7; do
		nodes="$nodes gpio@$pin { reg = <$pin>; type = <$(either 2 3)>; };"
	done
	describe "$(leds 0 3) $nodes"
	light 2 255
	set_lines 5=0 12=0
	refused set_lines 2=1
	like "$(cat /tmp/refusal)" "*busy*"
	refused get_lines 2
	shows "off off on off off on off off off off off off on off off off"
}
test_leds_are_refused() { on_both_families leds_are_refused; }

sixteen_lines_at_once() {
	describe "$(either "" "$CONTROLLER")"
	# shellcheck disable=SC2046
	set_lines $(seq -s '=0 ' 0 15)=0
	same "$(count pins | tr ' ' '\n' | uniq -c | xargs)" "16 on"

	# Each low line is written when it is requested. Then a step of a toggle is one write,
	# and a read is one for each INPUT register.
	watch_chip
	gpioset -t10ms,0 -c "$(gpiochip)" 0=0 7=0 15=0
	same "$(count transfers) $(count changes)" "4 3"
	watch_chip
	same "$(get_lines --as-is 0 1 7 8 15)" "1 0 1 0 1"
	same "$(count transfers)" 2
}
test_sixteen_lines_at_once() { on_both_families sixteen_lines_at_once; }

drive_modes() {
	describe "$CONTROLLER"
	set_lines --drive=open-drain 0=0 1=1
	set_lines --active-low 2=1
	set_lines --bias=pull-up 3=0
	shows "on off on on off *"
}
test_drive_modes() { on_both_families drive_modes; }

libgpiod_1() {
	describe "$CONTROLLER"
	gpiod1 gpioset "$(gpiochip)" 1=0
	shows "off on off *"
	echo 4 >"$CHIP/pulled_low"
	same "$(gpiod1 gpioget "$(gpiochip)" 1 2)" "1 0"
}
test_libgpiod_1() { on_both_families libgpiod_1; }

names_and_hogs() {
	local lines='gpio@2 { reg = <2>; type = <2>; label = "relay"; };
		gpio@4 { reg = <4>; type = <2>; label = ""; };'

	describe "$CONTROLLER $lines"'
		enable-hog { gpio-hog; gpios = <5 0>; output-low; line-name = "enable"; };'
	shows "off off off off off on *"
	gpioset -t0 relay=0 "$PART-${DEVICE%-*}-60-pin4=0"
	shows "off off on off on on off *"
	refused set_lines 5=1
	logged 0 leds-pca95xx
	remove_overlay

	describe "$CONTROLLER"'gpio-line-names = "", "fan", "", "", "door";'"$lines"
	gpioset -t0 fan=0 door=1
	shows "off on on off off on off *"
	if kernel_at_least 6 8; then
		gpioset -t0 relay=1
		shows "off on off *"
	else
		logged 1 'ignoring the labels of lines'
	fi
}
test_names_and_hogs() { on_both_families names_and_hogs; }

# hog NAME CELLS
hog() {
	echo "$1-hog { gpio-hog; gpios = <$2>; output-low; };"
}

bad_hogs() {
	describe "$CONTROLLER $(leds 0 0 'default-state = "on";') $(leds 1 1)
		$(hog led '1 0') $(hog good '2 0') $(hog beyond '16 0')"
	shows "on off on off *"
	light 1 64
	set_lines 4=0
	refused set_lines 2=1
	shows "on dim64 on off on off *"
	logged 1 'skipping .*/led-hog: .'
	logged 1 'skipping .*/beyond-hog: .'
	logged 2 skipping
	remove_overlay

	# One node may hog several lines.
	describe "$CONTROLLER $(leds 0 1 'default-state = "on";') $(hog mixed '5 0 1 0')"
	shows "on on on off on off *"
	logged 1 'skipping .*/mixed-hog: .'
	refused set_lines 1=1
	remove_overlay

	describe "$CONTROLLER $(leds 0 1 'default-state = "on";') $(hog a '6 0') $(hog b '6 0')"
	shows "on on on off on off on off *"
	logged 1 'skipping .*-hog: .*already hogged'
	set_lines 2=1
}
test_bad_hogs() { on_both_families bad_hogs; }

# Each bad hog would pull pin 5 low, and comes once before the good one and once after.
test_a_skipped_hog_drives_nothing() {
	local cells bad nodes
	local good='good-hog { gpio-hog; gpios = <5 1 6 0>; output-low; line-name = "mine"; };'

	plug pca9552
	for cells in '5 0 0 0' '5 0 7' '5 0 7 0x30' '7 0 5 0 7 0' '5 0 15 0' \
		"$(seq -s ' 0 ' 1 15) 0 1 0 2 0"; do
		bad=$(hog bad "$cells")
		for nodes in "$bad $good" "$good $bad"; do
			dmesg -c
			watch_chip
			describe "$CONTROLLER gpio-reserved-ranges = <14 2>; $(leds 0 0) $nodes"
			logged 1 skipping
			logged 1 'skipping .*/bad-hog: .'
			same "$(history '{ print $2, $3 }')" "6 on"
			like "$(gpioinfo -c "$(gpiochip)" 5)" "*output active-low consumer=*mine*"
			refused set_lines 6=1
			set_lines 7=1
			remove_overlay
			chip blackout
		done
	done

	# Consumers still find their lines, with their flags, also after a rebind.
	describe "$CONTROLLER $good $(hog bad '16 0')" "$(gpio_leds card 0 1)"
	sleep 0.1
	unbind
	chip blackout
	bind
	sleep 0.1
	echo 1 >"$LEDS/card/brightness"
	shows "on off off off off off on off *"
}

# store FILE VALUE: a caller that is told of an error writes again.
store() {
	echo "$2" >"$1" 2>/dev/null || echo "$2" >"$1"
}

# in_order LED LINE: they are in different registers, which a burst takes from low to high.
in_order() {
	local again=

	led "$1"
	export_line "$2"
	echo high >"$line/direction"
	watch_chip

	# With one core, the driver's worker would otherwise run before the next write.
	sh -c 'renice -n -20 $$; for _ in 1 2 3 4 5; do
		echo 255 >&3; echo 0 >&4; echo 0 >&3; echo 1 >&4
	done' 3>"$LED/brightness" 4>"$line/value"
	same "$(history '{ print $2 }' | xargs)" "$(yes "$1 $2" | head -n 10 | xargs)"

	# Nor may the line overtake an LED whose write is waiting to be retried.
	watch_chip
	chip nak 0 0 1
	echo 255 >"$LED/brightness"
	# The failure is the line's own, if it comes before the worker.
	store "$line/value" 0
	sleep 0.1
	same "$(history '{ print $2 }' | xargs), $(count struck)" "$1 $2, 1"

	# Nor if both are retried. Where the caller is told of the error, it writes again.
	watch_chip
	chip nak 0 0 1000
	echo 0 >"$LED/brightness"
	echo 1 >"$line/value" 2>/dev/null || again=1
	chip nak 0 0 0
	[ -z "$again" ] || echo 1 >"$line/value"
	sleep 0.1
	same "$(history '{ print $2 }' | xargs)" "$1 $2"
	unexport_line
}

an_led_and_then_a_line() {
	local line

	describe "$CONTROLLER $(leds 0 0) $(leds 12 12)"
	in_order 0 4
	in_order 12 8
}
test_an_led_and_then_a_line() { on_both_families an_led_and_then_a_line; }

# As data and then a clock. The first write fails; it is retried, or else refused.
a_line_and_then_another() {
	local line first

	describe "$CONTROLLER"
	export_line 12
	first=$line
	export_line 0
	echo high >"$first/direction"
	echo high >"$line/direction"
	watch_chip
	chip nak 0 0 1
	store "$first/value" 0
	echo 0 >"$line/value"
	sleep 0.1
	same "$(history '{ print $2 }' | xargs), $(count struck)" "12 0, 1"

	# Nor is a pulse lost.
	watch_chip
	chip nak 0 0 1
	store "$line/value" 1
	echo 0 >"$line/value"
	same "$(history_of 0), $(count struck)" "off on, 1"
	unexport_line
	line=$first unexport_line
}
test_a_line_and_then_another() { on_both_families a_line_and_then_another; }

# Scripts for the in-tree drivers, which ignore a line's label, go by the number.
exported_by_number() {
	local line

	describe "$CONTROLLER"' gpio@2 { reg = <2>; type = <2>; label = "relay"; };'
	export_line 2
	echo low >"$line/direction"
	shows "off off on off *"
	unexport_line
}
test_exported_by_number() { on_both_families exported_by_number; }

# Firmware has left pin 0 low, and pin 1 at 1 Hz on generator 0.
firmware_is_left_alone() {
	chip regs "$(either '2b 80 ff 80 58' '97 80 00 80 09')"
	watch_chip
	describe "$CONTROLLER $(leds 2 3)"
	same "$(direction 0) $(direction 4)" "output input"
	light 2 50
	light 3 200
	shows "on 500/500 dim50 on *"
	same "$(get_lines --as-is 0)" 0
	unbind
	bind
	undisturbed 0 1

	light 2 50
	light 3 200
	set_lines 1=1
	shows "on off dim50 dim200 *"
}
test_firmware_is_left_alone() { on_both_families firmware_is_left_alone; }

two_chips() {
	local first

	describe "$CONTROLLER"
	first=$(gpiochip)
	plug "$PART" 61
	describe "$CONTROLLER"
	gpioset -t0 -c "$first" 0=0
	set_lines 1=0
	shows "off on *"
	like "$(cat "$SIM/chips/60/pins")" "on off *"
	same "$(grep -lx "$(either gpio-pca955x gpio-pca9532)" \
		/sys/class/gpio/gpiochip*/label | wc -l)" 2
}
test_two_chips() { on_both_families two_chips; }

test_a_dimmer_has_lines_only_if_asked() {
	plug pca9532
	describe "$(leds 0 0)"
	same "$(gpiochip)" "gpiochip*"
	plug pca9552 61
	describe "$(leds 0 0)"
	like "$(gpiodetect "$(gpiochip)")" "*gpio-pca955x*"
}

# The second chip is behind a mux that the first one's line switches.
test_a_line_switches_a_mux() {
	plug pca9552 61
	plug pca9552 60
	overlay <<-'END'
		&sim0 {
			front: led-controller@60 {
				compatible = "nxp,pca9552";
				reg = <0x60>;
				gpio-controller;
				#gpio-cells = <2>;
			};
		};
		&{/} {
			mux {
				compatible = "i2c-mux-gpio";
				i2c-parent = <&sim0>;
				mux-gpios = <&front 0 0>;
				idle-state = <1>;
				#address-cells = <1>;
				#size-cells = <0>;
				i2c@0 {
					reg = <0>;
					#address-cells = <1>;
					#size-cells = <0>;
					led-controller@61 {
						compatible = "nxp,pca9552";
						reg = <0x61>;
						#address-cells = <1>;
						#size-cells = <0>;
						led@0 { reg = <0>; label = "behind"; };
					};
				};
			};
		};
	END
	sleep 0.1
	watch_chip
	echo 255 >"$LEDS/pca955x:behind/brightness"
	same "$(history_of 0)" "on off"
	like "$(cat "$SIM/chips/61/pins")" "on off *"
	echo mux >/sys/bus/platform/drivers/i2c-mux-gpio/unbind
}

# This comes last: after it, Linux 6.1 does not let the module go.
test_unbind_under_a_held_line() {
	plug pca9552
	describe 'gpio@2 { reg = <2>; type = <2>; label = "relay"; };'
	gpioset -c "$(gpiochip)" 2=0 &
	sleep 1
	watch_chip
	unbind
	bind
	# Newer kernels have told it to leave.
	kill $! 2>/dev/null || :
	undisturbed 2
	same "$(direction 2)" output
	gpioset -t0 relay=1
	shows "off off off *"
}
