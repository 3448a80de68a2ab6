# SPDX-License-Identifier: GPL-2.0-only
"""make demo, as its users meet it."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

import pytest

from rig.host import BUILD, ROOT, run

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
    # The last is one register, of 4 bytes, each 5 s.
    for expected in ("$ modprobe leds-pca95xx\n", "$ gpioset ", "\n0 1\n",
                     "c0 12, read: c1 ff 80 ff 80 55 55 55 55\n",
                     "cost 8 bytes"):
        assert expected in output, f"{expected!r} is not in:\n{output}"

    words = list(ElementTree.parse(picture).getroot().itertext())
    assert "pin 15" in words and "I2C bus" in words, words

    # With nothing left to fetch or build, nothing is announced.
    assert not run("env", f"PCA95XX_BUILD={picture.parent}", sys.executable,
                   "-Bc", "from rig.vm.prerequisites import user_guest\n"
                   "user_guest('demo')")


def test_a_checkout_with_a_space(kernel, tmp_path):
    """One object shows that kbuild and ccache never see its path."""
    checkout = tmp_path / "my leds"
    for name in "tools", "drivers":
        shutil.copytree(ROOT / name, checkout / name)
    shutil.copy(ROOT / "Kbuild", checkout)
    run("env", f"PCA95XX_BUILD={tmp_path}/build", "PYTHONPATH=tools",
        sys.executable, "-Bc", "from rig.vm.kernel import DEFAULT as linux\n"
        "linux.modules('drivers/leds/pca95xx/chip.o', "
        "*linux.cached_compiler())", cwd=checkout)
    assert list(tmp_path.glob("build/**/chip.o"))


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
                         "KSRC=", "ROOTFS=", " CONTAINER=podman\n"):
            assert expected in output, f"{expected} is not in:\n{output}"
        assert "KSRC=/path" not in demo(KSRC=empty)
        assert "has no bin/busybox" in demo(KSRC=empty, ROOTFS=empty,
                                            PATH=os.environ["PATH"])
        assert "not a folder" in demo(PCA95XX_CACHE=f"{__file__}/cache")
        assert "has a space" in demo(PCA95XX_CACHE=f"{empty}/my cache")
        assert not list(Path(empty).iterdir())
