# SPDX-License-Identifier: GPL-2.0-only
"""How long the host's tools keep a user waiting, by the host's own clock."""

import sys
import time
from collections.abc import Callable, Iterator

from rig.bench.report import Report, line
from rig.host import BUILD, ROOT, fresh, run, say

RUNS = 3
REVIEW_SECONDS = 2
SHELL_SECONDS = 6
# In a process of its own, so that nothing is left from the run before.
REVIEW = """
import pathlib, sys
from rig.shell.mistakes import Review
review = Review(pathlib.Path(sys.argv[1]))
assert len(review.fitted) == int(sys.argv[2]), review.summary()
"""


def one_chip() -> Iterator[str]:
    """It has 100 lines of parameters. The last four undo some others."""
    yield "dtoverlay=pca9552"
    for pin in range(16):
        for text in (f"label{pin}=led{pin}", f"trigger{pin}=timer",
                     f"delay_on{pin}=100", f"delay_off{pin}=900",
                     f"max{pin}=200", f"retain{pin}"):
            yield f"dtparam={text}"
    yield from ("dtparam=keep0,on0", "dtparam=level1=255",
                "dtparam=rgb2", "dtparam=gpio15")


def many_chips(count: int) -> Iterator[str]:
    """Eight to a channel of a mux, with a line for each pin."""
    yield "dtoverlay=i2c-mux,pca9548"
    for chip in range(count):
        yield (f"dtoverlay=pca9552,addr={0x60 + chip % 8:#x},"
               f"i2c-path=i2c1/mux@70/i2c@{chip // 8}")
        for pin in range(16):
            yield (f"dtparam=label{pin}=bay{chip}:{pin},level{pin}={chip + 1},"
                   f"retain{pin}")


def seconds(work: Callable[[], object]) -> float:
    """The least of some runs, after one that fills the caches."""
    times = []
    for _ in range(1 + RUNS):
        start = time.monotonic()
        work()
        times.append(time.monotonic() - start)
    return min(times[1:])


def review(lines: Iterator[str], chips: int) -> float:
    file = fresh(BUILD / "bench-review") / "config.txt"
    file.write_text("\n".join(lines) + "\n")
    return seconds(lambda: run(sys.executable, "-Bc", REVIEW, file, str(chips),
                               cwd=ROOT / "tools"))


def report(tally: Report) -> None:
    def row(title: str, took: float, most: float) -> None:
        tally.check(took < most, f"{title}: {took:.2f} s is over {most:.2f}")
        line(f"  {title}", "", f"{took:.2f}", "", f"{most:.2f}",
             "ok" if took < most else "FAIL")

    say("")
    line("Seconds on the host", "", "", "", "at most")
    row("Review, 100 lines of parameters", review(one_chip(), 1),
        REVIEW_SECONDS)
    row("Review, 8 chips", eight := review(many_chips(8), 8), REVIEW_SECONDS)
    row("Review, 32 chips", review(many_chips(32), 32), 5 * eight)
    row("make shell, for a one-line script", seconds(lambda: run(
        "make", "-sC", ROOT, "shell", stdin="true\n")), SHELL_SECONDS)
