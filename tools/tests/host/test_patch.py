# SPDX-License-Identifier: GPL-2.0-only
"""make patch, and what the kernel's own tools say of the patched tree."""

import itertools
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from rig.devicetree import recent_schema
from rig.host import ENV, JOBS, ROOT, Error, debian, run
from rig.vm import suites
from rig.vm.guest import SPLAT, excerpt
from rig.vm.kernel import ARM, DEFAULT, source
from rig.vm.patched import copy_places, patch_places, patched, write_patch

pytestmark = pytest.mark.extra
both_series = pytest.mark.parametrize("series", ("6.12", "7.3"))

DRIVER = "drivers/leds/pca95xx"
BINDINGS = "Documentation/devicetree/bindings"
BINDING = "leds/nxp,pca95xx.yaml"
MANUAL = "Documentation/leds/leds-pca95xx"
SUITES = sorted(ROOT.glob("kunit/*-test.c"))
SOURCES = sorted((ROOT / DRIVER).rglob("*.[ch]"))
ABI = sorted(ROOT.glob("Documentation/ABI/testing/*"))


def contents(folder):
    return {str(file.relative_to(folder)): file.read_bytes()
            for file in folder.rglob("*") if file.is_file()}


@pytest.fixture
def checkout(tmp_path):
    return shutil.copytree(ROOT, tmp_path / "check out",
                           ignore=shutil.ignore_patterns(".git", "build"))


def small_tree(series, folder):
    folder.mkdir()
    copy_places(series, folder)
    shutil.copy(source(series) / "Makefile", folder)
    return folder


@both_series
def test_it_leaves_the_tree_alone_and_git_takes_it(series, checkout, tmp_path):
    debian.install({"git": "git"})
    tree = small_tree(series, tmp_path / "my linux")
    before = contents(tree)
    (checkout / DRIVER / "leds-pca95xx.mod.c").write_text("left by make\n")
    run("make", "patch", f"LINUX={tree}", cwd=checkout)
    assert contents(tree) == before

    git = "git", "-c", "user.name=test", "-c", "user.email=test@invalid"
    for words in ("init", "add --all", "commit -m Linux"):
        run(*git, *words.split(), cwd=tree)
    run(*git, "am", "--whitespace=error",
        checkout / "build/leds-pca95xx.patch", cwd=tree)

    after = contents(tree)
    assert ABI
    for file in (*SOURCES, *ABI, ROOT / BINDINGS / BINDING):
        if file.name != "compat.h" and not file.match("*.mod.c"):
            assert after[str(file.relative_to(ROOT))] == file.read_bytes()
    assert not [name for name in after if name.endswith(".mod.c")]

    for file in (f"{DRIVER}/core.c", f"{DRIVER}/tests/{SUITES[0].name}",
                 f"{MANUAL}/usage.rst", f"{BINDINGS}/{BINDING}",
                 *(file.relative_to(ROOT) for file in ABI)):
        assert "The leds-pca95xx project" in run(
            source(series) / "scripts/get_maintainer.pl", "--no-tree",
            "--nogit-fallback", "-f", file, cwd=tree)
    titles = re.findall(r"\n\n(PC.*)\n", after["MAINTAINERS"].decode())
    place = titles.index("PCA95XX LED DRIVER")
    assert titles[place - 1] < titles[place] < titles[place + 1]


@pytest.mark.parametrize("damage, message", (
    ("rm MAINTAINERS", "not a whole Linux source tree: it has no MAINTAINERS"),
    ("sed -i 's/^VERSION = .*/VERSION = 5/' Makefile", "older than Linux 6.1"),
    (f"mkdir {DRIVER}", f"has {DRIVER} already"),
    ("sed -i /pca955x/d drivers/leds/Makefile", "Makefile has no place for"),
), ids=("partial", "old", "patched", "changed"))
def test_a_wrong_tree_is_refused(damage, message, checkout, tmp_path):
    tree = small_tree("6.12", tmp_path / "linux")
    run("sh", "-c", damage, cwd=tree)
    with pytest.raises(Error, match=message):
        run("make", "patch", f"LINUX={tree}", cwd=checkout)
    assert not (checkout / "build").exists()


def test_it_asks_for_a_tree(checkout):
    with pytest.raises(Error, match="make patch LINUX=/path/to/linux"):
        run("make", "patch", cwd=checkout)


@both_series
def test_checkpatch(series, tmp_path):
    """Commit by commit, since it wants a binding in a commit of its own."""
    mails = tmp_path / "mails"
    mails.mkdir()
    run("git", "mailsplit", f"-o{mails}", write_patch(series, tmp_path))
    if series == DEFAULT.series:
        # make lint has this checkpatch read the files that go in unchanged.
        driver = mails / "0002"
        driver.write_text("".join(
            diff for diff in re.split("(?m)^(?=diff )", driver.read_text())
            if not re.match(r"diff .*(?<!/compat)\.[ch]\n", diff)))
    # With --terse alone, a clean file gets no summary.
    said = subprocess.run(
        ["scripts/checkpatch.pl", "--strict", "--no-signoff", "--terse",
         "--quiet", "--show-types", "--summary-file",
         *sorted(mails.iterdir())],
        cwd=source(series), env=ENV, text=True, stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT).stdout

    excused = " lines checked$"
    if series == "6.12":
        # integration.rst explains this.
        excused += "|0001.*DT_SPLIT_BINDING_PATCH"
    rest = [line for line in said.splitlines() if not re.search(excused, line)]
    assert not rest, "\n".join(rest)
    assert said.count("lines checked") == 2


@both_series
def test_binding(series, tmp_path):
    debian.install({"yamllint": "yamllint"})
    recent_schema.write_commands(tmp_path)
    compatibles = re.findall(r'\.compatible = "(.*?)"',
                             "".join(file.read_text() for file in SOURCES))
    assert len(compatibles) == 9

    def claims(folder):
        words = [f"-e{name}" for name in compatibles]
        return list(map(Path, run("grep", "-rlwF", *words,
                                  folder).splitlines()))

    linux = source(series) / BINDINGS
    assert {file.parent for file in claims(linux)} == {linux / "leds"}
    with patched(series, "binding") as tree:
        assert claims(tree / BINDINGS / "leds") == [tree / BINDINGS / BINDING]
        for name in compatibles:
            assert f"- {name}\n" in (tree / BINDINGS / BINDING).read_text()

        # The thousands of others take a minute to read, and their clashes
        # among themselves crash dt-schema 2025.08, with or without the patch.
        needed = [tree / BINDINGS / name for name in (
            BINDING, "leds/common.yaml", "leds/leds-class-multicolor.yaml",
            "vendor-prefixes.yaml")]
        for file in set((tree / BINDINGS).rglob("*.yaml")) - set(needed):
            file.unlink()

        # The checks succeed whatever they find, and say it only once.
        out = tree / ".binding"
        for pattern in (".*.checked", "leds/*.dtb"):
            for stamp in (out / BINDINGS).glob(pattern):
                stamp.unlink()
        assert not run("env", f"PATH={tmp_path}:{os.environ['PATH']}", "make",
                       "-s", f"O={out}", "dt_binding_check",
                       f"DT_SCHEMA_FILES={BINDING}", cwd=tree)
        assert (out / BINDINGS / BINDING).with_suffix(".example.dtb").exists()


def test_the_pages_link_to_nothing_that_stays_behind(tmp_path):
    debian.install({"python3-sphinx": "sphinx-build"})
    patch_places("7.3", tmp_path)
    index = (tmp_path / "Documentation/leds/index.rst").read_text()
    assert index.endswith("\n   leds-pca95xx/index\n")
    debian.tool("sphinx-build", "-q", "-n", "-W", "--keep-going", "-C",
                "-b", "dummy", tmp_path / MANUAL, tmp_path / "out")


def test_kconfig_keeps_the_drivers_apart(tmp_path):
    DEFAULT.build()
    patch_places("6.12", tmp_path)
    (tmp_path / "Kconfig").write_text(
        "config MODULES\n\tdef_bool y\n\tmodules\n"
        "config I2C\n\tdef_bool y\nconfig INPUT\n\tdef_bool y\n"
        'source "drivers/leds/Kconfig"\n')
    config = tmp_path / ".config"
    for ours, blinker, dimmer in itertools.product("ym", "nmy", "nmy"):
        config.write_text(
            "CONFIG_NEW_LEDS=y\nCONFIG_LEDS_CLASS=y\n"
            f"CONFIG_LEDS_PCA95XX={ours}\nCONFIG_LEDS_PCA955X={blinker}\n"
            f"CONFIG_LEDS_PCA9532={dimmer}\n")
        run(DEFAULT.out / "scripts/kconfig/conf", "--olddefconfig", "Kconfig",
            cwd=tmp_path)
        got = re.findall(r"^CONFIG_LEDS_PCA95XX=(.)", config.read_text(), re.M)
        theirs = blinker + dimmer
        assert got == ([] if "y" in theirs else ["m"] if "m" in theirs
                       else [ours]), (ours, theirs)


def test_as_modules():
    """Without a vmlinux to link against, this stops before modpost."""
    DEFAULT.build()
    with patched("6.12", "modules") as tree:
        out = tree / ".modules"
        out.mkdir(exist_ok=True)
        (out / ".config").write_text(
            (DEFAULT.out / ".config").read_text()
            + "CONFIG_LEDS_PCA95XX=m\nCONFIG_LEDS_PCA95XX_KUNIT_TEST=m\n")
        make = ("make", f"-j{JOBS}", f"O={out}", f"ARCH={ARM.name}",
                f"CROSS_COMPILE={ARM.triplet}-", "KCFLAGS=-Werror")
        run(*make, "olddefconfig", cwd=tree)
        run(*make, f"{DRIVER}/", cwd=tree)
        modules = [out / name for name in
                   (out / DRIVER / "modules.order").read_text().split()]
        assert {module.stem for module in modules} >= {
            "leds-pca95xx", "pca95xx-sim",
            *(f"pca95xx-{suite.stem}" for suite in SUITES)}
        for module in modules:
            assert b"license=GPL\0" in module.read_bytes(), module


def test_kunit_py(tmp_path):
    """Lockdep is cheap here, and kunit-fault leaves it to this run."""
    report = tmp_path / "kunit.json"
    with patched("7.3", "kunit") as tree:
        run(sys.executable, "tools/testing/kunit/kunit.py", "run",
            f"--kunitconfig={DRIVER}", f"--json={report}",
            *(f"--kconfig_add=CONFIG_{name}=y" for name in (
                "DEBUG_KERNEL", "PROVE_LOCKING", "DEBUG_ATOMIC_SLEEP")),
            cwd=tree)
        console = (tree / ".kunit/test.log").read_text()
    assert "Lock dependency validator" in console
    assert not SPLAT.search(console), excerpt(console)
    results = [result
               for suite in json.loads(report.read_text())["sub_groups"]
               for result in suites.kunit_results("", suite)]
    assert not [result for result in results if result.failure]
    assert {result.name for result in results} == {
        case for suite in SUITES
        for case in suites.kunit_cases(suite.read_text())}


@pytest.mark.parametrize("series", ("6.1", "6.6", "6.12", "6.18", "7.3"))
def test_compat_h_means_what_it_did(series, tmp_path):
    """The preprocessor is the judge. Early releases of 6.1 lack backports."""
    major, minor = series.split(".")
    tree = small_tree("6.12", tmp_path / "linux")
    (tree / "Makefile").write_text(
        f"VERSION = {major}\nPATCHLEVEL = {minor}\nSUBLEVEL = 0\n")
    whole = (ROOT / DRIVER / "compat.h").read_text()
    run("sh", "packaging/kernel-patch.sh", tree, tmp_path / "patch", cwd=ROOT)
    run("patch", "-p1", "--input", tmp_path / "patch", cwd=tree)
    kept = (tree / DRIVER / "compat.h").read_text()
    assert "LINUX_VERSION_CODE" not in kept

    def preprocess(text, backports):
        text = text.replace("#include <linux/version.h>", "")
        return run("cpp", "-nostdinc", "-undef", "-P", "-dD",
                   backports, "-DIS_ENABLED(option)=1",
                   "-DKERNEL_VERSION(a, b, c)=((a * 256 + b) * 256 + c)",
                   f"-DLINUX_VERSION_CODE=KERNEL_VERSION({major}, {minor}, 0)",
                   stdin=text.replace("#include", "include")).split()

    for backports in "-Dscoped_guard", "-Uscoped_guard":
        assert preprocess(kept, backports) == preprocess(whole, backports)
