# SPDX-License-Identifier: GPL-2.0-only
"""
Scenes that people play on one dimmer, and how a viewer would score them.

The error is the gap in CIE lightness (0 to 100) between what a lit LED asks
for and what it shows: its worst channel, averaged over time and LEDs. At night
the ceiling counts as white. A jump is a change in an LED that has not been
asked for anything in the last 150 ms.
"""

import colorsys
import math
from collections.abc import Callable
from typing import Any

from rig.native import model

NIGHT = -1
# ms; the LED, or NIGHT; a level, a level for each channel, or a percentage
Event = tuple[int, int, Any]
Panel = list[dict[str, int]]
RGB = {"channels": 3}


def plain(count: int) -> Panel:
    return [{} for _ in range(count)]


def write(start: int, *levels: int, first: int = 0,
          gap: int = 2) -> list[Event]:
    """A script sets one LED after the other."""
    return [(start + gap * n, first + n, level)
            for n, level in enumerate(levels)]


def breath(led: int, start: int, low: int = 0, high: int = 255,
           half: int = 1000) -> list[Event]:
    return [(t, led, round(low + (high - low) * (
                1 - abs((t - start) % (2 * half) / half - 1))))
            for t in range(start, 12000, 50)]


def heartbeat(led: int, start: int, level: int) -> list[Event]:
    return [(t + after, led, shown) for t in range(start, 11600, 1260)
            for after, shown in ((0, level), (70, 0), (315, level), (385, 0))]


def wheel(led: int, start: int) -> list[Event]:
    return [(t, led, [round(255 * x)
                      for x in colorsys.hsv_to_rgb(t % 6000 / 6000, 0.85, 1)])
            for t in range(start, 12000, 50)]


GROUP = [(t + n, n, level) for t, _, level in breath(0, 300) for n in range(4)]
BAR = [(t + n, n,
        max(0, min(255, round(255 * (4 + 3.9 * math.sin(t / 900) - n)))))
       for t in range(300, 12000, 50) for n in range(8)]
COMET = [(120 * step + n, n,
          {0: 255, 1: 100, 2: 30, 3: 8}.get((step - n) % 8, 0))
         for step in range(100) for n in range(8)]
DUSK = [(1010, NIGHT, 10)]

# Each lasts 12 s.
SCENES: dict[str, tuple[Panel, list[Event]]] = {
    "yellow from three plain LEDs": (plain(3), write(0, 250, 240, 10)),
    "a gradient, down": (plain(8), write(0, *range(255, 15, -32))),
    "a gradient, up": (plain(8), write(0, *range(10, 250, 32))),
    "a comet with a tail": (plain(8), COMET),
    "a level bar with a tip, beside 20": (plain(9), [(0, 8, 20)] + BAR),
    "new levels on, then old ones off": (
        plain(4),
        write(0, 20, 60) + write(3000, 100, 200, first=2) + write(3010, 0, 0)),
    "20, 60 and 170, slowly": (plain(3), write(0, 20, 60, 170, gap=500)),
    "128, a breath, 30": (
        plain(3), [(0, 0, 128), (710, 2, 30)] + breath(1, 300)),
    "128 and two fades": (
        plain(3), [(0, 0, 128)] + breath(1, 300, 10, 60, 2000)
        + breath(2, 510, 190, 240, 2000)),
    "two breaths, 30": (
        plain(3), breath(0, 0) + breath(1, 310, half=1500) + [(3020, 2, 30)]),
    "a heartbeat, 10, 20": (
        plain(3),
        heartbeat(0, 0, 200) + write(3000, 10, 20, first=1, gap=500)),
    "128, four that breathe as one": (plain(5), [(0, 4, 128)] + GROUP),
    "four that breathe as one, 128": (plain(5), [(3020, 4, 128)] + GROUP),
    "30, a color wheel": ([RGB, {}], [(0, 1, 30)] + wheel(0, 300)),
    "a color wheel, 30": ([RGB, {}], [(1020, 1, 30)] + wheel(0, 0)),
    "night: 30, 100, one flash": (
        plain(3), write(0, 30, 100) + DUSK + [(4000, 2, 255), (4100, 2, 0)]),
    "night: 30, 100, a heartbeat": (
        plain(3), write(0, 30, 100) + DUSK + heartbeat(2, 4000, 255)),
    "night: 255, 30, a breath": (
        plain(3), write(0, 255, 30) + DUSK + breath(2, 300)),
    "night: plain, inverted, exempt": (
        [{}, {"inverted": 1}, {"exempt": 1}], write(0, 255, 255, 100) + DUSK),
    "night: 255, a limit of 40, 100": (
        [{}, {"limit": 40}, {}], write(0, 255, 40, 100) + DUSK),
}


def duty(level: int) -> int:
    return model.ON if level == 255 else level


def lightness(share: float) -> float:
    return 116 * math.cbrt(share) - 16 if share > 0.008856 else 903.3 * share


def score(panel: Panel, events: list[Event],
          plan: Callable[[model.Chip, int], None] = model.Chip.plan,
          ) -> tuple[float, int]:
    """(The mean error, the jumps.) `plan` sets each LED's `given`."""
    leds = [model.Led([0] * x.get("channels", 1),
                      [bool(x.get("inverted"))] * x.get("channels", 1),
                      duty(x.get("limit", 255)), bool(x.get("exempt")))
            for x in panel]
    chip, dusk_at, error, lit, jumps = model.Chip(leds), -1000, 0.0, 0, 0
    times = sorted({t for t, _, _ in events} | set(range(0, 12000, 50)))
    for now, until in zip(times, times[1:] + [12000]):
        for _, whom, value in (each for each in events if each[0] == now):
            if whom == NIGHT:
                chip.night(value)
                dusk_at = now
            else:
                chip.ask(leds[whom], [duty(x) for x in (
                    value if isinstance(value, list) else [value])], now)
        before = [led.given or [0] * len(led.asked) for led in leds]
        plan(chip, now)
        for led, was in zip(leds, before):
            jumps += (led.given != was
                      and now - max(led.asked_at, dusk_at) > 150)
            if any(led.asked):
                white = chip.scaled(led, model.ON)
                error += (until - now) * max(
                    abs(lightness(given / white)
                        - lightness(chip.scaled(led, asked) / white))
                    for given, asked in zip(led.given, led.asked))
                lit += until - now
    return round(error / lit, 1), jumps


def allowed(panel: Panel, events: list[Event]) -> tuple[float, int]:
    """The worst score that the driver may have: a little above the model's."""
    error, jumps = score(panel, events)
    return round(error + 0.5, 1), jumps
