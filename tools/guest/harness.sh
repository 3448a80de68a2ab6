# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2034,SC2016
#
# Runs a suite's test_* functions in the guest, each in a subshell with "set -e",
# and gives them their vocabulary. kunit/sim/files.c lists the simulator's files.

DEBUG=/sys/kernel/debug
DRIVER=/sys/bus/i2c/drivers/leds-pca95xx
LEDS=/sys/class/leds
SIM=$DEBUG/sim0
CONTROLLER='gpio-controller; #gpio-cells = <2>;'

# With lockdep, a new process costs as much as a probe. So the shell does what it can itself.
mkfifo /tmp/never
exec 9<>/tmp/never

sleep() {
	# shellcheck disable=SC3045
	read -r -t "$1" _ <&9 || :
}

# No request is later than this, however busy the chip.
let_it_land() {
	sleep 0.05
}

# first_line FILE
first_line() {
	local line

	read -r line <"$1"
	echo "$line"
}

fail() {
	echo "failed: $*" >&2
	exit 1
}

# same ACTUAL EXPECTED
same() {
	[ "$1" = "$2" ] || fail "got \"$1\", expected \"$2\""
}

# within ACTUAL LOW HIGH
within() {
	if [ "$1" -lt "$2" ] || [ "$1" -gt "$3" ]; then
		fail "got $1, expected $2 to $3"
	fi
}

# like ACTUAL PATTERN
like() {
	# shellcheck disable=SC2254
	case $1 in
	$2) ;;
	*) fail "got \"$1\", expected \"$2\"" ;;
	esac
}

refused() {
	if "$@" 2>/tmp/refusal; then
		fail "this worked: $*"
	fi
}

# logged COUNT REGEX: so many of the kernel's lines since the test began match.
logged() {
	[ "$(dmesg | grep -Ec -- "$2")" = "$1" ] || fail "expected $1 log lines with: $2"
}

kernel_at_least() {
	uname -r | awk -F. -v major="$1" -v minor="$2" \
		'{ exit !($1 * 100 + $2 >= major * 100 + minor) }'
}

# Apply the overlay whose source is on standard input. This reverses the order of new nodes.
overlay() {
	echo '/dts-v1/; /plugin/; /include/ "-"' >/tmp/overlay.dts
	dtc -q -o /tmp/overlay.dtbo /tmp/overlay.dts
	overlay_blob /tmp/overlay.dtbo
}

overlay_blob() {
	dd if="$1" of=$DEBUG/overlay bs=1M status=none
}

remove_overlay() {
	printf x >$DEBUG/overlay
}

# select_chip ADDRESS: choose the chip on $SIM that the words below speak of.
select_chip() {
	CHIP=$SIM/chips/$1
	read -r BUS <$SIM/number
	DEVICE=$BUS-00$1
}

# plug MODEL [ADDRESS]: put a chip, fresh from reset, on the bus.
plug() {
	PART=$1
	case $PART in
	ibm-*) ADDRESS=${2:-30} ;;
	pca95?3) ADDRESS=${2:-62} ;;
	*) ADDRESS=${2:-60} ;;
	esac
	echo "plug $PART $ADDRESS" >$SIM/control
	select_chip "$ADDRESS"
}

# describe BODY [CONSUMERS]: give the chip that was plugged last a node, so that the driver
# binds. CONSUMERS are nodes under the root, to which the chip is &chip.
describe() {
	local compatible=nxp,${PART%-2003}

	[ "$PART" != ibm-pca9552 ] || compatible=ibm,pca9552
	overlay <<-END
		&${SIM##*/} {
			chip: led-controller@$ADDRESS {
				compatible = "$compatible";
				reg = <0x$ADDRESS>;
				#address-cells = <1>;
				#size-cells = <0>;
				$1
			};
		};
		${2:+"&{/} { $2 };"}
	END
}

# gpio_leds NAME LINE FLAGS: a consumer. The flags are 1 for active low, and 6 for open drain.
gpio_leds() {
	echo "$1 { compatible = \"gpio-leds\"; led { label = \"$1\"; gpios = <&chip $2 $3>; }; };"
}

# leds FIRST LAST [PROPERTIES]: child nodes for LEDs that led() finds by pin.
leds() {
	local pin="$1"

	while [ "$pin" -le "$2" ]; do
		printf 'led@%x { reg = <%d>; label = "%s-%d"; %s };\n' "$pin" "$pin" "$ADDRESS" \
			"$pin" "${3:-}"
		pin=$((pin + 1))
	done
}

# led PIN: set $LED to that LED's folder.
led() {
	LED=$LEDS/${DEVICE#*-00}-$1
	[ -e "$LED" ] || LED=$LEDS/pca955x:${DEVICE#*-00}-$1
}

# put PIN FILE VALUE
put() {
	led "$1"
	echo "$3" >"$LED/$2"
}

# get PIN FILE
get() {
	led "$1"
	first_line "$LED/$2"
}

# light PIN LEVEL
light() {
	put "$1" brightness "$2"
}

# blink PIN ON OFF
blink() {
	put "$1" trigger timer
	put "$1" delay_on "$2"
	put "$1" delay_off "$3"
}

uptime_cs() {
	awk '{ printf "%.0f\n", 100 * $1 }' /proc/uptime
}

# The chip's gpiochip, for the gpiod tools.
gpiochip() {
	set -- "/sys/bus/i2c/devices/$DEVICE"/gpiochip*
	echo "${1##*/}"
}

# set_lines [OPTIONS] PIN=VALUE...
set_lines() {
	gpioset -t0 -c "$(gpiochip)" "$@"
}

# export_line PIN: set $line to its folder in the older interface, sysfs.
export_line() {
	line=$(($(cat "/sys/bus/i2c/devices/$DEVICE"/gpio/gpiochip*/base) + $1))
	echo $line >/sys/class/gpio/export
	line=/sys/class/gpio/gpio$line
}

unexport_line() {
	echo "${line##*gpio}" >/sys/class/gpio/unexport
}

# chip COMMAND...: tell the simulator what happens to the chip.
chip() {
	echo "$*" >"$CHIP/control"
}

# count NAME: bytes, transfers, reads, changes or struck, once the worker has had its turn.
count() {
	let_it_land
	first_line "$CHIP/$1"
}

# Start the counts and the history afresh.
watch_chip() {
	local name

	let_it_land
	for name in bytes transfers reads changes struck; do
		echo 0 >"$CHIP/$name"
	done
}

# shows PATTERN: a word for each pin, as the simulator sees them.
shows() {
	local pins

	let_it_land
	read -r pins <"$CHIP/pins"
	like "$pins" "$1"
}

# history [AWK-ARGUMENTS] PROGRAM: run awk on the changes since watch_chip.
history() {
	let_it_land
	awk "$@" "$CHIP/history"
}

# history_of PIN: what it has shown since watch_chip, in order.
history_of() {
	history -v pin="$1" '$2 == pin { printf "%s%s", gap, $3; gap = " " }'
}

# undisturbed PIN...
undisturbed() {
	history -v pins=" $* " 'index(pins, " " $2 " ") { print; bad = 1 } END { exit bad }' ||
		fail "one of pins $* changed"
}

# toggles PIN LIT ON OFF [DARK]: since watch_chip it has gone between LIT and DARK, which is
# off, to within 3 ms. The test's own commands share the one core with the driver's worker, so
# an edge may also be late by as long as the core has been busy since the edge before it: up
# to 20 ms, and never by more than half of the shorter time in all.
toggles() {
	local changes

	# Those that come while awk starts do not count.
	read -r changes <"$CHIP/changes"
	history -v pin="$1" -v lit="$2" -v on="$3" -v off="$4" -v dark="${5:-off}" \
		-v changes="$changes" '
		BEGIN { most = 500 * (on < off ? on : off) - 3000; if (most > 20000) most = 20000 }
		$2 != pin { next }
		$3 != lit && $3 != dark { print "pin", pin, "showed", $3; bad = 1 }
		NR > changes { next }
		$4 > most { $4 = most }
		edges++ {
			error = $1 - last - 1000 * ($3 == dark ? on : off)
			if (error > 3000 + $4 || -error > 3000 + busy) {
				print "pin", pin, "was", error, "us out"
				bad = 1
			}
		}
		{ last = $1; busy = $4 }
		END { exit bad || edges < 3 }' || fail "pin $1 does not toggle at $3/$4"
}

# never_above LEVEL PIN...: not for one byte, since the chip was plugged in.
never_above() {
	local level=$1

	shift
	awk -v level="$level" -v pins="$*" '{
		for (i = split(pins, pin); i; i--) {
			word = $(pin[i] + 1)
			if (word != "off" && (word !~ /^dim/ || substr(word, 4) + 0 > level)) {
				print "pin", pin[i], "has shown", word
				exit 1
			}
		}
	}' "$CHIP/brightest" || fail "a limit of $level was exceeded"
}

# After the read-back that follows a request, nothing crosses the bus but idle checks, which
# read one register every 5 s at most. The suite "idle" says which chips get those.
falls_silent() {
	local reads

	sleep 7
	watch_chip
	sleep 9.8
	reads=$(count reads)
	within "$reads" 0 2
	same "$(count bytes) bytes" "$((4 * reads)) bytes"
}

unbind() {
	echo "$DEVICE" >$DRIVER/unbind
}

bind() {
	echo "$DEVICE" >$DRIVER/bind
}

# reload_driver PARAMETERS...: they hold until the end of the test.
reload_driver() {
	rmmod leds-pca95xx
	trap '[ ! -e /sys/module/leds_pca95xx ] || rmmod leds-pca95xx' EXIT
	modprobe leds-pca95xx "$@"
}

suspend_and_resume() {
	echo 0 >/sys/module/suspend/parameters/pm_test_delay
	echo devices >/sys/power/pm_test
	echo freeze >/sys/power/state
}

clean_up() {
	local bus

	while remove_overlay 2>/dev/null; do :; done
	for bus in "$DEBUG"/sim?; do
		echo clear >"$bus/control"
		echo protocol i2c >"$bus/control"
		echo 0 >"$bus/low"
		echo 0 >"$bus/cold_suspend"
		echo 0 >"$bus/pressed_at_resume"
	done
}

# on_parts FUNCTION PART...: call it with each part plugged in, and a clean slate between.
on_parts() {
	local body=$1 part

	shift
	for part; do
		echo "on a $part"
		plug "$part"
		"$body"
		clean_up
		dmesg -c
	done
}

on_both_families() {
	on_parts "$1" pca9552 pca9532
}

# either BLINKER DIMMER: the word that holds for the chip's family.
either() {
	case $PART in
	*pca955*) echo "$1" ;;
	*) echo "$2" ;;
	esac
}

run_tests() {
	local name status

	modprobe -qa ledtrig-pattern ledtrig-transient || :
	modprobe -a pca95xx-sim pca95xx-overlay-loader leds-pca95xx
	dmesg -c
	for name; do
		echo "@@ begin $name"
		(set -eu; "test_${name#*:}")
		status=$?
		clean_up
		[ -e $DRIVER ] || modprobe leds-pca95xx
		dmesg -c
		echo "@@ end $name $status"
	done
}
