"""The web server: on loopback, for whoever has the address that was printed, and for these discs only."""

import base64
import json
import secrets
import socket
import threading
from collections.abc import Callable, Sequence
from importlib import resources
from pathlib import Path
from typing import Any

import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp, Receive, Scope, Send

from .._base.errors import Error, OutputError, ParameterError
from .._dating.crossdating import Item
from .._drawing.rings import PENS
from .._formats.exporting import encode
from .._measure.table import prepare
from .._report import render
from .._rings.tracing import add_ring
from .._sample.sample import amended
from . import view
from .actions import ACTIONS, NEED_PHOTO
from .document import ChangedError, Document
from .matching import Matcher

LOOPBACK = "127.0.0.1"
MAX_REQUEST_BYTES = 4096
# Two tabs may each have a disc open. More photos than that are not held.
OPEN_PHOTOS = 2
HEADERS = {
    "Content-Security-Policy": "default-src 'self'; frame-ancestors 'none'; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}
FILES = {
    "": ("_editor/editor.html", "text/html"),
    "editor.css": ("_editor/editor.css", "text/css"),
    "editor.js": ("_editor/editor.js", "text/javascript"),
    "pictures.js": ("_editor/pictures.js", "text/javascript"),
    "viewer.js": ("_report/viewer.js", "text/javascript"),
}

Body = dict[str, Any]


class Editor:
    """Answers the page. One request at a time reads or changes the discs."""

    def __init__(self, documents: list[Document], reference: Sequence[Item] = ()) -> None:
        self.documents = sorted(documents, key=view.sureness)
        self._matcher = Matcher(self.documents, reference)
        self._benches: dict[int, view.Workbench] = {}
        self._lock = threading.RLock()

    def bench(self, number: int) -> view.Workbench:
        with self._lock:
            if number >= len(self.documents):
                raise HTTPException(404)
            disc = self.documents[number].disc
            bench = self._benches.pop(number, None)
            if bench is None or bench.photo_path != disc.image_path:
                self._benches = dict(list(self._benches.items())[1 - OPEN_PHOTOS :])
                bench = view.Workbench(disc)
            self._benches[number] = bench
            bench.follow(disc)
            return bench

    def listing(self, _: Body) -> Body:
        with self._lock:
            pens = {rating.replace(" ", "-"): pen.colour for rating, pen in PENS.items()}
            return {"discs": [view.entry(document) for document in self.documents], "pens": pens}

    def open(self, _: Body, number: int) -> Body:
        with self._lock:
            self.bench(number)
            self.documents[number].refresh()
            return self._state(number) | {"sheet": self.bench(number).describe_sheet()}

    def edit(self, body: Body, number: int) -> Body:
        with self._lock:
            bench, document, action = self.bench(number), self.documents[number], str(body.get("action"))
            document.require(body.get("version"))
            pith = document.disc.pith
            if action in ("undo", "redo"):
                (document.undo if action == "undo" else document.redo)()
            elif action in ACTIONS:
                disc = bench.with_photo(document.disc) if action in NEED_PHOTO else document.disc
                # The mark vouched for the disc as it was.
                document.change(ACTIONS[action](amended(disc, checked=False), body))
            else:
                raise ParameterError("there is no such action")
            return self._state(number) if document.disc.pith == pith else self.open(body, number)

    def offer(self, body: Body, number: int) -> Body:
        """Return the ring that a click would add, without adding it."""
        with self._lock:
            disc = self.bench(number).with_photo(self.documents[number].disc)
            added = add_ring(disc, body.get("point", ()))
            added.rings = [ring for ring in added.rings if ring not in disc.rings]
            return view.offer(added)

    def download(self, body: Body) -> Body:
        name = f"rings.{body.get('format')}"
        if name not in ("rings.csv", "rings.rwl", "rings.fh", "rings.html"):
            raise ParameterError("there is no such format")
        with self._lock:
            for document in self.documents:
                document.refresh()
            discs, _ = prepare(
                sorted((one.disc for one in self.documents), key=lambda disc: disc.name), None, None, None
            )
        if name == "rings.html":
            content, notes = render(discs)
        else:
            files, notes = encode(discs, Path(name), [])
            content = files[Path(name)]
        return {"name": name, "base64": base64.b64encode(content).decode(), "notes": notes}

    def _state(self, number: int) -> Body:
        document = self.documents[number]
        return view.describe(document, self.bench(number), self._matcher.match(document))


def _endpoint(answer: Callable[..., Body | bytes]) -> Callable[[Request], Any]:
    async def endpoint(request: Request) -> Response:
        content = b""
        async for part in request.stream():
            content += part
            if len(content) > MAX_REQUEST_BYTES:
                raise HTTPException(413)
        try:
            body = json.loads(content or "{}")
        except (ValueError, RecursionError):
            body = None
        if not isinstance(body, dict):
            raise HTTPException(400)
        try:
            result, status = await run_in_threadpool(answer, body, **request.path_params), 200
        except Error as error:
            status = (
                409 if isinstance(error, ChangedError) else 507 if isinstance(error, OutputError) else 400
            )
            result = {"error": str(error)}
        if isinstance(result, bytes):
            return Response(result, media_type="image/jpeg", headers=HEADERS)
        return Response(json.dumps(result), status, HEADERS, "application/json")

    return endpoint


def make_app(editor: Editor, token: str, port: int) -> ASGIApp:
    def file(request: Request) -> Response:
        name, kind = FILES[request.url.path.rpartition("/")[2]]
        return Response(
            resources.files("cstrd").joinpath(name).read_bytes(), headers=HEADERS, media_type=kind
        )

    disc = f"/{token}/discs/{{number:int}}"
    app = Starlette(
        routes=[
            *(Route(f"/{token}/{name}", file) for name in FILES),
            Route(f"/{token}/discs", _endpoint(editor.listing)),
            Route(f"/{token}/download", _endpoint(editor.download), methods=["POST"]),
            Route(disc, _endpoint(editor.open)),
            Route(f"{disc}/edit", _endpoint(editor.edit), methods=["POST"]),
            Route(f"{disc}/offer", _endpoint(editor.offer), methods=["POST"]),
            Route(f"{disc}/sheet", _endpoint(lambda _, number: editor.bench(number).sheet_picture)),
            Route(
                f"{disc}/tiles/{{level:int}}/{{column:int}}/{{row:int}}",
                _endpoint(lambda _, number, **tile: editor.bench(number).tile(**tile)),
            ),
        ]
    )
    hosts = [f"{name}:{port}" for name in (LOOPBACK, "localhost")]

    async def guarded(scope: Scope, receive: Receive, send: Send) -> None:
        # Another site can make a browser call this port, or have its own name resolve to it.
        headers = Request(scope).headers
        ours = headers.get("host") in hosts and headers.get("origin") in (None, f"http://{headers['host']}")
        given = scope["path"].split("/")[1:2] or [""]
        if ours and secrets.compare_digest(given[0].encode(errors="replace"), token.encode()):
            await app(scope, receive, send)
        else:
            await PlainTextResponse("Open the address that cstrd edit printed.", 403)(scope, receive, send)

    return guarded


def serve(editor: Editor, port: int, ready: Callable[[str], None]) -> None:
    """Serve until Ctrl-C. `ready` is given the page's address. Port 0 takes any that is free."""
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise Error(f"cannot listen on port {port}: {error.strerror}; choose another with --port") from error
    with listener:
        # Accepted connections inherit this. Without it each answer waits 40 ms for an acknowledgement.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        token, port = secrets.token_urlsafe(24), listener.getsockname()[1]
        app = make_app(editor, token, port)
        config = uvicorn.Config(
            app,
            log_level="error",
            lifespan="off",
            ws="none",
            proxy_headers=False,
            timeout_graceful_shutdown=3,
        )
        ready(f"http://{LOOPBACK}:{port}/{token}/")
        uvicorn.Server(config).run([listener])
