# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2013,SC2015,SC2034,SC2046,SC2086,SC2154,SC2183
# What the board declares, and whether it came about.

COMPATIBLE='(nxp|ibm),pca95[35][0-3]'

# cells FILE: print the numbers of a device tree's property.
cells() {
	printf '0x0%s%s%s%s ' $(od -An -v -tx1 "$1" 2>/dev/null)
}

find_chips() {
	chips=
	for path in "$DEVICES"/*-*; do
		case $path in */i2c-[0-9]*) continue ;; esac
		fetch name "$path/name"
		case $name in
		pca95[35][0-3] | ibm-pca9552) ;;
		*) grep -qsE "$COMPATIBLE" "$path/of_node/compatible" || continue ;;
		esac
		chips="$chips ${path##*/}"
	done
}

# The I2C core makes no device of a node whose address it refuses.
check_declarations() {
	local node each declared="$chips" buses="$DEVICES/i2c-*/of_node"

	for node in $(grep -lsE "$COMPATIBLE" $buses/*/compatible $buses/i2c-bus/*/compatible); do
		for each in $chips; do [ ! "$node" -ef "$DEVICES/$each/of_node/compatible" ] || continue 2; done
		node=${node%/*} each=${node#*/i2c-}
		! grep -qs '^[^o]' "$node/status" || continue
		set -- $(cells "$node/reg")
		say FAIL "${node##*/}: address $(printf 0x%02x $1) of bus ${each%%/*} is impossible, or taken" \
			"Give it in 7 bits: the datasheets' 0xc0 is 0x60."
		declared=1
	done
	[ -z "$declared" ] || return 0
	say FAIL "no chip is declared: no overlay or device tree node names one" \
		"On a Raspberry Pi, add a line such as dtoverlay=pca9552 to config.txt," \
		"and reboot. With no device tree, write to the adapter's new_device."
	explain_module
}

check_default_trigger() {
	decode "$default"
	[ "$text" ] && fetch triggers "$led/trigger" || return 0
	case " $triggers " in *" $text "* | *" [$text] "*) return ;; esac
	say hint "$name: its default trigger, $default, has not appeared: misspelt, or its module not loaded"
}

# Those of gpio-keys. A switch has an input type other than 1, and may rest either way.
check_buttons() {
	local node label

	[ ! -e "$chip/of_node/phandle" ] || for node in /sys/bus/platform/devices/*/of_node/*/linux,code; do
		node=${node%/*}
		[ -e "$node/gpios" ] && ! grep -qs '^[^o]' "$node/status" || continue
		set -- $(cells "$node/linux,input-type") $(cells "$chip/of_node/phandle") $(cells "$node/gpios")
		[ $(($1 <= 1 && $2 == $3)) = 1 ] || continue
		label=$(tr -d '\000-\037\177' 2>/dev/null <"$node/label")
		label="button ${label:-${node##*/}}, on pin $(($4))"
		observe 1
		if [ $((($5 & 1 ? low : high) >> $4 & 1)) = 0 ]; then say ok "$label: up"; else say hint "$label: down"; fi
	done
}
