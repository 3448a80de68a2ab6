# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2154
# Any part under any compatible, at any rate: probe's warning, and pca95xx-check's verdict.

# shellcheck source=tools/guest/check-harness.sh
. /check-harness.sh
without_lockdep

PARTS="pca9550 pca9551 pca9552 pca9553 ibm-pca9552 pca9530 pca9531 pca9532 pca9533"

# facts_of PART: set $PINS, $FAMILY and $HZ, from the datasheets.
facts_of() {
	case $1 in *0) PINS=2 ;; *3) PINS=4 ;; *1) PINS=8 ;; *2) PINS=16 ;; esac
	case $1 in
	pca953?) FAMILY=dimmer HZ=152 ;;
	pca9551) FAMILY=blinker HZ=38 ;;
	*) FAMILY=blinker HZ=44 ;;
	esac
}

# A chip with LEDs on its first and last pins, and the rest of them lines.
two_leds() {
	facts_of "$1"
	declare_as "$1" "first { reg = <0>; label = \"first\"; };
		last { reg = <$((PINS - 1))>; label = \"last\"; };"
}

# is_told REAL DECLARED
is_told() {
	echo "a $1 as a $2"
	plug "$1"
	two_leds "$2"
	local pins="$PINS" family="$FAMILY"
	facts_of "$1"

	if [ "$FAMILY" = "$family" ]; then
		logged 0 "wrong family"
	else
		logged 1 "$DEVICE: wrong family\? .* PCA95.x $FAMILY after reset"
	fi

	watch_chip
	if [ "$1" = "$2" ]; then
		check 0 --strict
		passes_outright
		says ok "size: $PINS pins"
		says ok "family: a $FAMILY"
		says ok "generator 0: *"
		says ok "generator 1: *"
		base_is $HZ 0
		[ "$1" != pca9550 ] || says info "the rate is nearer to the 44 Hz PCA9550 *"
	elif [ "${1#ibm-}" = "${2#ibm-}" ]; then
		check 0
		says unknown "maker: *"
	elif [ "$PINS" = "$pins" ]; then
		check 1
		says FAIL "wrong family: *it is a $FAMILY"
		like "$REPORT" "*Name the ${1#ibm-} *"
	elif [ "$2" = ibm-pca9552 ]; then
		# It is spared the long read, so only its pins can tell.
		check 1
		never_says "ok      size"
	else
		check 1
		says FAIL "wrong part: *${1#ibm-}*"
		never_says "ok  "
		same "$(count changes) pins changed" "0 pins changed"
	fi
	clean_up
	dmesg -c
}

under_every_name() {
	local declared

	for declared in $PARTS; do is_told "$1" "$declared"; done
}

test_pca9550() { under_every_name pca9550; }
test_pca9551() { under_every_name pca9551; }
test_pca9552() { under_every_name pca9552; }
test_pca9553() { under_every_name pca9553; }
test_ibm_pca9552() { under_every_name ibm-pca9552; }
test_pca9530() { under_every_name pca9530; }
test_pca9531() { under_every_name pca9531; }
test_pca9532() { under_every_name pca9532; }
test_pca9533() { under_every_name pca9533; }

# An address translator takes away what the address says about two pins or four.
test_small_parts_at_each_others_address() {
	plug pca9553 60
	two_leds pca9550
	check 1
	says FAIL "wrong part: *pca9553*"
	echo 0xc >"$CHIP/pulled_low"
	check 0
	says unknown "size: *2 4"
	clean_up

	plug pca9530 62
	two_leds pca9533
	check 1
	says FAIL "the chip does not keep its registers*"
}

# runs_at PART THOUSANDTHS-FAST
runs_at() {
	plug "$1"
	chip fast "$2"
	two_leds "$1"
	check 0
	base_is $HZ "$2"
	never_says unknown
	if [ "${2#-}" -gt 20 ]; then
		like "$REPORT" "*base_period_us=$BASE,*nxp,base-period-us = <$BASE>;*"
	else
		passes_outright
	fi
	clean_up
}

test_blinkers_oscillator() {
	for fast in -200 -100 -27 13 100 200; do runs_at pca9553 $fast; done
}

test_dimmers_oscillator() {
	for fast in -200 -70 30 200; do runs_at pca9530 $fast; done
}

test_pca9551s_oscillator() {
	for fast in -200 200; do runs_at pca9551 $fast; done
}

test_the_older_pca9550_and_the_advice() {
	plug pca9550-2003
	two_leds pca9550
	check 0
	says info "the rate is nearer to the 38 Hz PCA9550 *"
	base_is 38 0
	remove_overlay

	describe "$(echo "$REPORT" | grep -o 'nxp,base.*') $(leds 0 1)"
	check 0
	passes_outright
	says info "the rate is nearer to the 38 Hz PCA9550 *"
	blink 0 500 500
	shows "500/500 off"
}

test_oscillators_that_are_broken() {
	plug pca9530
	two_leds pca9530
	chip fast -1000
	check 1
	says FAIL "generator 0: pin 0 does not blink"
	says FAIL "generator 1: pin 0 does not blink"
	never_says "base period"

	chip fast 1200
	check 1
	base_is 152 1200
	never_says base_period_us
}

# Firmware may leave a right part with some of the other family's values.
test_no_warning_for_a_near_miss() {
	local entry

	for entry in "pca9552 00 80 00 00 00 00 00 00" "pca9552 00 80 00 80 55 55 55 55" \
		"pca9531 ff 80 ff 80 00 00" "pca9550 00 80 00 80 f5" \
		"pca9551 00 80 00 80 50 55"; do
		plug "${entry%% *}"
		chip regs "${entry#* }"
		two_leds "$PART"
		logged 0 "wrong family"
		clean_up
	done
}
