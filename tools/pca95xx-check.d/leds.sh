# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2034,SC2086,SC2154
# Borrowing LEDs and the panel's controls, and putting them back.
#
# $leds has the driver's list. $saved and $noted have a line for an LED, newest
# first: its pins, and what its files held at first, or after our last write.

saved='' noted='' parked=0 touched=0 skipped=0 ceded=0 borrowed=''

# for_leds MASK COMMAND...: run it for each LED with a pin in MASK. It is then "chosen".
for_leds() {
	local mask="$1" each

	shift
	for each in $leds; do
		[ $((${each%%/*} & mask)) != 0 ] || continue
		channels=${each%%/*} default=${each#*/*/*/} delays=${each#*/} each=${each#*/*/} delays=${delays%%/*}
		decode "${each%%/*}"
		led=$chip/leds/$text
		case $text in *[[:cntrl:]]*) name=${each%%/*} ;; *) name=$text ;; esac
		fetch max "$led/max_brightness"
		"$@"
	done
}

# choose PIN: its LED.
choose() {
	for_leds $((1 << $1))
}

# put FILE VALUE: until the next note, whatever the LED holds counts as ours, for a signal may come.
put() {
	touched=$((touched | channels))
	echo "$2" >"$led/$1"
} 2>/dev/null

# inspect [TRIGGER]: read the chosen LED's files. The trigger's is slow, and is spared if known.
inspect() {
	if [ $# = 1 ]; then trigger=$1; else fetch trigger "$led/trigger"; fi
	trigger=${trigger#*\[} trigger=${trigger%%\]*} trigger=${trigger:-none}
	for text in delay_on delay_off invert brightness multi_intensity; do fetch $text "$led/$text"; done
	state="$trigger ${delay_on:--} ${delay_off:--} ${invert:--} $brightness/$multi_intensity"
} 2>/dev/null

# recall LIST: set $was to the chosen LED's state there.
recall() {
	was=${1#*"$NL$channels "} was=${was%%"$NL"*}
}

# note [TRIGGER]: remember what we have made of the chosen LED.
note() {
	inspect "$@"
	noted="$NL$channels $state$noted" touched=$((touched & ~channels))
}

# Whether the chosen LED is still as noted. If not, it is another program's from now on.
ours() {
	[ $((ceded & channels)) = 0 ] || return
	[ $((touched & channels)) = 0 ] && [ -e "$led/brightness" ] || return 0
	inspect
	recall "$noted"
	[ "$state" != "$was" ] || return 0
	ceded=$((ceded | channels))
	say skipped "$name: another program set it during the run, so it is left as that asked"

	# It did not ask for our blink or our color.
	case $was in "timer $delay_on $delay_off "*) put brightness 0 && put brightness $brightness ;; esac
	[ "${multi_intensity:-none}" != "${was#*/}" ] || { recall "$saved"; put multi_intensity "${was#*/}"; }
	return 1
}

# skip WHY [WORD]
skip() {
	say ${2:-skipped} "$name: $1"
	skipped=$((skipped | channels))
	return 1
}

# Skip the chosen LED if it has to be left alone.
vet() {
	case $skips in *"/${led##*/}/"*) skip "as asked" spared; return ;; esac
	[ "$max" = 255 ] || capped=$((capped | channels))
	inspect
	case $((capped & channels && suspect)):$delays:$((slow & channels && 1)):$trigger in
	1:*) skip "on the wrong family, it would exceed its max-brightness" ;;
	*:0,0:?:none) put brightness $brightness || skip "another driver has it" ;;
	*:none) skip "its blink could not be put back" ;;
	*:1:timer) skip "its slow blink would start again" ;;
	*:timer | *:heartbeat | *:default-on) ;;
	*) skip "its trigger, $trigger, could not be put back" ;;
	esac
}

# The chosen LED is dark, but a trigger would bring its dim level back.
mind_beats() {
	inspect
	[ $trigger = none ] || dimmed=$((dimmed | channels)) borrowers=$((borrowers | channels & homeless))
}

# Note how to put the chosen LED back, and turn it off.
park() {
	vet || return
	# The files may give rounded times, and a blink in step would keep to those.
	case $trigger:$delays in timer:[1-9]*) state="timer ${delays%,*} ${delays#*,} ${state#* * * }" ;; esac
	saved="$NL$channels $state$saved" touched=$((touched | channels)) parked=$((parked | channels))
	if put brightness 0; then note none; else skip "another driver has it"; fi
}

# A delay_on of 0 takes the brightness away, so it goes again; but a 0 would take the trigger.
put_back() {
	ours || return
	recall "$saved"
	set -- ${was%/*} "${was#*/}"
	set -- brightness=0 "multi_intensity=$6" brightness=$5 trigger=${1#none} delay_on=${2#-} \
		delay_off=${3#-} invert=${4#-} brightness=${5#0}
	for step; do
		[ -z "${step#*=}" ] || put "${step%=*}" "${step#*=}" || say FAIL "$name: could not put back $step"
	done
}

# control FILE: set the $value of one of the chip's own files, and the count of its $writes.
control() {
	while read -r text value _ writes; do
		[ "$text" != $1 ] || return 0
	done <"$files"
	return 1
} 2>/dev/null

# borrow FILE VALUE: set it until restore. Fails if it has that value anyway.
borrow() {
	control $1 && [ $value != $2 ] || return
	borrowed="$1/$value/$((writes + 1)) $borrowed"
	echo $2 >"$chip/$1"
}

# Only the count shows that another program has written the very value that we did.
give_back() {
	set -- ${1%%/*} ${1#*/}
	! control $1 || [ $writes != ${2#*/} ] || echo ${2%/*} >"$chip/$1"
}

# Borrowers come last, and too late to share in the choice of the levels.
restore() {
	local each

	for_leds $((parked & ~skipped & ~borrowers)) put_back
	for each in $((borrowers & owners)) $((borrowers & ~owners)); do
		[ $((parked & ~skipped & each)) = 0 ] || sleep 1
		for_leds $((parked & ~skipped & each)) put_back
	done
	for each in $borrowed; do give_back $each; done
	saved='' noted='' parked=0 skipped=0 ceded=0 borrowed=''
}

# light PIN: as brightly as its LED allows, and no other channel of that LED, which is chosen.
light() {
	local pin intensity=''

	for pin in $PINS; do
		[ $((channels >> pin & 1)) = 0 ] || intensity="$intensity $((pin == $1 ? max : 0))"
	done
	[ ! -e "$led/multi_intensity" ] || put multi_intensity "${intensity# }"
	put brightness $max
}
