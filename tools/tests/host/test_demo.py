# SPDX-License-Identifier: GPL-2.0-only
"""make demo and make shell, as their users meet them."""

import os
import pty
import re
import select
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from xml.etree import ElementTree

import pytest

from rig.host import BUILD, ENV, ROOT, digest, fresh, run
from rig.vm import rootfs
from rig.vm.kernel import source

pytestmark = pytest.mark.kernels("6.12")

# A run with an empty cache, on a machine that is not Debian, with no tools.
ELSEWHERE = """
from rig import host
from rig.commands import demo
from rig.host import debian
debian.release = lambda: None
try:
    demo.main()
except host.Error as error:
    print(error)
"""


def make(*words):
    return ["env", f"PCA95XX_BUILD={BUILD / 'as-user'}", "make", "-C",
            str(ROOT), *words]


def test_demo(kernel):
    picture = BUILD / "as-user/demo.svg"
    picture.unlink(missing_ok=True)
    output = run(*make("demo"))

    rows = re.findall(r"^ +\d+ ([_#]{64}) (.*)", output, re.M)
    assert [state for _, state in rows] == (
        ["on"] * 4 + ["500/500 ms"] * 2 + ["62/188 ms"] * 2 + ["off"] * 6
        + ["on", "off"]), output
    assert [wave[-16:].count("#") for wave, _ in rows] == (
        [16] * 4 + [8] * 2 + [4] * 2 + [0] * 6 + [16, 0]), output
    for expected in ("$ modprobe leds-pca95xx\n", "$ gpioset ", "\n0 1\n",
                     "c0 12, read: c1 ff 80 ff 80 55 55 55 55\n",
                     "cost 0 bytes"):
        assert expected in output, f"{expected!r} is not in:\n{output}"

    words = list(ElementTree.parse(picture).getroot().itertext())
    assert "pin 15" in words and "I2C bus" in words, words


class Terminal:
    def __init__(self, fd):
        self.fd = fd
        self.unread = ""

    def expect(self, pattern):
        deadline = time.monotonic() + 300
        while not (found := re.search(pattern, self.unread)):
            left = max(0, deadline - time.monotonic())
            assert select.select([self.fd], [], [], left)[0], (
                f"{pattern!r} is not in:\n{self.unread}")
            self.unread += os.read(self.fd, 4096).decode(errors="replace")
        before = self.unread[:found.start()]
        self.unread = self.unread[found.end():]
        return before

    def type(self, keys):
        """Return what comes before the next prompt."""
        os.write(self.fd, keys.encode())
        return self.expect(r"pi:\S+# ")


def use_shell(terminal):
    greeting = terminal.type("")
    assert "type exit" in greeting and "job control" not in greeting, greeting
    assert "Downloading" not in greeting, greeting
    answers = "".join(terminal.type(f"{command}\n") for command in re.findall(
        r"^  ((?:echo|gpio\w+|cat) .*?)\r*$", greeting, re.M))
    for expected in (r"\n0 +led +level 64 ", r"\n1 +led +on, 500/500 ms ",
                     r"\n14 +spare +on ", r'pin15"=active'):
        assert re.search(expected, answers), f"no {expected} in:\n{answers}"

    os.write(terminal.fd, b"sh -c 'echo $((6 * 7)); read n; "
                          b"echo $((n * 7)); exec sleep 999'\n")
    terminal.expect(r"\n42")
    assert "Stopped" in terminal.type("\x1a")
    os.write(terminal.fd, b"fg\n")
    terminal.expect(r"sleep 999.*\n")
    # fg names the job before it resumes it. Only an answer shows that it runs.
    os.write(terminal.fd, b"8\n")
    terminal.expect(r"\n56")
    terminal.type("\x03")
    assert "130" in terminal.type("echo $?\n")
    os.write(terminal.fd, b"exit\n")


def own_parts(kernel):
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
    return [f"KSRC={linux}", f"ROOTFS={folder}/link",
            f"PCA95XX_CACHE={folder}/cache"]


def test_shell(kernel):
    ours, theirs = pty.openpty()
    with subprocess.Popen(make("shell", *own_parts(kernel)), env=ENV,
                          stdin=theirs, stdout=theirs, stderr=theirs,
                          start_new_session=True) as shell:
        try:
            use_shell(Terminal(ours))
            assert shell.wait(120) == 0
        finally:
            if shell.poll() is None:
                os.killpg(shell.pid, signal.SIGKILL)
            os.close(ours)
            os.close(theirs)


def test_other_distribution():
    with tempfile.TemporaryDirectory() as empty:
        def demo(**given):
            return subprocess.run(
                [sys.executable, "-Bc", ELSEWHERE], text=True, check=True,
                env={"PATH": empty, "PCA95XX_CACHE": empty,
                     "PYTHONPATH": ROOT / "tools", **given},
                stdout=subprocess.PIPE).stdout

        output = demo()
        for expected in ("bison", "arm-linux-gnueabihf-gcc", "qemu-system-arm",
                         "KSRC=", "ROOTFS="):
            assert expected in output, f"{expected} is not in:\n{output}"
        assert "KSRC=" not in demo(KSRC=empty)
        assert "has no bin/busybox" in demo(KSRC=empty, ROOTFS=empty,
                                            PATH=os.environ["PATH"])
        assert not list(Path(empty).iterdir())
