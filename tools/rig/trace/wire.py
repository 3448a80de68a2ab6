# SPDX-License-Identifier: GPL-2.0-only
"""
QEMU's I2C trace, replayed into what each pin of a PCA9552 showed.

QEMU holds the registers but does not run the generators. All that is known
here comes from the datasheet; nothing comes from a driver.
"""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from rig.host import Error

PINS = 16
CLOCK_HZ = 44
PSC0, LS0, REGISTERS = 2, 6, 10
AFTER_RESET = bytes.fromhex("0000 ff80 ff80 55555555")
AUTO_INCREMENT = 0x10

LINE = re.compile(r"i2c_\w+ (\w+)\(addr:(0x\w+)\)(?: data:(0x\w+))?$", re.M)


@dataclass
class Message:
    """From one START to the next, or to STOP. Times are in seconds."""

    address: int
    read: bool = False
    data: bytes = b""
    time: float = 0

    @property
    def wire(self) -> bytes:
        return bytes([self.address << 1 | self.read]) + self.data


def parse(trace: str) -> list[Message]:
    """The log that "-trace i2c_*" gives. The times are left at 0."""
    messages: list[Message] = []
    for event, address, data in LINE.findall(trace):
        if event.startswith("start"):
            messages.append(Message(int(address, 16)))
        elif data:
            if not messages or messages[-1].address != int(address, 16):
                raise Error(f"QEMU's trace has a byte for {address} "
                            "without a START")
            messages[-1].read = event == "recv"
            messages[-1].data += bytes([int(data, 16)])
    return messages


def cost(messages: Iterable[Message], start: float = -math.inf,
         end: float = math.inf) -> int:
    """Bytes on the wire, address bytes included."""
    return sum(len(each.wire) for each in messages if start <= each.time < end)


def behind(messages: Iterable[Message], switch: int,
           channel: int) -> Iterator[Message]:
    """What crossed one channel of a PCA954x switch."""
    selected = 0
    for message in messages:
        if message.address != switch:
            if selected >> channel & 1:
                yield message
        elif message.data and not message.read:
            selected = message.data[-1]


@dataclass(frozen=True)
class Light:
    """The lit fraction of a pin, and its period if it visibly blinks."""

    duty: float
    period: float = 0

    def __str__(self) -> str:
        if self.period:
            on = 1000 * self.period * self.duty
            return f"{on:.0f}/{1000 * self.period - on:.0f} ms"
        return {0.0: "off", 1.0: "on"}.get(self.duty, f"{self.duty:.0%}")


OFF, ON = Light(0), Light(1)


@dataclass(frozen=True)
class Span:
    """A time in which a pin looks steady. Levels go from 0 to 1."""

    start: float
    end: float
    level: float


@dataclass
class Chip:
    """A PCA9552, fresh from reset. history has each pin's changes."""

    registers: bytearray = field(
        default_factory=lambda: bytearray(AFTER_RESET))
    control: int = 0
    history: list[list[tuple[float, Light]]] = field(
        default_factory=lambda: [[(-math.inf, OFF)] for _ in range(PINS)])

    def light(self, pin: int) -> Light:
        selector = self.registers[LS0 + pin // 4] >> pin % 4 * 2 & 3
        if selector < 2:
            return (ON, OFF)[selector]
        psc, pwm = self.registers[PSC0 + 2 * (selector - 2):][:2]
        return Light((256 - pwm) / 256,
                     (psc + 1) / CLOCK_HZ if psc and pwm else 0)

    def next_register(self) -> int:
        register = self.control & ~AUTO_INCREMENT
        if self.control & AUTO_INCREMENT:
            self.control = AUTO_INCREMENT | (register + 1) % REGISTERS
        return register

    def read(self, message: Message) -> None:
        if self.control == AUTO_INCREMENT:
            raise Error("an auto-increment read starts at register 0")
        for byte in message.data:
            register = self.next_register()
            if register >= PSC0 and byte != self.registers[register]:
                raise Error(f"register {register} read as {byte:#04x}, but "
                            f"the trace left {self.registers[register]:#04x}")

    def write(self, message: Message) -> None:
        self.control = message.data[0]
        if self.control & ~AUTO_INCREMENT >= REGISTERS:
            raise Error(f"{self.control:#04x} is not a control byte")
        for byte in message.data[1:]:
            self.registers[self.next_register()] = byte
            for pin, changes in enumerate(self.history):
                if changes[-1][1] != (light := self.light(pin)):
                    changes.append((message.time, light))

    def at(self, pin: int, time: float) -> Light:
        return [light for when, light in self.history[pin] if when <= time][-1]

    def spans(self, pin: int, start: float, end: float) -> list[Span]:
        """
        What the eye sees. The trace cannot tell a generator's phase, so each
        period is taken to start dark at a whole number of periods from 0.
        """
        changes = self.history[pin]
        ends = [when for when, _ in changes[1:]] + [end]
        spans: list[Span] = []
        for (since, light), until in zip(changes, ends):
            for span in run_light(light, max(since, start), min(until, end)):
                if spans and spans[-1].level == span.level:
                    span = Span(spans.pop().start, span.end, span.level)
                spans.append(span)
        return spans


def run_light(light: Light, start: float, end: float) -> Iterator[Span]:
    if start >= end:
        return
    if not light.period:
        yield Span(start, end, light.duty)
        return
    for turn in range(math.floor(start / light.period),
                      math.ceil(end / light.period)):
        for level, first, last in ((0, turn, turn + 1 - light.duty),
                                   (1, turn + 1 - light.duty, turn + 1)):
            span = Span(max(start, first * light.period),
                        min(end, last * light.period), level)
            if span.start < span.end:
                yield span


def replay(messages: Iterable[Message], address: int = 0x60) -> Chip:
    """Each byte takes effect as it arrives. A protocol breach is an Error."""
    chip = Chip()
    for message in messages:
        if message.address == address and message.data:
            (chip.read if message.read else chip.write)(message)
    return chip
