"""The two promises. Each folder in tests/releases is from one release, and is never edited."""
import shutil

import pytest

from support import web
from support.ports import free_port
from support.weft import ROOT, WEFTCTL, WEFTD, module_types, run

each_release = pytest.mark.parametrize(
    "release", sorted(ROOT.glob("tests/releases/*")), ids=lambda path: path.name
)


def rows(path):
    return [line.split() for line in path.read_text().splitlines() if not line.startswith("#")]


def value_of(word):
    return float(word) if word[0] in "-0123456789" else word


@pytest.fixture
def begin(start, release, tmp_path):
    shutil.copytree(release, tmp_path, dirs_exist_ok=True)
    return lambda *options: start(release / "weft.conf", options=options)


def assert_changed(weft, release):
    for _, address, *values in rows(release / "changes.txt"):
        assert weft.osc.ask(address) == [(address, *map(value_of, values))]


@each_release
def test_its_state_and_preset_open_whole(begin, release, tmp_path):
    weft = begin("--state", tmp_path / "saved")
    assert_changed(weft, release)
    weft.osc.set("/weft/reset")
    assert weft.osc.get("/pulse/freq") == 110
    weft.osc.set("/weft/preset/load", "changed")
    assert_changed(weft, release)
    assert ".conf" not in weft.log()  # as a warning of any file would name it


@each_release
def test_its_conversation_goes_as_before(begin, release, tmp_path):
    weft, replies = begin("--state", tmp_path / "empty"), []
    for way, address, tags, *words in rows(release / "conversation.txt"):
        values = [int(word) if tag == "i" else value_of(word) for tag, word in zip(tags[1:], words)]
        if way == ">":
            assert not replies
            replies = weft.osc.ask(address, *values, tags=tags[1:])
        else:
            reply = replies.pop(0)
            assert (reply[0], reply.tags) == (address, tags[1:])
            assert all(wanted in ("*", got) for wanted, got in zip(values, reply[1:])), reply
    assert not replies


@each_release
def test_its_script_is_taken(release, tmp_path):
    options = ["--script", release / "changes.txt", "--seconds", 0.1, "-o", tmp_path / "out.wav"]
    assert run(WEFTD, "render", "-c", release / "weft.conf", *options).stderr == ""


@each_release
def test_its_names_are_still_there(start, release):
    port = free_port()
    start([{"type": "gain"}], http={"port": port})
    for kind, owner, *names in rows(release / "names.txt"):
        if kind == "settings":
            assert set(names) <= {param["name"] for param in module_types()[owner]["params"]}
        elif kind == "words":
            told = run({"weftd": WEFTD, "weftctl": WEFTCTL}[owner], "--help").stdout
            assert [name for name in names if name not in told] == []
        else:
            assert [web.request(port, name).status for name in names] == [200] * len(names)
