# SPDX-License-Identifier: GPL-2.0-only
"""A real reboot. The simulator tells the console how the chips were left."""

import re

from rig.vm import suites

SCRIPT = """
. /harness.sh
modprobe -a pca95xx-sim pca95xx-overlay-loader leds-pca95xx

# Firmware left pins 0 to 3 on, at 1 Hz, dimmed and on.
board() {
    plug $1 $2
    chip regs "$(either '2b 80 00 c0 38' '97 80 00 40 79')"
    watch_chip
    describe "$(leds 0 2 'default-state = "keep"; retain-state-shutdown;')
        $(leds 3 3 'default-state = "keep";')"
}
board pca9553 62
board pca9533 63

plug pca9550 60
describe "$(leds 0 0 'retain-state-shutdown;')"
blink 0 20 60000
sleep 1
watch_chip

# Loads that are lit while their pins let go. The second is retained.
plug pca9530 64
describe "$(leds 0 0 'active-high; default-state = "on";')
    $(leds 1 1 'active-high; default-state = "on"; retain-state-shutdown;')"
watch_chip

plug pca9530 61
describe "$(leds 0 0)"
chip unplug
put 0 trigger heartbeat
watch_chip
"""


def test_retained_leds_outlast_it_and_a_dead_chip_does_not_block_it(kernel):
    guest = suites.test_guest(kernel, "reboot")
    guest.run(SCRIPT)
    console = (guest.folder / "console.log").read_text()
    assert re.findall(r"sim0: (\w+ at shutdown.*)", console) == [
        "62 at shutdown, 1 changes: on 500/500 dim64 off",
        "63 at shutdown, 1 changes: on 500/500 dim64 off",
        "60 at shutdown, 1 changes: on off",
        "64 at shutdown, 1 changes: on off",
        "61 at shutdown, 0 changes: off off",
    ]
    assert "reboot: Restarting system" in console
