"""What species other than pine have: inner bark, vessels, heartwood, a large pith."""

import cstrd
import numpy as np
import pytest
from cstrd._sample.sample import doubts_of
from cstrd._sample.wording import Kind
from made_discs import drawn_circles, radii

WOODS = ["softwood", "diffuse_porous", "ring_porous"]


def drawn(seed, *traits):
    return cstrd.synthetic_disc(seed, rings=12, size=700, difficulty=0.15, traits=traits)


@pytest.mark.parametrize("wood", WOODS)
def test_inner_bark_is_no_year(wood):
    image, truth = drawn(1, wood, "inner_bark")
    found = cstrd.detect(image, pith=truth.pith)
    assert abs(np.median(radii(found)[-1] / radii(truth)[-1]) - 1) < 0.01
    assert cstrd.evaluate(found, truth).dated_right


@pytest.mark.parametrize("wood", WOODS)
def test_the_edge_of_the_heartwood_is_no_ring(wood):
    image, truth = drawn(2, wood, "heartwood")
    assert cstrd.evaluate(cstrd.detect(image), truth).dated_right


@pytest.mark.parametrize("trait", ["large_pith", "pale", "microscope"])
def test_the_first_rings_are_found_or_the_age_is_in_doubt(trait):
    image, truth = drawn(5, "softwood", trait)
    found = cstrd.detect(image)
    assert cstrd.evaluate(found, truth).dated_right
    assert len(found.rings) >= 12 or Kind.AGE in {doubt.kind for doubt in doubts_of(found)}


@pytest.mark.parametrize("last", [4, 6])
def test_a_narrow_ring_under_the_bark_is_found(last):
    bounds = [*range(20, 241, 20), 240 + last]
    assert radii(cstrd.detect(drawn_circles(bounds))).mean(axis=1) == pytest.approx(bounds, abs=1)


@pytest.mark.parametrize("wood", WOODS)
def test_clean_wood_of_any_kind_can_be_sure(wood):
    discs = [cstrd.detect(drawn(seed, wood, "inner_bark")[0]) for seed in (5, 6, 7)]
    assert max(disc.confidence for disc in discs) >= 0.9
