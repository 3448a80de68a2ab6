# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2154
# The chips' supply. Once a pin sinks at unbind, the regulator has a consumer for good.

RETAIN='default-state = "keep"; retain-state-shutdown;'
SUPPLY='vdd-supply = <&vdd>;'
REGULATOR='vdd: vdd {
	compatible = "regulator-fixed";
	regulator-name = "panel";
	gpio = <&sim0_lines 1 0>;
	enable-active-high;
};'

# vdd_is on|off
vdd_is() {
	same "$(first_line "$SIM/low")" "$([ "$1" = on ] && echo 0 || echo 2)"
}

powered_chip() {
	describe "$SUPPLY $CONTROLLER $1" "$REGULATOR"
	sleep 0.1
}

# In an overlay of its own, whose labels the next one does not see.
add_regulator() {
	overlay <<-END
		&{/} { $REGULATOR vdd-user { $SUPPLY }; };
	END
	SUPPLY="vdd-supply = [$(od -An -tx1 /sys/firmware/devicetree/base/vdd/phandle)];"
}

# The kernel warns of the consumer that stays, and of the node that it holds.
remove_regulator() {
	# An earlier warning of lockdep's leaves the console verbose.
	dmesg -n 1
	dmesg -c
	while remove_overlay 2>/dev/null; do :; done
	logged 1 'WARNING:'
	dmesg -c | grep -v -e 'WARNING: .*regulator_unregister' -e 'ERROR: memory leak.* /vdd$'
}

test_off_if_no_pin_sinks() {
	plug pca9533
	powered_chip "$(leds 0 0) $(leds 1 1 "$RETAIN")"
	light 0 255
	vdd_is on
	unbind
	vdd_is off
	remove_overlay
	logged 0 WARNING
}

# Ten seconds after boot, fw_devlink gives up on each supplier that has no driver at once.
test_it_goes_with_a_bound_chip() {
	plug pca9533
	sleep 11
	powered_chip "$(leds 0 0 'active-high;')"
	shows "on off off off"
	remove_overlay
	vdd_is off
	logged 0 WARNING
}

test_deferred_probe() {
	local regulators=/sys/bus/platform/drivers/reg-fixed-voltage

	plug pca9533
	echo 0 >/sys/bus/i2c/drivers_autoprobe
	powered_chip "$(leds 0 0 'default-state = "on";')"
	echo 1 >/sys/bus/i2c/drivers_autoprobe
	echo vdd >$regulators/unbind
	# This fails only if fw_devlink still has its link, and defers before the driver can.
	echo "$DEVICE" >/sys/bus/i2c/drivers_probe || :
	same "$(cat "$SIM/low") $(count transfers)" "2 0"
	like "$(cat "$DEBUG/devices_deferred")" "*$DEVICE*"

	echo vdd >$regulators/bind
	sleep 0.1
	shows "on off off off"
	unbind
	vdd_is off
}

# stays_on PINS COMMAND...: after it, a pin has to sink.
stays_on() {
	local pins=$1

	shift
	powered_chip "$(leds 0 0 "active-high; $RETAIN") $(leds 1 1 "$RETAIN")"
	"$@"
	shows "$pins"
	watch_chip
	unbind
	vdd_is on
	bind
	rmmod leds-pca95xx
	vdd_is on
	modprobe leds-pca95xx
	same "$(count changes)" 0
	remove_regulator
}

test_on_while_a_pin_sinks() {
	plug pca9533
	stays_on "on off off off" light 0 0
	stays_on "off dim64 off off" light 1 64
	stays_on "off off off on" set_lines 3=0
}

# The regulator core looks into the device of each consumer.
test_on_after_the_device_has_gone() {
	plug pca9533
	add_regulator
	describe "$SUPPLY $(leds 0 0 'active-high;')"
	unbind
	remove_overlay
	shows "on off off off"
	like "$(cat "$DEBUG/regulator/regulator_summary")" "*panel*$DEVICE-vdd*"
	remove_regulator
}

test_chips_that_share_it_rebind_at_once() {
	local address

	add_regulator
	for address in 60 61 62 63; do
		plug pca9552 $address
		describe "$SUPPLY $(leds 0 0 "$RETAIN")"
		light 0 255
		watch_chip
	done
	for address in 60 61 62 63; do
		select_chip $address
		(for _ in 1 2 3 4 5 6; do unbind; bind; done) &
	done
	wait
	for address in 60 61 62 63; do
		select_chip $address
		same "$(get 0 brightness) $(count changes)" "255 0"
	done
	remove_regulator
}
