# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2154
# The benchmark's words. They are the same for both drivers; $MODULE names one.

DRIVER=/sys/bus/i2c/drivers/$MODULE
LEDS=/sys/class/leds/pca955x:
SCHEDULING="power/cpu_idle timer/hrtimer_expire_entry timer/timer_expire_entry
	workqueue/workqueue_execute_start"
ALLOCATIONS="kmem/kmalloc kmem/kmem_cache_alloc kmem/mm_page_alloc"

# put FILE VALUE LED...
put() {
	local file="$1" value="$2" led

	shift 2
	for led; do
		echo "$value" >"$LEDS$led/$file"
	done
}

# blink ON OFF LED...
blink() {
	local on="$1" off="$2" led

	shift 2
	for led; do
		put trigger timer "$led"
		put delay_on "$on" "$led"
		put delay_off "$off" "$led"
	done
}

# pause_for_phase PERIOD PHASE: of the monotonic clock, in hundredths of a second.
pause_for_phase() {
	local now left

	read -r now _ </proc/uptime
	left=$(((($2 - ${now%.*}${now#*.}) % $1 + $1) % $1))
	pause $((left / 100)).$((left / 10 % 10))$((left % 10))
}

all_dark() {
	# shellcheck disable=SC2046
	put brightness 0 $(seq 0 15)
	pause 0.1
}

# dim PERCENT: without night mode, the nearest thing is to write to each LED.
dim() {
	if [ -e "${LEDS}0/device/brightness" ]; then
		put device/brightness "$1" 0
	else
		# shellcheck disable=SC2046
		put brightness $((255 * $1 / 100)) $(seq 0 15)
	fi
}

# Without this file, the nearest thing is to start all blinks at once.
in_step() {
	local file

	for file in "$DRIVER"/*/blink_in_step; do
		[ ! -e "$file" ] || echo 1 >"$file"
	done
}

# show NAME FILE...: print "NAME: " and the files' contents, on one line.
show() {
	local file value

	printf '%s:' "$1"
	shift
	for file; do
		read -r value <"$file"
		printf ' %s' "$value"
	done
	echo
}

# alternate NAME COUNT SECONDS FILE VALUE OTHER: write the two values in turn.
alternate() {
	local left="$2" value="$5" other="$6" last

	while [ "$left" -gt 0 ]; do
		mark "$1 request"
		echo "$value" >"$4"
		pause "$3"
		last=$value value=$other other=$last left=$((left - 1))
	done
}

# watch NAME SECONDS: trace all that wakes the processor.
# shellcheck disable=SC2086
watch() {
	events 1 $SCHEDULING
	pause 0.1
	mark "$1"
	pause "$2"
	events 0 $SCHEDULING
}

# time_writes ARGUMENT...: as alternate, noting when each write system call starts.
time_writes() {
	echo 'id == 4' >"$TRACING/events/raw_syscalls/sys_enter/filter"
	events 1 raw_syscalls/sys_enter
	alternate "$@"
	events 0 raw_syscalls/sys_enter
	mark "$1 done"
}

weigh_probe() {
	echo 1-0060 >"$DRIVER/unbind"
	events 1 kmem/kmalloc kmem/kfree dev/devres_log
	mark memory
	echo 1-0060 >"$DRIVER/bind"
	mark "memory done"
	events 0 kmem/kmalloc kmem/kfree dev/devres_log
}

# with_stacks NAME COMMAND...: trace each allocation, with its callers.
# shellcheck disable=SC2086
with_stacks() {
	local name="$1"

	shift
	mark "$name"
	echo 1 >"$TRACING/options/stacktrace"
	events 1 $ALLOCATIONS
	"$@"
	events 0 $ALLOCATIONS
	echo 0 >"$TRACING/options/stacktrace"
	mark "$name done"
}

# A chip without a device tree node has 16 lines.
add_lines() {
	echo pca9552 0x61 >/sys/bus/i2c/devices/i2c-1/new_device
}

export_line() {
	local base

	base=$(cat /sys/bus/i2c/devices/1-0061/gpio/gpiochip*/base)
	echo "$base" >/sys/class/gpio/export
	LINE=/sys/class/gpio/gpio$base
}

use_everything() {
	put brightness 255 0
	put brightness 64 1
	blink 500 500 2
	blink 200 800 3
	put trigger heartbeat 4
	echo low >"$LINE/direction"
	echo 1 >"$LINE/value"
	show used "$LINE/value" "${LEDS}0/brightness"
	pause 7
}

# bind_chips FIRST LAST: chip N is on channel N / 8 of the switch, at 0x60 + N % 8.
bind_chips() {
	local chip bus

	for chip in $(seq "$1" "$2"); do
		bus=$(readlink "/sys/bus/i2c/devices/1-0070/channel-$((chip / 8))")
		echo "${bus##*-}-006$((chip % 8))" >"$DRIVER/bind"
	done
}

# follow NAME SECONDS COMMAND...: trace the timer of the trigger that a command starts.
follow() {
	local name="$1" seconds="$2"

	shift 2
	mark "$name started"
	events 1 timer/timer_expire_entry
	"$@"
	pause "$seconds"
	mark "$name"
	pause 10.1
	events 0 timer/timer_expire_entry
}

# breathe MS LED: up and down, in so long each.
breathe() {
	put trigger pattern "$2"
	put pattern "0 $1 255 $1" "$2"
}

gpiochip() {
	set -- /sys/bus/i2c/devices/1-0060/gpiochip*
	echo "${1##*/}"
}

# polled_keys bind|unbind: the in-tree driver has no edge events, and needs gpio-keys-polled.
polled_keys() {
	echo buttons >"/sys/bus/platform/drivers/gpio-keys-polled/$1"
}

# QEMU's pins have no buttons. Making the chip sink a pin looks the same in INPUT.
press_each_button() {
	local register selectors

	for register in 8 9; do
		for selectors in 0x54 0x51 0x45 0x15 0x55; do
			i2cset -f -y 1 0x60 $register $selectors
			pause 0.1
		done
	done
}

# longest_stretch NAME: show what bench.ko has timed, and start afresh.
longest_stretch() {
	local timed=/sys/module/bench/parameters

	show "$1" $timed/lock_ns $timed/timer_ns
	echo 0 >$timed/lock_ns
	echo 0 >$timed/timer_ns
}

# beside_a_sensor MS: print the bytes and the changes of pins on $SIM, and how long a read took.
beside_a_sensor() {
	local file bytes=0 changes=0 count

	sleep 0.2
	for file in "$SIM"/chips/6?/bytes "$SIM"/chips/6?/changes; do
		echo 0 >"$file"
	done
	echo "$1" >"$SENSOR/watch"
	for file in "$SIM"/chips/6?; do
		read -r count <"$file/bytes"
		bytes=$((bytes + count))
		read -r count <"$file/changes"
		changes=$((changes + count))
	done
	echo "sensor: $bytes $changes $(cat "$SENSOR/mean_us") $(cat "$SENSOR/worst_us")"
}
