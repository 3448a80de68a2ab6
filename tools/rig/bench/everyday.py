# SPDX-License-Identifier: GPL-2.0-only
"""What people run all day, on a chip with 8 LEDs and 8 lines."""

import itertools
import math
from dataclasses import dataclass

from rig.bench.drivers import OURS, chip_node
from rig.bench.workloads import (SETTLE, TICKS_MS, TOLERANCE, WINDOW, Wishes,
                                 Workload, ask, faults, shown, words)
from rig.trace.record import Recording
from rig.trace.wire import OFF, ON, PINS, Chip, Light

LEDS, LINES = range(8), range(8, PINS)

# In bytes, with the address: one register written, one read, and all eight.
WRITE, READ, READ_BACK = 3, 4, 11
READ_BACK_GAP = 5
POLL_MS = 20

CHIP = "everyday: " + chip_node(0x60, LEDS, lines=LINES)
BUTTONS = ('buttons { compatible = "gpio-keys-polled"; '
           f"poll-interval = <{POLL_MS}>;\n" + "".join(
               f"button-{pin} {{ linux,code = <{pin}>; "
               f"gpios = <&everyday {pin} 1>; }};\n" for pin in LINES) + "};")


def others(chip: Chip, pin: int, start: float, end: float) -> list[str]:
    """All pins but one must be dark."""
    return [fault for fault in faults(chip, {}, start, end)
            if not fault.startswith(f"pin {pin} ")]


def input_reads(recording: Recording, start: float, end: float) -> list[float]:
    """When the lines' INPUT register was read."""
    return [answer.time
            for question, answer in itertools.pairwise(recording.messages)
            if answer.read and question.data in (b"\x01", b"\x11")
            and start <= answer.time < end]


@dataclass(frozen=True)
class SetUp(Workload):
    """
    The last three LEDs pass through 500/500 and 100/500 ms with no generator
    free. Those blinks follow the clock, and cost up to 18 bytes more if they
    are lit. Their phases recur every 13 s, and phase is the hundredths of a
    second into that.
    """

    wishes: Wishes
    phase: int

    def script(self) -> str:
        return (f"pause_for_phase 1300 {self.phase - 100 * SETTLE}\n"
                + self.counted(ask(self.wishes)))

    def faults(self, recording: Recording, chip: Chip) -> list[str]:
        _, end = self.window(recording)
        return faults(chip, self.wishes, end - 4, end)


@dataclass(frozen=True)
class Trigger(Workload):
    """
    A trigger on LED 0, which asks for the next of its levels each time that
    its timer expires. Its limit is a write for each change, and its budget is
    what it may spend beyond that.
    """

    command: str
    timer: str
    levels: tuple[int, ...]

    def script(self) -> str:
        return f"follow {self.name} {SETTLE} {self.command}\n"

    def window(self, recording: Recording) -> tuple[float, float]:
        """From a request to a request, so that none is parted from a write."""
        start = recording.time(self.name)
        times = [when for when, _ in self.requests(recording) if when > start]
        return times[0], max(t for t in times if t <= times[0] + WINDOW)

    def requests(self, recording: Recording) -> list[tuple[float, int]]:
        started = recording.time(f"{self.name} started")
        return list(zip((event.time for event in recording.events
                         if event.time > started and self.timer in event.text),
                        itertools.cycle(self.levels)))

    def bounds(self, recording: Recording) -> tuple[int, int]:
        start, end = self.window(recording)
        limit, showing, tuned = 0, 0, -1
        for when, level in self.requests(recording):
            dim = 0 < level < 255
            if start <= when < end and level != showing:
                # PWM1 and LS0 are neighbours, so one write can change both.
                limit += WRITE + (dim and tuned not in (showing, level))
            showing, tuned = level, level if dim else tuned
        return limit, limit + self.budget

    def faults(self, recording: Recording, chip: Chip) -> list[str]:
        start, end = self.window(recording)
        found = others(chip, 0, start, end)
        for when, level in self.requests(recording):
            light = chip.at(0, when + TICKS_MS / 1000)
            if start <= when < end and (
                    light.period or abs(256 * light.duty - level) > 1):
                found.append(f"pin 0 shows {light} for level {level}")
        return found


def breath(ms: int) -> tuple[int, ...]:
    """The pattern trigger moves every 50 ms, and gives each end twice."""
    rise = [255 * time // ms for time in range(0, ms + 1, 50)]
    return *rise, *(255 - level for level in rise)


@dataclass(frozen=True)
class Lines(Workload):
    """Its budget is what it may spend beyond its limit, for each 5 s."""

    count: int

    def bounds(self, recording: Recording) -> tuple[int, int]:
        start, end = self.window(recording)
        return self.limit, self.limit + self.budget * math.ceil(
            (end - start - SETTLE) / READ_BACK_GAP)


class Toggles(Lines):
    def script(self) -> str:
        return self.counted(f"gpioset -t {'30ms,' * (self.count - 1)}0 "
                            f"-c $(gpiochip) {LINES[0]}=0")

    def faults(self, recording: Recording, chip: Chip) -> list[str]:
        start, end = self.window(recording)
        seen: list[Light] = [light for when, light in chip.history[LINES[0]]
                             if start <= when < end]
        found = others(chip, LINES[0], start, end)
        if seen != [ON, OFF] * (self.count // 2):
            found.append(f"pin {LINES[0]} does not follow the requests")
        return found


class Gets(Lines):
    def script(self) -> str:
        return "chip=$(gpiochip)\n" + self.counted(
            f"for _ in $(seq {self.count}); do printf {self.name}:; "
            f"gpioget --numeric -c $chip {words(LINES)}; done")

    def faults(self, recording: Recording, chip: Chip) -> list[str]:
        window = self.window(recording)
        found = faults(chip, {}, *window)
        if shown(recording, self.name) != ["1"] * len(LINES) * self.count:
            found.append("the lines did not read high each time")
        if len(input_reads(recording, *window)) < self.count:
            found.append("a read did not reach the chip")
        return found


class Buttons(Workload):
    """After the count, each is pressed. Its number must then be printed."""

    def script(self) -> str:
        return f"""
            if [ $MODULE = {OURS.module} ]; then
                gpiomon -e falling -F %o -c $(gpiochip) {words(LINES)} >/keys &
            else
                polled_keys bind
                cat /dev/input/event0 >/events &
            fi
            pause {SETTLE}
            mark {self.name}
            pause {WINDOW}
            press_each_button
            kill $! || :
            [ $MODULE = {OURS.module} ] || polled_keys unbind
            # An event is a time, a type (1 is a key), a code and a value.
            [ -e /keys ] || od -An -v -w16 -td2 /events |
                awk '$5 == 1 && $7 == 1 {{ print $6 }}' >/keys
            echo {self.name}: $(cat /keys)
            """

    def window(self, recording: Recording) -> tuple[float, float]:
        return recording.time(self.name), recording.time(self.name) + WINDOW

    def bounds(self, recording: Recording) -> tuple[int, int]:
        """The limit is one read for each interval."""
        return READ * WINDOW * 1000 // POLL_MS, self.budget

    def faults(self, recording: Recording, chip: Chip) -> list[str]:
        start, end = self.window(recording)
        found = faults(chip, {}, start, end)
        looks = [start, *input_reads(recording, start, end), end]
        gap = 1000 * max(later - earlier
                         for earlier, later in itertools.pairwise(looks))
        if gap > (1 + TOLERANCE) * POLL_MS + TICKS_MS:
            found.append(f"nobody looked at the buttons for {gap:.0f} ms")
        if (keys := shown(recording, self.name)) != words(LINES).split():
            found.append(f"the presses that were seen are [{words(keys)}]")
        return found


TWO_BLINKS = {range(4): (250, 750), range(4, 8): (100, 100)}

# The first limit is one write of both generators and two selector registers.
WORKLOADS = (
    SetUp("setup", "Set up two blinks on 8 LEDs", 8, 91, TWO_BLINKS, 75),
    SetUp("worst", "  at the clock's worst phase", 8, 102, TWO_BLINKS, 30),
    Trigger("heartbeat", "heartbeat, 10 s", 0, 2 * READ_BACK,
            "put trigger heartbeat 0", "led_heartbeat_function", (0, 255)),
    Trigger("breath", "pattern breathing, 10 s", 0, 2 * READ_BACK,
            "breathe 1250 0", "pattern_trig_timer_function", breath(1250)),
    Toggles("gpioset", "100 line toggles with gpioset", 100 * WRITE,
            READ_BACK, 100),
    Gets("gpioget", "gpioget of 8 lines, 50 times", 50 * READ, READ_BACK, 50),
    Buttons("buttons", "Watch 8 buttons, 10 s", 0, 2200),
)


def script() -> str:
    return ("insmod /bench.ko\nmodprobe $MODULE\npause 1\npolled_keys unbind\n"
            + "".join(f"{load.script()}\nput trigger none {words(LEDS)}\n"
                      for load in WORKLOADS))
