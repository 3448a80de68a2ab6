# SPDX-License-Identifier: GPL-2.0-only
"""Lines that do not reach our overlays, or do so only on some models."""

import difflib
import re
from collections.abc import Iterator

from rig.devicetree import pi_overlays
from rig.shell import models
from rig.shell.config import Line, Mistake, Parameter
from rig.shell.parameters import PI_PARAMETER, chooses_bus, known

# NXP's expanders, muxes and other LED chips, for which there are overlays.
OTHER_PARTS = re.compile(r"pca9(53[4-9x]|54\d|55[4-9]|6\d\d)")
# Other people's overlays have these parameters too.
COMMON = "addr", "reset_gpio"


def meant_parts(name: str, parts: list[str]) -> list[str]:
    """Those of which an overlay's name is a misspelling."""
    name = name.lower()
    if OTHER_PARTS.fullmatch(name):
        return []
    return ([part for part in parts if part in name]
            or [part for part in parts if sorted(part) == sorted(name)]
            or sorted(difflib.get_close_matches(name, parts, 8, 0.8)))


def under_section(line: Line, model: str) -> Mistake:
    when = line.when
    return Mistake(line.place, f"this is under {when}, so " + (
        "no Pi reads it" if not when.models else
        "a Pi reads it only while that holds" if not when.certain else
        f"only {models.named(when.models)} reads it")
        + (", and it is left out here" * (not when.holds(model)))
        + ". For every Pi, put [all] above it.")


def takers(line: Line, above: list[Line]) -> Iterator[
        tuple[Line, frozenset[str]]]:
    """The overlays that may take a dtparam line, and on which models."""
    left = line.when.models
    for overlay in reversed(above):
        if where := left & overlay.when.models:
            yield overlay, where
            if overlay.when.certain or overlay.when.follows_from(line.when):
                left -= where
        if not left:
            return


def check_sections(lines: list[Line], model: str) -> Iterator[Mistake]:
    parts = pi_overlays.names()
    above: list[Line] = []
    told: set[Line] = set()
    for line in lines:
        names = [one.name for one in line.parameters
                 if known("pca9552", one.name)]
        if line.name is not None:
            above.append(line)
            if line.name in parts and line.when.sections:
                yield under_section(line, model)
            continue
        found = list(takers(line, above)) if names else []
        ours = [index for index, (overlay, _) in enumerate(found)
                if overlay.name in parts]
        if any(not line.when.follows_from(found[index][0].when)
               for index in ours):
            yield under_section(line, model)
        if not ours or all(map(PI_PARAMETER.fullmatch, names)):
            continue
        meant = found[ours[-1]][0]
        for overlay, where in found[:ours[-1]]:
            if (where := where & meant.when.models) and overlay not in told:
                told.add(overlay)
                yield Mistake(line.place, (
                    f"on {models.named(where)}" * overlay.when.certain
                    + "at times" * (not overlay.when.certain)
                    + f", dtoverlay={overlay.name} on "
                    f"{overlay.place.seen_from(line.place)}, under "
                    f"{overlay.when}, takes this and the dtparam lines after "
                    f"it from {meant.name}. Move them up to "
                    f"{meant.place.seen_from(line.place)}."))


def check_names(lines: list[Line]) -> Iterator[Mistake]:
    parts = pi_overlays.names()
    for line in lines:
        if not line.when.models or line.name in parts:
            continue
        # The boot partition is FAT, so the Pi may well find this one.
        if str(line.name).lower() in parts:
            yield Mistake(line.place, f"here, {line.name} is left out: write "
                          "the name in lower case.")
        elif meant := line.name and meant_parts(line.name, parts):
            yield Mistake(line.place, (
                f'there is no overlay "{line.name}", so no chip is loaded. '
                f"Did you mean {' or '.join(meant)}? Only a comma and "
                "parameters may follow the name."))
        yield from (one.mistake("a part is no parameter. It needs a line of "
                                f"its own: dtoverlay={one.name}")
                    for one in line.parameters if one.name in parts)


def check_strays(overlay: Line) -> Iterator[Mistake]:
    """For an overlay that is not ours, or for none."""
    for one in overlay.parameters:
        theirs = overlay.name and (one.name in COMMON or chooses_bus(one.name))
        if (one.dtparam and known("pca9552", one.name) and not theirs
                and not PI_PARAMETER.fullmatch(one.name)):
            yield one.mistake(
                "it has no effect: a dtparam belongs to the last dtoverlay "
                "above it, and " + (
                    f"that of {overlay.place.seen_from(one.place)} is not one "
                    "of ours." if overlay.place.line else "there is none."))


def check_settings(settings: dict[str, Parameter]) -> Iterator[Mistake]:
    prefix, tree = settings.get("overlay_prefix"), settings.get("device_tree")
    if prefix and prefix.value.lstrip("/") != "overlays/":
        yield prefix.mistake(
            "ours are installed in overlays/, so the Pi does not find them "
            f'unless you copy each to "{prefix.value}" and its name.')
    if tree and not tree.value:
        yield tree.mistake("with no device tree, the Pi loads no overlay.")
