# SPDX-License-Identifier: GPL-2.0-only
"""
What the driver and gpio-keys make of an overlay's nodes.

A property counts unless a rule here drops it, so a new one needs no entry.
"""

import difflib
import functools
import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from rig.devicetree import blobs, pi_overlays
from rig.devicetree.blobs import Node

FULL = 255
LAST_KEY = 0x2ff
LAST_PI_GPIO = 57
LONGEST_NAME = {"led": 63, "rgb": 63, "line": 31}

# These work alike here and with Raspberry Pi's own kernel.
TRIGGERS = "none", "timer", "oneshot", "heartbeat", "default-on", "backlight"
# What there is to say of the others, by their names.
TRIGGER_REMARKS = {
    "pattern|transient":
    "on a Pi, the LED gets no trigger until ledtrig-{} is loaded: name it in "
    "/etc/modules. Here it is loaded for you.",
    "netdev":
    "on a Pi with Linux 6.6 or older, the LED gets no trigger until "
    "ledtrig-{} is loaded: name it in /etc/modules. Here it is loaded for "
    "you.",
    "activity|gpio|tty|input-events|mtd|nand-disk|usbport|"
    "disk-(activity|read|write)":
    "Raspberry Pi's own kernel lacks this trigger, so there the LED gets "
    "none.",
    "panic":
    "it has no effect: after a panic, nothing is written to a chip on I2C.",
    r"actpwr|cpu\d?|input|flash|torch|mmc\d|kbd-\w+lock|"
    r"rfkill(\d+|-any|-none)|rc-feedback|(bluetooth|hci\d)-power|phy\d\w+|"
    r"usb-(host|gadget)|audio-(mic)?mute|"
    r".+-(online|charging|full|charging-or-full)|.+:link":
    'the emulated Pi has nothing that fires this trigger. On yours, the '
    'LED\'s file "trigger" lists those that it has.',
}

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


@functools.cache
def trigger_remark(name: str) -> str:
    for pattern, remark in TRIGGER_REMARKS.items():
        if re.fullmatch(pattern, name):
            return remark.format(name)
    close = difflib.get_close_matches(
        name.lower(), (*TRIGGERS, "pattern", "transient", "netdev"), 1)
    return (f'there is no trigger "{name}", so the LED gets none.'
            + "".join(f" Did you mean {each}?" for each in close))


@dataclass
class Chip:
    """remarks has a subject, and what is not as the user will expect."""

    part: str
    bus: int = 1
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
        return f"{self.part}-{self.bus}-{self.address:02x}"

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

    def address_remark(self) -> str:
        hexadecimal = int(str(self.address), 16)
        meant = {
            self.address >> 1: "That is the datasheet's 8-bit form, with the "
            "read bit", hexadecimal: "Without 0x it is decimal, which makes "
            f"{self.address:#x}"}
        return (f"a {self.part} is at {self.addresses[0]:#x} to "
                f"{self.addresses[-1]:#x}, so no chip answers, and there are "
                "no LEDs." + "".join(
                    f" {why}. Did you mean {address:#x}?"
                    for address, why in meant.items()
                    if address in self.addresses))

    def read_controller(self, node: Node) -> None:
        self.address = number(node, "reg")
        self.pins = sum(each.name.startswith("led@") for each in node.children)
        self.settings = without(node, "nxp,exact-labels")
        # fdtoverlay reverses them, and of two on one pin the first counts.
        for child in reversed(enabled(node.children)):
            self.read_pin(child, "nxp,exact-labels" in node.props)

        if self.address not in self.addresses:
            self.remarks.add(("address", self.address_remark()))
        if blobs.cell(node.props.get("reset-gpios", b""), 4) > LAST_PI_GPIO:
            self.remarks.add(("reset", "no Pi has that GPIO, so the driver "
                              "does not take the chip."))
        nominal = 10 ** 6 / (152 if self.dimmer else
                             38 if self.part == "pca9551" else 44)
        low, high = int(nominal / 2), int(nominal * 2)
        if not low <= number(node, "nxp,base-period-us", low) <= high:
            self.remarks.add(("period", f"that is not from {low} to {high}, "
                              "so the driver ignores it."))


def outcome(part: str, parameters: Iterable[str]) -> Chip:
    loader = pi_overlays.Loader(pi_overlays.template(part))
    for parameter in parameters:
        loader.apply(parameter)
    chip = Chip(part)
    for fragment in loader.active().children:
        for node in fragment.children[0].children:
            if text(node, "compatible") == f"nxp,{part}":
                chip.read_controller(node)
            elif text(node, "compatible") == "simple-pm-bus":
                for button in enabled(node.children[0].children):
                    chip.read_button(button)
    return chip
