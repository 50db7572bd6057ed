"""Outliving JACK, and being a good client of it."""
import errno
import os
import queue
import re
import signal
import socket
import subprocess
import threading
import time
import urllib.request
from pathlib import Path

import pytest

from support.live import assert_interval, end, wait_until
from support.ports import free_port
from support.weft import RATE, SANITIZED, amplitude_at, assert_close, delayed, noise

HUM = [{"type": "sine", "freq": 1000}, {"type": "biquad", "shape": "bandpass", "q": 5}]
OUT = ("weft:out_1", "system:playback_1")
BY_HAND = ("weft:in_2", "system:capture_1")


def own_connections(jack):
    return {pair for pair in jack.connections() if pair[0].startswith("weft:")}


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_it_comes_back_at_the_new_rate_with_its_connections(start, own_jack, number):
    weft = start(HUM, own_jack.start(), jack={"connect": [OUT]})
    for command in (
        ("jack_connect", *BY_HAND),
        ("jack_connect", "weft:out_1", "system:playback_2"),
        ("jack_disconnect", "weft:out_1", "system:playback_2"),
    ):
        own_jack.run(*command)
        weft.wait_for_jack_thread()
    time.sleep(0.2)  # a connection counts as undone by hand once its ports have outlived it a while
    weft.wait_for_jack_thread()
    own_jack.kill(number)
    weft.wait_for("waiting").osc.set("/sine/amplitude", 0.25)
    own_jack.start(rate=44100, period=128)
    weft.wait_for("running")
    assert own_connections(own_jack) == {OUT, BY_HAND}
    with weft.record() as take:
        part = take.settled()
    assert amplitude_at(take.sound[part, 0], 1000, 44100) == pytest.approx(0.25, 1e-4)
    weft.stop()


def test_a_frequency_outlasts_a_low_rate_with_a_reload_and_a_restart(start, own_jack):
    weft = start([{"type": "biquad", "shape": "lowpass"}], own_jack.start())
    weft.wait_for("running").osc.set("/biquad/freq", 14000)
    own_jack.kill(signal.SIGTERM)
    weft.wait_for("waiting")
    own_jack.start(rate=16000)
    weft.wait_for("running").ctl("reload")
    weft.stop()
    assert weft.start().wait_for("running").osc.get("/biquad/freq") == pytest.approx(0.4999 * 16000)
    own_jack.kill(signal.SIGTERM)
    weft.wait_for("waiting")
    own_jack.start(rate=48000)
    assert weft.wait_for("running").osc.get("/biquad/freq") == 14000
    weft.stop()
    assert not list(weft.folder.glob("state/*damaged*"))


def test_a_chain_that_cannot_play_at_jacks_rate_waits_for_another_or_a_reload(start, own_jack):
    def chain(*edges):
        return [{"type": "sine"}, {"type": "crossover", "freq": list(edges)}]

    def restart(rate):
        own_jack.kill(signal.SIGTERM)
        own_jack.start(rate=rate)

    weft = start(chain(8000, 12000), own_jack.start(), jack={"connect": [OUT]})
    weft.osc.set("/sine/freq", 14000)
    restart(16000)
    wait_until(lambda: "cannot play at 16000 Hz" in weft.log())
    assert "must rise" in weft.log() and weft.osc.get("/weft/status/state") == "waiting"
    assert weft.osc.get("/weft/status/rate") == 16000
    restart(48000)
    assert weft.wait_for("running").osc.get("/sine/freq") == 14000
    assert own_connections(own_jack) == {OUT} and weft.log().count("cannot play") == 1

    restart(16000)
    wait_until(lambda: weft.log().count("cannot play") == 2)
    weft.write_config(chain(800, 1200), jack={"connect": [OUT]})
    weft.ctl("reload")
    assert weft.wait_for("running").osc.get("/weft/status/rate") == 16000
    weft.stop()


def test_a_reload_is_judged_at_jacks_rate_only_while_that_plays(start, own_jack):
    weft = start(HUM, own_jack.start(rate=16000))
    weft.write_config([{"type": "crossover", "freq": [8000, 12000]}])
    assert "JACK's rate of 16000 Hz" in weft.ctl("reload", status=2).stderr
    own_jack.kill(signal.SIGTERM)
    weft.wait_for("waiting")
    wait_until(lambda: "waiting for a JACK server" in weft.log())
    weft.ctl("reload")
    weft.write_config([{"type": "crossover", "freq": [30000, 40000]}])
    assert "judged at 48000 Hz" in weft.ctl("reload", status=2).stderr
    weft.stop()


def test_a_failure_to_open_that_repeats_is_logged_once_with_its_cause(start, own_jack):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as not_a_server:
        not_a_server.bind(f"/dev/shm/jack_{own_jack.name}_{own_jack.id}_0")
        weft = start(HUM, own_jack)
        wait_until(lambda: os.strerror(errno.EPROTOTYPE) in weft.log())
    own_jack.start()
    assert weft.wait_for("running").log().count("cannot play under JACK") == 1
    weft.stop()


def test_a_hand_made_connection_follows_a_client_that_restarts(play, jack):
    weft, other = play(HUM), play([], jack={"name": "other"})
    jack.run("jack_connect", "weft:out_1", "other:in_1")
    weft.wait_for_jack_thread()
    other.stop()
    time.sleep(0.2)
    weft.wait_for_jack_thread()
    other.start()
    wait_until(lambda: ("weft:out_1", "other:in_1") in jack.connections())
    weft.stop()


class Systemd:
    """Stands in for the socket that a service reports to.

    A thread reads it all the time, since the sender would block once 10 messages are waiting.
    """

    def __init__(self, folder):
        self.socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.socket.bind(str(folder / "notify"))
        self.env = {"NOTIFY_SOCKET": str(folder / "notify"), "WATCHDOG_USEC": "400000"}
        self.told = queue.Queue()
        threading.Thread(target=self.read, daemon=True).start()

    def read(self):
        while "STOPPING=1" not in (line := self.socket.recv(4096).decode()):
            self.told.put(line)
        self.told.put(line)

    def receive(self):
        return self.told.get(timeout=20)

    def wait_for(self, text):
        wait_until(lambda: text in self.receive())


@pytest.mark.once
def test_systemd_hears_of_its_health_through_a_freeze(start, own_jack, tmp_path):
    systemd = Systemd(tmp_path)
    http = free_port()
    weft = start(HUM, own_jack, env=systemd.env, http={"port": http})

    def health():
        with urllib.request.urlopen(f"http://127.0.0.1:{http}/weft/metrics") as metrics:
            running = re.search(r"^weft_running (.*)", metrics.read().decode(), re.MULTILINE)[1]
        return weft.osc.get("/weft/status/state"), running

    systemd.wait_for("READY=1")
    assert_interval(0.2, lambda: systemd.receive() == "WATCHDOG=1", 8)
    own_jack.start()
    systemd.wait_for("STATUS=Playing at 48000 Hz")

    own_jack.process.send_signal(signal.SIGSTOP)
    systemd.wait_for("stopped calling")
    assert health() == ("stalled", "0")
    time.sleep(0.5)
    assert "WATCHDOG=1" not in list(systemd.told.queue)
    weft.osc.set("/sine/amplitude", 0.125)
    own_jack.process.send_signal(signal.SIGCONT)
    systemd.wait_for("WATCHDOG=1")
    assert health() == ("running", "1")
    with weft.record() as take:
        part = take.settled()
    assert amplitude_at(take.sound[part, 0], 1000) == pytest.approx(0.125, 1e-4)
    weft.stop()
    systemd.wait_for("STOPPING=1")


@pytest.mark.parametrize("number, status", [(signal.SIGTERM, 0), (signal.SIGHUP, 1)])
@pytest.mark.once
def test_a_hung_request_stops_no_osc_and_ends_in_an_exit(start, own_jack, number, status):
    own_jack.start().process.send_signal(signal.SIGSTOP)
    weft = start(HUM, env=own_jack.env)  # which hangs in jack_client_open()
    weft.osc.set("/sine/amplitude", 0.125)
    if status:
        weft.wait_for("stalled")
    weft.process.send_signal(number)
    assert weft.process.wait(30) == status
    assert "0.125" in (weft.folder / "state/state.conf").read_text()
    own_jack.process.send_signal(signal.SIGCONT)


def test_the_period_changes_and_jack_freewheels_without_a_lost_sample(start, own_jack):
    weft = start([{"type": "brickwall"}], own_jack.start(), jack={"inputs": 1})
    with weft.record(noise(RATE), seconds=60) as take:
        for period in (2048, 64, 512):
            own_jack.run("jack_bufsize", period)
            take.wait(0.2)
            assert weft.osc.get("/weft/status/period") == period
        own_jack.run("jack_freewheel", "y")
        wait_until(lambda: take.wait(0) > 30 * RATE)
        own_jack.run("jack_freewheel", "n")
    out, played = take.sound[RATE // 10 : 30 * RATE].T
    assert_close(out[1024:], delayed(played, 1024)[1024:])
    weft.stop()


def test_latency_follows_each_path_in_both_directions(play, jack):
    play(
        [
            {"type": "complex"},
            {"type": "real", "part": "both"},
            {"type": "brickwall", "in": "real.3"},
        ],
        output=["brickwall", "input.1"],
        jack={
            "inputs": 4,
            "connect": [
                ["system:capture_1", "in_4"],
                ["out_1", "system:playback_1"],
                ["out_2", "system:playback_2"],
            ],
        },
    )

    def latencies(mode):
        return [
            tuple(map(int, pair))
            for pair in re.findall(
                rf"{mode} latency = \[ (\d+) (\d+)", jack.run("jack_lsp", "-l", "weft:")
            )
        ]

    sink = int(
        re.search(r"playback latency = \[ (\d+)", jack.run("jack_lsp", "-l", "system:playback_1"))[
            1
        ]
    )
    wait_until(
        lambda: latencies("playback")[:4] == [(sink, sink), (0, 0), *[(sink + 1024,) * 2] * 2]
    )
    assert latencies("capture")[4:] == [(1024, 1024 + 256), (0, 0)]


def test_ports_have_an_order_and_pretty_names(play, jack):
    play([], jack={"outputs": ["left", "right"]})

    def properties(port):
        return re.findall(
            r"metadata/(\S+) value: (.*) type", jack.run("jack_property", "-p", "-l", port)
        )

    wait_until(
        lambda: sorted(properties("weft:right")) == [("order", "2"), ("pretty-name", "right")]
    )
    assert ("pretty-name", "Input 1") in properties("weft:in_1")


def test_xruns_are_counted(start, own_jack):
    weft = start(HUM, own_jack.start(synchronous=False))
    before = weft.osc.get("/weft/status/xruns")
    weft.process.send_signal(signal.SIGSTOP)
    time.sleep(0.1)
    weft.process.send_signal(signal.SIGCONT)
    wait_until(lambda: weft.osc.get("/weft/status/xruns") > before)
    weft.stop()


@pytest.mark.skipif(SANITIZED, reason="the sanitizers take over memory locking")
def test_refused_priority_and_locking_come_with_their_remedies(play):
    limits = ["prlimit", "--rtprio=0", "--memlock=4000000"]
    if os.geteuid() == 0:
        limits += ["setpriv", "--inh-caps=-all", "--bounding-set=-sys_nice,-ipc_lock"]
    weft = play(HUM, launcher=limits)
    assert "LimitRTPRIO=95" in weft.log() and "LimitMEMLOCK=infinity" in weft.log()
    assert weft.osc.get("/weft/status/realtime") == 0


@pytest.mark.once
def test_clients_that_come_and_go_while_it_opens_leave_nothing_behind(start, own_jack):
    """A dead client's semaphore would keep it from ever waking the next one in that place."""
    weft = start(HUM, own_jack.start())
    visits = "for n in $(seq 3000); do jack_wait -c; done"
    visitor = subprocess.Popen(["sh", "-c", visits], env=own_jack.env, stdout=subprocess.DEVNULL)

    def is_clean():
        maps = Path(f"/proc/{weft.process.pid}/maps").read_text()
        return not re.search(r"jack_sem.* \(deleted\)", maps)

    try:
        for _ in range(15):
            weft.stop()
            weft.start().wait_for("running")
            wait_until(is_clean, 5)
    finally:
        end(visitor)
    weft.stop()
