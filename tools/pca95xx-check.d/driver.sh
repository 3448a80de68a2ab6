# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2034,SC2086,SC2154
# What the driver says of a chip, or why it does not have it. sysfs.rst explains the format.

# fetch VARIABLE FILE: read its first line, or nothing if there is no such file.
fetch() {
	unset "$1"
	[ ! -e "$2" ] || read -r "${1?}" <"$2"
}

# decode WORD: set $text. The driver writes awkward characters in octal, and % is one of them.
decode() {
	# shellcheck disable=SC2059
	case $1 in *\\*) text=$(printf "/$1/") text=${text#/} text=${text%/} ;; *) text=$1 ;; esac
}

# add_pin PIN LED ASKED BLINK GETS BLINK BY READS LIT FLAGS NAME [TRIGGER]: a row of the table.
# $owners have a dim level of their own, and $borrowers one that is not; a color may be both.
# An LED that is dark may be between two beats: it is $resting, and $homeless if no generator
# has its last level.
add_pin() {
	local bit=$((1 << $1)) duty="$9"

	led_pins=$((led_pins | bit))
	[ $(($2 & bit - 1)) != 0 ] || leds="$leds $(($2))/${4%/*},${4#*/}/${11}/${12}"
	case ${10} in H?) active_high=$((active_high | bit)) duty=$((256 - duty)) ;; esac
	case ${10} in ?S) slow=$((slow | bit)) ;; esac
	case $5 in 0 | 255) ;; *) dimmed=$((dimmed | $2)) owners=$((owners | ($3 == $5 ? $2 : 0))) ;; esac
	[ $3 = $5 ] || borrowers=$((borrowers | $2))
	case $3:$9 in 0:0 | 0:255 | [1-9]*) return ;; esac
	resting=$((resting | $2))
	case "$waves " in *" 0/$duty "*) ;; *) homeless=$((homeless | $2)) ;; esac
}

# look [first|again]: read the chip's registers, and the $generator and $ticks of a blink on
# the pin $probe; with a word, also the LEDs. Fails if the bus or the chip has faltered.
look() {
	local all="$1" before="$errors $repairs" format='' waves='' line

	registers='' generator='' ticks=''
	while read -r line; do
		set -- $line
		case $format:$1:$all in
		:format:*)
			format=$2 part=$4 family=$6 pins=$8 hz=${10} base_us=${12}
			[ "$all" != first ] || echo "$NL$device, declared as a $part"
			;;
		3:bytes:*) errors=$4 repairs=$6 suspect=$8 ;;
		3:registers:*) registers=${line#* } ;;
		3:gen?:*)
			waves="$waves $3/$5"
			[ $(($7 >> probe & 1 && $3)) = 0 ] || generator=${1#gen} ticks=$(($3 + 1))
			;;
		3:pin:) break ;;
		3:pin:*)
			leds='' led_pins=0 active_high=0 slow=0
			dimmed=0 owners=0 borrowers=0 resting=0 homeless=0
			;;
		3:[0-9]*) [ $(($2)) = 0 ] || add_pin "$@" ;;
		3:report:first) say hint "configuration: ${line#* }" ;;
		esac
	done <"$files"

	if [ -e "$files" ] && [ "$format" != 3 ]; then
		say FAIL "the loaded driver is of another release, so $device is not checked: reload it, or reboot"
	elif [ -z "$registers" ]; then
		say FAIL "the chip does not answer: check its supply, SDA, SCL and RESET"
	elif [ "$all" = first ] || [ "$before" = "$errors $repairs" ]; then
		return 0
	elif [ "${before% *}" != "$errors" ]; then
		say FAIL "a transfer failed: check the pull-ups and the length of SDA and SCL"
	else
		say FAIL "the chip does not keep its registers: check its supply and RESET," \
			"that it is a $part, and that no other program writes to it"
	fi
	return 1
}

# observe QUARTERS: find the pins that ever read high, and low, in so many quarters of a second.
observe() {
	local left="$1" count input

	high=0 low=0 samples=0
	while [ $((left -= 1)) -ge 0 ]; do
		while read -r _ _ count input; do
			high=$((high | input)) low=$((low | ~input)) samples=$((samples + count))
		done <"$files-samples"
	done
}

explain() {
	local driver module log

	driver=$(readlink "$chip/driver") module=$(readlink "$chip/driver/module")
	log=$(dmesg | grep -E "(leds-pca95..|i2c) $device: " | grep -v 'failed with error' | tail -n 1)
	echo "$NL$device"
	# The driver's name proves nothing, with legacy_names. One that is built in shows no module.
	if [ -e "$files" ]; then
		die "cannot check $device: an older leds-pca95xx is still loaded; reboot"
	elif [ "$driver" ] && [ -d /sys/module/leds_pca95xx ] && [ ! -d "${files%/*}" ] &&
		{ [ -z "$module" ] || [ "${module##*/}" = leds_pca95xx ]; }; then
		die "cannot check $device: this kernel gives no access to debugfs"
	elif [ "$driver" ]; then
		say FAIL "the kernel's own driver, ${driver##*/}, has the chip" \
			"Install leds-pca95xx with its modprobe.d file, and reboot."
		[ "$module" ] || say hint "That driver is built in, so build the kernel without it."
	elif [ -d /sys/module/leds_pca95xx ]; then
		if grep -qs "^${device}[[:space:]]" "$debugfs/devices_deferred"; then
			say FAIL "probe waits for the driver of the chip's supply or RESET line"
		elif [ "$log" != "${log%no * answers}" ]; then
			say FAIL "no answer at address 0x${device#*-00} of bus ${device%-*}" \
				"Check the supply, SDA, SCL, the pull-up on RESET, and the address" \
				"pins. 'i2cdetect -y ${device%-*}' shows who answers."
		else
			say FAIL "the driver is loaded, but does not have the chip" ${log:+"Last said: $log"}
		fi
		say info "To try again: echo $device >/sys/bus/i2c/drivers_probe"
	fi
	explain_module
}

explain_module() {
	[ ! -d /sys/module/leds_pca95xx ] || return 0
	if grep -qs leds-pca95xx.ko "/lib/modules/$(uname -r)/modules.dep"; then
		say FAIL "the module is not loaded" "Run 'modprobe leds-pca95xx'. Secure Boot may be refusing it."
	else
		say FAIL "there is no leds-pca95xx module for Linux $(uname -r)" \
			"Install this kernel's headers, and see 'dkms status'."
	fi
}
