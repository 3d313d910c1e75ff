import csv
import dataclasses
import json
import shutil

import cstrd
import pytest
from cstrd._cli import main
from cstrd._sample.sample import amended
from person import Person, editing
from stands import drawn_disc, merged, split, tree


@pytest.fixture(scope="module")
def stand(tmp_path_factory):
    """Of eight discs, d0 lost a ring, d1 never grew one, and d2 and d3 have a false one, doubtful in d2."""
    folder = tmp_path_factory.mktemp("stand")
    for number in range(8):
        widths = tree(number, 24, noise=0.06)
        widths = {1: merged(widths, 14), 2: split(widths, 10), 3: split(widths, 8)}.get(number, widths)
        disc = drawn_disc(folder, f"d{number}", widths)
        assert len(disc.rings) == len(widths)
        if number == 0:
            del disc.rings[15]
        elif number in (2, 3):
            disc.rings = [dataclasses.replace(ring, confidence=1.0) for ring in disc.rings]
            disc.rings[9] = dataclasses.replace(disc.rings[9], confidence=0.3 if number == 2 else 1.0)
        disc.save(folder / "in" / f"d{number}.json")
    return folder


@pytest.fixture
def work(stand, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(stand, tmp_path / "work"))
    return tmp_path / "work"


def test_mending_needs_both_the_match_and_the_photo(work, capsys):
    before = {path: path.read_bytes() for path in (work / "in").iterdir()}
    assert main(["date", "in", "--mend", "-o", "out"]) == 0
    said = capsys.readouterr().out
    discs = [cstrd.load(f"out/d{number}.json") for number in range(8)]
    assert [len(disc.rings) for disc in discs] == [24, 23, 24, 25, 24, 24, 24, 24]
    true = tree(0, 24, noise=0.06)
    assert discs[0].widths().mean(axis=1) == pytest.approx(true * 280 / true.sum(), abs=0.7)
    assert "d2: removed ring 10." in said and "insert a year of no growth" in said
    record = json.loads((work / "out/d0.json").read_bytes())["cstrd"]["dating"]
    assert record["changes"] == ["added a ring between rings 15 and 16."]
    assert any("a ring is missing" in warning for warning in discs[1].warnings)
    rows = list(csv.DictReader((work / "out/dating.csv").read_text().splitlines()))
    assert [row["slips"].split(" ")[0] for row in rows[:5]] == ["", "missing", "", "extra", ""]
    assert (work / "out/dating.html").read_text().count("<line") == 2
    assert before == {path: path.read_bytes() for path in (work / "in").iterdir()}


def test_python_mends_as_the_command_does(work):
    discs = [cstrd.load(f"in/d{number}.json") for number in range(8)]
    *results, series = cstrd.mend([*discs, cstrd.Series("beam", tree(20, 24), 2000)])
    assert [len(one.sample.rings) for one in results[:4]] == [24, 23, 24, 25]
    assert len(discs[0].rings) == 23 and series.sample.name == "beam" and series.changes == []
    assert results[0].changes == ["added a ring between rings 15 and 16."]
    assert "insert a year of no growth" in str(results[1].dating)
    assert [one.dating.verdict for one in results[:2]] == ["secure", "slipped"]
    results[0].sample.save("mended.json")
    assert set(cstrd.measure(cstrd.load("mended.json"))["dating"]) == {"secure"}


def test_neither_inputs_nor_edited_results_are_overwritten(work, capsys):
    assert main(["date", "in", "-o", "in"]) == 2
    assert main(["date", "in", "-o", "out"]) == main(["date", "in", "-o", "out"]) == 0
    edited = cstrd.load("out/d4.json")
    edited.rings.pop()
    edited.save("out/d4.json")
    assert main(["date", "in", "-o", "out"]) == 1
    assert "was edited" in capsys.readouterr().err and len(cstrd.load("out/d4.json").rings) == 23


def test_series_against_a_reference_and_names_stay_text(work):
    cstrd.export([cstrd.Series(f"r{seed}", tree(seed, 300), 2000) for seed in range(3)], "site.rwl")
    cstrd.export(cstrd.Series("=<b>x", tree(9, 80, 1950)), "beam.csv")
    assert main(["date", "beam.csv", "--reference", "site.rwl", "-o", "out"]) == 0
    assert (work / "out/dating.csv").read_text().splitlines()[1].startswith("'=<b>x,1950,")
    assert "<b>" not in (work / "out/dating.html").read_text()


def test_in_the_editor_a_slip_is_a_doubt_and_the_match_follows_the_edit(work, browser):
    with editing(work, "in/d0.json", *(f"in/d{number}.json" for number in range(4, 8))) as (_, address):
        person = Person(browser, address)
        page = person.page
        person.push("#samples li:has-text('d0')")
        assert "with slips" in page.text_content("#curve") and page.get_attribute(
            "#curve .reference", "points"
        )
        person.press("n", "Enter")
        assert "Matches to 2000: r 0." in page.text_content("#curve")
        page.close()
    assert len(cstrd.load("in/d0.json").rings) == 24


def test_mending_takes_the_checked_mark_from_the_discs_that_it_changes(work):
    for path in (work / "in").glob("d[04].json"):
        amended(cstrd.load(path), checked=True).save(path)
    assert main(["date", "in", "--mend", "-o", "out"]) == 0
    rows = list(csv.DictReader((work / "out/summary.csv").read_text().splitlines()))
    assert [(rows[n]["checked"], rows[n]["dating"]) for n in (0, 4)] == [("no", "secure"), ("yes", "secure")]


def test_the_photo_settles_an_open_year_only_if_it_shows_the_ring(work, capsys):
    lost = cstrd.load("in/d4.json")
    del lost.rings[-2]
    lost.save("in/d4.json")
    early = drawn_disc(work, "d5", tree(5, 24, 1999, noise=0.06))
    early.save("in/d5.json")
    assert [one.verdict for one in cstrd.crossdate(sorted((work / "in").glob("*.json")))[4:6]] == [
        "ambiguous"
    ] * 2
    assert main(["date", "in", "--mend", "-o", "out"]) == 0
    assert [len(cstrd.load(f"out/d{number}.json").rings) for number in (4, 5)] == [24, 24]
    assert "d5: the photo does not settle the last year" in capsys.readouterr().out
