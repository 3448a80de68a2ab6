# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2034,SC2046,SC2086,SC2154
# Timing a blink on each generator.

# blink PIN ON OFF: fails if there is no timer trigger.
blink() {
	choose $1
	ours || return 0
	light $1 && put trigger timer && put delay_on $2 && put delay_off $3
	note
	[ $trigger = timer ]
}

# Time the generator of the blink on $probe, unless it has been timed. Adds to $bases.
time_generator() {
	local tries=10 asked duty lit before what inverted=$((active_high >> probe & 1))

	# A generator may be held back for 2 s.
	while observe 1 && look || return; [ -z "$generator" ]; do
		[ $((tries -= 1)) != 0 ] || return 0
	done
	ours || return 0
	case $tried in *$generator*) return 0 ;; esac
	tried=$tried$generator before="$generator $ticks" what="generator $generator"
	progress "$device: timing $what on pin $probe: $name"

	asked=$((delay_on + delay_off)) duty=$(((200 * delay_on / (delay_on + delay_off) + 1) / 2))
	set -- $(awk -v file="$files-samples" -v bit=$((1 << probe)) -v asked=$asked \
		-v low_asked=$((inverted ? 100 - duty : duty)) -f "$PARTS/stopwatch.awk")
	look || return
	[ "$generator $ticks" = "$before" ] || set -- unsteady 0 0
	lit="lit $((inverted ? 100 - $3 : $3)) % of $((($2 + 500) / 1000)) ms, for $duty % of $asked ms"

	case $1:$part in
	ok:*) say ok "$what: $lit" ;;
	duty:*) say FAIL "$what: wrong duty: $lit" ;;
	slow:*) say unknown "$what: $lit; pin $probe may be slow to rise" ;;
	still:ibm-*) say unknown "$what: this part's INPUT does not show the blink" ;;
	still:*) say FAIL "$what: pin $probe does not blink" ;;
	unsteady:*) say unknown "$what: not timed: the blink on pin $probe was not regular" ;;
	*) say unknown "$what: not timed: the machine or the bus is too busy" ;;
	esac
	case $1 in ok | duty | slow) bases="$bases $(($2 / ticks))" ;; esac
}

# judge_base MICROSECONDS...: as each generator gave it.
judge_base() {
	local base=$((($1 + ${2:-$1}) / 2)) spread=$(($1 - ${2:-$1})) used=$base_us
	local rate off word=longer

	rate=$(((10000000 + base / 2) / base)) off=$(((base - used) * 1000 / used))
	[ $base -ge $used ] || off=$((-off)) word=shorter
	set -- "base period: $base us ($((rate / 10)).$((rate % 10)) Hz), $((off / 10)).$((off % 10)) % $word than the $used us in use"

	if [ $((${spread#-} * 80)) -gt $base ]; then
		say unknown "base period: the generators disagree:$bases us"
		return
	elif [ $((base * hz)) -lt 500000 ] || [ $((base * hz)) -gt 2000000 ]; then
		say FAIL "$1" "That is too far from the $hz Hz of a $part."
	elif [ $off -le 20 ]; then
		say ok "$1"
	else
		say hint "$1" "Give the overlay base_period_us=$base," "or the node nxp,base-period-us = <$base>;"
	fi
	case $part:$((rate < 410)) in
	pca9550:1) say info "the rate is nearer to the 38 Hz PCA9550 of 2003 than to the 44 Hz one" ;;
	pca9550:0) say info "the rate is nearer to the 44 Hz PCA9550 than to the 38 Hz one of 2003" ;;
	esac
}

check_generators() {
	local pin holder='' why="none was free" tried='' bases=''

	for pin in $PINS; do
		[ "$probe" ] || [ $(((clear & ~ceded) >> pin & 1)) = 0 ] || { probe=$pin; choose $probe; }
	done
	for pin in $PINS; do
		[ $((((clear | sunk) & ~ceded & ~capped & ~channels) >> pin & 1)) = 0 ] || holder=${holder:-$pin}
	done
	[ -z "$probe" ] || borrow blink_in_step 0

	if [ -z "$probe" ]; then
		why="that needs an LED with no max-brightness, whose pin reads back"
	elif ! blink $probe 75 225 && ! { modprobe -q ledtrig-timer && blink $probe 75 225; }; then
		why="the kernel has no timer trigger"
	else
		time_generator $probe || return
		if [ "$tried" ] && [ "$holder" ]; then
			# While another LED holds that generator, a new timing gets the other.
			blink $holder 75 225
			observe 1
			blink $probe 450 150
			time_generator $probe || return
		elif [ "$tried" ]; then
			why="that needs a second LED with no max-brightness"
		fi
	fi

	[ -z "$probe" ] || [ $((ceded >> probe & 1)) = 0 ] || why="another program took the LED"
	for pin in 0 1; do
		case $tried in *$pin*) ;; *) say unknown "generator $pin: not timed: $why" ;; esac
	done
	[ -z "$bases" ] || judge_base $bases
}
