"""Files as people save them: every kind of text through the one reader, and sound in any format."""
import os
import signal
import subprocess

import numpy as np
import pytest
import soundfile

from support.live import wait_until
from support.weft import RATE, WEFTD, assert_close, config_text, noise, render, run

WAYS = {
    "a byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "big-endian UTF-16": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "Windows-1252": lambda text: text.replace(" ", "\u00a0").encode("cp1252"),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    "no-break spaces": lambda text: text.replace(" ", "\u00a0").encode(),
    "blank lines and tabs": lambda text: f"\n{text}".replace("\n", " \n\n\t").encode(),
}
SOUND = noise(500, 2) / 2
each_way = pytest.mark.parametrize("save", WAYS.values(), ids=WAYS)


@pytest.fixture
def rendered(tmp_path):
    (tmp_path / "a.conf").write_text(config_text([{"type": "gain", "smoothing": 0}]))
    soundfile.write(tmp_path / "in.wav", SOUND, RATE, "FLOAT")

    def play(*words, source="in.wav", to="out.wav", status=0):
        command = [WEFTD, "render", "-c", "a.conf", "-i", source, "-o", to, *words]
        told = run(*command, cwd=tmp_path, status=status).stderr
        return told if status else soundfile.read(tmp_path / to, always_2d=True)[0]

    return play


@each_way
def test_a_configuration(tmp_path, rendered, save):
    text = '# Café\nModules = (\n{ TYPE = "Gain"; gain = [-20, -40.0,]; },\n); # €\n'
    (tmp_path / "a.conf").write_bytes(save(text))
    assert_close(rendered(), SOUND * [0.1, 0.01])


@each_way
def test_a_script(tmp_path, rendered, save):
    (tmp_path / "script").write_bytes(save("# Café\n0 /gain/gain -20\n0 /gain/invert True\n"))
    assert_close(rendered("--script", "script"), SOUND * -0.1)


@each_way
def test_an_eq_file(tmp_path, rendered, save):
    (tmp_path / "a.conf").write_text(config_text([{"type": "eq", "file": "eq.txt"}]))
    text = "# Café\nPREAMP: -20 dB\nfilter 1: on hp fc 90 hz\n"
    (tmp_path / "eq.txt").write_bytes(save(text))
    bands = [{"shape": "highpass", "freq": 90, "q": 0.5**0.5}]
    assert_close(rendered(), render([{"type": "eq", "bands": bands}], SOUND) * 0.1)


def test_a_preset(start):
    weft = start([{"type": "gain"}])
    weft.osc.set("/weft/preset/save", "p")
    for n, save in enumerate(WAYS.values()):
        text = f'# Café\nVersion = 1;\nmodules = ({{ name = "gain"; Gain = [{n}, 2.5,]; }},);\n'
        (weft.folder / "state/presets/p.conf").write_bytes(save(text))
        weft.osc.set("/weft/preset/load", "p")
        assert weft.osc.get("/gain/gain") == [n, 2.5]


@pytest.mark.parametrize(
    "value, cause", [("-3,5", "point"), ("3dB", "unit"), ("−3", "minus"), ("“3”", "curly")]
)
def test_what_is_ambiguous_is_named_in_a_script_and_a_preset(
    tmp_path, rendered, start, value, cause
):
    (tmp_path / "script").write_text(f"0 /gain/gain {value}")
    assert cause in rendered("--script", "script", status=2)
    weft = start([{"type": "gain"}])
    weft.osc.set("/weft/preset/save", "p")
    text = f'version = 1; modules = ({{ name = "gain"; gain = {value}; }});'
    (weft.folder / "state/presets/p.conf").write_text(text)
    assert cause in weft.ctl("preset", "load", "p", status=1).stderr


@pytest.mark.parametrize(
    "ending, kind",
    [("wav", kind) for kind in "PCM_U8 PCM_16 PCM_24 PCM_32 FLOAT DOUBLE".split()]
    + [("aiff", kind) for kind in "PCM_S8 PCM_16 PCM_24 PCM_32 FLOAT".split()]
    + [("FLAC", kind) for kind in "PCM_S8 PCM_16 PCM_24".split()],
)
def test_sound_of_any_depth_and_name(tmp_path, rendered, ending, kind):
    sound, name = np.round(SOUND * 128) / 128, f"mon été 100%s.{ending}"
    soundfile.write(tmp_path / name, sound, RATE, kind)
    assert_close(rendered(source=name, to=f"ça {name}"), sound, -130)


def test_a_sound_with_no_samples_gives_another(tmp_path, rendered):
    soundfile.write(tmp_path / "in.wav", np.zeros((0, 2)), RATE)
    assert rendered().shape == (0, 2)
    (tmp_path / "in.wav").write_bytes(b"")
    assert "in.wav" in rendered(status=2)


def test_render_destroys_nothing_that_it_reads(tmp_path, rendered):
    soundfile.write(tmp_path / "hall.wav", SOUND, RATE)
    (tmp_path / "a.conf").write_text(config_text([{"type": "convolver", "file": "hall.wav"}]))
    (tmp_path / "soft.wav").symlink_to("in.wav")
    os.link(tmp_path / "in.wav", tmp_path / "hard.wav")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for name in ("in.wav", "./in.wav", "soft.wav", "hard.wav", "hall.wav"):
        assert "another name" in rendered(to=name, status=2)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_an_interrupted_render_leaves_nothing(tmp_path, rendered, number):
    command = [WEFTD, "render", "-c", "a.conf", "--seconds", "80000", "-o", "out.flac"]
    # The tests may run under nohup, which render respects.
    with subprocess.Popen(["env", "--default-signal", *command], cwd=tmp_path) as process:
        try:
            wait_until(lambda: list(tmp_path.glob("out*")))
        finally:
            process.send_signal(number)
    assert process.returncode == 1 and not list(tmp_path.glob("out*"))
