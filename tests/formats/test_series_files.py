"""Heidelberg, Cybis's formats, WinDENDRO and TRiDaS."""

import cstrd
import pytest
from cstrd._formats.cybis import read_coordinates
from cstrd._formats.reading import Reading, lines_of
from series_files import GAP, read, row, says


def test_a_note_points_at_the_caller(tmp_path):
    (tmp_path / "a.rwl").write_text(row("", 1990, 100, 999))
    with pytest.warns(cstrd.UnsureWarning, match="a.rwl, line 1: ") as caught:
        cstrd.read_series(tmp_path / "a.rwl")
    assert [one.filename for one in caught] == [__file__]


@pytest.mark.parametrize(
    ("text", "last_year"),
    [
        ("DateEnd=-1\nLength=2\nDATA:Tree\n 150 200 0 0", 0),
        ("DateBegin=-1\nDATA:Single\n150;a comment\n200;;", 1),
        ("Unit=mm\nDATA:Double\n 1.5 3 2 4 0 0", None),
        ("Dated=RelDated\nDateEnd=2\nUnit=1/10 mm\nDATA:Quadro\n 15 3 1 1 20 3 2 0", None),
        ("Unit=1/100th\nDataType=EarlyLateWood\nDateEnd=9\nLength=2\nDATA:Double\n 100 50 200 0 0 0", 9),
        ("Unit=1/100th mm\ndatatype=earlylatewood\nDATA:Tree\n100\n50\n120\n80", None),
    ],
)
def test_heidelberg(tmp_path, text, last_year):
    assert read(tmp_path / "a.fh", f"HEADER:\nKeyCode=A\n{text}") == ([("A", [1.5, 2], last_year)], [])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Length=3\nDATA:Tree\n1 2", "line 1: .* should have 3 values"),
        ("Length=1\nDATA:Tree\n1 2", "line 1: .* should have 1 values"),
        ("Length=5\nDATA:Tree\n1 2\n3 4 0", "line 4: expected 3 numbers"),
        ("Unit=inch\nDATA:Tree\n1 2", "unknown layout or unit"),
        ("DATA:Tree\n1 x", "line 3: expected numbers"),
        ("DateEnd=5\nDateEnd=6\nDATA:Tree\n1", "line 3: dateend is both 5 and 6"),
        ("1 2\nDATA:Tree\n3", "line 2: these values stand before DATA"),
    ],
)
def test_a_faulty_heidelberg_block(tmp_path, text, cause):
    text = f"HEADER:\n{text}\nHEADER:\nKeyCode=B\nDATA:Tree\n100"
    with pytest.raises(cstrd.InputError, match=cause):
        read(tmp_path / "a.fh", text)
    series, notes = read(tmp_path / "a.fh", text, skip_faulty=True)
    assert series == [("B", [1], None)] and notes[0].endswith("a 1 is left out")


POS = """#DENDRO (Cybis Dendro program compatible format) Coordinate file
#Imagefile my core.jpg
#DPI 1200,5
#All coordinates in millimeters (mm)
SCALE 1
#C DATED 2020
#C PithCoordinates=30.0,5.0; DistanceToPith=2.5; YearsToPith=3;
0,0
D0.5,0 #W##crack
1,0 #frost
3,0  3,5 #ZERO2
D4,5 #%gap
D6,5 #%gap
8,5
D12,5 #%gap
13,5 #ZERO1
"""


def test_points_give_widths_less_jumps_and_cracks(tmp_path):
    assert read(tmp_path / "core.pos", POS) == ([("core", [0, 4, 3, 0, 0, 2, 1], 2020)], [])
    for undated in ("#C DATED ", "#C UPDATED 2020"):
        assert read(tmp_path / "core.txt", POS.replace("#C DATED 2020", undated))[0][0][2] is None


def test_the_record_of_a_pos_file(tmp_path):
    file = read_coordinates(lines_of(POS), Reading(tmp_path))
    assert (file.image, file.dpi, file.pith) == ("my core.jpg", 1200.5, (30, 5))
    assert (file.distance_to_pith, file.years_to_pith) == (2.5, 3)
    assert [mark.kind[0] for mark in file.marks] == list("blbbggbgb")
    assert (file.marks[3].point, file.marks[3].resume, file.marks[3].absent) == ((3, 0), (3, 5), 2)


@pytest.mark.parametrize(
    ("old", "new", "note"),
    [
        ("=30.0,5.0", "=0,0", "line 8: the first point is nearer the pith"),
        ("8,5\n", "8,5\n8,5\n", "line 15: a point that repeats"),
        ("13,5", "7,5", "line 16: the path turns back"),
        (" #W##crack", "", "line 9: a point that marks no boundary"),
        ("DATED 2020", "DATED later", "line 6: DATED later gives no year"),
    ],
)
def test_doubtful_points_get_a_note(tmp_path, old, new, note):
    assert says(read(tmp_path / "a.pos", POS.replace(old, new))[1], note)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("SCALE 1", "SCALE 2", "line 5: only millimetres"),
        ("millimeters (mm)", "pixels", "line 4: only millimetres"),
        ("8,5", "8,1,5,2", "line 14: expected one or two points"),
        ("SCALE 1", "#C DATED 1999", "line 6: the file is dated both"),
        ("ZERO1", "ZERO999999", "absent rings"),
    ],
)
def test_points_that_could_be_misread(tmp_path, old, new, cause):
    with pytest.raises(cstrd.InputError, match=cause):
        read(tmp_path / "a.pos", POS.replace(old, new))


@pytest.mark.parametrize("points", ["", "1,1", "D1,1 #W#"])
def test_too_few_points_hold_no_ring(tmp_path, points):
    with pytest.raises(cstrd.InputError, match="holds no ring widths"):
        read(tmp_path / "a.pos", f"#DENDRO\n{points}")


def test_a_wid_file_has_the_youngest_ring_first(tmp_path):
    text = "#DENDRO a.wid\n#C DATED 1742\n2.300 #bark\n0\n1,5\n"
    assert read(tmp_path / "pine.wid", text) == ([("pine", [1.5, 0, 2.3], 1742)], [])
    with pytest.raises(cstrd.InputError, match="line 6: expected one width"):
        read(tmp_path / "pine.wid", text + "1 2")


def windendro(settings, *paths):
    gap = ["x"] * (int(settings.split()[1]) - 12)
    rows = [["WINDENDRO", "4", *settings.split(), "RING"], ["TreeName", *"-" * 8, "RingCount", "DataType"]]
    rows += [
        [name, path, "site", year, *"00000", count, kind, *gap, *cells]
        for name, path, year, count, kind, *cells in (one.split("|") for one in paths)
    ]
    return "".join("\t".join(cells) + "\r\n" for cells in rows)


@pytest.mark.parametrize(("settings", "widths"), [("R 13 P I N", [1.5, 2]), ("R 36 B I N", [2, 1.5])])
def test_windendro(tmp_path, settings, widths):
    paths = ["T|a|1997|2|RINGWIDTH|1.5|2|A", "T|a|1997|2|LATEWIDTH|1|1", "T|b|0|2|RINGWIDTH|1,5|2"]
    series, notes = read(tmp_path / "a.txt", windendro(settings, *paths, "U|a|5|1|RINGWIDTH|3"))
    assert series == [("T-a", widths, 1997), ("T-b", widths, None), ("U", [3], 5)]
    assert says(notes, "line 4: this is no row of ring widths")
    resaved = (tmp_path / "a.txt").read_text().replace("\t", ";")
    assert read(tmp_path / "a.csv", resaved) == (series, notes)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ("C 13 P I N", "line 1: .* in columns"),
        ("R 13 P C N", "line 1: .* cumulative"),
        ("R 13 P I Y", "line 1: .* bark"),
        ("R 13 X I N", "line 1: .* P or B"),
        ("R 13 P I N", "line 3: expected 3 widths"),
    ],
)
def test_windendro_that_could_be_misread(tmp_path, settings, cause):
    with pytest.raises(cstrd.InputError, match=cause):
        read(tmp_path / "a.txt", windendro(settings, "T||1997|3|RINGWIDTH|1|2|A"))


def group(variable="ring width", unit='<unit normalTridas="1/100th millimetres"/>', values=(150, 200)):
    cells = "".join(f'<value value="{value}"/>' for value in values)
    return f"<values><variable>{variable}</variable>{unit}{cells}</values>"


def tridas(dates="", groups=None, kind="measurementSeries", title="A"):
    return (
        '<project xmlns="http://www.tridas.org/1.2.2"><title>P</title>\n'
        f"<{kind}><title>{title}</title>\n<interpretation>{dates}</interpretation>\n"
        f"{groups or group()}</{kind}></project>"
    )


@pytest.mark.parametrize(
    ("dates", "last_year"),
    [
        ('<firstYear suffix="AD">1485</firstYear><deathYear suffix="AD">1600</deathYear>', 1486),
        ('<lastYear suffix="BC">5</lastYear>', -4),
        ('<firstYear suffix="BC">1</firstYear><lastYear suffix="AD">1</lastYear>', 1),
        ('<firstYear suffix="BP">100</firstYear>', 1851),
        ('<firstYear suffix="relative">1001</firstYear>', None),
        ('<dating type="relative"/><firstYear suffix="AD">1001</firstYear>', None),
        ('<deathYear suffix="AD">1600</deathYear>', None),
    ],
)
def test_tridas_years(tmp_path, dates, last_year):
    plain = tridas(dates)
    prefixed = plain.replace("<", "<t:").replace("<t:/", "</t:").replace("xmlns", "xmlns:t")
    for text in (plain, prefixed):
        assert read(tmp_path / "a.xml", text) == ([("A", [1.5, 2], last_year)], [])


@pytest.mark.parametrize(
    ("unit", "mm"),
    {
        "micrometres": 0.1,
        "1/50th millimetres": 2,
        "1/20th millimetres": 5,
        "1/10th millimetres": 10,
        "millimetres": 100,
        "centimetres": 1000,
        "metres": 100_000,
    }.items(),
)
def test_tridas_takes_the_ring_widths_with_their_own_unit(tmp_path, unit, mm):
    groups = group("latewood width") + group("Total Ring Width", f"<unit>{unit}</unit>", [100])
    series, notes = read(tmp_path / "a.xml", tridas(groups=groups, kind="derivedSeries"))
    assert series == [("A", [mm], None)] and says(notes, "line 4: further values, of 'latewood width'")


@pytest.mark.parametrize(
    ("text", "widths", "note"),
    [
        (tridas(groups=group("earlywood width") + group("latewood width")), [3, 4], "line 2: earlywood and"),
        (tridas(groups=group(values=[1, "", 2])), [0.01, GAP, 0.02], "line 4: a blank"),
        (
            tridas(groups=group(unit="<unitless/>"), kind="derivedSeries"),
            [150, 200],
            "line 4: values without",
        ),
    ],
)
def test_tridas_with_a_note(tmp_path, text, widths, note):
    series, notes = read(tmp_path / "a.xml", text)
    assert series == [("A", widths, None)] and says(notes, note)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            tridas("<firstYear>5</firstYear><lastYear>9</lastYear>"),
            "line 2: A has 2 values, which do not fit",
        ),
        (tridas('<firstYear suffix="BC">0</firstYear>'), "line 3: expected a year"),
        (tridas(groups=group(unit="<unitless/>")), "line 4: the unit"),
        (tridas(groups=group(values=["x"])), "line 4: expected a number"),
        (tridas(groups=group("maximum density")), "holds no ring widths"),
        (tridas().replace("1.2.2", "1" * 200), "a namespace is longer"),
        (tridas()[:-5], "not well-formed XML"),
        (
            '<!DOCTYPE project [<!ENTITY e "A">]>' + tridas(title="&e;"),
            "line 1: XML entities are not expanded",
        ),
        ('<!DOCTYPE project [<!ENTITY e SYSTEM "name.txt">]>' + tridas(title="&e;"), "not expanded"),
        ('<!DOCTYPE project SYSTEM "name.dtd">' + tridas(title="&e;"), "entit"),
    ],
)
def test_tridas_that_could_be_misread(tmp_path, monkeypatch, text, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "name.txt").write_text("A")
    (tmp_path / "name.dtd").write_text('<!ENTITY e "A">')
    with pytest.raises(cstrd.InputError, match=cause):
        read(tmp_path / "a.xml", text)


@pytest.mark.parametrize(("declared", "used"), [("ISO-8859-2",) * 2, ("UTF-16",) * 2, ("UTF-8", "utf-16")])
def test_tridas_in_other_encodings(tmp_path, declared, used):
    text = f'<?xml version="1.0" encoding="{declared}"?>' + tridas(title="Łódź")
    assert read(tmp_path / "a.xml", text.encode(used))[0][0][0] == "Łódź"
