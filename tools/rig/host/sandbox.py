# SPDX-License-Identifier: GPL-2.0-only
"""
A throw-away Debian 13 with Debian's own arm64 kernel, to install things on.

Its programs are the host's kind, so that they run at full speed, and the
kernel's headers call a cross compiler. It has no network and no privileges,
and all that is written to it stays in memory. A 32-bit kernel would not do:
Debian's modpost for a 64-bit host gets the size of its of_device_id wrong.
"""

import contextlib
import hashlib
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from rig.host import (CACHE, ROOT, Error, debian, digest, locked, run, say,
                      staged)

SUITE = "trixie"
PACKAGES = ("dkms", "build-essential", "gcc-aarch64-linux-gnu", "git",
            "binutils-multiarch", "device-tree-compiler", "debhelper",
            "dh-dkms", "lintian", "mount")

# With all of the kernel's thousands, each depmod would take a long time.
MODULES = ("i2c-bcm2835", "i2c-dev", "bcm2835_wdt", "leds-pca955x",
           "ledtrig-timer", "led-class-multicolor", "gpio_keys", "evdev")

# The first argument is the lower layer, and the second an empty folder.
MOUNT = """
mount -t tmpfs sandbox "$2"
cd "$2"
mkdir lower upper work root
mount --bind "$1" lower
mount -t overlay -o userxattr,lowerdir=lower,upperdir=upper,workdir=work \
    sandbox root
mount --rbind /proc root/proc
for node in null zero urandom; do mount --bind /dev/$node root/dev/$node; done
echo ready
exec cat
"""


def commands(heading: str, name: str = "install") -> list[str]:
    """The lines that a page of the manual gives first under a heading."""
    page = ROOT / f"Documentation/leds/leds-pca95xx/{name}.rst"
    found = re.search(rf"^{heading}\n[=-]+\n(?:(?!---|===).*\n)*?"
                      r"\.\. code-block:: sh\n\n((?:   .*\n)+)",
                      page.read_text(), re.M)
    if not found:
        raise Error(f'{page} has no commands under "{heading}"')
    return [line.strip() for line in found[1].splitlines()]


def kernel_release() -> str:
    """The newest that the suite has."""
    with debian.archive(SUITE, "arm64") as archive:
        headers, = archive.needs("linux-headers-arm64", "linux-headers-")
    return headers.removeprefix("linux-headers-")


def add_kernel(root: Path, release: str) -> None:
    """Unpack it, because dpkg would want an ARM compiler to go with it."""
    common = release.replace("arm64", "common")
    debs = debian.unpack(SUITE, "arm64", f"linux-image-{release}",
                         f"linux-headers-{release}", f"linux-headers-{common}")
    for module in debs.rglob("*.ko.xz"):
        if module.name.removesuffix(".ko.xz") not in MODULES:
            module.unlink()
    run("find", debs, "-type", "d", "-empty", "-delete")
    run("cp", "-a", f"{debs}/.", root)
    shutil.rmtree(debs)


def bootstrap(suite: str, packages: Iterable[str], archive: Path) -> None:
    """A small Debian with these packages, in a tar file."""
    debian.install({"mmdebstrap": "mmdebstrap"})
    say(f"Setting up Debian {suite} in {archive.parent} (a few minutes)")
    debian.as_root("mmdebstrap", "--variant=apt",
                   f"--include={','.join(packages)}",
                   "--dpkgopt=force-unsafe-io", suite, archive,
                   f"deb {debian.mirror()} {suite} main")


def base() -> Path:
    """The cached system that every sandbox starts from."""
    root = CACHE / f"sandbox-{digest(SUITE, *PACKAGES, *MODULES)}"
    with locked(root):
        if root.exists():
            return root
        release = kernel_release()
        kbuild = f"linux-kbuild-{release.removesuffix('-arm64')}"
        with staged(root) as partial:
            # By way of an archive, so that the files are the user's.
            archive = partial / "root.tar"
            bootstrap(SUITE, (*PACKAGES, kbuild), archive)
            run("tar", "--no-same-owner", "--exclude=./dev/*", "-C", partial,
                "-xf", archive)
            archive.unlink()
            (partial / "dev/fd").symlink_to("/proc/self/fd")
            for node in ("null", "zero", "urandom"):
                (partial / "dev" / node).touch()
            add_kernel(partial, release)
    return root


@dataclass(frozen=True)
class Sandbox:
    """The host sees its files in root, and those that changed in upper."""

    pid: int
    inside: Path
    lower: Path

    @property
    def root(self) -> Path:
        return Path(f"/proc/{self.pid}/cwd/root")

    @property
    def upper(self) -> Path:
        return Path(f"/proc/{self.pid}/cwd/upper")

    @property
    def release(self) -> str:
        return next((self.lower / "usr/lib/modules").iterdir()).name

    def run(self, script: str) -> str:
        """What it starts ends with it. DKMS leaves a sleep on the pipe."""
        return run("nsenter", f"--target={self.pid}", "--user", "--mount",
                   "--net", "--preserve-credentials",
                   "unshare", "--pid", "--kill-child",
                   f"--root={self.inside}/root", "env", "-i",
                   "PATH=/usr/local/bin:/usr/sbin:/usr/bin", "HOME=/tmp",
                   "DEBIAN_FRONTEND=noninteractive", "sh", "-ec", script)

    def changes(self) -> set[tuple[str, str]]:
        """What was added, removed or rewritten: each path, and its state."""
        def state(path: Path) -> str:
            if path.is_symlink():
                return f"link to {path.readlink()}"
            if path.is_file():
                return hashlib.sha256(path.read_bytes()).hexdigest()[:10]
            return "present" if path.exists() else "absent"

        paths = [Path(folder, name).relative_to(self.upper)
                 for folder, folders, files in os.walk(self.upper)
                 for name in folders + files]
        return {(f"/{path}", now) for path in paths
                if (now := state(self.root / path))
                != state(self.lower / path)}


@contextlib.contextmanager
def sandbox() -> Iterator[Sandbox]:
    lower = base()
    with tempfile.TemporaryDirectory() as name, subprocess.Popen(
            ["unshare", "--map-root-user", "--mount", "--net",
             "sh", "-ec", MOUNT, "sh", lower, name], stdin=subprocess.PIPE,
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
            text=True) as holder:
        answer = holder.stdout.readline() if holder.stdout else ""
        if answer != "ready\n":
            raise Error("the sandbox needs user namespaces and overlayfs: "
                        + answer)
        yield Sandbox(holder.pid, Path(name), lower)
