# SPDX-License-Identifier: GPL-2.0-only
"""
Each case of the shell suites in this folder and of the KUnit suites in kunit/.

A suite has one boot on each kernel, for which its first case waits.
"""

from pathlib import Path

import pytest
from pytest import mark

from rig.commands import coverage
from rig.host import ROOT, Error, debian
from rig.vm import suites, udev

ARM32 = "6.1", "6.12", "7.3"
# The suite "patch" runs these with 64 bits, in User Mode Linux.
PURE = [mark.enough("6.12"), mark.host_clock]
KMEMLEAK = mark.boot("kmemleak=on")
CHECK = mark.files({
    "pca95xx-check": ROOT / "tools/pca95xx-check",
    "troubleshooting.rst":
        ROOT / "Documentation/leds/leds-pca95xx/troubleshooting.rst",
    "check-harness.sh": ROOT / "tools/guest/check-harness.sh"})

# pytest.ini explains the markers. A suite that needs none needs no entry.
MARKERS = {
    "access": [mark.extra, mark.kernels("6.12"), mark.udev, mark.files({
        "install.rst": ROOT / "Documentation/leds/leds-pca95xx/install.rst"})],
    "allocation": [mark.enough("6.12"), KMEMLEAK],
    "busybox": [mark.enough("6.12"), mark.files({
        "install.conf": ROOT / "packaging/leds-pca95xx.conf",
        "busybox.conf": ROOT / "packaging/busybox.conf"})],
    # The kernel says this of any label in an overlay.
    "check": [mark.kernels(*ARM32), mark.enough("6.12"), CHECK, mark.dash,
              mark.known("WARNING: memory leak will occur if overlay")],
    "check-parts": [mark.extra, mark.enough("6.12"), CHECK],
    "check-restore": [mark.kernels(*ARM32), CHECK],
    "buttons": [mark.enough(*ARM32)],
    "faults": [mark.enough(*ARM32)],
    "handover": [mark.enough(*ARM32)],
    "kunit-chip": [mark.host_clock],
    "kunit-fault": [mark.enough("6.12"), KMEMLEAK],
    "kunit-levels": PURE,
    "kunit-rules": [mark.host_clock],
    "kunit-timing": PURE,
    "kunit-walk": PURE,
    "levels": [mark.kernels(*ARM32), mark.enough("6.12")],
    "nodeless": [mark.enough(*ARM32)],
    "openbmc": [mark.enough(*ARM32)],
    "parts": [mark.enough(*ARM32)],
    "power-loss": [mark.enough(*ARM32)],
    # Selecting such a trigger trips lockdep on 7.3, with any LED driver.
    "power-supply": [mark.known(
        r"WARNING: possible (?:recursive locking|circular locking dependency) "
        r"detected(?=(?:[^\n]*\n){1,8}[^\n]*extensions_sem)")],
    "rgb": [mark.kernels(*ARM32)],
    "rgb-absent": [mark.kernels("6.12-arm64")],
    "view": [mark.kernels("6.12", "7.3")],
    "wiring": [mark.kernels(*ARM32), mark.enough("6.1", "7.3")],
}

FILES = {file.stem: file for file in Path(__file__).parent.glob("*.sh")} | {
    "kunit-" + file.stem.removesuffix("-test"): file
    for file in ROOT.glob("kunit/*-test.c")}


def all_cases():
    for suite, file in sorted(FILES.items()):
        find = (suites.kunit_cases if file.suffix == ".c"
                else suites.shell_cases)
        cases = find(file.read_text())
        assert cases, f"{file} has no cases"
        for case in cases:
            yield pytest.param(suite, case, id=f"{suite}:{case}", marks=[
                mark.case(suite, case), *MARKERS.get(suite, ())])


def boot(item, kernel, suite, cases):
    def given(name):
        return [arg for each in item.iter_markers(name) for arg in each.args]

    gcov = item.config.option.gcov
    guest = suites.test_guest(kernel, f"coverage/{suite}" if gcov else suite)
    guest.boot_args += given("boot")
    guest.skip_idle = not item.get_closest_marker("host_clock")
    if item.get_closest_marker("udev"):
        guest.files |= udev.files(kernel.arch)
    for files in given("files"):
        guest.files |= files
    if item.get_closest_marker("dash"):
        guest.files["opt/debian"] = debian.unpack(
            "trixie", kernel.arch.debian, "dash", "mawk") / "usr"
    if gcov:
        guest.modules = coverage.instrumented()
    after = coverage.DUMP if gcov else ""

    file = FILES[suite]
    if file.suffix == ".sh":
        return suites.run_shell(guest, file.read_text(), cases, after,
                                known="|".join(given("known")))
    if len(cases) == 1:
        guest.boot_args.append(f"kunit.filter_glob=*.{cases[0]}")
    return suites.run_kunit(guest, f"pca95xx-{file.stem}", after)


@pytest.fixture(scope="session")
def booted():
    """The results of each suite and kernel that this worker has run."""
    return {}


@mark.parametrize("suite, case", list(all_cases()))
def test(request, booted, kernel, suite, case):
    chosen = [item.callspec.params for item in request.session.items
              if item.function is test]
    cases = [each["case"] for each in chosen
             if (each["kernel"], each["suite"]) == (kernel, suite)]
    if (kernel, suite) not in booted:
        try:
            booted[kernel, suite] = boot(request.node, kernel, suite, cases)
        except Error as error:
            booted[kernel, suite] = [suites.Result(case, str(error))]
    results = booted[kernel, suite]

    failures = [each.failure for each in results if each.name == case] or [
        "it gave no result: the guest stopped before it"]
    # The last case also answers for what belongs to none, such as a leak.
    if case == cases[-1]:
        failures += [f"{each.name}: {each.failure}" for each in results
                     if each.failure and each.name not in cases]
    if any(failures):
        pytest.fail("\n".join(filter(None, failures)), pytrace=False)
