import numpy as np
import pytest
from cstrd._image.straightened import straighten
from cstrd._synthetic.cores import CorePlan, draw_scan


def drawn(seed=0, scan=(), **plan):
    return draw_scan(seed, [CorePlan(**{"rings": 12, "length_mm": 30, **plan})], **{"dpi": 250, **dict(scan)})


def test_a_seed_gives_one_picture():
    assert np.array_equal(drawn(1).pixels, drawn(1).pixels)
    assert not np.array_equal(drawn(1).pixels, drawn(2).pixels)


@pytest.mark.parametrize("scan", [{"angle": 25}, {"zoom": 2, "dpi": 500}])
def test_latewood_ends_at_each_true_boundary(scan):
    picture = drawn(3, scan, wood="xray", bend=5, width_ratio=2, pith="far", slant=20, difficulty=0)
    (core,) = picture.cores
    view = straighten(picture.pixels, core.path[::-1], 2, 0.5)
    fall = -np.gradient(view.pixels.mean(axis=(0, 2)))
    for column in view.from_photo(core.points)[:, 0].round().astype(int):
        assert abs(fall[column - 8 : column + 9].argmax() - 8) <= 2


def test_widths_are_square_to_slanted_boundaries_and_leave_out_gaps():
    (core,) = drawn(pith="far", slant=45, breaks=1, width_ratio=20).cores
    assert core.widths.max() / core.widths.min() == pytest.approx(20)
    path = np.linalg.norm(np.diff(core.points, axis=0), axis=1)
    broken = np.searchsorted(-core.points[:, 0], -core.gaps[0, 0, 0]) - 1
    path[broken] -= np.linalg.norm(core.gaps[0, 1] - core.gaps[0, 0])
    outward = (core.points[1:] + core.points[:-1]) / 2 - core.pith
    cosines = np.abs(outward[:, 0]) / np.linalg.norm(outward, axis=1)
    assert cosines[0] == pytest.approx(np.cos(np.pi / 4), abs=0.05)
    assert path * cosines == pytest.approx(core.widths, rel=0.05, abs=0.3)


def test_rings_repeat_only_beyond_the_pith():
    assert len(drawn(pith="passed").cores[0].repeated) >= 1
    assert len(drawn(pith="missed").cores[0].repeated) == 0
