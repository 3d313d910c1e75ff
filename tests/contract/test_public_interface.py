"""What programs may rely on. Entries can be added here, but never changed or removed."""

import dataclasses
import inspect
import typing

import cstrd
import pytest
from cstrd._cli import program
from cstrd._sample.core import core_from

SCALE = "mm_per_px dpi last_year"
FUNCTIONS = {
    "detect": f"image * pith method mask mask_model {SCALE} sigma th_low th_high alpha rays "
    "min_chain_length height width max_megapixels",
    "add_ring": "disc point",
    "move_ring": "disc number point",
    "crossdate": "samples reference * trees",
    "mend": "samples reference * trees",
    "detect_cores": f"image * path bark {SCALE} max_megapixels",
    "read_series": "path * skip_faulty",
    "Series": "name widths last_year",
    "detect_batch": "paths output * table stages overwrite workers executor progress options",
    "evaluate": "detected truth * threshold",
    "export": f"discs path * angles {SCALE} latewood",
    "find_pith": "image * mask max_megapixels",
    "load": "path * pith",
    "measure": f"discs * angles {SCALE} latewood",
    "report": f"discs path * {SCALE} latewood",
    "segment": "image * pith mask_model max_megapixels",
    "synthetic_disc": "seed * rings size difficulty background bark traits",
}
METHODS = {"save": "self path", "set_scale": "self start end mm", "widths": "self angles"}
ERRORS = ["InputError", "OutputError", "ParameterError"]
FLAGS = {
    "demo": "-o --output",
    "detect": "-o --output --method --pith --mask --mask-model --mm-per-px --dpi --last-year --stages "
    "--overwrite --max-megapixels --table --workers --scheduler --sigma --th-low --th_low --th-high "
    "--th_high --alpha --rays --nr --min-chain-length --min_chain_length --height --width --ruler "
    "--cores --bark",
    "edit": "--cores --bark --ruler --mm-per-px --dpi --last-year --table "
    "-o --output --port --no-browser --reference",
    "date": "-o --output --reference --mend --trees --skip-faulty",
    "measure": "-o --output --pith --mm-per-px --dpi --scale-bar --last-year --angle --radii --by-year "
    "--ruler --latewood --skip-faulty",
    "report": "-o --output --pith --mm-per-px --dpi --scale-bar --last-year --ruler --latewood",
    "evaluate": "-o --output --threshold --pith --dataset --method --json",
    "ipol": "--input --cx --cy --output_dir --root --save_imgs --sigma --th_low --th_high --hsize --height "
    "--wsize --width --alpha --nr --min_chain_length --min_chain_lenght --debug --overwrite",
}


def arguments(function):
    words = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        words.append(parameter.name)
    return " ".join(words)


def attributes(thing):
    names = {*dir(thing), *(field.name for field in dataclasses.fields(thing))}
    return {name for name in names if not name.startswith("_")}


def test_names():
    assert set(cstrd.__all__) == {
        *FUNCTIONS,
        *ERRORS,
        "Core",
        "Dating",
        "Mending",
        "Outcome",
        "Score",
        "Slip",
        "Disc",
        "Ring",
        "Error",
        "UnsureWarning",
        "__version__",
    }
    assert all(issubclass(getattr(cstrd, name), cstrd.Error) for name in ERRORS)
    assert issubclass(cstrd.ParameterError, ValueError)


def our_classes(hint):
    if isinstance(hint, typing.TypeVar):
        parts = [*hint.__constraints__, hint.__bound__]
    else:
        parts = hint if isinstance(hint, list) else typing.get_args(hint)
    own = {hint} if inspect.isclass(hint) and hint.__module__.startswith("cstrd") else set()
    return own.union(*map(our_classes, parts))


def returned_by(thing):
    """The classes of ours that a function returns, or that a class's public members hold or return."""
    if isinstance(thing, property):
        return returned_by(thing.fget)
    if not inspect.isclass(thing):
        function = getattr(thing, "func", thing)
        return (
            our_classes(typing.get_type_hints(function)["return"]) if inspect.isfunction(function) else set()
        )
    # A descriptor stands for the value that it gives.
    held = [
        typing.get_type_hints(hint.__get__)["return"] if "__get__" in getattr(hint, "__dict__", ()) else hint
        for name, hint in typing.get_type_hints(thing).items()
        if not name.startswith("_")
    ]
    members = (member for name, member in inspect.getmembers(thing) if not name.startswith("_"))
    return our_classes(held).union(*map(returned_by, members))


def test_every_type_that_is_returned_can_be_imported():
    public = [getattr(cstrd, name) for name in cstrd.__all__]
    returned = set().union(*map(returned_by, public))
    assert returned == {kind for kind in public if inspect.isclass(kind) and not issubclass(kind, Exception)}


def test_arguments():
    assert {name: arguments(getattr(cstrd, name)) for name in FUNCTIONS} == FUNCTIONS
    assert {name: arguments(getattr(cstrd.Disc, name)) for name in METHODS} == METHODS


def test_attributes(tmp_path):
    _, disc = cstrd.synthetic_disc(rings=3, size=100)
    fields = "pith rings warnings mask mm_per_px last_year image_path image_size parameters name confidence"
    assert attributes(disc) == {*fields.split(), *METHODS}
    assert attributes(disc.rings[0]) == {"points", "confidence", "interpolated", "on_wood"}
    along = "points distance_to_pith years_to_pith"
    core = core_from([(0, 0), (9, 0)], 1, [])
    assert attributes(core) == attributes(disc) - {"pith", "rings", "mask"} | set(along.split())
    scores = "tp fp fn precision recall f rmse mar arand right_years dated_right"
    assert attributes(cstrd.evaluate(disc, disc)) == set(scores.split())
    series = cstrd.Series("a", [1, 2])
    assert attributes(series) == {"name", "widths", "last_year"}
    dating = (
        "name last_year slips sentences best_year overlap r t_baillie_pilcher t_hollstein gleichlaeufigkeit"
    )
    dating += " runner_up_year runner_up_r verdict tree"
    assert attributes(cstrd.crossdate(series)[0]) == set(dating.split())
    (tmp_path / "empty.png").touch()
    (outcome,) = cstrd.detect_batch(tmp_path / "empty.png", tmp_path / "out")
    columns = "image result status rings doubtful_rings pith_x pith_y mm_per_px last_year warnings error"
    columns += " confidence checked dating"
    assert attributes(outcome) == set(columns.split())


@pytest.mark.parametrize("name", FLAGS)
def test_flags(name):
    options = program.get_command(None, name).params
    flags = {flag for option in options for flag in option.opts if flag.startswith("-")}
    assert flags - {"-h", "--help"} == set(FLAGS[name].split())
