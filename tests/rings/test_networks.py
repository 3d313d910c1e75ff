"""What goes into the networks, and how their answers are put together."""

import numpy as np
import pytest
from cstrd._rings.boundaries import ends_of_years
from cstrd._rings.cambium import _mirrored


def test_the_halves_of_a_disc_join_without_a_seam():
    rows, columns = np.indices((180, 320), np.float32)
    bend = 6 * np.sin(rows * np.pi / 90)
    brightness = np.asarray(-0.5 * ((columns - bend) / 26 % 1) ** 3, np.float32)
    ones = np.ones_like(brightness)
    chances, _ = ends_of_years(
        brightness, 0.01 * ones, ones, np.linspace(0.3, 0.9, 320, dtype="f"), is_core=False
    )
    assert chances.shape == (90, 320)
    found = 143 + chances[:, 143:169].argmax(axis=1)
    assert found == pytest.approx(156 + bend[:, 0].reshape(-1, 2).mean(axis=1), abs=1.6)


@pytest.mark.parametrize("first", [0, 7, 37])
def test_a_short_arc_of_bark_stands_in_for_the_cut_sides_with_all_its_texture(first):
    bark = np.roll(np.arange(40) < 5, first)
    lines = _mirrored(bark)
    assert np.array_equal(lines[bark], np.flatnonzero(bark))
    assert bark[lines].all()
    assert np.bincount(lines)[bark[: lines.max() + 1]].min() >= 7
