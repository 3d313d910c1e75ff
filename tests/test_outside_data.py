"""A test that needs ../shared cannot pass unnoticed where that exists, nor fail where it does not."""

import re
import shutil
import subprocess
import sys

import outside_data
import pytest

HEAD = "import os, subprocess, sys, pytest\nfrom outside_data import SHARED\nFILE = SHARED / 'discs' / 'a'\n"
FILES = {
    "tests/real/test_reads.py": "def test_reads(): assert FILE.read_text() == 'wood'",
    "tests/real/test_lists.py": "NAMES = os.listdir(FILE.parent)\ndef test_lists(): assert NAMES == ['a']",
    "tests/real/test_tools.py": "def test_tools(): sys.path.append(str(SHARED / 'tools'))",
    "tests/test_plain.py": "def test_plain(): pytest.raises(ImportError, __import__, 'no_such_module')",
}
FAULTY = {
    "benchmarks/eager.py": "TEXT = FILE.read_text()",
    "tests/real/test_eager.py": "import eager\ndef test_eager(): pass",
    "tests/test_on_import.py": "FILE.read_text()\ndef test_on_import(): pass",
    "tests/test_strays.py": """
def test_opens(): FILE.read_text()
def test_opens_by_a_relative_path(): open('../shared/discs/a').close()
def test_globs(): list(FILE.parent.glob('*'))
def test_starts_a_command(): subprocess.run([sys.executable, '-c', '', FILE])
def test_hides_the_error():
    try: FILE.read_text()
    except Exception: pass
""",
}


def run_clone(folder, files):
    """Return the result of each test, or of each file that did not load."""
    clone = folder / "clone"
    for name, text in files.items():
        (clone / name).parent.mkdir(parents=True, exist_ok=True)
        (clone / name).write_text(HEAD + text)
    (clone / "tests" / "support").mkdir()
    shutil.copy(outside_data.__file__, clone / "tests" / "support")
    for name in ("pyproject.toml", "tests/conftest.py"):
        shutil.copy(outside_data.ROOT / name, clone / name)
    command = [sys.executable, "-m", "pytest", "-v", "--tb=line", "--continue-on-collection-errors"]
    output = subprocess.run(command, cwd=clone, capture_output=True, text=True).stdout
    unloaded = dict.fromkeys(re.findall(r"(?m)^ERROR \S*/(\w+\.py)", output), "ERROR")
    return dict(re.findall(r"(?m)^\S*/(\w+\.py::\w+) ([A-Z]+)", output)) | unloaded


@pytest.mark.parametrize("present", [[], ["discs", "holiday photos"]])
def test_without_the_data_real_tests_skip_however_they_are_written(tmp_path, present):
    for part in present:
        (tmp_path / "shared" / part).mkdir(parents=True)
    skipped = {f"test_{name}.py::all": "SKIPPED" for name in ("reads", "lists", "tools")}
    assert run_clone(tmp_path, FILES) == skipped | {"test_plain.py::test_plain": "PASSED"}


def test_with_the_data_only_real_tests_may_read_it(tmp_path):
    for part in outside_data.PARTS:
        (tmp_path / "shared" / part).mkdir(parents=True)
    (tmp_path / "shared" / "discs" / "a").write_text("wood")
    strays = re.findall(r"def (\w+)", FAULTY["tests/test_strays.py"])
    assert run_clone(tmp_path, FILES | FAULTY) == {
        **{f"test_{name}.py::test_{name}": "PASSED" for name in ("reads", "lists", "tools", "plain")},
        **{f"test_strays.py::{name}": "FAILED" for name in strays},
        **dict.fromkeys(["test_eager.py", "test_on_import.py"], "ERROR"),
    }
