import io
import tracemalloc

import numpy as np
import pytest
from cstrd._drawing import overlay
from cstrd._drawing.folded import MAX_HEIGHT, WIDTH, Folded
from cstrd._drawing.rings import PENS
from cstrd._sample.core import core_from, track_of
from made_cores import straight_core
from PIL import Image


@pytest.mark.parametrize("rings", [3, 30, 300])
def test_each_boundary_is_drawn_on_its_own_wood_with_room_to_see_it(rings):
    core = straight_core([20] * rings, confidences=[0.9] * (rings + 1), last_year=2020)
    scan = np.full((100, 20 * rings + 40), 200, np.uint8)
    scan[:, core.points[:, 0].astype(int)] = 0
    folded = Folded(track_of(core))
    x, y = folded.on_sheet(folded.on_strip(core.points)).round().astype(int).T
    assert (folded.picture(scan)[y, x] < 130).all()
    assert (np.diff(y * WIDTH + x) >= 14).all()
    picture = overlay(core, scan)
    assert picture.shape[1] == WIDTH and len(picture) < MAX_HEIGHT + 100
    assert np.median(np.abs(picture[y, x].astype(int) - PENS["sure"].colour)) < 30


def test_a_large_scan_is_not_copied():
    scan = np.zeros((3000, 70_000), np.uint8)
    core = core_from([(0, 1500), (69_999, 1600)], 200, [(x, 1500 + x / 700) for x in range(99, 69_999, 200)])
    tracemalloc.start()
    overlay(core, scan)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < scan.nbytes / 4


@pytest.mark.parametrize("points", [[], [(4, 0)], [(4, 0), (4, 0)], [(-50, 0), (900, 3)]])
def test_any_core_shows_in_jupyter(points):
    picture = Image.open(io.BytesIO(core_from([(0, 0), (9, 0)], 0, points)._repr_jpeg_()))
    assert picture.width == WIDTH
