# SPDX-License-Identifier: GPL-2.0-only
"""
The scenes of rig.native, as a viewer would score them, and the worst plans.

This driver's planner plays them on the host. The in-tree driver plays them in
a guest. It keeps no clock, so there each step follows the last at once.
"""

import bisect
import itertools
from collections.abc import Iterator

from rig.bench import drivers
from rig.bench.report import Report, heading, line
from rig.native import model, player, scenes
from rig.trace import wire
from rig.trace.record import Recording

NODES = drivers.chip_node(0x60, range(wire.PINS))

WORST_PLANS = {
    "16 different levels": (
        scenes.plain(16), scenes.write(0, *range(8, 255, 16))),
    "Five colors": ([scenes.RGB] * 5, [
        (2 * n, n, [240 - 17 * n, 150 - 13 * n, 60 - 11 * n])
        for n in range(5)]),
}


def needed(events: list[scenes.Event]) -> Iterator[scenes.Event]:
    """A guest is slow, and off or on again could change nothing."""
    last: dict[int, int] = {}
    for ms, pin, level in sorted(events):
        if level % 255 or level != last.get(pin, 0):
            yield ms, pin, level
        last[pin] = level


# The in-tree driver has no colors, and no night.
PLAIN = {name: list(needed(events))
         for name, (panel, events) in scenes.SCENES.items()
         if not any(panel) and scenes.DUSK[0] not in events}


def script() -> str:
    """A pause lets the LED core's worker write, before the step is marked."""
    text = "insmod /bench.ko\nmodprobe $MODULE\n"
    for number, events in enumerate(PLAIN.values()):
        text += f"all_dark\nmark scene {number}\n"
        for _, step in itertools.groupby(events, lambda e: e[0]):
            text += "".join(f"put brightness {level} {pin}\n"
                            for _, pin, level in step)
            text += f"pause 0.005\nmark scene {number}\n"
    return text


def in_tree_score(name: str, recording: Recording,
                  pins: wire.Chip) -> tuple[float, int]:
    marks = recording.times(f"scene {list(PLAIN).index(name)}")
    steps = sorted({ms for ms, _, _ in PLAIN[name]})

    def look(chip: model.Chip, now: int) -> None:
        time = marks[bisect.bisect_right(steps, now)]
        for pin, led in enumerate(chip.leds):
            led.given = [round(model.ON * pins.at(pin, time).duty)]

    return scenes.score(*scenes.SCENES[name], look)


def cell(score: tuple[float, int]) -> str:
    return f"{score[0]:.1f}, {score[1]}"


def report(report: Report, in_tree: Recording) -> None:
    heading("Scenes: error in lightness, jumps", most="at most")
    pins = wire.replay(in_tree.messages)
    for name, scene in scenes.SCENES.items():
        ours, most = player.score(*scene), scenes.allowed(*scene)
        good = ours[0] <= most[0] and ours[1] <= most[1]
        report.check(good, f"{name}: {cell(ours)} is over {cell(most)}")
        theirs = (cell(in_tree_score(name, in_tree, pins)) if name in PLAIN
                  else "-")
        line(f"  {name}", theirs, cell(ours), "", cell(most),
             "ok" if good else "FAIL")

    heading("The worst plans, in us of this host")
    for name, scene in WORST_PLANS.items():
        line(f"  {name}", "-", f"{1e6 * player.slowest_plan(*scene):,.0f}")
