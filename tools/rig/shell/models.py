# SPDX-License-Identifier: GPL-2.0-only
"""The models of the Raspberry Pi, and which of them read a section."""

from collections.abc import Collection
from dataclasses import dataclass

# The sections that each reads, besides [all]. The first is the emulated one.
MODELS = {
    "Pi 3": {"pi3"}, "Pi 4": {"pi4"}, "Pi 5": {"pi5"},
    "Pi 1": {"pi1"}, "Pi 2": {"pi2"}, "Pi Zero": {"pi0"},
    "Pi 3+": {"pi3", "pi3+"}, "Pi 400": {"pi4", "pi400"},
    "Pi 500": {"pi5", "pi500"}, "Pi Zero W": {"pi0", "pi0w"},
    "Pi Zero 2 W": {"pi0", "pi0w", "pi02"},
    "CM1": {"pi1", "cm1"}, "CM3": {"pi3", "cm3"},
    "CM3+": {"pi3", "pi3+", "cm3+"}, "CM4": {"pi4", "cm4"},
    "CM4S": {"pi4", "cm4s"}, "CM5": {"pi5", "cm5"},
}
KNOWN = {"none"}.union(*MODELS.values())


def generation(model: str) -> int:
    """All before the Pi 4 have the same buses, and count as 3."""
    return next((each for each in (4, 5) if f"pi{each}" in MODELS[model]), 3)


def named(models: Collection[str]) -> str:
    """A model stands for its variants."""
    return "a " + " or ".join(
        model for model, sections in MODELS.items() if model in models
        and not any(MODELS[other] < sections for other in models))


@dataclass(frozen=True)
class Condition:
    """
    The sections that a line is under. models may read it. They do for certain
    unless a section asks about something else, such as a GPIO or a monitor.
    """

    sections: tuple[str, ...]
    models: frozenset[str]
    certain: bool

    @classmethod
    def under(cls, *sections: str) -> "Condition":
        known = KNOWN.intersection(sections)
        return cls(sections, frozenset(
            model for model, read in MODELS.items() if known <= read),
            KNOWN.issuperset(sections))

    def holds(self, model: str) -> bool:
        return self.certain and model in self.models

    def follows_from(self, other: "Condition") -> bool:
        return (other.models <= self.models
                and set(self.sections) - KNOWN <= set(other.sections))

    def __str__(self) -> str:
        return " and ".join(f"[{name}]" for name in self.sections)
