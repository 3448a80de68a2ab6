# SPDX-License-Identifier: GPL-2.0-only
"""The guest kernels, and our modules built for them."""

import os
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from rig.devicetree.compiler import compile_tree
from rig.host import (BUILD, CACHE, ENV, JOBS, ROOT, UNFIT, Error, debian,
                      digest, locked, run, say, staged)

SUITES = {"6.1": "bookworm", "6.12": "trixie"}

# The backports have one series at a time. This one stands for its successors.
BACKPORTS, NEWEST = "trixie-backports", "7.3"

# Guests spend over half their time in lockdep, and a call is slow in QEMU.
# Each time that interrupts go off or on, they would also unwind the stack, for
# a tracepoint that nothing uses.
FASTER = ("CFLAGS_lockdep.o=-O3 -finline-limit=2000",
          "CFLAGS_trace_preemptirq.o=-w "
          "-Dreturn_address=__builtin_return_address")

# The folder in which modules() builds, by a name that all checkouts share.
# Before 6.13, kbuild puts its path into each command, and ccache would miss.
ANY_FOLDER = "/proc/self/fd/9"


@dataclass(frozen=True)
class Arch:
    name: str
    debian: str
    triplet: str
    image: str
    qemu: str


ARM = Arch("arm", "armhf", "arm-linux-gnueabihf", "zImage", "qemu-system-arm")
ARM64 = Arch("arm64", "arm64", "aarch64-linux-gnu", "Image",
             "qemu-system-aarch64")


def stand_in(names: Iterable[str], prefix: str) -> str | None:
    """Of the series in some names: NEWEST, or else the last after it."""
    def numbers(series: str) -> list[int]:
        return [int(part) for part in series.split(".")]

    offered = [found[1] for name in names
               if (found := re.fullmatch(rf"{prefix}(\d+\.\d+)", name))
               and numbers(found[1]) >= numbers(NEWEST)]
    if NEWEST in offered:
        return NEWEST
    return max(offered, key=numbers) if offered else None


def cached(series: str) -> str:
    """The series that the cache has for this one, or else itself."""
    if series != NEWEST or os.environ.get("KSRC"):
        return series
    return stand_in((tree.name for tree in CACHE.glob("linux-*")),
                    "linux-") or series


def backported() -> str:
    with debian.archive(BACKPORTS, "armhf") as archive:
        series = stand_in(archive.names("linux-source-"), "linux-source-")
    if not series:
        raise Error(f"{BACKPORTS} has no Linux {NEWEST} or later: give a "
                    "source tree in KSRC")
    return series


def download(series: str) -> None:
    if not debian.release():
        raise debian.not_debian(f"KSRC=/path/to/linux: a clean Linux {series} "
                                "source tree")
    if series == NEWEST:
        series = backported()
    tree = CACHE / f"linux-{series}"
    deb = debian.unpack(SUITES.get(series, BACKPORTS), "armhf",
                        f"linux-source-{series}")
    say(f"Unpacking Linux {series} into {tree}")
    with staged(tree) as partial:
        run("tar", "-Ixz -T0", "--strip-components=1", "-C", partial,
            "--no-same-owner", "-xf",
            deb / f"usr/src/linux-source-{series}.tar.xz")
    shutil.rmtree(deb)


def source(series: str) -> Path:
    """Debian's source tree of a series, or the user's own in KSRC."""
    if own := os.environ.get("KSRC"):
        tree = Path(os.path.expanduser(own)).resolve()
        if not (tree / "scripts/kconfig").is_dir():
            raise Error(f"KSRC={own} is not a Linux source tree")
        return tree
    with locked(CACHE / f"linux-{series}"):
        if not (CACHE / f"linux-{cached(series)}").exists():
            download(series)
    return CACHE / f"linux-{cached(series)}"


def version(tree: Path) -> str:
    return ".".join(re.findall(r"^(?:VERSION|PATCHLEVEL) = (\d+)",
                               (tree / "Makefile").read_text(), re.M))


def check_paths() -> None:
    for name, path in ("PCA95XX_CACHE", CACHE), ("PCA95XX_BUILD", BUILD):
        if found := UNFIT.search(str(path)):
            what = "a space" if found[0].isspace() else found[0]
            raise Error(f'"{path}" has {what} in its path, which the '
                        "kernel's build system cannot take: give another "
                        f"folder in {name}")
        if not next(filter(Path.exists, (path, *path.parents))).is_dir():
            raise Error(f'"{path}" is not a folder: give one in {name}')


def progress(files: int, total: int, seconds: float) -> str:
    """total is 0 if it is unknown. The link adds a few files to it."""
    if not 0 < files <= total:
        return f"{files} files in {seconds:.0f} s"
    left = seconds * (total - files) / files
    return (f"{files} of {total} files in {seconds:.0f} s, about "
            f"{left:.0f} s to go")


def follow(title: str, command: list[str], log: Path, total: int) -> None:
    """Run a long build, showing how far it has come."""
    terminal = sys.stdout.isatty()
    start = shown = time.monotonic()
    files = 0
    with open(log, "w") as out, subprocess.Popen(
            command, env=ENV, stdin=subprocess.DEVNULL, errors="replace",
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as make:
        for line in make.stdout or ():
            out.write(line)
            files += line.startswith("  CC")
            now = time.monotonic()
            if now - shown >= (1 if terminal else 30):
                shown = now
                print(f"  {title}: {progress(files, total, now - start)}",
                      end="\033[K\r" if terminal else "\n", flush=True)
    if make.returncode:
        tail = "".join(log.read_text().splitlines(True)[-30:])
        raise Error(f"{title} did not build; {log} ends with:\n{tail}")
    say(f"  {title}: {progress(files, 0, time.monotonic() - start)}, done"
        + "\033[K" * terminal)


@dataclass(frozen=True)
class Kernel:
    """key is what KERNEL= and the tests' markers call it."""

    key: str
    wanted: str
    arch: Arch
    configs: tuple[str, ...]
    boot_args: ClassVar[tuple[str, ...]] = ()

    @property
    def series(self) -> str:
        return cached(self.wanted)

    @property
    def name(self) -> str:
        """The key, with the version that its source really has."""
        own = os.environ.get("KSRC")
        return self.key.replace(
            self.wanted, version(source(self.wanted)) if own else self.series)

    @property
    def out(self) -> Path:
        own = os.environ.get("KSRC")
        suffix = f"-{digest(str(source(self.series)))}" if own else ""
        return CACHE / f"build-{self.name}{suffix}"

    @property
    def image(self) -> Path:
        return self.out / "arch" / self.arch.name / "boot" / self.arch.image

    @property
    def release(self) -> str:
        return (self.out / "include/config/kernel.release").read_text().strip()

    @property
    def userland(self) -> Arch:
        return self.arch

    @property
    def compiler(self) -> dict[str, str]:
        package = ("gcc" if self.arch.triplet.startswith(os.uname().machine)
                   else f"gcc-{self.arch.triplet}")
        return {package: f"{self.arch.triplet}-gcc"}

    @property
    def tools(self) -> dict[str, str]:
        return debian.KERNEL_TOOLS | self.compiler

    def own_modules(self) -> list[Path]:
        """Its modules, and depmod's lists of what is built in."""
        order = (self.out / "modules.order").read_text().split()
        return [*((self.out / line).with_suffix(".ko") for line in order),
                *self.out.glob("modules.builtin*")]

    def tree(self, name: str, blob: Path) -> Path:
        """One of its boards' device trees, with the symbols for overlays."""
        linux = source(self.series)
        return compile_tree(next((linux / "arch/arm/boot/dts").rglob(name)),
                            blob, linux)

    def make(self, *args: str) -> list[str]:
        return ["make", f"-j{JOBS}", "-C", str(source(self.series)),
                f"O={self.out}", f"ARCH={self.arch.name}",
                f"CROSS_COMPILE={self.arch.triplet}-", *args]

    def objects_to_build(self) -> int:
        """By a dry run, which needs the generated headers."""
        run(*self.make("prepare"))
        plan = subprocess.run(
            self.make("--dry-run", "--keep-going", *FASTER,
                      "KBUILD_MODULES=y", "."),
            env=ENV, capture_output=True, text=True).stdout
        return plan.count("echo '  CC ")

    def build(self, *targets: str) -> None:
        """Build into the cache, going on from an interrupted run."""
        check_paths()
        compiler = f"{self.arch.triplet}-gcc"
        debian.install(self.tools)
        tree = source(self.series)
        if self.series != self.wanted:
            say(f"Linux {self.series} stands in for {self.wanted}, which has "
                "left Debian's backports.")
        configs = [ROOT / f"tools/configs/{name}.config"
                   for name in self.configs]
        key = digest(run(compiler, "--version"), *FASTER, *targets,
                     *(config.read_text() for config in configs))
        stamp = self.out / "built"
        with locked(self.out):
            if stamp.exists() and stamp.read_text() == key:
                return
            say(f"Building Linux {self.name} in {self.out}. This is done "
                "once, and takes some minutes.")
            self.out.mkdir(exist_ok=True)
            stamp.unlink(missing_ok=True)
            run(*self.make("tinyconfig"))
            run(tree / "scripts/kconfig/merge_config.sh", "-m", ".config",
                *configs, cwd=self.out)
            run(*self.make("olddefconfig"))
            follow(f"Linux {self.name}",
                   self.make(*FASTER,
                             *(targets or (self.arch.image, "modules"))),
                   self.out / "build.log",
                   0 if targets else self.objects_to_build())
            stamp.write_text(key)

    def cached_compiler(self) -> list[str]:
        """Arguments for modules(), so that checkouts share their objects."""
        debian.install({"ccache": "ccache"})
        # With a base, ccache hands kbuild the paths that our links lead to.
        base = "" if UNFIT.search(str(ROOT)) else BUILD
        return [f"CC=ccache {self.arch.triplet}-gcc", f"M={ANY_FOLDER}",
                f"CCACHE_DIR={CACHE}/ccache", "CCACHE_MAXSIZE=500M",
                f"CCACHE_BASEDIR={base}", "CCACHE_NOHASHDIR=1",
                "CCACHE_DEPEND=1"]

    def modules(self, *args: str, flavour: str = "test",
                news: str = "") -> Path:
        """
        Build the driver and kunit/ away from the sources, with W=1. news is
        said if there is something to build.
        """
        folder = BUILD / self.name / flavour
        with locked(folder):
            links = {folder / file.relative_to(ROOT): file for pattern in (
                "Kbuild", "drivers/**/*.[ch]", "drivers/**/Makefile",
                "kunit/**/*.[ch]", "kunit/**/Kbuild", "kunit/**/Makefile")
                for file in sorted(ROOT.glob(pattern))}
            # Guests of other processes are reading what is up to date.
            key = digest(*args, str((self.out / "built").stat().st_mtime),
                         *(f"{file}\0{file.read_text()}"
                           for file in links.values()))
            stamp = folder / "built"
            if stamp.exists() and stamp.read_text() == key:
                return folder
            if news:
                say(news)
            folder.mkdir(exist_ok=True)
            stamp.unlink(missing_ok=True)
            for link in list(folder.rglob("*")):
                if link.is_symlink():
                    link.unlink()
            for link, file in links.items():
                link.parent.mkdir(parents=True, exist_ok=True)
                link.symlink_to(file)
            output = run("sh", "-c", '"$@" 9<"$0"', folder,
                         *self.make("-s", f"M={folder}", "W=1", *args))
            if "warning:" in output.lower() or "error:" in output:
                # Or the next run would compile nothing, and pass.
                for built in folder.rglob("*.o"):
                    built.unlink()
                raise Error(f"warnings for Linux {self.name}:\n{output}")
            stamp.write_text(key)
        return folder


KERNELS = {kernel.key: kernel for kernel in (
    Kernel("6.12", "6.12", ARM, ("common", "arm", "bmc", "udev", "shell")),
    Kernel("6.1", "6.1", ARM, ("common", "arm")),
    Kernel(NEWEST, NEWEST, ARM, ("common", "arm")),
    Kernel("6.12-arm64", "6.12", ARM64, ("common", "arm64")),
    Kernel("6.12-kasan", "6.12", ARM, ("common", "arm", "sanitize")),
)}
DEFAULT = KERNELS["6.12"]
SANITIZED = KERNELS["6.12-kasan"]
TESTED = tuple(kernel for kernel in KERNELS.values() if kernel != SANITIZED)


def named(name: str) -> Kernel:
    if name not in KERNELS:
        raise Error(f"KERNEL={name} is unknown; choose from: "
                    + " ".join(KERNELS))
    return KERNELS[name]
