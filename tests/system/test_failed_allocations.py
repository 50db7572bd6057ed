"""Each of Weft's allocations fails in turn. Under ASan, a leak shows in the exit status."""
import itertools
import mmap

import numpy as np
import pytest
import soundfile

from support import osc
from support.listen import CLICK, level, treble
from support.live import end, wait_until
from support.weft import BUILD, db, module_types, noise, tone

FAILING = BUILD / "bin/weftd_failing"


@pytest.fixture
def countdown(tmp_path):
    (tmp_path / "countdown").write_bytes(bytes(4))
    with open(tmp_path / "countdown", "r+b") as file:
        return np.frombuffer(mmap.mmap(file.fileno(), 4), np.int32)


@pytest.fixture
def options(tmp_path, countdown):
    return {"program": FAILING, "env": {"WEFT_COUNTDOWN": str(tmp_path / "countdown")}}


def every_type(folder):
    soundfile.write(folder / "hall.wav", noise(700) / 99, 44100)
    (folder / "eq.txt").write_text("Filter: ON PK Fc 100 Hz Gain -3 dB Q 1")
    each = [{"type": kind} for kind in "sine pulse noise".split()]
    each += [
        {"type": "biquad", "in": "input"},
        {"type": "eq", "file": "eq.txt"},
        {"type": "convolver", "file": "hall.wav"},
        {"type": "delay", "interpolation": "fir", "delay": "sine"},
        {"type": "crossover", "freq": [900]},
        *({"type": kind} for kind in "brickwall limiter meter multiply complex modulate".split()),
        *({"type": kind} for kind in "real frame fft ifft cfft overlap".split()),
        {"type": "real", "name": "again"},
        *({"type": kind} for kind in "mix hilbert".split()),
        {"type": "gain", "in": "input"},
    ]
    assert {module["type"] for module in each} == set(module_types())
    return each


def test_a_reload_leaves_the_old_chain_playing(play, tmp_path, countdown, options):
    weft = play([{"type": "gain"}], jack={"inputs": 1}, **options)
    weft.osc.set("/gain/gain", -6.0)
    wait_until((tmp_path / "state/state.conf").exists)
    mapped = {"map": [{"address": "/a", "to": "/gain/gain"}], "allow": ["127.0.0.0/8"]}
    weft.write_config(every_type(tmp_path), output="gain", jack={"inputs": 1}, osc=mapped)
    with weft.record(tone(200, 1), seconds=200) as take:
        take.wait(0.1)
        for step in itertools.count(1):
            countdown[0] = step
            replies = weft.osc.ask("/weft/reload")
            countdown[0] = 0
            if ("/weft/reloaded",) in replies:
                break
            assert "memory" in " ".join(error[2] for error in osc.errors(replies)), step
        take.wait(0.2)
    assert step > 200 and weft.osc.get("/a") == pytest.approx(54 / 72)
    out = take.sound[7200:, 0]
    assert level(out, 240) == pytest.approx(0.25, abs=0.001) and treble(out)[2400:].max() < CLICK


def test_a_loud_change_stays_quiet_and_arrives(play, countdown, options):
    """The two filters trade places, side by side if there is memory for that."""
    shapes = ["lowpass", "highpass"]
    filters = [{"type": "biquad", "name": shape[0], "shape": shape, "q": 0.1} for shape in shapes]
    weft = play(filters, jack={"inputs": 1}, smoothing=5, **options)
    with weft.record(tone(100, 1), seconds=200) as take:
        began = take.wait(0.3)
        for step in itertools.count(1, 3):
            shapes.reverse()
            countdown[0] = step
            weft.osc.write(osc.bundle(*map(osc.message, ("/l/shape", "/h/shape"), shapes)))
            weft.osc.settle()
            has_failed, countdown[0] = countdown[0] <= 0, 0
            take.wait(0.1)
            if not has_failed:
                break
        ended = take.wait(0)
        weft.osc.set("/[lh]/shape", "allpass")
        opened = take.settled()
    assert step > 30 and db(abs(take.sound[began:ended, 0]).max() / (0.5 * 0.1**2 / 1.98)) < 3
    assert abs(take.sound[opened, 0]).max() == pytest.approx(0.5, abs=0.01)


def test_a_start_fails_cleanly_and_keeps_the_saved_values(start, countdown, options):
    weft = start([{"type": "gain"}], **options)
    weft.osc.set("/gain/gain", -60.0)
    weft.stop()
    state = weft.folder / "state/state.conf"
    saved = state.read_text()
    for step in itertools.count(1):
        countdown[0] = step
        weft.launch()
        wait_until(lambda: "waiting" in weft.log() or weft.process.poll() is not None)
        is_past_the_start, countdown[0] = countdown[0] > 0, 0
        if "waiting" in weft.log():
            # Else it would play at the configured volume.
            assert osc.Client(weft.port).get("/gain/gain") == [-60, -60], step
            assert end(weft.process) == 0, weft.log()
        else:
            assert weft.process.wait() in (1, 2) and "memory" in weft.log(), weft.log()
        assert state.read_text() == saved, step
        if is_past_the_start:
            break
    assert step > 30
