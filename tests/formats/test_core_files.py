import json
import math
import random
from dataclasses import replace

import cstrd
import numpy as np
import pytest
from cstrd._formats.labelme import load_disc
from cstrd._sample.core import core_from, retraced, track_of
from cstrd._sample.doubts import Doubt
from cstrd._sample.sample import amended, doubts_of, is_checked, photo_of
from cstrd._sample.wording import Kind
from made_cores import saved_cores, straight_core


@pytest.fixture
def file(tmp_path):
    """Boundaries slant by 45 degrees, and cross y = 50 at x = 160, 140, 100, 40 and 20."""
    widths = np.array([20, 40, 60, 20]) / math.sqrt(2)
    core = straight_core(
        widths, 45, confidences=[0.9] * 5, distance_to_pith=100, years_to_pith=4, last_year=2020
    )
    doubts = [Doubt(Kind.FAINT, (3,)), Doubt(Kind.UNSURE_BARK_END, facts={"end": "left"})]
    amended(core, doubts=doubts, confidence=0.8, checked=True).save(tmp_path / "core.json")
    return tmp_path / "core.json"


def edited(file, change):
    document = json.loads(file.read_bytes())
    change(document["shapes"])
    file.write_text(json.dumps(document, indent=2))
    return cstrd.load(file)


def shape(label, *points, kind=None):
    kind = kind or {1: "point", 2: "line"}.get(len(points), "linestrip")
    return {"label": label, "points": [list(point) for point in points], "shape_type": kind}


def along(core):
    return (core.widths() * math.sqrt(2)).round(1).tolist()


def test_a_core_comes_back_whole_and_saves_to_the_same_bytes(tmp_path):
    (core,) = saved_cores(tmp_path, breaks=1, cracks=1)
    core = amended(core, confidence=0.7, doubts=[Doubt(Kind.BARK_MISSING)])
    core.save(tmp_path / "a.json")
    back = cstrd.load(tmp_path / "a.json")
    assert isinstance(back, cstrd.Core) and back.name == "a"
    assert back.points == pytest.approx(core.points, abs=1e-3)
    assert back.widths() == pytest.approx(core.widths(), abs=1e-3)
    for name in ("confidence", "warnings", "last_year", "mm_per_px", "distance_to_pith", "years_to_pith"):
        assert getattr(back, name) == getattr(core, name)
    assert track_of(back).ends_at_bark and np.array_equal(photo_of(back), photo_of(core))
    back.save(tmp_path / "b.json")
    assert (tmp_path / "b.json").read_bytes() == (tmp_path / "a.json").read_bytes()


def test_labelme_reads_it(tmp_path):
    labelme = pytest.importorskip("labelme")
    (core,) = saved_cores(tmp_path, breaks=1)
    core.save(tmp_path / "a.json")
    labels = [one["label"] for one in labelme.LabelFile(str(tmp_path / "a.json")).shapes]
    assert labels == [*map(str, range(15)), "gap", "path", "pith"]


def test_shuffling_and_relabelling_change_nothing(file):
    def change(shapes):
        shapes[2] |= {"label": "frost", "description": "see slide"}
        shapes[3]["label"] = "0"
        random.Random(1).shuffle(shapes)

    core = edited(file, change)
    assert (along(core), core.confidence, is_checked(core)) == ([20, 40, 60, 20], 0.8, True)
    core.save(file)
    shapes = json.loads(file.read_bytes())["shapes"]
    assert [one["label"] for one in shapes] == ["0", "1", "frost", "3", "4", "path"]
    assert shapes[2]["description"] == "see slide"


@pytest.mark.parametrize(
    "added",
    [
        shape("x", (60, 30), (100, 70)),
        shape("x", (60, 30), (70, 40)),
        shape("x", (80, 50)),
        shape("x", (95, 65)),
    ],
)
def test_an_added_line_or_point_is_a_boundary(file, added):
    core = edited(file, lambda shapes: shapes.append(added))
    assert along(core) == [20, 40, 20, 40, 20]
    assert math.isnan(core.confidence) and not is_checked(core)
    assert [one.by_hand for one in track_of(core).boundaries] == [False] * 3 + [True] + [False] * 2
    assert doubts_of(core)[0].rings == (4,)


def test_moved_and_deleted_boundaries_and_gaps_are_honoured(file):
    def change(shapes):
        shapes[3]["points"] = [[x + 10, y] for x, y in shapes[3]["points"]]
        shapes += [shape("Gap", (120, 52), (110, 48)), shape("latewood", (26, 50))]
        del shapes[0]

    core = edited(file, change)
    assert along(core) == [30, 50, 30]
    assert core.distance_to_pith == pytest.approx(100 + 20 / math.sqrt(2))
    assert [doubt.kind for doubt in doubts_of(core)] == [Kind.UNSURE_BARK_END]
    assert cstrd.measure(core, latewood=True)["latewood_px"][-1] == pytest.approx(6 / math.sqrt(2))


def test_a_path_drawn_from_the_other_end_turns_the_core(file):
    core = edited(file, lambda shapes: shapes[-1]["points"].reverse())
    assert along(core) == [20, 60, 40, 20]
    assert core.distance_to_pith is None and math.isnan(core.confidence)
    assert [doubt.kind for doubt in doubts_of(core)] == [Kind.FAINT, Kind.TURNED]


def test_a_marked_pith_replaces_the_estimate(file):
    core = edited(file, lambda shapes: shapes.append(shape("pith", (190, 90))))
    assert (core.distance_to_pith, core.years_to_pith) == (pytest.approx(50), 2)


def test_shapes_that_are_no_boundaries_are_named_and_kept(file):
    strays = [shape("knot", (60, 40), (70, 40), (65, 60), kind="polygon"), shape("far", (60, 400)), 7]
    core = edited(file, lambda shapes: shapes.extend([*strays, shapes[1], shape("gap", (3, 4))]))
    assert along(core) == [20, 40, 60, 20] and core.confidence == 0.8
    assert sum(text.startswith("Left out") for text in core.warnings) == 5
    core.save(file)
    assert json.loads(file.read_bytes())["shapes"][6:9] == strays


@pytest.mark.parametrize(
    "slip",
    [shape("latewod", (80, 50)), shape("gaps", (80, 30), (85, 70)), shape("crack", (70, 51), (90, 49))],
)
def test_a_mislabelled_mark_is_no_year(file, slip):
    core = edited(file, lambda shapes: shapes.append(slip))
    assert along(core) == [20, 40, 60, 20] and core.warnings[-1].startswith("Left out shape 7")


def test_a_gap_stays_one_under_another_label(file):
    edited(file, lambda shapes: shapes.append(shape("gap", (70, 50), (80, 50)))).save(file)
    assert along(edited(file, lambda shapes: shapes[5].update(label="resin"))) == [20, 40, 50, 20]


def test_absent_years_jumps_and_bare_points_survive(tmp_path):
    path = [(0, 0), (30, 0), (30, 15), (100, 15)]
    core = core_from(path, 9, [(10, 0), (30, 0), (30, 0), (70, 15)], jumps=[path[1:3]], latewood=[(14, 0)])
    core.save(tmp_path / "a.json")
    back = cstrd.load(tmp_path / "a.json")
    assert (back.widths().tolist(), back.warnings) == ([40, 0, 20], [])
    assert track_of(back).latewood_shares[-1] == pytest.approx(0.2)
    retraced(back, boundaries=()).save(tmp_path / "a.json")
    assert len(cstrd.load(tmp_path / "a.json").points) == 0


def test_what_cannot_take_a_core_says_so(file):
    with pytest.raises(cstrd.InputError, match="only discs"):
        load_disc(file)
    with pytest.raises(cstrd.InputError, match="takes no pith"):
        cstrd.load(file, pith=(1, 2))
    with pytest.raises(cstrd.InputError, match="0 shapes are labelled 'path'"):
        edited(file, lambda shapes: shapes.pop())


def test_a_damaged_file_is_read_or_refused(file):
    core = cstrd.load(file)
    core = retraced(core, pith=replace(track_of(core).pith, point=(300, 50)))
    core.save(file)
    sound, rng = file.read_text(), random.Random(0)
    junk = [None, -1, 1e300, "x", [], {}, [[1, 2]], [[5, 5], [5, 5]], True, [None]]
    for _ in range(300):
        document = json.loads(sound)
        holder = document[rng.choice(["cstrd", "shapes"])]
        while True:
            key = rng.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
            if not holder[key] or not isinstance(holder[key], dict | list) or rng.random() < 0.3:
                break
            holder = holder[key]
        holder[key] = rng.choice(junk)
        file.write_text(json.dumps(document))
        try:
            widths = cstrd.load(file).widths()
        except cstrd.InputError as error:
            assert str(file) in str(error)
        else:
            assert (widths >= 0).all()
