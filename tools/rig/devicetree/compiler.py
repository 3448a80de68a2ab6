# SPDX-License-Identifier: GPL-2.0-only
"""Device trees, built with the host's dtc and a kernel's headers."""

from pathlib import Path

from rig.host import run


def compile_tree(source: Path, blob: Path, linux: Path) -> Path:
    """Build a tree or an overlay, with the symbols that overlays need."""
    text = run("gcc", "-E", "-nostdinc", "-undef", "-D__DTS__",
               "-xassembler-with-cpp", "-I",
               linux / "scripts/dtc/include-prefixes", source)
    run("dtc", "-q", "-@", "-Idts", "-Odtb", "-i", source.parent, "-o", blob,
        "-", stdin=text)
    return blob
