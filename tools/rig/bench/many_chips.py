# SPDX-License-Identifier: GPL-2.0-only
"""The cost of a chip among 3, and among 32, behind a four-way switch."""

from dataclasses import dataclass

from rig.bench import costs, workloads
from rig.bench.drivers import chip_node, node
from rig.bench.workloads import SETTLE, WINDOW
from rig.trace import wire
from rig.trace.record import Recording

SWITCH = 0x70
FEW, MANY = 3, 32

# Depending on its phase, one window may hold an edge more than another.
EDGE_BYTES = 3

# One more timing than the generators hold, or idle chips would cost nothing.
WISHES = {range(pin, pin + 1): wish
          for pin, wish in enumerate(workloads.THREE_TIMINGS.values())}


@dataclass(frozen=True)
class Share:
    """One chip's part of WINDOW seconds, and what any LED did wrong."""

    bytes: float
    wake_ups: float
    seconds: float
    faults: list[str]


def place(chip: int) -> tuple[int, int]:
    """Its channel and address: the in-tree driver accepts only eight."""
    return chip // 8, 0x60 + chip % 8


def nodes() -> str:
    channels = [""] * (MANY // 8)
    for chip in range(MANY):
        channel, address = place(chip)
        channels[channel] += chip_node(address, range(len(WISHES)), f"{chip}-")
    return node("i2c-mux", SWITCH, 'compatible = "nxp,pca9546";\n' + "".join(
        node("i2c", channel, body) for channel, body in enumerate(channels)))


def devices() -> list[str]:
    return ["-device", f"pca9546,id=switch,bus=i2c-bus.1,address={SWITCH}",
            *(word for channel, address in map(place, range(MANY)) for word in
              ("-device", f"pca9552,bus=i2c.{channel},address={address}"))]


def script() -> str:
    text = "echo 0 >/sys/bus/i2c/drivers_autoprobe\nmodprobe $MODULE\n"
    for first, count in (0, FEW), (FEW, MANY):
        text += f"bind_chips {first} {count - 1}\n"
        for chip in range(first, count):
            text += workloads.ask(WISHES, f"{chip}-")
        text += f"pause {SETTLE}\nwatch crowd-{count} {WINDOW}\n"
    return text


def share(recording: Recording, count: int) -> Share:
    start = recording.time(f"crowd-{count}")
    end = start + WINDOW
    sent, faults = 0, []
    for chip in range(count):
        channel, address = place(chip)
        passed = wire.behind(recording.messages, SWITCH, channel)
        own = [each for each in passed if each.address == address]
        sent += wire.cost(own, start, end)
        faults += [f"chip {chip}: {fault}" for fault in workloads.faults(
            wire.replay(own, address), WISHES, start, end)]
    awake = costs.wake_ups(recording.between(start, end))
    return Share(sent / count, len(awake) / count, sum(awake) / count, faults)
