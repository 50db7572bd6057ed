"""Whom the web server lets in. No JACK is needed."""
import select
import socket

import pytest
import websocket

from support import osc
from support.live import wait_until
from support.web import CHAIN, WebClient, request, rest_of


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
