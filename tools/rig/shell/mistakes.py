# SPDX-License-Identifier: GPL-2.0-only
"""
What a config.txt asks for and will not get.

There is one rule: work out the chip without a parameter, and with another
value for it. If it comes out the same, the parameter has no effect. If a
remark about the chip goes away, the parameter is its cause.
"""

import difflib
import functools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from rig.devicetree import pi_overlays
from rig.host import Error
from rig.shell import chips, config, printable
from rig.shell.chips import Chip
from rig.shell.config import Mistake, Overlay, Parameter

HEADER_BUS = re.compile(
    r"|i2c1(=.*)?|i2c-path=(i2c1|i2c_arm|i2c|/soc/i2c@7e804000)")
# The Pi and other people's overlays have these parameters too.
COMMON = re.compile(r"i2c.*|addr|reset_gpio")
KINDS = {"line": "a line", "button": "a button"}

known = functools.cache(pi_overlays.parameters)


@dataclass(frozen=True)
class Outcome:
    """bus is the parameter that chooses it, if there is one."""

    bus: str
    chip: Chip


@functools.cache
def outcome_of(part: str, texts: tuple[str, ...]) -> Outcome:
    buses = ["", *(text for text in texts if text.startswith("i2c"))]
    return Outcome(buses[-1], chips.outcome(
        part, (text for text in texts if text not in buses)))


def outcome(part: str, parameters: list[Parameter]) -> Outcome:
    return outcome_of(part, tuple(each.text for each in parameters))


def stem(name: str) -> str:
    return name.rstrip("0123456789")


def pin_of(parameter: Parameter) -> int | None:
    found = re.fullmatch(r"\D+(\d+)", parameter.name)
    return int(found[1]) if found else None


@functools.cache
def kind_of_value(part: str, name: str) -> str:
    """Text, a number or a switch, by what the loader does with a few."""
    loader = chips.loaded(part, [f"{name}=2"])
    before = repr(loader.root)
    loader.apply(name, "3")
    if repr(loader.root) == before:
        return "switch"
    try:
        loader.apply(name, "x")
    except Error:
        return "number"
    return "text"


def value_kind(part: str, parameter: Parameter) -> str:
    """It is the same for every pin."""
    return kind_of_value(part, parameter.name if pin_of(parameter) is None
                         else stem(parameter.name) + "0")


def unknown(part: str, parameter: Parameter) -> str:
    """What to say of a name that the overlay lacks, unless it is the Pi's."""
    name = parameter.name
    stems = {stem(each) for each in known(part) + known("pca9552")
             if not each.startswith("i2c")}
    close = difflib.get_close_matches(stem(name).strip().lower(), stems, 1,
                                      0.75)
    if parameter.dtparam and not close and re.fullmatch(r"[\w-]+", name):
        return ""
    own = [each for each in known(part) if [stem(each)] == close]
    hint = (f" It has {own[0]} to {own[-1]}." if len(own) > 1 else
            "".join(f" It has {each}." for each in own))
    return f'{part} has no parameter "{name}", so it is ignored.{hint}'


def refusal(part: str, parameter: Parameter) -> str:
    kind = value_kind(part, parameter)
    try:
        if kind != "text":
            pi_overlays.number(parameter.value)
        elif "\\" in parameter.value:
            chips.loaded(part, [parameter.text])
    except Error as error:
        return f"{error}, so it is left out."
    return ""


def misreading(part: str, parameter: Parameter) -> str:
    """How the loader takes a value, if that is not as it was meant."""
    kind, value = value_kind(part, parameter), parameter.value
    if kind == "text":
        if "=" not in parameter.text:
            return 'it has no value, so it becomes "true".'
        return "that is not UTF-8 text." if "\ufffd" in value else ""
    number, name = pi_overlays.number(value), stem(parameter.name)
    if kind == "switch" and number > 1:
        return f"this is only on or off, so {value} means on" + (
            f": full brightness. For a level, use level{pin_of(parameter)}="
            f"{value}." if name == "on" else ".")
    if kind == "number" and pi_overlays.WORDS.get(value):
        return "it has no number, so it becomes 1" + (
            ", which is Esc." if name == "key" else ".")
    if kind == "number" and re.match(r"0\d", value) and number != int(value):
        return f"a leading 0 makes it octal, so it is {number}."
    return ""


def has_effect(part: str, given: list[Parameter], one: Parameter) -> bool:
    """One that only spells out a default has, since its value decides."""
    off = one.value in ("0", *(word for word, on in pi_overlays.WORDS.items()
                               if not on))
    other = Parameter(f"{one.name}={int(off)}", one.place)
    whole = outcome(part, given)
    return (whole != outcome(part, [each for each in given if each != one])
            or whole != outcome(part, [other if each == one else each
                                       for each in given]))


def why_not(part: str, given: list[Parameter], one: Parameter) -> str:
    """Take the others away, the likeliest first, until it has an effect."""
    pin = pin_of(one)

    def distance(other: Parameter) -> tuple[bool, bool, int]:
        theirs = pin_of(other)
        apart = 2 if pin is None or theirs is None else abs(pin - theirs)
        return apart > 2, stem(other.name) != stem(one.name), apart

    use = None if pin is None else outcome(part, given).chip.use_of(pin)
    what = "." if not use or use.kind == "led" else f": pin {pin} is " + (
        KINDS.get(use.kind) or f"part of the RGB LED of pin {use.pins[0]}"
    ) + "."
    rest = list(given)
    for other in sorted(given, key=distance):
        if other != one:
            rest.remove(other)
            if has_effect(part, rest, one):
                return (f"it has no effect, because of {other.text} on line "
                        f"{other.place.line}{what}")
    return "it has no effect on this chip."


def check_parameters(part: str, given: list[Parameter]) -> Iterator[Mistake]:
    remarks = set(outcome(part, given).chip.remarks)
    for one in reversed(given):
        rest = [each for each in given if each != one]
        caused = remarks - outcome(part, rest).chip.remarks
        remarks -= caused
        if not caused and not has_effect(part, given, one):
            yield one.mistake(why_not(part, given, one))
        elif words := misreading(part, one):
            yield one.mistake(words)
        yield from (one.mistake(words) for _, words in caused)
    # Each of these has several causes, any one of which is enough.
    yield from (Mistake(given[0].place, words) for _, words in remarks)


@dataclass(frozen=True)
class Fitted:
    """line is what would follow "dtoverlay=", less what is left out."""

    chip: Chip
    line: str


class Review:
    """The chips that the emulated board gets, and what to tell the user."""

    def __init__(self, file: Path) -> None:
        self.config = config.read(file)
        self.mistakes = self.config.mistakes
        self.fitted: list[Fitted] = []
        self.addresses: dict[tuple[str, int], Overlay] = {}
        self.names: dict[tuple[bool, str], Parameter] = {}
        for overlay in self.config.overlays:
            self.add(overlay)
        for stray in self.config.strays:
            if (stray.name in known("pca9552")
                    and not COMMON.fullmatch(stray.name)):
                self.mistakes.append(stray.mistake(
                    "it has no effect: a dtparam belongs to the last "
                    "dtoverlay above it, and that is not one of ours."))
        self.mistakes.sort(key=lambda mistake: mistake.place)
        if not self.fitted:
            raise Error("\n".join([
                printable(f"{file} loads none of our overlays on the emulated "
                          "Pi. It needs a line such as dtoverlay=pca9552."),
                *map(str, self.mistakes)]))

    def accepted(self, overlay: Overlay) -> Iterator[Parameter]:
        for one in overlay.parameters:
            ours = one.name in known(overlay.part)
            if words := (refusal if ours else unknown)(overlay.part, one):
                self.mistakes.append(one.mistake(words))
            elif ours:
                yield one
            else:
                self.config.others.append(one.name)

    def check_names(self, chip: Chip, given: list[Parameter]) -> None:
        labels = {pin_of(one): one for one in given
                  if stem(one.name) == "label"}
        for pin, use in sorted(chip.uses.items()):
            if use.name and use.kind != "button":
                one = labels[pin]
                first = self.names.setdefault((use.kind == "line", use.name),
                                              one)
                if first != one:
                    self.mistakes.append(one.mistake(
                        f"{first.name} on line {first.place.line} has that "
                        "name too, so it leads to only one of the two."))

    def add(self, overlay: Overlay) -> None:
        given = list(self.accepted(overlay))
        self.mistakes += reversed(list(check_parameters(overlay.part, given)))
        whole = outcome(overlay.part, given)
        bus = "" if HEADER_BUS.fullmatch(whole.bus) else whole.bus
        first = self.addresses.setdefault((bus, whole.chip.address), overlay)
        if first is not overlay:
            self.mistakes.append(Mistake(overlay.place, (
                f"the overlay of line {first.place.line} is at "
                f"{whole.chip.address:#x} too. A Pi merges the two into one "
                "chip; here this one is left out. Give it its own addr=.")))
        elif bus:
            self.mistakes += [one.mistake(
                "this puts the chip on another bus. The emulated Pi has only "
                "the header's, so the chip is left out.")
                for one in given if one.text == bus]
        else:
            self.check_names(whole.chip, given)
            self.fitted.append(Fitted(whole.chip, ",".join([overlay.part, *(
                one.text for one in given if one.text == "i2c1"
                or not one.name.startswith("i2c"))])))

    def summary(self) -> list[str]:
        lines = []
        if skipped := " ".join(dict.fromkeys(self.config.skipped)):
            lines.append("The emulated Pi is a 3 B, so [all] and [pi3] count, "
                         f"and these sections do not: {skipped}")
        if others := " ".join(dict.fromkeys(self.config.others)):
            lines.append(f"Passed over, as they are not ours: {others}")
        return [*map(printable, lines), *map(str, self.mistakes)]
