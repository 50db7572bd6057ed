"""Changes that come while new modules warm up unheard."""
import numpy as np
import pytest

from support.formulas import raised_cosine
from support.listen import CLICK, level, treble
from support.mono_chains import AT, SMOOTHING, WAYS, convolver, delay, gain, highpass, lfo, tremolo
from support.mono_chains import lowpass, mono, steady_tone
from support.weft import RATE, impulse

WARMING = {
    "a kept module": ([gain("out")], [delay(2 * RATE), gain("out")]),
    "a rebuilt module": ([gain("a"), gain("out")], [delay(2 * RATE), gain("out", -1), gain("z")]),
    "a module that is new": ([gain("a")], [delay(2 * RATE), gain("out")]),
}


def muted(modules):
    return [{**module, "mute": True} if module["name"] == "out" else module for module in modules]


@pytest.mark.parametrize("name", WARMING)
def test_a_mute_is_heard_at_once_while_a_reload_warms_up(name):
    old, new = WARMING[name]
    sound, later = steady_tone(4), AT + RATE // 2
    out = mono(old, sound, [(AT, "reload", new), (later, "bundle", muted(new))])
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


@pytest.mark.parametrize("name", WARMING)
def test_a_mute_in_a_second_reload_does_not_wait_for_the_first(name):
    old, new = WARMING[name]
    later = AT + RATE // 2
    out = mono(old, steady_tone(4), [(AT, "reload", new), (later, "reload", muted(new))])
    assert abs(out[later - 240 : later]).max() > 0.008 and not out[later + SMOOTHING :].any()


# What follows the new modules. The old graph has no twin for their cut, and is trimmed.
BELOW = {
    "an output": [],
    "a kept module": [gain("out")],
    "a kept delay": [delay(4800, "short")],
    "a kept loop": [
        delay(4800, "short", feedthrough=False, **{"in": "mix"}),
        {"name": "mix", "type": "mix", "in": ["last", "short"], "matrix": [1, 0]},
    ],
}


@pytest.mark.parametrize("gap", [240, RATE // 2])
@pytest.mark.parametrize("name", BELOW)
def test_a_cut_lasts_through_the_reloads_that_follow_it(name, gap):
    below = BELOW[name]
    output = below[0]["name"] if below else "last"
    files = [
        [gain("a"), delay(RATE + 240 * n), gain("cut", -30), gain("last"), *below] for n in range(3)
    ]
    changes = [(AT + n * gap, "reload", new) for n, new in enumerate(files)]
    out = mono([gain("a"), gain("last"), *below], steady_tone(4), changes, output=output)
    settled = level(out[AT + SMOOTHING + 4800 :], 240)
    assert settled == pytest.approx(0.01 * 10 ** (-30 / 20), rel=0.01)
    assert abs(np.diff(out[AT - 240 :], 2)).max() < 0.01 * 1.1 * (2 * np.pi * 200 / RATE) ** 2


def test_a_new_loop_below_a_new_delay_leaves_no_gap():
    wet = gain("wet", **{"in": "short"})
    new = [gain("a"), delay(RATE), gain("last"), *BELOW["a kept loop"], wet]
    out = mono([gain("a")], steady_tone(3), [(AT, "reload", new)])
    assert level(out[AT:], 240) == pytest.approx(0.01, rel=0.01)


def test_a_second_reload_is_complete_in_its_own_time():
    changes = [
        (AT, "reload", [gain("a"), delay(10 * RATE)]),
        (AT + 4800, "reload", [gain("a"), gain("b", 6)]),
    ]
    out = mono([gain("a")], steady_tone(2), changes)
    assert level(out[AT:], 240).min() >= 0.0099
    assert level(out[AT + 9600 :], 240) == pytest.approx(0.01 * 10 ** (6 / 20), rel=0.01)


def test_a_reload_that_undoes_the_last_leaves_no_trace():
    old, sound = [gain("a"), delay(4800, "short")], steady_tone(3)
    changes = [(AT, "reload", [gain("a"), delay(RATE + 7), old[1]]), (AT + 4800, "reload", old)]
    assert (mono(old, sound, changes) == mono(old, sound)).all()


def test_a_reload_does_not_wait_for_a_slow_crossfade():
    def filters(first, second, **others):
        slow = {"smoothing": 3000}
        return [highpass("a", first) | slow, highpass("b", second) | slow, gain("out", **others)]

    later = AT + RATE
    changes = [(AT, "bundle", filters(10, 3000)), (later, "reload", filters(10, 3000, mute=True))]
    out = mono(filters(3000, 10), steady_tone(3, 8000), changes)
    assert abs(out[later - 240 : later]).max() > 0.008 and not out[later + RATE // 10 :].any()


@pytest.mark.parametrize("gap", [256, 512, 768])
def test_a_reload_does_not_cut_into_the_ramps_of_the_last(gap):
    changes = [(AT, "reload", [gain("a", -6)]), (AT + gap, "reload", [gain("a", 3)])]
    out = mono([gain("a")], 50 * steady_tone(1), changes)
    assert treble(out)[4800:].max() < CLICK
    assert level(out[AT + 3 * SMOOTHING :], 240) == pytest.approx(0.5 * 10 ** (3 / 20), rel=0.001)


def test_a_cut_between_frames_lasts_until_a_chain_with_no_frames_fades_in():
    frame = {"type": "frame", "size": 8192, "hop": 4096, "window": "hann"}
    into, back = [frame, {"type": "fft"}], [{"type": "ifft"}, {"type": "overlap"}]
    changes = [
        (AT, "reload", [delay(RATE), *into, gain("cut", -30), *back]),
        (AT + RATE // 2, "reload", [delay(RATE // 2), gain("a", -30)]),
    ]
    out = mono(into + back, steady_tone(2, 375), changes)
    assert level(out[AT + RATE // 2 :], 256).max() == pytest.approx(0.01 * 10**-1.5, rel=0.01)


def test_a_fader_that_goes_up_and_down_takes_the_old_chain_no_lower_than_itself():
    def chain(decibels):
        return [delay(RATE // 2, "above"), gain("a", decibels), delay(RATE // 2)]

    times = range(2 * RATE, 3 * RATE, 480)
    moves = [(n, "bundle", chain(3 * float(np.cos(8 * np.pi * n / RATE)) - 3)) for n in times]
    changes = [(2 * RATE - 480, "reload", chain(0)), *moves]
    out = mono([gain("a")], steady_tone(5), changes)
    assert level(out[2 * RATE :], 240).min() == pytest.approx(0.01 * 10 ** (-6 / 20), rel=0.02)


def with_send(*below, decibels=0, mute=False, sign=1):
    mix = {"name": "mix", "type": "mix", "in": ["dry", "send"], "matrix": [[1, sign]]}
    return [gain("dry"), delay(240, "short"), gain("send", decibels, mute), mix, *below]


@pytest.mark.parametrize("way", ["bundle", "reload"])
def test_a_mute_in_one_of_two_paths_does_not_wait_though_it_fills_their_notches(way):
    later, long = AT + 4800, delay(2 * RATE)
    changes = [
        (AT, "reload", with_send(long, decibels=-3)),
        (later, way, with_send(long, decibels=-3, mute=True)),
    ]
    out = mono(with_send(), steady_tone(4), changes)
    assert level(out[later + SMOOTHING :], 240) == pytest.approx(0.01, rel=0.01)


def test_a_mute_waits_if_the_old_chain_would_play_what_both_chains_keep_out():
    new = with_send(delay(RATE), highpass("tweeter", 4000), mute=True, sign=-1)
    out = mono(with_send(sign=-1), steady_tone(3), [(AT, "reload", new)])
    assert abs(out[AT:]).max() < 0.01 * 10 ** (-30 / 20)


@pytest.mark.parametrize("way", ["bundle", "preset"])
@pytest.mark.parametrize("later", [{"mute": True}, {"decibels": -20}, {"decibels": 20}])
@pytest.mark.parametrize("keeps_the_mix", [True, False])
def test_so_does_a_change_to_a_module_that_both_chains_share(way, later, keeps_the_mix):
    def chain(**values):
        *paths, mix = with_send(sign=-1, **values)
        return [*paths, *[mix] * keeps_the_mix, delay(RATE), highpass("tweeter", 8000)]

    changes = [(AT, "reload", chain()), (AT + 4800, way, chain(**later))]
    sound = steady_tone(3)
    out = mono(with_send(sign=-1), sound, changes)
    assert abs(out[AT:]).max() < 0.01 * 10 ** (-30 / 20)
    assert out[-4800:] == pytest.approx(mono(chain(**later), sound)[-4800:], abs=1e-7)


@pytest.mark.parametrize("with_reload", [True, False])
@pytest.mark.parametrize("new_gain", [0, -10])
def test_such_a_mute_is_heard_once_the_other_path_is_cut_too(with_reload, new_gain):
    def chain(mute, dry):
        _, short, *others = with_send(delay(RATE), lowpass("low", 3000), decibels=-12, mute=mute)
        return [gain("dry", dry), {**short, "in": "input"}, *others, gain("new", new_gain)]

    later = AT + 9600
    changes = [
        (AT, "reload", chain(with_reload, 0)),
        (AT + 4800, "bundle", chain(True, 0)),
        (later, "bundle", chain(True, -60)),
    ]
    out = mono(chain(False, 0)[:4], steady_tone(3), changes)
    assert abs(out[later + 2 * SMOOTHING :]).max() <= 0.01 * 10 ** ((new_gain - 57) / 20)


@pytest.mark.parametrize("smoothing", [0, 20])
def test_a_later_message_neither_doubles_such_a_mute_nor_makes_it_click(smoothing):
    def chain(mute, dry, other):
        first = [gain("dry", dry), delay(2400, "late"), delay(2640, "short", **{"in": "input"})]
        mix = {"name": "mix", "type": "mix", "in": ["late", "send"], "matrix": [[1, 1]]}
        last = [gain("other", other, smoothing=smoothing), delay(RATE), lowpass("low", 3000)]
        return [*first, gain("send", -12, mute), mix, *last]

    later = AT + RATE // 2
    changes = [
        (AT, "reload", chain(True, 0, 0)),
        (AT + 4800, "bundle", chain(True, -40, 0)),
        (later, "bundle", chain(True, -40, -0.001)),
    ]
    out = mono(chain(False, 0, 0)[:-2], 50 * steady_tone(3), changes)
    assert level(out[later + SMOOTHING :], 240) == pytest.approx(0.005, rel=0.3)
    assert treble(out)[AT:].max() < CLICK


def test_a_mute_below_a_delay_does_not_wait_for_a_mute_above_it():
    new, at = [gain("a", mute=True), delay(RATE), gain("out", mute=True)], RATE + AT
    out = mono([gain("a"), delay(RATE)], steady_tone(3), [(at, "reload", new)])
    assert abs(out[at - 240 : at]).max() > 0.008 and not out[at + SMOOTHING :].any()


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("cut", [gain("a", mute=True), gain("a", -20)])
def test_sound_from_before_a_cut_does_not_come_back_with_a_new_delay(way, cut):
    later, long = AT + RATE // 2, delay(RATE)
    changes = [(AT, "reload", [gain("a"), long]), (later, way, [cut, long])]
    out = mono([gain("a")], steady_tone(3), changes)
    settled = 0 if cut["mute"] else 0.001
    assert level(out[later + SMOOTHING :], 240) == pytest.approx(settled, rel=0.01)


@pytest.mark.parametrize("way", WAYS)
def test_a_new_delay_that_is_made_longer_leaves_no_gap(way):
    short, long = ([gain("a"), delay(samples, maxDelay=RATE)] for samples in (9600, RATE))
    out = mono([gain("a")], steady_tone(3), [(AT, "reload", short), (AT + 2400, way, long)])
    assert level(out[AT:], 240) == pytest.approx(0.01, rel=0.01)


def test_the_fade_waits_for_a_cut_to_pass_a_kept_delay_as_well_as_a_new_one():
    def chain(decibels, *below):
        return [gain("a", decibels), delay(9600, "kept"), *below]

    later, new = RATE + 4800, delay(RATE // 2)
    changes = [(RATE, "reload", chain(0, new)), (later, "bundle", chain(-40, new))]
    out = mono(chain(0), steady_tone(3), changes)
    assert level(out[later + 9600 + SMOOTHING :], 240) == pytest.approx(1e-4, rel=0.01)


def test_but_not_for_one_that_a_long_kept_delay_hides_from_both_chains():
    def chain(mute, *below):
        return [gain("a", mute=mute), delay(2 * RATE, "kept"), *below]

    at, new = 3 * RATE, lowpass("new", 5000)
    changes = [
        (at, "reload", chain(False, new)),
        (at + 240, "bundle", chain(True, new)),
        (at + 14400, "bundle", chain(False, new)),
    ]
    out = mono(chain(False), steady_tone(7), changes)
    done = at + 14400 + 2 * RATE + 2 * SMOOTHING + RATE // 10
    assert level(out[done:], 240) == pytest.approx(0.01, rel=0.01)


def test_a_stream_of_cuts_holds_up_a_reload_for_at_most_one_more_warm_up():
    def chain(decibels):
        return [gain("a", decibels), delay(RATE // 2), gain("b", 20)]

    cuts = [(AT + 2400 * n, "bundle", chain(-4 - n / 100)) for n in range(1, 40)]
    out = mono([gain("a")], steady_tone(3), [(AT, "reload", chain(0)), *cuts])
    assert level(out[AT + RATE + RATE // 10 :], 240).min() > 0.1 * 10 ** (-4.4 / 20)


def test_a_raise_above_a_new_convolver_is_complete_in_its_own_time(tmp_path):
    """At some tones the convolver is the quieter, so the raise must not reach the old chain."""
    room = convolver(tmp_path, 0.3 * impulse(RATE) + 0.7 * np.roll(impulse(RATE), RATE - 240))
    later = AT + 4800
    changes = [(AT, "reload", [gain("a", -20), room]), (later, "bundle", [gain("a", -10), room])]
    out = mono([gain("a", -20)], steady_tone(3), changes)
    assert level(out[AT:], 240).min() == pytest.approx(0.001, rel=0.01)
    assert level(out[later + RATE + RATE // 10 :], 240) == pytest.approx(0.01 / 10**0.5, rel=0.01)


def test_filters_that_trade_places_twice_are_complete_in_the_time_of_the_second():
    def chain(first, second, decibels=0):
        return [highpass("a", first), delay(RATE), highpass("b", second), gain("out", decibels)]

    later, sound = RATE + AT + 4800, steady_tone(4, 8000)
    old, new = chain(3000, 10), chain(3000, 10, 6)
    out = mono(old, sound, [(RATE + AT, "bundle", chain(10, 3000)), (later, "bundle", new)])
    done = later + RATE + 2 * SMOOTHING + RATE // 10
    assert out[done:] == pytest.approx(mono(new, sound)[done:], abs=2e-4)


def test_a_raise_does_not_overtake_a_cut_in_the_shorter_delay_that_still_plays():
    def chain(above, samples, below, *more):
        return [gain("a", above), delay(samples), gain("b", below), *more]

    last = delay(4800, "last")
    changes = [
        (AT, "reload", chain(-40, 4800, 0, last)),
        (AT + 4800, "bundle", chain(0, 4800, -40, last)),
    ]
    out = mono(chain(-40, 240, 0), steady_tone(2), changes)
    assert abs(out[AT:]).max() <= 1e-4 * 10 ** (3 / 20)
    assert level(out[AT + RATE // 2 :], 240) == pytest.approx(1e-4, rel=0.01)


def test_a_raise_that_outlasts_a_warm_up_does_not_begin_another(tmp_path):
    def chain(above, below, *room):
        return [gain("a", above), delay(9600), *room, gain("b", below)]

    room = convolver(tmp_path, 0.3 * impulse(RATE) + 0.7 * np.roll(impulse(RATE), RATE - 240))
    later = AT + 2400
    changes = [(AT, "reload", chain(0, -40, room)), (later, "bundle", chain(-40, 0, room))]
    out = mono(chain(0, -40), steady_tone(4), changes)
    done = later + 9600 + RATE + 2 * SMOOTHING + RATE // 10
    assert abs(out[AT:]).max() <= 1e-4 * 10 ** (3 / 20)
    assert level(out[done:], 240) == pytest.approx(1e-4, rel=0.01)


def test_cuts_above_and_within_a_comb_do_not_wait_for_a_warm_up():
    def chain(decibels, samples, *below):
        _, _, send, mix = with_send(decibels=decibels)
        return [gain("dry", decibels), delay(samples, "short", maxDelay=4800), send, mix, *below]

    later, long = AT + 4800, delay(RATE, bypass=True)
    changes = [
        (AT, "reload", chain(0, 240, long)),
        (later, "bundle", chain(-40, 4800, long | {"bypass": False})),
    ]
    out = mono(chain(0, 240), steady_tone(3), changes)
    assert abs(out[later + SMOOTHING :]).max() < 0.02 * 10 ** (-20 / 20)
