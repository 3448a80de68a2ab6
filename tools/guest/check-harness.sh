# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2034,SC2154
# More vocabulary, for the suites of pca95xx-check.

mkdir -p /run

# Lockdep nearly doubles the time of a run. The suite check-restore keeps it.
without_lockdep() {
	modprobe pca95xx-sim
	echo no-lockdep >"$SIM/control"
}

# check STATUS [ARGUMENT...]: run it with BusyBox alone, and set $REPORT.
check() {
	local expected="$1" status=0

	shift
	REPORT=$(PATH=${CHECK_PATH:-/busybox} ${CHECK_SHELL:-sh} /pca95xx-check "$@" \
		2>/tmp/progress) || status=$?
	echo "$REPORT"
	[ $status = "$expected" ] || fail "status $status, expected $expected: $(cat /tmp/progress)"
	while read -r status; do
		like "$status" "${CHECK_STDERR:-*-00??: *pin*}"
	done </tmp/progress
}

# says WORD PATTERN: the report has such a finding.
says() {
	local line

	while read -r line; do
		# shellcheck disable=SC2254
		case $line in "$1"\ *\ $2 | "$1 "$2) return ;; esac
	done <<-END
		$REPORT
	END
	fail "the report lacks: $*"
}

never_says() {
	case $REPORT in *"$1"*) fail "the report has: $1" ;; esac
}

passes_outright() {
	like "$REPORT" "*Result: PASS"
	never_says hint
}

# base_is HZ THOUSANDTHS-FAST: the base period in the report is right to within 1 %.
base_is() {
	local real=$((1000000000 / $1 / (1000 + $2)))

	BASE=${REPORT#*base period: } BASE=${BASE%% *}
	within "$BASE" $((real - real / 100)) $((real + real / 100))
}

# declare_as PART BODY: describe the chip that was plugged last as that part.
declare_as() {
	[ "$1" = "${PART%-2003}" ] || chip misdeclared
	PART=$1
	describe "$2"
}

LINES='gpio-controller; #gpio-cells = <2>;'

# rgb FIRST [PROPERTIES]
rgb() {
	echo "multi-led@$1 { reg = <$1>; color = <9>; label = \"rgb\"; ${2:-}
		#address-cells = <1>; #size-cells = <0>;
		r { reg = <$1>; color = <1>; };
		g { reg = <$(($1 + 1))>; color = <2>; };
		b { reg = <$(($1 + 2))>; color = <3>; }; };"
}

# What the LEDs' files say, but for a heartbeat's brightness.
settings() {
	(cd "/sys/bus/i2c/devices/$DEVICE/leds" && for name in *; do
		grep -o '\[.*\]' "./$name/trigger"
		[ -e "./$name/invert" ] || cat "./$name/brightness"
		cat "./$name/delay_on" "./$name/delay_off" "./$name/invert" \
			"./$name/multi_intensity" 2>/dev/null || :
	done)
}

# A chip with levels, a borrower, blinks, an RGB LED and a line.
in_use() {
	plug pca9532
	describe "$LINES $(leds 0 5; rgb 6)"
	light 0 200
	light 1 40
	sleep 0.2
	light 2 50
	blink 3 100 700
	put 4 trigger default-on
	blink 5 1000 950
	echo 255 0 200 >"$LEDS/rgb/multi_intensity"
	echo 255 >"$LEDS/rgb/brightness"
	gpioset -t0 -c "$(gpiochip)" 15=0
	BEFORE=$(settings)
	watch_chip
}

is_as_before() {
	sleep 3
	same "$(settings)" "$BEFORE"
	shows "dim200 dim40 dim40 o* on o* on off dim200 off off off off off off on"
	undisturbed 9 10 11 12 13 14 15
}
