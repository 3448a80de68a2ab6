# SPDX-License-Identifier: GPL-2.0-only
"""Where the overlays go on each layout of a Pi's boot partition."""

import pytest

from .system import (booted_with, fails, fresh_clone, has_overlays, in_clone,
                     make, mounted, overlays_in, read_only)

pytestmark = pytest.mark.extra

# All but the module, as every way to install has it.
INSTALL = "sh packaging/install.sh package"
SCRIPT = "/usr/lib/leds-pca95xx/boot-overlays"


@pytest.fixture(scope="module")
def system():
    with fresh_clone(boot="/boot") as box:
        # Every case installs the overlays, and one build serves them all.
        in_clone(box, "make -sC dts O=/srv/overlays", r"""
            printf 'all:\n\tmkdir -p $(O)\n\tcp -R /srv/overlays/* $(O)\n' \
                >dts/Makefile""")
        yield box


@pytest.fixture
def box(system):
    """With an empty partition on /boot."""
    with mounted(system, "-t tmpfs boot", "/boot"):
        yield system
        make(system, "uninstall")
        assert not system.run("find /boot -name '*.dtbo'")


@pytest.mark.parametrize("prefix, ours, others", [
    ("", "firmware/overlays", "overlays"),
    ("", "overlays", "firmware/other"),
    ("current/", "firmware/current/overlays", "overlays"),
    ("slot b/", "firmware/slot b/overlays", "firmware/slot a/overlays"),
    ("test-", "firmware/test-overlays", "firmware/test/overlays"),
    # The firmware drops a prefix that has no overlays of its own.
    ("backup/", "firmware/overlays", "firmware/backup"),
    # Ubuntu has tried new/, found it good, and renamed it.
    ("new/", "firmware/current/overlays", "overlays"),
    # It will try new/ at the next boot.
    ("current/", "firmware/new/overlays", "overlays"),
])
def test_folder(box, prefix, ours, others):
    box.run(f"mkdir -p '/boot/{ours}' '/boot/{others}'")
    with booted_with(box, prefix):
        assert "No Raspberry Pi" not in in_clone(box, INSTALL)
        assert has_overlays(box, f"boot/{ours}")
        assert not overlays_in(box, f"boot/{others}")
        make(box, "uninstall")


def test_build_follows_the_running_tree(box):
    box.run("mkdir /boot/overlays")
    in_clone(box, INSTALL)
    for labels, build in (("i2c1 i2c_csi_dsi0", "downstream"),
                          ("rp1_i2c1", "rp1"), ("i2c1 i2c_csi_dsi", "."),
                          ("rp1_i2c1 i2c_csi_dsi0", "downstream")):
        with booted_with(box, ""):
            assert not box.run("mkdir /proc/device-tree/__symbols__\n"
                               "cd /proc/device-tree/__symbols__\n"
                               f"touch {labels}\n{SCRIPT} add")
        assert overlays_in(box, "boot/overlays") == overlays_in(
            box, f"usr/lib/leds-pca95xx/overlays/{build}")


def test_build_in_a_chroot(box):
    """It goes by the trees on the partition, and else changes nothing."""
    box.run("mkdir /boot/overlays\n"
            "printf 'i2c1\\0i2c_csi_dsi0\\0' >/boot/bcm2712-rpi-5-b.dtb")
    in_clone(box, INSTALL)
    downstream = overlays_in(box, "usr/lib/leds-pca95xx/overlays/downstream")
    assert overlays_in(box, "boot/overlays") == downstream
    assert not box.run(f"rm /boot/*.dtb\n{SCRIPT} add")
    assert overlays_in(box, "boot/overlays") == downstream


def test_flash(box):
    box.run("mkdir -p /flash/overlays")
    in_clone(box, INSTALL)
    assert has_overlays(box, "flash/overlays")
    make(box, "uninstall")
    box.run("rmdir /flash/overlays /flash")


def test_no_partition(box):
    assert "No Raspberry Pi boot partition" in in_clone(box, INSTALL)
    assert not box.run("find /boot -mindepth 1\nfind /etc -name '*pca95*'")


def test_kernel_upgrade_that_drops_them(box):
    upgrade = (f"run-parts --exit-on-error --regex=^z --arg={box.release} "
               "/etc/kernel/postinst.d")
    hook = box.root / "etc/kernel/postinst.d/zz-update-boot"
    hook.write_text("#!/bin/sh\nrm -f /boot/firmware/overlays/*\n")
    hook.chmod(0o755)

    box.run("mkdir -p /boot/firmware/overlays")
    in_clone(box, INSTALL)
    box.run(upgrade)
    assert has_overlays(box, "boot/firmware/overlays")

    # Our failure is told, but does not fail the kernel's package.
    box.run("rm /boot/firmware/overlays/*")
    with read_only(box, "/boot/firmware"):
        assert "read-only file system" in box.run(upgrade)
    hook.unlink()


def test_flash_kernel(box):
    """Ubuntu's fills a new folder from its own, after all the hooks."""
    box.run("mkdir -p /boot/firmware/current/overlays /usr/share/flash-kernel "
            "/etc/flash-kernel/dtbs")
    in_clone(box, INSTALL)
    box.run("""
        cd /boot/firmware
        mkdir -p new/overlays
        cp /etc/flash-kernel/dtbs/overlays/* new/overlays
        mv current old
        mv new current""")
    assert has_overlays(box, "boot/firmware/current/overlays")
    make(box, "uninstall")
    box.run("rmdir /usr/share/flash-kernel /etc/flash-kernel/dtbs "
            "/etc/flash-kernel")


def test_full_partition(box):
    box.run("mkdir -p /boot/firmware/overlays")
    in_clone(box, INSTALL)
    with mounted(box, "-t tmpfs -o size=4k full", "/boot/firmware/overlays"):
        said = fails(box, f"{SCRIPT} add")
        assert "No space left" in said and f"run: {SCRIPT} add" in said
        whole = overlays_in(box, "usr/lib/leds-pca95xx/overlays").items()
        assert overlays_in(box, "boot/firmware/overlays").items() <= whole
