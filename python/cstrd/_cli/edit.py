"""`cstrd edit`: measuring and correcting samples in the browser."""

import contextlib
import threading
import webbrowser
from pathlib import Path
from typing import Any

from .._base.checks import check_number
from .._base.errors import InputError
from .._base.files import exists, real, write_each
from .._batch.names import OVERLAY, picture_path
from .._batch.options import check_options
from .._batch.summary import renew_row
from .._dating.crossdating import reference_series
from .._drawing import overlay_jpeg
from .._editor.document import Sample
from .._editor.server import serve
from .._editor.session import Editor
from .._sample.sample import photo_if_any
from .._sample.wording import counted
from . import options
from .edit_files import Gathering, WaitingRows
from .options import command, flag, option
from .terminal import say


@command("edit photos -o results")
@options.paths()
@options.output_folder("The folder of the photos' results.")
@options.about_the_images
@options.references
@option("--port", "N", int, "The port to listen on; 0 takes a free one.", default=0)
@flag("--no-browser", "Only print the page's address.")
def edit(
    paths: tuple[Path, ...],
    output: Path,
    reference: tuple[Path, ...],
    port: int,
    no_browser: bool,
    ruler: bool,
    table: Path | None,
    **detection: Any,
) -> None:
    """Check, correct and measure discs and cores in the browser.

    It takes photos, ring files, .pos files, or folders of them. Photos without a result are detected first,
    and the flags from --cores to --table are about those. Each edit is saved at once; Ctrl-C stops.
    """
    check_number("--port", port, 0, 65535, whole=True)
    detection["mm_per_px"] = options.scale_option(detection["mm_per_px"], ruler, detection["dpi"])
    detection["dpi"] = options.number_or_word(detection["dpi"])
    check_options(detection)
    dated = reference_series(reference or None)
    edited: dict[Path, Sample | None] = {}
    rows = WaitingRows()

    def saved(path: Path, sample: Sample | None) -> None:
        edited[path] = sample
        rows.add(path, lambda: renew_row(sample, path))
        rows.write()

    gathering = Gathering(real(output), saved, rows)
    documents = gathering.gather(list(paths), detection | {"table": table})
    if not gathering.has_work:
        raise InputError(f"there is no photo or ring file to edit in {', '.join(map(str, paths)):.200}")

    def ready(address: str) -> None:
        say(f"Editing {counted(len(documents), 'sample')} at {address}")
        say("Each edit is saved at once. Press Ctrl-C to stop.")
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    with contextlib.suppress(KeyboardInterrupt):
        serve(Editor(documents, dated), port, ready)
    rows.write(last_chance=True)
    write_each(
        (picture_path(path, OVERLAY), overlay_jpeg(sample, photo_if_any(sample)))
        for path, sample in edited.items()
        if sample and exists(picture_path(path, OVERLAY))
    )
