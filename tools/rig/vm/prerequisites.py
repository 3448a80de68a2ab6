# SPDX-License-Identifier: GPL-2.0-only
"""Says what a first boot will do to the host, before any of it is done."""

import os
import textwrap

from rig.host import BUILD, CACHE, Error, debian, say
from rig.vm import rootfs
from rig.vm.kernel import Kernel


def bullets(items: list[str]) -> str:
    return "\n".join(textwrap.fill(
        item, 79, initial_indent="  - ", subsequent_indent="    ",
        break_on_hyphens=False, break_long_words=False) for item in items)


def has_source(kernel: Kernel) -> bool:
    return bool(os.environ.get("KSRC")
                or (CACHE / f"linux-{kernel.series}").exists())


def lacking(kernel: Kernel) -> list[str]:
    """What the user has to supply, where apt cannot."""
    items = debian.missing(kernel.tools)
    if not debian.has_qemu():
        items.append("qemu-system-arm, version 10 or later")
    if not has_source(kernel):
        items.append(f"KSRC=/path/to/linux: a clean Linux {kernel.series} "
                     "source tree")
    if not os.environ.get("ROOTFS"):
        items.append(f"ROOTFS=/path/to/folder: an {kernel.arch.debian} "
                     "bin/busybox, with libgpiod 2's tools in usr/bin and "
                     "their libraries")
    return items


def steps(kernel: Kernel) -> list[str]:
    items = []
    if packages := debian.missing(kernel.tools):
        items.append(f"install with apt, as root: {' '.join(packages)}")
    if not debian.has_qemu():
        items.append("install with apt, as root: qemu-system-arm" + (
            ", from bookworm-backports" * (debian.release() == "bookworm")))
    if not has_source(kernel):
        items.append(f"download Debian's linux-source-{kernel.series}, and "
                     "unpack it in the cache (about 2 GB)")
    if not (kernel.out / "built").exists():
        items.append(f"build Linux {kernel.name} in the cache (about four "
                     "minutes on two cores)")
    if not os.environ.get("ROOTFS"):
        items += [f"download from {suite}, and unpack in the cache for the "
                  f"guest: {' '.join(packages)}"
                  for suite, packages in (("trixie", rootfs.PACKAGES),
                                          ("bookworm", rootfs.GPIOD1))
                  if not debian.unpacked(suite, kernel.arch.debian,
                                         *packages).exists()]
    return items


def announce(kernel: Kernel) -> None:
    if not debian.release() and (items := lacking(kernel)):
        raise Error("this is not Debian 12 or 13, so please supply:\n"
                    + bullets(items))
    if os.environ.get("ROOTFS"):
        # Refuse a wrong folder now, and not after the kernel's build.
        rootfs.userland(kernel.arch)
    if items := steps(kernel):
        say(f"This will:\n{bullets(items)}\nThe cache is {CACHE}, and all "
            f"else goes to {BUILD}.\nIf you interrupt it, the next run goes "
            "on from there.\n")
