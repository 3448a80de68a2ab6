# SPDX-License-Identifier: GPL-2.0-only
"""Debian's udev, our rule and users who are not root, for a guest on 6.12."""

from rig.host import ROOT, debian
from rig.vm.kernel import Arch
from rig.vm.rootfs import Files

PACKAGES = ("udev", "kmod", "dash", "coreutils", "findutils", "libc-bin",
            "util-linux", "libkmod2", "libsystemd-shared", "libacl1",
            "libaudit1", "libblkid1", "libcap2", "libcap-ng0", "libcrypt1",
            "liblzma5", "libmount1", "libpam0g", "libpcre2-8-0", "libseccomp2",
            "libselinux1", "libssl3t64", "libzstd1", "zlib1g")
PROGRAMS = ("bin/kmod", "bin/udevadm", "sbin/modprobe", "sbin/depmod",
            "lib/systemd/systemd-udevd", "bin/sh", "bin/dash", "bin/chgrp",
            "bin/chmod", "bin/find", "bin/getent", "bin/setpriv")

# Of Debian's rules, those for groups and links, and for loading modules.
RULES = ("50-udev-default.rules", "60-input-id.rules",
         "60-persistent-input.rules", "80-drivers.rules")

# A guest path, and the file in packaging/ that the installer puts there.
OURS = {"usr/lib/udev/rules.d/60-leds-pca95xx.rules": "60-leds-pca95xx.rules",
        "usr/lib/udev/leds-pca95xx-access": "leds-pca95xx-access",
        "usr/lib/modprobe.d/leds-pca95xx.conf": "leds-pca95xx.conf"}

# pi is in the groups of a Raspberry Pi's first user, and visitor in none.
PASSWD = """\
root:x:0:0::/:/bin/sh
pi:x:1000:1000::/:/bin/sh
visitor:x:1001:1001::/:/bin/sh
"""
GROUP = "".join(f"{name}:x:{number}:\n" for number, name in enumerate((
    "root", "tty", "disk", "lp", "kmem", "dialout", "cdrom", "tape", "audio",
    "video", "render", "sgx", "kvm", "clock"))) + """\
input:x:996:pi
gpio:x:997:pi
pi:x:1000:
visitor:x:1001:
"""


def files(arch: Arch) -> Files:
    """Add these to a guest's files, and source /udev.sh in its script."""
    usr = debian.unpack("trixie", arch.debian, *PACKAGES) / "usr"
    names = (*PROGRAMS, f"lib/{arch.triplet}",
             *(f"lib/udev/rules.d/{name}" for name in RULES))
    return {**{f"usr/{name}": usr / name for name in names},
            **{path: ROOT / "packaging" / name for path, name in OURS.items()},
            "etc/passwd": PASSWD, "etc/group": GROUP,
            "udev.sh": ROOT / "tools/guest/udev.sh"}
