"""A rerun checks the ring files without loading them, and says what loading them would."""

import json
import os
import shutil
from pathlib import Path

import cstrd
import pytest
from batches import QUICK, delete_a_ring, put_disc, small_disc
from cstrd._batch import record
from cstrd._batch.summary import outcome_of, stored_outcome
from cstrd._formats import disc_file, labelme
from PIL import Image

RELEASED = Path(__file__).parents[1] / "contract" / "data"


def test_a_rerun_neither_loads_a_ring_file_nor_parses_its_shapes(tmp_path, monkeypatch):
    photos = put_disc(tmp_path / "photos" / "cmyk.jpg", mode="CMYK").parent
    Image.new("L", (200, 200), 128).save(photos / "blank.png")
    Image.fromarray(small_disc()[0][:, :220]).save(photos / "cut.png")
    options = {"rays": 36, "dpi": 300, "last_year": -5}
    first = [cstrd.detect_batch(photo, tmp_path / "out", **options)[0] for photo in sorted(photos.iterdir())]
    assert any(one.warnings for one in first) and {one.status for one in first} == {"done"}
    monkeypatch.delattr(labelme, "load")
    monkeypatch.delattr(record, "_parse")
    second = cstrd.detect_batch(photos, tmp_path / "out", **options)
    assert [vars(one) for one in second] == [vars(one) | {"status": "unchanged"} for one in first]


@pytest.mark.parametrize("name", ["batch/out/gaps.json", "7ab5b8f/out/piece.json"])
def test_the_results_of_earlier_releases_are_summed_up_as_if_loaded(name):
    path = RELEASED / name
    saved = record.read_saved(path)
    assert saved.untouched and "shapes" not in saved.head
    loaded = outcome_of(cstrd.load(path), saved.image, path, "unchanged")
    assert stored_outcome(saved.head["cstrd"], saved.image, path) == loaded


def test_a_rerun_still_finds_an_edit_that_labelme_saved_beside_the_photo(tmp_path):
    image = put_disc(tmp_path / "a.jpg")
    (first,) = cstrd.detect_batch(image, tmp_path / "out", **QUICK)
    delete_a_ring(Path(shutil.copy(first.result, tmp_path)))
    os.utime(first.result, (0, 0))
    (second,) = cstrd.detect_batch(image, tmp_path / "out", **QUICK)
    assert second.status == "unchanged" and str(tmp_path / "a.json") in second.warnings[-1]


def test_an_untouched_file_of_a_newer_format_is_not_guessed_at(tmp_path, monkeypatch):
    image = put_disc(tmp_path / "a.jpg")
    with monkeypatch.context() as later_release:
        later_release.setattr(disc_file, "FORMAT", 99)
        cstrd.detect_batch(image, tmp_path / "out", **QUICK)
    assert "upgrade cstrd" in cstrd.detect_batch(image, tmp_path / "out", **QUICK)[0].error


@pytest.mark.parametrize("order", [sorted, reversed, lambda keys: ["cstrd", "shapes", "imagePath"]])
def test_a_file_with_its_keys_in_another_order_still_says_whose_it_is(tmp_path, order):
    image = put_disc(tmp_path / "a.jpg")
    result = cstrd.detect_batch(image, tmp_path / "out", **QUICK)[0].result
    document = json.loads(result.read_bytes())
    del document["cstrd"]["batch"]
    result.write_text(json.dumps({key: document[key] for key in order(document)}, indent=2))
    assert record.read_saved(result).image == image
