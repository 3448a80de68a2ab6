# SPDX-License-Identifier: GPL-2.0-only
"""Suites that run inside a guest."""
