"""Our measurements and scores against a published table and an independent scorer."""

import csv
import math
import runpy

import cstrd
import pytest
from cstrd import evaluate, load
from cstrd._evaluation.metrics import matching_of
from pytest import approx
from scored_discs import PITH, counts, random_pair


@pytest.mark.parametrize("name", ["C11C", "C14C"])
def test_the_experts_areas_and_perimeters(shared, name):
    def rows(file):
        return list(csv.DictReader((shared / "discs" / file).read_text("utf-8").splitlines()))

    (entry,) = (row for row in rows("manifest.csv") if row["image"] == f"photo/{name}.jpg")
    disc = cstrd.load(
        shared / "discs" / entry["truth"], pith=(float(entry["pith_x"]), float(entry["pith_y"]))
    )
    table = cstrd.measure(disc, mm_per_px=float(entry["mm_per_px"]), last_year=2022)
    published = rows(f"truth/{name}_areas.csv")
    assert table["year"].tolist() == [int(row["year"]) for row in published]
    for column in ("area_mm2", "perimeter_mm"):
        assert table[column][1:] == approx([float(row[column]) for row in published[1:]], rel=0.02)


def assert_agrees_with_the_tool(tool, detected, truth, pith):
    for threshold in (0.3, 0.6, 0.9):
        expected = tool["score"](*(tool["read_radii"](path, pith) for path in (detected, truth)), threshold)
        score = evaluate(load(detected), load(truth, pith=pith), threshold=threshold)
        assert counts(score) == (expected["tp"], expected["fp"], expected["fn"])
        assert [index + 1 for index in matching_of(score).missed] == expected["missed"]
        assert score.rmse == pytest.approx(expected["rmse"] or math.nan, abs=0.0051, nan_ok=True)


def test_counts_equal_those_of_the_independent_scorer(shared, tmp_path):
    tool = runpy.run_path(str(shared / "tools" / "score.py"))
    for name, pith in (("C11C.json", (685.2, 821.3)), ("C14C.json", (710.3, 788.7))):
        files = [shared / "discs" / folder / name for folder in ("reference", "truth")]
        assert_agrees_with_the_tool(tool, *files, pith)
        assert_agrees_with_the_tool(tool, *files[::-1], pith)
    files = [tmp_path / "detected.json", tmp_path / "truth.json"]
    for seed in range(25):
        for disc, file in zip(random_pair(seed), files, strict=True):
            disc.save(file)
        assert_agrees_with_the_tool(tool, *files, PITH)
