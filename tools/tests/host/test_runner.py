# SPDX-License-Identifier: GPL-2.0-only
"""make test chooses the right tests, and passes nothing that did not pass."""

import shutil
import signal
import subprocess
import sys
import threading
from types import SimpleNamespace

import pytest

from rig.host import ENV, ROOT, Error
from rig.vm import suites
from rig.vm.guest import watch
from rig.vm.kernel import DEFAULT

SAMPLE = """
import pytest
def test_everywhere(kernel): pass
def test_once(): pass
@pytest.mark.kernels("6.1", "7.3")
def test_two(kernel): pass
@pytest.mark.enough("6.12")
def test_long(kernel): pass
@pytest.mark.extra
def test_slow(): pass
"""

UNFINISHED = """
import pytest
def test_good(): pass
def test_bad(): assert False
def test_skipped(): pytest.skip()
@pytest.mark.xfail
def test_excused(): assert False
def test_broken(no_such_fixture): pass
"""

# Three threads on one core. hashlib lets go of Python's lock.
SPINNER = """
import hashlib, os, threading
os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
for _ in range(3):
    threading.Thread(target=hashlib.pbkdf2_hmac,
                     args=("sha256", b"", b"", 2**31 - 1)).start()
"""


def run_pytest(folder, text, *args, **env):
    for name in "conftest.py", "pytest.ini":
        shutil.copy(ROOT / "tools/tests" / name, folder)
    (folder / "test_sample.py").write_text(text)
    return subprocess.run(
        [sys.executable, "-Bm", "pytest", *args], cwd=folder, text=True,
        env=ENV | {"PYTHONPATH": str(ROOT / "tools")} | env,
        stdout=subprocess.PIPE, stderr=subprocess.STDOUT)


@pytest.mark.parametrize("args, count", [
    ("", 3), ("--kernel=6.1", 3), ("--kernel=all", 4 + 1 + 2 + 1 + 1),
    ("--test=sample:slow", 1), ("--kernel=all --test=sample:long", 4)])
def test_choice(tmp_path, args, count):
    done = run_pytest(tmp_path, SAMPLE, *args.split())
    assert done.stdout.splitlines()[-1] == f"{count} passed, 0 failed"
    assert done.returncode == 0


def test_a_users_tree_gives_its_version(tmp_path):
    linux = tmp_path / "linux"
    (linux / "scripts/kconfig").mkdir(parents=True)
    (linux / "Makefile").write_text("VERSION = 6\nPATCHLEVEL = 18\n")
    done = run_pytest(tmp_path, SAMPLE.replace('"6.1", "7.3"', '"6.12"'),
                      "--collect-only", KSRC=str(linux))
    assert "test_two[6.18]" in done.stdout, done.stdout


def test_a_skip_is_a_failure(tmp_path):
    done = run_pytest(tmp_path, UNFINISHED, "--numprocesses=1")
    assert done.stdout.splitlines()[-1] == "1 passed, 4 failed"
    assert done.returncode


@pytest.mark.parametrize("text, argument, message", [
    (SAMPLE, "--test=sample:two", "has no test for KERNEL=6.12"),
    (SAMPLE, "--test=simple", "the suites are: sample"),
    ("import pytest; pytest.importorskip('absent')", "-q", "was skipped"),
], ids=("empty", "unknown", "skipped"))
def test_refusals(tmp_path, text, argument, message):
    done = run_pytest(tmp_path, text, argument)
    assert done.returncode and message in done.stdout, done.stdout


@pytest.mark.parametrize("old, new, failed", [
    ("", "", []), ("end a 0", "end a 1", ["a"]),
    ("in b", "in b\nWARNING: new", ["b"]), ("in b", "in b\nWARNING: old", []),
    ("@@ end b 0", "", ["b"]), ("@@ off", "", ["outside the tests"]),
    ("@@ off", "suspected memory leak\n@@ off", ["leak"])])
def test_verdict_on_a_shell_suite(old, new, failed):
    console = "@@ begin a\n@@ end a 0\n@@ begin b\n@@ end b 0\n@@ off\n"
    guest = SimpleNamespace(boot=lambda *_: console.replace(old, new))
    results = suites.run_shell(guest, "", ["a", "b"], known="WARNING: old")
    assert [each.name for each in results if each.failure] == failed


KTAP = """\
KTAP version 1
1..1
    KTAP version 1
    # Subtest: suite
    1..2
    ok 1 plain
        KTAP version 1
        # Subtest: many
        ok 1 first
        ok 2 second
    ok 2 many
ok 1 suite
"""


@pytest.mark.parametrize("old, new, failed", [
    ("", "", set()), ("ok 2 second", "not ok 2 second", {"many"}),
    ("1 plain", "1 plain # SKIP", {"plain"})])
def test_verdict_on_a_kunit_suite(tmp_path, old, new, failed):
    log = "".join(f"<6>[ 1.0] {line}\n"
                  for line in KTAP.replace(old, new).splitlines())
    results = suites.parse_kunit(
        SimpleNamespace(folder=tmp_path, kernel=DEFAULT), log)
    assert {each.name for each in results} == {"plain", "many"}
    assert {each.name for each in results if each.failure} == failed


def test_a_guest_that_spins_on_several_threads_is_killed():
    spinner = subprocess.Popen([sys.executable, "-c", SPINNER])
    ended = threading.Event()
    threading.Thread(target=watch, args=(spinner, 0.5, ended)).start()
    try:
        assert spinner.wait(120) == -signal.SIGKILL
    finally:
        ended.set()
        spinner.kill()


@pytest.mark.enough("6.12")
def test_a_warning_fails_every_build(kernel, tmp_path, monkeypatch):
    (tmp_path / "drivers").mkdir()
    (tmp_path / "Kbuild").write_text("obj-m := drivers/sample.o\n")
    (tmp_path / "drivers/sample.c").write_text(
        '#include <linux/module.h>\nstatic int spare;\n'
        'MODULE_LICENSE("GPL");\nMODULE_DESCRIPTION("Sample");\n')
    monkeypatch.setattr("rig.vm.kernel.ROOT", tmp_path)
    monkeypatch.setattr("rig.vm.kernel.BUILD", tmp_path / "build")
    for _ in range(2):
        with pytest.raises(Error, match="spare"):
            kernel.modules()
