# SPDX-License-Identifier: GPL-2.0-only
# The panel as a table.

function print_entry(n,    at, text) {
	at = pins[n]
	gsub(/!/, "", at)
	sub(/,.*,/, "-", at)
	text = state(n)
	printf "  %-5s %s  %s\n", at, padded(n), text mark(n)
}

BEGIN {
	for (n = 1; n <= count; n++) {
		if (kind[n] != "chip") {
			print_entry(n)
			continue
		}
		$0 = first_line(chip[n] "/now")
		trouble = NF ? state(n) : "absent"
		print name[n] (trouble ? " " trouble : "")
	}
}
