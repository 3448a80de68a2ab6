# SPDX-License-Identifier: GPL-2.0-only
"""Debian's packages: installed on the host, or unpacked into the cache."""

import contextlib
import functools
import os
import re
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from rig import container
from rig.host import CACHE, Error, digest, locked, output, run, say, staged

KEYRING = "/usr/share/keyrings/debian-archive-keyring.gpg"

# Package, and a file by which other distributions show that they have it.
KERNEL_TOOLS = {
    "make": "make", "gcc": "gcc", "libc6-dev": "/usr/include/stdio.h",
    "bc": "bc", "bison": "bison", "flex": "flex", "perl": "perl",
    "xz-utils": "xz", "cpio": "cpio", "kmod": "depmod",
    "device-tree-compiler": "fdtoverlay",
}

# The host's proxy and the like hold for a private apt too, but not these.
NOT_INHERITED = ("APT::Default-Release", "APT::Update::Pre-Invoke",
                 "APT::Update::Post-Invoke",
                 "APT::Update::Post-Invoke-Success")


@functools.cache
def release() -> str | None:
    """The host's code name, if it is a Debian that we know."""
    text = Path("/etc/os-release").read_text()
    found = re.search(r"^VERSION_CODENAME=(bookworm|trixie)$", text, re.M)
    return found[1] if found else None


def architecture() -> str:
    return output("dpkg", "--print-architecture").strip()


@functools.cache
def sudo() -> list[str]:
    """What makes a command root's. sudo asks for its password here."""
    if os.geteuid() == 0:
        return []
    run("sudo", "true")
    return ["sudo"]


def need_root(*commands: str) -> None:
    try:
        sudo()
    except Error:
        cause = "refused" if shutil.which("sudo") else "is missing"
        raise Error(f"sudo {cause}. Have root run this, and try again:\n  "
                    + "\n  ".join(commands)) from None


def as_root(*command: str | Path) -> str:
    need_root(shlex.join(map(str, command)))
    return run(*sudo(), "env", "DEBIAN_FRONTEND=noninteractive",
               f"TMPDIR={tempfile.gettempdir()}", *command)


@functools.cache
def update() -> None:
    """A source that fails is seldom Debian's. If so, the next step says."""
    with locked(CACHE / "apt-lists"), contextlib.suppress(Error):
        as_root("apt-get", "update")


def program(name: str) -> str:
    """Debian's own, which names its interpreter, before any on PATH."""
    return shutil.which(name, path="/usr/bin") or name


def tool(name: str, *args: str | Path) -> str:
    return run(program(name), *args)


def private_options(folder: Path, settings: dict[str, object]) -> list[str]:
    """For an apt that needs no root, as it keeps its state in a folder."""
    (folder / "lists/partial").mkdir(parents=True)
    (folder / "archives/partial").mkdir(parents=True)
    (folder / "apt.conf").write_text(
        "".join(f"#clear {name};\n" for name in NOT_INHERITED))
    return [f"-c{folder}/apt.conf", *(
        f"-o{key}={value}" for key, value in {
            "Dir::State::lists": folder / "lists", "Dir::Cache": folder,
            "Dir::Cache::pkgcache": "pkgcache.bin",
            "Acquire::GzipIndexes": "false", "Acquire::Languages": "none",
            **settings}.items())]


@functools.cache
def host_sources() -> list[tuple[str, str]]:
    """The mirrors and suites of Debian that the host's apt uses."""
    def listed(*options: str) -> list[tuple[str, str]]:
        return sorted(set(re.findall(r"^(?!cdrom:)(\S+) (\S+)$", output(
            "apt-get", *options, "indextargets", "--format",
            "$(REPO_URI) $(CODENAME)", "Origin: Debian"), re.M)))

    with tempfile.TemporaryDirectory() as name, locked(CACHE / "apt-lists"):
        options = private_options(Path(name), {})
        sources = listed(options[0])
        if any(suite == release() for _, suite in sources):
            return sources
        # The host may have no lists yet.
        with contextlib.suppress(Error):
            run("apt-get", *options, "update")
        return listed(*options)


def mirror() -> str:
    if not release():
        raise not_debian("Debian's packages, which only Debian can download")
    for uri, suite in host_sources():
        if suite == release():
            return uri
    raise Error(f"apt reaches no mirror of Debian {release()} itself, and "
                "Raspbian's or a DVD will not do: check the network and "
                f"apt's sources, or run: {container.advice()}")


def private_apt(folder: Path, arch: str,
                sources: list[tuple[str, str]]) -> list[str]:
    """
    An apt-get that sees only these sources, and leaves /etc alone. arch may be
    a list, with commas.
    """
    (folder / "sources.list").write_text("".join(
        f"deb [arch={arch} signed-by={KEYRING}] {uri} {suite} main\n"
        for uri, suite in sources))
    apt = ["apt-get", *private_options(folder, {
        "Dir::Etc::sourcelist": folder / "sources.list",
        "Dir::Etc::sourceparts": "-", "Acquire::Retries": 3,
        "APT::Architecture": arch.partition(",")[0],
        "APT::Architectures": arch})]

    def lacks(arch: str, cause: str) -> Error:
        suites = ", ".join(suite for _, suite in sources)
        return Error(f"apt's mirror gave no {arch} packages of {suites} "
                     f"({cause}): check the network, give apt a full mirror "
                     f"of Debian, or run: {container.advice()}")

    try:
        run(*apt, "update", "--error-on=any")
    except Error as error:
        found = re.search(r"^E: (.*)", str(error), re.M)
        raise lacks(arch, found[1]) if found else error from None
    for each in arch.split(","):
        if not any(folder.glob(f"lists/*_binary-{each}_Packages*")):
            raise lacks(each, "it does not carry that architecture")
    return apt


@dataclass(frozen=True)
class Archive:
    """The packages of one suite. Nothing is installed from it."""

    folder: Path
    options: list[str]

    def needs(self, package: str, prefix: str) -> list[str]:
        return re.findall(rf"Depends: <?({prefix}[^\s:>]+)", output(
            "apt-cache", *self.options, "depends", package))

    def names(self, prefix: str) -> list[str]:
        return output("apt-cache", *self.options, "pkgnames", prefix).split()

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
        # The host's pins often keep other suites out.
        yield Archive(Path(name), [*options, "-oDir::State::status=/dev/null",
                                   "-oDir::Etc::preferences=/dev/null",
                                   "-oDir::Etc::preferencesparts=/dev/null"])


def not_debian(*needs: str) -> Error:
    return Error("this is not Debian 12 or 13. With Podman, or with docker in "
                 f"its place, run:\n\n  {container.advice()}\n\n"
                 "Without a container, it takes:\n  - " + "\n  - ".join(needs))


def unpacked(suite: str, arch: str, *packages: str) -> Path:
    return CACHE / "debs" / f"{packages[0]}-{digest(suite, arch, *packages)}"


def unpack(suite: str, arch: str, *packages: str) -> Path:
    """A cached folder with the files of packages of any suite."""
    folder = unpacked(suite, arch, *packages)
    with locked(folder):
        if folder.exists():
            return folder
        say(f"Downloading from {suite} ({arch}): {' '.join(packages)}")
        with archive(suite, arch) as source, staged(folder) as partial:
            source.unpack(partial, *packages)
    return folder


def installed(*packages: str) -> set[str]:
    """Those that are. dpkg fails for a name that it has never seen."""
    return set(re.findall(r"^installed (.*)", subprocess.run(
        ["dpkg-query", "-W", "-f=${db:Status-Status} ${Package}\n", *packages],
        capture_output=True, text=True).stdout, re.M))


def has_qemu() -> bool:
    if not shutil.which("qemu-system-arm"):
        return False
    found = re.search(r"version (\d+)", run("qemu-system-arm", "-version"))
    return found is not None and int(found[1]) >= 10


def missing(packages: dict[str, str]) -> list[str]:
    if release():
        present = installed(*packages)
        return [package for package in packages if package not in present]
    path = f"{os.environ['PATH']}:/usr/sbin:/sbin"
    return [f"{file} (Debian calls it {package})"
            for package, file in packages.items()
            if not (shutil.which(file, path=path)
                    or file.startswith("/") and os.path.exists(file))]


def need_root_for(packages: list[str], backports: list[str]) -> None:
    commands = ["apt-get update"]
    if packages:
        commands.append(f"apt-get install {' '.join(packages)}")
    if backports:
        suite = f"{release()}-backports"
        commands.append(f"apt-get install -t {suite} {' '.join(backports)}"
                        f"  # with {suite} in apt's sources")
    need_root(*commands)


def install(packages: dict[str, str]) -> None:
    """Install what is missing; on other distributions, name it."""
    if not release():
        if names := missing(packages):
            raise not_debian(*names)
        return
    with locked(CACHE / "apt"):
        if names := missing(packages):
            need_root_for(names, [])
            say(f"Installing with apt: {' '.join(names)}")
            update()
            as_root("apt-get", "install", "-y", "--no-install-recommends",
                    *names)


def install_backport(package: str) -> None:
    suite = f"{release()}-backports"
    need_root_for([], [package])
    say(f"Installing with apt, from {suite}: {package}")
    with locked(CACHE / "apt"), tempfile.TemporaryDirectory() as name:
        apt = private_apt(Path(name), architecture(),
                          sorted({(mirror(), suite), *host_sources()}))
        # As root, apt gives its cache to _apt: the user could not remove it.
        as_root(*apt, "-oDir::Cache=var/cache/apt",
                f"-oDir::Cache::pkgcache={name}/pkgcache.bin",
                "-oDir::Cache::srcpkgcache=", "install", "-y",
                "--no-install-recommends", "-t", suite, package)


def install_qemu() -> None:
    """Older versions than 10 lack the Raspberry Pi's I2C controller."""
    if has_qemu():
        return
    if release() == "bookworm":
        install_backport("qemu-system-arm")
    else:
        install({"qemu-system-arm": "qemu-system-arm"})
    if not has_qemu():
        raise Error(f"{shutil.which('qemu-system-arm')} is older than QEMU "
                    f"10: upgrade it, or run: {container.advice()}")
