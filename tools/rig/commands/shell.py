# SPDX-License-Identifier: GPL-2.0-only
"""make shell: the demo's board, with a prompt."""

from rig.commands import demo
from rig.host import say

HINT = f"""
An emulated Raspberry Pi 2, with dtoverlay={demo.OVERLAY}. Try:

  echo 64 > {demo.NAME}0/brightness
  echo timer > {demo.NAME}1/trigger
  gpioset -t0 {demo.NAME}14=0
  gpioget {demo.NAME}15
  cat {demo.STATE}

The last one shows what each pin is doing.
To leave, type exit. Ctrl-A X stops the emulator at any time.
"""

# The first line wipes what init has said. /dev/console cannot be a controlling
# terminal, which job control needs.
SCRIPT = r"""
printf '\033[A\033[2K'
modprobe leds-pca95xx
cd /sys/class/leds
cat /hint
PS1='pi:\w# ' setsid -c sh -i <>/dev/ttyAMA0 >&0 2>&0
reboot -f
"""


def main() -> None:
    guest = demo.board("shell")
    # Somebody is watching, so a second must take a second.
    guest.skip_idle = False
    guest.files["hint"] = HINT + "\n"
    say("Booting")
    guest.interact(SCRIPT)
