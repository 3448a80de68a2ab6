# SPDX-License-Identifier: GPL-2.0-only
"""What crossed a guest's I2C bus, and what the pins made of it."""
