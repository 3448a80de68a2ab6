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

PI_LABELS = ROOT / "tools/guest/pi.dtso"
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


class Loader:
    """An overlay whose references to the base tree are still open."""

    def __init__(self, blob: Path) -> None:
        self.root = blobs.read(blob)
        self.overrides = self.root.ensure("__overrides__")
        self.fixups = self.root.ensure("__fixups__")
        self.by_phandle = {blobs.cell(node.props["phandle"]): node
                           for _, node in self.root.walk()
                           if "phandle" in node.props}
        # The label that each "path:property:offset" waits for.
        self.labels = {place: label
                       for label, places in self.fixups.props.items()
                       for place in places.decode().split("\0")[:-1]}

    def path(self, node: blobs.Node) -> str:
        return next(path for path, each in self.root.walk() if each is node)

    def rename(self, node: blobs.Node, name: str) -> None:
        old = self.path(node)
        twin = dict(self.root.walk()).get(f"/__local_fixups__{old}", node)
        node.name = twin.name = name
        new = self.path(node)
        self.labels = {re.sub(f"^{re.escape(old)}(?=[:/])", new, place): label
                       for place, label in self.labels.items()}

    def switch_fragments(self, switches: str, value: str) -> None:
        for sign, index in re.findall(r"([-+=])(\d+)", switches):
            active = sign == "+" or sign == "=" and number(value)
            body, = self.root.ensure(f"fragment@{index}").children
            self.rename(body, "__overlay__" if active else "__dormant__")

    def set_cell(self, node: blobs.Node, prop: str, offset: int, value: int,
                 label: str | None) -> None:
        data = node.props.get(prop, b"").ljust(offset, b"\0")
        node.props[prop] = (data[:offset] + blobs.cells(value)
                            + data[offset + 4:])
        if label:
            self.labels[f"{self.path(node)}:{prop}:{offset}"] = label
        if prop == "reg" and not offset:
            self.rename(node, f"{node.name.split('@')[0]}@{value:x}")

    def apply(self, name: str, value: str) -> None:
        """An override is a list of a phandle, a string and perhaps a cell."""
        if name not in self.overrides.props:
            raise Error("there is no such parameter")
        data, at = self.overrides.props[name], 0
        while at < len(data):
            phandle, target = blobs.cell(data, at), blobs.text(data, at + 4)
            at += 4 + len(blobs.string(target))
            if not phandle and re.fullmatch(r"([-+=]\d+)+", target):
                self.switch_fragments(target, value)
                continue
            node = self.by_phandle.get(phandle)
            if node and (found := re.fullmatch(r"(.+):(\d+)(=?)", target)):
                content, label = blobs.cell(data, at), None
                if found[3]:
                    label = self.labels.get(f"/__overrides__:{name}:{at}")
                    at += 4
                else:
                    content = number(value)
                self.set_cell(node, found[1], int(found[2]), content, label)
            elif node and (found := re.fullmatch(r"(.+)\?=0", target)):
                node.props.pop(found[1], None)
                self.labels.pop(f"{self.path(node)}:{found[1]}:0", None)
            elif node and (found := re.fullmatch(r"([\w,-]+)(=.+)?", target)):
                if "\\" in value:
                    raise Error("escapes are not supported")
                node.props[found[1]] = blobs.string(
                    found[2][1:] if found[2] else value)
            else:
                raise Error(f'the override "{target}" is not supported')

    def save(self, blob: Path) -> Path:
        """The kernel cannot apply fragments aimed at the overlay itself."""
        for fragment in self.root.children:
            body = fragment.child("__overlay__")
            target = self.by_phandle.get(
                blobs.cell(fragment.props.get("target", b"")))
            if body and target:
                target.merge(body)
                fragment.children = [blobs.Node("__dormant__")]
        self.fixups.props = {}
        for place, label in self.labels.items():
            self.fixups.props.setdefault(label, b"")
            self.fixups.props[label] += blobs.string(place)
        return blobs.write(self.root, blob)


def load(line: str, folder: Path, overlays: Path | None = None) -> Path:
    """
    Turn what follows "dtoverlay=" into a blob for fdtoverlay or the kernel.

    The overlay is built from dts/, or taken from a folder of installed ones.
    """
    name, *given = line.split(",")
    if overlays:
        source = overlays / f"{name}.dtbo"
        if not source.is_file():
            raise Error(f"{source} is missing")
    else:
        source = build(name)
    loader = Loader(source)
    for parameter in given:
        key, equals, value = parameter.partition("=")
        try:
            loader.apply(key, value if equals else "true")
        except Error as error:
            raise Error(f'{name}: "{parameter}": {error}') from None
    folder.mkdir(parents=True, exist_ok=True)
    return loader.save(folder / f"{name}-{digest(line)}.dtbo")
