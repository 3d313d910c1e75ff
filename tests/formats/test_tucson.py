import cstrd
import pytest
from series_files import GAP, read, row, says

TEN = list(range(110, 210, 10))
MM = [value / 100 for value in TEN]
BLANK = ""

# Each has a text, its series, and how each of its notes begins.
KINDS = {
    "header": (
        "A      1 A site\nA      2 Somewhere    1998 1999\nA      3\n" + row("A", 1998, 150, 0, 999),
        [("A", [1.5, 0], 1999)],
    ),
    "zeros after the mark": (row("A", 1990, 100, 999, 0, 0), [("A", [1], 1990)]),
    "999 in 0.001 mm": (row("A", 1998, 20, 999) + row("A", 2000, -9999), [("A", [0.02, 0.999], 1999)]),
    "9990 in 0.001 mm": (row("A", 1990, 9990, 999, 9990, -9999), [("A", [9.99, 0.999, 9.99], 1992)]),
    "tabs": ("LONGERNAME1\t1990\t100\t200\t999\n", [("LONGERNAME1", [1, 2], 1991)]),
    "tabs, with titles": ("ID\tYear\tfirst\tsecond\nA\t1990\t100\t999\n", [("A", [1], 1990)]),
    "a wide column of names": ("ABCDE01        1990   100   999\n", [("ABCDE01", [1], 1990)]),
    "spaces": ("AB 1998 1234 1500\nAB 2000 1100 -9999\n", [("AB", [1.234, 1.5, 1.1], 2000)]),
    "spaces, in one row": ("AB 1990 100 200 999\n", [("AB", [1, 2], 1991)]),
    "a name of two words": ("B 17 1998 100 200\nB 17 2000 300 999\n", [("B 17", [1, 2, 3], 2000)]),
    "a long name that touches": (
        "LONGNAME011998   100   200\nLONGNAME012000   300   999\n",
        [("LONGNAME01", [1, 2, 3], 2000)],
    ),
    "a site after column 72": (
        row("A", 1990, *TEN)[:-1] + " SITE\n" + row("A", 2000, 999)[:-1].ljust(73) + "SITE\n",
        [("A", MM, 1999)],
    ),
    "a count after column 72": (
        row("A", 1990, *TEN, 10) + row("A", 2000, 100, 999, *[BLANK] * 8, 1),
        [("A", [*MM, 1], 2000)],
        "line 1: what follows the values is passed over (also line 2)",
    ),
    "a mark as the eleventh value": (row("A", 1990, *TEN, 999), [("A", MM, 1999)]),
    "a remark after the mark": (
        row("A", 1990, 100, 999)[:-1] + "  bark\n",
        [("A", [1], 1990)],
        "line 1: what follows the values",
    ),
    "# in names": (
        row("#1", 1990, 100, 999) + row("L#2", 1990, 200, 999),
        [("#1", [1], 1990), ("L#2", [2], 1990)],
    ),
    "comments": (
        row("A", 1999, 100)
        + "A       #### 1999 12 14\n"
        + row("A", 2000, 999)
        + "#"
        + row("B", 1990, 1, 999),
        [("A", [1], 1999)],
        "line 2: this is no row of widths, and is passed over (also line 4)",
    ),
    "stray characters": (
        "7\n" + row("A", 1990, 100, 999) + "   x\n" + row("B", 1990, 200, 999) + "0",
        [("A", [1], 1990), ("B", [2], 1990)],
        "line 1: this is no row of widths, and is passed over (also lines 3, 5)",
    ),
    "a title with numbers": (
        "Oak plot 12 2020\n" + row("A", 1990, 100, 999),
        [("A", [1], 1990)],
        "line 1: this is no row",
    ),
    "padded with 999": (
        row("A", 1997, 100, 999, 999) + row("A", 2000, *[999] * 10),
        [("A", [1], 1997)],
        "line 1: filler after the end mark",
    ),
    "padded with 9990": (
        row("A", 1993, *[9990] * 3, 100, *[9990] * 6) + row("B", 1998, *[9990] * 8, 100, 200),
        [("A", [1], 1993), ("B", [1, 2], 1999)],
        "line 1: 9990 is read as padding",
        "line 1: filler before the first year is passed over (also line 2)",
        "line 2: B has no end mark",
    ),
    "9990 from the decade": (
        row("A", 1990, *[9990] * 9, 100) + row("A", 2000, 200, 9990),
        [("A", [1, 2], 2000)],
        "line 1: A has no width for 1990 to 1998",
        "line 2: 9990 is read as padding",
    ),
    "blanks before the first year": (
        row("A", 1998, *[BLANK] * 8, 100, 200) + row("A", 2000, 999),
        [("A", [1, 2], 1999)],
        "line 1: filler before",
    ),
    "999 before the first year": (
        row("A", 1998, *[999] * 8, 100, 200) + row("A", 2000, 999),
        [("A", [1, 2], 1999)],
        "line 1: filler before",
    ),
    "a stray digit in the year's columns": (
        row("A", 1990, 100, 999) + row("", 4) + row("L##1", 1990, 200, 999),
        [("A", [1], 1990), ("L##1", [2], 1990)],
        "line 2: this is no row",
    ),
    "a comment after the values": (
        row("A", 1999, 100)[:-1] + " #### worn\n" + row("A", 2000, 999),
        [("A", [1], 1999)],
        "line 1: the values have left",
        "line 1: what follows the values",
    ),
    "a value that touches a short year": (
        "A        99878   200\n" + row("A", 1000, 999),
        [("A", [0.78, 2], 999)],
        "line 1: the values have left",
    ),
    "negative filler": (
        row("A", 1998, 100, 200, *[-8] * 8) + row("A", 2000, 300, 999, -999) + row("A", 2010, *[-999] * 10),
        [("A", [1, 2, 3], 2000)],
        "line 1: filler past the end of a decade",
        "line 2: filler after the end mark is passed over (also line 3)",
    ),
    "a lone 999 among wide rings": (
        row("A", 1990, 800, 999, 700, 999),
        [("A", [8, 9.99, 7], 1992)],
        "line 1: 999 among wide rings",
    ),
    "999 at the end of a row": (
        row("A", 1997, 100, 999, 999) + row("A", 2000, 200, 999),
        [("A", [1, GAP, GAP, 2], 2000)],
        "line 1: A has no width for 1998 to 1999",
    ),
    "-9999 within 0.01 mm": (
        row("A", 1990, 100, 200, 100, -9999, 200, 100, 200, 999),
        [("A", [1, 2, 1, GAP, 2, 1, 2], 1996)],
        "line 1: A has no width for 1993",
    ),
    "blank rows": (
        row("A", 1988, 100) + row("A", 1990) + row("A", 2000, BLANK, 200, 999),
        [("A", [1, *[GAP] * 12, 2], 2001)],
        "line 1: A has no width for 1989 to 2000",
    ),
    "blank cells at the end of a row": (
        row("A", 1998, 100, BLANK) + row("A", 2000, 200, 999),
        [("A", [1, GAP, 2], 2000)],
        "line 1: A has no width for 1999",
    ),
    "a decade left out": (
        row("A", 1989, 100) + row("A", 2000, 200, -9999),
        [("A", [0.1, *[GAP] * 10, 0.2], 2000)],
        "line 1: A has no width for 1990 to 1999",
    ),
    "parts": (row("A", 1990, 100, 999) + row("A", 1992, 200, 999), [("A", [1, GAP, 2], 1992)]),
    "parts in two units": (
        row("A", 1990, 100, 999) + row("A", 1991, 200, -9999),
        [("A", [1, 0.2], 1991)],
        "line 2: each part of A has the unit",
    ),
    "parts far apart": (
        row("A", 1990, 100, 999) + row("B", 1990, 100, 999) + row("A", 1992, 200, 999),
        [("A", [1, GAP, 2], 1992), ("B", [1], 1990)],
        "line 3: A comes again",
    ),
    "a copy": (row("A", 1990, 100, 999) * 2, [("A", [1], 1990)], "line 2: a second copy"),
    "a namesake": (
        row("A", 1990, 100, 999) + row("A", 1990, 200, 999),
        [("A", [1], 1990), ("A (2)", [2], 1990)],
        "line 2: another series named A",
    ),
    "no end mark": (
        row("A", 1990, 100) + row("B", 1990, 200, 999),
        [("A", [1], 1990), ("B", [2], 1990)],
        "line 1: A has no end mark",
    ),
    "the last row first": (
        row("A", 2000, 300, 999) + row("A", 1989, 100) + row("A", 1990, *TEN),
        [("A", [1, *MM, 3], 2000)],
        "line 2: the rows of A are out of order",
    ),
    "a name's case": (
        row("ab", 1999, 100) + row("AB", 2000, 200, 999),
        [("AB", [1, 2], 2000)],
        "line 2: ab goes on as AB",
    ),
    "two names by their case": (
        row("ab", 1998, 100, 999) + row("AB", 2000, 200, 999),
        [("ab", [1], 1998), ("AB", [2], 2000)],
    ),
    "a mistyped name": (
        row("A1", 1989, 100) + row("Al", 1990, *TEN) + row("A1", 2000, 999),
        [("A1", [1, *MM], 1999)],
        "line 2: Al amid the rows of A1",
    ),
    "a name on the first row only": (row("A", 1999, 100) + row("", 2000, 200, 999), [("A", [1, 2], 2000)]),
    "no names": (
        row("", 1980, 100, 999) + row("", 1999, 200) + row("", 2000, 999),
        [("a 1", [1], 1980), ("a 2", [2], 1999)],
        "line 1: a series with no name is called a 1",
        "line 2: a series with no name is called a 2",
    ),
    "a value that touches the year": (
        "FJELL03A1998100   200\n" + row("FJELL03A", 2000, 999),
        [("FJELL03A", [1, 2], 1999)],
        "line 1: the values have left their columns",
    ),
    "a spaced name over shifted values": (
        row("B 1417", 1659, 100) + "B 1417  1660    200  300   999\n",
        [("B 1417", [1, 2, 3], 1661)],
        "line 2: the values have left their columns",
    ),
    "a lost line break": (
        row("A", 1990, 100, 999)[:-1] + row("B", 1990, 200, 999),
        [("A", [1], 1990), ("B", [2], 1990)],
        "line 1: two rows on one line",
    ),
    "early years": (
        row("ABCDEFG-", 1001, 100) + row("ABCDEFG-", 1000, 200, 999),
        [("ABCDEFG", [1, 2], -1000)],
    ),
    "early years, indented": (row(" AB    -", 2143, 100, 999), [("AB", [1], -2143)]),
    "early years, on to -990": (
        row("ABCDEFG-", 1000, *TEN) + row("ABCDEFG", -990, 999),
        [("ABCDEFG", MM, -991)],
    ),
    "a name that ends in a dash": (
        row("ABCDEFG-", 1999, 100) + row("ABCDEFG-", 2000, 200, 999),
        [("ABCDEFG-", [1, 2], 2000)],
    ),
    "a name that ends in -1": (row("ABCDEF-1", 1990, 100, 999), [("ABCDEF-1", [1], 1990)]),
}
for _unknown in (-999, -1, "NaN", "NA", ".", BLANK, 999, 9990):
    KINDS[f"{_unknown!r} for unknown"] = (
        row("A", 1990, 100, _unknown, 100, _unknown, _unknown, 200, 999),
        [("A", [1, GAP, 1, GAP, GAP, 2], 1995)],
        "line 1: A has no width for 1991, 1993 to 1994",
    )
KINDS["-9999 for unknown"] = (
    row("A", 1996, 100, -9999, 200, -9999) + row("A", 2000, -9999, 300, -9999),
    [("A", [0.1, GAP, 0.2, GAP, GAP, 0.3], 2001)],
    "line 1: A has no width for 1997",
    "line 2: A has no width for 2000",
)


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_gives_its_series_and_its_notes(tmp_path, kind):
    text, expected, *beginnings = KINDS[kind]
    series, notes = read(tmp_path / "a.txt", text)
    assert series == expected and says(notes, *beginnings), notes


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (row("A", 1997, 1, 2) + row("A", 2000, 1, 999), "line 3: A goes on at 2000"),
        (row("A", 1998, 1, 2, 3) + row("A", 2000, 1, 999), "line 3: A goes on at 2000"),
        (row("A", 1990, *TEN, 5) + row("A", 2000, 1, 999), "line 3: A goes on at 2000"),
        (row("A", 1999, 1) + row("A", 1999, 2) + row("A", 2000, 999), "line 3: A goes on at 1999"),
        (row("A", 1998, 1, BLANK) + row("A", 2000, 1, 999, BLANK), "line 3: A goes on at 2000"),
        (row("A", 1998, "1O5", 2) + row("A", 2000, 1, 999), "line 2: expected"),
        (row("A", 1999, "1O5") + row("A", 2000, 1, 999), "line 2: expected"),
        (row("A", 1919, 1) + row("A", 1290, *TEN) + row("A", 1930, 999), "line 3: A has 1290 where 1920"),
        (row("A", 1990, 1.5, 999), "line 2: expected"),
        (row("A", 1999, 12) + "5\n" + row("A", 2000, 999), "line 3: expected"),
        (row("A", 1990, 1, -9999, 5, 999), "line 2: A goes on after its end mark"),
        (row("A", 1990, 900, 1100, 1000, -9999, 90, 110, 100, 999), "line 2: A goes on after its end mark"),
        (row("A", 1990, 1), "line 2: .* unit is unknown"),
    ],
)
def test_a_faulty_series_is_an_error_or_is_skipped(tmp_path, text, cause):
    text = row("B", 1990, 100, 999) + text + row("C", 1990, 100, -9999)
    with pytest.raises(cstrd.InputError, match=f"{cause}.*--skip-faulty .skip_faulty=True. leaves A out"):
        read(tmp_path / "a.rwl", text)
    series, notes = read(tmp_path / "a.rwl", text, skip_faulty=True)
    assert series == [("B", [1], 1990), ("C", [0.1], 1990)] and notes[0].endswith("A is left out")


def test_a_file_that_is_cut_short_or_empty(tmp_path):
    with pytest.raises(cstrd.InputError, match=r"line 1: A has no end mark.* cut short"):
        read(tmp_path / "a.rwl", row("A", 1990, 100, 200))
    with pytest.raises(cstrd.InputError, match="holds no ring widths"):
        read(tmp_path / "a.rwl", "", skip_faulty=True)


def indices(head, *values):
    return head + "".join(f"{value:>4}{0 if value == 9990 else 12:>3}" for value in values) + "\n"


PADS = [9990] * 9


@pytest.mark.parametrize(
    ("name", "first", "second", "expected"),
    [
        ("a.crn", "SITE011998", "SITE012000", ("SITE01", 2000)),
        ("a.txt", "SITE011990", "SITE012000", ("SITE01", 2000)),
        ("a.crn", "BOG  -1222", "BOG  -1220", ("BOG", -1220)),
        ("a.crn", "  BOG-1222", "  BOG-1220", ("BOG", -1220)),
        ("a.crn", "MOORE-1000", "MOORE -990", ("MOORE", -990)),
        ("a.crn", "MOORE-1998", "MOORE-2000", ("MOORE-", 2000)),
    ],
)
def test_a_chronology(tmp_path, name, first, second, expected):
    text = indices(first, *PADS[1:], 1234, 876) + indices(second, 500, *PADS)
    assert read(tmp_path / name, text) == ([(expected[0], [1.234, 0.876, 0.5], expected[1])], [])


def test_a_faulty_chronology_is_skipped(tmp_path):
    text = indices("A     1997", 900, 900) + indices("A     2000", 900) + indices("B     2000", 500, *PADS)
    with pytest.raises(cstrd.InputError, match="line 2: A goes on at 2000, not at 1999"):
        read(tmp_path / "a.crn", text)
    assert read(tmp_path / "a.crn", text, skip_faulty=True)[0] == [("B", [0.5], 2000)]


COMPACT = "   5=N  1277=I OAK 1   -2(3F3.0)~\n142338 87\n  0100\n2=N -5=I B-3(2F4.0)~\n1234 999\n"


def test_compact(tmp_path):
    expected = [("OAK 1", [1.42, 3.38, 0.87, 0, 1], 1281), ("B", [1.234, 0.999], -4)]
    assert read(tmp_path / "a.txt", COMPACT) == (expected, [])
    for old, new, cause in [
        ("5=N", "6=N", "line 1: OAK 1 should have 6 values"),
        (" 87", "87", "line 2: expected 3 numbers"),
        ("-2(3F3.0)", "", "line 1: expected the like of"),
    ]:
        with pytest.raises(cstrd.InputError, match=cause):
            read(tmp_path / "a.rwm", COMPACT.replace(old, new))
        assert read(tmp_path / "a.rwm", COMPACT.replace(old, new), skip_faulty=True)[0] == expected[1:]
