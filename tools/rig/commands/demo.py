# SPDX-License-Identifier: GPL-2.0-only
"""make demo: the datasheet's example on an emulated Raspberry Pi."""

import shlex
from dataclasses import dataclass

from rig.devicetree import pi_overlays
from rig.host import BUILD, say
from rig.trace import timeline, wire
from rig.trace.record import Recording, record
from rig.vm import prerequisites
from rig.vm.guest import pca9552

OVERLAY = "pca9552,gpio14,gpio15"
NAME = "pca9552-1-60-pin"
STATE = "/sys/kernel/debug/leds-pca95xx/1-0060"
SETTLE, QUIET = 7, 10


@dataclass(frozen=True)
class Step:
    """label is for the picture, and comment for the terminal."""

    label: str
    comment: str
    commands: tuple[str, ...]


def each(pins: str, file: str, value: object) -> str:
    return f"for n in {pins}; do echo {value} > {NAME}$n/{file}; done"


STEPS = (
    Step("", "The overlay makes 14 LEDs and 2 GPIO lines",
         ("modprobe leds-pca95xx", "cd /sys/class/leds", "ls -Cvd pca*")),
    Step("0 to 3\non", "The datasheet's example: LEDs 0 to 3 on",
         (each("0 1 2 3", "brightness", 255),)),
    Step("4 and 5\nat 1 Hz", "LEDs 4 and 5 at 1 Hz, lit half of the time",
         (each("4 5", "trigger", "timer"),)),
    Step("6 and 7\nat 4 Hz", "LEDs 6 and 7 at 4 Hz, lit a quarter of the time",
         (each("6 7", "trigger", "timer"), each("6 7", "delay_on", 62),
          each("6 7", "delay_off", 188))),
    Step("gpioset 14 low\ngpioget 14 and 15",
         "Pull one spare pin low, and read both",
         ("gpioset -t0 -c gpiochip1 14=0",
          "gpioget --as-is --numeric -c gpiochip1 14 15")),
    Step("", "Ask the driver what it has done", (f"cat {STATE}",)),
)


def script() -> str:
    lines = ["modprobe -q i2c-bcm2835 || true", "mark start"]
    for index, step in enumerate(STEPS):
        lines += ["echo", f"echo {shlex.quote('# ' + step.comment)}",
                  f"mark step {index}"]
        for command in step.commands:
            lines += [f"echo {shlex.quote('$ ' + command)}", command]
        lines.append("pause 0.5")
    return "\n".join(lines + [f"pause {SETTLE}", "mark quiet",
                              f"pause {QUIET}"])


def report(recording: Recording) -> None:
    # Start on a column's edge, or all could miss a pulse as short as a column.
    start = recording.time("start")
    start -= start % (1 / timeline.COLUMNS_PER_SECOND)
    end = recording.time("end")
    messages = [each for each in recording.messages if each.time < end]
    panel = timeline.Panel("A PCA9552 on leds-pca95xx", messages, start)
    say("\nWhat the pins did, from QEMU's trace of the bus (# is low, so lit):"
        f"\n\n{timeline.text(panel, 4)}\n\nEvery byte on the bus:\n\n"
        f"{timeline.listing(messages, start)}\n\n"
        f"That is {wire.cost(messages)} bytes. Left alone for {SETTLE} s, the "
        f"LEDs blink on, and the next {QUIET} s\ncost "
        f"{wire.cost(messages, recording.time('quiet'))} bytes: while a line "
        "is held low, the driver keeps checking for a reset.")

    picture = BUILD / "demo.svg"
    picture.write_text(timeline.svg(panel.title, [panel], 6, {
        recording.time(f"step {index}") - start: step.label
        for index, step in enumerate(STEPS) if step.label}))
    say(f"\nThe timeline as a picture: {picture}\n"
        "The same board with a prompt: make shell")


def main() -> None:
    guest = prerequisites.user_guest("demo")
    guest.qemu_args = pca9552()
    guest.overlays = [pi_overlays.load(OVERLAY, guest.folder)]
    say(f"Booting an emulated Raspberry Pi, with dtoverlay={OVERLAY}")
    report(record(guest, script(), say))
