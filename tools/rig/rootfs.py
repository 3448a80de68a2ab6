# SPDX-License-Identifier: GPL-2.0-only
"""The guest's files: Debian's userland and the modules, as an initramfs."""

import os
import shutil
import stat
from collections.abc import Iterator
from pathlib import Path

from . import debian
from .host import Error, fresh, run
from .kernel import Arch, Kernel

PACKAGES = ("busybox-static", "gpiod", "libgpiod3", "libc6", "libgcc-s1",
            "device-tree-compiler", "libfdt1", "libyaml-0-2")
GPIOD1 = ("gpiod", "libgpiod2")
UNUSED = ("usr/share", "usr/lib/*/gconv", "etc")

# A guest path, and the host file or folder, or the text, to put there.
Files = dict[str, Path | str]


def userland(arch: Arch) -> Files:
    """libgpiod 2 is on the PATH, and libgpiod 1 under /opt/gpiod1."""
    if own := os.environ.get("ROOTFS"):
        folder = Path(own).expanduser().resolve()
        if not any((folder / name).is_file()
                   for name in ("bin/busybox", "usr/bin/busybox")):
            raise Error(f"ROOTFS={own} has no bin/busybox")
        return {"": folder}
    if not debian.release():
        raise Error(f"please give a folder with an {arch.debian} busybox, "
                    "libgpiod 2's tools and their libraries: "
                    "make ROOTFS=/path/to/folder ...")
    return {"": debian.unpack("trixie", arch.debian, *PACKAGES),
            "opt/gpiod1": debian.unpack("bookworm", arch.debian,
                                        *GPIOD1) / "usr"}


def modules(kernel: Kernel, ours: Path, folder: Path) -> Files:
    """The kernel's modules and those built in a folder, for modprobe."""
    release = (kernel.out / "include/config/kernel.release").read_text()
    target = fresh(folder / "lib/modules" / release.strip())
    for tree in (kernel.out, ours):
        for line in (tree / "modules.order").read_text().split():
            shutil.copy((tree / line).with_suffix(".ko"), target)
    for name in ("modules.builtin", "modules.builtin.modinfo"):
        shutil.copy(kernel.out / name, target)
    (target / "modules.order").touch()
    run(shutil.which("depmod") or "/sbin/depmod", "-b", folder, target.name)
    return {f"usr/lib/modules/{target.name}": target}


def walk(name: Path, source: Path | str) -> Iterator[tuple[Path, int, bytes]]:
    if isinstance(source, str):
        yield name, stat.S_IFREG | 0o755, source.encode()
    elif source.is_symlink():
        yield name, stat.S_IFLNK | 0o777, os.fsencode(source.readlink())
    elif source.is_file():
        yield name, source.stat().st_mode, source.read_bytes()
    else:
        yield name, stat.S_IFDIR | 0o755, b""
        for child in sorted(source.iterdir()):
            if not any((name / child.name).match(p) for p in UNUSED):
                yield from walk(name / child.name, child)


def write_initramfs(archive: Path, files: Files) -> None:
    """The cpio tool would need a copy of it all, and root for the console."""
    entries = {Path("dev"): (stat.S_IFDIR | 0o755, b""),
               Path("dev/console"): (stat.S_IFCHR | 0o600, b"")}
    for top, source in files.items():
        for name, mode, data in walk(Path(top.lstrip("/")), source):
            for parent in reversed(name.parents):
                entries.setdefault(parent, (stat.S_IFDIR | 0o755, b""))
            entries[name] = mode, data
    for merged in ("bin", "sbin", "lib"):
        entries.setdefault(Path(merged), (stat.S_IFLNK | 0o777,
                                          f"usr/{merged}".encode()))
    if stat.S_ISDIR(entries[Path("lib")][0]):
        entries.setdefault(Path("lib/modules"), (stat.S_IFLNK | 0o777,
                                                 b"/usr/lib/modules"))
    entries[Path("TRAILER!!!")] = 0, b""

    with open(archive, "wb") as out:
        for inode, (name, (mode, data)) in enumerate(entries.items()):
            path = os.fsencode(name) + b"\0"
            device = (5, 1) if stat.S_ISCHR(mode) else (0, 0)
            fields = (inode, mode, 0, 0, 1, 0, len(data), 0, 0, *device,
                      len(path), 0)
            header = b"070701" + b"".join(b"%08x" % n for n in fields)
            for part in (header + path, data):
                out.write(part + bytes(-len(part) % 4))
