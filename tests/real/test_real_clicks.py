import numpy as np
import pytest
from clicks import moved_errors
from known_discs import EXPERT_DISCS


@pytest.mark.parametrize("name", EXPERT_DISCS)
def test_one_click_mends_a_spoilt_stretch_of_an_experts_ring_and_moves_nothing_far_from_it(name):
    errors, moves = moved_errors(name, 50).T
    assert np.median(errors) < 1 and (errors <= 1.5).mean() > 0.8 and moves.max() <= 0.5
