"""The command line for running daemons."""
import json
import socket
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from support import osc
from support.live import end
from support.ports import free_port
from support.weft import WEFTCTL, run

CHAIN = [
    {"name": "tone", "type": "biquad", "shape": "peaking", "q": 0.7},
    {"name": "out", "type": "gain"},
]


@pytest.fixture
def weft(start):
    return start(CHAIN)


def test_get_and_set(weft):
    assert (
        weft.ctl("set", "/out/gain", -6, -7.5, "/out/mute/2", "true", "/tone/shape", "notch").stdout
        == ""
    )
    for address, told in (
        ("/out/gain", "-6 -7.5"),
        ("/out/mute", "0 1"),
        ("/tone/q", "0.7"),
        ("/tone/shape", "notch"),
        ("/weft/status/state", "waiting"),
        ("/*/gain", "/tone/gain 0\n/out/gain -6 -7.5"),
    ):
        assert weft.ctl("get", address).stdout == told + "\n"


def test_a_refused_set_exits_1_with_the_reason_and_sets_nothing(weft):
    assert (
        "/tone/a2: the filter would be unstable"
        in weft.ctl("set", "/out/gain", -6, "/tone/a2", 2, status=1).stderr
    )
    assert weft.osc.get("/out/gain") == [0, 0]
    assert 'did you mean "gain"' in weft.ctl("get", "/out/gian", status=1).stderr


def test_list_status_and_json(weft):
    assert "/tone/q 0.7 (0.01 to 1000)" in " ".join(weft.ctl("list").stdout.split())
    assert "state     waiting" in weft.ctl("status").stdout
    assert json.loads(weft.ctl("--json", "status").stdout)["xruns"] == 0
    assert json.loads(weft.ctl("get", "/tone/q", "--json").stdout) == {"/tone/q": [0.7]}


def test_presets(weft):
    for line in (
        "preset save a",
        "preset save 2",
        "set /out/gain -9",
        "preset load a 0.5",
        "preset delete a",
    ):
        weft.ctl(*line.split())
    assert weft.osc.get("/out/gain/1") == 0
    assert (weft.ctl("preset", "list").stdout, weft.ctl("--json", "preset", "list").stdout) == (
        "2\n",
        '["2"]\n',
    )
    assert 'no preset "a"' in weft.ctl("preset", "load", "a", status=1).stderr


def test_several_daemons(weft, start):
    other = start(CHAIN)
    weft.ctl("--to", other.port, "set", "/out/gain", -2)
    told = json.loads(weft.ctl("--to", other.port, "--json", "get", "/out/gain/1").stdout)
    assert list(told.values()) == [{"/out/gain/1": [-2]}] * 2
    weft.ctl("--to", free_port(), "set", "/out/gain", -3, status=1)
    assert weft.osc.get("/out/gain/1") == -2


def timed_bundles_sent_to(listener):
    """Stands in for a daemon, until its one client leaves. Returns (time, messages) for each."""
    listener.settimeout(60)
    bundles = []
    with listener, listener.accept()[0] as line, line.makefile("rb") as stream:
        while size := int.from_bytes(stream.read(4), "big"):
            at, messages = osc.parse_bundle(stream.read(size))
            if messages[0][0] == "/weft/ping":
                line.sendall(osc.counted(osc.message("/weft/pong", *messages[0][1:])))
            else:
                bundles.append((at, messages))
    return bundles


def sent_to_each_of_two(*words):
    ports = [free_port(), free_port()]
    listeners = [socket.create_server(("127.0.0.1", port)) for port in ports]
    with ThreadPoolExecutor(2) as pool:
        heard = pool.map(timed_bundles_sent_to, listeners)
        began = time.time()
        run(WEFTCTL, "--to", ports[0], "--to", ports[1], *words)
        first, second = heard
    assert first == second
    # A quarter of a second ahead, so that all have it in time; and it waits for the last.
    assert began + 0.25 <= first[0][0] and first[-1][0] <= time.time()
    return first


def test_several_daemons_get_a_change_with_one_time_tag():
    ((_, messages),) = sent_to_each_of_two("set", "/a/gain", -2, "/b/mute", 1)
    assert messages == [("/a/gain", -2), ("/b/mute", 1)]


def test_play_tags_each_bundle_with_its_time_in_the_script(tmp_path):
    times = [n * 0.0123 for n in range(30)]
    lines = (f"{at} /{name}/gain {-n}\n" for n, at in enumerate(times) for name in "ab")
    (tmp_path / "script").write_text("".join(lines))
    tags, bundles = zip(*sent_to_each_of_two("play", tmp_path / "script"))
    assert [tag - tags[0] for tag in tags] == pytest.approx(times, abs=1e-6)
    assert list(bundles) == [[("/a/gain", -n), ("/b/gain", -n)] for n in range(30)]


def test_play_reports_wrong_lines(weft):
    script = weft.folder / "script"
    script.write_text("0 /out/gain -1\n0.05 /out/gian -2\n0.1 /out/mute 1\n")
    assert "/out/gian" in weft.ctl("play", script, status=1).stderr
    assert (weft.osc.get("/out/gain/1"), weft.osc.get("/out/mute/1")) == (-1, 1)
    script.write_text("0 /out/gain -5\nsoon /out/gain -2\n")
    assert "script:2: " in weft.ctl("play", script, status=2).stderr
    assert weft.osc.get("/out/gain/1") == -1


def test_watch_prints_values_and_then_changes(weft):
    watch = subprocess.Popen(
        [WEFTCTL, "--to", str(weft.port), "--json", "watch"], stdout=subprocess.PIPE
    )
    try:
        changes = ((line["address"], line["values"]) for line in map(json.loads, watch.stdout))
        assert ("/out/smoothing", [20]) in changes
        weft.ctl("set", "/out/gain/2", -3)
        assert next(changes) == ("/out/gain", [0, -3])
        for name, gain in (("new", -5), ("other", -6), ("new", -7)):
            weft.write_config([{"name": name, "type": "gain", "gain": gain}])
            weft.ctl("reload")
            assert (f"/{name}/gain", [gain, gain]) in changes
        weft.stop()
        assert watch.wait(10) == 1
    finally:
        end(watch)


def test_no_daemon_gives_a_clear_error():
    port = free_port()
    assert (
        f"no weftd answers at 127.0.0.1:{port}"
        in run(WEFTCTL, "--to", f"127.0.0.1:{port}", "status", status=1).stderr
    )


@pytest.mark.parametrize(
    "line, told",
    [
        ("", "a command is missing"),
        ("staus", 'did you mean "status"?'),
        ("get", "one address"),
        ("touchosc -o weft.conf", "FILE.tosc"),
        ("set /a", "needs a value"),
        ("set 3", "an address comes first"),
        ("set /a -3,5", "decimals with a point"),
        ("get /weft/reset", "is a command"),
        ("--to a:b list", "HOST:PORT"),
        ("list all", "does not go with"),
        ("preset load", "preset takes"),
        ("touchosc", "-o FILE"),
        ("--loud", "no option"),
    ],
)
def test_a_wrong_command_line_exits_2(line, told):
    assert told in run(WEFTCTL, *line.split(), status=2).stderr
