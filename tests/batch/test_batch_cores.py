"""Batches of scans. The detector gives the drawn truth, so that only the batch is under test."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import cstrd
import pytest
from batches import QUICK, delete_a_ring, put_disc, results, summary
from cstrd import _pipeline
from cstrd._batch import store
from cstrd._cli import demo, main
from cstrd._formats import labelme
from cstrd._synthetic.cores import true_cores
from made_cores import saved_cores, scan_of


class Scans:
    def __init__(self, folder):
        self.folder, self.output, self.counts, self.calls = folder, folder / "out", {}, []

    def put(self, name, count):
        saved_cores(self.folder, name, max(count, 1))
        self.counts[name] = count

    def detect_cores(self, image, *, bark, mm_per_px, dpi, last_year, max_megapixels):
        self.calls.append((image.name, bark))
        count = self.counts[image.name]
        return true_cores(scan_of(max(count, 1)), image_path=image, last_year=last_year)[:count]

    def run(self, names=None, **options):
        paths = [self.folder / name for name in names or self.counts]
        with ThreadPoolExecutor(1) as executor:
            outcomes = cstrd.detect_batch(paths, self.output, cores=True, executor=executor, **options)
        return [(one.result and one.result.stem, one.status) for one in outcomes]

    def files(self):
        return sorted(path.stem for path in self.output.glob("*.json"))


@pytest.fixture
def scans(tmp_path, monkeypatch):
    scans = Scans(tmp_path)
    monkeypatch.setattr(_pipeline, "detect_cores", scans.detect_cores, raising=False)
    return scans


def test_each_core_has_its_files_and_row_and_a_rerun_only_checks(scans, monkeypatch):
    for name, count in {"a.png": 2, "b.png": 1, "none.png": 0}.items():
        scans.put(name, count)
    assert scans.run(last_year=2020) == [("a_1", "done"), ("a_2", "done"), ("b", "done"), (None, "failed")]
    rows, files = summary(scans.output), results(scans.output)
    assert [(row["image"], row["result"], row["rings"]) for row in rows][:3] == [
        (f"../{stem[0]}.png", f"./{stem}.json", "14") for stem in ("a_1", "a_2", "b")
    ]
    assert {"a_1.rings.jpg", "a_2.rings.jpg", "b.rings.jpg"} <= files.keys()
    assert len(cstrd.load(scans.output / "a_2.json").widths()) == 14
    monkeypatch.setattr(labelme, "load", None)
    assert scans.run(["a.png"], last_year=2020) == [("a_1", "unchanged"), ("a_2", "unchanged")]
    assert len(scans.calls) == 3 and results(scans.output) == files
    assert [row | {"status": ""} for row in summary(scans.output)] == [row | {"status": ""} for row in rows]


def test_a_lost_core_is_made_again_and_an_edited_one_is_kept(scans):
    scans.put("a.png", 2)
    scans.run()
    edited = delete_a_ring(scans.output / "a_2.json")
    assert scans.run() == [("a_1", "unchanged"), ("a_2", "edited")]
    (scans.output / "a_1.json").unlink()
    assert scans.run() == [("a_1", "done"), ("a_2", "edited")]
    scans.put("a.png", 1)
    assert scans.run() == [("a", "done"), ("a_2", "edited")]
    assert scans.run() == [("a", "unchanged"), ("a_2", "edited")]
    assert (scans.output / "a_2.json").read_bytes() == edited and scans.files() == ["a", "a_2"]
    assert scans.run(overwrite=True) == [("a", "done")]
    assert scans.files() == ["a"] and len(summary(scans.output)) == 1


def test_a_scan_that_was_taken_for_a_disc_leaves_nothing_behind(scans):
    cstrd.detect_batch(put_disc(scans.folder / "a.png"), scans.output, **QUICK)
    scans.put("a.png", 2)
    scans.run()
    assert not list(scans.output.glob("a.*")) and len(summary(scans.output)) == 2


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("together", [True, False])
def test_a_cores_number_takes_no_other_scans_name(scans, order, together):
    for name, count in [("a.png", 2), ("a_1.png", 1), ("a_3.png", 1)][::order]:
        scans.put(name, count)
        if not together:
            scans.run([name])
    first = scans.run()
    assert len(scans.files()) == 4 and len(scans.calls) == 3
    assert scans.run() == [(name, "unchanged") for name, _ in first]


def test_the_command_passes_the_bark_end_and_its_work_can_travel(scans, monkeypatch, capsys):
    save = store.save
    monkeypatch.setattr(store, "save", lambda *given: save(*pickle.loads(pickle.dumps(given))))
    scans.put("a.png", 2)
    words = ["detect", str(scans.folder / "a.png"), "-o", str(scans.output)]
    for bark in ("left", "left", "right"):
        assert main([*words, "--cores", "--dpi", "400", "--bark", bark]) == 0
    assert scans.calls == [("a.png", "left"), ("a.png", "right")]
    assert "1 image, 2 results: 2 unchanged" in capsys.readouterr().out
    for wrong in ("--bark left", "--cores --pith 1 2", "--cores --stages", "--cores --method paper"):
        assert main([*words, *wrong.split()]) == 2


def test_the_demo_scores_its_core(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(demo, "draw_scan", lambda plans: scan_of())
    truth = true_cores(scan_of(), image_path=tmp_path / demo.SCAN)
    monkeypatch.setattr(_pipeline, "detect_cores", lambda image, **options: truth, raising=False)
    assert main(["demo", "-o", str(tmp_path)]) == 0
    assert "The core has 15 boundaries: 15 found, 0 missed, 0 false." in capsys.readouterr().out
    assert (tmp_path / "demo-core.rings.jpg").exists()
