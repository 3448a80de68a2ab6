# SPDX-License-Identifier: GPL-2.0-only
"""What make shell makes of a config.txt before it boots."""

import random
import re
import resource
import subprocess
import sys

import pytest

from rig.devicetree import blobs, pi_overlays
from rig.host import ENV, ROOT, Error
from rig.shell import board, chips, config, parameters
from rig.shell.mistakes import Review
from rig.shell.panel import Panel, spot, width

# As Raspberry Pi OS has it, with a user's additions.
WHOLE = """\
# Uncomment this for the LEDs: dtoverlay=pca9550
dtparam=audio=on
dtoverlay=vc4-kms-v3d

[cm4]
otg_mode=1
[all]
  dtoverlay=pca9551:label0=grün,addr=0x60,i2c1
dtparam=i2c_arm=on,keep,keep3=off
include more.txt
"""
# What matters of the files that distributions ship.
STOCK = {
    "raspberry_pi_os": "#dtparam=i2c_arm=on dtparam=audio=on "
    "camera_auto_detect=1 dtoverlay=vc4-kms-v3d [cm4] otg_mode=1 [cm5] "
    "dtoverlay=dwc2,dr_mode=host [pi5] dtoverlay=nospi10 [all]",
    "ubuntu": "[all] os_prefix=current/ [tryboot] os_prefix=new/ [all] "
    "dtparam=audio=on dtparam=i2c_arm=on dtparam=spi=on enable_uart=1 "
    "dtoverlay=vc4-kms-v3d dtoverlay=dwc2 [pi3+] dtoverlay=vc4-kms-v3d,cma-128"
    " [pi02] dtoverlay=vc4-kms-v3d,cma-128 [cm4] dtoverlay=dwc2,dr_mode=host "
    "[all] dtparam=watchdog=on",
    "dietpi": "dtparam=audio=off dtparam=i2c_arm=off dtparam=i2c1=off "
    "i2c_arm_baudrate=100000 dtparam=spi=off dtparam=sd_poll_once "
    "enable_uart=1",
    "libreelec": "gpu_mem=76 include\tdistroconfig.txt [all] "
    "#dtoverlay=gpio-ir hdmi_ignore_cec_init=1",
}


@pytest.fixture
def review(tmp_path):
    def review(text):
        file = tmp_path / "config.txt"
        file.write_bytes(text if isinstance(text, bytes) else text.encode())
        return Review(file)
    return review


@pytest.mark.parametrize("start, end", [("", "\n"), ("\ufeff", " \r\n"),
                                        ("\n \n", "\t\r")])
def test_a_whole_file(review, tmp_path, start, end):
    (tmp_path / "more.txt").write_text("dtoverlay=pca9533")
    result = review(start + WHOLE.replace("\n", end))
    assert [each.line for each in result.fitted] == [
        "pca9551,label0=grün,addr=0x60,i2c1,keep,keep3=off", "pca9533"]
    sections, others = result.summary()
    assert sections.endswith("Pi 3, so these sections do not count: [cm4]")
    assert others.endswith(": vc4-kms-v3d")


@pytest.mark.parametrize("name", STOCK)
def test_a_stock_file_draws_no_remark(review, tmp_path, name):
    (tmp_path / "distroconfig.txt").write_text(
        "dtoverlay=vc4-kms-v3d,cma-512\ndtoverlay=\ndtparam=audio=on\n")
    result = review(STOCK[name].replace(" ", "\n") + "\ndtoverlay=pca9552"
                    "\ndtparam=reset_gpio=17,trigger0=heartbeat\n")
    assert len(result.fitted) == 1 and not result.mistakes


@pytest.mark.parametrize("lines", [
    "dtparam=i2c_arm_baudrate=400000,bdaddr=06:05:04:03:02:01,wifiaddr=1",
    "dtparam=act_led_trigger=none,eth_led0=4,fan_temp0=1,i2c_vc=on,i2c1=on",
    "[pi5] dtparam=pciex1_gen=3 dtoverlay=i2c-rtc dtparam=addr=0x68",
    "[pi5] dtoverlay=nospi10 [all] dtparam=audio=on,i2c1=on",
    "[none] dtoverlay=w1-gpio,gpiopin=2 include\tabsent [all] dtparam=on0",
    "dtparam=i2c_arm=off dtoverlay= dtparam=i2c=on", "dtparam=i2c_vc=off",
    "dtparam=reset_gpio=17 dtoverlay=pca9552,addr=0x61,reset_gpio=17",
    "dtparam=reset_gpio=4 dtoverlay=w1-gpio dtparam=gpiopin=5",
    "dtparam=i2c0,reset_gpio=3",
    "dtoverlay=gpio-key dtoverlay=i2c1,pins_44_45",
    "dtoverlay=w1-gpio dtoverlay=dht11 dtoverlay=pca953x,pca9555",
    "overlay_prefix=overlays/ arm_boost=1\t#\tdtoverlay=x",
], ids=lambda text: re.sub(r"\W+", "_", text)[:30])
def test_what_is_fine(review, lines):
    result = review(f"dtoverlay=pca9552 {lines}".replace(" ", "\n"))
    assert not result.mistakes
    assert "baudrate" not in "".join(result.summary())


@pytest.mark.parametrize("line, said", [
    ("trigger0=hearbeat", "trigger0=hearbeat: .*gets none.* heartbeat"),
    ("trigger0=netdev", "trigger0=netdev: .*ledtrig-netdev"),
    ("trigger0=mmc0", "trigger0=mmc0: the emulated Pi has nothing"),
    ("key6", "key6: .*Esc"), ("label0", 'label0: .*"true"'),
    ("on6=128", "on6=128: .*full brightness"),
    ("level6=010", "level6=010: .*octal, so it is 8"),
    ("addr=61", "addr=61: .*decimal.* 0x3d"),
    ("gpio4,on4", "on4: .*no effect.*gpio4"),
    ("rgb5,label6=x", "label6=x: .*no effect.*rgb5"),
    ("trigger7=timer,rgb5", "trigger7=timer: .*no effect.*rgb5"),
    ("rgb1,key2=28", "key2=28: .*no effect.*rgb1"),
    ("gpio2,key2=28", "gpio2: .*no effect.*key2"),
    ("keep1,level1=9", "keep1: .*no effect.*level1"),
    ("rgb0,max0=9,max2=8", "max0=9: .*no effect.*max2"),
    ("on0,on0", "on0: .*no effect"), ("i2c0,i2c1", "i2c0: .*no effect.*i2c1"),
    ("level0=9,trigger0=default-on", "level0=9: .*no effect.*default-on"),
    ("delay_on0=9", "delay_on0=9: .*not timer"),
    ("exact_labels", "exact_labels: .*no effect"),
    ("level0=99,max0=64", ".*over 64"), ("max0=0", "max0=0: .*leaves out"),
    ("label0=" + "x" * 56, "label0=x+: .*longer than 63"),
    ("label0=a,label1=a", "label1=a: label0 on line 2"),
    ("rgb0,rgb2", "rgb2: two RGB LEDs want pin 2"),
    ("base_period_us=5", "base_period_us=5: .*ignores"),
    ("reset_gpio=3", "reset_gpio=3: .*SCL"),
    ("max0=dim", 'max0=dim: "dim" is not'),
    ("lable0=x", "lable0=x: .*label0 to label7"),
    ("on8", "on8: .*on0 to on7"), ("label0=a # b", ".*A comment needs"),
    ("on0=Off", "on0=Off: .*means on: the LED is lit"),
    ("on1=off # spare", "on1=off # spare: .*is lit.*A comment needs"),
    ("gpio3=No", "gpio3=No: .*the pin is a line"),
    ("retain2=Off", "retain2=Off: .*left out"),
    ("level0=", 'level0=: the Pi reads "" as 0'),
    ("addr=0xC0", r"addr=0xC0: .*8-bit.* 0x60\?"),
    ("addr=0xcf", r"addr=0xcf: .*8-bit.* 0x67\?"),
    ("address=0x61", "address=0x61: .*ignored. It has addr"),
    ("name0=x", "name0=x: .*label0 to label7"),
    ("colour=red", "colour=red: .*ignored.$"),
    ("on0, on1", " on1: .*No space"), ('label0="a"', '.*all of <"a">'),
    ("label0=a ,on0", ".*all of <a >"), ("label0=a;max0=9", ".*all of <a;"),
    ("trigger0=panic", "trigger0=panic: it has no effect"),
    ("trigger0=activity", "trigger0=activity: .*own kernel lacks"),
    ("trigger0=gpio", "trigger0=gpio: .*own kernel lacks"),
    ("trigger0=disk-activity", ".*own kernel lacks"),
    ("i2c0=on", "i2c0=on: .*puts the pca9551 on that bus"),
    ("i2c1=off", "i2c1=off: whatever its value"),
    ("on0" + "," * 87 + "on1", '.*98 characters.*"on1" is lost'),
    ("on0\033[2J", r"on0\\x1b\[2J: "),
], ids=lambda text: re.sub(r"\W+", "_", text)[:20])
def test_a_mistake_in_a_parameter(review, line, said):
    mistake, = review(f"dtoverlay=pca9551\ndtparam={line}\n").mistakes
    assert re.match("config.txt, line 2: " + said, str(mistake))


@pytest.mark.parametrize("lines, said", [
    ("dtoverlay=pca9531", "2: the overlay of line 1 is at 0x60 too"),
    ("dtoverlay=pca9531,i2c-path=/nowhere", "2: i2c-path=.*no such bus"),
    ("dtoverlay=pca9523", r"2: there is no overlay.* mean pca9532\?"),
    ("dtoverlay=pca9552.dtbo", r"2: there is no overlay.* mean pca9552\?"),
    ("dtoverlay=pca955", "2: .* mean pca9550 or pca9551 or pca9552 or"),
    ("dtoverlay=\ndtparam=pca9552", "3: pca9552: a part is no parameter"),
    ("dtparam=audio=ondtoverlay=pca9552", "2: a line break is missing"),
    ("[all]dtoverlay=pca9552", '2: a line break .* "dtoverlay=pca9552"'),
    ("#arm_freq=800dtoverlay=pca9552", "2: a line break is missing"),
    ("dtoverlay=pca9552dtparam=on0", '2: a line break .* "dtparam=on0"'),
    ("kernel followkerneldtoverlay=pca9552", "2: a line break is missing"),
    ('"dtoverlay=pca9552"', "2: .*passed over"),
    ("dtoverlay=PCA9552", "2: here, PCA9552 is left out"),
    ("label0=x,on0", "2: .*passed over"),
    ("overlay_prefix=mine/", "2: overlay_prefix=mine/: .*does not find"),
    ("[pi4]\ndevice_tree=", "3: on a Pi 4, device_tree=: .*no overlay"),
    ("dtoverlay=\ndtparam=addr=0x61", "3: addr=0x61: .*no effect"),
    ("dtoverlay=pca9533 # LEDs", "2: there is no overlay"),
    ("dtoverlay = pca9533", "2: .*passed over"),
    ("dtoverlay=\ndtparam=on0", "3: on0: .*no effect"),
    ("dtoverlay=i2c-rtc\ndtparam=addr=0x68,i2c1,in_step",
     "3: in_step: .*no effect"),
    ("[pi4]\ndtparam=on0", r"3: this is under \[pi4\]"),
    ("[none]\n[pi3]\ndtoverlay=pca9533", r"4: this is under \[none\]"),
    ("[gpio4=1]\ndtoverlay=pca9533", "3: .*only while that holds.*left out"),
    ("include absent", "2: .*absent is missing")])
def test_a_line_that_is_left_out(review, lines, said):
    result = review(f"dtoverlay=pca9550\n{lines}\n")
    assert [each.line for each in result.fitted] == ["pca9550"]
    mistake, = result.mistakes
    assert re.match("config.txt, line " + said, str(mistake))


def test_a_word_that_means_on_is_simulated_so(review):
    fitted, = review("dtoverlay=pca9533,on0=Off,gpio1=No,retain2=Off\n"
                     "dtparam=on3=off # spare").fitted
    assert fitted.line == "pca9533,on0=on,gpio1=on,on3=on"


@pytest.mark.parametrize("lines, said", [
    ("pca9552 [pi5] nospi10 [all] dtparam=on0 dtparam=on1",
     r"5: on a Pi 5, dtoverlay=nospi10 on line 3, under \[pi5\], takes"),
    ("pca9552 [cm4] dwc2 [all] dtparam=addr=0x61", "5: on a CM4, .*line 3"),
    ("pca9552 [tryboot] dwc2 [all] dtparam=on0", "5: at times, .*tryboot"),
    ("[pi3] pca9552 dtparam=on0", r"2: .*\[pi3\], so only a Pi 3 reads it\."),
    ("[pi4] pca9552 dtparam=on0", r"2: .*\[pi4\], so only a Pi 4 reads it\."),
    ("pca9552 dtparam=i2c_arm=off", "2: .*bus of pca9552 on line 1.*no chip"),
    ("pca9552 dwc2 [pi5] dtparam=i2c=0", "4: on a Pi 5, .*line 1, so there"),
    ("pca9550,i2c0 pca9552 dwc2 dtparam=i2c_arm=On",
     '4: .*not take that for "on".* pca9552 on line 2, so there is no chip'),
    ("pca9552,reset_gpio=17 gpio-shutdown,gpio_pin=17",
     "2: gpio-shutdown: GPIO 17 is also the reset_gpio of pca9552 on line 1"),
    ("w1-gpio dtparam=gpiopin=0x11 pca9552,reset_gpio=17", "1: w1-gpio: .*3"),
    ("pca9552,reset_gpio=12 [pi4] gpio-fan", "3: on a Pi 4, gpio-fan: "),
    ("i2c-sensor,mpl3115,addr=0x60 pca9552", "2: i2c-sensor on line 1 .*0x60"),
    ("pca9552 gpio-shutdown", "2: gpio-shutdown: GPIO 3 .*SCL .*pca9552"),
    ("pca9552 w1-gpio,gpiopin=2", "2: w1-gpio: GPIO 2 .*SDA"),
    ("dtparam=spi=on pca9552,reset_gpio=8", "1: spi=on: GPIO 8"),
    ("i2c-gpio pca9552,reset_gpio=24", "1: i2c-gpio: GPIO 24"),
    ("i2c-gpio,i2c_gpio_sda=4 pca9552,i2c-path=i2c_gpio w1-gpio",
     "3: w1-gpio: GPIO 4 .*SDA"),
    ("i2c3 pca9552,i2c3 w1-gpio", "3: on a Pi 4, w1-gpio: GPIO 4"),
    ("i2c4,pins_6_7 pca9552,i2c4,reset_gpio=7", "2: reset_gpio=7: .*SCL"),
    ("pca9552 pca9552,i2c0 i2c-gpio,bus=0", "2: .*the number of bus 0 too"),
    ("pca9552,i2c2 pca9552,i2c4", "1: i2c2: a Pi 4 has no such bus"),
    ("pca9550,addr=0x61 pca9552,i2c-path=i2c1/mux@70/i2c@0 i2c-mux,pca9548",
     "2: i2c-path=.*no such bus"),
    ("i2c-mux,pca9548 pca9552,i2c-path=i2c1/mux@70/i2c@0 pca9550",
     "3: the overlay of line 2 is at 0x60 too, on the mux's other side"),
], ids=lambda text: re.sub(r"\W+", "_", text)[:30])
def test_lines_that_do_not_go_together(review, lines, said):
    mistake, = review(spelt_out(lines)).mistakes
    assert re.match("config.txt, line " + said, str(mistake))


def spelt_out(lines):
    return "".join("dtoverlay=" * (not re.match(r"\[|dtparam", line)) + line
                   + "\n" for line in lines.split())


@pytest.mark.parametrize("lines, model, names", [
    ("pca9552 pca9552,i2c0 pca9552,i2c_csi_dsi", "Pi 3", "1-60 0-60 10-60"),
    ("pca9552,i2c_csi_dsi0", "Pi 3", "0-60"),
    ("pca9552,i2c0 pca9552,i2c_csi_dsi0", "Pi 5", "0-60 6-60"),
    ("i2c5 pca9552,i2c5", "Pi 4", "5-60"),
    ("i2c3-pi5 pca9552,i2c3 w1-gpio", "Pi 5", "3-60"),
    ("pca9552,i2c-path=/axi/pcie@1000120000/rp1/i2c@7c000 w1-gpio",
     "Pi 5", "3-60"),
    ("i2c-mux,pca9542 pca9552,i2c-path=i2c1/mux@70/i2c@1 i2c-gpio,bus=20 "
     "pca9552,i2c-path=/i2c@14", "Pi 3", "22-60 20-60"),
    ("i2c-mux,pca9545,base=30 pca9552,i2c-path=i2c1/mux@70/i2c@0 "
     "pca9552,i2c-path=i2c1/mux@70/i2c@3 pca9552,addr=0x61",
     "Pi 3", "30-60 33-60 1-61"),
])
def test_each_chip_finds_its_bus(review, lines, model, names):
    result = review(spelt_out(lines))
    assert not result.mistakes and result.wiring.model == model
    assert [each.chip.name for each in result.fitted] == [
        f"pca9552-{name}" for name in names.split()]


def test_a_bus_that_is_off_takes_the_chips_behind_its_mux(review):
    with pytest.raises(Error, match="line 3: i2c_arm=off: .* on line 2"):
        review(spelt_out("i2c-mux,pca9548 pca9552,i2c-path=i2c1/mux@70/i2c@0 "
                         "dtparam=i2c_arm=off"))


def test_sections_go_into_an_included_file_and_out(review, tmp_path):
    (tmp_path / "fan.txt").write_text("[all]\ndtoverlay=gpio-fan\n")
    (tmp_path / "end.txt").write_text("[pi3]\n")
    result = review("dtoverlay=pca9552,reset_gpio=12\n[pi5]\ninclude fan.txt\n"
                    "[all]\ninclude end.txt\ndtoverlay=pca9533\n")
    section, clash = map(str, result.mistakes)
    assert section.startswith("config.txt, line 6: this is under [pi3]")
    assert re.match("fan.txt, line 2: on a Pi 5, .* line 1 of config", clash)


def test_a_parameter_is_tried_with_all_that_bears_on_it():
    """Its neighbours must give the verdict that the whole chip gives."""
    rng = random.Random(1)
    names = [name for name in pi_overlays.parameters("pca9551")
             if not parameters.chooses_bus(name)]
    verdicts = set()
    for _ in range(10):
        given = [config.Parameter.parse(f"{name}={rng.choice((0, 1, 1, 9))}",
                                        config.Place("", 1), True)
                 for name in rng.sample(names, 30)]
        for one, near in zip(given, parameters.neighbourhoods(given)):
            verdict = parameters.has_effect("pca9551", given, one)
            assert parameters.has_effect("pca9551", near, one) == verdict
            verdicts.add(verdict)
    assert verdicts == {False, True}


def test_the_work_grows_no_faster_than_the_file(review, monkeypatch):
    """It is counted in parameters applied."""
    def work(count):
        applied.clear()
        parameters.outcome_of.cache_clear()
        review("dtoverlay=pca9552\n" + "".join(
            f"dtparam=label{pin}=n{pin},on{pin},max{pin}=9,retain{pin}\n"
            for pin in range(count)))
        return sum(applied)

    def outcome(part, texts, real=chips.outcome):
        applied.append(len(texts))
        return real(part, texts)

    applied = []
    monkeypatch.setattr(chips, "outcome", outcome)
    assert 0 < work(16) <= 4.5 * work(4)


HOSTILE = {
    "overlays": "line 257: .*more than 256 dtoverlay lines",
    "parameters": "more than 4,096 parameters",
    "sections": "more than 1,024 sections", "blank": "more than 262,144 bytes",
    "ping": "pong, line 1: .*ping includes itself",
    "chain0": "more than 64 includes", "fan": "more than 64 includes",
    "link": "link: Too many levels of symbolic links",
    "to-link": "link: Too many levels of symbolic links",
    "/dev/zero": "not plain text", "to-zero": "/dev/zero is not a plain file",
    "long": "line 1: the line is longer than 4,096 bytes",
}
REFUSE = """
import sys
from pathlib import Path
from rig.host import Error
from rig.shell.mistakes import Review
for name in sys.argv[1:]:
    try:
        print(Review(Path(name)))
    except Error as error:
        print(error)
"""


def test_files_past_the_limits(tmp_path):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (200 << 20, 200 << 20))
        resource.setrlimit(resource.RLIMIT_CPU, (10, 10))

    for name, text in {
        "overlays": "dtoverlay=pca9552\n" * 10000,
        "parameters": "dtparam=on0\n" * 10000, "sections": "[pi4]\n" * 10000,
        "blank": "\n" * 10 ** 6, "ping": "include pong",
        "pong": "include ping", "fan": "include empty\n" * 100, "empty": "",
        **{f"chain{n}": f"include chain{n + 1}" for n in range(2000)},
        "to-link": "include link", "to-zero": "include /dev/zero",
        "long": "dtparam=label0=" + "x" * 10 ** 6,
    }.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "link").symlink_to("link")
    pi_overlays.build_all()
    said = subprocess.run(
        [sys.executable, "-Bc", REFUSE, *HOSTILE], cwd=tmp_path, text=True,
        env=ENV | {"PYTHONPATH": str(ROOT / "tools")}, preexec_fn=cap,
        stdout=subprocess.PIPE, check=True).stdout.splitlines()
    for line, pattern in zip(said, HOSTILE.values(), strict=True):
        assert re.search(pattern, line)


def test_a_damaged_blob_is_refused(tmp_path):
    whole = pi_overlays.build("pca9550").read_bytes()
    for blob in b"", b"/dts-v1/;" * 9, whole[:200], whole[:64] + bytes(
            len(whole) - 64):
        (tmp_path / "blob").write_bytes(blob)
        with pytest.raises(Error, match="blob is not a device tree blob"):
            blobs.read(tmp_path / "blob")


def test_a_label_that_is_no_name_for_a_folder(review):
    mistake, = review("dtoverlay=pca9533,label0=..\n").mistakes
    assert re.match(r"label0=\.\.: .*out of reach", mistake.text)


def test_every_parameter_of_an_led_is_lost_on_a_line(review):
    names = {name for name in pi_overlays.parameters("pca9550")
             if name == parameters.stem(name) + "1"}
    names -= {"gpio1", "label1", "key1", "i2c1"}
    assert {"nodim1", "level1", "delay_off1"} < names
    result = review("dtoverlay=pca9550,gpio1\n"
                    + "".join(f"dtparam={name}=1\n" for name in names))
    assert {re.match(r"(\w+)=1: it has no effect.*pin 1 is a line",
                     each.text)[1] for each in result.mistakes} == names


def test_files_that_give_no_board(review, tmp_path):
    with pytest.raises(Error, match="cannot read .*absent: No such file"):
        Review(tmp_path / "absent")
    with pytest.raises(Error, match="none of our chips"):
        review("dtoverlay=pca953x,pca9555\n")
    with pytest.raises(Error, match="UTF-16"):
        review("dtoverlay=pca9552\n".encode("utf-16"))


def test_the_readme_has_the_panel_of_its_picture(review):
    result = review(re.search("```ini\n(.*?)```",
                              (ROOT / "README.md").read_text(), re.S)[1])
    picture = (ROOT / "Documentation/leds/leds-pca95xx/panel.svg").read_text()
    assert not result.mistakes
    for entry in board.layout(result.fitted):
        assert f">{entry.name}<" in picture


def test_the_panel_fits_and_blinks(review):
    entries = board.layout(review(
        "dtoverlay=pca9552,label0=電源\033[H\ndtoverlay=pca9552,addr=0x61"
    ).fitted)
    for columns, height in (200, 40), (80, 14), (80, 4):
        rows = ["".join(text for text, _ in row)
                for row in Panel(entries).rows(columns, height, 0)]
        assert len(rows) <= height and max(map(width, rows)) == columns
        assert "".join(rows).count("○") == 32 and "\033" not in "".join(rows)
    assert [spot(entries[2], "100/400 ms", now)[0]
            for now in (0.05, 0.15, 0.45, 0.55)] == list("●○○●")
