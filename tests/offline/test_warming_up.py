"""Changes that come while new modules warm up unheard."""
import pytest

from support.formulas import raised_cosine
from support.listen import level
from support.mono_chains import AT, SMOOTHING, convolver, delay, gain, lfo, tremolo
from support.mono_chains import mono, steady_tone
from support.weft import RATE, impulse

WARMING = {
    "a kept module": ([gain("out")], [delay(2 * RATE), gain("out")]),
    "a rebuilt module": ([gain("a"), gain("out")], [delay(2 * RATE), gain("out", -1), gain("z")]),
    "a module that is new": ([gain("a")], [delay(2 * RATE), gain("out")]),
}


@pytest.mark.parametrize("name", WARMING)
def test_a_mute_is_heard_at_once_while_a_reload_warms_up(name):
    old, new = WARMING[name]
    muted = [{**module, "mute": True} if module["name"] == "out" else module for module in new]
    sound, later = steady_tone(4), AT + RATE // 2
    out = mono(old, sound, [(AT, "reload", new), (later, "bundle", muted)])
    assert abs(out[later - 240 : later]).max() > 0.008
    assert (abs(out) <= 0.01001 * (1 - raised_cosine(len(out), later)))[later:].all()


def test_a_mute_in_the_reloaded_file_does_not_wait_for_the_warm_up():
    new = [delay(2 * RATE), gain("out", mute=True)]
    out = mono([gain("out")], steady_tone(4), [(AT, "reload", new)])
    assert abs(out[AT - 240 : AT]).max() > 0.008 and not out[AT + SMOOTHING :].any()


def test_a_reload_with_a_long_delay_leaves_no_gap():
    out = mono([gain("a")], steady_tone(6), [(AT, "reload", [gain("a"), delay(4 * RATE)])])
    assert level(out[AT:], 240) == pytest.approx(0.01, rel=0.01)


def late_echo(tmp_path, decibels):
    return convolver(tmp_path, 10 ** (decibels / 20) * impulse(2 * RATE)[::-1])


NEWCOMERS = {
    "a convolver": lambda folder: [late_echo(folder, 0)],
    "a tremolo": lambda _: [delay(2 * RATE), lfo(1), tremolo("delay")],
}


@pytest.mark.parametrize("name", NEWCOMERS)
def test_a_cut_in_the_reloaded_file_does_not_wait_for_a_new_module(tmp_path, name):
    new = [gain("a", -30), *NEWCOMERS[name](tmp_path)]
    out = mono([gain("a")], steady_tone(4), [(AT, "reload", new)])
    assert level(out[AT + SMOOTHING :], 240) == pytest.approx(0.01 * 10 ** (-30 / 20), rel=0.01)


def test_a_cut_that_a_new_convolver_makes_up_for_leaves_no_hole(tmp_path):
    new = [gain("a", -30), late_echo(tmp_path, 30)]
    out = mono([gain("a")], steady_tone(4), [(AT, "reload", new)])
    assert level(out[AT:], 240).min() == pytest.approx(0.01, rel=0.01)
