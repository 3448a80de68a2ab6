# SPDX-License-Identifier: GPL-2.0-only
"""
The parameters of one overlay that do not do what they seem to.

There is one rule: work out the chip without a parameter, and with another
value for it. If it comes out the same, the parameter has no effect. If a
remark about the chip goes away, the parameter is its cause.
"""

import bisect
import difflib
import functools
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from rig.devicetree import pi_overlays
from rig.host import Error
from rig.shell import chips
from rig.shell.config import Mistake, Parameter

# Those of every model's own tree, up to Raspberry Pi's Linux 6.18.
PI_PARAMETER = re.compile(
    r"(act_led|pwr_led|drm_fb\d|eth|nvmem|sd|sdio|uart\d|rtc|krnbt)_\w+|"
    r"cam[01][-_][\w-]+|fan_temp\d\w*|pcie\w*|uart[01]|ant[12]|noant(hogs)?|"
    r"i2c([01]|_arm|_vc)?(_baudrate)?|i2c2_\w+|i2c_csi_dsi[01]?|"
    r"(i2s|spi)(_dma4)?|(arm|core)_freq|(bd|wifi)addr|audio|axiperf|"
    r"button_debounce|cache_line_size|cooling_fan|eee|enable_eeprom|hdmi|"
    r"krnbt|nvme|random|rtc|sd|strict_gpiod|suspend|tx_lpi_timer|watchdog")
# What people guess, where it does not look like the real name.
GUESSES = {"name": "label", "brightness": "level", "button": "key",
           "reset": "reset_gpio", "reg": "addr"}
KINDS = {"line": "a line", "button": "a button"}
WHEN_ON = {"on": ": the LED is lit", "gpio": ": the pin is a line"}
COMMENT = " A comment needs a line of its own."


def known(part: str, name: str) -> bool:
    return name in pi_overlays.template(part).targets


def stem(name: str) -> str:
    return name.rstrip("0123456789")


def pin_of(parameter: Parameter) -> int | None:
    found = re.fullmatch(r"\D+(\d+)", parameter.name)
    return int(found[1]) if found else None


def chooses_bus(name: str) -> bool:
    return name.startswith("i2c") and known("pca9552", name)


@functools.cache
def value_kind(part: str, name: str) -> str:
    """The form of the first target that reads the value, if any does."""
    return next((form for form, _, prop, literal, _
                 in pi_overlays.template(part).targets[name]
                 if form == "cell" or form == "fragments" and "=" in prop
                 or form in ("flag", "text") and not literal), "")


def integer(value: str) -> int | None:
    """As the Pi's loader reads one: with strtoull(), or as a word."""
    words = pi_overlays.WORDS | {"": 0, "down": 1, "up": 2}
    found = re.fullmatch(r"[ \t]*([-+]?(?:(0[xX][0-9a-fA-F]+)|(0[0-7]*)|"
                         r"[1-9][0-9]*))", value)
    if not found:
        return words.get(value)
    return int(found[1], 16 if found[2] else 8 if found[3] else 10) % (1 << 32)


@functools.cache
def families(part: str) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for name in pi_overlays.parameters(part):
        found.setdefault(name if chooses_bus(name) else stem(name),
                         []).append(name)
    return found


def unknown(part: str, one: Parameter) -> str:
    bare = one.name.strip()
    guess = stem(bare.lower())
    close = difflib.get_close_matches(GUESSES.get(guess, guess),
                                      families("pca9552"), 1, 0.7)
    own = families(part).get("".join(close), [])
    hint = (" No space may stand beside a name." if known(part, bare) else
            f" It has {own[0]} to {own[-1]}." if len(own) > 1 else
            "".join(f" It has {each}." for each in own))
    return (f'{part} has no parameter "{one.name}", nor has the Pi, so it is '
            f"ignored.{hint}")


def misread_text(one: Parameter) -> str:
    if "=" not in one.text:
        return 'it has no value, so it becomes "true".'
    if "\ufffd" in one.value:
        return "that is not UTF-8 text."
    # A comment, quotes, a space at either end, or the next parameter.
    if re.search(r"\s#|^[\s\"'“‘]|\s$|[\s;]\w+=", one.value):
        return f"the Pi takes all of <{one.value}>, just as it stands."
    return ""


def misread_number(kind: str, one: Parameter, number: int) -> str:
    name, value = stem(one.name), one.value
    try:
        pi_overlays.number(value)
    except Error:
        return f'the Pi reads "{value}" as {number}.'
    if kind != "cell" and number > 1:
        return f"this is only on or off, so {value} means on" + (
            f": full brightness. For a level, use level{pin_of(one)}="
            f"{value}." if name == "on" else ".")
    if kind == "cell" and number and value.isalpha():
        return "it has no number, so it becomes 1" + (
            ", which is Esc." if name == "key" else ".")
    if re.match(r"0\d", value) and number != int(value):
        return f"a leading 0 makes it octal, so it is {number}."
    return ""


def read_value(part: str, one: Parameter) -> tuple[str | None, str]:
    """The value as the Pi takes it, if it does, and what is odd in that."""
    kind, number = value_kind(part, one.name), integer(one.value)
    if kind == "text":
        try:
            pi_overlays.Loader(pi_overlays.template(part)).apply(one.text)
        except Error as error:
            return None, f"here, {error}, so it is left out."
        return one.value, misread_text(one)
    if not kind:
        # i2c1=on does no harm, whoever it was meant for.
        for_the_pi = (one.dtparam and "=" in one.text and one.name != "i2c1"
                      and PI_PARAMETER.fullmatch(one.name))
        return "on", "" if number and not for_the_pi else (
            f"whatever its value, this puts the {part} on that bus. If it is "
            "meant for the Pi itself, put it above the overlay.")
    if number is not None:
        words = misread_number(kind, one, number)
        return str(number) if words else one.value, words
    fault = (f'"{one.value}" is not a number, nor a word that the Pi knows, '
             'such as "on" or "off" in lower case, so ')
    if kind == "fragments":
        return "on", (f"{fault}it means on{WHEN_ON.get(stem(one.name), '')}. "
                      "(A loader from before May 2026 ignores it.)")
    return None, f"{fault}it is left out."


@functools.lru_cache(256)
def outcome_of(part: str, texts: tuple[str, ...]) -> chips.Chip:
    return chips.outcome(part, texts)


def outcome(part: str, given: list[Parameter]) -> chips.Chip:
    return outcome_of(part, tuple(each.loaded for each in given))


def has_effect(part: str, given: list[Parameter], one: Parameter) -> bool:
    """One that only spells out a default has, since its value decides."""
    other = replace(one, text=f"{one.name}=",
                    value=str(int(integer(one.value) == 0)))
    whole = outcome(part, given)
    return (whole != outcome(part, [each for each in given if each != one])
            or whole != outcome(part, [other if each == one else each
                                       for each in given]))


def because(one: Parameter, other: Parameter) -> str:
    return (f"it has no effect, because of {other.text} on "
            + other.place.seen_from(one.place))


def why_not(part: str, given: list[Parameter], one: Parameter) -> str:
    """Take the others away, the likeliest first, until it has an effect."""
    pin = pin_of(one)
    use = None if pin is None else outcome(part, given).use_of(pin)

    def distance(other: Parameter) -> tuple[bool, bool, int]:
        theirs = pin_of(other)
        apart = 2 if pin is None or theirs is None else abs(pin - theirs)
        return apart > 2, stem(other.name) != stem(one.name), apart

    def is_enough(last: int) -> bool:
        gone = set(others[:last + 1])
        return has_effect(part, [each for each in given if each not in gone],
                          one)

    # Among overlapping RGB LEDs, most of the others are too far to matter.
    close = [each for each in given if not distance(each)[0]]
    if not has_effect(part, close, one):
        given = close
    others = sorted((each for each in given if each != one), key=distance)
    cause = bisect.bisect_left(range(len(others)), True, key=is_enough)
    if cause == len(others):
        return "it has no effect on this chip."
    return because(one, others[cause]) + (
        "." if not use or use.kind == "led" else f": pin {pin} is "
        + (KINDS.get(use.kind) or f"part of the RGB LED of pin {use.pins[0]}")
        + ".")


def neighbourhoods(given: list[Parameter]) -> Iterator[list[Parameter]]:
    """
    For each parameter, all that can bear on it. Only rgbN ties pins together,
    so trying one takes no longer as the file grows.
    """
    pins = [pin_of(one) for one in given]
    tied = {pin + step for one, pin in zip(given, pins) for step in (1, 2)
            if pin is not None and stem(one.name) == "rgb"}
    firsts = [None if pin is None else max(set(range(pin + 1)) - tied)
              for pin in pins]
    groups = {first: [one for one, its in zip(given, firsts)
                      if first is None or its in (first, None)]
              for first in set(firsts)}
    return (groups[first] for first in firsts)


def check_effects(part: str, given: list[Parameter]) -> Iterator[Mistake]:
    remarks = set(outcome(part, given).remarks)
    for one, near in reversed(list(zip(given, neighbourhoods(given)))):
        rest = [each for each in near if each != one]
        caused = (remarks & outcome(part, near).remarks
                  ) - outcome(part, rest).remarks
        remarks -= caused
        if not caused and not has_effect(part, near, one):
            yield one.mistake(why_not(part, near, one))
        yield from (one.mistake(words) for _, words in sorted(caused))
    # Each of these has several causes, any one of which is enough.
    yield from (Mistake(given[0].place, words) for _, words in sorted(remarks))


@dataclass
class Checked:
    """given is what counts, with values as the Pi takes them."""

    given: list[Parameter]
    chip: chips.Chip
    mistakes: list[Mistake]


def check(part: str, parameters: list[Parameter]) -> Checked:
    mistakes = []
    # By name, but all the buses' under one: of each, only the last counts.
    last: dict[str, Parameter] = {}
    for one in parameters:
        if known(part, one.name):
            value, words = read_value(part, one)
        elif PI_PARAMETER.fullmatch(one.name):
            continue
        else:
            value, words = None, unknown(part, one)
        if words:
            mistakes.append(one.mistake(words + COMMENT * ("#" in one.text)))
        if value is not None:
            key = "" if chooses_bus(one.name) else one.name
            if earlier := last.pop(key, None):
                mistakes.append(earlier.mistake(because(earlier, one) + "."))
            last[key] = replace(one, value=value)
    for_chip = [one for key, one in last.items() if key]
    mistakes += reversed(list(check_effects(part, for_chip)))
    return Checked(list(last.values()), outcome(part, for_chip), mistakes)
