# SPDX-License-Identifier: GPL-2.0-only
"""Kernels, and the emulated boards that boot them."""
