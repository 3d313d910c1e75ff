import cstrd
import pytest
from cstrd import Series
from cstrd._cli import main
from made_discs import circles
from numpy import nan
from series_files import GAP, noted, row

TEXT = row("A", 1990, 100, -8, 200, 999) + row("B", 1991, 300, 999)
SERIES = [("A", [1, GAP, 2], 1992), ("B", [3], 1991)]


@pytest.fixture(autouse=True)
def site(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "site.rwl").write_text(TEXT)


def test_each_format_converts_into_the_next(tmp_path, capsys):
    for source, target in (("site.rwl", "a.fh"), ("a.fh", "a.csv"), ("a.csv", "a.rwl")):
        assert main(["measure", source, source, "-o", target]) == 0
        assert noted(tmp_path / target) == (SERIES, [])
    assert capsys.readouterr().err.splitlines() == [
        "cstrd: note: site.rwl, line 1: A has no width for 1991",
        "cstrd: note: A has a gap, which dplR reads as rings of no width; a .csv file keeps it.",
    ]


def test_series_become_points_and_a_folder_of_those_one_file(tmp_path, capsys):
    assert main(["measure", "site.rwl", "-o", "points/s.pos"]) == 0
    assert "A has a gap, which a .pos file cannot hold" in capsys.readouterr().err
    assert main(["measure", "points", "--last-year", "2000"]) == 0
    assert capsys.readouterr().out.splitlines() == ["Year,s_A,s_B", "2000,2.0,3.0"]


def test_a_folder_of_ring_files_leaves_its_exports_alone_unless_they_are_named(tmp_path):
    circles(mm_per_px=0.1, last_year=2020).save(tmp_path / "disc.json")
    assert main(["measure", ".", "-o", "a.fh"]) == main(["measure", ".", "site.rwl", "-o", "b.fh"]) == 0
    assert [[one[0] for one in noted(tmp_path / name)[0]] for name in ("a.fh", "b.fh")] == [
        ["disc"],
        ["disc", "A", "B"],
    ]


@pytest.mark.parametrize(
    ("words", "cause"),
    [("-o ./x/../site.rwl", "is an input"), ("--dpi 600", "takes no scale"), ("--radii 2", "has no angles")],
)
def test_wrong_usage_changes_nothing(tmp_path, capsys, words, cause):
    (tmp_path / "x").mkdir()
    assert main(["measure", "site.rwl", *words.split()]) == 2
    assert cause in capsys.readouterr().err and (tmp_path / "site.rwl").read_text() == TEXT


def test_a_faulty_series_stops_it_unless_skipped(tmp_path, capsys):
    (tmp_path / "site.rwl").write_text(row("C", 1998, 1) + row("C", 2000, 999) + TEXT)
    assert main(["measure", "site.rwl", "-o", "a.csv"]) == 1
    assert "--skip-faulty" in capsys.readouterr().err and not (tmp_path / "a.csv").exists()
    assert main(["measure", "site.rwl", "-o", "a.csv", "--skip-faulty"]) == 0
    assert "C is left out" in capsys.readouterr().err and noted(tmp_path / "a.csv")[0] == SERIES


def test_a_table_by_year_has_distinct_titles_that_dplr_reads(tmp_path):
    names = ["Lot #1", "Lot _1", "O'Neil", "year", "a", "a", "samp.depth"]
    notes = cstrd.export([Series(name, [1, nan, 2], 2000) for name in names], tmp_path / "a.csv")
    titles = ["Lot _1_2", "Lot _1", "O_Neil", "year_3", "a", "a_4", "samp.depth_5"]
    assert (tmp_path / "a.csv").read_text().splitlines()[0].split(",") == ["Year", *titles]
    assert [one[0] for one in noted(tmp_path / "a.csv")[0]] == titles
    assert len(notes) == 5 and notes[1].startswith("O'Neil is the column O_Neil")


def test_a_title_that_is_kept_from_running_is_quoted_for_r(tmp_path):
    cstrd.export(Series("=1+1", [1], 2000), tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_text().splitlines() == ['"Year","\'=1+1"', "2000,1.0"]
    assert noted(tmp_path / "a.csv") == ([("=1+1", [1], 2000)], [])
