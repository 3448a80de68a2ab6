# SPDX-License-Identifier: GPL-2.0-only
"""The guest's files: Debian's userland and the modules, as an initramfs."""

import os
import shutil
import stat
from collections.abc import Iterator
from pathlib import Path

from rig.host import Error, debian, fresh, run
from rig.vm.kernel import ANY_FOLDER, Arch, Kernel

PACKAGES = ("busybox-static", "gpiod", "libgpiod3", "libc6", "libgcc-s1",
            "device-tree-compiler", "libfdt1", "libyaml-0-2")
GPIOD1 = ("gpiod", "libgpiod2")
UNUSED = ("/usr/share", "/usr/lib/*/gconv", "/etc")

# A guest path, and the host file or folder, or the text, to put there.
Files = dict[str, Path | str]


def userland(arch: Arch) -> Files:
    """libgpiod 2 is on the PATH, and libgpiod 1 under /opt/gpiod1."""
    if own := os.environ.get("ROOTFS"):
        folder = Path(os.path.expanduser(own)).resolve()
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


def built(folder: Path) -> list[Path]:
    """kbuild keeps no list of modules that were asked for by name."""
    order = folder / "modules.order"
    if not order.exists():
        return sorted(folder.rglob("*.ko"))
    return [(folder / line.removeprefix(f"{ANY_FOLDER}/")).with_suffix(".ko")
            for line in order.read_text().split()]


def modules(kernel: Kernel, ours: Path, folder: Path) -> Files:
    """The kernel's modules and those built in a folder, for modprobe."""
    target = fresh(folder / "lib/modules" / kernel.release)
    for file in (*kernel.own_modules(), *built(ours)):
        shutil.copy(file, target)
    (target / "modules.order").touch()
    run(shutil.which("depmod") or "/sbin/depmod", "-b", folder, target.name)
    return {f"usr/lib/modules/{target.name}": target}


def walk(name: Path, source: Path) -> Iterator[tuple[Path, Path]]:
    yield name, source
    if source.is_dir() and not source.is_symlink():
        for child in sorted(source.iterdir()):
            if not any(Path("/", name, child.name).match(p) for p in UNUSED):
                yield from walk(name / child.name, child)


def record(number: int, name: Path, mode: int, data: bytes) -> bytes:
    """An entry of a "newc" archive. The only device is the console, 5:1."""
    path = bytes(name) + b"\0"
    fields = number, mode, 0, 0, 1, 0, len(data), 0, 0, 5, 1, len(path), 0
    head = b"070701" + b"".join(b"%08x" % field for field in fields) + path
    return head + bytes(-len(head) % 4) + data + bytes(-len(data) % 4)


def write_initramfs(archive: Path, files: Files) -> None:
    """cpio would need a copy of the files, and root for the console."""
    folder, link = (stat.S_IFDIR | 0o755, b""), stat.S_IFLNK | 0o777
    entries = {Path("dev"): folder,
               Path("dev/console"): (stat.S_IFCHR | 0o600, b"")}
    for top, source in files.items():
        place = Path(top.lstrip("/"))
        for parent in reversed(place.parents):
            entries.setdefault(parent, folder)
        if isinstance(source, str):
            entries[place] = (stat.S_IFREG | 0o755,
                              source.encode(errors="surrogateescape"))
            continue
        for name, file in walk(place, source):
            if file.is_symlink():
                entries[name] = link, bytes(file.readlink())
            elif file.is_dir():
                entries[name] = folder
            else:
                entries[name] = file.stat().st_mode, file.read_bytes()
    for merged in ("bin", "sbin", "lib"):
        entries.setdefault(Path(merged), (link, f"usr/{merged}".encode()))
    if entries[Path("lib")] == folder:
        entries.setdefault(Path("lib/modules"), (link, b"/usr/lib/modules"))
    entries[Path("TRAILER!!!")] = 0, b""

    with open(archive, "wb") as out:
        for number, (name, entry) in enumerate(entries.items()):
            out.write(record(number, name, *entry))
