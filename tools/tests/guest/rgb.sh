# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2154
# Multicolor LEDs. The class is built into 6.12, and a module on the others.

RGB=$LEDS/rgb:status

# rgb [PROPERTIES]: on pins 3 to 5, which straddle two registers.
rgb() {
	cat <<-END
		multi-led@3 {
			reg = <3>; color = <9>; function = "status"; ${1:-}
			#address-cells = <1>; #size-cells = <0>;
			led@3 { reg = <3>; color = <1>; default-intensity = <255>; };
			led@4 { reg = <4>; color = <2>; default-intensity = <100>; };
			led@5 { reg = <5>; color = <3>; };
		};
	END
}

color() {
	sleep 0.01
	echo "$*" >"$RGB/multi_intensity"
}

colors() {
	describe "$(rgb 'default-state = "on";')"
	same "$(cat "$RGB/multi_index" "$RGB/multi_intensity" | xargs)" "red green blue 255 100 0"
	shows "off off off on dim100 off *"

	watch_chip
	color 0 30 200
	shows "off off off off dim30 dim200 *"
	same "$(count transfers)" 1

	echo 51 >"$RGB/brightness"
	shows "off off off off dim6 dim40 *"
	echo 255 >"$RGB/brightness"
	color 200 20 60
	shows "off off off dim200 off dim60 *"
}
test_colors() { on_both_families colors; }

a_new_color_keeps_a_blink() {
	describe "$(rgb)"
	color 255 0 255
	echo timer >"$RGB/trigger"
	shows "off off off 500/500 off 500/500 *"
	color 0 255 0
	shows "off off off off 500/500 off *"
	falls_silent

	color 255 0 90
	watch_chip
	sleep 4
	toggles 3 on 500 500
	toggles 5 dim90 500 500
	within "$(count transfers)" 8 9

	# Black is a color too.
	color 0 0 0
	color 0 0 255
	shows "off off off off off 500/500 *"
}
test_a_new_color_keeps_a_blink() { on_both_families a_new_color_keeps_a_blink; }

keep() {
	chip regs "$(either '00 c0 ff 80 95 51' '00 40 00 80 80 04')"
	watch_chip
	describe "$(rgb 'default-state = "keep"; retain-state-shutdown;')"
	same "$(cat "$RGB/brightness" "$RGB/multi_intensity" | xargs)" "255 64 0 255"
	echo 255 >"$RGB/brightness"
	unbind
	same "$(count changes)" 0
}
test_keep() { on_both_families keep; }

# A boot service saves the brightness, and writes it back.
a_kept_white_does_not_fade() {
	local boot saved

	describe "$(rgb 'default-state = "keep"; retain-state-shutdown;')"
	color 255 255 255
	echo 128 >"$RGB/brightness"
	watch_chip
	for boot in 1 2 3; do
		read -r saved <"$RGB/brightness"
		unbind
		bind
		same "$boot: $(cat "$RGB/brightness" "$RGB/multi_intensity" | xargs)" \
			"$boot: 128 255 255 255"
		echo "$saved" >"$RGB/brightness"
	done
	same "$(count changes)" 0
	echo 255 >"$RGB/brightness"
	shows "off off off on on on *"
}
test_a_kept_white_does_not_fade() { on_both_families a_kept_white_does_not_fade; }

# An overlay leaves the nodes that it replaces behind, and copies the first one's properties.
test_what_a_color_replaced() {
	local gone='status = "disabled"; linux,default-trigger = "timer";'

	plug pca9531
	describe "$(rgb 'max-brightness = <50>;') $(leds 3 4 "$gone") $(leds 6 6 "$gone")
		led@5 { reg = <5>; label = \"\"; status = \"disabled\"; };"
	logged 2 'ignoring (label|linux,default-trigger) of .*60/led@4: its pin is part of a multi-led'
	logged 1 'capping default-intensity of .*/multi-led@3/led@4 at 50'
	logged 3 leds-pca95xx
}

# Linux 6.1 has no leds-group-multicolor, and keeps no color for a plain LED.
a_group_of_plain_leds() {
	local pin nodes=

	for pin in 1 2 3; do
		nodes="$nodes led$pin: led@$pin { reg = <$pin>; label = \"\"; color = <$pin>; };"
	done
	describe "$nodes" 'group { compatible = "leds-group-multicolor"; color = <9>;
		function = "status"; leds = <&led1 &led2 &led3>; };'
	same "$(cd "$LEDS" && echo "$PART"-*)" "$(seq 3 | sed "s/^/$PART-$BUS-60-pin/" | xargs)"
	kernel_at_least 6 6 || return 0

	modprobe leds-group-multicolor
	same "$(cat "$RGB/multi_index")" "red green blue"
	color 255 0 64
	echo 255 >"$RGB/brightness"
	shows "off on off dim64 *"
	rmmod leds-group-multicolor
}
test_a_group_of_plain_leds() { on_both_families a_group_of_plain_leds; }

test_limit() {
	plug pca9531
	describe "$(rgb 'default-state = "on"; max-brightness = <120>;')"
	shows "off off off dim120 dim100 off *"
	color 1000 0 60
	shows "off off off dim120 off dim60 *"
}

# A limit guards against damage, so it holds even in the wrong node.
test_an_leds_properties_on_a_color() {
	plug pca9531
	describe "$(rgb 'default-state = "on"; max-brightness = <120>;' |
		sed 's/<3>; color = <1>;/& max-brightness = <20>; retain-state-shutdown;/')"
	same "$(cat "$RGB/max_brightness")" 20
	never_above 20 3
	shows "off off off dim20 dim20 off *"
	logged 1 'ignoring retain-state-shutdown of .*/led@3: it belongs in the multi-led node'
	logged 1 ignoring
}

test_bad_groups() {
	local cells='#address-cells = <1>; #size-cells = <0>;'

	plug pca9532
	describe "
		multi-led@1 { reg = <1>; $cells };
		multi-led@2 { reg = <2>; $cells a@6 { reg = <6>; color = <1>; }; };
		multi-led@7 { reg = <7>; $cells b@7 { reg = <7>; }; };
		multi-led@8 { reg = <8>; $cells c@4 { reg = <4>; color = <1>; }; };
		multi-led@9 { $cells d@9 { reg = <9>; color = <1>; }; };
		$(rgb 'default-state = "on";')"
	shows "off off off on dim100 off off off off off *"
	logged 1 'multi-led@1: it has no channels'
	logged 1 'multi-led@2: reg 2 is not its lowest pin'
	logged 1 'multi-led@7/b@7: color is missing'
	logged 1 'multi-led@8/c@4: pin 4 is already taken'
	logged 1 'multi-led@9: reg is missing'
	logged 5 leds-pca95xx
}

test_a_black_blink_reports_the_times_that_it_will_have() {
	plug pca9532
	describe "$(rgb)"
	color 0 0 0
	echo timer >"$RGB/trigger"
	echo 10 >"$RGB/delay_on"
	echo 10 >"$RGB/delay_off"
	color 255 0 0
	shows "off off off 10/10 off off *"
	same "$(cat "$RGB/delay_on" "$RGB/delay_off" | xargs)" "10 10"
}

test_a_black_blink_in_step_reports_the_floor() {
	plug pca9532
	describe "$(rgb)"
	echo 1 >"$RGB/device/blink_in_step"
	color 0 0 0
	echo timer >"$RGB/trigger"
	echo 10 >"$RGB/delay_on"
	echo 10 >"$RGB/delay_off"
	same "$(cat "$RGB/delay_on" "$RGB/delay_off" | xargs)" "20 20"
}
