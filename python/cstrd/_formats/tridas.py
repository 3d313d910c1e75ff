"""TRiDaS, the XML standard for tree-ring data.

Each `measurementSeries` and `derivedSeries` is named by its own `title`. Its widths are the `values` whose
`variable` is ring width, in that group's `unit`; without those, earlywood and latewood are added up. A
derived series with no unit is read as indices.

It is dated by `firstYear` or `lastYear`, in AD, BC or BP (before 1950), and undated if they are absent or
relative. `deathYear` is no ring's year. XML entities are refused, and nothing outside the file is opened.
"""

import contextlib
import math
import re
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder

import numpy as np
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser, ParseError

from .._base.errors import InputError
from .._measure.series import Series
from .reading import Found, Reading, decimal, per_millimetre, whole
from .table import column_key

NAMESPACE = "{http://www.tridas.org/"
MAX_NAMESPACE = 200
# Radiocarbon's present.
YEAR_0_BP = 1950
_RING_WIDTH = re.compile("(total|whole|annual|raw|mean)?(tree)?ringwidths?(mm)?")
_PARTS = ("earlywoodwidth", "latewoodwidth")


class _Builder(TreeBuilder):
    """Drops TRiDaS's namespace from the tags, whichever version it names, and keeps each element's line."""

    expat: Any

    def start(self, tag: str, attrs: dict[str, str], /) -> Element:
        return super().start(_local(tag), {**attrs, "line": str(self.expat.CurrentLineNumber)})

    def start_ns(self, prefix: str, uri: str, /) -> None:
        # The parser copies it into every tag's name.
        if len(uri) > MAX_NAMESPACE:
            raise ParseError(f"a namespace is longer than {MAX_NAMESPACE} characters")

    def end(self, tag: str, /) -> Element:
        return super().end(_local(tag))


def loads(raw: bytes, text: str, reading: Reading) -> Found:
    root = _parsed(raw, text, reading)
    found = (element for element in root.iter() if element.tag in ("measurementSeries", "derivedSeries"))
    for count, element in enumerate(found, 1):
        line = _line(element)
        name = reading.named(" ".join(element.findtext("title", "").split()), line, count)
        with reading.one_series(name, line):
            if (widths := _ring_widths(element, name, reading)) is not None:
                yield line, Series(name, np.array(widths), _last_year(element, len(widths), name, reading))


def _parsed(raw: bytes, text: str, reading: Reading) -> Element:
    def parse(content: bytes | str) -> Element:
        builder = _Builder()
        parser: Any = DefusedXMLParser(target=builder, forbid_dtd=False)
        builder.expat = parser.parser
        # A default that a DTD gives to an attribute would be copied into every element.
        builder.expat.specified_attributes = True
        try:
            parser.feed(content)
            root: Element = parser.close()
        except DefusedXmlException:
            raise reading.error(builder.expat.CurrentLineNumber, "XML entities are not expanded") from None
        return root

    with contextlib.suppress(ParseError, LookupError, ValueError):
        return parse(raw)
    # An editor may have saved it in another encoding than it declares.
    try:
        root = parse(text.encode(errors="replace").decode())
    except ParseError as error:
        with contextlib.suppress(ParseError):
            return parse(text.encode(errors="replace").decode().lstrip())
        raise InputError(f"{reading.path} is not well-formed XML: {error}") from None
    if not text.isascii():
        reading.note(1, "the file is not in the encoding that it declares, so names may be misspelt")
    return root


def _local(tag: str) -> str:
    return tag.partition("}")[2] if tag.startswith(NAMESPACE) else tag


def _line(element: Element) -> int:
    return int(element.attrib["line"])


def _term(group: Element, tag: str) -> str:
    """A term is one of the standard's, one of another vocabulary's, or free text."""
    if (element := group.find(tag)) is None:
        return ""
    return element.get("normalTridas") or element.get("normal") or (element.text or "").strip()


def _ring_widths(series: Element, name: str, reading: Reading) -> list[float] | None:
    groups = [(column_key(_term(group, "variable")), group) for group in series.findall("values")]
    groups = [(variable, group) for variable, group in groups if group.find("value") is not None]
    used = [group for variable, group in groups if _RING_WIDTH.fullmatch(variable)][:1]
    if not used and sorted(variable for variable, _ in groups if variable in _PARTS) == list(_PARTS):
        used = [group for variable, group in groups if variable in _PARTS]
        reading.note(_line(series), "earlywood and latewood are added up to the ring's width")
    if not used:
        reading.note(_line(series), f"{name} has no ring widths, and is passed over")
        return None
    for _, group in groups:
        if group not in used:
            reading.note(
                _line(group), f"further values, of {_term(group, 'variable')!r:.40}, are passed over"
            )
    parts = [_values(group, series.tag == "derivedSeries", reading) for group in used]
    if len({len(part) for part in parts}) > 1:
        raise reading.error(_line(series), f"{name} has not as many values of earlywood as of latewood")
    return [sum(values) for values in zip(*parts, strict=True)]


def _values(group: Element, is_derived: bool, reading: Reading) -> list[float]:
    unit = per_millimetre(_term(group, "unit"))
    if unit is None and is_derived and group.find("unitless") is not None:
        reading.note(_line(group), "values without a unit are read as they stand, as a chronology's indices")
        unit = 1
    if unit is None:
        raise reading.error(_line(group), f"the unit {_term(group, 'unit')!r:.40} is no length that we know")
    values = []
    for element in group.findall("value"):
        text = element.get("value", "")
        number = -1 if text.strip().casefold() in ("", "na", "nan") else decimal(text)
        if number is None:
            raise reading.error(_line(element), f"expected a number, not {text!r:.40}")
        if number < 0:
            reading.note(_line(element), "a blank or negative value is read as an unknown width")
        values.append(math.nan if number < 0 else number / unit)
    return values


def _last_year(series: Element, length: int, name: str, reading: Reading) -> int | None:
    first, last = (_year(series.find(f"interpretation/{tag}"), reading) for tag in ("firstYear", "lastYear"))
    dating = series.find("interpretation/dating")
    if dating is not None and dating.get("type", "").casefold() == "relative":
        return None
    if first is not None and last not in (None, first + length - 1):
        raise reading.error(
            _line(series), f"{name} has {length} values, which do not fit its first and last year"
        )
    return last if first is None else first + length - 1


def _year(element: Element | None, reading: Reading) -> int | None:
    if element is None:
        return None
    year, era = whole(element.text or ""), element.get("suffix", "AD").strip().upper()
    if era == "RELATIVE":
        return None
    if year is None or era not in ("AD", "BC", "BP") or (era != "BP" and year < 1):
        raise reading.error(
            _line(element), f"expected a year AD, BC or BP, not {element.text!r:.20} {era:.20}"
        )
    if (certainty := element.get("certainty", "exact")) != "exact":
        reading.note(_line(element), f"a year whose certainty is {certainty!r:.20} is read as it stands")
    return {"AD": year, "BC": 1 - year, "BP": YEAR_0_BP - year}[era]
