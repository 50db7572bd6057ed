"""A sound file whose end is missing is never taken for a shorter one."""
import os
import re
import subprocess

import pytest
import soundfile

from support.weft import RATE, WEFTD, noise, run

# Every format that says where it ends, and the codecs in which libsndfile cannot seek.
KINDS = """AIFF AU AVR CAF FLAC HTK MAT4 MAT5 MP3 MPC2K NIST OGG RF64 SDS SVX VOC W64 WAV WAVEX WVE
OGG:OPUS WAV:FLOAT WAV:GSM610 WAV:IMA_ADPCM AIFF:GSM610 AU:G721_32""".split()
CHECK = [WEFTD, "check", "-c", "convolver.conf"]
RENDER = [WEFTD, "render", "-c", "wire.conf", "-o", "out.wav", "-i"]


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "convolver.conf").write_text('modules = ({ type = "convolver"; file = "sound"; });')
    (tmp_path / "wire.conf").write_text("modules = ();")

    def written(kind, frames=20001):
        container, _, codec = kind.partition(":")
        soundfile.write("sound", noise(frames) / 1000, RATE, codec or None, format=container)
        return tmp_path / "sound"

    return written


def assert_whole():
    assert "cut" not in run(*CHECK).stderr
    assert run(*RENDER, "sound").stderr == ""


def assert_cut():
    """As a response it is refused. As an input, what is there may be played, but not silently."""
    assert re.search("convolver.conf:1: .*sound.*(cut short|whole)", run(*CHECK, status=2).stderr)
    told = subprocess.run([*RENDER, "sound"], capture_output=True, text=True, timeout=120).stderr
    assert re.search("sound.*(cut short|to the end|Give a WAV)", told)


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind(write, kind):
    path = write(kind)
    size = path.stat().st_size
    assert_whole()
    for left in (size - 20, size * 2 // 3):
        os.truncate(path, left)
        assert_cut()


@pytest.mark.parametrize("kind", ["OGG", "OGG:OPUS"])
def test_an_ogg_file_that_ends_with_a_whole_page(write, kind):
    path = write(kind, 200000)
    whole = path.read_bytes()
    path.write_bytes(whole[: whole.rindex(b"OggS")])
    assert_cut()
    os.truncate(path, len(whole))  # as a download that set its room aside
    assert_cut()


def test_a_flac_file_that_ends_with_a_whole_frame(write):
    path = write("FLAC")
    whole = path.read_bytes()
    path.write_bytes(whole[: whole.rindex(b"\xff\xf8")])
    assert_cut()


def test_a_tag_after_an_ogg_stream_is_no_cut(write):
    path = write("OGG")
    path.write_bytes(path.read_bytes() + b"TAG" + bytes(125))
    assert "cut" not in run(*RENDER, "sound").stderr


@pytest.mark.parametrize("size", [0x7FFFF000, 0x7FFFFFFF, 0xFFFFFFFF])
def test_the_size_that_a_writer_to_a_pipe_leaves_is_no_cut(write, size):
    path = write("WAV")
    wav = bytearray(path.read_bytes())
    data = wav.index(b"data") + 4
    wav[4:8] = wav[data : data + 4] = size.to_bytes(4, "little")
    path.write_bytes(wav)
    assert_whole()


def test_a_cut_file_on_standard_input(write):
    os.truncate(write("OGG", 200000), 12000)
    with open("sound") as sound:
        assert "cut short" in run(*RENDER, "-", stdin=sound).stderr
