# SPDX-License-Identifier: GPL-2.0-only
"""What a driver costs besides bytes: wake-ups, time and memory."""

import math
import re
import statistics
from dataclasses import dataclass
from pathlib import Path

from rig.bench.drivers import KERNEL, Driver
from rig.bench.workloads import SETTLE, THREE_TIMINGS, ask, shown
from rig.host import Error, run
from rig.trace import wire
from rig.trace.record import Event, Recording

# The timers and work items of either driver, and of the LED core.
LED_FUNCTION = re.compile(r"function[= ](pca95|led_|set_brightness)")
IDLE_ENDS = f"state={2 ** 32 - 1} "

# QEMU's bus takes no time. A real one takes nine clocks for each byte, at the
# chips' highest rate or at the Raspberry Pi's usual one.
CLOCKS_PER_BYTE = 9
BUS_KHZ = 400, 100


def wake_ups(events: list[Event]) -> list[float]:
    """The length of each time that the processor left idle to serve LEDs."""
    lengths = []
    woke, for_leds = None, False
    for event in events:
        if event.name != "cpu_idle":
            for_leds |= bool(LED_FUNCTION.search(event.text))
        elif event.text.startswith(IDLE_ENDS):
            woke, for_leds = event.time, False
        elif woke is not None and for_leds:
            lengths.append(event.time - woke)
    if woke is None:
        raise Error("the guest's trace does not show when it was idle")
    return lengths


@dataclass(frozen=True)
class Latency:
    """Writes to a file of LED 0. Those of the first value are timed."""

    name: str
    title: str
    file: str
    values: str
    setup: str = ""

    def script(self) -> str:
        return (f"all_dark\n{self.setup}time_writes {self.name} 200 0.03 "
                f"${{LEDS}}0/{self.file} {self.values}\n")

    def measure(self, recording: Recording, chip: wire.Chip,
                khz: float = math.inf) -> float:
        """
        Seconds until the byte that changes the pin, on average. A worker
        preempts the writer only some of the time, with either driver, so a
        median would jump between the two cases.
        """
        marks = recording.times(f"{self.name} request")
        times = []
        for asked, until in zip(marks[::2], marks[1::2]):
            start = next(event.time
                         for event in recording.between(asked, until)
                         if event.name == "sys_enter")
            changes = [when for when, _ in chip.history[0]
                       if start <= when < until]
            if not changes:
                raise Error(f"{self.title}: a write did not reach the pin")
            sent = wire.cost(recording.messages, start, changes[-1] + 1e-7)
            times.append(changes[-1] - start
                         + sent * CLOCKS_PER_BYTE / (1000 * khz))
        return statistics.mean(times)


LATENCIES = (
    Latency("on", "Turn on", "brightness", "255 0"),
    Latency("dim", "Dim", "brightness", "64 0"),
    Latency("blink", "Start a blink", "trigger", "timer none"),
    Latency("crowd", "Turn on, beside 15 that blink", "brightness", "255 0",
            f"{ask(THREE_TIMINGS)}put brightness 0 0\npause {SETTLE}\n"),
)

MEMORY_SCRIPT = """
all_dark
show classdev /sys/module/bench/parameters/classdev_size
weigh_probe
with_stacks probing add_lines
export_line
with_stacks using use_everything
"""


def memory(recording: Recording, driver: Driver) -> tuple[int, int]:
    """
    What the driver holds after probe, less the kernel's 16 class devices: as
    it was asked for, and as the allocator rounded it.
    """
    asked: dict[str, int] = {}
    given: dict[str, int] = {}
    for event in recording.between(recording.time("memory"),
                                   recording.time("memory done")):
        if event.name == "devres_log":
            # This knows the size from before devres rounded it.
            _, action, address, _, size, _ = event.text.split()
            if action == "ADD" and address in given:
                asked[address] = int(size.lstrip("("))
        elif event.name in ("kmalloc", "kfree"):
            fields = dict(re.findall(r"(\w+)=(\S+)", event.text))
            if event.name == "kfree":
                given.pop(fields["ptr"], None)
            elif driver.tag in event.text:
                asked[fields["ptr"]] = int(fields["bytes_req"])
                given[fields["ptr"]] = int(fields["bytes_alloc"])
    kernels = wire.PINS * int(shown(recording, "classdev")[0])
    total = sum(asked[address] for address in given)
    if total < kernels:
        raise Error(f"the trace misses what {driver.module} allocates")
    return total - kernels, sum(given.values()) - kernels


def allocations(recording: Recording, driver: Driver) -> int:
    """Those after probe that the driver made, or a function that it called."""
    def count(name: str) -> int:
        return sum("alloc" in event.name and driver.tag in "".join(event.stack)
                   for event in recording.between(
                       recording.time(name), recording.time(f"{name} done")))

    if not count("probing"):
        raise Error(f"the trace does not show {driver.module} as a caller")
    return count("using")


def module_size(module: Path) -> int:
    """Code and data, without symbols."""
    table = run(f"{KERNEL.arch.triplet}-size", module)
    return int(table.splitlines()[1].split()[3])
