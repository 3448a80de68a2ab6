# SPDX-License-Identifier: GPL-2.0-only
"""make coverage: the driver's lines that the KUnit and shell suites run."""

import base64
import json
import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from . import suites
from .host import JOBS, ROOT, Error, run, say
from .kernel import DEFAULT

DRIVER = ROOT / "drivers/leds/pca95xx"
REQUIRED = 95

# Unloading runs the module's exit, and the kernel keeps its counts.
DUMP = """
rmmod leds-pca95xx
for file in $(find /sys/kernel/debug/gcov -name '*.gcda'); do
    echo "@@ counts ${file#/sys/kernel/debug/gcov}"
    base64 <"$file"
done
"""

# A file's name and a line's number, and whether it ran.
Lines = dict[tuple[str, int], bool]


def measure(file: Path, modules: Path) -> list[Path]:
    """Run a suite, and return the files of counts that it gave."""
    guest = suites.test_guest(DEFAULT, f"coverage-{file.stem}")
    guest.modules = modules
    text = file.read_text()
    results = (suites.run_kunit(guest, file, DUMP) if file.suffix == ".c" else
               suites.run_shell(guest, text, suites.shell_cases(text), DUMP))
    for result in results:
        if result.failure:
            raise Error(f"{file.name}: {result.name}: {result.failure}")

    files = []
    for name, data in re.findall(r"^@@ counts (\S+)\n((?:[\w+/=]+\n)*)", (
            guest.folder / "console.log").read_text(), re.M):
        files.append(guest.folder / Path(name).name)
        files[-1].write_bytes(base64.b64decode(data))
        shutil.copy(modules / Path(name).with_suffix(".gcno"), guest.folder)
    say(f"  {file.relative_to(ROOT)}")
    return files


def driver_lines(counts: list[Path]) -> Lines:
    lines: Lines = {}
    output = run(f"{DEFAULT.arch.triplet}-gcov", "--json-format", "--stdout",
                 *counts)
    for report in re.findall(r"^\{.*", output, re.M):
        for source in json.loads(report)["files"]:
            path = Path(source["file"]).resolve()
            for line in source["lines"] if path.parent == DRIVER else ():
                key = path.name, line["line_number"]
                lines[key] = lines.get(key, False) or line["count"] > 0
    return lines


def main() -> None:
    DEFAULT.build()
    modules = DEFAULT.modules("PCA95XX_TESTS=m", "GCOV_PROFILE=y",
                              flavour="coverage")
    files = [file for file in (*sorted(ROOT.glob("kunit/*-test.c")),
                               *sorted(suites.TESTS.glob("*.sh")))
             if DEFAULT.name in (suites.header(file.read_text(), "kernels")
                                 or DEFAULT.name).split()]
    with ThreadPoolExecutor(JOBS) as pool:
        lines = driver_lines(sum(pool.map(
            lambda file: measure(file, modules), files), []))

    measured = {name for name, _ in lines}
    for source in DRIVER.glob("*.c"):
        if source.name not in measured:
            raise Error(f"gcov has no counts for {source.name}")

    say("Never run:")
    for name, number in sorted(key for key in lines if not lines[key]):
        text = (DRIVER / name).read_text().splitlines()[number - 1]
        say(f"  {name}:{number}: {text.strip()}")
    share = 100 * sum(lines.values()) / len(lines)
    say(f"{sum(lines.values())} of {len(lines)} lines ran: {share:.1f} %")
    if share < REQUIRED:
        raise Error(f"that is less than {REQUIRED} %")
