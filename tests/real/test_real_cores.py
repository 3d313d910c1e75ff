import pytest
from cores import strays
from cstrd._locate.cores import find_cores
from real_cores import poses, real_scans


@pytest.mark.parametrize("source", ["P105", "mtree", "AFO", "pnigra", "harvard", "slash"])
def test_each_path_runs_along_the_labelled_points(shared, source):
    for scan in (posed for made in real_scans(source) for posed in poses(made)):
        courses = find_cores(scan.pixels)
        assert len(courses) == len(scan.cores), (scan.name, scan.pose)
        for course, core in zip(courses, scan.cores, strict=True):
            assert max(strays([course], [core.points]), default=0) < 0.25, (scan.name, scan.pose)
