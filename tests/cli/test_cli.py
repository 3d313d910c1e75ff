"""The command line's frame, `demo`, `detect` and `ipol`."""

import contextlib
import json
import os
import subprocess
import sys

import cstrd
import numpy as np
import pytest
from batches import COMMAND, QUICK_FLAGS, contents, delete_a_ring, put_disc, put_discs, small_disc, summary
from cstrd._cli import COMMANDS, main, program


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_version_and_help(capsys):
    assert main(["--version"]) == 0
    assert capsys.readouterr().out == f"cstrd {cstrd.__version__}\n"
    assert main([]) == 2
    overview = capsys.readouterr().out
    for name in COMMANDS:
        assert name in overview
        assert main([name, "-h"]) == 0
        assert f"cstrd {name}" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("detekt a.jpg", "detekt"),
        ("detect", "PATH"),
        ("detect a.jpg --simga 2", "--simga"),
        ("detect a.jpg --sigma much", "--sigma"),
        ("detect a.jpg --sigma nan", "sigma"),
        ("detect a.jpg --pith 3", "--pith"),
        ("detect a.jpg --method best", "--method"),
        ("detect a.jpg --th_low 30", "--th-low"),
        ("detect a.jpg --nr 2", "rays"),
        ("detect a.jpg --dpi high", "dpi"),
        ("detect a.jpg --dpi 300 --mm-per-px 1", "not both"),
        ("detect a.jpg --workers 0", "workers"),
        ("ipol --input a.jpg --cx 1", "--cy"),
        ("ipol --input a.jpg --cx 1 --cy 1 --alpha 0", "alpha"),
        ("ipol --input a.jpg --cx 1 --cy 1 --debug maybe", "--debug"),
    ],
)
def test_wrong_usage_is_one_line_before_any_image_is_read(words, cause, tmp_path, capsys):
    assert main(words.split()) == 2
    out, errors = capsys.readouterr()
    assert out == "" and errors.count("\n") == 1 and cause in errors
    assert not list(tmp_path.iterdir())


def test_demo(tmp_path, capsys):
    assert main(["demo"]) == 0
    assert list(contents(tmp_path / "cstrd-out", "demo*")) == [
        "demo-core.jpg",
        "demo-core.json",
        "demo-core.rings.jpg",
        "demo-disc.jpg",
        "demo-disc.json",
        "demo-disc.rings.jpg",
    ]
    score = cstrd.evaluate(cstrd.load("cstrd-out/demo-disc.json"), cstrd.synthetic_disc()[1])
    assert score.f > 0.85
    assert f"{score.tp} found, {score.fn} missed" in capsys.readouterr().out


def test_every_flag_reaches_the_detection(tmp_path):
    put_disc(tmp_path / "a.png")
    x, y = small_disc()[1].pith
    options = {"method": "paper", "sigma": 1.5, "th_low": 4, "th_high": 12, "alpha": 35, "rays": 90}
    options |= {"min_chain_length": 3, "height": 300, "width": 340, "dpi": 254, "last_year": 2001}
    flags = [word for name, value in options.items() for word in (f"--{name.replace('_', '-')}", str(value))]
    assert main(["detect", "a.png", "--pith", str(x), str(y), *flags]) == 0
    saved, expected = cstrd.load("cstrd-out/a.json"), cstrd.detect("a.png", pith=(x, y), **options)
    assert (saved.pith, saved.parameters) == ((x, y), expected.parameters)
    assert (saved.mm_per_px, saved.last_year) == (expected.mm_per_px, 2001)
    np.testing.assert_allclose(saved.rings[-1].points, expected.rings[-1].points, atol=1e-3)


def test_the_command_and_the_library_have_the_same_defaults(tmp_path):
    put_disc(tmp_path / "a.png")
    assert main(["detect", "a.png"]) == 0
    assert cstrd.detect_batch("a.png")[0].status == "unchanged"
    assert cstrd.load("cstrd-out/a.json").parameters == cstrd.detect("a.png").parameters


def test_one_bad_file_is_one_line_and_status_1(tmp_path, capsys):
    put_discs(tmp_path / "photos", 2)
    (tmp_path / "photos" / "bad\n\x1b[2J.png").write_text("text")
    assert main(["detect", "photos", *QUICK_FLAGS]) == 1
    out, errors = capsys.readouterr()
    (error,) = (line for line in errors.splitlines() if not line.startswith("cstrd: warning"))
    assert error.startswith("cstrd: error: cannot read photos/bad") and "\x1b" not in error
    assert "3 images: 2 done, 1 failed" in out
    assert [row["status"] for row in summary(tmp_path / "cstrd-out")] == ["failed", "done", "done"]


def test_an_awkward_path_from_a_read_only_folder_on_an_ascii_terminal(tmp_path):
    image = put_disc(tmp_path / "my discs" / "ñ (1).PNG")
    (tmp_path / "locked").mkdir(0o555)
    command = [*COMMAND, "detect", image.parent, "-o", "../my out", *QUICK_FLAGS]
    subprocess.run(command, cwd="locked", env=os.environ | {"PYTHONIOENCODING": "ascii"}, check=True)
    assert cstrd.load(tmp_path / "my out" / "ñ (1).json").image_path == image
    assert not list((tmp_path / "locked").iterdir())


def test_one_image_loads_nothing_that_only_batches_need(tmp_path):
    put_disc(tmp_path / "a.jpg")
    code = "import sys; from cstrd._cli import COMMANDS, main, program; main(); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code, "detect", "a.jpg"], capture_output=True, text=True)
    loaded = set(done.stdout.split())
    assert "cstrd._pipeline" in loaded
    assert not loaded & {
        "rich",
        "multiprocessing",
        "distributed",
        "cstrd._report",
        "cstrd._batch.local",
        "starlette",
        "jinja2",
    }


def test_a_terminal_gets_a_bar_while_a_pipe_gets_its_lines(tmp_path):
    put_discs(tmp_path / "photos", 3)
    ours, theirs = os.openpty()
    command, screen = [*COMMAND, "detect", "photos", *QUICK_FLAGS], b""
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=theirs, env=os.environ | {"TERM": "xterm"}
    ) as batch:
        os.close(theirs)
        with contextlib.suppress(OSError):
            while text := os.read(ours, 4096):
                screen += text
        os.close(ours)
        assert batch.stdout.read().count(b" -> ") == 3
    assert b"3/3" in screen


def test_a_reader_that_leaves_does_not_stop_the_batch(tmp_path):
    put_discs(tmp_path / "photos", 3)
    with subprocess.Popen([*COMMAND, "detect", "photos", *QUICK_FLAGS], stdout=subprocess.PIPE) as batch:
        batch.stdout.close()
    assert batch.returncode == 0 and len(summary(tmp_path / "cstrd-out")) == 3


class TestIpol:
    @pytest.fixture
    def ipol(self, tmp_path):
        put_disc(tmp_path / "disc.png")
        x, y = self.pith = tuple(round(value) for value in small_disc()[1].pith)
        return lambda words="": main(
            f"ipol --input disc.png --cx {x} --cy {y} --output_dir out --root ./ {words}".split()
        )

    def test_its_defaults_and_keys_are_those_of_the_authors(self, ipol, tmp_path):
        assert ipol() == 0
        assert list(contents(tmp_path / "out")) == ["labelme.json"]
        document = json.loads((tmp_path / "out/labelme.json").read_bytes())
        assert document["center"] == list(self.pith[::-1]) and self.pith[0] != self.pith[1]
        assert document["exec_time(s)"] > 0
        saved = cstrd.load("out/labelme.json")
        theirs = {"method": "paper", "sigma": 3, "height": 0, "width": 0, "th_high": 20}
        expected = cstrd.detect("disc.png", pith=self.pith, **theirs)
        assert saved.parameters == expected.parameters and len(saved.rings) == len(expected.rings) > 0

    @pytest.mark.parametrize(
        "words",
        [
            "--hsize 300 --wsize 320 --min_chain_length 3 --save_imgs 1 --debug 0",
            "--height 300 --width 320 --min_chain_lenght 3 --debug True",
        ],
    )
    def test_both_spellings(self, ipol, tmp_path, words):
        assert ipol(f"{words} --sigma 2 --th_low 4 --th_high 9 --alpha 40 --nr 180") == 0
        expected = {"height": 300, "width": 320, "min_chain_length": 3, "sigma": 2, "th_low": 4}
        expected |= {"th_high": 9, "alpha": 40, "rays": 180}
        assert expected.items() <= cstrd.load("out/labelme.json").parameters.items()
        pictures = contents(tmp_path / "out", "*.png")
        assert "output.png" in pictures and len(pictures) > 5

    def test_it_replaces_its_own_result_but_not_an_edited_one(self, ipol, tmp_path, capsys):
        assert ipol() == ipol("--sigma 1.5") == 0
        edited = delete_a_ring(tmp_path / "out/labelme.json")
        assert ipol() == 1 and "--overwrite" in capsys.readouterr().err
        assert (tmp_path / "out/labelme.json").read_bytes() == edited
        assert ipol("--overwrite") == 0
        assert (tmp_path / "out/labelme.json").read_bytes() != edited


@pytest.mark.parametrize("name", COMMANDS)
def test_each_commands_help_has_an_example_that_it_accepts_and_no_python_types(name, capsys):
    assert main([name, "--help"]) == 0
    text = capsys.readouterr().out
    assert not any(word in text for word in ("<", "list[", "Path", "FLOAT", "INTEGER", "TEXT"))
    example = text.partition(f"Example: cstrd {name} ")[2].split()
    assert program.get_command(None, name).make_context(name, example).params["output"]
