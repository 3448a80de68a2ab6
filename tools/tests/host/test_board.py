# SPDX-License-Identifier: GPL-2.0-only
"""make shell with a tree of the user's, and with more buses than one."""

import re
import subprocess
from pathlib import Path

import pytest

from rig.devicetree.compiler import compile_tree, compile_with
from rig.host import ENV, Error
from rig.shell import board, tree
from rig.shell.nodes import Parts
from rig.vm.kernel import source
from tests.host.test_demo import make

pytestmark = pytest.mark.kernels("6.12")


def shell(script, *variables):
    """What the script prints, in parts that end with "--", and the rest."""
    done = subprocess.run(make("-s", "shell", *variables), env=ENV, text=True,
                          input=f"set -e\n{script}", capture_output=True,
                          timeout=1200)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "kernel:" not in done.stderr, done.stderr
    return [part.splitlines() for part in done.stdout.split("--\n")
            ], done.stderr


def states(panel):
    return dict(found.groups() for line in panel if (found := re.fullmatch(
        r" +[\d,-]+ +(.*?)  +(.*)", line)))


def test_rainier(kernel):
    file, = source(kernel.series).glob(
        "arch/arm/boot/dts/**/aspeed-bmc-ibm-rainier.dts")
    names = sorted(f"pca955x:{label}" for label in re.findall(
        r'led@\w+ {\s+label = "(.*)"', file.read_text()))
    (chips, leds, panel, key), said = shell(f"""
        ls /sys/bus/i2c/drivers/leds-pca95xx | grep -- -00; echo --
        ls; echo --
        for led in {" ".join(names[::2])}; do echo 255 >$led/brightness; done
        sleep 0.5; panel --once; echo --
        head -c24 /dev/input/by-path/platform-gpio-keys-polled-event >/tmp/k &
        sleep 0.1; press fan2-presence 1.5; wait; od -An -j16 -td2 /tmp/k
        """, f"DTS={file}")

    assert "16 chips on 10 buses" in said and "rest of the board" in said
    # The tree's aliases number the muxes' channels.
    assert set(chips) == set("""3-0061 7-0030 7-0031 7-0032 7-0033 7-0060
        7-0061 8-0060 8-0061 13-0060 14-0060 15-0060 20-0060 23-0060 24-0061
        29-0060""".split())
    assert sorted(leds) == names and len(names) > 90
    assert [states(panel)[name] for name in names] == [
        ("on", "off")[index % 2] for index in range(len(names))]
    assert key[0].split() == ["1", "8", "1", "0"]
    # Its unit addresses are decimal, which is a mistake that does no harm.
    assert re.search("rainier.dts: /ahb/.*/pca9552@31: 'led@10'", said)


def test_every_kind_of_bus_and_consumer(kernel, tmp_path):
    blob = compile_tree(Path(__file__).with_name("board.dts"),
                        tmp_path / "my $board.dtb", source(kernel.series))
    (leds, chips, panel, unplugged), said = shell("""
        for led in *; do echo "$led"; done; echo --
        ls /sys/bus/i2c/devices | grep -- -00; echo --
        level=10
        for led in by-number-? nested-? led-z *x; do
            echo $level >"$led/brightness"
            level=$((level + 10))
        done
        echo 255 | tee relay/brightness rgb:/brightness >/dev/null
        echo 64 >../backlight/backlight/brightness
        press ok hold; press door hold
        panel --once; echo --
        chip unplug 13-0060; chip unplug 0x60; chip unplug 62
        chip unplug pca9530-8-60; chip replug 8-60
        panel --once | grep unplugged
        """, f"DTS={blob}")

    shown = {"by-number-0": "level 10", "by-number-5": "level 20",
             "nested-0": "level 30", "nested-1": "level 40",
             "led-z": "level 50", "$(exit) 電源!x": "level 60",
             "pca955x:lcd": "level 64", ":disk-2": "off", "relay": "on",
             "rgb:": "rgb 255 0 0"}
    assert set(leds) == set(shown)
    assert {name: state for name, state in states(panel).items()
            if "-pin" not in name} == shown | {
        "backlight": "level 64", "ok": "high, pressed", "door": "low"}
    assert set(chips) == {"7-0070", "7-0062", "8-0060", "13-0060", "15-0071",
                          "16-0060", "1-0060", "17-0060"}
    assert {line.split()[0] for line in unplugged} == {
        "pca9530-13-60", "pca9530-1-60", "pca9533-7-62"}
    assert said.count(blob.name) == 1 and "6 chips on 6 buses" in said


CONFIG = """\
dtoverlay=i2c-mux,pca9548,addr=0x71
dtoverlay=i2c-gpio,bus=8
dtoverlay=i2c3
"""
BUSES = {"i2c1": 1, "i2c0": 0, "i2c3": 3, "i2c_csi_dsi": 10,
         "i2c-path=/i2c@8": 8, "i2c-path=i2c1/mux@71/i2c@0": 11,
         "i2c-path=/soc/i2c@7e804000/mux@71/i2c@7": 18}


def test_the_buses_of_a_config(kernel, tmp_path):
    """Each chip has an LED and a button. All but one are at one address."""
    (tmp_path / "config").write_text(CONFIG + "".join(
        f"dtoverlay=pca9530,{parameter},key1=28,label1=key{bus}\n"
        + "dtparam=addr=0x61\n" * (bus == 1)
        for parameter, bus in BUSES.items()))
    (panel, inputs), _ = shell("""
        for led in *; do
            bus=${led#*-}
            echo $((${bus%%-*} + 100)) >$led/brightness
        done
        press key18 hold; panel --once; echo --
        ls /dev/input/by-path
        """, f"CONFIG={tmp_path}/config")
    assert states(panel) == {
        name: state for bus in BUSES.values() for name, state in (
            (f"pca9530-{bus}-6{int(bus == 1)}-pin0", f"level {bus + 100}"),
            (f"key{bus}", "low, pressed" if bus == 18 else "high"))}
    assert len(inputs) == len(BUSES)


def overlay(folder, text, name="panel.dtso"):
    (folder / name).write_text(
        "/dts-v1/; /plugin/;\n" + text.replace(
            "BUS", "#address-cells = <1>; #size-cells = <0>"))
    return folder / name


def chip(body="", address=0x60):
    return (f'leds@{address:x} {{ compatible = "nxp,pca9532"; '
            f"reg = <{address}>; BUS; {body} }};")


def mux(address, *channels, more=""):
    return (f'mux@{address:x} {{ compatible = "nxp,pca9542"; '
            f"reg = <{address}>; BUS; {more}" + "".join(
                f"i2c@{index} {{ reg = <{index}>; BUS; {body} }};"
                for index, body in enumerate(channels)) + "};")


def test_mistakes_are_named_with_their_nodes(tmp_path):
    good = chip('reset-gpios = <&gpio 4 1>; vdd-supply = <&vcc>; '
                'led@0 { reg = <0>; label = "Büro"; };')
    bad = chip('odd; led@1 { reg = <1>; default-state = "\\033[H"; };'
               'led@2 { reg = <16>; }; led@3 { reg = <3>; colour = <1>; };'
               'led@4 { reg = <4>; max-brightness = "99"; };')
    own = board.from_tree(overlay(
        tmp_path, f"&i2c1 {{ BUS; {mux(0x70, good, bad)} }};"))
    at = "panel.dtso: /soc/i2c@7e804000/mux@70/i2c@1/leds@60"
    assert all(each.startswith(at) and each.isprintable() and each in
               own.summary for each in own.remarks), own.remarks
    for remark in (": 'odd' cannot", "/led@1: default-state.*not one of",
                   "/led@2: reg.*maximum of 15", "/led@3: .*'colour'",
                   "/led@4: max-brightness"):
        assert re.search(at + remark, "\n".join(own.remarks))
    assert [each.name for each in own.entries if each.kind == "led"] == [
        "Büro", "led"]


def parts(folder, text):
    """From a .dtbo."""
    return Parts(tree.load(compile_with(overlay(folder, text),
                                        folder / "panel.dtbo", [])))


IDLE = "i2c-mux-idle-disconnect;"
LED = 'led@0 { reg = <0>; label = "x"; };'


@pytest.mark.parametrize("nodes, remarks", [
    (mux(0x70, chip(), chip()), []),
    (mux(0x70, chip(), more=IDLE) + mux(0x71, chip(), more=IDLE), []),
    (mux(0x70, chip()) + mux(0x71, chip(), more=IDLE),
     ["mux@70/i2c@0/leds@60: it also gets what is sent to .*mux@71"]),
    (chip() + mux(0x70, chip()), ["i2c@0/leds@60: .* has that address too"]),
    (mux(0x70, "", "", chip()), ["i2c@2/leds@60: it has no address on"]),
    (chip(LED) + chip(LED, 0x61), ['leds@61: the LED of pin 0 is "x", as']),
    ("a: " + chip(LED) + '}; &{/} { keys { compatible = "gpio-keys"; '
     "key { gpios = <&a 0 1>; }; };", ["/keys/key: pin 0 .* not a free line"]),
])
def test_mistakes_of_the_wiring(tmp_path, nodes, remarks):
    found = parts(tmp_path, f"&i2c1 {{ BUS; {nodes} }};").remarks
    assert len(found) == len(remarks) and all(map(re.search, remarks, found))


def test_an_overlay_may_aim_at_any_bus(tmp_path):
    found = parts(tmp_path, "".join(
        f"&{target} {{ BUS; {chip()} }};"
        for target in ("i2c_arm", "i2c0", "i2c9", "{/soc/i2c0mux/i2c@1}",
                       "i2c_ao")))
    assert sorted(each.bus.number for each in found.devices) == [
        0, 1, 9, 10, 11]


def test_a_file_that_gives_no_board_gets_one_line(tmp_path):
    (tmp_path / "text.dtb").write_text("no blob")
    whole = compile_with(overlay(tmp_path, f"&i2c1 {{ {chip()} }};"),
                         tmp_path / "cut.dtbo", [])
    whole.write_bytes(whole.read_bytes()[:100])
    for file, cause in (
        (tmp_path / "\033absent.dts", r"cannot read .*x1babsent.dts: No such"),
        (Path("/dev/zero"), "is not a .dts, .dtso"),
        (tmp_path / "text.dtb", "text.dtb is "),
        (whole, "cut.dtbo is "),
        (overlay(tmp_path, "&i2c1 {\na = ;\n};", "a.dts"),
         r"a.dts does not compile: .*a.dts:3\.\d.* syntax error"),
        (overlay(tmp_path, "#include <dt-bindings/no.h>", "b.dts"),
         "b.dts does not compile: .*dt-bindings/no.h: No such file"),
        (overlay(tmp_path, "&i2c1 { a: b { }; a: c { }; };", "c.dts"),
         "c.dts does not compile: .*Duplicate label 'a'"),
        (overlay(tmp_path, f'&i2c1 {{ status = "disabled"; {chip()} }};',
                 "d.dts"), "d.dts has no enabled PCA9530"),
    ):
        with pytest.raises(Error, match=cause) as error:
            board.from_tree(file)
        assert str(error.value).isprintable()
