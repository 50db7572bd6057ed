#!/usr/bin/python3
"""Writes conf/examples/room.wav: the correction for a made-up room."""
from pathlib import Path

from needs import need_modules

with need_modules("demo"):
    import numpy as np
    import numpy.typing as npt
    import soundfile

RATE, TAPS = 48000, 16384
MODES = [[(38, 4, -8), (71, 6, -5)], [(38, 4, -7), (112, 5, -4)]]  # Hz, Q, dB; left and right
TILT_HZ, TILT_DB = 4000, -2


def correction(modes: list[tuple[int, int, int]]) -> npt.NDArray[np.float64]:
    """Minimum-phase, so that it adds no delay."""
    hz = np.fft.rfftfreq(8 * TAPS, 1 / RATE)
    level = TILT_DB * hz**2 / (hz**2 + TILT_HZ**2)
    for centre, q, gain in modes:
        level += gain * hz**2 / (hz**2 + (q * (hz**2 - centre**2) / centre) ** 2)
    cepstrum = np.fft.irfft(level * np.log(10) / 20)
    cepstrum[1 : 4 * TAPS] *= 2
    cepstrum[4 * TAPS + 1 :] = 0
    return np.fft.irfft(np.exp(np.fft.rfft(cepstrum)))[:TAPS]


if __name__ == "__main__":
    path = Path(__file__).resolve().parents[1] / "conf/examples/room.wav"
    soundfile.write(path, np.transpose([correction(side) for side in MODES]), RATE, "PCM_24")
