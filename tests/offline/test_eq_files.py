"""An eq's `file`. What each line should do is worked out here from the cookbook."""
import numpy as np
import pytest
import scipy.signal

from support import formulas
from support.weft import RATE, WEFTD, assert_close, config_text, noise, render, run

SOUND = noise(8000)


def with_file(tmp_path, content, **settings):
    path = tmp_path / "my éq.txt"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    (tmp_path / "a.conf").write_text(
        config_text([{"type": "eq", "file": "NAME", **settings}]).replace("NAME", path.name)
    )
    return tmp_path / "a.conf"


def through(*bands, gain=0, rate=RATE):
    sound = SOUND * 10 ** (gain / 20)
    for band in bands:
        sound = formulas.filtered(sound, *band, rate=rate)
    return sound


def q_of_slope(slope, gain):
    a = 10 ** (gain / 40)
    return ((a + 1 / a) * (1 / slope - 1) + 2) ** -0.5


def q_of_octaves(octaves, freq=1e-9):
    angle = 2 * np.pi * freq / RATE
    return 0.5 / np.sinh(np.log(2) / 2 * octaves * angle / np.sin(angle))


ROOT_HALF = 0.5**0.5
LINES = {
    "PK Fc 50 Hz Gain -3.0 dB Q 10.00": ("peaking", 50, 10, -3),
    "pk fc 50,5hz gain +3,5db q 1,41 # by ear": ("peaking", 50.5, 1.41, 3.5),
    "PK\tGain 2 dB Q 1 Fc 1e3 Hz": ("peaking", 1000, 1, 2),
    "PEQ Fc 9000 Hz Gain 4 dB BW Oct 0.5": ("peaking", 9000, q_of_octaves(0.5, 9000), 4),
    "Modal Fc 100 Hz Gain 3 dB Q 5.41 T60 target 100 ms": ("peaking", 100, 5.41, 3),
    "LP Fc 8000 Hz": ("lowpass", 8000, ROOT_HALF),
    "LPQ Fc 10000 Hz Q 0.400": ("lowpass", 10000, 0.4),
    "HP Fc 30 Hz": ("highpass", 30, ROOT_HALF),
    "HP Q Fc 100.0 Hz Q 0.9": ("highpass", 100, 0.9),
    "BP Fc 1000 Hz Q 0.100": ("bandpass", 1000, 0.1),
    "NO Fc 800 Hz": ("notch", 800, 30),
    "Notch Q Fc 800 Hz Q 2": ("notch", 800, 2),
    "AP Fc 900 Hz Q 0.707": ("allpass", 900, 0.707),
    "All pass  Fc 900 Hz Q 2": ("allpass", 900, 2),
    "LS Fc 300 Hz Gain 5.0 dB": ("lowshelf", 300, q_of_slope(0.9, 5), 5),
    "HS Fc 1000 Hz Gain -3.0 dB": ("highshelf", 1000, q_of_slope(0.9, -3), -3),
    "LSC Fc 300 Hz Gain 5 dB Q 0.6473": ("lowshelf", 300, 0.6473, 5),
    "HSC 6 dB Fc 100 Hz Gain -6.0 dB": ("highshelf", 100, q_of_slope(0.5, -6), -6),
    "LS Q Fc 500 Hz Gain 4 dB Q 0.6": ("lowshelf", 500, 0.6, 4),
    "LS 6dB Fc 50.0 Hz Gain 8 dB": ("lowshelf", 50 * 10**0.2, q_of_slope(0.5, 8), 8),
    "HS 12dB Fc 500 Hz Gain -8 dB": ("highshelf", 500 / 10**0.1, ROOT_HALF, -8),
    f"LS Fc 100 Hz Gain 8 dB Q {ROOT_HALF}": ("lowshelf", 100 * 10**0.1, ROOT_HALF, 8),
    "PK Fc 1\u00a0276 Hz Gain 1 dB Q 1": ("peaking", 1276, 1, 1),
    "PK Fc 12,000 Hz Gain 1 dB Q 1": ("peaking", 12000, 1, 1),
    "PK Fc 1.276,5 Hz Gain 1 dB Q 1": ("peaking", 1276.5, 1, 1),
    "PK Fc 63.000 Hz Gain 1 dB Q 1": ("peaking", 63, 1, 1),
    "PK Fc 105.000 Hz Gain 1 dB Q 1": ("peaking", 105, 1, 1),
}


@pytest.mark.parametrize("line", LINES)
def test_each_kind_of_filter(tmp_path, line):
    assert_close(render(with_file(tmp_path, f"Filter: ON {line}"), SOUND), through(LINES[line]))


REW = """Filter Settings file

Room EQ V5,20
Dated: 1.mar.2024 10:15:00

Notes:Süd wall
Delay: none yet

Equaliser: Generic
Filter test, 2 m: left
Filter  1: ON  PK       Fc    41,5 Hz  Gain  -7,5 dB  Q  4,00
Filter  2: OFF PK       Fc     100 Hz  Gain  20,0 dB  Q  1,00
Filter  3: ON  None
Filter  4: ON  PEQ      Fc   5\u00a0100 Hz  Gain   2,0 dB  BW Oct 0,250
Filter  5: ON  LS       Fc     200 Hz  Gain   3,0 dB  Q  0,60
Filter  6: ON  PA       Fc   129,1Hz (  125 +2 )  Gain -8,5dB  BW/60  4,0
"""
REW_BANDS = [
    ("peaking", 41.5, 4, -7.5),
    ("peaking", 5100, q_of_octaves(0.25), 2),
    ("lowshelf", 200, 0.6, 3),
    ("peaking", 129.1, 15 * ROOT_HALF, -8.5),
]


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_room_eq_wizard_however_it_was_saved(tmp_path, encoding, ending):
    config = with_file(tmp_path, REW.strip().replace("\n", ending).encode(encoding))
    assert_close(render(config, SOUND), through(*REW_BANDS))


def test_preamps_gain_and_own_bands_add_up_and_all_are_live(tmp_path):
    text = "Device: all\nChannel: all\nPreamp: -3 dB\nFilter 1: ON HP Fc 99 Hz\nPreamp: -1,5dB\n"
    config = with_file(tmp_path, text, gain=-2, smoothing=0, bands=[{"shape": "lowpass"}])
    assert_close(render(config, SOUND), through(("highpass", 99), ("lowpass",), gain=-6.5))
    script = [(0, "/eq/1/freq", 300), (0, "/eq/2/q", 2), (0, "/eq/gain", 0)]
    wanted = through(("highpass", 300), ("lowpass", 1000, 2), gain=-4.5)
    assert_close(render(config, SOUND, script=script)[2000:], wanted[2000:])


def minidsp(*bands, rate=RATE, between="\r\n"):
    items = []
    for number, band in enumerate(bands, 1):
        b0, b1, b2, a1, a2 = formulas.coeffs(*band, rate=rate)
        items += [f"biquad{number}", f"b0={b0}", f"b1={b1}", f"b2={b2}", f"a1={-a1}", f"a2={-a2}"]
    return ("," + between).join(items)


@pytest.mark.parametrize("between", ["\r\n", " "])
def test_minidsp(tmp_path, between):
    config = with_file(tmp_path, minidsp(*REW_BANDS, between=between))
    assert_close(render(config, SOUND), through(*REW_BANDS))
    assert "coeffsRate" in run(WEFTD, "check", "-c", config).stderr


def test_coefficients_made_for_another_rate(tmp_path):
    bands = [("highpass", 2000, 0.7), ("peaking", 60, 3, -6)]
    unused = ",\nbiquad3,\nb0=1.0,\nb1=0.0,\nb2=0.0,\na1=0.0,\na2=0.0"
    config = with_file(tmp_path, minidsp(*bands, rate=96000) + unused, coeffsRate=96000)
    assert_close(render(config, SOUND), through(*bands))


def test_custom_coefficients(tmp_path):
    text = "Filter: ON IIR Order 2 Coefficients 1 2 1 4 -1 0.5\n"
    text += "Filter: ON IIR Order 1 Coefficients 1 -1 1 -0.5"
    wanted = scipy.signal.lfilter([1, 2, 1], [4, -1, 0.5], SOUND, axis=0)
    wanted = scipy.signal.lfilter([1, -1], [1, -0.5], wanted, axis=0)
    assert_close(render(with_file(tmp_path, text), SOUND), wanted)


@pytest.mark.parametrize(
    "line, said",
    [
        ("Channel: L", "an eq of its own"),
        ("Include: other.txt", "not supported"),
        ("GraphicEQ: 20 -1; 40 2", "parametric"),
        ("Delay: 3 ms", "delay module"),
        ("Convolution: a.wav", "convolver"),
        ("Fliter 2: ON PK Fc 1 Hz Gain 1 dB Q 1", "not a filter"),
        ("Filter 2: ON LP1 Fc 300 Hz", '"LP1" is not supported'),
        ("Filter 2: ON L-T Fc 50 Hz Q 1.2 Fp 30 Qp 0.5", '"L-T" is not supported'),
        ("Filter 2: ON PK Fc 100 Hz Gain -1", "its unit, dB"),
        ("Filter 2: ON PK Fc 100 Hz Gain -1 dB", "needs Q or BW Oct"),
        ("Filter 2: ON PK Fc 100 Hz Q 1", "needs Gain"),
        ("Filter 2:", "ON or OFF"),
        ("Filter 2: ON PK Fc 100 Hz Gain NaN dB Q 1", 'not "NaN"'),
        ("Filter 2: ON PK Fc 100 Hz Gain \u22123 dB Q 1", "minus"),
        ("Filter 2: ON PK Fc 100 Hz Gain 1e999 dB Q 1", "needs a number"),
        ("Filter 2: ON PK Fc 100 Hz Gain 300 dB Q 1", "-120 to 40"),
        ("Filter 2: ON PK Fc 100 Hz Gain 3 dB Q 0", "its Q"),
        ("Filter 2: ON PK Fc 100 Hz Gain 3 dB Q 1 Q 2", '"Q 2"'),
        ("Filter 2: ON LS 48dB Fc 100 Hz Gain 30 dB", "its Q"),
        ("Filter 2: ON IIR Order 3 Coefficients 1 0 0 0 1 0 0 0", "biquads"),
        ("Filter 2: ON IIR Order 1 Coefficients 1 0 0 0", "unstable"),
        ("Filter 2: ON LSC Fc 100 Hz Gain 3 dB BW Oct 1", "Q or a slope"),
        ("biquad1, b0=1e7, b1=0, b2=0, a1=0, a2=0", "a million"),
        ("Preamp: 90 dB", "-120 to 40"),
        ("biquad1, b0=1, b1=0, b2=0, a1=0", "no a2"),
        ("biquad1, b0=1, b1=0, b2=0, a1=-1.9, a2=0.95", "unstable"),
    ],
)
def test_a_line_that_cannot_be_played_is_refused_by_number(tmp_path, line, said):
    config = with_file(tmp_path, f"# mine\nFilter 1: ON HP Fc 20 Hz\n{line}")
    told = run(WEFTD, "check", "-c", config, status=2).stderr
    assert "my éq.txt:3: " in told and said in told and "a.conf:1: " in told


@pytest.mark.parametrize(
    "content, said",
    [
        ("", "empty"),
        ("# nothing\n", "empty"),
        ("#" * (5 << 20), "4 MiB"),
        ("Filter: ON HP Fc 20 Hz\n" * 257, "256"),
        (b"RIFF\0\0", "not a text file"),
    ],
    ids=range(5),
)
def test_a_file_of_no_use_is_refused_by_name(tmp_path, content, said):
    told = run(WEFTD, "check", "-c", with_file(tmp_path, content), status=2).stderr
    assert "my éq.txt" in told and said in told


def test_saved_values_do_not_outlive_the_filters_that_they_were_for(tmp_path, start):
    path = tmp_path / "eq.txt"
    path.write_text("Preamp: -12 dB\nFilter: ON PK Fc 100 Hz Gain 12 dB BW Oct 1")
    weft = start([{"type": "eq", "file": "eq.txt"}])
    assert weft.osc.get("/eq/file") == "eq.txt"
    weft.ctl("set", "/eq/1/q", 3, "/eq/gain", -20)
    weft.ctl("preset", "save", "old")
    path.write_text("# tidied\n" + path.read_text().lower())
    weft.ctl("reload")
    assert weft.osc.get("/eq/1/q") == 3

    path.write_text("Filter: ON PK Fc 100 Hz Gain -3 dB Q 1")
    weft.ctl("reload")
    assert "other filters" in weft.ctl("preset", "load", "old").stderr
    assert [weft.osc.get(f"/eq/{name}") for name in ("1/gain", "1/q", "gain")] == [-3, 1, -20]


def test_nor_go_to_the_band_that_has_taken_their_number(start):
    first, gone, guard = (
        {"shape": shape, "freq": 2000} for shape in ("notch", "peaking", "highpass")
    )
    weft = start([{"type": "eq", "bands": [first, gone, guard]}])
    weft.ctl("set", "/eq/1/freq", 100, "/eq/2/freq", 200)
    weft.ctl("preset", "save", "old")
    for bands in ([first, guard, gone], [first, guard]):
        weft.write_config([{"type": "eq", "bands": bands}])
        weft.ctl("reload")
        assert [weft.osc.get(f"/eq/{n}/freq") for n in (1, 2)] == [100, 2000]
    assert "another number 2" in weft.ctl("preset", "load", "old").stderr
    assert [weft.osc.get(f"/eq/2/{name}") for name in ("shape", "freq")] == ["highpass", 2000]


def test_bands_that_are_configured_alike_keep_their_order(start):
    weft = start([{"type": "eq", "bands": [{"shape": "peaking"}] * 2}])
    weft.ctl("set", "/eq/1/gain", 1, "/eq/2/gain", 2)
    weft.write_config([{"type": "eq", "bands": [{"shape": "notch"}] + [{"shape": "peaking"}] * 2}])
    weft.ctl("reload")
    assert [weft.osc.get(f"/eq/{n}/gain") for n in (1, 2, 3)] == [0, 1, 2]


def test_they_follow_a_band_that_has_moved(start):
    bass, middle, top = ({"shape": "peaking", "freq": freq} for freq in (50, 300, 8000))
    weft = start([{"type": "eq", "bands": [bass, top]}])
    weft.ctl("set", "/eq/1/gain", 12, "/eq/2/gain", -3)
    for bands, gains in (
        ([top, bass], [-3, 12]),
        ([bass, top], [12, -3]),
        ([top, middle], [-3, 0]),
    ):
        weft.write_config([{"type": "eq", "bands": bands}])
        told = weft.ctl("reload").stderr
        assert [weft.osc.get(f"/eq/{n}/gain") for n in (1, 2)] == gains
        assert ("no longer fits" in told) == (middle in bands)


@pytest.mark.parametrize(
    "text, status",
    [
        ("Filter Settings file\nNotes: mine\nDelay: 3 ms\nFilter 1: OFF None", 2),
        ("Equaliser: Generic\nPreamp -12 dB\nFilter 1: OFF None", 2),
        ("Equaliser: Generic\nleft\nsomething else\nFilter 1: OFF None", 2),
        ("Filter Settings file\nNotes: mine\nPreamp: -6 dB\nEqualiser: Generic\nFilter 1: OFF", 0),
        ("Equaliser: Generic\nb0=0.50118723362727, b1=0, b2=0, a1=0, a2=0\nFilter 1: OFF", 0),
    ],
    ids=range(5),
)
def test_a_header_hides_nothing(tmp_path, text, status):
    run(WEFTD, "check", "-c", with_file(tmp_path, text), status=status)
    if not status:
        assert_close(render(with_file(tmp_path, text), SOUND), through(gain=-6))


def test_the_other_numbers_of_a_line_say_which_mark_is_which(tmp_path):
    config = with_file(tmp_path, "Filter 1: ON LP Fc 30,000 Hz Q 0.7")
    assert_close(render(config, SOUND, rate=96000), through(("lowpass", 30000, 0.7, 0), rate=96000))


def test_a_doubtful_thousands_mark_draws_a_warning(tmp_path):
    for line, warns in (
        ("HP Fc 20.000 Hz", True),
        ("HP Fc 1.250 Hz Q 0,7", False),
        ("HP Fc 20.000 Hz Q 0.7 # a, b", True),
        ("HP Fc 30,000 Hz", True),
        ("HP Fc 30.000 Hz Q 0.7", False),
    ):
        config = with_file(tmp_path, f"Equaliser: Generic\nFilter 1: ON {line}")
        assert ("is read as" in run(WEFTD, "check", "-c", config).stderr) == warns
