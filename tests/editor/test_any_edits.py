"""Whatever is clicked, an edit is refused in words or saved whole, and all of it can be undone."""

import json

import cstrd
import numpy as np
import pytest
from cstrd._editor.actions import any_sample, core, disc
from cstrd._editor.document import Document
from cstrd._editor.session import Editor
from cstrd._measure.series import as_series
from made_cores import saved_cores
from PIL import Image

ACTIONS = sorted(
    {*any_sample.ACTIONS, *core.ACTIONS, *disc.ACTIONS, "line", "dismiss", "date", "remove"} - {"ruler"}
)


def random_edit(rng, state):
    def point():
        if state["kind"] == "core":
            path = np.array(state["path"])
            return (path[0] + rng.uniform(-0.05, 1.05) * (path[-1] - path[0]) + rng.normal(0, 8, 2)).tolist()
        return (rng.uniform(0.1, 0.9, 2) * state["size"]).tolist()

    ring, points = int(rng.integers(state["rings"] + 1)), [point() for _ in range(rng.integers(2, 5))]
    return {
        "action": str(rng.choice(ACTIONS)),
        "version": state["version"],
        **dict.fromkeys(("point", "on_path"), point()),
        **{
            "start": point(),
            "points": points,
            "jumps": [2] * (len(points) > 3),
            "reach": float(rng.choice([0, 6])),
        },
        **{"ring": ring, "last": ring + int(rng.choice([0, 0, 5])), "doubt": 0, "year": 1990, "mm": 20},
        **{"keep": bool(rng.random() < 0.8), "local": bool(rng.random() < 0.5), "records": {"tree": "7"}},
    }


@pytest.mark.parametrize("seed", [0])
@pytest.mark.parametrize("kind", ["disc", "piece", "core"])
def test_any_edits(kind, seed, tmp_path):
    image, truth = cstrd.synthetic_disc(seed, rings=7, size=320, background="white")
    image[round(truth.pith[1]) + 9 :] |= np.uint8(255 * (kind == "piece"))
    Image.fromarray(image).save(tmp_path / "a.png")
    sample = saved_cores(tmp_path, breaks=1)[0] if kind == "core" else cstrd.detect(tmp_path / "a.png")
    sample.save(tmp_path / "a.json")
    editor, rng, made = (
        Editor([Document(tmp_path / "a.json", lambda *_: None)]),
        np.random.default_rng(seed),
        0,
    )
    for _ in range(60):
        number = int(rng.integers(len(editor.documents)))
        try:
            state = editor.edit(random_edit(rng, editor.open({}, number)), number)
            json.dumps([state, editor.latewood({}, number), editor.compare({}, number)], allow_nan=False)
        except cstrd.ParameterError:
            continue
        made += 1
        if (document := editor.documents[state["number"]]).filed:
            saved = as_series(cstrd.load(document.path)).widths
            assert np.array(state["widths"], float) == pytest.approx(saved, abs=0.01, nan_ok=True)
    for document in editor.documents:
        while document.past:
            document.undo()
    assert made > 8 and [file.name for file in tmp_path.glob("*.json")] == ["a.json"]
    assert cstrd.load(tmp_path / "a.json").widths() == pytest.approx(sample.widths(), abs=0.01, nan_ok=True)
