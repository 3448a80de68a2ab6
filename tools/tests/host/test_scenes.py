# SPDX-License-Identifier: GPL-2.0-only
"""The driver's own code shows each scene as well as the model does."""

import pytest

from rig.native import player, scenes


@pytest.mark.parametrize("name", scenes.SCENES)
def test_as_good_as_the_model(name):
    error, jumps = player.score(*scenes.SCENES[name])
    most_error, most_jumps = scenes.allowed(*scenes.SCENES[name])
    assert error <= most_error
    assert jumps <= most_jumps
