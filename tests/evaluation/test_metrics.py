import itertools
import math
from collections import Counter

import cv2
import numpy as np
import pytest
from cstrd._base.errors import ParameterError
from cstrd._evaluation.metrics import evaluate, matching_of, mean, pooled
from cstrd._evaluation.overlap import adapted_rand_error, best_pairing, mean_average_recall
from cstrd._geometry.polygons import area
from scored_discs import counts, disc_of, random_pair


def test_a_disc_scores_perfectly_against_itself():
    disc = disc_of(20, 40, 70)
    score = evaluate(disc, disc)
    assert counts(score) == (3, 0, 0)
    assert (score.precision, score.recall, score.f, score.rmse, score.mar, score.arand) == (1, 1, 1, 0, 1, 0)


def test_a_case_worked_by_hand():
    score = evaluate(disc_of(21, 37, 44, 83, 120), disc_of(20, 40, 60, 80))
    assert counts(score) == (3, 2, 1)
    assert (score.precision, score.recall, score.f) == pytest.approx((3 / 5, 3 / 4, 2 / 3))
    assert score.rmse == pytest.approx((1 + 3 + 3) / 3)
    assert matching_of(score).pairs == {0: 0, 1: 1, 3: 3}
    assert (matching_of(score).missed, matching_of(score).false) == ([2], [2, 4])
    assert repr(score) == (
        "Score(tp=3, fp=2, fn=1, precision=0.600, recall=0.750, f=0.667, rmse=2.333, dated_right=False)"
    )


@pytest.mark.parametrize(("threshold", "found"), [(0.6, 1), (0.75, 1), (0.76, 0)])
def test_the_threshold_is_the_share_of_rays_inside_the_influence_area(threshold, found):
    jumping = np.where(np.arange(360) < 90, 55.0, 40.0)
    assert evaluate(disc_of(jumping), disc_of(20, 40, 60), threshold=threshold).tp == found


@pytest.mark.parametrize(("radius", "found"), [(1, 1), (49.9, 1), (50.1, 0)])
def test_the_areas_reach_from_the_pith_to_half_a_ring_beyond_the_last(radius, found):
    assert evaluate(disc_of(radius), disc_of(20, 40)).tp == found


def test_the_order_of_the_rings_does_not_matter():
    score = evaluate(disc_of(61, 19), disc_of(40, 60, 20))
    assert matching_of(score).pairs == {1: 0, 2: 1}
    assert score.mar == evaluate(disc_of(19, 61), disc_of(20, 40, 60)).mar


def test_discs_without_rings():
    none, some = disc_of(), disc_of(30, 60)
    missed, invented, empty = evaluate(none, some), evaluate(some, none), evaluate(none, none)
    assert (counts(missed), missed.precision, missed.f, missed.mar) == ((0, 0, 2), 0, 0, 0)
    assert 0 < missed.arand < 1
    assert (counts(invented), invented.recall, invented.f) == ((0, 2, 0), 0, 0)
    assert (empty.precision, empty.recall, empty.f) == (1, 1, 1)
    assert all(map(math.isnan, [missed.rmse, invented.mar, invented.arand, empty.rmse, empty.mar]))


def test_pooling_weighs_rings_and_the_mean_weighs_discs():
    scores = [
        evaluate(disc_of(21, 41, 61), disc_of(20, 40, 60)),
        evaluate(disc_of(25), disc_of(20)),
        evaluate(disc_of(), disc_of(20, 40, 60, 80)),
    ]
    assert counts(pooled(scores)) == (4, 0, 4)
    assert (pooled(scores).recall, pooled(scores).rmse) == pytest.approx((0.5, 2))
    assert (mean(scores, "recall"), mean(scores, "rmse")) == pytest.approx((2 / 3, 3))


@pytest.mark.parametrize("threshold", [-0.1, 60, math.nan, "0.6"])
def test_a_bad_threshold_is_refused(threshold):
    with pytest.raises(ParameterError, match="threshold"):
        evaluate(disc_of(20), disc_of(20), threshold=threshold)


def test_a_path_in_place_of_a_disc_is_refused():
    with pytest.raises(ParameterError, match="truth must be a Disc"):
        evaluate(disc_of(20), "truth.json")


def naive_best_pairs(gains):
    gains = gains if gains.shape[0] <= gains.shape[1] else gains.T
    orders = itertools.permutations(range(gains.shape[1]), gains.shape[0])
    return max(([gains[row, column] for row, column in enumerate(order)] for order in orders), key=sum)


def naive_labels(disc):
    """Label images as DeepCS-TRD makes them: polygons filled from the largest, small labels dropped."""
    labels = np.zeros(disc.image_size[::-1], np.uint8)
    for label, ring in sorted(enumerate(disc.rings, 1), key=lambda item: -area(item[1].points)):
        cv2.fillPoly(labels, [np.round(ring.points * 16).astype(np.int32)], label, shift=4)
    for label in np.unique(labels):
        if np.mean(labels == label) < 0.001:
            labels[labels == label] = 0
    return labels


@pytest.mark.parametrize("seed", range(8))
def test_mar_and_arand_equal_their_definitions_on_label_images(seed):
    detected, truth = random_pair(seed)
    found, true = naive_labels(detected), naive_labels(truth)
    iou = np.array(
        [
            [
                np.sum((true == a) & (found == b)) / np.sum((true == a) | (found == b))
                for b in np.unique(found)[1:]
            ]
            for a in np.unique(true)[1:]
        ]
    )
    pairs = np.array(naive_best_pairs(iou))
    mar = np.mean([np.sum(pairs >= level / 20) / len(iou) for level in range(10, 20)])

    def pairs_that_agree(labels):
        return sum(math.comb(count, 2) for count in Counter(labels).values())

    a, b = true[true > 0].tolist(), found[true > 0].tolist()
    both = pairs_that_agree(zip(a, b, strict=True))
    precision, recall = both / pairs_that_agree(b), both / pairs_that_agree(a)
    score = evaluate(detected, truth)
    assert score.mar == pytest.approx(mar)
    assert score.arand == pytest.approx(1 - 2 * precision * recall / (precision + recall))


def test_the_pairing_is_the_best_of_all():
    rng = np.random.default_rng(0)
    for _ in range(200):
        shape = rng.integers(0, 6, 2)
        gains = rng.random(shape).round(1) * (rng.random(shape) < 0.7)
        pairs = best_pairing(gains)
        assert len(pairs) == min(shape)
        assert pairs.sum() == pytest.approx(sum(naive_best_pairs(gains)))


def test_rings_are_paired_before_any_threshold():
    # The pair with IoU 0.5 loses to two pairs of 1/3 each.
    table = np.array([[0, 0, 0], [0, 100, 50], [0, 50, 0]], float)
    assert mean_average_recall(table) == 0
    assert adapted_rand_error(table) == pytest.approx(1 - 14800 / 24800)


def test_a_ring_under_a_thousandth_of_the_image_has_no_area_score():
    assert evaluate(disc_of(60), disc_of(4, 60)).mar == 1
    assert evaluate(disc_of(60), disc_of(8, 60)).mar == 0.5


def test_area_scores_of_a_huge_scan_equal_those_of_a_small_copy():
    def score(k):
        place = {"pith": (600.0 * k, 600.0 * k), "size": (1200 * k, 1200 * k)}
        return evaluate(disc_of(210 * k, 500 * k, **place), disc_of(200 * k, 350 * k, 500 * k, **place))

    small, huge = score(1), score(40)
    assert (huge.mar, huge.arand) == pytest.approx((small.mar, small.arand), abs=0.003)


def test_a_missed_ring_misdates_all_inside_it_but_the_first_two_do_not_count():
    truth = disc_of(10, 20, 30, 40, 50, 60)
    missed, young = evaluate(disc_of(10, 20, 30, 50, 60), truth), evaluate(disc_of(30, 40, 50, 60), truth)
    assert (missed.right_years, missed.dated_right) == (0.4, False)
    assert (young.right_years, young.dated_right) == (0.8, True)
