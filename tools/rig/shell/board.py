# SPDX-License-Identifier: GPL-2.0-only
"""A guest with a simulated chip for each in a config.txt or in a tree."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from rig.devicetree import binding, pi_overlays
from rig.host import ROOT, Error, run
from rig.shell import printable, tree
from rig.shell.buses import Bus
from rig.shell.chips import Chip, Use
from rig.shell.graft import Graft
from rig.shell.mistakes import Fitted, Review
from rig.shell.nodes import Device, Parts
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
    them to a folder. modules are the drivers to load, in that order.
    """

    entries: list[Entry]
    summary: list[str]
    remarks: list[str]
    overlays: Callable[[Path], list[Path]]
    modules: list[str]


def entries(chip: Chip | Device, bus: Bus, fitted: bool = True,
            backlights: Iterable[Use] = ()) -> Iterator[Entry]:
    address = f"{bus.number}-" * (bus.number != 1) + f"{chip.address:x}"

    def entry(use: Use, word: str) -> Entry:
        by_number = f"{chip.name}-{word}{min(use.pins)}"
        return Entry(address, use.kind, ",".join(
            "!" * (each in use.inverted) + str(each) for each in use.pins),
            by_number, printable(use.name) or by_number)

    yield Entry(address, "chip", "fitted" if fitted else "absent",
                chip.name, chip.name)
    for pin in range(chip.pins * fitted):
        use = chip.use_of(pin) or Use("line", [pin])
        if pin == min(use.pins):
            yield entry(use, "pin")
    yield from (entry(use, "backlight") for use in backlights)


def layout(fitted: list[Fitted]) -> list[Entry]:
    return [entry for each in fitted for entry in entries(
        each.chip, each.bus, each.chip.address in each.chip.addresses)]


def overlay(fitted: Fitted, folder: Path) -> Path:
    """
    The emulated Pi has another tree than the one that a path is written for.
    With a path, the buttons are named for a phandle, which must not repeat.
    """
    part, *parameters = fitted.line.split(",")
    loader = pi_overlays.Loader(pi_overlays.template(part),
                                fitted.bus.number << 12)
    for each in parameters:
        loader.apply(f"i2c-path={fitted.bus.path}" if each.startswith(
            ("i2c-path", "i2c_csi_dsi0")) else each)
    return loader.save(folder / f"{fitted.chip.name}.dtbo")


def from_config(review: Review) -> Board:
    graft = Graft(review.pi.tree, review.pi.buses.values(),
                  [review.pi.find(""), *(each.bus for each in review.fitted)])
    return Board(
        layout(review.fitted), review.summary(),
        [str(each) for each in review.mistakes],
        lambda folder: [graft.write(folder), *(overlay(each, folder)
                                               for each in review.fitted)],
        [*graft.modules, "gpio_keys"])


def count(number: int, one: str, many: str) -> str:
    return f"{number} {one if number == 1 else many}"


def from_tree(file: Path) -> Board:
    parts = Parts(tree.load(file))
    if not parts.devices:
        raise Error(printable(" ".join([
            f"{file} has no enabled PCA9530 to PCA9533 or PCA9550 to PCA9553 "
            "on an I2C bus.", *parts.remarks[:1]])))
    used = {device.bus for device in parts.devices}
    graft = Graft(parts.tree, parts.every.values(), used)
    for device in parts.devices:
        graft.add_chip(device.bus, device.node)
    for node, module in parts.consumers:
        graft.add_consumer(node, module)
    remarks = [printable(f"{file.name}: {each}") for each in (
        *binding.mistakes(parts.tree, parts.nodes), *parts.remarks)]
    summary = printable(
        f"{file.name}: {count(len(parts.devices), 'chip', 'chips')} on "
        f"{count(len(used), 'bus', 'buses')}, and "
        + count(len(parts.consumers), "node that uses", "nodes that use")
        + " the pins. The rest of the board is left out.")
    return Board([entry for each in parts.devices for entry in entries(
        each, each.bus, backlights=each.backlights)], [summary, *remarks],
        remarks, lambda folder: [graft.write(folder)], graft.modules)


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
                   "etc/panel-modules": "".join(
                       f"{each}\n" for each in dict.fromkeys(board.modules)),
                   "usr/sbin/pca95xx-check": ROOT / "tools/pca95xx-check",
                   "usr/share/pca95xx-check": ROOT / "tools/pca95xx-check.d"}
    if rules is not None:
        guest.files |= udev.files(guest.kernel.userland)
        guest.files["etc/udev/rules.d/90-user.rules"] = rules
    return guest
