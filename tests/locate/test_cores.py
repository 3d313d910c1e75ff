import numpy as np
import pytest
from cores import strays
from cstrd import synthetic_disc
from cstrd._locate.cores import find_cores, looks_like_cores
from cstrd._synthetic.cores import CorePlan, draw_scan


def plan(wood="softwood", **more):
    return CorePlan(wood, rings=25, length_mm=50, **more)


@pytest.mark.parametrize(
    ("plans", "scene"),
    [
        ([plan(breaks=2), plan(bend=5)], {"labels": True, "ruler": True}),
        ([plan("ring_porous", pith="far", slant=40)], {"angle": 35}),
        ([plan("diffuse_porous"), plan("diffuse_porous")], {"angle": 90}),
        ([plan("xray", pith="passed", bark=False)], {"labels": True}),
        ([plan()], {"fill": True}),
    ],
)
def test_each_core_is_found_once_and_in_order(plans, scene):
    scan = draw_scan(5, plans, dpi=250, **scene)
    courses = find_cores(scan.pixels)
    assert len(courses) == len(plans)
    for course, core in zip(courses, scan.cores, strict=True):
        assert strays([course], [core.points])[0] < 0.25
        assert 0.7 < course.half_width / core.half_width < 1.05


def test_a_bare_mount_beside_a_label_and_a_ruler_is_no_core():
    assert find_cores(draw_scan(5, [plan()], dpi=250, labels=True, ruler=True, bare=True).pixels) == []


@pytest.mark.parametrize("shape", [(1, 1), (3, 500), (60, 600), (200, 200, 3)])
def test_a_blank_picture_has_no_core(shape):
    assert find_cores(np.full(shape, 200, np.uint8)) == []


def test_cores_are_told_from_a_disc():
    assert find_cores(synthetic_disc(rings=8, size=300)[0]) == []
    assert looks_like_cores(draw_scan(5, [plan()], dpi=250).pixels)
