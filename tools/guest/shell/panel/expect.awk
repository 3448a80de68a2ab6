# SPDX-License-Identifier: GPL-2.0-only
#
# Wait up to "seconds" for entry n to show the state "wanted". Its chip's journal
# is standard input and output. Times are in milliseconds.
#
# A blink that the driver times is known by its edges: edge[] has the times at
# which the LED went on or off, since it last did anything else.

function finish(result) {
	status = result
	exit
}

function fail(result, text) {
	print "panel: " name[n] " " text >"/dev/stderr"
	finish(result)
}

function ask(verb, ms) {
	printf "%s %.0f\n", verb, 1000 * max(ms, 0)
	fflush()
}

function max(a, b) {
	return a > b ? a : b
}

function is_close(got, asked, slack) {
	return max(got - asked, asked - got) <= asked * TOLERANCE + slack
}

# Sets on and off, or levels and want[]; or else the state is one word of a line's.
function parse(    text, times, i) {
	text = wanted
	if (kind[n] == "line" || kind[n] == "button") {
		if (text !~ /^(low|high)$/ && (kind[n] == "line" || text !~ /^(pressed|released)$/))
			fail(2, "has no state \"" wanted "\": give " \
			     (kind[n] == "line" ? "" : "pressed, released, ") "low or high")
		return
	}

	gsub(/^(level|rgb) | ms$/, "", text)
	if (text ~ /^[1-9][0-9]*\/[1-9][0-9]*$/) {
		split(text, times, "/")
		on = times[1]
		off = times[2]
		return
	}

	text = text == "on" ? "255" : text == "off" ? "0" : text
	levels = split(text, want, /[ ,]+/)
	for (i = 1; i <= levels; i++)
		if (want[i] !~ /^[0-9]+$/ || want[i] > 255)
			levels = 0
	if (levels != 1 && levels != split(pins[n], times, ","))
		fail(2, "has no state \"" wanted "\": give on, off, a level up to 255, " \
		     (kind[n] == "rgb" ? "one for each channel, " : "") "or a blink such as 500/500")
}

function note_change(text,    lit) {
	lit = brightest && !blink
	if (!told++ || blink || was_blink)
		edges = 0
	else if (lit != is_lit)
		edge[++edges] = now
	# Some chips take a color in several transfers.
	else if (now > edge[edges] + JITTER)
		edges = 0
	delete edge[edges - 5]

	is_lit = lit
	was_blink = blink
	shown = text
	since = now
}

# The length of the phase that ended so many edges ago.
function phase(ago) {
	return edge[edges - ago] - edge[edges - ago - 1]
}

# When the next edge will be overdue, if two periods were alike. Sets the blink's times.
function blinks_until() {
	if (edges < 5 || !is_close(phase(0), phase(2), JITTER) ||
	    !is_close(phase(1), phase(3), JITTER))
		return 0
	lit_ms = (phase(is_lit) + phase(is_lit + 2)) / 2
	dark_ms = (phase(!is_lit) + phase(!is_lit + 2)) / 2
	return edge[edges] + phase(1) * (1 + TOLERANCE) + JITTER
}

function is_level(got, asked) {
	return asked % 255 ? got && max(got - asked, asked - got) <= 1 : got == asked
}

# Whether the pins are as wanted at this moment. One level is that of the brightest channel.
function matches(    i, times) {
	if (on)
		return split(blink, times, /[\/ ]/) &&
		       is_close(times[1], on) && is_close(times[2], off)
	if (!levels)
		return wanted == "released" ? shown !~ /pressed/ : index(shown, wanted)
	for (i = 1; i <= levels; i++)
		if (blink || !is_level(levels == 1 ? brightest : level[i], want[i]))
			return 0
	return 1
}

# A whole period must be new, or a blink that has just been stopped would pass.
function is_wanted_blink() {
	return on && blinks_until() && edge[edges - 2] > start &&
	       edge[edges - 4] <= deadline + max(on, off) * (1 + TOLERANCE) &&
	       is_close(lit_ms, on) && is_close(dark_ms, off)
}

# The longer phase of the LED's timer trigger. The pins cannot tell a new blink from a state.
function timer_phase(    led, lit, dark) {
	led = "/sys/class/leds/" name[n] "/"
	if (!levels || first_line(led "trigger") !~ /\[timer\]/)
		return 0
	lit = first_line(led "delay_on") + 0
	dark = first_line(led "delay_off") + 0
	return lit && dark ? max(lit, dark) * (1 + TOLERANCE) + JITTER : 0
}

# When a state that matches will count: it may be stale, or a phase of a blink.
function counts_at() {
	return max((since > start ? since : start + LATENCY) + timer_phase(), blinks_until())
}

function is_candidate() {
	return matching && since <= deadline
}

function give_up(    text, i) {
	if (blinks_until() > now)
		fail(1, "did not show " wanted " in " seconds " s: it showed " \
		     int(lit_ms + 0.5) "/" int(dark_ms + 0.5) " ms")
	for (i = max(1, sights - MOST_SIGHTS + 1); i <= sights; i++)
		text = text (text ? "; " : sights > MOST_SIGHTS ? "...; " : "") sight[i % MOST_SIGHTS]
	fail(1, "did not show " wanted " in " seconds " s: it showed " text)
}

BEGIN {
	TOLERANCE = 0.1
	# How late an edge may be, and a request to a busy chip.
	JITTER = 5
	LATENCY = 60
	# How far to look back for a blink.
	MEMORY = 30000
	MOST_SIGHTS = 8

	status = 1
	parse()
	$0 = first_line(chip[n] "/now")
	start = $1 / 1000
	deadline = start + max(1000 * seconds, LATENCY)
	# It takes two periods to know a blink, and it may begin in the middle of one.
	end = deadline + 3 * (on + off) * (1 + TOLERANCE)
	ask("from", start - MEMORY)
	ask("until", start)
}

$1 == "lost" {
	told = 0
	next
}

{
	now = $1 / 1000
	if (now > start && is_candidate() && now > counts_at())
		finish(0)
	if (NF > 1 && may_differ(n) && (text = state(n)) != shown) {
		note_change(text)
		matching = matches()
		sights = now > start ? sights + 1 : 1
		sight[sights % MOST_SIGHTS] = shown
		if (is_wanted_blink())
			finish(0)
	}
	if (now < start)
		next

	if (is_candidate())
		ask("until", counts_at() + 1)
	else if (now < end)
		ask("until", end + 1)
	else
		give_up()
}

END {
	exit status
}
