"""Find and measure the annual rings in photos of discs and cores.

    disc = cstrd.detect("disc.jpg")
    disc.save("disc.json")

The names in `__all__` are the public interface. Everything that starts with an underscore is private.
"""

import importlib
from typing import TYPE_CHECKING, Any

from ._base.errors import Error, InputError, OutputError, ParameterError, UnsureWarning
from ._core import __version__

if TYPE_CHECKING:
    from ._batch.run import detect_batch
    from ._batch.summary import Outcome
    from ._dating.crossdating import crossdate
    from ._dating.mending import Mending, mend
    from ._dating.result import Dating
    from ._dating.slips import Slip
    from ._evaluation.metrics import Score, evaluate
    from ._formats.exporting import export
    from ._formats.labelme import load
    from ._formats.series_file import read_series
    from ._locate.search import find_pith, segment
    from ._measure.series import Series
    from ._measure.table import measure
    from ._pipeline import detect, detect_cores
    from ._report import report
    from ._rings.tracing import add_ring, move_ring
    from ._sample.core import Core
    from ._sample.disc import Disc, Ring
    from ._synthetic import synthetic_disc

__all__ = [
    "Core",
    "Dating",
    "Disc",
    "Error",
    "InputError",
    "Mending",
    "Outcome",
    "OutputError",
    "ParameterError",
    "Ring",
    "Score",
    "Series",
    "Slip",
    "UnsureWarning",
    "__version__",
    "add_ring",
    "crossdate",
    "detect",
    "detect_batch",
    "detect_cores",
    "evaluate",
    "export",
    "find_pith",
    "load",
    "measure",
    "mend",
    "move_ring",
    "read_series",
    "report",
    "segment",
    "synthetic_disc",
]

# Each name is imported on first use, so that a command pays only for what it runs.
_HOMES = {
    "Core": "._sample.core",
    "Dating": "._dating.result",
    "Disc": "._sample.disc",
    "Mending": "._dating.mending",
    "Outcome": "._batch.summary",
    "Ring": "._sample.disc",
    "Score": "._evaluation.metrics",
    "Series": "._measure.series",
    "Slip": "._dating.slips",
    "add_ring": "._rings.tracing",
    "crossdate": "._dating.crossdating",
    "detect": "._pipeline",
    "detect_batch": "._batch.run",
    "detect_cores": "._pipeline",
    "evaluate": "._evaluation.metrics",
    "export": "._formats.exporting",
    "find_pith": "._locate.search",
    "load": "._formats.labelme",
    "measure": "._measure.table",
    "mend": "._dating.mending",
    "move_ring": "._rings.tracing",
    "read_series": "._formats.series_file",
    "report": "._report",
    "segment": "._locate.search",
    "synthetic_disc": "._synthetic",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'cstrd' has no attribute {name!r}")
        return getattr(importlib.import_module(_HOMES[name], __name__), name)

    def __dir__() -> list[str]:
        return __all__
