"""weftd's command line, and render's files and scripts."""
import os
import pty
import resource
import subprocess

import numpy as np
import pytest
import soundfile

from support.formulas import raised_cosine
from support.weft import (
    RATE,
    WEFTCTL,
    WEFTD,
    assert_close,
    config_text,
    module_types,
    noise,
    render,
    run,
)

STEPPED = [{"type": "sine", "amplitude": 0, "smoothing": 0}]


@pytest.fixture
def weftd(tmp_path):
    (tmp_path / "a.conf").write_text(config_text([{"type": "gain", "gain": 20}]))
    soundfile.write(tmp_path / "in.wav", noise(1000, 3) / 2, 44100, "FLOAT")
    return lambda line, **options: run(WEFTD, *line.split(), cwd=tmp_path, **options)


@pytest.mark.parametrize("program", [WEFTD, WEFTCTL])
def test_help_and_version(program):
    assert run(program, "--help").stdout.startswith(f"Usage: {program.name}")
    assert run(program, "--version").stdout.startswith(f"{program.name} 0.")


@pytest.mark.parametrize(
    "line, told",
    [
        ("chekc", 'did you mean "check"?'),
        ("a.conf", "goes after -c"),
        ("--loud", "no option --loud"),
        ("check -c a.conf -rate 44100", "no option -rate"),
        ("check --conf a.conf", "no option --conf"),
        ("-c", "needs a value"),
        ("check -c a.conf -o x", "--output does not go with"),
        ("modules biqaud", 'did you mean "biquad"?'),
        ("check a.conf b.conf", "one word too many"),
        ("-c a.conf --state x --no-state", "not both"),
        ("render -c a.conf -o x.wav", "or --seconds"),
        ("render -c a.conf -i in.wav -o x.wav --period 0", "from 1 to 8192"),
        ("render -c a.conf -i in.wav -o x.mp4", "end the name in .wav"),
        ("render -c a.conf -i none.wav -o x.wav", "No such file"),
        ("render -c a.conf -i a.conf -o x.wav", "Give a WAV"),
        ("render -c a.conf -i in.wav -o ./in.wav", "both the input and the output"),
    ],
)
def test_a_wrong_command_line_exits_2(weftd, line, told):
    assert told in weftd(line, status=2).stderr


@pytest.mark.parametrize(
    "line, name",
    [
        ("response -c eq.conf -o bands.csv", "bands.csv"),
        ("response -c eq.csv -o ./eq.csv", "eq.csv"),
        ("render -c eq.conf --seconds 1 --script moves.wav -o moves.wav", "moves.wav"),
    ],
)
def test_no_command_replaces_a_file_that_it_reads(tmp_path, weftd, line, name):
    config = config_text([{"type": "eq", "file": "bands.csv"}])
    files = {"eq.conf": config, "eq.csv": config, "moves.wav": "0 /eq/preamp -3"}
    files["bands.csv"] = "Filter 1: ON PK Fc 100 Hz Gain -3 dB Q 1"
    for file, text in files.items():
        (tmp_path / file).write_text(text)
    assert "another name" in weftd(line, status=2).stderr
    assert (tmp_path / name).read_text() == files[name]


def test_an_unknown_kernel_set_is_refused(weftd):
    assert (
        "baseline" in weftd("modules", status=2, env={**os.environ, "WEFT_KERNELS": "mmx"}).stderr
    )


def test_modules_lists_every_type_and_setting(weftd):
    assert [line.split()[0] for line in weftd("modules").stdout.splitlines()] == list(
        module_types()
    )
    told = weftd("modules delay").stdout
    assert all(name in told for name in ("farrowLength", "polyMultiplicand", "smoothing"))


def test_render_keeps_the_files_rate_length_and_channels_and_does_not_clip(weftd, tmp_path):
    weftd("render -c a.conf -i in.wav -o out.wav")
    out, rate = soundfile.read(tmp_path / "out.wav")
    assert (rate, soundfile.info(tmp_path / "out.wav").subtype) == (44100, "FLOAT")
    assert_close(out, noise(1000, 3) * 5)


def test_seconds_pads_or_cuts_and_mono_feeds_every_input():
    sound = noise(5000)
    assert_close(
        render([], sound, seconds=0.2, jack={"inputs": 3}),
        np.tile(np.r_[sound, np.zeros((4600, 1))], 3),
    )
    assert_close(render([], sound, seconds=0.01), sound[:480])


def test_other_channel_counts_are_an_error(weftd, tmp_path):
    (tmp_path / "a.conf").write_text(config_text([], jack={"inputs": 2}))
    assert (
        "2 inputs, and in.wav has 3"
        in weftd("render -c a.conf -i in.wav -o out.wav", status=2).stderr
    )


def test_a_failed_write_leaves_the_old_file(weftd, tmp_path):
    (tmp_path / "out.wav").write_text("precious")
    weftd(
        "render -c a.conf --seconds 5 -o out.wav",
        status=1,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (65536, 65536)),
    )
    assert [path.read_text() for path in tmp_path.glob("out*")] == ["precious"]


def test_a_folder_that_is_missing_is_named(weftd):
    assert (
        "none/out.wav: cannot write it"
        in weftd("render -c a.conf -i in.wav -o none/out.wav", status=1).stderr
    )


def test_a_device_is_written_to_and_not_replaced(weftd, tmp_path):
    (tmp_path / "sink").symlink_to("/dev/null")
    weftd("render -c a.conf -i in.wav -o sink")
    assert (tmp_path / "sink").is_symlink()


def test_a_damaged_input_leaves_no_output(weftd, tmp_path):
    soundfile.write(tmp_path / "cut.flac", noise(RATE), RATE)
    os.truncate(tmp_path / "cut.flac", 50000)
    assert "to the end" in weftd("render -c a.conf -i cut.flac -o out.wav", status=1).stderr
    assert not list(tmp_path.glob("out*"))


def test_one_that_only_ends_early_is_rendered_with_a_warning(weftd, tmp_path):
    os.truncate(tmp_path / "in.wav", 5000)
    assert "cut short" in weftd("render -c a.conf -i in.wav -o out.wav").stderr


def test_an_input_that_does_not_know_its_length_ends_where_it_does(weftd, tmp_path):
    soundfile.write(tmp_path / "in.flac", noise(5000) / 16, RATE)
    flac, wav = (bytearray((tmp_path / name).read_bytes()) for name in ("in.flac", "in.wav"))
    flac[22:26] = bytes(4)
    size = wav.index(b"data") + 4
    wav[4:8] = wav[size : size + 4] = b"\xff" * 4
    (tmp_path / "in.flac").write_bytes(flac)
    (tmp_path / "in.wav").write_bytes(wav)
    for line, frames in (("{} -i in.flac", 5000), ("cat in.wav | {} -i -", 1000)):
        line = line.format(f"{WEFTD} render -c a.conf -o out.wav")
        run("sh", "-c", f"ulimit -f 9000; {line}", cwd=tmp_path)
        assert soundfile.info(tmp_path / "out.wav").frames == frames


def test_standard_input_is_spared_too(weftd, tmp_path):
    with open(tmp_path / "in.wav") as sound:
        assert "both" in weftd("render -c a.conf -i - -o in.wav", status=2, stdin=sound).stderr


@pytest.mark.parametrize("ending", ["wav", "w64", "aiff", "caf"])
@pytest.mark.parametrize("frames", [0, 1])
def test_a_very_short_output_holds_nothing_more(weftd, tmp_path, ending, frames):
    weftd(f"render -c a.conf --seconds {frames / RATE} -o out.{ending}")
    assert soundfile.read(tmp_path / f"out.{ending}")[0].tolist() == [[0, 0]] * frames


def test_flac_takes_no_sound_but_not_nine_channels(weftd, tmp_path):
    weftd("render -c a.conf --seconds 0 -o out.flac")
    assert soundfile.info(tmp_path / "out.flac").channels == 2
    soundfile.write(tmp_path / "in.wav", noise(9, 9), RATE)
    assert "hold 9 channels" in weftd("render -c a.conf -i in.wav -o o.flac", status=1).stderr


def test_a_script_tells_all_its_faults_at_once(weftd, tmp_path):
    (tmp_path / "s").write_text("0 /gain/gain 3dB\n0.01 /gain/gian 3\n0.02 /gain/gain 600")
    told = weftd("render -c a.conf -i in.wav -o out.wav --script s", status=2).stderr
    assert [line[:12] for line in told.splitlines()] == [
        's:1: "3dB": ',
        "s:2: /gain/g",
        "s:3: warning",
    ]


def test_an_input_past_the_limits_is_refused(weftd, tmp_path):
    soundfile.write(tmp_path / "in.wav", noise(9, 257), RATE)
    assert (
        "limits are 256 channels" in weftd("render -c a.conf -i in.wav -o o.wav", status=2).stderr
    )


def test_what_render_cannot_use_draws_a_warning(weftd, tmp_path):
    (tmp_path / "s.txt").write_text("0 /gain/gain 0\n9 /gain/gain 0")
    told = weftd("render -c a.conf -i in.wav -o out.wav --rate 96000 --script s.txt").stderr
    assert "--rate is not used" in told and "s.txt:2: warning: the sound ends before" in told


def test_a_script_may_quote_a_choice():
    script = [(0, "/biquad/shape", '"highpass"')]
    out = render([{"type": "biquad", "shape": "lowpass"}], np.ones(9000), script=script)
    assert abs(out[-1]) < 1e-6


def test_lines_to_the_journal_carry_their_priority(tmp_path):
    with open(tmp_path / "journal", "w") as journal:
        status = os.fstat(journal.fileno())
        env = {**os.environ, "JOURNAL_STREAM": f"{status.st_dev}:{status.st_ino}"}
        subprocess.run([WEFTD, "--loud"], stderr=journal, env=env)
    assert (tmp_path / "journal").read_text().startswith("<3>")
    assert run(WEFTD, "--loud", status=2, env=env).stderr.startswith("weftd: ")


@pytest.mark.parametrize("period", [1, 256, 8192])
def test_a_script_is_exact_to_the_sample(period):
    script = [
        (4000.6, "/sine/offset", 3),
        (0, "/sine/offset", 1),
        (257.4, "/sine/offset", 2),
        (4100, "/weft/reset"),
    ]
    out = render(STEPPED, seconds=0.1, script=script, period=period)[:, 0]
    assert list(out) == [1] * 257 + [2] * 3744 + [3] * 99 + [0] * 700


def test_a_change_on_every_sample_overfills_the_ring_and_is_still_exact():
    script = [(n, "/sine/offset", n) for n in range(12000)]
    assert list(render(STEPPED, seconds=0.25, script=script, period=8192)[:, 0]) == list(
        range(12000)
    )


def test_a_change_at_time_0_is_ramped_like_any_other():
    out = render(
        [{"type": "gain"}], np.ones(2000), script=[(0, "/gain/mute", "true")], smoothing=30
    )
    assert_close(out, 1 - raised_cosine(2000, 0, 0.03 * RATE))


def test_lines_of_one_time_are_judged_together():
    script = [(10, "/biquad/a1", -1.5), (10, "/biquad/a2", 0.75)]  # the first alone is unstable
    assert render([{"type": "biquad"}], np.ones(4000), script=script)[-1] == pytest.approx(4)


@pytest.mark.parametrize(
    "line, told",
    [
        ("1 /gain/gian 3", 'did you mean "gain"?'),
        ("1 /gain/gain", "a value must follow"),
        ("1 /gain/gain -3,5", "decimals with a point"),
        ("1 /gain/gain nan", "not a number"),
        ("-1 /gain/gain 0", "not a time"),
        ("/gain/gain 0", "not a time"),
        ("1 gain 0", "an address"),
        ("0 /gain/gain 1 2", "takes 1 or 3 values"),
        ("1 /weft/sync", "running daemon"),
    ],
)
def test_a_wrong_line_is_an_error_with_its_number(weftd, tmp_path, line, told):
    (tmp_path / "s.txt").write_text(f"# start\n0 /gain/mute 0  # fine\n\n{line}")
    error = weftd("render -c a.conf -i in.wav -o out.wav --script s.txt", status=2).stderr
    assert error.startswith("s.txt:4: ") and told in error
    assert not list(tmp_path.glob("out*"))


def test_a_long_render_shows_progress_on_a_terminal_and_can_be_stopped(tmp_path):
    (tmp_path / "a.conf").write_text(config_text([{"type": "brickwall", "length": 4}]))
    ours, theirs = pty.openpty()
    process = subprocess.Popen(
        [WEFTD, *"render -c a.conf --seconds 10000 -o out.wav".split()], cwd=tmp_path, stderr=theirs
    )
    os.close(theirs)
    shown = os.read(ours, 200)
    process.terminate()
    assert process.wait(20) == 1
    os.close(ours)
    assert shown.startswith(b"\r[#") and b"%" in shown
    assert not list(tmp_path.glob("out*"))
