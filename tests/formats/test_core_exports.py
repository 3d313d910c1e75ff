from dataclasses import replace

import cstrd
import numpy as np
import pytest
from cstrd._cli import main
from cstrd._formats.cybis import read_coordinates
from cstrd._formats.reading import Reading, lines_of
from cstrd._geometry.crossing import foot_on
from cstrd._sample.core import numbered, retraced, track_of
from cstrd._sample.sample import photo_of
from made_cores import saved_cores, straight_core
from made_discs import circles
from PIL import Image

LABORATORY = """#DENDRO (Cybis Dendro program compatible format) Coordinate file
#Imagefile G:\\Shared drives\\scan.jpg
#DPI 254.0
SCALE 1
#C DATED 2020
#C PithCoordinates=20.0,7.0; DistanceToPith=4.5; YearsToPith=2; 
1.0,5.0
D1.5,5.0 #W#
3.0,5.0  3.0,7.0 #FRST
D4.0,7.0 #%gap
D5.0,7.0 #%gap
7.0,7.0 #ZERO2
D10.0,7.0 #%gap
11.0,7.0
15.0,7.0
"""  # noqa: W291


@pytest.mark.parametrize(
    "plan", [{"pith": "far", "slant": 40, "breaks": 1}, {"pith": "missed", "cracks": 2, "angle": 90.0}]
)
def test_points_lie_on_the_boundaries_and_give_the_square_widths(tmp_path, plan):
    (core,) = saved_cores(tmp_path, **plan)
    file = tmp_path / "core.pos"
    assert cstrd.export(core, file) == []
    (series,), back = cstrd.read_series(file), cstrd.load(file)
    for widths in (series.widths, back.widths()):
        assert widths == pytest.approx(core.widths(), abs=0.0015)
    assert (back.last_year, back.years_to_pith, back.warnings) == (2020, core.years_to_pith, [])
    assert back.distance_to_pith == pytest.approx(core.distance_to_pith, abs=0.001)
    assert np.array_equal(photo_of(back), photo_of(core))
    marks = read_coordinates(lines_of(file.read_text()), Reading(file)).marks
    ends = [np.array([one.point, one.resume]) / core.mm_per_px for one in marks if one.kind == "boundary"]
    courses = track_of(core).courses[::-1]
    misses = [foot_on(line, end) - end for line, pair in zip(courses, ends, strict=True) for end in pair]
    assert np.hypot(*np.transpose(misses)).max() < 1
    edges = np.array([mark.point for mark in marks if mark.kind == "gap"]) / core.mm_per_px
    true = [point for gap in track_of(core).gaps for point in (gap.start, gap.end)]
    assert edges == pytest.approx(np.array(true[::-1]), abs=2)


def test_a_laboratorys_file_opens_on_its_scan_and_goes_back_as_it_came(tmp_path):
    (tmp_path / "lab.pos").write_text(LABORATORY)
    assert "scan.jpg is not where the file says" in cstrd.load(tmp_path / "lab.pos").warnings[0]
    Image.new("RGB", (100, 100)).save(tmp_path / "scan.jpg")
    assert "cropped or resized" in cstrd.load(tmp_path / "lab.pos").warnings[0]
    Image.new("RGB", (200, 100)).save(tmp_path / "scan.jpg")
    core = cstrd.load(tmp_path / "lab.pos")
    assert (core.name, core.warnings, core.image_path.name) == ("lab", [], "scan.jpg")
    assert core.widths() == pytest.approx([4, 3, 0, 0, 3, 2])
    assert core.points[[0, -1]] == pytest.approx(np.array([(150, 70), (10, 50)]))
    assert (core.distance_to_pith, core.years_to_pith) == (pytest.approx(4.5), 2)
    core.save(tmp_path / "lab.json")
    cstrd.export(cstrd.load(tmp_path / "lab.json"), tmp_path / "again.pos")
    written = (tmp_path / "again.pos").read_text().replace("000", "").splitlines()
    assert written[-9:] == LABORATORY.splitlines()[-9:]
    assert main(["measure", str(tmp_path / "lab.pos"), "--latewood", "-o", str(tmp_path / "t.csv")]) == 0
    assert (tmp_path / "t.csv").read_text().splitlines()[-1].endswith(",1.5,0.5")


@pytest.mark.parametrize(
    ("body", "cause"), [("1,1", "fewer than two"), ("1,1\n2,1\n3,1\n2,1\n5,1", "comes back"), ("x", "line 3")]
)
def test_points_that_make_no_path_are_refused(tmp_path, body, cause):
    (tmp_path / "a.pos").write_text(f"#DENDRO\n#DPI 254\n{body}\n")
    with pytest.raises(cstrd.InputError, match=cause):
        cstrd.load(tmp_path / "a.pos")


def test_latewood_and_absent_years_reach_a_pos_file(tmp_path):
    (core,) = saved_cores(tmp_path, pith="far", slant=40, breaks=1)
    boundaries = track_of(core).boundaries
    core = retraced(core, boundaries=(boundaries[0], *boundaries, boundaries[-1]))
    cstrd.export(core, tmp_path / "a.pos", latewood=True)
    ours, back = (cstrd.measure(one, latewood=True) for one in (core, cstrd.load(tmp_path / "a.pos")))
    for column in ("width_mm", "latewood_mm"):
        assert back[column] == pytest.approx(ours[column], abs=0.002, nan_ok=True)
    assert np.isfinite(ours["latewood_mm"]).sum() >= 12


@pytest.mark.parametrize("suffix", [".rwl", ".fh", ".csv"])
def test_cores_stand_beside_discs_and_series(tmp_path, suffix):
    core = straight_core([10, 20, 30], 30, mm_per_px=0.1, last_year=2020, name="CAM031")
    disc = circles([10, 30, 60], mm_per_px=0.1, last_year=2020)
    cstrd.export([core, disc, cstrd.Series("s", [1, 2, 3], 2020)], tmp_path / f"a{suffix}")
    series = cstrd.read_series(tmp_path / f"a{suffix}")
    assert [one.last_year for one in series] == [2020] * 3 and series[0].name == "CAM031"
    assert np.array([one.widths for one in series]) == pytest.approx(np.array([[1, 2, 3]] * 3), abs=0.005)


@pytest.mark.parametrize("stem", ["CAM03", "plot12_tree01", "IMG_20240101_123456", "1"])
def test_the_cores_of_a_scan_stay_apart_in_short_names(tmp_path, stem):
    core = straight_core([10, 20], mm_per_px=0.1, last_year=2020)
    cores = [*numbered([replace(core, name=stem)] * 11), *numbered([replace(core, name=f"{stem}1")] * 2)]
    cstrd.export(cores, tmp_path / "a.rwl")
    for samples in (cores, cstrd.read_series(tmp_path / "a.rwl")[:3]):
        assert len({one.tree for one in cstrd.crossdate(samples)}) == len(samples)
    assert len(cstrd.read_series(tmp_path / "a.rwl")) == 13
    cstrd.export(cores, tmp_path / "a.pos")
    assert len(list(tmp_path.glob("a_*.pos"))) == 13


def test_cores_that_a_laboratory_named_keep_their_tree():
    cores = [straight_core([10, 20], name=name) for name in ("CAM031", "CAM032")]
    assert [one.tree for one in cstrd.crossdate(cores)] == ["CAM03"] * 2


def test_label_image(tmp_path):
    cstrd.export(straight_core([10, 20], image_size=(80, 100)), tmp_path / "a.png")
    labels = np.array(Image.open(tmp_path / "a.png"))
    assert labels[50, [10, 21, 39, 41, 49, 60]].tolist() == [0, 2, 2, 1, 1, 0] and not labels[:19].any()


def test_measure_goes_on_past_a_file_in_use(tmp_path, monkeypatch, capsys):
    for name in "abc":
        straight_core([10, 20], mm_per_px=0.1).save(tmp_path / f"{name}.json")
    replace_file = type(tmp_path).replace

    def refusing(self, target):
        if target.name == "x_a.pos":
            raise PermissionError(13, "in use")
        return replace_file(self, target)

    monkeypatch.setattr(type(tmp_path), "replace", refusing)
    assert main(["measure", str(tmp_path), "-o", str(tmp_path / "x.pos")]) == 1
    assert sorted(path.name for path in tmp_path.glob("*.pos")) == ["x_b.pos", "x_c.pos"]
    out, err = capsys.readouterr()
    assert "x_a.pos" in err and "x_a.pos" not in out and "x_c.pos" in out
