# SPDX-License-Identifier: GPL-2.0-only
"""Debian's packages for a guest, with all that they depend on."""

import re
import shutil
from pathlib import Path

from rig.host import CACHE, Error, debian, digest, locked, output, say, staged
from rig.vm.kernel import Arch

SUITE = "trixie"
# Debian's policy. apt would take anything else for an option or a pattern.
NAME = re.compile(r"[a-z0-9][a-z0-9+.-]+")
FOR_READERS = "doc", "info", "lintian", "locale", "man"


def unknown(name: str, arch: Arch) -> Error:
    return Error(f"Debian {SUITE} has no package {name!r} for {arch.debian}")


def closure(archive: debian.Archive, arch: Arch,
            names: list[str]) -> list[str]:
    """What apt would install on an empty machine."""
    options = *archive.options, "-oAPT::Cmd::Pattern-Only=true"
    candidates = re.findall(r"^(\S+):\n.*\n +Candidate: \d",
                            output("apt-cache", *options, "policy", *names),
                            re.M)
    for name in names:
        if name not in candidates:
            raise unknown(name, arch)
    try:
        plan = output("apt-get", *options, "install", "--simulate",
                      "--no-install-recommends", *names)
    except Error as error:
        causes = re.findall(r"^ \S+ : .*|^E: .*", str(error), re.M)
        raise Error("PACKAGES cannot be installed together: "
                    + " ".join(causes[:1]).strip()) from None
    return re.findall(r"^Inst (\S+)", plan, re.M)


def unpack(arch: Arch, names: list[str]) -> Path:
    """A cached folder with their files. None of their scripts is run."""
    names = sorted(set(names))
    for name in names:
        if not NAME.fullmatch(name):
            raise unknown(name, arch)
    folder = CACHE / "debs" / f"with-{digest(SUITE, arch.debian, *names)}"
    with locked(folder):
        if folder.exists():
            return folder
        if not debian.release():
            raise Error("only Debian 12 and 13 can download PACKAGES")
        with debian.archive(SUITE, arch.debian) as archive:
            needed = closure(archive, arch, names)
            say(f"Downloading from {SUITE} ({arch.debian}), with dependencies "
                f"({len(needed)} in all): {' '.join(names)}")
            with staged(folder) as partial:
                archive.unpack(partial, *needed)
                for name in FOR_READERS:
                    shutil.rmtree(partial / "usr/share" / name,
                                  ignore_errors=True)
    return folder
