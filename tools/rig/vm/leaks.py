# SPDX-License-Identifier: GPL-2.0-only
"""Tell the leaks that are the kernel's own from the others."""

import re
from collections.abc import Collection

SUSPECTED = "suspected memory leak"


def leaks(console: str, excused: Collection[str]) -> list[str]:
    """kmemleak's reports, less those of memory from one of these functions."""
    reports = re.findall(r"^unreferenced object.*\n(?: .*\n)*", console, re.M)
    if SUSPECTED in console and not reports:
        return ["kmemleak suspects a leak, and lists none"]
    return [report for report in reports if set(excused).isdisjoint(
        re.findall(r"(\w+)[\w.]*\+0x", report))]
