# SPDX-License-Identifier: GPL-2.0-only
"""
CONTAINER=podman or docker: the same command, in the Containerfile's Debian.

This runs where the rest of the rig cannot, as on macOS with its Python 3.9,
so it imports nothing of it.
"""

from __future__ import annotations

import hashlib
import os
import shlex
import shutil
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
NAME = "leds-pca95xx"

# make's variables that reach the rig in the environment.
PATHS = "CONFIG", "DTS", "FILES", "RULES", "KSRC", "ROOTFS"
TEXTS = "PACKAGES", "STRICT", "CHECK"

# Taken now, as __main__ removes it for the parsers of the commands.
TARGET = sys.argv[1:2]


def advice() -> str:
    """The user's own command, for a container."""
    given = [f"{name}={shlex.quote(os.environ[name])}"
             for name in ("KERNEL", "TEST", *PATHS, *TEXTS)
             if os.environ.get(name)]
    return " ".join(["make", *TARGET, *given, "CONTAINER=podman"])


def mount(source: Path, target: str, mode: str) -> str:
    if ":" in str(source):
        sys.exit(f'error: "{source}" has : in its path, which a container '
                 "cannot mount")
    return f"--volume={source}:{target}:{mode}"


def pass_path(name: str) -> list[str]:
    """A file comes with its folder, as it may include its neighbours."""
    path = Path(os.path.expanduser(os.environ[name])).resolve()
    if not path.exists():
        sys.exit(f"error: {name}={os.environ[name]} does not exist")
    if ROOT in path.parents:
        return [f"--env={name}={path.relative_to(ROOT)}"]
    folder = path if path.is_dir() else path.parent
    return [mount(folder, f"/{name}", "ro"),
            f"--env={name}={Path('/', name, path.relative_to(folder))}"]


def options() -> list[str]:
    """
    It is the user, with no privileges. SELinux would deny it the checkout,
    short of relabelling that.
    """
    words = ["--rm", "--interactive", f"--user={os.getuid()}:{os.getgid()}",
             "--cap-drop=all", "--security-opt=no-new-privileges",
             "--security-opt=label=disable", f"--volume={NAME}:/cache",
             mount(ROOT, "/src", "rw")]
    if os.isatty(0) and os.isatty(1):
        words.append("--tty")
    for name in filter(os.environ.get, PATHS):
        words += pass_path(name)
    return words + [f"--env={name}={os.environ[name]}" for name in
                    filter(os.environ.get, (*TEXTS, "TERM", "COLORTERM"))]


def image(engine: str) -> str:
    """Build it, once for each version of the Containerfile."""
    recipe = (ROOT / "Containerfile").read_bytes()
    tag = f"{NAME}:{hashlib.sha256(recipe).hexdigest()[:10]}"
    if subprocess.run([engine, "image", "inspect", tag],
                      capture_output=True).returncode:
        # Standard input and output are those of the user's script.
        if subprocess.run([engine, "build", f"--tag={tag}", "-"],
                          input=recipe, stdout=sys.stderr).returncode:
            sys.exit(f"error: {engine} could not build the Containerfile")
    return tag


def enter(engine: str) -> None:
    if not shutil.which(engine):
        sys.exit(f"error: CONTAINER={engine} is not installed; it can be "
                 "podman or docker")
    # Or a user's own Podman would give the checkout to the container's root.
    if os.getuid():
        os.environ["PODMAN_USERNS"] = "keep-id"
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    os.execvp(engine, [engine, "run", *options(), image(engine), "python3",
                       "-B", "-X", "utf8", "-m", "rig", *sys.argv[1:]])
