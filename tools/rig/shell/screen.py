# SPDX-License-Identifier: GPL-2.0-only
"""The user's terminal: the panel on top, and the guest scrolling below it."""

import contextlib
import os
import re
import shutil
import sys
import termios
import time
import tty
from collections.abc import Iterator

from rig.shell.panel import Color, Panel, Row

PROMPT_ROWS = 10
SAVE, RESTORE = b"\0337", b"\0338"
# With these the guest's row 1 is the first below the panel, or the screen's.
BELOW, WHOLE = b"\033[?6h", b"\033[?6l"
WRAP, NO_WRAP = b"\033[?7h", b"\033[?7l"
# What a program does that wipes the panel, or takes our scrolling region.
WIPES = re.compile(rb"\033(c|\[([123]J|[\d;]*r|\?1049[hl]))")


def pen(color: Color | None) -> str:
    if not color:
        return "\033[39m"
    if os.environ.get("COLORTERM") in ("truecolor", "24bit"):
        return "\033[38;2;{};{};{}m".format(*color)
    # The steps of the 256 colours' cube are 0, 95, 135, 175, 215 and 255.
    red, green, blue = (max(part > 47, round((part - 55) / 40))
                        for part in color)
    return f"\033[38;5;{16 + 36 * red + 6 * green + blue}m"


class Screen:
    def __init__(self, panel: Panel) -> None:
        self.panel = panel
        self.size = shutil.get_terminal_size()
        self.painted: list[Row] = []
        self.top = len(self.rows())
        # What the guest has written since its last newline, or clear.
        self.line = b""

    @property
    def rows_below(self) -> int:
        return self.size.lines - self.top

    def rows(self) -> list[Row]:
        return self.panel.rows(self.size.columns,
                               max(2, self.size.lines - PROMPT_ROWS),
                               time.monotonic())

    def send(self, data: bytes) -> None:
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()

    def region(self) -> bytes:
        self.painted = []
        return b"\033[%d;%dr" % (self.top + 1, self.size.lines) + BELOW

    def start(self) -> None:
        """What was on the screen goes to the terminal's history."""
        self.send(b"\r\n" * self.size.lines + self.region())

    def paint(self) -> None:
        if (size := shutil.get_terminal_size()) != self.size:
            self.size = size
            self.top = len(self.rows())
            self.send(b"\033[2J" + self.region() + self.line)
        rows = self.rows()
        text = "".join(
            f"\033[{number + 1};1H\033[0m\033[K"
            + "".join(pen(color) + words for words, color in row)
            for number, row in enumerate(rows)
            if self.painted[number:number + 1] != [row])
        self.painted = rows
        if text:
            self.send(SAVE + WHOLE + NO_WRAP + text.encode() + WRAP + RESTORE)

    def write(self, data: bytes) -> None:
        self.line = re.split(rb"\n|\033\[H", self.line + data)[-1][-4096:]
        self.send(data)
        if WIPES.search(data):
            self.line = b""
            self.send(SAVE + self.region() + RESTORE)

    def say(self, text: str) -> None:
        """Above the line that is being typed."""
        again = self.line.replace(b"\033[6n", b"")
        self.send(b"\r\033[K" + text.replace("\n", "\r\n").encode() + b"\r\n"
                  + again)

    def stop(self) -> None:
        self.send(WHOLE + WRAP + b"\033[0m\033[?25h\033[r"
                  + b"\033[%d;1H\r\n" % self.size.lines)


@contextlib.contextmanager
def taken(screen: Screen) -> Iterator[None]:
    """Every key goes to the guest, until this ends in any way."""
    before = termios.tcgetattr(0)
    try:
        tty.setraw(0, termios.TCSANOW)
        screen.start()
        yield
    finally:
        screen.stop()
        termios.tcsetattr(0, termios.TCSADRAIN, before)
