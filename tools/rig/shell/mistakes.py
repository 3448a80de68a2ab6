# SPDX-License-Identifier: GPL-2.0-only
"""The review: what a config.txt asks for and will not get."""

from dataclasses import dataclass, replace
from pathlib import Path

from rig.devicetree import pi_overlays
from rig.host import Error
from rig.shell import buses, config, models, parameters, printable, scopes
from rig.shell.buses import Bus
from rig.shell.chips import Chip
from rig.shell.config import Line, Mistake, Parameter
from rig.shell.models import MODELS
from rig.shell.wiring import BUS_OVERLAY, MAKE_BUSES, Wiring


@dataclass(frozen=True)
class Fitted:
    """line is what would follow "dtoverlay=", less what is left out."""

    chip: Chip
    line: str
    bus: Bus


class Review:
    """
    The chips that the emulated board gets, and what to tell the user. The file
    does not say which model it is for: that is taken to be the first of those
    on which the most chips find their bus, and the fewest share one.
    """

    def __init__(self, file: Path) -> None:
        self.config = config.read(file)
        self.fitted: list[Fitted] = []
        self.addresses: list[tuple[int, Bus, Line]] = []
        self.names: dict[tuple[bool, str], Parameter] = {}
        wirings = [Wiring(model, self.config.overlays(model),
                          self.config.values(model)) for model in MODELS]
        self.wiring = max(wirings, key=lambda wiring: (
            len(wiring.found), len(set(wiring.found.values()))))
        self.pi, model = self.wiring.pi, self.wiring.model

        self.mistakes = [
            *self.config.mistakes, *self.wiring.absent,
            *(each for when, each in self.config.missing if when.holds(model)),
            *scopes.check_names(self.config.lines),
            *scopes.check_sections(self.config.lines, model)]
        self.check_models([each for each in wirings if each.found])
        parts = pi_overlays.names()
        for overlay in self.wiring.overlays:
            if overlay.name in parts:
                self.add(str(overlay.name), overlay)
            else:
                self.mistakes += scopes.check_strays(overlay)

        joined = {mistake.place for mistake in self.config.joined}
        self.mistakes = sorted(dict.fromkeys([*self.config.joined, *(
            each for each in self.mistakes if each.place not in joined)]),
            key=lambda mistake: mistake.place)
        if not self.fitted:
            raise Error("\n".join([
                printable(f"{file} gives the emulated Pi none of our chips."
                          + " It needs a line such as dtoverlay=pca9552."
                          * (not self.mistakes)), *map(str, self.mistakes)]))

    def check_models(self, wirings: list[Wiring]) -> None:
        """What is wrong on only some of the models names them."""
        where: dict[Mistake, set[str]] = {}
        for wiring in wirings:
            for fault in *wiring.faults, *scopes.check_settings(
                    self.config.values(wiring.model)):
                where.setdefault(fault, set()).add(wiring.model)
        self.mistakes += [
            fault if len(some) == len(wirings) else replace(
                fault, text=f"on {models.named(some)}, {fault.text}")
            for fault, some in where.items()]

    def check_names(self, chip: Chip, given: list[Parameter]) -> None:
        labels = {parameters.pin_of(one): one for one in given
                  if parameters.stem(one.name) == "label"}
        for pin, use in sorted(chip.uses.items()):
            if use.name and use.kind != "button":
                one = labels[pin]
                first = self.names.setdefault((use.kind == "line", use.name),
                                              one)
                if first != one:
                    self.mistakes.append(one.mistake(
                        f"{first.name} on {first.place.seen_from(one.place)} "
                        "has that name too, so it leads to only one of the "
                        "two."))

    def is_free(self, address: int, bus: Bus, overlay: Line) -> bool:
        for taken, its, first in self.addresses:
            if taken == address and (its in bus.way or bus in its.way):
                self.mistakes.append(Mistake(overlay.place, (
                    f"the overlay of {first.place.seen_from(overlay.place)} "
                    f"is at {address:#x} too"
                    + (". A Pi merges the two into one chip" if its == bus else
                       ", on the mux's other side. A Pi takes only one")
                    + "; here this one is left out. Give it its own addr=.")))
                return False
        if other := self.wiring.devices.get((bus.path, address)):
            self.mistakes.append(Mistake(overlay.place, (
                f"{other.name} on {other.place.seen_from(overlay.place)} is "
                f"at {address:#x} too, so a Pi takes only one of the two.")))
        self.addresses.append((address, bus, overlay))
        return True

    def add(self, part: str, overlay: Line) -> None:
        checked = parameters.check(part, overlay.parameters)
        self.mistakes += checked.mistakes
        bus = self.wiring.placed.get(overlay)
        if bus and self.is_free(checked.chip.address, bus, overlay):
            self.check_names(checked.chip, checked.given)
            self.fitted.append(Fitted(
                replace(checked.chip, bus=bus.number),
                ",".join([part, *(one.loaded for one in checked.given)]), bus))

    def summary(self) -> list[str]:
        lines, model = [], self.wiring.model
        counted = ["all", *sorted(MODELS[model])]
        skipped = " ".join(f"[{name}]" for name in dict.fromkeys(
            self.config.sections) if name not in counted)
        if skipped or model != next(iter(MODELS)):
            lines.append(f"The file is read as by a {model}" + (
                f", so these sections do not count: {skipped}" if skipped else
                ", which suits it best."))
        if any(each.bus.path not in buses.PI_BUSES.values()
               for each in self.fitted):
            lines.append("Without base= for i2c-mux or bus= for i2c-gpio, a "
                         "Pi may give their buses other numbers.")
        used = "", *pi_overlays.names(), *MAKE_BUSES
        if others := " ".join(dict.fromkeys(
                str(overlay.name) for overlay in self.wiring.overlays
                if overlay.name not in used
                and not BUS_OVERLAY.fullmatch(str(overlay.name)))):
            lines.append(f"Passed over, as they are not ours: {others}")
        return [*map(printable, lines), *map(str, self.mistakes)]
