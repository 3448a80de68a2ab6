# SPDX-License-Identifier: GPL-2.0-only
"""Sphinx's settings, for building the manual outside a kernel tree."""

project = "leds-pca95xx"
author = "The leds-pca95xx project"
highlight_language = "none"
html_show_copyright = False
html_theme_options = {"page_width": "1080px"}
