"""HTML in which every string is escaped unless it was built here."""

import base64
import html
from collections.abc import Iterable


class Markup(str):
    """Text that is HTML already."""


Content = str | None | Iterable["Content"]
_VOID = {"meta", "input"}


def tag(name: str, /, *content: Content, **attributes: str | float | None) -> Markup:
    """Return an element. In attribute names `class_` is `class`, and `data_ring` is `data-ring`."""
    pairs = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{html.escape(_text(value))}"'
        for key, value in attributes.items()
        if value is not None
    )
    return Markup(f"<{name}{pairs}>" + ("" if name in _VOID else f"{_join(content)}</{name}>"))


def data_url(media_type: str, content: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode('ascii')}"


def _text(value: str | float) -> str:
    return value if isinstance(value, str) else f"{value:.7g}"


def _join(content: Content) -> str:
    if content is None or isinstance(content, Markup):
        return content or ""
    return html.escape(content) if isinstance(content, str) else "".join(map(_join, content))
