# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2154,SC2034
# Eight chips, and all that can happen to them, at once. The host sets SEED and DURATION.
#
# In each round the actors run riot. Then every pin gets a last wish, while the
# bus still fails and the board still suspends, and the pins must end up so.
# Last, each chip loses its power unnoticed, and only emulated edges or reads go on.

# The bus, the address, the part, and how many pins are LEDs. The next pin is a line.
BOARD="sim0:60:pca9552:15 sim0:61:pca9532:12 sim0:62:pca9551:7 sim0:63:pca9533:3
	sim1:60:pca9550:1 sim1:61:pca9531:7 sim1:62:pca9553:3 sim1:30:ibm-pca9552:8"
RIOT_SECONDS=15
# Pin 0 of each chip has this max-brightness, below the half that a reset generator gives.
LIMIT=100

# pick WORD...: set $PICK to one of them.
pick() {
	STATE=$(((STATE * 1103515245 + 12345) % 2147483648))
	shift $((STATE / 65536 % $#))
	PICK=$1
}

# use ENTRY: speak of one of $BOARD, and set $COUNT.
use() {
	local IFS=:

	# shellcheck disable=SC2086
	set -- $1
	unset IFS
	SIM=$DEBUG/$1 MODEL=$3 COUNT=$4
	select_chip "$2"
	ADDRESS=$2
}

# Names must differ between the buses, so the driver makes them.
led() {
	LED=$LEDS/$MODEL-$BUS-$ADDRESS-pin$1
}

any_chip() {
	# shellcheck disable=SC2086
	pick $BOARD
	use "$PICK"
}

any_pin() {
	any_chip
	PIN=$((STATE / 256 % COUNT))
}

brightness() {
	any_pin
	pick 0 255 0 255 1 64 100 200 254
	light $PIN "$PICK"
}

delays() {
	any_pin
	put $PIN trigger timer || return
	pick 0 1 62 100 250 500 9000
	put $PIN delay_on "$PICK" || return
	pick 0 1 100 188 250 500 4294967295
	put $PIN delay_off "$PICK"
}

triggers() {
	any_pin
	pick none none timer heartbeat default-on oneshot transient pattern
	put $PIN trigger "$PICK"
}

lines() {
	any_chip
	pick push-pull:0 push-pull:1 open-drain:0 open-drain:1
	gpioset --drive="${PICK%:*}" -t 20ms,20ms,0 -c "$(gpiochip)" "$COUNT=${PICK#*:}" &&
		gpioget -c "$(gpiochip)" "$COUNT" >/dev/null
}

# It has worked if it heard an edge.
listeners() {
	any_chip
	pick 0 20ms
	[ -n "$(gpiomon -n 2 --idle-timeout 1s -p "$PICK" -c "$(gpiochip)" "$COUNT")" ]
}

# hold_button 0|1
hold_button() {
	echo $(($1 << COUNT)) >"$CHIP/pulled_low"
}

presses() {
	pick 0 1
	each_chip hold_button "$PICK"
}

views() {
	any_chip
	while read -r _; do :; done <"$DEBUG/leds-pca95xx/$DEVICE"
}

outages() {
	any_chip
	pick blackout unplug
	chip "$PICK"
	sleep 0.2
	chip replug
}

rebinds() {
	any_chip
	unbind
	until bind; do sleep 0.1; done
}

suspends() {
	pick 0 1
	echo "$PICK" >"$DEBUG/sim1/cold_suspend"
	suspend_and_resume
}

# actor FUNCTION PAUSE FLAG: call it until /tmp/FLAG appears. Its chip may be gone, so it may fail;
# on a slow host it goes on until it has worked once.
actor() {
	ACTORS=$((ACTORS + 1))
	(
		set +e
		STATE=$(((SEED * 1000 + ACTORS) * 7919 % 2147483648)) successes=0
		until [ -e "/tmp/$3" ] && [ $successes != 0 ]; do
			"$1" 2>/dev/null && successes=$((successes + 1))
			sleep "$2"
		done
		echo "$1 $successes" >>/tmp/tally
	) &
	PIDS="$PIDS $!"
}

each_chip() {
	local entry

	for entry in $BOARD; do
		use "$entry"
		"$@"
	done
}

set_up() {
	local pin=0 nodes="$CONTROLLER" limit="max-brightness = <$LIMIT>;"

	plug "$MODEL" "$ADDRESS"
	while [ $pin -lt "$COUNT" ]; do
		pick '' 'default-state = "keep"; retain-state-shutdown;' 'retain-state-suspended;'
		nodes="$nodes $(printf 'led@%x { reg = <%d>; label = ""; %s };' $pin $pin \
			"$PICK $limit")"
		pin=$((pin + 1)) limit=
	done
	describe "$nodes"
}

fault_odds() {
	echo "$1" >"$CHIP/fault_odds"
}

# One level and one blink, so that each has a generator in the end. Pin 0's blink is dimmed,
# and so emulated. Where it has none, the line is low, so that a read can tell of a reset.
last_wishes() {
	local pin=1 wished line=on:1

	put 0 trigger none
	light 0 0
	pick edges reads
	if [ "$PICK" = edges ]; then
		blink 0 200 200
		wished="[od][fi]*"
		pick on:1 off:0
		line=$PICK
	else
		light 0 255
		wished=dim$LIMIT
	fi

	while [ $pin -lt "$COUNT" ]; do
		pick off:0 on:255 dim$LIMIT:$LIMIT 500/500:255
		put $pin trigger none
		light $pin 0
		[ "${PICK%:*}" != 500/500 ] || blink $pin 500 500
		light $pin "${PICK#*:}"
		wished="$wished ${PICK%:*}"
		pin=$((pin + 1))
	done

	# The write that counts is the toggle, whose error gpiolib may drop.
	until gpioset --drive=open-drain -t 1ms,0 -c "$(gpiochip)" "$COUNT=${line#*:}" 2>/dev/null
	do :; done
	echo "$wished ${line%:*}" >"/tmp/wished-$DEVICE"
}

as_wished() {
	local first others pins

	read -r first others <"/tmp/wished-$DEVICE"
	read -r pins <"$CHIP/pins"
	like "$DEVICE: ${pins%% *}" "$DEVICE: $first"
	like "$DEVICE: ${pins#* }" "$DEVICE: $others*"

	# On the other bus, a blackout can come between a level and its selector.
	[ "$SIM" != "$DEBUG/sim0" ] || never_above $LIMIT 0
}

blackout_soon() {
	pick 1 2
	echo "$PICK" >"$CHIP/blackout_in"
}

read_line() {
	gpioget --as-is -c "$(gpiochip)" "$COUNT" >/dev/null
}

had_its_blackout() {
	same "$(count blackout_in)" 0
	echo "blackouts 1" >>/tmp/tally
}

round() {
	local sleeper presser

	rm -f /tmp/calm /tmp/heard /tmp/awake
	each_chip fault_odds 20
	actor suspends 3 awake
	sleeper=$!
	# A listener goes on until it has heard an edge, so this must outlast it.
	actor presses 0.1 heard
	presser=$! PIDS=
	actor brightness 0.002 calm
	actor brightness 0.002 calm
	actor delays 0.02 calm
	actor triggers 0.02 calm
	actor lines 0.01 calm
	actor lines 0.01 calm
	actor listeners 0.01 calm
	actor listeners 0.01 calm
	actor views 0.2 calm
	actor outages 0.5 calm
	actor rebinds 0.5 calm
	sleep $RIOT_SECONDS
	: >/tmp/calm
	# shellcheck disable=SC2086
	wait $PIDS
	: >/tmp/heard
	wait $presser

	each_chip hold_button 0
	each_chip last_wishes
	: >/tmp/awake
	wait $sleeper
	each_chip fault_odds 0

	# The longest back-off, and then the wait for a generator.
	sleep 7
	each_chip as_wished

	each_chip blackout_soon
	each_chip read_line
	each_chip read_line
	each_chip had_its_blackout
	sleep 7
	each_chip as_wished
}

tally_faults() {
	echo "faults $(count struck)" >>/tmp/tally
}

uptime_seconds() {
	cut -d. -f1 /proc/uptime
}

test_stress() {
	local end

	STATE=$SEED ACTORS=0 PIDS=
	echo "seed $SEED" | tee "$DEBUG/sim0/control" "$DEBUG/sim1/control"
	echo "protocol smbus-byte" >"$DEBUG/sim1/control"
	each_chip set_up

	end=$(($(uptime_seconds) + DURATION))
	while [ "$(uptime_seconds)" -lt $end ]; do
		round
		dmesg -c
		echo "rounds 1" >>/tmp/tally
	done

	each_chip tally_faults
	awk '{ sum[$1] += $2 }
		END { for (key in sum) { print "tally", key, sum[key]; idle += !sum[key] } exit idle }' \
		/tmp/tally || fail "something never happened"
}
