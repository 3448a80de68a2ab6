# SPDX-License-Identifier: GPL-2.0-only
"""make coverage: the driver's lines that the KUnit and shell suites run."""

import base64
import json
import re
import shutil
from pathlib import Path

from rig.commands import test
from rig.host import BUILD, ROOT, Error, fresh, run, say
from rig.native import build
from rig.vm.kernel import DEFAULT

DRIVER = ROOT / "drivers/leds/pca95xx"
REQUIRED = 95

# Unloading runs the module's exit, and the kernel keeps its counts.
DUMP = """
[ ! -e /sys/module/leds_pca95xx ] || rmmod leds-pca95xx
for file in $(find /sys/kernel/debug/gcov -name '*.gcda'); do
    echo "@@ counts ${file#/sys/kernel/debug/gcov}"
    base64 <"$file"
done
"""

# A file's name and a line's number, and whether it ran.
Lines = dict[tuple[str, int], bool]


def instrumented() -> Path:
    DEFAULT.build()
    return DEFAULT.modules("PCA95XX_TESTS=m", "GCOV_PROFILE=y",
                           flavour="coverage")


def counts_of(run_folder: Path, modules: Path) -> list[Path]:
    """Turn what DUMP printed back into files, each beside its notes."""
    files: list[Path] = []
    for name, data in re.findall(r"^@@ counts (\S+)\n((?:[\w+/=]+\n)*)", (
            run_folder / "console.log").read_text(), re.M):
        folder = fresh(run_folder / f"counts{len(files)}")
        files.append(folder / Path(name).name)
        files[-1].write_bytes(base64.b64decode(data))
        shutil.copy(modules / Path(name).with_suffix(".gcno"), folder)
    return files


def driver_lines(guests: list[Path], host: list[Path]) -> Lines:
    lines: Lines = {}
    output = "".join(
        run(gcov, "--json-format", "--stdout", *counts) for gcov, counts
        in ((f"{DEFAULT.arch.triplet}-gcov", guests), ("gcov", host)))
    for report in re.findall(r"^\{.*", output, re.M):
        for source in json.loads(report)["files"]:
            path = Path(source["file"]).resolve()
            for line in source["lines"] if path.parent == DRIVER else ():
                key = path.name, line["line_number"]
                lines[key] = lines.get(key, False) or line["count"] > 0
    return lines


def main() -> None:
    modules = instrumented()
    runs = fresh(BUILD / DEFAULT.name / "runs/coverage")
    native = build.suites(gcov=True).parent
    for counts in native.glob("*.gcda"):
        counts.unlink()
    if test.pytest("--gcov", str(test.TESTS / "guest"),
                   str(test.TESTS / "host/test_native.py")):
        raise Error("a suite failed")
    lines = driver_lines([file for folder in runs.iterdir()
                          for file in counts_of(folder, modules)],
                         list(native.glob("*.gcda")))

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
