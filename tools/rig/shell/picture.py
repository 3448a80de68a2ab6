# SPDX-License-Identifier: GPL-2.0-only
"""The README's picture of make shell, from the README's own config.txt."""

import io
import re
from html import escape

from rig.host import BUILD, ROOT, Error, fresh
from rig.shell import board, session
from rig.shell.mistakes import Review
from rig.shell.panel import Panel, Row, width

PICTURE = ROOT / "Documentation/leds/leds-pca95xx/panel.svg"
PROMPT = "pi:/sys/class/leds# "
TYPED = ("echo 255 64 0 > rgb:status/multi_intensity",
         "echo 255 > rgb:status/brightness", "press power hold")
COLUMNS, ROWS = 80, 14
CELL, LINE, MARGIN = 9, 20, 12


def svg(rows: list[Row]) -> str:
    """Each span has its place, since the reader's font is unknown."""
    texts = []
    for number, row in enumerate(rows, 1):
        column = 0
        for text, color in row:
            if words := text.strip():
                at = column + text.index(words)
                fill = bytes(color or (224, 224, 224)).hex()
                texts.append(
                    f'<text x="{MARGIN + CELL * at}" y="{LINE * number + 4}" '
                    f'textLength="{CELL * width(words)}" fill="#{fill}">'
                    f"{escape(words)}</text>")
            column += width(text)
    return "\n".join([
        '<svg xmlns="http://www.w3.org/2000/svg" font-family="monospace" '
        f'font-size="15" width="{CELL * COLUMNS + 2 * MARGIN}" '
        f'height="{LINE * len(rows) + MARGIN + 4}">',
        "<title>A panel's LEDs above the prompt of make shell</title>",
        '<rect width="100%" height="100%" rx="6" fill="#161616"/>',
        *texts, "</svg>\n"])


def draw() -> None:
    config = fresh(BUILD / "picture/config") / "config.txt"
    config.write_text(re.findall(r"```ini\n(.*?)```",
                                 (ROOT / "README.md").read_text(), re.S)[0])
    review = Review(config)
    output = io.BytesIO()
    script = "\n".join(["set -e", *TYPED, "panel --once"]).encode()
    if review.mistakes or session.run_script(
            board.build("picture/shell", board.from_config(review)), script,
            output):
        raise Error("the README's panel does not work as it stands")
    panel = Panel(board.layout(review.fitted))
    panel.states = [line.rpartition("  ")[2] if line.startswith(" ") else ""
                    for line in output.getvalue().decode().splitlines()]
    typed: list[Row] = [[(PROMPT + line, None)] for line in (*TYPED, "█")]
    PICTURE.write_text(svg(panel.rows(COLUMNS, ROWS, 0) + typed))
