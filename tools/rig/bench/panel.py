# SPDX-License-Identifier: GPL-2.0-only
"""A NAS's panel: night mode on one chip, and twelve bays in step on four."""

import math
from dataclasses import dataclass

from rig.bench import workloads
from rig.bench.drivers import chip_node
from rig.bench.workloads import SETTLE, WINDOW, Steady, Workload, words
from rig.trace import wire
from rig.trace.record import Recording
from rig.trace.wire import ON, PINS, Chip, Light
from rig.vm.guest import pca9552

ADDRESSES = range(0x60, 0x64)
BAYS = range(3)
PREFIXES = "", "1-", "2-", "3-"
NODES = "".join(chip_node(address, BAYS if prefix else range(PINS), prefix)
                for address, prefix in zip(ADDRESSES, PREFIXES))
DEVICES = [word for address in ADDRESSES for word in pca9552(address)]

# The in-tree driver would leave equal times to each chip's own oscillator.
LOCATE = 100, 400
EDGES = 2 * 1000 * WINDOW // sum(LOCATE)
READ_BACKS, READ_BACK_BYTES = len(ADDRESSES) * WINDOW // 5, 11
LIMIT = 3 * EDGES * len(ADDRESSES)
WAKE_UPS = (EDGES + READ_BACKS) / WINDOW
SPREAD_MS = 1


@dataclass(frozen=True)
class Turn(Workload):
    """Dusk or dawn. The count ends before the read-back."""

    percent: int

    def script(self) -> str:
        return (f"pause {SETTLE}\nmark {self.name}\ndim {self.percent}\n"
                f"pause 1\nmark {self.name} done\n")

    def faults(self, recording: Recording, chip: Chip) -> list[str]:
        start, end = self.window(recording)
        share = self.percent / 100
        return [f"pin {pin} goes from {before} to {after}"
                for pin in range(PINS)
                for before, after in [(chip.at(pin, start), chip.at(pin, end))]
                if before in (after, Light(0)) or after.period
                or not math.isclose(after.duty, share, abs_tol=1 / 128)]


class InStep(Steady):
    def script(self) -> str:
        return ("all_dark\nin_step\n" + "".join(
            workloads.ask(self.wishes, prefix) for prefix in PREFIXES[1:])
            + super().script())

    def faults(self, recording: Recording, chip: Chip) -> list[str]:
        return [f"chip {address:#x}: {fault}" for address in ADDRESSES
                for fault in workloads.faults(
                    wire.replay(recording.messages, address), self.wishes,
                    *self.window(recording))]

    def spread(self, recording: Recording) -> float:
        """The most seconds from one bay's lighting up to another's nearest."""
        start, end = self.window(recording)
        chips = [wire.replay(recording.messages, each) for each in ADDRESSES]
        bays = [[when for when, light in chip.history[pin] if light == ON]
                for chip in chips for pin in BAYS]
        return max(min(abs(when - other) for other in others)
                   for bay in bays for when in bay if start <= when < end - 1
                   for others in bays)


IN_STEP = InStep("step", "4 chips in step, 10 s", LIMIT,
                 LIMIT * 11 // 10 + READ_BACKS * READ_BACK_BYTES,
                 {BAYS: LOCATE})
WORKLOADS = (Turn("dusk", "Dusk for 16 lit LEDs", 8, 12, 10),
             Turn("dawn", "Dawn for 16 lit LEDs", 6, 12, 100), IN_STEP)
SCRIPT = ("insmod /bench.ko\nmodprobe $MODULE\n"
          f"put brightness 255 {words(range(PINS))}\n"
          + "".join(load.script() for load in WORKLOADS))
