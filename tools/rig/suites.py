# SPDX-License-Identifier: GPL-2.0-only
"""
The three kinds of test suite. Each is one file, and is named after it.

kunit/NAME-test.c    KUnit, as the suite "kunit-NAME".
tools/tests/NAME.sh  Functions test_*, run in one guest by harness.sh.
tools/tests/NAME.py  Functions test_*(kernel), run on the host. KERNELS gives
                     the kernels that it is for. With EXTRA = True it runs
                     only when named, or with KERNEL=all.

The first two may have these lines in a comment:

kernels: ...   The kernels that it is for.
enough: ...    For a long suite: the kernels on which KERNEL=all runs it.
boot: ...      Boot arguments.
known: REGEX   In a shell suite, a warning that is the kernel's own.
"""

import functools
import importlib
import json
import re
import subprocess
import sys
import traceback
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .guest import SPLAT, Guest, excerpt, pca9552
from .host import BUILD, ROOT
from .kernel import Kernel, source
from .overlay import PI_LABELS

TESTS = ROOT / "tools/tests"


@dataclass(frozen=True)
class Result:
    name: str
    failure: str = ""


@dataclass(frozen=True)
class Job:
    name: str
    kernel: Kernel
    run: Callable[[], list[Result]]


@dataclass(frozen=True)
class Suite:
    jobs: Callable[[Kernel, str], list[Job]]
    kernels: tuple[str, ...] = ()
    enough: tuple[str, ...] = ()
    extra: bool = False


@functools.cache
def test_modules(kernel: Kernel) -> Path:
    kernel.build()
    return kernel.modules("PCA95XX_TESTS=m")


def test_guest(kernel: Kernel, name: str) -> Guest:
    """A Pi with QEMU's PCA9552 on i2c1, simulated buses, and /harness.sh."""
    return Guest(kernel, test_modules(kernel),
                 BUILD / kernel.name / "runs" / name,
                 overlays=[PI_LABELS, ROOT / "tools/guest/sim.dtso"],
                 files={"harness.sh": ROOT / "tools/guest/harness.sh"},
                 qemu_args=pca9552(),
                 # Boot and kmemleak's scans take time for each page.
                 boot_args=["mem=256M"])


def header(text: str, key: str) -> str:
    found = re.search(rf"^(?:#| \*) {key}: (.*)", text, re.M)
    return found[1] if found else ""


def kernel_lists(text: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
    return (tuple(header(text, "kernels").split()),
            tuple(header(text, "enough").split()))


def shell_cases(text: str) -> list[str]:
    return re.findall(r"^test_(\w+)\(\)", text, re.M)


def run_shell(guest: Guest, text: str, cases: list[str], after: str = "",
              timeout: float = 600) -> list[Result]:
    """Run functions test_* of a script, and then some more commands."""
    guest.boot_args += header(text, "boot").split()
    console = guest.boot(f". /harness.sh\n{text}\nrun_tests {' '.join(cases)}"
                         f"\n{after}", timeout)
    if known := header(text, "known"):
        console = re.sub(known, "(a known warning)", console, flags=re.S)

    results: list[Result] = []
    for case in cases:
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
        results.append(Result("outside the tests", excerpt(console)))
    return results


def shell_suite(file: Path) -> Suite:
    text = file.read_text()

    def jobs(kernel: Kernel, only: str) -> list[Job]:
        cases = [case for case in shell_cases(text) if only in ("", case)]
        return [Job(file.stem, kernel, lambda: run_shell(
            test_guest(kernel, file.stem), text, cases))] if cases else []

    return Suite(jobs, *kernel_lists(text))


def kunit_cases(group: dict[str, Any]) -> Iterator[tuple[str, str]]:
    for case in group["test_cases"]:
        yield f"{group['name']}: {case['name']}", case["status"]
    for child in group["sub_groups"]:
        yield from kunit_cases(child)


def run_kunit(guest: Guest, file: Path, after: str = "") -> list[Result]:
    text = file.read_text()
    guest.skip_idle = "sleep(" in text
    guest.boot_args += header(text, "boot").split()
    guest.run(f"dmesg -c\nmodprobe -a leds-pca95xx pca95xx-{file.stem}\n"
              f"dmesg -c -r\n{after}")
    log = (guest.folder / "console.log").read_text()
    ktap = "\n".join(re.findall(r"^<\d>\[[ \d.]+\] (.*)", log, re.M))
    report = guest.folder / "kunit.json"
    parser = subprocess.run(
        [sys.executable, "-B", source(guest.kernel.series)
         / "tools/testing/kunit/kunit.py", "parse", f"--json={report}"],
        input=ktap, capture_output=True, text=True)
    if not report.exists():
        return [Result("kunit.py", parser.stdout + parser.stderr)]

    results = [Result(name, "" if status == "PASS" else status)
               for name, status in kunit_cases(json.loads(report.read_text()))]
    if parser.returncode:
        results.append(Result("kunit.py", "\n".join(
            line for line in parser.stdout.splitlines()
            if "[PASSED]" not in line)))
    return results


def kunit_suite(name: str, file: Path) -> Suite:
    def run(kernel: Kernel, only: str) -> list[Result]:
        guest = test_guest(kernel, name)
        if only:
            guest.boot_args.append(f"kunit.filter_glob=*.{only}")
        return run_kunit(guest, file)

    return Suite(lambda kernel, only: [
        Job(name, kernel, functools.partial(run, kernel, only))],
        *kernel_lists(file.read_text()))


def host_suite(file: Path) -> Suite:
    module = importlib.import_module(f"tests.{file.stem}")

    def run(case: str, kernel: Kernel) -> list[Result]:
        try:
            getattr(module, f"test_{case}")(kernel)
        except Exception:
            return [Result(case, traceback.format_exc())]
        return [Result(case)]

    def jobs(kernel: Kernel, only: str) -> list[Job]:
        cases = [name[5:] for name in vars(module) if name.startswith("test_")
                 and vars(module)[name].__module__ == module.__name__]
        return [Job(f"{file.stem}:{case}", kernel,
                    functools.partial(run, case, kernel))
                for case in cases if only in ("", case)]

    return Suite(jobs, getattr(module, "KERNELS", ()),
                 extra=getattr(module, "EXTRA", False))


def discover() -> dict[str, Suite]:
    suites = {}
    for file in sorted(ROOT.glob("kunit/*-test.c")):
        name = "kunit-" + file.stem.removesuffix("-test")
        suites[name] = kunit_suite(name, file)
    for file in sorted(TESTS.glob("[a-z]*.py")):
        suites[file.stem] = host_suite(file)
    for file in sorted(TESTS.glob("*.sh")):
        suites[file.stem] = shell_suite(file)
    return suites
