# SPDX-License-Identifier: GPL-2.0-only
"""make lint: the linters and type checkers, each counted as one test."""

import os
import re
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from rig.commands import docs
from rig.devicetree import schema
from rig.host import BUILD, JOBS, ROOT, Error, debian, run, say
from rig.vm.kernel import DEFAULT, source

FOLDERS = ("drivers", "kunit", "dts", "tools", "packaging", "debian",
           "Documentation", ".ci")

# What checkpatch must put up with in a module for several kernels.
EXCUSED = dict.fromkeys(("compat.h", "overlay-loader.c"),
                        "LINUX_VERSION_CODE,CONSTANT_COMPARISON")
# And in the headers that stand in for the kernel's own on the host.
EXCUSED |= dict.fromkeys(("kernel.h", "test.h"), ",".join((
    "NEW_TYPEDEFS", "MACRO_ARG_REUSE", "MACRO_ARG_UNUSED",
    "MACRO_ARG_PRECEDENCE", "PREFER_DEFINED_ATTRIBUTE_MACRO",
    "EXPORT_SYMBOL", "UNCOMMENTED_DEFINITION", "CAMELCASE",
    "UNSPECIFIED_INT")))


def files(pattern: str) -> list[Path]:
    """Our files by name, without the *.mod.c that a plain make leaves."""
    found = sorted(file for folder in FOLDERS
                   for file in (ROOT / folder).rglob(pattern)
                   if file.is_file() and not file.match("*.mod.c"))
    if not found:
        raise Error(f"there is no file {pattern} to check")
    return found


def checkpatch() -> None:
    command = (source(DEFAULT.series) / "scripts/checkpatch.pl", "--strict",
               "--no-tree", "--terse", "--show-types", "--file")
    sources = [*files("*.[ch]"), *files("*.dts*"), *files("Kconfig")]
    run(*command, *(file for file in sources if file.name not in EXCUSED))
    for name, types in EXCUSED.items():
        run(*command, f"--ignore={types}", *files(name))


def sparse() -> None:
    DEFAULT.build()
    DEFAULT.modules("C=2", "CF=-Wsparse-error", *DEFAULT.cached_compiler(),
                    flavour="sparse")


def shellcheck() -> None:
    debian.tool("shellcheck", "--external-sources", *(
        file for file in files("*") if file.suffix == ".sh" or re.match(
            rb"#!.*\b(ba)?sh\b|.*\n# shellcheck", file.read_bytes())))


def flake8() -> None:
    debian.tool("flake8", *files("*.py"))


def mypy() -> None:
    debian.tool("mypy", "--strict", f"--cache-dir={BUILD}/mypy",
                ROOT / "tools/rig")


CHECKS: dict[str, Callable[[], object]] = {
    "checkpatch": checkpatch, "sparse": sparse, "shellcheck": shellcheck,
    "flake8": flake8, "mypy": mypy, "dt-schema": schema.check,
    "sphinx": docs.build,
}


def attempt(name: str) -> bool:
    try:
        CHECKS[name]()
    except Error as error:
        say(f"FAIL {name}\n{error}")
        return False
    say(f"ok   {name}")
    return True


def main() -> None:
    only = os.environ.get("CHECK")
    if only and only not in CHECKS:
        raise Error(f"CHECK={only} is unknown; choose from: "
                    + " ".join(CHECKS))
    debian.install(debian.KERNEL_TOOLS | {
        name: name for name in ("sparse", "shellcheck", "flake8", "mypy")})
    with ThreadPoolExecutor(JOBS) as pool:
        results = list(pool.map(attempt, [only] if only else CHECKS))
    say(f"{results.count(True)} passed, {results.count(False)} failed")
    sys.exit(0 if all(results) else 1)
