# SPDX-License-Identifier: GPL-2.0-only
"""Run the board for somebody at a terminal, or for a script."""

import contextlib
import os
import re
import select
import sys
from typing import IO

from rig.host import Error
from rig.shell import printable
from rig.shell.board import HOME
from rig.shell.console import Console, Log
from rig.shell.panel import Panel, width
from rig.shell.screen import Screen, taken
from rig.vm.guest import Guest

FRAME_SECONDS = 1 / 30


def start(guest: Guest, arguments: str) -> str:
    """The guest's script. Its awk cannot tell how wide a name is."""
    names = re.findall(r"\t([^\t]*)\n", str(guest.files["etc/panel"]))
    guest.files["etc/panel-widths"] = "".join(f"{width(name)}\n"
                                              for name in names)
    guest.files.setdefault("etc/panel-kept", "")
    return f"/{HOME}/start {arguments}"


def run_script(guest: Guest, script: bytes, output: IO[bytes],
               strict: bool = False) -> int:
    """Return its status. The driver's warnings go to standard error."""
    guest.files["user-script"] = script.decode(errors="surrogateescape")
    # It has a timer, which would hold up the clock.
    guest.boot_args.append("psi=0")
    log = Log(strict)
    while True:
        with guest.started(start(guest, "script")) as qemu:
            console = Console(guest, qemu.stdout)
            while not console.ended:
                for kind, data in console.read():
                    if kind == "text":
                        output.write(data)
                        output.flush()
                    elif kind in ("log", "warning"):
                        print(log.line(kind, data), file=sys.stderr)
                    elif kind == "refusal":
                        raise Error(printable(data.decode(errors="replace")))
                    elif kind == "ready":
                        log.check()
                    elif kind == "status":
                        log.check()
                        return int(data)
        console.keep_chips()


class Prompt:
    """A terminal, which is taken once the first boot has gone well."""

    def __init__(self, panel: Panel, greeting: list[str], strict: bool,
                 stack: contextlib.ExitStack) -> None:
        self.screen = Screen(panel)
        self.greeting = greeting
        self.log = Log(strict)
        self.stack = stack
        self.shown = False

    def say(self, line: str) -> None:
        if self.shown:
            self.screen.say(line)
        else:
            self.greeting = [*self.greeting, line]

    def take(self, kind: str, data: bytes) -> None:
        if kind == "text":
            self.screen.write(data)
        elif kind == "pins":
            self.screen.panel.update(data.decode(errors="replace"))
        elif kind in ("log", "warning"):
            self.say(self.log.line(kind, data))
        elif kind == "refusal":
            self.say(printable(data.decode(errors="replace")))
        elif kind == "reboot":
            self.say("Rebooting. The chips keep their power.")
        elif kind == "ready" and not self.shown:
            self.log.check()
            self.stack.enter_context(taken(self.screen))
            self.shown = True
            self.say("\n".join(self.greeting))

    def serve(self, console: Console, keyboard: IO[bytes]) -> bool:
        """Until one boot ends. Returns whether the user has left."""
        while not console.ended:
            readable = select.select([console.pipe, *[0] * self.shown],
                                     [], [], FRAME_SECONDS)[0]
            if 0 in readable:
                if not (keys := os.read(0, 4096)):
                    return True
                keyboard.write(keys)
            news = console.read() if console.pipe in readable else ()
            for kind, data in news:
                if kind == "status":
                    return True
                self.take(kind, data)
            if self.shown:
                self.screen.paint()
        # Ctrl-A X is a way to leave.
        return console.ready and b"Kernel panic" not in console.tail


def run_prompt(guest: Guest, panel: Panel, greeting: list[str],
               strict: bool) -> None:
    # Somebody is watching, so a second must take a second.
    guest.skip_idle = False
    with contextlib.ExitStack() as stack:
        prompt = Prompt(panel, greeting, strict, stack)
        screen = prompt.screen
        while True:
            size = f"{screen.rows_below} {screen.size.columns}"
            with guest.started(start(guest, size)) as qemu:
                assert qemu.stdin
                console = Console(guest, qemu.stdout)
                if prompt.serve(console, qemu.stdin):
                    return
            console.keep_chips()
