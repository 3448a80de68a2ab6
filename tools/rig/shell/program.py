# SPDX-License-Identifier: GPL-2.0-only
"""The user's own files and packages, for the guest."""

import os
from pathlib import Path

from rig.host import Error
from rig.shell import printable
from rig.vm import packages, rootfs
from rig.vm.guest import Guest
from rig.vm.kernel import Arch
from rig.vm.rootfs import Files

# The root may fill half of the memory that its own archive leaves free.
MEMORY_MB, LIMIT_MB = 960, 250


def check(files: Files, what: str) -> None:
    """Refuse what the guest cannot be given."""
    size = 0
    for top, source in files.items():
        assert isinstance(source, Path)
        try:
            for _, file in rootfs.walk(Path(top), source):
                size += file.lstat().st_size
                if size > LIMIT_MB << 20:
                    raise Error(f"{what}: the emulated Pi has room for only "
                                f"{LIMIT_MB} MB")
                if file.is_symlink() or file.is_dir():
                    continue
                if not file.is_file():
                    raise Error(printable(f"{what}: {file} is neither a "
                                          "file, a folder nor a link"))
                file.open("rb").close()
        except OSError as error:
            raise Error(printable(f"{what}: cannot read {error.filename}: "
                                  f"{error.strerror}")) from None


def own_files(path: Path | None) -> Files:
    """A file goes into /mnt, and a folder takes its place."""
    if not path:
        return {}
    try:
        source = Path(os.path.realpath(path, strict=True))
    except OSError as error:
        raise Error(printable(f"FILES: cannot read {path}: "
                              f"{error.strerror}")) from None
    files: Files = {"mnt" if source.is_dir() else f"mnt/{path.name}": source}
    check(files, "FILES")
    return files


def with_packages(files: Files, arch: Arch, names: list[str]) -> Files:
    if not names:
        return files
    folder = packages.unpack(arch, names)
    # The guest is spared /etc and /usr/share, unless they are named.
    parts: Files = {str(part.relative_to(folder)): part for part in (
        *folder.iterdir(), *folder.glob("usr/share"))}
    check(parts | files, "PACKAGES")
    return parts | files


def add(guest: Guest, files: Files) -> None:
    """They give way to what the guest has of ours."""
    if files:
        guest.files = files | guest.files
        guest.boot_args.append(f"mem={MEMORY_MB}M")
