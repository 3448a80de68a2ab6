# SPDX-License-Identifier: GPL-2.0-only
"""What the benchmark asks of 16 LEDs, and whether the pins then did it."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass

from rig.trace import wire
from rig.trace.record import Recording
from rig.trace.wire import OFF, ON, PINS, Chip, Light

# Longer than a move and a read-back can be put off.
SETTLE = 7
WINDOW = 10

# A generator may be a tenth out. The LED core's timer adds up to two ticks.
TOLERANCE, TICKS_MS = 0.1, 8

# Pins, and their lit and dark times in ms. A time of 0 means a steady pin.
Wishes = dict[range, tuple[int, int]]
LIT, DARK = (1, 0), (0, 1)


def words(values: Iterable[object]) -> str:
    return " ".join(map(str, values))


def ask(wishes: Wishes, prefix: str = "") -> str:
    return "".join(
        (f"blink {on} {off} " if on and off
         else f"put brightness {255 if on else 0} ")
        + words(f"{prefix}{pin}" for pin in pins) + "\n"
        for pins, (on, off) in wishes.items())


def pin_fault(chip: Chip, pin: int, wish: tuple[int, int], start: float,
              end: float) -> str:
    """How a pin fell short of a wish, or nothing."""
    spans = chip.spans(pin, start, end)
    on, off = wish
    if not (on and off):
        steady = [span.level for span in spans] == [bool(on)]
        return "" if steady else f"pin {pin} is not steadily {Light(bool(on))}"
    for span in spans:
        if span.level not in (0, 1):
            return f"pin {pin} is dimmed"
        want, got = on if span.level else off, 1000 * (span.end - span.start)
        cut_short = got < want and (span.start == start or span.end == end)
        if abs(got - want) > TOLERANCE * want + TICKS_MS and not cut_short:
            return (f"pin {pin} is {Light(span.level)} for {got:.0f} ms, "
                    f"not {want}")
    return ""


def faults(chip: Chip, wishes: Wishes, start: float, end: float) -> list[str]:
    """Pins without a wish must be dark."""
    by_pin = dict.fromkeys(range(PINS), DARK) | {
        pin: wish for pins, wish in wishes.items() for pin in pins}
    return [fault for pin, wish in by_pin.items()
            if (fault := pin_fault(chip, pin, wish, start, end))]


def shown(recording: Recording, name: str) -> list[str]:
    """The values that "show NAME" printed."""
    return words(re.findall(rf"^{name}:(.*)", recording.output, re.M)).split()


@dataclass(frozen=True)
class Workload(ABC):
    """limit is the fewest bytes that could do it, and budget the most."""

    name: str
    title: str
    limit: int
    budget: int

    @abstractmethod
    def script(self) -> str:
        """Commands that mark the start and the end of the count."""

    @abstractmethod
    def faults(self, recording: Recording, chip: Chip) -> list[str]:
        """What the LEDs did wrong."""

    def window(self, recording: Recording) -> tuple[float, float]:
        return recording.time(self.name), recording.time(f"{self.name} done")

    def bounds(self, recording: Recording) -> tuple[int, int]:
        """The limit and the budget of one run."""
        return self.limit, self.budget

    def cost(self, recording: Recording) -> int:
        return wire.cost(recording.messages, *self.window(recording))

    def counted(self, commands: str) -> str:
        """A read-back that the commands cause is counted with them."""
        return (f"pause {SETTLE}\nmark {self.name}\n{commands}\n"
                f"pause {SETTLE}\nmark {self.name} done\n")


class Probe(Workload):
    """Firmware has lit two LEDs."""

    def script(self) -> str:
        return ("i2cset -y 1 0x60 6 0x50\n" + self.counted("modprobe $MODULE")
                + f"show {self.name} "
                + words(f"${{LEDS}}{pin}/brightness" for pin in range(PINS)))

    def faults(self, recording: Recording, chip: Chip) -> list[str]:
        found = faults(chip, {range(2): LIT}, *self.window(recording))
        if shown(recording, self.name) != ["255"] * 2 + ["0"] * (PINS - 2):
            found.append("brightness does not tell what firmware left")
        return found


class Reads(Workload):
    def script(self) -> str:
        return "put brightness 255 0\n" + self.counted(
            f"for _ in $(seq 100); do show {self.name} ${{LEDS}}0/brightness; "
            "done")

    def faults(self, recording: Recording, chip: Chip) -> list[str]:
        found = faults(chip, {range(1): LIT}, *self.window(recording))
        if shown(recording, self.name) != ["255"] * 100:
            found.append("brightness did not read 255 each time")
        return found


@dataclass(frozen=True)
class Changes(Workload):
    """Each write to a file turns some pins on, or off again."""

    pins: range
    count: int
    gap: float
    file: str
    values: str
    setup: str = ""

    def script(self) -> str:
        return self.setup + self.counted(
            f"alternate {self.name} {self.count} {self.gap} {self.file} "
            + self.values)

    def faults(self, recording: Recording, chip: Chip) -> list[str]:
        start, end = self.window(recording)
        requests = recording.times(f"{self.name} request")
        found = []
        for pin in range(PINS):
            changes = [(when, light) for when, light in chip.history[pin]
                       if start <= when < end]
            want = [ON, OFF] * (self.count // 2) if pin in self.pins else []
            if (chip.at(pin, start) != OFF
                    or [light for _, light in changes] != want):
                found.append(f"pin {pin} does not follow the requests")
            elif not all(asked < when < asked + self.gap
                         for asked, (when, _) in zip(requests, changes)):
                found.append(f"pin {pin} is late")
        return found


@dataclass(frozen=True)
class Steady(Workload):
    """LEDs that are left alone."""

    wishes: Wishes

    def script(self) -> str:
        return (f"{ask(self.wishes)}pause {SETTLE}\n"
                f"watch {self.name} {WINDOW}\n")

    def window(self, recording: Recording) -> tuple[float, float]:
        return recording.time(self.name), recording.time(self.name) + WINDOW

    def faults(self, recording: Recording, chip: Chip) -> list[str]:
        return faults(chip, self.wishes, *self.window(recording))


THREE_TIMINGS = {range(6): (100, 100), range(6, 11): (250, 250),
                 range(11, 16): (200, 800)}
AC_ONLINE = "/sys/module/test_power/parameters/ac_online"

# The power supply comes last: its known warning turns lockdep off, and the
# console's log level up.
WORKLOADS = (
    Probe("probe", "Probe", 11, 22),
    Changes("toggle", "100 on/off changes of one LED", 300, 345,
            range(1), 100, 0.03, "${LEDS}0/brightness", "255 0"),
    Reads("reads", "100 reads of brightness", 0, 0),
    Steady("example", "The datasheet's example, 10 s", 0, 0,
           {range(4): LIT, range(4, 6): (500, 500), range(6, 8): (62, 188)}),
    Steady("flash", "16 LEDs at 100/900, 10 s", 0, 0,
           {range(PINS): (100, 900)}),
    Steady("three", "16 LEDs at three timings, 10 s", 80, 125, THREE_TIMINGS),
    Changes("supply", "16 LEDs on one trigger, 20 events", 120, 280,
            range(PINS), 20, 0.3, AC_ONLINE, "on off",
            f"modprobe test_power\necho off >{AC_ONLINE}\npause 1\n"
            f"put trigger test_ac-online {words(range(PINS))}\n"
            "dmesg -n 1\n"),
)
