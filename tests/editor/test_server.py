"""Whom the editor answers, and what happens when it cannot save."""

import errno
import http.client
import json
import os
import socket
from urllib.parse import urlsplit

import cstrd
import psutil
import pytest
from batches import put_disc
from cstrd._cli import main
from cstrd._editor.document import Document
from cstrd._editor.session import Editor
from made_discs import circles
from person import editing


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    put_disc(folder / "a.jpg")
    circles(image_path=folder / "lost.png").save(folder / "b.json")
    with editing(folder, "a.jpg", "b.json") as (process, address):
        yield urlsplit(address), process, folder


def ask(address, path, body=None, **headers):
    connection = http.client.HTTPConnection(address.netloc, timeout=30)
    try:
        connection.request(
            "GET" if body is None else "POST", path.replace("TOKEN", address.path.strip("/")), body, headers
        )
        response = connection.getresponse()
        return response.status, response.read()
    finally:
        connection.close()


def test_a_photo_without_a_result_is_detected_and_the_server_is_on_loopback(served):
    address, process, folder = served
    assert len(cstrd.load(folder / "cstrd-out" / "a.json").rings) == 5
    assert [disc["name"] for disc in json.loads(ask(address, "/TOKEN/samples")[1])["samples"]] == ["a", "b"]
    assert {one.laddr.ip for one in psutil.Process(process.pid).net_connections()} == {"127.0.0.1"}


@pytest.mark.parametrize(
    ("path", "body", "headers", "status"),
    [
        ("/TOKEN/", None, {}, 200),
        ("/", None, {}, 403),
        ("/wrong/discs", None, {}, 403),
        ("/TOKEN/samples", None, {"Host": "other.invalid"}, 403),
        ("/TOKEN/samples/0/edit", "{}", {"Origin": "http://other.invalid"}, 403),
        ("/TOKEN/samples/0/edit", "{}", {"Origin": "null"}, 403),
        ("/TOKEN/samples/0/edit", " " * 5000, {}, 413),
        ("/TOKEN/samples/0/edit", "[", {}, 400),
        ("/TOKEN/samples/0/edit", "{}", {}, 409),
        ("/TOKEN/samples/2", None, {}, 404),
        ("/TOKEN/../a.jpg", None, {}, 404),
        ("/TOKEN/_editor/server.py", None, {}, 404),
        ("/TOKEN/_editor/page/../server.py", None, {}, 404),
        ("/TOKEN/_editor/page/main.js", None, {}, 200),
        ("/TOKEN/reference", '{"choice": 7}', {}, 400),
        ("/TOKEN/reference", '{"name": "../a.rwl", "base64": "?"}', {}, 400),
        ("/TOKEN/samples/0/photo/0/9/9", None, {}, 400),
        ("/TOKEN/samples/0/photo/99/0/0", None, {}, 200),
        ("/TOKEN/download", '{"format": "../x"}', {}, 400),
    ],
    ids=lambda value: str(value)[:24],
)
def test_only_our_own_page_is_answered(served, path, body, headers, status):
    assert ask(served[0], path, body, **headers)[0] == status


@pytest.mark.parametrize(
    "action",
    [
        "add",
        "move",
        "delete",
        "absent",
        "end",
        "leave",
        "restore",
        "latewood",
        "unmark",
        "sapwood",
        "pith",
        "outline",
        "path",
        "turn",
        "line",
        "remove",
        "scale",
        "year",
        "date",
        "records",
        "dismiss",
        "other",
    ],
)
def test_a_senseless_edit_is_refused_and_changes_nothing(served, action):
    version = json.loads(ask(served[0], "/TOKEN/samples/0")[1])["version"]
    body = json.dumps({"action": action, "version": version, "point": None, "ring": 99, "year": "soon"})
    assert ask(served[0], "/TOKEN/samples/0/edit", body)[0] == 400
    assert json.loads(ask(served[0], "/TOKEN/samples/0")[1])["version"] == version


def test_a_disc_whose_photo_is_lost_opens_and_says_so(served):
    state = json.loads(ask(served[0], "/TOKEN/samples/1")[1])
    assert state["rings"] == 3 and "lost.png" in state["fault"]


def test_a_full_disk_leaves_the_file_and_the_editor_as_they_were(tmp_path, monkeypatch):
    circles().save(tmp_path / "a.json")
    editor = Editor([Document(tmp_path / "a.json", lambda *_: None)])
    before, state = (tmp_path / "a.json").read_bytes(), editor.open({}, 0)

    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(cstrd.OutputError, match="No space"):
        editor.edit({"action": "delete", "ring": 1, "version": state["version"]}, 0)
    assert (editor.open({}, 0), (tmp_path / "a.json").read_bytes()) == (state, before)


def test_nothing_to_edit_and_a_port_in_use_are_one_line(tmp_path, capsys):
    assert main(["edit", str(tmp_path), "--no-browser"]) == 1
    circles().save(tmp_path / "a.json")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["edit", str(tmp_path), "--no-browser", "--port", str(taken.getsockname()[1])]) == 1
    first, second = capsys.readouterr().err.splitlines()
    assert "no photo or ring file" in first and "--port" in second
