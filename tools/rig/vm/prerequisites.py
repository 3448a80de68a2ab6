# SPDX-License-Identifier: GPL-2.0-only
"""What a first boot needs of the host: announced first, and then fetched."""

import functools
import os
import textwrap
from concurrent.futures import ThreadPoolExecutor

from rig.host import BUILD, CACHE, debian, say
from rig.vm import rootfs
from rig.vm.guest import Guest
from rig.vm.kernel import Kernel, check_paths
from rig.vm.stock import StockKernel, for_users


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
        items.append(f"ROOTFS=/path/to/folder: an {kernel.userland.debian} "
                     "bin/busybox, with libgpiod 2's tools in usr/bin and "
                     "their libraries")
    return items


def to_install(kernel: Kernel) -> tuple[list[str], list[str]]:
    """The packages of the host's release, and those of its backports."""
    packages = debian.missing(kernel.tools)
    qemu = [] if debian.has_qemu() else ["qemu-system-arm"]
    if debian.release() == "bookworm":
        return packages, qemu
    return packages + qemu, []


def other_steps(kernel: Kernel) -> list[str]:
    items = []
    stock = isinstance(kernel, StockKernel)
    if not stock and not has_source(kernel):
        items.append(f"download Debian's linux-source-{kernel.series}, and "
                     "unpack it in the cache (about 2 GB)")
    if not (kernel.out / "built").exists():
        items.append(
            f"download Debian's Linux {kernel.series} for arm64 and its "
            "headers, and unpack them in the cache" if stock else
            f"build Linux {kernel.name} in the cache (5 to 10 minutes on two "
            "cores)")
    if not os.environ.get("ROOTFS"):
        items += [f"download from {suite}, and unpack in the cache for the "
                  f"guest: {' '.join(packages)}"
                  for suite, packages in (("trixie", rootfs.PACKAGES),
                                          ("bookworm", rootfs.GPIOD1))
                  if not debian.unpacked(suite, kernel.userland.debian,
                                         *packages).exists()]
    return items


@functools.cache
def announce(kernel: Kernel) -> None:
    check_paths()
    if not debian.release() and (items := lacking(kernel)):
        raise debian.not_debian(*items)
    if os.environ.get("ROOTFS"):
        # Refuse a wrong folder now, and not after the kernel's build.
        rootfs.userland(kernel.userland)
    packages, backports = to_install(kernel)
    items = [f"install with apt, as root{origin}: {' '.join(names)}"
             for origin, names in (("", packages),
                                   (", from the backports", backports))
             if names] + other_steps(kernel)
    if not items:
        return
    say(f"This will:\n{bullets(items)}\nThe cache is {CACHE}, and all "
        f"else goes to {BUILD}.\nIf you interrupt it, the next run goes "
        "on from there.\n")
    if packages or backports:
        # Install nothing on a host that cannot download the rest.
        debian.mirror()
        debian.need_root_for(packages, backports)


def fetch(kernel: Kernel) -> None:
    """Side by side, since each takes turns to wait and to compute."""
    def install() -> None:
        debian.install(kernel.tools)
        debian.install_qemu()

    announce(kernel)
    with ThreadPoolExecutor() as pool:
        tools = pool.submit(install)
        userland = pool.submit(rootfs.userland, kernel.userland)
        kernel.build()
        tools.result()
        userland.result()


def user_guest(name: str) -> Guest:
    """A board with the driver and the simulator, which need no KUnit."""
    kernel = for_users()
    fetch(kernel)
    modules = kernel.modules("PCA95XX_TESTS=m", "kunit/pca95xx-sim.ko",
                             "drivers/leds/pca95xx/leds-pca95xx.ko",
                             flavour="user", news="Building the driver")
    return Guest(kernel, modules, BUILD / name)
