# SPDX-License-Identifier: GPL-2.0-only
"""Device tree blobs, read into nodes and written back."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from rig.host import Error

MAGIC = 0xd00dfeed
BEGIN_NODE, END_NODE, PROPERTY, END = 1, 2, 3, 9
HEADER = struct.Struct(">10I")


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
    blob = file.read_bytes()
    if cell(blob) != MAGIC or cell(blob, 4) > len(blob):
        raise Error(f"{file} is not a device tree blob")
    at, names = HEADER.unpack_from(blob)[2:4]
    stack = [Node("")]
    while (token := cell(blob, at)) != END:
        at += 4
        if token == BEGIN_NODE:
            node = Node(text(blob, at))
            stack[-1].children.append(node)
            stack.append(node)
            at += len(string(node.name))
        elif token == END_NODE:
            stack.pop()
        elif token == PROPERTY:
            name = text(blob, names + cell(blob, at + 4))
            start, at = at + 8, at + 8 + cell(blob, at)
            stack[-1].props[name] = blob[start:at]
        elif at > len(blob):
            raise Error(f"{file} has no end")
        at += -at % 4
    return stack[0].children[0]


def write(root: Node, file: Path) -> Path:
    """The blob reserves no memory, which suits an overlay."""
    names = bytearray()

    def padded(data: bytes) -> bytes:
        return data + bytes(-len(data) % 4)

    def flatten(node: Node) -> Iterator[bytes]:
        yield cells(BEGIN_NODE) + padded(string(node.name))
        for name, value in node.props.items():
            if string(name) not in names:
                names.extend(string(name))
            yield cells(PROPERTY, len(value), names.index(string(name)))
            yield padded(value)
        for child in node.children:
            yield from flatten(child)
        yield cells(END_NODE)

    body = b"".join(flatten(root)) + cells(END)
    start = HEADER.size + 16
    end = start + len(body)
    header = HEADER.pack(MAGIC, end + len(names), start, end, HEADER.size,
                         17, 16, 0, len(names), len(body))
    file.write_bytes(header + bytes(16) + body + names)
    return file
