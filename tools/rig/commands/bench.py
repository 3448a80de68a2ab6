# SPDX-License-Identifier: GPL-2.0-only
"""
make bench: this driver beside Linux 7.3's own.

The driver's times with a budget are the guest's, whose clock counts
instructions. The host's speed decides only the last table, of its own tools.
"""

import math
import os
import shutil
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from rig.bench import (costs, drivers, everyday, interrupts, many_chips, panel,
                       pictures, shared_bus, tools)
from rig.bench.drivers import DRIVERS, IN_TREE, KERNEL, OURS, Driver
from rig.bench.report import Report, heading
from rig.bench.workloads import WINDOW, WORKLOADS, Steady, Workload
from rig.host import BUILD, JOBS, ROOT, Error, fresh, run, say
from rig.trace import wire
from rig.trace.record import Recording, record
from rig.vm.guest import pca9552

FEWER_TIMES = 12
MEMORY_BUDGET = 2560

Recordings = dict[Driver, Recording]


def both(measure: Callable[[Driver], float]) -> list[float]:
    return [measure(driver) for driver in DRIVERS]


def report_bytes(report: Report, title: str, loads: Iterable[Workload],
                 runs: Recordings) -> None:
    heading(title, "limit", "at most")
    chips = {driver: wire.replay(runs[driver].messages) for driver in DRIVERS}
    for load in loads:
        limit, budget = load.bounds(runs[OURS])
        report.row(load.title, both(lambda driver: load.cost(runs[driver])),
                   budget, limit=limit)
        for driver in DRIVERS:
            report.check_leds(load.title, driver,
                              load.faults(runs[driver], chips[driver]))


def report_total(report: Report, runs: Recordings) -> None:
    totals = both(lambda driver: sum(load.cost(runs[driver])
                                     for load in WORKLOADS))
    report.row(f"All: {totals[0] / totals[1]:.1f} times fewer", totals,
               totals[0] // FEWER_TIMES,
               limit=sum(load.limit for load in WORKLOADS))


def report_panel(report: Report, runs: Recordings) -> None:
    report_bytes(report, "The whole panel", panel.WORKLOADS, runs)
    report.row("  wake-ups a second", wake_ups(panel.IN_STEP, runs),
               panel.WAKE_UPS, ".1f", of="In step, ")
    report.row("  between the bays' edges, in ms", both(
        lambda driver: 1000 * panel.IN_STEP.spread(runs[driver])),
        panel.SPREAD_MS, ".1f", of="In step, ")


def wake_ups(load: Workload, runs: Recordings) -> list[float]:
    return both(lambda driver: len(costs.wake_ups(
        runs[driver].between(*load.window(runs[driver])))) / WINDOW)


def report_wake_ups(report: Report, runs: Recordings) -> None:
    heading("Wake-ups a second", most="at most")
    for load in WORKLOADS:
        if isinstance(load, Steady):
            report.row(load.title, wake_ups(load, runs),
                       None if load.limit else 0, ".1f")


def report_latency(report: Report, runs: Recordings) -> None:
    heading("From a write to the wire, in us", most="at most")
    chips = {driver: wire.replay(runs[driver].messages) for driver in DRIVERS}
    for latency in costs.LATENCIES:
        def times(khz: float) -> list[float]:
            return both(lambda driver: 1e6 * latency.measure(
                runs[driver], chips[driver], khz))

        say(f"  {latency.title}")
        report.row("  on a bus that takes no time", times(math.inf))
        for khz in costs.BUS_KHZ:
            figures = times(khz)
            report.row(f"  at {khz} kHz", figures, figures[0],
                       of=f"{latency.title}, ")


def report_interrupts(report: Report, recording: Recording) -> None:
    heading("Instructions with interrupts off", most="at most")
    interrupts.check_method(recording)
    timer = 0
    for name, title in interrupts.TITLES.items():
        held, called = interrupts.instructions(recording, name)
        report.row(title, [0, held], interrupts.BUDGET)
        timer = max(timer, called)
    # No driver can shorten this: it is the kernel's schedule_work().
    report.row("The timer, waking the worker", [0, timer])
    report.check_leds("Interrupts off", OURS, interrupts.faults(recording))


def report_memory(report: Report, runs: Recordings, modules: Path) -> None:
    heading("Memory, in bytes", most="at most")
    report.row("The module", both(lambda driver: costs.module_size(next(
        (modules if driver == OURS else KERNEL.out)
        .glob(f"**/{driver.module}.ko")))))
    held = {driver: costs.memory(runs[driver], driver) for driver in DRIVERS}
    report.row("A chip, beyond 16 class devices",
               both(lambda driver: held[driver][0]), MEMORY_BUDGET)
    report.row("  with the allocator's rounding",
               both(lambda driver: held[driver][1]))
    report.row("Allocations after probe", both(
        lambda driver: costs.allocations(runs[driver], driver)), 0)


def report_many_chips(report: Report, runs: Recordings) -> None:
    heading(f"For each chip, in {WINDOW} s", most="at most")
    few, many = ({driver: many_chips.share(runs[driver], count)
                  for driver in DRIVERS}
                 for count in (many_chips.FEW, many_chips.MANY))
    for title, name, scale, slack in (
            ("Bytes", "bytes", 1, many_chips.EDGE_BYTES),
            ("Wake-ups", "wake_ups", 1, 0),
            ("Processor time in us", "seconds", 1e6, 0)):
        small = [scale * getattr(few[driver], name) for driver in DRIVERS]
        large = [scale * getattr(many[driver], name) for driver in DRIVERS]
        report.row(f"{title}, {many_chips.FEW} chips", small, form=",.1f")
        report.row(f"{title}, {many_chips.MANY} chips", large,
                   small[-1] + slack, ",.1f")
    for driver in DRIVERS:
        report.check_leds("Many chips", driver,
                          few[driver].faults + many[driver].faults)


def build_helpers() -> Path:
    folder = fresh(BUILD / KERNEL.name / "bench")
    for name in "bench.c", "sensor.c":
        shutil.copy(ROOT / "tools/guest" / name, folder)
    (folder / "Kbuild").write_text("obj-m := bench.o sensor.o\n")
    run(*KERNEL.make("-s", f"M={folder}"))
    return folder


def record_all(pool: ThreadPoolExecutor, modules: Path,
               helpers: Path) -> dict[str, Recordings]:
    """Each board's run on each driver. The longest come first."""
    one_chip = ("\nall_dark\n".join(load.script() for load in WORKLOADS)
                + "insmod /bench.ko\n"
                + "".join(latency.script() for latency in costs.LATENCIES)
                + costs.MEMORY_SCRIPT)
    boards = {
        "many": (many_chips.nodes(), many_chips.devices(),
                 "insmod /bench.ko\n" + many_chips.script()),
        "one": (drivers.chip_node(0x60, range(wire.PINS)),
                pca9552(0x60) + pca9552(0x61), one_chip),
        "everyday": (everyday.CHIP, pca9552(), everyday.script()),
        "panel": (panel.NODES, panel.DEVICES, panel.SCRIPT),
        "interrupts": (interrupts.NODES, interrupts.DEVICES,
                       interrupts.SCRIPT),
        "pictures": (pictures.NODES, pca9552(), pictures.script()),
    }
    # The in-tree driver has no spinlock, no timer and no RGB. Our planner
    # plays its scenes on the host.
    left_out = ("interrupts", IN_TREE), ("pictures", OURS)

    def run_one(name: str, driver: Driver) -> Recording:
        nodes, devices, script = boards[name]
        guest = drivers.board(f"bench/{name}", driver, modules, nodes, devices,
                              everyday.BUTTONS * (name == "everyday"))
        guest.files["bench.ko"] = helpers / "bench.ko"
        return record(guest, drivers.prelude(driver) + script)

    say(f"Running {len(boards)} boards")
    runs = {name: {driver: pool.submit(run_one, name, driver)
                   for driver in DRIVERS if (name, driver) not in left_out}
            for name in boards}
    return {name: {driver: run.result() for driver, run in each.items()}
            for name, each in runs.items()}


def report_driver(report: Report) -> None:
    modules = drivers.build()
    helpers = build_helpers()
    with ThreadPoolExecutor(JOBS) as pool:
        beside = pool.map(lambda each: shared_bus.run(each, modules, helpers),
                          DRIVERS)
        runs = record_all(pool, modules, helpers)
        shared = dict(zip(DRIVERS, beside))

    report_bytes(report, "Bytes on the wire", WORKLOADS, runs["one"])
    report_total(report, runs["one"])
    report_bytes(report, "With 8 LEDs and 8 lines", everyday.WORKLOADS,
                 runs["everyday"])
    report_panel(report, runs["panel"])
    pictures.report(report, runs["pictures"][IN_TREE])
    shared_bus.report(report, shared)
    report_wake_ups(report, runs["one"])
    report_latency(report, runs["one"])
    report_interrupts(report, runs["interrupts"][OURS])
    report_memory(report, runs["one"], modules)
    report_many_chips(report, runs["many"])


PARTS = {"driver": report_driver, "tools": tools.report}


def main() -> None:
    only = os.environ.get("PART")
    if only and only not in PARTS:
        raise Error(f"PART={only} is unknown; choose from: " + " ".join(PARTS))
    report = Report()
    for name in [only] if only else PARTS:
        PARTS[name](report)
    say("".join(f"\nFAIL {failure}" for failure in report.failures))
    say(f"{report.passed} passed, {len(report.failures)} failed")
    sys.exit(1 if report.failures else 0)
