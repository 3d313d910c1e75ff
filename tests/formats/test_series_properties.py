"""What we write reads back the same, and damage to a line never gives other years in silence."""

import random
from dataclasses import replace

import cstrd
import numpy as np
import pytest
from cstrd import Series
from numpy import nan
from series_files import GAP, noted, read, row


def plain(series):
    return [(one.name, np.nan_to_num(one.widths, nan=GAP).tolist(), one.last_year) for one in series]


def awkward_series(count, years):
    rng, series = np.random.default_rng(0), []
    for number in range(count):
        widths = rng.choice([0, 0.001, 0.999, 9.99, 1.234, 123.456, nan], rng.integers(1, 40))
        widths[[0, -1]] = np.nan_to_num(widths[[0, -1]])
        series.append(Series(f"AB-{number:05}", widths, int(rng.choice(years) + number % 11)))
    return series


@pytest.mark.parametrize("suffix", [".rwl", ".fh", ".csv"])
def test_whatever_is_written_reads_back(suffix, tmp_path):
    series = awkward_series(80, [-900, -3, 5, 999, 1999])
    cstrd.export(series, tmp_path / f"a{suffix}")
    assert noted(tmp_path / f"a{suffix}") == (plain(series), [])


@pytest.mark.parametrize(("years", "length"), [([-995, -2140, 1999], 7), ([-9995, -12_000, -1500, 5], 6)])
def test_early_years_read_back(tmp_path, years, length):
    series = [replace(one, name=one.name[-length:].replace("-", "x")) for one in awkward_series(60, years)]
    assert any("long=TRUE" in note for note in cstrd.export(series, tmp_path / "a.rwl"))
    assert noted(tmp_path / "a.rwl")[0] == plain(series)


def test_points_read_back(tmp_path):
    for number, one in enumerate(awkward_series(20, [-900, -3, 1999])):
        one = Series("a", np.nan_to_num(one.widths), one.last_year if number % 4 else None)
        cstrd.export(one, tmp_path / "a.pos")
        assert noted(tmp_path / "a.pos") == (plain([one]), [])


def test_a_discs_table_and_an_undated_block_read_back(tmp_path):
    _, disc = cstrd.synthetic_disc(rings=5, size=100)
    for name, year in (("a.csv", 2020), ("a.csv", None), ("a.fh", None), ("a.pos", 2020), ("a.pos", None)):
        cstrd.export(disc, tmp_path / name, mm_per_px=0.5, last_year=year)
        (back,) = cstrd.read_series(tmp_path / name)
        assert back.last_year == year and back.widths == pytest.approx(
            disc.widths().mean(axis=1) / 2, abs=1e-3
        )


def written(kind, series, path):
    if kind in ("rwl", "fh", "csv", "pos"):
        cstrd.export(series[:1] if kind == "pos" else series, path)
        return path.read_text().splitlines()
    lines = []
    for one in series:
        values = [round(width * 100) for width in one.widths]
        first = one.last_year - len(values) + 1
        if kind == "rwm":
            lines.append(f"{len(values)}=N {first}=I {one.name} -2(8F3.0)~")
            lines += ["".join(f"{value:>3}" for value in values[i : i + 8]) for i in range(0, len(values), 8)]
            continue
        by_year = dict(enumerate(values + [999] * (kind == "tuc"), first))
        for decade in range(first - first % 10, max(by_year) + 1, 10):
            cells = [by_year.get(year) for year in range(decade, decade + 10)]
            if kind == "tuc":
                text = "".join(f"{cell:>6}" for cell in cells if cell)
                lines.append(f"{one.name:<8}{max(first, decade):>4}{text}")
            else:
                text = "".join(f"{cell * 10:>4}  5" if cell else "9990  0" for cell in cells)
                lines.append(f"{one.name:<6}{max(first, decade):>4}{text}")
    return lines


def damaged(lines, chance, may_move):
    for index, line in enumerate(lines):
        rest = lines[:index] + lines[index + 1 :]
        yield rest, None
        yield [*rest[:index], line, line, *rest[index:]], None
        for _ in range(3):
            yield [*rest[:index], line[: chance.randrange(len(line))], *rest[index:]], line
            if may_move(line):
                place = chance.randrange(len(lines))
                yield [*rest[:place], line, *rest[place:]], None


def by_year(series):
    return {
        (name, year): width
        for name, widths, last_year in series
        if last_year is not None
        for year, width in enumerate(widths, last_year - len(widths) + 1)
        if width != GAP
    }


@pytest.mark.parametrize("kind", ["rwl", "tuc", "crn", "rwm", "fh", "csv", "pos"])
@pytest.mark.parametrize("seed", range(2))
def test_a_line_cut_doubled_or_moved_gives_no_other_years_in_silence(tmp_path, kind, seed):
    chance, path = random.Random(seed), tmp_path / f"T0.{kind}"
    widths = iter(chance.sample(range(30, 400), 200))
    series = [
        Series(f"T{number}", [next(widths) / 100 for _ in range(chance.randrange(20, 40))], last_year)
        for number, last_year in enumerate(chance.sample(range(1985, 2005), 3))
    ]
    lines = written(kind, series, path)
    truth, notes = read(path, "\n".join(lines))
    assert not notes and truth == plain(series)[: len(truth)]
    right, silent = by_year(truth), 0

    def may_move(line):
        # Nothing in these formats ties a line of values to its years.
        return kind not in ("fh", "rwm") or not line.replace(" ", "").isdigit()

    for others, shortened in damaged(lines, chance, may_move):
        try:
            found, notes = read(path, "\n".join(others))
        except cstrd.InputError:
            continue
        if notes:
            continue
        silent += 1
        wrong = [key for key, width in by_year(found).items() if width not in (right.get(key), None)]
        if shortened and (shortened.startswith(("KeyCode", "Year", "#C DATED", "Unit")) or kind == "pos"):
            # What is left of a name or of the only year is as good as any other.
            assert [len(one[1]) for one in found] == [len(one[1]) for one in truth], others
        else:
            # A number that lost its last digits is still one, and is in its year.
            assert len(wrong) <= bool(shortened) and set(wrong) <= set(right), others
    assert silent or kind == "rwm"


HABITS = (
    *(
        "pad 999",
        "pad 9990",
        "pad 9990 at both ends",
        "gap 999",
        "gap -9999",
        "gap NaN",
        "gap .",
        "gap blank",
    ),
    *("filler", "swapped", "case", "comment", "stray", "touching year", "touching mark", "shifted", "early"),
)


def with_habit(habit, name, chance):
    """Return a random series, and its lines as a laboratory with that habit has them."""
    fine = habit in ("gap -9999", "touching mark") or ("999" not in habit and chance.random() < 0.5)
    first = (
        chance.randrange(-3000, -980)
        if habit == "early"
        else chance.choice([800, 1800]) + chance.randrange(99)
    )
    cells = [
        chance.randrange(300, 4000) if fine else chance.randrange(30, 260)
        for _ in range(chance.randrange(32, 50))
    ]
    widths = [cell / (1000 if fine else 100) for cell in cells]
    if habit.startswith("gap"):
        start, length = chance.randrange(1, 12), chance.randrange(1, 19)
        cells[start : start + length] = [habit[4:].replace("blank", "")] * length
        widths[start : start + length] = [GAP] * length
    cells += [] if "9990" in habit else [-9999 if fine else 999]
    filler = {"pad 999": 999, "filler": -8}.get(habit, 9990 if "9990" in habit else None)
    cells += [filler] * (-(first + len(cells)) % 10 if filler else 0)
    rows = {}
    for year, cell in enumerate(cells, first):
        rows.setdefault(max(first, year - year % 10), []).append(cell)
    if habit == "filler":
        rows[first] += [filler] * (first % 10)
    if habit.endswith("both ends"):
        rows[first][:0] = [filler] * (first % 10)
    lines = [
        name + str(year).rjust(12 - len(name)) + row("", "", *values)[12:] for year, values in rows.items()
    ]
    some = chance.randrange(len(lines) - 1)
    if habit == "swapped":
        lines[some : some + 2] = lines[some + 1], lines[some]
    elif habit == "case":
        lines[: some + 1] = map(str.lower, lines[: some + 1])
    elif habit == "comment":
        lines.insert(some, f"{name:<8}#### 12 rings worn, 1850 to 1861\n")
    elif habit == "stray":
        lines.append(" " * chance.randrange(14) + chance.choice("04x.-") + "\n")
    elif habit == "touching year":
        lines[some] = lines[some][:12] + lines[some][12:].lstrip()
    elif habit == "touching mark":
        lines[-1] = lines[-1].replace(" -9999", "-9999")
    elif habit == "shifted":
        place = chance.randrange(12, len(lines[some]) - 1, 6)
        lines[some] = lines[some][:place] + " " + lines[some][place:]
    return (name.strip(), widths, first + len(widths) - 1), lines


@pytest.mark.parametrize("habit", HABITS)
def test_a_laboratorys_habit_is_read_wherever_it_falls(tmp_path, habit):
    chance = random.Random(habit)
    for _ in range(15):
        stem = chance.choice(
            ["AB", "A 441", " AB", "AB-1", "50", "ABC01", "ABCDE0"] + ["ABCDEF0"] * (habit != "early")
        )
        series, lines = zip(*(with_habit(habit, stem + end, chance) for end in "12B"), strict=True)
        text = "".join(line for own in lines for line in own)
        assert read(tmp_path / "a.rwl", text)[0] == list(series), text
