#!/usr/bin/python3
"""Draws the plots of docs/modules.md from what the built weftd renders."""
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from needs import need_built, need_modules

with need_modules("docs"):
    import numpy as np
    import numpy.typing as npt
    import soundfile
    from matplotlib.figure import Figure

ROOT = Path(__file__).resolve().parents[1]
RATE = 48000

Samples = npt.NDArray[np.float64]


def render(module: str, sound: Samples) -> Samples:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "a.conf").write_text(f"modules = ({{ {module} }});")
        soundfile.write(Path(folder, "in.wav"), sound, RATE, "FLOAT")
        command = "render -c a.conf -i in.wav -o out.wav".split()
        subprocess.run([ROOT / "build/bin/weftd", *command], cwd=folder, check=True)
        return np.asarray(soundfile.read(Path(folder, "out.wav"))[0])


def db(amplitude: Any) -> Samples:
    return np.asarray(20 * np.log10(np.abs(amplitude) + 1e-12))


def new_figure(*titles: str) -> tuple[Figure, list[Any]]:
    figure = Figure(figsize=(10, 3.6), dpi=90, layout="constrained")
    panels = [
        figure.add_subplot(1, len(titles), n, title=title) for n, title in enumerate(titles, 1)
    ]
    for panel in panels:
        panel.grid(alpha=0.3)
    return figure, panels


def interpolators() -> Figure:
    figure, (level, error) = new_figure(
        "Level, halfway between samples", "Error against a true delay"
    )
    hertz = np.fft.rfftfreq(2048, 1 / RATE)
    for label, settings in {
        "linear": "",
        "farrow, 4": 'interpolation = "farrow";',
        "farrow, 16": 'interpolation = "farrow"; farrowLength = 16;',
        "fir, halfLength 4": 'interpolation = "fir";',
        "fir, halfLength 16": 'interpolation = "fir"; halfLength = 16;',
        "fir, 4, bandwidth 0.5": 'interpolation = "fir"; bandwidth = 0.5;',
    }.items():
        response = np.fft.rfft(
            render(f'type = "delay"; delay = 20.5; {settings}', np.eye(1, 2048)[0])
        )
        level.plot(hertz / 1000, db(response), label=label)
        error.plot(hertz / 1000, db(response - np.exp(-2j * np.pi * hertz * 20.5 / RATE)))
    level.set(xlabel="kHz", ylabel="dB", xlim=(0, 24), ylim=(-12, 1))
    error.set(xlabel="kHz", ylabel="dB", xlim=(0, 24), ylim=(-120, 0))
    level.legend()
    return figure


def pulse() -> Figure:
    figure, (steady, swept) = new_figure("At 1900 Hz", "Swept from 200 Hz to 20 kHz")
    window = np.kaiser(RATE, 20)
    sound = render('type = "pulse"; freq = 1900;', np.zeros(RATE))
    steady.plot(np.arange(RATE // 2 + 1) / 1000, db(np.fft.rfft(sound * window) * 2 / window.sum()))
    steady.set(xlabel="kHz", ylabel="dBFS", xlim=(0, 24), ylim=(-160, -20))
    sound = render('type = "pulse"; freq = "input";', np.geomspace(200, 20000, 8 * RATE))
    image = swept.specgram(
        sound,
        1024,
        RATE / 1000,
        window=np.kaiser(1024, 16),
        noverlap=512,
        xextent=(0, 8),
        vmin=-120,
        vmax=0,
        cmap="magma",
    )[3]
    swept.set(xlabel="seconds", ylabel="kHz")
    swept.grid(False)
    figure.colorbar(image, label="dB")
    return figure


def brickwall() -> Figure:
    figure, (lengths, windows) = new_figure(
        "A wall at 1 kHz, by length", "By window, at length 1024"
    )
    hertz = np.arange(500, 2001, 6)
    tones = np.sin(2 * np.pi * np.outer(np.arange(RATE), hertz) / RATE)
    for panel, name, values in (
        (lengths, "length", ["256", "1024", "4096"]),
        (windows, "window", ['"hann"', '"blackman"', '"hamming"', '"rectangular"']),
    ):
        for value in values:
            out = render(f'type = "brickwall"; high = 1000; {name} = {value};', tones)[RATE // 2 :]
            panel.plot(hertz, db(out.std(axis=0) * 2**0.5), label=value.strip('"'))
        panel.set(
            xlabel="Hz of the tone",
            ylabel="dB of all that comes out",
            xlim=(500, 2000),
            ylim=(-120, 5),
        )
        panel.legend()
    return figure


if __name__ == "__main__":
    need_built("weftd")
    for plot in (interpolators, pulse, brickwall):
        plot().savefig(ROOT / f"docs/images/{plot.__name__}.png")
