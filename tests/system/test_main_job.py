"""Sound goes through weftd under a real jackd, and oscsend retunes it."""
import os
import signal
import subprocess

import numpy as np
import pytest
import scipy.signal

from support.live import Daemon, wait_until
from support.ports import claim, is_unused
from support.weft import (
    RATE,
    ROOT,
    WEFTD,
    amplitude_at,
    assert_close,
    db,
    delayed,
    noise,
    run,
    to_complex,
    tone,
)

MONO = {"inputs": 1}


def oscsend(daemon, line):
    run("oscsend", "127.0.0.1", daemon.port, *line.split())
    assert daemon.osc.get("/weft/status/refused") == 0


def test_mod_bin_moves_a_tone(play):
    weft = play(
        [{"type": "modulate", "size": 96, "modBin": 0}, {"type": "real", "part": "both"}], jack=MONO
    )
    with weft.record(tone(1000, 1)) as take:
        before = take.settled()
        oscsend(weft, "/modulate/modBin f 3")
        after = take.settled()
    sound = to_complex(take.sound[:, :2])[:, 0]
    for part, present, absent in ((before, (1000, -1000), 2500), (after, (2500, 500), 1000)):
        assert [amplitude_at(sound[part], hz) for hz in present] == pytest.approx([0.25] * 2, 1e-4)
        assert db(amplitude_at(sound[part], absent)) < -110


def test_biquad_takes_new_coefficients(play):
    weft = play([{"type": "biquad"}], jack=MONO)
    with weft.record(noise(RATE)) as take:
        before = take.settled()
        oscsend(weft, "/biquad/coeffs ddddd 0.2 0.4 0.2 -0.37 0.2")
        after = take.settled()
    out, played = take.sound.T
    assert_close(out[before], played[before], -120)
    assert_close(
        out[after], scipy.signal.lfilter([0.2, 0.4, 0.2], [1, -0.37, 0.2], played)[after], -120
    )


def test_the_wall_closes_on_one_tone_of_three(play):
    weft = play([{"type": "brickwall"}], jack=MONO)
    with weft.record(sum(tone(hz, 1, 0.25) for hz in (375, 3000, 9000))) as take:
        before = take.settled()
        oscsend(weft, "/brickwall/low f 1500")
        oscsend(weft, "/brickwall/high i 6000")
        after = take.settled()
    out, played = take.sound.T
    assert_close(out[before], delayed(played, 1024)[before])
    assert amplitude_at(out[after], 3000) == pytest.approx(0.25, 1e-4)
    assert db(max(amplitude_at(out[after], hz) for hz in (375, 9000))) < -110


def test_each_channel_gets_its_own_delay(play):
    weft = play([{"type": "delay"}])
    with weft.record(noise(RATE)) as take:
        oscsend(weft, "/delay/delay ff 480 10.25")
        after = take.settled()
    left, right, played = take.sound.T
    assert_close(left[after], delayed(played, 480)[after])
    assert_close(right[after], (0.75 * delayed(played, 10) + 0.25 * delayed(played, 11))[after])


def test_the_default_chain_is_quiet_and_hears_no_microphone(play, jack):
    weft = play(ROOT / "conf/weft.conf")
    types = {parameter["moduleType"] for parameter in weft.parameters()}
    assert types >= {"modulate", "biquad", "fft", "ifft", "pulse", "brickwall", "delay"}
    assert {pair for pair in jack.connections() if pair[0].startswith("weft:")} == {
        ("weft:out_1", "system:playback_1"),
        ("weft:out_2", "system:playback_2"),
    }
    with weft.record() as take:
        part = take.settled()
    assert -50 < db(take.sound[part]).max() < -30


def test_bad_samples_from_another_client_do_no_harm(play):
    weft = play([{"type": "biquad", "shape": "lowpass"}], jack=MONO)
    played = noise(4800)
    played[[100, 200, 300], 0] = np.nan, np.inf, -np.inf
    with weft.record(played) as take:
        part = take.settled()
    out, played = take.sound.T
    b, a = scipy.signal.butter(2, 1000, fs=RATE)
    assert_close(
        out[part], scipy.signal.lfilter(b, a, np.nan_to_num(played, posinf=0, neginf=0))[part]
    )


def test_ports_have_their_names_and_latency(play, jack):
    weft = play(
        [{"type": "brickwall", "in": "input.1"}],
        output=["brickwall", "input.2"],
        jack={
            "name": "box",
            "inputs": ["mic", "line in"],
            "outputs": ["wet", "dry"],
            "connect": [["system:capture_1", "mic"]],
        },
    )
    assert ("box:mic", "system:capture_1") in jack.connections()
    assert "box:line in" in jack.run("jack_lsp")
    wait_until(lambda: "capture latency = [ 1280 1280 ]" in jack.run("jack_lsp", "-l", "box:wet"))
    assert "capture latency = [ 0 0 ]" in jack.run("jack_lsp", "-l", "box:dry")
    assert weft.osc.get("/weft/status/latency") == 1024


def test_latency_by_way_of_a_factor_is_told_too(play, jack):
    product = {"type": "multiply", "in": "sine", "by": "brickwall"}
    play(
        [{"type": "brickwall"}, {"type": "sine"}, product],
        jack={"inputs": 1, "connect": [["system:capture_1", "in_1"]]},
    )
    wanted = "capture latency = [ 1280 1280 ]"
    wait_until(lambda: wanted in jack.run("jack_lsp", "-l", "weft:out_1"))


def test_a_connection_waits_for_its_port_and_can_be_undone(play, jack):
    first = play([], jack={"connect": [["out_1", "later:in_2"]]})
    assert "no port later:in_2" in first.log()
    play([], jack={"name": "later"})
    wait_until(lambda: ("weft:out_1", "later:in_2") in jack.connections())
    first.wait_for_jack_thread()
    jack.run("jack_disconnect", "weft:out_1", "later:in_2")
    play([], jack={"name": "another"})
    first.wait_for_jack_thread()
    assert ("weft:out_1", "later:in_2") not in jack.connections()


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_fades_out_and_exits_cleanly(play, jack, number):
    weft = play([{"type": "sine", "amplitude": 0, "offset": 0.5}])
    with weft.record() as take:
        weft.process.send_signal(number)
        assert weft.process.wait(10) == 0
        take.wait(0.05)
    assert (take.sound[0], take.sound[-1]) == (0.5, 0)
    assert abs(np.diff(take.sound[:, 0])).max() < 0.001
    assert "weft:" not in jack.run("jack_lsp")


def test_it_waits_for_jack_and_designs_for_the_rate_it_brings(start, own_jack):
    weft = start([{"type": "biquad", "shape": "notch", "freq": 500}], own_jack, jack=MONO)
    assert weft.osc.get("/weft/status/state") == "waiting"
    weft.osc.set("/biquad/freq", 3000)
    own_jack.start(rate=96000, period=512)
    weft.wait_for("running")
    assert [weft.osc.get(f"/weft/status/{name}") for name in ("rate", "period")] == [96000, 512]
    with weft.record(tone(3000, 1, rate=96000)) as take:
        part = take.settled()
    assert db(take.sound[part, 0]).max() < -110 < db(take.sound[part, 1]).max()
    weft.stop()


def test_a_taken_name_or_port_is_said_plainly(play, jack, tmp_path):
    first = play([])
    busy = run(WEFTD, "-c", first.config, "--no-state", env=jack.env, status=1)
    assert f"port {first.port}" in busy.stderr and "change osc.port" in busy.stderr
    taken = run(
        WEFTD, "-c", Daemon(tmp_path, jack, []).config, "--no-state", env=jack.env, status=1
    )
    assert 'the JACK name "weft" is taken' in taken.stderr
    assert first.osc.get("/weft/status/state") == "running"


@pytest.fixture
def demo_ports():
    """The demo has fixed ports, so test runs take turns at it."""
    with wait_until(lambda: claim("demo"), 200):
        if not (is_unused(7770) and is_unused(7771)):
            pytest.skip("a program outside the tests has the demo's port")
        yield


@pytest.mark.once
def test_the_demo_shows_all_four_changes_and_leaves_nothing_running(own_jack, demo_ports):
    demo = subprocess.Popen(
        [ROOT / "scripts/demo"],
        env=own_jack.env,
        text=True,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        start_new_session=True,
    )
    told = demo.communicate(timeout=300)[0]
    assert demo.returncode == 0
    for change in (
        "110, 220, 330 Hz  ->  135, 245, 355 Hz",
        "0.00 ms  ->  2.50 ms",
        "->  575 to 1455 Hz",
    ):
        assert change in told
    assert (ROOT / "build/demo.wav").stat().st_size > 1e6
    for pid in filter(str.isdigit, os.listdir("/proc")):
        try:
            assert os.getsid(int(pid)) != demo.pid
        except ProcessLookupError:
            pass
