# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2119,SC2154
# Who may write to which files, under Debian's udev and our rule.

# shellcheck source=tools/guest/udev.sh
. /udev.sh
start_udev

# writable USER FOLDER...: the files in there that the user can write, by their last two names.
writable() {
	local user=$1

	shift
	udevadm settle
	as "$user" "find -H $* -xdev -ignore_readdir_race ! -type l -writable" |
		sed 's|.*/\(.*/\)|\1|' | sort | xargs
}

# closed PATH: not a file of it has changed its group or its mode.
closed() {
	udevadm settle
	[ -e "$1" ] || fail "there is no $1"
	same "$(/usr/bin/find -H "$1" ! -type l \( ! -group root -o -perm /go=w \))" ""
}

open_to_the_group() {
	describe "gpio-controller; #gpio-cells = <2>; $(leds 0 0)
		gpio@1 { reg = <1>; type = <2>; label = \"relay\"; };"
	led 0
	udevadm settle

	refused as visitor "echo 255 >$LED/brightness"
	like "$(cat /tmp/refusal)" "*Permission denied"
	refused as visitor "echo timer >$LED/trigger"
	refused as visitor "gpioset -t0 -c $(gpiochip) 1=0"
	like "$(cat /tmp/refusal)" "*Permission denied"
	refused as visitor "echo 0 >$LED/device/brightness"
	shows "off off *"
	as pi "echo 255 >$LED/brightness; gpioset -t0 relay=0"
	shows "on on *"
	as pi "echo 1 >$LED/device/blink_in_step; echo 0 >$LED/device/brightness"
	shows "off on *"
}

test_only_the_group_writes() {
	on_both_families open_to_the_group
}

test_legacy_names() {
	rmmod leds-pca95xx
	trap 'rmmod leds-pca95xx' EXIT
	modprobe leds-pca95xx legacy_names=1
	[ ! -e "$DRIVER" ] || fail "the driver has kept its own name"
	on_both_families open_to_the_group
}

# manual FIRST: the block of the installation page from the line that starts so.
manual() {
	sed -n "/^   $1/,/^\$/p" /install.rst
}

test_the_manual_on_a_pc() {
	rmmod leds-pca95xx
	plug pca9532
	trap 'echo 0x60 >/sys/bus/i2c/devices/i2c-$BUS/delete_device; rmmod leds-pca95xx' EXIT
	manual "sudo modprobe leds-pca95xx led_pins" | sed "s/sudo //; s/i2c-7/i2c-$BUS/" | sh -e
	udevadm settle
	as pi "echo 255 >$LEDS/pca9532-$BUS-60-pin13/brightness"
	shows "off off off off off off off off off off off off off on off off"
	[ ! -e "$LEDS/pca9532-$BUS-60-pin14" ] || fail "pin 14 is an LED"
}

test_files_that_triggers_add() {
	local each

	plug pca9532
	describe "$(leds 0 0 'linux,default-trigger = "timer";')"
	led 0
	same "$(writable pi "$LED")" "60-0/brightness 60-0/delay_off 60-0/delay_on 60-0/trigger"

	for each in "oneshot delay_on delay_off invert shot" "pattern pattern repeat" \
		"transient activate duration state" "heartbeat invert"; do
		as pi "echo ${each%% *} >$LED/trigger"
		udevadm settle
		as pi "cd $LED; for file in ${each#* }; do test -w \$file; done"
	done
	same "$(writable visitor "$LED")" ""
}

test_the_manual_waits_for_udev() {
	local user

	plug pca9532
	describe 'led@1 { reg = <1>; label = "pca9552-1-60-pin1"; };'
	udevadm settle
	manual "cd .sys" >/tmp/lines

	# udev is late, as on a busy system.
	udevadm control --stop-exec-queue
	as pi '. /tmp/lines' &
	user=$!
	sleep 1
	udevadm control --start-exec-queue
	wait $user
	# The chip rounds them.
	within "$(cat "$LEDS/pca9552-1-60-pin1/delay_on")" 90 110
	within "$(cat "$LEDS/pca9552-1-60-pin1/delay_off")" 890 910
}

test_a_name_that_a_shell_would_split() {
	plug pca9532
	describe "led@0 { reg = <0>; label = \"Bob's \$HOME; 100%k *\"; };"
	udevadm settle
	as pi "echo 255 | tee $LEDS/Bob*/brightness"
	shows "on *"
}

test_nothing_else_is_opened() {
	local of_chip of_leds

	plug pca9532
	describe 'gpio-controller; #gpio-cells = <2>;
		led@0 { reg = <0>; label = "plain"; };
		multi-led@1 {
			reg = <1>; color = <9>; label = "rgb";
			#address-cells = <1>; #size-cells = <0>;
			led@1 { reg = <1>; color = <1>; };
			led@2 { reg = <2>; color = <2>; };
			led@3 { reg = <3>; color = <3>; };
		};'
	of_chip="$DEVICE/blink_in_step $DEVICE/brightness"
	of_leds="plain/brightness plain/trigger rgb/brightness rgb/multi_intensity rgb/trigger"
	echo timer >"$LEDS/ACT/trigger"
	same "$(writable pi /sys/devices /sys/bus /sys/module)" "$of_chip $of_leds"
	same "$(writable pi /dev/gpiochip*)" "dev/$(gpiochip)"
	closed "$LEDS/ACT"
	echo none >"$LEDS/ACT/trigger"
}

# Ours is loaded too, by the time that the trigger is chosen.
closed_in_tree() {
	local module

	module=$(either leds-pca955x leds-pca9532)
	rmmod leds-pca95xx
	/sbin/modprobe --ignore-install "$module"
	describe "$(leds 0 0 'type = <1>;') led@1 { reg = <1>; type = <$(either 2 3)>; };"
	udevadm settle
	modprobe leds-pca95xx
	put 0 trigger timer
	like "$(readlink "$LED/device/driver/module")" "*/leds_${module#leds-}"
	udevadm trigger -s gpio -s i2c
	closed "$LED/device"
	closed "/dev/$(gpiochip)"
	rmmod "$module"
}

test_in_tree_drivers_stay_closed() {
	on_both_families closed_in_tree
}

test_no_such_group() {
	cp /etc/group /tmp/group
	trap 'cp /tmp/group /etc/group' EXIT
	sed -i /^gpio:/d /etc/group

	plug pca9532
	describe "gpio-controller; #gpio-cells = <2>; $(leds 0 0)"
	put 0 trigger timer
	closed "$LED/device"
	closed "/dev/$(gpiochip)"
	# udev would log a failure at every change of trigger.
	same "$(DEVPATH=${LED#/sys} /usr/lib/udev/leds-pca95xx-access gpio 2>&1; echo $?)" 0
}
