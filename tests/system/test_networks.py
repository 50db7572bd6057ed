"""Addresses that come and go, and multicast, between a box and a tablet in network namespaces."""
import contextlib
import socket
from http.client import HTTPConnection

import numpy as np
import pytest

from support import osc
from support.boxes import Box
from support.live import Daemon, Jack, wait_until
from support.ports import free_port
from support.weft import RATE

GAIN = [{"type": "gain", "gain": -6}]
ALLOW = ["192.0.2.0/24", "198.51.100.0/24", "2001:db8::/32", "fe80::/10"]
# The box's address, its second one, and the tablet's.
V4 = "192.0.2.1", "192.0.2.3", "192.0.2.2"
V6 = "2001:db8::1", "2001:db8::3", "2001:db8::2"
in_both_families = pytest.mark.parametrize("addresses", [V4, V6], ids=["IPv4", "IPv6"])


class Sender(osc.Client):
    """Not connected, so it hears an answer from any address. It sends multicast down `wire`."""

    def __init__(self, source, wire="wire"):
        self.socket = socket.socket(
            socket.AF_INET6 if ":" in source else socket.AF_INET, socket.SOCK_DGRAM
        )
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, wire.encode())
        self.socket.bind((source, 0))

    def aim(self, host, port):
        self.to = host, port
        return self

    def write(self, packet):
        self.socket.sendto(packet, self.to)


@pytest.fixture
def box():
    with contextlib.closing(Box()) as made:
        yield made


@pytest.fixture
def tablet(box):
    with contextlib.closing(Box()) as made:
        box.plug(made)
        for addresses in (V4, V6):
            made.add_address(addresses[2])
        yield made


@pytest.fixture
def start_on_box(box, tmp_path):
    with contextlib.ExitStack() as stack:

        def started(host, server=None, port=None, **settings):
            http = free_port()
            weft = Daemon(tmp_path, server or Jack(), GAIN, options=["--no-state"])
            weft.port, weft.http = port or weft.port, http
            weft.write_config(
                GAIN, osc={"host": host, "allow": ALLOW, **settings}, http={"port": http}
            )
            stack.callback(weft.stop)
            with box:
                return weft.start()

        yield started


def assert_every_door_is_open(weft, tablet, host, source):
    with tablet:
        for kind in (osc.Client, osc.StreamClient):
            assert kind(weft.port, host=host, source=source).get("/gain/gain/1") == -6
        with contextlib.closing(HTTPConnection(host, weft.http, timeout=10)) as web:
            web.request("GET", "/gain/gain/1?VALUE")
            assert web.getresponse().read() == b'{"VALUE":[-6.0]}'


@in_both_families
def test_it_plays_before_its_address_is_up_and_listens_whenever_it_is(
    box, tablet, start_on_box, jack, addresses
):
    host, _, source = addresses
    weft = start_on_box(host, jack).wait_for("running")
    with weft.record(np.full((RATE, 2), 0.5)) as recording:
        part = recording.settled()
    assert recording.sound[part, 0] == pytest.approx(0.5 * 10 ** (-6 / 20), rel=1e-4)

    for times in (1, 2):
        wait_until(lambda: weft.log().count(f"{host} is not an address of this") == times)
        assert weft.log().count("listening for OSC") == times - 1
        box.add_address(host, at_once=times == 1)
        wait_until(lambda: weft.log().count(f"listening for OSC on {host}") == times)
        assert_every_door_is_open(weft, tablet, host, source)
        box.ip("address flush dev wire scope global")


@pytest.mark.parametrize("host", [V4[0], V6[0], "239.255.0.1"])
@pytest.mark.parametrize(
    "kind, setting",
    [(socket.SOCK_DGRAM, "osc"), (socket.SOCK_STREAM, "osc"), (socket.SOCK_STREAM, "http")],
)
def test_a_port_that_is_taken_is_an_error_though_the_address_is_not_up(
    box, tmp_path, host, kind, setting
):
    http = free_port()
    weft = Daemon(tmp_path, Jack(), GAIN, osc={"host": host, "allow": []}, http={"port": http})
    with box, socket.socket(socket.AF_INET6, kind) as other:
        other.bind(("::", http if setting == "http" else weft.port))
        weft.launch()
        try:
            assert weft.process.wait(20) == 1
        finally:
            weft.process.kill()
    assert f"change {setting}.port" in weft.log()


@pytest.mark.parametrize(
    "host, own, source",
    [("0.0.0.0", V4[:2], V4[2]), ("::", V4[:2], V4[2])]
    + [("::", [*V6[:2], "fe80::1", "fe80::3"], source) for source in (V6[2], "fe80::2")],
)
def test_each_address_of_the_box_answers_for_itself(box, tablet, start_on_box, host, own, source):
    weft, clients = start_on_box(host), []
    tablet.add_address("fe80::2")
    for address in own:
        box.add_address(address)
    for address in own:
        with tablet:
            clients.append(Sender(source).aim(address, weft.port))
        clients[-1].socket.connect(clients[-1].to)  # so that it is deaf to the other addresses
        clients[-1].set("/weft/subscribe")
    weft.osc.set("/gain/gain", -7)
    for client in clients:
        assert osc.latest(client.settle())["/gain/gain"] == [-7, -7]


@in_both_families
def test_feedback_outlives_the_address_that_was_asked(box, tablet, start_on_box, addresses):
    first, second, source = addresses
    weft = start_on_box("::")
    box.add_address(first)
    box.add_address(second)
    with tablet:
        listener = Sender(source)
    listener.aim(second, weft.port).set("/weft/subscribe")
    box.ip(f"address delete {second}/{64 if ':' in second else 24} dev wire")
    weft.osc.set("/gain/gain", -7)
    wait_until(lambda: listener.receive() == ("/gain/gain", -7, -7))


def test_feedback_to_its_own_port_does_not_go_round(box, tablet, start_on_box):
    port = free_port()
    for address in V4[:2]:
        box.add_address(address)
    start_on_box("0.0.0.0", port=port, feedbackPort=port)
    with box:
        clients = [osc.Client(port, host=host, source=V4[0]) for host in V4[:2]]
    for client in clients:
        client.settle()
        received = client.get("/weft/status/received")
        assert client.get("/weft/status/received") == received + 2  # a ping, and the question


def is_member(box, group, wire="wire"):
    return group in box.ip(f"maddress show dev {wire}").split()


GROUPS = [("239.255.0.1", V4), ("ff05::4f53", V6), ("ff02::4f53", V6)]


@pytest.mark.parametrize("group, addresses", GROUPS)
def test_a_multicast_group_is_heard_and_so_is_the_box(box, tablet, start_on_box, group, addresses):
    host, _, source = addresses
    box.add_address(host)
    weft = start_on_box(group)
    assert f"listening for OSC on the group {group}" in weft.log()
    assert_every_door_is_open(weft, tablet, host, source)
    with tablet:
        sender = Sender(source).aim(group, weft.port)
    sender.set("/gain/mute", 1)
    assert weft.osc.get("/gain/mute") == [1, 1]
    sender.set("/weft/subscribe")
    weft.osc.set("/gain/gain", -7)
    assert osc.latest(sender.settle())["/gain/gain"] == [-7, -7]


@pytest.mark.parametrize("group, addresses", GROUPS[:2])
def test_a_group_is_joined_on_each_network_as_it_comes(box, start_on_box, group, addresses):
    weft = start_on_box(group)
    assert f"no network that carries the group {group} is up" in weft.log()
    networks = ["192.0.2.", "198.51.100."] if addresses is V4 else ["2001:db8::", "2001:db8:1::"]
    with contextlib.closing(Box()) as tablet:
        for _ in range(2):  # as an adapter that is unplugged, and comes back with another number
            for wire, network in zip(["wire", "other"], networks):
                box.plug(tablet, wire)
                box.add_address(f"{network}1", wire)
                tablet.add_address(f"{network}2", wire)
                wait_until(lambda: is_member(box, group, wire))
                with tablet:
                    sender = Sender(f"{network}2", wire).aim(group, weft.port)
                assert sender.get("/gain/gain/1") == -6
            for wire in ("wire", "other"):
                box.ip(f"link delete {wire}")
    assert f"listening for OSC on the group {group}" in weft.log()


def test_adapters_that_have_gone_use_up_no_memberships(box, tablet, start_on_box):
    group = GROUPS[0][0]
    with box, open("/proc/sys/net/ipv4/igmp_max_memberships", "w") as limit:
        limit.write("2")  # loopback, and one wire
    weft = start_on_box(group)
    for _ in range(3):
        box.add_address(V4[0])
        wait_until(lambda: is_member(box, group))
        box.ip("link delete wire")
        box.plug(tablet)
    box.add_address(V4[0])
    wait_until(lambda: is_member(box, group))
    assert "cannot join" not in weft.log()
    box.plug(tablet, "other")
    box.add_address("198.51.100.1", "other")
    wait_until(lambda: f"cannot join the group {group} on other" in weft.log())


@pytest.mark.parametrize("group, addresses", GROUPS[:2])
def test_a_group_brings_no_other_group_and_no_host_outside_allow(
    box, tablet, start_on_box, group, addresses
):
    host, stranger, source = addresses
    other_group = group[:-1] + "9"
    box.add_address(host)
    tablet.add_address(stranger)
    start_on_box(other_group)
    weft = start_on_box(group, allow=[source])
    with tablet:
        Sender(source).aim(other_group, weft.port).send("/gain/gain", 1)
        Sender(stranger).aim(group, weft.port).send("/gain/gain", 2)
        sender = Sender(source).aim(group, weft.port)
    wait_until(lambda: f"{stranger}: that host is not in osc.allow" in weft.log())
    assert sender.get("/gain/gain/1") == -6
