import csv
import json
import runpy
from pathlib import Path

import numpy as np
import pytest
from cstrd._base.errors import InputError
from cstrd._base.parameters import THRESHOLD
from cstrd._cli import main
from cstrd._evaluation.datasets import pair_up, read_dataset
from cstrd._synthetic import synthetic_disc
from PIL import Image
from test_metrics import disc_of

# Images without background, images with it, annotations, the pith table and its header.
LAYOUTS = [
    (
        "images_no_background/images",
        None,
        "ring_annotations/ring_annotations",
        "pith_location.csv",
        "Image,cy,cx",
    ),
    ("images_no_bg", "images", "annotations", "pith_location.csv", "Image,cy,cx"),
    ("images", None, "annotations", "pith.csv", "Image,cy,cx"),
    ("images/segmented", "images", "annotations/labelme/images", "dataset_ipol.csv", "Imagen,cy,cx"),
]


@pytest.fixture(scope="module")
def discs():
    made = (
        synthetic_disc(seed, rings=5, size=(420, 320), difficulty=0, background="white") for seed in (1, 2)
    )
    return dict(zip(("F02a", "L11b"), made, strict=True))


def annotate(path, polygons):
    """Write rings as another program does: no pith, and a photo that is not there."""
    path.parent.mkdir(parents=True, exist_ok=True)
    shapes = [{"label": "ring", "points": p.tolist(), "shape_type": "polygon", "flags": {}} for p in polygons]
    path.write_text(json.dumps({"shapes": shapes, "imagePath": "..\\elsewhere.png", "imageData": None}))


def build(root, discs, layout=LAYOUTS[1]):
    images, with_background, annotations, table, header = layout
    (root / images).mkdir(parents=True)
    lines = [header]
    for name, (image, truth) in discs.items():
        Image.fromarray(image).save(root / images / f"{name}.png")
        if with_background:
            (root / with_background).mkdir(exist_ok=True)
            Image.new("RGB", truth.image_size).save(root / with_background / f"{name}.png")
        annotate(root / annotations / f"{name}.json", [ring.points for ring in truth.rings])
        annotate(root / annotations / f"{name}-M.json", [truth.rings[0].points])
        lines.append(f"{name},{truth.pith[0]:.0f},{truth.pith[1]:.0f}")
    (root / table).write_text("\n".join(lines))
    return root


def rounded_piths(discs):
    return [tuple(map(round, truth.pith)) for _, truth in discs.values()]


@pytest.fixture
def cstrd(capsys):
    def run(*words):
        status = main(["evaluate", *map(str, words)])
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def folders(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, disc in {
        "truth/a": disc_of(20, 40, 60, 80),
        "found/a": disc_of(21, 37, 44, 83, 120),
        "truth/site/=b": disc_of(30, 60),
        "found/site/=b": disc_of(30, 60),
    }.items():
        disc.save(f"{name}.json")


@pytest.mark.usefixtures("folders")
class TestRingFiles:
    def test_two_files_give_a_table_and_name_the_mistakes(self, cstrd):
        status, out, err = cstrd("found/a.json", "truth/a.json")
        lines = out.splitlines()
        assert (status, err) == (0, "")
        assert lines[1].split()[:8] == ["a", "3", "2", "1", "0.600", "0.750", "0.667", "2.333"]
        assert lines[2:] == ["True rings missed: 3", "False detections: 3, 5"]

    def test_threshold_and_pith_are_used(self, cstrd):
        disc_of(np.where(np.arange(360) < 90, 55.0, 40.0)).save("jump.json")

        def first(*options):
            return json.loads(cstrd("jump.json", "truth/a.json", "--json", *options)[1])["discs"][0]

        assert (first()["tp"], first("--threshold", 0.9)["tp"]) == (1, 0)
        assert first("--threshold", 0.9)["rmse"] is None
        assert first()["rmse"] == pytest.approx(7.5, abs=0.01)
        assert first("--pith", 160, 140)["rmse"] > 8

    def test_folders_give_each_disc_the_mean_and_the_pool(self, cstrd):
        status, out, err = cstrd("found", "truth", "--json", "-o", "out")
        figures = json.loads(out)
        assert (status, err) == (0, "")
        assert [disc["disc"] for disc in figures["discs"]] == ["a", "site/=b"]
        assert figures["mean"]["f"] == pytest.approx((2 / 3 + 1) / 2)
        assert figures["pooled"]["f"] == pytest.approx(10 / 13)
        rows = list(csv.DictReader(Path("out/scores.csv").read_text().splitlines()))
        assert [(row["disc"], row["tp"]) for row in rows[2:]] == [("mean", ""), ("pooled", "5")]
        assert sorted(path.name for path in Path("out/site").iterdir()) == [
            "=b.score-comparison.jpg",
            "=b.score-error.jpg",
        ]

    def test_a_disc_with_no_detection_counts_as_missed_and_is_named(self, cstrd):
        Path("found/a.json").rename("found/stray.json")
        status, out, err = cstrd("found", "truth")
        assert status == 0
        assert out.splitlines()[-2].split()[:4] == ["pooled", "2", "0", "4"]
        assert out.splitlines()[-1] == "No detection, counted as missed: a"
        assert "a: no detection, so its 4 true rings count as missed" in err
        assert "stray: no true rings" in err

    @pytest.mark.parametrize(("folder", "missed", "unscored"), [("found", 4, []), ("truth", 0, ["a"])])
    def test_one_bad_file_does_not_stop_the_rest(self, cstrd, folder, missed, unscored):
        Path(folder, "a.json").write_text("{")
        status, out, err = cstrd("found", "truth", "--json")
        figures = json.loads(out)
        assert (status, figures["pooled"]["tp"], figures["pooled"]["fn"]) == (1, 2, missed)
        assert figures["unscored"] == unscored
        assert str(Path(folder, "a.json")) in err

    def test_a_detection_with_neither_rings_nor_pith_scores_zero(self, cstrd):
        annotate(Path("none.json"), [])
        status, out, _ = cstrd("none.json", "truth/a.json", "--json", "-o", "out")
        assert (status, json.loads(out)["pooled"]["fn"]) == (0, 4)

    def test_rings_of_images_of_different_sizes_are_pointed_out(self, cstrd):
        disc_of(20, 40, size=(640, 560)).save("large.json")
        assert "640x560" in cstrd("large.json", "truth/a.json")[2]

    @pytest.mark.parametrize(
        ("words", "expected", "cause"),
        [
            ("found", 2, "DETECTED and TRUTH"),
            ("found truth/a.json", 2, "two files or two folders"),
            ("found truth --pith 1 2", 2, "one disc"),
            ("found truth --threshold 60", 2, "--threshold"),
            ("found truth --method paper", 2, "--dataset"),
            ("found --dataset truth", 2, "--dataset takes no"),
            ("--dataset truth --method best", 2, "'refined' or 'paper'"),
            ("found/a.json truth/a.json --pith nan 2", 2, "pith"),
            ("found/a.json truth/a.json --pith 900 900", 1, "outside the first ring"),
            ("found/c.json truth/a.json", 1, "c.json"),
            ("found nowhere", 1, "nowhere"),
            ("found empty", 1, "holds no .json"),
            ("empty truth", 1, "named like"),
            ("--dataset truth/a.json", 1, "not a folder"),
        ],
    )
    def test_mistakes_get_one_line(self, cstrd, words, expected, cause):
        Path("empty").mkdir()
        status, out, err = cstrd(*words.split())
        assert (status, out, err.count("\n")) == (expected, "", 1)
        assert cause in err


def test_the_help_states_the_default_threshold(cstrd):
    assert str(THRESHOLD) in cstrd("--help")[1]


def test_files_pair_by_path_or_by_a_name_that_is_unique():
    files = {name: Path(f"{name}.json") for name in ("images/a", "north/b", "x/c", "y/c")}
    pairs = pair_up(["a", "north/b", "south/b", "c"], files)
    assert pairs == {"a": Path("images/a.json"), "north/b": Path("north/b.json")}


@pytest.mark.parametrize("layout", LAYOUTS, ids=lambda layout: layout[0])
def test_each_layout_of_urudendro_is_detected_and_scored(tmp_path, discs, cstrd, layout):
    samples, warnings = read_dataset(build(tmp_path, discs, layout))
    assert [sample.image for sample in samples] == [tmp_path / layout[0] / f"{name}.png" for name in discs]
    assert ([sample.pith for sample in samples], warnings) == (rounded_piths(discs), [])

    status, out, err = cstrd("--dataset", tmp_path, "--method", "paper", "--json")
    pooled = json.loads(out)["pooled"]
    assert (status, err, pooled["tp"] + pooled["fn"]) == (0, "", 10)
    assert pooled["tp"] >= 8


def test_the_discs_together_decide_which_column_is_x(tmp_path):
    piths = {"a": (100, 104), "b": (200, 100), "c": (90, 150)}
    for name, pith in piths.items():
        annotate(tmp_path / f"{name}.json", [ring.points for ring in disc_of(20, 40, pith=pith).rings])
    for header in ("Image;cx;cy", "Image;cy;cx", "name;x;y", "name;y;x"):
        rows = [f"{name}.png;{x};{y}" for name, (x, y) in piths.items()]
        (tmp_path / "pith.csv").write_text("\n".join([header, *rows]))
        assert {sample.name: sample.pith for sample in read_dataset(tmp_path)[0]} == piths


def test_a_wrong_or_missing_pith_is_replaced_with_a_warning(tmp_path, discs):
    (build(tmp_path, discs) / "pith_location.csv").write_text("Image,cy,cx\nF02a,5,5")
    samples, warnings = read_dataset(tmp_path)
    assert "F02a: pith_location.csv has no pith inside its first ring" in warnings[0]
    assert "L11b: pith_location.csv has no pith for it" in warnings[1]
    assert samples[0].truth().pith == pytest.approx(discs["F02a"][1].pith, abs=4)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("Image,a,b\nF02a,1,2", "needs the columns"),
        ("Image,cy,cx\nF02a,1,two", "line 2.*not a number"),
        ("Image,cy,cx\nF02a,1,2\nF02a.png,3,4", "line 3.*other values"),
    ],
)
def test_a_bad_pith_table_is_refused(tmp_path, discs, table, cause):
    (build(tmp_path, discs) / "pith_location.csv").write_text(table)
    with pytest.raises(InputError, match=cause):
        read_dataset(tmp_path)


def test_only_urudendros_files_are_taken_for_one_annotators(tmp_path):
    for name in ("tree", "tree-S", "F02a", "F02a-S", "F03a-S", ".hidden"):
        disc_of(20).save(tmp_path / f"{name}.json")
    assert {sample.name for sample in read_dataset(tmp_path)[0]} == {"tree", "tree-S", "F02a", "F03a-S"}


def test_a_disc_without_its_image_counts_as_missed(tmp_path, discs, cstrd):
    build(tmp_path, discs, LAYOUTS[2])
    (tmp_path / "images" / "L11b.png").unlink()
    status, out, err = cstrd("--dataset", tmp_path, "--method", "paper")
    assert (status, out.splitlines()[-1]) == (1, "No detection, counted as missed: L11b")
    assert "elsewhere.png" in err


def test_saved_detections_are_scored_against_a_data_set_on_its_images(tmp_path, discs, cstrd):
    build(tmp_path / "set", discs)
    for name, (_, truth) in discs.items():
        annotate(tmp_path / "found" / f"{name}.json", [ring.points for ring in truth.rings[1:]])
    status, out, _ = cstrd(tmp_path / "found", tmp_path / "set", "--json", "-o", tmp_path / "out")
    assert (status, [disc["missed"] for disc in json.loads(out)["discs"]]) == (0, [[1], [1]])
    with Image.open(tmp_path / "out" / "F02a.score-comparison.jpg") as picture:
        red, _, blue = np.median(np.asarray(picture)[300:700, 300:700], axis=(0, 1))
    assert red > blue + 20


def test_the_experiments_write_their_tables_and_plots(tmp_path, discs):
    pytest.importorskip("matplotlib")
    script = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "experiments.py"))
    piths = script["displaced_piths"](disc_of(20, 60, 80))
    assert piths.shape == (8, 6, 2)
    assert np.hypot(*(piths[:, 2] - (150, 130)).T) == pytest.approx([5, 10, 15, 20, 30, 40, 50, 60])

    script["main"]([str(build(tmp_path / "set", discs)), "threshold", "-o", str(tmp_path)])
    rows = list(csv.DictReader((tmp_path / "experiment-threshold.csv").read_text().splitlines()))
    scores = [float(row["f"]) for row in rows]
    assert (rows[2]["threshold"], rows[2]["runs"]) == ("0.6", "2")
    assert scores == sorted(scores, reverse=True)
    assert scores[2] > 0.7
    with Image.open(tmp_path / "experiment-threshold.png") as plot:
        assert plot.size == (1200, 480)


def test_a_pith_table_in_an_old_code_page_is_matched(tmp_path):
    annotate(tmp_path / "Кедр 1.json", [ring.points for ring in disc_of(20, 40).rings])
    (tmp_path / "pith.csv").write_bytes("\n".join(["Image;x;y", "Кедр 1.png;151,5;131"]).encode("cp1251"))
    (sample,), warnings = read_dataset(tmp_path)
    assert (sample.pith, warnings) == ((151.5, 131), [])
