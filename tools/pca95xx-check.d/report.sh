# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2034,SC2086,SC2154
# The findings, and whether they make the run fail.

NL='
'
failed='' unsure=''

# On a terminal it keeps to one line, which the next finding takes.
progress() {
	if [ -t 2 ]; then printf '\r\033[K%s' "$1"; else printf '%s' "${1:+$1$NL}"; fi >&2
}

# say WORD LINE...: one finding. What is "spared" was not meant to be tested.
say() {
	local word="$1" line

	case $strict:$1 in
	*:FAIL | 1:hint | 1:unknown | 1:skipped) word=FAIL failed=1 ;;
	*:unknown) unsure=1 ;;
	*:spared) word=skipped ;;
	esac
	shift
	progress ''
	for line; do
		printf '  %-8s%s\n' "$word" "$line"
		word=
	done
}

# say_pins MASK WORD LINE...: the same about some pins, if there are any. A doubt names their LEDs.
say_pins() {
	local mask="$1" word="$2" first="$3" list='' names='' pin

	[ $mask != 0 ] || return 0
	for pin in $PINS; do
		case $((mask << 1 >> pin & 7)) in
		2 | 6) list=${list:+$list,}$pin ;;
		3) list=$list-$pin ;;
		esac
	done
	[ $word = ok ] || for_leds $mask add_name
	shift 3
	case $list in *[,-]*) list="pins $list" ;; *) list="pin $list" ;; esac
	say $word "$list: $first" ${names:+"($names)"} "$@"
}

add_name() {
	names=${names:+$names, }$name
}
