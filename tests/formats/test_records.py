"""What a laboratory records, from a table to the ring file and the exports."""

import dataclasses
import json

import cstrd
import numpy as np
import pytest
from batches import QUICK, put_disc
from cstrd._dating.crossdating import trees_among
from cstrd._sample.records import Records
from cstrd._sample.sample import amended, sapwood_rings, source_of
from made_cores import straight_core
from made_discs import PITH, circle, circles, ring

OAK = Records(
    "Forêt Noire", "7", "QURO", "=rot on the north side", True, False, sapwood_point=(PITH[0] + 20, PITH[1])
)


def recorded(sample, **records):
    return amended(sample, records=Records(**records))


@pytest.fixture
def oak():
    return circles(name="oak", mm_per_px=0.1, last_year=2020, source={"records": OAK})


def test_they_are_saved_in_format_2_and_a_disc_without_any_has_no_new_key(oak, tmp_path):
    oak.save(tmp_path / "a.json")
    document = json.loads((tmp_path / "a.json").read_bytes())
    assert document["cstrd"]["format"] == 2 and len(document["shapes"]) == 3
    loaded = cstrd.load(tmp_path / "a.json")
    assert source_of(loaded).records == OAK
    amended(loaded, records=Records()).save(tmp_path / "a.json")
    assert "records" not in json.loads((tmp_path / "a.json").read_bytes())["cstrd"]


@pytest.mark.parametrize(
    "damage",
    [
        {"records": {"tree": 7}},
        {"records": []},
        {"left_out": [[1]]},
        {"left_out": [[0, 999]]},
        {"latewood": [{}]},
    ],
)
def test_a_damaged_key_is_named(oak, tmp_path, damage):
    oak.save(tmp_path / "a.json")
    document = json.loads((tmp_path / "a.json").read_bytes())
    document["cstrd"] |= damage
    (tmp_path / "a.json").write_text(json.dumps(document))
    with pytest.raises(cstrd.InputError, match="|".join([*damage, "tree"])):
        cstrd.load(tmp_path / "a.json")


def test_a_marked_sapwood_ring_follows_edits_and_a_stated_count_stays(oak):
    more = [*oak.rings[:2], ring(circle(45)), oak.rings[2]]
    assert (sapwood_rings(oak), sapwood_rings(dataclasses.replace(oak, rings=more))) == (2, 3)
    assert sapwood_rings(recorded(dataclasses.replace(oak, rings=more), sapwood_rings=2)) == 2
    core = straight_core(np.array([10.0, 20, 30]))
    assert sapwood_rings(recorded(core, sapwood_point=(60, 50))) == 2
    assert sapwood_rings(recorded(core, first_sapwood_ring=3)) == 1


def test_each_export_has_those_that_it_has_a_place_for(oak, tmp_path):
    table = cstrd.measure([oak, circles(mm_per_px=0.1)])
    assert table["sapwood"].tolist() == ["no", "yes", "yes", "", "", ""]
    assert (table["tree"][0], table["has_bark"][0], table["last_ring_complete"][0]) == ("7", "yes", "no")
    assert "site" not in cstrd.measure(circles())
    texts = {}
    for suffix in ("csv", "fh", "rwl", "pos"):
        cstrd.export(oak, tmp_path / f"a.{suffix}")
        texts[suffix] = (tmp_path / f"a.{suffix}").read_text("utf-8-sig")
        (series,) = cstrd.read_series(tmp_path / f"a.{suffix}")
        assert (series.widths.tolist(), series.last_year) == (pytest.approx([1, 2, 3], abs=0.002), 2020)
    assert ",'=rot on" in texts["csv"]
    lines = {"Location=Foret Noire", "TreeNo=7", "Species=QURO", "SapWoodRings=2", "Bark=B", "WaldKante=WKE"}
    assert lines <= set(texts["fh"].splitlines())
    assert (texts["rwl"][9:20], texts["rwl"][61:65]) == ("Foret Noire", "QURO")
    assert "#C sapwood rings: 2\n" in texts["pos"]
    cstrd.report(recorded(oak, note="<b>x"), tmp_path / "a.html")
    assert "&lt;b&gt;x" in (tmp_path / "a.html").read_text("utf-8")


@pytest.mark.filterwarnings("ignore")
def test_dplpy_passes_over_the_header(oak, tmp_path):
    dplpy = pytest.importorskip("dplpy")
    cstrd.export(oak, tmp_path / "a.rwl")
    assert dplpy.readers(str(tmp_path / "a.rwl"))["oak"].to_dict() == {2018: 1, 2019: 2, 2020: 3}


def test_series_of_two_sites_get_no_header(oak, tmp_path):
    cstrd.export([oak, recorded(oak, site="Elsewhere")], tmp_path / "a.rwl")
    assert (tmp_path / "a.rwl").read_text().startswith("oak ")


def test_they_come_from_the_table(tmp_path):
    put_disc(tmp_path / "a.jpg")
    table = tmp_path / "t.csv"
    table.write_text("image;Site;tree;sapwood rings;has_bark;last_ring_complete\na.jpg;Hill;012;2;Yes;\n")
    (outcome,) = cstrd.detect_batch(tmp_path / "a.jpg", tmp_path / "out", table=table, **QUICK)
    assert source_of(cstrd.load(outcome.result)).records == Records(
        "Hill", "012", has_bark=True, sapwood_rings=2
    )
    table.write_text("image,has_bark\na.jpg,partly\n")
    with pytest.raises(cstrd.InputError, match="line 2: has_bark must be yes or no"):
        cstrd.detect_batch(tmp_path / "a.jpg", tmp_path / "out", table=table, **QUICK)


@pytest.mark.parametrize(
    ("records", "trees"),
    [
        ([{"tree": "7"}, {"tree": "7"}, {"tree": "8"}], [0, 0, 2]),
        ([{"tree": "a"}, {"tree": "b"}, {}], [0, 1, 2]),
        ([{"site": "N", "tree": "7"}, {"site": "S", "tree": "7"}, {"site": "n", "tree": "7"}], [0, 1, 0]),
        ([{"site": "N", "tree": "7"}, {"tree": "7"}, {}], [0, 0, 2]),
        ([{"site": "N", "tree": "beam"}, {}, {}], [0, 1, 0]),
    ],
)
def test_the_recorded_tree_says_which_samples_belong_together(records, trees):
    samples = [
        recorded(circles(name=name), **one)
        for name, one in zip(("oakA", "oakB", "beam"), records, strict=True)
    ]
    found = trees_among(samples, [])
    assert [found.index(tree) for tree in found] == trees
