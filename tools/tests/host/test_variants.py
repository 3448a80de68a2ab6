# SPDX-License-Identifier: GPL-2.0-only
"""The driver builds in the smallest kernels, and inside a kernel's tree."""

import re
import shutil
import tempfile
from pathlib import Path

import pytest

from rig.host import JOBS, ROOT, run
from rig.host.sandbox import commands
from rig.vm.kernel import ARM, Kernel, source

pytestmark = [pytest.mark.extra, pytest.mark.kernels("6.12")]

DRIVER = "drivers/leds/pca95xx"
BARE = Kernel("6.12-bare", "6.12", ARM, ("bare",))
WITH_LINES = Kernel("6.12-gpiolib", "6.12", ARM, ("bare", "gpiolib"))
CROSS = f"ARCH={ARM.name}", f"CROSS_COMPILE={ARM.triplet}-"


def options(out):
    return set(re.findall(r"^CONFIG_(\w+)=", (out / ".config").read_text(),
                          re.M))


def needs(*objects):
    """The symbols that objects leave to the rest of the kernel."""
    return run(f"{ARM.triplet}-nm", "--undefined-only",
               "--format=just-symbols", *objects).split()


def build(*arguments):
    output = run("make", f"-j{JOBS}", "-s", "W=1", *CROSS, *arguments)
    assert not output, output


def build_small(kernel):
    """Without a vmlinux to link against, the caller checks the symbols."""
    kernel.build("modules_prepare")
    assert not options(kernel.out) & {"OF", "PM", "LEDS_TRIGGERS", "DEBUG_FS",
                                      "REGULATOR", "LEDS_CLASS_MULTICOLOR"}
    module = f"{DRIVER}/leds-pca95xx.o"
    symbols = needs(kernel.modules(module, flavour="plain") / module)
    assert "i2c_register_driver" in symbols
    assert not [name for name in symbols if re.search(
        "^of_|_of_|trigger|debugfs|regulator|multicolor", name)]
    return symbols


def test_without_gpiolib_of_or_pm(kernel):
    assert not [name for name in build_small(BARE) if "gpio" in name]
    assert "GPIOLIB" not in options(BARE.out)


def test_lines_without_of_or_pm(kernel):
    assert "gpiochip_get_data" in build_small(WITH_LINES)


def test_kbuild(kernel):
    """"make -C KERNEL M=$PWD", in a copy of the whole checkout."""
    kernel.build()
    with tempfile.TemporaryDirectory() as name:
        copy = shutil.copytree(ROOT, Path(name, "copy"),
                               ignore=shutil.ignore_patterns(".git", "build"))
        build("-C", kernel.out, f"M={copy}")
        assert list(copy.rglob("*.ko")) == [copy / DRIVER / "leds-pca95xx.ko"]


def mirror(tree, copy, own):
    """Link to a folder's entries, but for those that need their own."""
    copy.mkdir(exist_ok=True)
    for entry in tree.iterdir():
        if entry.name not in own:
            (copy / entry.name).symlink_to(entry)


def test_in_tree(kernel):
    """The manual's lines put the folder into a kernel, built in."""
    BARE.build("modules_prepare")
    linux = source(BARE.series)
    with tempfile.TemporaryDirectory() as name:
        tree, out = Path(name, "linux"), Path(name, "out")
        mirror(linux, tree, ("drivers", "Makefile"))
        mirror(linux / "drivers", tree / "drivers", ("leds",))
        shutil.copy(linux / "Makefile", tree)
        shutil.copytree(linux / "drivers/leds", tree / "drivers/leds")

        run("env", f"LINUX={tree}", "sh", "-ec",
            "\n".join(commands("In a kernel tree", "integration")),
            cwd=ROOT)

        out.mkdir()
        (out / ".config").write_text((BARE.out / ".config").read_text()
                                     + "CONFIG_LEDS_PCA95XX=y\n")
        run("make", f"-j{JOBS}", "-C", tree, f"O={out}", *CROSS,
            "olddefconfig", "prepare")
        assert "LEDS_PCA95XX" in options(out)
        run("make", f"-j{JOBS}", "-C", tree, f"O={out}", *CROSS,
            "KCFLAGS=-Werror", "drivers/leds/")
        symbols = run(f"{ARM.triplet}-nm", out / "drivers/leds/built-in.a")
        assert re.search(r"__initcall\w+pca95xx_init", symbols)
