import cv2
import numpy as np
import pytest
from cstrd import ParameterError
from cstrd._image import read_image
from cstrd._image.straightened import straighten

BENT = [(30, 40), (200, 60), (330, 190), (500, 170)]


def test_a_level_path_gives_the_photos_own_pixels():
    photo = np.random.default_rng(0).integers(256, size=(700, 1300, 3), dtype=np.uint8)
    view = straighten(photo, [(5, 350), (1205, 350)], 300)
    assert np.array_equal(view.pixels, photo[50:651, 5:1206])
    assert view.inside.all()


@pytest.mark.parametrize("steps", [(1, 1), (0.5, 0.5), (1, 5), (4.5, 4.5), (6, 2)])
def test_each_sample_comes_from_where_the_view_says(steps):
    y, x = np.indices((250, 510))
    view = straighten(
        np.dstack([x / 2, y, 0 * x]).round().astype(np.uint8), [*BENT[:3], (480, 170)], 20, *steps
    )
    grid = np.dstack(np.indices(view.inside.shape)[::-1])
    assert np.abs(view.pixels[..., :2] - view.to_photo(grid) * (0.5, 1)).max() < 1.5
    assert np.abs(view.from_photo(view.to_photo(grid)) - grid).max() < 0.01


@pytest.mark.parametrize("steps", [(3, 3), (7, 7), (7, 1)])
def test_stripes_finer_than_a_step_do_not_alias(steps):
    stripes = np.tile(np.array([0, 255], np.uint8), (100, 300))
    assert straighten(stripes, [(40, 50), (560, 50)], 20, *steps).pixels.std() < 20


def test_samples_beyond_the_photo_are_marked():
    view = straighten(np.zeros((100, 400), np.uint8), BENT, 60)
    points = view.to_photo(np.dstack(np.indices(view.inside.shape)[::-1]))
    assert np.array_equal(view.inside, ((points >= -0.5) & (points <= (399.5, 99.5))).all(axis=2))


@pytest.mark.parametrize("suffix", ["png", "tif"])
def test_a_picture_wider_than_65535_pixels(tmp_path, suffix):
    photo = np.random.default_rng(0).integers(256, size=(9, 70_000, 3), dtype=np.uint8)
    cv2.imwrite(str(tmp_path / f"long.{suffix}"), photo[..., ::-1])
    pixels = read_image(tmp_path / f"long.{suffix}").pixels
    assert np.array_equal(straighten(pixels, [(0, 4), (69_999, 4)], 4).pixels, photo)


@pytest.mark.parametrize(
    "line", [[], [(1, 1)], [(1, 1), (1, 1)], [(0, 0), (np.nan, 1)], "ab", [(1, 2, 3)] * 2]
)
def test_a_line_that_is_none_is_refused(line):
    with pytest.raises(ParameterError, match="path"):
        straighten(np.zeros((9, 9), np.uint8), line, 2)
