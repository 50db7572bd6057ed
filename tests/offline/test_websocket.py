"""The WebSocket, and listening to values. No JACK is needed."""
import contextlib
import socket
import time

import pytest

from support import osc
from support.live import wait_until
from support.ports import free_port
from support.web import CHAIN, WebClient, get, rest_of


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


def test_unsubscribing_leaves_what_is_listened_to(start):
    port = free_port()
    weft = start([{"type": "gain"}], http={"port": port})
    client = WebClient(port)
    client.command("LISTEN", "/gain/gain")
    client.ask("/weft/subscribe")
    client.ask("/weft/unsubscribe")
    weft.ctl("set", "/gain/mute", 1, "/gain/gain", -3)
    assert client.settle() == [("/gain/gain", -3, -3)]
