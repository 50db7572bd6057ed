"""What else HTTP serves, and its limits. No JACK is needed."""
import socket
import time
import zlib

import pytest
from prometheus_client.parser import text_string_to_metric_families

from support.live import wait_until
from support.ports import free_port
from support.web import WebClient, get, request, rest_of
from support.weft import ROOT, WEFTD, run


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
