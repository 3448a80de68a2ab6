# SPDX-License-Identifier: GPL-2.0-only
"""What the Makefile calls: "python3 -m rig NAME ..." runs commands/NAME.py."""

import atexit
import importlib
import os
import shutil
import signal
import sys
import tempfile

from rig import container


def run_here(name: str) -> None:
    # Only now, as it takes Linux and a recent Python.
    from rig.host import ENV, INTERRUPTED, Error

    # Ctrl-C reaches every child, and not all of them clean up. apt's have a
    # user of their own.
    scratch = tempfile.mkdtemp(prefix="pca95xx-")
    os.chmod(scratch, 0o1777)
    tempfile.tempdir = os.environ["TMPDIR"] = ENV["TMPDIR"] = scratch
    # This comes after the threads have ended.
    atexit.register(shutil.rmtree, scratch, ignore_errors=True)

    def give_up(number: int, _: object) -> None:
        """A second Ctrl-C, like a kill, does not wait for the threads."""
        shutil.rmtree(scratch, ignore_errors=True)
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)

    def interrupt(*_: object) -> None:
        signal.signal(signal.SIGINT, give_up)
        INTERRUPTED.set()
        raise KeyboardInterrupt

    signal.signal(signal.SIGINT, interrupt)
    signal.signal(signal.SIGTERM, give_up)
    try:
        importlib.import_module(f"rig.commands.{name}").main()
    except (Error, OSError) as error:
        sys.exit(f"error: {error}")
    finally:
        # Whatever failed then, failed for that reason.
        if INTERRUPTED.is_set():
            sys.exit("\ninterrupted; run it again to go on")


if engine := os.environ.get("CONTAINER"):
    container.enter(engine)
elif sys.platform != "linux" or sys.version_info < (3, 10):
    sys.exit("error: this takes Linux and Python 3.10. With Podman, or with "
             f"docker in its place, run:\n\n  {container.advice()}\n")
else:
    run_here(sys.argv.pop(1))
