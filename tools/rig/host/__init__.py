# SPDX-License-Identifier: GPL-2.0-only
"""Where things live on the host, and how commands are run."""

import contextlib
import fcntl
import hashlib
import os
import re
import shlex
import shutil
import subprocess
import threading
from collections.abc import Iterator
from pathlib import Path


def digest(*texts: str) -> str:
    """A short name for some inputs, to tell when a cache entry is stale."""
    return hashlib.sha256("\0".join(texts).encode()).hexdigest()[:10]


# What make cannot take in the path of something that it builds.
UNFIT = re.compile(r"""[\s:%#$&;'"()]""")

ROOT = Path(__file__).resolve().parents[3]
CACHE = Path(os.environ.get("PCA95XX_CACHE") or Path(
    os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache",
    "leds-pca95xx")).expanduser().resolve()
BUILD = Path(os.environ.get("PCA95XX_BUILD") or (
    CACHE / f"checkout-{digest(ascii(ROOT))}" if UNFIT.search(str(ROOT))
    else ROOT / "build")).expanduser().resolve()
JOBS = len(os.sched_getaffinity(0))

# Variables given to our Makefile must not leak into a kernel's, and what is
# parsed must be in English.
ENV = {name: value for name, value in os.environ.items() if name not in (
    "MAKEFLAGS", "MAKELEVEL", "MAKEOVERRIDES", "MFLAGS", "LANGUAGE")}
ENV["LC_ALL"] = "C.UTF-8"

# Ctrl-C reaches the main thread only. The others stop at their next command.
INTERRUPTED = threading.Event()


class Error(Exception):
    """A failure whose message is all that the user needs."""


def say(message: str) -> None:
    print(message, flush=True)


def run(*command: str | Path, cwd: Path | None = None, stdin: str = "",
        stderr: int = subprocess.STDOUT) -> str:
    """Return all that a command says, or raise an Error that quotes it."""
    if INTERRUPTED.is_set():
        raise KeyboardInterrupt
    words = [str(word) for word in command]
    try:
        done = subprocess.run(words, cwd=cwd, env=ENV, input=stdin,
                              stdout=subprocess.PIPE, stderr=stderr,
                              errors="replace")
    except FileNotFoundError as error:
        raise Error(f"{error.filename} is missing") from None
    if done.returncode:
        raise Error(f"{shlex.join(words)} failed:\n"
                    f"{done.stdout}{done.stderr or ''}")
    return done.stdout


def output(*command: str | Path) -> str:
    """A command's results, without its warnings."""
    return run(*command, stderr=subprocess.PIPE)


def fresh(folder: Path) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    return folder


@contextlib.contextmanager
def locked(path: Path) -> Iterator[None]:
    """Keep other runs away from path."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with open(f"{path}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


@contextlib.contextmanager
def staged(folder: Path) -> Iterator[Path]:
    """Fill a folder under another name, so that it is whole or absent."""
    partial = fresh(Path(f"{folder}.partial"))
    yield partial
    partial.rename(folder)
