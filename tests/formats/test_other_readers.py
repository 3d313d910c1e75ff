"""Our files, read by the programs that they are for."""

import io
import os
import re
import shlex
import subprocess
import sys
import warnings
from pathlib import Path

import cstrd
import numpy as np
import pytest
from cstrd._cli import main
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
    if kind == "XMP":
        xmp = b'<x:xmpmeta xmlns:x="adobe:ns:meta/"><a tiff:Orientation="6"/></x:xmpmeta>'
        image.transpose(Image.Transpose.ROTATE_90).save(path, xmp=xmp)
        return path
    if kind == "grey TIFF":
        path, image, exif[274] = (
            folder / "photo.tif",
            image.convert("L").transpose(Image.Transpose.ROTATE_90),
            6,
        )
    elif kind == "turned":
        image, exif[274] = image.transpose(Image.Transpose.ROTATE_90), 6
    elif kind == "16-bit":
        image = Image.fromarray(gradient_photo()[..., 0].astype(np.uint16) * 257)
    elif kind == "CMYK":
        image = image.convert("CMYK")
    image.save(path, exif=exif)
    return path


# Labelme leaves the photo's file open.
@pytest.mark.filterwarnings("ignore::ResourceWarning")
@pytest.mark.parametrize("kind", ["plain", "turned", "16-bit", "CMYK", "array", "XMP", "grey TIFF"])
def test_labelme_opens_our_file_and_its_saving_is_no_edit(tmp_path, kind):
    labelme = other_program("labelme")
    photo = read_image(gradient_photo() if kind == "array" else photo_file(tmp_path, kind))
    disc = circles(
        mm_per_px=0.1,
        warnings=["Check ring 2: it is faint."],
        image_path=photo.path,
        source={"pixels": photo.pixels, "labelme_readable": photo.labelme_readable},
    )
    path = tmp_path / "out" / "disc.json"
    disc.save(path)

    theirs = labelme.LabelFile(str(path))
    shown = np.asarray(Image.open(io.BytesIO(theirs.image_data)))
    assert np.abs(shown.astype(int) - photo.pixels).mean() < 2
    assert theirs.image_path.endswith(".photo.jpg") == (kind not in ("plain", "turned"))
    assert [one["label"] for one in theirs.shapes] == ["1", "2", "3"]
    for one, ring in zip(theirs.shapes, disc.rings, strict=True):
        assert np.array(one["points"]) == approx(ring.points, abs=5e-4)

    shapes = [{key: value for key, value in one.items() if key != "other_data"} for one in theirs.shapes]
    theirs.save(str(path), shapes[::-1], theirs.image_path, SIZE[1], SIZE[0], other_data=theirs.other_data)
    again = cstrd.load(path)
    assert ([ring.confidence for ring in again.rings], again.warnings) == ([0.9] * 3, disc.warnings)
    assert cstrd.measure(again)["width_mm"] == approx([1, 2, 3], abs=1e-4)


@pytest.mark.filterwarnings("ignore:The inplace keyword")
def test_dplpy_reads_the_table_by_year(tmp_path):
    circles(mm_per_px=0.1, last_year=2020).save(tmp_path / "a.json")
    circles((20, 60), mm_per_px=0.1, last_year=2021).save(tmp_path / "b.json")
    assert main(["measure", str(tmp_path), "--by-year", "-o", str(tmp_path / "out.csv")]) == 0
    assert (tmp_path / "out.csv").read_text().splitlines()[:2] == ["Year,a,b", "2018,1.0,"]
    frame = other_program("dplpy").readers(str(tmp_path / "out.csv"), verbose=False)
    assert {name: series.dropna().to_dict() for name, series in frame.items()} == {
        "a": approx({2018: 1, 2019: 2, 2020: 3}),
        "b": approx({2020: 2, 2021: 4}),
    }
    assert main(["measure", str(tmp_path), "--by-year", "-o", str(tmp_path / "out.rwl")]) == 2


# Labelme's own command, with a person who deletes the second ring, presses Save if it is offered, and quits.
LABELME_WITH_A_PERSON = """
from PyQt5 import QtWidgets
import labelme.__main__

def person(_=None):
    (window,) = (w for w in QtWidgets.QApplication.topLevelWidgets() if isinstance(w, QtWidgets.QMainWindow))
    window.remove_labels([window._canvas_widgets.canvas.shapes[1]])
    window.mark_dirty()
    window._actions.save.trigger()
    return 0

QtWidgets.QApplication.exec_ = QtWidgets.QApplication.exec = person
labelme.__main__.main()
"""


def correct_in_labelme(folder, arguments):
    other_program("labelme")
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen", "HOME": str(folder)}
    command = [sys.executable, "-c", LABELME_WITH_A_PERSON, *arguments]
    subprocess.run(command, cwd=folder, env=environment, check=True, timeout=120)


@pytest.mark.parametrize("photo", ["disc.png", "another name.png"])
def test_the_documented_labelme_command_edits_our_file(tmp_path, photo):
    Image.fromarray(gradient_photo()).save(tmp_path / photo)
    circles(image_path=tmp_path / photo).save(tmp_path / "cstrd-out" / "disc.json")
    pages = "".join(page.read_text("utf-8") for page in (Path(__file__).parents[2] / "docs").glob("*.md"))
    (command,) = re.findall(r"labelme (cstrd-out/[^`\n]*)", pages)
    correct_in_labelme(tmp_path, shlex.split(command))
    assert [path.name for path in tmp_path.rglob("*.json")] == ["disc.json"]
    assert cstrd.load(tmp_path / "cstrd-out" / "disc.json").widths(0).ravel() == approx([10, 50])


def test_corrections_that_labelme_saved_elsewhere_are_pointed_out(tmp_path):
    Image.fromarray(gradient_photo()).save(tmp_path / "disc.png")
    ours = tmp_path / "out" / "disc.json"
    for path in (ours, tmp_path / "disc.json"):
        circles(image_path=tmp_path / "disc.png").save(path)
    assert cstrd.load(ours).warnings == []
    correct_in_labelme(tmp_path, ["out/disc.json"])
    (warning,) = cstrd.load(ours).warnings
    assert str(tmp_path / "disc.json") in warning
    assert cstrd.load(tmp_path / "disc.json").warnings == []
