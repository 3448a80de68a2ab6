# SPDX-License-Identifier: GPL-2.0-only
"""Each way to install, on a throw-away Debian, and the result in a guest."""

import dataclasses
import re

import pytest

from rig.devicetree import pi_overlays
from rig.host import BUILD, ROOT, Error, run
from rig.host.sandbox import commands
from rig.vm import suites, udev
from rig.vm.guest import Guest, pca9552
from rig.vm.kernel import ARM64

from .system import (booted_with, changes, fails, fake, fake_release,
                     fresh_clone, has_overlays, in_clone, make, mounted,
                     overlays_in, read_only, refused)

pytestmark = [pytest.mark.extra, pytest.mark.kernels("6.12")]

PI = "Three lines on a Raspberry Pi"
CHECK = "usr/sbin/pca95xx-check"
CHECK_PARTS = "usr/share/pca95xx-check"
NOT_BUILT = "NOT built for the running kernel"
VERSION, = re.findall(r'VERSION="(.*)"', (ROOT / "dkms.conf").read_text())
RELEASES = {"1.0.0": "54dc43fb8824e9e8a0bcd5547f1c189b912f37dd",
            "1.1.0": "70dffd54fbb3b6f861dfbf037d1cd321554b5038"}


def hollow_out(box, folder, version):
    """An upgrade needs no driver, only a module that says whose it is."""
    driver = box.root / "srv" / folder / "drivers/leds/pca95xx"
    (driver / "Makefile").write_text(
        "obj-m += leds-pca95xx.o\nleds-pca95xx-y := hollow.o\n")
    (driver / "hollow.c").write_text(
        '#include <linux/module.h>\nMODULE_LICENSE("GPL");\n'
        f'MODULE_DESCRIPTION("{version}");\n')


def add_release(box, version):
    """Its sources, in /srv/VERSION."""
    try:
        run("git", "-C", ROOT, "archive", f"--prefix={version}/",
            f"--output={box.root}/srv/release.tar", RELEASES[version])
    except Error as error:
        pytest.fail(f"this needs release {version} from git's history: run "
                    '"git fetch --unshallow" in a shallow clone\n'
                    f"{error}", pytrace=False)
    box.run("tar --no-same-owner -C /srv -xf /srv/release.tar")
    hollow_out(box, version, version)


def check_version(box, version):
    assert dkms_has(box) == [(version, "installed")]
    assert box.run(f"modinfo -k {box.release} -d leds-pca95xx").split() == [
        version]


def dkms_has(box):
    return re.findall(r"^leds-pca95xx/([^,:]+).*: (\w+)",
                      box.run("dkms status"), re.M)


def check_installed(box, boot="boot/firmware/overlays"):
    assert "/updates/" in box.run(f"modinfo -k {box.release} -n leds-pca95xx")
    assert "leds-pca95xx" in box.run("modprobe -c | grep 'install leds_pca'")
    assert has_overlays(box, boot)
    assert "Usage" in box.run("pca95xx-check --help")
    box.run(f"diff -r /{CHECK_PARTS} /srv/clone/tools/pca95xx-check.d")
    assert ".TH" in box.run("zcat -f /usr/share/man/man8/pca95xx-check.8*")
    for path, name in udev.OURS.items():
        box.run(f"cmp /{path} /srv/clone/packaging/{name}")


class DebianGuest(Guest):
    """A Pi with the sandbox's kernel, and all that is installed for it."""

    box = None

    def software(self):
        modules = f"usr/lib/modules/{self.box.release}"
        return (self.box.lower / f"boot/vmlinuz-{self.box.release}",
                {modules: self.box.root / modules})


def check_boot(kernel, box):
    """Boot with config.txt's overlay and a button, and blink as a user."""
    runs = BUILD / kernel.name / "runs"
    line, = re.findall(r"^dtoverlay=(.*)", (
        box.root / "boot/firmware/config.txt").read_text(), re.M)
    blob = pi_overlays.load(f"{line},key15=28", runs / "install-overlay",
                            box.root / "boot/firmware/overlays")
    installed = {path: box.root / path
                 for path in (*udev.OURS, CHECK, CHECK_PARTS)}
    guest = DebianGuest(dataclasses.replace(kernel, arch=ARM64), ROOT,
                        runs / "install", files=udev.files(ARM64) | installed,
                        overlays=[blob], qemu_args=pca9552())
    guest.box = box
    output = guest.run("""
        . /udev.sh
        start_udev -s platform
        uname -r
        readlink /sys/bus/i2c/devices/1-0060/driver
        cat /proc/modules

        /sbin/modprobe -a ledtrig-timer i2c-dev
        as pi "test -r /dev/input/event0"
        pca95xx-check 2>&1 | cat
        as pi "echo timer >/sys/class/leds/pca9552-1-60-pin1/trigger"
        sleep 3
        i2ctransfer -f -y 1 w1@0x60 0x12 r8""")
    assert box.release in output
    assert "drivers/leds-pca95xx\n" in output
    assert re.search(r"^gpio_keys ", output, re.M)
    assert not re.search(r"^leds_pca955x", output, re.M)

    # QEMU's model does not run its generators.
    assert "pins 0-14: on and off read back" in output
    assert re.findall(r"FAIL +(\w+ \d)", output) == ["generator 0",
                                                     "generator 1"], output

    # Pin 1 alone is on a generator, which runs at 1 Hz and 50 %.
    registers = bytes(int(word, 16) for word in output.split()[-8:])
    assert registers[4:] in (b"\x59\x55\x55\x55", b"\x5d\x55\x55\x55"), output
    generator = registers[4] >> 2 & 1
    assert registers[2 * generator:][:2] == b"\x2b\x80", output


def test_deb():
    with fresh_clone() as box:
        build, install = commands("A Debian package", "packaging")
        in_clone(box, build)
        assert not box.run("git -C /srv/clone status --porcelain")
        box.run("lintian --fail-on error,warning "
                "/srv/clone/build/deb/*.changes")

        word_size = fake(box, "getconf", "echo 32")
        assert "32-bit system with a 64-bit kernel" in fails(box, install)
        word_size.unlink()

        # Headers that come after the package bring the module too.
        box.run(f"mv /lib/modules/{box.release}/build /srv/build")
        said = in_clone(box, install)
        assert f"{NOT_BUILT}, {box.release}" in said
        assert f"linux-headers-{box.release}" in said
        box.run(f"""
            test ! -e /lib/modules/{box.release}/updates
            mv /srv/build /lib/modules/{box.release}/build
            /etc/kernel/header_postinst.d/dkms {box.release}""")
        check_installed(box)
        # They are the files that test_dkms boots.
        in_clone(box, "DESTDIR=/srv/staged sh packaging/install.sh package",
                 "cd /srv/staged",
                 "for file in $(find . -type f ! -name '*.8'); do",
                 "cmp $file /$file; done")

        for target in "install-dkms", "uninstall":
            refused(box, target, "remove it with apt")
        with read_only(box, "/boot/firmware"):
            assert "read-only file system" in fails(
                box, "dpkg -i build/deb/*.deb")
        box.run("apt remove -y leds-pca95xx-dkms")


def test_deb_upgrade():
    with fresh_clone() as box:
        for version in RELEASES:
            add_release(box, version)
        hollow_out(box, "clone", VERSION)
        build, install = commands("A Debian package", "packaging")
        in_clone(box, build)

        for version in RELEASES:
            in_clone(box, f"cd ../{version}", build, install)
            check_version(box, version)
            said = in_clone(box, install)
            assert NOT_BUILT not in said and "alone" not in said
            check_version(box, VERSION)
            check_installed(box)
            box.run("apt remove -y leds-pca95xx-dkms")


def test_dkms(kernel):
    with fresh_clone() as box:
        # A kernel that is too old is skipped.
        old = "5.10.0-1-arm64"
        box.run(f"""
            mkdir -p /lib/modules/{old}/build/include
            cd /lib/modules/{old}/build
            cp /lib/modules/{box.release}/build/.config .""")
        # So is one whose headers are gone.
        box.run("mkdir /lib/modules/4; ln -s /gone /lib/modules/4/build")
        config = box.root / "boot/firmware/config.txt"
        config.write_text("[cm4]\notg_mode=1")
        assert len(commands(PI)) == 3
        assert NOT_BUILT not in in_clone(box, *commands(PI))
        assert config.read_text().splitlines() == [
            "[cm4]", "otg_mode=1", "[all]", "dtoverlay=pca9552"]
        box.run("rm -r /lib/modules/4")
        assert (box.root / "srv/rebooted").exists()
        assert not box.run("git -C /srv/clone status --porcelain --ignored")
        assert dkms_has(box) == [(VERSION, "installed")]
        once = changes(box)

        # Before 3.0.11, DKMS has another status for the kernel that it skips.
        older = fake(box, "dkms", '/usr/sbin/dkms "$@" || '
                     "exit $(($? == 77 ? 9 : $?))")
        fake_release(box, old)
        assert f"{NOT_BUILT}, {old}" in make(box, "install-dkms")
        older.unlink()
        fake_release(box, box.release)
        assert changes(box) == once

        box.run(f"rm -r /lib/modules/{old}")
        fake_release(box, old)
        assert "not installed here" in in_clone(box, "packaging/check-built")
        fake_release(box, box.release)

        check_installed(box)
        check_boot(kernel, box)
        refused(box, "-o modules install", "installed through DKMS")
        with read_only(box, "/boot/firmware"):
            for target in "install-dkms", "uninstall":
                refused(box, target, "/boot/firmware/overlays is on a "
                        'read-only file system. Run "sudo mount -o '
                        'remount,rw /boot/firmware"')

        make(box, "uninstall")


def test_dkms_upgrade():
    with fresh_clone() as box:
        for version in RELEASES:
            add_release(box, version)
        hollow_out(box, "clone", VERSION)
        # Whatever else has changed in them, the overlays must be replaced.
        in_clone(box, """echo '/ { newer; };' >>dts/pca9552-overlay.dts""")

        for version in RELEASES:
            make(box, f"-C ../{version} install-dkms")
            check_version(box, version)
            before = overlays_in(box, "boot/firmware/overlays")

            if version == max(RELEASES):
                # A version that does not build leaves the one that does.
                in_clone(box, "echo '$(error no good)' >>Kbuild")
                said = fails(box, "make install-dkms")
                assert "no good" in said and "DKMS could not build" in said
                in_clone(box, "git checkout -q Kbuild")

            assert "alone" not in make(box, "install-dkms")
            check_version(box, VERSION)
            assert overlays_in(box, "boot/firmware/overlays") != before
            check_installed(box)
            make(box, "uninstall")


def test_plain():
    with fresh_clone(boot="/boot/overlays") as box:
        build, install = commands("Without DKMS", "packaging")
        in_clone(box, build)
        assert not box.run("git -C /srv/clone status --porcelain")

        untouched = changes(box)
        make(box, "-n install")
        box.run("mkdir '/srv/a b'")
        make(box, "install DESTDIR=../staged TMPDIR='/srv/a b'")
        assert changes(box) == untouched
        staged = box.run("find /srv/staged -type f")
        for name in "/leds-pca95xx.ko", "/pca9552.dtbo", CHECK, *udev.OURS:
            assert name in staged
        make(box, "uninstall DESTDIR=../staged")
        assert not box.run("find /srv/staged -type f")

        for _ in range(2):
            in_clone(box, install)
            check_installed(box, "boot/overlays")
        refused(box, "install-dkms", "installed without DKMS")

        # An overlay of the user's own outlasts installation and removal.
        own = box.root / "boot/overlays/pca9552.dtbo"
        own.write_text("mine")
        assert "pca9552.dtbo alone" in in_clone(box, install)
        for _ in range(2):
            make(box, "uninstall")
        assert own.read_text() == "mine"
        own.unlink()


def test_refusals():
    with fresh_clone() as box:
        refused(box, "KDIR=/nowhere", "/nowhere has no kernel headers")
        refused(box, "install-dkms DESTDIR=/srv/staged", "make deb")

        user = fake(box, "id", "echo 1000")
        for target in "install-dkms", "uninstall":
            refused(box, target, "needs root")
        user.unlink()

        # A Pi without DKMS or headers, whose apt finds nothing.
        box.run("mv /usr/sbin/dkms /srv")
        apt = fake(box, "apt-get", 'echo "apt got: $*"; exit 100')
        for release, flavour in (("6.12.47+rpt-rpi-2712", "rpi-2712"),
                                 ("6.1.0-rpi7-rpi-v8", "rpi-v8"),
                                 ("6.1.0-37-armmp-lpae", "armmp-lpae")):
            fake_release(box, release)
            box.run(f"mkdir /lib/modules/{release}")
            refused(box, "install-dkms",
                    "apt got: install -y --no-remove "
                    "--no-install-recommends dkms "
                    f"linux-headers-{release} linux-headers-{flavour}\n")
            box.run(f"rmdir /lib/modules/{release}")
        apt.unlink()
        fake_release(box, box.release)
        box.run("mv /srv/dkms /usr/sbin")

        box.run("sed -i '/^PACKAGE_VERSION/s/\"$/.1\"/' /srv/clone/dkms.conf")
        refused(box, "deb", "differ on the version")


def check_advice(box):
    """arm_64bit=0 stops a Pi from booting unless its own kernel is there."""
    for soc, prefix, images, config in (
            ("2711", "", "firmware/kernel7l", "/boot/firmware/config.txt"),
            ("2711", "", "kernel7l", "/boot/config.txt"),
            ("2711", "", "firmware/kernel7 firmware/kernel8", None),
            ("2711", "", "firmware/kernel8 kernel7l", None),
            ("2711", "new/", "firmware/new/kernel8 firmware/kernel7l", None),
            ("2837", "", "firmware/kernel7", "/boot/firmware/config.txt"),
            ("2837", "", "firmware/kernel7l", None),
            ("2712", "", "firmware/kernel7 firmware/kernel7l", None)):
        with mounted(box, "-t tmpfs boot", "/boot"), booted_with(
                box, prefix, soc):
            box.run(f"for image in {images}; do\n"
                    "install -D /srv/clone/COPYING /boot/$image.img; done")
            said = fails(box, "packaging/check-word-size")
        assert re.findall(r"arm_64bit(?:=0 to (\S+),)?", said) == (
            [config] if config else []), (soc, images)


def test_32_bit_system():
    with fresh_clone() as box:
        release = "6.12.47+rpt-rpi-v8"
        fake(box, "getconf", "echo 32")
        fake(box, "apt-get", "echo apt was called; exit 100")
        uname = f'[ "$1" = -m ] && echo %s || echo {release}'
        box.run(f"mkdir /lib/modules/{release}")

        for machine in "aarch64", "armv8l":
            fake(box, "uname", uname % machine)
            for target in "install-dkms", "install", "":
                said = fails(box, f"make {target}")
                assert "32-bit system with a 64-bit kernel" in said
                assert "64-bit edition" in said
                assert "apt was called" not in said
        check_advice(box)

        fake(box, "uname", uname % "armv7l")
        refused(box, "install-dkms", "apt was called")
        box.run(f"rmdir /lib/modules/{release}")

        # An image is being made in a chroot, on a 64-bit machine.
        fake(box, "uname", uname % "aarch64")
        in_clone(box, "packaging/check-word-size")

        (box.root / "usr/local/bin/getconf").unlink()
        (box.root / "usr/local/bin/apt-get").unlink()
        fake_release(box, box.release)


def check_missing_headers(box, offered):
    """apt has the headers of one release, and has dropped an older one's."""
    dropped = "6.12.25+rpt-rpi-v8"
    box.run(f"mkdir /lib/modules/{dropped}")
    for release, advice in (
            (offered, f"--reinstall linux-headers-{offered}\n"),
            (dropped, "sudo apt full-upgrade")):
        fake_release(box, release)
        link = box.root / f"lib/modules/{release}/build"
        said = fails(box, "make install-dkms")
        assert advice in said and "dangling" not in said
        link.symlink_to("/usr/src/gone")
        for said in (fails(box, "make install-dkms"), fails(box, "make"),
                     in_clone(box, "packaging/check-built")):
            assert advice in said
            assert "build is a dangling link to /usr/src/gone" in said
        link.unlink()
    box.run(f"rmdir /lib/modules/{dropped}")


def test_apt_removes_nothing():
    """The real apt, with headers that it can only have in place of git."""
    with fresh_clone() as box:
        release = "6.12.47+rpt-rpi-v8"
        fake_release(box, release)
        box.run(f"""
            mkdir -p /lib/modules/{release} /srv/pool/package/DEBIAN
            cd /srv/pool
            for name in {release} rpi-v8; do
                printf '%s\\n' "Package: linux-headers-$name" "Version: 1" \\
                    "Architecture: all" "Conflicts: git" "Maintainer: test" \\
                    "Description: test" >package/DEBIAN/control
                dpkg-deb --build package .
            done
            dpkg-scanpackages . >Packages
            mv /etc/apt/sources.list /srv
            echo deb [trusted=yes] file:/srv/pool / >/etc/apt/sources.list""")
        refused(box, "install-dkms", "remove is disabled")
        check_missing_headers(box, release)
        box.run(f"mv /srv/sources.list /etc/apt; rmdir /lib/modules/{release}")
        fake_release(box, box.release)


def test_modprobe(kernel):
    """This driver wins over the kernel's own, which serve in its absence."""
    guest = suites.test_guest(kernel, "install-modprobe")
    guest.files |= udev.files(kernel.arch)
    output = guest.run("""
        . /harness.sh
        modprobe -a pca95xx-sim pca95xx-overlay-loader
        plug pca9552
        describe ""
        plug pca9533
        describe ""

        bound() {
            for link in /sys/bus/i2c/devices/*-006?/driver; do
                printf '%s ' "$(basename "$(readlink $link)")"
            done
            echo "$(grep -c ^leds_pca /proc/modules) loaded"
            rmmod $(grep -o '^leds_pca[^ ]*' /proc/modules)
        }
        by_alias() {
            /sbin/modprobe -ab $(cat /sys/bus/i2c/devices/*-006?/modalias) ||
                true
            echo "$1: $(bound)"
        }

        by_alias present
        /sbin/modprobe -a leds-pca955x leds-pca9532
        echo "by name: $(bound)"
        /sbin/modprobe -a --ignore-install leds-pca955x leds-pca9532
        echo "overridden: $(bound)"

        ours=$(echo /lib/modules/*/leds-pca95xx.ko)
        echo damaged >$ours
        by_alias damaged
        rm $ours
        /sbin/depmod
        by_alias missing""")
    ours = "leds-pca95xx leds-pca95xx 1 loaded"
    theirs = "leds-pca955x leds-pca953x 2 loaded"
    assert re.findall(r"^([a-z ]+): (.* loaded)$", output, re.M) == [
        ("present", ours), ("by name", ours), ("overridden", theirs),
        ("damaged", theirs), ("missing", theirs)], output
