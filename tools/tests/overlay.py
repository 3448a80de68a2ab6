# SPDX-License-Identifier: GPL-2.0-only
"""The Raspberry Pi overlays on an emulated Pi. The cases are in pi/."""

import re

from rig import overlay, suites
from rig.guest import pca9552
from rig.kernel import DEFAULT

TEXT = (suites.TESTS / "pi/guest.sh").read_text()
# The cases in which a kernel's version or its word size could matter.
PORTABILITY = ["from_boot", "lines_by_name", "again_and_again"]


def run_cases(guest, cases):
    for line in re.findall(r"\bdtoverlay (pca[^\s;]+)", TEXT):
        guest.files[f"overlays/{line}"] = overlay.load(
            f"{line},i2c-path=/sim0/i2c", guest.folder)
    results = suites.run_shell(guest, TEXT, cases)
    failures = [f"{result.name}: {result.failure}" for result in results
                if result.failure]
    assert results and not failures, "\n".join(failures)


def test_in_guest(kernel):
    guest = suites.test_guest(kernel, "overlay")
    guest.qemu_args += pca9552(bus=0)
    for line in "pca9552", "pca9552,i2c0,gpio1":
        guest.overlays.append(overlay.load(line, guest.folder))
    # The suite overlay_leak has the other two.
    cases = [case for case in suites.shell_cases(TEXT)
             if case not in ("again_and_again", "no_leak")]
    run_cases(guest, cases if kernel == DEFAULT else PORTABILITY)
