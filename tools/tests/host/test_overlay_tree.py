# SPDX-License-Identifier: GPL-2.0-only
"""What each parameter of each overlay does to a tree, by fdtoverlay."""

import itertools
import shutil
import tempfile
from pathlib import Path

from rig.devicetree import pi_overlays
from rig.devicetree.blobs import cells, string
from rig.host import ROOT, Error, fresh, run

from .pi import BUSES, OKAY, PARTS, buttons_in, chips_in, tree

# What each of these does to a pin's node.
EFFECTS = {
    "gpio{}": {"type": cells(2)},
    "label{}=a:b": {"label": string("a:b")},
    "trigger{}=timer": {"linux,default-trigger": string("timer")},
    "invert{}": {"active-high": b""},
    "on{}": {"default-state": string("on")},
    "retain{}": {"retain-state-shutdown": b""},
    "delay_on{}=70": {"nxp,default-delay-on-ms": cells(70)},
    "keep{}": {"default-state": string("keep")},
    "max{}=99": {"max-brightness": cells(99)},
    "nodim{}": {"nxp,no-dimming": b""},
    "delay_off{}=70000": {"nxp,default-delay-off-ms": cells(70000)},
    "level{}=7": {"default-state": string("on"),
                  "default-brightness": cells(7)},
}
# Those of a whole LED, in groups that do not hide one another's effects.
WHOLE_LED = (["on{}", "retain{}", "delay_on{}=70"],
             ["keep{}", "max{}=99", "nodim{}", "delay_off{}=70000"])
# One part of each size. Its twin's overlay is the same but for the name.
DIMMERS = {name: part for name, part in PARTS.items() if "pca953" in name}


def under(path, props):
    return {f"{path}:{key}": value for key, value in props.items()}


def words(parameters, pin):
    return ",".join(parameters).replace("{}", str(pin))


def effects(parameters):
    return {key: value for parameter in parameters
            for key, value in EFFECTS[parameter].items()}


def chip(name):
    return f"/i2c-1/led-controller@{PARTS[name][1]:x}"


def changes(name, parameters, expected, before=""):
    """The parameters have this effect, and no other."""
    got = tree(f"{name},{before}{parameters}")
    wanted = tree(f"{name},{before}".rstrip(",")) | expected
    assert got == wanted, (name, parameters, got.items() ^ wanted.items())


def leds_in(props):
    """The nodes of which the driver makes LEDs."""
    return [path for key in props if key.endswith(":label")
            for path in [key.removesuffix(":label")]
            if f"{path}:status" not in props]


def test_names_of_parameters():
    assert pi_overlays.names() == sorted(PARTS)
    for name, (pins, _, reset) in PARTS.items():
        assert set(pi_overlays.parameters(name)) == {
            "addr", "base_period_us", *["reset_gpio"] * reset,
            "keep", "retain", "in_step", "exact_labels",
            *(bus.split("=")[0] for bus in BUSES),
            *(f"{kind}{pin}" for pin in range(pins) for kind in (
                "gpio", "label", "trigger", "invert", "on", "keep", "retain",
                "max", "key", "nodim", "level", "delay_on", "delay_off")),
            *(f"rgb{pin}" for pin in range(pins - 2))}, name


def test_twins():
    for dimmer in DIMMERS:
        blinker = dimmer.replace("953", "955")
        assert pi_overlays.build(blinker).read_bytes() == pi_overlays.build(
            dimmer).read_bytes().replace(dimmer.encode(), blinker.encode())


def test_defaults():
    for name, (pins, address, _) in PARTS.items():
        expected = under(chip(name), {
            "compatible": string(f"nxp,{name}"), "reg": cells(address),
            "#address-cells": cells(1), "#size-cells": cells(0),
            "gpio-controller": b"", "#gpio-cells": cells(2)})
        for pin in range(pins):
            expected |= under(f"{chip(name)}/led@{pin:x}",
                              {"reg": cells(pin), "label": string("")})
        assert tree(name) == tree() | expected | {"/i2c-1:status": OKAY}


def test_each_parameter_alone():
    for parameter, props in EFFECTS.items():
        changes("pca9533", parameter.format(1),
                under(f"{chip('pca9533')}/led@1", props))


def test_pin_parameters():
    groups = (*WHOLE_LED, [each for each in EFFECTS
                           if each not in sum(WHOLE_LED, [])])
    for name, (pins, _, _) in DIMMERS.items():
        for pin, group in itertools.product(range(pins), groups):
            changes(name, words(group, pin),
                    under(f"{chip(name)}/led@{pin:x}", effects(group)))


def test_rgb():
    named = {"label": string("x"), "linux,default-trigger": string("timer")}
    for name, (pins, _, _) in DIMMERS.items():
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


def test_rgb_with_pin_parameters():
    """Any of its pins speaks for the whole LED, but for these two."""
    channel = {"invert{}": {"active-high": b""},
               "level{}=7": {"default-intensity": cells(7)}}
    for name in "pca9533", "pca9531", "pca9532":
        pins = PARTS[name][0]
        for start in range(min(3, pins - 2)):
            firsts = range(start, pins - 2, 3)
            rgb = "".join(f"rgb{first}," for first in firsts)
            for pin, (group, own) in itertools.product(
                    range(pins), zip(WHOLE_LED, channel)):
                expected = under(f"{chip(name)}/led@{pin:x}",
                                 effects([*group, own]))
                if (first := pin - (pin - start) % 3) in firsts:
                    multi = f"{chip(name)}/multi-led@{first:x}"
                    expected |= under(multi, effects(group))
                    expected |= under(f"{multi}/led@{pin:x}", channel[own])
                changes(name, words([*group, own], pin), expected, rgb)


def test_whole_chip():
    for name, (pins, _, _) in DIMMERS.items():
        for rgb in ["", *(f",rgb{first}" for first in range(pins - 2))]:
            props = tree(f"{name},keep,retain{rgb}")
            assert len(leds_in(props)) == pins - 2 * bool(rgb)
            for led in leds_in(props):
                assert props[f"{led}:default-state"] == string("keep")
                assert f"{led}:retain-state-shutdown" in props


def test_exceptions_to_the_whole_chip():
    assert (tree("pca9553,keep,retain,keep1=off,retain2=off")
            == tree("pca9553,keep0,keep2,keep3,retain0,retain1,retain3"))
    for line in "pca9553,keep,on1", "pca9553,on1,keep":
        assert tree(line) == tree("pca9553,keep0,on1,keep2,keep3")
    for line, state in (("on1,keep", string("on")), ("keep,keep2=off", None)):
        assert tree(f"pca9553,rgb0,{line}").get(
            f"{chip('pca9553')}/multi-led@0:default-state") == state


def test_level_prevails_over_keep():
    led = f"{chip('pca9553')}/led@1"
    for level in 0, 64:
        expected = tree("pca9553,keep,on1") | {
            f"{led}:default-brightness": cells(level)}
        for line in "keep,level1={}", "level1={},keep", "on1,level1={},keep":
            assert tree(f"pca9553,{line.format(level)}") == expected


def test_buttons():
    for name, (pins, address, _) in DIMMERS.items():
        keys = f"/{name}@{address:x}/keys"
        for pin in range(pins):
            props = tree(f"{name},key{pin}=0x100,label{pin}=x")
            assert buttons_in(props) == [(chip(name), pin, 1, 256)]
            assert props[f"{keys}/button-pin{pin}:label"] == string("x")
            assert props[f"{keys}:compatible"] == string("gpio-keys")
            assert set(leds_in(props)) == {f"{chip(name)}/led@{other:x}"
                                           for other in range(pins)
                                           if other != pin}
            assert buttons_in(tree(f"{name},invert{pin},key{pin}=2")) == [
                (chip(name), pin, 0, 2)]


def test_rgb_prevails_over_buttons():
    keys = ",".join(f"key{pin}=28" for pin in range(16))
    for first in range(14):
        assert [pin for _, pin, _, _ in buttons_in(
            tree(f"pca9532,rgb{first},{keys}"))] == [
                *range(first), *range(first + 3, 16)]


def test_switching_off():
    changes("pca9552", "gpio3,rgb4,gpio3=off,rgb4=0,gpio5=no", {})
    for parameter in ("invert5", "on5", "keep5", "retain5", "keep", "retain",
                      "nodim5", "in_step", "exact_labels"):
        changes("pca9552", f"{parameter},{parameter}=off", {}, "rgb4,")
    props = tree("pca9552,gpio3,key3=28,key4=28,key3=off,key4=off")
    assert not buttons_in(props)
    assert tree("pca9552,gpio3").items() < props.items()
    assert len(leds_in(props)) == 16


def test_chip_parameters():
    for name, (_, _, reset) in PARTS.items():
        changes(name, "base_period_us=13000",
                {f"{chip(name)}:nxp,base-period-us": cells(13000)})
        changes(name, "in_step", {f"{chip(name)}:nxp,blink-in-step": b""})
        changes(name, "exact_labels", {f"{chip(name)}:nxp,exact-labels": b""})
        assert tree(f"{name},addr=0x63") == {
            key.replace(chip(name), "/i2c-1/led-controller@63"): value
            for key, value in tree(name).items()
        } | {"/i2c-1/led-controller@63:reg": cells(0x63)}
        if reset:
            line = "/gpio", cells(17, 1)
            changes(name, "reset_gpio=17", {f"{chip(name)}:reset-gpios": line})


def test_order_does_not_matter():
    given = ["reset_gpio=4", "rgb0", "label0=x", "gpio5", "i2c3", "addr=0x65",
             "invert1", "on2", "keep", "retain4", "max0=9", "key6=28"]
    assert (tree(",".join(["pca9551", *given]))
            == tree(",".join(["pca9551", *reversed(given)])))


def test_twice():
    first, second = "pca9552,rgb0,key9=2", "pca9552,addr=0x61,label0=x,key9=3"
    both = tree(first, second)
    assert len(chips_in(both, "pca9552")) == 2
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
        "pca9552,key0=KEY_ENTER": "not a 32-bit number",
        "pca9552,max0=half": "not a 32-bit number",
        "pca9550,invert2": "no such parameter",
        "pca9552,gpio0=maybe": '"on" or "off"',
        "pca9552,i2c0=/i2c-4": "not a 32-bit number",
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
                   "O=../new/out") == ""
        out = folder / "new/out"
        assert {file for file in out.rglob("*") if file.is_file()} == {
            out / build / f"{part}.dtbo" for part in PARTS
            for build in ("", "downstream", "rp1")}
