# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2034,SC2086,SC2154
# Switching each LED, and what that tells of its pin and of the family.

# Park the LEDs that are safe to switch, as far as the size is known. The rest are for $later.
park_all() {
	# A borrower would take a generator while the others are off, and keep it.
	[ $((borrowers & skipped)) = 0 ] ||
		for_leds $((dimmed & ~parked & ~skipped)) skip "a skipped LED would take its dim level's generator"
	later=0
	for_leds $((led_pins & ~parked & ~skipped)) vet_size
	[ $((borrowers & later)) = 0 ] || later=$((later | dimmed & ~parked & ~skipped))
	for_leds $((led_pins & ~parked & ~skipped & ~later)) park
}

# switch PIN: on and off, and add it to the set that its readings put it in.
switch() {
	local bit=$((1 << $1)) lit inverted=$((active_high >> $1 & 1)) level kind

	choose $1
	denied=$((denied | bit))
	ours || return 0
	light $1
	note none
	progress "$device: pin $1 of 0-$((pins - 1)) is on: $name"
	observe $((max == 255 ? 2 : 4))
	look || return
	fetch level "$led/actual_brightness"
	for level in ${level:-0}; do [ $level = 0 ] || break; done
	lit="$high $low"
	# A dim level is caught only now and then, so it must have had its chances.
	case $level in 0) kind=dark ;; 255) kind=full ;; *) kind=dim ;; esac
	[ $kind != dim ] || [ $((level * samples / 256)) -ge 16 ] || kind=faint
	ours || return 0
	put brightness 0
	note none
	observe 1
	look || return
	fetch level "$led/brightness"
	[ $kind != dark ] && [ "$level" = 0 ] || return 0
	denied=$((denied & ~bit))

	# The high and low pins while this one sinks, and while it is let go. Each pair is told once.
	if [ $inverted = 1 ]; then set -- $high $low $lit $1; else set -- $lit $high $low $1; fi
	say_pins $((parked & ~skipped & ~ceded & -2 * bit & ~$1 & ~$4)) hint "low whenever pin $5 is: are they joined?"

	# A digit for each of those two states: 1 is always low, 2 always high, and 3 both.
	case $kind:$inverted:$((2 * !!($1 & bit) + !!($2 & bit)))$((2 * !!($3 & bit) + !!($4 & bit))) in
	full:?:12) works=$((works | bit)) clear=$((clear | bit)) ;;
	*:1[23] | dim:0:3[23] | faint:0:3[23]) works=$((works | bit)) ;;
	*:11) sunk=$((sunk | bit)) ;;
	*:21 | dim:0:31 | faint:0:31 | dim:1:23 | faint:1:23) reversed=$((reversed | bit)) ;;
	full:?:2? | dim:?:22 | faint:1:22) stuck=$((stuck | bit)) ;;
	faint:0:22) faint=$((faint | bit)) ;;
	*) unsteady=$((unsteady | bit)) ;;
	esac
}

# By the pins, or else by what probe found.
judge_family() {
	name_parts $pins
	case $family in blinker) opposite=dimmer other=$dimmer ;; *) opposite=blinker other=$blinker ;; esac
	if [ $works != 0 ]; then
		say ok "family: a $family"
		say_pins $reversed FAIL "high when it should be low, and low when high"
	elif [ $reversed != 0 ]; then
		say FAIL "wrong family: on and off are swapped, so it is a $opposite" \
			"Name the $other in the overlay or the compatible."
	elif [ $suspect = 1 ]; then
		say FAIL "wrong family: probe found the reset values of a $opposite" \
			"If the part number agrees, name the $other in the overlay or the compatible."
	else
		say unknown "family: no pin was seen to switch. On a $other, on and off are swapped."
	fi
}

# Switch the LEDs that can be, and have not been yet. Fails if there is no point in going on.
switch_all() {
	local before="$parked" pin

	park_all
	for pin in $PINS; do
		[ $(((parked & ~skipped & ~before) >> pin & 1)) = 0 ] || switch $pin || return
	done

	# The 16-pin parts' selectors are at other addresses than the rest's.
	[ $works = 0 ] || case $pins in 16) keep 16 ;; *) keep 2 4 8 ;; esac
	count_pins
}

# Fails if there is no point in going on.
check_pins() {
	! borrow brightness 100 || look again || return
	for_leds $resting mind_beats
	lines=$(((1 << pins) - 1 & ~led_pins)) capped=0
	for_leds $led_pins vet

	works=0 clear=0 sunk=0 reversed=0 stuck=0 faint=0 unsteady=0 denied=0 doubt=''
	switch_all || return
	[ $later = 0 ] || [ $works = 0 ] || switch_all || return
	if [ "$sizes" = $pins ]; then
		say ok "size: $pins pins"
	else
		say unknown "size: the registers and pins fit any of these pin counts: $sizes"
		doubt="wrong size, or "
	fi
	judge_family
	case $part:$device in
	ibm-*:*-003? | pca*:*-006?) ;;
	ibm-* | pca9552:*-003?) say unknown "maker: IBM's PCA9552 is at 0x30 to 0x37, and NXP's at 0x60 to 0x67" ;;
	esac

	say_pins $works ok "on and off read back"
	say_pins $stuck FAIL "${doubt}cannot sink" "Look for a short to the supply, or an LED with no resistor."
	say_pins $sunk hint "low whether on or off" \
		"A dark LED's pin can read low with nothing wrong. If the LED did" \
		"not go on and off, look for a short to ground or a missing LED."
	say_pins $faint unknown "max-brightness is too low to catch the pin sinking"
	say_pins $unsteady unknown "unsteady: a loose wire, or another program uses the LED"
	say_pins $denied unknown "no generator for max-brightness, or another program uses the LED"
	say_pins $later unknown "not switched: on a part of another size, that could move a line or a skipped LED"
	say_pins $lines spared "not an LED"
	[ $works != 0 ] || [ $reversed = 0 ]
}
