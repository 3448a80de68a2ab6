# SPDX-License-Identifier: GPL-2.0-only
"""make docs: the manual as HTML. A warning is an error."""

from pathlib import Path

from rig.host import BUILD, ROOT, debian, say


def build() -> Path:
    debian.install({"python3-sphinx": "sphinx-build"})
    debian.tool("sphinx-build", "-q", "-n", "-E", "-W", "--keep-going",
                ROOT / "Documentation", BUILD / "html")
    return BUILD / "html/index.html"


def main() -> None:
    say(f"The manual: {build()}")
