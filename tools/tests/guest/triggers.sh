# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2154,SC2016
# The kernel's own triggers, beside two hardware blinks that must not notice.

beside_two_blinks() {
	describe "$(leds 0 2)"
	blink 1 250 250
	blink 2 500 500
	watch_chip
}

# lit_ms: how long pin 0 was lit, the first time.
lit_ms() {
	history '$2 == 0 && n++ == 1 { print int(($1 - last) / 1000) } { last = $1 }'
}

oneshot() {
	beside_two_blinks
	put 0 trigger oneshot
	put 0 delay_on 300
	put 0 delay_off 300
	put 0 shot 1
	sleep 2
	same "$(history_of 0)" "on off"
	within "$(lit_ms)" 295 340
	undisturbed 1 2
}
test_oneshot() { on_both_families oneshot; }

transient() {
	beside_two_blinks
	put 0 trigger transient
	put 0 duration 700
	put 0 state 1
	put 0 activate 1
	sleep 2
	same "$(history_of 0)" "on off"
	within "$(lit_ms)" 695 740
	undisturbed 1 2
}
test_transient() { on_both_families transient; }

heartbeat() {
	beside_two_blinks
	put 0 trigger heartbeat
	sleep 5
	like "$(history_of 0)" "on off on off on off on off on off *"
	within "$(lit_ms)" 65 85
	undisturbed 1 2
}
test_heartbeat() { on_both_families heartbeat; }

dimmed_heartbeat() {
	beside_two_blinks
	put 0 trigger heartbeat
	light 0 80
	sleep 2
	watch_chip
	sleep 20
	like "$(history_of 0)" "*dim80 off dim80 off dim80 off*"
	toggles 2 on 500 500
	undisturbed 1

	put 0 trigger none
	sleep 2.1
	shows "off 250/250 500/500 *"
}
test_dimmed_heartbeat() { on_both_families dimmed_heartbeat; }

pattern() {
	beside_two_blinks
	put 0 trigger pattern
	put 0 repeat 1
	put 0 pattern "255 200 255 0 100 200 100 0 20 200 20 0 0 200 0 0"
	sleep 4
	same "$(history_of 0)" "on dim100 dim20 off"
	shows "off 250/250 500/500 *"
	undisturbed 1
}
test_pattern() { on_both_families pattern; }

default_triggers() {
	describe "$(leds 0 0 'linux,default-trigger = "default-on";')
		$(leds 1 1 'linux,default-trigger = "timer";')
		$(leds 2 2 'linux,default-trigger = "timer"; led-pattern = <250 750>;')
		$(leds 3 3 'linux,default-trigger = "default-on"; max-brightness = <255>;')
		led@4 { reg = <4>; label = \"\"; linux,default-trigger = \"timer\";
			led-pattern = <250 750>; };"
	shows "on 500/500 250/750 on 250/750 *"
	falls_silent
}
test_default_triggers() { on_both_families default_triggers; }

test_backlight() {
	local backlight=/sys/class/backlight/panel-light

	plug pca9533
	overlay <<-'END'
		&sim0 {
			led-controller@62 {
				compatible = "nxp,pca9533";
				reg = <0x62>;
				#address-cells = <1>;
				#size-cells = <0>;
				panel: led@1 { reg = <1>; label = "panel"; };
			};
		};
		&{/} {
			panel-light {
				compatible = "led-backlight";
				leds = <&panel>;
				default-brightness-level = <200>;
			};
		};
	END
	echo 0 >$backlight/bl_power
	shows "off dim200 off off"
	echo 30 >$backlight/brightness
	shows "off dim30 off off"
	echo 4 >$backlight/bl_power
	shows "off off off off"
	echo panel-light >/sys/bus/platform/drivers/led-backlight/unbind
}
