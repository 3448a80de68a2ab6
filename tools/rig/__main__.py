# SPDX-License-Identifier: GPL-2.0-only
"""What the Makefile calls: "python3 -m rig NAME ..." runs NAME.main()."""

import importlib
import sys

from .host import Error

try:
    importlib.import_module(f"rig.{sys.argv.pop(1)}").main()
except Error as error:
    sys.exit(f"error: {error}")
except KeyboardInterrupt:
    sys.exit("\ninterrupted; run it again to go on")
