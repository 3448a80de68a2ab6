# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash
#
# reboot, for the user's shell. It leaves in /run/reboot a script with which the next
# boot goes on, and ends the shell. start does the rest.

# Copy the definitions of the functions that this shell has, since it cannot print them.
_definitions() (
	text=
	while IFS= read -r line; do
		if [ -z "$text" ]; then
			name=${line#"${line%%[! 	]*}"}
			name=${name#function }
			name=${name%%[ (]*}
			case $line in
			*"$name()"* | *"$name ()"* | *"function $name"*) ;;
			*) continue ;;
			esac
			type "$name" 2>&1 | grep -q 'is a .*function$' || continue
		fi
		text="$text$line
"
		case $line in
		*[\}\)]*) /busybox/sh -n -c "$text" 2>/dev/null || continue ;;
		*) continue ;;
		esac
		# A command after it must not run twice.
		! printf %s "$line" | grep -Eq '[})]\s*(#.*)?$' || printf %s "$text"
		text=
	done
)

# _resumption LINE: the script's state, and what follows that line, under the same numbers.
_resumption() {
	head -n "$1" /user-script | sed -En 's/^(\.|source) +//p' | xargs -r cat 2>/dev/null |
		_definitions
	head -n "$1" /user-script | _definitions
	set | grep -Ev '^(EPOCH\w+|FUNCNAME|LINENO|PPID|RANDOM)='
	export -p
	trap
	echo "sed '1,$1s/.*//' /user-script >/run/rest"
	# shellcheck disable=SC2016
	echo 'cd "$PWD" || exit'
	cat /run/options
	echo . /run/rest
}

_can_resume() {
	sed -n "$1p" /user-script | grep -Eq '\breboot( +-f)?( *; *fi)?\s*(#.*)?$' &&
		head -n "$1" /user-script | /busybox/sh -n 2>/dev/null
}

_reboot() {
	set +o >/run/options
	set +eux
	if [ ! -e /user-script ]; then
		: >/run/reboot
	elif _can_resume "$1"; then
		_resumption "$1" >/run/reboot
	else
		echo "reboot: it must end a line of the script, outside any loop, if or function" >&2
		exit 2
	fi
	# No trap runs, and nothing is printed of this signal.
	trap - EXIT PIPE
	kill -PIPE $$
}

# shellcheck disable=SC3028
alias reboot='_reboot $LINENO'
