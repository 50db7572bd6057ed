"""Small mono chains and a steady tone, for the tests of loud changes."""
import soundfile

from support.changes import play
from support.formulas import raised_cosine
from support.weft import RATE, tone

MONO = {"jack": {"inputs": 1}}
WAYS = ["bundle", "preset", "reload"]
AT = RATE // 2 + 37  # in the middle of a period
SMOOTHING = 960


def gain(name, decibels=0, mute=False, **others):
    return {"name": name, "type": "gain", "gain": decibels, "mute": mute, **others}


def highpass(name, freq, shape="highpass"):
    return {"name": name, "type": "biquad", "shape": shape, "freq": freq}


def lowpass(name, freq):
    return highpass(name, freq, "lowpass")


def wall(low=0, decibels=0, **others):
    return {"name": "wall", "type": "brickwall", "low": low, "gain": decibels, **others}


def delay(samples, name="delay", **others):
    return {"name": name, "type": "delay", "delay": samples, **others}


def lfo(offset, amplitude=0.0, name="lfo"):
    return {"name": name, "type": "sine", "freq": 5, "amplitude": amplitude, "offset": offset}


def convolver(tmp_path, taps, name="room", **others):
    soundfile.write(tmp_path / f"{name}.wav", taps, RATE, "FLOAT")
    return {"name": name, "type": "convolver", "file": str(tmp_path / f"{name}.wav"), **others}


def tremolo(source):
    return {"name": "tremolo", "type": "multiply", "in": source, "by": "lfo"}


def steady_tone(seconds, freq=200):
    return tone(freq, seconds, 0.01) * raised_cosine(round(seconds * RATE), 0)


def mono(modules, sound, changes=(), **others):
    return play(modules, sound, changes, **MONO, **others)[:, 0]


def peak_of(modules, sound):
    return abs(mono(modules, sound)[-4800:]).max()
