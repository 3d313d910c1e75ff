import math

import cstrd
import numpy as np
import pytest
from cstrd import Series
from pytest import approx
from stands import merged, reference, split, tree

REFERENCE = reference()


def dating(widths, last_year=None, against=REFERENCE):
    return cstrd.crossdate(Series("x", widths, last_year), against)[0]


def assert_slips(found, *expected):
    assert [(slip.kind, slip.ring) for slip in found.slips] == [
        (kind, approx(ring, abs=2)) for kind, ring in expected
    ]


@pytest.mark.parametrize("last_year", [1700, 1853, 2000])
def test_an_undated_series_is_dated(last_year):
    found = dating(tree(1, last_year=last_year))
    assert (found.last_year, found.slips, found.overlap) == (last_year, [], 80)
    assert min(found.t_baillie_pilcher, found.t_hollstein) > 7 and found.gleichlaeufigkeit > 0.65
    assert found.runner_up_year != last_year and found.runner_up_r < found.r - 0.2


def test_strangers_rarely_get_a_date_even_with_an_extreme_year():
    rng = np.random.default_rng(3)
    strangers = np.exp(rng.normal(0, 0.3, (200, 80)))
    strangers[range(200), rng.integers(80, size=200)] = 0
    results = cstrd.crossdate([Series("x", widths) for widths in strangers], REFERENCE)
    assert sum(bool(found.last_year) for found in results) <= 2


@pytest.mark.parametrize("rings", [15, 22, 40])
def test_young_trees_do_not_confirm_each_other_by_their_age_trend(rings):
    rng = np.random.default_rng(4)
    stands = np.exp(np.linspace(2, 0, rings) + rng.normal(0, 0.15, (100, 2, rings)))
    results = [dating(own, 2020, Series("other", other, 2020)) for own, other in stands]
    assert abs(np.mean([found.r for found in results])) < 0.12
    assert sum(bool(found.last_year) for found in results) <= 10


def test_a_wrong_year_is_corrected_or_not_confirmed():
    assert "ends in 1900, not in 1950" in str(dating(tree(1, last_year=1900), 1950))
    assert dating(tree(1, last_year=1999), 2000).last_year == 1999
    beside = dating(tree(1, last_year=1999), 2000)
    assert beside.verdict == "redated" and "may still end in 2000, if a ring is missing" in str(beside)
    stranger = dating(np.random.default_rng(5).uniform(1, 2, 60), 1950)
    assert (stranger.last_year, stranger.slips) == (None, []) and "1950 is not confirmed" in str(stranger)


@pytest.mark.parametrize("last_year", [2000, None])
def test_slips_are_found_alone_and_together(last_year):
    sound = tree(2, 160)
    for widths, slips in (
        (merged(sound, 90), [("missing", 90)]),
        (split(sound, 40), [("extra", 40)]),
        (merged(merged(sound, 120), 50), [("missing", 50), ("missing", 119)]),
        (split(merged(sound, 110), 60), [("extra", 60), ("missing", 111)]),
    ):
        found = dating(widths, last_year)
        assert found.last_year == 2000
        assert_slips(found, *slips)


@pytest.mark.parametrize(("stated", "kind"), [(1991, "missing"), (1989, "extra")])
def test_a_year_one_off_and_a_slip_at_the_end_are_both_named(stated, kind):
    found = dating(tree(1, 300, 1990), stated)
    assert (found.last_year, found.verdict, found.runner_up_year) == (None, "ambiguous", 1990)
    assert (
        "it ends in 1990" in found.sentences[0] and f"in {stated} and a ring is {kind}" in found.sentences[0]
    )
    assert "bark" in found.sentences[-1]


@pytest.mark.parametrize("rings", [25, 80])
def test_a_year_one_off_is_seldom_confirmed_and_a_right_one_is(rings):
    pieces = [(tree(seed, rings, 1990 - 3 * seed), 1990 - 3 * seed) for seed in range(40)]
    wrong = [Series("x", widths, year + (-1) ** year) for widths, year in pieces]
    right = [Series("x", widths, year) for widths, year in pieces]

    def confirmed(samples):
        found = cstrd.crossdate(samples, REFERENCE)
        return sum(one.last_year == sample.last_year for one, sample in zip(found, samples, strict=True))

    assert confirmed(wrong) <= 1 and confirmed(right) >= 38


def test_a_weak_match_is_not_called_secure():
    found = [dating(tree(seed, 20, noise=0.4), 2000) for seed in range(20)]
    weak = [one for one in found if one.last_year and not one.slips and one.t_baillie_pilcher < 3.5]
    assert len(weak) >= 5 and all(one.verdict == "likely" and "weak" in str(one) for one in weak)
    assert dating(tree(1), 2000).verdict == "secure"


def test_two_trees_that_disagree_do_not_correct_each_other():
    found = cstrd.crossdate([Series("one", tree(1), 2000), Series("two", tree(2), 1980)])
    assert [(one.last_year, one.verdict) for one in found] == [(None, "ambiguous")] * 2
    assert "matches at 2000, not at 1980" in str(found[1])


def test_a_year_is_not_confirmed_by_trees_that_took_theirs_from_it():
    found = cstrd.crossdate([Series("one", tree(1), 1956), Series("two", tree(2)), Series("three", tree(3))])
    assert [one.last_year for one in found] == [None, 1956, 1956]
    assert "take their years from this one" in str(found[0])


def test_an_absent_year_that_was_passed_over_is_a_missing_ring():
    found = dating(np.delete(tree(4), 50), 2000)
    assert_slips(found, ("missing", 51))
    assert "x: a ring is probably missing between rings" in found.sentences[1]


def test_twenty_rings_can_be_checked_but_not_dated():
    short = tree(5, 22, noise=0.08)
    assert dating(short, 2000).last_year == 2000
    assert_slips(dating(merged(short, 19), 2000), ("missing", 19))
    for found in (dating(short), dating(short[:6], 2000), dating(short, 1500), dating([]), dating([0.0])):
        assert found.last_year is None and "too short" in str(found) and math.isnan(found.r)


def test_the_results_types_are_public():
    found = dating(merged(tree(1), 40), 2000)
    assert isinstance(found, cstrd.Dating) and isinstance(found.slips[0], cstrd.Slip)


def test_unknown_absent_and_constant_widths():
    widths = tree(6)
    widths[20:30], widths[50] = np.nan, 0
    assert (dating(widths).last_year, dating(widths).overlap) == (2000, 70)
    assert [dating([value] * 80).last_year for value in (0, 1.5, np.nan)] == [None] * 3


def test_without_a_reference_the_others_serve_but_not_the_same_discs_radii():
    stranger = np.random.default_rng(9).uniform(1, 2, 80)
    samples = [Series(f"t{seed}", tree(seed), 2000) for seed in range(4)] + [
        Series("late", tree(7, 70, 1990))
    ]
    samples += [Series(name, stranger, 2000) for name in ("odd1A", "odd1B", "odd1_90deg")]
    assert [one.last_year for one in cstrd.crossdate(samples)] == [2000] * 4 + [1990] + [None] * 3


def test_undated_samples_are_placed_against_each_other():
    found = cstrd.crossdate([Series("long", tree(1, 120)), Series("short", tree(2, 90, 1988))])
    assert found[1].last_year is None and "ends 12 years before long" in str(found[1])


def test_the_classical_figures_against_one_series():
    ours, theirs = tree(1, 60), tree(2, 60)
    found = dating(ours, 2000, Series("other", theirs, 2000))

    def t(change):
        r = np.corrcoef(change(ours), change(theirs))[0, 1]
        return r * np.sqrt((len(change(ours)) - 2) / (1 - r * r))

    assert found.t_hollstein == approx(t(lambda w: np.diff(np.log(w))))
    assert found.t_baillie_pilcher == approx(
        t(lambda w: np.log(w[2:-2] / np.convolve(w, [0.2] * 5, "valid")))
    )
    assert found.gleichlaeufigkeit == approx(np.mean(np.sign(np.diff(ours)) == np.sign(np.diff(theirs))))


@pytest.mark.parametrize(
    "arguments", [(3, [1]), ("a", [-1]), ("a", [[1]]), ("a", "xy"), ("a", [math.inf]), ("a", [1], 1.5)]
)
def test_a_senseless_series_is_refused(arguments):
    with pytest.raises(cstrd.ParameterError):
        Series(*arguments)


def test_senseless_samples_and_references_are_refused():
    with pytest.raises(cstrd.ParameterError, match="give discs, cores, series or their files"):
        cstrd.crossdate([3])
    with pytest.raises(cstrd.InputError, match="no series with a last year"):
        dating(tree(1), against=Series("floating", tree(2)))
