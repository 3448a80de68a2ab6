# SPDX-License-Identifier: GPL-2.0-only
"""Debian's packages: installed on the host, or unpacked into the cache."""

import contextlib
import functools
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from rig.host import CACHE, Error, digest, locked, run, say, staged

KEYRING = "/usr/share/keyrings/debian-archive-keyring.gpg"

# Package, and a file by which other distributions show that they have it.
KERNEL_TOOLS = {
    "make": "make", "gcc": "gcc", "libc6-dev": "/usr/include/stdio.h",
    "bc": "bc", "bison": "bison", "flex": "flex", "perl": "perl",
    "xz-utils": "xz", "cpio": "cpio", "kmod": "depmod",
    "device-tree-compiler": "fdtoverlay",
}


@functools.cache
def release() -> str | None:
    """The host's code name, if it is a Debian that we know."""
    text = Path("/etc/os-release").read_text()
    found = re.search(r"^VERSION_CODENAME=(bookworm|trixie)$", text, re.M)
    return found[1] if found else None


def as_root(*command: str) -> None:
    prefix = [] if os.geteuid() == 0 else ["sudo"]
    if prefix and not shutil.which("sudo"):
        raise Error(f"sudo is missing; as root, run: {' '.join(command)}")
    run(*prefix, "env", "DEBIAN_FRONTEND=noninteractive", *command)


@functools.cache
def update() -> None:
    as_root("apt-get", "update")


def program(name: str) -> str:
    """Debian's own, which names its interpreter, before any on PATH."""
    return shutil.which(name, path="/usr/bin") or name


def tool(name: str, *args: str | Path) -> str:
    return run(program(name), *args)


@functools.cache
def host_sources() -> list[tuple[str, str]]:
    """The mirrors and suites of Debian that the host's apt uses."""
    def listed() -> list[tuple[str, str]]:
        lines = run("apt-get", "indextargets", "--format",
                    "$(REPO_URI) $(CODENAME)", "Origin: Debian").splitlines()
        return sorted({(line.split()[0], line.split()[1]) for line in lines})

    if sources := listed():
        return sources
    update()
    return listed()


def mirror() -> str:
    with locked(CACHE / "apt-lists"):
        sources = host_sources()
    for uri, suite in sources:
        if suite == release():
            return uri
    raise Error(f"apt has no source for Debian {release()}")


def private_apt(folder: Path, arch: str,
                sources: list[tuple[str, str]]) -> list[str]:
    """
    An apt-get that sees only these sources, and leaves /etc alone. arch may be
    a list, with commas.
    """
    (folder / "lists/partial").mkdir(parents=True)
    (folder / "archives/partial").mkdir(parents=True)
    (folder / "sources.list").write_text("".join(
        f"deb [arch={arch} signed-by={KEYRING}] {uri} {suite} main\n"
        for uri, suite in sources))
    options = {
        "Dir::Etc::sourcelist": folder / "sources.list",
        "Dir::Etc::sourceparts": "-", "Dir::State::lists": folder / "lists",
        "Dir::Cache": folder, "Dir::Cache::pkgcache": "pkgcache.bin",
        "Acquire::GzipIndexes": "false",
        "APT::Architecture": arch.partition(",")[0],
        "APT::Architectures": arch, "Acquire::Languages": "none",
        "Acquire::Retries": 3,
    }
    apt = ["apt-get"] + [f"-o{key}={value}" for key, value in options.items()]
    run(*apt, "update", "--error-on=any")
    return apt


@dataclass(frozen=True)
class Archive:
    """The packages of one suite. Nothing is installed from it."""

    folder: Path
    options: list[str]

    def needs(self, package: str, prefix: str) -> list[str]:
        return re.findall(rf"Depends: <?({prefix}[^\s:>]+)",
                          run("apt-cache", *self.options, "depends", package))

    def unpack(self, target: Path, *packages: str) -> None:
        run("apt-get", *self.options, "download", *packages, cwd=self.folder)
        for deb in sorted(self.folder.glob("*.deb")):
            run("dpkg-deb", "-x", deb, target)
            deb.unlink()


@contextlib.contextmanager
def archive(suite: str, *arches: str) -> Iterator[Archive]:
    with tempfile.TemporaryDirectory() as name:
        _, *options = private_apt(Path(name), ",".join(dict.fromkeys(arches)),
                                  [(mirror(), suite)])
        yield Archive(Path(name), [*options, "-oDir::State::status=/dev/null"])


def unpacked(suite: str, arch: str, *packages: str) -> Path:
    return CACHE / "debs" / f"{packages[0]}-{digest(suite, arch, *packages)}"


def unpack(suite: str, arch: str, *packages: str) -> Path:
    """A cached folder with the files of packages of any suite."""
    folder = unpacked(suite, arch, *packages)
    with locked(folder):
        if folder.exists():
            return folder
        if not release():
            raise Error(f"{packages[0]} of Debian {suite} is needed, and "
                        "only Debian 12 and 13 can download it")
        say(f"Downloading from {suite} ({arch}): {' '.join(packages)}")
        with archive(suite, arch) as source, staged(folder) as partial:
            source.unpack(partial, *packages)
    return folder


def installed(package: str) -> bool:
    return subprocess.run(
        ["dpkg-query", "-W", "-f=${db:Status-Status}", package],
        capture_output=True, text=True).stdout == "installed"


def has_qemu() -> bool:
    if not shutil.which("qemu-system-arm"):
        return False
    found = re.search(r"version (\d+)", run("qemu-system-arm", "-version"))
    return found is not None and int(found[1]) >= 10


def missing(packages: dict[str, str]) -> list[str]:
    if release():
        return [package for package in packages if not installed(package)]
    path = f"{os.environ['PATH']}:/usr/sbin:/sbin"
    return [f"{file} (Debian calls it {package})"
            for package, file in packages.items()
            if not (shutil.which(file, path=path)
                    or file.startswith("/") and os.path.exists(file))]


def install(packages: dict[str, str]) -> None:
    """Install what is missing; on other distributions, name it."""
    if not release():
        if names := missing(packages):
            raise Error("please install:\n  " + "\n  ".join(names))
        return
    with locked(CACHE / "apt"):
        if names := missing(packages):
            say(f"Installing with apt: {' '.join(names)}")
            with locked(CACHE / "apt-lists"):
                update()
            as_root("apt-get", "install", "-y", "--no-install-recommends",
                    *names)


def install_backport(package: str) -> None:
    suite = f"{release()}-backports"
    say(f"Installing with apt, from {suite}: {package}")
    with locked(CACHE / "apt"), tempfile.TemporaryDirectory() as name:
        apt = private_apt(
            Path(name), run("dpkg", "--print-architecture").strip(),
            sorted({(mirror(), suite), *host_sources()}))
        as_root(*apt, "install", "-y", "--no-install-recommends",
                "-t", suite, package)


def install_qemu() -> None:
    """Older versions than 10 lack the Raspberry Pi's I2C controller."""
    if has_qemu():
        return
    if release() == "bookworm":
        install_backport("qemu-system-arm")
    else:
        install({"qemu-system-arm": "qemu-system-arm"})
    if not has_qemu():
        raise Error("please install qemu-system-arm, version 10 or later")
