"""OSCQuery, the WebSocket, metrics, and who is let in. No JACK is needed."""
import contextlib
import json
import select
import socket
import time
import zlib

import pytest
import websocket
from prometheus_client.parser import text_string_to_metric_families

from support import osc
from support.live import wait_until
from support.ports import free_port
from support.walk import every_config
from support.web import WebClient, get, request
from support.weft import ROOT, WEFTD, run

CHAIN = [
    {"name": "lfo", "type": "sine"},
    {"name": "tone", "type": "biquad", "shape": "peaking", "gain": -3},
    {"type": "gain", "gain": [-6, -7]},
    {"type": "delay", "delay": "lfo", "unit": "ms"},
    {"type": "limiter"},
    {"type": "meter"},
]


@pytest.fixture
def serve(start):
    def started(config=CHAIN, **others):
        port = free_port()
        weft = start(config, http={"port": port, **others.pop("http", {})}, **others)
        weft.http = port
        return weft

    return started


def nodes_in(node):
    yield node
    for name, child in node.get("CONTENTS", {}).items():
        assert child["FULL_PATH"] == f"{node['FULL_PATH'].rstrip('/')}/{name}"
        yield from nodes_in(child)


def assert_siblings_differ(root):
    """Chataigne finds a node by its description, or failing that by its name."""
    for node in nodes_in(root):
        children = node.get("CONTENTS", {})
        labels = [child.get("DESCRIPTION", name) for name, child in children.items()]
        assert len(set(labels)) == len(labels), labels


@pytest.mark.parametrize("name", [n for n, c in every_config().items() if isinstance(c, str)])
def test_the_tree_agrees_with_osc(serve, name):
    weft = serve(every_config()[name])
    nodes = {node["FULL_PATH"]: node for node in nodes_in(get(weft.http, "/"))}
    for parameter in weft.parameters():
        node = nodes[parameter["address"]]
        assert node["VALUE"] == pytest.approx(parameter["values"], rel=1e-6)
        assert len(node["TYPE"]) == len(node["VALUE"]) == len(node["RANGE"])
        assert node["DESCRIPTION"] == parameter["help"]
        assert node["ACCESS"] == (
            3 if parameter["access"] == "live" and not parameter["drivenRows"] else 1
        )
        for value, span in zip(node["VALUE"], node["RANGE"]):
            if isinstance(value, str):
                assert span is None or value in span["VALS"]
            else:
                assert span["MIN"] <= value <= span["MAX"]
    assert_siblings_differ(nodes["/"])
    first = weft.parameters()[0]["address"]
    assert get(weft.http, first) == nodes[first]


def test_like_modules_rows_and_mapped_addresses_are_told_apart(serve):
    gains = [{"name": name, "type": "gain"} for name in ("woofer", "tweeter")]
    faders = [{"address": f"/1/fader{n}", "to": "/woofer/gain"} for n in (1, 2)]
    weft = serve([*gains, {"type": "mix", "matrix": [[1, 0], [0, 1]]}], osc={"map": faders})
    assert_siblings_differ(get(weft.http, "/"))
    assert get(weft.http, "/tweeter?DESCRIPTION")["DESCRIPTION"].startswith("tweeter: ")


def test_one_leaf_serves_all_channels(serve):
    weft = serve([{"type": "gain"}, {"type": "delay", "taps": [1, [2, 3]]}, {"type": "meter"}])
    leaves = {
        node["FULL_PATH"]: (node["TYPE"], node["ACCESS"], "CONTENTS" in node)
        for node in nodes_in(get(weft.http, "/"))
        if node["FULL_PATH"].endswith("/all")
    }
    assert leaves["/gain/gain/all"] == ("f", 3, False) == leaves["/delay/taps/2/all"]
    assert leaves["/gain/mute/all"] == ("i", 3, False) and "/meter/peak/all" not in leaves

    client, subscriber = WebClient(weft.http), osc.Client(weft.port)
    client.command("LISTEN", "/gain/gain/all")
    heard = subscriber.ask("/weft/subscribe")
    weft.osc.set("/gain/gain/all", -9)
    assert weft.osc.get("/gain/gain") == [-9, -9] and client.settle() == [("/gain/gain/all", -9)]
    weft.osc.set("/gain/gain/2", -30)
    assert client.settle() == [("/gain/gain/all", -30)]
    assert get(weft.http, "/gain/gain/all?VALUE") == {"VALUE": [-30]}
    assert not [reply for reply in heard + subscriber.settle() if "/all" in reply[0]]


def test_all_reads_as_the_quietest_channel_and_takes_one_value(start):
    taps = {"type": "delay", "taps": [1, [3, 2]]}
    mix = {"type": "mix", "matrix": [[1, 0], [0, 1]]}
    by = {"type": "multiply", "by": [-0.5, 0.25]}
    client = start([{"type": "gain", "gain": [-6, -7]}, by, mix, taps]).osc
    wanted = {"/gain/gain/all": -7, "/multiply/by/all": 0.25, "/delay/taps/2/all": 3}
    assert {address: client.get(address) for address in wanted} == wanted
    client.set("/delay/taps/2/all", 5)
    assert client.get("/delay/taps") == [1, 1, 5, 5]
    client.set("/*/gain/all/norm", 1.0)
    assert client.get("/gain/gain/norm") == [1, 1]
    assert [reply[0] for reply in client.ask("/gain/gain/*")] == ["/gain/gain/1", "/gain/gain/2"]
    assert "takes 1 value, not 2" in client.refusal(osc.message("/gain/gain/all", 1, 2))[1]
    for path in "mix/matrix/1/all delay/taps/all gain/gain/1/all gain/gain/all/1".split():
        assert "no such index" in client.refusal(osc.message(f"/{path}", 1))[1]


def test_a_fader_that_is_mapped_to_all_shows_the_quietest_channel(serve):
    weft = serve(osc={"map": [{"address": "/fader", "to": "/gain/gain/all", "range": [-8, 0]}]})
    assert weft.osc.get("/fader") == 1 / 8
    weft.osc.set("/fader", 0.5)
    assert weft.osc.get("/gain/gain") == [-4, -4]


def test_an_address_that_ends_in_all_can_still_be_mapped(serve):
    weft = serve(osc={"map": [{"address": "/gain/gain/all", "to": "/tone/gain", "range": [-6, 0]}]})
    assert get(weft.http, "/gain/gain/all?VALUE") == {"VALUE": [0.5]}
    weft.osc.set("/gain/gain/all", 1)
    assert (weft.osc.get("/tone/gain"), weft.osc.get("/gain/gain")) == (0, [-6, -7])


def test_attributes_and_host_info(serve):
    weft = serve(osc={"map": [{"address": "/1/fader1", "to": "/tone/gain", "range": [-6, 0]}]})
    answers = {
        "/gain/gain?VALUE": [-6, -7],
        "/gain/gain/2?VALUE": [-7],
        "/tone/gain/norm?VALUE": [21 / 48],
        "/1/fader1?VALUE": [0.5],
        "/gain/gain/?TYPE": "ff",
        "/tone/gain?RANGE": [{"MIN": -120, "MAX": 40}],
        "/delay/retune?RANGE": [{"VALS": ["fade", "glide"]}],
        "/tone/freq?UNIT": ["time.hz"],
        "/weft/status/state?VALUE": ["waiting"],
        "/weft/status/state?RANGE": [None],
        "/delay/delay/1?RANGE": [None],  # it reads as the name of the signal that drives it
        "/weft/preset/load?ACCESS": 2,
    }
    for query, wanted in answers.items():
        assert get(weft.http, query) == {query.split("?")[1]: wanted}
    info = get(weft.http, "/anywhere?HOST_INFO")
    assert info["OSC_PORT"] == weft.port and info["NAME"] == "weft" and info["EXTENSIONS"]["LISTEN"]
    statuses = {
        "/nothing": 404,
        "/ton": 404,
        "/tone/*": 404,
        "/gain/gain/3": 404,
        "/tone?VALUE": 204,
        "/tone?SIZE": 400,
        "/weft/panel/../../etc/passwd": 404,
        "/%ff%00": 404,
        "//": 404,
    }
    assert {path: request(weft.http, path).status for path in statuses} == statuses
    assert request(weft.http, "/", "POST").status == 405


def test_a_client_that_is_not_ours_reads_the_tree(serve):
    weft = serve()
    found = json.loads(run("node", ROOT / "tests/node/oscquery_client.js", weft.http).stdout)
    assert found["port"] == weft.port
    assert found["values"]["/gain/gain"] == [-6, -7] and found["values"]["/tone/shape"] == [
        "peaking"
    ]


def test_listen_and_ignore(serve):
    weft = serve()
    client = WebClient(weft.http)
    assert client.command("LISTEN", "/gain/gain") == client.command("LISTEN", "/tone/q/norm") == []
    weft.ctl("set", "/gain/gain/1", -1, "/tone/freq", 99, "/tone/q", 20)
    assert osc.latest(client.settle()) == {"/gain/gain": [-1, -7], "/tone/q/norm": 1}
    assert client.ask("/gain/gain", 99.0) == [("/gain/gain", 40, 40)]
    client.command("IGNORE", "/gain/gain")
    assert client.ask("/gain/gain", -2.0) == [] and weft.osc.get("/gain/gain") == [-2, -2]

    client.command("LISTEN", "/weft/status/refused")
    assert "did you mean" in client.refusal(osc.message("/tone/frq", 1.0))[1]
    assert client.receive() == ("/weft/status/refused", 1)


@pytest.mark.parametrize(
    "text",
    ["", "{", "[]", '{"COMMAND": "LISTEN"}', '{"COMMAND": "LISTEN", "DATA": "/no"}', "[" * 9000],
    ids=range(6),
)
def test_a_wrong_command_is_refused_and_the_line_stays_open(serve, text):
    client = WebClient(serve().http)
    client.web.send(text)
    assert len(osc.errors(client.settle())) == bool(text)


def test_a_reload_is_told_and_listening_goes_on(serve):
    weft = serve()
    client = WebClient(weft.http)
    client.command("LISTEN", "/gain/gain")
    weft.write_config([{"type": "gain", "gain": -20}], http={"port": weft.http})
    assert osc.latest(client.ask("/weft/reload"))["/gain/gain"] == [-20, -20]
    assert client.texts == [{"COMMAND": "PATH_CHANGED", "DATA": "/"}]
    assert list(get(weft.http, "/")["CONTENTS"]) == ["gain", "weft"]
    weft.ctl("set", "/gain/gain", -21)
    assert client.settle() == [("/gain/gain", -21, -21)]


def is_open(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def test_a_reload_turns_http_off_and_on_even_from_a_websocket(serve):
    weft, other = serve(), free_port()
    client = WebClient(weft.http)
    weft.write_config(CHAIN)
    client.send("/weft/reload")
    wait_until(lambda: not is_open(weft.http))
    weft.write_config(CHAIN, http={"port": other})
    weft.ctl("reload")
    wait_until(lambda: is_open(other))
    assert WebClient(other).get("/tone/gain") == -3


def test_a_browser_is_not_taken_for_the_tablet_beside_it(serve):
    port = free_port()
    weft = serve(osc={"feedbackPort": port})
    tablet = osc.Client(weft.port, source_port=port)
    tablet.settle()
    WebClient(weft.http).set("/tone/freq", 500.0)
    assert osc.latest(tablet.settle())["/tone/freq"] == 500


def test_metrics(serve):
    weft = serve()
    weft.osc.ask("/nothing", 1)
    response = request(weft.http, "/weft/metrics")
    families = list(text_string_to_metric_families(response.body.decode()))
    found = {
        (one.name, *sorted(one.labels.values())): one.value for f in families for one in f.samples
    }
    assert response.getheader("Content-Type").startswith("text/plain; version=0.0.4")
    assert found["weft_running",] == found["weft_xruns_total",] == found["weft_load_percent",] == 0
    assert (found["weft_messages_received_total",], found["weft_messages_refused_total",]) == (2, 1)
    assert (
        found["weft_peak_dbfs", "2", "meter"] == -120 and found["weft_reduction_db", "limiter"] == 0
    )


def test_the_panel_and_the_layout_are_served(serve, tmp_path):
    weft = serve()
    page = (ROOT / "clients/panel/index.html").read_bytes()
    assert (
        request(weft.http, "/?HTML").body
        == request(weft.http, "/", Accept="text/html").body
        == page
    )
    weft.ctl("touchosc", "-o", tmp_path / "a.tosc")
    layouts = request(weft.http, "/weft/layout.tosc").body, (tmp_path / "a.tosc").read_bytes()
    assert len({zlib.decompress(layout).count(b"<node") for layout in layouts}) == 1


def test_only_our_own_names_and_pages_are_let_in(serve):
    weft, own = serve(http={"names": ["box.lan"]}), socket.gethostname()
    ours = [
        "127.0.0.1",
        "[::1]:80",
        "10.1.2.3:7771",
        "LocalHost:1",
        own,
        f"{own.split('.')[0]}.local.",
        "box.lan:9",
    ]
    foreign = [
        "evil.example",
        f"{own}.evil.example",
        "127.0.0.1.evil.example",
        "localhost:1@evil",
        "",
        "[",
    ]
    assert [request(weft.http, "/", Host=host).status for host in ours] == [200] * len(ours)
    assert [request(weft.http, "/", Host=host).status for host in foreign] == [403] * len(foreign)
    assert request(weft.http, "/", Origin=f"http://127.0.0.1:{weft.http}").status == 200
    for origin in (
        "http://evil.example",
        "null",
        "http://127.0.0.1",
        f"http://127.0.0.1:{weft.http}0",
    ):
        assert request(weft.http, "/?HTML", Origin=origin).status == 403
        with pytest.raises(websocket.WebSocketBadStatusException):
            WebClient(weft.http, origin=origin)
    assert "Origin" in weft.log()


def test_a_host_outside_allow_gets_nothing_even_if_it_was_in(serve):
    weft = serve(osc={"allow": ["127.0.0.2"]})
    assert request(weft.http, "/", source="127.0.0.2").status == 200
    with pytest.raises(ConnectionError):
        request(weft.http, "/", source="127.0.0.3")
    line = socket.create_connection(("127.0.0.1", weft.http), source_address=("127.0.0.2", 0))
    clients = WebClient(weft.http, socket=line), osc.StreamClient(weft.port, source="127.0.0.2")
    for client in clients:
        client.settle()
    weft.write_config(CHAIN, http={"port": weft.http}, osc={"allow": ["127.0.0.4"]})
    weft.ctl("reload")
    for client in clients:
        with pytest.raises((OSError, EOFError, AssertionError, websocket.WebSocketException)):
            client.set("/tone/gain", 9.0)
    assert weft.osc.get("/tone/gain") == -3


def test_a_host_that_leaves_allow_is_cut_off_with_whatever_it_has_not_read(serve):
    chain = [{"type": "eq", "bands": [{"shape": "peaking"}] * 40}, {"type": "meter"}]
    weft = serve(chain, osc={"allow": ["127.0.0.2", "127.0.0.3"]})

    def line_to(port, source="127.0.0.2"):
        line = socket.socket()
        line.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2048)
        line.bind((source, 0))
        line.connect(("127.0.0.1", port))
        return line

    browser = WebClient(weft.http, socket=line_to(weft.http))
    kept = WebClient(weft.http, socket=line_to(weft.http, "127.0.0.3"))
    browser.command("LISTEN", "/weft/monitor/levels")
    stream, download, idle = line_to(weft.port), line_to(weft.http), line_to(weft.http)
    for _ in range(50):
        browser.send("/eq/*/*")
        stream.sendall(osc.counted(osc.message("/eq/*/*")))
    download.sendall(b"GET / HTTP/1.1\r\nHost: localhost\r\n\r\n")
    assert download.recv(12) == b"HTTP/1.1 200"
    tablet = osc.Client(weft.port, source="127.0.0.2")
    tablet.set("/weft/subscribe")
    wait_until(lambda: tablet.receive()[0] == "/meter/peak")

    weft.write_config(chain, http={"port": weft.http}, osc={"allow": ["127.0.0.3"]})
    weft.ctl("reload")
    for line in (browser.socket, stream, download, idle):
        watcher = select.poll()
        watcher.register(line, select.POLLHUP)
        assert watcher.poll(10_000), "the connection was not reset"

    tablet.socket.setblocking(False)
    with pytest.raises(BlockingIOError):  # once it has read what came before the reload
        for _ in range(100_000):
            tablet.read()
    kept.set("/weft/subscribe")
    weft.osc.set("/eq/1/freq", 123)
    wait_until(lambda: kept.receive() == ("/eq/1/freq", 123))
    wait_until(lambda: kept.receive()[0] == "/meter/peak")
    assert tablet.listen(0.1) == []


@pytest.mark.parametrize("door", ["tcp", "websocket"])
def test_a_host_may_reload_itself_out_of_allow(serve, door):
    weft = serve(osc={"allow": ["127.0.0.2"]})
    if door == "tcp":
        client = osc.StreamClient(weft.port, source="127.0.0.2")
    else:
        line = socket.create_connection(("127.0.0.1", weft.http), source_address=("127.0.0.2", 0))
        client = WebClient(weft.http, socket=line)
    client.settle()
    weft.write_config(CHAIN, http={"port": weft.http}, osc={"allow": ["127.0.0.4"]})
    client.write(osc.bundle(osc.message("/weft/reload"), osc.message("/weft/ping")))
    assert rest_of(client.socket) == b""
    wait_until(lambda: "reloaded" in weft.log())


def test_a_timed_bundle_outlives_the_web_server_that_took_it(serve):
    weft = serve()
    client = WebClient(weft.http)
    client.set("/weft/subscribe")
    change, question = osc.message("/tone/gain", 9.0), osc.message("/tone/gain")
    client.write(osc.bundle(change, question, at=time.time() + 1.5))
    client.settle()
    weft.write_config(CHAIN)
    weft.ctl("reload")
    rest_of(client.socket)
    wait_until(lambda: weft.osc.get("/tone/gain") == 9)


def rest_of(line):
    line.settimeout(20)
    try:
        return b"".join(iter(lambda: line.recv(65536), b""))
    except ConnectionError:
        return b""


def test_limits(serve):
    weft = serve()
    assert request(weft.http, "/", Cookie="x" * 40000).status == 431
    client = WebClient(weft.http)
    client.socket.send(b"\x82\xff" + (65540).to_bytes(8, "big") + bytes(99))  # its start is enough
    assert rest_of(client.socket) == b"\x88\x02" + (1009).to_bytes(2, "big")

    lines = [socket.create_connection(("127.0.0.1", weft.http)) for _ in range(66)]
    assert b"limit of 64" in rest_of(lines[-1])
    assert weft.osc.get("/tone/gain") == -3
    with pytest.raises(ConnectionError):  # a request that never ends, though it never pauses
        lines[0].send(b"GET / HTTP/1.1\r\nCookie: ")
        for _ in range(200):
            lines[0].send(b"x")
            time.sleep(0.1)
    assert rest_of(lines[60]) == b""
    wait_until(lambda: b"VALUE" in request(weft.http, "/tone").body)


@pytest.mark.once
def test_an_answer_too_large_to_make_is_refused_by_name(serve):
    eq = {"type": "eq", "bands": [{"shape": "notch"}] * 256}
    gains = [{"name": f"g{n}", "type": "gain"} for n in range(140)]
    weft = serve([{"name": f"e{n}", **eq} for n in range(4)] + gains, jack={"inputs": 256})
    for path, told in (("/", b"100,000 values"), ("/weft/layout.tosc", b"8192 parameters")):
        answer = request(weft.http, path)
        assert answer.status == 507 and told in answer.body
    assert get(weft.http, "/g0/gain/1?VALUE") == {"VALUE": [0]}
    assert request(weft.http, "/", Upgrade="websocket").status == 400


def test_a_browser_that_reads_nothing_delays_nobody_and_catches_up(serve):
    weft = serve([{"type": "eq", "bands": [{"shape": "peaking"}] * 40}])
    sleeper, flooder = WebClient(weft.http), WebClient(weft.http)
    sleeper.send("/weft/subscribe")
    # If Weft happens to read many of these at once, their answers pass its limit, and it hangs up.
    with contextlib.suppress(ConnectionError):
        for _ in range(2000):
            flooder.send("/eq/*/*")
    for n in range(300):
        weft.osc.set("/eq/*/freq", 100.0 + n)
    assert osc.latest(sleeper.settle())["/eq/40/freq"] == 399
    assert not osc.errors(weft.osc.settle())


def test_mistakes(serve, tmp_path):
    weft = serve()
    for text, status, said in (
        ("http = { port = 7770; };", 2, "OSC has TCP port 7770"),
        ("http = { host = 1; };", 2, 'no setting "host"'),
        ('http = { names = ["a:80"]; };', 2, "no port"),
        (
            f"osc = {{ port = {free_port()}; }}; http = {{ port = {weft.http}; }};",
            1,
            "change http.port",
        ),
    ):
        (tmp_path / "a.conf").write_text(f"modules = (); {text}")
        assert said in run(WEFTD, "-c", tmp_path / "a.conf", "--no-state", status=status).stderr


def test_unsubscribing_leaves_what_is_listened_to(start):
    port = free_port()
    weft = start([{"type": "gain"}], http={"port": port})
    client = WebClient(port)
    client.command("LISTEN", "/gain/gain")
    client.ask("/weft/subscribe")
    client.ask("/weft/unsubscribe")
    weft.ctl("set", "/gain/mute", 1, "/gain/gain", -3)
    assert client.settle() == [("/gain/gain", -3, -3)]


def test_curves_are_served_for_filters_and_bounded(serve):
    bands = [{"shape": "peaking", "freq": 30 * 1.025**n, "q": 300, "gain": 3} for n in range(256)]
    wall = {"type": "brickwall", "length": 65536, "high": 1000, "channels": 1}
    weft = serve(
        [
            {"name": "lfo", "type": "sine"},
            {"type": "eq", "bands": bands},
            {"type": "crossover", "order": 8, "freq": [100 + 200 * n for n in range(15)]},
            {**wall, "name": "alike"},
            {**wall, "name": "unlike", "channels": 2, "gain": [0, -6]},
            {**wall, "name": "driven", "low": "lfo"},
        ]
    )

    def curves(name):
        found = get(weft.http, f"/weft/panel/curves/{name}")
        assert 60 < len(found["hz"]) < 750 and found["hz"] == sorted(found["hz"])
        return found["hz"], found["db"]

    hz, (levels,) = curves("eq")
    for band in bands:  # each narrow peak has a point of its own
        _, level = min((abs(at - band["freq"]), level) for at, level in zip(hz, levels))
        assert level == pytest.approx(3, abs=0.3)
    assert len(curves("crossover")[1]) == 16
    assert [levels[0] for levels in curves("alike")[1]] == pytest.approx([0], abs=0.01)
    assert [levels[0] for levels in curves("unlike")[1]] == pytest.approx([0, -6], abs=0.01)
    assert curves("driven")[1] == []
    for name in ("lfo", "nobody", "", "eq/1"):
        assert request(weft.http, f"/weft/panel/curves/{name}").status == 404
