# SPDX-License-Identifier: GPL-2.0-only
"""make shell, through a terminal and through a pipe."""

import os
import pty
import re
import select
import shutil
import signal
import subprocess
import termios
import textwrap
import time

import pyte
import pytest

from rig.host import BUILD, ENV, ROOT, digest, fresh
from rig.host.sandbox import commands
from rig.vm import rootfs
from rig.vm.kernel import source
from tests.host.test_demo import make
from tests.host.test_manual import blocks

pytestmark = pytest.mark.kernels("6.12")
MANUAL = ROOT / "Documentation/leds/leds-pca95xx"
ROWS, COLUMNS = 40, 100

CONFIG = """\
dtoverlay=pca9531,label0=$(exit)'x,rgb1,label1=status,label4=lamp,invert4
dtparam=key5=28,label5=enter,invert5,gpio6,label6=door,on7=128,base_period_us=1
"""


class Terminal:
    """What a user would see."""

    def __init__(self, fd):
        self.fd = fd
        # The first wait may be for downloads and a build.
        self.patience = 900
        self.received = b""
        self.screen = pyte.Screen(COLUMNS, ROWS)
        self.stream = pyte.ByteStream(self.screen)

    @property
    def text(self):
        return "\n".join(line.rstrip() for line in self.screen.display)

    def until(self, condition):
        deadline = time.monotonic() + self.patience
        while not (found := condition()):
            left = deadline - time.monotonic()
            assert left > 0 and select.select([self.fd], [], [], left)[0], (
                self.text)
            try:
                data = os.read(self.fd, 1 << 16)
            except OSError:
                pytest.fail(f"the shell has ended:\n{self.text}")
            self.received += data
            self.stream.feed(data)
        return found

    def shows(self, pattern, keys=""):
        os.write(self.fd, keys.encode())
        return self.until(lambda: re.search(pattern, self.text, re.M))

    def color(self, name):
        """That of the spot in front of a name."""
        for row, line in enumerate(self.screen.display):
            if found := re.search(f"[○●] {name}", line):
                return self.screen.buffer[row][found.start()].fg


def use_prompt(terminal):
    terminal.shows(r"leds#$")
    terminal.patience = 120
    for said in ("type exit", "line 2: on7=128: ", "kernel: leds-pca95xx "
                 "1-0060: ignoring nxp,base-period-us"):
        assert said in terminal.text and "job control" not in terminal.text
    tries = re.findall(r"^  (echo .*\n)", terminal.text, re.M)
    terminal.shows(r"● \$\(exit\)'x +level 64", tries[0])
    terminal.shows("● status +rgb 255 255 255", tries[1])
    terminal.shows("○ status +rgb 255 255 255")

    terminal.shows("● status +rgb 255 0 255 ", "echo 0 >status/brightness; "
                   "echo 255 0 255 >status/multi_intensity; "
                   "echo 255 >status/brightness\n")
    assert terminal.color("status") == "ff00ff"
    terminal.shows("0 enter +low$")
    terminal.shows("1 enter +high, pressed", "press enter hold\n")
    terminal.shows("0 door +low", "press door hold\n")
    terminal.shows("1 door +high", "release door\n")

    # A chip with no power lets go of its pins, whatever the driver believes.
    terminal.shows("○ lamp +off")
    terminal.shows("^pca9531-1-60 unplugged", "chip unplug\n")
    terminal.shows("● lamp +on")
    terminal.shows("^kernel: .*bus error", "echo 0 >status/brightness\n")
    terminal.shows("○ lamp +off", "chip replug\n")
    terminal.shows("^kernel: .*answers again")

    terminal.shows("^Rebooting.*\nkernel: .*ignoring.*\n(.*\n)*.*leds#$",
                   "clear; reboot\n")
    terminal.shows("1 enter +high, pressed")
    terminal.shows(r"● status +255 64 128 \(as", "echo 64 | tee \\$*/b*; "
                   "echo 128 | tee *pin7/b*; sleep 1; "
                   "echo 255 50 140 >status/multi_intensity; "
                   "echo 255 >status/brightness\n")

    terminal.shows(r"^pca9531-1-60\n(.*\n)*100\n.*#$", "clear; seq 100\n")
    terminal.shows("^42$", "sh -c 'echo $((6 * 7)); read n; echo $((n * 7)); "
                   "exec sleep 999'\n")
    terminal.shows(r"Stopped(.*\n)+.*#$", "\x1a")
    # fg names the job before it resumes it. Only an answer shows that it runs.
    terminal.shows(r"# fg\n.*sleep 999", "fg\n")
    terminal.shows("^56$", "8\n")
    terminal.shows(r"^56\n(.*\n)+.*#$", "\x03")
    terminal.shows("^130$", "echo $?\n")
    os.write(terminal.fd, b"exit\n")
    terminal.until(lambda: terminal.screen.margins in (None, (0, ROWS - 1)))
    assert pyte.modes.DECOM not in terminal.screen.mode
    assert b"@@" not in terminal.received


def test_terminal(kernel, tmp_path):
    (tmp_path / "my config.txt").write_text(CONFIG)
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (ROWS, COLUMNS))
    before = termios.tcgetattr(theirs)
    with subprocess.Popen(make("shell", f"CONFIG={tmp_path}/my config.txt"),
                          env=ENV | {"COLORTERM": "truecolor"}, stdin=theirs,
                          stdout=theirs, stderr=theirs,
                          start_new_session=True) as shell:
        os.close(theirs)
        try:
            use_prompt(Terminal(ours))
            assert shell.wait(120) == 0
            assert termios.tcgetattr(ours) == before
        finally:
            if shell.poll() is None:
                os.killpg(shell.pid, signal.SIGKILL)
            os.close(ours)


def run_script(script, *variables):
    return subprocess.run(make("-s", "shell", *variables), env=ENV, text=True,
                          input=script, capture_output=True, timeout=1200)


def test_usage_examples(kernel):
    """In what an example prints, "..." stands for anything."""
    page = MANUAL / "usage.rst"
    script, expected = "set -e\n", ""
    for _, body in (*blocks(page, "console"),
                    *blocks(MANUAL / "sysfs.rst", "console")):
        script += "".join(re.findall(r"^# (.*\n)", body, re.M))
        expected += re.sub(r"(?m)^# .*\n", "", body)
    for _, body in blocks(page, "none"):
        script += re.sub("^(gpiomon .*)", r"\1 & sleep 1\n"
                         "press pca9552-1-60-pin15; kill $!", body)
    script += "sleep 1; gpiomon -n1 " + re.search(
        "``(--falling-edge .*?)``", page.read_text())[1] + (
        " & sleep 1; press pca9552-1-60-pin15; wait\n")
    done = run_script(script + "pca95xx-check >/tmp/log 2>&1\nexit 3")
    expected += '...falling\t"pca9552-1-60-pin15"\n...FALLING EDGE...'
    assert re.fullmatch(".*".join(map(re.escape, expected.split("..."))),
                        done.stdout, re.S), done.stdout + done.stderr
    assert done.returncode and "ended with status 3" in done.stderr


NAS = """
set -e
# The times at which an LED has changed since "forget", in milliseconds.
edges() {
    panel --log $1 | awk -v since=$since '$1 > since { print $1 * 1000 }'
}
forget() {
    read -r since _ </proc/uptime
}
[ $(ls -d bay* | wc -l) = 12 ]
panel --expect green:power on

panel --expect green:lan on
forget
ping -c1 -W1 192.0.2.2 >/dev/null || true
[ $(edges green:lan | wc -l) -ge 2 ]
ip link set eth0 down
panel --expect green:lan off

@Locating bays
panel --expect bay2 500/500
panel --expect bay9 500/500
forget
sleep 3
echo edges $(edges bay2 | head -5) and $(edges bay9 | head -5)
echo none | tee bay[29]/trigger

@A breathing LED
for state in on 127 off 127 on; do
    panel --expect green:power $state 3
done
echo none >green:power/trigger

percent=60
@A level bar
for bay in 1:on 2:on 3:on 4:153 5:off 6:off; do
    panel --expect bay${bay%:*} ${bay#*:}
done
echo 0 | tee bay*/brightness

echo 1 >/tmp/stat
(
@Disk activity
) &
sleep 1
forget
sleep 1
echo 2 | dd of=/tmp/stat conv=notrunc 2>/dev/null
sleep 1
echo flashes $(($(edges bay1 | wc -l) / 2))
kill $!

echo 255 | tee green:power/brightness red:fault/brightness
date -s 21:59:00
echo 0 >/run/sim/chips/60/reads
(
@A night schedule
) >/dev/null &
panel --expect green:power 25 70
date +dusk\\ %R
panel --expect red:fault on 0
panel --expect green:power on 36000
date +dawn\\ %R
echo reads $(cat /run/sim/chips/60/reads)

dd if=/dev/input/event0 of=/tmp/event bs=24 count=1 2>/dev/null &
press power
wait $!
echo key $(od -An -j16 -td2 /tmp/event)
"""


def test_nas_recipe(kernel, tmp_path):
    page = (MANUAL / "recipes.rst").read_text()
    for name in "config", "rules":
        (tmp_path / name).write_text(textwrap.dedent(re.search(
            rf":name: pca95xx-nas-{name}\n\n((?:(?:   .*)?\n)+)", page)[1]))

    def recipe(heading):
        """The two bays begin at different times."""
        joint = "\nsleep 0.3\n" if heading[1] == "Locating bays" else "\n"
        return joint.join(commands(heading[1], "recipes"))

    done = run_script(
        re.sub("(?m)^@(.*)", recipe, NAS).replace("/sys/block/sda", "/tmp"),
        f"CONFIG={tmp_path}/config", f"RULES={tmp_path}/rules")
    assert done.returncode == 0, done.stdout + done.stderr
    assert not re.search("config, line|kernel:", done.stderr), done.stderr

    # EV_KEY, KEY_POWER, pressed.
    assert "key 1 116 1 0\n" in done.stdout and "flashes 1\n" in done.stdout
    first, second = (list(map(int, times.split())) for times in re.search(
        "edges (.*) and (.*)", done.stdout).groups())
    assert len(first) == len(second) == 5
    assert all(abs(one - other) <= 2 for one, other in zip(first, second))

    assert "dusk 22:00\ndawn 07:00\n" in done.stdout
    # A poll for the button every 20 ms would be 1,620,000.
    assert int(re.search(r"reads (\d+)", done.stdout)[1]) < 20000


@pytest.mark.extra
def test_own_kernel_and_userland(kernel):
    """
    What a user of another distribution gives: a kernel tree, and a link to a
    userland that has /bin and /lib apart from /usr. The cache has only the
    kernel's build.
    """
    folder = fresh(BUILD / "own-parts")
    linux = source(kernel.series)
    fresh(folder / "cache")
    (folder / f"cache/build-{kernel.name}-{digest(str(linux))}").symlink_to(
        kernel.out)
    root = shutil.copytree(rootfs.userland(kernel.arch)[""], folder / "root",
                           symlinks=True)
    for name, moved in ("bin", "usr/bin/busybox"), ("lib", "usr/lib/*"):
        fresh(root / name)
        for file in list(root.glob(moved)):
            file.rename(root / name / file.name)
    (folder / "link").symlink_to(root)
    done = run_script("gpioset -t0 pca9552-1-60-pin14=0 && panel --once",
                      f"KSRC={linux}", f"ROOTFS={folder}/link",
                      f"PCA95XX_CACHE={folder}/cache")
    assert done.returncode == 0 and "Downloading" not in done.stderr, done
    assert re.search("pca9552-1-60-pin14 +low\n", done.stdout), done
