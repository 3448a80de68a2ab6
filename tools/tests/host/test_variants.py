# SPDX-License-Identifier: GPL-2.0-only
"""The driver builds in the smallest kernels, for a PC, and in a tree."""

import re
import shutil

import pytest

from rig.host import BUILD, JOBS, ROOT, debian, fresh, run
from rig.host.sandbox import SUITE, commands, sandbox
from rig.vm.kernel import ARM, Kernel, source

pytestmark = pytest.mark.extra

DRIVER = "drivers/leds/pca95xx"
BARE = Kernel("6.12-bare", "6.12", ARM, ("bare",))
WITH_LINES = Kernel("6.12-gpiolib", "6.12", ARM, ("bare", "gpiolib"))
WITH_EDGES = Kernel("6.12-irqchip", "6.12", ARM,
                    ("bare", "gpiolib", "irqchip"))
NO_TRIGGERS = Kernel("6.12-no-triggers", "6.12", ARM,
                     ("common", "arm", "no-triggers"))
EDGES = {"generic_handle_irq_safe"}
CROSS = f"ARCH={ARM.name}", f"CROSS_COMPILE={ARM.triplet}-"


def options(out):
    return set(re.findall(r"^CONFIG_(\w+)=", (out / ".config").read_text(),
                          re.M))


def needs(*objects):
    """The symbols that objects leave to the rest of the kernel."""
    return run(f"{ARM.triplet}-nm", "--undefined-only",
               "--format=just-symbols", *objects).split()


def build(kernel):
    """Without a vmlinux to link against, the caller checks the symbols."""
    kernel.build("modules_prepare")
    module = f"{DRIVER}/leds-pca95xx.o"
    symbols = needs(kernel.modules(module, *kernel.cached_compiler(),
                                   flavour="plain") / module)
    assert "i2c_register_driver" in symbols
    return symbols


def build_small(kernel):
    symbols = build(kernel)
    assert not options(kernel.out) & {"OF", "PM", "LEDS_TRIGGERS", "DEBUG_FS",
                                      "REGULATOR", "LEDS_CLASS_MULTICOLOR"}
    assert not [name for name in symbols if re.search(
        "^of_|_of_|trigger|debugfs|regulator|multicolor", name)]
    return symbols


def test_without_gpiolib_of_or_pm():
    assert not [name for name in build_small(BARE) if "gpio" in name]
    assert "GPIOLIB" not in options(BARE.out)


def test_lines_without_irqchip_of_or_pm():
    symbols = build_small(WITH_LINES)
    assert "GPIOLIB_IRQCHIP" not in options(WITH_LINES.out)
    assert "gpiochip_get_data" in symbols
    assert not EDGES & set(symbols)


def test_edges_without_of_or_pm():
    assert EDGES <= set(build_small(WITH_EDGES))


def test_all_but_triggers():
    symbols = build(NO_TRIGGERS)
    assert "LEDS_TRIGGERS" not in options(NO_TRIGGERS.out)
    assert options(NO_TRIGGERS.out) >= {"OF", "PM", "GPIOLIB_IRQCHIP",
                                        "DEBUG_FS", "LEDS_CLASS_MULTICOLOR"}
    assert not [name for name in symbols if "led_trigger" in name]


def test_debian_amd64_headers():
    """A plain make on a PC, where there is ACPI and no device tree."""
    with sandbox() as box:
        release = box.release.replace("arm64", "amd64")
        headers = debian.unpack(SUITE, "amd64", f"linux-headers-{release}")
        run("cp", "-a", headers / "usr/src", box.root / "usr")
        run("cp", "-R", "Makefile", "Kbuild", "drivers", box.root / "mnt",
            cwd=ROOT)
        output = box.run(f"make -C /mnt -j{JOBS} W=1 "
                         f"KDIR=/usr/src/linux-headers-{release}\n"
                         f"modinfo /mnt/{DRIVER}/leds-pca95xx.ko")
    assert "warning" not in output.lower()
    assert re.search(f"^vermagic: +{re.escape(release)} ", output, re.M)
    assert re.search("^alias: +i2c:pca9532$", output, re.M)


def mirror(tree, copy, own):
    """Link to a folder's entries, but for those that need their own."""
    copy.mkdir(exist_ok=True)
    for entry in tree.iterdir():
        if entry.name not in own:
            (copy / entry.name).symlink_to(entry)


def test_in_tree():
    """The manual's lines put the folder into a kernel, built in."""
    BARE.build("modules_prepare")
    linux = source(BARE.series)
    folder = fresh(BUILD / "in-tree")
    tree, out = folder / "linux", folder / "out"
    mirror(linux, tree, ("drivers", "Makefile"))
    mirror(linux / "drivers", tree / "drivers", ("leds",))
    shutil.copy(linux / "Makefile", tree)
    shutil.copytree(linux / "drivers/leds", tree / "drivers/leds")

    run("env", f"LINUX={tree}", "sh", "-ec",
        "\n".join(commands("As a copy", "integration")),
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
    shutil.rmtree(folder)
