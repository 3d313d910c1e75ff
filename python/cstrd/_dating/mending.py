"""Going back to the photo for the ring that cross-dating says is missing or extra."""

import contextlib
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from .._base.errors import InputError
from .._base.parameters import DOUBTFUL
from .._formats.labelme import load
from .._formats.series_file import read_series
from .._measure.series import Series, as_series
from .._rings.tracing import with_likeliest_ring
from .._sample.core import Core, retraced, track_of
from .._sample.disc import Disc, pins_of
from .._sample.sample import doubts_of, rings_of
from .._sample.wording import Kind
from . import record, signals
from .crossdating import Given, Item, Reference, date_all, gathered, grouped, reference_series
from .pool import Master, TreeSeries
from .positions import Match, match_at
from .result import Dating, slip_sentences
from .slips import Slip, corrected
from .trees import pattern_of

# A pattern places a slip only to within a few rings.
REACH = 3
# A curve counts if its rise, all round, is this share of its neighbours'.
SHOWS = 0.3
# In standard scores: how much better the match must get.
CLEARLY = 1.0


@dataclass(frozen=True)
class Mending:
    """What `mend` made of one sample.

    Attributes:
        sample: A new disc or core, with its last year, its verdict, and any slips left as warnings; `save`
            keeps them. A series has no photo, and is as it was given.
        dating: The `Dating` of the sample as it is now. Its sentences also say what was and was not mended.
        changes: A sentence on each ring that was added or removed.
    """

    sample: Disc | Core | Series
    dating: Dating
    changes: list[str]


def mend(
    samples: Given | Iterable[Given],
    reference: Given | Iterable[Given] | None = None,
    *,
    trees: str | re.Pattern[str] | None = None,
) -> list[Mending]:
    """Cross-date, and add or remove a ring wherever both the match and the photo call for it.

    It searches the three rings on each side of a slip. A ring is added only where the photo shows a rise of
    three tenths of its neighbours', and removed only if it was doubtful. A sample that was changed is no
    longer marked as checked.

    Args:
        samples, reference, trees: As for `crossdate`. The samples are left as they are.

    Returns:
        A `Mending` for each sample, in order.
    """
    pattern, items = pattern_of(trees), gathered(samples, on_their_scans(read_series))
    datings, against = date_all(*grouped(items, reference_series(reference), pattern))
    return [mended(item, dating, against) for item, dating in zip(items, datings, strict=True)]


def on_their_scans(read: Callable[[Path], list[Series]]) -> Callable[[Path], Sequence[Item]]:
    """A .pos file whose scan is at hand is a core, which can be mended."""

    def read_cores(file: Path) -> Sequence[Item]:
        with contextlib.suppress(InputError):
            if file.suffix.lower() == ".pos":
                core = load(file)
                if all(doubt.kind is not Kind.NO_SCAN for doubt in doubts_of(core)):
                    return [core]
        return read(file)

    return read_cores


def unmended(item: Item, dating: Dating) -> Mending:
    return Mending(item if isinstance(item, Series) else record.dated(item, dating, []), dating, [])


def mended(item: Item, before: Dating, against: Reference) -> Mending:
    if isinstance(item, Series):
        return unmended(item, before)
    sample, dating, changes, left = _mend(item, before, against)
    notes = [f"{sample.name}: {sentence}" for sentence in changes + left]
    sentences = slip_sentences(before) + notes + dating.sentences if changes else dating.sentences + notes
    return Mending(record.dated(sample, dating, changes), replace(dating, sentences=sentences), changes)


def _mend(
    disc: Disc | Core, dating: Dating, against: Reference
) -> tuple[Disc | Core, Dating, list[str], list[str]]:
    """Return the mended disc or core, its dating, and a sentence on each change and on each slip left."""
    changes: list[str] = []
    left: list[str] = []
    # The photo may settle an ambiguous year, by showing the ring that the stated one needs.
    is_open = dating.verdict == "ambiguous" and dating.best_year == disc.last_year
    if dating.last_year is None and not is_open:
        return disc, dating, changes, left
    master = against.master_for(TreeSeries(as_series(disc), dating.tree))
    given, disc = disc, replace(disc, last_year=dating.best_year)
    # From the bark inward, so that the numbers of the slips still to come stay as they are.
    for count, slip in reversed(list(enumerate(dating.slips))):
        # A slip right beside this one is left out, as a change here may move it.
        older_slips = [older for older in dating.slips[:count] if older.ring < slip.ring - REACH - 1]
        try:
            options = list(_options(disc, slip))
        except InputError as error:
            left.append(f"nothing was mended near ring {slip.ring}: {error}.")
            continue
        needed = _score(disc, older_slips, master) + CLEARLY
        if is_open and slip is dating.slips[-1]:
            # Any change there would shift the older years into place, so it must beat the other year too.
            needed = max(needed, Match(0, dating.overlap, dating.runner_up_r).score)
        best = max(options, key=lambda option: _score(option[0], older_slips, master), default=None)
        if best and _score(best[0], older_slips, master) > needed:
            disc = best[0]
            changes.append(best[1])
        elif is_open and slip is dating.slips[-1]:
            left.append("the photo does not settle the last year, so nothing was mended.")
            break
        elif slip.kind == "missing":
            left.append(
                f"the photo shows no ring near ring {slip.ring} that mends the match. "
                "If you see none either, insert a year of no growth there with cstrd edit."
            )
        else:
            left.append(
                f"no ring near ring {slip.ring} is doubtful enough to remove; check it with cstrd edit."
            )
    if not changes:
        return given, dating, changes, left
    # Judged by the year that it came with, a disc cannot lose the mark of a contradicted one by mending.
    disc = disc if given.last_year is None else replace(disc, last_year=given.last_year)
    return disc, against.judge(TreeSeries(as_series(disc), dating.tree)), changes, left


def _score(disc: Disc | Core, slips: list[Slip], master: Master) -> float:
    widths = corrected(as_series(disc).widths, slips)
    return match_at(signals.index_of(widths), master, disc.last_year or 0).score


def _options(sample: Disc | Core, slip: Slip) -> Iterator[tuple[Disc | Core, str]]:
    suspects = {ring for doubt in doubts_of(sample) if doubt.kind is Kind.FALSE_RING for ring in doubt.rings}
    rings = rings_of(sample)
    for number in range(max(slip.ring - REACH, 2), min(slip.ring + REACH, len(rings)) + 1):
        if slip.kind == "missing":
            # It takes either kind, but mypy does not try each member of a union.
            added, shows = with_likeliest_ring(sample, number)  # type: ignore[type-var]
            if shows >= SHOWS:
                yield added, f"added a ring between rings {number - 1} and {number}."
        elif rings[number - 1].confidence < DOUBTFUL or number in suspects:
            yield from ((fewer, f"removed ring {number}.") for fewer in _without(sample, number))


def _without(sample: Disc | Core, number: int) -> Iterator[Disc | Core]:
    """Yield the sample without a ring's outer boundary, unless a person placed that."""
    if isinstance(sample, Core):
        boundaries = track_of(sample).boundaries
        if not boundaries[number].by_hand:
            yield retraced(sample, boundaries=boundaries[:number] + boundaries[number + 1 :])
    elif not pins_of(sample.rings[number - 1]):
        yield replace(sample, rings=sample.rings[: number - 1] + sample.rings[number:])
