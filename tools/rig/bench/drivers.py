# SPDX-License-Identifier: GPL-2.0-only
"""The two drivers that the benchmark and the picture compare, on one board."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from rig.host import BUILD, ROOT, Error
from rig.vm import suites
from rig.vm.guest import Guest
from rig.vm.kernel import KERNELS, source

KERNEL = KERNELS["7.3"]

# Selecting a power-supply trigger trips lockdep on 7.3, with any LED driver.
KNOWN = re.compile(r"WARNING: possible circular locking dependency detected"
                   r"(?=(?:.*\n){1,8}.*psy->extensions_sem)")


@dataclass(frozen=True)
class Driver:
    module: str

    @property
    def title(self) -> str:
        """The series is known once its source has been downloaded."""
        return self.module if self == OURS else f"Linux {KERNEL.series}"

    @property
    def tag(self) -> str:
        """What follows each of its symbols in the kernel's trace."""
        return f"[{self.module.replace('-', '_')}]"


IN_TREE = Driver("leds-pca955x")
OURS = Driver("leds-pca95xx")
DRIVERS = IN_TREE, OURS


class TolerantGuest(Guest):
    def boot(self, script: str, timeout: float = 600,
             on_line: Callable[[str], None] | None = None) -> str:
        return KNOWN.sub("(a known warning)",
                         super().boot(script, timeout, on_line))


def node(name: str, reg: int, body: str) -> str:
    return (f"{name}@{reg:x} {{ reg = <{reg}>; #address-cells = <1>; "
            f"#size-cells = <0>;\n{body} }};\n")


def chip_node(address: int, pins: Iterable[int], prefix: str = "",
              lines: Iterable[int] = ()) -> str:
    """Both drivers call an LED pca955x:<prefix><pin>."""
    spare = "".join(f"gpio@{pin:x} {{ reg = <{pin}>; type = <2>; }};\n"
                    for pin in lines)
    return node("led-controller", address, 'compatible = "nxp,pca9552";\n'
                + (spare and "gpio-controller; #gpio-cells = <2>;\n")
                + "".join(f'led@{pin:x} {{ reg = <{pin}>; '
                          f'label = "{prefix}{pin}"; '
                          'default-state = "keep"; };\n' for pin in pins)
                + spare)


def board(name: str, driver: Driver, modules: Path, nodes: str,
          devices: list[str], at_root: str = "") -> Guest:
    """A Pi with these nodes and QEMU devices on i2c1, and /bench.sh."""
    guest = TolerantGuest(KERNEL, modules, BUILD / name / driver.module,
                          files={"bench.sh": ROOT / "tools/guest/bench.sh"},
                          qemu_args=list(devices),
                          boot_args=["no_debug_objects", "mem=256M"])
    overlay = guest.folder / "chips.dtso"
    overlay.write_text("/dts-v1/;\n/plugin/;\n&i2c1 { #address-cells = <1>; "
                       f"#size-cells = <0>;\n{nodes}}};\n"
                       + (at_root and f"&{{/}} {{ {at_root} }};\n"))
    guest.overlays.append(overlay)
    return guest


def prelude(driver: Driver) -> str:
    return f"MODULE={driver.module}\n. /bench.sh\n"


def build() -> Path:
    tree = source(KERNEL.series)
    version = re.findall(r"^(?:VERSION|PATCHLEVEL) = (\d+)",
                         (tree / "Makefile").read_text(), re.M)
    if ".".join(version) != KERNEL.series:
        raise Error(f"the comparison is with {IN_TREE.title}, and {tree} "
                    "holds another version")
    KERNEL.build()
    return suites.test_modules(KERNEL)
