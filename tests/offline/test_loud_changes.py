"""The rule for loud changes, clause by clause. test_never_louder.py tries it at random."""
import numpy as np
import pytest
import scipy.signal

from support.formulas import raised_cosine
from support.listen import CLICK, level, treble
from support.mono_chains import AT, SMOOTHING, WAYS, delay, gain, highpass, lowpass, wall
from support.mono_chains import convolver, lfo, mono, peak_of, steady_tone, tremolo
from support.weft import RATE, assert_close, db, delayed, impulse, noise

# Before and after. Played on one sample, each is at least 18 dB louder on the way.
OPPOSITES = {
    "gains that swap": ([gain("a", -20), gain("b", 20)], [gain("a", 20), gain("b", -20)]),
    "a raise behind a mute": ([gain("a", -40), gain("b")], [gain("a"), gain("b", mute=True)]),
    "a delay between": (
        [gain("a"), delay(2400), gain("b", mute=True)],
        [gain("a", -40), delay(2400), gain("b")],
    ),
    "a wall between": (
        [gain("a"), wall(), gain("b", mute=True)],
        [gain("a", -40), wall(), gain("b")],
    ),
    "high-passes that swap": (
        [highpass("a", 3000), highpass("b", 10)],
        [highpass("a", 10), highpass("b", 3000)],
    ),
    "a low-pass and a high-pass that swap": (  # neither change is a cut
        [lowpass("a", 300), highpass("b", 3000)],
        [highpass("a", 3000), lowpass("b", 300)],
    ),
    "a wall that opens": ([wall(20000, 30, stopGain=0.03)], [wall(0, 0, stopGain=0.03)]),
    "unlike smoothing": (
        [gain("a", smoothing=300), gain("b", -30)],
        [gain("a", -30, smoothing=300), gain("b")],
    ),
}


@pytest.mark.parametrize("way", [*WAYS, "reset", 0.3])
@pytest.mark.parametrize("name", OPPOSITES)
def test_opposite_changes_are_no_louder_on_the_way(name, way):
    old, new = OPPOSITES[name]
    sound = steady_tone(3)
    if way == "reset":  # there by a bundle, and back by the reset
        out = mono(new, sound, [(AT, "bundle", old), (3 * AT, way, new)])
    else:
        out = mono(old, sound, [(AT, way, new)])
    allowed = max(peak_of(old, sound), peak_of(new, sound))
    if way == 0.3 and "pass" in name:  # a glide is bound by the highest gain, at any frequency
        allowed = 0.01 * abs(np.fft.rfft(mono(new, impulse(RATE)))).max()
    assert db(abs(out[AT - 4800 :]).max() / allowed) < 3
    assert abs(out - mono(new, sound))[-4800:].max() < allowed / 1000


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("name", OPPOSITES)
def test_they_are_complete_in_time_and_make_no_click(name, way):
    old, new = OPPOSITES[name]
    sound = steady_tone(2)
    out, wanted = mono(old, sound, [(AT, way, new)]), mono(new, sound)
    smoothing = max(module.get("smoothing", 20) for module in new) * RATE // 1000
    path = sum(module.get("delay", 0) + 1024 * (module["name"] == "wall") for module in new)
    loudest = max(peak_of(old, sound), peak_of(new, sound))
    assert abs(out - wanted)[AT + 2 * smoothing + path + RATE // 10 :].max() < 0.02 * loudest
    assert treble(out)[AT:].max() < 1.01 * treble(wanted)[AT:].max() + CLICK * 0.01 / 0.5


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("name", ["gains that swap", "high-passes that swap", "unlike smoothing"])
def test_two_equal_ends_have_no_dropout_between_them(name, way):
    old, new = OPPOSITES[name]
    sound = steady_tone(2, 8000 if "high" in name else 200)
    levels = level(mono(old, sound, [(AT, way, new)])[AT:], 240) / peak_of(old, sound)
    assert (levels < 0.1).sum() * 240 <= 2 * SMOOTHING


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("name", OPPOSITES)
def test_they_sound_the_same_at_any_period(name, way):
    old, new = OPPOSITES[name]
    short, long = (mono(old, noise(RATE * 2)[:, 0], [(AT, way, new)], period=n) for n in (17, 4096))
    assert_close(short, long)


@pytest.mark.parametrize("way", WAYS)
def test_a_harmless_change_follows_its_raised_cosines_from_its_own_sample(way):
    old, new = [gain("a"), delay(700), gain("b", -6)], [gain("a", -9), delay(700), gain("b", -12)]
    sound, fade = noise(RATE)[:, 0], raised_cosine(RATE, AT)

    def ramp(start, end):
        return 10 ** (start / 20) * (1 - fade) + 10 ** (end / 20) * fade

    wanted = delayed(sound * ramp(0, -9), 700) * ramp(-6, -12)
    assert_close(mono(old, sound, [(AT, way, new)]), wanted)


@pytest.mark.parametrize("way", ["bundle", "preset"])
def test_with_no_smoothing_even_opposite_changes_switch_on_their_sample(way):
    old, new = ([{**m, "smoothing": 0} for m in end] for end in OPPOSITES["a delay between"])
    sound, is_after = noise(RATE)[:, 0], np.arange(RATE) >= AT
    wanted = delayed(sound * np.where(is_after, 0.01, 1), 2400) * is_after
    assert_close(mono(old, sound, [(AT, way, new)]), wanted)


@pytest.mark.parametrize("gap", [1, 480, 1500, 2400])
def test_a_raise_waits_for_a_cut_that_was_sent_before_it(gap):
    old, new = OPPOSITES["a delay between"]
    changes = [(AT, "bundle", [new[0], *old[1:]]), (AT + gap, "bundle", new)]
    out = mono(old, steady_tone(1), changes)
    assert db(abs(out).max() / 1e-4) < 3
    assert abs(out[-4800:]).max() == pytest.approx(1e-4, rel=1e-3)


def test_the_cut_in_a_loud_change_starts_on_its_own_sample():
    old, new = OPPOSITES["a raise behind a mute"]
    sound = steady_tone(1)
    wanted = sound / 100 * (1 - raised_cosine(RATE, AT))
    assert_close(mono(old, sound, [(AT, "bundle", new)]), wanted)


@pytest.mark.parametrize(
    "window, length, before, after",
    [("hann", 1024, 1352, 1082), ("blackman", 256, 8950, 2685), ("hamming", 256, 1121, 897)],
)
def test_so_does_a_closing_edge_though_it_takes_its_ripple_along(window, length, before, after):
    def chain(high, decibels):
        return [wall(high=high, window=window, length=length), gain("a", decibels)]

    sound = steady_tone(1, (before + after) / 2)
    alone, with_raise = (
        mono(chain(before, -20), sound, [(AT, "bundle", chain(after, to))]) for to in (-20, 0)
    )
    assert_close(with_raise[: AT + 2 * length], alone[: AT + 2 * length])


def test_a_slow_cut_does_not_hold_up_a_raise_that_has_no_need_of_it():
    old, new = OPPOSITES["gains that swap"]
    old, new = [gain("slow", smoothing=5000), *old], [gain("slow", -1, smoothing=5000), *new]
    out = mono(old, steady_tone(1), [(AT, "bundle", new)])
    assert level(out[AT + 2 * SMOOTHING :], 240) == pytest.approx(0.01, rel=0.01)


def test_a_slow_mute_beside_a_quick_raise_keeps_its_pace():
    old = [gain("a", smoothing=1000), gain("b", -30)]
    new = [gain("a", mute=True, smoothing=1000), gain("b")]
    sound = steady_tone(2)
    fading = mono(old, sound) * (1 - raised_cosine(2 * RATE, AT, RATE))
    early = slice(AT, AT + RATE // 4)  # before the crossfade to the new, silent chain gets far
    out = mono(old, sound, [(AT, "bundle", new)])
    assert level(out[early], 240) == pytest.approx(level(fading[early], 240), rel=0.15)


@pytest.mark.parametrize("slow_is_first", [True, False])
def test_a_quick_change_does_not_take_the_pace_of_a_slow_one_that_waits_with_it(slow_is_first):
    """Both come during a crossfade, and then need one of their own."""
    shut, swapped = OPPOSITES["a low-pass and a high-pass that swap"]
    wide = [lowpass("a", 8000), highpass("b", 100)]
    before, after = ({**highpass("slow", hz, "allpass"), "smoothing": 2000} for hz in (100, 5000))
    between = [*swapped, after] if slow_is_first else [*wide, before]
    states = [[*swapped, before], between, [*wide, after]]
    changes = [(AT + 480 * n, "bundle", state) for n, state in enumerate(states)]
    out = mono([*shut, before], steady_tone(3, 1000), changes)
    done = AT + 960 + 2 * SMOOTHING + RATE // 10
    assert level(out[done:], 480) == pytest.approx(0.01, rel=0.02)


def echo(*around):
    """A pulse comes back every 4800 samples, at 0.8 of its last level."""
    before, *after = around
    loop = [
        delay(4800, feedthrough=False, **{"in": "mix"}),
        {"name": "mix", "type": "mix", "in": [before["name"], "delay"], "matrix": [1, 0.8]},
    ]
    return [before, *loop, *after]


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("before, after", [(-30, 20), (20, -30)])
def test_new_values_keep_the_tail_of_an_echo(way, before, after):
    old, new = echo(gain("a"), gain("b")), echo(gain("a", before), gain("b", after))
    out = mono(old, impulse(8 * RATE) / 100, [(AT, way, new)])
    pulses = out[::4800] / (0.8 ** np.arange(80) / 100)
    assert pulses[-1] == pytest.approx(10 ** (after / 20), rel=1e-3)


@pytest.mark.parametrize("before", [0, -6, 6])
def test_a_lower_ceiling_in_a_reload_keeps_an_echo(before):
    def chain(before, ceiling):
        return echo(gain("a", before), {"name": "limiter", "type": "limiter", "ceiling": ceiling})

    sound = impulse(2 * RATE) / 100
    out = mono(chain(0, -1), sound, [(AT, "reload", chain(before, -1.1))])
    assert abs(out[-4800:]).max() == pytest.approx(0.8**19 / 100, rel=1e-3)


@pytest.mark.parametrize("way", WAYS)
def test_an_oscillator_keeps_its_phase(way):
    def chain(amplitude, rest):
        return [{"name": "sine", "type": "sine", "freq": 333.3, "amplitude": amplitude}, *rest]

    for old, new in (ends for name, ends in OPPOSITES.items() if "mute" not in name):
        out = mono(chain(0.5, old), np.zeros(2 * RATE), [(AT, way, chain(0.25, new))])
        assert_close(out[-4800:], mono(chain(0.25, new), np.zeros(2 * RATE))[-4800:], -90)


def test_a_cut_does_not_hurry_a_crossfade_past_a_mute():
    """The notch hides the tone. Its slow crossfade must not end before the mute above it has."""

    def chain(muted, shape, decibels, high):
        bands = [{"shape": shape, "freq": 5000, "q": 3}]
        eq = {"name": "eq", "type": "eq", "gain": decibels, "smoothing": 300, "bands": bands}
        return [wall(high=high), gain("a", mute=muted, smoothing=5), eq]

    sound, old = steady_tone(1, 5000), chain(False, "notch", 0, 9000)
    first = (AT, "bundle", chain(True, "allpass", 0, 9000))
    second = (AT + 48, "preset", chain(True, "highpass", -30, 1000))
    ringing = abs(mono(old, sound, [first])[AT:]).max()
    assert db(abs(mono(old, sound, [first, second])[AT:]).max() / ringing) < 3


def test_a_reload_does_not_hurry_a_crossfade_past_a_cut():
    """The crossfade leads to a louder chain, which a slow mute has only begun to silence."""

    def chain(filters, **others):
        return [*filters, gain("level", smoothing=1000, **others)]

    old, new = OPPOSITES["a low-pass and a high-pass that swap"]
    muted, sound = chain(new, mute=True), steady_tone(3)
    changes = [(AT, "bundle", chain(new, decibels=30)), (AT + 9600, "bundle", muted)]
    anyway = abs(mono(chain(old), sound, changes)[AT:]).max()
    out = mono(chain(old), sound, [*changes, (AT + 10000, "reload", muted)])
    assert db(abs(out[AT:]).max() / anyway) < 3


def test_a_reload_that_mutes_does_not_wait_for_a_slow_cut():
    def chain(a, b, cut, muted=False):
        slow = [gain(name, decibels, smoothing=1000) for name, decibels in zip("abc", (a, b, cut))]
        return [*slow, gain("mute", mute=muted)]

    changes = [(AT, "bundle", chain(-30, 0, 0)), (AT + 16800, "bundle", chain(-30, 0, -6))]
    changes.append((AT + 17280, "reload", chain(-30, 0, -6, True)))
    out = mono(chain(0, -30, 0), steady_tone(2), changes)
    assert abs(out[AT + 16000 :]).max() > 1e-4
    assert abs(out[AT + 17280 + 2 * SMOOTHING + RATE // 10 :]).max() == 0


def test_a_dragged_fader_does_not_keep_a_reload_waiting_for_a_slow_crossfade():
    old, new = OPPOSITES["a low-pass and a high-pass that swap"]
    slow, reload_at = gain("slow", smoothing=3000), AT + 14500
    changes = [(AT, "bundle", [gain("fader"), *new, {**slow, "gain": 6}])]
    changes += [(AT + 9600 + 480 * n, "bundle", [gain("fader", -n / 100)]) for n in range(100)]
    changes = sorted([*changes, (reload_at, "reload", [gain("fader")])], key=lambda c: c[0])
    out = mono([gain("fader"), *old, slow], steady_tone(2), changes)
    assert level(out[reload_at + 2 * SMOOTHING + RATE // 10 :], 240).min() > 0.008


# Each plays the tone, or one of its own, at about its level.
DRIVEN = {
    "a tremolo": [lfo(0.9, 0.1), tremolo("input")],
    "a sine's amplitude": [lfo(0.01), {"name": "it", "type": "sine", "amplitude": "lfo"}],
    "a pulse's amplitude": [lfo(0.01), {"name": "it", "type": "pulse", "amplitude": "lfo"}],
    "a wall's edge": [lfo(9000), wall(100, high="lfo", **{"in": "input"})],
    "a wall's stop band": [lfo(1), wall(9000, stopGain="lfo", **{"in": "input"})],
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("name", DRIVEN)
def test_a_module_that_a_signal_drives_hides_no_burst(name, way):
    old, new = ([*DRIVEN[name], *end] for end in OPPOSITES["a delay between"])
    out = mono(old, steady_tone(2), [(AT, way, new)])
    assert db(abs(out).max() / abs(mono(new, steady_tone(2))[RATE:]).max()) < 3


@pytest.mark.parametrize("name", DRIVEN)
def test_nor_is_it_taken_for_silence_during_a_warm_up(name):
    old, sound = [*DRIVEN[name], gain("a")], steady_tone(2)
    out = mono(old, sound, [(AT, "reload", [*old, delay(RATE)])])
    assert_close(out[:RATE], mono(old, sound)[:RATE])


@pytest.mark.parametrize("way", WAYS)
def test_a_delay_that_a_signal_drives_may_be_as_long_as_its_maximum(way):
    def chain(above, below):
        swept = delay("lfo", maxDelay=20000)
        return [lfo(19200), gain("a", above, **{"in": "input"}), swept, gain("b", below)]

    out = mono(chain(0, -40), steady_tone(2), [(AT, way, chain(-40, 0))])
    levels = level(out[AT:], 240) / 1e-4
    assert db(levels.max()) < 3 and (levels < 0.1).sum() * 240 <= 2 * SMOOTHING


# None passes the tone of 200 Hz.
FAINT_RESPONSES = {
    "faint": impulse(100) / 10000,
    "a high-pass": scipy.signal.firwin(1001, 2000, pass_zero=False, fs=RATE),
    "a comb": impulse(2401) - delayed(impulse(2401), 2400),
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("name", FAINT_RESPONSES)
def test_a_convolver_in_another_path_hides_no_burst(tmp_path, name, way):
    def chain(dry):
        wet = convolver(tmp_path, FAINT_RESPONSES[name], **{"in": "input"})
        mix = {"name": "mix", "type": "mix", "in": ["b", "room"], "matrix": [0.1, 1]}
        return [*dry, wet, mix]

    old, new = map(chain, OPPOSITES["a delay between"])
    out = mono(old, steady_tone(2), [(AT, way, new)])
    assert db(abs(out[AT:]).max() / peak_of(new, steady_tone(2))) < 3
