"""Subscribers. Each tablet has a loopback address of its own."""
import socket
import time

import pytest

from support import osc
from support.osc import latest
from support.ports import free_port

CHAIN = [{"name": "tone", "type": "biquad", "shape": "peaking"}, {"name": "out", "type": "gain"}]
MAP = [{"address": "/1/fader1", "to": "/tone/freq", "range": [10, 1000]}]


class Tablet:
    """Like TouchOSC, it sends from one port and listens on another."""

    def __init__(self, weft, host, port):
        self.sender = osc.Client(weft.port, source=host)
        self.listener = osc.Client(weft.port, source=host, source_port=port)

    def news(self):
        """What has come by the time that a ping is answered."""
        token = next(osc.TOKENS)
        self.sender.send("/weft/ping", token)
        return latest(iter(self.listener.receive, ("/weft/pong", token)))


@pytest.fixture
def tablets(start):
    port = free_port()
    weft = start(CHAIN, osc={"feedbackPort": port, "map": MAP})
    return [Tablet(weft, f"127.0.7.{n}", port) for n in (1, 2)]


def test_a_tablet_that_joins_sees_every_value(start):
    port = free_port()
    weft = start(CHAIN, osc={"feedbackPort": port, "map": MAP})
    tablet = Tablet(weft, "127.0.7.1", port)
    tablet.sender.send("/ping")
    seen = tablet.news()
    assert set(seen) >= {parameter["address"] for parameter in weft.parameters()}
    assert (seen["/tone/shape"], seen["/out/gain/2"], seen["/1/fader1"]) == ("peaking", 0, 1)
    assert seen["/tone/freq/norm"] == pytest.approx(1 - 1.30103 / 3)
    assert tablet.news() == {}
    tablet.sender.send("/weft/sync", 1.0)
    assert tablet.news() == seen


@pytest.mark.parametrize(
    "address, value", [("/tone/freq", 100), ("/1/fader1", 0.5), ("/tone/freq/norm", 0.232990)]
)
def test_tablets_follow_each_other_but_get_no_echo(tablets, address, value):
    mover, follower = tablets
    mover.news(), follower.news()
    mover.sender.send(address, value)
    own, followed = mover.news(), follower.news()
    forms = {"/tone/freq": 100, "/1/fader1": 0.5, "/tone/freq/norm": 0.232990}
    assert {form: followed[form] for form in forms} == pytest.approx(forms, 1e-5)
    assert "/tone/coeffs" in followed and "/tone/q" not in followed
    assert set(followed) - set(own) == {address}


def test_a_clipped_value_is_sent_back_and_other_channels_are_not(tablets):
    mover = tablets[0]
    mover.news()
    for _ in range(2):  # the second changes nothing, and the fader is still wrong
        mover.sender.send("/out/gain/1", 99)
        news = mover.news()
        assert news["/out/gain/1"] == 40 and "/out/gain/2" not in news


def test_reads_and_errors_reach_the_feedback_port(tablets):
    tablets[0].news()
    tablets[0].sender.send("/out/gain")
    tablets[0].sender.send("/out/gian", 1)
    assert set(tablets[0].news()) == {"/out/gain", "/weft/error"}


def test_subscribe_and_unsubscribe(start):
    weft = start(CHAIN)
    watcher = osc.Client(weft.port)
    assert watcher.ask("/weft/subscribe", 0.0) == []
    assert latest(watcher.ask("/weft/subscribe", 1.0))["/out/mute"] == [0, 0]
    weft.osc.set("/out/mute", 1)  # the same host, but another program
    assert latest(watcher.settle())["/out/mute"] == [1, 1]
    assert "/out/mute" not in latest(watcher.ask("/out/mute", 0))
    watcher.set("/weft/unsubscribe")
    weft.osc.set("/out/mute", 1)
    assert watcher.settle() == []


def test_a_sync_alone_does_not_subscribe(start):
    weft = start(CHAIN)
    assert "/tone/q/norm" in latest(weft.osc.ask("/weft/sync"))
    assert weft.osc.ask("/tone/q", 3) == []


def test_feedback_aimed_at_our_own_port_does_not_go_round(start):
    weft = start(CHAIN)
    weft.osc.set("/weft/subscribe", weft.port)
    weft.osc.set("/tone/freq", 5)  # its /norm, taken as a set, would make it 20
    time.sleep(0.1)
    assert (weft.osc.get("/tone/freq"), weft.osc.get("/weft/status/refused")) == (5, 0)


def test_a_full_table_drops_the_longest_silent(start):
    weft = start(CHAIN)
    watchers = [osc.Client(weft.port) for _ in range(65)]
    for watcher in watchers[:64]:
        watcher.set("/weft/subscribe")
    watchers[0].settle()
    watchers[64].set("/weft/subscribe")
    weft.osc.set("/out/mute", 1)
    assert [n for n, watcher in enumerate(watchers) if not watcher.settle()] == [1]


def test_a_large_sync_is_paced(start):
    weft = start([{"name": f"g{n}", "type": "gain"} for n in range(50)])
    began = time.monotonic()
    replies = weft.osc.ask("/weft/sync")
    assert len(replies) == len(latest(replies)) == 50 * (3 * 6 + 2 * 2)
    assert time.monotonic() - began >= (len(replies) - 32) / 2000


def test_a_subscriber_that_has_gone_harms_nobody(start):
    weft = start(CHAIN)
    for client in (osc.Client(weft.port), osc.StreamClient(weft.port)):
        client.set("/weft/subscribe")
        client.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, b"\1\0\0\0\0\0\0\0")
        client.socket.close()
    for gain in range(-20, 0):
        weft.osc.set("/out/gain", gain)
    assert weft.osc.get("/out/gain/1") == -1
