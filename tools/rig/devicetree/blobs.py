# SPDX-License-Identifier: GPL-2.0-only
"""Device tree blobs, read into nodes and written back."""

import functools
import importlib
import importlib.util
import struct
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType

from rig.host import Error, debian


@functools.cache
def library() -> ModuleType:
    """libfdt, which a first run has yet to install when it starts."""
    if not importlib.util.find_spec("libfdt"):
        debian.install({"python3-libfdt": "libfdt.py"})
        importlib.invalidate_caches()
    try:
        return importlib.import_module("libfdt")
    except ImportError:
        raise Error(f"{sys.executable} does not see python3-libfdt: use "
                    "/usr/bin/python3, as make does") from None


def cells(*values: int) -> bytes:
    return struct.pack(f">{len(values)}I", *values)


def cell(data: bytes, offset: int = 0) -> int:
    return int.from_bytes(data[offset:offset + 4], "big")


def string(text: str) -> bytes:
    return text.encode() + b"\0"


def text(data: bytes, offset: int = 0) -> str:
    return data[offset:data.index(0, offset)].decode()


@dataclass
class Node:
    name: str
    props: dict[str, bytes] = field(default_factory=dict)
    children: list["Node"] = field(default_factory=list)

    def child(self, name: str) -> "Node | None":
        return next((n for n in self.children if n.name == name), None)

    def ensure(self, name: str) -> "Node":
        """A child, which is added if it is missing."""
        node = self.child(name)
        if not node:
            self.children.append(node := Node(name))
        return node

    def walk(self, path: str = "") -> Iterator[tuple[str, "Node"]]:
        """This node and all below it, with their paths."""
        yield path or "/", self
        for node in self.children:
            yield from node.walk(f"{path}/{node.name}")

    def merge(self, other: "Node") -> None:
        self.props |= other.props
        for node in other.children:
            self.ensure(node.name).merge(node)


def read(file: Path) -> Node:
    libfdt = library()
    blob = bytearray(file.read_bytes())

    def node_at(offset: int) -> Node:
        node = Node(tree.get_name(offset))
        at = tree.first_property_offset(offset, libfdt.QUIET_NOTFOUND)
        while at >= 0:
            prop = tree.get_property_by_offset(at)
            node.props[prop.name] = bytes(prop)
            at = tree.next_property_offset(at, libfdt.QUIET_NOTFOUND)
        at = tree.first_subnode(offset, libfdt.QUIET_NOTFOUND)
        while at >= 0:
            node.children.append(node_at(at))
            at = tree.next_subnode(at, libfdt.QUIET_NOTFOUND)
        return node

    try:
        libfdt.check_err(libfdt.fdt_check_full(blob, len(blob)))
        tree = libfdt.FdtRo(blob)
        return node_at(0)
    except (libfdt.FdtException, RecursionError) as error:
        raise Error(f"{file} is not a device tree blob: {error}") from None


def write(root: Node, file: Path) -> Path:
    """The blob reserves no memory, which suits an overlay."""
    writer = library().FdtSw()

    def add(node: Node) -> None:
        with writer.add_node(node.name):
            for name, value in node.props.items():
                writer.property(name, value)
            for child in node.children:
                add(child)

    writer.finish_reservemap()
    add(root)
    # The writer grows by itself for all but the mark at the end.
    writer.resize(writer.totalsize() + writer.INC_SIZE)
    tree = writer.as_fdt()
    tree.pack()
    file.write_bytes(tree.as_bytearray())
    return file
