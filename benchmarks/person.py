"""`cstrd edit` as a real process on loopback, and somebody who works in its page with mouse and keys."""

import contextlib
import re
import signal
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

if TYPE_CHECKING:
    from playwright.sync_api import Browser

# Importing a module again gives the page's own instance of it.
_WITH_MODULES = """async (argument) => {
    const modules = ["state", "pane"].map((name) => import(new URL(`_editor/page/${name}.js`, location)));
    const [{ state }, { photo, flat }] = await Promise.all(modules);
    return EXPRESSION;
}"""
_IDLE = """async () => {
    do await new Promise((done) => setTimeout(done, 4));
    while (document.body.ariaBusy !== "false" && !document.querySelector("dialog[open]"));
}"""
_SPOT = """(() => {
    const pane = { photo, flat }[argument.pane], [[[x, y]]] = pane.fromPhoto([[argument.point]]);
    const spot = new DOMPoint(x, y).matrixTransform(pane.lines.getScreenCTM());
    return [spot.x, spot.y];
})()"""


@contextlib.contextmanager
def editing(folder: Path, *arguments: object) -> Iterator[tuple["subprocess.Popen[str]", str]]:
    """Yield the process and the address that it printed. It must stop cleanly on Ctrl-C."""
    with subprocess.Popen(
        [sys.executable, "-m", "cstrd", "edit", *map(str, arguments), "--no-browser"],
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        # A job in the background inherits deafness to Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            addresses = (
                found[0] for line in process.stdout or () if (found := re.search(r"http://\S+", line))
            )
            yield process, next(addresses, "")
        finally:
            process.send_signal(signal.SIGINT)
            _, errors = process.communicate(timeout=60)
            assert "Traceback" not in errors and process.returncode in (0, -signal.SIGKILL), errors


class Person:
    """Each click, drag, key and typed answer counts as one action."""

    def __init__(self, browser: "Browser", address: str) -> None:
        self.actions = 0
        # Errors in the page, and requests that leave it.
        self.faults: list[object] = []
        self.page = browser.new_page(viewport={"width": 1366, "height": 768})
        self.page.on("pageerror", lambda error: self.faults.append(error))
        self.page.on(
            "request",
            lambda request: (
                None if request.url.startswith((address, "blob:")) else self.faults.append(request.url)
            ),
        )
        self.page.goto(address)
        self.wait()

    def wait(self) -> None:
        self.page.evaluate(_IDLE)

    def look(self, expression: str, argument: object = None) -> Any:
        """Work out JavaScript that may name `state`, `photo`, `flat` and `argument`."""
        return self.page.evaluate(_WITH_MODULES.replace("EXPRESSION", expression), argument)

    def spot(self, point: ArrayLike, pane: str = "photo") -> tuple[float, float]:
        """Return where a point of the photo is on the screen."""
        x, y = self.look(_SPOT, {"point": np.asarray(point, float).tolist(), "pane": pane})
        return x, y

    @contextlib.contextmanager
    def _acting(self, shift: bool = False) -> Iterator[None]:
        if shift:
            self.page.keyboard.down("Shift")
        yield
        if shift:
            self.page.keyboard.up("Shift")
        self.actions += 1
        self.wait()

    def press(self, *keys: str) -> None:
        for key in keys:
            with self._acting():
                self.page.keyboard.press(key)

    def click(
        self, point: ArrayLike, pane: str = "photo", *, shift: bool = False, right: bool = False
    ) -> None:
        with self._acting(shift):
            self.page.mouse.click(*self.spot(point, pane), button="right" if right else "left")

    def drag(self, start: ArrayLike, end: ArrayLike, pane: str = "photo", *, shift: bool = False) -> None:
        first, last = self.spot(start, pane), self.spot(end, pane)
        with self._acting(shift):
            self.page.mouse.move(*first)
            self.page.mouse.down()
            self.page.mouse.move(*last, steps=3)
            self.page.mouse.up()

    def push(self, selector: str) -> None:
        with self._acting():
            self.page.click(selector)

    def answer(self, text: str) -> None:
        self.page.fill("dialog[open] input", text)
        self.press("Enter")

    def export(self, suffix: str, scope: str = "all") -> Path:
        """Return the file among the downloads."""
        self.press("e")
        for name, value in (("format", suffix), ("scope", scope)):
            if self.page.input_value(f"#exporting [name={name}]") != value:
                with self._acting():
                    self.page.select_option(f"#exporting [name={name}]", value)
        with self.page.expect_download() as download:
            self.push("#exporting .main")
        return Path(download.value.path())

    @property
    def status(self) -> str:
        return self.page.inner_text("#status")
