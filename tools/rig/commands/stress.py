# SPDX-License-Identifier: GPL-2.0-only
"""make stress: tools/guest/stress.sh, under the kernel's sanitizers."""

import argparse
import re
import sys

from rig.host import ROOT, Error, say
from rig.vm import suites
from rig.vm.kernel import SANITIZED

CHECKERS = ("KASAN", "UBSAN", "PROVE_LOCKING", "DEBUG_OBJECTS",
            "DEBUG_KMEMLEAK")

# Not the KUnit suites, which take long to build with sanitizers.
MODULES = ("drivers/leds/pca95xx/leds-pca95xx.ko", "kunit/pca95xx-sim.ko",
           "kunit/pca95xx-overlay-loader.ko")

# gpiolib's labels of a line and of its interrupt are lost if the chip goes
# while the line is held.
LOST_LABELS = {"make_irq_label", "desc_set_label"}


def main() -> None:
    parser = argparse.ArgumentParser(prog="make stress")
    parser.add_argument("--seconds", default="600")
    parser.add_argument("--seed", default="1")
    args = parser.parse_args()
    for name, value in ("DURATION", args.seconds), ("SEED", args.seed):
        if not re.fullmatch(r"[1-9]\d{0,8}", value):
            raise Error(f"{name}={value} is not a number from 1 to 999999999")

    guest = suites.test_guest(SANITIZED, "stress", *MODULES)
    config = (SANITIZED.out / ".config").read_text()
    for checker in CHECKERS:
        if f"CONFIG_{checker}=y" not in config:
            raise Error(f"Linux {SANITIZED.name} lacks CONFIG_{checker}")

    # Races need several cores.
    guest.skip_idle = False
    guest.boot_args.append("kmemleak=on")
    say(f"Stressing 8 chips for {args.seconds} s, with seed {args.seed}; the "
        f"console is {guest.folder}/console.log")
    results = suites.run_shell(
        guest, f"SEED={args.seed} DURATION={args.seconds}\n"
        + (ROOT / "tools/guest/stress.sh").read_text(), ["stress"],
        timeout=2 * int(args.seconds) + 900, lost=LOST_LABELS)

    console = (guest.folder / "console.log").read_text()
    for name, count in sorted(re.findall(r"^tally (\w+) (\d+)", console,
                                         re.M)):
        say(f"  {name:12}{count:>8}")
    failures = [result.failure for result in results if result.failure]
    say("".join(f"{failure}\n" for failure in failures)
        + f"{len(results) - len(failures)} passed, {len(failures)} failed")
    sys.exit(1 if failures else 0)
