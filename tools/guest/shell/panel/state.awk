# SPDX-License-Identifier: GPL-2.0-only
#
# What the entries of /etc/panel show, given a line of a chip's journal in $0:
# see kunit/sim/reader.c. The other files here build on this one.

# The level of a load, given "N" or, if it is active-high, "!N". It may set blink.
function level_of(pin,    inverted, word, times) {
	inverted = sub(/!/, "", pin)
	word = $(pin + 5)
	if (split(word, times, "/") == 2) {
		blink = times[1 + inverted] "/" times[2 - inverted] " ms"
		return 255
	}
	if (sub(/dim/, "", word))
		return inverted ? 256 - word : word + 0
	return (word == "on") != inverted ? 255 : 0
}

function line_state(n,    pin, inverted, low, text) {
	pin = pins[n]
	inverted = sub(/!/, "", pin)
	low = $(pin + 5) != "off" || and($3, mask[n])
	text = low ? "low" : "high"
	return kind[n] == "button" && low != inverted ? text ", pressed" : text
}

# For an LED, this also sets channels, level[], brightest and blink.
function state(n,    pin, i, text) {
	channels = brightest = 0
	blink = ""
	if (kind[n] == "chip")
		return $2 ? "" : "unplugged"
	if (kind[n] == "line" || kind[n] == "button")
		return line_state(n)

	channels = split(pins[n], pin, ",")
	for (i = 1; i <= channels; i++) {
		text = text " " (level[i] = level_of(pin[i]))
		if (level[i] > brightest)
			brightest = level[i]
	}
	if (kind[n] == "rgb")
		return "rgb" text (blink ? ", " blink : "")
	return blink ? blink : brightest == 255 ? "on" : brightest ? "level" text : "off"
}

function may_differ(n) {
	return !mask[n] || and($4, mask[n])
}

# The host has measured the names: to awk, a letter may be several bytes.
function padded(n) {
	return name[n] sprintf("%" widest - width[n] "s", "")
}

function first_line(file,    line) {
	getline line <file
	close(file)
	return line
}

function read_entry(line,    field, pin, i) {
	split(line, field, "\t")
	kind[++count] = field[2]
	pins[count] = field[3]
	name[count] = field[5]
	getline width[count] <"/etc/panel-widths"

	chip[count] = "/run/sim/chips/" field[1]
	last[chip[count]] = count
	if (kind[count] == "chip") {
		first[chip[count]] = count
		return
	}

	if (width[count] > widest)
		widest = width[count]
	gsub(/!/, "", field[3])
	for (i = split(field[3], pin, ","); i; i--)
		mask[count] += lshift(1, pin[i])
}

BEGIN {
	while ((getline line <"/etc/panel") > 0)
		read_entry(line)
}
