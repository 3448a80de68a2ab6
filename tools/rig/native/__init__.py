# SPDX-License-Identifier: GPL-2.0-only
"""The driver's pure files, built for the host: their suites, and scenes."""
