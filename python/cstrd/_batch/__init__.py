"""Detection over files and folders: planning, running, saving and carrying on. `run` ties it together."""

from typing import TYPE_CHECKING, Any

__all__ = ["DEFAULT_OUTPUT", "detect_batch"]

DEFAULT_OUTPUT = "cstrd-out"

if TYPE_CHECKING:
    from .run import detect_batch
else:

    def __getattr__(name: str) -> Any:
        # On first use, so that --help and the table reader do not load the whole pipeline.
        if name != "detect_batch":
            raise AttributeError(name)
        from .run import detect_batch

        return detect_batch
