# SPDX-License-Identifier: GPL-2.0-only
# The changes in some chips' journals: of all entries, or of entry number "only".

function print_change(n, text,    who) {
	who = only || kind[n] == "chip" ? name[n] : padded(n)
	printf "%.3f  %s  %s\n", $1 / 1000000, who, (text ? text : "plugged")
}

FNR == 1 {
	folder = FILENAME
	sub(/\/journal$/, "", folder)
	from = only ? only : first[folder]
	to = only ? only : last[folder]
}

$1 == "lost" {
	printf "panel: %s has lost %d older changes, for lack of room\n",
	       name[first[folder]], $2 >"/dev/stderr"
	status = 1
	next
}

{
	for (n = from; n <= to; n++) {
		if (!may_differ(n))
			continue
		text = state(n)
		# How it was at first is worth a line unless it was at rest.
		if (!(n in shown) && text ~ /^(off|rgb[ 0]*|high|low)?$/)
			shown[n] = text
		if (text != shown[n])
			print_change(n, text)
		shown[n] = text
	}
}

END {
	exit status
}
