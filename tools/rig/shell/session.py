# SPDX-License-Identifier: GPL-2.0-only
"""Run the board for somebody at a terminal, or for a script."""

import contextlib
import os
import re
import select
import sys
from collections.abc import Iterator
from typing import IO

from rig.host import Error
from rig.shell import printable
from rig.shell.board import HOME
from rig.shell.panel import Panel
from rig.shell.screen import Screen, taken
from rig.vm.guest import OFF, Guest, excerpt

FRAME_SECONDS = 1 / 30

# The guest's messages come among its text, so one serial port is enough.
MESSAGE = re.compile(rb"\033_pca95xx (\w+) ?([^\033]*)\033\\")
# The start of a message, a control sequence or a character, cut off by a read.
UNFINISHED = re.compile(
    rb"(\033(_[^\033\n]*\033?|\[[0-?]*)?|[\xc0-\xdf]|[\xe0-\xef][\x80-\xbf]?"
    rb"|[\xf0-\xf7][\x80-\xbf]{0,2})\Z")


class Console:
    """The guest's output, as messages. Its text is one of the kind "text"."""

    def __init__(self, guest: Guest, pipe: IO[bytes] | None) -> None:
        assert pipe
        self.pipe = pipe
        self.log = guest.folder.with_name("console.log")
        self.held = self.tail = b""
        self.ready = self.ended = False

    def read(self) -> Iterator[tuple[str, bytes]]:
        """What has come, once the board is up. Text before is only logged."""
        fresh = self.pipe.read(1 << 16)
        data = self.held + fresh
        cut = found.start() if (found := UNFINISHED.search(data)) else None
        data, self.held = data[:cut], b"" if cut is None else data[cut:]
        for index, part in enumerate(parts := MESSAGE.split(data)):
            if index % 3 == 1:
                self.ready |= part == b"ready"
                yield part.decode(), parts[index + 1]
            elif index % 3 == 0 and part:
                self.tail = self.tail[-(1 << 14):] + part
                if self.ready:
                    yield "text", part
        self.ended = not fresh or bool(OFF.search(
            self.tail[-len(fresh) - 80:].decode(errors="replace")))

    def failure(self) -> Error:
        self.log.write_bytes(self.tail)
        return Error(f"the emulated Pi stopped; from {self.log}:\n"
                     + excerpt(self.tail.decode(errors="replace")))


def logged(line: bytes) -> str:
    return "kernel: " + printable(line.decode(errors="replace"))


def run_script(guest: Guest, script: bytes, output: IO[bytes]) -> int:
    """Return its status. The driver's warnings go to standard error."""
    guest.files["user-script"] = script.decode(errors="surrogateescape")
    with guest.started(f"/{HOME}/start script") as qemu:
        console = Console(guest, qemu.stdout)
        while not console.ended:
            for kind, data in console.read():
                if kind == "text":
                    output.write(data)
                    output.flush()
                elif kind == "log":
                    print(logged(data), file=sys.stderr)
                elif kind == "status":
                    return int(data)
    raise console.failure()


def run_prompt(guest: Guest, panel: Panel, greeting: list[str]) -> None:
    # Somebody is watching, so a second must take a second.
    guest.skip_idle = False
    screen = Screen(panel)
    start = f"/{HOME}/start {screen.rows_below} {screen.size.columns}"
    with guest.started(start) as qemu, contextlib.ExitStack() as stack:
        assert qemu.stdin
        console = Console(guest, qemu.stdout)
        while not console.ended:
            readable = select.select([console.pipe, *[0] * console.ready],
                                     [], [], FRAME_SECONDS)[0]
            if 0 in readable:
                if not (keys := os.read(0, 4096)):
                    return
                qemu.stdin.write(keys)
            news = console.read() if console.pipe in readable else ()
            for kind, data in news:
                if kind == "text":
                    screen.write(data)
                elif kind == "pins":
                    panel.update(data.decode(errors="replace"))
                elif kind == "log" and console.ready:
                    screen.say(logged(data))
                elif kind == "log":
                    greeting = [*greeting, logged(data)]
                elif kind == "ready":
                    stack.enter_context(taken(screen))
                    screen.say("\n".join(greeting))
                elif kind == "status":
                    return
            if console.ready:
                screen.paint()
        # Ctrl-A X and reboot -f are ways to leave.
        if console.ready and b"Kernel panic" not in console.tail:
            return
    raise console.failure()
