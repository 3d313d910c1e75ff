"""What Windows does differently, imitated: files that another program holds, closed pipes and code pages."""

import errno
import io
import os
import subprocess
import sys
from pathlib import Path

import cstrd
import pytest
from batches import COMMAND, QUICK, QUICK_FLAGS, contents, put_disc, put_discs, small_disc, summary
from cstrd._base import files
from cstrd._cli import edit, main

DETECT = ["detect", "photos", "-o", "out", "--workers", "1", *QUICK_FLAGS]
OUT = Path("out")


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(params=["can be read", "cannot be read"])
def held(request, monkeypatch):
    """The names of the files that another program has open. Some programs let others read them."""
    names = set()

    def refusing(method, place):
        def refuse_or_call(*arguments, **options):
            if Path(arguments[place]).name in names:
                raise PermissionError(errno.EACCES, "Access is denied")
            return method(*arguments, **options)

        return refuse_or_call

    methods = {"replace": 1, "rename": 0} | ({"open": 0} if request.param == "cannot be read" else {})
    for name, place in methods.items():
        monkeypatch.setattr(Path, name, refusing(getattr(Path, name), place))
    monkeypatch.setattr(files, "_PAUSES_SECONDS", (0, 0))
    return names


def assert_one_line_names(name, errors):
    (line,) = (line for line in errors.splitlines() if name in line)
    assert "open in another program" in line and "--overwrite" not in line


def test_a_file_that_is_held_for_a_moment_is_waited_for(held, monkeypatch):
    held.add("a.txt")
    monkeypatch.setattr(files.time, "sleep", lambda _: held.clear())
    files.write_atomically("a.txt", b"new")
    assert contents(Path()) == {"a.txt": b"new"}


@pytest.mark.parametrize("name", ["summary.csv", "d00.json", "d00.rings.jpg"])
def test_detect_saves_all_but_the_file_in_use_and_a_rerun_mends_that(held, capsys, name):
    put_discs(Path("photos"), 2)
    assert main(DETECT) == 0
    before, again = contents(OUT), [*DETECT, "--last-year", "2000", "--stages"]
    held.add(name)
    capsys.readouterr()
    assert main(again) == 1
    out, errors = capsys.readouterr()
    assert_one_line_names(name, errors)
    assert "2 images: " in out
    held.clear()
    assert (OUT / name).read_bytes() == before[name] and not contents(OUT, ".*")
    assert cstrd.load(OUT / "d01.json").last_year == 2000
    assert bool(contents(OUT, "d00.stage-*")) == (name != "d00.json")
    assert main(again) == 0
    assert [row["last_year"] for row in summary(OUT)] == ["2000", "2000"]


def test_the_library_raises_for_the_summary_only_after_the_work(held):
    image = put_disc(Path("a.jpg"))
    held.add("summary.csv")
    with pytest.raises(cstrd.OutputError, match=r"summary\.csv.*everything else is saved"):
        cstrd.detect_batch(image, OUT, **QUICK)
    assert list(contents(OUT)) == ["a.json", "a.rings.jpg"]


def test_an_image_whose_result_is_in_use_gets_no_second_one(held):
    for name in ("a.jpg", "a.png"):
        put_disc(Path("photos", name))
    assert main(DETECT) == 0
    held.add("a.png.json")
    main(DETECT)
    assert sorted(path.name for path in OUT.glob("*.json")) == ["a.json", "a.png.json"]


class TestEdit:
    @pytest.fixture
    def session(self, monkeypatch, capsys):
        """Run `cstrd edit` on one detected photo and one new one, with a function for the person."""
        put_disc(Path("photos/a.jpg"))
        assert main(DETECT) == 0
        put_disc(Path("photos/b.jpg"))

        def run(person):
            monkeypatch.setattr(edit, "serve", lambda editor, *_: person(editor))
            capsys.readouterr()
            return main(["edit", "photos", "-o", "out", "--no-browser"]), capsys.readouterr().err

        return run

    @staticmethod
    def delete_a_ring_of_each(editor):
        for number in range(2):
            version = editor.open({}, number)["version"]
            editor.edit({"action": "delete", "ring": 1, "version": version}, number)

    @staticmethod
    def assert_the_summary_is_current():
        expected = [("edited", str(len(cstrd.load(OUT / f"{name}.json").rings))) for name in "ab"]
        assert [(row["status"], row["rings"]) for row in summary(OUT)] == expected

    def test_the_summary_catches_up_once_it_is_closed(self, session, held):
        def person(editor):
            self.delete_a_ring_of_each(editor)
            held.clear()

        held.add("summary.csv")
        status, errors = session(person)
        assert status == 0 and "out of date" not in errors
        assert_one_line_names("summary.csv", errors)
        self.assert_the_summary_is_current()

    def test_a_summary_that_stays_open_is_renewed_by_detect(self, session, held):
        held.add("summary.csv")
        status, errors = session(self.delete_a_ring_of_each)
        assert status == 0 and "out of date" in errors
        assert_one_line_names("summary.csv", errors)
        held.clear()
        assert main(DETECT) == 0
        self.assert_the_summary_is_current()

    @pytest.mark.parametrize("name", "ab")
    def test_an_overlay_in_use_does_not_keep_the_others_from_being_drawn(self, session, held, name):
        before = {}

        def person(editor):
            self.delete_a_ring_of_each(editor)
            before.update(contents(OUT, "*.jpg"))
            held.add(f"{name}.rings.jpg")

        status, errors = session(person)
        assert_one_line_names(held.pop(), errors)
        assert status == 1
        assert dict(before.items() & contents(OUT).items()).keys() == {f"{name}.rings.jpg"}

    def test_an_edit_to_a_ring_file_in_use_is_refused_and_can_be_made_later(self, session, held):
        def person(editor):
            name, state = editor.documents[0].path.name, editor.open({}, 0)
            held.add(name)
            with pytest.raises(cstrd.Error, match=name):
                editor.edit({"action": "delete", "ring": 1, "version": state["version"]}, 0)
            held.clear()
            assert editor.open({}, 0) == state
            self.delete_a_ring_of_each(editor)

        assert session(person)[0] == 0
        self.assert_the_summary_is_current()


class Broken(io.RawIOBase):
    def __init__(self, number):
        self.number = number

    def writable(self):
        return True

    def write(self, content):
        if self.number:
            raise OSError(self.number, os.strerror(self.number))
        return len(content)


@pytest.fixture
def ring_file():
    small_disc()[1].save("Åsa 樹.json")
    return "Åsa 樹.json"


@pytest.mark.parametrize("number", [errno.EINVAL, errno.EPIPE])
@pytest.mark.parametrize(
    "words", ["--help", "--version", "measure {}", "measure {} -o a.csv", "evaluate {} {} --json"]
)
def test_a_closed_pipe_is_a_quiet_end(ring_file, monkeypatch, capsys, number, words):
    pipe = Broken(number)
    with monkeypatch.context() as patch, io.TextIOWrapper(io.BufferedWriter(pipe)) as stream:
        patch.setattr(sys, "stdout", stream)
        status = main([word.format(ring_file) for word in words.split()])
        pipe.number = None
    assert status == 0 and "error" not in capsys.readouterr().err


def test_a_batch_finishes_with_both_streams_closed(monkeypatch):
    Path("photos").mkdir()
    Path("photos/a.jpg").write_text("no picture")
    put_disc(Path("photos/b.jpg"))
    with monkeypatch.context() as patch:
        for name in ("stdout", "stderr"):
            patch.setattr(sys, name, io.TextIOWrapper(Broken(errno.EINVAL), write_through=True))
        assert main(DETECT) == 1
    assert [row["status"] for row in summary(OUT)] == ["failed", "done"]


def test_a_real_closed_pipe_leaves_nothing_to_complain_of_at_exit(ring_file):
    command = [*COMMAND, "measure", ring_file, "--mm-per-px", "1"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        errors = process.stderr.read()
    assert (process.returncode, errors) == (0, b"")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="this system has no /dev/full")
def test_output_to_a_full_disk_is_still_an_error(ring_file):
    with Path("/dev/full").open("wb") as full:
        command = [*COMMAND, "measure", ring_file, "--mm-per-px", "1"]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    (line,) = done.stderr.splitlines()
    assert done.returncode == 1 and "No space" in line


def test_redirected_output_is_utf8_whatever_the_code_page(ring_file):
    with Path("table.csv").open("wb") as file:
        environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
        subprocess.run([*COMMAND, "measure", ring_file], stdout=file, env=environment, check=True)
    assert "Åsa 樹," in Path("table.csv").read_text("utf-8")


def test_a_terminal_keeps_its_own_encoding(ring_file, monkeypatch):
    class Terminal(io.BytesIO):
        def isatty(self):
            return True

    screen = Terminal()
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(screen, "cp1252"))
    assert main(["measure", ring_file]) == 0
    assert b"\xc5sa \\u6a39," in screen.getvalue()
