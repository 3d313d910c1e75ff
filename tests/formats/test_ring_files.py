"""What a ring file means after people and other programs have been at it."""

import json
import math
import random
from pathlib import Path

import cstrd
import numpy as np
import pytest
from cstrd._formats import json_file, labelme
from cstrd._sample.wording import Kind
from made_discs import PITH, circle, circles, edit, mean_widths, read, ring, shape, write_shapes
from pytest import approx

FORMAT_1 = Path(__file__).parents[1] / "contract" / "data" / "format-1.json"
WARNINGS = [
    "The disc is cut off.",
    "Check ring 1: it is faint.",
    "Check the gap between rings 2 and 3: it is wide.",
]


@pytest.fixture
def saved(tmp_path):
    disc = circles(confidences=[0.3, 0.6, 0.9], mm_per_px=0.1, last_year=2020, warnings=WARNINGS)
    disc.rings[1].interpolated[[0, 1, 100, 359]] = True
    disc.save(tmp_path / "disc.json")
    return tmp_path / "disc.json"


def confidences(disc):
    return [None if math.isnan(one.confidence) else one.confidence for one in disc.rings]


def with_extra(tmp_path, extra):
    shapes = [shape(circle(10)), extra, shape(circle(60))]
    return cstrd.load(write_shapes(tmp_path / "theirs.json", shapes), pith=PITH)


def test_format_1_opens_whole():
    disc = cstrd.load(FORMAT_1)
    assert (disc.pith, disc.mm_per_px, disc.last_year) == (PITH, 0.1, 2020)
    assert (disc.image_size, disc.image_path.name) == ((240, 200), "format-1.png")
    assert disc.parameters == {"method": "refined", "sigma": None, "rays": 12}
    assert disc.warnings == ["The disc is cut off.", "Check ring 1: it is faint."]
    assert confidences(disc) == [0.25, 0.75, None]
    assert [np.flatnonzero(one.interpolated).tolist() for one in disc.rings] == [[0, 1, 11], [4, 5, 6], []]
    assert cstrd.measure(disc)["width_mm"] == approx([1, 2, 3], abs=1e-4)
    assert disc.mask.sum() == 140 * 140


def test_a_saved_file_is_saved_again_unchanged(saved):
    before = saved.read_bytes()
    cstrd.load(saved).save(saved)
    assert saved.read_bytes() == before


def test_shapes_are_ring_polygons_only(saved):
    document = read(saved)
    assert [(one["label"], one["shape_type"], one["flags"]) for one in document["shapes"]] == [
        (label, "polygon", {}) for label in "123"
    ]
    assert (document["cstrd"]["format"], document["cstrd"]["pith"]) == (2, list(PITH))


def test_shuffling_and_relabelling_is_no_edit(saved):
    def shuffle(document):
        document["shapes"].reverse()
        for one, label in zip(document["shapes"], ["1", "bark side", 7], strict=True):
            one["label"] = label

    disc = edit(saved, shuffle)
    assert mean_widths(disc) == approx([1, 2, 3], abs=1e-4)
    assert (confidences(disc), disc.warnings) == ([0.3, 0.6, 0.9], WARNINGS)
    assert np.flatnonzero(disc.rings[1].interpolated).tolist() == [0, 1, 100, 359]
    disc.save(saved)
    assert [one["label"] for one in read(saved)["shapes"]] == ["7", "bark side", "3"]


def test_a_moved_vertex_unrates_that_ring_alone(saved):
    def nudge(document):
        document["shapes"][1]["points"][5][0] += 0.01

    disc = edit(saved, nudge)
    assert (confidences(disc), disc.warnings) == ([0.3, None, 0.9], WARNINGS[:2])
    assert not disc.rings[1].interpolated.any()


def test_one_ring_added_and_one_deleted(saved):
    def swap(document):
        document["shapes"] = [shape(circle(45), "1"), *document["shapes"][1:]]

    disc = edit(saved, swap)
    table = cstrd.measure(disc)
    assert table["width_mm"] == approx([3, 1.5, 1.5], abs=1e-4)
    assert table["year"].tolist() == [2018, 2019, 2020]
    assert (confidences(disc), disc.warnings) == ([0.6, None, 0.9], WARNINGS[:1])
    disc.save(saved)
    assert (confidences(cstrd.load(saved)), cstrd.load(saved).warnings) == ([0.6, None, 0.9], WARNINGS[:1])


def test_deleting_a_ring_in_python_leaves_no_stale_warning(saved):
    disc = cstrd.load(saved)
    del disc.rings[0]
    disc.save(saved)
    assert cstrd.load(saved).warnings == [WARNINGS[0], "Check the gap between rings 1 and 2: it is wide."]
    assert [one["label"] for one in read(saved)["shapes"]] == ["1", "2"]


def test_other_peoples_keys_and_shapes_survive(saved):
    knot = shape([[150, 90], [153, 90], [153, 93]], "knot", seen_by="lab")
    drawn = shape(circle(45, points=17), "1987", group_id=4)

    def annotate(document):
        document |= {"site": {"plot": "ñ"}, "flags": {"sanded": True}}
        document["cstrd"]["from_a_later_release"] = 1
        document["shapes"][0] |= {"description": "frost", "stain": [1, 2]}
        document["shapes"] += [knot, drawn]

    edit(saved, annotate).save(saved)
    document = read(saved)
    assert (document["site"], document["flags"]) == ({"plot": "ñ"}, {"sanded": True})
    assert document["cstrd"]["from_a_later_release"] == 1
    assert (document["shapes"][0]["description"], document["shapes"][0]["stain"]) == ("frost", [1, 2])
    assert document["shapes"][2].items() >= drawn.items()
    assert document["shapes"][-1] == knot
    assert sum("knot" in text for text in cstrd.load(saved).warnings) == 1
    assert not any("knot" in text for text in edit(saved, lambda d: d["shapes"].pop()).warnings)


def test_extra_keys_join_ours_and_a_batch_record_is_not_carried_over(saved):
    saved.write_bytes(labelme.dumps(circles(), saved, extra={"center": [1, 2], "cstrd": {"batch": 3}}))
    assert (read(saved)["center"], read(saved)["cstrd"]["batch"]) == ([1, 2], 3)
    cstrd.load(saved).save(saved)
    assert "batch" not in read(saved)["cstrd"]


@pytest.mark.parametrize(
    ("extra", "cause"),
    [
        (shape(np.add(PITH, [[-30, -30], [30, 30], [30, -30], [-30, 30]]), "odd"), "crosses itself"),
        (shape(np.add(PITH, [[-15, -30], [55, 20], [55, -20], [-15, 30]]), "odd"), "crosses itself"),
        (shape(circle(30, points=5)[[0, 2, 4, 1, 3]], "odd"), "crosses itself"),
        (shape([[1, 2], [3, 4]], "odd"), "fewer than three"),
        (shape([[1, 2], [1, 2], [3, 4], [1, 2]], "odd"), "fewer than three"),
        (shape([], "odd"), "fewer than three"),
        (shape(circle(30)[:200], "odd", "linestrip"), "all the way round"),
        (shape(circle(30)[:100], "odd", "linestrip"), "all the way round"),
        (shape([PITH, [160, 90]], "odd", "circle"), "'circle', not a polygon"),
        (shape(circle(4, (160, 90)), "odd"), "does not surround the pith"),
        (shape([[1, 2], [3, math.nan], [5, 1]], "odd"), "not pairs"),
        (shape([["1", "2"], ["3", "4"], ["5", "1"]], "odd"), "not pairs"),
        (shape(circle(10), "odd"), "repeats shape 1"),
    ],
)
def test_an_unusable_shape_is_named_and_the_rest_is_used(tmp_path, extra, cause):
    disc = with_extra(tmp_path, extra)
    assert mean_widths(disc) == approx([10, 50])
    (warning,) = disc.warnings
    assert "shape 2 (labelled 'odd')" in warning and cause in warning


@pytest.mark.parametrize(
    ("extra", "remark"),
    [
        (shape(np.repeat(circle(30), 2, axis=0)), None),
        (shape([*circle(30), circle(30)[0]]), None),
        (shape(circle(30)[::-1]), None),
        (shape(circle(30), shape_type=" Polygon"), None),
        ({"points": circle(30).tolist()}, None),
        (shape(circle(30)[:350], shape_type="linestrip"), "closed with a straight line"),
        (shape(circle(30)[[0, 4, 2, *range(6, 360)]]), "crosses itself"),
    ],
)
def test_a_flawed_ring_is_used(tmp_path, extra, remark):
    disc = with_extra(tmp_path, extra)
    assert mean_widths(disc) == approx([10, 20, 30], abs=0.01)
    assert [remark in text and text.startswith("Check ring 2") for text in disc.warnings] == [True] * bool(
        remark
    )


def test_crossing_rings_are_named_and_give_no_negative_width(tmp_path):
    disc = with_extra(tmp_path, shape(circle(45, (PITH[0] + 25, PITH[1]))))
    (warning,) = disc.warnings
    assert warning.startswith("Check rings 2 and 3: they cross")
    assert disc.widths([0, 180]) == approx(np.array([[10, 10], [60, 10], [0, 40]]))


def test_the_authors_center_is_y_x(tmp_path):
    keys = {"center": [91.0, 132.0], "imageHeight": None, "imageWidth": None, "exec_time(s)": 3.5}
    disc = cstrd.load(write_shapes(tmp_path / "labelme.json", [shape(circle(30)), shape(circle(10))], **keys))
    assert (disc.pith, disc.warnings, disc.name) == ((132, 91), [], "photo")


def test_a_missing_pith_is_the_centre_of_the_innermost_ring_and_not_of_a_knot(tmp_path):
    knots = [shape(circle(2, (150, 90))), shape(circle(12, (85, 90)))]
    rings = [shape(circle(radius, (130 - radius / 10, 90))) for radius in (10, 30, 70)]
    path = write_shapes(tmp_path / "theirs.json", knots + rings)
    disc = cstrd.load(path)
    assert (disc.pith, len(disc.rings)) == (approx((129, 90)), 3)
    disc.save(path)
    assert cstrd.load(path).warnings.count(Kind.GUESSED_PITH.template) == 1
    cstrd.load(path, pith=PITH).save(path)
    assert cstrd.load(path).pith == PITH
    assert Kind.GUESSED_PITH.template not in cstrd.load(path).warnings


def test_a_point_labelled_pith_corrects_the_pith(tmp_path):
    path = tmp_path / "disc.json"
    circles(warnings=["The pith is unsure; give it with --pith."]).save(path)
    assert len(cstrd.load(path).warnings) == 1
    disc = edit(path, lambda document: document["shapes"].append(shape([[132, 91]], "Pith", "point")))
    assert (disc.pith, disc.warnings) == ((132, 91), [])
    cstrd.load(path, pith=(128, 89)).save(path)
    assert cstrd.load(path).pith == (128, 89)


@pytest.mark.parametrize(("pith", "ending"), [(PITH[::-1], "may be swapped"), ((900, 5), "first ring")])
def test_a_pith_that_does_not_fit_is_refused(saved, pith, ending):
    with pytest.raises(cstrd.InputError, match=f"{ending}$"):
        cstrd.load(saved, pith=pith)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_any_encoding_opens(saved, encoding):
    saved.write_bytes(json.dumps({**read(saved), "site": "Año"}, ensure_ascii=False).encode(encoding))
    disc = cstrd.load(saved)
    assert confidences(disc) == [0.3, 0.6, 0.9]
    assert any("not UTF-8" in text for text in disc.warnings) == (encoding == "cp1252")
    disc.save(saved)
    assert read(saved)["site"] == "Año"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b" \n", "empty"),
        (b'{"shapes": [', "not JSON .* line 1"),
        (b"\x89PNG\r\n\x1a\n\xff\xfe", "detect its rings first"),
        ('{"shapes": [], "site": "表"}'.encode("cp932"), "save it as UTF-8"),
        (b"[1, 2]", "not a Labelme file"),
        (b'{"shapes": {}}', "not a Labelme file"),
        (b'{"shapes": []}', "no polygon"),
        (b"[" * 1_000_000, "nested"),
        (b'{"shapes": [], "x": ' + b"[" * 200 + b"]" * 200 + b"}", "nested"),
        (b'{"shapes": [' + b"{}," * 6000 + b"{}]}", "6,001 shapes"),
        (b"[" + b"[]," * 4_000_001 + b"0]", "too many"),
        (b'{"cstrd": {"format": 3}, "shapes": "elsewhere"}', "format 3.*upgrade cstrd"),
        (b'{"cstrd": {"format": "one"}, "shapes": []}', "cstrd.format"),
        (b'{"cstrd": {"pith": [1, NaN]}, "shapes": []}', "cstrd.pith"),
        (b'{"cstrd": {"pith": [1, 1], "mm_per_px": -1}, "shapes": []}', "mm_per_px"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_gets_one_line_with_its_name_and_the_cause(tmp_path, content, cause):
    (tmp_path / "bad.json").write_bytes(content)
    with pytest.raises(cstrd.InputError, match=rf"^cannot use .*bad\.json: .*{cause}[^\n]*$"):
        cstrd.load(tmp_path / "bad.json")


def test_brackets_in_text_are_not_nesting(saved):
    assert len(edit(saved, lambda document: document.update(a="\\", b='"' + "[" * 99)).rings) == 3


def test_a_huge_file_a_folder_and_a_missing_file(tmp_path):
    with (tmp_path / "huge.json").open("wb") as file:
        file.truncate(json_file.MAX_BYTES + 1)
    for path, cause in [("huge.json", "256 MB"), ("", "folder"), ("none.json", "No such file")]:
        with pytest.raises(cstrd.InputError, match=cause):
            cstrd.load(tmp_path / path)


@pytest.mark.parametrize("version", [1, 2])
def test_any_value_anywhere_gives_a_usable_disc_or_our_error(tmp_path, version):
    def places(node):
        keys = node if isinstance(node, dict) else range(min(len(node), 2)) if isinstance(node, list) else ()
        return [found for key in keys for found in [(node, key), *places(node[key])]]

    junk = [
        None,
        True,
        -1,
        0,
        10**400,
        1e300,
        math.nan,
        "",
        "\0\ud800",
        "x" * 5000,
        [],
        [[]],
        {},
        {"a": 1},
        [[0, 9]],
    ]
    chance, path, opened = random.Random(5), tmp_path / "damaged.json", 0
    sound = FORMAT_1.read_bytes() if version == 1 else labelme.dumps(cstrd.load(FORMAT_1), path)
    for _ in range(400):
        document = json.loads(sound)
        node, key = chance.choice(places(document))
        node[key] = chance.choice(junk)
        path.write_text(json.dumps(document))
        try:
            disc = cstrd.load(path)
        except cstrd.InputError:
            continue
        opened += 1
        path.write_bytes(labelme.dumps(disc, path))
        assert mean_widths(cstrd.load(path)) == approx(mean_widths(disc))
    assert 100 < opened < 400


def test_what_cannot_be_saved_is_refused_and_leaves_the_file(saved):
    before = saved.read_bytes()
    damaged = [
        cstrd.Disc(pith=PITH, rings=[ring([[0, 0], [1, math.nan], [2, 0]])]),
        circles(confidences=[0.5, 0.5, 7]),
        circles(mm_per_px=0),
        circles(parameters={"mask": object()}),
    ]
    for disc in damaged:
        with pytest.raises(cstrd.ParameterError):
            disc.save(saved)
    assert saved.read_bytes() == before


@pytest.mark.parametrize("absent", [1, 2])
def test_a_year_of_no_growth_survives_saving_and_labelme(saved, absent):
    disc = cstrd.load(saved)
    disc.rings[2:2] = [disc.rings[1]] * absent
    disc.save(saved)
    for again in (cstrd.load(saved), edit(saved, lambda document: document["shapes"].reverse())):
        assert mean_widths(again) == approx([1, 2, *[0] * absent, 3], abs=1e-4)
        assert cstrd.measure(again)["year"][0] == 2018 - absent
        assert again.warnings == WARNINGS[:2]
    del again.rings[1 : 1 + absent]
    again.save(saved)
    assert [one["flags"] for one in read(saved)["shapes"]] == [{}] * 3


def test_large_rings_that_all_but_touch_are_two_years(tmp_path):
    circles((2000, 2000.05)).save(tmp_path / "a.json")
    assert len(cstrd.load(tmp_path / "a.json").rings) == 2


def test_what_a_later_release_adds_to_format_2_is_kept(saved):
    def add(document):
        document["cstrd"]["later"] = 1
        document["cstrd"]["doubts"][1]["kind"] = "of a later kind"

    disc = edit(saved, add)
    assert disc.warnings == WARNINGS
    disc.save(saved)
    assert read(saved)["cstrd"]["later"] == 1


def test_a_series_file_is_said_to_be_no_ring_file(tmp_path):
    (tmp_path / "site.rwl").write_text("a       2001   120   130   999\n")
    with pytest.raises(cstrd.InputError, match="a ring file is needed"):
        cstrd.load(tmp_path / "site.rwl")
