"""What release 7ab5b8f offered and wrote must go on working. Nothing under data/ may be changed."""

import inspect
import json
import shutil
from pathlib import Path

import cstrd
import numpy as np
import pytest
from cstrd._cli import main, program

DATA = Path(__file__).parent / "data" / "7ab5b8f"
RELEASED = json.loads((DATA / "interface.json").read_bytes())


@pytest.fixture
def files(tmp_path):
    return shutil.copytree(DATA, tmp_path / "files")


def test_every_name_is_still_there():
    assert set(RELEASED["names"]) <= set(cstrd.__all__)


@pytest.mark.parametrize("name", RELEASED["arguments"])
def test_every_call_still_binds_with_the_same_defaults(name):
    function = cstrd
    for part in name.split("."):
        function = getattr(function, part)
    now = {one.name: one for one in inspect.signature(function).parameters.values()}
    for place, (argument, kind, default) in enumerate(RELEASED["arguments"][name]):
        one = now.pop(argument)
        assert one.kind.name == kind
        assert default is None or repr(one.default) == default
        if kind == "POSITIONAL_OR_KEYWORD":
            assert list(inspect.signature(function).parameters)[place] == argument
    assert all(one.default is not one.empty for one in now.values())


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_every_flag_still_takes_as_many_values(command):
    options = program.get_command(None, command).params
    now = {flag: 0 if getattr(one, "is_flag", 0) else one.nargs for one in options for flag in one.opts}
    assert now.items() >= RELEASED["flags"][command].items()


@pytest.mark.parametrize("name", ["out/piece.json", "out/checked.json", "dated/dated.json"])
def test_a_ring_file_opens_whole_and_stays_whole_when_saved_again(files, name):
    path = files / name
    document = json.loads(path.read_bytes())
    stored = document["cstrd"]
    assert stored["format"] == 2
    for _ in range(2):
        disc = cstrd.load(path)
        assert [one.points.tolist() for one in disc.rings] == [one["points"] for one in document["shapes"]]
        assert (list(disc.pith), disc.mm_per_px, disc.last_year) == (stored["pith"], 0.5, 2000)
        assert (disc.warnings, disc.parameters) == (stored["warnings"], stored["parameters"])
        assert disc.image_path.resolve() == files / "photos" / f"{path.stem}.jpg"
        np.testing.assert_array_equal(disc.widths([45, 270]).round(3), np.float64(RELEASED["widths"][name]))
        disc.save(path)
        saved = json.loads(path.read_bytes())["cstrd"]
        for key in ("rings", "outline", "piece", "checked", "confidence", "doubts"):
            assert saved.get(key) == stored.get(key), key
        assert saved.get("dating", {}).items() >= stored.get("dating", {}).items()


def test_its_files_can_be_edited_and_dated_again(files):
    disc = cstrd.load(files / "out" / "checked.json")
    gone = disc.rings.pop(5)
    again = cstrd.add_ring(disc, tuple(gone.points[3]))
    assert np.abs(again.rings[5].points - gone.points).mean() < 1
    # A dated copy that nobody has edited may be replaced.
    shutil.copy(files / "dated" / "dated.json", files / "out")
    arguments = files / "out" / "dated.json", "--reference", files / "site.rwl", "-o", files / "dated"
    assert main(["date", *map(str, arguments)]) == 0
