"""The answers to the page. One request at a time reads or changes the samples."""

import threading
from collections.abc import Sequence
from dataclasses import replace

from .._base.checks import check_number
from .._base.errors import Error, InputError, ParameterError
from .._dating.crossdating import Item
from .._drawing.rings import PENS
from .._sample.core import Core, track_of
from .._sample.disc import Disc
from .._sample.sample import amended, is_checked, photo_of, without_doubt
from .._sample.scale import check_year
from . import view
from .actions import as_persons_work, edited
from .actions.request import Request
from .document import Document, Sample, bare_picture
from .downloads import download
from .lines import line_on, path_for_line
from .matching import Matcher
from .view import Body
from .workbench import HELD, Workbench, tile


class UnknownSampleError(Error):
    """The list has no such number."""


class Editor:
    def __init__(self, documents: list[Document], reference: Sequence[Item] = ()) -> None:
        self.documents = sorted(documents, key=view.sureness)
        self._matcher = Matcher(self.documents, reference)
        self._benches: dict[object, Workbench] = {}
        self._lock = threading.RLock()

    def _document(self, number: int) -> Document:
        if number >= len(self.documents):
            raise UnknownSampleError("there is no such sample")
        return self.documents[number]

    def _bench(self, document: Document) -> Workbench:
        sample = document.sample
        key = sample.image_path or document, sample.image_size
        bench = self._benches.pop(key, None)
        self._benches = dict(list(self._benches.items())[1 - HELD :])
        self._benches[key] = bench or Workbench(sample)
        return self._benches[key]

    def _with_photo(self, document: Document) -> Sample:
        return self._bench(document).with_photo(document.sample)

    def _beside(self, document: Document) -> dict[int, Document]:
        """Return the other samples on its photo, by their numbers."""
        photo = document.sample.image_path
        return {
            number: other
            for number, other in enumerate(self.documents)
            if photo and other is not document and other.sample.image_path == photo
        }

    def listing(self, _: Body) -> Body:
        with self._lock:
            pens = {rating.replace(" ", "-"): pen.colour for rating, pen in PENS.items()}
            return {"samples": [view.entry(document) for document in self.documents], "pens": pens}

    def open(self, _: Body, number: int) -> Body:
        with self._lock:
            self._document(number).refresh()
            return self._state(number)

    def _state(self, number: int, known_flat: object = None) -> Body:
        document = self.documents[number]
        bench, beside = self._bench(document), self._beside(document)
        flat = bench.flat(document)
        return view.describe(document, bench, self._matcher.match(document)) | {
            "number": number,
            "photo": min([number, *beside]),
            "flat_key": flat.key,
            "flat": None if flat.key == known_flat else flat.describe(),
            "beside": [
                {
                    "number": other,
                    "path": track_of(one.sample).path.round(1).tolist()
                    if isinstance(one.sample, Core)
                    else None,
                }
                for other, one in beside.items()
            ],
        }

    def edit(self, body: Body, number: int) -> Body:
        with self._lock:
            document, action = self._document(number), body.get("action")
            document.require(body.get("version"))
            if action in ("undo", "redo"):
                (document.undo if action == "undo" else document.redo)()
            elif action == "line":
                return self._new_line(document, Request(body))
            elif action == "remove":
                if not isinstance(document.filed, Core):
                    raise ParameterError("only a line or a core that has a ring file can be removed")
                document.change(None)
            elif action == "dismiss":
                self._dismiss(document, body.get("doubt"))
            elif action == "date":
                self._date(document, check_year(body.get("year", "none")))
            else:
                self._edit(document, Request(body))
            return self._state(number, body.get("flat_key"))

    def _edit(self, document: Document, request: Request) -> None:
        if (
            document.filed is None
            and (fault := self._bench(document).fault)
            and not isinstance(document.sample, Core)
        ):
            raise InputError(fault)
        document.change(edited(self._with_photo(document), request))
        if request.body.get("action") in ("scale", "ruler"):
            # One picture has one scale.
            for other in self._beside(document).values():
                other.refresh()
                if other.filed and other.filed.mm_per_px is None:
                    other.change(edited(self._with_photo(other), request))

    def _new_line(self, beside: Document, request: Request) -> Body:
        sample = self._with_photo(beside)
        path = path_for_line(beside, {one.path for one in self.documents})
        on_photo = (one.sample for one in (beside, *self._beside(beside).values()))
        disc = next((one for one in on_photo if isinstance(one, Disc) and one.rings), None)
        line = line_on(sample, request.stroke(photo_of(sample)), path.stem, disc)
        document = beside.another(path, bare_picture(sample.image_path, path.stem, sample))
        document.change(line)
        self.documents.append(document)
        return self._state(len(self.documents) - 1)

    def _dismiss(self, document: Document, index: object) -> None:
        doubts = view.doubts_shown(document.sample, self._matcher.match(document))
        doubt = doubts[int(check_number("the doubt", index, 0, len(doubts) - 1, whole=True))]
        document.change(as_persons_work(without_doubt(self._with_photo(document), doubt)))

    def _date(self, document: Document, year: int | None) -> None:
        verdict = self._matcher.verdict_on(document, year)
        sample = replace(as_persons_work(self._with_photo(document)), last_year=year)
        stays_checked = is_checked(sample) and year == document.sample.last_year
        document.change(amended(sample, verdict=verdict, checked=stays_checked))

    def offer(self, body: Body, number: int) -> Body:
        """Return the boundary that a click would add, without adding it."""
        with self._lock:
            sample = self._with_photo(self._document(number))
            return view.offer(sample, edited(sample, Request(body | {"action": "add"})))

    def latewood(self, _: Body, number: int) -> Body:
        with self._lock:
            return view.latewood(self._with_photo(self._document(number)))

    def compare(self, body: Body, number: int) -> Body:
        with self._lock:
            return self._matcher.slid(self._document(number), check_year(body.get("year")))

    def choose_reference(self, body: Body) -> Body:
        with self._lock:
            return {"notes": self._matcher.choose(body)}

    def download(self, body: Body) -> Body:
        with self._lock:
            for document in self.documents:
                document.refresh()
            if body.get("scope") == "this":
                last = len(self.documents) - 1
                chosen = [
                    self.documents[int(check_number("the sample", body.get("number"), 0, last, whole=True))]
                ]
            else:
                chosen = [
                    one for one in self.documents if body.get("scope") != "checked" or is_checked(one.sample)
                ]
            samples = [one.sample for one in chosen if not view.entry(one)["removed"]]
        return download(
            samples, body.get("format"), body.get("latewood") is True, body.get("skip_unscaled") is True
        )

    def tile(self, _: Body, number: int, picture: str, level: int, column: int, row: int) -> bytes:
        with self._lock:
            document = self._document(number)
            bench = self._bench(document)
            pixels = bench.flat(document).pixels if picture == "flat" else bench.pixels
        return tile(pixels, level, column, row)
