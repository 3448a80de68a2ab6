# SPDX-License-Identifier: GPL-2.0-only
"""
A dt-schema as recent as the kernel's "make dt_binding_check" demands.

Debian 12 has none, and cannot install that of Debian 13's backports. So that
one is unpacked, with the Python and the C library that it was made for.
"""

import shlex
from pathlib import Path

from rig.host import debian

PYTHON = ("python3.13-minimal", "libpython3.13-minimal",
          "libpython3.13-stdlib", "libc6", "libgcc-s1", "zlib1g", "libexpat1",
          "libfdt1", "python3-attr", "python3-jsonschema",
          "python3-jsonschema-specifications", "python3-referencing",
          "python3-rpds-py", "python3-typing-extensions", "python3-rfc3987",
          "python3-libfdt", "python3-ruamel.yaml", "python3-ruamel.yaml.clib")


def write_commands(folder: Path) -> None:
    """Put dt-validate, its kin and their python3 into a folder."""
    arch = debian.architecture()
    python = debian.unpack("trixie", arch, *PYTHON) / "usr"
    schema = debian.unpack("trixie-backports", arch, "dt-schema") / "usr"
    loader = next(python.glob("lib/*/ld-linux*"))
    tools = {tool.name: [tool] for tool in schema.glob("bin/*")}
    tools["python3"] = []
    for name, script in tools.items():
        words = ("env", f"PYTHONPATH={schema}/lib/python3/dist-packages",
                 loader, "--library-path", loader.parent,
                 python / "bin/python3.13", *script)
        command = folder / name
        command.write_text(
            f'#!/bin/sh\nexec {shlex.join(map(str, words))} "$@"\n')
        command.chmod(0o755)
