# SPDX-License-Identifier: GPL-2.0-only
"""The calls that Yocto and Buildroot make, without either of them."""

import hashlib
import re
import shutil

import pytest

from rig.host import BUILD, JOBS, ROOT, Error, fresh, run
from rig.vm.kernel import source

pytestmark = pytest.mark.extra

RECIPE = (ROOT / "packaging/leds-pca95xx.bb").read_text()
EXTRAS = {"etc/modprobe.d/leds-pca95xx.conf": "packaging/busybox.conf",
          "usr/bin/pca95xx-check": "tools/pca95xx-check",
          **{f"usr/share/pca95xx-check/{part.name}": part
             for part in ROOT.glob("tools/pca95xx-check.d/*")}}


def checkout(folder):
    return shutil.copytree(ROOT, folder, ignore=shutil.ignore_patterns(
        ".git", "build", BUILD.name))


@pytest.fixture
def folder(request):
    """Not in TMPDIR, whose path kbuild may be unable to take."""
    return fresh(BUILD / "recipes" / re.sub(r"\W", "-", request.node.name))


def release(kernel):
    return (kernel.out / "include/config/kernel.release").read_text().strip()


def check_image(image, kernel):
    """It has the driver for that kernel, the extras, and nothing else."""
    module, = image.rglob("*.ko")
    assert module.name == "leds-pca95xx.ko"
    assert module.is_relative_to(image / "lib/modules" / release(kernel))
    assert f"vermagic={release(kernel)} ".encode() in module.read_bytes()
    for path, origin in EXTRAS.items():
        assert (image / path).read_bytes() == (ROOT / origin).read_bytes()
    assert (image / "usr/bin/pca95xx-check").stat().st_mode & 0o001
    assert {file for file in image.rglob("*") if file.is_file()} == {
        module, *(image / path for path in EXTRAS)}


@pytest.mark.enough("6.12")
def test_yocto(kernel, folder):
    """What module.bbclass and its parents export and pass, task by task."""
    kernel.build()
    work, image = checkout(folder / "work"), folder / "image"
    linux, prefix = source(kernel.series), f"{kernel.arch.triplet}-"
    make = ("env", f"ARCH={kernel.arch.name}", "OS=linux", "LOCALVERSION=",
            f"CROSS_COMPILE={prefix}", f"KBUILD_OUTPUT={kernel.out}",
            f"KERNEL_VERSION={release(kernel)}",
            "make", f"-j{JOBS}", f"KERNEL_SRC={linux}")
    shared = (f"CC={prefix}gcc -fuse-ld=bfd -ffile-prefix-map={linux}=/src",
              f"LD={prefix}ld.bfd ", f"OBJCOPY={prefix}objcopy ",
              f"STRIP={prefix}strip", f"O={kernel.out}",
              "KBUILD_EXTRA_SYMBOLS=")

    run(*make, f"KERNEL_PATH={linux}", f"KERNEL_VERSION={release(kernel)}",
        f"AR={prefix}ar ", *shared, cwd=work)
    run(*make, "DEPMOD=echo", f"MODLIB={image}/lib/modules/{release(kernel)}",
        f"INSTALL_FW_PATH={image}/lib/firmware", *shared, "modules_install",
        cwd=work)
    assert (work / "Module.symvers").exists()
    run("env", f"S={work}", f"D={image}", "sysconfdir=/etc", "bindir=/usr/bin",
        "datadir=/usr/share", "sh", "-ec", re.search(
            r"^do_install:append\(\) {(.*?)^}", RECIPE, re.M | re.S)[1])
    check_image(image, kernel)

    run(*make, "DEPMOD=echo", "DESTDIR=../staged", *shared, "modules_install",
        cwd=work)
    assert list((folder / "staged").rglob("leds-pca95xx.ko"))
    with pytest.raises(Error, match="DESTDIR has a space"):
        run(*make, "DESTDIR=a b", *shared, "install", cwd=work)

    run(*make, "clean", cwd=work)
    assert not list(work.rglob("*.o"))


def test_the_recipe_knows_the_licence():
    md5 = hashlib.md5((ROOT / "COPYING").read_bytes()).hexdigest()
    assert f'"file://COPYING;md5={md5}"' in RECIPE


@pytest.mark.enough("7.3")
def test_buildroot(kernel, folder):
    """Its kernel-module rules call kbuild directly. Then come the manual's."""
    kernel.build()
    work, image = checkout(folder / "work"), folder / "image"
    make = ("make", f"-j{JOBS}", "-s", "-C", kernel.out, "W=1",
            f"ARCH={kernel.arch.name}", f"INSTALL_MOD_PATH={image}",
            f"CROSS_COMPILE={kernel.arch.triplet}-", "DEPMOD=true",
            f"PWD={work}/.", f"M={work}/.")
    assert not run(*make, "modules")
    assert list(work.rglob("*.ko")) == [
        work / "drivers/leds/pca95xx/leds-pca95xx.ko"]
    run(*make, "modules_install")

    page = ROOT / "Documentation/leds/leds-pca95xx/integration.rst"
    lines = re.search(r"define LEDS_PCA95XX_INSTALL_TARGET_CMDS.*?endef",
                      page.read_text(), re.S)[0]
    run("make", "-f-", "INSTALL=install", f"TARGET_DIR={image}",
        stdin=f"{lines}\n{work}/stamp:\n"
              "\t$(LEDS_PCA95XX_INSTALL_TARGET_CMDS)\n", cwd=work)
    check_image(image, kernel)


@pytest.mark.parametrize("name, cause", (
    ("my leds", "a space"), ("100%", "%")))
def test_a_path_that_kbuild_cannot_take(name, cause, folder):
    work = checkout(folder / name)
    for target in ("modules", "modules_install", "install"):
        with pytest.raises(Error, match=f'{name}" has {cause} in its path'):
            run("make", target, f"DESTDIR={folder}/image", cwd=work)

    (work / "build").mkdir(exist_ok=True)
    run("make", "clean", f"KDIR={source('6.12')}", cwd=work)
    assert not (work / "build").exists()
