"""What `cstrd date` reads in a folder, and what it refuses to write."""

import csv
from pathlib import Path

import cstrd
import pytest
from cstrd import Series
from cstrd._cli import main
from stands import sure_disc, tree

SITE = [Series(f"t{seed}", tree(seed), 2000) for seed in range(5)]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("d").mkdir()


def rows(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def test_every_file_of_a_folder_is_read_or_named_and_our_own_are_no_input(capsys):
    for series, name in zip(SITE, ("a.rwl", "b.rwl", "c.tuc", "d.csv", "e.txt"), strict=True):
        written = Path("made.csv" if name == "d.csv" else "made.rwl")
        cstrd.export(series, written)
        written.rename(Path("d", name))
    cstrd.export(SITE[0], "d/old/f.rwl")
    Path("d/notes.txt").write_text("Cored in May.")
    Path("d/g.dat").write_text("?")
    for _ in range(2):
        assert main(["date", "d", "-o", "d"]) == 0
        out, err = capsys.readouterr()
        assert "5 of 5 dated securely." in out and len(err.splitlines()) == 3
        assert all(
            name in err and name in Path("d/dating.html").read_text()
            for name in ("f.rwl", "notes.txt", "g.dat")
        )
    assert main(["date", "d", "d/notes.txt"]) == 1


def test_a_table_of_the_discs_beside_them_is_not_dated_again(capsys):
    for series in SITE:
        sure_disc(series.name, series.widths[-20:]).save(f"d/{series.name}.json")
    assert main(["measure", "d", "-o", "d/widths.csv"]) == main(["date", "d", "-o", "d/out"]) == 0
    assert main(["date", "d", "-o", "d/out"]) == 0
    assert len(rows("d/out/dating.csv")) == 5 and "widths.csv: it only repeats" in capsys.readouterr().err


@pytest.mark.parametrize("spelling", ["d", "{}/d", "{}/d/../d", "new/../d", "link"])
def test_inputs_are_not_replaced_however_they_are_spelled(spelling, tmp_path, capsys):
    if spelling == "link":
        try:
            Path("link").symlink_to("d", target_is_directory=True)
        except OSError:
            pytest.skip("links cannot be made here")
    output = spelling.format(tmp_path)
    cstrd.export(SITE, "site.rwl")
    cstrd.export(SITE, "d/dating.csv")
    before = Path("d/dating.csv").read_bytes()
    for arguments in (["d/dating.csv"], ["d"], ["site.rwl", "--reference", "d/dating.csv"]):
        assert main(["date", *arguments, "-o", output]) == 2
    assert Path("d/dating.csv").read_bytes() == before

    Path("d/dating.csv").unlink()
    sure_disc("disc", tree(9, 20)).save("disc.json")
    assert main(["date", "disc.json", "--reference", "site.rwl", "-o", output]) == 0
    assert main(["date", "d", "-o", output]) == 2
    assert capsys.readouterr().err.count("is an input") == 4


def test_the_grouping_is_shown_and_can_be_changed(capsys):
    names = "CAM031", "CAM032", "CAM041"
    cstrd.export([Series(name, tree(seed), 2000) for seed, name in enumerate(names)], "site.rwl")
    assert main(["date", "site.rwl", "-o", "out"]) == 0
    assert "3 samples from 2 trees. Taken as one tree each: CAM03 (CAM031, CAM032)" in capsys.readouterr().out
    assert [row["tree"] for row in rows("out/dating.csv")] == ["CAM03", "CAM03", "CAM041"]
    assert main(["date", "site.rwl", "--trees", "^CAM"]) == 0
    assert "0 of 3 dated securely; 3 untested." in capsys.readouterr().out
    assert main(["date", "site.rwl", "--trees", "*"]) == 2


def test_a_faulty_series_stops_the_run_unless_it_may_be_skipped(capsys):
    cstrd.export(SITE, "site.rwl")
    lines = Path("site.rwl").read_text().splitlines()
    row = next(number for number, line in enumerate(lines) if line.startswith("t2")) + 2
    lines[row] = lines[row][:-6]
    Path("d/site.rwl").write_text("\n".join(lines))
    assert main(["date", "d"]) == 1 and "--skip-faulty" in capsys.readouterr().err
    assert main(["date", "d", "--skip-faulty", "-o", "out"]) == 0
    assert "t2" in capsys.readouterr().err and "t2" in Path("out/dating.html").read_text()
    assert [row["name"] for row in rows("out/dating.csv")] == ["t0", "t1", "t3", "t4"]
    assert main(["date", "site.rwl", "--reference", "d/site.rwl", "--skip-faulty"]) == 0
