# SPDX-License-Identifier: GPL-2.0-only
"""The binding, its examples and the overlays, checked with dt-schema."""

import re
import shutil
from pathlib import Path

from rig.devicetree import blobs, compiler, pi_overlays
from rig.host import BUILD, ROOT, Error, debian, fresh, run
from rig.host.debian import tool
from rig.vm.kernel import DEFAULT, source

BINDINGS = "Documentation/devicetree/bindings"
BINDING = "leds/nxp,pca95xx.yaml"
REFERENCED = ("leds/common.yaml", "leds/leds-class-multicolor.yaml")


def pin(body: str = "", number: int = 0) -> str:
    return f"led@{number:x} {{ reg = <{number}>; {body} }};"


def multi(channel: str, color: int = 9) -> str:
    return (f"multi-led@0 {{ reg = <0>; color = <{color}>; "
            f"#address-cells = <1>; #size-cells = <0>; {channel} }};")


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
)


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
    named = ["label0=first", "trigger0=heartbeat", "base_period_us=13157"]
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


def check_mistakes(schema: Path, folder: Path) -> None:
    """A schema that failed to load, or to match, would accept anything."""
    nodes = "".join(
        f'mistake@{0x10 + index:x} {{ compatible = "nxp,{part}"; '
        f"reg = <{0x10 + index}>; #address-cells = <1>; #size-cells = <0>; "
        f"{body} }};\n" for index, (part, body, _) in enumerate(MISTAKES))
    output = tool("dt-validate", "-s", schema, compile_text(
        f'#include "{pi_overlays.BARE_PI}"\n'
        f'&i2c1 {{\nstatus = "okay";\n{nodes}}};\n',
        folder / "mistakes.dts"))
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
    (schemas / "leds").mkdir(parents=True)
    for name in REFERENCED:
        shutil.copy(linux / BINDINGS / name, schemas / name)
    shutil.copy(ROOT / BINDINGS / BINDING, schemas / BINDING)
    silent("dt-doc-validate", "-u", schemas, schemas / BINDING)
    schema = folder / "schema.json"
    silent("dt-mk-schema", "-j", "-o", schema, schemas)

    examples = compile_text(tool("dt-extract-example", schemas / BINDING),
                            folder / "examples.dts")
    compiler.compile_tree(pi_overlays.BARE_PI, folder / "base.dtb", linux)
    silent("dt-validate", "-s", schema, examples,
           *(merged(name, folder) for name in pi_overlays.names()))
    check_mistakes(schema, folder)
