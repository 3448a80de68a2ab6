# SPDX-License-Identifier: GPL-2.0-only
"""A user's files, packages and assertions in make shell."""

import os
import re
import subprocess

import pytest

from rig.host import BUILD, ENV, ROOT, Error
from rig.host.sandbox import commands
from rig.shell import program
from rig.shell.console import Log
from tests.host.test_shell import run_script

pytestmark = pytest.mark.kernels("6.12")

CONFIG = """\
dtoverlay=pca9531,label0=größe,label1=電源,label2=$(exit)'x,label3=a,invert3
dtparam=rgb4,label4=rgb,key7=28,label7=enter
dtoverlay=pca9533,label0=b,label1=c,label2=d,label3=e
"""

# Each command, its status, and what it prints. "..." stands for anything.
STEPS = [
    # The fifth byte of a 64-bit program is 2.
    ("uname -m; od -An -j4 -N1 -td1 /bin/busybox", 0, "aarch64\n... 2\n"),
    ("/mnt/etc/it\\'s\\ mine", 0, "mine\n"),

    ("echo 255 >größe/brightness; panel --expect größe on", 0, ""),
    ("panel --expect größe off 1", 1,
     "panel: größe did not show off in 1 s: it showed on\n"),
    ("echo 0 >größe/brightness; panel --expect größe on 0", 1, "...off\n"),
    ("(sleep 9; echo 64 >a/brightness) & panel --expect a 64", 1, "...off\n"),
    ("panel --expect a 64; panel --expect a 66 0", 1, "...level 64\n"),
    ("echo 255 64 0 >rgb/multi_intensity; echo 255 >rgb/brightness; "
     "panel --expect rgb 255 64 0 && panel --expect rgb 255,64,0 1", 0, ""),
    ("panel --expect rgb '255 0 64' 0", 1, "...rgb 255 64 0\n"),
    ("press enter hold; panel --expect enter released 0", 1,
     "...low, pressed\n"),
    ("release enter; panel --expect enter high", 0, ""),

    # a lets go of its pin for 64, and so has the other generator.
    ("sleep 3; echo 30 >電源/brightness; sleep 1; panel --once | head -7", 0,
     "pca9531-1-60\n"
     "  0     größe      off\n"
     "  1     電源       level 64 (asked 30)\n"
     "  2     $(exit)'x  off\n"
     "  3     a          level 64\n"
     "  4-6   rgb        rgb 255 64 0\n"
     "  7     enter      high\n"),

    *(step for in_step in (0, 1) for step in (
        (f"echo {in_step} >b/device/blink_in_step; echo timer >b/trigger; "
         "echo 200 >b/delay_on; panel --expect b 200/500", 0, ""),
        ("panel --expect b 215/460", 0, ""),
        ("panel --expect b 230/500 0", 1, "...it showed .../... ms\n"),
        ("panel --expect b 500/200 0", 1, "...it showed .../... ms\n"),
        ("panel --expect b on 2", 1, "...it showed .../... ms\n"),
        ("panel --expect b off 2", 1, "...it showed .../... ms\n"),
        ("echo none >b/trigger; panel --expect b 200/500 0", 1, "...off\n"),
        ("panel --expect b off 0", 0, ""))),
    # A blink that has just begun, and one that the night keeps dark.
    *((f"echo none >b/trigger; echo timer >b/trigger; panel --expect b {state}"
       " 1", 1, "...it showed ...\n") for state in ("on", "off")),
    ("echo 0 >b/device/brightness; panel --expect b off && "
     "echo 100 >b/device/brightness", 0, ""),
    ("echo timer >b/trigger; echo 60000 | tee b/delay_o* >/dev/null; "
     "panel --expect b 60000/60000", 0, ""),

    ("panel --expect \"$(printf 'x\\033[2J')\" on", 2,
     'panel: nothing has the name "x?[2J"; see panel --once\n'),
    ("panel --log nobody", 2, 'panel: nothing has the name "nobody"...\n'),
    ("panel --expect \"\\$(exit)'x\" 256", 2,
     "panel: $(exit)'x has no state \"256\": give on, off, ...\n"),
    ("panel --expect a 1 2 3", 2, 'panel: a has no state "1 2 3": ...\n'),
    ("panel --expect enter on", 2, 'panel: enter has no state "on": ...\n'),
    ("panel --expect a on soon", 2,
     'panel: "soon" is not a number of seconds\n'),

    ("panel --log größe", 0, "...  größe  on\n...  größe  off\n"),
    # The simulator counts the changes of its pins apart from the journal.
    ("echo none >b/trigger; sleep 1; before=$(panel --log | wc -l); "
     "echo 0 >/run/sim/chips/62/changes; "
     "for led in b c d e; do echo timer >$led/trigger; "
     "echo 20 | tee $led/delay_o* >/dev/null; done; sleep 31; "
     "echo none | tee [b-e]/trigger >/dev/null; sleep 1; "
     "changes=$(cat /run/sim/chips/62/changes); [ $changes -gt 6000 ]", 0, ""),
    ("panel --log | awk -v all=$((before + changes)) '$1 < last { exit } "
     "{ last = $1 } END { print all - NR }'", 0, "0\n"),
    ("echo journal 2 >/run/sim/chips/62/control; panel --log >/dev/null", 1,
     "panel: pca9533-1-62 has lost ... older changes, for lack of room\n"),

    # STRICT=1 must not miss what comes after the boot.
    ("echo 9 >/sys/module/leds_pca95xx/parameters/led_pins; "
     "echo plug pca9550 61 >/run/sim/control; "
     "echo pca9550 0x61 >/sys/bus/i2c/devices/i2c-1/new_device; sleep 1", 0,
     ""),
]


def test_assertions(kernel, tmp_path):
    (tmp_path / "config").write_text(CONFIG)
    # The guest's own /etc is left out, and this must not be.
    mine = tmp_path / "my $files/etc/it's mine"
    mine.parent.mkdir(parents=True)
    mine.write_text("#!/usr/bin/env sh\necho mine\n")
    mine.chmod(0o755)
    done = run_script("".join(f"{command}\necho @ $?\n"
                              for command, _, _ in STEPS),
                      f"CONFIG={tmp_path}/config", "STRICT=1",
                      f"FILES={tmp_path}/my $files")

    results = re.findall(r"(.*?)@ (\d+)\n", done.stdout, re.S)
    assert len(results) == len(STEPS), done.stdout + done.stderr
    for (command, status, output), (got, got_status) in zip(STEPS, results):
        pattern = ".*".join(map(re.escape, output.split("...")))
        assert re.fullmatch(pattern, got), f"{command} printed:\n{got}"
        assert int(got_status) == status, command
    assert done.returncode and re.search(
        "^error: STRICT=1, .* ignoring 9 in led_pins", done.stderr, re.M), done


@pytest.mark.extra
def test_the_manuals_job(kernel):
    done = subprocess.run(
        ["sh", "-ec", "\n".join(commands("From your board's tree to a CI job",
                                         "ci"))],
        cwd=ROOT, env=ENV | {"PCA95XX_BUILD": str(BUILD / "as-user")},
        text=True, capture_output=True, timeout=1200)
    assert done.returncode == 0, done.stdout + done.stderr
    # The second boot found it blinking, and left it so.
    assert re.fullmatch(r"[\d.]+  red:fault  500/500 ms\n", done.stdout), done


@pytest.mark.parametrize("variable, cause", (
    ("FILES=/no/such\033file", r"cannot read /no/such\x1bfile: No such file"),
    ("PACKAGES=-oDebug=1", "has no package '-oDebug=1'"),
    ("PACKAGES=python3 pyth.n3", "has no package 'pyth.n3' for arm64"),
    ("STRICT=yes", "STRICT=yes is neither 0 nor 1"),
    ("STRICT=1", "STRICT=1, and there is a remark on the board: ")))
def test_a_mistake_gets_one_line(kernel, tmp_path, variable, cause):
    (tmp_path / "config").write_text("dtoverlay=pca9530,lable0=x\n")
    done = run_script("echo booted", f"CONFIG={tmp_path}/config", variable)
    *_, line, makes_own = done.stderr.splitlines()
    assert line.startswith("error: ") and cause in line, done
    assert done.returncode and not done.stdout and "Booting" not in done.stderr


def test_files_that_a_guest_cannot_have(tmp_path):
    assert program.own_files(ROOT / "COPYING") == {
        "mnt/COPYING": ROOT / "COPYING"}
    (tmp_path / "loop").symlink_to("loop")
    with pytest.raises(Error, match="loop: Too many levels"):
        program.own_files(tmp_path / "loop")
    os.mkfifo(tmp_path / "odd")
    with pytest.raises(Error, match="odd is neither a file"):
        program.own_files(tmp_path)
    (tmp_path / "big").touch()
    os.truncate(tmp_path / "big", 251 << 20)
    with pytest.raises(Error, match="room for only 250 MB"):
        program.own_files(tmp_path / "big")


def test_strict_minds_the_probe_and_not_a_fault_that_a_script_makes():
    log = Log(strict=True)
    log.line("warning", b"leds-pca95xx 1-0030: unusual address: a pca9552 is")
    log.check()
    log.line("warning", b"leds-pca95xx 1-0030: bus error -6")
    log.check()

    log = Log(strict=True)
    log.line("warning", b"leds-pca95xx 1-0060: error -6: no pca9552 answers")
    with pytest.raises(Error, match="no pca9552 answers"):
        log.check()
