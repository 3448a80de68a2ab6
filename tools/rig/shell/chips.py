# SPDX-License-Identifier: GPL-2.0-only
"""
What the driver and gpio-keys make of an overlay's nodes.

A property counts unless a rule here drops it, so a new one needs no entry.
"""

import difflib
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from rig.devicetree import blobs, pi_overlays
from rig.devicetree.blobs import Node

FULL = 255
LAST_KEY = 0x2ff
LAST_PI_GPIO = 57
BUS_GPIOS = {2: "SDA", 3: "SCL"}
LONGEST_NAME = {"led": 63, "rgb": 63, "line": 31}

# Raspberry Pi OS has the first kind built in, and loads none of the second.
TRIGGERS = ("none", "timer", "oneshot", "heartbeat", "default-on", "panic",
            "backlight", "gpio")
MODULE_TRIGGERS = "pattern", "transient", "netdev", "activity"
# Those of Raspberry Pi's own kernel, and of devices that are not emulated.
OTHER_TRIGGERS = re.compile(
    r"actpwr|cpu\d?|input|input-events|tty|flash|torch|mmc\d|mtd|nand-disk|"
    r"disk-(activity|read|write)|kbd-\w+lock|rfkill(\d+|-any|-none)|"
    r"rc-feedback|(bluetooth|hci\d)-power|phy\d\w+|usb(port|-host|-gadget)|"
    r"audio-(mic)?mute|.+-(online|charging|full|charging-or-full)|.+:link")

Settings = dict[str, bytes]


@dataclass
class Use:
    """
    kind is led, rgb, line or button. inverted has the pins that are active
    while they are high.
    """

    kind: str
    pins: list[int]
    name: str = ""
    inverted: list[int] = field(default_factory=list)
    settings: list[Settings] = field(default_factory=list)


def text(node: Node, name: str) -> str:
    return blobs.text(node.props.get(name, b"\0"))


def number(node: Node, name: str, default: int = 0) -> int:
    return blobs.cell(node.props[name]) if name in node.props else default


def enabled(nodes: Iterable[Node]) -> list[Node]:
    return [node for node in nodes if text(node, "status") != "disabled"]


def without(node: Node, *names: str) -> Settings:
    return {name: value for name, value in node.props.items()
            if name not in names}


def trigger_remark(name: str) -> str:
    if name in MODULE_TRIGGERS:
        return (f"on a Pi, the LED gets no trigger until ledtrig-{name} is "
                "loaded: name it in /etc/modules. Here it is loaded for you.")
    if OTHER_TRIGGERS.fullmatch(name):
        return ("the emulated Pi has nothing that fires this trigger. On "
                "yours, the LED's file \"trigger\" lists those that it has.")
    close = difflib.get_close_matches(name, TRIGGERS + MODULE_TRIGGERS, 1)
    return (f'there is no trigger "{name}", so the LED gets none.'
            + "".join(f" Did you mean {each}?" for each in close))


@dataclass
class Chip:
    """remarks has a subject, and what is not as the user will expect."""

    part: str
    address: int = 0
    pins: int = 0
    settings: Settings = field(default_factory=dict)
    uses: dict[int, Use] = field(default_factory=dict)
    remarks: set[tuple[str, str]] = field(default_factory=set)

    @property
    def dimmer(self) -> bool:
        return self.part.startswith("pca953")

    @property
    def addresses(self) -> range:
        first = 0x62 if self.pins == 4 else 0x60
        return range(first, first + (8 if self.pins > 4 else 2))

    @property
    def name(self) -> str:
        return f"{self.part}-1-{self.address:02x}"

    def name_of(self, use: Use) -> str:
        return use.name or f"{self.name}-pin{use.pins[0]}"

    def use_of(self, pin: int) -> Use | None:
        return next((use for use in self.uses.values() if pin in use.pins),
                    None)

    def capped(self, node: Node, name: str, limit: int) -> bytes:
        if number(node, name) > limit:
            self.remarks.add((node.name + name, f"that is over {limit}, the "
                              f"most that this LED shows, so it is {limit}."))
        return blobs.cells(min(number(node, name, limit), limit))

    def led_settings(self, node: Node) -> Settings:
        settings = without(node, "label")
        settings["max-brightness"] = self.capped(node, "max-brightness", FULL)
        trigger = text(node, "linux,default-trigger")
        if trigger and trigger not in TRIGGERS:
            self.remarks.add((node.name, trigger_remark(trigger)))
        for name in "nxp,default-delay-on-ms", "nxp,default-delay-off-ms":
            if trigger != "timer" and name in settings:
                del settings[name]
                self.remarks.add((node.name + name, "it has no effect, "
                                  "because the LED's trigger is not timer."))
        settings.pop("default-brightness", None)
        if trigger == "default-on":
            settings.pop("default-state", None)
        elif text(node, "default-state") == "on":
            settings["default-brightness"] = self.capped(
                node, "default-brightness",
                blobs.cell(settings["max-brightness"]))
        return settings

    def read_led(self, node: Node, exact: bool) -> Use:
        channels = node.children or [node]
        use = Use("rgb" if node.children else "led",
                  sorted(number(each, "reg") for each in channels))
        use.inverted = [number(each, "reg") for each in channels
                        if "active-high" in each.props]
        # The driver core does this to any device's name.
        if label := text(node, "label").replace("/", "!"):
            use.name = label if exact or self.dimmer else f"pca955x:{label}"
        use.settings = [self.led_settings(node)]
        limit = blobs.cell(use.settings[0]["max-brightness"])
        use.settings += [each.props | {"default-intensity": self.capped(
            each, "default-intensity", limit)}
            if number(each, "default-intensity") != FULL else each.props
            for each in node.children]
        return use

    def read_pin(self, node: Node, exact: bool) -> None:
        if "type" in node.props:
            use = Use("line", [number(node, "reg")], text(node, "label"))
        else:
            use = self.read_led(node, exact)
        if use.kind != "line" and use.name in (".", ".."):
            self.remarks.add((node.name, "no path leads to a folder of that "
                              "name, so the LED's files are out of reach."))
        if len(use.name.encode()) > LONGEST_NAME[use.kind]:
            fault = (f'the name "{use.name}" is longer than '
                     f"{LONGEST_NAME[use.kind]} bytes")
        elif use.kind != "line" and not number(node, "max-brightness", FULL):
            fault = "a limit must be from 1 to 255"
        elif taken := [pin for pin in use.pins if self.use_of(pin)]:
            fault = f"two RGB LEDs want pin {taken[0]}"
        else:
            self.uses[use.pins[0]] = use
            return
        self.remarks.add((node.name, f"{fault}, so the driver leaves out the "
                          f"{'line' if use.kind == 'line' else 'LED'}."))

    def read_button(self, node: Node) -> None:
        pin, active_low = (blobs.cell(node.props["gpios"], at)
                           for at in (4, 8))
        self.uses[pin] = Use("button", [pin], text(node, "label"),
                             [] if active_low else [pin], [node.props])
        if number(node, "linux,code") > LAST_KEY:
            self.remarks.add((node.name, f"the last key code is {LAST_KEY}, "
                              "so the button sends nothing."))

    def read_controller(self, node: Node) -> None:
        self.address = number(node, "reg")
        self.pins = sum(each.name.startswith("led@") for each in node.children)
        self.settings = without(node, "nxp,exact-labels")
        # fdtoverlay reverses them, and of two on one pin the first counts.
        for child in reversed(enabled(node.children)):
            self.read_pin(child, "nxp,exact-labels" in node.props)

        if self.address not in self.addresses:
            decimal = int(str(self.address), 16) in self.addresses
            self.remarks.add(("address", (
                "without 0x that is decimal, so " * decimal
                + f"the address is {self.address:#x}. A {self.part} is at "
                f"{self.addresses[0]:#x} to {self.addresses[-1]:#x}, so no "
                "chip answers, and there are no LEDs.")))
        reset = blobs.cell(node.props.get("reset-gpios", b""), 4)
        if reset in BUS_GPIOS:
            self.remarks.add(("reset", f"that GPIO is {BUS_GPIOS[reset]} of "
                              "the header's bus, which a Pi would lose."))
        elif reset > LAST_PI_GPIO:
            self.remarks.add(("reset", "no Pi has that GPIO, so the driver "
                              "does not take the chip."))
        nominal = 10 ** 6 / (152 if self.dimmer else
                             38 if self.part == "pca9551" else 44)
        low, high = int(nominal / 2), int(nominal * 2)
        if not low <= number(node, "nxp,base-period-us", low) <= high:
            self.remarks.add(("period", f"that is not from {low} to {high}, "
                              "so the driver ignores it."))


def loaded(part: str, parameters: Iterable[str]) -> pi_overlays.Loader:
    loader = pi_overlays.Loader(pi_overlays.build(part))
    for parameter in parameters:
        name, equals, value = parameter.partition("=")
        loader.apply(name, value if equals else "true")
    return loader


def outcome(part: str, parameters: Iterable[str]) -> Chip:
    loader = loaded(part, parameters)
    # This merges the fragments that are aimed at the overlay itself.
    loader.save(Path(os.devnull))
    chip = Chip(part)
    for path, node in loader.root.walk():
        if not re.match(r"/fragment@\d+/__overlay__/", path):
            continue
        if text(node, "compatible") == f"nxp,{part}":
            chip.read_controller(node)
        elif text(node, "compatible") == "gpio-keys":
            for button in enabled(node.children):
                chip.read_button(button)
    return chip
