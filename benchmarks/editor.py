"""How much work the editor asks of a person, and how quickly it answers, in Chromium.

python benchmarks/editor.py [actions] [delay]
"""

import contextlib
import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

import cstrd
import numpy as np
from cstrd._base.types import Floats
from labels import labelled_discs
from parts import run_parts
from person import Person, editing
from playwright.sync_api import sync_playwright
from real_cores import CORES, real_scans
from real_discs import DISCS

# The boundaries on a stretch of chainsaw.tif where they can be told, model-labelled on enlarged crops.
CHAINSAW_PITH, CHAINSAW_DEGREES = (907, 758), 32
CHAINSAW_RADII = (
    *(236, 252, 267, 281, 295, 306, 318, 332, 346, 362, 378, 395, 416, 428, 440),
    *(453, 467, 481, 493, 505, 518, 532, 548, 565, 583, 599, 611, 622, 635, 648),
)
# A line is right within this share of the narrower ring beside its label, plus the label's error in pixels.
TOLERANCE, LABEL_ERROR = 1 / 3, 1.5
# The person zooms until the tolerance is this many pixels of the screen, and aims to within this many.
ON_SCREEN, AIM = 16, 3
MOST_ROUNDS = 400

# How far out each label is, and each boundary beside it, in the coordinates of the sample's frame.
DEPTHS = """argument.map((point) => {
    const [side, depth] = state.frame.placeOf(point);
    return [side, depth, state.frame.curves.map((curve) => curve.at(side))];
})"""
ZOOM_TO = """(() => {
    const pane = { photo, flat }[argument.pane], { viewer } = pane;
    const [[centre]] = pane.fromPhoto([[argument.point]]);
    viewer.moveTo(centre, argument.times * viewer.zoom * viewer.width / viewer.screen.width);
})()"""


@contextlib.contextmanager
def at_work(image: Path, *flags: str) -> Iterator[tuple[Person, Path]]:
    with (
        tempfile.TemporaryDirectory() as folder,
        editing(Path(folder), image, "-o", ".", *flags) as (_, address),
        sync_playwright() as driver,
    ):
        person = Person(driver.chromium.launch(executable_path=shutil.which("chromium")), address)
        yield person, Path(folder)
        if person.faults:
            raise SystemExit(f"the page failed: {person.faults}")


def bring_into_view(person: Person, point: Floats, times: float) -> str:
    """Scroll and zoom, which is no action: measuring by hand needs as much. Return the pane to work in."""
    pane = "flat" if person.look("state.sample.kind") == "core" else "photo"
    person.look(ZOOM_TO, {"pane": pane, "point": point.tolist(), "times": times})
    return pane


@dataclass(frozen=True)
class Mistake:
    """False lines, one after another, or a label without a line; both at once if a line is astray."""

    false: list[Floats]
    missed: Floats | None
    tolerance: float
    is_run: bool = False
    """Whether `false` is two points with the false lines between them."""


def mistakes_in(person: Person, labels: Floats) -> list[Mistake]:
    """Hold the page's boundaries against labels that run outward. Nothing beyond them is known."""
    sides, depths, lines = (
        np.array(column) for column in zip(*person.look(DEPTHS, labels.tolist()), strict=True)
    )
    widths = np.diff(depths)
    tolerances = TOLERANCE * np.minimum(np.r_[widths[0], widths], np.r_[widths, widths[-1]]) + LABEL_ERROR
    off = lines - depths[:, None]
    matched = {
        label: int(np.abs(row).argmin())
        for label, row in enumerate(off)
        if len(row) and np.abs(row).min() <= tolerances[label]
    }
    # Of two labels that claim one line, the inner has it.
    matched = {label: line for label, line in matched.items() if matched.get(label - 1) != line}
    false = [
        line
        for line in range(off.shape[1])
        if off[0, line] > 0 > off[-1, line] and line not in matched.values()
    ]

    def point_at(line: float, label: int) -> Floats:
        depth = np.interp(line, np.arange(off.shape[1]), lines[label])
        return np.array(person.look("state.frame.toPhoto(argument)", [sides[label], float(depth)]))

    mistakes, missed = [], [label for label in range(len(labels)) if label not in matched]
    for _, group in groupby(enumerate(false), lambda pair: pair[1] - pair[0]):
        run = [line for _, line in group]
        label, first, last = int(np.abs(off[:, run[0]]).argmin()), run[0], run[-1]
        around = np.r_[-np.inf, lines[label], np.inf][first : last + 3]
        room = min(np.diff(around).min() / 3, tolerances[label])
        between = [one for one in missed if np.searchsorted(lines[one], depths[one]) in (first, last + 1)]
        if len(run) > 1:
            mistakes.append(
                Mistake([point_at(first - 0.5, label), point_at(last + 0.5, label)], None, room, True)
            )
        elif between:
            missed.remove(between[0])
            mistakes.append(Mistake([point_at(first, between[0])], labels[between[0]], room))
        else:
            mistakes.append(Mistake([point_at(first, label)], None, room))
    return mistakes + [Mistake([], labels[label], tolerances[label]) for label in missed]


def mend(person: Person, mistake: Mistake, rng: np.random.Generator, is_retry: bool) -> None:
    """A click that snapped to the wrong place is made again with Shift."""
    points = np.array([*mistake.false, *([] if mistake.missed is None else [mistake.missed])])
    times = min(ON_SCREEN / max(mistake.tolerance, 0.5), 500 / max(np.ptp(points, axis=0).max(), 1))
    pane = bring_into_view(person, points.mean(axis=0), times)
    aimed = points[-1] + (0 if is_retry else rng.uniform(-AIM, AIM, 2) / times)
    if mistake.is_run:
        person.drag(points[0], points[1], pane, shift=True)
    elif mistake.missed is None:
        person.click(points[0], pane, right=True)
    elif mistake.false and not is_retry:
        person.drag(points[0], aimed, pane)
    elif mistake.false:
        person.click(points[0], pane, right=True)
    else:
        person.click(aimed, pane, shift=is_retry)


def correct(person: Person, labels: Floats) -> None:
    rng, tried = np.random.default_rng(0), set[bytes]()
    for _ in range(MOST_ROUNDS):
        if not (mistakes := mistakes_in(person, labels)):
            return
        key = b"" if mistakes[0].missed is None else mistakes[0].missed.tobytes()
        mend(person, mistakes[0], rng, bool(key) and key in tried)
        tried.add(key)
    raise SystemExit(f"{len(mistakes)} mistakes would not go: {mistakes[0]}; {person.status}")


def draw_line(person: Person, labels: Floats) -> None:
    step = (labels[-1] - labels[0]) / (len(labels) - 1)
    person.press("t")
    person.click(labels[-1] + 0.7 * step)
    person.click(labels[0] - 0.35 * step)
    person.press("Enter")


def finish(name: str, image: Path, labels: Floats, way: str) -> None:
    with at_work(image, *["--cores"] * (way == "core")) as (person, folder):
        if way == "line":
            draw_line(person, labels)
        before = person.actions
        correct(person, labels)
        corrections = person.actions - before
        # No picture here states its scale, and any will do for counting.
        person.press("s", "j")
        person.answer("1200")
        person.press("y")
        person.answer("2020")
        exported = shutil.copy(person.export("rwl", "this" if way == "line" else "all"), folder / "out.rwl")
        (series,) = cstrd.read_series(exported)
        if (len(series.widths), series.last_year) != (person.look("state.sample.rings"), 2020):
            raise SystemExit(f"{name}: the exported series is not what the page shows")
        share = corrections / len(labels)
        print(
            f"  {name:18} {way:5} {len(labels):3} labels  {corrections:3} corrections ({share:.2f} a label), "
            f"{person.actions:3} actions in all; {len(series.widths)} rings exported"
        )


def actions() -> None:
    """Clicks, drags and keys from the proposals to an exported series that agrees with the labels"""
    discs = {one.path.name: (one.path, one.radius) for one in labelled_discs()}
    heading = np.exp(-1j * np.radians(CHAINSAW_DEGREES))
    discs["chainsaw.tif"] = (
        DISCS / "photo/chainsaw.tif",
        CHAINSAW_PITH + np.outer(CHAINSAW_RADII, (heading.real, heading.imag)),
    )
    for name in ("hardwood.jpg", "pale_cookie.png", "chainsaw.tif"):
        for way in ("disc", "line"):
            finish(name, discs[name][0], np.asarray(discs[name][1]), way)
    for scan in real_scans("harvard"):
        finish(Path(scan.name).stem, CORES / scan.name, np.asarray(scan.cores[0].points)[::-1], "core")


# From the release of the button to the second frame after the answer was drawn.
STOPWATCH = """() => {
    window.times = [];
    let started = 0;
    const start = (event) => started = event.timeStamp;
    for (const name of ["pointerup", "contextmenu"]) addEventListener(name, start, true);
    const status = document.querySelector("#status");
    const stop = () => requestAnimationFrame(() => times.push(performance.now() - started));
    new MutationObserver(() => status.textContent === "Saved." && requestAnimationFrame(stop))
        .observe(status, { childList: true });
}"""
ON_BOUNDARIES = """argument.map((number) => {
    const { frame } = state;
    return frame.toPhoto([frame.middle, frame.curve(number).at(frame.middle)]);
})"""


def delay() -> None:
    """Milliseconds from a click until the edit is saved and shown: the median, and the slowest"""
    for image, flags in ((DISCS / "white/F02c.jpg", ()), (CORES / "harvard_oak_42.jpg", ("--cores",))):
        with at_work(image, *flags) as (person, _):
            person.page.evaluate(STOPWATCH)
            count, times = person.look("state.sample.rings"), dict[str, list[float]]()
            for number in np.linspace(3, count - 3, 12).astype(int).tolist():
                on, beyond = np.array(person.look(ON_BOUNDARIES, [number, number + 1]))
                pane = bring_into_view(person, on, min(80 / np.hypot(*(beyond - on)), 8))
                for action in ("delete", "add", "move"):
                    # Nobody clicks before the picture is there.
                    person.page.wait_for_timeout(400)
                    if action == "move":
                        person.drag(on, on + 0.3 * (beyond - on), pane)
                    else:
                        person.click(on, pane, right=action == "delete")
                    person.page.wait_for_timeout(150)
                    times.setdefault(action, []).extend(person.page.evaluate("times.splice(0)"))
                person.press("u")
                person.page.wait_for_timeout(150)
                person.page.evaluate("times.splice(0)")
        figures = (
            f"{name} {np.median(ms):.0f}, {max(ms):.0f} ({len(ms)} edits)" for name, ms in times.items()
        )
        print(f"  {image.name}, {count} rings: {'; '.join(figures)}")


if __name__ == "__main__":
    run_parts(actions, delay)
