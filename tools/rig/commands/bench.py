# SPDX-License-Identifier: GPL-2.0-only
"""
make bench: this driver beside Linux 7.3's own.

Every time is the guest's, whose clock counts instructions. The host's speed
and load decide nothing.
"""

import math
import shutil
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

from rig.bench import costs, drivers, many_chips
from rig.bench.drivers import DRIVERS, IN_TREE, KERNEL, OURS, Driver
from rig.bench.workloads import WINDOW, WORKLOADS, Steady
from rig.host import BUILD, JOBS, ROOT, fresh, run, say
from rig.trace import wire
from rig.trace.record import Recording, record
from rig.vm.guest import Guest, pca9552

FEWER_TIMES = 12
MEMORY_BUDGET = 2048

Recordings = dict[Driver, Recording]


@dataclass
class Report:
    passed: int = 0
    failures: list[str] = field(default_factory=list)

    def check(self, good: bool, failure: str) -> None:
        self.passed += good
        self.failures += [] if good else [failure]

    def check_leds(self, title: str, driver: Driver,
                   faults: list[str]) -> None:
        self.check(not faults,
                   f"{title}, {driver.title}: " + "; ".join(faults[:3]))

    def row(self, title: str, figures: list[float],
            budget: float | None = None, form: str = ",.0f",
            limit: object = "", of: str = "") -> None:
        """The figures are in the order of DRIVERS, and the budget is ours."""
        theirs, ours = (format(figure, form) for figure in figures)
        most = verdict = ""
        if budget is not None:
            most, good = format(budget, form), figures[-1] <= budget
            verdict = "ok" if good else "FAIL"
            self.check(good, f"{of}{title.strip()}: {ours} is over {most}")
        line(f"  {title}", theirs, ours, limit, most, verdict)


def line(title: str, in_tree: str, ours: str, limit: object = "",
         most: str = "", verdict: str = "") -> None:
    say(f"{title:37}{in_tree:>10}{ours:>13}{limit:>6}{most:>8} {verdict}"
        .rstrip())


def heading(title: str, limit: str = "", most: str = "") -> None:
    say("")
    line(title, IN_TREE.title, OURS.title, limit, most)


def both(measure: Callable[[Driver], float]) -> list[float]:
    return [measure(driver) for driver in DRIVERS]


def report_bytes(report: Report, runs: Recordings) -> None:
    heading("Bytes on the wire", "limit", "at most")
    chips = {driver: wire.replay(runs[driver].messages) for driver in DRIVERS}
    for load in WORKLOADS:
        report.row(load.title, both(lambda driver: load.cost(runs[driver])),
                   load.budget, limit=load.limit)
        for driver in DRIVERS:
            report.check_leds(load.title, driver,
                              load.faults(runs[driver], chips[driver]))
    totals = both(lambda driver: sum(load.cost(runs[driver])
                                     for load in WORKLOADS))
    report.row(f"All: {totals[0] / totals[1]:.1f} times fewer", totals,
               totals[0] // FEWER_TIMES,
               limit=sum(load.limit for load in WORKLOADS))


def report_wake_ups(report: Report, runs: Recordings) -> None:
    heading("Wake-ups a second", most="at most")
    for load in WORKLOADS:
        if isinstance(load, Steady):
            report.row(load.title, both(lambda driver: len(costs.wake_ups(
                runs[driver].between(*load.window(runs[driver])))) / WINDOW),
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


def report_crowd(report: Report, runs: Recordings) -> None:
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


def build_helper() -> Path:
    folder = fresh(BUILD / KERNEL.name / "bench")
    shutil.copy(ROOT / "tools/guest/bench.c", folder)
    (folder / "Kbuild").write_text("obj-m := bench.o\n")
    run(*KERNEL.make("-s", f"M={folder}"))
    return folder / "bench.ko"


def run_both(title: str, board: Callable[[Driver], Guest], helper: Path,
             script: str) -> Recordings:
    def run_one(driver: Driver) -> Recording:
        guest = board(driver)
        guest.files["bench.ko"] = helper
        return record(guest, drivers.prelude(driver) + script)

    say(f"Running {title} on both drivers")
    with ThreadPoolExecutor(JOBS) as pool:
        return dict(zip(DRIVERS, pool.map(run_one, DRIVERS)))


def main() -> None:
    modules, helper = drivers.build(), build_helper()
    chip = drivers.chip_node(0x60, range(wire.PINS))
    one = run_both("one chip", lambda driver: drivers.board(
        "bench/one", driver, modules, chip, pca9552(0x60) + pca9552(0x61)),
        helper,
        "\nall_dark\n".join(load.script() for load in WORKLOADS)
        + "insmod /bench.ko\n"
        + "".join(latency.script() for latency in costs.LATENCIES)
        + costs.MEMORY_SCRIPT)
    many = run_both(f"{many_chips.MANY} chips", lambda driver: drivers.board(
        "bench/many", driver, modules, many_chips.nodes(),
        many_chips.devices()), helper,
        "insmod /bench.ko\n" + many_chips.script())

    report = Report()
    report_bytes(report, one)
    report_wake_ups(report, one)
    report_latency(report, one)
    report_memory(report, one, modules)
    report_crowd(report, many)
    say("".join(f"\nFAIL {failure}" for failure in report.failures))
    say(f"{report.passed} passed, {len(report.failures)} failed")
    sys.exit(1 if report.failures else 0)
