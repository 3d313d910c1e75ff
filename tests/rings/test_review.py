"""From doubts to a confidence and a few warnings."""

import numpy as np
from cstrd._rings.review import Found, review
from cstrd._sample.doubts import Doubt
from cstrd._sample.wording import Kind

PLACE = {"x": 1, "y": 2, "side": "at the top"}


def reviewed(weights, known=(), rays=90):
    radii = np.arange(10.0, 110, 10)[:, None] * np.ones(rays)
    gaps = [Doubt(Kind.MISSING_RING, (n, n + 1), PLACE, weight) for n, weight in enumerate(weights, 3)]
    confidence, doubts = review(Found(radii, radii > 0, [1] * 10, gaps), known)
    return confidence, [doubt.rings or doubt.kind for doubt in doubts if not doubt.quiet], doubts


def test_a_sure_disc_has_no_warning():
    assert reviewed([0.05, 0.02]) == (0.93, [], [])


def test_an_unsure_disc_has_one_even_if_no_doubt_is_heavy():
    assert reviewed([0.02, 0.03, 0.02, 0.02, 0.02, 0.02])[:2] == (0.876, [(4, 5)])


def test_the_likeliest_four_are_said_and_the_rest_are_kept():
    _, said, doubts = reviewed([0.1, 0.5, 0.2, 0.3, 0.4, 0.01])
    assert said == [(4, 5), (7, 8), (6, 7), (5, 6)]
    assert len(doubts) == 5


def test_a_wrong_scale_and_a_doubt_on_the_whole_disc_are_never_crowded_out():
    known = [Doubt(Kind.SCREEN_DPI, facts={"dpi": 72}), Doubt(Kind.UNSURE_OUTLINE, weight=0.1)]
    assert reviewed([0.6, 0.5, 0.4, 0.3], known)[1] == [(3, 4), (4, 5), Kind.UNSURE_OUTLINE, Kind.SCREEN_DPI]


def test_few_rays_are_said_to_shrink_the_areas():
    assert "only 7 rays" in reviewed([], rays=7)[2][0].sentence
