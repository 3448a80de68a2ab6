# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2034,SC2086,SC2154
# How many pins the chip has. $sizes lists the counts that it may still have.

# keep SIZE...: narrow down $sizes. Evidence that fits no part is not believed.
keep() {
	local size left=

	for size in $sizes; do
		case " $* " in *" $size "*) left="${left:+$left }$size" ;; esac
	done
	sizes=${left:-$sizes}
}

# wraps REGISTERS INPUTS: whether the long read repeats as it would with so many of each.
wraps() {
	local i=-1 byte earlier="$registers"

	for byte in $registers; do
		[ $((i += 1)) -ge $1 ] || continue
		[ $((i % $1)) -lt $2 ] || [ $byte = "${earlier%% *}" ] || return
		earlier=${earlier#* }
	done
}

# name_parts PINS: set the $blinker and the $dimmer that have so many.
name_parts() {
	case $1 in 2) set -- 0 ;; 4) set -- 3 ;; 8) set -- 1 ;; 16) set -- 2 ;; esac
	blinker=pca955$1 dimmer=pca953$1
}

# Without switching an LED: with the wrong size, a write for one pin lands on another.
count_pins() {
	local fit='' size list=''

	set -- $registers
	if [ $# -gt 10 ]; then
		wraps 6 1 && fit="2 4"
		wraps 7 1 && fit="$fit 8"
		wraps 10 2 && fit="$fit 16"
		keep $fit
	fi

	# A small part's unused bits are 0 in INPUT, and 1 in the selector register.
	[ $((0x$1 >> 4)) = 0 ] || keep 8 16
	[ $((0x$1 >> 2)) = 0 ] || keep 4 8 16
	case $device:$6 in
	*-006[23]:[!f]?) keep 4 8 16 ;;
	*-006[01]:f?) keep 2 8 16 ;;
	esac

	case " $sizes " in *" $pins "*) return 0 ;; esac
	for size in $sizes; do
		name_parts $size
		list="${list:+$list or }$blinker or $dimmer"
	done
	say FAIL "wrong part: it does not have $pins pins, and is a $list" \
		"Name that in the overlay or the compatible, and switch the chip off and on."
	return 1
}

# Put the chosen LED off until $later if a write for it could reach a line or a skipped
# LED, in one of the possible sizes. The registers of a 16-pin part are one address
# further on than the rest's, so its PWM1 is their first selector register.
vet_size() {
	local size reach

	for size in $sizes; do
		case $pins:$size in
		16:16 | ?:?) continue ;;
		16:*) reach=$((channels << 4 | ((capped | dimmed) & channels || ${delays%,*} ? 15 : 0))) ;;
		*:16) reach=$((channels >> 4)) ;;
		esac
		[ $((reach & (1 << size) - 1 & (lines | skipped))) = 0 ] || later=$((later | channels))
	done
}
