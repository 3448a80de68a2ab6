# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2154,SC2016
# pca95xx-check on a panel that is in use: what it leaves alone, and what it puts back.

# shellcheck source=tools/guest/check-harness.sh
. /check-harness.sh
without_lockdep

test_an_rgb_led_that_borrows() {
	local before

	plug pca9531
	describe "$(leds 0 1; rgb 2)"
	light 0 200
	light 1 10
	sleep 0.2
	echo 255 128 64 >"$LEDS/rgb/multi_intensity"
	echo 255 >"$LEDS/rgb/brightness"
	sleep 3
	shows "dim200 dim10 on *"
	before=$(cat "$CHIP/pins")
	check 0
	sleep 3
	shows "$before"
}

# The color holds a generator and borrows the other, and an older wish waits for one.
test_an_rgb_led_that_holds_a_generator() {
	local before

	plug pca9531
	describe "$(leds 0 1; rgb 2)"
	echo 0xff >"$CHIP/pulled_low"
	light 0 200
	echo 255 60 0 >"$LEDS/rgb/multi_intensity"
	echo 255 >"$LEDS/rgb/brightness"
	shows "dim200 off on dim60 off *"
	light 1 10
	echo 255 170 60 >"$LEDS/rgb/multi_intensity"
	sleep 3
	shows "dim200 dim60 on dim200 dim60 *"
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
	sleep 0.2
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

# Beside pin 0, one of a steady LED and a heartbeat has a generator, and the other borrows.
# beats_as_before FIRST SECOND SHOWN BEAT [ARGUMENT...]: so it stays, though a heartbeat is
# dark most of the time.
beats_as_before() {
	local shown="$3" beat="$4"

	plug pca9533
	describe "$(leds 0 3)"
	light 0 10
	$1
	sleep 3
	$2
	sleep 3
	shift 4

	# Start the check early in the long pause that follows each second beat.
	until watch_chip && sleep 0.3 && [ "$(count changes)" = 0 ]; do :; done
	check 0 "$@"
	sleep 4
	watch_chip
	sleep 2
	shows "dim10 $shown *"
	like "$(history_of 2)" "*$beat off $beat*"
	clean_up
}

steady() {
	light 1 200
}

beating() {
	put 2 trigger heartbeat
	light 2 100
}

test_a_heartbeat_keeps_its_rank() {
	beats_as_before steady beating dim200 dim10
	beats_as_before steady beating dim200 dim10 --skip 62-2
	beats_as_before beating steady on dim100 --skip 62-1
}

# after TEXT: wait for that in the progress.
after() {
	local line

	while sleep 0.1; do
		[ ! -e /tmp/progress ] || while read -r line; do
			case $line in *"$1"*) return ;; esac
		done </tmp/progress
	done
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

	for label in ' two  words ' '*' '-n' '$(reboot);`x`' 'a/b\\0101%s' 'l\n\033\"q'"'" 'grün' 'a=b'; do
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
	grep -qF 'is on: l\012\033"q' /tmp/progress
	grep -q 'is on: grün' /tmp/progress
	shows "on on on on on on on on"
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

# panel [BRIGHTNESS IN-STEP]: set the chip's own two files, or print them.
panel() {
	local folder="/sys/bus/i2c/devices/$DEVICE"

	[ $# != 0 ] || echo "$(first_line "$folder/brightness") $(first_line "$folder/blink_in_step")"
	[ $# = 0 ] || { echo "$1" >"$folder/brightness"; echo "$2" >"$folder/blink_in_step"; }
}

test_a_dimmed_chip_in_step() {
	local before

	plug pca9553
	describe "$(leds 0 2)"
	light 0 255
	blink 1 100 700
	blink 2 1000 600000
	panel 25 1
	before=$(settings)
	check 0 --strict
	passes_outright
	base_is 44 0
	same "$(panel) $(settings)" "25 1 $before"
	shows "dim64 *"
	watch_chip
	sleep 2
	toggles 1 dim64 100 700

	# Dark, and stopped while it times a generator.
	panel 0 1
	rm /tmp/progress
	/pca95xx-check 2>/tmp/progress &
	after timing
	same "$(panel)" "100 0"
	kill $!
	refused wait $!
	same "$(panel) $(settings)" "0 1 $before"
	shows "off off off off"
}

# Another program writes just what the check has set for itself.
test_dawn_during_the_check() {
	plug pca9550
	describe "$(leds 0 0)"
	panel 25 1
	rm -f /tmp/progress
	{ after timing; panel 100 0; } &
	check 0
	same "$(panel)" "100 0"
}

# The timer's files give the generator's times, but a chip in step would want those asked for.
test_dusk_during_the_check() {
	plug pca9550
	describe "$(leds 0 0)"
	blink 0 100 700
	panel 50 0
	rm -f /tmp/progress
	{ after "pin 0 of"; panel 25 0; } &
	check 0
	never_says FAIL
	same "$(panel)" "25 0"
	panel 100 1
	same "$(get 0 delay_on) $(get 0 delay_off)" "100 700"
}
