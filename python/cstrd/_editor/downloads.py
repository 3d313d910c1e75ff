"""The files that the page hands out."""

import base64
import io
import zipfile
from pathlib import Path
from typing import Any

from .._base.errors import ParameterError
from .._formats.exporting import encode
from .._measure.table import prepare, without_scale
from .._report import render
from .._sample.sample import rings_of
from .document import Sample

FORMATS = ("csv", "rwl", "fh", "pos", "html")


def download(samples: list[Sample], suffix: object, latewood: bool, skip_unscaled: bool) -> dict[str, Any]:
    """Return the file; or, if samples lack the scale that it needs, their names and how many are left."""
    if suffix not in FORMATS:
        raise ParameterError("there is no such format")
    notes = [f"{sample.name} has no rings." for sample in samples if not rings_of(sample)]
    measured = sorted(filter(rings_of, samples), key=lambda sample: sample.name)
    if not measured:
        raise ParameterError("there are no rings to export")
    measured, _ = prepare(measured, None, None, None)
    unscaled = without_scale(measured)
    if unscaled and suffix != "html" and (suffix != "csv" or len(unscaled) < len(measured)):
        measured = [sample for sample in measured if sample.mm_per_px]
        if not skip_unscaled or not measured:
            return {"unscaled": unscaled, "others": len(measured)}
        notes.append(f"Left out, without a scale: {', '.join(unscaled)}.")
    name = f"{Path(measured[0].name).name if len(measured) == 1 else 'rings'}.{suffix}"
    if suffix == "html":
        content, more = render(measured, latewood)
    elif suffix == "pos":
        name, content, more = _points(measured, latewood)
    else:
        files, more = encode(measured, Path(name), [], latewood=latewood)
        content = files[Path(name)]
    return {
        "name": name,
        "count": len(measured),
        "base64": base64.b64encode(content).decode(),
        "notes": notes + more,
    }


def _points(samples: list[Sample], latewood: bool) -> tuple[str, bytes, list[str]]:
    """A .pos file holds one series, and names its photo as if it lay beside that."""
    files, notes = {}, []
    for sample in samples:
        path = Path(sample.image_path or "photo").with_name(f"{sample.name.replace('/', '_')}.pos")
        written, more = encode([sample], path, [], latewood=latewood)
        files[path.name] = written[path]
        notes += more
    if len(files) == 1:
        return *files.popitem(), notes
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as folder:
        for name, content in files.items():
            folder.writestr(name, content)
    return "rings.zip", archive.getvalue(), list(dict.fromkeys(notes))
