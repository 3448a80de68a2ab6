# SPDX-License-Identifier: GPL-2.0-only
"""The examples of the manual and the README, run as they stand."""

import re
import textwrap

import pytest

from rig.devicetree import compiler, pi_overlays
from rig.host import BUILD, ROOT
from rig.vm import suites
from rig.vm.kernel import source

pytestmark = pytest.mark.kernels("6.12")
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("Documentation/**/*.rst"))]


def blocks(page, language):
    """Each code block's options and text."""
    text = page.read_text()
    found = re.findall(rf"^```{language}\n()(.*?)^```", text, re.M | re.S)
    found += re.findall(rf"^\.\. code-block:: {language}\n((?: +:.*\n)*)\n"
                        r"((?:(?:   .*)?\n)+)", text, re.M)
    return [(options, textwrap.dedent(body).strip() + "\n")
            for options, body in found]


def test_console_examples(kernel):
    """In what an example prints, "..." stands for anything."""
    guest = suites.test_guest(kernel, "manual-console")
    guest.overlays += [pi_overlays.load(line, guest.folder) for line in (
        "pca9552,gpio14,gpio15",
        "pca9533,rgb0,label0=rgb:status,i2c-path=/sim0/i2c")]
    script = ["usual=$PATH", "modprobe pca95xx-sim",
              "echo plug pca9533 62 >/sys/kernel/debug/sim0/control"]
    expected = []
    for page in PAGES:
        examples = blocks(page, "console")
        if examples:
            script += ["cd /", "modprobe leds-pca95xx"]
        for options, body in examples:
            script.append("PATH=/opt/gpiod1/bin:$usual LD_LIBRARY_PATH="
                          "$(echo /opt/gpiod1/lib/*); export LD_LIBRARY_PATH"
                          if "libgpiod1" in options else "PATH=$usual")
            assert body.startswith("# "), f"{page.name}: no prompt: {body}"
            for command, output in re.findall(r"^# (.*)\n((?:[^#].*\n)*)",
                                              body, re.M):
                script += ["echo @@ command", command]
                expected.append((f"{page.name}: {command}", output))
        if examples:
            script.append("rmmod leds-pca95xx")

    outputs = guest.run("\n".join(script)).removesuffix("\n").split(
        "@@ command\n")[1:]
    assert len(outputs) == len(expected) > 20
    for (command, output), got in zip(expected, outputs):
        pattern = ".*".join(map(re.escape, output.split("...")))
        assert re.fullmatch(pattern, got, re.S), f"{command} printed:\n{got}"


def test_device_tree_examples(kernel):
    """Each compiles, and binds to a simulated chip without a complaint."""
    guest = suites.test_guest(kernel, "manual-trees")
    bodies = [body for page in PAGES for _, body in blocks(page, "dts")]
    assert len(bodies) >= 5
    # The kernel says this of any label in an overlay.
    known = "WARNING: memory leak will occur if overlay removed"
    text = ""
    for index, body in enumerate(bodies):
        file = guest.folder / f"example{index}.dtso"
        file.write_text("/dts-v1/;\n/plugin/;\n"
                        + body.replace("&i2c1", "&sim0"))
        guest.files[file.stem] = compiler.compile_tree(
            file, file.with_suffix(".dtbo"), source(kernel.series))
        part, address = re.search(r'"nxp,(\w+)";\s*reg = <0x(\w+)>',
                                  body).groups()
        text += textwrap.dedent(f"""
            test_example{index}() {{
                plug {part} {address}
                overlay_blob /{file.stem}
                sleep 0.1
                [ -e $DRIVER/$DEVICE ] || fail "it did not bind"
                logged 0 "leds-pca95xx $DEVICE"
            """)
        if "led-backlight" in body:
            text += ("echo backlight "
                     ">/sys/bus/platform/drivers/led-backlight/unbind\n")
        text += "}\n"

    results = suites.run_shell(guest, text, suites.shell_cases(text),
                               known=known)
    assert len(results) >= len(bodies)
    assert not [result for result in results if result.failure], results


def test_config_txt_examples(kernel):
    lines = [line for page in PAGES
             for line in pi_overlays.config_lines(page.read_text())]
    assert len(lines) >= 5
    for line in lines:
        pi_overlays.load(line, BUILD / "manual")


@pytest.mark.parametrize("series", ["6.1", "6.12", "7.3"])
def test_every_common_property_is_explained(series):
    text = (source(series) / "Documentation/devicetree/bindings/leds"
            / "common.yaml").read_text()
    names = re.findall(r"^  ([\w,-]+):$", text.split("\nproperties:")[1], re.M)
    page = (ROOT / "Documentation/leds/leds-pca95xx/devicetree.rst"
            ).read_text()
    first_column = " ".join(re.findall(r"^``\S+(?: ``\S+)*", page, re.M))
    assert "trigger-sources" in names
    assert [name for name in names if f"``{name}``" not in first_column] == []
