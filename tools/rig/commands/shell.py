# SPDX-License-Identifier: GPL-2.0-only
"""make shell: a user's board and program, with a prompt or for a script."""

import contextlib
import os
import shlex
import shutil
import signal
import sys
from pathlib import Path

from rig.commands import demo
from rig.host import BUILD, Error, say
from rig.shell import board, printable, program, session
from rig.shell.board import Entry
from rig.shell.mistakes import Review
from rig.shell.panel import Panel
from rig.vm import prerequisites, stock


def given(name: str) -> Path | None:
    """make hands its variables on in the environment, past any shell."""
    value = os.environ.get(name)
    return Path(os.path.expanduser(value)) if value else None


def is_strict() -> bool:
    value = os.environ.get("STRICT", "")
    if value not in ("", "0", "1"):
        raise Error(printable(f"STRICT={value} is neither 0 nor 1"))
    return value == "1"


def default_config() -> Path:
    BUILD.mkdir(parents=True, exist_ok=True)
    file = BUILD / "config.txt"
    file.write_text(f"dtoverlay={demo.OVERLAY}\n")
    return file


def own_board() -> board.Board:
    config, tree = given("CONFIG"), given("DTS")
    if config and tree:
        raise Error("CONFIG= and DTS= each describe the board: give only one")
    if tree:
        return board.from_tree(tree)
    return board.from_config(Review(config or default_config()))


def hint(entries: list[Entry]) -> list[str]:
    """Commands that work on this very board."""
    def names(*kinds: str) -> list[str]:
        # A backslash is the mark of a character that could not be shown.
        return [shlex.quote(each.name) for each in entries
                if each.kind in kinds and "\\" not in each.name]

    tries = [f"echo {value} > {name}/{file}" for name, (value, file) in zip(
        names("led", "rgb"), (("64", "brightness"), ("timer", "trigger")))]
    inputs = names("button") + names("line")
    tries += [f"press {name}" for name in inputs[:1]]
    return ["You are root on an emulated Raspberry Pi. Try:",
            *(f"  {command}" for command in tries),
            "Also here: panel, chip, reboot, pca95xx-check, the gpiod tools "
            "and eth0.",
            "To leave, type exit. Ctrl-A X stops the emulator at any time."]


def main() -> None:
    # So that QEMU is stopped, and the terminal put back.
    for number in signal.SIGTERM, signal.SIGHUP:
        signal.signal(number, lambda number, _: sys.exit(128 + number))
    prompt = os.isatty(0)
    if prompt and not os.isatty(1):
        raise Error("a prompt needs a terminal for its output too. To run a "
                    "script, give it on standard input.")
    strict = is_strict()
    files = program.own_files(given("FILES"))
    packages = os.environ.get("PACKAGES", "").replace(",", " ").split()
    # Only a script's own output is ours.
    with contextlib.redirect_stdout(sys.stdout if prompt else sys.stderr):
        # The review needs dtc, so it is the first to install something.
        prerequisites.announce(stock.for_users())
        own = own_board()
        for line in own.summary:
            say(line)
        if strict and own.remarks:
            raise Error("STRICT=1, and there is a remark on the board: "
                        + own.remarks[0])
        files = program.with_packages(files, stock.for_users().arch, packages)
        rules = given("RULES")
        guest = board.build(f"shell/{os.getpid()}", own,
                            board.read_rules(rules) if rules else None)
        program.add(guest, files)
        say("Booting")

    try:
        if prompt:
            # The panel pushes what was said of the mistakes off the screen.
            session.run_prompt(guest, Panel(own.entries),
                               [*hint(own.entries), *own.remarks], strict)
        elif status := session.run_script(guest, sys.stdin.buffer.read(),
                                          sys.stdout.buffer, strict):
            raise Error(f"the script ended with status {status}")
    except BrokenPipeError:
        sys.stdout = open(os.devnull, "w")
        raise Error("the script was stopped: its reader has gone") from None
    finally:
        shutil.rmtree(guest.folder)
