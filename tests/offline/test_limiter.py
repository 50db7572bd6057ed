"""The limiter holds its ceiling, and does nothing else."""
import numpy as np
import pytest

from support.formulas import raised_cosine
from support.listen import treble
from support.weft import (
    RATE,
    WEFTD,
    amplitude_at,
    as_float,
    config_text,
    db,
    delayed,
    kernel_sets,
    noise,
    render,
    run,
    tone,
)


def hostile():
    sound = noise(RATE, 2) * 10 ** np.repeat(noise(480, 1, seed=2) * 3, 100, axis=0)
    sound[[0, 9000, 9001, 20000, 30000], 0] = 3e38, -1e20, np.inf, np.nan, 1e9
    sound[35000:36000] = 7
    return as_float(sound)


@pytest.mark.parametrize("kernels", kernel_sets())
@pytest.mark.parametrize("lookahead, release", [(0, 1), (0.03, 100), (1.5, 1), (100, 1000)])
def test_nothing_passes_the_ceiling(kernels, lookahead, release):
    limiter = {"type": "limiter", "ceiling": -7.3, "lookahead": lookahead, "release": release}
    peak = abs(render([limiter], hostile(), kernels=kernels)).max()
    assert 0.99 < peak / 10 ** (-7.3 / 20) <= 1


@pytest.mark.parametrize("smoothing", [0, 20])
def test_nor_while_the_settings_move(smoothing):
    ceilings, wanted = [-1, -40, 0, -6, -100, -3, -20], np.zeros(RATE)
    script = []
    for n, (old, new) in enumerate(zip([-1, *ceilings], ceilings)):
        at = 6001 * n
        script += [(at, "/limiter/ceiling", new), (at, "/limiter/release", 10 ** (n % 4))]
        weight = raised_cosine(RATE, at) if smoothing else np.ones(RATE)
        wanted[at:] = (10 ** (old / 20) * (1 - weight) + 10 ** (new / 20) * weight)[at:]
    out = render([{"type": "limiter", "smoothing": smoothing}], hostile(), script=script)
    assert (abs(out).max(axis=1) <= wanted + (5e-7 if smoothing else 0)).all()


@pytest.mark.parametrize("lookahead, samples", [(1.5, 72), (0.03, 1), (0, 0)])
def test_below_the_ceiling_it_is_a_pure_delay_and_becomes_one_again(lookahead, samples):
    sound = as_float(noise(3 * RATE, 2) * 0.89)
    sound[RATE] = 50
    out = render([{"type": "limiter", "lookahead": lookahead}], sound)
    same = (out == delayed(sound, samples)).all(axis=1)
    assert same[:RATE].all() and not same[RATE + samples :][:RATE].any() and same[-9000:].all()


@pytest.mark.parametrize("freq", [25, 100, 997, 9000])
def test_a_loud_tone_is_turned_down_not_clipped_and_takes_the_other_channel_along(freq):
    sound = np.c_[tone(freq, 2, 4), tone(440, 2, 0.1)]
    out = render([{"type": "limiter"}], sound)[RATE:]
    gain = amplitude_at(out[:, 0], freq) / 4
    assert db(4 * gain) == pytest.approx(-1, abs=0.01)
    assert db(np.abs(out - gain * delayed(sound, 72)[RATE:]).max()) < -70


@pytest.mark.parametrize("lookahead", [1.5, 100])
def test_nor_is_it_clipped_when_the_ceiling_drops(lookahead):
    script = [(20011, "/limiter/ceiling", -20), (21000, "/limiter/ceiling", -26)]
    limiter = {"type": "limiter", "ceiling": 0, "lookahead": lookahead}
    out = render([limiter], tone(100, 1, 0.9), script=script)
    assert db(treble(out)[9600:].max()) < -70
    assert db(abs(out[22000:]).max()) == pytest.approx(-26, abs=0.01)


def test_the_gain_comes_down_smoothly_and_recovers_by_the_release():
    sound = np.full(RATE, 0.25)
    sound[9000] = 2
    out = render([{"type": "limiter", "ceiling": 0, "release": 200}], sound)[72:, 0]
    cut = 1 - out / sound[:-72]
    assert not cut[: 9000 - 72].any() and cut[9000] == pytest.approx(0.5)
    assert abs(np.diff(cut)).max() < 0.5 / 36
    assert cut[12000 + 9600] / cut[12000] == pytest.approx(1 / np.e, rel=1e-3)


def test_no_wildcard_reaches_its_bypass(start):
    weft = start([{"type": "gain"}, {"type": "limiter"}])
    weft.ctl("set", "/*/bypass", 1)
    assert "matches no address" in weft.ctl("set", "/limiter/byp*", 1, status=1).stderr
    assert [weft.osc.get(f"/{name}/bypass") for name in ("gain", "limiter")] == [1, 0]
    weft.ctl("set", "/limiter/bypass", 1)
    assert weft.osc.get("/limiter/bypass") == 1


def test_one_that_is_left_out_of_the_output_draws_a_warning(tmp_path):
    (tmp_path / "a.conf").write_text(config_text([{"type": "limiter"}], output="input"))
    assert "nothing listens" in run(WEFTD, "check", "-c", tmp_path / "a.conf").stderr


@pytest.mark.parametrize("kernels", kernel_sets())
@pytest.mark.parametrize("before", [0, 1e-7, 1e-5])
def test_a_long_fall_of_the_ceiling_does_not_pass_zero(kernels, before):
    script = [(4800, "/limiter/ceiling", -120)]
    script += [(55200, "/limiter/smoothing", 20), (55200, "/limiter/ceiling", -20)]
    sound = np.r_[np.full(57600, before), tone(1000, 0.2)]
    limiter = {"type": "limiter", "ceiling": 40, "smoothing": 1000}
    out = render([limiter], sound, script=script, kernels=kernels)
    assert abs(out).max() <= 0.1 and abs(out[:57600]).max() <= as_float(before)
