import math

import cstrd
import pytest
from core_rings import f_score
from cores import strays
from cstrd._locate.cores import find_cores
from cstrd._sample.core import track_of
from real_cores import poses, real_scans


@pytest.mark.parametrize("source", ["P105", "mtree", "AFO", "pnigra", "harvard", "slash"])
def test_each_path_runs_along_the_labelled_points(shared, source):
    for scan in (posed for made in real_scans(source) for posed in poses(made)):
        courses = find_cores(scan.pixels)
        assert len(courses) == len(scan.cores), (scan.name, scan.pose)
        for course, core in zip(courses, scan.cores, strict=True):
            assert max(strays([course], [core.points]), default=0) < 0.25, (scan.name, scan.pose)


@pytest.mark.parametrize(("wood", "least"), [("conifer", 0.97), ("oak", 0.90), ("birch", 0.85)])
def test_the_boundaries_are_found_from_the_bark_end(shared, wood, least):
    hits = []
    for scan in real_scans():
        for label, known in scan.upright().known().items():
            if label.wood == wood:
                core = known.detect()
                assert known.grows_outward(core), label.name
                hits.append(known.hits(core))
    assert f_score(hits) >= least


def test_the_distance_to_a_missed_pith(shared):
    (scan,) = real_scans("mtree_missing_pith")
    (core,) = cstrd.detect_cores(scan.pixels)
    assert core.distance_to_pith == pytest.approx(math.dist(core.points[0], scan.cores[0].pith), rel=0.15)


def test_latewood_is_not_left_out_as_a_crack(shared):
    (scan,) = real_scans("mtree_001")
    assert track_of(cstrd.detect_cores(scan.pixels)[0]).gaps == ()
