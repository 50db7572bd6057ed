"""What counts as a click or a burst."""
import numpy as np
import scipy.signal

from support.weft import RATE


def dbfs(decibels):
    return 10 ** (decibels / 20)


CLICK = dbfs(-90)

# What the manual allows a change that comes before the last one's ramp has ended.
IN_MID_RAMP = dbfs(-67)


def treble(sound):
    """The size of what lies above 4 kHz, on the loudest channel."""
    sections = scipy.signal.butter(8, 4000, "highpass", fs=RATE, output="sos")
    return abs(scipy.signal.sosfilt(sections, sound, axis=0)).reshape(len(sound), -1).max(axis=1)


def level(sound, length):
    return abs(sound[: len(sound) // length * length]).reshape(-1, length).max(axis=1)


def assert_smooth(sound, high, part, what=None, limit=CLICK):
    """`part` begins with a change and ends settled; just before it, the sound is settled too."""
    length = (part.stop - part.start) // 3
    settled = np.r_[part.start - length : part.start, part.stop - length : part.stop]
    loudest = abs(sound[settled]).max()
    assert high[part].max() <= 1.01 * high[settled].max() + limit * max(loudest / 0.5, 1), what
    # A sharp filter beside the tone beats with it as it starts to ring, to twice its level.
    assert abs(sound[part]).max() <= max(2 * loudest, 0.505), what
