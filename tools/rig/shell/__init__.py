# SPDX-License-Identifier: GPL-2.0-only
"""make shell: from a user's config.txt to a board, with its LEDs on screen."""


def printable(text: str) -> str:
    """A user's text, with nothing in it that a terminal would act on."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1]
                   for each in text)
