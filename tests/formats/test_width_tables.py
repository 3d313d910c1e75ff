import io
import zipfile

import cstrd
import openpyxl
import pytest
from series_files import GAP, read, says

A = [("A", [1.204, GAP, 2], 1992)]
NOAA = (
    "# Somebody - A lake\n# Earliest_Year: 1990\n## age_CE\tage,,,year Common Era,,tree ring,,,N,\n"
    "## A_raw\ttotal ring width,,,{unit},,tree ring,,,N,\n# Missing_Values: {missing}\n"
    "age_CE\tA_raw\n1989\tNaN\n1990\t{0}\n1991\t{missing}\n1992\t{1}\n"
)


@pytest.mark.parametrize(
    ("text", "notes"),
    [
        (
            "Year,A,Remarks\n1990,1.204,checked\n1992,2",
            ["line 1: the column 'Remarks'", "line 3: there is no row for 1991"],
        ),
        ("Widths\nyear;A\n1992;2\n1991;NA\n1990;1,204", ["line 1: what stands above the header"]),
        ('"","A","B"\n"1990",1.204,NA\n"1991",NA,NA\n"1992",2,NA', ["line 1: the column 'B'"]),
        ('"","A"\n"1990",1.204\n"1991",NA\n"1992",2', []),
        ("JAHR;A\n1.990;1,204\n1.991;\n1.992;2", []),
        ("año\tA\n1990\t1.204\n1991\t\n1992\t2".encode("cp1252"), []),
        ("Year,A,samp_depth\n1990,1.204,3\n1991,,0\n1992,2,4", ["line 1: the column 'samp_depth'"]),
        ("Year,A\n1990,1.204\n1991,-999\n1992,2", ["line 3: -999 is read as an unknown width"]),
        ("A,Year\n1.204,1990\n,1991\n2,1992", []),
        ("Year,A\n-,(1/100 mm)\n1990,120.4\n1991,\n1992,200", []),
        (
            "Year,A\n1990,1.204\n# rot\n1991,\n1992,2\nMean,1.6",
            ["line 3: this is no row of widths, and is passed over (also line 6)"],
        ),
        (
            "DISC,RING,YEAR,WIDTH_MM\nA,1,1990,1.204\nA,2,1991,\nA,3,1992,2\nTotal,6,,3.2",
            ["line 5: this is no row"],
        ),
        (NOAA.format(1.204, 2, unit="millimeter", missing="NA"), []),
        (NOAA.format(1204, 2000, unit="micrometer", missing="-8"), []),
    ],
)
@pytest.mark.parametrize("name", ["a.csv", "a.txt"])
def test_a_table(tmp_path, name, text, notes):
    series, given = read(tmp_path / name, text)
    assert series == A and says(given, *notes), given


def test_numpy_writes_the_header_as_a_comment(tmp_path):
    assert read(tmp_path / "a.csv", "# Year,A\n1990,1.204\n1991,nan\n1992,2") == (A, [])


def test_widths_that_are_no_millimetres_get_a_note(tmp_path):
    assert says(
        read(tmp_path / "a.csv", "Year,A\n1990,120\n1991,85")[1], "line 1: the values are read as milli"
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Year,A\n1990,1\n1990,2", "line 3: 1990 is also on line 2"),
        ("Year,A\n1990,-1", "line 2: A has a width of -1"),
        ("Year,A\n#REF!,1\n1991,2", "line 2: Year '#REF!' is not a number"),
        ("Year,A\n1e9,1", "line 2: expected a year"),
        ("disc,ring,year,width_mm\nA,1,1990,1\nA,2,1995,1", "line 2: the years of A do not follow"),
    ],
)
def test_what_could_be_misread_is_an_error_with_its_line(tmp_path, text, cause):
    with pytest.raises(cstrd.InputError, match=cause):
        read(tmp_path / "a.csv", text)


def test_a_wrapped_title_is_one_line_in_names_and_errors(tmp_path):
    assert read(tmp_path / "a.csv", 'Year,"Oak\n7"\n1990,1') == ([("Oak 7", [1], 1990)], [])
    with pytest.raises(cstrd.InputError, match=r"line 3: Oak 7 '1x' is not a number.* leaves Oak 7 out"):
        read(tmp_path / "a.csv", 'Year,"Oak\n7"\n1990,1x')


def test_a_faulty_column_is_skipped(tmp_path):
    series, notes = read(tmp_path / "a.csv", "Year,A,B\n1990,1,1\n1991,1x,2", skip_faulty=True)
    assert series == [("B", [1, 2], 1991)] and notes == ["line 3: A '1x' is not a number; A is left out"]


def workbook(*rows, sheets=1):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for _ in range(sheets - 1):
        sheet = book.create_sheet()
        sheet.append(["Year", "other"])
        sheet.append([1990, 7])
    book.save(content)
    return content.getvalue()


def changed(content, change, method=zipfile.ZIP_DEFLATED):
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(result, "w", method) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name.endswith("sheet1.xml") else old.read(name))
    return result.getvalue()


def test_a_workbook_goes_by_each_cells_address(tmp_path):
    rows = [
        [],
        [None, "Jahr", "A", 101],
        [None, 1990, 1.204],
        [None, "1991", None, "1,5"],
        [None, 1992, 2, "NA"],
    ]
    expected = [*A, ("101", [1.5], 1991)]
    assert read(tmp_path / "a.xlsx", workbook(*rows)) == (expected, [])
    wrong_size = changed(workbook(*rows, sheets=2), lambda sheet: sheet.replace(b":D5", b":B2"))
    series, notes = read(tmp_path / "a.xlsx", wrong_size)
    assert series == expected and says(notes, "line 2: only the sheet 'Sheet' is read, of 2")


def test_a_sheet_of_remarks_before_the_table_is_passed_over(tmp_path):
    series, notes = read(tmp_path / "a.xlsx", workbook(["Cored in May", "=1+1"], sheets=2))
    assert series == [("other", [7], 1990)] and says(notes, "line 1: only the sheet 'Sheet1'")


def test_a_name_may_start_like_a_comment(tmp_path):
    assert read(tmp_path / "a.csv", "disc,ring,width_mm\n#1,1,2\n# 2,1,3")[0] == [
        ("#1", [2], None),
        ("# 2", [3], None),
    ]


def test_a_name_that_is_retyped_in_one_row_is_still_one_series(tmp_path):
    text = "disc,ring,width_mm\nOAK 1,1,2\noak1,2,3\noak1,3,4\noak-1,1,5"
    series, notes = read(tmp_path / "a.csv", text)
    assert series == [("oak1", [2, 3, 4], None), ("oak-1", [5], None)]
    assert says(notes, "line 3: 'OAK 1' goes on as 'oak1'")


def test_our_table_without_its_names_is_not_read_as_a_series_in_each_column(tmp_path):
    series, notes = read(tmp_path / "a.csv", "ring,year,width_mm,area_mm2\n1,1990,2,12\n2,1991,3,78")
    assert series == [("a 1", [2, 3], 1991)] and says(notes, "line 2: a series with no name")


def test_a_byte_that_is_no_letter_leaves_a_message_that_can_be_printed(tmp_path):
    notes = read(tmp_path / "a.csv", b"Year,A\x90,B\n1990,-1,2", skip_faulty=True)[1]
    assert says(notes, "line 2: A? has a width of -1")


def test_a_formula_gives_its_saved_result(tmp_path):
    content = workbook(["Year", "A"], [1990, 1], [1991, "=B2*2"])
    assert says(read(tmp_path / "a.xlsx", content)[1], "line 3: a formula with no saved result")
    saved = changed(
        content, lambda sheet: sheet.replace(b"<v />", b"<v>2</v>").replace(b"<v></v>", b"<v>2</v>")
    )
    assert read(tmp_path / "a.xlsx", saved) == ([("A", [1, 2], 1991)], [])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda sheet: sheet + b" " * (65 << 20), "larger than 64 MB when unpacked"),
        (lambda sheet: b'<!DOCTYPE worksheet [<!ENTITY e "1">]>' + sheet, "entities, which are not expanded"),
        (lambda sheet: sheet.replace(b'<row r="2"', b'<row r="99999999999"'), "rows"),
        (lambda sheet: sheet[:-30], "is damaged"),
    ],
)
def test_a_workbook_that_is_too_large_or_damaged(tmp_path, monkeypatch, change, cause):
    monkeypatch.setattr("cstrd._formats.workbook.MAX_ROWS", 1000)
    with pytest.raises(cstrd.InputError, match=cause):
        read(tmp_path / "a.xlsx", changed(workbook(["Year", "A"], [1990, 1]), change))
