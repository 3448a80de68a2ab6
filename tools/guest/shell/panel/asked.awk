# SPDX-License-Identifier: GPL-2.0-only
#
# The mark of an LED that borrows a level. actual_brightness is left alone: the
# driver may take a read of it for a reason to repair the chip.

# Fill in intensity[], in the order of the panel: red, green, blue, and others.
function read_color(led, intensity,    color, given, total, rank, i, at) {
	total = split(first_line(led "multi_index"), color)
	split(first_line(led "multi_intensity"), given)
	for (rank = 1; rank <= 4; rank++)
		for (i = 1; i <= total; i++)
			if (rank == (color[i] in RANKS ? RANKS[color[i]] : 4))
				intensity[++at] = given[i]
}

function is_near(a, b) {
	return a - b <= 1 && b - a <= 1
}

# After state(n). Only our driver's LEDs have a night mode, which is no borrowing.
function mark(n,    led, night, brightness, limit, intensity, i, asked, text, borrows) {
	if (!brightest || blink)
		return ""
	led = "/sys/class/leds/" name[n] "/"
	night = first_line(led "device/brightness")
	brightness = first_line(led "brightness") + 0
	if (night == "" || !brightness)
		return ""

	intensity[1] = limit = first_line(led "max_brightness")
	if (kind[n] == "rgb")
		read_color(led, intensity)
	for (i = 1; i <= channels; i++) {
		asked = int(brightness * intensity[i] / limit + 0.5)
		text = text " " asked
		if (!is_near(level[i], asked) && !is_near(level[i], asked * night / 100))
			borrows = 1
	}
	return borrows ? " (asked" text ")" : ""
}

BEGIN {
	RANKS["red"] = 1
	RANKS["green"] = 2
	RANKS["blue"] = 3
}
