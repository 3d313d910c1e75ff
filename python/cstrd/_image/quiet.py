"""Keeping the decoders' remarks about harmless oddities away from the user."""

import contextlib
import warnings
from collections.abc import Iterator


@contextlib.contextmanager
def no_pillow_warnings() -> Iterator[None]:
    """Ignore Pillow's warnings about damaged metadata."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module=r"PIL\.")
        yield
