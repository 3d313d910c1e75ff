"""Real collections. They are other people's data, read in place."""

import contextlib
import json
import warnings

import cstrd
import dating
import numpy as np
import pytest
from cstrd._dating.crossdating import trees_among
from dating import SERIES
from series_files import noted

# Two of the collections have a ring of unknown width, which the reader notes.
pytestmark = pytest.mark.filterwarnings("ignore:.*has no width for")

CASES = json.loads((SERIES / "cases" / "expected.json").read_text())


@contextlib.contextmanager
def dplpy():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield pytest.importorskip("dplpy")


@pytest.mark.filterwarnings("ignore::cstrd.UnsureWarning")
def test_every_file_opens_and_agrees_with_dplpy():
    files = [path for path in SERIES.iterdir() if path.suffix.lower() in (".rwl", ".csv", ".crn", ".fh")]
    assert len(files) > 20
    for path in files:
        series = cstrd.read_series(path)
        assert all(0.2 < np.nanmean(one.widths) < 30 for one in series), path
        if path.suffix.lower() == ".fh":
            continue
        with dplpy() as dpl:
            theirs = dpl.read_crn(str(path))[["std"]] if path.suffix == ".crn" else dpl.readers(str(path))
        assert len(series) == theirs.shape[1]
        for one in series:
            column = theirs["std" if path.suffix == ".crn" else one.name].dropna()
            assert one.last_year == column.index[-1]
            np.testing.assert_allclose(one.widths[~np.isnan(one.widths)], column)


@pytest.mark.filterwarnings("ignore::cstrd.UnsureWarning")
@pytest.mark.parametrize("name", CASES)
def test_each_kind_of_file_is_read_right_and_converts(name, tmp_path):
    path, expected = SERIES / "cases" / name, CASES[name]
    if is_faulty := "error" in expected:
        with pytest.raises(cstrd.InputError, match="skip-faulty"):
            cstrd.read_series(path)
        expected = expected["if_skipped"]
    series = cstrd.read_series(path, skip_faulty=is_faulty)
    if isinstance(expected, list):
        assert [(one.name, one.last_year) for one in series] == [
            (one["name"], one["last_year"]) for one in expected
        ]
        for ours, right in zip(series, expected, strict=True):
            np.testing.assert_allclose(ours.widths, np.array(right["widths"], float))
    else:
        first = expected["first"]
        assert (len(series), series[0].name) == (expected["count"], first["name"])
        assert (series[0].last_year, len(series[0].widths)) == (first["last_year"], first["length"])
        assert series[0].widths[:3] == pytest.approx(first["first_widths"], abs=1e-4)
    for suffix in (".rwl", ".fh", ".csv"):
        cstrd.export(series, tmp_path / f"a{suffix}")
        for ours, back in zip(series, cstrd.read_series(tmp_path / f"a{suffix}"), strict=True):
            assert back.last_year == ours.last_year
            np.testing.assert_allclose(back.widths, ours.widths, atol=0.00051)


@pytest.mark.parametrize("name", ["co021.rwl", "ca646.rwl", "bcdates.rwl", "Tucson2.crn", "DOEL1.fh"])
def test_a_sound_file_gets_no_note(name):
    assert noted(SERIES / name)[1] == []


def test_gleichlaeufigkeit_is_dplpys():
    first, *others = cstrd.read_series(SERIES / "wa082.rwl")[:6]
    with dplpy() as dpl:
        theirs = dpl.glk(dpl.readers(str(SERIES / "wa082.rwl")), prob=False)["glk_mat"][first.name]
    plain = [(one, found) for one in others if not (found := cstrd.crossdate(one, first)[0]).slips]
    assert len(plain) >= 3
    assert [found.gleichlaeufigkeit for _, found in plain] == pytest.approx(
        [theirs[one.name] for one, _ in plain]
    )


def test_correlations_are_close_to_cofechas():
    theirs, ours = dating.cofecha_correlations()
    assert len(ours) == 81 and np.median(np.abs(np.subtract(theirs, ours))) < 0.08


@pytest.mark.parametrize("stated", [1962, 1964])
def test_a_fir_said_to_end_a_year_off_is_left_open(stated):
    first, *others = cstrd.read_series(SERIES / "co021.rwl")
    (found,) = cstrd.crossdate(cstrd.Series(first.name, first.widths, stated), others)
    assert (found.last_year, found.verdict, found.runner_up_year) == (None, "ambiguous", 1963)


def test_a_last_year_one_off_is_seldom_confirmed():
    tally = dating.trial_of_ends("wa082", 80, 40)
    assert tally["one year off: confirmed"] <= 2 and tally["right: confirmed"] >= 38


@pytest.mark.filterwarnings("ignore:.*has no width for")
@pytest.mark.parametrize(("name", "trees"), [("wa082", 12), ("nc004", 20), ("keny002", 7), ("fagr_drop", 81)])
def test_the_trees_of_a_collection_are_told_from_its_names(name, trees):
    series = cstrd.read_series(SERIES / f"{name}.rwl")
    assert len(set(trees_among(series, []))) == trees


def test_pieces_of_oak_are_dated_and_their_slips_found():
    tally = dating.trial("ca646", 30)
    assert min(tally[outcome] for outcome in ("dated right", "missing", "extra")) >= 26
    assert tally["dated wrongly"] + tally["dated from elsewhere"] + tally["slip claimed"] <= 3
