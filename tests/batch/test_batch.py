"""Which images a batch takes, where their results go, and what the summary says."""

import dataclasses
import json
import os
import shutil
from concurrent.futures import ThreadPoolExecutor

import cstrd
import numpy as np
import pytest
from batches import QUICK, contents, delete_a_ring, put_disc, small_disc, summary
from PIL import Image


@pytest.fixture
def run(tmp_path):
    with ThreadPoolExecutor(2) as executor:
        yield lambda paths, output=tmp_path / "out", **options: cstrd.detect_batch(
            paths, output, executor=executor, **QUICK | options
        )


def names(outcomes, output):
    return [outcome.result and outcome.result.relative_to(output).as_posix() for outcome in outcomes]


def test_a_result_is_what_detect_gives(tmp_path, run):
    image = put_disc(tmp_path / "a.png")
    (outcome,) = run(image, mm_per_px=0.5, last_year=2020)
    expected, saved = cstrd.detect(image, **QUICK), cstrd.load(outcome.result)
    assert outcome.rings == len(expected.rings) >= 4
    for ours, theirs in zip(saved.rings, expected.rings, strict=True):
        np.testing.assert_allclose(ours.points, theirs.points, atol=1e-3)
    assert list(contents(tmp_path / "out")) == ["a.json", "a.rings.jpg", "summary.csv"]
    (row,) = summary(tmp_path / "out")
    assert list(row) == [field.name for field in dataclasses.fields(outcome)]
    assert (row["image"], row["result"], row["status"]) == ("../a.png", "./a.json", "done")
    assert (int(row["rings"]), row["mm_per_px"], row["last_year"]) == (outcome.rings, "0.5", "2020")
    assert (float(row["pith_x"]), float(row["pith_y"])) == pytest.approx(expected.pith, abs=0.01)


@pytest.mark.parametrize("below", ["", "cstrd-out"])
def test_a_messy_folder(tmp_path, run, below):
    photos = tmp_path / "photos"
    for rings, name in enumerate(["a.jpg", "a.png", "sub/a.jpg"], 4):
        put_disc(photos / name, rings)
    for name in ["._a.jpg", "notes.txt", "corrupt.jpg", ".hidden/b.jpg", "__MACOSX/b.jpg", "old.rings.jpg"]:
        (photos / name).parent.mkdir(exist_ok=True)
        (photos / name).write_text("not a picture")
    (photos / "sub" / "loop").symlink_to(photos)
    output = photos / below
    for status in ("done", "unchanged"):
        outcomes = run(photos, output, stages=True)
        assert names(outcomes, output) == ["a.json", "a.png.json", None, "sub/a.json"]
        assert [outcome.status for outcome in outcomes] == [status, status, "failed", status]
    assert "corrupt.jpg" in outcomes[2].error
    for outcome in (outcomes[0], outcomes[1], outcomes[3]):
        assert cstrd.load(outcome.result).image_path == outcome.image
    assert len(summary(output)) == 4


def test_separate_runs_never_share_a_name(tmp_path, run):
    images = [
        put_disc(tmp_path / name) for name in ("x/a.png", "x/A.jpg", "y/a.png", "z/a.png", "x/a.png.jpg")
    ]
    expected = ["a.json", "A.jpg.json", "a.png.json", "a.png.2.json", "a.png.jpg.json"]
    assert [names(run(image), tmp_path / "out")[0] for image in images] == expected
    (tmp_path / "out" / "summary.csv").unlink()
    (tmp_path / "out" / "a.json").unlink()
    again = run(images[::-1])
    assert names(again, tmp_path / "out") == expected[::-1]
    assert [outcome.status for outcome in again] == ["unchanged"] * 4 + ["done"]


def test_names_differ_on_a_file_system_that_ignores_case_and_accent_form(tmp_path, run):
    files = ["1/Tree.jpg", "2/tree.jpg", "3/\u00f1.jpg", "4/n\u0303.jpg"]
    outcomes = run([put_disc(tmp_path / name) for name in files])
    assert names(outcomes, tmp_path / "out") == [
        "Tree.json",
        "tree.jpg.json",
        "\u00f1.json",
        "n\u0303.jpg.json",
    ]


def test_a_file_and_its_folder_lead_to_the_same_result(tmp_path, run):
    first, second = put_disc(tmp_path / "p/sub/a.jpg"), put_disc(tmp_path / "p/sub/b.jpg")
    run(first)
    assert names(run([tmp_path / "p", first]), tmp_path / "out") == ["a.json", "sub/b.json"]
    assert [(outcome.status, outcome.result.parent.name) for outcome in run(second)] == [("unchanged", "sub")]


def test_another_photo_of_a_reused_name_keeps_the_old_result(tmp_path, run):
    run(put_disc(tmp_path / "monday/a.jpg", 4))
    shutil.rmtree(tmp_path / "monday")
    assert names(run(put_disc(tmp_path / "tuesday/a.jpg", 6)), tmp_path / "out") == ["a.jpg.json"]


def test_moved_photos_keep_their_results(tmp_path, run):
    put_disc(tmp_path / "old/a.jpg"), put_disc(tmp_path / "old/b.jpg")
    run(tmp_path / "old")
    edited = delete_a_ring(tmp_path / "out/b.json")
    (tmp_path / "old").rename(tmp_path / "new")
    assert [outcome.status for outcome in run(tmp_path / "new")] == ["done", "edited"]
    assert json.loads((tmp_path / "out/a.json").read_bytes())["imagePath"] == "../new/a.jpg"
    assert (tmp_path / "out/b.json").read_bytes() == edited
    assert [row["image"] for row in summary(tmp_path / "out")] == ["../new/a.jpg", "../new/b.jpg"]


def test_overwrite_spares_the_broken_result_of_another_image(tmp_path, run):
    (first,) = run(put_disc(tmp_path / "a.jpg"))
    first.result.write_bytes(first.result.read_bytes()[:-20])
    assert names(run(put_disc(tmp_path / "a.png"), overwrite=True), tmp_path / "out") == ["a.png.json"]


def test_a_wildcard_passes_over_overlays_and_no_photo_is_replaced_by_one(tmp_path, run):
    run(put_disc(tmp_path / "a.jpg"), tmp_path)
    photo = put_disc(tmp_path / "b.rings.jpg").read_bytes()
    put_disc(tmp_path / "b.jpg")
    outcomes = run(sorted(tmp_path.glob("*.jpg")), tmp_path)
    assert names(outcomes, tmp_path) == ["a.json", "b.jpg.json", "b.rings.json"]
    assert (tmp_path / "b.rings.jpg").read_bytes() == photo


def test_the_copy_for_labelme_is_written_kept_up_and_passed_over(tmp_path, run):
    put_disc(tmp_path / "a.jpg", mode="CMYK")
    (outcome,) = run(tmp_path, tmp_path)
    copy = tmp_path / json.loads(outcome.result.read_bytes())["imagePath"]
    assert [outcome.status for outcome in run(tmp_path, tmp_path)] == ["unchanged"]
    copy.unlink()
    assert [outcome.status for outcome in run(tmp_path, tmp_path)] == ["done"]
    with Image.open(copy) as image:
        assert image.mode == "RGB"


def test_paths_that_lead_to_no_image_fail_alone(tmp_path, run):
    (tmp_path / "empty").mkdir()
    os.mkfifo(tmp_path / "pipe.jpg")
    paths = [tmp_path / name for name in ("missing.jpg", "empty", "pipe.jpg", "x" * 300)]
    *failed, good = run([*paths, put_disc(tmp_path / "a.jpg")])
    causes = ["no such file", "holds no images", "not a regular file", "too long"]
    for outcome, path, cause in zip(failed, paths, causes, strict=True):
        assert path.name in outcome.error and cause in outcome.error
    assert good.status == "done"


def test_awkward_names_stay_text_and_keep_one_row(tmp_path, run):
    awkward = ["=1+1.png", "-a.png", 'b,"c"\n.png', "back\\slash.png", os.fsdecode(b"latin\xf1.png")]
    plain = put_disc(tmp_path / "plain.png")
    for name in awkward:
        shutil.copy(plain, tmp_path / name)
    for status in ("done", "unchanged"):
        assert {outcome.status for outcome in run(tmp_path, tmp_path)} == {status}
    run(plain, tmp_path)
    rows = summary(tmp_path)
    assert len(rows) == 6
    assert not any(cell.startswith(("=", "-")) for row in rows for cell in row.values())


def test_the_summary_keeps_earlier_runs_and_forgets_deleted_results(tmp_path, run):
    a, b, c = (put_disc(tmp_path / f"{name}.jpg") for name in "abc")
    (tmp_path / "empty").mkdir()
    run([a, b, tmp_path / "empty"], last_year=-50)
    first = summary(tmp_path / "out")[0]
    (tmp_path / "out/b.json").unlink()
    run(c)
    rows = summary(tmp_path / "out")
    assert [row["image"] for row in rows] == ["../a.jpg", "../c.jpg"]
    assert rows[0] == first and first["last_year"] == "-50"


def test_a_summary_with_other_columns_is_set_aside(tmp_path, run):
    (tmp_path / "summary.csv").write_text("image,my notes\na.jpg,by the river\n")
    run(put_disc(tmp_path / "a.jpg"), tmp_path)
    assert "river" in (tmp_path / "summary.1.csv").read_text()
    assert summary(tmp_path)[0]["status"] == "done"


@pytest.mark.parametrize(
    "options",
    [
        {"sigma": -1},
        {"simga": 2},
        {"workers": 0},
        {"pith": (1,)},
        {"dpi": 300, "mm_per_px": 1},
        {"dpi": "high"},
        {"mask": np.ones((4, 4), bool)},
        {"executor": "tcp://127.0.0.1"},
        {"progress": True},
        {"max_megapixels": 0},
    ],
)
def test_wrong_options_fail_before_anything_is_written(tmp_path, options):
    with pytest.raises(cstrd.ParameterError):
        cstrd.detect_batch(tmp_path / "a.jpg", tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("paths", [[], "", None, b"a.jpg", np.zeros((4, 4))])
def test_only_paths_are_taken(tmp_path, paths):
    with pytest.raises(cstrd.ParameterError):
        cstrd.detect_batch(paths, tmp_path)


def test_an_output_that_is_a_file_is_refused(tmp_path, run):
    image = put_disc(tmp_path / "a.jpg")
    with pytest.raises(cstrd.OutputError, match="not a folder"):
        run(image, image)


class TestTable:
    @pytest.fixture
    def photos(self, tmp_path):
        for name in ("a.jpg", "sub/a.jpg", "Dąb.png"):
            put_disc(tmp_path / "photos" / name)
        return tmp_path / "photos"

    def table(self, tmp_path, text, encoding="utf-8"):
        (tmp_path / "discs.csv").write_bytes(text.encode(encoding))
        return tmp_path / "discs.csv"

    def test_rows_take_the_place_of_options(self, tmp_path, run, photos):
        x, y = (round(value) for value in small_disc()[1].pith)
        text = "File;Pith X;Pith Y;mm/px;Last year\r\n"
        text += f"SUB\\A.JPG;{x},5;{y};0,25;\r\ndąb;;;;1999\r\nz.jpg;?;;;\r\n"
        oak, top, inner = run(photos, table=self.table(tmp_path, text, "cp1250"), dpi=254, last_year=2020)
        assert (inner.pith_x, inner.pith_y, inner.mm_per_px, inner.last_year) == (x + 0.5, y, 0.25, 2020)
        assert (oak.mm_per_px, oak.last_year) == (pytest.approx(0.1), 1999)
        assert ["no row" in " ".join(one.warnings) for one in (oak, top, inner)] == [False, True, False]

    def test_only_the_image_whose_row_changed_is_done_again(self, tmp_path, run, photos):
        for year in (2001, 2002):
            outcomes = run(photos, table=self.table(tmp_path, f"image,year\na.jpg,{year}\nsub/a.jpg,1990\n"))
        assert [one.status for one in outcomes] == ["unchanged", "done", "unchanged"]
        (alone,) = run(photos / "sub/a.jpg", table=tmp_path / "discs.csv")
        assert (alone.status, alone.last_year) == ("unchanged", 1990)

    def test_a_stray_byte_does_not_spoil_the_other_names(self, tmp_path, run, photos):
        (tmp_path / "discs.csv").write_bytes("image,year,note\nDąb,1999,".encode() + b"\xff")
        assert run(photos, table=tmp_path / "discs.csv")[0].last_year == 1999

    def test_the_summary_serves_as_a_table(self, tmp_path, run, photos):
        first = run(photos, last_year=2001)
        second = run(photos, table=tmp_path / "out/summary.csv")
        assert [(one.pith_x, one.last_year) for one in second] == [(one.pith_x, 2001) for one in first]

    @pytest.mark.parametrize(
        ("text", "cause"),
        [
            ("image,x\na.jpg,1", "both of the columns"),
            ("image,x,y\na.jpg,1,", "line 2: the pith needs both"),
            ("Image,cy,cx\na.jpg,1,2", "which is which"),
            ("image,dpi\na.jpg,0", "line 2: dpi"),
            ("image,dpi\na.jpg,300\nA.jpg,600", "line 3: line 2 gives other values"),
            ("image,dpi,mm_per_px\na.jpg,300,1", "not both"),
            ("image,year,scale (px/mm)\na.jpg,2000,3", "rename the column 'scale"),
            ("image,colour\na.jpg,pale", "none of the columns"),
            ("tree,year\na.jpg,2000", "no column named image"),
            ("image,year\nb.jpg,2000", "names any of the images"),
        ],
    )
    def test_a_doubtful_table_stops_the_batch_at_once(self, tmp_path, run, photos, text, cause):
        with pytest.raises(cstrd.InputError, match=cause):
            run(photos, table=self.table(tmp_path, text))
        assert not (tmp_path / "out").exists()

    def test_a_name_that_fits_two_images_is_refused(self, tmp_path, run, photos):
        with pytest.raises(cstrd.InputError, match="fits both"):
            run([photos / "a.jpg", photos / "sub"], table=self.table(tmp_path, "image,year\na.jpg,2000"))
