# SPDX-License-Identifier: GPL-2.0-only
"""
The Raspberry Pi overlays, with parameters applied as the Pi's loader does it.

Debian lacks that loader. This one knows the kinds of override that dts/ uses,
and refuses values that the Pi's would cut short or guess at.
"""

import functools
import re
from collections.abc import Iterator
from pathlib import Path

from rig.devicetree import blobs
from rig.devicetree.blobs import Node
from rig.host import BUILD, ROOT, Error, debian, digest, locked, run

BARE_PI = ROOT / "tools/tests/host/pi/bare.dts"
WORDS = (dict.fromkeys(("y", "yes", "on", "true"), 1)
         | dict.fromkeys(("n", "no", "off", "false"), 0))
# The forms of an override's target.
FORMS = {"fragments": r"((?:[-+=]\d+)+)()", "copy": r"(.+):(\d+)=",
         "cell": r"(.+):(\d+)", "flag": r"(.+)\?(?:=(.+))?",
         "text": r"([\w,-]+)(?:=(.+))?"}


def names() -> list[str]:
    return sorted(file.name.removesuffix("-overlay.dts")
                  for file in ROOT.glob("dts/*-overlay.dts"))


@functools.cache
def build_all() -> Path:
    debian.install({"make": "make", "cpp": "cpp",
                    "device-tree-compiler": "dtc"})
    folder = BUILD / "overlays"
    with locked(folder):
        run("make", "-C", ROOT / "dts", f"O={folder}")
    return folder


def build(name: str) -> Path:
    """An overlay as it is installed."""
    if name not in names():
        raise Error(f'the overlay "{name}" is unknown; choose from: '
                    + " ".join(names()))
    return build_all() / f"{name}.dtbo"


def parameters(name: str) -> list[str]:
    return list(template(name).targets)


@functools.cache
def number(value: str) -> int:
    """As in C, a leading 0 means octal."""
    if value in WORDS:
        return WORDS[value]
    for base, form in (16, "0[xX][0-9a-fA-F]+"), (8, "0[0-7]*"), (
            10, "[1-9][0-9]*"):
        if re.fullmatch(form, value) and int(value, base) < 1 << 32:
            return int(value, base)
    raise Error(f'"{value}" is not a 32-bit number, "on" or "off"')


def last_phandle(tree: Path) -> int:
    return max(blobs.cell(node.props.get("phandle", b""))
               for _, node in blobs.read(tree).walk())


class Template:
    """
    An overlay as it was built. It never changes, so that the review can try
    thousands of sets of parameters on one. Nodes are known by their id().
    """

    def __init__(self, blob: Path) -> None:
        self.root = blobs.read(blob)
        self.overrides = self.root.ensure("__overrides__")
        nodes = dict(self.root.walk())
        self.by_phandle = {blobs.cell(node.props["phandle"]): node
                           for node in nodes.values()
                           if "phandle" in node.props}
        self.fragments = {node.name.removeprefix("fragment@"): node
                          for node in self.root.children
                          if node.name.startswith("fragment@")}
        # Where a node's references to the overlay itself are listed.
        self.twins = {id(nodes[path]): twin for path, twin
                      in self.root.ensure("__local_fixups__").walk()}
        # The label that each node, property and offset waits for.
        self.labels = {
            (id(nodes[path]), prop, int(offset)): label
            for label, places in self.root.ensure("__fixups__").props.items()
            for place in places.decode().split("\0")[:-1]
            for path, prop, offset in [place.split(":")]}
        self.targets = {name: list(self.parse(data))
                        for name, data in self.overrides.props.items()}

    def parse(self, data: bytes) -> Iterator[tuple[str, Node, str, str, int]]:
        """
        An override is a list of a phandle, a string and perhaps a cell. Give
        each one's form, node, the string's two parts, and the cell's place.
        """
        at = 0
        while at < len(data):
            node = self.by_phandle.get(blobs.cell(data, at), self.root)
            target = blobs.text(data, at + 4)
            at += 4 + len(blobs.string(target))
            for form, pattern in FORMS.items():
                if found := re.fullmatch(pattern, target):
                    yield form, node, found[1], found[2], at
                    at += 4 * (form == "copy")
                    break
            else:
                raise Error(f'the override "{target}" is not supported')


@functools.cache
def template(name: str) -> Template:
    return Template(build(name))


class Loader:
    """
    An overlay whose references to the base tree are still open. At boot, its
    phandles are raised above the tree's before any parameter reads one.
    """

    def __init__(self, built: Template, raised_by: int = 0) -> None:
        self.built = built
        self.raised_by = raised_by
        self.labels = dict(built.labels)
        self.edits: dict[int, Node] = {}

    def edited(self, node: Node) -> Node:
        if id(node) not in self.edits:
            self.edits[id(node)] = Node(node.name, dict(node.props))
        return self.edits[id(node)]

    def rename(self, node: Node, name: str) -> None:
        self.edited(node).name = name
        self.edited(self.built.twins.get(id(node), node)).name = name

    def switch_fragments(self, switches: str, value: str) -> None:
        """Until May 2026, the value had to be a number even if unused."""
        on = number(value)
        for sign, index in re.findall(r"([-+=])(\d+)", switches):
            active = sign == "+" or sign == "=" and on
            body, = self.built.fragments[index].children
            self.rename(body, "__overlay__" if active else "__dormant__")

    def set_cell(self, node: Node, prop: str, offset: int, value: int) -> None:
        """reg is never created, but always gives the unit address."""
        edit = self.edited(node)
        if prop != "reg" or prop in edit.props:
            data = edit.props.get(prop, b"").ljust(offset, b"\0")
            edit.props[prop] = (data[:offset] + blobs.cells(value)
                                + data[offset + 4:])
        if prop == "reg" and not offset and "@" in edit.name:
            self.rename(node, f"{edit.name.split('@')[0]}@{value:x}")

    def copy_cell(self, node: Node, prop: str, offset: int, override: str,
                  at: int) -> None:
        """The value is in the override itself, and may be a reference."""
        overrides = self.built.overrides
        value = blobs.cell(overrides.props[override], at)
        local = self.built.twins[id(overrides)].props[override]
        if at in (blobs.cell(local, each) for each in range(0, len(local), 4)):
            value += self.raised_by
        if label := self.labels.get((id(overrides), override, at)):
            self.labels[id(node), prop, offset] = label
        self.set_cell(node, prop, offset, value)

    def set_flag(self, node: Node, prop: str, value: str) -> None:
        on, props = number(value), self.edited(node).props
        if props.pop(prop, None):
            self.labels.pop((id(node), prop, 0), None)
        if on:
            props[prop] = b""

    def set_text(self, node: Node, prop: str, value: str) -> None:
        value = value.replace(r"\054", ",")
        if "\\" in value:
            raise Error(r"the only escape that is supported is \054")
        if prop == "name":
            self.rename(node, value)
        else:
            self.edited(node).props[prop] = blobs.string(value)

    def apply(self, parameter: str) -> None:
        name, equals, value = parameter.partition("=")
        value = value if equals else "true"
        if name not in self.built.targets:
            raise Error("there is no such parameter")
        for form, node, prop, rest, at in self.built.targets[name]:
            if form == "fragments":
                self.switch_fragments(prop, value)
            elif form == "copy":
                self.copy_cell(node, prop, int(rest), name, at)
            elif form == "cell":
                self.set_cell(node, prop, int(rest), number(value))
            elif form == "flag":
                self.set_flag(node, prop, rest or value)
            else:
                self.set_text(node, prop, rest or value)

    def merged(self, tops: list[Node], copies: dict[int, Node]) -> Node:
        """
        A tree of these nodes as they now are, each of which goes into copies.
        The kernel cannot apply fragments aimed at the overlay itself.
        """
        def copy(node: Node) -> Node:
            edit = self.edits.get(id(node), node)
            made = copies[id(node)] = Node(
                edit.name, dict(edit.props), [*map(copy, node.children)])
            return made

        root = Node("", self.built.root.props, [*map(copy, tops)])
        for top, fragment in zip(tops, root.children):
            if body := fragment.child("__overlay__"):
                # The Pi's loader never gives it to the target.
                body.props.pop("phandle", None)
                phandle = blobs.cell(fragment.props.get("target", b""))
                if target := copies.get(id(
                        self.built.by_phandle.get(phandle))):
                    target.merge(body)
                    fragment.children = [Node("__dormant__")]
                    if twin := copies.get(id(self.built.twins[id(top)])):
                        twin.children = []
        return root

    def active(self) -> Node:
        """What the overlay adds to a tree, without the bulk that is off."""
        return self.merged([
            fragment for fragment in self.built.fragments.values()
            for body in fragment.children
            if self.edits.get(id(body), body).name == "__overlay__"], {})

    def save(self, blob: Path) -> Path:
        copies: dict[int, Node] = {}
        root = self.merged(self.built.root.children, copies)
        paths = {id(node): path for path, node in root.walk()}
        fixups = root.ensure("__fixups__").props
        fixups.clear()
        for (node, prop, offset), label in self.labels.items():
            fixups[label] = fixups.get(label, b"") + blobs.string(
                f"{paths[id(copies[node])]}:{prop}:{offset}")
        return blobs.write(root, blob)


def load(line: str, folder: Path, overlays: Path | None = None,
         base: Path | None = None) -> Path:
    """
    Turn what follows "dtoverlay=" into a blob for fdtoverlay or the kernel.

    The overlay is built from dts/, or taken from a folder of built ones. Given
    the tree that it is for, this does as the firmware does at boot, and
    otherwise as the dtoverlay command does.
    """
    name, *given = line.split(",")
    if overlays:
        source = overlays / f"{name}.dtbo"
        if not source.is_file():
            raise Error(f"{source} is missing")
    loader = Loader(Template(source) if overlays else template(name),
                    last_phandle(base) if base else 0)
    for parameter in given:
        try:
            loader.apply(parameter)
        except Error as error:
            raise Error(f'{name}: "{parameter}": {error}') from None
    folder.mkdir(parents=True, exist_ok=True)
    return loader.save(folder / f"{name}-{digest(line)}.dtbo")


def config_lines(text: str) -> list[str]:
    """What load() takes, for each of our overlays in a config.txt."""
    return [re.sub(r"\n *dtparam=", ",", line) for line in re.findall(
        r"dtoverlay=(pca[^\s'\"`]+(?:\n *dtparam=\S+)*)", text)]
