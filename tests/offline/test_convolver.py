"""The convolver against direct convolution, and the files that it takes."""
import os

import numpy as np
import pytest
import scipy.signal
import soundfile

from support.weft import (
    RATE,
    WEFTD,
    assert_close,
    config_text,
    db,
    impulse,
    kernel_sets,
    noise,
    render,
    run,
)


def convolver(tmp_path, taps, rate=RATE, name="ir.wav", subtype="FLOAT"):
    soundfile.write(tmp_path / name, taps, rate, subtype)
    return [{"type": "convolver", "file": str(tmp_path / name)}]


@pytest.mark.parametrize("period", [1, 64, 256, 333, 8192])
@pytest.mark.parametrize("length", [1, 64, 65, 257, 8192, 8193, 20001])
def test_it_equals_direct_convolution(tmp_path, length, period):
    taps, sound = noise(length, 2, seed=3), noise(length + 9000, 2)
    wanted = [np.convolve(sound[:, n], taps[:, n])[: len(sound)] for n in (0, 1)]
    assert_close(render(convolver(tmp_path, taps), sound, period=period), np.transpose(wanted))


@pytest.mark.parametrize("channels, period", [(1, 256), (4, 333)])
@pytest.mark.once
def test_a_million_taps(tmp_path, channels, period):
    taps, sound = noise(1 << 20, seed=3), noise(1100000, channels)
    wanted = scipy.signal.fftconvolve(sound, taps, axes=0)[: len(sound)]
    assert_close(render(convolver(tmp_path, taps), sound, period=period), wanted)


@pytest.mark.parametrize("kernels", kernel_sets())
def test_periods_that_are_cut_now_and_then(tmp_path, kernels):
    """A timed change cuts a period, so the work moves between the sizes of block."""
    taps, sound = noise(9000, seed=3), noise(30000, 3)
    script = [(at, "/convolver/gain", 0) for at in (64, 700, 1024 + 128, 5001, 5002, 20480 + 255)]
    out = render(convolver(tmp_path, taps), sound, script=script, kernels=kernels)
    assert_close(out, scipy.signal.fftconvolve(sound, taps, axes=0)[: len(sound)])


def response_at(freqs, taps, rate):
    return np.exp(-2j * np.pi * np.outer(freqs, np.arange(len(taps))) / rate) @ taps


@pytest.mark.parametrize("made, played", [(44100, 48000), (96000, 48000), (48000, 192000)])
@pytest.mark.parametrize("lead", [0, 1000])
def test_another_rate_keeps_the_frequency_response(tmp_path, made, played, lead):
    taps = np.r_[np.zeros(lead), 1, 0.01 * noise(3000)[:, 0] * np.exp(-np.arange(3000) / 300)]
    out = render(convolver(tmp_path, taps, made), impulse(24000), rate=played)[:, 0]
    freqs = np.geomspace(10, 20000, 60)
    ratio = response_at(freqs, out, played) / response_at(freqs, taps, made)
    assert abs(db(ratio)).max() < 0.02
    late = -np.angle(ratio[20]) / (2 * np.pi * freqs[20])
    assert abs(ratio - 1).max() < 0.003 if lead else 0 <= late < 2e-4


@pytest.mark.parametrize(
    "name, subtype",
    [("a b.wav", "PCM_16"), ("é.flac", "PCM_24"), ("a.aiff", "PCM_32"), ("a.wav", "DOUBLE")],
)
def test_kinds_of_file(tmp_path, name, subtype):
    config = config_text(convolver(tmp_path, [0.5, 0, -0.25], name=name, subtype=subtype))
    (tmp_path / "a.conf").write_text(config.replace("\\u00e9", "é").replace(f"{tmp_path}/", ""))
    assert_close(render(tmp_path / "a.conf", impulse(4)), [0.5, 0, -0.25, 0])


def cut_short(path):
    soundfile.write(path, noise(50000) / 2, RATE)
    os.truncate(path, 30000)


FAULTS = {
    "missing.wav": (lambda path: None, "No such file"),
    "folder.wav": (os.mkdir, "not a plain file"),
    "pipe.wav": (os.mkfifo, "not a plain file"),
    "nothing.wav": (lambda path: path.touch(), "empty"),
    "no-frames.wav": (lambda path: soundfile.write(path, [], RATE), "empty"),
    "text.wav": (lambda path: path.write_text("0.5\n0.25\n" * 9), "WAV, AIFF or FLAC"),
    "cut.wav": (cut_short, "cut short"),
    "long.wav": (lambda path: soundfile.write(path, impulse((1 << 20) + 1), RATE), "1048576"),
    "nan.wav": (lambda path: soundfile.write(path, [0, np.nan], RATE, "FLOAT"), "tap 2"),
    "wide.wav": (lambda path: soundfile.write(path, noise(9, 257), RATE), "256 channels"),
    "slow.wav": (lambda path: soundfile.write(path, noise(20000), 100), "after resampling"),
    "three.wav": (lambda path: soundfile.write(path, noise(9, 3), RATE), "3 channels, and 2"),
}


@pytest.mark.parametrize("name", FAULTS)
def test_a_faulty_file_is_refused_by_name(tmp_path, name):
    make, said = FAULTS[name]
    make(tmp_path / name)
    (tmp_path / "a.conf").write_text(config_text([{"type": "convolver", "file": name}]))
    (told,) = run(WEFTD, "check", "-c", tmp_path / "a.conf", status=2).stderr.splitlines()
    assert "a.conf:1: " in told and name in told and said in told
