# SPDX-License-Identifier: GPL-2.0-only
"""An overlay is applied and removed again and again, under kmemleak."""

import pytest

from rig.vm import suites

from .test_overlay import run_cases

pytestmark = [pytest.mark.extra, pytest.mark.kernels("6.12")]


def test_no_leak(kernel):
    guest = suites.test_guest(kernel, "overlay_leak")
    guest.boot_args.append("kmemleak=on")
    run_cases(guest, ["no_leak"])
