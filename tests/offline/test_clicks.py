"""No change clicks or bursts, over a 200 Hz tone at -6 dBFS."""
import itertools

import numpy as np
import pytest
import scipy.signal

from support.formulas import coeffs, raised_cosine
from support.listen import CLICK, IN_MID_RAMP, assert_smooth, dbfs, level, treble
from support.walk import parameters_of, settable, values_to_try
from support.weft import RATE, assert_close, db, module_types, render, tone

STEP = 28807  # 0.6 s, and never the same phase of the tone twice

# A frequency that slides is heard at every pitch on its way; see "Clicks" in docs/osc.md.
SWEEPS = {
    ("pulse", "/pulse/freq"): [20, 300, 110],
    ("sine", "/sine/freq"): [20, 1000, 200],
    ("hilbert", "/modulate/modBin"): [-80, 80, 0],
}
# Noise is all treble, and its largest sample differs from one moment to the next.
TONAL = [name for name in module_types() if name != "noise"]

# The tests of jumps try each type's example, and these.
DELAY = '{ type = "delay"; unit = "ms"; delay = [0.51, 12]; maxDelay = 50; %s }'
VARIANTS = {
    "linear delay": DELAY % 'interpolation = "linear";',
    "fir delay": DELAY % 'interpolation = "fir";',
    "fixed-point delay": DELAY % 'interpolation = "farrow"; fixed = {};',
    "delay with taps": '{ type = "delay"; taps = (10.5, 300); }',
    "plain factor": '{ type = "multiply"; by = 0.5; }',
    "limiter at work": '{ type = "limiter"; ceiling = -12; }',
    "limiter of 1 ms": '{ type = "limiter"; lookahead = 1; }',
    "steep crossover": '{ type = "crossover"; order = 8; freq = [150, 900]; }',
    "gentle crossover": '{ type = "crossover"; order = 2; freq = [300]; }',
    "low-pass": '{ type = "biquad"; shape = "lowpass"; freq = 300; }',
    "open wall": '{ type = "brickwall"; }',
    "short wall": '{ type = "brickwall"; length = 256; high = 3000; doublePadding = true; }',
}


def stereo_tone(frames):
    return np.tile(tone(200, frames / RATE)[:, None], 2)


def assert_jumps_are_smooth(config, jumps, step=STEP, limit=CLICK, **others):
    """Each jump is a list of script lines without their time. `limit` may depend on the jump."""
    script = [(step * n, *line) for n, lines in enumerate(jumps, 1) for line in lines]
    out = render(config, stereo_tone(step * (len(jumps) + 1)), script=script, **others)
    high = treble(out)
    for n, lines in enumerate(jumps, 1):
        allowed = limit(lines) if callable(limit) else limit
        assert_smooth(out, high, slice(step * n, step * (n + 1)), lines, allowed)


def every_jump(values):
    return [value for pair in itertools.permutations(values, 2) for value in pair]


@pytest.mark.parametrize("name", [*TONAL, *VARIANTS])
@pytest.mark.once
def test_any_jump_of_any_parameter(name):
    config = VARIANTS.get(name) or module_types()[name]["example"]
    for address, parameter in settable(parameters_of(config)):
        if parameter["precise"]:  # these have their own test: most jumps of one are unstable
            continue
        values = SWEEPS.get((name, address)) or values_to_try(parameter)
        assert_jumps_are_smooth(config, [[(address, value)] for value in every_jump(values)])


@pytest.mark.parametrize("name", TONAL)
@pytest.mark.once
def test_a_fader_that_sends_100_values_a_second(name):
    config = module_types()[name]["example"]
    for address, parameter in settable(parameters_of(config)):
        if parameter["precise"] or parameter["type"] == "choice" or (name, address) in SWEEPS:
            continue
        # Up and down three times a second. What it may sound like is each position, held.
        positions = abs(np.arange(100) / 16 % 2 - 1)
        script = [(9600 + 480 * n, f"{address}/norm", x) for n, x in enumerate(positions)]
        out = render(config, stereo_tone(RATE + 19200), script=script)
        held = [(19200 * n, f"{address}/norm", x) for n, x in enumerate(positions[:17])]
        still = render(config, stereo_tone(19200 * 17), script=held)
        settled = np.arange(len(still)) % 19200 > 4800
        loudest = abs(still[settled]).max()
        allowed = treble(still)[settled].max() + IN_MID_RAMP * max(loudest / 0.5, 1)
        assert treble(out)[9600:].max() <= allowed, address
        assert abs(out[9600:]).max() <= 1.5 * loudest, address


FAR_APART = [
    ("highpass", 20, 10),
    ("highpass", 12000, 10),
    ("lowpass", 12000, 100),
    ("lowpass", 12100, 60),
    ("bandpass", 200, 100),
    ("lowpass", 240, 100),
    ("lowpass", 20, 0.5),
    ("notch", 200, 5),
    ("peaking", 200, 2, 24),
    ("allpass", 9000, 300),
    ("highshelf", 5000, 5, 30),
    ("lowpass", 23900, 0.01),
]


def limit_for_coefficients(jump):
    """-87 dBFS, and as much more as the new filter boosts anything above 4 kHz, up to -69."""
    ((_, *new),) = jump
    response = scipy.signal.freqz(new[:3], [1, *new[3:]], np.arange(4000, 24000, 5), fs=RATE)[1]
    return np.clip(dbfs(-87) * abs(response).max(), dbfs(-87), dbfs(-69))


@pytest.mark.once
def test_raw_coefficients_jump_between_far_apart_filters():
    filters = [coeffs(*design) for design in FAR_APART] + [[-1, 0, 0, 0, 0], [0, 0, 1, 0, 0]]
    jumps = [[("/biquad/coeffs", *values)] for values in every_jump(filters)]
    assert_jumps_are_smooth([{"type": "biquad"}], jumps, RATE + 7, limit_for_coefficients)


def test_random_stable_filters():
    random = np.random.default_rng(5)
    jumps = []
    for radius, angle in zip(
        1 - 10 ** random.uniform(-3, 0, 200), 10 ** random.uniform(-2.5, 0.49, 200)
    ):
        a = [1, -2 * radius * np.cos(angle), radius**2]
        b = random.uniform(-1, 1, 3)
        at_tone = abs(scipy.signal.freqz(b, a, [200], fs=RATE)[1][0])
        peak = abs(scipy.signal.freqz(b, a, np.r_[np.linspace(0, np.pi, 99), angle])[1]).max()
        jumps.append([("/biquad/coeffs", *(b / max(at_tone, peak / 100)), *a[1:])])
    assert_jumps_are_smooth([{"type": "biquad"}], jumps, limit=dbfs(-87))


@pytest.mark.parametrize("shape", "lowpass highpass bandpass notch allpass peaking".split())
@pytest.mark.parametrize("q", [0.707, 5, 100])
@pytest.mark.once
def test_a_filters_frequency_jumps_near_and_far(shape, q):
    jumps = [[("/biquad/freq", freq)] for freq in every_jump([200, 5000, 5500])]
    assert_jumps_are_smooth(
        [{"type": "biquad", "shape": shape, "q": q, "gain": 24}], jumps, RATE + 7
    )


def gliding(interpolation):
    return {"type": "delay", "unit": "ms", "maxDelay": 50, "retune": "glide", **interpolation}


@pytest.mark.parametrize(
    "module, name, values, figure",
    [
        ({"type": "biquad", "shape": "highshelf", "q": 5, "gain": 24}, "freq", [5000, 5500], -85),
        ({"type": "limiter", "lookahead": 0.5}, "ceiling", [0, -30], -84),
        ({"type": "limiter", "lookahead": 0.1}, "ceiling", [0, -30], -55),
        (gliding({"interpolation": "linear"}), "delay", [1, 50], -82),
        (gliding({"interpolation": "farrow"}), "delay", [1, 50], -82),
        (gliding({"interpolation": "fir"}), "delay", [1, 50], -59),
        (gliding({"interpolation": "fir", "points": 100}), "delay", [1, 50], -76),
    ],
)
def test_the_exceptions_keep_to_the_manuals_figures(module, name, values, figure):
    jumps = [[(f"/m/{name}", value)] for value in every_jump(values)]
    assert_jumps_are_smooth([{"name": "m", **module}], jumps, limit=dbfs(figure))


def test_the_level_of_noise_is_ramped():
    steady = render([{"type": "noise"}], seconds=0.1)[:, 0]
    out = render([{"type": "noise"}], seconds=0.1, script=[(99, "/noise/amplitude", 0)])
    assert_close(out, steady * (1 - raised_cosine(4800, 99)))


def test_a_switch_thrown_back_in_mid_ramp():
    script = [(9600 + 433 * n, "/gain/invert", n % 2) for n in range(1, 60)]
    out = render([{"type": "gain"}], stereo_tone(RATE), script=script)
    assert treble(out)[4800:].max() < IN_MID_RAMP


@pytest.mark.parametrize("kind", ["biquad", "eq"])
@pytest.mark.parametrize("steps", [1, 50])
def test_a_dragged_bass_filter_keeps_its_ringing(kind, steps):
    peak = {"shape": "peaking", "freq": 50, "q": 8, "gain": 12}
    module = {"type": "biquad", **peak} if kind == "biquad" else {"type": "eq", "bands": [peak]}
    address = "/biquad/gain" if kind == "biquad" else "/eq/1/gain"
    script = [(RATE + 480 * n, address, 12 + 0.5 * (n + 1) / steps) for n in range(steps)]
    cycles = db(level(render([module], tone(50, 3, 0.1), script=script)[:, 0], 960)[50:] / 0.1)
    assert 11.99 < cycles.min() and cycles.max() < 12.51
    assert cycles[-1] == pytest.approx(12.5, abs=0.01)


def test_a_bass_filter_dragged_in_frequency_keeps_it_too():
    script = [(RATE + 480 * n, "/biquad/freq", 50 + 0.005 * n) for n in range(100)]
    out = render(
        [{"type": "biquad", "shape": "peaking", "freq": 50, "q": 8, "gain": 12}],
        tone(50, 3, 0.1),
        script=script,
    )
    cycles = db(level(out[:, 0], 960)[50:] / 0.1)
    assert cycles.min() > cycles[-1] - 0.05


def test_a_peak_whose_q_is_dragged_keeps_its_level():
    script = [(RATE + 480 * n, "/biquad/q", 8 * 2.5 ** (n / 20)) for n in range(21)]
    peak = {"type": "biquad", "shape": "peaking", "freq": 50, "q": 8, "gain": 12}
    out = render([peak], tone(50, 2, 0.1), script=script)
    assert db(level(out[:, 0], 960)[50:] / 0.1) == pytest.approx(12, abs=0.1)


@pytest.mark.parametrize("shape, freq", [("peaking", 200), ("lowshelf", 2000)])
def test_a_boost_and_its_cut_trade_places_without_a_burst(shape, freq):
    def eq(first, second, gain):
        bands = [{"shape": shape, "freq": freq, "gain": band} for band in (first, second)]
        return [{"type": "eq", "gain": gain, "bands": [*bands, {"shape": "highpass", "freq": 20}]}]

    for before, after, limit in (
        ((24, 0, -24), (0, 0, 0), CLICK),
        ((0, 0, 0), (24, 0, -24), CLICK),
        ((24, -24, 0), (-24, 24, 0), dbfs(-81) if shape == "lowshelf" else CLICK),
    ):
        script = [
            (RATE, address, gain)
            for address, gain in zip(("/eq/1/gain", "/eq/2/gain", "/eq/gain"), after)
        ]
        out = render(eq(*before), tone(200, 1.5), script=script)[RATE // 2 :]
        assert abs(out).max() < 0.55 and treble(out)[4800:].max() < limit


@pytest.mark.parametrize(
    "kind, slow, quick", [("gain", ("mute", 1), ("mute", 1)), ("biquad", ("b0", 0.5), ("b0", 0))]
)
def test_a_quick_change_cuts_a_slow_one_short(kind, slow, quick):
    script = [
        (0, f"/{kind}/{slow[0]}", slow[1]),
        (4800, f"/{kind}/smoothing", 20),
        (4800, f"/{kind}/{quick[0]}", quick[1]),
    ]
    out = render([{"type": kind, "smoothing": 5000}], tone(200, 1), script=script)
    assert abs(out[4800 + 2 * 960 :]).max() < 1e-9 and treble(out)[2400:].max() < CLICK


def test_so_it_does_when_it_comes_with_a_crossfade():
    script = [(0, "/eq/gain", -60), (4800, "/eq/smoothing", 20), (4800, "/eq/1/gain", 1)]
    eq = {"type": "eq", "smoothing": 9000, "bands": [{"shape": "peaking"}]}
    assert abs(render([eq], tone(200, 1), script=script)[9000:]).max() < 0.001


@pytest.mark.parametrize(
    "module",
    [
        {"type": "gain"},
        {"type": "biquad", "shape": "peaking", "freq": 200, "q": 5},
        {"type": "eq", "bands": [{"shape": "lowpass"}]},
        {"type": "brickwall"},
    ],
    ids=lambda module: module["type"],
)
def test_a_boost_that_comes_and_goes_with_bypass_is_never_heard(module):
    script = [(9000, "/m/bypass", 1), (9000, "/m/gain", 40), (30000, "/weft/reset")]
    config, sound = [{"name": "m", **module}], tone(200, 1)
    out = render(config, sound, script=script)
    assert abs(out).max() < 0.51 and treble(out)[4800:].max() < CLICK
    assert abs(out - render(config, sound, script=script, period=77)).max() < 1e-6


RINGING = [
    {"shape": "peaking", "freq": 200, "q": 5, "gain": 40},
    {"shape": "lowpass", "freq": 300, "q": 10},
]


@pytest.mark.parametrize(
    "module, changes, loudest",
    [
        ({"type": "brickwall", "low": 5000, "stopGain": 100}, [("stopGain", 1)], 0.51),
        ({"type": "brickwall", "length": 8192}, [("low", 5000), ("gain", 40)], 0.51),
        ({"type": "eq", "bands": RINGING}, [("1/gain", 0)], 1),
        ({"type": "biquad", "shape": "lowpass", "freq": 20, "q": 1000}, [("freq", 5000)], 0.51),
    ],
    ids=range(4),
)
def test_a_module_comes_back_from_bypass_once_it_has_settled(module, changes, loudest):
    script = [(24060, f"/m/{name}", value) for name, value in [*changes, ("bypass", 0)]]
    config, sound = [{"name": "m", "bypass": True, **module}], tone(200, 1.5)
    out = render(config, sound, script=script)
    assert abs(out).max() < loudest and treble(out)[20000:].max() < CLICK
    assert abs(out - render(config, sound, script=script, period=77)).max() < 1e-5
    at_once = render(config, sound, script=[(0, *line[1:]) for line in script], smoothing=0)
    assert abs(out - at_once)[-4800:].max() < 0.01


def test_the_measure_hears_a_click():
    with pytest.raises(AssertionError):
        assert_jumps_are_smooth([{"type": "gain", "smoothing": 2}], [[("/gain/invert", 1)]])
