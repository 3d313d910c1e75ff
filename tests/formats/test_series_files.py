import cstrd
import numpy as np
import pytest
from cstrd import Series
from numpy import nan


@pytest.fixture
def read(tmp_path):
    def read(name, text):
        (tmp_path / name).write_text(text)
        return [
            (one.name, np.nan_to_num(one.widths, nan=-1).tolist(), one.last_year)
            for one in cstrd.read_series(tmp_path / name)
        ]

    return read


def line(name, year, *values):
    return f"{name:<8}{year:>4}" + "".join(f"{value:>6}" for value in values) + "\n"


@pytest.mark.parametrize("suffix", [".rwl", ".fh", ".csv"])
def test_whatever_is_written_reads_back(suffix, tmp_path):
    rng, series = np.random.default_rng(0), []
    for number in range(80):
        widths = rng.choice([0, 0.001, 0.999, 9.99, 1.234, 123.456, nan], rng.integers(1, 40))
        widths[[0, -1]] = np.nan_to_num(widths[[0, -1]])
        series.append(
            Series(f"AB-{number:05}", widths, int(rng.choice([-900, -3, 5, 999, 1999]) + number % 11))
        )
    cstrd.export(series, tmp_path / f"a{suffix}")
    for ours, back in zip(series, cstrd.read_series(tmp_path / f"a{suffix}"), strict=True):
        assert (back.name, back.last_year) == (ours.name, ours.last_year)
        np.testing.assert_allclose(back.widths, ours.widths)


def test_a_discs_table_and_an_undated_block_read_back(tmp_path):
    _, disc = cstrd.synthetic_disc(rings=5, size=100)
    for name, year in (("a.csv", 2020), ("a.csv", None), ("a.fh", None)):
        cstrd.export(disc, tmp_path / name, mm_per_px=0.5, last_year=year)
        (back,) = cstrd.read_series(tmp_path / name)
        assert back.last_year == year and back.widths == pytest.approx(
            disc.widths().mean(axis=1) / 2, abs=1e-3
        )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "A      1 A site\nA      2 Somewhere    1998 1999\n" + line("A", 1998, 150, 0, 999),
            [("A", [1.5, 0], 1999)],
        ),
        (line("A", 1998, 999, 20) + line("A", 2000, -9999), [("A", [0.999, 0.02], 1999)]),
        (line("A", 1990, 100, -999, 100, 999, 0, 0), [("A", [1, -1, 1], 1992)]),
        ("LONGERNAME1\t1990\t100\t200\t999\n", [("LONGERNAME1", [1, 2], 1991)]),
        (line("A", 1990, 100, 999) * 2, [("A", [1], 1990)]),
        (line("A", 1990, 100, 999) + line("A", 1990, 200, 999), [("A", [1], 1990), ("A (2)", [2], 1990)]),
        (line("A", 1990, 100, 999) + line("A", 1992, 200, 999), [("A", [1, -1, 2], 1992)]),
        (line("A", 1989, 100) + line("A", 2000, 200, -9999), [("A", [0.1, *[-1] * 10, 0.2], 2000)]),
        (line("A", 1990, 100) + line("B", 1990, 200, 999), [("A", [1], 1990), ("B", [2], 1990)]),
        (line("ABCDEFG-", 1001, 100) + line("ABCDEFG-", 1000, 200, 999), [("ABCDEFG", [1, 2], -1000)]),
    ],
)
def test_tucson(read, text, expected):
    assert read("a.txt", text) == expected


def test_a_chronology(read):
    text = "SITE011998" + "9990  0" * 8 + "1234 12 876100\nSITE012000 500  3" + "9990  0" * 9
    assert read("a.crn", text) == [("SITE01", [1.234, 0.876, 0.5], 2000)]


@pytest.mark.parametrize(
    ("text", "last_year"),
    [
        ("DateEnd=-1\nLength=2\nDATA:Tree\n 150 200 0 0", 0),
        ("DateBegin=-1\nDATA:Single\n150;a comment\n200;;", 1),
        ("Unit=mm\nDATA:Double\n 1.5 3 2 4 0 0", None),
        ("Dated=RelDated\nDateEnd=2\nUnit=1/10 mm\nDATA:Quadro\n 15 3 1 1 20 3 2 0", None),
    ],
)
def test_heidelberg(read, text, last_year):
    assert read("a.fh", f"HEADER:\nKeyCode=A\n{text}") == [("A", [1.5, 2], last_year)]


@pytest.mark.parametrize(
    "text",
    [
        "Year,A,Remarks\n1990,1.204,checked\n1992,2",
        "Widths\nyear;A\n1992;2\n1991;NA\n1990;1,204",
        '"","A","B"\n"1990",1.204,NA\n"1992",2,NA',
    ],
)
def test_a_table(read, text):
    assert read("a.csv", text) == [("A", [1.204, -1, 2], 1992)]


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.rwl", line("A", 1990, 100, 200), "line 1: A has no end mark"),
        (
            "a.rwl",
            line("A", 1990, 1) + line("B", 1990, 1, 999) + line("C", 1990, 1, -9999),
            "line 1: .* unit is unknown",
        ),
        ("a.rwl", line("A", 1997, 1, 2) + line("A", 2000, 1, 999), "line 2: A goes on at 2000"),
        ("a.rwl", line("A", 1998, "1O5", 2) + line("A", 2000, 1, 999), "line 1: expected"),
        ("a.rwl", line("A", 1999, "1O5") + line("A", 2000, 1, 999), "line 1: expected"),
        ("a.rwl", line("A", 1990, 1, -9999, 5, 999), "line 1: A goes on after its end mark"),
        ("a.rwl", "", "holds no ring widths"),
        ("a.fh", "HEADER:\nLength=3\nDATA:Tree\n1 2", "line 1: .* should have 3 values"),
        ("a.fh", "HEADER:\nLength=1\nDATA:Tree\n1 2", "line 1: .* should have 1 values"),
        ("a.fh", "HEADER:\nUnit=inch\nDATA:Tree\n1 2", "unknown layout or unit"),
        ("a.fh", "HEADER:\nDATA:Tree\n1 x", "line 3: expected numbers"),
        ("a.csv", "Year,A\n1990,1\n1990,2", "line 3: 1990 is also on line 2"),
        ("a.csv", "Year,A\n1990,-1", "line 2: A has a width of -1"),
        ("a.csv", "Year,A\n1e9,1", "line 2: expected a year"),
    ],
)
def test_what_could_be_misread_is_an_error_with_its_line(read, name, text, cause):
    with pytest.raises(cstrd.InputError, match=cause):
        read(name, text)
