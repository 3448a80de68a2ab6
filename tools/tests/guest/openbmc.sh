# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash disable=SC2154,SC2016
# What an OpenBMC server does: its LED daemon, phosphor-led-sysfs, on LEDs that
# were kept through a reboot, and its scripts for cards that come and go.

KEEP='default-state = "keep"; retain-state-shutdown;'

# Before the reboot, pins 0 to 2 were on, off and at 250/750, and so were 4 to 6 and 8 to 10.
firmware() {
	chip regs "$(either '2b c0 ff 80 64 64 64 55' '97 40 00 80 21 21 21 00')"
	watch_chip
}

writes_nothing() {
	sleep 6
	same "$(count transfers) $(count changes)" "$(count reads) 0"
}

# As the daemon starts. Sets $STATE to off, on, or blink:PERIOD:PERCENT.
daemon_start() {
	local triggers on off level

	led "$1"
	read -r FULL <"$LED/max_brightness"
	read -r triggers <"$LED/trigger"
	case $triggers in
	*'[timer]'*)
		read -r on <"$LED/delay_on"
		read -r off <"$LED/delay_off"
		STATE=blink:$((on + off)):$((on / ((on + off) / 100)))
		;;
	*)
		read -r level <"$LED/brightness"
		[ "$level" = 0 ] && STATE=off || STATE=on
		;;
	esac
}

# daemon_set PIN STATE: a change of state. The daemon ends no write with a newline.
daemon_set() {
	local timing=${2#blink:}

	led "$1"
	case $2 in
	blink:*)
		printf timer >"$LED/trigger"
		printf %d $((${timing%:*} * ${timing#*:} / 100)) >"$LED/delay_on"
		printf %d $((${timing%:*} * (100 - ${timing#*:}) / 100)) >"$LED/delay_off"
		;;
	*)
		printf none >"$LED/trigger"
		[ "$2" = on ] && level=$FULL || level=0
		printf %d "$level" >"$LED/brightness"
		;;
	esac
}

# is PIN STATE WORD: what a daemon that started now would report, and what the pin shows.
is() {
	local pin=$1

	daemon_start "$pin"
	same "$STATE" "$2"
	# shellcheck disable=SC2046
	set -- "$3" $(count pins)
	same "$(shift $((pin + 1)) && echo "$1")" "$1"
}

the_daemon_starts() {
	firmware
	describe "$(leds 0 2 "$KEEP")"
	is 0 on on
	is 1 off off
	is 2 blink:1000:25 250/750
	same "$(get 2 brightness)" 255
	writes_nothing

	# A second reboot finds the same.
	unbind
	bind
	is 2 blink:1000:25 250/750
	writes_nothing
}
test_the_daemon_starts() { on_both_families the_daemon_starts; }

# From each kept state to both others, and then from each state that the daemon has set.
every_change() {
	local change state

	firmware
	describe "$(leds 0 10 "$KEEP")"
	daemon_start 0
	for change in 0=off 4=blink 1=on 5=blink 2=on 6=off \
		0=on 0=blink 0=off 0=blink 0=on 0=off; do
		state=${change#*=}
		watch_chip
		if [ "$state" = blink ]; then
			daemon_set "${change%=*}" blink:1000:50
			is "${change%=*}" blink:1000:50 500/500
		else
			daemon_set "${change%=*}" "$state"
			is "${change%=*}" "$state" "$state"
		fi
		history -v pin="${change%=*}" '$2 != pin { exit 1 }' || fail "$change moved another"
	done
	falls_silent
	shows "off on on off 500/500 500/500 off off on off 250/750 *"
}
test_every_change() { on_both_families every_change; }

# The manager notes each state, turns all on, then all off, and sets the states again.
lamp_test() {
	local before pin saved=

	firmware
	describe "$(leds 0 6 "$KEEP")"
	daemon_set 3 blink:500:50
	sleep 3
	before=$(count pins)
	like "$before" "on off 250/750 250/250 on off 250/750 *"

	for pin in 0 1 2 3 4 5 6; do
		daemon_start $pin
		[ "$STATE" = off ] || saved="$saved $pin=$STATE"
		[ "$STATE" = on ] || daemon_set $pin on
	done
	falls_silent
	shows "on on on on on on on *"

	for pin in 0 1 2 3 4 5 6; do daemon_set $pin off; done
	shows "off off off off off off off *"
	for pin in $saved; do daemon_set "${pin%=*}" "${pin#*=}"; done
	sleep 3
	falls_silent
	shows "$before"
}
test_lamp_test() { on_both_families lamp_test; }

# The manual warns of this: the daemon would divide by zero.
a_period_of_100_ms_reads_back_shorter() {
	describe "$(leds 0 0)"
	daemon_set 0 blink:100:50
	same "$(get 0 delay_on)/$(get 0 delay_off)" "$(either 45/45 49/49)"
	daemon_set 0 blink:120:50
	daemon_start 0
	like "$STATE" "blink:1[0-3]?:*"
}
test_a_period_of_100_ms_reads_back_shorter() {
	on_both_families a_period_of_100_ms_reads_back_shorter
}

# Whole milliseconds cannot name these exactly, and some are 0 ms long.
any_blink_is_kept_without_a_write() {
	local pair

	for pair in '01 01' '02 80' '05 33' 'ff 01' 'ff ff'; do
		chip regs "00 80 $pair $(either 57 03)"
		watch_chip
		describe "$(leds 0 0 "$KEEP")"
		like "$(get 0 trigger)" "*\[timer\]*"
		writes_nothing
		remove_overlay
	done
}
test_any_blink_is_kept_without_a_write() { on_both_families any_blink_is_kept_without_a_write; }

one_delay_of_a_kept_blink_changes() {
	firmware
	describe "$(leds 2 2 "$KEEP")"
	put 2 delay_off 250
	shows "on off 250/250 *"
	undisturbed 6
}
test_one_delay_of_a_kept_blink_changes() { on_both_families one_delay_of_a_kept_blink_changes; }

default_triggers_on_a_kept_blink() {
	firmware
	describe "$(leds 2 2 "$KEEP"' linux,default-trigger = "default-on";')
		$(leds 6 6 "$KEEP"' linux,default-trigger = "heartbeat";')
		led@a { reg = <10>; label = \"\"; $KEEP linux,default-trigger = \"default-on\"; };"
	like "$(get 2 trigger)" "*\[default-on\]*"
	sleep 3
	same "$(history_of 2), $(history_of 10)" "on, on"
	like "$(history_of 6)" "*on off on off on off*"
}
test_default_triggers_on_a_kept_blink() { on_both_families default_triggers_on_a_kept_blink; }

without_the_timer_trigger() {
	rmmod ledtrig-timer
	trap 'modprobe ledtrig-timer' EXIT
	firmware
	describe "$(leds 0 10 "$KEEP")"
	like "$(get 2 trigger)" "\[none\]*"
	writes_nothing
	daemon_start 2
	daemon_set 2 on
	light 6 100
	shows "on off on off on off dim100 off on off 250/750 *"

	# The trigger may be loaded late. That neither ends a blink nor brings one back.
	watch_chip
	modprobe ledtrig-timer
	writes_nothing
	daemon_set 10 on
	shows "on off on off on off dim100 off on off on *"
}
test_without_the_timer_trigger() { on_both_families without_the_timer_trigger; }

GPIO_LEDS=/sys/bus/platform/drivers/leds-gpio

present() {
	[ -e "/sys/bus/i2c/devices/$DEVICE/driver" ]
}

# card COMMAND...: that binds a card which was absent at boot. It has gpio-leds on line 1.
card() {
	chip unplug
	describe "$CONTROLLER $(leds 0 0 'default-state = "on";')" "$(gpio_leds card 1 1)"
	for _ in plugged again; do
		"$@" 2>/dev/null || :
		refused present
		refused test -e "$LEDS/card"

		chip replug
		"$@"
		present
		# The first time, gpio-leds has been waiting for its lines.
		sleep 0.1
		[ -e "$LEDS/card" ] || echo card >$GPIO_LEDS/bind
		echo 1 >"$LEDS/card/brightness"
		shows "on on off *"

		chip unplug
		echo card >$GPIO_LEDS/unbind
		unbind
		falls_silent
	done
}

by_its_old_name() {
	reload_driver legacy_names=1
	DRIVER=/sys/bus/i2c/drivers/$(either leds-pca955x leds-pca953x)
	card bind

	# Scripts take a failed bind for an empty slot, and look for the link.
	refused bind
	chip replug
	refused echo "$DEVICE" >"/sys/bus/i2c/drivers/$(either leds-pca953x leds-pca955x)/bind"
	bind
	[ -L "$DRIVER/$DEVICE" ] || fail "no link in $DRIVER"
}
test_a_card_by_its_old_name() { on_both_families by_its_old_name; }

probe_again() {
	echo "$DEVICE" >/sys/bus/i2c/drivers_probe
}

by_drivers_probe() { card probe_again; }
test_a_card_by_drivers_probe() { on_both_families by_drivers_probe; }

drivers() {
	cd /sys/bus/i2c/drivers && echo leds-pca*
}

test_the_drivers_names() {
	same "$(drivers)" leds-pca95xx
	reload_driver legacy_names=1
	same "$(drivers)" "leds-pca953x leds-pca955x"
	rmmod leds-pca95xx
	same "$(drivers)" "leds-pca*"
}

test_an_old_name_that_is_taken() {
	local module

	rmmod leds-pca95xx
	for module in leds-pca955x:leds-pca955x leds-pca9532:leds-pca953x; do
		modprobe "${module%:*}"
		refused modprobe leds-pca95xx legacy_names=1
		same "$(drivers)" "${module#*:}"
		rmmod "${module%:*}"
	done
}
