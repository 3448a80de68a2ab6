# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash
# The guest's half of tools/rig/trace/record.py.

TRACING=/sys/kernel/tracing

mkfifo /tmp/never
exec 8<>/tmp/never 9>$TRACING/trace_marker

# mark TEXT: note the time, under a name.
mark() {
	echo "$*" >&9
}

# pause SECONDS: unlike sleep, this gives up the processor at once.
pause() {
	# shellcheck disable=SC3045
	read -r -t "$1" _ <&8 || true
}

# events 0|1 EVENT...: what the kernel is to trace, besides I2C transfers.
events() {
	local state="$1" event

	shift
	for event; do
		echo "$state" >"$TRACING/events/$event/enable"
	done
}

# The bus must stay silent after this, because nothing would time it.
finish_recording() {
	local chip

	mark end
	for chip in /sys/bus/i2c/drivers/leds-*/*-00*; do
		[ ! -e "$chip" ] || echo "${chip##*/}" >"${chip%/*}/unbind"
	done
	echo 0 >$TRACING/tracing_on
	echo "@@ trace"
	gzip -1 <$TRACING/trace | base64
}
