# SPDX-License-Identifier: GPL-2.0-only
"""What the guest of make shell says on its serial port."""

import base64
import re
from collections.abc import Iterator
from typing import IO

from rig.host import Error
from rig.shell import printable
from rig.vm.guest import OFF, Guest, excerpt

# The guest's messages come among its text, so one serial port is enough.
MESSAGE = re.compile(rb"\033_pca95xx (\w+) ?([^\033]*)\033\\")
# The start of a message, a control sequence or a character, cut off by a read.
UNFINISHED = re.compile(
    rb"(\033(_[^\033\n]*\033?|\[[0-?]*)?|[\xc0-\xdf]|[\xe0-\xef][\x80-\xbf]?"
    rb"|[\xf0-\xf7][\x80-\xbf]{0,2})\Z")
KEPT = re.compile(r"chip keeps ([\w -]+)")

# The driver's words for what it leaves out, and the one warning that a board
# with an address translator cannot avoid.
LEFT_OUT = re.compile(r": (skipping|ignoring|capping|no lines)")
HARMLESS = ": unusual address"


class Console:
    """The guest's output, as messages. Its text is one of the kind "text"."""

    def __init__(self, guest: Guest, pipe: IO[bytes] | None) -> None:
        assert pipe
        self.guest = guest
        self.pipe = pipe
        self.held = self.tail = b""
        self.ready = self.ended = self.rebooting = False

    def read(self) -> Iterator[tuple[str, bytes]]:
        """What has come, while the board is up. Other text is only logged."""
        fresh = self.pipe.read(1 << 16)
        data = self.held + fresh
        cut = found.start() if (found := UNFINISHED.search(data)) else None
        data, self.held = data[:cut], b"" if cut is None else data[cut:]
        for index, part in enumerate(parts := MESSAGE.split(data)):
            if index % 3 == 1:
                self.note(part.decode(), parts[index + 1])
                yield part.decode(), parts[index + 1]
            elif index % 3 == 0 and part:
                self.tail = self.tail[-(1 << 16):] + part
                if self.ready:
                    yield "text", part
        self.ended = not fresh or bool(OFF.search(
            self.tail[-len(fresh) - 80:].decode(errors="replace")))

    def note(self, kind: str, data: bytes) -> None:
        if kind == "ready":
            self.ready = True
        elif kind == "reboot":
            self.ready, self.rebooting = False, True
            self.guest.files["etc/resumption"] = base64.b64decode(
                data).decode(errors="surrogateescape")

    def keep_chips(self) -> None:
        """After a reboot's shutdown, give the next boot their registers."""
        text = self.tail.decode(errors="replace")
        if not self.rebooting or "reboot: Restarting system" not in text:
            raise self.failure()
        self.guest.files["etc/panel-kept"] = "".join(
            f"{state}\n" for state in KEPT.findall(text))

    def failure(self) -> Error:
        log = self.guest.folder.with_name("console.log")
        log.write_bytes(self.tail)
        return Error(f"the emulated Pi stopped; from {log}:\n"
                     + excerpt(self.tail.decode(errors="replace")))


class Log:
    """The kernel's messages. A strict run ends on one about the panel."""

    def __init__(self, strict: bool) -> None:
        self.strict = strict
        self.probed = False
        self.faults: list[str] = []

    def line(self, kind: str, data: bytes) -> str:
        text = printable(data.decode(errors="replace"))
        if kind == "warning" and (LEFT_OUT.search(text) if self.probed
                                  else HARMLESS not in text):
            self.faults.append(text)
        return f"kernel: {text}"

    def check(self) -> None:
        self.probed = True
        if self.strict and self.faults:
            raise Error(f"STRICT=1, and the kernel said: {self.faults[0]}")
