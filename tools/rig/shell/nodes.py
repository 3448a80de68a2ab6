# SPDX-License-Identifier: GPL-2.0-only
"""What a board's tree has on the pins of our chips, under Linux's names."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field

from rig.devicetree import blobs
from rig.devicetree.blobs import Node
from rig.shell import buses
from rig.shell.buses import Bus, enabled, number, strings, text
from rig.shell.chips import Use

PINS = {"0": 2, "1": 8, "2": 16, "3": 4}
COLORS = ("white", "red", "green", "blue", "amber", "violet", "yellow", "ir",
          "multicolor", "rgb", "purple", "orange", "pink", "cyan", "lime")
UNUSED, LED = 0, 1
ACTIVE_LOW = 1
# What each makes of a pin, and the module of its driver.
CONSUMERS = {"gpio-leds": ("led", "leds-gpio"),
             "gpio-keys": ("button", "gpio_keys"),
             "gpio-keys-polled": ("button", "gpio_keys_polled")}


def led_name(node: Node, prefix: str = "") -> str:
    """As the LED core composes it."""
    color = dict(enumerate(COLORS)).get(number(node, "color", -1), "")
    function = text(node, "function")
    if "label" in node.props:
        name = prefix + text(node, "label")
    elif function and "function-enumerator" in node.props:
        name = f"{color}:{function}-{number(node, 'function-enumerator')}"
    elif color or function:
        name = f"{color}:{function}"
    else:
        name = node.name.partition("@")[0]
    return name.replace("/", "!")


def is_inverted(*nodes: Node) -> bool:
    """The first that has a polarity decides."""
    return next(("active-low" not in node.props for node in nodes
                 if node.props.keys() & {"active-low", "active-high"}), False)


def is_skipped(node: Node) -> bool:
    """By the driver, for a value that it cannot make sense of."""
    return (any(len(node.props.get(name, bytes(4))) != 4
                for name in ("reg", "type", "color", "max-brightness"))
            or number(node, "color") >= len(COLORS)
            or not number(node, "max-brightness", 1)
            or text(node, "default-state") not in ("", "on", "off", "keep")
            or any(map(is_skipped, enabled(node))))


@dataclass
class Device:
    """
    A chip of ours. uses go by the lowest pin, and leds by the phandle of their
    node. A backlight shows on the pins of its LED.
    """

    path: str
    node: Node
    bus: Bus
    uses: dict[int, Use] = field(default_factory=dict)
    leds: dict[int, Use] = field(default_factory=dict)
    backlights: list[Use] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.part = buses.part_of(self.node)
        self.address = number(self.node, "reg")
        self.pins = PINS[self.part[-1]]
        self.dimmer = self.part.startswith("pca953")
        self.name = f"{self.part}-{self.bus.number}-{self.address:02x}"
        self.read_children()
        for pin, name in zip(range(self.pins),
                             strings(self.node, "gpio-line-names")):
            use = self.use_of(pin) or self.uses.setdefault(
                pin, Use("line", [pin]))
            if name and use.kind == "line":
                use.name = name

    def use_of(self, pin: int) -> Use | None:
        return next((use for use in self.uses.values() if pin in use.pins),
                    None)

    def read_led(self, node: Node, pin: int, older: bool) -> Use:
        if node.name.startswith("multi-led"):
            # Red, green and blue come first, and white after them.
            colors = sorted(enabled(node),
                            key=lambda each: number(each, "color") or 3.5)
            pins = {number(each, "reg", -1): each for each in colors}
            use = Use("rgb", list(pins))
        else:
            pins, use = {pin: node}, Use("led", [pin])
        use.inverted = [pin for pin in pins if is_inverted(pins[pin], node)]
        exact = self.dimmer or "nxp,exact-labels" in self.node.props
        if older and "label" not in node.props:
            use.name = node.name.partition("@")[0]
        elif "label" not in node.props or text(node, "label"):
            use.name = led_name(node, "" if exact else "pca955x:")
        return use

    def read_children(self) -> None:
        children = [each for each in enabled(self.node)
                    if "gpio-hog" not in each.props]
        any_reg = any("reg" in each.props for each in children)
        for position, node in enumerate(children):
            older = self.dimmer and "reg" not in node.props and (
                not any_reg or "type" in node.props)
            pin = position if older else number(node, "reg", -1)
            kind = number(node, "type", UNUSED if older else LED)
            use = (self.read_led(node, pin, older) if kind == LED else
                   Use("line", [pin],
                       "" if kind == UNUSED else text(node, "label")))
            if use.pins and not is_skipped(node) and all(
                    pin in range(self.pins) and not self.use_of(pin)
                    for pin in use.pins):
                self.uses[min(use.pins)] = use
                if kind == LED and "phandle" in node.props:
                    self.leds[number(node, "phandle")] = use


@dataclass
class Parts:
    """
    What comes along of a tree. consumers are cut down to our pins, and have
    their modules beside them.
    """

    tree: Node
    every: dict[str, Bus] = field(default_factory=dict)
    nodes: dict[str, Node] = field(default_factory=dict)
    devices: list[Device] = field(default_factory=list)
    consumers: list[tuple[Node, str]] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.every = buses.scan(self.tree)
        nodes = dict(buses.walk(self.tree))
        self.nodes = {path: node for path, node in nodes.items()
                      if buses.part_of(node)}
        for path, node in self.nodes.items():
            self.add_device(path, node)
        for path, node in nodes.items():
            for compatible in CONSUMERS.keys() & strings(node, "compatible"):
                self.add_consumer(path, node, *CONSUMERS[compatible])
        for node in nodes.values():
            if "led-backlight" in strings(node, "compatible"):
                self.add_backlight(node)
        self.remarks += self.clashes()

    def add_device(self, path: str, node: Node) -> None:
        bus = self.every.get(path.rpartition("/")[0])
        if not bus or "reg" not in node.props:
            self.remarks.append(f"{path}: it has no address on an I2C bus or "
                                "a mux's channel, so it is left out.")
            return
        device = Device(path, node, bus)
        for other in self.devices:
            if other.address == device.address and (
                    bus in other.bus.way or other.bus in bus.way):
                self.remarks.append(f"{path}: {other.path} has that address "
                                    "too, so this one is left out.")
                return
        self.devices.append(device)

    def add_consumer(self, path: str, node: Node, kind: str,
                     module: str) -> None:
        chips = {device.node.props.get("phandle"): device
                 for device in self.devices}
        kept = Node(node.name, node.props)
        for child in enabled(node):
            gpios = child.props.get("gpios", b"")
            if not (device := chips.get(gpios[:4])):
                continue
            kept.children.append(child)
            pin, flags = blobs.cell(gpios, 4), blobs.cell(gpios, 8)
            line = device.use_of(pin) or Use("line", [pin])
            if pin >= device.pins or line.kind != "line":
                self.remarks.append(
                    f"{path}/{child.name}: pin {pin} of {device.path} is not "
                    f"a free line, so all of {path} fails.")
                continue
            use = device.uses[pin] = Use(
                kind, [pin], led_name(child) if kind == "led" else
                text(child, "label") or line.name or child.name,
                [] if flags & ACTIVE_LOW else [pin])
            if kind == "led" and "phandle" in child.props:
                device.leds[number(child, "phandle")] = use
        if kept.children:
            self.consumers.append((kept, module))

    def add_backlight(self, node: Node) -> None:
        leds, kept = node.props.get("leds", b""), b""
        for at, device in itertools.product(range(0, len(leds), 4),
                                            self.devices):
            if led := device.leds.get(blobs.cell(leds, at)):
                if not kept:
                    device.backlights.append(
                        Use(led.kind, led.pins, node.name, led.inverted))
                kept += leds[at:at + 4]
        if kept:
            self.consumers.append((
                Node(node.name, node.props | {"leds": kept}), "led_bl"))

    def stays_open(self, way: list[Bus]) -> bool:
        """Whether these channels are left connected after a transfer."""
        muxes = [buses.ensure(self.tree, bus.mux.path)
                 for bus in way if bus.mux]
        return all(number(mux, "idle-state") == 0xffffffff
                   if "idle-state" in mux.props else
                   "i2c-mux-idle-disconnect" not in mux.props for mux in muxes)

    def clashes(self) -> Iterator[str]:
        for one, other in itertools.permutations(self.devices, 2):
            if one.address == other.address and one.bus.root == other.bus.root:
                own, theirs = ([bus for bus in a.bus.way
                                if bus not in b.bus.way]
                               for a, b in ((one, other), (other, one)))
                if own[0].mux != theirs[0].mux and self.stays_open(own):
                    yield (f"{one.path}: it also gets what is sent to "
                           f"{other.path}, because its mux lacks "
                           "i2c-mux-idle-disconnect.")
        names: dict[str, str] = {}
        for device in self.devices:
            for pin, use in sorted(device.uses.items()):
                here = f"pin {pin} of {device.path}"
                if use.name and use.kind in ("led", "rgb") and (
                        first := names.setdefault(use.name, here)) != here:
                    yield (f'{device.path}: the LED of pin {pin} is "'
                           f'{use.name}", as is that of {first}, so Linux '
                           "adds a number to whichever comes later.")
