"""What release 0260d5e wrote must go on working. Nothing under data/ may be changed."""

import json
import shutil
from pathlib import Path

import cstrd
import numpy as np
import pytest
from batches import contents, summary
from made_discs import circle, ring

OPTIONS = {"rays": 36, "mm_per_px": 0.5, "last_year": 2020}


@pytest.fixture
def batch(tmp_path):
    return shutil.copytree(Path(__file__).parent / "data" / "batch", tmp_path / "batch")


def test_a_ring_file_opens_whole_and_stays_whole_when_saved_again(batch):
    path = batch / "out" / "gaps.json"
    document = json.loads(path.read_bytes())
    stored = document["cstrd"]
    assert stored["format"] == 1
    for _ in range(2):
        disc = cstrd.load(path)
        assert [one.points.tolist() for one in disc.rings] == [one["points"] for one in document["shapes"]]
        assert [one.confidence for one in disc.rings] == [one["confidence"] for one in stored["rings"]]
        assert (disc.warnings, disc.parameters) == (stored["warnings"], stored["parameters"])
        assert (disc.pith, disc.mm_per_px, disc.last_year) == ((119.9, 119.9), 0.5, 2020)
        assert disc.image_path == batch / "photos" / "gaps.png"
        assert disc.mask.sum() == pytest.approx(np.pi * 109**2, rel=0.02)
        disc.save(path)


def test_its_warnings_follow_their_rings(batch):
    disc = cstrd.load(batch / "out" / "gaps.json")
    second = disc.warnings[1]
    disc.rings.insert(3, ring(circle(33, disc.pith)))
    assert disc.warnings == [second.replace("7 and 8", "8 and 9")]


def test_a_finished_batch_is_not_done_again(batch):
    before = contents(batch / "out", "*.j*")
    outcomes = cstrd.detect_batch(batch / "photos", batch / "out", **OPTIONS)
    assert [(outcome.status, outcome.rings) for outcome in outcomes] == [("unchanged", 11), ("edited", 4)]
    assert contents(batch / "out", "*.j*") == before


def test_its_summary_keeps_the_rows_of_other_images(batch):
    before = summary(batch / "out")
    cstrd.detect_batch(batch / "photos" / "gaps.png", batch / "out", **OPTIONS)
    assert summary(batch / "out")[1].items() >= before[1].items()
    assert [path.name for path in (batch / "out").glob("*.csv")] == ["summary.csv"]
