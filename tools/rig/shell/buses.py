# SPDX-License-Identifier: GPL-2.0-only
"""The I2C buses of a tree, and those that a Pi has or a config.txt adds."""

import contextlib
import itertools
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from rig.devicetree import blobs, pi_overlays
from rig.devicetree.blobs import Node
from rig.host import Error

OURS = re.compile(r"nxp,pca95[35][0-3]|ibm,pca9552")
# The channels, and the bit that enables one by its number. A switch has no
# such bit, but one for each channel.
MUXES = {"nxp,pca9540": (2, 4), "nxp,pca9542": (2, 4), "nxp,pca9543": (2, 0),
         "nxp,pca9544": (4, 4), "nxp,pca9545": (4, 0), "nxp,pca9546": (4, 0),
         "nxp,pca9547": (8, 8), "nxp,pca9548": (8, 0)}
CELLS = {"#address-cells": blobs.cells(1), "#size-cells": blobs.cells(0)}

HEADER = "/soc/i2c@7e804000"
PI_BUSES = {0: "/soc/i2c@7e205000", 1: HEADER, 2: "/soc/i2c@7e805000",
            3: "/soc/i2c@7e205600", 4: "/soc/i2c@7e205800",
            5: "/soc/i2c@7e205a00", 6: "/soc/i2c@7e205c00",
            10: "/soc/i2c0mux/i2c@1"}
PI5_BUS = re.compile(r"^/axi/pcie@\w+/rp1/i2c@(7[048c]000|8[048]000)")
PI_NAMES = {f"i2c{number}": path for number, path in PI_BUSES.items()} | {
    "i2c": HEADER, "i2c_arm": HEADER, "i2c_vc": PI_BUSES[0],
    "i2c_csi_dsi": PI_BUSES[10], "i2c_csi_dsi0": PI_BUSES[0],
    "i2c_gpio": "/i2c@0"}


@dataclass(frozen=True)
class Mux:
    path: str
    compatible: str
    address: int
    bus: "Bus"


@dataclass(frozen=True)
class Bus:
    """A channel of any other mux than a PCA954x counts as a bus of its own."""

    path: str
    number: int
    mux: Mux | None = None
    channel: int = 0

    @property
    def way(self) -> list["Bus"]:
        """From the controller's bus to this one."""
        return [*self.mux.bus.way, self] if self.mux else [self]

    @property
    def root(self) -> "Bus":
        return self.way[0]


def strings(node: Node, name: str) -> list[str]:
    return node.props.get(name, b"").decode(errors="replace").split("\0")[:-1]


def text(node: Node, name: str) -> str:
    return (*strings(node, name), "")[0]


def number(node: Node, name: str, default: int = 0) -> int:
    return blobs.cell(node.props[name]) if name in node.props else default


def is_enabled(node: Node) -> bool:
    return text(node, "status") in ("", "ok", "okay")


def enabled(node: Node) -> list[Node]:
    return [child for child in node.children if is_enabled(child)]


def walk(node: Node, path: str = "") -> Iterator[tuple[str, Node]]:
    """Whatever is disabled takes all below it along."""
    yield path or "/", node
    for child in enabled(node):
        yield from walk(child, f"{path}/{child.name}")


def ensure(root: Node, path: str) -> Node:
    for name in filter(None, path.split("/")):
        root = root.ensure(name)
    return root


def part_of(node: Node) -> str:
    """Empty, unless the node is a chip of ours."""
    return next((name.partition(",")[2] for name in strings(node, "compatible")
                 if OURS.fullmatch(name)), "")


def mux_of(node: Node) -> str:
    return next((name for name in strings(node, "compatible")
                 if name in MUXES), "")


def channels(path: str, mux: Node) -> Iterator[tuple[str, Node]]:
    """Linux makes a bus of each, so those with no node are given one."""
    if inner := mux.child("i2c-mux"):
        path, holder = f"{path}/i2c-mux", inner
    else:
        holder = mux
    for channel in range(MUXES[mux_of(mux)][0]):
        node = next((each for each in holder.children
                     if number(each, "reg", -1) == channel), None)
        if not node:
            node = holder.ensure(f"i2c@{channel}")
            node.props["reg"] = blobs.cells(channel)
        yield f"{path}/{node.name}", node


def scan(root: Node) -> dict[str, Bus]:
    """
    The buses by their paths. As in Linux, one with no alias gets the next
    number above all the aliases'.
    """
    aliases = root.ensure("aliases")
    fixed = {text(aliases, name): int(name[3:]) for name in aliases.props
             if re.fullmatch(r"i2c\d+", name)}
    free = itertools.count(max(fixed.values(), default=-1) + 1)
    found: dict[str, Bus] = {}
    barred = {"/"}

    def add(path: str, node: Node, mux: Mux | None, channel: int) -> None:
        bus = found[path] = Bus(
            path, fixed[path] if path in fixed else next(free), mux, channel)
        for child in filter(mux_of, enabled(node)):
            below = Mux(f"{path}/{child.name}", mux_of(child),
                        number(child, "reg"), bus)
            for index, (at, each) in enumerate(channels(below.path, child)):
                add(at, each, below, index)

    for path, node in walk(root):
        if mux_of(node):
            barred |= {path, *(f"{path}/{each.name}"
                               for each in node.children)}
        if path not in found and path not in barred and (
                path in fixed or re.fullmatch(r"i2c(@.*)?", node.name) or any(
                    part_of(each) or mux_of(each) for each in enabled(node))):
            add(path, node, None, 0)
    return found


def pi_tree() -> Node:
    """The buses of all models, with Raspberry Pi OS's numbers."""
    root = Node("")
    for bus, path in PI_BUSES.items():
        ensure(root, path)
        root.ensure("aliases").props[f"i2c{bus}"] = blobs.string(path)
    return root


def resolve(root: Node, path: str) -> str:
    """
    A path on any model of Pi, as one of pi_tree(). It may begin with an alias,
    and leave out unit addresses.
    """
    first, slash, rest = path.partition("/")
    path = PI_NAMES.get(first, first) + slash + rest
    path = re.sub("^/soc/i2c0mux/i2c@0", PI_BUSES[0], path)
    path = PI5_BUS.sub(
        lambda found: PI_BUSES[(int(found[1], 16) - 0x70000) // 0x4000], path)
    whole = ""
    for name in filter(None, path.split("/")):
        root = next((each for each in root.children if name in (
            each.name, each.name.partition("@")[0])), Node(name))
        whole += f"/{root.name}"
    return whole


class Pi:
    """The buses of a Pi that has loaded these overlays, with parameters."""

    def __init__(self, overlays: Iterable[tuple[str, list[str]]] = ()) -> None:
        self.tree = pi_tree()
        self.aliases = self.tree.ensure("aliases").props
        for name, parameters in overlays:
            given = {each.partition("=")[0]: each.partition("=")[2]
                     for each in parameters}
            # One with a bad parameter adds no bus, of which find() will tell.
            with contextlib.suppress(Error):
                if name == "i2c-mux":
                    self.add_mux(given, ["", *(
                        each for each in parameters
                        if each.startswith("i2c"))][-1])
                elif name == "i2c-gpio":
                    self.add_gpio(given)
        self.buses = scan(self.tree)

    def add_gpio(self, given: dict[str, str]) -> None:
        bus = pi_overlays.number(given.get("bus", "0"))
        if "bus" in given:
            self.take(bus, f"/i2c@{bus:x}")
        self.tree.ensure(f"i2c@{bus:x}")

    def take(self, bus: int, path: str) -> None:
        """The number of a controller that is off is free for another bus."""
        if bus == 1:
            raise Error("that is the header's")
        if old := self.aliases.get(f"i2c{bus}"):
            ensure(self.tree, blobs.text(old)).props["status"] = b"disabled\0"
        self.aliases[f"i2c{bus}"] = blobs.string(path)

    def add_mux(self, given: dict[str, str], bus: str) -> None:
        address = pi_overlays.number(given.get("addr", "0x70"))
        path = f"{self.path(bus)}/mux@{address:x}"
        for part in given.keys() & {"pca9542", "pca9545", "pca9548"}:
            mux = ensure(self.tree, path)
            mux.props |= {"compatible": blobs.string(f"nxp,{part}"),
                          "reg": blobs.cells(address)}
            if pi_overlays.number(given.get("disconnect_on_idle", "0") or "1"):
                mux.props["i2c-mux-idle-disconnect"] = b""
            for index, (at, _) in enumerate(channels(path, mux)):
                if "base" in given:
                    self.take(pi_overlays.number(given["base"]) + index, at)

    def path(self, parameter: str) -> str:
        name, _, value = parameter.partition("=")
        return resolve(self.tree, value.replace(r"\054", ",")
                       if name == "i2c-path" else name or "i2c1")

    def find(self, parameter: str) -> Bus:
        """The bus that a parameter of an overlay chooses."""
        if bus := self.buses.get(self.path(parameter)):
            return bus
        added = [path for path in self.buses if path not in PI_BUSES.values()]
        raise Error("the emulated Pi has no such bus, so the chip is left "
                    "out. " + ("i2c-mux and i2c-gpio have added: "
                               + " ".join(added) if added else
                               "Load i2c-mux or i2c-gpio for it first."))
