# SPDX-License-Identifier: GPL-2.0-only
"""The benchmark's tables, and the count of budgets met and missed."""

from dataclasses import dataclass, field

from rig.bench.drivers import IN_TREE, OURS, Driver
from rig.host import say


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
