# SPDX-License-Identifier: GPL-2.0-only
"""The words of the tests that install on a throw-away Debian."""

import contextlib
import re
import shutil

from rig.devicetree import pi_overlays
from rig.host import ROOT, Error
from rig.host.sandbox import sandbox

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
            echo "DPkg::Path \\"$PATH\\";" >/etc/apt/apt.conf.d/stand-ins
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


def fails(box, script):
    """What a script says, that must fail and change nothing."""
    before = changes(box)
    try:
        output = in_clone(box, script)
    except Error as error:
        assert changes(box) == before, changes(box) ^ before
        return str(error).partition(" failed:\n")[2]
    raise AssertionError(f"{script} worked:\n{output}")


def refused(box, arguments, cause):
    assert cause in fails(box, f"make {arguments}")


def fake(box, name, script):
    """Put a stand-in for a program first on the PATH."""
    file = box.root / "usr/local/bin" / name
    file.write_text(f"#!/bin/sh\n{script}\n")
    file.chmod(0o755)
    return file


def fake_release(box, release):
    fake(box, "uname", f'[ "$1" = -r ] || exec /bin/uname "$@"\n'
         f"echo {release}")


@contextlib.contextmanager
def mounted(box, arguments, folder):
    box.run(f"mount -n {arguments} {folder}")
    yield
    box.run(f"umount -n {folder}")


def read_only(box, folder):
    return mounted(box, f"--bind -o ro {folder}", folder)


@contextlib.contextmanager
def booted_with(box, prefix, soc="2712"):
    with mounted(box, "-t tmpfs firmware", "/proc"):
        box.run(rf"""
            mkdir -p /proc/device-tree/chosen
            cd /proc/device-tree
            printf 'raspberrypi,model-b\0brcm,bcm{soc}\0' >compatible
            printf '{prefix}\0' >chosen/os_prefix""")
        yield


def overlays_in(box, folder):
    return {file.name: file.read_bytes()
            for file in (box.root / folder).glob("*.dtbo")}


def has_overlays(box, folder):
    """Whether it has each that the sources build, as it was installed."""
    ours = overlays_in(box, "usr/lib/leds-pca95xx/overlays")
    assert set(ours) >= {f"{name}.dtbo" for name in pi_overlays.names()}
    return overlays_in(box, folder) == ours
