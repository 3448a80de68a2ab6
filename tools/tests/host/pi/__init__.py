# SPDX-License-Identifier: GPL-2.0-only
"""Overlays merged into a Raspberry Pi's tree, on the host."""

import functools
import tempfile
from pathlib import Path

from rig.devicetree import blobs, compiler, pi_overlays
from rig.host import ROOT, run

# Pins, first address, and whether there is a RESET pin.
PARTS = {
    "pca9530": (2, 0x60, True), "pca9550": (2, 0x60, True),
    "pca9533": (4, 0x62, False), "pca9553": (4, 0x62, False),
    "pca9531": (8, 0x60, True), "pca9551": (8, 0x60, True),
    "pca9532": (16, 0x60, True), "pca9552": (16, 0x60, True),
}
# The node of bare.dts that a parameter chooses, and if it needs the mux.
BUSES = {
    "i2c0": ("i2c-0", True), "i2c_csi_dsi": ("camera", True),
    "i2c_csi_dsi0": ("other-camera", True),
    **{f"i2c{n}": (f"i2c-{n}", False) for n in range(1, 7)},
    "i2c-path=/i2c-4": ("i2c-4", False),
}
OKAY = blobs.string("okay")


@functools.cache
def compiled(source, linux):
    with tempfile.TemporaryDirectory() as name:
        return compiler.compile_tree(source, Path(name, "base.dtb"),
                                     linux).read_bytes()


@functools.cache
def tree(*lines, base=pi_overlays.BARE_PI, linux=ROOT, build=""):
    """
    Each property, by "path:name", once these lines have been loaded at boot.
    A reference to a GPIO has its controller's path in place of the phandle.
    """
    with tempfile.TemporaryDirectory() as name:
        blob = Path(name, "tree.dtb")
        blob.write_bytes(compiled(base, linux))
        for line in lines:
            run("fdtoverlay", "-i", blob, "-o", blob, pi_overlays.load(
                line, Path(name), build and pi_overlays.build_all() / build,
                blob))
        nodes = list(blobs.read(blob).walk())
    paths = {node.props.get("phandle"): path for path, node in nodes}
    return {f"{path}:{key}": (paths[value[:4]], value[4:])
            if key in ("gpios", "reset-gpios") and value[:4] in paths
            else value
            for path, node in nodes for key, value in node.props.items()
            if key != "phandle"}


def nodes_with(props, name, value):
    return {key.rpartition(":")[0] for key in props
            if key.endswith(f":{name}") and props[key] == value}


def chips_in(props, part):
    return nodes_with(props, "compatible", blobs.string(f"nxp,{part}"))


def buttons_in(props):
    """The chip, pin, flags and key code of every button that is on."""
    return sorted((chip, blobs.cell(cells), blobs.cell(cells, 4),
                   blobs.cell(props[f"{path}:linux,code"]))
                  for path in nodes_with(props, "status", OKAY)
                  if "/button-" in path
                  for chip, cells in [props[f"{path}:gpios"]])
