# SPDX-License-Identifier: GPL-2.0-only
"""The file of DTS=, be it source or blob, tree or overlay, as one tree."""

import re
import tempfile
from pathlib import Path

from rig.devicetree import blobs, compiler
from rig.devicetree.blobs import Node
from rig.host import Error
from rig.shell import buses, printable
from rig.vm import prerequisites, stock
from rig.vm.kernel import source

SOURCES, BLOBS = (".dts", ".dtso"), (".dtb", ".dtbo")
LARGEST = 4 << 20
DEEPEST = 64


def includes(file: Path) -> list[Path]:
    """A tree that lies in a kernel's source may need that kernel's headers."""
    kernel = stock.for_users()
    prerequisites.fetch(kernel)
    prefixes = "scripts/dtc/include-prefixes"
    own = [folder / prefixes for folder in file.parents
           if (folder / prefixes).is_dir()]
    if isinstance(kernel, stock.StockKernel):
        return [*own, *kernel.out.glob("usr/src/*-common/include")]
    return [*own, source(kernel.series) / prefixes]


def compiled(file: Path, blob: Path) -> Path:
    folders = includes(file.absolute())
    try:
        return compiler.compile_with(file.absolute(), blob, folders)
    except Error as error:
        said = str(error).partition(" failed:\n")[2].splitlines()
        cause = next((line for line in said if re.search(
            r"\b(error|Error|ERROR)[: ]", line)), " ".join(said))
        raise Error(f"{file} does not compile: "
                    + cause.removeprefix("Error: ")) from None


def read(file: Path) -> Node:
    try:
        size = file.stat().st_size
        if file.suffix not in SOURCES + BLOBS or not file.is_file():
            raise Error(f"{file} is not a .dts, .dtso, .dtb or .dtbo file")
        if size > LARGEST:
            raise Error(f"{file} is larger than {LARGEST >> 20} MB")
        with tempfile.TemporaryDirectory() as folder:
            return blobs.read(file if file.suffix in BLOBS else
                              compiled(file, Path(folder, "tree.dtb")))
    except OSError as error:
        raise Error(f"cannot read {file}: {error.strerror}") from None


def link(overlay: Node, root: Node) -> None:
    """Give the overlay a node for each label that it does not have itself."""
    last = max(buses.number(node, "phandle") for _, node in overlay.walk())
    fixups = overlay.ensure("__fixups__")
    for phandle, label in enumerate(fixups.props, last + 1):
        node = buses.ensure(root, buses.PI_NAMES.get(label, label))
        node.props.setdefault("phandle", blobs.cells(phandle))
        node.props["#gpio-cells"] = blobs.cells(2)
        if re.fullmatch(r"i2c\d+", label):
            root.ensure("aliases").props.setdefault(
                label, blobs.string(f"/{label}"))
        for place in buses.strings(fixups, label):
            path, name, offset = place.split(":")
            props, at = buses.ensure(overlay, path).props, int(offset)
            props[name] = (props[name][:at] + node.props["phandle"]
                           + props[name][at + 4:])


def applied(overlay: Node) -> Node:
    """
    To a Pi's buses. fdtoverlay would refuse the labels of any other board, and
    reverse the nodes.
    """
    root = buses.pi_tree()
    link(overlay, root)
    for fragment in overlay.children:
        if body := fragment.child("__overlay__"):
            if "target" in fragment.props:
                target = next(
                    node for _, node in (*root.walk(), *overlay.walk())
                    if node.props.get("phandle") == fragment.props["target"])
            else:
                target = buses.ensure(root, buses.resolve(
                    root, buses.text(fragment, "target-path")))
            body.props.pop("phandle", None)
            target.merge(body)
    return root


def load(file: Path) -> Node:
    try:
        root = read(file)
        if any(path.count("/") > DEEPEST for path, _ in root.walk()):
            raise RecursionError
        if any(each.child("__overlay__") for each in root.children):
            return applied(root)
        return root
    except Error as error:
        cause = str(error)
    except RecursionError:
        cause = f"{file} has nodes more than {DEEPEST} deep"
    except (LookupError, ValueError, StopIteration):
        cause = f"{file} is damaged"
    raise Error(printable(cause))
