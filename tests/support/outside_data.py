"""Keeps the real data in ../shared to tests/real, so that the other tests pass in any clone."""

import contextlib
import os
import sys
import traceback
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
PARTS = ("cores", "discs", "models", "series", "tools")
REAL_TESTS = ROOT / "tests" / "real"
HELPERS = (ROOT / "benchmarks", ROOT / "training", ROOT / "tests" / "support")
# The benchmarks keep what they make from the real discs, and a fresh clone lacks that too.
_GUARDED = (SHARED, SHARED.resolve(), ROOT / "benchmarks" / "out" / "discs")
# Python's audit events that name a path or a command line, and the place of that argument.
_EVENTS = {"open": 0, "os.listdir": 0, "os.scandir": 0, "os.symlink": 0, "subprocess.Popen": 1}
_allowed = False


def pytest_configure(config):
    config.addinivalue_line("markers", "real: reads ../shared; given to everything under tests/real")
    sys.addaudithook(_refuse_outside_data)


@pytest.hookimpl(tryfirst=True)
def pytest_pycollect_makemodule(module_path, parent):
    """Without the data, a file of real tests is not even imported: it may list its cases from there."""
    if module_path.is_relative_to(REAL_TESTS) and _missing():
        return _SkippedFile.from_parent(parent, path=module_path)
    return None


def pytest_itemcollected(item):
    if item.path.is_relative_to(REAL_TESTS):
        item.add_marker("real")


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    with _access_for(collector):
        return (yield)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item):
    with _access_for(item):
        return (yield)


class _SkippedFile(pytest.File):
    def collect(self):
        yield _SkippedTests.from_parent(self, name="all")


class _SkippedTests(pytest.Item):
    def runtest(self):
        pytest.skip(f"../shared lacks {', '.join(_missing())}; docs/results.md says where the data is from")


def _missing():
    return [part for part in PARTS if not (SHARED / part).is_dir()]


@contextlib.contextmanager
def _access_for(node):
    global _allowed
    before, _allowed = _allowed, node.path.is_relative_to(REAL_TESTS)
    try:
        yield
    finally:
        _allowed = before
        # Or the import system would search the reference tools on behalf of a later test.
        sys.path[:] = [folder for folder in sys.path if not _is_guarded(folder)]


def _is_guarded(path):
    if not isinstance(path, str | bytes | os.PathLike):
        return False
    # As text, since this runs for every file that any test opens.
    text = os.path.abspath(os.fsdecode(path)) + os.sep  # noqa: PTH100
    return any(text.startswith(f"{folder}{os.sep}") for folder in _GUARDED if folder != ROOT)


def _refuse_outside_data(event, arguments):
    if event not in _EVENTS:
        return
    named = arguments[_EVENTS[event]]
    for path in filter(_is_guarded, named if isinstance(named, list | tuple) else [named]):
        if not _allowed:
            pytest.fail(f"{path} is not in every clone; only tests under tests/real may read it")
        for frame, _ in traceback.walk_stack(None):
            file = Path(frame.f_code.co_filename)
            if frame.f_code.co_name == "<module>" and any(map(file.is_relative_to, HELPERS)):
                pytest.fail(f"{file.name} reads {path} on import, so no test can import it in a fresh clone")
