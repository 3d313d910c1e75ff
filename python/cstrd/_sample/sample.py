"""What a disc and a core share: the photo, scale and years, doubts, and what was said of the rings."""

import contextlib
import hashlib
import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, TypeVar, cast

import numpy as np

from .._base.errors import InputError
from .._base.types import Floats, PathLike, Pixels, Point
from .doubts import Doubt, State, follow
from .scale import scale_between
from .source import Source
from .verdict import Verdict
from .wording import as_chance, counted

if TYPE_CHECKING:
    from .core import Core
    from .disc import Disc

MAX_CANVAS_PIXELS = 2**31

AnySample = TypeVar("AnySample", bound="Sample")


class Rated(Protocol):
    """The outer boundary of a year, on any sample."""

    @property
    def confidence(self) -> float: ...


class _Warnings:
    """The list of sentences, which callers may change. It is brought up to date whenever it is read."""

    def __get__(self, sample: "Sample | None", _: type) -> list[str]:
        if sample is None:
            return ()  # type: ignore[return-value]  # The field's default, which must not be mutable.
        doubts_of(sample)
        return sample._sentences

    def __set__(self, sample: "Sample", sentences: Iterable[str]) -> None:
        sample._sentences = list(sentences)


@dataclass(eq=False, kw_only=True, repr=False)
class Sample(ABC):
    """Rings on a photo. A subclass says how the wood was sampled."""

    warnings: _Warnings = _Warnings()
    mm_per_px: float | None = None
    last_year: int | None = None
    image_path: Path | None = None
    image_size: tuple[int, int] | None = None
    parameters: dict[str, Any] = field(default_factory=dict)
    name: str = ""
    _source: Source = field(default_factory=Source)
    # The doubt behind each sentence, and the state of the sample when they were worded.
    _doubts: dict[str, Doubt] = field(default_factory=dict)
    _worded_for: State | None = None

    def __post_init__(self) -> None:
        self._sentences: list[str]
        self.name = self.name or (Path(self.image_path).stem if self.image_path else noun_of(self))
        self._worded_for = self._worded_for or self._state()

    @abstractmethod
    def _rings(self) -> Sequence[Rated]:
        """The outer boundary of each ring, oldest first."""

    @abstractmethod
    def _state(self) -> State: ...

    @abstractmethod
    def _curves(self) -> list[Floats]:
        """The (n, 2) points that fix the widths."""

    @abstractmethod
    def _on_pith(self) -> list[str]:
        """What the repr says of the pith."""

    @abstractmethod
    def _ring_at(self, point: Point) -> int:
        """The number of the ring that holds a point: below 1 or above the count if none does."""

    def _marks(self) -> tuple[Hashable, ...]:
        """What a confidence, a check or a verdict is about. An edit makes a new object of each it touches."""
        return self._state().rings

    @property
    def confidence(self) -> float:
        """From 0 to 1, the chance that every ring from the third outward has its right year.

        NaN if cstrd did not detect the rings, or they were edited since. It is at most 0.5 if cross-dating
        put the years in doubt.
        """
        verdict = verdict_of(self)
        return float(np.minimum(photo_confidence(self), verdict.ceiling if verdict else 1))

    def set_scale(self, start: Point, end: Point, mm: float) -> None:
        """Set `mm_per_px` from two x, y points in the photo, such as marks on a ruler, `mm` apart."""
        self.mm_per_px = scale_between(start, end, mm)

    def save(self, path: PathLike) -> None:
        """Write a Labelme JSON file, which `cstrd.load` reads back, also after edits.

        If Labelme could not open the photo (an array, a CMYK JPEG, a 16-bit PNG), an 8-bit copy is
        written beside it as `<stem>.photo.jpg`.
        """
        from .._formats import labelme

        labelme.save(cast("Disc | Core", self), path)

    def __repr__(self) -> str:
        facts = [counted(len(self._rings()), "ring")]
        if self.last_year is not None and self._rings():
            facts.append(f"{years_of(self).start} to {self.last_year}")
        facts += self._on_pith()
        facts.append("no scale" if self.mm_per_px is None else f"{self.mm_per_px:.4g} mm/px")
        if not math.isnan(self.confidence):
            facts.append(f"confidence {as_chance(self.confidence)}")
        if verdict := verdict_of(self):
            facts.append(f"dating {verdict.word}")
        if self.warnings:
            facts.append(counted(len(self.warnings), "warning"))
        return f"<{type(self).__name__} {self.name!r}: {', '.join(facts)}>"

    def _repr_jpeg_(self) -> bytes:
        """Show the overlay in Jupyter; on white if the photo is gone."""
        from .._drawing import overlay_jpeg

        return overlay_jpeg(cast("Disc | Core", self), photo_if_any(self))

    def __getstate__(self) -> dict[str, Any]:
        """Leave out a photo that can be read again from its file, and what was worked out from it."""
        pixels = None if self.image_path else self._source.pixels
        return vars(self) | {"_source": replace(self._source, pixels=pixels, memo={})}


def amended(sample: AnySample, *, doubts: Sequence[Doubt] = (), **source: Any) -> AnySample:
    """Return a copy with more doubts, and with other values in its `Source`.

    A `confidence`, `checked` or `verdict` is said of the rings as they are now.
    """
    marks = sample._marks()
    said_of = {**sample._source.said_of, **dict.fromkeys({"checked", "verdict"} & source.keys(), marks)}
    source = ({"rated": marks} if "confidence" in source else {}) | source
    copy = replace(sample, _source=replace(sample._source, said_of=said_of, **source))
    # New doubts are about the sample as it is now.
    doubts_of(copy)
    doubts = [doubt for doubt in doubts if not is_dismissed(doubt, copy)]
    copy._doubts = copy._doubts | {doubt.sentence: doubt for doubt in doubts}
    copy._sentences += [
        doubt.sentence for doubt in doubts if not doubt.quiet and doubt.sentence not in copy._sentences
    ]
    return copy


def doubts_of(sample: Sample) -> list[Doubt]:
    """Return the doubts that hold for the sample as it is now."""
    before, now = sample._worded_for, sample._state()
    known = (sample._doubts.get(text) or Doubt.of_sentence(str(text)) for text in sample._sentences)
    quiet = (doubt for doubt in sample._doubts.values() if doubt.quiet)
    doubts = follow([*known, *quiet], before or now, now)
    sample._doubts, sample._worded_for = {doubt.sentence: doubt for doubt in doubts}, now
    sample._sentences[:] = [doubt.sentence for doubt in doubts if not doubt.quiet]
    return doubts


def _key_of(doubt: Doubt, sample: Sample) -> str:
    """Name a doubt by the shapes of its rings, since their numbers change; or else by its words."""
    curves, first = sample._curves(), sample._state().first
    named = [curves[number - first] for number in doubt.rings if 0 <= number - first < len(curves)]
    about = b"".join(np.rint(curve.round(3) * 1000).astype("<i8").tobytes() for curve in named)
    digest = hashlib.sha256(about or doubt.sentence.encode(errors="replace")).hexdigest()[:16]
    return f"{doubt.kind.name.lower()} {digest}"


def is_dismissed(doubt: Doubt, sample: Sample) -> bool:
    return bool(sample._source.dismissed) and _key_of(doubt, sample) in sample._source.dismissed


def without_doubt(sample: AnySample, doubt: Doubt) -> AnySample:
    """Return a copy that has not got this doubt, and takes it neither from its file nor from dating."""
    copy = amended(sample, dismissed=sample._source.dismissed | {_key_of(doubt, sample)})
    copy._doubts = {text: one for text, one in copy._doubts.items() if text != doubt.sentence}
    copy._sentences = [text for text in copy._sentences if text != doubt.sentence]
    return copy


def ring_at(sample: Sample, point: Point) -> int:
    return sample._ring_at(point)


def sapwood_rings(sample: Sample) -> int | None:
    """Return how many of the outer rings are sapwood; None if nobody has said."""
    records, count = sample._source.records, len(sample._rings())
    first = (
        records.first_sapwood_ring
        if records.sapwood_point is None
        else ring_at(sample, records.sapwood_point)
    )
    rings = records.sapwood_rings if first is None else count + 1 - first
    return None if rings is None else min(max(rings, 0), count)


def noun_of(sample: Sample) -> str:
    return type(sample).__name__.lower()


def rings_of(sample: Sample) -> Sequence[Rated]:
    return sample._rings()


def curves_of(sample: Sample) -> list[Floats]:
    return sample._curves()


def state_of(sample: Sample) -> State:
    return sample._state()


def source_of(sample: Sample) -> Source:
    return sample._source


def photo_confidence(sample: Sample) -> float:
    """Return the confidence as the photo alone gives it."""
    return sample._source.confidence if sample._source.rated == sample._marks() else math.nan


def is_checked(sample: Sample) -> bool:
    return sample._source.checked and sample._source.said_of.get("checked") == sample._marks()


def verdict_on_rings(sample: Sample) -> Verdict | None:
    """Return what cross-dating said of these rings, whatever last year they have now."""
    return sample._source.verdict if sample._source.said_of.get("verdict") == sample._marks() else None


def verdict_of(sample: Sample) -> Verdict | None:
    """Return the verdict that holds for the sample as it is now."""
    verdict = verdict_on_rings(sample)
    return verdict and verdict.given(sample.last_year)


def years_of(sample: Sample) -> range:
    """Return the year of each ring, oldest first. An undated sample starts at year 1."""
    count = len(sample._rings())
    last = count if sample.last_year is None else sample.last_year
    return range(last - count + 1, last + 1)


def photo_of(sample: Sample) -> Pixels:
    """Return the upright photo, or raise InputError if it is gone or is not the one measured."""
    return sample._source.photo(sample.name, sample.image_path, sample.image_size)


def photo_if_any(sample: Sample) -> Pixels | None:
    with contextlib.suppress(InputError):
        return photo_of(sample)
    return None


def canvas_size(sample: Sample) -> tuple[int, int]:
    """Return the photo's width and height; failing that, a size that holds every ring."""
    if sample.image_size is not None:
        width, height = sample.image_size
    elif (pixels := photo_if_any(sample)) is not None:
        height, width = pixels.shape[:2]
    else:
        corners = np.vstack([sample._state().pith, (0, 0), *sample._curves()])
        width, height = (math.ceil(side) + 1 for side in corners.max(axis=0))
    if width * height > MAX_CANVAS_PIXELS:
        raise InputError(f"{sample.name}: an image of {width} x {height} pixels is too large to make")
    return width, height
