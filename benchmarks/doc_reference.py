"""Write docs/reference.md from the docstrings of the public names: `make reference`."""

import functools
import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cstrd

PAGE = Path(__file__).resolve().parents[1] / "docs" / "reference.md"
OPENING = """# Python reference

Everything that `import cstrd` offers; any other name is private. Points are x, y in the upright image, and
[the glossary](glossary.md) has the terms. `make reference` writes this page from the docstrings.
"""
SECTION = re.compile(
    r"^(Args|Attributes|Columns|Traits|Returns|Raises|Warns):\n((?:    .*\n?)+)", re.MULTILINE
)


def markdown(docstring: str | None) -> str:
    """Turn each section into a list, or into a sentence if it has no entries."""

    def converted(section: re.Match[str]) -> str:
        title, body = section[1].replace("Args", "Arguments"), inspect.cleandoc("\n" + section[2])
        if title == "Returns":
            return f"**Returns:** {body}\n"
        entries = re.sub(
            r"^(\S[^:\n]*):",
            lambda names: "- " + ", ".join(f"`{name}`" for name in names[1].split(", ")) + ":",
            body,
            flags=re.MULTILINE,
        )
        return f"**{title}:**\n\n{entries}\n"

    return SECTION.sub(converted, docstring or "").strip()


def call_of(name: str, function: Any) -> str:
    """Without annotations, which name private aliases, and are spelled otherwise by each Python."""
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(function).parameters.values()
        if parameter.name != "self"
    ]
    return f"{name}{inspect.Signature(parameters)}"


def members_of(kind: type) -> Iterator[str]:
    for name, member in inspect.getmembers(kind):
        is_computed = isinstance(member, property | functools.cached_property)
        if not name.startswith("_") and (is_computed or inspect.isfunction(member)):
            shown = name if is_computed else call_of(name, member)
            if text := markdown(inspect.getdoc(member)):
                yield f"#### `{kind.__name__}.{shown}`\n\n{text}"


def entry_of(name: str) -> str:
    thing = getattr(cstrd, name)
    parts = [f"### {name}"]
    if inspect.isfunction(thing):
        parts.append(f"`cstrd.{call_of(name, thing)}`")
    elif issubclass(thing, Exception):
        parts.append(f"Derives from {' and '.join(f'`{base.__name__}`' for base in thing.__bases__)}.")
    parts.append(markdown(inspect.getdoc(thing)))
    return "\n\n".join([*parts, *(members_of(thing) if inspect.isclass(thing) else ())])


def group_of(thing: Any) -> str:
    if inspect.isfunction(thing):
        return "Functions"
    return "Errors and warnings" if issubclass(thing, Exception) else "Classes"


def page() -> str:
    groups: dict[str, list[str]] = {"Functions": [], "Classes": [], "Errors and warnings": []}
    for name in cstrd.__all__:
        if callable(thing := getattr(cstrd, name)):
            groups[group_of(thing)].append(name)
    index = "\n".join(
        f"- **{title}:** {', '.join(f'[{name}](#{name.lower()})' for name in names)}"
        for title, names in groups.items()
    )
    sections = ("\n\n".join([f"## {title}", *map(entry_of, names)]) for title, names in groups.items())
    return "\n".join([OPENING, index + "\n", *(section + "\n" for section in sections)]).rstrip() + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
