# SPDX-License-Identifier: GPL-2.0-only
"""Kernel trees with "make patch" applied, kept so that builds can go on."""

import contextlib
import tempfile
from collections.abc import Iterator
from pathlib import Path

from rig.host import CACHE, ROOT, debian, digest, locked, run, staged
from rig.vm.kernel import source

# All that the patch may change.
PLACES = ("MAINTAINERS", "drivers/leds", "Documentation/leds",
          "Documentation/ABI/testing",
          "Documentation/devicetree/bindings/leds")


def write_patch(series: str, folder: Path) -> Path:
    debian.install({"git": "git"})
    patch = folder / "leds-pca95xx.patch"
    run("sh", "packaging/kernel-patch.sh", source(series), patch, cwd=ROOT)
    return patch


def copy_places(series: str, folder: Path) -> None:
    run("cp", "-R", "--parents", *PLACES, folder, cwd=source(series))


def patch_places(series: str, folder: Path) -> None:
    """Fill a folder with those parts of a patched tree."""
    debian.install({"patch": "patch"})
    copy_places(series, folder)
    patch = write_patch(series, folder)
    run("patch", "-p1", "--fuzz=0", "--input", patch, cwd=folder)
    patch.unlink()


@contextlib.contextmanager
def patched(series: str, purpose: str) -> Iterator[Path]:
    """
    A whole tree, made of hard links: nothing may write into its files. Only
    what differs from the last run's patch gets a new date.
    """
    debian.install(debian.KERNEL_TOOLS | {"rsync": "rsync"})
    linux = source(series)
    key = digest(str(linux), (linux / "Makefile").read_text())
    tree = CACHE / f"patched-{series}-{purpose}-{key}"
    with locked(tree):
        if not tree.exists():
            with staged(tree) as partial:
                run("cp", "-al", f"{linux}/.", partial)
        with tempfile.TemporaryDirectory() as name:
            patch_places(series, Path(name))
            run("rsync", "--recursive", "--relative", "--checksum", "--delete",
                *PLACES, tree, cwd=Path(name))
        yield tree
