# SPDX-License-Identifier: GPL-2.0-only
#
# What each entry of /etc/panel shows, from the simulator's file "watch": once as
# a table, or with live=1 as a message to the host for each change.

# The level of a load, given "N" or, if it is active-high, "!N". It may set blink.
function level(pin,    inverted, word, times) {
	inverted = sub(/!/, "", pin)
	word = $(pin + 4)
	if (split(word, times, "/") == 2) {
		blink = times[1 + inverted] "/" times[2 - inverted] " ms"
		return 255
	}
	if (sub(/dim/, "", word))
		return inverted ? 256 - word : word + 0
	return (word == "on") != inverted ? 255 : 0
}

function is_low(pin) {
	return $(pin + 4) != "off" || and(rshift($3, pin), 1)
}

function state(n,    pin, text, inverted) {
	if (kind[n] == "chip")
		return $2 ? "" : "unplugged"

	blink = ""
	split(pins[n], pin, ",")
	if (kind[n] == "rgb") {
		text = "rgb " level(pin[1]) " " level(pin[2]) " " level(pin[3])
		return blink ? text ", " blink : text
	}
	if (kind[n] == "led") {
		text = level(pin[1])
		return blink ? blink : text == 255 ? "on" : text ? "level " text : "off"
	}

	inverted = sub(/!/, "", pin[1])
	text = is_low(pin[1]) ? "low" : "high"
	return kind[n] == "button" && is_low(pin[1]) != inverted ? text ", pressed" : text
}

function table(    n, at) {
	for (n = 1; n <= count; n++) {
		at = pins[n]
		gsub(/!/, "", at)
		sub(/,.*,/, "-", at)
		if (kind[n] == "chip")
			print name[n] (shown[n] ? " " shown[n] : "")
		else
			printf "  %-5s %-" width "s  %s\n", at, name[n], shown[n]
	}
}

FILENAME == "/etc/panel" {
	split($0, field, "\t")
	kind[++count] = field[2]
	pins[count] = field[3]
	name[count] = field[5]
	shown[count] = "absent"
	if (field[2] == "chip")
		first[field[1]] = count
	else if (length(field[5]) > width)
		width = length(field[5])
	last[field[1]] = count
	next
}

NF && $0 != seen[$1] {
	seen[$1] = $0
	for (n = first[$1]; n <= last[$1]; n++) {
		now = state(n)
		if (now != shown[n])
			news = news ";" n - 1 "=" now
		shown[n] = now
	}
}

!NF && !live {
	table()
	exit
}

!NF && news {
	printf "\033_pca95xx pins %s\033\\", substr(news, 2)
	fflush()
	news = ""
}
