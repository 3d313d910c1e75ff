"""Nothing is lost: reruns, edits, interruptions and a full disk."""

import errno
import hashlib
import json
import os
import signal
import subprocess
import sys

import cstrd
import pytest
from batches import (
    QUICK,
    QUICK_FLAGS,
    contents,
    delete_a_ring,
    heed_ctrl_c,
    put_disc,
    put_discs,
    results,
    summary,
)
from cstrd._base import files
from cstrd._batch import job, store
from PIL import Image


@pytest.fixture
def image(tmp_path):
    return put_disc(tmp_path / "a.jpg")


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def run(image, out):
    return lambda **options: cstrd.detect_batch(image, out, **QUICK | options)[0]


def test_a_rerun_detects_nothing_and_says_the_same(run, image, out, monkeypatch):
    first = run(mm_per_px=0.1)
    before = results(out)
    os.utime(image, (0, 0))
    (out / "summary.csv").unlink()
    monkeypatch.delattr(job, "detect")
    second = run(mm_per_px=0.1, th_low=5, max_megapixels=10)
    assert vars(second) == vars(first) | {"status": "unchanged"}
    assert results(out) == before


@pytest.mark.parametrize("change", [{"sigma": 2}, {"last_year": 2000}, {"dpi": 600}, {"overwrite": True}])
def test_other_options_mean_another_detection(run, change):
    run()
    assert run(**change).status == "done"


def test_a_changed_image_is_noticed_whatever_its_date(run, image):
    first, dates = run(), image.stat()
    put_disc(image, rings=7)
    os.utime(image, ns=(dates.st_atime_ns, dates.st_mtime_ns))
    assert run().rings == len(cstrd.detect(image, **QUICK).rings) != first.rings


def test_a_changed_mask_is_noticed(run, tmp_path):
    statuses = []
    for margin in (2, 2, 3):
        mask = Image.new("L", (330, 280))
        mask.paste(255, (margin, margin, 328, 278))
        mask.save(tmp_path / "mask.png")
        statuses.append(run(mask=tmp_path / "mask.png").status)
    assert statuses == ["done", "unchanged", "done"]


def test_missing_pictures_are_made_and_stale_ones_removed(run, out):
    run()
    assert run(stages=True).status == "done"
    complete = results(out)
    assert sum(".stage-" in name for name in complete) >= 5
    assert run().status == "unchanged"
    for name in ("a.rings.jpg", max(complete)):
        (out / name).unlink()
        assert run(stages=True).status == "done"
        assert results(out) == complete
    (out / "a.rings.jpg").unlink()
    run()
    run(sigma=2)
    assert list(results(out)) == ["a.json", "a.rings.jpg"]


def resave(path):
    disc = cstrd.load(path)
    disc.last_year = 1900
    disc.save(path)


def drop_our_key(path):
    document = json.loads(path.read_bytes())
    del document["cstrd"]
    path.write_text(json.dumps(document))


def relabel(path):
    path.write_bytes(path.read_bytes().replace(b'"label": "1"', b'"label": "x"'))


@pytest.mark.parametrize("edit", [delete_a_ring, resave, drop_our_key, relabel])
def test_an_edited_json_is_replaced_only_by_overwrite(run, image, out, edit):
    original = run().result.read_bytes()
    edit(out / "a.json")
    edited = (out / "a.json").read_bytes()
    assert edited != original
    for name in ("summary.csv", "a.rings.jpg"):
        (out / name).unlink()
    outcomes = [run(), run(sigma=2)]
    put_disc(image, rings=7)
    outcomes.append(run())
    for outcome in outcomes:
        assert (outcome.status, outcome.rings) == ("edited", len(json.loads(edited)["shapes"]))
        assert "--overwrite" in outcome.warnings[0]
    assert contents(out, "*.json") == {"a.json": edited}
    assert run(overwrite=True).status == "done"
    assert list(contents(out, "*.json")) == ["a.json"] and (out / "a.json").read_bytes() != edited


def test_an_edited_json_gets_its_overlay_back_and_says_what_changed(run, image, out):
    delete_a_ring(run().result)
    old = (out / "a.rings.jpg").read_bytes()
    (out / "a.rings.jpg").unlink()
    assert "options have changed" in run(sigma=2).warnings[0]
    assert (out / "a.rings.jpg").read_bytes() != old
    put_disc(image, rings=7)
    assert "image has changed" in run().warnings[0]


@pytest.mark.parametrize("content", [b"", b"{", b"[1]", b'{"cstrd": {"batch": 3}}', b"\xff\xfe\xfd"])
def test_a_json_that_makes_no_sense_is_kept_and_named(run, out, content):
    run().result.write_bytes(content)
    outcome = run()
    assert outcome.status == "failed" and "a.json" in outcome.error and "--overwrite" in outcome.error
    assert contents(out, "*.json") == {"a.json": content}


def test_an_edit_made_while_the_image_runs_is_kept(run, out, monkeypatch):
    run()
    edited = []

    def detect_slowly(*arguments, **options):
        edited.append(delete_a_ring(out / "a.json"))
        return cstrd.detect(*arguments, **options)

    monkeypatch.setattr(job, "detect", detect_slowly)
    assert run(sigma=2).status == "edited"
    assert [(out / "a.json").read_bytes()] == edited


def test_other_line_ends_are_no_edit(run):
    result = run().result
    result.write_bytes(result.read_bytes().replace(b"\n", b"\r\n"))
    assert run().status == "unchanged"


def test_the_record_is_as_documented_and_a_newer_one_is_left_alone(run, image, out):
    content = run().result.read_bytes()
    record = json.loads(content)["cstrd"]["batch"]
    unsealed = content.replace(record["checksum"].encode(), b"0" * 64)
    assert record == {
        "format": 1,
        "image": "../a.jpg",
        "image_sha256": hashlib.sha256(image.read_bytes()).hexdigest(),
        "options": {
            **QUICK,
            **{"th_low": 5, "th_high": 15, "alpha": 30, "rays": 360, "min_chain_length": 2},
            **dict.fromkeys(["pith", "mm_per_px", "dpi", "last_year", "mask", "mask_model"]),
        },
        "pictures": {"rings.jpg": hashlib.sha256((out / "a.rings.jpg").read_bytes()).hexdigest()},
        "checksum": hashlib.sha256(unsealed).hexdigest(),
    }
    newer = unsealed.replace(b'"batch": {"format": 1', b'"batch": {"format": 2')
    (out / "a.json").write_bytes(newer.replace(b"0" * 64, hashlib.sha256(newer).hexdigest().encode()))
    assert run(sigma=2).status == "edited"


@pytest.mark.parametrize("files_written", [0, 1])
@pytest.mark.parametrize("sigma", [1.5, 2])
def test_a_stop_between_two_files_is_mended(run, image, out, tmp_path, monkeypatch, files_written, sigma):
    run()
    write, allowed = store.write_atomically, iter(range(files_written))

    def write_until_stopped(path, content):
        if next(allowed, None) is None:
            raise KeyboardInterrupt
        write(path, content)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        for module in (store, files):
            patch.setattr(module, "write_atomically", write_until_stopped)
        run(sigma=2)
    run(sigma=sigma)
    cstrd.detect_batch(image, tmp_path / "clean", **QUICK | {"sigma": sigma})
    assert results(out) == results(tmp_path / "clean")


def test_a_full_disk_stops_the_batch_and_harms_nothing(tmp_path, out, monkeypatch):
    put_discs(tmp_path / "photos", 4)
    cstrd.detect_batch(tmp_path / "photos", out, **QUICK)
    before, attempts = contents(out), []

    def no_space(descriptor):
        attempts.append(descriptor)
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", no_space)
    with pytest.raises(cstrd.OutputError, match=r"d0\d\.json: No space"):
        cstrd.detect_batch(tmp_path / "photos", out, **QUICK | {"sigma": 2})
    assert contents(out) == before
    assert len(attempts) == 2  # The first JSON, and the summary.


def test_only_abandoned_half_files_are_swept_up(run, out):
    out.mkdir()
    for name in ("old", "new"):
        (out / f".cstrd-{name}.partial").touch()
    os.utime(out / ".cstrd-old.partial", (0, 0))
    run()
    assert list(contents(out, "*.partial")) == [".cstrd-new.partial"]


# The command, stalled before it saves its 10th image, so that no signal can come too late.
STALLING_COMMAND = """
import itertools, time
from cstrd._batch import store
from cstrd._cli import main

save, calls = store.save, itertools.count(1)

def stalling(*arguments):
    if next(calls) == 10:
        for _ in range(3000):
            time.sleep(0.1)
    return save(*arguments)

store.save = stalling
raise SystemExit(main())
"""


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_real_interruption_and_a_rerun_equal_one_clean_run(tmp_path, out, stop):
    photos = tmp_path / "photos"
    put_discs(photos, 12)
    with subprocess.Popen(
        [sys.executable, "-c", STALLING_COMMAND, "detect", photos, "-o", out, *QUICK_FLAGS],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=heed_ctrl_c,
    ) as batch:
        batch.stdout.readline()
        os.killpg(batch.pid, stop)
        # Workers hold standard error open, so this also shows that none is left behind.
        _, errors = batch.communicate(timeout=60)
    assert b"Traceback" not in errors
    if stop == signal.SIGINT:
        assert batch.returncode == 130 and b"carry on" in errors
        assert 1 <= len(summary(out)) < 12
    cstrd.detect_batch(photos, tmp_path / "clean", **QUICK)
    clean = results(tmp_path / "clean")
    assert contents(out, "d*").items() <= clean.items()
    assert {outcome.status for outcome in cstrd.detect_batch(photos, out, **QUICK)} == {"done", "unchanged"}
    assert contents(out, "d*") == clean
