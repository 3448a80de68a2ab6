# SPDX-License-Identifier: GPL-2.0-only
"""What make shell makes of a config.txt before it boots."""

import re

import pytest

from rig.devicetree import pi_overlays
from rig.host import ROOT, Error
from rig.shell import board
from rig.shell.mistakes import Review, stem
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
[pi3]
include more.txt
"""


@pytest.fixture
def review(tmp_path):
    def review(text):
        file = tmp_path / "config.txt"
        file.write_bytes(text if isinstance(text, bytes) else text.encode())
        return Review(file)
    return review


@pytest.mark.parametrize("start, end", [("", "\n"), ("\ufeff", " \r\n")])
def test_a_whole_file(review, tmp_path, start, end):
    (tmp_path / "more.txt").write_text("dtoverlay=pca9533")
    result = review(start + WHOLE.replace("\n", end))
    assert [each.line for each in result.fitted] == [
        "pca9551,label0=grün,addr=0x60,i2c1,keep,keep3=off", "pca9533"]
    sections, others = result.summary()
    assert sections.endswith("[all] and [pi3] count, and these sections do "
                             "not: [cm4]")
    assert others.endswith(": vc4-kms-v3d i2c_arm")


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
    ("on8", "on8: .*on0 to on7"), ("label0=a # b", "a comment needs"),
    ("on0" + "," * 87 + "on1", '.*98 characters.*"on1" is lost'),
    ("on0\033[2J", r"on0\\x1b\[2J: "),
], ids=lambda text: re.sub(r"\W+", "_", text)[:20])
def test_a_mistake_in_a_parameter(review, line, said):
    mistake, = review(f"dtoverlay=pca9551\ndtparam={line}\n").mistakes
    assert re.match("config.txt, line 2: " + said, str(mistake))


@pytest.mark.parametrize("lines, said", [
    ("dtoverlay=pca9531", "2: the overlay of line 1 is at 0x60 too"),
    ("dtoverlay=pca9531,i2c3", "2: i2c3: .*another bus"),
    ("dtoverlay=pca9533 # LEDs", "2: there is no overlay"),
    ("dtoverlay = pca9533", "2: .*passed over"),
    ("dtoverlay=\ndtparam=on0", "3: on0: .*no effect"),
    ("dtoverlay=i2c-rtc\ndtparam=addr=0x68,i2c1,in_step",
     "3: in_step: .*no effect"),
    ("[pi4]\ndtparam=on0", r"3: this is under \[pi4\]"),
    ("[none]\n[pi3]\ndtoverlay=pca9533", r"4: this is under \[none\]"),
    ("include config.txt", "2: .*includes itself")])
def test_a_line_that_is_left_out(review, lines, said):
    result = review(f"dtoverlay=pca9550\n{lines}\n")
    assert [each.line for each in result.fitted] == ["pca9550"]
    mistake, = result.mistakes
    assert re.match("config.txt, line " + said, str(mistake))


def test_a_label_that_is_no_name_for_a_folder(review):
    mistake, = review("dtoverlay=pca9533,label0=..\n").mistakes
    assert re.match(r"label0=\.\.: .*out of reach", mistake.text)


def test_every_parameter_of_an_led_is_lost_on_a_line(review):
    names = {name for name in pi_overlays.parameters("pca9550")
             if name == stem(name) + "1"} - {"gpio1", "label1", "key1", "i2c1"}
    assert {"nodim1", "level1", "delay_off1"} < names
    result = review("dtoverlay=pca9550,gpio1\n"
                    + "".join(f"dtparam={name}=1\n" for name in names))
    assert {re.match(r"(\w+)=1: it has no effect.*pin 1 is a line",
                     each.text)[1] for each in result.mistakes} == names


def test_files_that_give_no_board(review, tmp_path):
    with pytest.raises(Error, match="cannot read .*absent: No such file"):
        Review(tmp_path / "absent")
    with pytest.raises(Error, match="none of our overlays"):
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
