"""What every reader of series shares: its notes, and what becomes of a series that cannot be read."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from .._base.errors import InputError, ParameterError


@dataclass
class Reading:
    """One pass over one file."""

    path: Path
    skip_faulty: bool = False
    notes: list[str] = field(default_factory=list)

    @contextlib.contextmanager
    def one_series(self, name: str) -> Iterator[None]:
        """Confine an error to the series that is read within."""
        try:
            yield
        except (InputError, ParameterError) as error:
            cause = str(error) if isinstance(error, InputError) else f"{self.path}: {error}"
            if not self.skip_faulty:
                raise InputError(f"{cause}; --skip-faulty or skip_faulty=True leaves {name} out") from None
            self.notes.append(f"{cause}; {name} is left out")
