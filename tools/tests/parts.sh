# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash
# Every part, through sysfs and the gpiod tools. Expected values are the datasheets'.

test_smoke() {
	plug pca9552
	describe "$(leds 0 7)"
	light 0 255
	blink 1 500 500
	light 2 64
	shows "on 500/500 dim64 off *"
	blink 3 100 100
	sleep 3; watch_chip; sleep 2
	toggles 1 on 500 500
}
