# SPDX-License-Identifier: GPL-2.0-only
"""An excuse, such as that of make stress, passes no other leak."""

import pytest

from rig.commands.stress import LOST_LABELS
from rig.vm.leaks import leaks

WARNING = "kmemleak: 2 new suspected memory leaks\n"


def report(*callers):
    frames = "".join(f"    {name}+0x3c/0x58\n" for name in callers)
    return ("unreferenced object 0xc3a41f00 (size 64):\n"
            '  comm "gpiomon", pid 812, jiffies 4294901\n'
            f"  backtrace (crc 5d1c):\n{frames}")


LINE = report("__kmalloc", "desc_set_label", "gpiod_request")
IRQ = report("kstrdup_and_replace", "make_irq_label", "edge_detector_setup")
OURS = report("devm_kmalloc", "pca95xx_probe")


@pytest.mark.parametrize("console, count", [
    ("", 0), (WARNING + LINE + IRQ, 0), (WARNING, 1), (WARNING + OURS, 1),
    (WARNING + OURS + LINE, 1), (WARNING + LINE + OURS + IRQ + OURS, 2),
    (WARNING + OURS + "[ 9.1] after desc_set_label+0x4/0x8\n", 1),
    (WARNING + report("desc_set_label_twice"), 1)], ids=range(8))
def test_leaks(console, count):
    assert len(leaks(console + "@@ off\n", LOST_LABELS)) == count
