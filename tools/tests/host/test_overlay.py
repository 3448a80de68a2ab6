# SPDX-License-Identifier: GPL-2.0-only
"""The Raspberry Pi overlays on an emulated Pi. The cases are in pi/."""

import re
from pathlib import Path

from rig.devicetree import pi_overlays
from rig.vm import suites
from rig.vm.guest import pca9552
from rig.vm.kernel import DEFAULT

TEXT = (Path(__file__).parent / "pi/guest.sh").read_text()
# This comes with any overlay that enables its bus.
KNOWN = (r"OF: overlay: WARNING: memory leak will occur if overlay removed, "
         r"property: \S+/status")
# The cases in which a kernel's version or its word size could matter.
PORTABILITY = ["from_boot", "lines_by_name", "again_and_again",
               "buttons_of_two_chips"]


def run_cases(guest, cases):
    for line in re.findall(r"\bdtoverlay (pca[^\s;]+)", TEXT):
        guest.files[f"overlays/{line}"] = pi_overlays.load(
            f"{line},i2c-path=/sim0/i2c", guest.folder)
    results = suites.run_shell(guest, TEXT, cases, known=KNOWN)
    failures = [f"{result.name}: {result.failure}" for result in results
                if result.failure]
    assert results and not failures, "\n".join(failures)


def test_in_guest(kernel):
    guest = suites.test_guest(kernel, "overlay")
    guest.qemu_args += pca9552(bus=0)
    for line in "pca9552,key15=2", "pca9552,i2c0,gpio1,key15=3":
        guest.overlays.append(pi_overlays.load(line, guest.folder))
    # The suite overlay_leak has the other two.
    cases = [case for case in suites.shell_cases(TEXT)
             if case not in ("again_and_again", "no_leak")]
    run_cases(guest, cases if kernel == DEFAULT else PORTABILITY)
