# SPDX-License-Identifier: GPL-2.0-only
"""The first run, by an ordinary user with an ordinary apt."""

import re
import shlex

import pytest

from .desk import MIRROR, TOOLS, new_desk

pytestmark = pytest.mark.extra

# A default release, a pin, a dead source, and a warning of apt's and dpkg's.
ORDINARY = f"""
cd /etc/apt
echo 'APT::Default-Release "bookworm";' >apt.conf.d/release
printf 'Package: *\\nPin: release n=trixie\\nPin-Priority: -1\\n' >preferences
echo deb {MIRROR} bookworm main >sources.list.d/again.list
echo deb copy:/gone bookworm main >sources.list.d/gone.list
touch sources.list.d/old.txt
install -m 0 -o ann /dev/null /home/ann/.dpkg.cfg
"""


def errors(said):
    return re.findall(r"^error: (.*)", said, re.M)


def test_with_sudo():
    with new_desk() as desk:
        # Ctrl-C, just as apt is about to install, and a child has a file.
        desk.run(ORDINARY + """
            echo 'DPkg::Pre-Invoke { "mktemp; kill -INT 0"; };' \
                >apt.conf.d/ctrl-c""")
        said = desk.as_user("make demo")
        assert "interrupted; run it again" in said and not errors(said), said
        assert "qemu" not in desk.run("rm /etc/apt/apt.conf.d/ctrl-c; dpkg -l")

        # With this mirror's kernel, it can get no further.
        said = desk.as_user("make demo")
        assert "Building the driver" in said, said
        assert "no real kernel" in said, said
        assert "M=/home/ann/.cache/leds-pca95xx/checkout-" in said, said
        states = desk.run("dpkg-query -Wf '${db:Status-Status} ' "
                          f"qemu-system-arm {' '.join(TOOLS)}").split()
        assert states == ["installed"] * (len(TOOLS) + 1)
        assert desk.as_user("make demo").startswith("Building the driver")


def test_without_sudo():
    with new_desk() as desk:
        for change, cause in (("rm /etc/sudoers.d/ann", "refused"),
                              ("rm /usr/bin/sudo", "is missing")):
            desk.run(change)
            said = desk.as_user("make shell")
            assert errors(said) == [
                f"sudo {cause}. Have root run this, and try again:"], said

        # Root does as told, and clears apt's lists, as images have them.
        desk.run(f"echo deb {MIRROR} bookworm-backports main "
                 ">>/etc/apt/sources.list\n"
                 "echo 'APT::Get::Assume-Yes true;' >/etc/apt/apt.conf.d/yes\n"
                 + "".join(re.findall(r"^  apt-get .*\n", said, re.M))
                 + "rm -r /var/lib/apt/lists/*")
        assert "no real kernel" in desk.as_user("make demo")


def test_mirrors():
    with new_desk() as desk:
        for change, cause in (
                ("publish bookworm Raspbian $host arm64",
                 "no mirror of Debian bookworm itself, and Raspbian's"),
                ("publish bookworm Debian $host arm64\n"
                 "rm -r /srv/mirror/dists/bookworm/main/binary-arm64",
                 "gave no arm64"),
                ("publish bookworm Debian $host", "gave no arm64")):
            desk.run(change)
            error, = errors(desk.as_user("make demo"))
            assert cause in error
            assert error.endswith("run: make demo CONTAINER=podman")


def test_the_backports_move_on():
    script = shlex.quote(
        "from rig.vm import kernel; newest = kernel.named('7.3')\n"
        "print(kernel.version(kernel.source('7.3')), newest.name, newest.out)")
    with new_desk() as desk:
        def offer(*minors):
            debs = "".join(f"""
                file linux/Makefile 'VERSION = 7\nPATCHLEVEL = {minor}'
                cd /srv/files
                mkdir -p usr/src
                tar -cJf usr/src/linux-source-7.{minor}.tar.xz linux
                cd /
                deb trixie-backports linux-source-7.{minor}
                """ for minor in minors)
            desk.run(f"rm -rf /srv/mirror/pool/trixie-backports\n{debs}"
                     "publish trixie-backports Debian armhf")

        def taken(cache):
            return desk.as_user(f"env PCA95XX_CACHE=../{cache} PYTHONPATH="
                                f"tools python3 -Bc {script}").splitlines()

        offer(3, 4)
        assert taken("old")[-1] == "7.3 7.3 /home/ann/old/build-7.3"
        offer(9, 10)
        assert taken("new")[-1] == "7.10 7.10 /home/ann/new/build-7.10"
        desk.run("rm -r /srv/mirror")
        assert taken("old") == ["7.3 7.3 /home/ann/old/build-7.3"]
        assert taken("new") == ["7.10 7.10 /home/ann/new/build-7.10"]
