# SPDX-License-Identifier: GPL-2.0-only
"""The binding, its examples and the overlays, checked with dt-schema."""

import re
import shutil
from pathlib import Path

from rig.devicetree import binding, blobs, compiler, pi_overlays
from rig.devicetree.binding import BINDING, BINDINGS
from rig.host import BUILD, ROOT, Error, debian, fresh, run
from rig.host.debian import tool
from rig.vm.kernel import DEFAULT, source

REFERENCED = *binding.REFERENCED, "input/gpio-keys.yaml", "input/input.yaml"


def pin(body: str = "", number: int = 0) -> str:
    return f"led@{number:x} {{ reg = <{number}>; {body} }};"


def multi(channel: str, color: int = 9) -> str:
    return (f"multi-led@0 {{ reg = <0>; color = <{color}>; "
            f"#address-cells = <1>; #size-cells = <0>; {channel} }};")


def older(body: str) -> str:
    return f"led-0 {{ {body} }};"


# A part, a mistake in its node, and what the complaint must say.
MISTAKES = (
    ("pca9552", "nxp,unknown;", "nxp,unknown"),
    ("pca9552", pin("unknown;"), "'unknown' was unexpected"),
    ("pca9552", 'led@0 { label = "x"; };', "'reg' is a required"),
    ("pca9552", pin("type = <3>;"), "maximum of 2"),
    ("pca9552", pin("max-brightness = <0>;"), "minimum of 1"),
    ("pca9552", pin('default-state = "dim";'), "'dim' is not one of"),
    ("pca9552", "led-0 { type = <1>; };", "False schema"),
    ("pca9552", "nxp,base-period-us = <6579>;", "minimum of 11363"),
    ("pca9551", "nxp,base-period-us = <52632>;", "maximum of 52631"),
    ("pca9532", "nxp,base-period-us = <22727>;", "maximum of 13157"),
    ("pca9532", "led-0 { type = <2>; };", "2 is not one of"),
    ("pca9532", multi(pin()), "'color' is a required"),
    ("pca9532", multi(pin("color = <1>;"), 1), "1 is not one of"),
    ("pca9533", multi(pin("color = <1>;", 4)), "maximum of 3"),
    ("pca9533", "reset-gpios = <&gpio 0 1>;", "False schema"),
    ("pca9550", pin(number=2), "maximum of 1"),
    ("pca9531", pin(number=8), "maximum of 7"),
    ("pca9532", pin("default-brightness = <256>;"), "maximum of 255"),
    ("pca9532", pin("active-high; active-low;"), "False schema"),
    ("pca9532", pin("active-high; inactive-high-impedance;"), "False schema"),
    ("pca9532", multi("active-high; active-low;"), "False schema"),
    ("pca9532", multi(pin("color = <1>; active-high; active-low;")),
     "False schema"),
    ("pca9532", multi(pin("color = <1>; max-brightness = <9>;")),
     "'max-brightness' .*(not match|unexpected)"),
    ("pca9532", multi(pin("color = <1>; nxp,no-dimming;")),
     "'nxp,no-dimming' .*(not match|unexpected)"),
    ("pca9532", pin("nxp,blink-in-step;"), "'nxp,blink-in-step' was unexp"),
    ("pca9532", "nxp,default-delay-on-ms = <9>;", "nxp,default-delay-on-ms"),
    *(("pca9532", node, "False schema")
      for name in ("flash-max-microamp", "flash-max-timeout-us", "led-sources",
                   "led-max-microamp", "default-intensity")
      for body in [f"{name} = <1>;"]
      for node in (pin(body), multi(body), older(body))),
)

# All that an LED may have of common.yaml, in nodes that must pass.
ACCEPTED = """
    function = "status"; function-enumerator = <2>; label = "x";
    default-state = "on"; default-brightness = <9>; max-brightness = <99>;
    linux,default-trigger = "timer"; led-pattern = <100 900>; panic-indicator;
    trigger-sources = <&i2c0>; retain-state-shutdown;
    retain-state-suspended; active-low; inactive-high-impedance;
"""
GOOD = (pin(ACCEPTED + "color = <1>;"), multi(ACCEPTED),
        older(ACCEPTED), multi("active-high;"),
        multi(pin("color = <1>; active-high;")
              + pin("color = <2>; active-low;", 1)))


def silent(name: str, *args: str | Path) -> None:
    """These tools report success whatever they have found."""
    if output := tool(name, *args).strip():
        raise Error(f"{name} complains:\n{output}")


def compile_text(text: str, file: Path) -> Path:
    file.write_text(text)
    return compiler.compile_tree(file, file.with_suffix(".dtb"),
                                 source(DEFAULT.series))


def merged(name: str, folder: Path) -> Path:
    """A tree with a chip as it comes, and two that use every kind of node."""
    blob = folder / f"{name}.dtb"
    shutil.copy(folder / "base.dtb", blob)
    known = pi_overlays.parameters(name)
    lines = [p for p in known if re.fullmatch(r"gpio\d*[13579]", p)]
    rgb = [p for p in known if p.startswith("rgb") and int(p[3:]) % 3 == 0]
    named = ["label0=first", "trigger0=heartbeat", "base_period_us=13157",
             "invert0", "on0", "max0=99", "keep", "retain", "key1=28",
             "in_step", "exact_labels", "nodim0", "level0=9", "delay_on0=100",
             "delay_off0=900"]
    reset = ["reset_gpio=17"] if "reset_gpio" in known else []
    for words in ([name], [name, "i2c0", *lines, *named, *reset],
                  [name, "i2c2", *rgb, *named]):
        run("fdtoverlay", "-i", blob, "-o", blob,
            pi_overlays.load(",".join(words), folder))
    chips = [node for _, node in blobs.read(blob).walk()
             if node.props.get("compatible") == blobs.string(f"nxp,{name}")]
    if len(chips) != 3:
        raise Error(f"{blob} has {len(chips)} chips to check, and not 3")
    return blob


def with_chips(name: str, chips: list[tuple[str, str]], folder: Path) -> Path:
    """A tree with a node name@ADDRESS for each part and body, from 0x10 on."""
    nodes = "".join(
        f'{name}@{0x10 + index:x} {{ compatible = "nxp,{part}"; '
        f"reg = <{0x10 + index}>; #address-cells = <1>; #size-cells = <0>; "
        f"{body} }};\n" for index, (part, body) in enumerate(chips))
    return compile_text(f'#include "{pi_overlays.BARE_PI}"\n'
                        f'&i2c1 {{\nstatus = "okay";\n{nodes}}};\n',
                        folder / f"{name}.dts")


def check_mistakes(schema: Path, folder: Path) -> None:
    """A schema that failed to load, or to match, would accept anything."""
    output = tool("dt-validate", "-s", schema, with_chips(
        "mistake", [(part, body) for part, body, _ in MISTAKES], folder))
    for index, (part, body, complaint) in enumerate(MISTAKES):
        if not re.search(rf"mistake@{0x10 + index:x}\b.*{complaint}", output):
            raise Error(f'the binding should say "{complaint}" of a {part} '
                        f"with {body}\nIts complaints were:\n{output}")


def check() -> None:
    if debian.release() == "trixie" and not debian.installed("dt-schema"):
        debian.install_backport("dt-schema")
    debian.install(debian.KERNEL_TOOLS | {"dt-schema": "dt-validate"})
    linux = source(DEFAULT.series)
    folder = fresh(BUILD / "dtlint")

    # References are looked up beside the binding, as in a kernel tree.
    schemas = folder / "schemas"
    for name in REFERENCED:
        (schemas / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(linux / BINDINGS / name, schemas / name)
    shutil.copy(ROOT / BINDINGS / BINDING, schemas / BINDING)
    silent("dt-doc-validate", "-u", schemas, schemas / BINDING)
    schema = folder / "schema.json"
    silent("dt-mk-schema", "-j", "-o", schema, schemas)

    examples = compile_text(tool("dt-extract-example", schemas / BINDING),
                            folder / "examples.dts")
    compiler.compile_tree(pi_overlays.BARE_PI, folder / "base.dtb", linux)
    good = with_chips("good", [("pca9532", body) for body in GOOD], folder)
    silent("dt-validate", "-s", schema, examples, good,
           *(merged(name, folder) for name in pi_overlays.names()))
    check_mistakes(schema, folder)
