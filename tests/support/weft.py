"""Runs the built commands, and measures sound."""
import functools
import json
import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import soundfile

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("WEFT_BUILD", ROOT / "build"))
WEFTD, WEFTCTL = BUILD / "bin/weftd", BUILD / "bin/weftctl"
SANITIZED = not (BUILD / "lib/libaudio_watch.so").exists()
RATE = 48000

# A sanitizer's report must not pass for one of our own exit statuses.
os.environ["ASAN_OPTIONS"] = os.environ["UBSAN_OPTIONS"] = "exitcode=99"
os.environ["ASAN_OPTIONS"] += ":verify_asan_link_order=0"  # tests/tools are preloaded before it


def run(*command, status=0, **options):
    done = subprocess.run(
        [str(word) for word in command], capture_output=True, text=True, timeout=120, **options
    )
    assert done.returncode == status, f"exit {done.returncode}: {done.stderr}"
    return done


def literal(value):
    if isinstance(value, dict):
        return "{ " + settings(value, " ") + " }"
    if isinstance(value, (list, tuple, np.ndarray)):
        return "(" + ", ".join(map(literal, value)) + ")"
    return json.dumps(value.item() if isinstance(value, np.generic) else value)


def settings(group, between="\n"):
    return between.join(f"{name} = {literal(value)};" for name, value in group.items())


def with_example_files(text):
    """So that an example still finds its files when it is written elsewhere."""
    for name in ("room.wav", "headphones.txt"):
        text = text.replace(f'file = "{name}"', f'file = "{ROOT}/conf/examples/{name}"')
    return text


def config_text(modules, **others):
    """`modules` is a list of dicts, or the inside of the list as text."""
    inside = modules if isinstance(modules, str) else ",\n".join(map(literal, modules))
    return f"modules = ({with_example_files(inside)});\n{settings(others)}\n"


def render(
    config, sound=None, rate=RATE, seconds=None, script=(), period=None, kernels=None, **others
):
    """Returns frames by channels. `script` is (sample, address, values...) for each line."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if not isinstance(config, Path):
            (folder / "test.conf").write_text(config_text(config, **others))
            config = folder / "test.conf"
        command = [WEFTD, "render", "-c", config, "-o", folder / "out.wav", "--rate", rate]
        if sound is not None:
            soundfile.write(folder / "in.wav", sound, rate, "FLOAT")
            command += ["-i", folder / "in.wav"]
        if script:
            lines = (f"{at / rate!r} {' '.join(map(str, words))}\n" for at, *words in script)
            (folder / "script").write_text("".join(lines))
            command += ["--script", folder / "script"]
        command += ["--seconds", seconds] if seconds else []
        command += ["--period", period] if period else []
        run(*command, env={**os.environ, "WEFT_KERNELS": kernels or ""})
        return soundfile.read(folder / "out.wav", always_2d=True)[0]


@functools.cache
def descriptors():
    return json.loads(run(WEFTD, "modules", "--json").stdout)


def module_types():
    return {module["name"]: module for module in descriptors()["types"]}


@functools.cache
def kernel_sets():
    return [
        name
        for name in ("baseline", "avx2", "avx512")
        if subprocess.run(
            [WEFTD, "-V"], env={**os.environ, "WEFT_KERNELS": name}, capture_output=True
        ).stdout
    ]


def noise(frames, channels=1, seed=1):
    """Exact in float32, so that the reference and weftd get the same numbers."""
    return as_float(np.random.default_rng(seed).uniform(-1, 1, (frames, channels)))


def as_float(values):
    return np.asarray(values, np.float32).astype(float)


def tone(freq, seconds, amplitude=0.5, rate=RATE):
    return as_float(amplitude * np.sin(2 * np.pi * freq * np.arange(round(seconds * rate)) / rate))


def impulse(frames):
    return np.r_[1.0, np.zeros(frames - 1)]


def db(amplitude):
    return 20 * np.log10(np.abs(amplitude) + 1e-20)


def assert_close(got, wanted, limit_db=-110):
    wanted = np.asarray(wanted).reshape(len(wanted), -1)
    got = np.asarray(got).reshape(len(got), -1)
    assert got.shape == wanted.shape
    assert np.linalg.norm(wanted) > 0
    assert db(np.linalg.norm(got - wanted) / np.linalg.norm(wanted)) <= limit_db


def amplitude_at(sound, freq, rate=RATE):
    """Of the sinusoid at `freq`, which may be negative for a complex sound."""
    window = np.kaiser(len(sound), 14)
    turned = sound * np.exp(-2j * np.pi * freq * np.arange(len(sound)) / rate)
    return abs(window @ turned) / window.sum() * (1 if np.iscomplexobj(sound) else 2)


def delayed(sound, samples):
    return np.concatenate([np.zeros_like(sound[:samples]), sound[: len(sound) - samples]])


def to_complex(pairs):
    return pairs[:, 0::2] + 1j * pairs[:, 1::2]
