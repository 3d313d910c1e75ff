"""A doubt follows its rings through an edit, and `warnings` stays a plain list."""

import dataclasses
import pickle

import cstrd
import pytest
from cstrd._sample.doubts import Doubt
from cstrd._sample.sample import amended, doubts_of
from cstrd._sample.wording import Kind
from made_discs import circle, circles, edit, ring, shape


@pytest.fixture
def disc():
    doubts = [
        Doubt(Kind.FAINT, (1, 4), weight=0.2),
        Doubt(Kind.WIDE_GAP, (1, 2), {"times": 2}, 0.4),
        Doubt(Kind.WIDE_GAP, (3, 4), {"times": 2}, 0.6),
    ]
    return amended(circles((10, 30, 40, 60, 70)), doubts=doubts)


def places(disc):
    return [text.partition(":")[0] for text in disc.warnings]


def test_filling_one_gap_leaves_the_other_renumbered(disc, tmp_path):
    disc.save(tmp_path / "a.json")
    in_labelme = edit(tmp_path / "a.json", lambda document: document["shapes"].append(shape(circle(20))))
    disc.rings.insert(1, ring(circle(20)))
    for edited in (disc, in_labelme):
        assert places(edited) == ["Check rings 1 and 5", "Check the gap between rings 4 and 5"]
        assert [doubt.weight for doubt in doubts_of(edited)] == [0.2, 0.6]


def test_a_deleted_ring_takes_only_its_own_doubts(disc):
    del disc.rings[0]
    assert disc.warnings[0] == "Check ring 3: it is faint, uneven, or seen only in part."
    assert places(disc)[1:] == ["Check the gap between rings 2 and 3"]


def test_copies_keep_their_doubts_apart(disc):
    for copy in (dataclasses.replace(disc, rings=disc.rings[:]), pickle.loads(pickle.dumps(disc))):
        del copy.rings[1]
        assert places(copy) == ["Check rings 1 and 3", "Check the gap between rings 2 and 3"]
    assert len(disc.warnings) == 3


def test_the_list_of_warnings_is_the_users_to_change(disc, tmp_path):
    del disc.warnings[:2]
    disc.warnings.append("Felled in {winter}.")
    disc.save(tmp_path / "a.json")
    assert places(cstrd.load(tmp_path / "a.json")) == [
        "Check the gap between rings 3 and 4",
        "Felled in {winter}.",
    ]
    disc.warnings = []
    assert doubts_of(disc) == []
