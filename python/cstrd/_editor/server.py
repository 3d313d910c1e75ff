"""The web server: on loopback, for whoever has the address that was printed, and for these samples only."""

import json
import secrets
import socket
from collections.abc import Callable
from importlib import resources
from pathlib import PurePosixPath
from typing import Any

import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp, Receive, Scope, Send

from .._base.errors import Error, OutputError
from .advice import for_the_page
from .document import ChangedError
from .session import Editor, UnknownSampleError
from .view import Body

LOOPBACK = "127.0.0.1"
MAX_REQUEST_BYTES = 4096
# Only a reference comes as a file.
MAX_UPLOAD_BYTES = 32 << 20
HEADERS = {
    "Content-Security-Policy": "default-src 'self'; frame-ancestors 'none'; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}
MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
STATUSES = {UnknownSampleError: 404, ChangedError: 409, OutputError: 507, Error: 400}


def _files() -> dict[str, str]:
    """Return each of the page's files by its address. That is its place in the package, so imports hold."""
    names = [f"_editor/page/{file.name}" for file in resources.files(__package__).joinpath("page").iterdir()]
    served = [name for name in (*names, "_report/viewer.js") if PurePosixPath(name).suffix in MEDIA_TYPES]
    return {name: name for name in served} | {"": "_editor/page/editor.html"}


def _file(name: str) -> Callable[[Request], Response]:
    def endpoint(_: Request) -> Response:
        content = resources.files("cstrd").joinpath(name).read_bytes()
        return Response(content, headers=HEADERS, media_type=MEDIA_TYPES[PurePosixPath(name).suffix])

    return endpoint


def _endpoint(
    answer: Callable[..., Body | bytes], limit: int = MAX_REQUEST_BYTES
) -> Callable[[Request], Any]:
    async def endpoint(request: Request) -> Response:
        content = bytearray()
        async for part in request.stream():
            content += part
            if len(content) > limit:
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
            status = next(status for kind, status in STATUSES.items() if isinstance(error, kind))
            result = {"error": for_the_page(str(error))}
        if isinstance(result, bytes):
            return Response(result, media_type="image/jpeg", headers=HEADERS)
        return Response(json.dumps(result), status, HEADERS, "application/json")

    return endpoint


def make_app(editor: Editor, token: str, port: int) -> ASGIApp:
    sample = f"/{token}/samples/{{number:int}}"
    app = Starlette(
        routes=[
            *(Route(f"/{token}/{address}", _file(name)) for address, name in _files().items()),
            Route(f"/{token}/samples", _endpoint(editor.listing)),
            Route(f"/{token}/download", _endpoint(editor.download), methods=["POST"]),
            Route(
                f"/{token}/reference", _endpoint(editor.choose_reference, MAX_UPLOAD_BYTES), methods=["POST"]
            ),
            Route(sample, _endpoint(editor.open)),
            Route(f"{sample}/edit", _endpoint(editor.edit), methods=["POST"]),
            Route(f"{sample}/offer", _endpoint(editor.offer), methods=["POST"]),
            Route(f"{sample}/compare", _endpoint(editor.compare), methods=["POST"]),
            Route(f"{sample}/latewood", _endpoint(editor.latewood)),
            Route(f"{sample}/{{picture}}/{{level:int}}/{{column:int}}/{{row:int}}", _endpoint(editor.tile)),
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
