"""UDP and TCP, over IPv4 and IPv6, and clients that we did not write."""
import json
import socket
import subprocess
import time

import pytest

from support import osc
from support.live import end, wait_until
from support.osc import StreamClient, bundle, counted, message, slipped
from support.ports import free_port
from support.weft import ROOT, run

GAIN = [{"type": "gain"}]
EXAMPLES = ROOT / "clients/examples"


def has_ipv6():
    try:
        socket.socket(socket.AF_INET6).bind(("::1", 0))
        return True
    except OSError:
        return False


@pytest.mark.parametrize("frame", [counted, slipped])
def test_a_stream_sent_byte_by_byte(start, frame):
    client = StreamClient(start(GAIN).port, frame)
    # The bytes of -6.84375 are C0 DB 00 00: both of those that SLIP must escape.
    for byte in frame(bundle(message("/gain/gain", -6.84375))) + frame(message("/gain/gain/2")):
        client.socket.send(bytes([byte]))
        time.sleep(0.001)
    assert client.settle() == [("/gain/gain/2", -6.84375)]


def test_slip_with_a_single_end_and_a_client_that_stops_sending(start):
    client = StreamClient(start(GAIN).port, slipped)
    client.socket.sendall(slipped(message("/gain/mute"))[1:])
    client.socket.shutdown(socket.SHUT_WR)
    assert client.receive() == ("/gain/mute", 0, 0)


@pytest.mark.skipif(not has_ipv6(), reason="no IPv6 loopback")
@pytest.mark.parametrize("host", ["127.0.0.1", "::1", "::"])
def test_both_families_reach_it(start, host):
    weft = start(GAIN, osc={"host": host, "allow": []})
    for gain, (kind, address) in enumerate(
        (kind, address) for kind in (osc.Client, StreamClient) for address in ("127.0.0.1", "::1")
    ):
        client = kind(weft.port, host=address)
        client.set("/gain/gain", gain)
        assert client.get("/gain/gain/1") == gain
    assert (
        run(*weft.ctl("status").args[:2], f"[::1]:{weft.port}", "get", "/gain/gain").stdout
        == "3 3\n"
    )


@pytest.mark.parametrize("host", ["0.0.0.0", "::"][: 1 + has_ipv6()])
def test_answers_and_feedback_come_from_the_address_that_was_asked(start, host):
    """Each client is connected, and so deaf to any other address."""
    weft = start(GAIN, osc={"host": host, "allow": []})
    clients = [osc.Client(weft.port, f"127.0.0.{n}", "127.0.0.1") for n in (1, 2, 3)]
    for client in clients:
        assert osc.latest(client.ask("/weft/subscribe"))["/gain/gain"] == [0, 0]
    weft.osc.set("/gain/gain", -5)
    for client in clients:
        assert osc.latest(client.settle())["/gain/gain"] == [-5, -5]

    clients[0].socket.connect(("127.0.0.4", weft.port))
    clients[0].settle()
    weft.osc.set("/gain/gain", -6)
    assert osc.latest(clients[0].settle())["/gain/gain"] == [-6, -6]


@pytest.mark.parametrize("kind", [osc.Client, StreamClient])
@pytest.mark.parametrize("by_setting", [False, True])
def test_so_does_feedback_to_another_port(start, kind, by_setting):
    port = free_port()
    setting = {"feedbackPort": port} if by_setting else {}
    weft = start(GAIN, osc={"host": "0.0.0.0", "allow": ["127.0.0.9"], **setting})
    for n in (2, 3):
        listener = osc.Client(weft.port, f"127.0.0.{n}", "127.0.0.9", port)
        with listener.socket:
            sender = kind(weft.port, host=f"127.0.0.{n}", source="127.0.0.9")
            sender.ask(*(["/gain/mute"] if by_setting else ["/weft/subscribe", port]))
            weft.osc.set("/gain/gain", -n)
            wait_until(lambda: listener.receive() == ("/gain/gain", -n, -n))


@pytest.mark.parametrize("frame", [counted, slipped])
def test_a_packet_past_the_limit_ends_that_connection_alone(start, frame):
    weft = start(GAIN)
    other, client = StreamClient(weft.port, frame), StreamClient(weft.port, frame)
    client.write(bundle(*[message("/gain/gain", -1)] * 2730))  # 64 KiB exactly
    assert client.get("/gain/gain/1") == -1
    client.socket.sendall(frame(b"/" * 65540)[:65538])
    assert "limit of 64 KiB" in client.receive()[2]
    with pytest.raises(ConnectionError):
        client.receive()
    assert other.get("/gain/gain/1") == -1


def test_the_65th_connection_is_refused_by_name(start):
    weft = start(GAIN)
    clients = [StreamClient(weft.port) for _ in range(64)]
    clients[-1].settle()
    assert "limit of 64 connections" in weft.ctl("status", status=1).stderr
    clients[0].socket.shutdown(socket.SHUT_WR)
    with pytest.raises(ConnectionError):
        clients[0].receive()
    weft.ctl("status")


def test_a_stuck_client_delays_nobody(start):
    weft = start(GAIN)
    StreamClient(weft.port).socket.send(b"\0\0")  # half of a length, for ever
    stuck = StreamClient(weft.port)
    stuck.set("/weft/subscribe")
    stuck.socket.settimeout(0.5)
    questions = counted(message("/gain/*/*")) * 5000
    with pytest.raises(TimeoutError):  # it asks without reading, until the daemon stops listening
        for _ in range(1000):
            stuck.socket.sendall(questions)
    weft.osc.set("/gain/gain", -7)
    assert StreamClient(weft.port).get("/gain/gain/1") == -7
    assert stuck.receive() == ("/gain/gain/1", 0)


def test_oscsend_over_tcp_and_oscdump(start):
    weft, port = start(GAIN), free_port()
    with open(weft.folder / "dump", "w") as out:
        dump = subprocess.Popen(["oscdump", "-L", str(port)], stdout=out)
    try:

        def heard(text):
            run("oscsend", "127.0.0.1", weft.port, "/weft/subscribe", "i", port)
            return text in (weft.folder / "dump").read_text()

        wait_until(lambda: heard("/gain/mute ii 0 0"))
        run("oscsend", f"osc.tcp://127.0.0.1:{weft.port}", "/gain/gain", "fi", -1.5, -2)
        wait_until(lambda: heard("/gain/gain ff -1.500000 -2.000000"))
    finally:
        end(dump)


def test_the_npm_package_osc_over_slip(start):
    told = run("node", ROOT / "tests/node/slip_client.js", start(GAIN).port).stdout
    assert list(map(json.loads, told.splitlines())) == [
        ["/gain/gain", -6.84375, -2],
        ["/weft/pong", "done"],
    ]


def test_the_shell_example(start):
    weft = start(ROOT / "conf/weft.conf")
    run(EXAMPLES / "sweep.sh", "127.0.0.1", weft.port)
    assert (weft.osc.get("/wall/high/1"), weft.osc.get("/weft/status/refused")) == (12000, 0)


def test_the_python_example(start):
    weft = start(ROOT / "conf/weft.conf")
    assert run(EXAMPLES / "arpeggio.py", "127.0.0.1", weft.port).stdout == "/pulse/freq 220.0\n"
    assert weft.osc.get("/tone/freq") == 880


def test_the_pure_data_example(start):
    weft = start(ROOT / "conf/weft.conf")
    patch = weft.folder / "fader.pd"
    patch.write_text((EXAMPLES / "fader.pd").read_text().replace("7770", str(weft.port)))
    with open(weft.folder / "pd", "w") as out:
        pd = subprocess.Popen(
            [
                "pd",
                "-nogui",
                "-nosound",
                "-nomidi",
                "-nrt",
                "-noprefs",
                "-stderr",
                "-open",
                patch,
                "-send",
                "fader 1",
                "-send",
                "read bang",
            ],
            stderr=out,
        )
    try:
        wait_until(lambda: "weft: list tone freq 20000" in (weft.folder / "pd").read_text())
    finally:
        end(pd)


def test_a_host_that_a_reload_takes_out_of_allow_gets_and_does_nothing_more(start):
    port = free_port()
    weft = start(GAIN, osc={"allow": ["127.0.0.2", "127.0.0.3"], "feedbackPort": port})
    gone, kept = (osc.Client(weft.port, source=f"127.0.0.{n}", source_port=port) for n in (2, 3))
    stream = StreamClient(weft.port, source="127.0.0.2")
    stream.set("/weft/subscribe")
    due = time.time() + 3
    gone.write(bundle(message("/gain/gain", 12), at=due))
    kept.write(bundle(message("/gain/invert", 1), at=due + 0.01))
    assert not osc.errors(gone.settle() + kept.settle())

    weft.write_config(GAIN, osc={"allow": ["127.0.0.3"], "feedbackPort": port})
    gone.send("/weft/reload")  # so even its own answer is pending
    wait_until(lambda: "reloaded" in weft.log())
    wait_until(lambda: ("/gain/invert", 1, 1) in kept.ask("/gain/invert"))
    assert osc.latest(kept.ask("/gain/gain"))["/gain/gain"] == [0, 0]
    assert gone.listen(0.1) == []
    with pytest.raises(ConnectionError):
        stream.receive()
