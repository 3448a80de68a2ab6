# SPDX-License-Identifier: GPL-2.0-only
"""make test: run the suites side by side, and count."""

import argparse
import sys
import time
from concurrent.futures import ThreadPoolExecutor, as_completed

from . import debian, suites
from .host import JOBS, Error, say
from .kernel import DEFAULT, TESTED, named


def select(test: str, kernel: str) -> list[suites.Job]:
    known = suites.discover()
    name, _, case = test.partition(":")
    if name and name not in known:
        raise Error(f"TEST={test} is unknown; the suites are: "
                    + " ".join(sorted(known)))
    chosen = [known[name]] if name else [
        suite for suite in known.values()
        if kernel == "all" or not suite.extra]
    kernels = TESTED if kernel == "all" else (named(kernel),)
    jobs = [job for each in kernels for suite in chosen
            if not suite.kernels or each.name in suite.kernels
            if kernel != "all" or not suite.enough or each.name in suite.enough
            for job in suite.jobs(each, case)]
    if not jobs:
        raise Error(f"TEST={test} has no test for KERNEL={kernel}")
    return jobs


def attempt(job: suites.Job) -> tuple[list[suites.Result], float]:
    start = time.monotonic()
    try:
        results = job.run() or [suites.Result("all", "no test ran")]
    except Error as error:
        results = [suites.Result("all", str(error))]
    return results, time.monotonic() - start


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--kernel", default=DEFAULT.name)
    parser.add_argument("--test", default="")
    args = parser.parse_args()

    jobs = select(args.test, args.kernel)
    debian.install_qemu()
    for kernel in dict.fromkeys(job.kernel for job in jobs):
        suites.test_modules(kernel)

    passed = failed = 0
    pool = ThreadPoolExecutor(JOBS)
    try:
        running = {pool.submit(attempt, job): job for job in jobs}
        for future in as_completed(running):
            job, (results, seconds) = running[future], future.result()
            bad = [result for result in results if result.failure]
            passed += len(results) - len(bad)
            failed += len(bad)
            say(f"{'FAIL' if bad else 'ok':4} {job.kernel.name:10} "
                f"{job.name:44} {len(results) - len(bad):3}/{len(results):<3} "
                f"{seconds:4.0f} s")
            for result in bad:
                say(f"  {result.name}:\n    "
                    + result.failure.strip().replace("\n", "\n    "))
    finally:
        pool.shutdown(cancel_futures=True)
    say(f"{passed} passed, {failed} failed")
    sys.exit(1 if failed else 0)
