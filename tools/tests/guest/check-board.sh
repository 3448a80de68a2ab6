# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2154,SC2016
# pca95xx-check and what surrounds the chip: the board, the driver, the system and its options.

# shellcheck source=tools/guest/check-harness.sh
. /check-harness.sh
without_lockdep

# look_only STATUS [ARGUMENT...]: a quick run, which is told to skip every LED.
look_only() {
	local folder

	for folder in "/sys/bus/i2c/devices/$DEVICE"/leds/*; do set -- "$@" --skip "${folder##*/}"; done
	check "$@"
}

test_what_the_driver_refused() {
	plug pca9533
	describe "nxp,base-period-us = <1>; $(leds 0 0 'linux,default-trigger = "beat";'
		leds 1 1 'linux,default-trigger = "heartbeat";'
		leds 2 2 'linux,default-trigger = "none";'
		leds 3 3 'linux,default-trigger = "timer";'
		leds 4 4)"
	put 3 trigger none
	dmesg -c
	look_only 0
	says hint "configuration: skipping */led@4: *"
	says hint "configuration: ignoring nxp,base-period-us: *"
	says hint "62-0: its default trigger, beat, has not appeared*"
	same "$(echo "$REPORT" | grep -c hint)" 3

	look_only 1 --strict
	says FAIL "configuration: skipping */led@4: *"
	says FAIL "62-0: its default trigger, beat, *"
}

# A bus that finds such a node when it appears goes on without it.
test_an_impossible_address() {
	rmmod pca95xx-sim
	PART=pca9530 ADDRESS=c0 describe ""
	PART=pca9530 ADDRESS=c2 describe 'status = "disabled";'
	modprobe pca95xx-sim
	select_chip c0
	check 1
	says FAIL "led-controller@c0: address 0xc0 of bus $BUS is impossible*"
	never_says "no chip is declared"

	plug pca9530
	describe ""
	check 1
	same "$(echo "$REPORT" | grep -c 'FAIL .*impossible')" 1
	check 0 "$DEVICE"
}

# key NAME PIN FLAGS [PROPERTIES]
key() {
	echo "$1 { label = \"$1 key\"; gpios = <&chip $2 $3>; linux,code = <$((2 + $2))>; ${4:-} };"
}

test_strict() {
	plug pca9551
	echo 0x60 >"$CHIP/pulled_low"
	describe "$LINES $(leds 0 2)" "keys { compatible = \"gpio-keys\";
		$(key power 4 1; key eject 5 0; key lid 6 1 'linux,input-type = <5>;'
		key unused 6 1 'status = "disabled";') };"
	put 2 trigger oneshot
	check 0 --strict --skip pca955x:60-2
	passes_outright
	says skipped "pca955x:60-2: as asked"
	says skipped "pins 3-7: not an LED"
	says ok "button power key, on pin 4: up"
	says ok "button eject key, on pin 5: up"
	never_says "on pin 6"

	echo 0x50 >"$CHIP/pulled_low"
	check 1 --strict
	says FAIL "button power key, on pin 4: down"
	says FAIL "button eject key, on pin 5: down"
	says FAIL "pca955x:60-2: its trigger, oneshot, *"
	same "$(echo "$REPORT" | grep -c ' FAIL ')" 3

	look_only 0
	says hint "button power key, on pin 4: down"
	echo keys >/sys/bus/platform/drivers/gpio-keys/unbind
}

test_legacy_names() {
	rmmod leds-pca95xx
	modprobe leds-pca95xx legacy_names=1
	trap 'clean_up; rmmod leds-pca95xx' EXIT
	plug pca9550
	describe ""
	like "$(readlink "/sys/bus/i2c/devices/$DEVICE/driver")" "*/leds-pca955x"
	check 0
	says ok "size: 2 pins"
}

test_several_chips() {
	reload_driver poll_ms=0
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
	led 0
	[ -e "$LED" ]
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
}

test_an_earlier_run() {
	plug pca9530
	describe "$(leds 0 1)"
	/pca95xx-check >/dev/null 2>&1 &
	sleep 0.5
	CHECK_STDERR="*: another run is under way: process $!,*" check 2
	kill -KILL $!
	wait
	look_only 0
	says hint "an earlier run was killed*"
	look_only 0
	never_says killed

	# A process that has got its number since, and a lock that it had no time to fill.
	for pid in 1 ""; do
		printf %s "$pid" >/run/pca95xx-check.pid
		look_only 1 --strict
		says FAIL "an earlier run was killed*"
	done
}

test_as_installed() {
	mkdir -p /tmp/usr/sbin /tmp/usr/share
	cp /pca95xx-check /tmp/usr/sbin
	ln -s usr/sbin/pca95xx-check /tmp/link
	/tmp/link --help 2>/tmp/refusal || same $? 2
	like "$(cat /tmp/refusal)" "*parts are missing*/share/pca95xx-check"

	cp -R /pca95xx-check.d /tmp/usr/share/pca95xx-check
	like "$(/tmp/link --help)" "Usage: *"
}

# After an upgrade the old module may still be loaded, and debugfs may have changed.
test_a_driver_of_another_release() {
	plug pca9530
	describe "$(leds 0 1)"
	RAW=$DEBUG/leds-pca95xx/$DEVICE
	cat "$RAW" >/tmp/now
	: >/tmp/raw
	mount -o bind /tmp/raw "$RAW"
	trap 'umount "$RAW"' EXIT
	watch_chip
	for change in '/^format/d' 's/^format [0-9]*/&0/'; do
		sed "$change" /tmp/now >/tmp/raw
		check 1
		says FAIL "the loaded driver is of another release*"
	done
	undisturbed 0 1
}
