# SPDX-License-Identifier: GPL-2.0-only
"""
Run a script in a guest, and record its I2C bus.

The bytes come from QEMU's trace. Its time stamps are the host's, and stretch
when the host is busy. So each message gets the time at which the guest's I2C
core saw its transfer end, on a clock that counts instructions.
"""

import base64
import gzip
import re
from collections.abc import Callable
from dataclasses import dataclass, field

from rig.host import ROOT, Error
from rig.trace import wire
from rig.vm.guest import Guest

EVENT = re.compile(r" *.+?-(\d+) +\[\d+\] +([\d.]+): ([^:+]+)[^:]*:? ?(.*)")
MARK = "tracing_mark_write"
BOOT_ARGS = ("trace_event=i2c:i2c_result", "trace_clock=mono",
             "trace_buf_size=4M",
             "trace_options=noirq-info,nohash-ptr,sym-offset")


@dataclass
class Event:
    """An entry of the kernel's trace. stack has its callers, if traced."""

    time: float
    name: str
    text: str
    stack: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Recording:
    output: str
    messages: list[wire.Message]
    events: list[Event]

    def times(self, mark: str) -> list[float]:
        return [event.time for event in self.events
                if (event.name, event.text) == (MARK, mark)]

    def time(self, mark: str) -> float:
        if len(times := self.times(mark)) != 1:
            raise Error(f'the guest marked "{mark}" {len(times)} times')
        return times[0]

    def between(self, start: float, end: float) -> list[Event]:
        return [event for event in self.events if start <= event.time < end]


def parse_events(trace: str) -> list[Event]:
    held = re.search(r"entries-written: (\d+)/(\d+)", trace)
    if not held or held[1] != held[2]:
        raise Error("the guest's trace is not whole")
    events: list[Event] = []
    # Another task's event may come between an event and its stack.
    latest: dict[str, Event] = {}
    stack: list[str] = []
    for line in trace.splitlines():
        if line.startswith(" => "):
            stack.append(line[4:])
        elif found := EVENT.match(line):
            task, time, name, text = found.groups()
            if name == "<stack trace>":
                stack = latest[task].stack if task in latest else []
            else:
                latest[task] = Event(float(time), name, text)
                events.append(latest[task])
    return events


def set_times(messages: list[wire.Message], events: list[Event]) -> None:
    times = [event.time for event in events
             if event.name == "i2c_result" and event.text.startswith("i2c-1 ")
             for _ in range(int(event.text.rpartition("ret=")[2]))]
    if len(times) != len(messages):
        raise Error(f"QEMU saw {len(messages)} I2C messages, but the guest "
                    f"sent {len(times)} on i2c-1")
    for message, time in zip(messages, times):
        message.time = time


def record(guest: Guest, script: str,
           on_line: Callable[[str], None] | None = None) -> Recording:
    """The script may use tools/guest/record.sh. It ends with a mark, "end"."""
    recording = False

    def relay(line: str) -> None:
        nonlocal recording
        if line.startswith("@@ "):
            recording = line == "@@ script"
        elif recording and on_line:
            on_line(line)

    log = guest.folder / "i2c.log"
    guest.files["record.sh"] = ROOT / "tools/guest/record.sh"
    guest.boot_args += BOOT_ARGS
    guest.qemu_args += ["-trace", "i2c_*", "-D", str(log)]
    output, _, packed = guest.run(
        f". /record.sh\n{script}\nfinish_recording",
        on_line=relay).partition("@@ trace\n")
    trace = gzip.decompress(base64.b64decode(packed)).decode()
    (guest.folder / "ftrace.log").write_text(trace)

    events = parse_events(trace)
    messages = wire.parse(log.read_text())
    set_times(messages, events)
    return Recording(output, messages, events)
