"""Fuzz one reader of series with atheris: `python benchmarks/fuzz.py READER [SECONDS]`.

Whatever the bytes, a reader must give series or an `InputError`, and say so in lines that can be printed.
It starts from the small files in ../shared/series. The first input of each kind of failure is kept in
benchmarks/out/fuzz, and the search goes on.
"""

import io
import sys
import time
import traceback
import zipfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["cstrd"]):
    from cstrd import InputError
    from cstrd._formats import tridas, workbook  # noqa: F401  Else they would load later, uninstrumented.
    from cstrd._formats.reading import Reading
    from cstrd._formats.series_file import series_in

SERIES = Path(__file__).parents[2] / "shared" / "series"
OUT = Path(__file__).parent / "out" / "fuzz"
MAX_LENGTH = 4000
SHEET = "xl/worksheets/sheet1.xml"
# For each reader: the suffixes that its inputs are given in turn, and the files to start from.
READERS = {
    "tucson": ([".rwl"], ["*.rwl"]),
    "table": ([".csv", ".txt"], ["*.csv", "noaa*"]),
    "heidelberg": ([".fh"], ["*.fh", "*.FH"]),
    "chronology": ([".crn"], ["*.crn"]),
    "cybis": ([".pos", ".wid"], ["*.pos", "*.wid"]),
    "compact": ([".rwm"], ["*.rwm"]),
    "windendro": ([".txt"], ["windendro*"]),
    "tridas": ([".xml"], []),
    "workbook": ([".xlsx"], []),
}
# The real files of these two are too long, and are no longer XML when cut.
SEEDS = {
    "tridas": b'<project xmlns="http://www.tridas.org/1.2.2"><measurementSeries><title>A</title>'
    b'<interpretation><dating type="absolute"/><firstYear suffix="BC" certainty="exact">5</firstYear>'
    b'<lastYear suffix="BC">4</lastYear></interpretation><values><variable normalTridas="ring width"/>'
    b'<unit>1/100th millimetres</unit><value value="12"/><value value="3.5"/></values></measurementSeries>'
    b"<derivedSeries><values><variable>earlywood width</variable><unitless/><value value='1'/></values>"
    b"<values><variable>latewood width</variable><unitless/><value value='2'/></values></derivedSeries>"
    b"</project>",
    "workbook": b'<row r="1"><c r="A1" t="inlineStr"><is><t>Year</t></is></c><c r="B1" t="s"><v>1</v></c>'
    b'</row><row r="2"><c r="A2"><v>1990</v></c><c r="B2"><v>1.25</v></c></row>'
    b'<row r="3"><c r="A3"><f>A2+1</f><v>1991</v></c><c r="B3" t="str"><v>NA</v></c></row>',
}


def workbook_with(rows: bytes) -> bytes:
    """Put the rows in a real workbook, since a mutated archive would only fail its checksums."""
    packed = io.BytesIO()
    start = b'<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><sheetData>'
    with (
        zipfile.ZipFile(SERIES / "cases" / "dated_example_excel.xlsx") as real,
        zipfile.ZipFile(packed, "w") as copy,
    ):
        for name in real.namelist():
            copy.writestr(
                name, start + rows + b"</sheetData></worksheet>" if name == SHEET else real.read(name)
            )
    return packed.getvalue()


def read(content: bytes, suffix: str, skip_faulty: bool) -> None:
    reading = Reading(Path(f"a{suffix}"), skip_faulty)
    try:
        series = series_in(workbook_with(content) if suffix == ".xlsx" else content, reading)
    except InputError as error:
        said = [str(error)]
    else:
        names = [one.name for one in series]
        assert all(names) and len(set(names)) == len(names), "each series has a name of its own"
        assert all(len(one.widths) for one in series), "no series is empty"
        said = names + reading.sentences()
    assert not any("\n" in text or "\r" in text for text in said), "each is one line"
    "".join(said).encode()


def main(reader: str, seconds: str = "600") -> None:
    suffixes, patterns = READERS[reader]
    corpus = OUT / reader
    corpus.mkdir(parents=True, exist_ok=True)
    seeds = [path.read_bytes() for pattern in patterns for path in sorted(SERIES.rglob(pattern))]
    for number, seed in enumerate(seeds or [SEEDS[reader]]):
        cut = seed if len(seed) <= MAX_LENGTH else seed[:MAX_LENGTH].rpartition(b"\n")[0]
        (corpus / f"seed{number}").write_bytes(cut)
    failures, runs, reported = set(), 0, time.monotonic()

    def one_input(content: bytes) -> None:
        nonlocal runs, reported
        runs += 1
        # The length chooses, so that a kept input is a plain file.
        suffix, skip_faulty = suffixes[len(content) // 2 % len(suffixes)], len(content) % 2 == 1
        try:
            read(content, suffix, skip_faulty)
        except Exception as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            kind = f"{reader}-{type(error).__name__}-{Path(place.filename).stem}-{place.lineno}{suffix}"
            if kind not in failures:
                failures.add(kind)
                (OUT / kind).write_bytes(content)
                print(f"FAILED {OUT / kind}, skip_faulty={skip_faulty}: {error}", flush=True)
        # libFuzzer ends the process itself, so there is no last word.
        if time.monotonic() > reported + 10:
            reported = time.monotonic()
            print(
                f"{reader}: {runs} runs, {time.process_time():.0f} s of CPU, {len(failures)} failures",
                flush=True,
            )

    options = [f"-max_total_time={seconds}", f"-max_len={MAX_LENGTH}", "-timeout=120", "-verbosity=0"]
    atheris.Setup([sys.argv[0], str(corpus), f"-artifact_prefix={OUT}/{reader}-", *options], one_input)
    atheris.Fuzz()


if __name__ == "__main__":
    if len(sys.argv) < 2 or sys.argv[1] not in READERS:
        sys.exit(f"name one reader: {', '.join(READERS)}")
    main(*sys.argv[1:])
