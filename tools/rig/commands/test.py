# SPDX-License-Identifier: GPL-2.0-only
"""make test: build what the chosen tests need, and hand over to pytest."""

import argparse
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

from rig.host import ENV, JOBS, ROOT, Error, debian, say
from rig.vm import suites
from rig.vm.kernel import DEFAULT, named

TESTS = ROOT / "tools/tests"
PACKAGES = {"python3-pytest": "pytest", "python3-pytest-xdist": "pytest",
            "python3-pyte": "pytest"}


def pytest(*args: str) -> int:
    """Run tests on every core, and return pytest's status."""
    debian.install(PACKAGES)
    command = [debian.program("pytest"), *args]
    env = ENV | {"PYTHONDONTWRITEBYTECODE": "1"}

    # pytest's workers are mute, and a kernel's build should show progress.
    chosen = subprocess.run([*command, "--collect-only"], cwd=TESTS, env=env,
                            stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                            text=True)
    if chosen.returncode:
        usage = re.search(r"^ERROR: (.*)", chosen.stdout, re.M)
        raise Error(usage[1] if usage else chosen.stdout)
    kernels = [named(name) for name in re.findall(r"^needs Linux (\S+)$",
                                                  chosen.stdout, re.M)]
    if unbuilt := [kernel.name for kernel in kernels
                   if not (kernel.out / "built").exists()]:
        say("The tests need KUnit and lockdep, which Debian's kernels lack. "
            f"So this first\nbuilds Linux {', '.join(unbuilt)}, from about "
            "2 GB of source for each version.\n")
    for kernel in kernels:
        debian.install_qemu()
        kernel.build()
    with ThreadPoolExecutor(JOBS) as pool:
        list(pool.map(suites.test_modules, kernels))

    return subprocess.run([*command, f"--numprocesses={JOBS}",
                           "--dist=loadgroup"], cwd=TESTS, env=env).returncode


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--kernel", default=DEFAULT.key)
    parser.add_argument("--test", default="")
    args = parser.parse_args()
    sys.exit(pytest(f"--kernel={args.kernel}", f"--test={args.test}"))
