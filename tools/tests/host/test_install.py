# SPDX-License-Identifier: GPL-2.0-only
"""Each way to install, on a throw-away Debian, and the result in a guest."""

import contextlib
import dataclasses
import re
import shutil

import pytest

from rig.devicetree import pi_overlays
from rig.host import BUILD, ROOT, Error, debian
from rig.host.sandbox import SUITE, commands, sandbox
from rig.vm import suites
from rig.vm.guest import Guest, pca9552
from rig.vm.kernel import ARM64

pytestmark = [pytest.mark.extra, pytest.mark.kernels("6.12")]

PI = "Three lines on a Raspberry Pi"
CONF = "usr/lib/modprobe.d/leds-pca95xx.conf"
UDEV = ("udev", "kmod", "libkmod2", "libsystemd-shared", "libacl1",
        "libaudit1", "libblkid1", "libcap2", "libcap-ng0", "libcrypt1",
        "liblzma5", "libmount1", "libpam0g", "libpcre2-8-0", "libseccomp2",
        "libselinux1", "libssl3t64", "libzstd1", "zlib1g")

# The test's own files, apt's records, and the key that DKMS signs with.
NOT_OURS = re.compile(r"/(srv/|var/lib/(dpkg|apt)/|var/log/|var/cache/|"
                      r"var/lib/dkms/mok\.|boot/firmware/config\.txt)")


@contextlib.contextmanager
def fresh_clone(boot="/boot/firmware/overlays"):
    """A system with a clone in /srv/clone. The test must leave no trace."""
    with sandbox() as box:
        shutil.copytree(ROOT, box.root / "srv/origin", symlinks=True,
                        ignore=shutil.ignore_patterns(".git", "build"))
        fake(box, "sudo", 'exec "$@"')
        fake(box, "reboot", "touch /srv/rebooted")
        fake_release(box, box.release)
        box.run(f"""
            echo 'APT::Sandbox::User "root";' >/etc/apt/apt.conf.d/one-user
            mkdir -p {boot}
            depmod {box.release}
            cd /srv/origin
            git init -q
            git add .
            git -c user.name=test -c user.email=test@test commit -qm test
            git clone -q file:///srv/origin /srv/clone""")
        before = changes(box)
        yield box
        assert changes(box) == before, changes(box) ^ before


def changes(box):
    return {item for item in box.changes() if not NOT_OURS.match(item[0])}


def in_clone(box, *lines):
    output = box.run("\n".join(("cd /srv/clone", *lines)))
    assert not re.search(r"\.[ch]:.*warning|WARNING: modpost", output), output
    return output


def make(box, arguments):
    return in_clone(box, f"make {arguments}")


def refused(box, arguments, cause):
    before = changes(box)
    try:
        output = make(box, arguments)
    except Error as error:
        assert cause in str(error), error
        assert changes(box) == before
    else:
        raise AssertionError(f"make {arguments} worked:\n{output}")


def fake(box, name, script):
    """Put a stand-in for a program first on the PATH."""
    file = box.root / "usr/local/bin" / name
    file.write_text(f"#!/bin/sh\n{script}\n")
    file.chmod(0o755)
    return file


def fake_release(box, release):
    fake(box, "uname", f'[ "$1" = -r ] || exec /bin/uname "$@"\n'
         f"echo {release}")


def check_installed(box, boot="boot/firmware/overlays"):
    assert "/updates/" in box.run(f"modinfo -k {box.release} -n leds-pca95xx")
    assert "leds-pca95xx" in box.run("modprobe -c | grep 'install leds_pca'")
    for name in pi_overlays.names():
        assert ((box.root / boot / f"{name}.dtbo").read_bytes()
                == (box.root / "usr/lib/leds-pca95xx/overlays"
                    / f"{name}.dtbo").read_bytes())


def udev_files(arch):
    """The real udev and kmod, and no rule but the one that loads modules."""
    usr = debian.unpack(SUITE, arch.debian, *UDEV) / "usr"
    return {f"usr/{name}": usr / name for name in (
        "bin/kmod", "bin/udevadm", "sbin/modprobe", "sbin/depmod",
        f"lib/{arch.triplet}", "lib/systemd/systemd-udevd",
        "lib/udev/rules.d/80-drivers.rules")}


class DebianGuest(Guest):
    """A Pi with the sandbox's kernel, and all that is installed for it."""

    box = None

    def software(self):
        modules = f"usr/lib/modules/{self.box.release}"
        return (self.box.lower / f"boot/vmlinuz-{self.box.release}",
                {name: self.box.root / name for name in (modules, CONF)})


def check_boot(kernel, box, name):
    """Boot with the overlay that config.txt names, and blink an LED."""
    runs = BUILD / kernel.name / "runs"
    line, = re.findall(r"^dtoverlay=(.*)", (
        box.root / "boot/firmware/config.txt").read_text(), re.M)
    blob = pi_overlays.load(line, runs / f"{name}-overlay",
                            box.root / "boot/firmware/overlays")
    guest = DebianGuest(dataclasses.replace(kernel, arch=ARM64), ROOT,
                        runs / name, files=udev_files(ARM64),
                        overlays=[blob],
                        qemu_args=pca9552())
    guest.box = box
    output = guest.run("""
        mkdir /run
        /usr/lib/systemd/systemd-udevd --daemon
        udevadm trigger --type=devices --action=add -s platform -s i2c
        udevadm settle
        uname -r
        readlink /sys/bus/i2c/devices/1-0060/driver
        cat /proc/modules

        /sbin/modprobe -a ledtrig-timer i2c-dev
        echo timer >/sys/class/leds/pca9552-1-60-pin1/trigger
        sleep 3
        i2ctransfer -f -y 1 w1@0x60 0x12 r8""")
    assert box.release in output
    assert "drivers/leds-pca95xx\n" in output
    assert not re.search(r"^leds_pca955x", output, re.M)

    # Pin 1 alone is on a generator, which runs at 1 Hz and 50 %.
    registers = bytes(int(word, 16) for word in output.split()[-8:])
    assert registers[4:] in (b"\x59\x55\x55\x55", b"\x5d\x55\x55\x55"), output
    generator = registers[4] >> 2 & 1
    assert registers[2 * generator:][:2] == b"\x2b\x80", output


def test_deb(kernel):
    with fresh_clone() as box:
        build, install = commands("A Debian package")
        in_clone(box, build)
        assert not box.run("git -C /srv/clone status --porcelain")
        box.run("lintian --fail-on error,warning "
                "/srv/clone/build/deb/*.changes")

        # A kernel that comes after the package gets the module too.
        in_clone(box, f"""
            mv /lib/modules/{box.release}/build /srv/build
            {install}
            test ! -e /lib/modules/{box.release}/updates
            mv /srv/build /lib/modules/{box.release}/build
            /etc/kernel/header_postinst.d/dkms {box.release}""")
        check_installed(box)

        in_clone(box, "dpkg -i build/deb/*.deb", *commands(PI)[1:])
        check_installed(box)
        check_boot(kernel, box, "install-deb")
        for target in "install-dkms", "uninstall":
            refused(box, target, "remove it with apt")

        box.run("apt remove -y leds-pca95xx-dkms")


def test_dkms(kernel):
    with fresh_clone() as box:
        # An earlier version is replaced, and a kernel that is too old skipped.
        old = "/lib/modules/5.10.0-1-arm64"
        box.run(f"""
            mkdir -p {old}/build/include
            cp /lib/modules/{box.release}/build/.config {old}/build
            mkdir /usr/src/leds-pca95xx-0.9
            sed 's/^PACKAGE_VERSION=.*/PACKAGE_VERSION=0.9/' \
                /srv/clone/dkms.conf >/usr/src/leds-pca95xx-0.9/dkms.conf
            dkms add leds-pca95xx/0.9""")
        assert len(commands(PI)) == 3
        in_clone(box, *commands(PI))
        assert (box.root / "srv/rebooted").exists()
        assert not box.run("git -C /srv/clone status --porcelain --ignored")
        assert not re.search(r"/0\.9|5\.10\.0", box.run("dkms status"))
        box.run(f"rm -r {old}")
        once = changes(box)

        make(box, "install-dkms")
        assert changes(box) == once
        check_installed(box)
        check_boot(kernel, box, "install-dkms")
        refused(box, "-o modules install", "installed through DKMS")

        make(box, "uninstall")


def test_plain(kernel):
    with fresh_clone(boot="/boot/overlays") as box:
        build, install = commands("Without DKMS")
        in_clone(box, build)
        assert not box.run("git -C /srv/clone status --porcelain")

        untouched = changes(box)
        make(box, "-n install")
        make(box, "install DESTDIR=../staged")
        assert changes(box) == untouched
        staged = box.run("find /srv/staged -type f")
        for name in "/leds-pca95xx.ko", "/pca9552.dtbo", CONF:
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


def test_refusals(kernel):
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
                    "apt got: install -y --no-install-recommends dkms "
                    f"linux-headers-{release} linux-headers-{flavour}\n")
            box.run(f"rmdir /lib/modules/{release}")
        apt.unlink()
        fake_release(box, box.release)
        box.run("mv /srv/dkms /usr/sbin")

        box.run("sed -i '/^PACKAGE_VERSION/s/\"$/.1\"/' /srv/clone/dkms.conf")
        refused(box, "deb", "differ on the version")


def test_modprobe(kernel):
    """This driver wins over the kernel's own, which serve in its absence."""
    guest = suites.test_guest(kernel, "install-modprobe")
    guest.files |= udev_files(kernel.arch)
    guest.files[CONF] = ROOT / "packaging/leds-pca95xx.conf"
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
