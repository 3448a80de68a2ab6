# SPDX-License-Identifier: GPL-2.0-only
"""Run shell or KUnit suites in one guest, and judge each of their cases."""

import functools
import itertools
import json
import re
import subprocess
import sys
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rig.host import BUILD, ROOT
from rig.vm.guest import SPLAT, Guest, excerpt, pca9552
from rig.vm.kernel import Kernel, source
from rig.vm.leaks import SUSPECTED, leaks

# A quarter of a boot would go into files that no test reads.
UNREAD = ("irq_sysfs_init,clk_debug_init,slab_sysfs_init,slab_late_init,"
          "trace_eval_init,tracer_init_tracefs")


@dataclass(frozen=True)
class Result:
    name: str
    failure: str = ""


@functools.cache
def test_modules(kernel: Kernel, *only: str) -> Path:
    kernel.build()
    return kernel.modules("PCA95XX_TESTS=m", *kernel.cached_compiler(), *only)


def test_guest(kernel: Kernel, name: str, *only: str) -> Guest:
    """A Pi with QEMU's PCA9552 on i2c1, simulated buses, and /harness.sh."""
    return Guest(kernel, test_modules(kernel, *only),
                 BUILD / kernel.name / "runs" / name,
                 overlays=[ROOT / "tools/guest/sim.dtso"],
                 files={"harness.sh": ROOT / "tools/guest/harness.sh"},
                 qemu_args=pca9552(),
                 # Boot and kmemleak's scans take time for each page.
                 boot_args=["mem=256M", f"initcall_blacklist={UNREAD}"])


def shell_cases(text: str) -> list[str]:
    return re.findall(r"^test_(\w+)\(\)", text, re.M)


def run_shell(guest: Guest, text: str, cases: list[str],
              timeout: float = 600, known: str = "",
              lost: Collection[str] = ()) -> list[Result]:
    """Run functions test_* of a script."""
    return run_shells(guest, {text: cases}, "", timeout, known, lost)


def run_shells(guest: Guest, scripts: dict[str, list[str]], after: str = "",
               timeout: float = 600, known: str = "",
               lost: Collection[str] = ()) -> list[Result]:
    """
    The same for several scripts, each with a shell and a driver of its own,
    and then some more commands. A case may have a prefix that ends in a colon.
    known matches a warning that is the kernel's own, and lost names functions
    whose memory the kernel leaks.
    """
    body = "rmmod leds-pca95xx || echo BUG: the driver stays loaded\n".join(
        f"(\n{text}\nrun_tests {' '.join(cases)}\n)\n"
        for text, cases in scripts.items())
    console = guest.boot(f". /harness.sh\n{body}{after}",
                         timeout + 120 * (len(scripts) - 1))
    if known:
        console = re.sub(known, "(a known warning)", console, flags=re.S)

    results = [Result("leak", report) for report in leaks(console, lost)]
    console = console.replace(SUSPECTED, "(a leak)")
    for case in itertools.chain(*scripts.values()):
        found = re.search(rf"^@@ begin {case}\n(.*?)^@@ end {case} (\d+)\n",
                          console, re.M | re.S)
        if not found:
            return results + [Result(case, "it did not finish:\n"
                                     + excerpt(console))]
        good = found[2] == "0" and not SPLAT.search(found[1])
        results.append(Result(case, "" if good else
                              excerpt(found[1]) or f"status {found[2]}"))
        console = console.replace(found[0], "")
    if SPLAT.search(console) or "@@ off" not in console:
        results.append(Result("outside the tests",
                              "the guest failed:\n" + excerpt(console)))
    return results


def kunit_cases(text: str) -> list[str]:
    return list(dict.fromkeys(
        re.findall(r"^\s*KUNIT_CASE\w*\((\w+)", text, re.M)))


def kunit_results(case: str, group: dict[str, Any]) -> Iterator[Result]:
    """In kunit.py's report, a case with parameters is a group of its own."""
    for each in group["test_cases"]:
        yield Result(case or each["name"], "" if each["status"] == "PASS"
                     else f"{each['name']}: {each['status']}")
    for child in group["sub_groups"]:
        yield from kunit_results(case or child["name"], child)


def run_kunit(guest: Guest, names: Collection[str], before: str = "",
              after: str = "") -> list[Result]:
    """Load the module of each suite and unload it all, between commands."""
    guest.run(f"{before}dmesg -c\n" + "".join(
        f"modprobe -a leds-pca95xx pca95xx-{name.removeprefix('kunit-')}-test"
        f"\necho @@ {name}\ndmesg -c -r\necho @@ end\n"
        "rmmod $(grep -o '^[^ ]*pca95xx[^ ]*' /proc/modules)\n"
        for name in names) + after)
    log = (guest.folder / "console.log").read_text()
    return [Result(f"{name}:{each.name}", each.failure) for name in names
            for each in parse_kunit(
                guest, log.partition(f"@@ {name}\n")[2].partition("@@ ")[0])]


def parse_kunit(guest: Guest, log: str) -> list[Result]:
    ktap = "\n".join(re.findall(r"^<\d>\[[ \d.]+\] (.*)", log, re.M))
    report = guest.folder / "kunit.json"
    report.unlink(missing_ok=True)
    parser = subprocess.run(
        [sys.executable, "-B", source(guest.kernel.series)
         / "tools/testing/kunit/kunit.py", "parse", f"--json={report}"],
        input=ktap, capture_output=True, text=True)
    if not report.exists():
        return [Result("kunit.py", parser.stdout + parser.stderr)]

    said = "\n".join(line for line in parser.stdout.splitlines()
                     if "[PASSED]" not in line)
    results = [Result(each.name, each.failure and f"{each.failure}\n{said}")
               for suite in json.loads(report.read_text())["sub_groups"]
               for each in kunit_results("", suite)]
    if parser.returncode and not any(each.failure for each in results):
        results.append(Result("kunit.py", said))
    return results
