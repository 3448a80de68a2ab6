# SPDX-License-Identifier: GPL-2.0-only
"""A guest with a simulated chip for each overlay."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from rig.devicetree import pi_overlays
from rig.host import ROOT, Error, run
from rig.shell import printable
from rig.shell.chips import Chip, Use
from rig.shell.mistakes import Fitted, Review
from rig.vm import prerequisites, udev
from rig.vm.guest import Guest

HOME = "usr/lib/shell"


@dataclass(frozen=True)
class Entry:
    """
    A line of the guest's /etc/panel. address is the simulator's name for the
    chip. kind is "chip", or that of a pin's use. pins is a list in which "!"
    marks those that are active while high; for a chip, it says whether there
    is one.
    """

    address: str
    kind: str
    pins: str
    by_number: str
    name: str

    def __str__(self) -> str:
        return (f"{self.address}\t{self.kind}\t{self.pins}\t"
                f"{self.by_number}\t{self.name}\n")


@dataclass(frozen=True)
class Board:
    """
    summary is what to say before the boot, with the remarks. overlays writes
    them to a folder. modules are those that the chips' neighbours need.
    """

    entries: list[Entry]
    summary: list[str]
    remarks: list[str]
    overlays: Callable[[Path], list[Path]]
    modules: list[str]


def entries(chip: Chip) -> Iterator[Entry]:
    address = f"{chip.address:x}"
    fitted = chip.address in chip.addresses
    yield Entry(address, "chip", "fitted" if fitted else "absent",
                chip.name, chip.name)
    for pin in range(chip.pins * fitted):
        use = chip.use_of(pin) or Use("line", [pin])
        if pin == use.pins[0]:
            yield Entry(address, use.kind, ",".join(
                "!" * (each in use.inverted) + str(each) for each in use.pins),
                f"{chip.name}-pin{pin}", printable(chip.name_of(use)))


def layout(fitted: list[Fitted]) -> list[Entry]:
    return [entry for each in fitted for entry in entries(each.chip)]


def from_config(review: Review) -> Board:
    def overlays(folder: Path) -> list[Path]:
        return [pi_overlays.load(each.line, folder) for each in review.fitted]

    return Board(layout(review.fitted), review.summary(),
                 [str(each) for each in review.mistakes], overlays,
                 ["gpio_keys"])


def read_rules(file: Path) -> str:
    try:
        return file.read_text(errors="surrogateescape")
    except OSError as error:
        raise Error(f"cannot read {file}: {error.strerror}") from None


def build(name: str, board: Board, rules: str | None = None) -> Guest:
    """With rules, the guest has Debian's udev to run them."""
    guest = prerequisites.user_guest(name)
    header = guest.folder / "header.dtbo"
    run("dtc", "-q", "-o", header, "-Odtb", ROOT / "tools/guest/header.dtso")
    guest.overlays = [header, *board.overlays(guest.folder)]
    guest.files = {HOME: ROOT / "tools/guest/shell",
                   "etc/panel": "".join(map(str, board.entries)),
                   "etc/panel-modules": " ".join(board.modules),
                   "usr/sbin/pca95xx-check": ROOT / "tools/pca95xx-check",
                   "usr/share/pca95xx-check": ROOT / "tools/pca95xx-check.d"}
    if rules is not None:
        guest.files |= udev.files(guest.kernel.userland)
        guest.files["etc/udev/rules.d/90-user.rules"] = rules
    return guest
