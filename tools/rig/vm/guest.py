# SPDX-License-Identifier: GPL-2.0-only
"""The one way to boot an emulated board, for the demo, tests and benchmark."""

import contextlib
import re
import subprocess
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from rig.devicetree import compiler
from rig.host import ROOT, Error, debian, fresh, run
from rig.vm import rootfs
from rig.vm.kernel import ARM64, Kernel, source

# What a kernel prints when something is wrong with it, or with a driver. Each
# has a colon or a space, so that it cannot turn up in a guest's base64.
SPLAT = re.compile(r"WARNING:|BUG:|UBSAN:|ODEBUG:|Internal error:|"
                   r"Kernel panic|blocked for more than|detected stall|"
                   r"ERROR: memory leak|"
                   r"trying to register non-static key|suspected memory leak")

# The kernel's last words. Not every kernel then gets QEMU's Pi to stop.
OFF = re.compile(r"\d\] (reboot: (Restarting system|Power down|System halted)"
                 "|Reboot failed)")

ICOUNT_SHIFT = 1
NS_PER_INSTRUCTION = 1 << ICOUNT_SHIFT


@dataclass(frozen=True)
class Board:
    machine: str
    tree: str
    console: str
    soc: str = ""


PI2 = Board("raspi2b", "bcm2836-rpi-2-b.dts", "ttyAMA0", "bcm2836")
PI3 = Board("raspi3b", "bcm2837-rpi-3-b.dts", "ttyAMA0", "bcm2837")
RAINIER = Board("rainier-bmc", "aspeed-bmc-ibm-rainier.dts", "ttyS4,115200")


def pca9552(address: int = 0x60, bus: int = 1) -> list[str]:
    """QEMU's own model of the chip, on a Raspberry Pi."""
    return ["-device", f"pca9552,bus=i2c-bus.{bus},address={address:#x}"]


def watch(qemu: "subprocess.Popen[str]", seconds: float,
          ended: threading.Event) -> None:
    """Kill it in the end. What it waits for a busy host does not count."""
    deadline = time.monotonic() + seconds
    waited = 0.0
    while not ended.wait(deadline + waited - time.monotonic() + 0.1):
        with contextlib.suppress(OSError):
            waits = [int(file.read_text().split()[1]) / 1e9 for file in Path(
                f"/proc/{qemu.pid}/task").glob("*/schedstat")]
            # Threads wait at once, so their sum could outrun the clock.
            waited = max(waits, default=0)
        if time.monotonic() > deadline + waited:
            ended.set()
            qemu.kill()


@dataclass
class Guest:
    """
    A board to boot. It empties its folder, and leaves console.log there.

    overlays are sources or blobs. With skip_idle, a Pi has one core, whose
    clock counts instructions and jumps over waits: timings are exact, however
    busy the host is, but do not match the host's clock or QEMU's traces.
    """

    kernel: Kernel
    modules: Path
    folder: Path
    board: Board | None = None
    overlays: list[Path] = field(default_factory=list)
    files: rootfs.Files = field(default_factory=dict)
    qemu_args: list[str] = field(default_factory=list)
    boot_args: list[str] = field(default_factory=list)
    skip_idle: bool = True

    def __post_init__(self) -> None:
        debian.install_qemu()
        fresh(self.folder)

    def device_tree(self, board: Board) -> Path:
        blob = self.kernel.tree(board.tree, self.folder / "board.dtb")
        for index, overlay in enumerate(self.overlays):
            if overlay.suffix != ".dtbo":
                overlay = compiler.compile_tree(
                    overlay, self.folder / f"overlay{index}.dtbo",
                    source(self.kernel.series))
            run("fdtoverlay", "-i", blob, "-o", blob, overlay)
        return blob

    def software(self) -> tuple[Path, rootfs.Files]:
        """The kernel image, and the modules that go with it."""
        return self.kernel.image, rootfs.modules(self.kernel, self.modules,
                                                 self.folder)

    def command(self, script: str) -> list[str]:
        board = self.board or (PI3 if self.kernel.arch == ARM64 else PI2)
        image, modules = self.software()
        initramfs = self.folder / "initramfs"
        rootfs.write_initramfs(initramfs, {
            **rootfs.userland(self.kernel.userland), **modules,
            "init": ROOT / "tools/guest/init", "script": script, **self.files
        })
        boot_args = [f"console={board.console}", "loglevel=1", "panic=-1",
                     "oops=panic", "sysctl.kernel.hung_task_panic=1",
                     "panic_print=32", "log_buf_len=4M",
                     "pty.legacy_count=0", *self.kernel.boot_args,
                     *self.boot_args]
        clock = []
        if board.soc:
            # Cores that have to take turns spin on each other for long.
            cores = 1 if self.skip_idle else 2
            boot_args.append(f"maxcpus={cores}")
            clock = ["-global", f"{board.soc}.enabled-cpus={cores}"]
            if self.skip_idle:
                clock += ["-icount", f"shift={ICOUNT_SHIFT},sleep=off"]
        return [self.kernel.arch.qemu, "-M", board.machine, "-display", "none",
                "-nic", "none", "-no-reboot", "-kernel", str(image),
                "-dtb", str(self.device_tree(board)),
                "-initrd", str(initramfs), "-append", " ".join(boot_args),
                *clock, *self.qemu_args]

    def boot(self, script: str, timeout: float = 600,
             on_line: Callable[[str], None] | None = None) -> str:
        """Run a script and return the console's text, whatever happens."""
        command = self.command(script) + ["-serial", "stdio"]
        log = self.folder / "console.log"
        with open(log, "w", buffering=1) as out, subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT, errors="replace") as qemu:
            ended = threading.Event()
            threading.Thread(target=watch, args=(qemu, timeout, ended)).start()
            try:
                for line in qemu.stdout or ():
                    out.write(line)
                    if on_line:
                        on_line(line.rstrip("\n"))
                    if OFF.search(line):
                        break
                if ended.is_set():
                    out.write(f"\nQEMU was killed; it had {timeout:.0f} s\n")
            finally:
                ended.set()
                qemu.kill()
        (self.folder / "initramfs").unlink()
        return log.read_text()

    def run(self, script: str, timeout: float = 600,
            on_line: Callable[[str], None] | None = None) -> str:
        """Return a script's output. It and the kernel must both do well."""
        console = self.boot(f"set -e\n{script}", timeout, on_line)
        found = re.search(r"^@@ script\n(.*)^@@ status 0$.*^@@ off$", console,
                          re.M | re.S)
        splat = SPLAT.search(console)
        if splat or not found:
            raise Error(f"the guest failed; from {self.folder}/console.log:\n"
                        + excerpt(console))
        return found[1]

    @contextlib.contextmanager
    def started(self, script: str) -> Iterator["subprocess.Popen[bytes]"]:
        """QEMU, with the console on its pipes. The caller watches for OFF."""
        with subprocess.Popen(
                self.command(script) + ["-serial", "mon:stdio"], bufsize=0,
                stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT) as qemu:
            try:
                yield qemu
            finally:
                qemu.kill()
                (self.folder / "initramfs").unlink()


def excerpt(console: str) -> str:
    """The first kernel warning, or else the last that the script said."""
    if splat := SPLAT.search(console):
        start = console.rfind("\n", 0, splat.start()) + 1
        return "\n".join(console[start:].splitlines()[:40])
    return "\n".join(console.split("@@ status")[0].splitlines()[-40:])
