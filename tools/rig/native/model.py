# SPDX-License-Identifier: GPL-2.0-only
"""
Which two dim levels a chip shows: the fit that the driver has to match.

Levels are duties, 0 to 256, and times are in ms. It is written to be read, not
to be fast, and knows nothing of blinks, lines or the order of writes.
"""

from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

ON, AT_ONCE, REST = 256, 100, 2000
# The ranks of a cost. Each outweighs all later ones.
DARK, EXEMPT, FULL, BYSTANDER, OWNER, FOLLOWING, ANY, WRITES = range(8)


@dataclass(eq=False)
class Led:
    asked: list[int]    # for each channel
    inverted: list[bool]
    limit: int = ON
    exempt: bool = False
    asked_at: float = -REST
    given: list[int] = field(default_factory=list)


@dataclass(eq=False)
class Generator:
    duty: int = 0
    # The LEDs whose own level it gives.
    owners: set[Led] = field(default_factory=set)
    # Owners that left it empty while it was busy.
    away: set[Led] = field(default_factory=set)
    taken_at: float = -REST  # when it got new owners
    busy_until: float = 0    # REST after it was tuned, or an owner changed
    fades: bool = False      # an owner has retuned it while it was busy


class Fit(NamedTuple):
    error: int
    given: list[int]
    uses: set[Generator]


def flip(duty: int, inverted: bool) -> int:
    return ON - duty if inverted else duty


class Chip:
    """Call plan() after each request, and again AT_ONCE and REST later."""

    def __init__(self, leds: list[Led]) -> None:
        self.leds, self.percent = leds, 100
        self.gens = [Generator(), Generator()]

    def ask(self, led: Led, levels: list[int], now: float) -> None:
        if levels != led.asked:
            led.asked, led.asked_at = levels, now

    def night(self, percent: int) -> None:
        self.percent = percent
        self.gens = [Generator(gen.duty) for gen in self.gens]

    def scaled(self, led: Led, duty: int) -> int:
        share = duty * (100 if led.exempt else self.percent)
        return share and max(share // 100, 1)

    def own_duties(self, led: Led) -> set[int]:
        """What it would tune to: the mean of any run of its dim channels."""
        want = (self.scaled(led, duty) for duty in led.asked)
        dim = sorted(flip(w, i) for w, i in zip(want, led.inverted)
                     if 0 < w < ON)
        return {round(sum(dim[a:b]) / (b - a))
                for b in range(len(dim) + 1) for a in range(b)}

    def fit(self, led: Led, offers: dict[Generator, int]) -> Fit:
        """Each channel takes the nearest level, the brightest a lit one."""
        want = [self.scaled(led, duty) for duty in led.asked]
        limit = self.scaled(led, led.limit)
        chosen = []
        for w, inverted in zip(want, led.inverted):
            levels: list[tuple[int, Generator | None]] = [
                (ON, None),
                *((flip(duty, inverted), gen) for gen, duty in offers.items())]
            levels = [(x, gen) for x, gen in levels if 0 < x <= limit
                      and (x >= w or not led.exempt or self.percent == 100)]
            if not w or w < max(want) or not levels:
                levels.append((0, None))
            chosen.append(min(levels, key=lambda c: (
                abs(c[0] - w), c[0], not (c[1] and led in c[1].owners))))
        return Fit(sum((x - w) ** 2 for (x, _), w in zip(chosen, want)),
                   [x for x, _ in chosen], {gen for _, gen in chosen if gen})

    def rank(self, led: Led, now: float, own: dict[Led, set[int]]) -> int:
        if self.percent < 100 and (led.exempt or led.asked == [led.limit]):
            return EXEMPT if led.exempt else FULL
        for gen in self.gens:
            back = {x for x in gen.away if x.asked_at == now and own[x]}
            settled = now - min(gen.taken_at, led.asked_at) >= AT_ONCE
            if led in back or not back and led in gen.owners and settled:
                return OWNER if led.asked_at == now else BYSTANDER
        return ANY

    def cost(self, tuning: dict[Generator, int], now: float,
             own: dict[Led, set[int]]) -> tuple[list[int], list[Fit]]:
        cost, fits, fading = [0] * 8, [], set()
        for gen, duty in tuning.items():
            tuned_for = {led for led in self.leds
                         if duty != gen.duty and duty in own[led]}
            fresh = {led for led in tuned_for if now - led.asked_at < AT_ONCE}
            cost[WRITES] += bool(tuned_for)
            # A new request may have it, but a borrower must wait.
            if now < gen.busy_until:
                cost[OWNER] += (bool(tuned_for) and not fresh
                                and not tuned_for & gen.owners)
                if gen.fades or fresh & (gen.owners | gen.away):
                    fading.add(gen)
        for led in self.leds:
            moves = (now - led.asked_at < AT_ONCE
                     or any(led in gen.owners for gen in fading))
            fit = self.fit(led, {gen: duty for gen, duty in tuning.items()
                                 if moves or gen not in fading})
            if self.scaled(led, max(led.asked)) and not any(fit.given):
                fit = self.fit(led, tuning)
                cost[FOLLOWING if any(fit.given) else DARK] += 1
            cost[self.rank(led, now, own)] += fit.error
            cost[WRITES] += 2 * sum(led in gen.owners and gen not in fit.uses
                                    for gen in self.gens)
            fits.append(fit)
        return cost, fits

    def plan(self, now: float) -> None:
        for gen in self.gens:
            if now >= gen.busy_until:
                gen.away, gen.fades = set(), False
        own = {led: self.own_duties(led) for led in self.leds}
        duties = sorted(set().union(*own.values()))
        tunings = (dict(zip(self.gens, pair)) for pair in product(
            *([gen.duty] + duties for gen in self.gens)))
        tuning = min(tunings, key=lambda t: self.cost(t, now, own)[0])
        fits = dict(zip(self.leds, self.cost(tuning, now, own)[1]))
        for led, fit in fits.items():
            led.given = fit.given

        for gen, duty in tuning.items():
            owners = {led for led, fit in fits.items()
                      if gen in fit.uses and duty in own[led]}
            theirs = {led for led in owners & (gen.owners | gen.away)
                      if led.asked_at == now}
            if theirs or owners and duty != gen.duty:
                gen.fades |= (bool(theirs) and now < gen.busy_until
                              and duty != gen.duty)
                gen.busy_until = now + REST
            if owners and not theirs and not owners & gen.owners:
                gen.taken_at = now
            if theirs & gen.away:
                gen.away = set()
            elif not owners & gen.owners:
                gen.away |= {led for led in gen.owners if led.asked_at == now}
            gen.duty, gen.owners = duty, owners
