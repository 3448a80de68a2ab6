# SPDX-License-Identifier: GPL-2.0-only
"""A Raspberry Pi's config.txt, read as the firmware of a Pi 3 reads it."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from rig.devicetree import pi_overlays
from rig.host import Error
from rig.shell import printable

LONGEST_LINE = 98
SECTIONS = "all", "pi3"


@dataclass(frozen=True, order=True)
class Place:
    file: str
    line: int


@dataclass(frozen=True, order=True)
class Mistake:
    place: Place
    text: str

    def __str__(self) -> str:
        return printable(f"{self.place.file}, line {self.place.line}: "
                         f"{self.text}")


@dataclass(frozen=True, eq=False)
class Parameter:
    """One on a dtparam line may be meant for the Pi itself."""

    text: str
    place: Place
    dtparam: bool = False

    @property
    def name(self) -> str:
        return self.text.partition("=")[0]

    @property
    def value(self) -> str:
        return self.text.partition("=")[2] if "=" in self.text else "true"

    def mistake(self, text: str) -> Mistake:
        return Mistake(self.place, f"{self.text}: {text}")


@dataclass
class Overlay:
    part: str
    place: Place
    parameters: list[Parameter] = field(default_factory=list)


@dataclass
class Config:
    """
    strays are the parameters that follow none of our overlays. others are the
    names of what is not ours, and skipped those of the sections left out.
    """

    overlays: list[Overlay] = field(default_factory=list)
    strays: list[Parameter] = field(default_factory=list)
    others: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    mistakes: list[Mistake] = field(default_factory=list)


class Reader:
    def __init__(self) -> None:
        self.config = Config()
        self.parts = pi_overlays.names()
        # The filter in force of each kind. All of them must let a line pass.
        self.filters: dict[str, str] = {}
        self.scope = self.config.strays

    def note(self, place: Place, text: str) -> None:
        self.config.mistakes.append(Mistake(place, text))

    def mentions_part(self, text: str) -> bool:
        return any(part in text.lower() for part in self.parts)

    def section(self, name: str) -> None:
        if name == "all":
            self.filters.clear()
            return
        self.filters[re.sub(r"^(pi|cm)\d.*|\W.*", "", name)] = name
        if name not in SECTIONS:
            self.config.skipped.append(f"[{name}]")

    def overlay(self, place: Place, text: str) -> None:
        name, rest = re.split("[,:]|$", text, maxsplit=1)
        self.scope = self.config.strays
        if name in self.parts:
            self.config.overlays.append(Overlay(name, place))
            self.scope = self.config.overlays[-1].parameters
            self.parameters(place, rest, False)
        elif self.mentions_part(name):
            self.note(place, f'there is no overlay "{name}", so the Pi loads '
                      "nothing. Only a comma and parameters may follow the "
                      "part's name, which is in lower case.")
        elif name:
            self.config.others.append(name)

    def parameters(self, place: Place, text: str, dtparam: bool) -> None:
        if self.scope is not self.config.strays and re.search(r"\s#", text):
            self.note(place, "a comment needs a line of its own. Here it is "
                      "taken for a part of the parameter before it.")
        self.scope += [Parameter(each, place, dtparam)
                       for each in text.split(",") if each]

    def setting(self, place: Place, line: str) -> None:
        key, _, value = line.partition("=")
        if key in ("dtoverlay", "device_tree_overlay"):
            self.overlay(place, value)
        elif key in ("dtparam", "dtparams", "device_tree_param"):
            self.parameters(place, value, True)
        elif self.mentions_part(line) or re.match(r"(?i)\W*dtparam\b", line):
            self.note(place, f'"{line}" is passed over: it does not begin '
                      'with "dtoverlay=" or "dtparam=".')

    def lines(self, file: Path) -> Iterator[tuple[Place, bytes]]:
        data = file.read_bytes().removeprefix(codecs.BOM_UTF8)
        if b"\0" in data:
            raise Error(f"{file} is not plain text, so a Pi could not read "
                        "it. If it is UTF-16, save it as UTF-8.")
        for number, line in enumerate(data.splitlines(), 1):
            yield Place(file.name, number), line.rstrip()

    def read(self, file: Path, including: tuple[Path, ...] = ()) -> None:
        for place, data in self.lines(file):
            line = data[:LONGEST_LINE].decode(errors="replace").strip()
            barred = [name for name in self.filters.values()
                      if name not in SECTIONS]
            if line.startswith("#"):
                continue
            if found := re.match(r"\[(.*?)\]", line):
                self.section(found[1].lower())
            elif barred:
                if self.mentions_part(line) or (
                        line.startswith("dtparam")
                        and self.scope is not self.config.strays):
                    self.note(place, f"this is under [{barred[0]}], which "
                              "does not count here, so it is left out. To "
                              "try it, put [all] above it.")
            elif found := re.fullmatch(r"include\s+(.+)", line):
                other = file.parent / found[1]
                if other.is_file() and other.resolve() not in including:
                    self.read(other, (*including, other.resolve()))
                else:
                    self.note(place, f"{other} is missing, or includes "
                              "itself, so it is left out.")
            else:
                if lost := data[LONGEST_LINE:].decode(errors="replace"):
                    self.note(place, f"the Pi reads only {LONGEST_LINE} "
                              f'characters of a line, so "{lost}" is lost. '
                              "Put the rest on a dtparam= line.")
                self.setting(place, line)


def read(file: Path) -> Config:
    reader = Reader()
    try:
        reader.read(file, (file.resolve(),))
    except OSError as error:
        raise Error(f"cannot read {error.filename}: {error.strerror}"
                    ) from None
    return reader.config
