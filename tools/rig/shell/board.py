# SPDX-License-Identifier: GPL-2.0-only
"""A guest with a simulated chip for each overlay."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from rig.devicetree import pi_overlays
from rig.host import ROOT, Error, run
from rig.shell import printable
from rig.shell.chips import Chip, Use
from rig.shell.mistakes import Fitted
from rig.vm import prerequisites, udev
from rig.vm.guest import Guest

HOME = "usr/lib/shell"


@dataclass(frozen=True)
class Entry:
    """
    A line of the guest's /etc/panel. kind is "chip", or that of a pin's use.
    pins is a list in which "!" marks those that are active while high; for a
    chip, it says whether there is one.
    """

    address: int
    kind: str
    pins: str
    by_number: str
    name: str

    def __str__(self) -> str:
        return (f"{self.address:x}\t{self.kind}\t{self.pins}\t"
                f"{self.by_number}\t{self.name}\n")


def entries(chip: Chip) -> Iterator[Entry]:
    fitted = chip.address in chip.addresses
    yield Entry(chip.address, "chip", "fitted" if fitted else "absent",
                chip.name, chip.name)
    for pin in range(chip.pins * fitted):
        use = chip.use_of(pin) or Use("line", [pin])
        if pin == use.pins[0]:
            yield Entry(chip.address, use.kind, ",".join(
                "!" * (each in use.inverted) + str(each) for each in use.pins),
                f"{chip.name}-pin{pin}", printable(chip.name_of(use)))


def layout(fitted: list[Fitted]) -> list[Entry]:
    return [entry for each in fitted for entry in entries(each.chip)]


def read_rules(file: Path) -> str:
    try:
        return file.read_text(errors="surrogateescape")
    except OSError as error:
        raise Error(f"cannot read {file}: {error.strerror}") from None


def build(name: str, fitted: list[Fitted], rules: str | None = None) -> Guest:
    """With rules, the guest has Debian's udev to run them."""
    guest = prerequisites.user_guest(name)
    header = guest.folder / "header.dtbo"
    run("dtc", "-q", "-o", header, "-Odtb", ROOT / "tools/guest/header.dtso")
    guest.overlays = [header, *(pi_overlays.load(each.line, guest.folder)
                                for each in fitted)]
    guest.files = {HOME: ROOT / "tools/guest/shell",
                   "etc/panel": "".join(map(str, layout(fitted))),
                   "usr/sbin/pca95xx-check": ROOT / "tools/pca95xx-check",
                   "usr/share/pca95xx-check": ROOT / "tools/pca95xx-check.d"}
    if rules is not None:
        guest.files |= udev.files(guest.kernel.userland)
        guest.files["etc/udev/rules.d/90-user.rules"] = rules
    return guest
