# SPDX-License-Identifier: GPL-2.0-only
"""The manual's panel, from its own config.txt lines, as a plain user."""

import re

import pytest

from rig.devicetree import pi_overlays
from rig.host import ROOT
from rig.host.sandbox import commands
from rig.vm import suites, udev

PAGE = ROOT / "Documentation/leds/leds-pca95xx/describe.rst"

# The simulator's words are those of an LED that the pin sinks, so the lamp on
# pin 5 is lit while that pin is "off". udev loads the driver, as at any boot.
START = """
. /harness.sh
. /udev.sh
modprobe pca95xx-sim
SIM=$(dirname $DEBUG/*/chips)
plug pca9532
{registers}
watch_chip
start_udev -s platform
rest="off off off off off off off off off off"
"""

FIRST_BOOT = """
sleep 3
like "$(history_of 0)" "*on off on off*"
shows "* off off off off on $rest"

refused as visitor ". /raise"
shows "* off off off off on $rest"
as pi ". /raise"
shows "* on dim64 off on off $rest"
watch_chip
"""

SECOND_BOOT = """
shows "* off off off on on $rest"
undisturbed 4 5
same "$(as pi 'cat /sys/class/leds/red:fault/brightness')" 255

as pi ". /clear" &
clear=$!
as pi 'dd if=$(echo /dev/input/by-path/*) bs=16 count=1' >/tmp/event &
reader=$!
sleep 2
shows "* off off off on on $rest"
echo $((1 << 15)) >"$CHIP/pulled_low"
wait $clear
wait $reader
shows "* off off off off on $rest"
# EV_KEY, KEY_PROG1, pressed.
same "$(od -An -j8 -td2 /tmp/event | xargs)" "1 148 1 0"
"""


def boot(kernel, name, script, registers=""):
    """Return what the chip's pins show when the machine restarts."""
    line, = pi_overlays.config_lines(re.search(
        r":name: pca95xx-panel\n\n(.*?)\n\n", PAGE.read_text(), re.S)[1])
    guest = suites.test_guest(kernel, name)
    guest.overlays = [ROOT / "tools/guest/header.dtso",
                      pi_overlays.load(line, guest.folder)]
    guest.files |= udev.files(kernel.arch) | {
        "raise": "\n".join(commands("Raising a fault", "describe")),
        "clear": "\n".join(commands("Clearing it", "describe"))}
    guest.run(START.format(registers=registers) + script, timeout=300)
    console = (guest.folder / "console.log").read_text()
    return re.search(r"60 at shutdown, \d+ changes: (.*)", console)[1].split()


@pytest.mark.extra
@pytest.mark.kernels("6.12")
def test_a_fault_is_raised_outlasts_a_reboot_and_is_cleared(kernel):
    pins = boot(kernel, "panel-first", FIRST_BOOT)
    assert pins == ["off"] * 4 + ["on", "on"] + ["off"] * 10

    # The chip keeps its power. In a dimmer's selectors, 1 pulls a pin low.
    selectors = sum(1 << 2 * pin for pin, word in enumerate(pins)
                    if word == "on").to_bytes(4, "little").hex(" ")
    pins = boot(kernel, "panel-second", SECOND_BOOT,
                f"chip regs 00 80 00 80 {selectors}")
    assert pins == ["off"] * 5 + ["on"] + ["off"] * 10
