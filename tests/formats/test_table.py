"""CSV as spreadsheets save it."""

import pytest
from cstrd import InputError
from cstrd._formats.table import read_table

PLAIN = "image,x,note\nñu.jpg,1204.5,\nb c.png,0.25,old\n"


def read(tmp_path, content):
    (tmp_path / "t.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    table = read_table(tmp_path / "t.csv", known=["image", "x"])
    return [(row.cells[table.column("image")], table.number(row, table.column("x"))) for row in table.rows]


@pytest.mark.parametrize(
    "content",
    [
        *(
            PLAIN.encode(name)
            for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
        ),
        *(PLAIN.replace(",", separator) for separator in (";", "\t", "|", " , ")),
        *(PLAIN.replace("\n", end) for end in ("\r\n", "\r", ",,\n\n")),
        *(before + PLAIN for before in ("sep=,\n", "Image list,,\n,,\n", "Image\n", "# by hand; 2020\n")),
        PLAIN + "\x1a",
        PLAIN.replace("old", '"two\nlines, quoted"'),
        "Image;X\nñu.jpg;1204,5\nb c.png;,25",
        "IMAGE;x\nñu.jpg;1.204,50\nb c.png;2,5E-01",
        "x\timage\n1\u202f204,5\tñu.jpg\nx\timage\n0,250\tb c.png",
        '"image","x"\n"ñu.jpg","1,204.5"\n"b c.png", "+0.25"',
    ],
)
def test_every_spelling_reads_the_same(tmp_path, content):
    assert read(tmp_path, content) == [("ñu.jpg", 1204.5), ("b c.png", 0.25)]


@pytest.mark.parametrize(
    ("content", "value"),
    [
        ("image,x\na,1.204", 1.204),
        ("image;x\na;1.204\nb;0,5", 1204),
        ("image;x\na;1,204\nb;0,5", 1.204),
        ('image,x\na,"1,204"\nb,0.5', 1204),
        ("image,x\na,NA", None),
        ("image,x\na", None),
    ],
)
def test_the_other_numbers_tell_thousands_from_decimals(tmp_path, content, value):
    assert read(tmp_path, content)[0] == ("a", value)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("image;x\na;1,204", "line 2: x '1,204' may hold thousands or decimals"),
        ("image,x\n\na,12 px", "line 3: x '12 px' is not a number"),
        ("image,x\na,inf", "not a number"),
        ("image,x\na,1.2.3", "not a number"),
        ("image,x\na,0,25", "line 2: more cells"),
        ('image,x\n"a,1\nb,2\n', "quote"),
        ("image,x,X\na,1,2", "two columns"),
        ("a.jpg,1\nb.jpg,2", "not a table"),
        ("", "not a table"),
        (b"\xff\xd8\xff\xe0\0\x10JFIF", "not a table"),
        (b"PK\x03\x04", "save it as CSV"),
        (b"\xff\xfei", "damaged"),
    ],
)
def test_what_cannot_be_read_for_sure_is_refused(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, content)
