# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2154,SC2016
# Taking over from firmware, and leaving: unbind, unload, suspend and RESET.

KEEP='default-state = "keep";'
RETAIN='retain-state-shutdown;'

# Pins 0 to 3 are on, off, at 1 Hz and dimmed to a quarter.
firmware() {
	chip regs "$(either '2b 80 00 c0 e4' '97 80 00 40 e1')"
	watch_chip
}

keep_writes_nothing() {
	firmware
	describe "$(leds 0 15 "$KEEP $RETAIN")"
	same "$(get 0 brightness) $(get 1 brightness) $(get 2 brightness) $(get 3 brightness)" \
		"255 0 255 64"
	sleep 10
	same "$(count bytes)" 11
	unbind
	bind
	rmmod leds-pca95xx
	modprobe leds-pca95xx
	same "$(count transfers)" "$(count reads)"

	# What was kept holds its generator, and can be joined.
	blink 4 500 500
	light 5 64
	shows "on off 500/500 dim64 500/500 dim64 *"
	undisturbed 0 1 2 3
}
test_keep_writes_nothing() { on_both_families keep_writes_nothing; }

default_states() {
	firmware
	describe "$(leds 0 0) $(leds 1 2 'default-state = "on";') $(leds 3 3 'default-state = "off";')"
	shows "off on on off *"
	same "$(history_of 2) $(get 2 brightness)" "on 255"
}
test_default_states() { on_both_families default_states; }

# Pins 0 to 3 have the property, and 4 to 7 lack it; pin 8 is a line.
busy_chip() {
	local first

	describe "gpio-controller; $(leds 0 3 "$1") $(leds 4 7)"
	for first in 0 4; do
		light $first 255
		blink $((first + 1)) 250 250
		light $((first + 2)) 64
		blink $((first + 3)) 20 60000
	done
	gpioset -t0 -c "$(gpiochip)" 8=0
	sleep 3
	shows "on 250/250 dim64 off on 250/250 dim64 off on *"
	watch_chip
}

leave_by() {
	busy_chip "$RETAIN"
	"$@"
	sleep 1
	shows "on 250/250 dim64 on off off off off on *"
	undisturbed 0 1 2 8
	watch_chip
	sleep 70
	same "$(count bytes)" 0
}

by_unbind() { leave_by unbind; }
test_unbind() { on_both_families by_unbind; }

# The core would keep a trigger that is chosen now. Each old one takes a while to remove.
no_new_trigger_during_unbind() {
	describe "$(leds 0 15 'linux,default-trigger = "timer";')"
	led 15
	unbind &
	while [ -e "$LED" ]; do sleep 0.001; done
	refused put 0 trigger heartbeat
	like "$(cat /tmp/refusal)" "*busy*"
	wait $!

	bind
	put 0 trigger default-on
	shows "on 500/500 *"
}
test_no_new_trigger_during_unbind() { on_both_families no_new_trigger_during_unbind; }

by_unload() {
	modprobe leds-pca95xx
	leave_by rmmod leds-pca95xx
}
test_unload() { on_both_families by_unload; }

warm_suspend() {
	busy_chip 'retain-state-suspended;'
	suspend_and_resume
	like "$(cat "$CHIP/asleep")" "on 250/250 dim64 on off off off off on *"
	shows "on 250/250 dim64 off on 250/250 dim64 off on *"
	undisturbed 0 1 2 8
	watch_chip
	sleep 125
	toggles 7 on 20 60000
	logged 0 leds-pca95xx
}
test_warm_suspend() { on_both_families warm_suspend; }

cold_suspend() {
	busy_chip 'retain-state-suspended;'
	echo 1 >"$SIM/cold_suspend"
	suspend_and_resume
	shows "on 250/250 dim64 off on 250/250 dim64 off on *"
	logged 1 'lost its registers'
}
test_cold_suspend() { on_both_families cold_suspend; }

# pick WORD...: set $picked to one of them, by $seed.
pick() {
	seed=$(((seed * 75 + 74) % 65537))
	shift $((seed / 7 % $#))
	picked=$1
}

pick_level() {
	# shellcheck disable=SC2086
	pick 0 255 255 $dim_levels
}

# random_request PIN
random_request() {
	local pin="$1" red green

	pick dim dim blink
	if [ "$picked" = blink ]; then
		light "$pin" 0
		pick 500:500 250:750 100:100 30:30 21:47 60:13 20:60000
		blink "$pin" "${picked%:*}" "${picked#*:}"
		return
	fi

	if [ "$pin" = 0 ]; then
		pick_level && red=$picked
		pick_level && green=$picked
		pick_level && put 0 multi_intensity "$red $green $picked"
	fi
	pick none none none same
	[ "$picked" = same ] || put "$pin" trigger none
	pick_level && light "$pin" "$picked"
}

# read_led PIN: set $level, and $on and $off, which are empty unless it blinks.
read_led() {
	led "$1"
	read -r level <"$LED/brightness"
	on='' off=''
	[ ! -e "$LED/delay_on" ] || { read -r on <"$LED/delay_on" && read -r off <"$LED/delay_off"; }
}

# Print a line for each retained LED: its pin, what sysfs shows, and what its pins do.
survey() {
	local level on off colors r g b p3 p4 p5 p6 p7 each

	let_it_land
	read -r r g b p3 p4 p5 p6 p7 _ <"$CHIP/pins"
	read_led 0
	read -r colors <"$LED/multi_intensity"
	echo "$1 0 $level ${on:-0}/${off:-0} $r $g $b $colors"
	for each in "3 $p3" "4 $p4" "5 $p5" "6 $p6" "7 $p7"; do
		read_led "${each% *}"
		echo "$1 ${each% *} $level ${on:-0}/${off:-0} ${each#* }"
	done
}

write_back() {
	local pin level on off

	put 0 multi_intensity "$(get 0 multi_intensity)"
	for pin in 0 3 4 5 6 7; do
		read_led $pin
		light $pin "$level"
		[ -z "$on" ] || { put $pin delay_on "$on" && put $pin delay_off "$off"; }
	done
}

# The exceptions are an LED that borrows, which may get its own level from a generator that has
# come free, and a blink that the kernel times, which gets a generator or is left lit.
JUDGE='
	function word(level) {
		if (level == 0 || level == 255)
			return !level == ($2 == 5) ? "on" : "off"
		return "dim" ($2 == 5 ? 256 - level : level)
	}
	function wrong(what) { print what ": " was[$2] " -> " $0; bad = 1 }
	{ pins = $2 ? $5 : $5 " " $6 " " $7 }
	$1 == "before" {
		was[$2] = $0; shown[$2] = pins; files[$2] = $3 " " $4; full[$2] = $3 == 255
		asked = $2 ? word($3) : word(int($3 * $8 / 255 + 0.5)) " " \
			word(int($3 * $9 / 255 + 0.5)) " " word(int($3 * $10 / 255 + 0.5))
		kind[$2] = pins ~ /\// ? "generator" : $4 != "0/0" ? "timed" : \
			pins == asked ? "exact" : "borrower"
		seen[kind[$2]]++
		next
	}
	kind[$2] == "exact" || kind[$2] == "generator" {
		if (pins != shown[$2])
			wrong("moved")
		if ($2 && $3 " " $4 != files[$2])
			wrong("reads otherwise")
	}
	kind[$2] == "timed" && $2 && full[$2] && pins != word(255) && pins !~ /\// { wrong("dark") }
	END {
		for (each in seen)
			print each, seen[each]
		exit bad || seen["exact"] < 16 || !seen["generator"] || !seen["timed"]
	}'

any_state_is_handed_over() {
	local seed round picked dim_levels pin

	seed=$(either 1 2)
	describe "multi-led@0 {
			reg = <0>; label = \"60-0\"; color = <9>; $KEEP $RETAIN
			#address-cells = <1>; #size-cells = <0>;
			led@0 { reg = <0>; color = <1>; default-intensity = <255>; };
			led@1 { reg = <1>; color = <2>; };
			led@2 { reg = <2>; color = <3>; };
		};
		$(leds 3 4 "$KEEP $RETAIN") $(leds 5 5 "$KEEP $RETAIN active-high;")
		$(leds 6 6 "$KEEP $RETAIN max-brightness = <100>;") $(leds 7 7 "$KEEP $RETAIN")
		$(leds 8 9)"
	: >/tmp/surveys
	for round in 1 2 3 4 5 6 7 8; do
		# Few levels leave generators for blinks, and many make LEDs borrow.
		pick '' '' 40 "1 128 254 $((seed % 256))"
		dim_levels=$picked
		for pin in 0 3 4 5 6 7 8 9; do
			random_request $pin
		done
		sleep 3
		survey before >>/tmp/surveys

		rmmod leds-pca95xx
		watch_chip
		modprobe leds-pca95xx
		survey after >>/tmp/surveys
		write_back
		sleep 3
		same "round $round: $(count changes) changes" "round $round: 0 changes"
	done
	awk "$JUDGE" /tmp/surveys || fail "a retained LED was not handed over"
}
test_any_state_is_handed_over() { on_both_families any_state_is_handed_over; }

RESET='reset-gpios = <&sim0_lines 0 1>;'

board_lines() {
	basename /sys/devices/platform/sim0/gpiochip*
}

reset_is_released() {
	echo 1 >"$SIM/low"
	describe "$RESET $(leds 0 0 'default-state = "on";')"
	shows "on *"
}
test_reset_is_released() { on_both_families reset_is_released; }

reset_is_shared_and_never_pulsed() {
	firmware
	describe "$RESET $(leds 0 3 "$KEEP $RETAIN")"
	plug "$PART" 61
	describe "$RESET $(leds 0 0 'default-state = "on";')"

	# The line stays ours until the last chip has gone, in whichever order.
	select_chip 60
	unbind
	refused gpioset -t0 -c "$(board_lines)" 0=1
	bind
	select_chip 61
	shows "on *"
	unbind
	select_chip 60
	unbind
	gpioset -t0 -c "$(board_lines)" 0=1
	shows "on off 500/500 dim64 *"
	same "$(count changes)" 0
}
test_reset_is_shared_and_never_pulsed() { on_both_families reset_is_shared_and_never_pulsed; }

test_reset_belongs_to_somebody_else() {
	plug pca9552
	gpioset -c "$(board_lines)" 0=1 &
	sleep 1
	describe "$RESET $(leds 0 0 'default-state = "on";')"
	shows "on *"
	unbind
	like "$(gpioinfo -c "$(board_lines)" 0)" "*consumer*"
	kill $!
}
