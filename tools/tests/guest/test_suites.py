# SPDX-License-Identifier: GPL-2.0-only
"""
Each case of the shell suites in this folder and of the KUnit suites in kunit/.

A guest runs all its cases in one boot, for which the first of them waits.
The suites of one kind that ask nothing special of their guest share one, and
so do those that are given the very same list of markers.
"""

import zlib
from pathlib import Path

import pytest
from pytest import mark

from rig.commands import coverage
from rig.host import JOBS, ROOT, Error, debian
from rig.vm import suites, udev
from rig.vm.kernel import DEFAULT

ARM32 = "6.1", "6.12", "7.3"
# For 6.12, test_native.py runs these on the host, under the same names.
PURE = [mark.extra, mark.kernels("6.1", "7.3", "6.12-arm64"), mark.host_clock]
# These show that the planner works with 32 bits. "patch" runs all in a kernel.
PURE_IN_CI = [*PURE, mark.enough("7.3")]
PURE_IF_NAMED = [*PURE, mark.enough()]
# One kernel of each release, and both word sizes among them.
EACH_RELEASE = mark.enough("6.1", "6.12-arm64", "7.3")
KMEMLEAK = mark.boot("kmemleak=on")
# Unbinding under a held line leaves Linux 6.1's gpiolib unfit for more.
HOLDS_A_LINE = mark.alone
CHECK = mark.files({
    "pca95xx-check": ROOT / "tools/pca95xx-check",
    "pca95xx-check.d": ROOT / "tools/pca95xx-check.d",
    "troubleshooting.rst":
        ROOT / "Documentation/leds/leds-pca95xx/troubleshooting.rst",
    "dkms.conf": ROOT / "dkms.conf",
    "check-harness.sh": ROOT / "tools/guest/check-harness.sh"})
# The kernel gives that warning for any label in an overlay.
CHECKS = [mark.extra, mark.kernels(*ARM32), mark.enough("6.12"), CHECK,
          mark.dash, mark.known("WARNING: memory leak will occur if overlay")]
# Selecting a power supply's trigger trips lockdep on 7.3, with any LED driver.
# And a regulator warns if it goes while an unbound chip keeps it on.
SUPPLIES = [mark.known(
    r"WARNING: possible (?:recursive locking|circular locking dependency) "
    r"detected(?=(?:[^\n]*\n){1,8}[^\n]*extensions_sem)",
    r"WARNING: [^\n]* regulator_unregister\+")]

# Lockdep takes nearly half of a guest's time. As it goes, the console turns
# verbose.
NO_LOCKDEP = """
modprobe pca95xx-sim
echo no-lockdep >/sys/kernel/debug/sim0/control
dmesg -n 1
"""

# pytest.ini explains the markers. A suite that needs none needs no entry.
MARKERS = {
    "access": [mark.extra, mark.kernels("6.12"), mark.udev, mark.files({
        "install.rst": ROOT / "Documentation/leds/leds-pca95xx/install.rst"})],
    # Linux 6.18.15 loses a part of a workqueue that it cannot finish, and of a
    # gpiochip's device whose sysfs files it cannot make. 7.3 frees both.
    "allocation": [mark.extra, mark.enough("6.12"), KMEMLEAK,
                   mark.lost("gpiolib_cdev_register")],
    "blink": [EACH_RELEASE],
    "busybox": [mark.extra, mark.enough("6.12"), mark.files({
        "install.conf": ROOT / "packaging/leds-pca95xx.conf",
        "busybox.conf": ROOT / "packaging/busybox.conf"})],
    "check": CHECKS,
    "check-board": CHECKS,
    "check-in-use": CHECKS,
    "check-parts": [mark.extra, mark.enough("6.12"), CHECK],
    "check-restore": [mark.extra, mark.kernels(*ARM32), CHECK],
    "buttons": [mark.enough(*ARM32), HOLDS_A_LINE],
    "faults": [mark.enough(*ARM32)],
    "gpio": [EACH_RELEASE, HOLDS_A_LINE],
    "handover": [mark.enough(*ARM32)],
    "idle": [mark.enough("6.1", "7.3")],
    "kunit-chip": PURE_IN_CI,
    "kunit-colors": PURE_IF_NAMED,
    # "patch" runs it under lockdep, in User Mode Linux.
    "kunit-fault": [mark.extra, mark.enough("6.12"), KMEMLEAK,
                    mark.no_lockdep],
    "kunit-levels": PURE_IF_NAMED,
    "kunit-lines": [mark.enough("6.1", "7.3")],
    "kunit-pace": PURE_IF_NAMED,
    "kunit-panel": PURE_IN_CI,
    "kunit-rules": PURE_IN_CI,
    "kunit-timing": PURE_IN_CI,
    "kunit-walk": PURE_IF_NAMED,
    "levels": [mark.kernels(*ARM32), mark.enough("7.3")],
    "night": [mark.enough("6.1", "7.3")],
    "nodeless": [mark.enough(*ARM32)],
    "openbmc": [mark.enough(*ARM32)],
    "pace": [mark.enough("6.12")],
    "parts": [mark.enough(*ARM32)],
    "power-loss": [mark.enough(*ARM32)],
    "power-supply": SUPPLIES,
    "properties": [EACH_RELEASE],
    "rgb": [mark.kernels(*ARM32)],
    "rgb-absent": [mark.kernels("6.12-arm64")],
    "tree": [EACH_RELEASE],
    "triggers": [EACH_RELEASE],
    "vdd": SUPPLIES,
    "view": [mark.kernels("6.12", "7.3")],
    "wiring": [mark.kernels(*ARM32), mark.enough("6.1", "7.3")],
}

FILES = {file.stem: file for file in Path(__file__).parent.glob("*.sh")} | {
    "kunit-" + file.stem.removesuffix("-test"): file
    for file in ROOT.glob("kunit/*-test.c")}


def guest_for(suite):
    """A machine with more cores gets more shared guests, to keep them busy."""
    markers = {each.name for each in MARKERS.get(suite, ())}
    if markers - {"kernels", "enough"}:
        return min(each for each in MARKERS if MARKERS[each] is MARKERS[suite])
    if FILES[suite].suffix == ".c":
        return "kunit"
    return f"shared{zlib.crc32(suite.encode()) % max(1, JOBS // 2)}"


def all_cases():
    for suite, file in sorted(FILES.items()):
        find = (suites.kunit_cases if file.suffix == ".c"
                else suites.shell_cases)
        cases = find(file.read_text())
        assert cases, f"{file} has no cases"
        for case in cases:
            yield pytest.param(suite, case, id=f"{suite}:{case}", marks=[
                mark.case(suite, case), mark.guest(guest_for(suite)),
                *MARKERS.get(suite, ())])


def under_lockdep(item, kernel, chosen):
    """KERNEL=all leaves it to the other kernels, for the suites they run."""
    elsewhere = {each.callspec.params["suite"] for each in item.session.items
                 if each.function is test
                 and each.callspec.params["kernel"] != kernel}
    if item.get_closest_marker("no_lockdep"):
        return set()
    return set(chosen) - elsewhere if kernel == DEFAULT else set(chosen)


def boot(item, kernel, suite, chosen):
    """Run the cases in chosen, which has a list for each suite."""
    def given(name):
        return [arg for each in item.iter_markers(name) for arg in each.args]

    gcov = item.config.option.gcov
    name = guest_for(suite) if len(chosen) > 1 else suite
    guest = suites.test_guest(kernel, f"coverage/{name}" if gcov else name)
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
    checked = under_lockdep(item, kernel, chosen)

    if FILES[suite].suffix == ".sh":
        # Lockdep cannot come back.
        return suites.run_shells(guest, {
            NO_LOCKDEP * (each not in checked) + FILES[each].read_text():
                [f"{each}:{case}" for case in chosen[each]]
            for each in sorted(chosen, key=lambda each: each not in checked)
        }, after, known="|".join(given("known")), lost=given("lost"))
    if len(chosen) == len(chosen[suite]) == 1:
        guest.boot_args.append(f"kunit.filter_glob=*.{chosen[suite][0]}")
    return suites.run_kunit(guest, chosen, "" if checked else NO_LOCKDEP,
                            after)


@pytest.fixture(scope="session")
def booted():
    """The results of each guest that this worker has run."""
    return {}


@mark.parametrize("suite, case", list(all_cases()))
def test(request, booted, kernel, suite, case):
    guest = kernel, guest_for(suite)
    chosen = {}
    for each in [item.callspec.params for item in request.session.items
                 if item.function is test]:
        if (each["kernel"], guest_for(each["suite"])) == guest:
            chosen.setdefault(each["suite"], []).append(each["case"])
    names = [f"{each}:{case}" for each in chosen for case in chosen[each]]
    name = f"{suite}:{case}"

    if guest not in booted:
        try:
            booted[guest] = boot(request.node, kernel, suite, chosen)
        except Error as error:
            booted[guest] = [suites.Result(name, str(error))]
    results = booted[guest]

    failures = [each.failure for each in results if each.name == name] or [
        "it gave no result: the guest stopped before it"]
    # The last case also answers for what belongs to none, such as a leak.
    if name == names[-1]:
        failures += [f"{each.name}: {each.failure}" for each in results
                     if each.failure and each.name not in names]
    if any(failures):
        pytest.fail("\n".join(filter(None, failures)), pytrace=False)
