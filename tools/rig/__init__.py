# SPDX-License-Identifier: GPL-2.0-only
"""Host tools: build kernels, boot emulated boards, test and measure."""
