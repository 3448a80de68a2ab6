# SPDX-License-Identifier: GPL-2.0-only
"""
The overlay that gives the emulated Pi another board's buses and chips.

They keep their paths, so that the kernel's messages name the user's nodes.
kunit/sim/wiring.c is the other half.
"""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from rig.devicetree import blobs
from rig.devicetree.blobs import Node
from rig.shell import buses
from rig.shell.buses import Bus

MUX_PROPERTIES = "reg", "idle-state", "i2c-mux-idle-disconnect"
# These lead to the rest of the board, for which a driver would wait forever.
FOREIGN = re.compile(r"reset-gpios|.*-supply|pinctrl-.*|trigger-sources|"
                     r"interrupt.*|power-domains|linux,phandle")
# The names at the root of the emulated Pi's own tree that a board may use too.
TAKEN = "leds", "soc"


def copied(node: Node) -> Node:
    return Node(node.name, {name: value for name, value in node.props.items()
                            if not FOREIGN.fullmatch(name)},
                [copied(child) for child in buses.enabled(node)])


def row(bus: Bus) -> bytes:
    """A struct sim_channel."""
    assert bus.mux
    enable = buses.MUXES[bus.mux.compatible][1]
    mask, value = ((2 * enable - 1, enable | bus.channel) if enable else
                   (1 << bus.channel,) * 2)
    return blobs.cells(bus.number, bus.mux.bus.number, bus.mux.address, mask,
                       value, 0)


def needed(every: Iterable[Bus], used: Iterable[Bus]) -> Iterator[Bus]:
    """Those on the way to a chip, and the other channels of their muxes."""
    ways = {step for bus in used for step in bus.way}
    muxes = {bus.mux for bus in ways if bus.mux}
    return (bus for bus in every if bus in ways or bus.mux in muxes)


def backwards(node: Node) -> Node:
    """fdtoverlay reverses them again. In the older form, order is meaning."""
    return Node(node.name, node.props,
                [backwards(child) for child in reversed(node.children)])


class Graft:
    def __init__(self, tree: Node, every: Iterable[Bus],
                 used: Iterable[Bus]) -> None:
        self.root, self.fixups = Node(""), Node("__overlay__")
        # In the order in which they can probe.
        self.modules = ["leds-pca95xx"]
        aliases = self.root.ensure("aliases").props
        # The header's adapter is always there, but must not take that number.
        aliases["i2c1"] = blobs.string("/nowhere")
        rows = b""
        for bus in needed(every, used):
            aliases[f"i2c{bus.number}"] = blobs.string(bus.path)
            props = buses.ensure(self.root, bus.path).props
            props |= buses.CELLS
            if bus.mux:
                props["reg"] = blobs.cells(bus.channel)
                rows += row(bus)
                self.add_mux(bus.mux, buses.ensure(tree, bus.mux.path))
            elif bus.path != buses.HEADER:
                props["compatible"] = blobs.string("pca95xx-sim-bus")
        buses.ensure(self.root, buses.HEADER).props["channels"] = rows

    def add_mux(self, mux: buses.Mux, node: Node) -> None:
        self.modules.insert(0, "i2c-mux-pca954x")
        buses.ensure(self.root, mux.path).props = buses.CELLS | {
            "compatible": blobs.string(mux.compatible)} | {
            name: value for name, value in node.props.items()
            if name in MUX_PROPERTIES}

    def add_chip(self, bus: Bus, node: Node) -> None:
        buses.ensure(self.root, bus.path).children.append(copied(node))

    def add_consumer(self, node: Node, module: str) -> None:
        """Its "leds", and its children's "gpios", are all ours."""
        self.modules.append(module)
        node = copied(node)
        while node.name in TAKEN or self.root.child(node.name):
            node.name = f"board-{node.name}"
        self.root.children.append(node)
        twin = self.fixups.ensure(node.name)
        if leds := node.props.get("leds"):
            twin.props["leds"] = blobs.cells(*range(0, len(leds), 4))
        for child in node.children:
            twin.ensure(child.name).props["gpios"] = blobs.cells(0)

    def write(self, folder: Path) -> Path:
        body = backwards(self.root)
        body.name = "__overlay__"
        return blobs.write(Node("", {}, [
            Node("fragment@0", {"target-path": blobs.string("/")}, [body]),
            Node("__local_fixups__", {}, [
                Node("fragment@0", {}, [self.fixups])])
        ]), folder / "graft.dtbo")
