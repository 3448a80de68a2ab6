# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2154,SC2016
# Edge events, as gpiomon and gpio-keys get them. A pressed button pulls its pin low.

# listen COMMAND...: until stop, or the end of the test.
listen() {
	"$@" >>/tmp/events &
	LISTENERS="${LISTENERS:-} $!"
	sleep 0.5
}

stop() {
	# shellcheck disable=SC2086
	kill $LISTENERS 2>/dev/null || :
	wait
	LISTENERS=
}

# monitor ARGUMENTS...: libgpiod 2's gpiomon. An event is its line, and 1 to rise or 2 to fall.
monitor() {
	listen gpiomon -c "$(gpiochip)" -F %o:%e "$@"
}

# heard EVENT...: exactly these since the last call.
heard() {
	same "$(xargs </tmp/events)" "$*"
	: >/tmp/events
}

# hold MASK [SECONDS]: the buttons that are down.
hold() {
	echo "$1" >"$CHIP/pulled_low"
	sleep "${2:-0.05}"
}

with_buttons() {
	: >/tmp/events
	"$BODY"
	stop
}

# A listener that outlived a failed test would fail the next ones.
on_panels() {
	BODY=$1 LISTENERS=
	trap stop EXIT
	on_both_families with_buttons
}

edges() {
	describe "$CONTROLLER"
	monitor -e both 0 15
	monitor -e rising 1
	monitor -e falling 9
	hold 0x0001
	hold 0x8001
	hold 0x8000
	hold 0
	heard 0:2 15:2 0:1 15:1
	hold 0x0002
	heard
	hold 0
	heard 1:1
	hold 0x0200
	heard 9:2
	hold 0
	hold 0x7dfc
	hold 0
	heard
	logged 0 leds-pca95xx
}
test_edges() { on_panels edges; }

active_low() {
	describe "$CONTROLLER"
	monitor --active-low -e rising 3
	hold 8
	heard 3:1
	hold 0
	heard
}
test_active_low() { on_panels active_low; }

# There an event is 1 to rise and 0 to fall.
monitor1() {
	listen env "LD_LIBRARY_PATH=$(echo /opt/gpiod1/lib/*-linux-*)" /opt/gpiod1/bin/gpiomon \
		-b -F %o:%e "$@"
}

libgpiod_1() {
	describe "$CONTROLLER"
	hold 0x0001
	monitor1 "$(gpiochip)" 0
	monitor1 -r "$(gpiochip)" 1
	monitor1 -f "$(gpiochip)" 9
	hold 0
	hold 0x0001
	hold 0x0003
	hold 0x0203
	hold 0x0201
	hold 0x0001
	heard 0:1 0:0 9:0 1:1
}
test_libgpiod_1() { on_panels libgpiod_1; }

no_edge_at_the_start() {
	describe "$CONTROLLER"

	# One is down, one is up, and one was an output that sank.
	hold 0x0001
	set_lines 2=0
	monitor 0 1 2
	heard

	# A second listener joins, after its pin has changed.
	hold 0x0109
	monitor 3 8
	heard
	stop

	# All has changed while nobody listened.
	hold 0x0002
	monitor 0 1 3 8
	heard
	hold 0
	heard 1:1
}
test_no_edge_at_the_start() { on_panels no_edge_at_the_start; }

# A failed read leaves 0xa6 in the buffer, which differs from the pins both ways.
no_edge_from_a_bus_error() {
	local protocol fault skip

	for protocol in i2c smbus-byte; do
		echo "protocol $protocol" >"$SIM/control"
		describe "$CONTROLLER"
		hold 0x0f
		monitor 0 1 2 3 4 5 6 7
		for fault in "nak 0 0" "nak 0 2" "timeout 0 3" "short 0 3" "arbitration 0 1" \
			"power 0 3"; do
			watch_chip
			chip "$fault" 2
			sleep 0.3
			same "$(count struck)" 2
		done
		heard

		# An edge during the trouble comes late, and once.
		chip nak 0 0 3
		hold 0x0e 0.5
		heard 0:1
		stop

		# Nor may the first reads fail into one. The request may be refused instead.
		for skip in 0 1 2; do
			chip nak $skip 0 2
			monitor 0
			stop
			heard
		done
		chip nak 0 0 0
		remove_overlay
	done
}
test_no_edge_from_a_bus_error() { on_panels no_edge_from_a_bus_error; }

bounce() {
	hold "$1"
	hold 0
	hold "$1"
	hold 0
}

debounce() {
	describe "$CONTROLLER"
	monitor --debounce-period 200ms 4
	monitor --debounce-period 200ms -e falling 5
	bounce 0x30
	sleep 0.5
	heard
	bounce 0x10
	hold 0x10 0.15
	heard
	sleep 0.15
	heard 4:2
	bounce 0x10
	sleep 0.3
	heard 4:1
	bounce 0x20
	hold 0x20 0.3
	hold 0 0.3
	heard 5:2
}
test_debounce() { on_panels debounce; }

# The listener reads the line when its wait is over, and the bus is down just then.
a_bus_error_during_debounce() {
	local press

	describe "$CONTROLLER"
	monitor --debounce-period 100ms 4
	for press in 0x10:2 0:1; do
		hold "${press%:*}"
		chip nak 0 0 1000
		sleep 0.2
		chip nak 0 0 0
		sleep 1
		heard "4:${press#*:}"
	done

	# A glitch whose end the driver cannot see is still no press.
	hold 0x10 0.04
	chip nak 0 0 1000
	hold 0 0.2
	chip nak 0 0 0
	sleep 1
	heard
}
test_a_bus_error_during_debounce() { on_panels a_bus_error_during_debounce; }

# The pin chatters while the driver looks, and while the listener reads it again.
chatter() {
	local press turns

	echo 100 >"$SIM/khz"
	describe "$CONTROLLER"
	monitor 0
	for press in $(seq 20); do
		for turns in $(seq $((40 + press))); do
			hold $((turns % 2)) 0.0005
		done
		hold $((press % 2))
	done
	same "$(xargs </tmp/events | sed 's/0:2 0:1//g' | xargs)" ""
	within "$(wc -l </tmp/events)" 20 200
}
test_chatter() { on_panels chatter; }

# A read takes 36 ms, which is longer than the poll's period.
test_a_slow_bus() {
	local press

	LISTENERS=
	trap stop EXIT
	plug pca9552
	describe "$CONTROLLER"
	: >/tmp/events
	monitor 0
	echo 1 >"$SIM/khz"
	for press in $(seq 40); do
		hold $((press % 2)) 0.06
	done
	sleep 0.3
	same "$(wc -l </tmp/events)" 40
	stop
}

# bytes_a_second LOW HIGH
bytes_a_second() {
	watch_chip
	sleep 4
	within $(($(count bytes) / 4)) "$1" "$2"
}

# A read of one register is 4 bytes, and there are 50 a second.
costs() {
	describe "$CONTROLLER"
	falls_silent
	monitor 8 9 10 11 12 13 14 15
	bytes_a_second 190 220
	monitor 0
	bytes_a_second 380 440
	stop
	falls_silent

	# A line that is only held is not watched.
	listen gpioset -c "$(gpiochip)" 0=1
	falls_silent
}
test_costs() { on_panels costs; }

edge_poll_ms() {
	local parameter=/sys/module/leds_pca95xx/parameters/edge_poll_ms

	rmmod leds-pca95xx
	modprobe leds-pca95xx edge_poll_ms=200
	describe "$CONTROLLER"
	monitor 0
	bytes_a_second 18 23
	hold 1 0.25
	heard 0:2

	refused echo 0 >$parameter
	refused echo soon >$parameter
	same "$(cat $parameter)" 200
	echo 20 >$parameter
	sleep 0.2
	bytes_a_second 190 220

	# A long wait ends when a listener comes, and for the old ones too.
	echo 60000 >$parameter
	sleep 0.1
	echo 20 >$parameter
	monitor 1
	hold 0
	hold 2
	heard 0:1 1:2
}
test_edge_poll_ms() { on_panels edge_poll_ms; }

beside_leds() {
	describe "$CONTROLLER $(leds 0 1)"
	refused gpiomon -n 1 -c "$(gpiochip)" 0
	blink 0 100 100
	light 1 64
	monitor 2
	watch_chip
	sleep 1
	hold 4
	heard 2:2
	undisturbed 0 1
}
test_beside_leds() { on_panels beside_leds; }

# The simulator warns of a transfer while its adapter is suspended.
suspend() {
	local cold

	describe "$CONTROLLER"
	hold 1
	monitor 0 1
	for cold in 0 1; do
		echo $cold >"$SIM/cold_suspend"
		suspend_and_resume
		sleep 0.1
		heard
		hold 3
		hold 1
		heard 1:2 1:1
	done
	stop
	suspend_and_resume
	falls_silent
}
test_suspend() { on_panels suspend; }

dead_chip() {
	describe "$CONTROLLER $(leds 2 2)"
	light 2 64
	hold 1
	monitor 0 1
	chip unplug
	sleep 10
	watch_chip
	sleep 20
	within "$(count transfers)" 1 40
	logged 1 leds-pca95xx
	suspend_and_resume
	heard

	hold 3
	chip replug
	sleep 4.2
	heard 1:2
	shows "off off dim64 *"
	hold 2
	heard 0:1
}
test_dead_chip() { on_panels dead_chip; }

# A program that waits on a line in sysfs reads it after the handler has returned.
test_a_failed_read_in_sysfs_is_no_edge() {
	plug pca9552
	describe "$CONTROLLER"
	export_line 3
	echo both >"$line/edge"
	hold 8 0.2
	same "$(cat "$line/value")" 0
	chip nak 0 0 1000
	same "$(cat "$line/value" 2>/dev/null || echo failed)" failed
	chip nak 0 0 0
	sleep 1
	same "$(awk '/pca95xx/ { print $2 }' /proc/interrupts)" 1
	unexport_line
}

a_transfer_ends_the_pause() {
	local proof

	describe "$CONTROLLER $(leds 2 2)"
	monitor 0
	export_line 15
	for proof in 'echo high >$line/direction' 'read -r _ <$line/value'; do
		chip nak 0 0 1000
		light 2 255
		sleep 5.5
		chip nak 0 0 0
		eval "$proof"
		shows "off off on *"
		hold 1
		hold 0
		heard 0:2 0:1
		light 2 0
		shows "off off off *"
	done
	unexport_line
}
test_a_transfer_ends_the_pause() { on_panels a_transfer_ends_the_pause; }

# The load is in the other register than the button, and at any phase of the read-backs.
a_watched_chip_is_repaired() {
	local wait

	describe "$CONTROLLER $(leds 0 0 'active-high;')"
	monitor 15
	for wait in 7 0.1 2.3; do
		sleep $wait
		chip blackout
		sleep 5
		shows "on *"
	done
	logged 3 "chip lost its registers"
	heard
}
test_a_watched_chip_is_repaired() { on_panels a_watched_chip_is_repaired; }

# key LINE CODE PROPERTIES
key() {
	echo "key-$1 { gpios = <&chip $1 1>; linux,code = <$2>; debounce-interval = <100>; $3 };"
}

# pressed CODE:VALUE...: the key events since the last call.
pressed() {
	local size=16

	# An event ends with 16 bits each of type and code, and 32 of value.
	[ "$(uname -m)" != aarch64 ] || size=24
	same "$(od -An -v -td2 -w$size /tmp/events |
		awk '$(NF - 3) == 1 { print $(NF - 2) ":" $(NF - 1) }' | xargs)" "$*"
	: >/tmp/events
}

listen_to_keys() {
	local event

	sleep 0.1
	event=$(echo /sys/devices/platform/keys/input/input*/event*)
	listen dd "if=/dev/input/${event##*/}" bs=96 status=none
}

gpio_keys() {
	describe "$CONTROLLER" "keys { compatible = \"gpio-keys\";
		$(key 0 28 '') $(key 15 116 'wakeup-source;') };"
	listen_to_keys
	hold 0x0001 0.2
	hold 0x8001 0.2
	hold 0x8000 0.2
	hold 0 0.2
	pressed 28:1 116:1 28:0 116:0
	bounce 1
	hold 1 0.2
	pressed 28:1

	hold 0 0.2
	suspend_and_resume
	hold 0x8000 0.2
	pressed 28:0 116:1
	logged 1 'cannot wake the system'

	# Down while the devices resume, and up before the tasks thaw.
	hold 0 0.2
	echo 1 >"$SIM/pressed_at_resume"
	suspend_and_resume
	sleep 0.2
	pressed 116:0 28:1 28:0
	hold 1 0.2
	pressed 28:1
	stop
	echo keys >/sys/bus/platform/drivers/gpio-keys/unbind
	falls_silent
}
test_gpio_keys() { on_panels gpio_keys; }

keys_work() {
	listen_to_keys
	hold 1 0.2
	hold 0 0.2
	pressed 28:1 28:0
	stop
}

test_keys_go_and_come_with_the_chip() {
	local keys=/sys/bus/platform/drivers/gpio-keys

	: >/tmp/events
	trap stop EXIT
	plug pca9532
	describe "$CONTROLLER gpio@e { reg = <14>; type = <2>; label = \"\"; };" \
		"keys { compatible = \"gpio-keys\"; $(key 0 28 '') };"
	keys_work
	unbind
	bind
	keys_work
	refused rmmod leds-pca95xx
	unbind
	rmmod leds-pca95xx
	modprobe leds-pca95xx
	keys_work

	# What the user has unbound is the user's to bind.
	echo keys >$keys/unbind
	unbind
	bind
	sleep 0.1
	echo keys >$keys/bind
	keys_work
	logged 0 'STILL REQUESTED'
}

# As on a board whose drivers are modules: the keys' device is older than the bus's, and binds
# last. The simulator warns of a transfer while its adapter is suspended.
test_keys_resume_after_the_chip() {
	: >/tmp/events
	trap stop EXIT
	echo 0 >/sys/bus/platform/drivers_autoprobe
	overlay <<-END
		&{/} { keys { compatible = "gpio-keys"; $(key 0 28 '') }; };
		&{/} {
			sim2 {
				compatible = "pca95xx-sim";
				i2c {
					#address-cells = <1>;
					#size-cells = <0>;
					chip: led-controller@60 {
						compatible = "nxp,pca9552";
						reg = <0x60>;
						$CONTROLLER
					};
				};
			};
		};
	END
	echo 1 >/sys/bus/platform/drivers_autoprobe
	echo sim2 >/sys/bus/platform/drivers_probe
	SIM=$DEBUG/sim2
	plug pca9552
	bind
	echo keys >/sys/bus/platform/drivers_probe
	listen_to_keys

	echo 1 >"$SIM/pressed_at_resume"
	suspend_and_resume
	sleep 0.2
	pressed 28:1 28:0
	logged 0 'failed to get gpio state'
}

unbind_with_a_listener() {
	describe "$CONTROLLER"
	monitor 0
	monitor --debounce-period 100ms 9
	hold 0x0200
	unbind
	hold 0x0001
	falls_silent
	bind
	stop
	: >/tmp/events

	monitor 0
	hold 0
	heard 0:1
}
test_unbind_with_a_listener() { on_panels unbind_with_a_listener; }
