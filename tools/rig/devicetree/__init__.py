# SPDX-License-Identifier: GPL-2.0-only
"""Compiling, reading and checking device trees and overlays."""
