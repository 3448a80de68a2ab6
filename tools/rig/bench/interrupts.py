# SPDX-License-Identifier: GPL-2.0-only
"""This driver's longest stretch with interrupts off, as bench.c times it."""

from rig.bench import workloads
from rig.bench.drivers import chip_node, node
from rig.bench.workloads import SETTLE, ask, shown
from rig.host import Error
from rig.trace import wire
from rig.trace.record import Recording
from rig.vm.guest import NS_PER_INSTRUCTION, pca9552

BUDGET = 2500

# The length of bench.c's own stretch, and two steps of the guest's clock.
CALIBRATION, RESOLUTION = 10000, 60

TIMINGS = {range(pin, pin + 1): (1600 - 100 * pin, 1600 - 100 * pin)
           for pin in range(wire.PINS)}
CHANNELS = range(3)
TITLES = {"timings": "16 timings", "floor": "  and blinks below the floor",
          "fade": "An RGB fade beside two levels"}

NODES = chip_node(0x60, range(wire.PINS)) + node(
    "led-controller", 0x61, 'compatible = "nxp,pca9552";\n' + node(
        "multi-led", 0, 'color = <9>; label = "rgb";\n' + "".join(
            node("led", pin, f"color = <{pin + 1}>;") for pin in CHANNELS))
    + "".join(node("led", pin, f'label = "dim{pin}";') for pin in (3, 4)))
DEVICES = pca9552(0x60) + pca9552(0x61)

# Three fast timings cannot all have a generator. The fade has the chip to
# itself at first, and then one neighbour, and then two.
SCRIPT = f"""
modprobe $MODULE
insmod /bench.ko driver=$MODULE
longest_stretch calibration
{ask(TIMINGS)}
pause {SETTLE}
mark timings
pause 3
mark timings done
longest_stretch timings
blink 11 12 0
blink 15 30 1
blink 5 5 2
blink 18 50 3
pause 3
show delays ${{LEDS}}2/delay_on ${{LEDS}}2/delay_off
all_dark
longest_stretch floor

mark fade
put multi_intensity "255 140 20" rgb
breathe 1250 rgb
pause 3
put brightness 16 dim3
pause 3
put brightness 200 dim4
pause 3
put trigger none rgb
breathe 1250 rgb
pause 3
longest_stretch fade
"""


def instructions(recording: Recording, name: str) -> tuple[int, int]:
    """The longest hold of a spinlock, and the longest call of a timer."""
    lock_ns, timer_ns = map(int, shown(recording, name))
    if not lock_ns:
        raise Error(f'no stretch with interrupts off was seen in "{name}"')
    return lock_ns // NS_PER_INSTRUCTION, timer_ns // NS_PER_INSTRUCTION


def check_method(recording: Recording) -> None:
    measured, _ = instructions(recording, "calibration")
    if abs(measured - CALIBRATION) > RESOLUTION:
        raise Error(f"{CALIBRATION} instructions with interrupts off were "
                    f"measured as {measured}")


def faults(recording: Recording) -> list[str]:
    """A driver that did not do the work would be quick."""
    found = workloads.faults(wire.replay(recording.messages), TIMINGS,
                             recording.time("timings"),
                             recording.time("timings done"))
    if shown(recording, "delays") != ["20", "20"]:
        found.append("5/5 ms was not raised to the floor")
    rgb = wire.replay(recording.messages, 0x61)
    levels = {light for pin in CHANNELS for _, light in rgb.history[pin]}
    if len(levels) < 25:
        found.append(f"the fade showed only {len(levels)} levels")
    return found
