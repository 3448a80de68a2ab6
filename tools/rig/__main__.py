# SPDX-License-Identifier: GPL-2.0-only
"""What the Makefile calls: "python3 -m rig NAME ..." runs commands/NAME.py."""

import importlib
import os
import signal
import sys

from rig import container


def run_here(name: str) -> None:
    # Only now, as it takes Linux and a recent Python.
    from rig.host import INTERRUPTED, Error

    def interrupt(*_: object) -> None:
        """A second Ctrl-C does not wait for the threads."""
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        INTERRUPTED.set()
        raise KeyboardInterrupt

    signal.signal(signal.SIGINT, interrupt)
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
