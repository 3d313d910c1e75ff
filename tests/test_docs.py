"""The examples in the README and docs/ run, and their links lead somewhere."""

import inspect
import re
from pathlib import Path

import cstrd
import doc_reference
import pytest
from PIL import Image

ROOT = Path(__file__).resolve().parents[1]
PAGES = {path: path.read_text(encoding="utf-8") for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]}


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```python\n" in PAGES[page]], ids=lambda p: p.name
)
def test_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    image, truth = cstrd.synthetic_disc(rings=8)
    Path("photos").mkdir()
    for name in ("disc.jpg", "photos/a.jpg", "photos/b.jpg"):
        Image.fromarray(image).save(name, quality=95)
    truth.save("truth.json")
    names = {}
    for example in re.findall(r"```python\n(.*?)```", PAGES[page], re.DOTALL):
        exec(example, names)
    assert names["cstrd"] is cstrd


def test_the_reference_is_that_of_the_docstrings():
    assert PAGES[doc_reference.PAGE] == doc_reference.page(), "run make reference"


@pytest.mark.parametrize("name", [name for name in cstrd.__all__ if name.islower() and name[0] != "_"])
def test_each_argument_is_described(name):
    function = getattr(cstrd, name)
    entries = re.findall(r"^    ([\w*, ]+):", inspect.getdoc(function), re.MULTILINE)
    assert set(inspect.signature(function).parameters) <= set(re.findall(r"\w+", " ".join(entries)))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", PAGES[page]):
        linked = (page.parent / target).resolve() if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", PAGES[linked], re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]
