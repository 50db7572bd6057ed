"""Scripts go through the same control core as OSC, on the render's own clock."""
import numpy as np
import pytest
import soundfile

from support import osc
from support.formulas import raised_cosine
from support.weft import RATE, WEFTD, assert_close, config_text, render, run

LEVEL = [{"type": "sine", "amplitude": 0, "smoothing": 0}]
CHAIN = [{"type": "biquad"}, {"type": "gain"}, {"type": "meter"}]
MAP = {"map": [{"address": "/1/fader", "to": "/gain/gain"}]}

TAKEN = [
    ("/weft/reset",),
    ("/weft/reset", 0),
    ("/weft/reset", 1),
    ("/weft/reset", True),
    ("/weft/preset/load", "quiet"),
    ("/weft/preset/load", "quiet", 0.5),
    ("/weft/preset/load/quiet",),
    ("/weft/preset/load/quiet", 1),
    ("/weft/preset/load/missing", 0),
    ("/gain/gain", 600),
    ("/*/gain", -3),
    ("/1/fader", 0.5),
    ("/1/fader/z", 1),
    ("/ping",),
]
REFUSED = [
    ("/weft/reset", "foo"),
    ("/weft/reset", 1, 1),
    ("/weft/reset", 0, "foo"),
    ("/weft/reset/gain",),
    ("/weft/rest",),
    ("/weft/preset/load",),
    ("/weft/preset/load", 1),
    ("/weft/preset/load", "quite"),
    ("/weft/preset/load", "../quiet"),
    ("/weft/preset/load", "broken"),
    ("/weft/preset/load", "quiet", "slowly"),
    ("/weft/preset/load", "quiet", 1, 2),
    ("/weft/preset/load/quiet", "foo"),
    ("/gain/gain", "loud"),
    ("/gain/gain", 1, 2, 3),
    ("/gain/gain/9", 0),
    ("/gian/gain", 0),
    ("/x*/gain", 0),
    ("/biquad/a2", 1.5),
    ("/biquad/shape", "lowpas"),
    ("/meter/peak", 0),
    ("/1/fader", 1, 1),
]


def save_preset(state, name, modules):
    (state / "presets").mkdir(parents=True, exist_ok=True)
    (state / f"presets/{name}.conf").write_text(config_text(modules, version=1))


@pytest.fixture
def state(tmp_path):
    save_preset(tmp_path / "state", "up", [{"name": "sine", "type": "sine", "offset": 1}])
    return tmp_path / "state"


@pytest.fixture
def play_script(tmp_path):
    """Returns the sound, or None, and what was printed."""
    (tmp_path / "a.conf").write_text(config_text(LEVEL))

    def play(text, *options, status=0):
        (tmp_path / "s").write_text(text)
        command = "render -c a.conf --seconds 0.5 --script s -o out.wav".split()
        told = run(WEFTD, *command, *options, status=status, cwd=tmp_path).stderr
        return None if status else soundfile.read(tmp_path / "out.wav")[0], told

    return play


def test_a_script_gets_the_verdicts_that_osc_gets(start, state, play_script):
    save_preset(state, "quiet", [{"name": "gain", "type": "gain", "gain": -20}])
    (state / "presets/broken.conf").write_text("modules = (")
    weft = start(CHAIN, osc=MAP)
    lines = TAKEN + REFUSED
    by_osc = [osc.errors(weft.osc.ask(*line)) for line in lines]
    assert [len(errors) for errors in by_osc] == [0] * len(TAKEN) + [1] * len(REFUSED)

    text = "".join(f"{at} {' '.join(map(str, line))}\n" for at, line in enumerate(lines))
    _, told = play_script(text, "-c", weft.config, "--state", state, status=2)
    assert [line for line in told.splitlines() if ": warning: " not in line] == [
        f"s:{number}: {address}: {reason}"
        for number, errors in enumerate(by_osc, 1)
        for _, address, reason in errors
    ]


@pytest.mark.parametrize(
    "line",
    "ping status status/rate subscribe unsubscribe sync describe reload preset/list".split()
    + ["preset/save new", "preset/save/new", "preset/delete up"],
)
def test_other_commands_need_a_running_daemon(state, play_script, line):
    _, told = play_script(f"0 /weft/{line}", "--state", state, status=2)
    assert told.startswith("s:1: /weft/") and "running daemon" in told
    assert [path.name for path in state.rglob("*")] == ["presets", "up.conf"]


def test_so_do_reads(play_script):
    assert "running daemon" in play_script("0 /sine/offset", status=2)[1]


def test_a_fault_is_told_on_its_own_line_of_a_bundle(play_script):
    _, told = play_script("0 /sine/offset 1\n0 /sine/offset foo\n0 /sine/offset 2", status=2)
    assert told.startswith("s:2: ") and told.count("\n") == 1


def test_more_bundles_on_one_sample_than_the_ring_holds_land_on_it():
    script = [(100 + n / 100000, "/sine/offset", n) for n in range(1, 12001)]
    out = render(LEVEL, seconds=0.01, script=script, period=8192)[:, 0]
    assert list(out) == [0] * 100 + [12000] * 380


def test_a_bundle_may_have_more_lines_than_a_packet():
    script = [(100, "/sine/offset", n) for n in range(1, 12001)]
    assert list(render(LEVEL, seconds=0.01, script=script)[:, 0]) == [0] * 100 + [12000] * 380


@pytest.mark.parametrize("line", ["/weft/preset/load up", "/weft/preset/load/up"])
def test_a_preset_lands_on_its_sample_and_the_saved_state_is_left_alone(state, play_script, line):
    saved = config_text([{"name": "sine", "type": "sine", "offset": 5}], version=1)
    (state / "state.conf").write_text(saved)
    before = {path: path.stat().st_mtime_ns for path in [state, *state.rglob("*")]}
    out, told = play_script(f"{1001 / RATE} {line}", "--state", state)
    assert list(out) == [0] * 1001 + [1] * (RATE // 2 - 1001) and not told
    assert before == {path: path.stat().st_mtime_ns for path in [state, *state.rglob("*")]}


def test_a_glide_steps_on_the_same_samples_at_any_period(state, play_script):
    first, step = 1001, RATE // 50
    script = f"{first / RATE} /weft/preset/load up 0.2"
    out, *others = (play_script(script, "--state", state, "--period", n)[0] for n in (1, 250, 8192))
    for other in others:
        assert_close(other, out, -130)

    # Ten steps follow a raised cosine, and each is smoothed over the time of two.
    assert not out[: first + step].any()
    height = 0.5 - 0.5 * np.cos(np.pi / 10)
    assert_close(out[first + step :][:step], height * raised_cosine(step, 0, 2 * step), -100)
    assert (np.diff(out) > -1e-6).all()
    assert out[first + 10 * step - 1] < 0.99 and (out[first + 12 * step :] == 1).all()


def test_steps_that_fall_between_samples_do_not_drift(state, play_script):
    """At this rate 20 ms is 220.5 samples. With no smoothing, the last step is a jump."""
    save_preset(state, "far", [{"name": "sine", "type": "sine", "offset": 1000}])
    options = "--state", state, "--rate", 11025, "--seconds", 3
    out, _ = play_script("0 /weft/preset/load far 1.99", *options)
    assert np.argmax(out == 1000) == 2 * 11025


def test_what_a_preset_has_no_place_for_draws_one_warning(state, play_script):
    modules = [{"name": "gone", "type": "gain"}, {"name": "sine", "type": "sine", "offset": 1}]
    save_preset(state, "old", modules)
    out, told = play_script("0 /weft/preset/load old", "--state", state)
    assert out[-1] == 1 and told.count("\n") == 1
    assert told.startswith("s:1: warning: ") and "gone" in told


def test_presets_need_a_state_folder(play_script, tmp_path):
    assert "give --state DIR" in play_script("0 /weft/preset/load up", status=2)[1]
    _, told = play_script("0 /weft/preset/load up", "--state", "missing", status=2)
    assert "--state missing: there is no such folder" in told
    assert not (tmp_path / "missing").exists()
