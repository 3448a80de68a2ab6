# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2154,SC2094
# Each of probe's allocations fails in turn, the kernel's own included.

# Only the write's own allocations count, so the files are opened first.
bind_with_failure() {
	{
		echo "$1" >&3
		echo "$DEVICE" >&4 || :
		read -r left <&5
		echo 0 >&3
	} 2>/dev/null 3>/proc/self/fail-nth 4>"$DRIVER/bind" 5</proc/self/fail-nth
}

test_every_allocation() {
	local nth=0 left=0 failures=0 bound=0 pins changes

	echo N >"$DEBUG/failslab/ignore-gfp-wait"
	echo 0 >"$DEBUG/failslab/verbose"
	plug pca9553
	describe 'reset-gpios = <&sim0_lines 0 1>;
		led@0 { reg = <0>; label = ""; default-state = "keep"; retain-state-shutdown; };
		multi-led@1 {
			reg = <1>; color = <8>; default-state = "on";
			#address-cells = <1>; #size-cells = <0>;
			led@1 { reg = <1>; color = <1>; default-intensity = <255>; };
		};
		gpio@3 { reg = <3>; type = <2>; label = ""; };'
	unbind
	chip regs 2b 80 ff 80 16

	while [ "$left" = 0 ]; do
		nth=$((nth + 1))
		echo 0 >"$CHIP/changes"
		bind_with_failure $nth
		read -r pins <"$CHIP/pins"
		read -r changes <"$CHIP/changes"
		if [ "$pins" = "off on off on" ]; then
			# The LED core turns an LED off if it cannot make its trigger's files.
			dmesg | tail -n1 | grep -q 'pin0: Failed to add trigger attributes'
			unbind
			chip regs 2b 80 ff 80 16
		elif [ -e "$DRIVER/$DEVICE" ]; then
			like "$pins" "500/500 o* off on"
			within "$changes" 0 1
			bound=$nth
			unbind
		else
			failures=$((failures + 1))
			same "$nth: $changes changes" "$nth: 0 changes"
			[ ! -e "/sys/bus/i2c/devices/$DEVICE/leds" ] || fail "$nth: LEDs are left"
		fi
	done
	echo "$failures of $nth failures stopped the probe"
	same "last bound in try $bound" "last bound in try $nth"
	# Probe outlasts many: a uevent, or a file in debugfs, is no reason to give up.
	within $failures 20 $((2 * nth / 3))
}
