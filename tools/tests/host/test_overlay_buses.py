# SPDX-License-Identifier: GPL-2.0-only
"""The overlays find their bus in each kind of Raspberry Pi tree."""

import itertools
from pathlib import Path

import pytest

from rig.devicetree import pi_overlays
from rig.devicetree.blobs import text
from rig.host import Error, run
from rig.vm.kernel import source

from .pi import (BUSES, OKAY, PARTS, buttons_in, chips_in, compiled,
                 nodes_with, tree)

OLDER = Path(__file__).parent / "pi/older.dts"
ON_THE_SOC = "/soc/i2c@7e804000"


def check_bus(props, part, bus, also_on=()):
    assert chips_in(props, part) == {
        f"{bus}/led-controller@{PARTS[part][1]:x}"}
    assert nodes_with(props, "status", OKAY) == {bus, *also_on}


def check_downstream(part, *parameters):
    bus, muxed = BUSES[parameters[-1]]
    check_bus(tree(",".join([part, *parameters]), build="downstream"),
              part, f"/{bus}", ["/controller", "/mux"] * muxed)


def pi_5(kernel):
    linux = source(kernel.series)
    model, = (linux / "arch/arm64/boot/dts").rglob("bcm2712-rpi-5-b.dts")
    return model, linux


@pytest.mark.enough("6.1", "6.12", "7.3")
def test_mainline(kernel):
    """The kernel's own trees as they are, for every model before the Pi 5."""
    linux = source(kernel.series)
    models = sorted((linux / "arch/arm/boot/dts").rglob("bcm2*-rpi-*.dts"))
    assert "bcm2836-rpi-2-b.dts" in [model.name for model in models]
    for model, part in zip(models, itertools.cycle(PARTS)):
        props = tree(f"{part},key1=28", base=model, linux=linux)
        chip = f"{ON_THE_SOC}/led-controller@{PARTS[part][1]:x}"
        assert chips_in(props, part) == {chip}, model
        assert props[f"{ON_THE_SOC}:status"] == OKAY
        assert buttons_in(props) == [(chip, 1, 1, 28)]

        props = tree("pca9550,i2c0,reset_gpio=4", base=model, linux=linux)
        assert props["/soc/i2c@7e205000/led-controller@60:reset-gpios"][
            0] == text(props["/__symbols__:gpio"])


@pytest.mark.kernels("7.3")
def test_mainline_pi_5(kernel):
    """Linux 6.12's tree has nothing of the header at all."""
    model, linux = pi_5(kernel)
    for parameter, label, groups in (
            ("gpio1", "rp1_i2c1", "i2c1_0"), ("i2c0", "rp1_i2c0", "i2c0_0"),
            ("i2c0,i2c1", "rp1_i2c1", "i2c1_0"),
            ("i2c_csi_dsi", "rp1_i2c4", None),
            ("i2c_csi_dsi0", "rp1_i2c6", None)):
        before = tree(base=model, linux=linux)
        props = tree(f"pca9550,{parameter},reset_gpio=4",
                     f"pca9550,{parameter},addr=0x61",
                     base=model, linux=linux, build="rp1")
        bus = text(props[f"/__symbols__:{label}"])
        assert chips_in(props, "pca9550") == {
            f"{bus}/led-controller@{address}" for address in (60, 61)}
        assert props[f"{bus}:status"] == OKAY
        assert f"{bus}:pinctrl-0" in props
        assert [text(props[key]) for key in props.keys() - before.keys()
                if key.endswith(":groups")] == [groups] * bool(groups)


@pytest.mark.kernels("7.3")
def test_a_path_leaves_the_pins_of_mainline_pi_5_alone(kernel):
    model, linux = pi_5(kernel)
    bus = text(tree(base=model, linux=linux)["/__symbols__:rp1_i2c3"])
    path = "i2c-path=" + bus.replace(",", r"\054")
    for earlier in ([], ["pca9550"], ["pca9550,i2c0"],
                    [f"pca9550,{path},i2c1"]):
        before, after = (
            tree(*earlier, *more, base=model, linux=linux, build="rp1")
            for more in ([], [f"pca9551,i2c0,{path}"]))
        assert chips_in(after, "pca9551") == {f"{bus}/led-controller@60"}
        assert {key for key, _ in before.items() ^ after.items()
                if "unused" not in key and not key.startswith(bus)} == set()


@pytest.mark.kernels("7.3")
def test_mainline_pi_5_with_fdtoverlay_alone(kernel, tmp_path):
    """As under U-Boot. It must not renumber the GPIO controller."""
    model, linux = pi_5(kernel)
    base, merged = tmp_path / "base.dtb", tmp_path / "merged.dtb"
    base.write_bytes(compiled(model, linux))
    run("fdtoverlay", "-i", base, "-o", merged,
        pi_overlays.build_all() / "rp1/pca9550.dtbo")
    gpio = text(tree(base=model, linux=linux)["/__symbols__:rp1_gpio"])
    assert (run("fdtget", merged, gpio, "phandle")
            == run("fdtget", base, gpio, "phandle"))


def test_older_raspberry_pi_os():
    mux = ["/soc/i2c@7e205000", "/soc/i2c0mux"]
    for part in PARTS:
        check_bus(tree(part, base=OLDER), part, ON_THE_SOC)
        for parameter, channel in {"i2c0": 0, "i2c_csi_dsi": 1,
                                   "i2c_csi_dsi0": 0}.items():
            check_bus(tree(f"{part},{parameter}", base=OLDER), part,
                      f"/soc/i2c0mux/i2c@{channel}", mux)
    check_bus(tree("pca9550,i2c0,i2c1", base=OLDER), "pca9550", ON_THE_SOC)


def test_usual_build_without_the_mux():
    """As on a Pi 5. It refuses the camera's buses, and picks no wrong one."""
    for parameter, (bus, muxed) in BUSES.items():
        if "csi" in parameter:
            with pytest.raises(Error, match="FDT_ERR_NOTFOUND"):
                tree(f"pca9550,{parameter}")
        else:
            check_bus(tree(f"pca9550,{parameter}"), "pca9550", f"/{bus}",
                      ["/soc/i2c@7e205000", "/soc/i2c0mux"] * muxed)


def test_downstream():
    for part in PARTS:
        check_bus(tree(part, build="downstream"), part, "/header")
        for parameter in BUSES:
            check_downstream(part, parameter)


def test_last_bus_wins():
    for parameters in itertools.product(BUSES, repeat=2):
        check_downstream("pca9550", *parameters)


def test_builds_differ_only_in_the_bus():
    line = "pca9551,i2c1,rgb0,invert1,on2,keep,retain,max3=9,key7=28,gpio6"
    assert tree(line) == tree(line, build="downstream")


@pytest.mark.parametrize("order", [list, reversed])
def test_every_chip_has_buttons_of_its_own(order):
    """Two addresses on each bus, whichever is said first."""
    # gpio1 stands where the header's bus needs no parameter.
    buses = {"gpio1": "header", "i2c-path=/i2c-5": "i2c-5"} | {
        parameter: bus for parameter, (bus, _) in BUSES.items()
        if parameter not in ("i2c4", "i2c5")}
    lines, expected = [], []
    for code, (parameter, address) in enumerate(
            itertools.product(buses, (0x60, 0x61)), 1):
        given = order([parameter, f"key0={code}", f"addr={address}"])
        lines.append(",".join(["pca9550", *given]))
        expected.append((f"/{buses[parameter]}/led-controller@{address:x}",
                         0, 1, code))
    assert buttons_in(tree(*lines, build="downstream")) == sorted(expected)
