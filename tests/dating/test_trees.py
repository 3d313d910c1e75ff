"""Which series count as one tree."""

import cstrd
import numpy as np
import pytest
from cstrd import Series
from stands import sure_disc, tree


def dated(names, **options):
    return cstrd.crossdate(
        [Series(name, tree(seed), 1956) for seed, name in enumerate(names.split("|"))], **options
    )


@pytest.mark.parametrize(
    "names",
    [
        "CAM031|CAM032",
        "cam031|CAM032",
        "712011|712012",
        "CAM03A|CAM03B",
        "CAM03A|CAM031",
        "oakA|oakB",
        "OAKA|OAKB",
        "oak_a|oak_b",
        "X_EW|X_LW",
        "x_90deg_earlywood|x_180deg",
        "fir (earlywood)|fir (latewood)",
        "pl12t1AW|pl12t1BE",
        "F3A|F3Ab",
        "HNG03|HNG03-1",
        "T01|T01 (2)",
        "tree7_1|tree7_2",
        "plot7_1_1|plot7_1_2",
        "plot7_1a|plot7_1b",
        "plot7_t1_c1|plot7_t1_c2",
        "T1_core1|T1 core B",
        "T1-r1|T1-r2_EW",
        "oak_north|oak_south",
    ],
)
def test_cores_of_one_tree_do_not_confirm_each_other(names):
    first, second = dated(names)
    assert first.tree == second.tree and (first.last_year, second.last_year) == (None, None)
    assert "no dated series of another tree" in str(first)


@pytest.mark.parametrize(
    "names",
    [
        "T01|T02",
        "T011|T012",
        "CNG01|CNG02",
        "CAM031|CAM041",
        "CAM031|CAN031",
        "CAM001|CAM002|CAM011|CAM012",
        "tree101|tree102",
        "treeA|treeB",
        "oak|ash",
        "pine|pino",
        "site 1|site 2",
        "plot7_1|plot7_2",
        "Alps_Site 3-1|Alps_Site 3-2",
        "plot7_t1_c1|plot7_t2_c1",
        "core1|core2",
        "oak_c1|oak_c2",
        "110795|110797|101100|101150",
        "ref100|ref101|ref102|ref103",
    ],
)
def test_trees_that_are_only_numbered_stay_apart(names):
    assert [(one.tree, one.last_year) for one in dated(names)] == [(name, 1956) for name in names.split("|")]


def test_discs_of_one_stem_are_one_tree_but_a_cameras_numbers_name_no_cores():
    def trees(*names):
        return [one.tree for one in cstrd.crossdate([sure_disc(name, tree(1, 12)) for name in names])]

    assert trees("F02a", "F02b", "F03a") == ["F02", "F02", "F03a"]
    assert len(set(trees("DSC0231", "DSC0232", "disc", "disc"))) == 4


def test_a_pattern_overrides_the_names_either_way():
    assert [one.last_year for one in dated("CAM031|CAM032", trees=".+")] == [1956] * 2
    assert [one.last_year for one in dated("T01|T02", trees="^T")] == [None] * 2
    found = dated("n-7|s-7|n-8|oakA|oakB", trees=r"-(\d)")
    assert [one.tree for one in found] == ["7", "7", "8", "oak", "oak"]


@pytest.mark.parametrize(
    ("pattern", "cause"), [("(", "missing \\)"), ("", "empty"), (3, "not text"), ("^Z", "no tree")]
)
def test_a_useless_pattern_is_refused(pattern, cause):
    with pytest.raises(cstrd.ParameterError, match=cause):
        dated("T01|T02", trees=pattern)


def test_a_samples_own_tree_in_the_reference_confirms_nothing():
    odd, core = np.random.default_rng(1).uniform(1, 2, 80), "CAM032"
    sample, own = Series("CAM031", odd, 2000), Series(core, odd, 2000)
    assert cstrd.crossdate(sample, [own, Series("CAM041", tree(1), 2000)])[0].verdict == "unconfirmed"
    (alone,) = cstrd.crossdate(sample, own)
    assert alone.last_year is None and alone.r > 0.99 and "same tree" in str(alone)


@pytest.mark.parametrize(("others", "last_year"), [(0, 2000), (6, 2000), (6, None)])
def test_series_too_alike_get_a_note_whatever_their_names(others, last_year):
    again = tree(50) * np.random.default_rng(0).normal(1, 0.04, 80)
    samples = [Series("beam", tree(50), 2000), Series("post", again[:-5], last_year and last_year - 5)]
    found = cstrd.crossdate(samples + [Series(f"t{seed}", tree(seed), 2000) for seed in range(others)])
    assert "too alike to post" in str(found[0]) and "too alike to beam" in str(found[1])
    assert not any("too alike" in str(one) for one in found[2:])


def test_a_site_where_all_trees_agree_closely_gets_no_such_note():
    found = cstrd.crossdate([Series(f"t{seed}", tree(seed, noise=0.07), 2000) for seed in range(8)])
    assert min(one.r for one in found) > 0.9 and not any("too alike" in str(one) for one in found)
