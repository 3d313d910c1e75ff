"""What each edit does to the ring file, without a browser."""

import base64
import io
import json
import zipfile

import cstrd
import numpy as np
import pytest
from cstrd._cli import edit, main
from cstrd._editor.advice import for_the_page
from cstrd._editor.document import Document
from cstrd._editor.session import Editor
from cstrd._measure.latewood import latewood_of
from cstrd._sample.core import track_of
from cstrd._sample.sample import amended, sapwood_rings, source_of, verdict_of
from cstrd._sample.wording import Kind
from made_cores import saved_cores
from made_discs import PITH, circles, drawn_circles, lopsided, shape
from PIL import Image
from pytest import approx
from stands import merged, reference, sure_disc, tree

BOUNDS = [30, 60, 85, 115, 135, 165, 190, 225, 250]


class Desk:
    """An editor on some samples, and the first of them."""

    def __init__(self, folder, *samples, reference=()):
        self.files = [folder / f"{sample.name}.json" for sample in samples]
        for sample, file in zip(samples, self.files, strict=True):
            sample.save(file)
        self.editor = Editor([Document(file, lambda *_: None) for file in self.files], reference)
        self.state = opened(self.editor, samples[0].name)

    def do(self, action, **details):
        self.state = edited(self.editor, self.state, action, **details)
        return self.saved

    @property
    def saved(self):
        return cstrd.load(self.editor.documents[self.state["number"]].path)


def opened(editor, name):
    return editor.open({}, [one["name"] for one in editor.listing({})["samples"]].index(name))


def edited(editor, state, action, **details):
    body = json.loads(json.dumps({"action": action, "version": state["version"], **details}))
    return json.loads(json.dumps(editor.edit(body, state["number"]), allow_nan=False))


@pytest.fixture
def disc(tmp_path):
    """A photo of circles about (300, 300), with rings on them."""
    Image.fromarray(drawn_circles(BOUNDS)).save(tmp_path / "disc.png")
    rings = circles(BOUNDS).rings
    moved = [
        cstrd.Ring(one.points - PITH + 300, 0.5 + n / 20, one.interpolated) for n, one in enumerate(rings)
    ]
    return cstrd.Disc(
        pith=(300, 300), rings=moved, image_path=tmp_path / "disc.png", mm_per_px=0.1, last_year=2020
    )


@pytest.fixture
def core(tmp_path):
    return saved_cores(tmp_path)[0]


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Run `cstrd edit`, and return the editor that it would serve."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        served = []
        monkeypatch.setattr(edit, "serve", lambda editor, *_: served.append(editor))
        assert main(["edit", *words, "-o", "out", "--no-browser"]) == 0
        return served[0]

    return run


def along(core, station):
    return track_of(core).lane.middle(station).tolist()


def test_widths_ignore_a_sector_until_it_is_brought_back(tmp_path):
    desk = Desk(tmp_path, lopsided())
    # The upper half but a degree at each side; the ring is wider there.
    less = desk.do("leave", start=[PITH[0] + 50, PITH[1] - 1], point=[PITH[0] - 50, PITH[1] - 1])
    assert np.isnan(less.widths(90)).all() and less.widths(270)[1] == approx(10, abs=0.01)
    lower = lopsided().widths(range(-181, 2)).mean(axis=1)
    assert cstrd.measure(less)["width_px"] == approx(lower, abs=1e-3)
    assert desk.state["widths"] == approx(lower, abs=1e-3)
    cstrd.report(less, tmp_path / "a.html")
    assert "left out</span>" in (tmp_path / "a.html").read_text("utf-8")
    assert desk.do("restore", point=[PITH[0], 10]).widths() == approx(lopsided().widths(), abs=0.01)


def test_not_all_the_wood_can_be_left_out(tmp_path):
    desk, corners = Desk(tmp_path, circles()), [[230, 90], [80, 5], [80, 175]]
    desk.do("leave", start=corners[0], point=corners[1])
    desk.do("leave", start=corners[1], point=corners[2])
    with pytest.raises(cstrd.ParameterError, match="no wood"):
        desk.do("leave", start=corners[2], point=corners[0])


def test_a_crack_adds_no_width_and_holds_no_boundary(tmp_path, core):
    desk, stations = Desk(tmp_path, core), track_of(core).stations
    less = desk.do("leave", start=along(core, stations[7] + 5), point=along(core, stations[7] + 15))
    assert (core.widths() - less.widths()) / core.mm_per_px == approx(10 * (np.arange(14) == 6), abs=0.5)
    assert desk.do("restore", point=along(core, stations[7] + 9)).widths() == approx(core.widths(), abs=1e-3)
    assert (
        len(desk.do("leave", start=along(core, stations[7] - 4), point=along(core, stations[7] + 4)).widths())
        == 13
    )


@pytest.mark.parametrize(
    ("radius", "count", "last"), [(226, 8, 225), (238, 9, 238), (200, 8, 200), (256, 9, 256)]
)
def test_the_woods_end_takes_the_last_ring_to_it_and_adds_no_year(tmp_path, disc, radius, count, last):
    ended = Desk(tmp_path, disc).do("end", point=[300 + radius, 300], reach=4)
    assert (len(ended.rings), ended.widths(0).sum() / 0.1) == (count, approx(last, abs=4))


def test_a_cores_end_its_absent_year_and_a_sweep(tmp_path, core):
    desk, point = Desk(tmp_path, core), core.points[12].tolist()
    assert desk.do("end", point=point, on_path=point, reach=4).points == approx(core.points[:13], abs=0.01)
    assert np.flatnonzero(desk.do("absent", ring=4).widths() == 0).tolist() == [4]
    assert len(desk.do("delete", ring=0, last=2).widths()) == 10


@pytest.mark.parametrize(("confidence", "count"), [(0.9, 6), (np.nan, 6), (0.2, 7)])
def test_a_line_takes_a_discs_rings_unless_the_detection_is_unsure(tmp_path, disc, confidence, count):
    del disc.rings[4]
    desk = Desk(tmp_path, amended(disc, confidence=confidence))
    assert len(desk.do("line", points=[[570, 300], [340, 300]]).widths()) == count
    assert len(desk.do("propose", keep=False).widths()) == 7


def test_latewood_is_marked_all_round_or_mended_along_a_stretch(tmp_path, disc):
    desk, by_rule = Desk(tmp_path, disc), latewood_of(disc)
    # Ring 4 lies between 85 and 115 px.
    mended = latewood_of(desk.do("latewood", point=[391, 300], local=True))
    assert mended.along(0)[3] == approx(0.8, abs=0.01) and mended.along(45) == approx(
        by_rule.along(45), abs=0.01
    )
    assert desk.editor.latewood({}, 0)["shares"][3][0] == approx(0.8, abs=0.01)
    table = cstrd.measure(desk.do("latewood", point=[400, 300]), latewood=True)
    assert table["latewood_mm"][3] == approx(1.5, abs=0.01)
    assert latewood_of(desk.do("unmark", point=[300, 400])).of_width == approx(by_rule.of_width, abs=0.01)


def test_a_cores_latewood_has_one_mark_a_ring(tmp_path, core):
    desk, (inner, outer) = Desk(tmp_path, core), track_of(core).stations[5:7]
    for share in (0.7, 0.25):
        marked = desk.do("latewood", point=along(core, outer + share * (inner - outer)))
    table = cstrd.measure(marked, latewood=True)
    assert len(track_of(marked).latewood) == 1 and table["latewood_mm"][5] / table["width_mm"][5] == approx(
        0.25, abs=0.01
    )
    assert not track_of(desk.do("unmark", point=along(core, outer + 2))).latewood


def test_work_by_hand_outlasts_a_new_pith_unless_the_person_says_otherwise(tmp_path, disc):
    desk = Desk(tmp_path, disc)
    desk.do("delete", ring=4)
    desk.do("records", records={"tree": "7"})
    with pytest.raises(cstrd.ParameterError, match="by hand"):
        desk.do("pith", point=[302, 300])
    with pytest.raises(cstrd.ParameterError, match="inside the first ring"):
        desk.do("pith", point=[350, 300], keep=True)
    kept = desk.do("pith", point=[302, 300], keep=True)
    assert (len(kept.rings), kept.pith) == (8, (302, 300))
    again = desk.do("pith", point=[300, 300], keep=False)
    assert (len(again.rings), again.last_year, source_of(again).records.tree) == (9, 2020, "7")


def test_an_outline_is_drawn_whole_or_in_part_and_a_later_detection_keeps_to_it(tmp_path, disc):
    desk, turns = Desk(tmp_path, disc), np.exp(2j * np.pi * np.arange(24) / 24)
    whole = (300 + 205 * np.column_stack([turns.real, turns.imag])).round(1).tolist()
    for smaller in (
        desk.do("outline", points=whole, keep=False),
        desk.do("pith", point=[301, 300], keep=False),
    ):
        assert 180 < smaller.widths().sum(axis=0).max() / 0.1 < 210
    count = len(smaller.rings)
    wider = desk.do("outline", points=[[478, 198], [540, 250], [540, 350], [478, 402]], keep=True)
    assert (
        len(wider.rings) == count
        and wider.mask[300, 530]
        and wider.mask[300, 100]
        and not wider.mask[300, 70]
    )


def test_a_core_is_turned_round_and_given_its_pith(tmp_path, core):
    desk = Desk(tmp_path, core)
    assert desk.do("turn", keep=True).widths() == approx(core.widths()[::-1], abs=1e-3)
    back = desk.do("turn", keep=False)
    assert back.widths()[-12:] == approx(core.widths()[-12:], abs=0.15) and back.last_year == 2020
    assert desk.do("pith", point=(back.points[0] + (0, 50)).tolist()).distance_to_pith == approx(
        50 * core.mm_per_px
    )


def test_lines_are_series_of_the_discs_tree_and_can_be_undone_and_removed(tmp_path, disc):
    disc.mm_per_px = None
    desk = Desk(tmp_path, disc)
    first = desk.do("line", points=[[570, 300], [310, 300]])
    # This one is drawn outward.
    second = desk.do("line", points=[[300, 310], [300, 570]])
    assert (first.name, second.name, second.last_year) == ("disc_A", "disc_B", 2020)
    assert second.widths() == approx(np.diff(BOUNDS), abs=0.01)
    assert {one.tree for one in cstrd.crossdate([disc, first, second])} == {"disc"}
    desk.do("scale", dpi=254)
    assert [cstrd.load(file).mm_per_px for file in sorted(tmp_path.glob("*.json"))] == approx([0.1] * 3)
    for action, is_there in (
        ("remove", False),
        ("undo", True),
        ("undo", True),
        ("undo", False),
        ("redo", True),
    ):
        desk.state = edited(desk.editor, desk.state, action)
        assert (tmp_path / "disc_B.json").exists() == is_there != desk.state["removed"]


def test_a_picture_that_failed_is_listed_and_measured_along_a_line(run, tmp_path):
    (tmp_path / "photos").mkdir()
    (tmp_path / "photos/broken.jpg").write_text("no photo")
    Image.fromarray(drawn_circles(BOUNDS)[294:306, 340:]).save(tmp_path / "photos/thin.png")
    editor = run("photos", "--dpi", "254", "--last-year", "1999")
    broken, thin = (opened(editor, name) for name in ("broken", "thin"))
    assert (
        "not a JPEG" in broken["failure"] and "too small or narrow" in thin["failure"] and not thin["fault"]
    )
    with pytest.raises(cstrd.InputError, match="not a JPEG"):
        edited(editor, broken, "year", year=2000)
    edited(editor, thin, "line", points=[[230, 6], [5, 6]])
    line = cstrd.load("out/thin_A.json")
    assert (line.widths(), line.last_year) == (approx(np.diff(BOUNDS[1:]) / 10, abs=0.15), 1999)
    assert opened(run("photos"), "thin_A")["rings"] == 7


def test_a_ring_file_that_cannot_be_read_is_listed_and_never_overwritten(run, tmp_path):
    circles().save(tmp_path / "a.json")
    (tmp_path / "b.json").write_text("{")
    editor = run("a.json", "b.json")
    with pytest.raises(cstrd.InputError, match="not JSON"):
        edited(editor, opened(editor, "b"), "year", year=2000)
    assert (tmp_path / "b.json").read_text() == "{"


def test_a_pos_file_opens_on_its_scan_and_is_never_changed(run, tmp_path, core):
    cstrd.export(core, tmp_path / "scan.pos")
    before, editor = (tmp_path / "scan.pos").read_bytes(), run(".")
    (state,) = (editor.open({}, number) for number in range(len(editor.documents)))
    assert (state["rings"], state["fault"], list(tmp_path.rglob("*.json"))) == (14, None, [])
    assert editor.tile({}, 0, "flat", 0, 0, 0).startswith(b"\xff\xd8")
    state = edited(editor, state, "delete", ring=5)
    edited(editor, state, "add", point=core.points[5].tolist(), reach=5)
    assert cstrd.load("out/scan.json").widths() == approx(core.widths(), abs=0.15)
    again = run("scan.pos")
    assert [one.path.name for one in again.documents] == ["scan.json"] and again.documents[0].filed
    assert (tmp_path / "scan.pos").read_bytes() == before


def test_the_cores_of_a_scan_are_detected_once_with_their_records(run, tmp_path):
    saved_cores(tmp_path, count=2)
    (tmp_path / "t.csv").write_text("image,site,sapwood_rings\nscan,Hill,3\n")
    editor = run("scan.png", "--cores", "--table", "t.csv")
    edited(editor, opened(editor, "scan_2"), "year", year=1950)
    samples = {one.sample.name: one.sample for one in run("scan.png").documents}
    assert {name: one.last_year for name, one in samples.items()} == {"scan_1": None, "scan_2": 1950}
    assert (source_of(samples["scan_1"]).records.site, sapwood_rings(samples["scan_1"])) == ("Hill", 3)


def test_a_dismissed_doubt_stays_away_whatever_raised_it(tmp_path):
    stray = shape([[1, 1], [9, 1], [9, 9]], "knot")
    disc = amended(sure_disc("a", merged(tree(1), 40)), other_shapes=[stray])
    disc.warnings.append("Check ring 3: it is odd.")
    desk = Desk(tmp_path, disc, reference=reference())
    assert len(desk.state["doubts"]) == 3
    for _ in range(3):
        desk.do("dismiss", doubt=0)
    assert (
        Desk(tmp_path, desk.do("absent", ring=2), reference=reference()).do("delete", ring=3).warnings == []
    )
    assert Desk(tmp_path, desk.saved, reference=reference()).state["doubts"] == []


def test_no_sentence_names_a_flag_in_the_page():
    assert sum("--" in kind.template for kind in Kind) > 8
    for kind in Kind:
        assert not any(word in for_the_page(kind.template) for word in ("--", "Python", "cstrd edit")), kind
    assert for_the_page(Kind.UNSURE_PITH.template).endswith("Give it with Pith (P).")


def test_an_export_names_all_without_a_scale_and_offers_the_rest(tmp_path):
    samples = [
        circles(name=name, mm_per_px=scale)
        for name, scale in zip("abcd", (0.1, None, 0.1, None), strict=True)
    ]
    editor = Desk(tmp_path, *samples).editor
    for suffix in ("csv", "rwl"):
        assert editor.download({"format": suffix}) == {"unscaled": ["b", "d"], "others": 2}
    answer = editor.download({"format": "pos", "skip_unscaled": True})
    assert zipfile.ZipFile(io.BytesIO(base64.b64decode(answer["base64"]))).namelist() == ["a.pos", "c.pos"]
    with pytest.raises(cstrd.ParameterError, match="no rings"):
        editor.download({"format": "csv", "scope": "checked"})
    with pytest.raises(cstrd.ParameterError, match="b, d have no scale"):
        cstrd.export(samples, tmp_path / "a.rwl")


def test_a_year_found_by_sliding_is_secure_only_if_it_wins_among_all(tmp_path):
    desk = Desk(tmp_path, sure_disc("a", tree(1, last_year=1950), None), sure_disc("b", tree(2, 150)))
    number = desk.state["number"]
    assert [name for _, name in desk.editor.compare({}, number)["choices"]][1:] == ["b"]
    desk.editor.choose_reference({"choice": 1 - number})
    best, second, *_ = desk.editor.compare({}, number)["positions"]
    assert best["year"] == 1950 and desk.editor.compare({"year": 1951}, number)["at"]["r"] < best["r"] / 2
    assert verdict_of(desk.do("date", year=second["year"])).word == "unconfirmed"
    dated = desk.do("date", year=1950)
    assert (dated.last_year, verdict_of(dated).word) == (1950, "secure")
    assert verdict_of(desk.do("leave", start=[200, 90], point=[200, 60])) is None


def test_dating_again_does_not_replace_a_copy_that_only_got_a_note(tmp_path, run):
    for name in "ab":
        sure_disc(name, tree(ord(name))).save(tmp_path / "in" / f"{name}.json")
    assert main(["date", "in", "-o", "dated"]) == 0
    editor = run("dated")
    edited(editor, opened(editor, "a"), "records", records={"note": "mine"})
    main(["date", "in", "-o", "dated"])
    assert source_of(cstrd.load("dated/a.json")).records.note == "mine"
