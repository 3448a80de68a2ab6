# SPDX-License-Identifier: GPL-2.0-only
"""What the Makefile calls: "python3 -m rig NAME ..." runs commands/NAME.py."""

import importlib
import sys

from rig.host import Error

try:
    importlib.import_module(f"rig.commands.{sys.argv.pop(1)}").main()
except Error as error:
    sys.exit(f"error: {error}")
except KeyboardInterrupt:
    sys.exit("\ninterrupted; run it again to go on")
