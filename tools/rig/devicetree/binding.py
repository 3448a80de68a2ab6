# SPDX-License-Identifier: GPL-2.0-only
"""A user's nodes, checked against our binding with no kernel source."""

import gzip
import os
import re
import shutil
import tempfile
from pathlib import Path

from rig.devicetree import blobs, recent_schema
from rig.devicetree.blobs import Node
from rig.host import (CACHE, ROOT, Error, debian, digest, fresh, locked, run,
                      say, staged)
from rig.vm.kernel import DEFAULT, SUITES, source

BINDINGS = "Documentation/devicetree/bindings"
BINDING = "leds/nxp,pca95xx.yaml"
REFERENCED = "leds/common.yaml", "leds/leds-class-multicolor.yaml"
TEXTS = ("label", "function", "default-state", "linux,default-trigger",
         "gpio-line-names", "line-name")


def referenced() -> Path:
    """A folder with the kernel's bindings that ours builds on."""
    if os.environ.get("KSRC"):
        return source(DEFAULT.series) / BINDINGS
    package = f"linux-doc-{DEFAULT.series}"
    folder = CACHE / "debs" / f"{package}-{digest(*REFERENCED)}"
    with locked(folder):
        if not folder.exists():
            say(f"Downloading {package}, for the bindings of LEDs")
            with debian.archive(SUITES[DEFAULT.series], "arm64") as archive:
                archive.unpack(archive.folder / "files", package)
                docs = archive.folder / "files/usr/share/doc" / package
                with staged(folder) as partial:
                    (partial / "leds").mkdir()
                    for name in REFERENCED:
                        (partial / name).write_bytes(gzip.decompress(
                            (docs / BINDINGS / f"{name}.gz").read_bytes()))
    return folder


def tool(folder: Path, name: str, *args: str | Path) -> str:
    """Debian's is unpacked and not installed, which needs no root."""
    if not debian.release():
        debian.install({"dt-schema": name})
        return run(name, *args)
    recent_schema.write_commands(fresh(folder / "bin"))
    return run(folder / "bin" / name, *args)


def processed(folder: Path) -> Path:
    """References are looked up beside the binding, as in a kernel tree."""
    files = {name: referenced() / name for name in REFERENCED}
    files[BINDING] = ROOT / BINDINGS / BINDING
    kept = CACHE / "schemas" / digest(*map(Path.read_text, files.values()))
    with locked(kept):
        if not kept.exists():
            fresh(folder / "schemas/leds")
            for name, file in files.items():
                shutil.copy(file, folder / "schemas" / name)
            with staged(kept) as partial:
                tool(folder, "dt-mk-schema", "-j", "-o",
                     partial / "schema.json", folder / "schemas")
    return kept / "schema.json"


def in_ascii(node: Node) -> Node:
    """dt-validate gives up at any other text, which Linux takes."""
    return Node(node.name, {
        name: re.sub(rb"[^\0 -~]", b"?", value)
        if name in TEXTS and value.endswith(b"\0") else value
        for name, value in node.props.items()
    }, [in_ascii(child) for child in node.children])


def extract(root: Node, chips: list[Node]) -> Node:
    """
    dt-validate names a node without its path, so each chip gets a name of its
    own. Of other nodes, it needs only the size of a reference to them.
    """
    inside = {id(node) for chip in chips for _, node in chip.walk()}
    providers = [Node(f"provider-{index}", {
        name: value for name, value in node.props.items()
        if name in ("phandle", "#gpio-cells", "#trigger-source-cells")})
        for index, (_, node) in enumerate(root.walk())
        if "phandle" in node.props and id(node) not in inside]
    return Node("", {}, [*providers, Node("i2c", {
        "#address-cells": blobs.cells(1), "#size-cells": blobs.cells(0)
    }, [in_ascii(Node(f"chip-{index}", chip.props, chip.children))
        for index, chip in enumerate(chips)])])


def placed(line: str, chips: dict[str, Node]) -> list[str]:
    """A line of dt-validate's, after the path of each node that it means."""
    if found := re.match(r"(\S+): size \((\d+)\) error", line):
        return [f"{path}: {line}" for top, chip in chips.items()
                for path, node in chip.walk(top) if found[1] in node.props
                and len(node.props[found[1]]) == int(found[2])]
    if not (found := re.fullmatch(r"chip-(\d+)(?: \(.*?\))?: (.*)", line)):
        return [line]
    (path, node), words = list(chips.items())[int(found[1])], found[2]
    while child := node.child(words.partition(":")[0]):
        node, path = child, f"{path}/{child.name}"
        words = words.partition(":")[2].lstrip()
    return [f"{path}: " + re.sub(
        "do(es)? not match any of the regexes.*",
        "cannot be the name of a property or a node here", words)]


def mistakes(root: Node, chips: dict[str, Node]) -> list[str]:
    """Those of some nodes of a tree, each after the path that is its key."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        blob = blobs.write(extract(root, list(chips.values())),
                           folder / "chips.dtb")
        schema = processed(folder)
        try:
            said = tool(folder, "dt-validate", "-s", schema, "-l", BINDING,
                        blob)
        except Error as error:
            return ["dt-validate cannot read the chips' nodes: "
                    + str(error).splitlines()[-1]]
    return list(dict.fromkeys(
        each for line in re.findall(r"(?m)^\S.*", said)
        for each in placed(line.removeprefix(f"{blob}: "), chips)))
