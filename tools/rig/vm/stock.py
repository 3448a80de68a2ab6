# SPDX-License-Identifier: GPL-2.0-only
"""Debian's own arm64 kernel, for which only our modules need compiling."""

import lzma
import os
import shutil
from pathlib import Path

from rig.host import CACHE, JOBS, debian, digest, locked, run, say, staged
from rig.vm.kernel import ARM, ARM64, DEFAULT, Arch, Kernel

# Its headers want the compiler and the C library of their own release.
SERIES = {"bookworm": "6.1", "trixie": "6.12"}

# With all of the kernel's thousands, each boot would take a long time.
MODULES = ("ledtrig-*", "led-class-multicolor", "gpio_keys", "evdev", "dummy",
           "i2c-bcm2835", "i2c-dev", "i2c-mux", "i2c-mux-pca954x", "leds-gpio",
           "gpio_keys_polled", "led_bl")

# Debian builds its trees without the labels that overlays need. Bluetooth
# would take the console's /dev/ttyAMA0.
CHANGES = """
gpio: &{/soc/gpio@7e200000} {};
i2c0: &{/soc/i2c@7e205000} {};
i2c1: &{/soc/i2c@7e804000} {};
/ { aliases { i2c1 = &i2c1; }; };
&{/soc/serial@7e201000} { /delete-node/ bluetooth; };
"""


class StockKernel(Kernel):
    """out holds the packages' files, less the modules that are not needed."""

    # QEMU's Pi lacks the firmware's GPIO expander, which would be gpiochip1.
    # The rest only takes time.
    boot_args = ("initcall_blacklist=rpi_exp_gpio_driver_init", "nokaslr",
                 "mitigations=off", "cryptomgr.notests", "init_on_alloc=0",
                 "ipv6.disable=1", "mem=512M")

    @property
    def userland(self) -> Arch:
        """A ROOTFS is 32-bit, so that one suits either kernel."""
        return ARM if os.environ.get("ROOTFS") else ARM64

    @property
    def out(self) -> Path:
        return CACHE / f"{self.key}-{digest(*MODULES)}"

    @property
    def image(self) -> Path:
        return next(self.out.glob("boot/vmlinuz-*"))

    @property
    def release(self) -> str:
        return self.image.name.removeprefix("vmlinuz-")

    @property
    def tools(self) -> dict[str, str]:
        return self.compiler | {"make": "make", "cpp": "cpp", "kmod": "depmod",
                                "device-tree-compiler": "fdtoverlay",
                                "python3-libfdt": "python3"}

    def make(self, *args: str) -> list[str]:
        """Debug information would take time, and BTF another package."""
        headers = self.out / f"usr/src/linux-headers-{self.release}"
        return ["make", f"-j{JOBS}", "-C", str(headers),
                f"CROSS_COMPILE={self.arch.triplet}-", "CONFIG_DEBUG_INFO=",
                "CONFIG_DEBUG_INFO_BTF_MODULES=", *args]

    def own_modules(self) -> list[Path]:
        return sorted(self.out.glob("modules/*"))

    def tree(self, name: str, blob: Path) -> Path:
        own = next(self.out.rglob(Path(name).with_suffix(".dtb").name))
        run("dtc", "-q", "-@", "-Idts", "-Odtb", "-o", blob, "-",
            stdin=run("dtc", "-q", "-Idtb", "-Odts", own) + CHANGES)
        return blob

    def download(self, folder: Path) -> None:
        """The kernel and its headers, and the host's kind of their tools."""
        host = debian.architecture()
        with debian.archive(debian.release() or "",
                            self.arch.debian, host) as archive:
            headers, = archive.needs("linux-headers-arm64", "linux-headers-")
            kbuild, = archive.needs(headers, "linux-kbuild-")
            archive.unpack(folder, headers.replace("headers", "image"),
                           headers, *archive.needs(headers, "linux-headers-"),
                           f"{kbuild}:{host}")

    def trim(self, folder: Path) -> None:
        modules, = folder.glob("**/lib/modules")
        kept = folder / "modules"
        kept.mkdir()
        for pattern in (*(f"{name}.ko*" for name in MODULES),
                        "modules.builtin*"):
            for file in modules.rglob(pattern):
                data = file.read_bytes()
                (kept / file.name.removesuffix(".xz")).write_bytes(
                    lzma.decompress(data) if file.suffix == ".xz" else data)
        for each in list(modules.glob("*/kernel")):
            shutil.rmtree(each)

    def build(self, *targets: str) -> None:
        with locked(self.out):
            if not self.out.exists():
                say(f"Downloading Debian's Linux {self.series} for arm64")
                with staged(self.out) as partial:
                    self.download(partial)
                    self.trim(partial)
                    # It names the common headers where they are installed.
                    own, = partial.glob("usr/src/*-arm64/Makefile")
                    own.write_text(own.read_text().replace("/usr/src/", "../"))
                    (partial / "built").touch()


def for_users() -> Kernel:
    """The kernel of the demo and the shell."""
    series = SERIES.get(debian.release() or "")
    if not series or os.environ.get("KSRC"):
        return DEFAULT
    return StockKernel(f"stock-{series}", series, ARM64, ())
