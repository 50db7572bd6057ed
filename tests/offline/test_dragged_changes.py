"""The rule for loud changes, while a fader is being dragged."""
import itertools

import numpy as np
import pytest

from support.changes import play
from support.listen import level
from support.mono_chains import AT, SMOOTHING, delay, gain, highpass, wall
from support.mono_chains import mono, peak_of, steady_tone
from support.weft import RATE, db

STEP = RATE // 100
WALL_LATENCY = 1024
TIME_ALLOWED = 2 * SMOOTHING + WALL_LATENCY + RATE // 10


def band(decibels, name="eq"):
    bands = [{"shape": "peaking", "freq": 200, "q": 0.5, "gain": decibels}]
    return {"name": name, "type": "eq", "bands": bands}


# For an upper edge and a level.
CHAINS = {
    "a gain below": lambda high, decibels: [wall(high=high), gain("a", decibels)],
    "a gain above": lambda high, decibels: [gain("a", decibels), wall(high=high)],
    "the wall's own gain": lambda high, decibels: [wall(0, decibels, high=high)],
    "a band of an eq": lambda high, decibels: [wall(high=high), band(decibels)],
}


def edge_at(sample):
    return float(np.interp(sample, [RATE // 4, 2 * RATE], [9000, 2000]))


def while_the_wall_closes(chain, decibels_at, freq=200):
    times = range(RATE // 4, 2 * RATE, STEP)
    changes = [(n, "bundle", chain(edge_at(n), decibels_at(n))) for n in times]
    return mono(chain(9000, decibels_at(0)), steady_tone(2, freq), changes)


@pytest.mark.parametrize("name", CHAINS)
def test_a_raise_does_not_wait_for_cuts_that_come_after_it(name):
    out = while_the_wall_closes(CHAINS[name], lambda n: -20 if n < AT else 0)
    assert level(out[AT + STEP + TIME_ALLOWED :], 240) == pytest.approx(0.01, rel=0.01)


@pytest.mark.parametrize("name", CHAINS)
def test_nor_does_a_fader_that_is_dragged_up(name):
    def decibels_at(sample):
        return float(np.interp(sample, [AT, AT + RATE], [-20, 0]))

    heard = db(level(while_the_wall_closes(CHAINS[name], decibels_at), 240) / 0.01)
    for start in range(AT, 2 * RATE - 240, 2400):
        earliest, latest = decibels_at(start - TIME_ALLOWED), decibels_at(start + 240)
        assert earliest - 0.1 < heard[start // 240] < latest + 0.1


@pytest.mark.parametrize("fader", [lambda to: gain("a", to), band], ids=["gain", "band"])
@pytest.mark.parametrize("samples", [RATE // 4, RATE // 2, RATE])
def test_below_a_delay_each_of_its_steps_is_in_time(fader, samples):
    def decibels_at(sample):
        return float(np.interp(sample, [RATE, 5 * RATE], [-24, 0]))

    def chain(n):
        return [wall(high=12000 - n / 30), delay(samples), fader(decibels_at(n))]

    changes = [(n, "bundle", chain(n)) for n in range(STEP, 6 * RATE, STEP)]
    heard = db(level(mono(chain(0), steady_tone(6), changes), 240) / 0.01)
    for start in range(2 * RATE, 6 * RATE - 240, 240):
        earliest, latest = decibels_at(start - samples - TIME_ALLOWED), decibels_at(start + 240)
        assert earliest - 0.1 < heard[start // 240] < latest + 0.1


def test_so_is_each_step_in_one_channel_alone():
    def decibels_at(sample):
        return float(np.interp(sample, [RATE, 3 * RATE], [-24, 0]))

    def chain(n):
        return [wall(high=12000 - n / 30), delay(14400), gain("a", [0, decibels_at(n)])]

    changes = [(n, "bundle", chain(n)) for n in range(STEP, 4 * RATE, STEP)]
    out = play(chain(0), steady_tone(4), changes, jack={"inputs": 2})
    heard = db(level(out[:, 1], 240) / 0.01)
    for start in range(RATE, 4 * RATE - 240, 240):
        assert heard[start // 240] > decibels_at(start - 14400 - TIME_ALLOWED) - 0.1


@pytest.mark.parametrize("name", CHAINS)
@pytest.mark.parametrize("sooner", [STEP, 2 * STEP, 3 * STEP])
def test_it_still_waits_for_those_that_came_before(name, sooner):
    """The edge has passed this tone, so it is never wanted any louder than it began."""

    def chain(high, decibels):
        return CHAINS[name](9000 if high > edge_at(AT - sooner) else high - 3000, decibels)

    freq = 6500
    out = while_the_wall_closes(chain, lambda n: -20 if n < AT else 0, freq)
    began = abs(mono(chain(9000, -20), steady_tone(1, freq))[-4800:]).max()
    assert db(abs(out[AT - 4800 :]).max() / began) < 3


def test_a_raise_does_not_wait_for_a_peak_that_is_swept_above_a_delay():
    def chain(n):
        freq = float(np.interp(n, [0, 2 * RATE], [8000, 2000]))
        peak = {"name": "peak", "type": "biquad", "shape": "peaking", "q": 4, "gain": 18}
        return [{**peak, "freq": freq}, delay(4800), gain("a", -20 if n < AT else 0)]

    changes = [(n, "bundle", chain(n)) for n in range(0, 2 * RATE, STEP)]
    out = mono(chain(0), steady_tone(2), changes)
    assert level(out[AT + STEP + 4800 + TIME_ALLOWED :], 240) == pytest.approx(0.01, rel=0.02)


def test_a_fader_that_is_dragged_down_sounds_as_if_it_were_alone():
    def decibels_at(sample):
        return float(np.interp(sample, [AT, AT + RATE], [0, -24]))

    chain = CHAINS["a gain below"]
    alone = while_the_wall_closes(lambda high, decibels: chain(9000, decibels), decibels_at)
    assert abs(while_the_wall_closes(chain, decibels_at) - alone).max() < 1e-6


@pytest.mark.parametrize(
    "before, after",
    [(band(0), band(-18)), ({**highpass("b", 800), "bypass": True}, highpass("b", 800))],
    ids=["a band", "out of bypass"],
)
def test_a_cut_that_rings_does_not_wait_for_a_fader_that_is_dragged_down(before, after):
    def chain(n):
        below = {"bypass": False, **(before if n < 2 * RATE else after)}
        return [gain("a", float(np.interp(n, [RATE, 3 * RATE], [0, -24]))), delay(RATE), below]

    changes = [(n, "bundle", chain(n)) for n in range(RATE, 3 * RATE, STEP)]
    out = mono(chain(0), steady_tone(3), changes)
    assert db(abs(out[2 * RATE + RATE // 10 :]).max() / 0.01) < -17


FADERS = {
    "gain": lambda name, down: gain(name, -30 * down),
    "band": lambda name, down: band(-30 * down, name),
    "high-pass": lambda name, down: highpass(name, 200 * 4**down),
}


@pytest.mark.parametrize("later", [0, 100, 9600])
@pytest.mark.parametrize("first, second", itertools.product(FADERS, repeat=2))
def test_faders_that_are_dragged_opposite_ways_make_no_burst(first, second, later):
    """The first goes down in 0.2 s, and the second, below a delay, comes up as quickly."""

    def chain(n):
        down, up = np.clip([n - AT, n - AT - later], 0, 9600) / 9600
        return [FADERS[first]("a", float(down)), delay(14400), FADERS[second]("b", float(1 - up))]

    times = sorted({AT + start + n for start in (0, later) for n in range(0, 9601, STEP)})
    sound = steady_tone(2.5)
    out = mono(chain(0), sound, [(n, "bundle", chain(n)) for n in times])
    before, after = peak_of(chain(0), sound), peak_of(chain(2 * RATE), sound)
    assert db(abs(out[AT:]).max() / max(before, after)) < 3
    assert abs(out[-4800:]).max() == pytest.approx(after, rel=0.01)


def stalled_cut(smoothing, samples):
    """Each step of the fader starts its ramp anew, so the first cut hardly gets on."""

    def chain(a, b):
        return [gain("a", a, smoothing=smoothing), delay(samples), gain("b", b)]

    return [chain(0, -30), *(chain(-30 - n / 20, 0) for n in range(60))]


def stalled_small_cuts():
    def chain(a, b):
        return [*(gain(name, a, smoothing=300) for name in "wxyz"), gain("b", b, smoothing=300)]

    return [chain(0, -10), *(chain(-0.9 - n / 1000, -6.4) for n in range(60))]


def shortened_delay():
    """The delay holds the raise back until the slow cut is over."""

    def chain(a, samples, b):
        return [gain("a", a), delay(samples), gain("b", b, smoothing=300)]

    return [chain(-30, 24000, 0), *(chain(0, samples, -30) for samples in range(24000, -1, -1200))]


def slowed_filter():
    """The filter's cut waits for a crossfade, and is replaced by a slower one."""

    def chain(a, freq, smoothing=50):
        return [gain("a", a), delay(9600), {**highpass("b", freq), "smoothing": smoothing}]

    return [chain(-30, 20), chain(-30, 21), chain(0, 2000), chain(0, 2010, 1000)]


# A chain, and what it becomes at each step.
UPSETS = {
    "a cut above a delay stalls": stalled_cut(20, 4800),
    "a slow cut stalls": stalled_cut(100, 0),
    "several small cuts stall": stalled_small_cuts(),
    "a delay is shortened": shortened_delay(),
    "a filter is slowed": slowed_filter(),
}


@pytest.mark.parametrize("name", UPSETS)
def test_later_steps_do_not_upset_a_change_that_is_under_way(name):
    first, *others = UPSETS[name]
    sound = steady_tone(3)
    out = mono(first, sound, [(RATE + n * STEP, "bundle", new) for n, new in enumerate(others)])
    assert db(abs(out[RATE:]).max() / peak_of(first, sound)) < 3


@pytest.mark.parametrize("before, after", [((0.7, 0), (30, -18)), ((4, 0), (4, -12))])
def test_a_waiting_raise_also_waits_for_a_filter_that_is_made_to_ring(before, after):
    def chain(above, q, decibels, below):
        peak = {**highpass("peak", 100, "peaking"), "q": q, "gain": decibels}
        return [gain("a", above), delay(24000), peak, gain("b", below)]

    changes = [(RATE + n, "bundle", chain(-40, *to, 0)) for n, to in [(0, before), (7200, after)]]
    out = mono(chain(0, *before, -40), steady_tone(4, 100), changes)
    assert db(abs(out[RATE:]).max() / 1e-4) < 3
    assert db(abs(out[-4800:]).max() / 1e-4) == pytest.approx(after[1], abs=0.1)


def stereo(left, right):
    """Four gains for each channel, in dB, with a delay after the first."""
    gains = [gain(name, [a, b]) for name, a, b in zip("abcd", left, right)]
    return [gains[0], delay(9600), *gains[1:]]


# The right channel's gains. In each story, the first change raises the second gain.
STORIES = {
    "another raise takes its room": [
        (0, -20, 0, -20),
        (0, 0, 0, -20),
        (0, 0, -20, -20),
        (-20, 0, -20, 0),
    ],
    "it is taken back and asked for again": [
        (0, -20, 0, 0),
        (0, 0, 0, 0),
        (0, -20, -20, 0),
        (-20, 0, -20, 0),
    ],
}


@pytest.mark.parametrize("name", STORIES)
def test_a_waiting_raise_is_not_measured_against_a_level_that_has_been_given_up(name):
    """It waits for a cut on the left, where a fader then moves."""
    first, *others = STORIES[name]
    states = [(AT, stereo((-60, -20, 0, 0), first))]
    states += [(AT + n, stereo((-60, 0, 0, 0), s)) for n, s in zip([480, 2400, 7200], others)]
    last = states[-1][0]
    states += [(last + n * STEP, stereo((-60, 0, -n / 100, 0), others[-1])) for n in range(1, 40)]
    changes = [(sample, "bundle", state) for sample, state in states]
    out = play(stereo((0, -20, 0, 0), first), steady_tone(1.5), changes, jack={"inputs": 2})
    assert db(abs(out[last:, 1]).max() / 0.01) < sum(others[-1]) + 3
