# SPDX-License-Identifier: GPL-2.0-only
"""What CONTAINER= asks of an engine. None runs here."""

import json
import shlex
import sys

import pytest

from rig import container
from rig.commands.test import PACKAGES
from rig.host import ROOT, Error, run
from rig.vm.kernel import ARM64, DEFAULT
from rig.vm.stock import StockKernel

ENGINE = f"""#!{sys.executable}
import json, pathlib, sys
image = pathlib.Path(__file__).with_name("image")
if sys.argv[1] == "image":
    sys.exit(not image.exists())
if sys.argv[1] == "build":
    print("built")
    image.write_text(sys.stdin.read())
else:
    print(json.dumps([sys.stdin.read(), *sys.argv[1:]]))
"""

# As on a Mac, where the rest of the rig cannot even be imported.
MAC = """
import os, runpy, sys
sys.platform = "darwin"
del os.sched_getaffinity
runpy.run_module("rig", run_name="__main__")
"""


def make(*words, stdin=""):
    return run("make", "-s", *words, cwd=ROOT, stdin=stdin)


def test_the_command(tmp_path):
    engine = tmp_path / "engine"
    engine.write_text(ENGINE)
    engine.chmod(0o755)
    config = tmp_path / "it's $(my) config"
    config.touch()

    built, said = make("shell", f"CONTAINER={engine}", f"CONFIG={config}",
                       f"FILES={tmp_path}", "DTS=dts/pins.dtsi", "STRICT=1",
                       "PACKAGES=a $b", stdin="a script").splitlines()
    assert (tmp_path / "image").read_text() == (
        ROOT / "Containerfile").read_text()
    script, *words = json.loads(said)
    assert (built, script, words[-1]) == ("built", "a script", "shell")
    assert set(words) >= {
        "--interactive", "--cap-drop=all", "--security-opt=no-new-privileges",
        f"--env=CONFIG=/CONFIG/{config.name}", "--env=FILES=/FILES",
        "--env=DTS=dts/pins.dtsi", "--env=STRICT=1", "--env=PACKAGES=a $b"}
    assert {word[9:] for word in words if word.startswith("--volume=")} == {
        "leds-pca95xx:/cache", f"{ROOT}:/src:rw", f"{tmp_path}:/CONFIG:ro",
        f"{tmp_path}:/FILES:ro"}

    # The image is not built again.
    words = json.loads(make("test", f"CONTAINER={engine}", "KERNEL=6.1",
                            "TEST=a:b"))
    assert words[-3:] == ["test", "--kernel=6.1", "--test=a:b"]

    with pytest.raises(Error, match="CONFIG=absent does not exist"):
        make("shell", f"CONTAINER={engine}", "CONFIG=absent")
    with pytest.raises(Error, match="CONTAINER=absent is not installed"):
        make("shell", "CONTAINER=absent")


def test_a_mac_is_told_the_command():
    with pytest.raises(Error) as refusal:
        run("env", "-i", f"PYTHONPATH={ROOT}/tools", "CONFIG=my $file",
            sys.executable, "-Bc", MAC, "shell")
    assert shlex.split(str(refusal.value).strip().splitlines()[-1]) == [
        "make", "shell", "CONFIG=my $file", "CONTAINER=podman"]


def test_nothing_is_left_out():
    stock = StockKernel("", "6.12", ARM64, ())
    assert set((ROOT / "Containerfile").read_text().split()) >= {
        *stock.tools, *DEFAULT.tools, *PACKAGES}
    variables = make("--eval=names:; @echo $(SHELL_VARIABLES)", "names")
    assert "CONFIG" in variables
    assert set(variables.split()) <= {*container.PATHS, *container.TEXTS}
