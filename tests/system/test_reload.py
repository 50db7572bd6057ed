"""A reload has no gap and no click."""
import signal

import numpy as np
import pytest

from support.listen import CLICK, level, treble
from support.live import wait_until
from support.walk import every_config
from support.weft import RATE, amplitude_at, assert_close, delayed, noise, tone

MONO = {"inputs": 1}
GAIN = {"type": "gain", "gain": -1}
LOWPASS = {"type": "biquad", "shape": "lowpass", "freq": 5000}
ECHO = [
    {"type": "delay", "in": "mix", "feedthrough": False, "delay": 2400},
    {"type": "mix", "in": ["pre", "delay"], "matrix": [0.5, 0.5]},
]
FRAMES = [{"type": "frame", "size": 480, "hop": 240, "window": "hann"}, {"type": "overlap"}]


def delay(samples, **others):
    return {"type": "delay", "delay": samples, **others}


# The tone has 240 samples to a cycle. Old and new are in phase, so any dip is a gap.
CHANGES = {
    "a value": ([GAIN], [{**GAIN, "gain": 1}]),
    "a filter added": ([GAIN], [GAIN, LOWPASS]),
    "everything taken out": ([GAIN, LOWPASS], []),
    "an empty delay": ([GAIN], [GAIN, delay(12000)]),
    "a delay rebuilt": ([delay(4800)], [delay(4800, interpolation="farrow")]),
    "a wall added before a delay": (
        [delay(4800)],
        [{"type": "brickwall", "length": 448}, delay(4800)],
    ),
    "two swapped": ([GAIN, delay(2400)], [delay(2400), GAIN]),
    "frames added": ([GAIN], [*FRAMES, GAIN]),
    "a module between frames": (FRAMES, [FRAMES[0], GAIN, FRAMES[1]]),
    "a loop's source": ([{**GAIN, "name": "pre"}, *ECHO], [{**LOWPASS, "name": "pre"}, *ECHO]),
    "a loop's inside": (
        [{**GAIN, "name": "pre"}, *ECHO],
        [{**GAIN, "name": "pre"}, {**ECHO[0], "in": "biquad"}, ECHO[1], LOWPASS],
    ),
}


@pytest.mark.parametrize("name", CHANGES)
def test_no_gap_and_no_click(play, name):
    old, new = CHANGES[name]
    weft = play(old, jack=MONO)
    with weft.record(tone(200, 1)) as take:
        began = take.wait(0.6)
        weft.write_config(new, jack=MONO)
        weft.ctl("reload")
        take.wait(0.8)
    out = take.sound[:, 0]
    assert treble(out)[began:].max() < CLICK
    assert 0.4 < level(out[began:], 240).min() and abs(out[began:]).max() < 0.6
    assert {parameter["module"] for parameter in weft.parameters()} == {
        m.get("name", m["type"]) for m in new
    }


def gain(name, level, **others):
    return {"name": name, "type": "gain", "gain": level, **others}


def echo_between(before, after):
    loop = [delay(9600, feedthrough=False, **{"in": "mix"}), gain("pre", before, **{"in": "input"})]
    return [*loop, {**ECHO[1], "matrix": [1, 0]}, gain("post", after, **{"in": "delay"})]


# Each pair is 40 dB down, but not in the same place.
MOVES = [
    ([gain("a", -40)], [gain("a", 0), gain("b", -40), delay(12000)]),
    ([gain("a", 0, smoothing=2000), gain("b", -40)], [gain("a", -40, smoothing=2000)]),
    ([delay(12000), gain("a", -40)], [gain("b", -40), delay(12000)]),
    ([gain("a", 0), delay(9600), gain("b", -40)], [gain("a", -40), delay(9600), gain("b", 0)]),
    ([gain("a", 0), {"type": "brickwall", "gain": -40}], [gain("a", -40), {"type": "brickwall"}]),
    ([gain("a", 40, bypass=True), gain("b", -40)], [gain("a", 0), gain("b", -40)]),
    ([gain("a", 0, smoothing=500), gain("b", -40)], [gain("a", -40, smoothing=500), gain("b", 0)]),
    (
        [FRAMES[0], gain("a", 0), FRAMES[1], gain("b", -40)],
        [FRAMES[0], gain("a", -40), FRAMES[1], gain("b", 0)],
    ),
    (echo_between(0, -40), echo_between(-40, 0)),
    ([gain("a", -40), LOWPASS, gain("b", 0)], [LOWPASS, delay(12000), gain("c", -40)]),
]


@pytest.mark.parametrize("old, new", MOVES)
def test_moving_a_cut_makes_no_burst(play, old, new):
    weft = play(old, jack=MONO)
    with weft.record(tone(200, 1)) as take:
        began = take.wait(0.3)
        weft.write_config(new, jack=MONO)
        weft.ctl("reload")
        take.wait(0.8)
    assert level(take.sound[began:, 0], 240) == pytest.approx(0.005, 0.02)


def test_slight_edits_around_an_echo_leave_it_ringing(play):
    def chain(before, after):
        return [gain("pre", before), ECHO[0], {**ECHO[1], "matrix": [0.01, 1]}, gain("b", after)]

    weft = play(chain(0, -6), jack=MONO)
    with weft.record(tone(200, 1)) as take:
        take.wait(1)
        weft.osc.set("/pre/mute", 1)
        before = take.settled()
        weft.write_config(chain(-1, -5), jack=MONO)
        weft.ctl("reload")
        after = take.settled()
    levels = [amplitude_at(take.sound[part, 0], 200) for part in (before, after)]
    assert levels[1] / levels[0] == pytest.approx(10 ** (1 / 20), 1e-3)


def test_a_glide_stops_where_it_is(start, own_jack):
    weft = start([gain("a", 0)], own_jack.start())
    weft.ctl("set", "/weft/preset/save", "loud")

    def restart():
        weft.stop()
        weft.start().wait_for("running")

    def lose_jack():
        own_jack.kill(signal.SIGTERM)
        weft.wait_for("waiting")

    for event in (lambda: weft.ctl("reload"), restart, lose_jack):
        weft.ctl("set", "/a/gain", -60)
        weft.ctl("preset", "load", "loud", 600)
        event()
        assert -60 <= weft.osc.get("/a/gain/1") < -59


def test_unchanged_modules_keep_their_memory_and_phase(play):
    old = [delay(20000), {"type": "sine", "freq": 333.3}]
    weft = play(old, jack=MONO, output=["delay", "sine"])
    with weft.record(noise(RATE)) as take:
        take.wait(0.5)
        weft.write_config(
            [{"type": "meter"}, *old, {**GAIN, "gain": 0}], jack=MONO, output=["delay", "gain"]
        )
        weft.process.send_signal(signal.SIGHUP)
        wait_until(lambda: "reloaded" in weft.log())
        take.wait(0.8)
    late, sine, played = take.sound.T
    assert_close(late[20000:], delayed(played, 20000)[20000:])
    assert (
        abs(sine[2:] + sine[:-2] - 2 * np.cos(2 * np.pi * 333.3 / RATE) * sine[1:-1]).max() < 1e-5
    )


def test_a_faulty_file_is_reported_and_the_old_chain_plays_on(play):
    weft = play([GAIN], jack=MONO)
    with weft.record(tone(200, 1)) as take:
        for wrong, told in (
            ([{"type": "gain", "gian": 1}], ':1: module "gain": no setting "gian"'),
            ([delay(1, interpolation="fir", halfLength=65535, points=65535)], "1 GiB"),
        ):
            weft.write_config(wrong, jack=MONO)
            assert told in weft.ctl("reload", status=2).stderr and told in weft.log()
        weft.config.unlink()
        assert "No such file" in weft.osc.ask("/weft/reload")[0][2]
        take.wait(0.1)
    assert_close(take.sound[:, 0], take.sound[:, 1] * 10 ** (-1 / 20))


def test_ports_that_keep_their_names_keep_their_connections(play, jack):
    weft = play(
        [],
        jack={
            "inputs": ["a", "b"],
            "outputs": ["left", "right"],
            "connect": [["left", "system:playback_1"]],
        },
    )
    jack.run("jack_connect", "system:capture_1", "weft:b")
    jack.run("jack_connect", "weft:right", "system:playback_1")
    jack.run("jack_disconnect", "weft:left", "system:playback_1")
    weft.write_config(
        [{"type": "brickwall"}],
        jack={
            "inputs": ["b", "c", "d"],
            "outputs": ["right", "left", "a"],
            "connect": [["left", "system:playback_1"], ["a", "system:playback_2"]],
        },
    )
    weft.ctl("reload")
    wanted = {
        ("weft:b", "system:capture_1"),
        ("weft:right", "system:playback_1"),
        ("weft:a", "system:playback_2"),
    }
    wait_until(lambda: {pair for pair in jack.connections() if "weft" in pair[0]} == wanted)
    assert sorted(jack.run("jack_lsp", "weft:").split()) == [
        f"weft:{name}" for name in "a b c d left right".split()
    ]
    wait_until(
        lambda: "capture latency = [ 1280 1280 ]" in jack.run("jack_lsp", "-l", "weft:right")
    )


def test_a_port_that_goes_fades_out_and_one_that_moves_plays_on(play):
    sources = [
        {"name": name, "type": "sine", "freq": freq} for name, freq in (("a", 200), ("b", 300))
    ]
    weft = play(sources, jack={"outputs": ["a", "b"]}, output=["a", "b"])
    with weft.record() as take:
        weft.write_config(sources[1:], jack={"outputs": ["b"]})
        weft.ctl("reload")
        after = take.settled()
    assert treble(take.sound)[2400:].max() < CLICK
    assert not take.sound[after, 0].any() and amplitude_at(take.sound[:, 1], 300) == pytest.approx(
        0.5, 1e-4
    )


def test_a_port_that_goes_plays_on_until_the_last_of_two_reloads_fades_in(play, jack):
    a, b = ({"name": name, "type": "sine", "freq": 200} for name in "ab")
    weft = play([a, b], jack={"outputs": ["a", "b"]}, output=["a", "b"])
    with weft.record() as take:
        slow = [b, delay(60 * RATE)]
        weft.write_config(slow, jack={"outputs": ["c", "b"]}, output=["b", "delay"])
        weft.ctl("reload")
        weft.write_config([{"type": "gian"}])
        weft.ctl("reload", status=2)
        warming = take.settled()
        weft.write_config([b, delay(4800)], jack={"outputs": ["b"]})
        weft.ctl("reload")
        wait_until(lambda: "weft:a" not in jack.run("jack_lsp"))
        take.wait(0.1)
    assert "weft:c" not in jack.run("jack_lsp")
    assert treble(take.sound)[2400:].max() < CLICK
    assert level(take.sound[warming, 0], 240) == pytest.approx(0.5, rel=0.01)
    assert level(take.sound[2400:, 1], 240) == pytest.approx(0.5, rel=0.01)


def test_every_chain_can_follow_another(play):
    weft = play([])
    for config in every_config().values():
        weft.write_config(config)
        weft.ctl("reload")
    assert weft.osc.get("/weft/status/state") == "running"
