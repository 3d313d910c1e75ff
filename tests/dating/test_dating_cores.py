from dataclasses import replace

import cstrd
import pytest
from batches import summary
from cstrd._cli import main
from cstrd._dating import mending
from cstrd._sample.core import numbered, retraced, track_of
from cstrd._sample.sample import amended, verdict_of
from made_cores import straight_core
from PIL import Image
from stands import merged, reference, split, sure_disc, tree


def test_cores_are_dated_beside_discs_and_keep_their_verdicts(tmp_path):
    widths = [tree(1), merged(tree(2), 40), tree(3)]
    cores = [
        straight_core(20 * one, 20, mm_per_px=0.05, last_year=year, image_path=tmp_path / "plot7.png")
        for one, year in zip(widths, (2000, 2000, None), strict=True)
    ]
    samples = [amended(core, confidence=0.95) for core in numbered(cores)]
    for sample in samples + [sure_disc(f"disc{seed}", tree(seed)) for seed in (4, 5, 6)]:
        sample.save(tmp_path / "in" / f"{sample.name}.json")
    for _ in range(2):
        assert main(["date", str(tmp_path / "in"), "-o", str(tmp_path / "out")]) == 0
    rows = [row for row in summary(tmp_path / "out") if "plot7" in row["image"]]
    assert [(row["result"], row["dating"], row["last_year"]) for row in rows] == [
        (f"./plot7_{number}.json", word, "2000")
        for number, word in enumerate(["secure", "slipped", "secure"], 1)
    ]
    slipped = cstrd.load(tmp_path / "out" / "plot7_2.json")
    assert slipped.confidence == pytest.approx(0.1) and "a ring is missing" in slipped.warnings[0]
    assert set(cstrd.measure(slipped)["dating"]) == {"slipped"}
    assert verdict_of(retraced(slipped, boundaries=track_of(slipped).boundaries[1:])) is None


def test_mending_removes_a_doubtful_boundary_and_adds_one_that_shows(tmp_path, monkeypatch):
    whole = straight_core(20 * tree(1), last_year=2000, mm_per_px=0.05)
    boundaries = track_of(whole).boundaries

    def likeliest(core, number):
        """Only the boundary that was left out shows."""
        added = retraced(core, boundaries=(*track_of(core).boundaries, boundaries[40]))
        return added, float(number == 40)

    monkeypatch.setattr(mending, "with_likeliest_ring", likeliest)
    short = retraced(whole, boundaries=boundaries[:40] + boundaries[41:])
    short.save(tmp_path / "in" / "short.json")
    ratings = [0.2 if number == 40 else 0.9 for number in range(82)]
    straight_core(20 * split(tree(2), 40), confidences=ratings, last_year=2000).save(
        tmp_path / "in/long.json"
    )
    Image.new("L", (9000, 100)).save(tmp_path / "scan.jpg")
    cstrd.export(replace(short, image_path=tmp_path / "scan.jpg"), tmp_path / "in" / "lab.pos")
    cstrd.export(reference(), tmp_path / "site.rwl")
    words = ["date", str(tmp_path / "in"), "--reference", str(tmp_path / "site.rwl"), "--mend"]
    assert main([*words, "-o", str(tmp_path / "out")]) == 0
    assert [(row["rings"], row["dating"]) for row in summary(tmp_path / "out")] == [("80", "secure")] * 3
