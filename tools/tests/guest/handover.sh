# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2154
# Taking over from firmware, and leaving: unbind, unload, suspend, RESET and the supply.

KEEP='default-state = "keep";'
RETAIN='retain-state-shutdown;'

# Pins 0 to 3 are on, off, at 1 Hz and dimmed to a quarter.
firmware() {
	chip regs "$(either '2b 80 00 c0 e4' '97 80 00 40 e1')"
	watch_chip
}

keep_writes_nothing() {
	firmware
	describe "$(leds 0 15 "$KEEP $RETAIN")"
	same "$(get 0 brightness) $(get 1 brightness) $(get 2 brightness) $(get 3 brightness)" \
		"255 0 255 64"
	sleep 10
	same "$(count bytes)" 11
	unbind
	bind
	rmmod leds-pca95xx
	modprobe leds-pca95xx
	same "$(count transfers)" "$(count reads)"

	# What was kept holds its generator, and can be joined.
	blink 4 500 500
	light 5 64
	shows "on off 500/500 dim64 500/500 dim64 *"
	undisturbed 0 1 2 3
}
test_keep_writes_nothing() { on_both_families keep_writes_nothing; }

default_states() {
	firmware
	describe "$(leds 0 0) $(leds 1 2 'default-state = "on";') $(leds 3 3 'default-state = "off";')"
	shows "off on on off *"
	same "$(history_of 2) $(get 2 brightness)" "on 255"
}
test_default_states() { on_both_families default_states; }

# Pins 0 to 3 have the property, and 4 to 7 lack it; pin 8 is a line.
busy_chip() {
	local first

	describe "gpio-controller; $(leds 0 3 "$1") $(leds 4 7)"
	for first in 0 4; do
		light $first 255
		blink $((first + 1)) 250 250
		light $((first + 2)) 64
		blink $((first + 3)) 20 60000
	done
	gpioset -t0 -c "$(gpiochip)" 8=0
	sleep 3
	shows "on 250/250 dim64 off on 250/250 dim64 off on *"
	watch_chip
}

leave_by() {
	busy_chip "$RETAIN"
	"$@"
	sleep 1
	shows "on 250/250 dim64 on off off off off on *"
	undisturbed 0 1 2 8
	falls_silent
}

by_unbind() { leave_by unbind; }
test_unbind() { on_both_families by_unbind; }

# The core would keep a trigger that is chosen now. Each old one takes a while to remove.
no_new_trigger_during_unbind() {
	describe "$(leds 0 15 'linux,default-trigger = "timer";')"
	led 15
	unbind &
	while [ -e "$LED" ]; do sleep 0.001; done
	refused put 0 trigger heartbeat
	like "$(cat /tmp/refusal)" "*busy*"
	wait $!

	bind
	put 0 trigger default-on
	shows "on 500/500 *"
}
test_no_new_trigger_during_unbind() { on_both_families no_new_trigger_during_unbind; }

by_unload() {
	modprobe leds-pca95xx
	leave_by rmmod leds-pca95xx
}
test_unload() { on_both_families by_unload; }

warm_suspend() {
	busy_chip 'retain-state-suspended;'
	suspend_and_resume
	like "$(cat "$CHIP/asleep")" "on 250/250 dim64 on off off off off on *"
	shows "on 250/250 dim64 off on 250/250 dim64 off on *"
	undisturbed 0 1 2 8
	watch_chip
	sleep 125
	toggles 7 on 20 60000
	logged 0 leds-pca95xx
}
test_warm_suspend() { on_both_families warm_suspend; }

cold_suspend() {
	busy_chip 'retain-state-suspended;'
	echo 1 >"$SIM/cold_suspend"
	suspend_and_resume
	shows "on 250/250 dim64 off on 250/250 dim64 off on *"
	logged 1 'lost its registers'
}
test_cold_suspend() { on_both_families cold_suspend; }

RESET='reset-gpios = <&sim0_lines 0 1>;'

board_lines() {
	basename /sys/devices/platform/sim0/gpiochip*
}

reset_is_released() {
	echo 1 >"$SIM/low"
	describe "$RESET $(leds 0 0 'default-state = "on";')"
	shows "on *"
}
test_reset_is_released() { on_both_families reset_is_released; }

reset_is_shared_and_never_pulsed() {
	firmware
	describe "$RESET $(leds 0 3 "$KEEP $RETAIN")"
	plug "$PART" 61
	describe "$RESET $(leds 0 0 'default-state = "on";')"

	# The line stays ours until the last chip has gone, in whichever order.
	select_chip 60
	unbind
	refused gpioset -t0 -c "$(board_lines)" 0=1
	bind
	select_chip 61
	shows "on *"
	unbind
	select_chip 60
	unbind
	gpioset -t0 -c "$(board_lines)" 0=1
	shows "on off 500/500 dim64 *"
	same "$(count changes)" 0
}
test_reset_is_shared_and_never_pulsed() { on_both_families reset_is_shared_and_never_pulsed; }

test_reset_belongs_to_somebody_else() {
	plug pca9552
	gpioset -c "$(board_lines)" 0=1 &
	sleep 1
	describe "$RESET $(leds 0 0 'default-state = "on";')"
	shows "on *"
	unbind
	like "$(gpioinfo -c "$(board_lines)" 0)" "*consumer*"
	kill $!
}

test_supply_and_deferred_probe() {
	local regulators=/sys/bus/platform/drivers/reg-fixed-voltage

	plug pca9533
	echo 0 >/sys/bus/i2c/drivers_autoprobe
	overlay <<-END
		&{/} {
			vdd: vdd {
				compatible = "regulator-fixed";
				regulator-name = "vdd";
				gpio = <&sim0_lines 1 0>;
				enable-active-high;
			};
		};
		&sim0 {
			led-controller@62 {
				compatible = "nxp,pca9533";
				reg = <0x62>;
				vdd-supply = <&vdd>;
				#address-cells = <1>;
				#size-cells = <0>;
				$(leds 0 0 'default-state = "on";')
			};
		};
	END
	echo 1 >/sys/bus/i2c/drivers_autoprobe
	echo vdd >$regulators/unbind
	refused echo "$DEVICE" >/sys/bus/i2c/drivers_probe
	same "$(cat "$SIM/low") $(count transfers)" "2 0"
	like "$(cat "$DEBUG/devices_deferred")" "*$DEVICE*"

	echo vdd >$regulators/bind
	sleep 0.1
	shows "on off off off"
	unbind
	same "$(cat "$SIM/low")" 2
}
