"""Our files, read by the programs that they are for."""

import dataclasses
import io
import warnings

import cstrd
import numpy as np
import pytest
from cstrd._image import read_image
from made_discs import SIZE, circles, gradient_photo, lopsided
from PIL import Image
from pytest import approx


def other_program(name):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return pytest.importorskip(name)


def test_pandas_takes_the_table():
    frame = other_program("pandas").DataFrame(cstrd.measure([circles(name="a"), circles((20,), name="b")]))
    assert frame.groupby("disc")["width_px"].sum().to_dict() == approx({"a": 60, "b": 20})


@pytest.mark.filterwarnings("ignore:The inplace keyword")
def test_dplpy_reads_our_tucson_file(tmp_path):
    widths = np.round(np.random.default_rng(0).uniform(0.05, 12, 34), 3)
    widths[[3, 10, 20, -1]] = 0.999, 0, 9.99, 9.99
    long = circles(np.cumsum(widths) * 10, name="Site A, #3", last_year=2019)
    short = lopsided(name="plot12_tree01", last_year=2020)
    cstrd.export([long, short], tmp_path / "out.rwl", angles=[90, 270], mm_per_px=0.1)
    frame = other_program("dplpy").readers(str(tmp_path / "out.rwl"), verbose=False)
    assert {code: series.dropna().to_dict() for code, series in frame.items()} == {
        "SiteA3A": approx(dict(enumerate(widths, 1986))),
        "SiteA3B": approx(dict(enumerate(widths, 1986))),
        "pl12t01A": approx({2019: 1, 2020: 3}),
        "pl12t01B": approx({2019: 1, 2020: 1}),
    }


def photo_file(folder, kind):
    image, exif = Image.fromarray(gradient_photo()), Image.Exif()
    path = folder / ("photo.png" if kind == "16-bit" else "photo.jpg")
    if kind == "turned":
        image, exif[274] = image.transpose(Image.Transpose.ROTATE_90), 6
    elif kind == "16-bit":
        image = Image.fromarray(gradient_photo()[..., 0].astype(np.uint16) * 257)
    elif kind == "CMYK":
        image = image.convert("CMYK")
    image.save(path, exif=exif)
    return path


# Labelme leaves the photo's file open.
@pytest.mark.filterwarnings("ignore::ResourceWarning")
@pytest.mark.parametrize("kind", ["plain", "turned", "16-bit", "CMYK", "array"])
def test_labelme_opens_our_file_and_its_saving_is_no_edit(tmp_path, kind):
    labelme = other_program("labelme")
    photo = read_image(gradient_photo() if kind == "array" else photo_file(tmp_path, kind))
    disc = dataclasses.replace(
        circles(mm_per_px=0.1, warnings=["Check ring 2: it is faint."]),
        image_path=photo.path,
        _pixels=photo.pixels,
        _labelme_readable=photo.labelme_readable,
    )
    path = tmp_path / "out" / "disc.json"
    disc.save(path)

    theirs = labelme.LabelFile(str(path))
    assert Image.open(io.BytesIO(theirs.image_data)).size == SIZE
    assert [one["label"] for one in theirs.shapes] == ["1", "2", "3"]
    for one, ring in zip(theirs.shapes, disc.rings, strict=True):
        assert np.array(one["points"]) == approx(ring.points, abs=5e-4)

    shapes = [{key: value for key, value in one.items() if key != "other_data"} for one in theirs.shapes]
    theirs.save(str(path), shapes[::-1], theirs.image_path, SIZE[1], SIZE[0], other_data=theirs.other_data)
    again = cstrd.load(path)
    assert ([ring.confidence for ring in again.rings], again.warnings) == ([0.9] * 3, disc.warnings)
    assert cstrd.measure(again)["width_mm"] == approx([1, 2, 3], abs=1e-4)
