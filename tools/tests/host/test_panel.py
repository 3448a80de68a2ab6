# SPDX-License-Identifier: GPL-2.0-only
"""The manual's panel, from its own config.txt lines, as a plain user."""

import re

import pytest

from rig.host.sandbox import commands
from tests.host.test_manual import blocks
from tests.host.test_shell import MANUAL, run_script

SCRIPT = """\
set -e
. /udev.sh
shows() {
    panel --expect rgb:status $1 0
    panel --expect red:fault $2 0
    panel --expect white:lamp $3 0
}
boots=1

panel --expect green:heartbeat on
panel --expect green:heartbeat off
as visitor ". /mnt/raise" 2>/dev/null && exit 1
shows off off off
as pi ". /mnt/raise"
shows 255,64,0 on on
trap 'echo ended after $boots boots' EXIT
touch /tmp/first
reboot

boots=$((boots + 1))
[ ! -e /tmp/first ]
shows off on off
panel --log | grep -v heartbeat | awk '{ print $2, $3 }'
as pi 'cat red:fault/brightness'

as pi ". /mnt/clear" &
as pi 'dd if=$(echo /dev/input/by-path/*) bs=24 count=1' >/tmp/key 2>/tmp/log &
sleep 2
shows off on off
press pca9532-1-60-pin15
wait
shows off off off
od -An -j16 -td2 /tmp/key | xargs

case $- in *e*) echo still -e ;; esac
for boot in 3 4; do
    reboot
done
"""


@pytest.mark.kernels("6.12")
def test_a_fault_is_raised_outlasts_a_reboot_and_is_cleared(kernel, tmp_path):
    files = {"config": blocks(MANUAL / "describe.rst", "none")[0][1],
             "raise": "\n".join(commands("Raising a fault", "describe")),
             "clear": "\n".join(commands("Clearing it", "describe")),
             "rules": ""}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
        (tmp_path / name).chmod(0o644)
    done = run_script(SCRIPT, f"CONFIG={tmp_path}/config", f"FILES={tmp_path}",
                      f"RULES={tmp_path}/rules")

    # Only the fault LED was lit as the second boot began, and it stayed so.
    # The key is EV_KEY, KEY_PROG1, pressed.
    assert done.stdout.splitlines() == [
        "red:fault on", "255", "1 148 1 0", "still -e",
        "reboot: it must end a line of the script, outside any loop, if or "
        "function", "ended after 2 boots"], done.stdout + done.stderr
    assert re.search("kernel:|status 2", done.stderr)[0] == "status 2"
