"""A verdict travels with its disc, and goes when the rings change."""

import csv
import dataclasses
import json
import shutil
from pathlib import Path

import cstrd
import numpy as np
import pytest
from cstrd._cli import main
from cstrd._editor.document import Document
from cstrd._editor.session import Editor
from cstrd._sample.sample import amended, is_checked, verdict_of
from stands import merged, reference, sure_disc, tree

RELEASED = Path(__file__).parents[1] / "contract" / "data" / "7ab5b8f"
# Each is named after its verdict.
DISCS = {
    "secure": (tree(1, 45), 2000),
    "likely": (tree(6, 20, noise=0.4), 2000),
    "slipped": (merged(tree(2, 45), 20), 2000),
    "redated": (tree(3, 60, 1950), 2000),
    "ambiguous": (tree(4, 30, 1999, noise=0.1), 2000),
    "unconfirmed": (np.random.default_rng(5).uniform(1, 2, 30), 2000),
    "undated": (tree(8, 20), None),
    "untested": (tree(7, 6), 2000),
}
DOUBTED = ("slipped", "redated", "ambiguous", "unconfirmed")


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("verdicts")
    cstrd.export(reference(), folder / "site.rwl")
    for name, (widths, year) in DISCS.items():
        amended(sure_disc(name, widths, year), checked=True).save(folder / "in" / f"{name}.json")
    assert (
        main(["date", *map(str, (folder / "in", "--reference", folder / "site.rwl", "-o", folder / "out"))])
        == 0
    )
    return folder


@pytest.fixture
def work(made, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(made, tmp_path / "work"))


def rows(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def edited(path, action, **details):
    document = Document(Path(path), lambda *_: None)
    return Editor([document]).edit({"action": action, "version": document.version, **details}, 0), document


def test_the_verdict_is_in_the_summary_the_table_the_report_and_the_editor(work, capsys):
    assert {Path(row["result"]).stem: row["dating"] for row in rows("out/summary.csv")} == {
        n: n for n in DISCS
    }
    assert main(["measure", "out", "-o", "table.csv"]) == 0
    assert {row["disc"]: row["dating"] for row in rows("table.csv")} == {name: name for name in DISCS}
    assert sorted(
        line.split(": ")[2] for line in capsys.readouterr().err.splitlines() if "Cross-dating" in line
    ) == sorted(DOUBTED)
    assert "dating" not in cstrd.measure(cstrd.load("in/secure.json"))

    for name, words in (("secure", "Cross-dated securely to 2000"), ("unconfirmed", "did not confirm 2000")):
        assert main(["report", f"out/{name}.json", "-o", "page.html"]) == 0
        page = Path("page.html").read_text()
        assert words in page and "not cross-dated" not in page

    listed = Editor([Document(path, lambda *_: None) for path in Path("out").glob("*.json")]).listing({})[
        "samples"
    ]
    assert all(one["dating"]["word"] == one["name"] for one in listed)
    assert {one["name"] for one in listed[:4]} == set(DOUBTED)
    assert "secure" not in next(one for one in listed if one["name"] == "likely")["dating"]["summary"]


def test_a_year_in_doubt_is_never_shown_as_sure(work):
    for row in rows("out/summary.csv"):
        disc = cstrd.load(Path("out", row["result"]))
        assert disc.confidence == float(row["confidence"])
        assert disc.confidence <= 0.5 if disc.name in DOUBTED else disc.confidence == 0.98
    insisted = dataclasses.replace(cstrd.load("out/redated.json"), last_year=2000)
    insisted.save("again.json")
    assert cstrd.load("again.json").confidence <= 0.1
    assert set(cstrd.measure(cstrd.load("out/secure.json"), last_year=1999)["dating"]) == {"contradicted"}


def test_a_run_with_nothing_to_compare_does_not_clear_a_doubt(work):
    assert main(["date", "out/slipped.json", "-o", "alone"]) == 0
    disc = cstrd.load("alone/slipped.json")
    assert verdict_of(disc).word == "slipped" and "a ring is missing" in disc.warnings[0]


def test_the_editors_own_match_keeps_a_contradicted_disc_from_looking_sure(work):
    def state(name):
        return Editor([Document(Path(f"in/{name}.json"), lambda *_: None)], reference()).open({}, 0)

    assert (state("redated")["confidence"], state("secure")["confidence"]) == ("0.10", "0.98")
    assert state("redated")["match"].startswith("Matches to 1950, not 2000")
    assert state("likely")["match"].startswith("Weak match")
    assert state("ambiguous")["match"].startswith("Ends in 2000 or 1999")


def test_verdict_and_mark_go_when_rings_are_edited_anywhere(work):
    disc = cstrd.load("out/secure.json")
    assert verdict_of(disc) and is_checked(disc)
    disc.rings.pop(3)
    disc.save("python.json")
    document = json.loads(Path("out/secure.json").read_bytes())
    document["shapes"][5]["points"][0][0] += 0.2
    Path("labelme.json").write_text(json.dumps(document))
    state, opened = edited("out/secure.json", "delete", ring=4)
    assert (state["dating"], state["checked"]) == (None, False)
    for one in (disc, *map(cstrd.load, ("python.json", "labelme.json", "out/secure.json"))):
        assert not verdict_of(one) and not is_checked(one) and "dating" not in cstrd.measure(one)
    assert "dating" not in json.loads(Path("python.json").read_bytes())["cstrd"]
    opened.undo()
    assert verdict_of(cstrd.load("out/secure.json")).word == "secure" and is_checked(opened.sample)


def test_a_new_scale_keeps_the_verdict(work):
    state, _ = edited("out/secure.json", "scale", start=[0, 0], point=[10, 0], mm=3)
    assert not state["checked"] and verdict_of(cstrd.load("out/secure.json")).word == "secure"


@pytest.mark.parametrize(
    "damage", [{"verdict": "great"}, {"verdict": []}, {"r": "x"}, {"year": 1.5}, {"sentences": 3}]
)
def test_a_damaged_record_vouches_for_nothing(work, damage):
    document = json.loads(Path("out/secure.json").read_bytes())
    document["cstrd"]["dating"] |= damage
    Path("x.json").write_text(json.dumps(document))
    assert verdict_of(cstrd.load("x.json")) is None


@pytest.mark.parametrize(
    ("secure", "sentence", "word"),
    [
        (True, None, "slipped"),
        (True, "ends in 2000 (r = 0.80, t = 6.1 over 24 years)", "secure"),
        (True, "ends in 2000 (r = 0.44, t = 1.8 over 24 years)", "likely"),
        (True, "ends in 2000, not in 1990 (r = 0.80, t = 6.1 over 24 years)", "redated"),
        (False, "2000 is not confirmed (r = 0.10, t = -0.4 over 24 years)", "unconfirmed"),
        (False, "there is no dated series of another tree to compare it with", "untested"),
    ],
)
def test_a_verdict_saved_by_release_7ab5b8f_is_understood(tmp_path, secure, sentence, word):
    document, path = json.loads((RELEASED / "dated" / "dated.json").read_bytes()), tmp_path / "x.json"
    if sentence:
        document["cstrd"]["dating"] |= {"secure": secure, "sentences": [f"a: b: {sentence}."]}
    document["cstrd"]["checked"] = True
    path.write_text(json.dumps(document))
    for _ in range(2):
        disc = cstrd.load(path)
        assert verdict_of(disc).word == word and (disc.confidence <= 0.5) == (word in DOUBTED)
        disc.save(path)
    # That release kept the record through edits.
    del document["shapes"][3]
    path.write_text(json.dumps(document))
    assert verdict_of(cstrd.load(path)) is None
