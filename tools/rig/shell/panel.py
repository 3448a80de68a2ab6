# SPDX-License-Identifier: GPL-2.0-only
"""The panel as rows of coloured text, from the guest's words for its pins."""

import itertools
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass

from rig.shell.board import Entry

Color = tuple[int, int, int]
Span = tuple[str, Color | None]
Row = list[Span]

GREY = 128, 128, 128
AMBER = 255, 176, 0
# A plain LED has the colour that its label names.
COLORS = {"red": (255, 40, 40), "green": (40, 255, 40), "blue": (60, 110, 255),
          "white": (255, 255, 255), "yellow": (255, 255, 0), "amber": AMBER,
          "orange": (255, 120, 0), "violet": (170, 70, 255),
          "purple": (190, 40, 255), "pink": (255, 120, 190),
          "cyan": (0, 255, 255), "lime": (170, 255, 0)}
GAMMA = 2.2


@dataclass(frozen=True)
class Style:
    """The columns for a name and for a state. A short name lacks its chip."""

    name: int
    state: int
    short: bool


STYLES = (Style(28, 15, False), Style(18, 15, True), Style(14, 0, True),
          Style(0, 0, True))


def width(text: str) -> int:
    return sum(0 if unicodedata.category(each) in ("Mn", "Me") else
               2 if unicodedata.east_asian_width(each) in "WF" else 1
               for each in text)


def fitted(text: str, columns: int) -> str:
    if width(text) > columns:
        while text and width(text) >= columns:
            text = text[:-1]
        text += "…" * (columns > 0)
    return text + " " * (columns - width(text))


def seen(share: float) -> float:
    """A terminal's values are not linear in light, and a duty cycle is."""
    return float(share ** (1 / GAMMA))


def spot(entry: Entry, state: str, now: float) -> Span:
    """A generator's blink is run here, because the pin's word stays as is."""
    if entry.kind in ("line", "button"):
        return "0" if state.startswith("low") else "1", None
    state = state.partition(" (asked")[0]
    if blink := re.search(r"(\d+)/(\d+) ms", state):
        on, off = map(int, blink.groups())
        if now * 1000 % (on + off) >= on:
            return "○", GREY
    levels = [int(word) for word in re.findall(r" (\d+)(?![\d/])", state)]
    if not levels and (blink or state == "on"):
        levels = [255]
    if not any(levels):
        return "○", GREY
    if entry.kind == "rgb":
        red, green, blue = (255 * seen(level / 255)
                            for level in (*levels, 0, 0)[:3])
    else:
        named = [COLORS[word] for word in re.findall("[a-z]+",
                 entry.name.lower()) if word in COLORS]
        red, green, blue = (part * seen(levels[0] / 255)
                            for part in (*named, AMBER)[0])
    return "●", (round(red), round(green), round(blue))


class Panel:
    def __init__(self, entries: list[Entry]) -> None:
        self.entries = entries
        self.states = ["absent" if entry.pins == "absent" else ""
                       for entry in entries]

    def update(self, news: str) -> None:
        for index, state in re.findall(r"(\d+)=([\w ,/()]*)", news):
            if int(index) < len(self.states):
                self.states[int(index)] = state

    def draw(self, style: Style, columns: int, now: float) -> Iterator[Row]:
        def name(entry: Entry) -> str:
            if style.short and entry.name == entry.by_number:
                return entry.name.rpartition("-")[2]
            return entry.name.removeprefix("pca955x:" * style.short)

        def words(state: str) -> str:
            if len(state) > style.state:
                state = re.sub(r",.*|^(level|rgb) (?=.*asked)", "", state)
            return fitted(state, style.state) + " " * (style.state > 0)

        for _, group in itertools.groupby(zip(self.entries, self.states),
                                          lambda pair: pair[0].address):
            (chip, trouble), *pins = group
            room = min(style.name, max((width(name(entry))
                                        for entry, _ in pins), default=0))
            cells: list[Row] = [[
                spot(entry, state, now), (" " + fitted(name(entry), room)
                                          + " " * (room > 0), None),
                (words(state), GREY)] for entry, state in pins]
            title: Row = [(f"{chip.name} ", None), (trouble, COLORS["red"])]
            if not room:
                yield [*title[:1], *itertools.chain(*cells), *title[1:]]
                continue
            yield title
            across = max(1, columns // sum(width(text)
                                           for text, _ in cells[0]))
            down = -(-len(cells) // across)
            for first in range(down):
                yield list(itertools.chain(*cells[first::down]))

    def rows(self, columns: int, height: int, now: float) -> list[Row]:
        """In the fullest style that fits."""
        for style in STYLES:
            if len(rows := list(self.draw(style, columns, now))) < height:
                break
        return [*rows[:height - 1], [("─" * columns, GREY)]]
