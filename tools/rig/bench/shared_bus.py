# SPDX-License-Identifier: GPL-2.0-only
"""
Busy LEDs beside a sensor. QEMU's bus takes no time, so these chips are on the
simulator's, at 100 kHz.
"""

import re
from dataclasses import dataclass
from pathlib import Path

from rig.bench import drivers
from rig.bench.drivers import DRIVERS, Driver
from rig.bench.report import Report, heading
from rig.bench.workloads import words
from rig.host import ROOT
from rig.trace.wire import PINS

CHIPS = range(8)
ONE_LED, ONE_CHIP = 450, 1200


@dataclass(frozen=True)
class Load:
    """most is in bytes a second. A busy processor is slow to emulate."""

    title: str
    most: int
    start: str
    stop: str = "put trigger none 0-0"
    ms: int = 2000


def loop(pins: range) -> str:
    leds = words(f"0-{pin}" for pin in pins)
    return (f"while :; do put brightness 255 {leds}; "
            f"put brightness 0 {leds}; done &")


LOADS = (
    Load("Nothing", 0, ":", ms=200),
    Load("A shell loop on one LED", ONE_LED, loop(range(1)), "kill $!", 1000),
    Load("A shell loop on 16 LEDs", ONE_CHIP, loop(range(PINS)), "kill $!",
         1000),
    Load("Flashes of 0.3 ms, as mmc0's", ONE_LED, "put trigger card 0-0"),
    Load("hr_pattern, 1 ms steps", ONE_LED, "put trigger pattern 0-0\n"
         "put hr_pattern '255 1 255 0 0 1 0 0' 0-0"),
    Load("8 chips with 16 timings each", len(CHIPS) * ONE_LED, "\n".join(
        f"blink {20 + 3 * pin + chip} {40 + 7 * pin} {chip}-{pin}"
        for chip in CHIPS for pin in range(PINS)), ":"),
)

SCRIPT = """
modprobe pca95xx-sim
SIM=/sys/kernel/debug/sim0
SENSOR=/sys/module/sensor/parameters
echo plug ibm-pca9552 30 >$SIM/control
for chip in 0 1 2 3 4 5 6 7; do echo plug pca9552 6$chip >$SIM/control; done
insmod /bench.ko
insmod /sensor.ko bus=$(cat $SIM/number)
modprobe $MODULE
echo 100 >$SIM/khz
""" + "".join(f"{load.start}\nbeside_a_sensor {load.ms}\n{load.stop}\n"
              for load in LOADS)


def run(driver: Driver, modules: Path, helpers: Path) -> list[list[int]]:
    """For each load: bytes, changes of pins, and the mean and worst read."""
    guest = drivers.board("bench/shared", driver, modules, "", [])
    nodes = "".join(drivers.chip_node(0x60 + chip, range(PINS), f"{chip}-")
                    for chip in CHIPS)
    overlay = guest.folder / "sim.dtso"
    overlay.write_text((ROOT / "tools/guest/sim.dtso").read_text()
                       + f"&sim0 {{ {nodes} }};\n")
    guest.overlays.append(overlay)
    guest.files |= {file.name: file for file in helpers.glob("*.ko")}
    output = guest.run(drivers.prelude(driver) + SCRIPT)
    return [[int(word) for word in line.split()]
            for line in re.findall(r"^sensor: (.*)", output, re.M)]


def report(report: Report, runs: dict[Driver, list[list[int]]]) -> None:
    heading("Beside a sensor, at 100 kHz", most="at most")
    for number, load in enumerate(LOADS):
        sent, changes, mean, worst = (
            [float(each) for each in figures]
            for figures in zip(*(runs[driver][number] for driver in DRIVERS)))
        report.row(f"{load.title}, B/s",
                   [1000 * each / load.ms for each in sent], load.most)
        report.row("  the sensor's mean read, in us", mean)
        report.row("  and its longest", worst)
        for driver, count in zip(DRIVERS, changes):
            report.check_leds(load.title, driver, ["the LEDs stand still"]
                              * (bool(load.most) and count < 20))
