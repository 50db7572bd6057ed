"""Every option of the other modules against its formula."""
import numpy as np
import pytest
import scipy.signal
import scipy.stats

from support import formulas
from support.formulas import frames_of, overlapped, raised_cosine
from support.weft import (
    RATE,
    as_float,
    assert_close,
    db,
    delayed,
    impulse,
    noise,
    render,
    to_complex,
)

BOTH = {"type": "real", "part": "both"}
WINDOWS = ["hann", "hamming", "triangular", "blackman", "rectangular"]
N = np.arange(3000)


@pytest.mark.parametrize("size, mod_bin", [(1, 0.3), (7, -2.25), (32, 0.25), (1000, 100000.5)])
@pytest.mark.parametrize("continuous", [False, True])
def test_modulate_on_a_stream(size, mod_bin, continuous):
    sound = noise(3000, 2)
    out = render(
        [{"type": "modulate", "size": size, "modBin": mod_bin, "continuous": continuous}, BOTH],
        sound,
    )
    assert_close(
        to_complex(out),
        sound * np.exp(2j * np.pi * mod_bin * (N if continuous else N % size) / size)[:, None],
    )


@pytest.mark.parametrize("continuous", [False, True])
def test_modulate_on_frames(continuous):
    sound = noise(3000)[:, 0]
    out = render(
        [
            {"type": "frame", "size": 300, "hop": 70},
            {"type": "modulate", "modBin": 1.3, "continuous": continuous},
            {"type": "overlap"},
            BOTH,
        ],
        sound,
    )
    frames = frames_of(sound, 300, 70)
    index = np.arange(300) + continuous * 70 * np.arange(len(frames))[:, None]
    assert_close(
        to_complex(out), overlapped(frames * np.exp(2j * np.pi * 1.3 * index / 300), 70, 3000)
    )


def test_a_quarter_bin_turns_circular_convolution_linear():
    sound = np.r_[noise(64, 2), np.zeros((64, 2))]
    out = render(
        [
            {"type": "frame", "size": 64},
            {"type": "modulate"},
            {"type": "cfft"},
            {"type": "multiply", "in": "cfft.1", "by": "cfft.2"},
            {"name": "inverse", "type": "cfft", "inverse": True},
            {"name": "back", "type": "modulate", "modBin": -0.25},
            {"type": "overlap"},
            BOTH,
        ],
        sound,
    )
    assert_close(out[64:].T.ravel()[:127], np.convolve(*sound[:64].T))


def test_a_continuous_shift_keeps_its_phase_when_retuned():
    out = render(
        [{"type": "modulate", "continuous": True, "modBin": 1, "smoothing": 0}, BOTH],
        np.ones(3000),
        script=[(1001, "/modulate/modBin", -0.3)],
    )
    assert_close(
        to_complex(out),
        np.exp(2j * np.pi * (np.minimum(N, 1001) - 0.3 * np.maximum(N - 1001, 0)) / 32),
    )


def test_a_continuous_shift_ramps_straight_past_a_whole_turn():
    shift = {"type": "modulate", "continuous": True, "modBin": 31, "smoothing": 50}
    out = to_complex(render([shift, BOTH], np.ones(3000), script=[(0, "/modulate/modBin", 33)]))
    bins = np.angle(out[1:, 0] / out[:-1, 0]) / (2 * np.pi) * 32
    assert_close(bins, 2 * raised_cosine(2999, 0, 2400) - 1, -100)


@pytest.mark.parametrize("period", [100, 256])
def test_a_long_block_restarts_and_crossfades_like_a_short_one(period):
    n, script = np.arange(12000), [(4500, "/modulate/modBin", -7.5)]
    shift = {"type": "modulate", "size": 5001, "modBin": 100.25}
    out = render([shift, BOTH], np.ones(len(n)), script=script, period=period)
    old, new = (np.exp(2j * np.pi * bins * (n % 5001) / 5001) for bins in (100.25, -7.5))
    assert_close(to_complex(out), old + (new - old) * raised_cosine(len(n), 4500, 960))


def test_biquad_on_a_complex_stream():
    sound = noise(3000, 4)
    out = render(
        [{"type": "complex"}, {"type": "biquad", "shape": "lowshelf", "gain": -7}, BOTH], sound
    )
    assert_close(to_complex(out), formulas.filtered(to_complex(sound), "lowshelf", gain=-7), -120)


def test_eq_is_its_bands_in_series_and_each_can_be_retuned():
    bands = [
        {"shape": "highpass", "freq": 10},
        {"shape": "peaking", "freq": 15, "q": 4, "gain": 12},
        {"shape": "highshelf", "freq": 9000, "gain": -5},
    ]
    sound = wanted = noise(192000, 3)
    for band in bands:
        wanted = formulas.filtered(wanted, **band, rate=192000)
    module = {"type": "eq", "gain": -6, "bands": [*bands, {"b0": 0.5}]}
    assert_close(render([module], sound, 192000), wanted * 0.5 * 10 ** (-6 / 20), -120)
    retuned = render([module], sound, 192000, script=[(9, "/eq/4/b0", -1), (9, "/eq/gain", 0)])
    assert_close(retuned[5000:], -wanted[5000:], -120)


@pytest.mark.parametrize("size", [4, 2048, 65536])
def test_transforms_at_both_ends_of_their_sizes(size):
    sound = np.r_[noise(size, 2), np.zeros((size, 2))]
    frame, back = {"type": "frame", "size": size}, [{"type": "overlap"}, BOTH]
    pair = to_complex(sound[:size])
    assert_close(
        to_complex(render([frame, {"type": "fft"}, *back], sound))[size:][: size // 2 + 1],
        np.fft.rfft(sound[:size], axis=0),
    )
    assert_close(
        render([frame, {"type": "fft"}, {"type": "ifft"}, {"type": "overlap"}], sound),
        delayed(sound, size),
    )
    assert_close(
        to_complex(render([frame, {"type": "cfft"}, *back], sound))[size:],
        np.fft.fft(sound[:size], axis=0),
    )
    assert_close(
        to_complex(
            render([{"type": "complex"}, frame, {"type": "cfft", "inverse": True}, *back], sound)
        )[size:],
        np.fft.ifft(pair, axis=0),
    )


@pytest.mark.parametrize("shape", [*WINDOWS, "sqrtHann"])
@pytest.mark.parametrize(
    "size, hop, pad_to", [(100, 30, 128), (10, 700, 10), (600, 600, 600), (3, 1, 3)]
)
def test_frame_and_overlap(shape, size, hop, pad_to):
    sound = noise(3000)[:, 0]
    out = render(
        [
            {"type": "frame", "size": size, "hop": hop, "padTo": pad_to, "window": shape},
            {"type": "overlap", "window": shape},
        ],
        sound,
    )
    assert_close(out, overlapped(frames_of(sound, size, hop, shape, pad_to), hop, 3000, shape))


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"harmonics": 5},
        {"harmonics": 2.5, "phase": "cosine"},
        {"normalize": False},
        {"phase": "cosine"},
    ],
    ids=str,
)
def test_pulse_follows_signals(settings):
    freq, amplitude = (
        as_float(np.r_[np.geomspace(60, 24000, 2000), np.linspace(-3000, -200, 1000)]),
        noise(3000)[:, 0],
    )
    out = render(
        [{"type": "pulse", "freq": "input.1", "amplitude": "input.2", **settings}],
        np.c_[freq, amplitude],
    )
    assert_close(out, formulas.pulse(freq, amplitude, **settings))


def test_a_swept_pulse_has_no_alias():
    """What is not one of its harmonics, each below half the rate, is an alias."""
    freq = as_float(np.geomspace(20, 20000, RATE))
    out = render([{"type": "pulse", "freq": "input", "amplitude": 1}], freq)[:, 0]
    wanted = formulas.pulse(freq, 1)
    for at in range(0, RATE - 4000, 4000):
        assert_close(out[at : at + 4000], wanted[at : at + 4000], -100)


@pytest.mark.parametrize("freq", [20, 1234, 7001, 11999, 20000])
def test_a_steady_pulse_has_nothing_between_its_harmonics(freq):
    level = abs(np.fft.rfft(render([{"type": "pulse", "freq": freq}], seconds=1)[:, 0]))
    assert db(np.delete(level, np.s_[::freq]).max() / level.max()) < -110


@pytest.mark.parametrize(
    "settings",
    [
        *(
            {"mode": mode, "low": 3000, "high": 9375}
            for mode in ("bandpass", "bandstop", "lowpass", "highpass")
        ),
        *(
            {"mode": mode, "low": 8000, "high": 1000}
            for mode in ("bandpass", "bandstop", "lowpass", "highpass")
        ),
        *({"window": shape, "high": 5000, "length": 100} for shape in WINDOWS),
        *(
            {"length": length, "doublePadding": double, "low": 7000}
            for length in (4, 5, 129, 1000)
            for double in (False, True)
        ),
        {"high": 2000, "stopGain": -0.25, "gain": 7},
        {"low": 100, "high": 101, "stopGain": 0.5},
    ],
    ids=str,
)
def test_brickwall(settings):
    sound = noise(6000)[:, 0]
    assert_close(
        render([{"type": "brickwall", **settings}], sound), formulas.brickwall(sound, **settings)
    )


@pytest.mark.parametrize("shape", WINDOWS)
def test_a_wall_that_stops_nothing_is_a_pure_delay(shape):
    module = {
        "type": "brickwall",
        "window": shape,
        "length": 299,
        "doublePadding": True,
        "high": 500,
        "stopGain": 1,
    }
    assert_close(render([module], noise(3000)), delayed(noise(3000), 300 + (1024 - 300) // 2))


@pytest.mark.parametrize("inputs, outputs", [(1, 1), (1, 2), (2, 1), (2, 2)])
def test_each_layout_of_the_wall_with_a_signal_for_each_side(inputs, outputs):
    sides = max(inputs, outputs)
    sound, controls = noise(3000, 2), as_float(
        abs(noise(3000, 6, seed=2)) * [9000, 9000, 30000, 30000, 1, 1]
    )
    modes, gains = ["bandpass", "bandstop"][:sides], [0, -6][:sides]

    def channels(first, count):
        return [f"input.{first + n}" for n in range(count)]

    out = render(
        [
            {
                "type": "brickwall",
                "in": channels(1, inputs),
                "channels": outputs,
                "length": 128,
                "mode": modes,
                "gain": gains,
                "low": channels(3, sides),
                "high": channels(5, sides),
                "stopGain": channels(7, sides),
            }
        ],
        np.c_[sound, controls],
    )
    wanted = np.transpose(
        [
            formulas.brickwall(sound[:, n % inputs], modes[n], *controls[:, n::2].T, gains[n], 128)
            for n in range(sides)
        ]
    )
    assert_close(out, wanted if outputs == sides else wanted.mean(axis=1))


@pytest.mark.parametrize("at", [1023, 1024])
def test_a_frame_uses_the_values_at_its_last_sample(at):
    sound = noise(3000)[:, 0]
    assert_close(
        render([{"type": "brickwall"}], sound, script=[(at, "/brickwall/high", 900)]),
        formulas.brickwall(sound, high=np.where(N < at, 24000, 900)),
    )


@pytest.mark.parametrize(
    "part, function",
    [("real", np.real), ("imag", np.imag), ("magnitude", abs), ("phase", np.angle)],
)
def test_real(part, function):
    sound = noise(1000, 4)
    assert_close(
        render([{"type": "complex"}, {"type": "real", "part": part}], sound),
        function(to_complex(sound)),
    )


@pytest.mark.parametrize("rate", [44100, 48000, 192000])
def test_hilbert_keeps_the_level_and_drops_the_negative_side(rate):
    out = render([{"type": "hilbert"}, BOTH], impulse(2 * rate), rate)
    band, both = np.arange(80, 40001), np.fft.fft(to_complex(out)[:, 0])
    assert abs(db(np.fft.fft(out[:, 0])[band])).max() < 0.001
    assert db(both[-band] / both[band]).max() < -70


def test_gain_multiply_and_mix_on_complex_frames():
    sound, matrix = noise(1000, 4), [[0.5, -1], [0, 2], [1, 1]]
    out = render(
        [
            {"type": "complex"},
            {"type": "frame", "size": 300},
            {"type": "gain", "gain": [-20, 0], "invert": [False, True]},
            {"type": "multiply", "by": [3, 0.5]},
            {"type": "mix", "matrix": matrix},
            {"type": "overlap"},
            BOTH,
        ],
        sound,
    )
    assert_close(
        to_complex(out), delayed(to_complex(sound) * [0.3, -0.5] @ np.transpose(matrix), 300)
    )


@pytest.mark.parametrize("source", ["input.1", "complex.1", ["input.1", "input.2"], "complex"])
@pytest.mark.parametrize("by", ["input.4", "complex.2"])
def test_multiply_by_a_signal(source, by):
    sound = noise(1000, 4)
    pairs = to_complex(sound)
    known = {
        "input.1": sound[:, :1],
        "complex.1": pairs[:, :1],
        "complex": pairs,
        "input.4": sound[:, 3:],
        "complex.2": pairs[:, 1:],
    }
    out = render([{"type": "complex"}, {"type": "multiply", "in": source, "by": by}, BOTH], sound)
    assert_close(
        to_complex(out), (sound[:, :2] if isinstance(source, list) else known[source]) * known[by]
    )


def test_mix_sums_by_default_and_ramps_a_cell():
    sound = noise(3000, 3)
    assert_close(
        render([{"type": "mix"}], sound, script=[(500, "/mix/matrix/1/3", 0)]),
        sound.sum(axis=1) - sound[:, 2] * raised_cosine(3000, 500),
    )


def test_sine_with_numbers_and_with_signals():
    out = render(
        [{"type": "sine", "freq": 997.5, "amplitude": 3, "offset": -1, "phase": 30}], seconds=1 / 16
    )
    assert_close(out, -1 + 3 * np.sin(2 * np.pi * 997.5 * N / RATE + np.pi / 6))
    freq, amplitude, offset = as_float(noise(3000, 3) * [5000, 1, 1]).T
    out = render(
        [{"type": "sine", "freq": "input.1", "amplitude": "input.2", "offset": "input.3"}],
        np.c_[freq, amplitude, offset],
    )
    assert_close(out, offset + amplitude * np.sin(2 * np.pi * (np.cumsum(freq) - freq) / RATE))


def test_noise_is_uniform_white_and_independent():
    modules = [
        {"type": "noise", "amplitude": 0.25, "channels": 2},
        {"name": "other", "type": "noise", "amplitude": 0.25, "seed": 2},
    ]
    out = render(modules, seconds=4, output=["noise", "other"])
    assert abs(out).max() <= 0.25
    assert scipy.stats.kstest(out.ravel(), "uniform", (-0.25, 0.5)).pvalue > 0.001
    for a, b in ((0, 0), (0, 1), (0, 2), (1, 2)):
        likeness = scipy.signal.correlate(out[:, a], out[:, b]) / (out[:, a] @ out[:, a])
        assert np.sort(abs(likeness))[-2 if a == b else -1] < 6 / len(out) ** 0.5


def test_sources_by_name_channel_and_list():
    sound = noise(500, 3)
    out = render(
        [
            {"name": "a", "type": "multiply", "by": 2},
            {"name": "lfo", "type": "sine", "amplitude": 0, "offset": 5},
            {"name": "b", "type": "multiply", "by": "lfo"},  # its input is a, since lfo drives
            {"name": "c", "type": "meter", "in": ["b.3", "input", "a.1"]},
        ],
        sound,
        output=["c", "b.1"],
    )
    assert_close(out, np.c_[10 * sound[:, 2], sound, 2 * sound[:, 0], 10 * sound[:, 0]])


def test_bypass_fades_and_keeps_the_latency():
    sound, fade = noise(6000)[:, 0], raised_cosine(6000, 2000, 480)
    out = render(
        [{"type": "brickwall", "high": 900, "length": 600, "smoothing": 10}],
        sound,
        script=[(2000, "/brickwall/bypass", 1)],
    )
    assert_close(
        out,
        (1 - fade) * formulas.brickwall(sound, high=900, length=600) + fade * delayed(sound, 812),
    )
    assert_close(render([{"type": "delay", "delay": 99, "bypass": True}], sound), sound)
