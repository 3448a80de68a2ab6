# SPDX-License-Identifier: GPL-2.0-only
"""A Raspberry Pi's config.txt, read as the firmware reads it."""

import codecs
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from rig.devicetree import pi_overlays
from rig.host import Error
from rig.shell import printable
from rig.shell.models import Condition

LONGEST_LINE = 98
# The review's own, for a file and all that it includes.
LIMITS = {"bytes": 256 * 1024, "includes": 64, "sections": 1024,
          "dtoverlay lines": 256, "parameters": 4096}
LINE_LIMIT = 4096

OVERLAY_KEYS = "dtoverlay", "device_tree_overlay"
PARAMETER_KEYS = "dtparam", "dtparams", "device_tree_param"
# The other settings that bear on a chip.
SETTINGS = "overlay_prefix", "device_tree", "enable_uart"
# What "echo ... >>" leaves of a last line that has no line break.
JOINED = re.compile(
    r"(?:[^#=\]]*[=\]][^#]*?|[^#]*?\w)(dt(?:overlay|param)=.*)"
    r"|#.*[\w.](dtoverlay=pca95.*)")


@dataclass(frozen=True, order=True)
class Place:
    file: str
    line: int

    def seen_from(self, other: "Place") -> str:
        return f"line {self.line}" + f" of {self.file}" * (
            self.file != other.file)


@dataclass(frozen=True, order=True)
class Mistake:
    place: Place
    text: str

    def __str__(self) -> str:
        return printable(f"{self.place.file}, line {self.place.line}: "
                         f"{self.text}")


@dataclass(frozen=True, eq=False)
class Parameter:
    """
    One on a dtparam line may be meant for the Pi itself. text is what was
    typed, and value what the loader makes of it.
    """

    text: str
    name: str
    value: str
    place: Place
    dtparam: bool = False

    @classmethod
    def parse(cls, text: str, place: Place, dtparam: bool) -> "Parameter":
        name, equals, value = text.partition("=")
        return cls(text, name, value if equals else "true", place, dtparam)

    @property
    def loaded(self) -> str:
        return f"{self.name}={self.value}" if "=" in self.text else self.name

    def mistake(self, text: str) -> Mistake:
        return Mistake(self.place, f"{self.text}: {text}")


@dataclass(eq=False)
class Line:
    """A dtoverlay line has a name, if an empty one. A dtparam line has not."""

    place: Place
    when: Condition
    name: str | None
    parameters: list[Parameter]


@dataclass
class Config:
    """
    joined has the remarks on lines that should be two, of which nothing else
    is worth saying.
    """

    lines: list[Line] = field(default_factory=list)
    settings: list[tuple[Condition, Parameter]] = field(default_factory=list)
    sections: list[str] = field(default_factory=list)
    missing: list[tuple[Condition, Mistake]] = field(default_factory=list)
    joined: list[Mistake] = field(default_factory=list)
    mistakes: list[Mistake] = field(default_factory=list)

    def overlays(self, model: str) -> list[Line]:
        """
        Those that a model loads, each with the dtparam lines that it takes.
        The first has no name, and takes those before any other.
        """
        found = [Line(Place("", 0), Condition.under(), "", [])]
        for line in self.lines:
            if line.when.holds(model):
                if line.name is not None:
                    found.append(replace(line, parameters=[]))
                found[-1].parameters += line.parameters
        return found

    def values(self, model: str) -> dict[str, Parameter]:
        return {one.name: one for when, one in self.settings
                if when.holds(model)}


def kind_of(section: str) -> str:
    """A section replaces one of its own kind, and adds to the others."""
    return re.sub(r"^(pi|cm)\d.*|\W.*", "", section)


class Reader:
    def __init__(self) -> None:
        self.config = Config()
        self.counts: Counter[str] = Counter()
        self.parts = pi_overlays.names()
        self.names = set(pi_overlays.parameters("pca9552"))

    def note(self, place: Place, text: str) -> None:
        self.config.mistakes.append(Mistake(place, text))

    def count(self, place: Place, what: str, more: int = 1) -> None:
        self.counts[what] += more
        if self.counts[what] > LIMITS[what]:
            raise Error(str(Mistake(place, (
                f"that makes more than {LIMITS[what]:,} {what}, which is the "
                "most that the review takes."))))

    def add(self, place: Place, when: Condition, name: str | None,
            text: str) -> None:
        given = [Parameter.parse(each, place, name is None)
                 for each in text.split(",") if each]
        self.count(place, "dtoverlay lines", name is not None)
        self.count(place, "parameters", len(given))
        if given or name is not None:
            self.config.lines.append(Line(place, when, name, given))

    def setting(self, place: Place, when: Condition, line: str,
                lost: str) -> None:
        key, _, value = line.partition("=")
        if key in OVERLAY_KEYS:
            self.add(place, when, *re.split("[,:]|$", value, maxsplit=1))
        elif key in PARAMETER_KEYS:
            self.add(place, when, None, value)
        elif key in SETTINGS:
            self.config.settings.append(
                (when, Parameter.parse(line, place, False)))
        elif when.models and (
                any(part in line.lower() for part in self.parts)
                or re.match(r"(?i)\W*dtparam\b", line)
                or re.split("[=,]", line.lstrip(","))[0] in self.names):
            self.note(place, f'"{line}" is passed over: it does not begin '
                      'with "dtoverlay=" or "dtparam=".')
        if lost and when.models and key in OVERLAY_KEYS + PARAMETER_KEYS:
            self.note(place, f"the Pi reads only {LONGEST_LINE} characters "
                      f'of a line, so "{lost}" is lost. Put the rest on a '
                      "dtparam= line.")

    def lines(self, file: Path) -> Iterator[tuple[Place, str, str]]:
        """Each as far as the Pi reads it, and the rest."""
        with file.open("rb") as stream:
            data = stream.read(LIMITS["bytes"] + 1)
        if b"\0" in data:
            raise Error(printable(
                f"{file} is not plain text, so a Pi could not read it. If it "
                "is UTF-16, save it as UTF-8."))
        for number, line in enumerate(data.splitlines(keepends=True), 1):
            place = Place(file.name, number)
            self.count(place, "bytes", min(len(line), LINE_LIMIT))
            if len(line) > LINE_LIMIT:
                raise Error(str(Mistake(place, (
                    f"the line is longer than {LINE_LIMIT:,} bytes. A Pi "
                    f"reads only {LONGEST_LINE}."))))
            line = line.removeprefix(codecs.BOM_UTF8).rstrip()
            yield (place, line[:LONGEST_LINE].strip().decode(errors="replace"),
                   line[LONGEST_LINE:].decode(errors="replace"))

    def include(self, place: Place, when: Condition,
                files: tuple[Path, ...]) -> list[str]:
        """files ends with the one to include, after those that lead to it."""
        self.count(place, "includes")
        *including, file = files
        try:
            loop = any(map(file.samefile, including))
        except (FileNotFoundError, NotADirectoryError):
            self.config.missing.append((when, Mistake(
                place, f"{file} is missing, so it is left out.")))
            return []
        if loop or not file.is_file():
            raise Error(str(Mistake(place, f"{file} " + (
                "includes itself, by way of this line." if loop else
                "is not a plain file."))))
        return self.read(files, when.sections)

    def read(self, files: tuple[Path, ...],
             outer: tuple[str, ...] = ()) -> list[str]:
        """Return the sections that are still in force at the last's end."""
        sections: list[str] = []
        when = Condition.under(*outer)
        for place, line, lost in self.lines(files[-1]):
            if found := JOINED.fullmatch(line + lost):
                self.config.joined.append(Mistake(place, (
                    f'a line break is missing before "{found[1] or found[2]}"'
                    ", so the Pi takes the two lines for one.")))
            if found := re.match(r"\[(.*?)\]", line):
                self.count(place, "sections")
                self.config.sections.append(name := found[1].lower())
                sections = [] if name == "all" else [*(
                    each for each in sections
                    if kind_of(each) != kind_of(name)), name]
                when = Condition.under(*outer, *sections)
            elif found := re.fullmatch(r"include\s+(.+)", line):
                if when.models:
                    sections += self.include(
                        place, when, (*files, files[-1].parent / found[1]))
                    when = Condition.under(*outer, *sections)
            elif line and not line.startswith("#"):
                self.setting(place, when, line, lost)
        return sections


def read(file: Path) -> Config:
    reader = Reader()
    try:
        reader.read((file,))
    except OSError as error:
        raise Error(printable(f"cannot read {error.filename}: "
                              f"{error.strerror}")) from None
    return reader.config
