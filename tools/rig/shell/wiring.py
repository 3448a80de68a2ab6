# SPDX-License-Identifier: GPL-2.0-only
"""On one model: the bus that each chip lands on, and who else has its pins."""

import functools
import re
from collections.abc import Iterator
from dataclasses import dataclass

from rig.devicetree import pi_overlays
from rig.host import Error
from rig.shell import buses, models
from rig.shell.buses import Bus
from rig.shell.config import Line, Mistake, Parameter, Place
from rig.shell.parameters import PI_PARAMETER, chooses_bus, integer, known

# By generation, the buses that a chip can be wired to, and their usual SDA.
# SCL is the next GPIO. Those past GPIO 27 are the cameras'.
SDA = {3: {0: 0, 1: 2, 10: 44},
       4: {0: 0, 1: 2, 3: 4, 4: 8, 5: 12, 6: 22, 10: 44},
       5: {0: 0, 1: 2, 2: 4, 3: 6, 6: 38, 10: 40}}
NUMBERS = {path: number for number, path in buses.PI_BUSES.items()}
# The Pi's parameters that switch a bus, and the values that leave it on.
SWITCHES = {"i2c": 1, "i2c_arm": 1, "i2c1": 1, "i2c_vc": 0, "i2c0": 0,
            "i2c_csi_dsi": 10}
ON = "y", "yes", "on", "true", "enable", "1", "okay", "ok"
BUS_OVERLAY = re.compile(r"i2c\d(-pi5)?")
MAKE_BUSES = "i2c-mux", "i2c-gpio"
# These choose a bus with the same parameters as ours, and turn it on.
CHOOSE_BUS = "i2c-mux", "i2c-rtc", "i2c-sensor", "i2c-fan", "i2c-pwm-pca9685a"

# The GPIOs of the Pi's common overlays, by the parameter that moves each.
SPI1 = {"MISO": 19, "MOSI": 20, "SCLK": 21, "cs0_pin": 18}
GPIOS = {
    "dht11": {"gpiopin": 4}, "gpio-charger": {"gpio": 4},
    "gpio-fan": {"gpiopin": 12}, "gpio-hog": {"gpio": 26},
    "gpio-ir": {"gpio_pin": 18}, "gpio-ir-tx": {"gpio_pin": 18},
    "gpio-key": {"gpio": 3}, "gpio-led": {"gpio": 19},
    "gpio-poweroff": {"gpiopin": 26}, "gpio-shutdown": {"gpio_pin": 3},
    "i2c-rtc-gpio": {"i2c_gpio_sda": 23, "i2c_gpio_scl": 24},
    "pps-gpio": {"gpiopin": 18}, "pwm": {"pin": 18},
    "pwm-2chan": {"pin": 18, "pin2": 19}, "pwm-gpio": {"gpio": 4},
    "pwm-gpio-fan": {"fan_gpio": 18}, "pwm-ir-tx": {"gpio_pin": 18},
    "rotary-encoder": {"pin_a": 4, "pin_b": 17},
    "spi1-1cs": SPI1, "spi1-2cs": SPI1 | {"cs1_pin": 17},
    "spi1-3cs": SPI1 | {"cs1_pin": 17, "cs2_pin": 16},
    "w1-gpio": {"gpiopin": 4},
    "w1-gpio-pullup": {"gpiopin": 4, "extpullup": 5},
}
SOFT_BUS = {"i2c_gpio_sda": 23, "i2c_gpio_scl": 24}
SPI0, UART = (9, 10, 11), (14, 15)


@dataclass(frozen=True)
class Claim:
    """Claims with one key may share a GPIO. role is empty unless ours."""

    gpio: int
    key: object
    place: Place
    text: str
    role: str = ""


def last(overlay: Line, pattern: str) -> Parameter | None:
    return next((one for one in reversed(overlay.parameters)
                 if re.fullmatch(pattern, one.name)), None)


def bus_parameter(overlay: Line) -> Parameter | None:
    return next((one for one in reversed(overlay.parameters)
                 if chooses_bus(one.name)), None)


def gpios(overlay: Line, defaults: dict[str, int]) -> list[int]:
    given = {one.name: number for one in overlay.parameters
             if (number := integer(one.value)) is not None}
    return [given.get(name, gpio) for name, gpio in defaults.items()]


@functools.lru_cache(256)
def pi_with(*overlays: tuple[str, tuple[str, ...]]) -> buses.Pi:
    return buses.Pi((name, list(texts)) for name, texts in overlays)


class Wiring:
    """
    found has the bus of each of our overlays, and placed those of them whose
    bus stays on. absent says why a bus is not found, and faults all else.
    """

    def __init__(self, model: str, overlays: list[Line],
                 settings: dict[str, Parameter]) -> None:
        self.model = model
        self.overlays = overlays
        self.found: dict[Line, Bus] = {}
        self.absent: list[Mistake] = []
        self.faults: list[Mistake] = []
        self.claims: list[Claim] = []
        self.sda = dict(SDA[models.generation(model)])
        # By a bus's path: what turned it on or off last, and in whose scope.
        self.on: dict[str, tuple[Place, str]] = {}
        self.off: dict[str, tuple[Parameter, Line]] = {}
        self.soft: dict[str, Line] = {}
        # Other people's devices, where they are given an address.
        self.devices: dict[tuple[str, int | None], Line] = {}
        # The Pi's own parameters, and the settings.
        self.own = dict(settings)

        self.read_bus_overlays()
        self.pi = pi_with()
        makers: list[tuple[str, tuple[str, ...]]] = []
        parts = pi_overlays.names()
        for overlay in overlays:
            ours = overlay.name in parts
            if overlay.name in MAKE_BUSES:
                makers.append((overlay.name, tuple(
                    self.on_model(one) for one in overlay.parameters
                    if chooses_bus(one.name)
                    or not PI_PARAMETER.fullmatch(one.name))))
                self.pi = pi_with(*makers)
            self.load(overlay, ours)
            self.switch(overlay, ours or overlay.name in CHOOSE_BUS)
        self.placed = dict(self.at_boot())
        self.faults += self.clashes([*self.bus_claims(), *self.claims,
                                     *self.own_claims()])

    def read_bus_overlays(self) -> None:
        """Who loads only the Pi 5's overlay for a bus means no other's bus."""
        names = {overlay.name for overlay in self.overlays}
        pi_5 = models.generation(self.model) == 5
        for number in list(self.sda):
            name = f"i2c{number}"
            if number > 1 and not pi_5 and names & {
                    name, f"{name}-pi5"} == {f"{name}-pi5"}:
                del self.sda[number]

    def turn_on(self, path: str, place: Place, text: str) -> None:
        self.on.setdefault(path, (place, text))
        self.off.pop(path, None)

    def on_model(self, one: Parameter) -> str:
        """Connector 0 shares bus 0, but on a Pi 5 it has one of its own."""
        if models.generation(self.model) != 5:
            return one.text
        return re.sub(r"^(i2c-path=)?i2c_csi_dsi0", r"\1i2c6", one.text)

    def find(self, overlay: Line) -> Bus:
        one = bus_parameter(overlay)
        bus = self.pi.find(self.on_model(one) if one else "")
        # The Pi 5's buses are in another branch of its tree.
        foreign = "/soc/" if models.generation(self.model) == 5 else "/axi/"
        if (NUMBERS.get(bus.root.path, 1) not in self.sda
                or one and one.value.startswith(foreign)):
            raise Error(f"a {self.model} has no such bus for a chip, so this "
                        "one is left out.")
        if not bus.mux:
            self.turn_on(bus.path, overlay.place, str(overlay.name))
        return bus

    def load(self, overlay: Line, ours: bool) -> None:
        name = str(overlay.name)
        plain = name.removesuffix("-pi5")
        if plain != name and models.generation(self.model) != 5:
            return
        if ours or name in CHOOSE_BUS:
            try:
                bus = self.find(overlay)
            except Error as error:
                if ours and (one := bus_parameter(overlay)):
                    self.absent.append(one.mistake(str(error)))
                return
            if ours:
                self.add_chip(overlay, bus)
            elif one := last(overlay, "addr"):
                self.devices[bus.path, integer(one.value)] = overlay
        elif name == "i2c-gpio":
            self.soft[f"/i2c@{gpios(overlay, {'bus': 0})[0]:x}"] = overlay
        elif BUS_OVERLAY.fullmatch(name) and int(plain[3]) in self.sda:
            self.turn_on(buses.PI_BUSES[int(plain[3])], overlay.place, name)
            if pins := last(overlay, r"pins_\d+_\d+"):
                self.sda[int(plain[3])] = int(pins.name.split("_")[1])
        elif plain in GPIOS:
            self.claims += [Claim(gpio, overlay, overlay.place, name)
                            for gpio in gpios(overlay, GPIOS[plain])]

    def add_chip(self, overlay: Line, bus: Bus) -> None:
        self.found[overlay] = bus
        one = last(overlay, "reset_gpio")
        if one and known(str(overlay.name), one.name):
            self.claims += [
                Claim(gpio, "reset", one.place, one.text,
                      f"the reset_gpio of {overlay.name}")
                for gpio in gpios(overlay, {one.name: -1}) if gpio >= 0]

    def switch(self, overlay: Line, chooses: bool) -> None:
        """What an overlay has no parameter for goes to the Pi's own tree."""
        for one in overlay.parameters:
            if chooses and chooses_bus(one.name):
                continue
            self.own[one.name] = one
            if one.name in SWITCHES:
                path = buses.PI_BUSES[SWITCHES[one.name]]
                if one.value in ON:
                    self.turn_on(path, one.place, one.text)
                else:
                    self.off[path] = one, overlay

    def at_boot(self) -> Iterator[tuple[Line, Bus]]:
        """A later overlay may have renumbered a bus, or taken its number."""
        for overlay, early in self.found.items():
            if not (bus := self.pi.buses.get(early.path)):
                self.faults.append(Mistake(overlay.place, (
                    f"a later overlay takes the number of bus {early.number} "
                    "too, so here this chip is left out.")))
            elif self.stays_on(overlay, bus):
                yield overlay, bus

    def stays_on(self, overlay: Line, bus: Bus) -> bool:
        if bus.root.path not in self.off:
            return True
        one, scope = self.off[bus.root.path]
        # An overlay is merged only once its scope has ended.
        wins = scope is overlay and not bus.mux
        self.faults.append(one.mistake(
            ("" if integer(one.value) == 0 else
             'the Pi does not take that for "on", so ')
            + f"this turns off the bus of {overlay.name} on "
            + overlay.place.seen_from(one.place)
            + (". As soon as a dtoverlay line comes between the two, there "
               "is no chip." if wins else ", so there is no chip.")
            + " Remove it, or move it above the overlay."))
        return wins

    def bus_claims(self) -> Iterator[Claim]:
        users = {bus.root.path: overlay
                 for overlay, bus in reversed(self.placed.items())}
        wires = {path: (sda, sda + 1, *self.on[path]) for path in self.on
                 if path not in self.off or path in users
                 if (sda := self.sda.get(NUMBERS.get(path, -1))) is not None}
        for path, overlay in self.soft.items():
            data, clock = gpios(overlay, SOFT_BUS)
            wires[path] = data, clock, overlay.place, "i2c-gpio"
        for path, (data, clock, place, text) in wires.items():
            for wire, gpio in ("SDA", data), ("SCL", clock):
                if user := users.get(path):
                    yield Claim(gpio, path, user.place, str(user.name),
                                f"{wire} of the bus of {user.name}")
                else:
                    yield Claim(gpio, path, place, text)

    def own_claims(self) -> Iterator[Claim]:
        """The Pi 5's console is not on the header."""
        for name, one in self.own.items():
            taken: tuple[int | None, ...] = ()
            if name == "spi" and one.value in ON:
                moved = any(str(overlay.name).startswith("spi0-")
                            for overlay in self.overlays)
                taken = SPI0 if moved else (7, 8, *SPI0)
            elif name == "enable_uart" and integer(one.value):
                taken = () if models.generation(self.model) == 5 else UART
            elif name in ("act_led_gpio", "pwr_led_gpio"):
                taken = integer(one.value),
            yield from (Claim(gpio, name, one.place, one.text)
                        for gpio in taken if gpio is not None)

    @staticmethod
    def clashes(claims: list[Claim]) -> Iterator[Mistake]:
        ours = {claim.gpio: claim for claim in reversed(claims) if claim.role}
        for claim in claims:
            mine = ours.get(claim.gpio, claim)
            if mine.key != claim.key:
                yield Mistake(claim.place, (
                    f"{claim.text}: GPIO {claim.gpio} is also {mine.role} on "
                    f"{mine.place.seen_from(claim.place)}, so one of the two "
                    "fails."))
