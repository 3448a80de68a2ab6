# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash
# The words of a guest that has the files of rig.vm.udev.

# start_udev [-s SUBSYSTEM]...: and tell it of the devices that are there, as at boot.
start_udev() {
	mkdir -p /run
	/usr/lib/systemd/systemd-udevd --daemon
	udevadm trigger --action=add -s i2c -s leds -s gpio -s input "$@"
	udevadm settle
}

# as USER SCRIPT: run it in Debian's shell, with that user's groups and no privilege.
as() {
	/usr/bin/setpriv --reuid="$1" --regid="$1" --init-groups /usr/bin/dash -ec "$2"
}
