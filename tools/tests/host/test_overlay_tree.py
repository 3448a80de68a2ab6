# SPDX-License-Identifier: GPL-2.0-only
"""What each parameter of each overlay does to a tree, by fdtoverlay."""

import functools
import shutil
import tempfile
from pathlib import Path

from rig.devicetree import blobs, compiler, pi_overlays
from rig.devicetree.blobs import cells, string
from rig.host import ROOT, Error, fresh, run

# Pins, first address, and whether there is a RESET pin.
PARTS = {
    "pca9530": (2, 0x60, True), "pca9550": (2, 0x60, True),
    "pca9533": (4, 0x62, False), "pca9553": (4, 0x62, False),
    "pca9531": (8, 0x60, True), "pca9551": (8, 0x60, True),
    "pca9532": (16, 0x60, True), "pca9552": (16, 0x60, True),
}
# The node of pi/bare.dts that a parameter chooses, and if it needs the mux.
BUSES = {
    "i2c0": ("i2c-0", True), "i2c_csi_dsi": ("camera", True),
    "i2c_csi_dsi0": ("other-camera", True),
    **{f"i2c{n}": (f"i2c-{n}", False) for n in range(1, 7)},
    "i2c-path=/i2c-4": ("i2c-4", False),
}
OKAY = string("okay")


@functools.cache
def base():
    with tempfile.TemporaryDirectory() as name:
        return compiler.compile_tree(
            pi_overlays.BARE_PI, Path(name, "base.dtb"), ROOT).read_bytes()


@functools.cache
def tree(*lines):
    """Each property, by "path:name", once these lines have been loaded."""
    with tempfile.TemporaryDirectory() as name:
        blob = Path(name, "tree.dtb")
        blob.write_bytes(base())
        run("fdtoverlay", "-i", blob, "-o", blob,
            *(pi_overlays.load(line, Path(name)) for line in lines))
        return {f"{path}:{key}": value
                for path, node in blobs.read(blob).walk()
                for key, value in node.props.items()
                if key != "phandle" or path == "/gpio"}


def under(path, props):
    return {f"{path}:{key}": value for key, value in props.items()}


def chip(name):
    return f"/header/led-controller@{PARTS[name][1]:x}"


def changes(name, parameters, expected):
    """The parameters have this effect, and no other."""
    got = tree(f"{name},{parameters}")
    wanted = tree(name) | expected
    assert got == wanted, (name, parameters, got.items() ^ wanted.items())


def chips_in(props):
    return {key.split(":")[0] for key, value in props.items()
            if key.endswith(":compatible") and value.startswith(b"nxp,")}


def test_names_of_parameters():
    assert pi_overlays.names() == sorted(PARTS)
    for name, (pins, _, reset) in PARTS.items():
        assert set(pi_overlays.parameters(name)) == {
            "addr", "base_period_us", *["reset_gpio"] * reset,
            *(bus.split("=")[0] for bus in BUSES),
            *(f"{kind}{pin}" for kind in ("gpio", "label", "trigger")
              for pin in range(pins)),
            *(f"rgb{pin}" for pin in range(pins - 2))}, name


def test_defaults():
    for name, (pins, address, _) in PARTS.items():
        expected = under(chip(name), {
            "compatible": string(f"nxp,{name}"), "reg": cells(address),
            "#address-cells": cells(1), "#size-cells": cells(0),
            "gpio-controller": b"", "#gpio-cells": cells(2)})
        for pin in range(pins):
            expected |= under(f"{chip(name)}/led@{pin:x}",
                              {"reg": cells(pin), "label": string("")})
        props = tree(name)
        assert {key: value for key, value in props.items()
                if key.startswith("/header/")} == expected, name
        assert [key for key in props if props[key] == OKAY] == [
            "/header:status"]


def test_pin_parameters():
    for name, (pins, _, _) in PARTS.items():
        for pin in range(pins):
            node = f"{chip(name)}/led@{pin:x}"
            changes(name, f"gpio{pin}", {f"{node}:type": cells(2)})
            changes(name, f"label{pin}=a:b,trigger{pin}=timer", under(node, {
                "label": string("a:b"),
                "linux,default-trigger": string("timer")}))


def test_rgb():
    named = {"label": string("x"), "linux,default-trigger": string("timer")}
    for name, (pins, _, _) in PARTS.items():
        for first in range(pins - 2):
            multi = f"{chip(name)}/multi-led@{first:x}"
            expected = under(multi, {
                "reg": cells(first), "color": cells(9), "label": string(""),
                "#address-cells": cells(1), "#size-cells": cells(0)})
            for color, pin in enumerate(range(first, first + 3), 1):
                expected |= under(f"{multi}/led@{pin:x}", {
                    "reg": cells(pin), "color": cells(color),
                    "default-intensity": cells(255)})
                expected[f"{chip(name)}/led@{pin:x}:status"] = b"disabled\0"
            changes(name, f"rgb{first}", expected)
            changes(name, f"label{first}=x,rgb{first},trigger{first}=timer",
                    expected | under(multi, named)
                    | under(f"{chip(name)}/led@{first:x}", named))


def test_switching_off():
    changes("pca9552", "gpio3,rgb4,gpio3=off,rgb4=0,gpio5=no", {})


def test_chip_parameters():
    for name, (_, _, reset) in PARTS.items():
        changes(name, "base_period_us=13000",
                {f"{chip(name)}:nxp,base-period-us": cells(13000)})
        assert tree(f"{name},addr=0x63") == {
            key.replace(chip(name), "/header/led-controller@63"): value
            for key, value in tree(name).items()
        } | {"/header/led-controller@63:reg": cells(0x63)}
        if reset:
            line = tree(name)["/gpio:phandle"] + cells(17, 1)
            changes(name, "reset_gpio=17", {f"{chip(name)}:reset-gpios": line})


def check_bus(name, before, parameter):
    bus, muxed = BUSES[parameter]
    props = tree(",".join([name, *before, parameter]))
    assert chips_in(props) == {chip(name).replace("header", bus)}
    assert {key for key in props if props[key] == OKAY} == {
        f"/{node}:status" for node in [bus] + ["controller", "mux"] * muxed
    }, (name, before, parameter)


def test_buses():
    for name in PARTS:
        for parameter in BUSES:
            check_bus(name, [], parameter)


def test_last_bus_wins():
    for before in BUSES:
        for parameter in BUSES:
            check_bus("pca9550", [before], parameter)


def test_order_does_not_matter():
    given = ["reset_gpio=4", "rgb0", "label0=x", "gpio5", "i2c3", "addr=0x65"]
    assert (tree(",".join(["pca9551", *given]))
            == tree(",".join(["pca9551", *reversed(given)])))


def test_twice():
    first, second = "pca9552,rgb0,gpio9", "pca9552,addr=0x61,label0=x,gpio8"
    both = tree(first, second)
    assert len(chips_in(both)) == 2
    assert both == tree(first) | tree(second)


def test_mistakes():
    for line, complaint in {
        "pca9554": "unknown; choose from: pca9530",
        "pca9550,gpio2": '"gpio2": there is no such parameter',
        "pca9552,rgb14": "no such parameter",
        "pca9533,reset_gpio=4": "no such parameter",
        "pca9552,": "no such parameter",
        "pca9552,addr=6a": '"6a" is not a 32-bit number',
        "pca9552,addr=0x100000060": "not a 32-bit number",
        "pca9552,reset_gpio=-1": "not a 32-bit number",
        "pca9552,base_period_us=": "not a 32-bit number",
        "pca9552,gpio0=maybe": '"on" or "off"',
        "pca9552,i2c-path=/nowhere": "FDT_ERR_NOTFOUND",
    }.items():
        try:
            tree(line)
        except Error as error:
            assert complaint in str(error), error
        else:
            raise AssertionError(f"{line} was accepted")


def test_builds_alone_and_quietly():
    """The sources are all there is, and no compiler is on the PATH."""
    pi_overlays.build_all()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copytree(ROOT / "dts", folder / "dts")
        path = fresh(folder / "bin")
        for tool in "make", "cpp", "dtc", "mkdir", "rm":
            (path / tool).symlink_to(shutil.which(tool))
        assert run("env", f"PATH={path}", "make", "-sC", folder / "dts",
                   f"O={folder}/new/out") == ""
        assert sorted(file.name for file in folder.glob("new/out/*")) == [
            f"{part}.dtbo" for part in sorted(PARTS)]
