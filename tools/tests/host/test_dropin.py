# SPDX-License-Identifier: GPL-2.0-only
"""The same board with the kernel's own drivers, and with this one."""

import inspect
import re
from collections import defaultdict
from pathlib import Path

import pytest

from rig.devicetree import blobs, compiler
from rig.host import BUILD, ROOT, digest, locked, run
from rig.vm import suites
from rig.vm.guest import RAINIER, Guest
from rig.vm.kernel import source

pytestmark = [pytest.mark.extra, pytest.mark.kernels("6.12")]
SURVEY = {"survey.sh": ROOT / "tools/guest/survey.sh"}


def parse(output, lit):
    """The facts by kind. lit() turns a chip's words into its lit pins."""
    facts = defaultdict(list)
    for kind, fact in re.findall(r"^@@ (\S+) (.*)", output, re.M):
        facts[kind].append(fact)

    def shown(kind):
        return {(chip, pin) for chip, *words in map(str.split, facts.pop(kind))
                for pin in lit(words)}

    names = [fact.split()[0] for fact in facts["led"]]
    assert len(names) < 127, "a pin that is always lit spells 127"
    facts["start"] = shown("start")
    numbers = defaultdict(int)
    for bit in range(7):
        for pin in shown(f"bit-{bit}"):
            numbers[pin] |= 1 << bit
    facts["drives"] = [(names[number - 1], *pin)
                       for pin, number in numbers.items() if number != 127]
    facts["always lit"] = [pin for pin in numbers if numbers[pin] == 127]
    return {kind: set(found) for kind, found in facts.items()}


def compare(theirs, ours):
    differences = [
        f"{kind}, only {whose}: {fact}" for kind in {*theirs, *ours}
        for whose, one, other in (("in-tree", theirs, ours),
                                  ("ours", ours, theirs))
        for fact in one.get(kind, set()) - other.get(kind, set())]
    assert not differences, "\n".join(sorted(differences))


def test_rainier(kernel):
    """A server's BMC, with QEMU's chips and the kernel's own tree."""
    def lit(words):
        """From register 5 on. The selectors are 5 and 6, or 6 to 9."""
        part, *registers = words
        selectors = registers[:2] if part == "pca9551" else registers[1:]
        return [pin for pin in range(4 * len(selectors))
                if int(selectors[pin // 4], 16) >> pin % 4 * 2 & 3 != 1]

    def boot(driver):
        guest = Guest(kernel, suites.test_modules(kernel),
                      BUILD / kernel.name / "runs" / f"rainier-{driver}",
                      board=RAINIER, files=SURVEY)
        return guest.run(f"""
            . /survey.sh
            show_pins() {{
                read -r part </sys/bus/i2c/devices/$1/name
                printf '%s ' $part
                i2ctransfer -f -y ${{1%-*}} w1@0x${{1#*-}} 0x15 r5
            }}
            survey {driver} {driver}""")

    ours = parse(boot("leds-pca95xx"), lit)

    # The slow half that our driver has no part in stays with its kernel.
    kept = kernel.out / "rainier-{}.log".format(digest(
        str(kernel.image.stat().st_mtime), run(kernel.arch.qemu, "-version"),
        inspect.getsource(boot), SURVEY["survey.sh"].read_text()))
    with locked(kept):
        if not kept.exists():
            partial = kept.with_suffix(".partial")
            partial.write_text(boot("leds-pca955x"))
            partial.rename(kept)
    theirs = parse(kept.read_text(), lit)

    # QEMU has a PCA9552 where the tree says PCA9551, so PWM1's 0x80 is taken
    # for selectors, and puts pin 3 on a generator. We show that kept blink.
    blinking = "/sys/class/leds/pca955x:front-sys-pwron0/trigger:"
    theirs["trigger"].remove(f"{blinking}[none]")
    ours["trigger"].remove(f"{blinking}[timer]")
    compare(theirs, ours)

    assert len(theirs["chip"]) == len(theirs["owner"]) == 16
    assert len(theirs["line"]) > 16 * 16
    leds = sorted(fact.split()[0] for fact in theirs["led"]
                  if fact.startswith("pca955x:"))
    assert len(leds) > 90
    assert leds == sorted(name for name, _, _ in theirs["drives"]
                          if name.startswith("pca955x:"))


class BootTimeGuest(Guest):
    """Its chips are in the board's tree: an overlay would reorder children."""

    chips = ""

    def device_tree(self, board):
        blob = super().device_tree(board)
        text = run("dtc", "-q", "-Idtb", "-Odts", blob) + self.chips
        run("dtc", "-q", "-Idts", "-Odtb", "-o", blob, "-", stdin=text)
        return blob


def simulate(kernel, chips):
    """Survey both drivers on chips whose pins firmware has left lit."""
    guest = BootTimeGuest(**vars(suites.test_guest(kernel, "dropin")))
    guest.chips = chips
    guest.files |= SURVEY
    output = guest.run("""
        . /harness.sh
        . /survey.sh
        show_pins() {
            read -r pins <$SIM/chips/${1#*-00}/pins
            echo $pins
        }
        power_up() {
            echo clear >$SIM/control
            for device in /sys/bus/i2c/devices/$(cat $SIM/number)-00*; do
                plug $(cat $device/name) ${device##*-00}
                chip regs 00 80 00 80 $(either "00 00" 55)
            done
        }
        echo leds >/sys/bus/platform/drivers/leds-gpio/unbind
        modprobe pca95xx-sim
        power_up
        survey "leds-pca9532 leds-pca955x" leds-pca953x leds-pca955x
        rmmod leds-pca9532 leds-pca955x
        echo "== ours"
        power_up
        survey leds-pca95xx leds-pca95xx""")
    return [parse(half, lambda words: [
        pin for pin, word in enumerate(words) if word != "off"])
        for half in output.split("== ours")]


def dimmers(linux, folder):
    """The dimmers' nodes in all of a kernel's trees."""
    def grep(pattern, *folders):
        return sorted(run("grep", "-rlE", pattern, *folders).split())

    for name in grep('"nxp,pca953[0-3]"', *linux.glob("arch/*/boot/dts")):
        tree = linux / name
        while tree.suffix != ".dts":
            tree = linux / grep(f'include "{tree.name}"', tree.parent)[0]
        root = blobs.read(
            compiler.compile_tree(tree, folder / "other.dtb", linux))
        yield from (node for _, node in root.walk() if re.match(
            b"nxp,pca953[0-3]", node.props.get("compatible", b"")))


def as_source(node):
    return "".join([
        f"{node.name} {{\n",
        *(f"{name} = [{value.hex()}];\n" for name, value in node.props.items()
          if name != "phandle"),
        *map(as_source, node.children), "};\n"])


def test_older_forms(kernel):
    """dropin.dtsi, and each dimmer with children in the kernel's trees."""
    nodes = [node for node in dimmers(source(kernel.series),
                                      BUILD / kernel.name) if node.children]
    for address, node in enumerate(nodes, 0x40):
        node.name = f"dimmer@{address:x}"
        node.props["reg"] = blobs.cells(address)
    # The blinker comes last, as its driver does: that numbers the gpiochips.
    theirs, ours = simulate(
        kernel, "&{/sim0/i2c} {" + "".join(map(as_source, nodes)) + "};"
        + Path(__file__).with_name("dropin.dtsi").read_text())
    compare(theirs, ours)

    own = {("front:red:power", "60", 0), ("alpha", "60", 2),
           ("coloured", "60", 5), ("front:red:power_1", "60", 6),
           ("pca955x:fault", "61", 0), ("green:disk-3", "61", 1),
           ("led", "61", 6), ("led_1", "61", 7)}
    drives = {(name, chip[-2:], pin) for name, chip, pin in ours["drives"]}
    assert own <= drives
    assert len(drives - own) == sum(
        child.props.get("type") == blobs.cells(1)
        for node in nodes for child in node.children)
    assert len(ours["chip"]) - 2 == len(nodes) >= 7
    assert any('4: "relay"' in line for line in ours["line"])
    assert any("consumer=enable" in line for line in ours["line"])
    lit = {(chip[-2:], pin) for chip, pin in ours["always lit"]}
    assert {("60", 3), ("61", 4)} <= lit and ("60", 4) not in lit
