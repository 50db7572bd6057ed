"""A delay still holds loud sound after a cut above it. No later change may bring that out."""
import pytest

from support.listen import level
from support.mono_chains import delay, gain, mono, steady_tone
from support.weft import RATE

CUT, LATER = 2 * RATE, 2 * RATE + RATE // 4
QUIET = 0.01 * 10 ** (-40 / 20)  # the tone, after the cut
TOLERATED = 10 ** (3 / 20)


def send_and_return(decibels, is_muted):
    """A muted send is a way that no sound takes, and so hides that the delay is being filled."""
    return [
        gain("a", decibels),
        delay(RATE),
        gain("send", mute=is_muted),
        {"name": "mix", "type": "mix", "in": ["a", "send"], "matrix": [[1, 1]]},
    ]


@pytest.mark.parametrize("way", ["bundle", "preset", "reload"])
def test_a_branch_that_is_unmuted_after_a_cut_plays_nothing_from_before_it(way):
    changes = [
        (CUT, "reload", send_and_return(-40, True)),
        (LATER, way, send_and_return(-40, False)),
    ]
    out = mono(send_and_return(0, True), steady_tone(4), changes)
    assert abs(out[LATER:]).max() <= 2 * QUIET * TOLERATED
    assert level(out[LATER + RATE + RATE // 5 :], 240) == pytest.approx(2 * QUIET, rel=0.02)


def line(samples=48, bypass=False, below=0):
    return [delay(samples, maxDelay=RATE, bypass=bypass), gain("below", below)]


# The line at first, the line at last, and what the quiet tone then settles at.
WAYS_OUT = {
    "a longer delay": (line(), line(RATE), QUIET),
    "a delay that leaves bypass": (line(RATE, bypass=True), line(RATE), QUIET),
    "a raise below the delay": (line(RATE, below=-60), line(RATE), QUIET),
}

# Two changes, which take the chain above the line down by 40 dB and through a transition.
CUTS = {
    "a cut, and then a reload": ([gain("a", -40)], [gain("a", -40), gain("new")]),
    "a cut in a reload": ([gain("a")], [gain("a"), gain("new", -40)]),
}


@pytest.mark.parametrize("way", ["bundle", "reload"])
@pytest.mark.parametrize("cut", CUTS)
@pytest.mark.parametrize("name", WAYS_OUT)
def test_a_delay_that_a_reload_keeps_gives_back_no_loud_sound(name, cut, way):
    first, last, settled = WAYS_OUT[name]
    lowered, rebuilt = CUTS[cut]
    changes = [
        (CUT, "bundle", lowered + first),
        (CUT + 4800, "reload", rebuilt + first),
        (LATER, way, rebuilt + last),
    ]
    out = mono([gain("a"), *first], steady_tone(4), changes)
    assert abs(out[LATER:]).max() <= settled * TOLERATED
    assert level(out[LATER + RATE + RATE // 5 :], 240) == pytest.approx(settled, rel=0.02)


def test_a_delay_is_made_longer_at_once_when_it_holds_nothing_loud():
    rebuilt = [gain("a"), gain("new", -40)]
    later = CUT + RATE + RATE // 5
    changes = [(CUT, "reload", rebuilt + line()), (later, "bundle", rebuilt + line(RATE - 72))]
    sound = steady_tone(4)
    out = mono([gain("a"), *line()], sound, changes)
    wanted = 0.01 * sound[later + 1032 - RATE : 72 - RATE]
    assert out[later + 960 :] == pytest.approx(wanted, abs=1e-8)
