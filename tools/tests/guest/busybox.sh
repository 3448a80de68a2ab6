# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash
# Which driver BusyBox's modprobe loads for a chip, with the in-tree modules beside ours.

PARTS="pca9530 pca9531 pca9532 pca9533 pca9550 pca9551 pca9552 pca9553 ibm-pca9552"

# The standard input becomes modprobe's only configuration.
configure() {
	mkdir -p /etc/modprobe.d
	cat >/etc/modprobe.d/leds-pca95xx.conf
}

drivers() {
	grep -o '^leds_pca95[^ ]*' /proc/modules | sort | xargs
}

would_load() {
	busybox modprobe -D "$1" | grep -o 'leds-pca95.*ko' | xargs
}

unload() {
	drivers | xargs -r rmmod
}

# A chip with a node, and no driver. $ALIAS is what mdev would ask for.
waiting_chip() {
	unload
	plug "$1"
	describe "$(leds 0 0)"
	read -r ALIAS <"/sys/bus/i2c/devices/$DEVICE/modalias"
}

is_ours() {
	[ -e "$DRIVER/$DEVICE" ] || fail "$DEVICE is not bound to leds-pca95xx"
}

# Why there is a file for BusyBox.
test_install_lines_are_ignored() {
	configure </install.conf
	waiting_chip pca9552
	busybox modprobe "$ALIAS"
	same "$(drivers)" "leds_pca955x leds_pca95xx"
	unload
}

test_ours_binds() {
	local part

	configure </busybox.conf
	for part in pca9552 pca9533; do
		waiting_chip $part
		busybox modprobe "$ALIAS"
		same "$(drivers)" leds_pca95xx
		is_ours
	done
}

# As Yocto and Buildroot build it, BusyBox skips the blacklist.
test_every_part_without_the_blacklist() {
	local part

	grep -v ^blacklist /busybox.conf | configure
	for part in $PARTS; do
		waiting_chip "$part"
		same "$part: $(would_load "$ALIAS")" "$part: leds-pca95xx.ko"
		same "$part: $(would_load "i2c:$part")" "$part: leds-pca95xx.ko"
		remove_overlay
		echo clear >"$SIM/control"
	done
}

# Start-up scripts give it all of the machine's aliases at once.
test_many_aliases_at_once() {
	configure </busybox.conf
	waiting_chip pca9552
	busybox modprobe -abq platform:unknown "$ALIAS" i2c:pca9532 || :
	same "$(drivers)" leds_pca95xx
	is_ours
}

test_other_chips_are_left_alone() {
	local alias

	configure </busybox.conf
	unload
	for alias in i2c:pca9534 i2c:pca9555 "of:NgpioT(null)Cnxp,pca9554"; do
		same "$(would_load "$alias")" ""
	done
}
