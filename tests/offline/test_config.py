"""What `weftd check` says about a file."""
import re

import pytest

from support.weft import WEFTD, run


@pytest.fixture
def check(tmp_path):
    def checked(text, *options, status=0):
        (tmp_path / "studio.conf").write_bytes(text if isinstance(text, bytes) else text.encode())
        return run(WEFTD, "check", "-c", "studio.conf", *options, status=status, cwd=tmp_path)

    return checked


# Each stands on line 3 of a list of modules.
WRONG_MODULES = [
    (
        '{ type = "brickwall"; hihg = 3; }',
        'module "brickwall": no setting "hihg"; did you mean "high"?',
    ),
    ('{ type = "biqaud"; }', 'did you mean "biquad"?'),
    ('{ name = "x"; }', "needs a type"),
    ('"gain"', "a module is a group"),
    ('{ type = "gain"; }, { type = "gain"; }', "give this one a name of its own"),
    ('{ type = "gain"; name = "a/b"; }', "letters, digits, _ and -"),
    ('{ type = "gain"; name = "weft"; }', "choose another"),
    ('{ type = "gain"; gain = 1; Gain = 2; }', "given twice"),
    ('{ type = "gain"; gain = 1; gain = 2; }', "given twice"),
    ('{ type = "gain"; gain = [1, 2, 3]; }', "3 values for 2 channels"),
    ('{ type = "gain"; gain = []; }', "empty list"),
    ('{ type = "gain"; gain = "-3"; }', "without quotes"),
    ('{ type = "gain"; mute = "yes"; }', "true or false"),
    ('{ type = "gain"; range = { gian = [0, 1]; }; }', 'did you mean "gain"?'),
    ('{ type = "gain"; in = "inptu"; }', 'did you mean "input"?'),
    ('{ type = "gain"; in = "input.3"; }', 'the last channel there is "input.2"'),
    ('{ type = "gain"; in = "input.0"; }', "count from 1"),
    ('{ type = "gain"; in = "gain"; }', "a delay with feedthrough = false"),
    ('{ type = "delay"; in = "gain"; }, { type = "gain"; }', "a delay with feedthrough = false"),
    ('{ type = "delay"; delay = "sine"; }, { type = "sine"; }', "move that up"),
    ('{ type = "delay"; delay = ["input.1", 3]; }', "mixes numbers and sources"),
    ('{ type = "delay"; delay = "5 ms"; }', "without quotes or a unit"),
    ('{ type = "delay"; delay = 1; taps = [1]; }', "one or the other"),
    ('{ type = "delay"; unit = "ms"; maxDelay = 60001; }', "from 0 to 60000 ms"),
    ('{ type = "delay"; interpolation = "fir"; maxDelay = 2; }', "from 3 to"),
    ('{ type = "delay"; smallDelay = "offCenter"; }', 'goes with interpolation = "farrow"'),
    ('{ type = "delay"; interpolation = "fir"; bandwidth = 0.5; halfLength = 65; }', "at most 64"),
    ('{ type = "delay"; interpolation = "fir"; halfLength = 65535; points = 65535; }', "1 GiB"),
    ('{ type = "delay"; fixed = { accumulator = [32, 30]; }; }', 'add an "output"'),
    ('{ type = "delay"; fixed = { input = [25, 0]; }; }', "2 to 24 bits"),
    ('{ type = "delay"; validRange = [0, 1]; }', "can only be read"),
    ('{ type = "delay"; feedthrough = false; in = "mix"; }, { type = "mix"; }', 'set "channels"'),
    ('{ type = "biquad"; freq = 100; }', "needs a shape"),
    ('{ type = "biquad"; shape = "notch"; b0 = 1; }', "for the raw shape"),
    ('{ type = "biquad"; a2 = 1; }', "unstable"),
    ('{ type = "biquad"; coeffs = [1, 0, 0, 1, 0, 0]; }', "5 numbers, not 6"),
    ('{ type = "biquad"; shape = "bell"; }', "use one of: raw, lowpass"),
    ('{ type = "eq"; bands = ({ shape = "notch"; frq = 1; }); }', 'did you mean "freq"?'),
    ('{ type = "brickwall"; length = 2; }', "from 4 to 65536"),
    ('{ type = "brickwall"; length = 4294968320; }', "from 4 to 65536"),
    ('{ type = "brickwall"; length = 100.5; }', "whole number"),
    ('{ type = "brickwall"; channels = 3; }', "cannot become 3"),
    ('{ type = "mix"; matrix = ([1, 2, 3]); }', "each of the 2 channels"),
    ('{ type = "mix"; bypass = true; }', 'has no "bypass"'),
    ('{ type = "pulse"; in = "input"; }', "takes none"),
    ('{ type = "pulse"; freq = "input"; }', 'pick one, such as "input.1"'),
    (
        '{ type = "modulate"; }',
        'output: "modulate" is a complex stream, and JACK ports are real '
        'streams; add { type = "real"; } after it',
    ),
    ('{ type = "frame"; }', 'add { type = "overlap"; }'),
    ('{ type = "fft"; }', 'add { type = "frame"; } between'),
    ('{ type = "frame"; }, { type = "ifft"; }', 'add { type = "fft"; }'),
    ('{ type = "frame"; }, { type = "biquad"; }', 'add { type = "overlap"; } between'),
    ('{ type = "frame"; size = 1000; }, { type = "fft"; }', '"padTo"'),
    ('{ type = "hilbert"; }, { type = "brickwall"; }', 'add { type = "real"; } between'),
    (
        '{ type = "hilbert"; }, { type = "gain"; in = ["input", "hilbert"]; }',
        'add { type = "real"; }',
    ),
    ('{ type = "frame"; }, { type = "multiply"; by = "input"; }', 'add { type = "frame"; }'),
    ('{ type = "complex"; in = "input.1"; }', "an even number"),
    ('{ type = "noise"; channels = 200; }, { type = "delay"; taps = [1, 2]; }', "limit of 256"),
    (
        '{ type = "gain"; }, { type = "sine"; }, { type = "delay"; }',
        'say which you mean: in = "gain"',
    ),
    ('{ type = "gain"; }, { type = "sine"; }', 'say which you mean: output = "gain"'),
    ('{ type = "sine"; }, { type = "gain"; }, { type = "delay"; delay = "gain"; }', 'in = "input"'),
    ('{ type = "gain"; gain = -3,5; }', "decimals with a point"),
    ('{ type = "gain"; gain = 3dB; }', "without a unit"),
    ('{ type = "gain"; gain = 3 dB; }', "without a unit"),
    ('{ type = "gain"; gain = 1e999; }', "too large"),
    ('{ type = "gain"; gain = .; }', "not a number"),
    ('{ type = "gain"; gain = −3; }', "minus sign"),
    ("{ type = “gain”; }", "curly quotes"),
    ("{ type = gain; }", 'text goes in quotes: "gain"'),
    ('{ "type": "gain" }', "the name takes no quotes"),
    ('{ type = "gain"; in = ["input" "input"]; }', "a comma is missing"),
    ('{ type = "gain; }', "a quote is missing"),
    ('{ type = "gain"; } { type = "meter"; }', "a comma is missing"),
    ('{ type = "gain"; } /* the rest', "never ends"),
    ("(" * 17 + ")" * 17, "limit of 16"),
    ('{ type = "gain";\u200b }', "U+200B"),
    ('{ type = "gain"; mute = yes; }', "true or false, not yes"),
    ('{ type = "gain"; gain = [1 2]; }', "a comma is missing"),
    ('{ type = "gain"; gain = [1 dB, 2]; }', "without a unit"),
    ('{ type = "gain"; mute; }', "needs = and a value"),
    ('{ type = "gain"; gain = [1, 2); }', "needs its ] before this )"),
    ('{ type = "gain"; gain = [1; 2]; }', "part its items with commas"),
    ('{ type = "gain"; gain = ±3; }', "(U+00B1) has no meaning here"),
    ('{ type = "gain"; gain = = 3; }', "a setting is name = value"),
    ('{ type = "gain"; gain = true; }', "needs a number here"),
    ('{ type = "gain"; in = 1; }', "a source is a name in quotes"),
    ('{ type = "gain"; in = []; }', "name one"),
    ('{ type = "gain"; range = [0, 1]; }', '"range" is a group'),
    ('{ type = "gain"; range = { gain = [1, 1]; }; }', "two different numbers"),
    ('{ type = "biquad"; shape = 99; }', "a name in quotes"),
    ('{ type = "biquad"; shape = "notch"; q = [1, 2]; }', "one value, not a list"),
    ('{ type = "biquad"; b0 = 1; coeffs = [1, 0, 0, 0, 0]; }', "one or the other"),
    ('{ type = "mix"; matrix = ([1, 0], [1]); }', "make them alike"),
    ('{ type = "eq"; bands = [1, 2]; }', "a list of groups"),
    ('{ type = "eq"; file = 1; }', "a path in quotes"),
    ('{ type = "eq"; file = "' + "a/" * 3000 + '"; }', "too long"),
    ('{ type = "convolver"; }', "needs an impulse response"),
    ('{ type = "delay"; fixed = true; }', '"fixed" is a group'),
    ('{ type = "delay"; channels = 3; }', "there is none here"),
    ('{ type = "delay"; initial = ([1], [2], [3]); }', "3 lists for 2 channels"),
    ('{ type = "frame"; size = 64; padTo = 32; }', "at least 64"),
    ('{ type = "frame"; size = 64; }, { type = "modulate"; size = 32; }', 'take "size" out'),
    (
        '{ type = "frame"; }, { type = "fft"; }, { type = "brickwall"; }',
        '(or "real") and { type = "overlap"; }',
    ),
    (
        '{ name = "a"; type = "frame"; size = 8; }, { type = "frame"; in = "input"; size = 16; },'
        '{ type = "gain"; in = ["a", "frame"]; }',
        "the same size and hop",
    ),
    (
        '{ name = "a"; type = "frame"; size = 8; }, { type = "frame"; in = "input"; size = 16; },'
        '{ type = "multiply"; in = "frame"; by = "a"; }',
        "give it that size and hop",
    ),
    (
        '{ type = "delay"; feedthrough = false; channels = 2; in = "hilbert"; },'
        '{ type = "hilbert"; }',
        "a feedback loop is a real stream",
    ),
]

# Each stands on line 3, after an empty list of modules.
WRONG_SETTINGS = [
    ("smothing = 5;", 'did you mean "smoothing"?'),
    ("version = 2;", "upgrade Weft"),
    ('@include "/"', "not supported"),
    ('jack = { inputs = 0; }; output = "input";', "jack.inputs is 0"),
    ("jack = { inputs = 257; };", "limit of 256"),
    ('jack = { name = "a:b"; };', "no colon"),
    ('jack = { outputs = ["a"]; };', "puts out 2 channels"),
    ('jack = { outputs = ["a", "in_1"]; };', 'two ports are called "in_1"'),
    ('jack = { connect = ["out_1", "system:playback_1"]; };', "a list of pairs"),
    ('jack = { connect = (["out1", "system:playback_1"]); };', 'did you mean "out_1"?'),
    ('jack = { connect = (["system:playback_1", "out_1"]); };', "swap the two"),
    ("osc = { port = 70000; };", "from 1 to"),
    ('osc = { host = "0.0.0.0"; };', "say who may"),
    ('osc = { allow = ["192.168.1.*"]; };', "IP addresses and ranges"),
    ('osc = { map = ({ address = "/a"; to = "/b/c"; }); };', 'no module "b"'),
    ("osc = { port = 1;", "never closed"),
    ('jack = { inputs = "2"; };', "a count without quotes"),
    ("};", "closes nothing"),
    ('jack = { inputs = ["a",, "b"]; };', "two commas"),
    ("osc = 7770;", "a group in { }"),
    ('osc = { host = "my box"; };', "an IP address"),
    ('smoothing = "20";', "without quotes"),
    ('jack = { inputs = ["a:b"]; };', "no colon"),
    ("jack = { inputs = [" + '"a",' * 257 + "]; };", "limit of 256"),
]

# Each stands on line 3, in osc.map.
WRONG_MAPPINGS = [
    ('{ address = "/a"; }', "a mapping is"),
    ('{ address = "fader1"; to = "/gain/gain"; }', "what the controller sends"),
    ('{ address = "/gain/mute"; to = "/gain/gain"; }', "has a meaning already"),
    ('{ address = "/a"; to = 1; }', "an address in quotes"),
    ('{ address = "/a"; to = "/delay/maxDelay"; }', "only the configuration file sets it"),
    ('{ address = "/a"; to = "/mix/matrix"; }', "map to one"),
    ('{ address = "/a"; to = "/gain/gain"; range = [1]; }', "two different numbers"),
    ('{ address = "/a"; to = "/gain/gain"; range = ([0, 1], [0, 1]); }', "or one for each"),
    ('{ address = "/a"; to = "/gain/gain"; }, { address = "/a"; to = "/gain/mute"; }', "/a"),
]
MAPPED = (
    'modules = ({ type = "gain"; }, { type = "delay"; }, { type = "mix"; });\nosc = { map = (\n'
)


@pytest.mark.parametrize(
    "text, remedy",
    [
        *((f"# a comment\nmodules = (\n{text}\n);\n", remedy) for text, remedy in WRONG_MODULES),
        *((f"modules = ();\n\n{text}\n", remedy) for text, remedy in WRONG_SETTINGS),
        *((MAPPED + text + "\n); };", remedy) for text, remedy in WRONG_MAPPINGS),
        ("/* two\nlines */\nmodules = 1;", "a list of groups"),
    ],
    ids=lambda text: text[-70:],
)
def test_an_error_says_where_what_and_how_to_mend_it(check, text, remedy):
    done = check(text, status=2)
    assert re.search(rf"^studio\.conf:3: .*{re.escape(remedy)}", done.stderr, re.MULTILINE)
    assert done.stdout == ""


def test_all_errors_come_at_once_in_order(check):
    told = check(
        'modules = (\n{ type = "gain"; gian = 1; },\n{ type = "dealy"; }\n);\n'
        "osc = { prot = 1; };\n",
        status=2,
    ).stderr
    assert re.findall(r"^studio\.conf:(\d+):", told, re.MULTILINE) == ["2", "3", "5"]


def test_a_slip_in_the_syntax_hides_no_other_error_and_makes_none(check):
    lines = [
        "{ type = “gain”; },",
        "{ type = 'meter'; },",
        '{ type = "biquad"; shape = notch; },',
        '{ name = "a"; type = "gain"; gain = 3dB; },',
        '{ name = "b"; type = "gain"; gain = −3; },',
        '{ name = "c"; type = "gain"; gain = -3,5; },',
        '{ name = "d"; type = "gain"; gain = 3 dB; }',
        '{ name = "e"; type = "gain"; },',
        '{ name = "f"; type = "gain"; mute = on; },',
        '{ name = "g"; type = "gain"; gian = 1; }',
    ]
    told = check("modules = (" + "\n".join(lines) + ");", status=2).stderr
    assert re.findall(r"^studio\.conf:(\d+):", told, re.MULTILINE) == list(map(str, range(1, 11)))


@pytest.mark.parametrize("numbers", ["([1,0],[0,1])", "([1,0], [0,1])", "[0.5,0.5]", "[1, 0]"])
def test_commas_that_can_mean_one_thing_draw_no_warning(check, numbers):
    assert check(f'modules = ({{ type = "mix"; matrix = {numbers}; }});').stderr == ""


def test_a_flood_of_warnings_does_not_hide_an_error(check):
    loud = "".join(f'{{ name = "g{n}"; type = "gain"; gain = 99; }},\n' for n in range(200))
    told = check(f'modules = ({loud}{{ type = "gain"; gain = [1, 2, 3]; }});', status=2).stderr
    assert "studio.conf:201: " in told
    assert told.count("studio.conf:") - 1 + int(re.search(r"and (\d+) more", told)[1]) == 201


def test_a_delay_that_no_maximum_could_hold_is_told_why(check):
    text = 'modules = ({ type = "delay"; interpolation = "fir"; halfLength = 8000; });'
    assert 'lower "halfLength"' in check(text, "--rate", 100, status=2).stderr


def test_an_empty_file_is_told_what_it_lacks(check):
    assert 'no list of "modules"' in check("", status=2).stderr


def test_the_daemon_and_render_refuse_a_wrong_file_too(check, tmp_path):
    told = check('modules = ({ type = "nope"; });', status=2).stderr
    for command in ([], ["render", "-o", "out.wav", "--seconds", 1]):
        assert run(WEFTD, *command, "-c", "studio.conf", status=2, cwd=tmp_path).stderr == told
    assert "No such file" in run(WEFTD, "-c", tmp_path / "none", status=2).stderr
    assert "Is a directory" in run(WEFTD, "-c", tmp_path, status=2).stderr


@pytest.mark.parametrize(
    "modules, warning",
    [
        ('{ type = "gain"; gain = -199; }', "clipped to -120"),
        ('{ type = "gain"; gain = [-20,0]; }', "-20,0 is read as two numbers"),
        ('{ type = "delay"; taps = [0,5, 7]; }', "0,5 is read as two numbers"),
        ('{ type = "brickwall"; mode = "lowpass"; low = 500; }', 'its edge is "high"'),
        ('{ type = "biquad"; shape = "lowpass"; gain = -20; }', 'does not use "gain"'),
        (
            '{ type = "sine"; freq = 0.5; amplitude = 20; offset = 50; }, { type = "delay"; }',
            "own sound takes out_1 36.9 dB past",
        ),
        ('{ type = "delay"; interpolation = "farrow"; delay = 0.5; }', "clipped to 1"),
        ('{ type = "delay"; delay = 101; maxDelay = 100; }', "clipped to 100"),
        ('{ type = "delay"; points = 5; }', 'does nothing without interpolation = "fir"'),
        (
            '{ type = "gain"; }, { type = "delay"; in = "input"; }',
            'nothing listens to module "gain"',
        ),
    ],
)
def test_a_doubtful_setting_draws_a_warning(check, modules, warning):
    assert re.fullmatch(
        rf"studio\.conf:1: warning: .*{warning}.*\n", check(f"modules = ({modules});").stderr
    )


PLAIN = 'jack = { outputs = ["é", "b"]; };\n'
PLAIN += 'modules = (\n{ type = "brickwall"; low = [1, 2.5]; length = 100; }\n);\n'


@pytest.mark.parametrize(
    "saved",
    [
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
        PLAIN.encode("cp1252"),
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace(" ", "\u00a0"),
        PLAIN + "# no final newline",
        PLAIN.replace("2.5]", "2.5,]").replace("}\n)", "}, // c\n)"),
        PLAIN.replace("type", "TYPE").replace("brickwall", "BrickWall"),
        PLAIN.replace("100", "0x64L"),
        PLAIN.replace("low", '/* "not\nthis */ low'),
        PLAIN.replace("100;", "100,"),
    ],
    ids=range(12),
)
def test_a_file_reads_the_same_however_it_is_saved(check, saved):
    assert check(saved).stdout == check(PLAIN).stdout


@pytest.mark.parametrize(
    "written, meant",
    [
        (r"rooms\attic\bath\vault", r"rooms\attic\bath\vault"),
        (r"\e\0\'\u00e9\x4\xg1\é", r"\e\0\'\u00e9\x4\xg1\é"),
        (r"\\a\\\b\"\\", '\\a\\\\b"\\'),
        (r"\f\n\r\t\x41\X4a\x07", "\f\n\r\tAJ\a"),
        (r"a\x00b", "ab"),
        (r'a\b" "\a', r"a\b\a"),
    ],
    ids=range(6),
)
def test_a_backslash_means_what_it_does_to_libconfig_1_5(check, tmp_path, written, meant):
    (tmp_path / meant).write_text("Preamp: -3 dB\nFilter 1: ON PK Fc 100 Hz Gain -3 dB Q 1\n")
    assert check(f'modules = ({{ type = "eq"; file = "{written}"; }});').stderr == ""


def test_check_prints_channels_and_each_paths_latency(check):
    told = check(
        """modules = (
        { name = "lfo"; type = "sine"; },
        { name = "wall"; type = "brickwall"; length = 600; doublePadding = true; high = "lfo"; },
        { type = "frame"; in = "wall.2"; size = 100; hop = 50; },
        { type = "overlap"; },
        { type = "mix"; in = ["input.1", "overlap"]; }
    ); output = ["mix", "wall.1", "input.2"];""",
        "--rate",
        96000,
    ).stdout
    wall = 600 + (2048 - 600) // 2
    assert re.search(rf"wall +brickwall +2 +a real stream +{wall} +input; high follows lfo", told)
    assert re.search(rf"frame +frame +1 +real frames of 100 every 50 +{wall + 100} +wall\.2", told)
    assert re.findall(r"latency (.*) samples", told) == [f"0 to {wall + 100}", f"{wall}", "0"]
    assert f"({wall / 96:.2f} ms)" in told


def test_check_tells_the_cost_of_a_period(check):
    told = check('modules = ({ type = "brickwall"; length = 65536; });', "--period", 64).stdout
    mean, worst = map(float, re.findall(r"([\d.]+)%", told)[-2:])
    assert 0 < mean < worst
