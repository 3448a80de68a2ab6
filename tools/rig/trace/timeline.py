# SPDX-License-Identifier: GPL-2.0-only
"""Each pin's waveform with the bus traffic under it, as text or as SVG."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

from rig.trace import wire
from rig.trace.wire import Chip, Message, Span

COLUMNS_PER_SECOND = 16

WIDTH, LEFT, RIGHT = 860, 76, 20
ROW, WAVE = 26, 18
PAPER, INK, FAINT, RULE = "#fff", "#1f2328", "#59636e", "#d1d9e0"
LIT, WRONG, RIGHTLY, BUS = "#e3a008", "#cf222e", "#1a7f37", "#0969da"
LEGEND = ("A bar is a low pin, so a lit LED; its height is the level. A blue "
          "tick is a transfer. From QEMU's trace of its PCA9552.")


@dataclass(frozen=True)
class Note:
    """Words after a span, whose times count from the panel's start."""

    pin: int
    span: Span
    words: str
    wrong: bool


@dataclass(frozen=True)
class Panel:
    """A recording, from start on."""

    title: str
    messages: list[Message]
    start: float
    pins: Sequence[int] = range(wire.PINS)
    notes: Sequence[Note] = ()

    def spans(self, chip: Chip, pin: int, seconds: float) -> list[Span]:
        start = self.start
        return [Span(span.start - start, span.end - start, span.level)
                for span in chip.spans(pin, start, start + seconds)]

    def traffic(self, seconds: float) -> list[float]:
        return [each.time - self.start for each in self.messages
                if 0 <= each.time - self.start < seconds]


def text(panel: Panel, seconds: int) -> str:
    chip = wire.replay(panel.messages)
    columns = range(seconds * COLUMNS_PER_SECOND)
    lines = ["pin " + "".join(f"{second} s".ljust(COLUMNS_PER_SECOND)
                              for second in range(seconds)) + " ends as"]
    for pin in panel.pins:
        spans = panel.spans(chip, pin, seconds)
        levels = (next(span.level for span in spans
                       if span.end > (column + 0.5) / COLUMNS_PER_SECOND)
                  for column in columns)
        wave = "".join({0.0: "_", 1.0: "#"}.get(each, "+") for each in levels)
        lines.append(f"{pin:3} {wave} {chip.at(pin, panel.start + seconds)}")
    busy = {int(time * COLUMNS_PER_SECOND) for time in panel.traffic(seconds)}
    lines.append("bus " + "".join(" |"[column in busy] for column in columns))
    return "\n".join(line.rstrip() for line in lines)


def listing(messages: list[Message], start: float) -> str:
    """A line for each transfer. A read follows the write that aims it."""
    lines: list[str] = []
    for message in messages:
        data = message.wire.hex(" ")
        if message.read and lines:
            lines[-1] += f", read: {data}"
        else:
            lines.append(f"{message.time - start:7.3f} s  {data}")
    return "\n".join(lines)


class Drawing:
    """An SVG that grows downwards. Its own background suits any page."""

    def __init__(self, seconds: int) -> None:
        self.seconds = seconds
        self.shapes: list[str] = []
        self.y = 10

    def x(self, time: float) -> float:
        return round(LEFT + (WIDTH - LEFT - RIGHT) * time / self.seconds, 1)

    def label(self, x: float, y: float, words: str, colour: str = INK,
              style: str = "") -> None:
        self.shapes.append(f'<text x="{x:g}" y="{y:g}" fill="{colour}"'
                           f'{style and " " + style}>{escape(words)}</text>')

    def path(self, steps: str, style: str) -> None:
        if steps:
            self.shapes.append(f'<path d="{steps}" {style}/>')

    def wave(self, spans: Sequence[Span], colour: str) -> None:
        self.path("".join(
            f"M{self.x(span.start):g} {self.y}v{-WAVE * span.level:.1f}"
            f"H{self.x(span.end):g}V{self.y}z"
            for span in spans if span.level), f'fill="{colour}"')

    def row(self, name: str) -> None:
        self.y += ROW
        self.label(LEFT - 10, self.y - 2, name, FAINT, 'text-anchor="end"')
        self.path(f"M{LEFT} {self.y}.5H{WIDTH - RIGHT}", f'stroke="{RULE}"')

    def note(self, note: Note) -> None:
        x = self.x(note.span.end) + 8
        self.path(f"M{x:g} {self.y - 1}v{-WAVE}H{WIDTH - RIGHT}v{WAVE}z",
                  f'fill="{PAPER}"')
        self.label(x, self.y - 4, note.words, WRONG if note.wrong else RIGHTLY,
                   'font-weight="bold"')
        if note.wrong:
            self.wave([note.span], WRONG)

    def panel(self, panel: Panel, requests: Sequence[float]) -> None:
        chip = wire.replay(panel.messages)
        sent = wire.cost(panel.messages, panel.start,
                         panel.start + self.seconds)
        self.y += 34
        self.label(16, self.y, panel.title, INK,
                   'font-size="15" font-weight="bold"')
        self.label(WIDTH - RIGHT, self.y, f"{sent} bytes on the bus", BUS,
                   'font-size="15" font-weight="bold" text-anchor="end"')
        self.y += 4
        self.path("".join(f"M{self.x(time):g} {self.y + 2}"
                          f"v{ROW * len(panel.pins)}" for time in requests),
                  f'stroke="{FAINT}" stroke-dasharray="1 3"')
        for pin in panel.pins:
            self.row(f"pin {pin}")
            self.wave(panel.spans(chip, pin, self.seconds), LIT)
            for note in panel.notes:
                if note.pin == pin:
                    self.note(note)
        self.row("I2C bus")
        self.path("".join(f"M{x:g} {self.y}v{-WAVE}" for x in sorted(
            set(map(self.x, panel.traffic(self.seconds))))),
            f'stroke="{BUS}" stroke-width="1.5"')

    def requests(self, requests: dict[float, str]) -> None:
        """A request's text has a line break."""
        self.label(LEFT - 10, self.y + 16, "asked", FAINT, 'text-anchor="end"')
        for time, words in requests.items():
            x = self.x(time)
            self.path(f"M{x:g} {self.y + 4}v32", f'stroke="{FAINT}"')
            for index, part in enumerate(words.splitlines()):
                self.label(x + 5, self.y + 16 * (index + 1), part)
        self.y += 30

    def axis(self) -> None:
        self.y += 22
        for second in range(self.seconds + 1):
            self.label(self.x(second), self.y, f"{second} s", FAINT,
                       'text-anchor="middle"')
        self.label(LEFT, self.y + 24, LEGEND, FAINT)
        self.y += 38


def svg(title: str, panels: list[Panel], seconds: int,
        requests: dict[float, str]) -> str:
    drawing = Drawing(seconds)
    drawing.requests(requests)
    for panel in panels:
        drawing.panel(panel, list(requests))
    drawing.axis()
    return "\n".join((
        "<!-- SPDX-License-Identifier: GPL-2.0-only -->",
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" '
        f'height="{drawing.y}" viewBox="0 0 {WIDTH} {drawing.y}" '
        'font-family="Helvetica, Arial, sans-serif" font-size="13">',
        f"<title>{escape(title)}</title>",
        f'<rect x="0.5" y="0.5" width="{WIDTH - 1}" height="{drawing.y - 1}" '
        f'rx="8" fill="{PAPER}" stroke="{RULE}"/>',
        *drawing.shapes, "</svg>\n"))
