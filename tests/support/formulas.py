"""Each module's definition, written the plain, slow way in double precision."""
import math

import numpy as np
import scipy.signal


def window(name, length):
    if name == "sqrtHann":
        return np.sqrt(window("hann", length))
    if name == "triangular":
        return 1 - abs(2 * np.arange(length) / length - 1)
    return scipy.signal.get_window("boxcar" if name == "rectangular" else name, length)


def raised_cosine(frames, start, length=960):
    return 0.5 - 0.5 * np.cos(np.pi * np.clip((np.arange(frames) - start) / length, 0, 1))


def cookbook(shape, freq=1000, q=0.5**0.5, gain=0, rate=48000):
    """Returns b and a."""
    w, a = 2 * np.pi * freq / rate, 10 ** (gain / 40)
    k, alpha = np.cos(w), np.sin(w) / (2 * q)
    if shape.endswith("shelf"):
        s, r = (1 if shape == "lowshelf" else -1), 2 * np.sqrt(a) * alpha
        top = a * np.array(
            [
                a + 1 - s * (a - 1) * k + r,
                2 * s * (a - 1 - s * (a + 1) * k),
                a + 1 - s * (a - 1) * k - r,
            ]
        )
        bottom = [
            a + 1 + s * (a - 1) * k + r,
            -2 * s * (a - 1 + s * (a + 1) * k),
            a + 1 + s * (a - 1) * k - r,
        ]
    elif shape == "peaking":
        top, bottom = [1 + alpha * a, -2 * k, 1 - alpha * a], [1 + alpha / a, -2 * k, 1 - alpha / a]
    else:
        bottom = [1 + alpha, -2 * k, 1 - alpha]
        top = {
            "lowpass": [(1 - k) / 2, 1 - k, (1 - k) / 2],
            "bandpass": [alpha, 0, -alpha],
            "highpass": [(1 + k) / 2, -1 - k, (1 + k) / 2],
            "notch": [1, -2 * k, 1],
            "allpass": bottom[::-1],
        }[shape]
    return np.array(top) / bottom[0], np.array(bottom) / bottom[0]


def coeffs(*design, **named):
    b, a = cookbook(*design, **named)
    return [float(c) for c in (*b, *a[1:])]


def filtered(sound, *design, **named):
    return scipy.signal.lfilter(*cookbook(*design, **named), sound, axis=0)


def frames_of(sound, size, hop, shape="rectangular", pad_to=None):
    """Frame m - 1 holds the samples before sample m * hop."""
    padded = np.r_[np.zeros(size), sound]
    frames = np.array([padded[end : end + size] for end in range(hop, len(sound), hop)])
    return np.pad(frames * window(shape, size), ((0, 0), (0, (pad_to or size) - size)))


def overlapped(frames, hop, length, shape="rectangular"):
    size = frames.shape[1]
    out = np.zeros(length + size, frames.dtype)
    for m, frame in enumerate(frames, 1):
        out[m * hop : m * hop + size] += frame * window(shape, size)
    return out[:length]


def pulse(freq, amplitude=0.5, harmonics=0, phase="sine", normalize=True, rate=48000):
    """`freq` has a value for each sample."""
    theta = 2 * np.pi * np.r_[0, np.cumsum(freq, dtype=np.longdouble)[:-1] / rate % 1].astype(float)
    n = np.clip(rate / (2 * np.maximum(abs(freq), 1)) - 1, 0, harmonics or np.inf)
    wave = np.sin if phase == "sine" else np.cos
    total = sum(np.clip(n - k + 1, 0, 1) * wave(k * theta) for k in range(1, int(n.max()) + 2))
    return amplitude * total / (np.maximum(n, 1) if normalize else 1)


def brickwall(
    sound,
    mode="bandpass",
    low=0,
    high=24000,
    stopGain=0,
    gain=0,
    length=1024,
    doublePadding=False,
    rate=48000,
    **others
):
    """One channel. `low`, `high` and `stopGain` may have a value for each sample."""
    length += length % 2
    hop, size = length // 2, 2 ** math.ceil(math.log2(length)) * (2 if doublePadding else 1)
    shape = window(others.get("window", "hann"), length)
    frames = frames_of(sound, length, hop) * shape / (shape + np.roll(shape, hop))
    spectra = np.fft.rfft(np.pad(frames, ((0, 0), ((size - length) // 2,) * 2)))
    freq = np.arange(size // 2 + 1) * rate / size
    for m, spectrum in enumerate(spectra, 1):
        lo, hi, factor = (
            np.broadcast_to(v, len(sound))[m * hop - 1] for v in (low, high, stopGain)
        )
        band = (min(lo, hi) <= freq) & (freq <= max(lo, hi))
        passes = {
            "bandpass": band,
            "bandstop": ~band,
            "lowpass": freq <= hi,
            "highpass": freq >= lo,
        }
        spectrum[~passes[mode]] *= factor
    return overlapped(np.fft.irfft(spectra), hop, len(sound)) * 10 ** (gain / 20)


class Interpolator:
    """Takes a delay module's settings."""

    def __init__(
        self,
        interpolation="linear",
        halfLength=4,
        points=10,
        bandwidth=1,
        farrowLength=4,
        smallDelay="clip",
        feedthrough=True,
        loopBlock=16,
        maxDelay=48000,
        **_
    ):
        self.kind, self.half, self.arms, self.bandwidth = (
            interpolation,
            halfLength,
            points,
            bandwidth,
        )
        self.length, self.most = farrowLength, maxDelay
        self.nearest = 0 if feedthrough else loopBlock
        centred = {"linear": 0, "fir": halfLength - 1, "farrow": farrowLength // 2 - 1}[self.kind]
        self.least = self.nearest + (centred if smallDelay == "clip" else 0)

    def clip(self, v):
        return min(max(v if math.isfinite(v) else 0, self.least), self.most)

    def is_linear(self, v):
        return self.kind == "linear" or (self.kind == "fir" and v < self.half - 1 + self.nearest)

    def arm(self, m):
        p, arms, j = self.half, self.arms, np.arange(2 * self.half)
        if self.bandwidth < 1:
            return np.linalg.solve(
                np.sinc(self.bandwidth * (j[:, None] - j)),
                np.sinc(self.bandwidth * (j - (p - 1) - m / arms)),
            )
        h = np.sinc(np.arange(2 * p * arms + 1) / arms - p)
        return (h * np.kaiser(2 * p * arms + 1, 0.1102 * (80 - 8.71)))[(j + 1) * arms - m]

    def fir_place(self, v):
        """The delay of the newest sample read, and the arm."""
        carry, m = divmod(math.floor(self.arms * (v - math.floor(v)) + 0.5), self.arms)
        return math.floor(v) + carry - self.half + 1, m

    def farrow_newest(self, v):
        return max(math.floor(v) - (self.length - 1) // 2, self.nearest)

    def kernel(self, v):
        """The delay of the newest sample read, and the taps from there back."""
        v = self.clip(v)
        if self.is_linear(v):
            return math.floor(v), [1 - v % 1, v % 1]
        if self.kind == "fir":
            newest, m = self.fir_place(v)
            return newest, self.arm(m)
        newest, nodes = self.farrow_newest(v), range(self.length)
        return newest, [
            math.prod((v - newest - k) / (j - k) for k in nodes if k != j) for j in nodes
        ]

    def read(self, sound, n, v):
        newest, taps = self.kernel(v)
        return sum(tap * sound[n - newest - j] for j, tap in enumerate(taps) if n - newest - j >= 0)


def delay(sound, times, past=(), **settings):
    """One channel; `times` is in samples, one number or one for each sample."""
    interpolator, line = Interpolator(**settings), np.r_[past, sound]
    times = np.broadcast_to(times, len(sound))
    return np.array([interpolator.read(line, len(past) + n, v) for n, v in enumerate(times)])
