import csv
import math
import random
import re
from itertools import pairwise

import cstrd
import numpy as np
import pytest
from cstrd._formats.entries import entries_of
from cstrd._formats.spreadsheet import csv_bytes
from made_discs import PITH, SIZE, circles, lopsided
from PIL import Image
from pytest import approx


def read_csv(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def widths_in_csv(path):
    return {int(row["year"]): float(row["width_mm"]) for row in read_csv(path)}


def widths_in_rwl(path):
    values = {
        year: int(line[start : start + 6])
        for line in path.read_text().splitlines()
        for year, start in enumerate(range(12, len(line), 6), int(line[8:12]))
    }
    assert values.pop(max(values)) == -9999
    return {year: value / 1000 for year, value in values.items()}


def widths_in_fh(path):
    header, data = path.read_text().split("DATA:Tree\n")
    keys = dict(line.split("=") for line in header.splitlines()[1:])
    first, last = (int(keys[key]) + (int(keys[key]) < 0) for key in ("DateBegin", "DateEnd"))
    years = range(first, last + 1)
    assert (keys["Unit"], int(keys["Length"])) == ("1/1000 mm", len(years))
    return {year: int(value) / 1000 for year, value in zip(years, data.split(), strict=False)}


def points_in_pos(path):
    return [
        tuple(map(float, line.split(","))) for line in path.read_text().splitlines() if line[0] not in "#S"
    ]


def widths_in_pos(path):
    last = int(re.search(r"^#C DATED (-?\d+)$", path.read_text(), re.MULTILINE)[1])
    return {last - back: math.dist(*pair) for back, pair in enumerate(pairwise(points_in_pos(path)))}


READERS = {"csv": widths_in_csv, "rwl": widths_in_rwl, "fh": widths_in_fh, "pos": widths_in_pos}


@pytest.mark.parametrize("suffix", READERS)
@pytest.mark.parametrize("year", [2020, 2019, 1, -500])
def test_the_last_year_reads_back_as_3_mm(tmp_path, suffix, year):
    cstrd.export(circles(), tmp_path / f"out.{suffix}", mm_per_px=0.1, last_year=year)
    assert READERS[suffix](tmp_path / f"out.{suffix}") == approx({year - 2: 1, year - 1: 2, year: 3})


@pytest.mark.parametrize("suffix", ["rwl", "fh", "pos"])
def test_millimetre_formats_are_refused_without_a_scale_or_rings(tmp_path, suffix):
    with pytest.raises(cstrd.ParameterError, match="no scale"):
        cstrd.export(circles(), tmp_path / f"out.{suffix}")
    with pytest.raises(cstrd.InputError, match="no rings"):
        cstrd.export(circles(()), tmp_path / f"out.{suffix}", mm_per_px=0.1)
    assert not any(tmp_path.iterdir())


def test_tucson_columns_and_9_99_mm(tmp_path):
    disc = circles((10, 19.99, 119.89), name="oak1", mm_per_px=0.1, last_year=1999)
    assert ["0.999 mm" in note for note in cstrd.export(disc, tmp_path / "out.RWL")] == [True]
    assert (tmp_path / "out.RWL").read_bytes() == b"oak1    1997  1000   999  9990\r\noak1    2000 -9999\r\n"


def test_what_tucson_cannot_hold_is_said(tmp_path):
    path = tmp_path / "out.rwl"
    notes = cstrd.export([circles(), circles((), name="board")], path, mm_per_px=4)
    assert [word in " ".join(notes) for word in ("100 mm", "from year 1", "board has no rings")] == [True] * 3
    assert widths_in_rwl(path) == {1: 40, 2: 80, 3: 120}
    assert "future" in cstrd.export(circles(), path, mm_per_px=0.1, last_year=3006)[0]
    with pytest.raises(cstrd.InputError, match="check its scale"):
        cstrd.export(circles(), path, mm_per_px=40)
    with pytest.raises(cstrd.ParameterError, match="-999"):
        cstrd.export(circles(), path, mm_per_px=0.1, last_year=-998)


def test_heidelberg_pads_its_rows_but_keeps_an_absent_last_ring(tmp_path):
    path = tmp_path / "out.fh"
    cstrd.export([circles(), circles((10, 30, 30))], path, mm_per_px=0.1)
    first, second = (block.split("DATA:Tree\n")[1] for block in path.read_text().split("HEADER:\n")[1:])
    assert first == "  1000  2000  3000" + "     0" * 7 + "\n"
    assert second == "1000\n2000\n0\n"


def test_pos_points_lie_on_the_rings_bark_first_in_a_file_per_angle(tmp_path):
    disc = lopsided(mm_per_px=0.1, image_path=tmp_path / "photo\n1.jpg")
    cstrd.export(disc, tmp_path / "out.pos", angles=[90, 270])
    assert points_in_pos(tmp_path / "out_90deg.pos") == [(13, 5), (13, 8), (13, 9)]
    assert points_in_pos(tmp_path / "out_270deg.pos") == [(13, 11), (13, 10), (13, 9)]
    text = (tmp_path / "out_90deg.pos").read_text()
    assert text.startswith("#DENDRO") and "\n#DPI 254.0000\n" in text and "DATED" not in text
    with pytest.raises(cstrd.ParameterError, match="one disc"):
        cstrd.export([disc, disc], tmp_path / "out.pos")


def test_series_get_distinct_short_names(tmp_path):
    discs = [circles(name=name) for name in ("plot12_tree01", "plot12_tree02", "Site A, #3")]
    notes = cstrd.export(discs, tmp_path / "out.rwl", angles=[0, 90, 180, 270], mm_per_px=0.1, last_year=2015)
    codes = [line[:8].strip() for line in (tmp_path / "out.rwl").read_text().splitlines()]
    assert codes == [stem + radius for stem in ("pl12t01", "pl12t02", "SiteA3") for radius in "ABCD"]
    assert notes[2].startswith("Site A, #3 is series SiteA3A (0 degrees), SiteA3B (90 degrees)")


@pytest.mark.parametrize("radii", [0, 1, 27])
def test_any_names_give_distinct_plain_codes(radii):
    chance = random.Random(radii)
    names = ["".join(chance.choices("aAx2ñ木 #,-", k=chance.randrange(1, 14))) for _ in range(150)]
    discs = [circles((10,), name=name) for name in [*names, *["IMG_20240101_120000"] * 12]]
    codes = [series.code for series in entries_of(discs, list(range(radii)))]
    assert len({code.upper() for code in codes}) == len(discs) * max(radii, 1)
    assert all(re.fullmatch("[A-Za-z0-9]{1,8}", code) for code in codes)


@pytest.mark.parametrize("name", ["=1+1", "+1", "-1", "@x", " =1"])
def test_a_file_name_stays_text_in_csv(tmp_path, name):
    cstrd.export(circles(image_path=tmp_path / f"{name}.png"), tmp_path / "out.csv")
    assert read_csv(tmp_path / "out.csv")[0]["disc"] == f"'{name}"


def test_csv_cells():
    rows = [[-1.5, None, math.nan, 'Site "A", #3']]
    assert csv_bytes(list("abcd"), rows) == b'a,b,c,d\r\n-1.5,,,"Site ""A"", #3"\r\n'
    assert csv_bytes(["ñ"], []) == "ñ\r\n".encode("utf-8-sig")


@pytest.mark.parametrize("suffix", ["png", "tif"])
def test_a_label_image_numbers_each_pixel_by_its_ring(tmp_path, suffix):
    cstrd.export(circles((10.5, 30.5, 60.5)), tmp_path / f"labels.{suffix}")
    rows, columns = np.indices(SIZE[::-1])
    expected = (np.digitize(np.hypot(columns - PITH[0], rows - PITH[1]), [10.5, 30.5, 60.5]) + 1) % 4
    with Image.open(tmp_path / f"labels.{suffix}") as image:
        assert np.asarray(image).dtype == np.uint16
        assert np.array_equal(image, expected)


@pytest.mark.parametrize(("year", "dates"), [(3, (-7, 3)), (0, (-10, -1)), (10, (1, 10))])
def test_heidelberg_has_no_year_0(tmp_path, year, dates):
    cstrd.export(circles(range(5, 55, 5)), tmp_path / "out.fh", mm_per_px=0.1, last_year=year)
    assert "DateBegin={}\nDateEnd={}\n".format(*dates) in (tmp_path / "out.fh").read_text()


@pytest.mark.parametrize("absent", [2, 3])
def test_three_absent_rings_in_a_row_get_a_note(tmp_path, absent):
    notes = cstrd.export(circles([10] * (1 + absent) + [20]), tmp_path / "a.rwl", mm_per_px=1, last_year=2020)
    assert ["COFECHA" in note for note in notes] == [True] * (absent == 3)


@pytest.mark.parametrize("photo", ["larch.jpg", "Lärche.jpg", "600DPI/a.jpg", "a;b.jpg"])
def test_a_pos_file_names_the_photo_rightly_or_says_why_not(tmp_path, photo):
    notes = cstrd.export(circles(mm_per_px=0.1, image_path=tmp_path / photo), tmp_path / "a.pos", angles=0)
    lines = (tmp_path / "a.pos").read_text("ascii").splitlines()
    named = [line for line in lines if line.startswith("#Imagefile")]
    kept = photo == "larch.jpg"
    assert named == [f"#Imagefile {photo}"] * kept
    assert [photo in note for note in notes] == [True] * (not kept)
    assert [line[-2:] for line in lines if ";" in line] == ["; ", "; "]
