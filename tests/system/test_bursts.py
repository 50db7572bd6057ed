"""Loud changes under a real jackd, where the audio thread takes them in its own time."""
import numpy as np
import pytest

from support import osc
from support.listen import level
from support.live import wait_until
from support.ports import free_port
from support.web import WebClient
from support.weft import RATE, db, tone

MONO = {"inputs": 1}


def gain(name, **others):
    return {"name": name, "type": "gain", **others}


def test_a_preset_that_moves_a_cut_across_a_wall(play):
    weft = play([gain("a", gain=-40), {"type": "brickwall"}, gain("b")], jack=MONO)
    weft.ctl("preset", "save", "quiet")
    with weft.record(tone(200, 1)) as take:
        for _ in range(3):
            weft.osc.write(osc.bundle(osc.message("/a/gain", 0.0), osc.message("/b/mute", 1)))
            weft.osc.settle()
            take.wait(0.3)
            weft.ctl("preset", "load", "quiet")
            assert (weft.osc.get("/a/gain"), weft.osc.get("/b/mute")) == (-40, 0)
            take.wait(0.3)
    assert -0.1 < db(abs(take.sound[4800:, 0]).max() / 0.005) < 3


def test_high_passes_that_swap_let_no_bass_through(play):
    def highpass(name, freq):
        return {"name": name, "type": "biquad", "shape": "highpass", "freq": freq}

    weft = play([highpass("a", 3000), highpass("b", 10)], jack=MONO)
    with weft.record(tone(200, 1) + tone(12000, 1, 0.001)) as take:
        began = take.wait(0.5)
        for a, b in [(10.0, 3000.0), (3000.0, 10.0)] * 3:
            weft.osc.write(osc.bundle(osc.message("/a/freq", a), osc.message("/b/freq", b)))
            weft.osc.settle()
            take.wait(0.3)
    warped = np.tan(np.pi * 200 / RATE) / np.tan(np.pi * 3000 / RATE)
    assert db(abs(take.sound[began:, 0]).max() / (0.5 * warped**2 + 0.001)) < 3


def test_a_mute_is_heard_while_a_reload_warms_up(play):
    weft = play([gain("a")], jack=MONO)
    with weft.record(tone(200, 1), seconds=60) as take:
        take.wait(0.1)
        weft.write_config([{"type": "delay", "delay": 40 * RATE}, gain("b")], jack=MONO)
        weft.ctl("reload")
        warming = take.wait(0.2)
        weft.osc.set("/b/mute", 1)
        muted = take.settled()
    assert level(take.sound[warming - 4800 : warming, 0], 240) == pytest.approx(0.5, abs=0.01)
    assert not take.sound[muted, 0].any()


def test_levels_are_shown_all_through_a_reload(play):
    others = {"jack": MONO, "http": {"port": free_port()}}
    source = {"type": "sine", "freq": 1000, "amplitude": 0.5}
    weft = play([source, gain("a", gain=-20)], **others)
    client = WebClient(others["http"]["port"])
    client.command("LISTEN", "/weft/monitor/levels")
    wait_until(lambda: client.receive()[-1] == pytest.approx(-26.02, abs=0.1))
    late = {"type": "delay", "delay": 40 * RATE}
    weft.write_config([source, gain("a", gain=-20), late], **others)
    weft.ctl("reload")
    seen = []

    def has_ten_readings():
        message = client.receive()
        if message[0] == "/weft/monitor/levels" and len(message) == 6:
            seen.append([message[2], message[3], message[5]])  # sine, a, and the output
        return len(seen) == 10

    wait_until(has_ten_readings)
    assert seen == [pytest.approx([-6.02, -26.02, -26.02], abs=0.1)] * 10
