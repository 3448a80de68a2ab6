# SPDX-License-Identifier: GPL-2.0-only
"""The benchmark's workloads and measurements."""
