"""Bundles and time tags under JACK. What is exact to the sample runs on a clock moved by hand."""
import time

import numpy as np
import pytest

from support.clock import ManualClock
from support.live import wait_until
from support.osc import bundle, message
from support.weft import RATE

# Each output is a number that steps on the sample that it is set.
STEPS = {
    "config": [{"name": name, "type": "sine", "amplitude": 0} for name in "ab"],
    "output": ["a", "b"],
    "smoothing": 0,
}


def steps_in(channel):
    return np.flatnonzero(np.diff(channel)) + 1


def test_a_bundle_lands_on_one_sample(play):
    weft = play(**STEPS)
    with weft.record() as take:
        for n in range(1, 501):
            weft.osc.write(bundle(message("/a/offset", n), message("/b/offset", n)))
            weft.osc.settle()
            if n % 10 == 0:
                take.wait(0.001)
        take.settled(0.01)
    assert (take.sound[:, 0] == take.sound[:, 1]).all()
    assert take.sound[-1, 0] == 500 and len(steps_in(take.sound[:, 0])) > 10


@pytest.mark.parametrize("period", [256, 2048])
def test_time_tags_choose_the_sample_in_mid_period(start, own_jack, tmp_path, period):
    clock = ManualClock(tmp_path / "clock", period)
    weft = start(server=own_jack.start(period=period), **STEPS, **clock.options)
    places = [0, 1, 63, 64, period // 2 + 7, period - 1]
    periods = [6144 * n for n in range(1, len(places) + 1)]
    for n, sample in enumerate(np.add(periods, places), 1):
        weft.osc.write(bundle(message("/a/offset", n), at=clock.time_of(int(sample))))

    def two_periods():
        return take.wait(2 * period / RATE)

    earliest, latest = [], []
    with weft.record() as take:
        for n, first_sample in enumerate(periods, 1):
            assert weft.osc.get("/a/offset") == n - 1
            # It must go to the audio thread before its period begins, and wait there.
            clock.begin_periods_at(first_sample - period)
            wait_until(lambda: weft.osc.get("/a/offset") == n)
            earliest.append(two_periods())
            clock.begin_periods_at(first_sample)
            latest.append(two_periods())
    steps = steps_in(take.sound[:, 0])
    assert list(steps % period) == places  # the recording begins with a period
    assert (earliest <= steps).all() and (steps < latest).all()
    assert weft.osc.get("/weft/status/late") == 0
    weft.stop()


def test_by_the_real_clocks_a_timed_bundle_is_not_early_and_does_land(play):
    weft = play(**STEPS)
    with weft.record() as take:
        due, before = time.time() + 0.6, 0
        weft.osc.write(bundle(message("/a/offset", 1), at=due))
        while (frames := take.wait(0.01)) and time.time() < due - 0.05:
            before = frames
        wait_until(lambda: weft.osc.get("/a/offset") == 1)
        take.wait(1)
    (step,) = steps_in(take.sound[:, 0])
    assert step >= before


def test_weftctl_plays_a_script_to_two_daemons(play, jack):
    """Its time tags are checked in tests/offline/test_weftctl.py."""
    first = play(**STEPS, jack={"name": "first", "connect": [["out_1", "second:in_1"]]})
    second = play(**{**STEPS, "output": ["a", "input.1"]}, jack={"name": "second"})
    script = first.folder / "script"
    script.write_text("".join(f"{n * 0.02} /a/offset {n + 1}\n" for n in range(30)))
    wait_until(lambda: ("first:out_1", "second:in_1") in jack.connections())
    with second.record() as take:
        first.ctl("--to", second.port, "play", script)
        take.wait(1)
    assert take.sound[[0, -1]].tolist() == [[0, 0], [30, 30]]
    assert np.diff(take.sound, axis=0).min() == 0
