# SPDX-License-Identifier: GPL-2.0-only
"""
A throw-away Debian 12 with a second user, the real sudo and the real apt.

Unlike the sandbox it takes root, since a user namespace has only one user.
It has no network: its mirror is a folder of nearly empty packages.
"""

import contextlib
import subprocess
import tempfile
from dataclasses import dataclass

from rig.host import CACHE, ROOT, debian, digest, locked, sandbox, staged
from rig.vm import rootfs
from rig.vm.kernel import ARM64
from rig.vm.stock import StockKernel

PACKAGES = ("make", "python3", "sudo", "gpg", "gpg-agent", "apt-utils",
            "xz-utils")
TOOLS = sorted(set(StockKernel("", "6.1", ARM64, ()).tools) - set(PACKAGES))
MIRROR = "copy:/srv/mirror"

# The arguments are the system's tar file, an empty folder and the checkout.
UNPACK = """
mount -t tmpfs -o mode=755 desk "$2"
tar -C "$2" -xf "$1"
mount -t proc proc "$2/proc"
mkdir -p "$2/home/ann/Ann's leds"
cp -R "$3/Makefile" "$3/tools" "$3/dts" "$2/home/ann/Ann's leds"
echo $$
exec cat
"""

ACCOUNT = f"""
useradd ann
chown -R ann: /home/ann
echo 'ann ALL=(ALL) NOPASSWD: ALL' >/etc/sudoers.d/ann
echo "127.0.0.1 $(uname -n)" >/etc/hosts
echo deb {MIRROR} bookworm main >/etc/apt/sources.list
gpg -q --batch --passphrase '' --quick-generate-key mirror ed25519
gpg --export | tee /etc/apt/trusted.gpg.d/mirror.gpg >{debian.KEYRING}
"""

WORDS = """
host=$(dpkg --print-architecture)

# deb SUITE NAME [ARCHITECTURE [FIELD]] packs what is in /srv/files.
deb() {
    mkdir -p /srv/files/DEBIAN /srv/mirror/pool/$1
    printf '%s\\n' "Package: $2" "Version: 1" "Architecture: ${3:-all}" \\
        "Maintainer: test" "Description: test" ${4:+"$4"} \\
        >/srv/files/DEBIAN/control
    dpkg-deb -Znone --build /srv/files /srv/mirror/pool/$1 >/dev/null
    rm -r /srv/files
}

file() {
    echo "$2" | install -D /dev/stdin /srv/files/$1
}

# publish SUITE ORIGIN ARCHITECTURE...
publish() (
    cd /srv/mirror
    suite=$1 origin=$2
    shift 2
    rm -rf dists/$suite
    for arch; do
        mkdir -p dists/$suite/main/binary-$arch
        apt-ftparchive --arch $arch packages pool/$suite \\
            >dists/$suite/main/binary-$arch/Packages
    done
    field=-oAPT::FTPArchive::Release:
    apt-ftparchive $field:Origin=$origin $field:Codename=$suite \\
        $field:Architectures="$*" release dists/$suite >/srv/Release
    gpg --clearsign </srv/Release >dists/$suite/InRelease
)
"""

FILL = f"""
for name in {' '.join((*TOOLS, *rootfs.GPIOD1))}; do deb bookworm $name; done
for name in {' '.join(rootfs.PACKAGES)}; do deb trixie $name; done
deb bookworm linux-kbuild-6.1 $host
deb bookworm linux-headers-arm64 arm64 'Depends: linux-headers-6.1-arm64'
file usr/src/linux-headers-6.1-arm64/Makefile '$(error no real kernel)'
deb bookworm linux-headers-6.1-arm64 arm64 'Depends: linux-kbuild-6.1'
file boot/vmlinuz-6.1-arm64 ''
file lib/modules/6.1-arm64/modules.builtin ''
deb bookworm linux-image-6.1-arm64 arm64
file usr/bin/qemu-system-arm '#!/bin/sh\necho version 10'
deb bookworm-backports qemu-system-arm
for suite in bookworm bookworm-backports trixie; do
    publish $suite Debian $host arm64
done
"""


@dataclass(frozen=True)
class Desk:
    pid: str
    folder: str

    def run(self, script):
        """As root. Whatever the script starts ends with it."""
        return debian.as_root(
            "nsenter", f"--target={self.pid}", "--mount", "--net", "unshare",
            "--pid", "--fork", f"--root={self.folder}", "env", "-i",
            "PATH=/usr/sbin:/usr/bin", "HOME=/root", "sh", "-ec",
            WORDS + script)

    def as_user(self, command):
        """What it says, in a session of its own, and then its status."""
        said = self.run(f"""
            cd "/home/ann/Ann's leds"
            HOME=/home/ann PATH=/usr/bin LANGUAGE=de setsid --wait setpriv \\
                --reuid=ann --regid=ann --init-groups {command} ||
                echo "status $?"
            echo "left: $(ls -A /tmp; find /home/ann ! -user ann)."
            """)
        assert "Traceback" not in said and said.endswith("left: .\n"), said
        return said.removesuffix("left: .\n")


def system():
    folder = CACHE / f"desk-{digest(*PACKAGES)}"
    with locked(folder):
        if not folder.exists():
            with staged(folder) as partial:
                sandbox.bootstrap("bookworm", PACKAGES, partial / "root.tar")
    return folder / "root.tar"


@contextlib.contextmanager
def new_desk():
    debian.need_root("make test")
    with tempfile.TemporaryDirectory() as name, subprocess.Popen(
            [*debian.sudo(), "unshare", "--mount", "--net", "sh", "-ec",
             UNPACK, "sh", system(), name, ROOT], text=True,
            stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        pid = holder.stdout.readline().strip()
        assert pid, "the throw-away system could not be mounted"
        desk = Desk(pid, name)
        desk.run(ACCOUNT + FILL)
        yield desk
