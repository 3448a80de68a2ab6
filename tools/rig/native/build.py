# SPDX-License-Identifier: GPL-2.0-only
"""Compile the pure files with tools/native in place of the kernel."""

import functools
import os
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from rig.host import (BUILD, JOBS, ROOT, Error, debian, digest, fresh, locked,
                      run)

DRIVER = ROOT / "drivers/leds/pca95xx"
KUNIT = ROOT / "kunit"
SHIM = ROOT / "tools/native"
TOOLS = {"gcc": "gcc", "libc6-dev": "/usr/include/stdio.h"}

# The KUnit suites that need nothing else of the kernel.
SUITES = ("chip", "timing", "rules", "levels", "colors", "panel", "pace",
          "walk")
SANITIZED = "-O1", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"


def pure_files() -> list[Path]:
    """The first line of objects in the driver's Makefile."""
    line, = re.findall(r"^leds-pca95xx-y\s*:=(.*)",
                       (DRIVER / "Makefile").read_text(), re.M)
    return [(DRIVER / name).with_suffix(".c") for name in line.split()]


def link(folder: Path, sources: list[Path], *flags: str) -> Path:
    """Build sources and the pure files into one, unless nothing is new."""
    debian.install(TOOLS)
    sources = [*pure_files(), KUNIT / "sim/chip.c", *sources]
    headers = sorted(file for each in (DRIVER, KUNIT, SHIM)
                     for file in each.rglob("*.h"))
    texts = [file.read_text() for file in sources + headers]
    key = digest(str(ROOT), *flags, *texts)
    result, stamp = folder / folder.name, folder / "built"

    def compile_one(source: Path) -> Path:
        target = folder / f"{source.parent.name}-{source.stem}.o"
        run("gcc", "-std=gnu11", "-g", "-Wall", "-Werror", "-Wno-unused-value",
            "-Wno-maybe-uninitialized", "-fno-strict-aliasing", *flags,
            "-include", SHIM / "kernel.h",
            *(f"-I{each}" for each in (SHIM, folder, DRIVER, KUNIT)),
            "-c", source, "-o", target)
        return target

    with locked(folder):
        if stamp.exists() and stamp.read_text() == key:
            return result
        fresh(folder)
        for name in re.findall(r"#include <(linux/.*)>", "".join(texts)):
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).touch()
        with ThreadPoolExecutor(JOBS) as pool:
            run("gcc", *flags, *pool.map(compile_one, sources), "-o", result)
        stamp.write_text(key)
    return result


@functools.cache
def suites(gcov: bool = False) -> Path:
    sources = [SHIM / "runner.c", *sorted(KUNIT.glob("judge/*.c")),
               *(KUNIT / f"{name}-test.c" for name in SUITES)]
    if gcov:
        return link(BUILD / "native/coverage", sources, "-O1", "--coverage")
    return link(BUILD / "native/suites", sources, *SANITIZED)


def player() -> Path:
    return link(BUILD / "native/player", [SHIM / "player.c"], "-O2", "-fPIC",
                "-shared", "-fno-semantic-interposition")


def run_case(suite: str, case: str, gcov: bool = False) -> str:
    """Return what it printed, or raise an Error. SEEDS is for the walk."""
    settings = ["ASAN_OPTIONS=detect_leaks=0"]
    if seeds := os.environ.get("SEEDS"):
        if not re.fullmatch(r"[1-9][0-9]{0,8}", seeds):
            raise Error(f"SEEDS={seeds} is not a number of random walks")
        settings.append(f"PCA95XX_seeds={seeds}")
    return run("env", *settings, suites(gcov), f"pca95xx-{suite}", case)
