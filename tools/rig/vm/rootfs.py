# SPDX-License-Identifier: GPL-2.0-only
"""The guest's files: Debian's userland and the modules, as an initramfs."""

import os
import shutil
import stat
import subprocess
from collections.abc import Iterator
from pathlib import Path

from rig.host import Error, debian, fresh, run
from rig.vm.kernel import Arch, Kernel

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


def walk(name: Path, source: Path) -> Iterator[tuple[Path, Path]]:
    yield name, source
    if source.is_dir() and not source.is_symlink():
        for child in sorted(source.iterdir()):
            if not any((name / child.name).match(p) for p in UNUSED):
                yield from walk(name / child.name, child)


def write_initramfs(archive: Path, files: Files, kernel: Kernel) -> None:
    """List the files for the kernel's gen_init_cpio, which needs no root."""
    folder = "dir {} 755 0 0"
    entries = {Path("dev"): folder.format("dev"),
               Path("dev/console"): "nod dev/console 600 0 0 c 5 1"}
    # Its list is split at spaces, so the host's paths go by variables.
    places = {}
    for index, (top, source) in enumerate(files.items()):
        if isinstance(source, str):
            text, source = source, archive.with_name(f"text{index}")
            source.write_text(text)
            source.chmod(0o755)
        places[f"P{index}"] = str(source)
        for name, file in walk(Path(top.lstrip("/")), source):
            if len(str(name).split()) > 1:
                raise Error(f'a guest cannot have a space in "/{name}"')
            for parent in reversed(name.parents):
                entries.setdefault(parent, folder.format(parent))
            if file.is_symlink():
                entries[name] = f"slink {name} {file.readlink()} 777 0 0"
            elif file.is_dir():
                entries[name] = folder.format(name)
            else:
                place = Path(f"${{P{index}}}", file.relative_to(source))
                mode = stat.S_IMODE(file.stat().st_mode)
                entries[name] = f"file {name} {place} {mode:o} 0 0"
    for merged in ("bin", "sbin", "lib"):
        entries.setdefault(Path(merged),
                           f"slink {merged} usr/{merged} 777 0 0")
    if entries[Path("lib")] == folder.format("lib"):
        entries.setdefault(Path("lib/modules"),
                           "slink lib/modules /usr/lib/modules 777 0 0")

    with open(archive, "wb") as out:
        subprocess.run([kernel.out / "usr/gen_init_cpio", "-"], env=places,
                       input="\n".join([*entries.values(), ""]).encode(),
                       stdout=out, check=True)
