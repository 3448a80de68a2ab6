# SPDX-License-Identifier: GPL-2.0-only
"""Device trees, built with the host's dtc and a kernel's headers."""

from pathlib import Path

from rig.host import run


def compile_with(source: Path, blob: Path, includes: list[Path]) -> Path:
    """Build a tree or an overlay, with the symbols that overlays need."""
    text = blob.with_suffix(".preprocessed")
    run("cpp", "-nostdinc", "-undef", "-D__DTS__", "-xassembler-with-cpp",
        *(f"-I{folder}" for folder in includes), source, "-o", text)
    run("dtc", "-q", "-@", "-Idts", "-Odtb", "-i", source.parent, "-o", blob,
        text)
    text.unlink()
    return blob


def compile_tree(source: Path, blob: Path, linux: Path) -> Path:
    return compile_with(source, blob, [linux / "scripts/dtc/include-prefixes"])
