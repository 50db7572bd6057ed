"""Meters, presets and floods, in the sound that JACK carries."""
import os
import pty
import subprocess
import time

import numpy as np
import pytest

from support import osc
from support.listen import CLICK, IN_MID_RAMP, assert_smooth, treble
from support.live import assert_interval, end, wait_until
from support.osc import latest, message
from support.weft import RATE, SANITIZED, WEFTCTL, db, tone


def test_meters_read_the_level_and_go_out_20_times_a_second(play):
    weft = play([{"type": "gain", "gain": [0, 12]}, {"type": "meter"}])
    with weft.record(tone(1000, 1)) as take:
        take.wait(2)
        weft.osc.ask("/weft/subscribe")
        seen = {}

        def receive_peak():
            reply = weft.osc.receive()
            seen.update(latest([reply]))
            return reply[0] == "/meter/peak"

        assert_interval(0.05, receive_peak, 20)
    assert seen["/meter/peak"] == pytest.approx([db(0.5), db(0.5) + 12], abs=0.01)
    assert seen["/meter/rms"] == pytest.approx([db(0.5) - 3.01, db(0.5) + 8.99], abs=0.01)
    assert seen["/meter/clips"][0] == 0 and seen["/meter/clips"][1] > RATE
    wait_until(lambda: latest(weft.osc.ask("/meter/peak"))["/meter/peak"] == [-120] * 2)


def test_watch_draws_level_bars_on_a_terminal(play):
    weft = play([{"type": "sine", "amplitude": 10 ** (-30 / 20)}, {"type": "meter"}])
    ours, theirs = pty.openpty()
    watch = subprocess.Popen([WEFTCTL, "--to", str(weft.port), "watch"], stdout=theirs)
    try:
        wait_until(lambda: b"-30.0 dB \x1b[32m" + b"#" * 22 + b"." * 22 in os.read(ours, 65536))
    finally:
        end(watch)
        os.close(ours)
        os.close(theirs)


CHAIN = """
{ name = "tone"; type = "biquad"; shape = "highpass"; freq = 20; q = 4; },
{ type = "eq"; bands = ({ shape = "peaking"; freq = 200; }); },
{ name = "wall"; type = "brickwall"; },
{ type = "delay"; interpolation = "farrow"; delay = 1; },
{ name = "out"; type = "gain"; }
"""


def wait_for_glide(weft, take, seconds):
    """The control thread steps a glide by its own clock, which the recording may lag or lead."""
    time.sleep(seconds + 0.05)
    weft.osc.settle()
    weft.osc.settle()  # the first may have been answered just before the last step
    return take.wait(0.1)


def test_a_whole_preset_does_not_click(play):
    weft = play(CHAIN, jack={"inputs": 1})
    weft.ctl("preset", "save", "a")
    weft.ctl(
        *"set /tone/shape lowpass /tone/freq 9000 /eq/1/gain -9 /eq/gain 3 "
        "/wall/high 2000 /delay/delay 321.5 /out/invert 1 /out/gain -3".split()
    )
    weft.ctl("preset", "save", "b")
    parts = []
    with weft.record(tone(200, 1)) as take:
        take.wait(0.6)
        for name, seconds in (("a", 0), ("b", 0), ("a", 0.2), ("b", 0.2)):
            began = take.wait(0)
            weft.osc.set("/weft/preset/load", name, seconds)
            gliding = wait_for_glide(weft, take, seconds) - began
            # assert_smooth() takes the last third as settled, and as much before the next part.
            parts.append((slice(began, take.wait(0.3 + gliding / RATE / 2)), seconds))
            take.wait(0.6)
    out = take.sound[:, 0]
    for part, seconds in parts:  # each step of a glide comes in the ramp of the last
        assert_smooth(out, treble(out), part, part, IN_MID_RAMP if seconds else CLICK)


def test_a_glide_takes_its_time_and_a_fader_can_cut_in(play):
    weft = play(
        [
            {"type": "sine", "amplitude": 0, "offset": 1},
            {"name": "a", "type": "gain"},
            {"name": "b", "type": "gain", "in": "sine"},
            {"name": "c", "type": "gain", "in": "sine"},
        ],
        output=["a", "b", "c"],
    )
    weft.ctl("set", "/[ab]/gain", -40, "/c/mute", 1, "/weft/preset/save", "quiet")
    weft.osc.set("/weft/reset")
    with weft.record() as take:
        began, asked = take.wait(0.1), time.monotonic()
        weft.osc.set("/weft/preset/load", "quiet", 2)
        assert weft.osc.get("/a/gain") == -40
        take.wait(0.5)
        weft.osc.set("/b/gain", -6)
        cut_in = take.wait(0.1)
        elapsed = time.monotonic() - asked
        wait_for_glide(weft, take, 1.5)
        take.wait(max(2.1 - (take.wait(0) - cut_in) / RATE, 0))
    a, b, c = take.sound[began:].T
    assert (db(a[-1]), c[-1]) == pytest.approx((-40, 0), abs=1e-4)
    assert np.diff(a).max() <= 1e-6 and treble(take.sound)[began:].max() < IN_MID_RAMP
    # A gain follows a raised cosine in dB. It may be late, but never early.
    assert db(a[cut_in - began - 1]) >= -20 + 20 * np.cos(np.pi * min(elapsed / 2, 1)) - 1e-3
    assert ((db(a) < -10) & (db(a) > -30)).sum() > 0.1 * RATE
    # A mute has no halfway, so its factor fades, in the audio thread's own time.
    assert ((c < 0.75) & (c > 0.25)).sum() == pytest.approx(2 * RATE / 3, abs=2)
    assert db(b[cut_in - began :]) == pytest.approx(-6, abs=1e-3)


def test_a_second_glide_sets_off_from_where_the_first_has_got_to(play):
    weft = play([{"type": "sine", "amplitude": 0, "offset": 1}, {"type": "gain"}])
    for level in (0, -30, -60):
        weft.ctl("set", "/gain/gain", level, "/weft/preset/save", f"at{-level}")
    weft.osc.set("/weft/preset/load", "at0", 600)
    with weft.record() as take:
        began = take.wait(0.3)
        weft.osc.set("/weft/preset/load", "at30", 0.3)
        end = wait_for_glide(weft, take, 0.3)
    assert db(take.sound[began:, 0]).max() < -29.99
    assert db(take.sound[end - 1, 0]) == pytest.approx(-30, abs=1e-3)


def test_a_flood_leaves_the_sound_the_memory_and_the_log_in_order(play):
    weft = play(
        [
            {"name": "hum", "type": "sine", "freq": 200},
            {"type": "biquad", "shape": "lowpass"},
            {"name": "a", "type": "sine", "amplitude": 0},
        ],
        output=["biquad", "a"],
    )
    osc.Client(weft.port).send("/weft/subscribe")
    flooder = osc.Client(weft.port)
    packets = [
        message("/biquad/freq", 1000.0 + n) if n % 100 else message("/no/such", n)
        for n in range(1000)
    ]

    def flood(seconds):
        began = time.monotonic()
        for thousand in range(100 * seconds):
            for packet in packets:
                flooder.write(packet)
            time.sleep(max(began + thousand / 100 - time.monotonic(), 0))

    flood(1)
    memory = weft.memory_kb()
    with weft.record() as take:
        flood(2)
        # UDP drops what finds the queue full, so the last value goes by TCP, behind a burst.
        stream = osc.StreamClient(weft.port)
        stream.socket.sendall(
            b"".join(osc.counted(message("/a/offset", n / 2**20)) for n in range(20001))
        )
        stream.settle()
        take.wait(0.1)
    assert take.sound[-1, 1] == 20000 / 2**20
    assert treble(take.sound[:, 0])[4800:].max() < CLICK
    assert SANITIZED or weft.memory_kb() - memory < 500
    assert weft.osc.get("/weft/status/refused") > 100 and len(weft.log().splitlines()) < 20
