# SPDX-License-Identifier: GPL-2.0-only
"""Play scenes on the driver's own C code, and time its plans."""

import ctypes
import functools

from rig.native import build, model, scenes


@functools.cache
def library() -> ctypes.CDLL:
    """There is one chip in it, so one scene is played at a time."""
    return ctypes.CDLL(str(build.player()))


def level(duty: int) -> int:
    return min(duty, 255)


class Player:
    """Stands in for the model's plan(), and reads the levels off the pins."""

    def __init__(self) -> None:
        self.first_pins: dict[model.Led, int] = {}
        self.exempt = 0

    def wire(self, leds: list[model.Led]) -> None:
        library().player_start()
        pin = 0
        for led in leds:
            channels = len(led.asked)
            library().player_add_led(pin, channels, led.inverted[0],
                                     level(led.limit))
            self.first_pins[led] = pin
            self.exempt |= led.exempt * (2 ** channels - 1) << pin
            pin += channels

    def __call__(self, chip: model.Chip, now: int) -> None:
        driver = library()
        if not self.first_pins:
            self.wire(chip.leds)
        driver.player_wait_until(now)
        driver.player_night(chip.percent, self.exempt)
        for led, pin in self.first_pins.items():
            if led.asked_at == now:
                driver.player_ask(pin, len(led.asked),
                                  bytes(map(level, led.asked)))
        driver.player_plan()
        for led, pin in self.first_pins.items():
            led.given = [model.flip(driver.player_sinks(pin + n), inverted)
                         for n, inverted in enumerate(led.inverted)]


def score(panel: scenes.Panel,
          events: list[scenes.Event]) -> tuple[float, int]:
    return scenes.score(panel, events, Player())


def slowest_plan(panel: scenes.Panel, events: list[scenes.Event]) -> float:
    """Its processor time in seconds, in the quietest of some runs."""
    def once() -> int:
        score(panel, events)
        return int(library().player_slowest_ns())

    return min(once() for _ in range(9)) / 1e9
