# SPDX-License-Identifier: GPL-2.0-only
"""
The Raspberry Pi overlays, with parameters applied as the Pi's loader does it.

Debian lacks that loader. This one knows the kinds of override that dts/ uses,
and refuses values that the Pi's would cut short or guess at.
"""

import functools
import re
from pathlib import Path

from rig.devicetree import blobs
from rig.host import BUILD, ROOT, Error, debian, digest, locked, run

BARE_PI = ROOT / "tools/tests/host/pi/bare.dts"
WORDS = (dict.fromkeys(("y", "yes", "on", "true"), 1)
         | dict.fromkeys(("n", "no", "off", "false"), 0))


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
    return list(Loader(build(name)).overrides.props)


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


class Loader:
    """
    An overlay whose references to the base tree are still open. At boot, its
    phandles are raised above the tree's before any parameter reads one.
    """

    def __init__(self, blob: Path, raised_by: int = 0) -> None:
        self.root = blobs.read(blob)
        self.raised_by = raised_by
        self.overrides = self.root.ensure("__overrides__")
        self.fixups = self.root.ensure("__fixups__")
        self.local_fixups = self.root.ensure("__local_fixups__")
        self.by_phandle = {blobs.cell(node.props["phandle"]): node
                           for _, node in self.root.walk()
                           if "phandle" in node.props}
        self.paths = {id(node): path for path, node in self.root.walk()}
        # The label that each "path:property:offset" waits for.
        self.labels = {place: label
                       for label, places in self.fixups.props.items()
                       for place in places.decode().split("\0")[:-1]}

    def path(self, node: blobs.Node) -> str:
        return self.paths[id(node)]

    def rename(self, node: blobs.Node, name: str) -> None:
        old, twin = self.path(node), self.local_fixups
        for step in old.split("/")[1:]:
            twin = twin.child(step) or blobs.Node(step)
        node.name = twin.name = name
        new = f"{old.rpartition('/')[0]}/{name}"
        self.paths |= {id(each): path for path, each in node.walk(new)}
        self.labels = {re.sub(f"^{re.escape(old)}(?=[:/])", new, place): label
                       for place, label in self.labels.items()}

    def switch_fragments(self, switches: str, value: str) -> None:
        """Until May 2026, the value had to be a number even if unused."""
        on = number(value)
        for sign, index in re.findall(r"([-+=])(\d+)", switches):
            active = sign == "+" or sign == "=" and on
            body, = self.root.ensure(f"fragment@{index}").children
            self.rename(body, "__overlay__" if active else "__dormant__")

    def set_cell(self, node: blobs.Node, prop: str, offset: int,
                 value: int) -> None:
        """reg is never created, but always gives the unit address."""
        if prop != "reg" or prop in node.props:
            data = node.props.get(prop, b"").ljust(offset, b"\0")
            node.props[prop] = (data[:offset] + blobs.cells(value)
                                + data[offset + 4:])
        if prop == "reg" and not offset and "@" in node.name:
            self.rename(node, f"{node.name.split('@')[0]}@{value:x}")

    def copy_cell(self, node: blobs.Node, prop: str, offset: int,
                  override: str, at: int) -> None:
        """The value is in the override itself, and may be a reference."""
        value = blobs.cell(self.overrides.props[override], at)
        local = self.local_fixups.ensure("__overrides__").props[override]
        if at in (blobs.cell(local, each) for each in range(0, len(local), 4)):
            value += self.raised_by
        if label := self.labels.get(f"/__overrides__:{override}:{at}"):
            self.labels[f"{self.path(node)}:{prop}:{offset}"] = label
        self.set_cell(node, prop, offset, value)

    def set_flag(self, node: blobs.Node, prop: str, value: str) -> None:
        if node.props.pop(prop, None):
            self.labels.pop(f"{self.path(node)}:{prop}:0", None)
        if number(value):
            node.props[prop] = b""

    def set_text(self, node: blobs.Node, prop: str, value: str) -> None:
        value = value.replace(r"\054", ",")
        if "\\" in value:
            raise Error(r"the only escape that is supported is \054")
        if prop == "name":
            self.rename(node, value)
        else:
            node.props[prop] = blobs.string(value)

    def apply(self, name: str, value: str) -> None:
        """An override is a list of a phandle, a string and perhaps a cell."""
        if name not in self.overrides.props:
            raise Error("there is no such parameter")
        data, at = self.overrides.props[name], 0
        while at < len(data):
            phandle, target = blobs.cell(data, at), blobs.text(data, at + 4)
            at += 4 + len(blobs.string(target))
            node = self.by_phandle.get(phandle)
            if not phandle and re.fullmatch(r"([-+=]\d+)+", target):
                self.switch_fragments(target, value)
            elif node and (found := re.fullmatch(r"(.+):(\d+)=", target)):
                self.copy_cell(node, found[1], int(found[2]), name, at)
                at += 4
            elif node and (found := re.fullmatch(r"(.+):(\d+)", target)):
                self.set_cell(node, found[1], int(found[2]), number(value))
            elif node and (found := re.fullmatch(r"(.+)\?(?:=(.+))?", target)):
                self.set_flag(node, found[1], found[2] or value)
            elif node and (found := re.fullmatch(r"([\w,-]+)(?:=(.+))?",
                                                 target)):
                self.set_text(node, found[1], found[2] or value)
            else:
                raise Error(f'the override "{target}" is not supported')

    def save(self, blob: Path) -> Path:
        """The kernel cannot apply fragments aimed at the overlay itself."""
        for fragment in self.root.children:
            body = fragment.child("__overlay__")
            target = self.by_phandle.get(
                blobs.cell(fragment.props.get("target", b"")))
            if body:
                # The Pi's loader never gives it to the target.
                body.props.pop("phandle", None)
            if body and target:
                target.merge(body)
                fragment.children = [blobs.Node("__dormant__")]
                self.local_fixups.ensure(fragment.name).children = []
        self.fixups.props = {}
        for place, label in self.labels.items():
            self.fixups.props.setdefault(label, b"")
            self.fixups.props[label] += blobs.string(place)
        return blobs.write(self.root, blob)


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
    else:
        source = build(name)
    loader = Loader(source, last_phandle(base) if base else 0)
    for parameter in given:
        key, equals, value = parameter.partition("=")
        try:
            loader.apply(key, value if equals else "true")
        except Error as error:
            raise Error(f'{name}: "{parameter}": {error}') from None
    folder.mkdir(parents=True, exist_ok=True)
    return loader.save(folder / f"{name}-{digest(line)}.dtbo")


def config_lines(text: str) -> list[str]:
    """What load() takes, for each of our overlays in a config.txt."""
    return [re.sub(r"\n *dtparam=", ",", line) for line in re.findall(
        r"dtoverlay=(pca[^\s'\"`]+(?:\n *dtparam=\S+)*)", text)]
