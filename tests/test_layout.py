"""Data flows one way: each part of the package imports only from the parts before it."""

import ast
import graphlib
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = ROOT / "python" / "cstrd"
ORDER = [
    "_core",
    "_base",
    "_geometry",
    "_image",
    "_sample",
    "_locate",
    "_rings",
    "_pipeline",
    "_measure",
    "_formats",
    "_dating",
    "_drawing",
    "_report",
    "_editor",
    "_synthetic",
    "_evaluation",
    "_batch",
    "_cli",
]
# `Disc.save` and the picture in Jupyter, which import when they are called.
AGAINST_THE_ORDER = {("_sample", "_formats"), ("_sample", "_drawing")}
RUST_ORDER = ["numeric", "locate", "paper", "strip"]


def modules_of(part):
    files = [*PACKAGE.glob(f"{part}.py"), *PACKAGE.glob(f"{part}/*.py")]
    return {path: ast.parse(path.read_text("utf-8")) for path in files}


def test_every_part_has_its_place():
    assert {path.name.split(".")[0] for path in PACKAGE.glob("_[!_]*")} == set(ORDER)


@pytest.mark.parametrize("part", ORDER[1:])
def test_a_part_imports_only_from_those_before_it(part):
    for path, module in modules_of(part).items():
        for node in ast.walk(module):
            if isinstance(node, ast.ImportFrom) and node.level == len(path.relative_to(PACKAGE).parts):
                other = (node.module or node.names[0].name).split(".")[0]
                excused = node not in module.body and (part, other) in AGAINST_THE_ORDER
                assert excused or ORDER.index(other) < ORDER.index(part), f"{path}:{node.lineno}"
                assert not node.module or not any(re.match("_[^_]", name.name) for name in node.names)


@pytest.mark.parametrize("part", ORDER[1:])
def test_no_module_touches_anothers_private_fields(part):
    for path, module in modules_of(part).items():
        nodes = list(ast.walk(module))
        own = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
        own |= {
            node.target.id
            for node in nodes
            if isinstance(node, ast.AnnAssign) and isinstance(node.target, ast.Name)
        }
        own |= {n.attr for n in nodes if isinstance(n, ast.Attribute) and ast.unparse(n.value) == "self"}
        used = {
            getattr(node, "attr", None) or node.arg
            for node in nodes
            if isinstance(node, ast.Attribute | ast.keyword)
        }
        assert not {name for name in used - own if name and re.match("_[^_]", name)}, path


@pytest.mark.parametrize("part", RUST_ORDER)
def test_the_core_keeps_its_order_and_pyo3_to_the_bindings(part):
    source = "".join(path.read_text("utf-8") for path in (ROOT / "rust" / "src" / part).rglob("*.rs"))
    assert set(re.findall(r"crate::(\w+)", source)) <= {"testing", *RUST_ORDER[: RUST_ORDER.index(part) + 1]}
    assert "pyo3" not in source


def test_the_strips_modules_form_no_circle():
    folder = ROOT / "rust" / "src" / "strip"
    uses = {}
    for path in folder.rglob("*.rs"):
        module, source = path.relative_to(folder).parts[0].removesuffix(".rs"), path.read_text("utf-8")
        used = re.findall(r"use (?:super|crate::strip)::([a-z_]+)::", source.partition("#[cfg(test)]")[0])
        uses.setdefault(module, set()).update(set(used) - {module})
    assert uses["decide"] >= {"cues", "gap"}
    graphlib.TopologicalSorter(uses).prepare()
