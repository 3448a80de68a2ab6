# SPDX-License-Identifier: GPL-2.0-only
"""Tests that run on the host, and may boot guests of their own."""
