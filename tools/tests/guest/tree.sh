# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2154
# Names, and bad device trees. Overlays reverse their nodes, so the last here is the first.

# The chip's LEDs, by name.
names() {
	find "/sys/bus/i2c/devices/$DEVICE/leds" -mindepth 1 -maxdepth 1 | sed 's|.*/||' | sort | xargs
}

NAMED='
	led@0 { reg = <0>; label = "fault"; };
	led@1 { reg = <1>; color = <2>; function = "status"; };
	plain@2 { reg = <2>; };
	led@3 { reg = <3>; label = ""; };
	led@4 { reg = <4>; label = "unused"; type = <0>; };
	led@5 { reg = <5>; label = "disabled"; status = "disabled"; };'

test_a_blinkers_names() {
	plug pca9552
	describe "$NAMED"
	same "$(names)" "green:status pca9552-${DEVICE%-*}-60-pin3 pca955x:fault plain"
	logged 0 leds-pca95xx
}

test_a_dimmers_names() {
	plug pca9532
	describe "$NAMED"
	same "$(names)" "fault green:status pca9532-${DEVICE%-*}-60-pin3 plain"
	logged 0 leds-pca95xx
}

test_a_name_that_is_taken() {
	plug pca9550 60
	describe 'led@0 { reg = <0>; label = "fault"; };'
	plug pca9550 61
	describe 'led@0 { reg = <0>; label = "fault"; };'
	same "$(names)" pca955x:fault_1
}

test_a_dimmers_older_form() {
	plug pca9531
	describe '
		nxp,pwm = /bits/ 8 <3 4>; nxp,psc = /bits/ 8 <5 6>;
		fifth { type = <2>; };
		fourth { type = <3>; };
		third@9 { type = <1>; color = <1>; function = "status"; default-state = "on"; };
		skipped { type = <1>; status = "disabled"; };
		second { label = "no type"; };
		first { type = <1>; label = "pca:red:power"; linux,default-trigger = "timer"; };'
	same "$(names)" "pca:red:power third"
	gpioset -t0 -c "$(gpiochip)" 3=0
	shows "500/500 off on on off off off off"
	logged 1 'skipping .*/fifth: .*beeper'
}

test_more_children_than_pins() {
	plug pca9530
	describe 'c { type = <1>; }; b { type = <1>; default-state = "on"; }; a { type = <1>; };'
	same "$(names)" "a b"
	shows "off on"
	logged 1 'skipping .*/c: position 2 is beyond the last pin, 1$'
}

# All of these sit between two good children.
bad_children() {
	local long node cause

	long=$(printf %064d 0)
	cat >/tmp/cases <<-END
		reg = <16>;|reg 16 is beyond the last pin, 15
		reg = <0xffffffff>;|reg 4294967295 is beyond
		reg = <0>;|pin 0 is already taken
		label = "x";|reg is missing
		reg = <2 3>;|reg is not one 32-bit cell
		reg = /bits/ 8 <2>;|reg is not one 32-bit cell
		reg;|reg is not one 32-bit cell
		reg = <2>; type = <4>;|type 4 is unknown
		reg = <2>; type = "led!";|type is not one 32-bit cell
		reg = <2>; default-state = "blink";|default-state "blink" is unknown
		reg = <2>; default-state;|default-state is not a string
		reg = <2>; linux,default-trigger = <0x41414141>;|linux,default-trigger is not a string
		reg = <2>; label;|label is not a string
		reg = <2>; label = "$long";|label is longer than $(either 55 63) bytes
		reg = <2>; type = <2>; label = "$long";|label is longer than 31 bytes
		reg = <2>; max-brightness = <0>;|max-brightness is 0
		reg = <2>; max-brightness = /bits/ 16 <9>;|max-brightness is not one 32-bit cell
		reg = <2>; color = <99>;|color 99 is unknown
	END
	describe "$(leds 1 1 'default-state = "on";')
		$(awk -F'|' '{ print "bad" NR " { " $1 " };" }' /tmp/cases)
		$(leds 0 0 'default-state = "on";')"
	shows "on on off off *"
	same "$(names | wc -w)" 2

	dmesg | grep leds-pca95xx >/tmp/log
	node=0
	while IFS='|' read -r _ cause; do
		node=$((node + 1))
		grep -q "skipping /.*/bad$node: $cause" /tmp/log || fail "not logged: $cause"
	done </tmp/cases
	same "$(wc -l </tmp/log)" $node
}
test_bad_children() { on_both_families bad_children; }

# The name is too long only once the LED core has composed it.
refused_by_the_core() {
	chip regs "00 80 00 80 $(either 45 10)"
	describe "gpio-controller; $(leds 0 0) $(leds 3 3 'default-state = "on";')
		bad { reg = <2>; color = <1>; function = \"$(printf %0300d 0)\"; };"
	light 0 255
	if kernel_at_least 6 18; then
		logged 1 'skipping .*/bad: the LED core refused it'
		shows "on off on on *"
	else
		shows "on off off on *"
	fi
}
test_refused_by_the_core() { on_both_families refused_by_the_core; }

unusual_address() {
	plug "$PART" 20
	describe "$(leds 0 0 'default-state = "on";')"
	shows "on *"
	logged 1 "unusual address: a $PART is at 0x60 to 0x67"
}
test_unusual_address() { on_both_families unusual_address; }

# The longest label leaves no room for the core's suffix. The last of these is seen first.
the_same_label_twice() {
	local long

	long=$(printf "%0$(either 55 63)d" 0)
	describe "$(leds 4 4 'default-state = "on";')
		a@3 { reg = <3>; label = \"a/b\"; };
		b@2 { reg = <2>; label = \"a/b\"; };
		second@1 { reg = <1>; label = \"$long\"; default-state = \"on\"; };
		first@0 { reg = <0>; label = \"$long\"; default-state = \"on\"; };"
	shows "on off off off on *"
	like "$(names)" "*$long *60-4 *a!b *a!b_1"
	logged 1 'skipping .*/second@1: its name is taken, and too long for a suffix'
	logged 1 skipping
}
test_the_same_label_twice() { on_both_families the_same_label_twice; }

exact_labels() {
	local long

	long=$(printf %063d 0)
	describe "nxp,exact-labels; $NAMED led@6 { reg = <6>; label = \"$long\"; };"
	same "$(names)" "$long fault green:status $PART-$BUS-60-pin3 plain"
	logged 0 leds-pca95xx
}
test_exact_labels() { on_both_families exact_labels; }

# Each row is a node, and the one thing that the log has to say of it, if any.
test_properties_without_effect() {
	local row=0 said=0 words line='type = <2>;' timer='linux,default-trigger = "timer";'
	local on='default-state = "on";' delay='nxp,default-delay-on-ms = <9>;'

	cat >/tmp/cases <<-END
		$line default-state = "keep"; retain-state-shutdown; label = "x";|
		$line $on|ignoring default-state of NODE: it is a line
		$line $timer|ignoring linux,default-trigger of NODE: it is a line
		$line max-brightness = <9>;|ignoring max-brightness of NODE: it is a line
		$line nxp,no-dimming;|ignoring nxp,no-dimming of NODE: it is a line
		type = <0>; active-high;|ignoring active-high of NODE: its type is none
		$delay|ignoring nxp,default-delay-on-ms of NODE: the default trigger is not "timer"
		$timer $delay led-pattern = <50 50>;|ignoring nxp,default-delay-on-ms of NODE: led-pattern
		$timer nxp,default-delay-off-ms;|ignoring nxp,default-delay-off-ms of NODE: it is not one
		led-pattern = <50 50>;|ignoring led-pattern of NODE: there is no default trigger
		default-brightness = <9>;|ignoring default-brightness of NODE: default-state is not "on"
		$on default-brightness = <9>; linux,default-trigger = "default-on";|ignoring .* of NODE: the default-on
		$on default-brightness = <300>;|capping default-brightness of NODE at 255
		$on default-brightness = <255>; max-brightness = <9>;|
		default-intensity = <9>;|ignoring default-intensity of NODE: it is not a color
		led-sources = <0>;|ignoring led-sources of NODE: the chip cannot
	END
	plug pca9552
	describe "$(awk -F'|' '{ print "row" NR " { reg = <" NR - 1 ">; " $1 " };" }' /tmp/cases)"

	dmesg | grep leds-pca95xx >/tmp/log
	while IFS='|' read -r _ words; do
		row=$((row + 1))
		[ "$words" ] || continue
		said=$((said + 1))
		grep -q "${words%NODE*}/.*/row$row${words#*NODE}" /tmp/log || fail "not logged: $words"
	done </tmp/cases
	same "$(wc -l </tmp/log)" $said
}

# The kernel complains of a node with a reference too many or too few.
test_an_overlay_goes_with_its_chip() {
	plug pca9533
	describe "$(leds 0 0 'linux,default-trigger = "timer";') led@1 { reg = <1>; label = \"\"; };
		gpio@2 { reg = <2>; type = <2>; label = \"door\"; };"
	unbind
	bind
	like "$(cat "$LEDS/62-0/uevent") $(gpioinfo door)" "*OF_NAME=led*door*"
	remove_overlay
	logged 0 'OF: '
}
