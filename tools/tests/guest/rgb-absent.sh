# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2154
# A kernel without the multicolor class.

test_the_log_says_why() {
	plug pca9533
	describe "$(leds 3 3 'default-state = "on";')"'
		multi-led@0 {
			reg = <0>; color = <9>; #address-cells = <1>; #size-cells = <0>;
			led@0 { reg = <0>; color = <1>; };
		};'
	shows "off off off on"
	logged 1 'skipping .*/multi-led@0: the kernel lacks CONFIG_LEDS_CLASS_MULTICOLOR'
}
