# SPDX-License-Identifier: GPL-2.0-only
"""make picture: the README's panel, and its timeline of both drivers."""

from dataclasses import dataclass
from pathlib import Path

from rig.bench import drivers
from rig.bench.drivers import IN_TREE, OURS, Driver
from rig.host import ROOT, Error, say
from rig.shell import picture as shell_picture
from rig.trace import timeline, wire
from rig.trace.record import record
from rig.trace.wire import Light, Span
from rig.vm.guest import pca9552

PICTURE = ROOT / "Documentation/leds/leds-pca95xx/timeline.svg"
PINS = range(4)
SECONDS = 10


@dataclass(frozen=True)
class Request:
    time: float
    words: str
    command: str


REQUESTS = (
    Request(0.2, "Dim pin 0\nto 20%", "put brightness 51 0"),
    Request(1.4, "Dim pin 1\nto 80%", "put brightness 205 1"),
    Request(2.8, "Turn both\noff", "put brightness 0 0 1"),
    Request(3.9, "Blink pin 2\n100/400 ms", "blink 100 400 2"),
    Request(5.2, "Blink pin 3\n62/188 ms", "blink 62 188 3"),
)


def script() -> str:
    lines = ["modprobe $MODULE", "pause 7", "mark start"]
    now = 0.0
    for request in REQUESTS:
        lines += [f"pause {request.time - now:.3f}", request.command]
        now = request.time
    return "\n".join(lines + [f"pause {SECONDS - now:.3f}"])


def verdict(chip: wire.Chip, start: float) -> timeline.Note:
    """The last level of pin 0, which was only ever asked for one."""
    lit = [span for span in chip.spans(0, start, start + SECONDS)
           if span.level]
    if not lit:
        raise Error("pin 0 was never lit")
    span = Span(lit[-1].start - start, lit[-1].end - start, lit[-1].level)
    wrong = len(lit) > 1
    words = "jumps to {} with its neighbour" if wrong else "stays at {}"
    return timeline.Note(0, span, "pin 0 " + words.format(Light(span.level)),
                         wrong)


def panel(driver: Driver, modules: Path) -> timeline.Panel:
    say(f"Running the requests on {driver.module}")
    recording = record(
        drivers.board("picture", driver, modules,
                      drivers.chip_node(0x60, PINS), pca9552()),
        drivers.prelude(driver) + script())
    start = recording.time("start")
    title = OURS.title if driver == OURS else f"The driver in {IN_TREE.title}"
    return timeline.Panel(
        title, recording.messages, start, PINS,
        [verdict(wire.replay(recording.messages), start)])


def main() -> None:
    shell_picture.draw()
    say(f"Wrote {shell_picture.PICTURE.relative_to(ROOT)}")
    modules = drivers.build()
    picture = timeline.svg(
        "The same requests on two drivers: four pins, and the bus",
        [panel(driver, modules) for driver in drivers.DRIVERS], SECONDS,
        {request.time: request.words for request in REQUESTS})
    PICTURE.parent.mkdir(parents=True, exist_ok=True)
    PICTURE.write_text(picture)
    say(f"Wrote {PICTURE.relative_to(ROOT)}")
