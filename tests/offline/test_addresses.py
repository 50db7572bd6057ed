"""Indices, /norm, osc.map, patterns and bundles, and TouchOSC's habits."""
import time

import pytest

from support.clock import ManualClock
from support.osc import bundle, errors, latest, message, padded

CHAIN = """
{ name = "tone"; type = "biquad"; shape = "peaking"; range = { q = [1, 4]; }; },
{ name = "raw"; type = "biquad"; },
{ name = "eq"; type = "eq"; range = { freq = [100, 400]; };
  bands = ({ shape = "peaking"; }, { shape = "peaking"; },
           { shape = "notch"; }, { shape = "notch"; }); },
{ name = "wall"; type = "brickwall"; },
{ name = "echo"; type = "delay"; taps = (1, [2, 3]); maxDelay = 100;
  fixed = { rounding = "floor"; }; },
{ name = "mix"; type = "mix"; matrix = ([1, 2, 3, 4], [5, 6, 7, 8]); },
{ name = "shift"; type = "modulate"; size = 64; },
{ type = "real"; },
{ name = "out"; type = "gain"; }
"""
MAP = [
    {"address": "/1/fader1", "to": "/wall/high", "range": [200, 8000]},
    {"address": "/1/xy", "to": ["/wall/low", "/out/gain/2"], "range": [[10, 1000], [0, -40]]},
    {"address": "/1/toggle", "to": "/out/mute"},
    {"address": "/accxyz", "to": ["/eq/1/gain", "/eq/2/gain", "/tone/gain"]},
]


@pytest.fixture
def weft(start):
    return start(CHAIN, osc={"map": MAP})


def test_indices_reach_channels_taps_cells_and_bands(weft):
    for address, values, whole, result in [
        ("/out/gain/2", [-3], "/out/gain", [0, -3]),
        ("/wall/mode/1", ["lowpass"], "/wall/mode", ["lowpass", "bandpass"]),
        ("/echo/taps/1", [9], "/echo/taps", [9, 9, 2, 3]),
        ("/echo/taps/2/1", [7], "/echo/taps/2", [7, 3]),
        ("/echo/taps", [4, 5], "/echo/taps", [4, 4, 5, 5]),
        ("/mix/matrix/2/3", [-1], "/mix/matrix", [1, 2, 3, 4, 5, 6, -1, 8]),
        ("/mix/matrix/1", [0, 0, 0, 1], "/mix/matrix/1/4", 1),
        ("/raw/coeffs/2", [0.5], "/raw/b1", 0.5),
        ("/eq/3/freq", [77], "/eq/3/freq", 77),
    ]:
        weft.osc.set(address, *values)
        assert weft.osc.get(whole) == result
    assert (weft.osc.get("/echo/fixed/rounding"), weft.osc.get("/echo/fixed/output")) == (
        "floor",
        [16, 15],
    )


@pytest.mark.parametrize(
    "address, position, value",
    [
        ("/tone/freq", 0, 20),
        ("/tone/freq", 1 / 3, 200),
        ("/tone/freq", 1, 20000),
        ("/tone/q", 0.5, 2),
        ("/wall/high/2", 2 / 3, 2000),
        ("/eq/4/freq", 0.5, 200),
        ("/shift/modBin", 0.25, -16),
        ("/echo/taps/2/2", 0.5, 50),
        ("/tone/shape", 0.5, "notch"),
        ("/out/mute/1", 1, 1),
    ],
)
def test_norm_runs_over_the_control_range(weft, address, position, value):
    weft.osc.set(f"{address}/norm", position)
    assert weft.osc.get(address) == pytest.approx(value, 1e-6)
    assert weft.osc.get(f"{address}/norm") == pytest.approx(position, 1e-6)


def test_norm_stays_within_its_range(weft):
    weft.osc.set("/tone/q/norm", 7)
    assert weft.osc.get("/tone/q") == 4
    assert weft.osc.get("/wall/low/norm") == [0, 0]  # 0 Hz is below the fader's 20


def test_mapped_addresses(weft):
    for address, *values in (
        ("/1/fader1", 0.5),
        ("/1/xy", 0.5, 0.25),
        ("/1/toggle", 1.0),
        ("/accxyz", 0, 0.5, 2),
    ):
        weft.osc.set(address, *values)
    assert weft.osc.get("/wall/high") == pytest.approx([(200 * 8000) ** 0.5] * 2)
    assert weft.osc.get("/wall/low") == pytest.approx([100, 100])
    assert (weft.osc.get("/out/gain"), weft.osc.get("/out/mute")) == ([0, -10], [1, 1])
    assert (weft.osc.get("/1/xy"), weft.osc.get("/accxyz")) == ([0.5, 0.25], [0, 0.5, 1])
    assert "takes 2 values" in weft.osc.refusal(message("/1/xy", 1, 1, 1))[1]


def test_patterns_match_within_segments(weft):
    def matches(pattern):
        return [reply[0] for reply in weft.osc.ask(pattern)]

    assert matches("/eq/[1-3]/gain") == ["/eq/1/gain", "/eq/2/gain", "/eq/3/gain"]
    assert matches("/*/gain") == [f"/{name}/gain" for name in ("tone", "raw", "eq", "wall", "out")]
    assert matches("/w?ll/{low,high}/[!1]/norm") == ["/wall/low/2/norm", "/wall/high/2/norm"]
    assert matches("/out/gain/*") == ["/out/gain/1", "/out/gain/2"]
    for pattern in ("/*", "/tone/freq/n*", "/weft/r*", "/*/reset", "/*/sync"):
        assert matches(pattern) == ["/weft/error"]


def test_a_pattern_sets_all_that_can_be_set(weft):
    weft.osc.set("/*/gain", -5)
    assert latest(weft.osc.ask("/*/gain")) == {
        "/tone/gain": -5,
        "/raw/gain": 0,
        "/eq/gain": -5,
        "/wall/gain": [-5, -5],
        "/out/gain": [-5, -5],
    }
    assert "only the configuration" in weft.osc.refusal(message("/*/length", 8))[1]


def test_a_packet_of_costly_patterns_is_refused_by_name(weft):
    assert "limit of work" in weft.osc.refusal(bundle(*[message("/*/*/*")] * 3000))[1]


@pytest.mark.parametrize(
    "words, told",
    [
        (["/mix/matrix/3", 1], "has /1 to /2, each with /1 to /4"),
        (["/a" * 9, 1], "too many parts"),
        (["/out/gain/*", "loud"], "takes a number"),
        (["/1/fader1", "loud"], "takes a number"),
        (["/weft/status/laod"], 'did you mean "load"?'),
        (["/weft/sync", 1, 2], "no value, or one number"),
        (["/weft/subscribe", 70000], "a port is from 1024"),
        (["/weft/describe/none"], "no such module"),
        (["/weft/preset/save"], "a preset's name as text"),
    ],
)
def test_a_refusal_says_what_would_do(weft, words, told):
    assert told in weft.osc.refusal(message(*words))[1]


def test_a_ping_gives_back_switches(weft):
    assert weft.osc.ask("/weft/ping", True, False) == [("/weft/pong", True, False)]


def test_a_value_too_large_for_a_packet_is_read_by_index(start):
    weft = start([{"type": "mix", "matrix": [[0.5] * 128] * 128}], jack={"inputs": 128})
    assert "read them by index" in weft.osc.refusal(message("/mix/matrix"))[1]
    assert weft.osc.get("/mix/matrix/128") == [0.5] * 128


def test_a_bundle_is_all_or_nothing(weft):
    fine = [message("/out/gain", -9), bundle(message("/tone/freq", 55)), message("/out/gain")]
    for wrong in (message("/out/gian", 1), message("/raw/a2", 3), message("/weft/nope"), b"junk"):
        weft.osc.refusal(bundle(*fine, wrong))
        assert (weft.osc.get("/out/gain"), weft.osc.get("/tone/freq")) == ([0, 0], 1000)
    weft.osc.write(bundle(*fine))
    assert weft.osc.settle() == [("/out/gain", -9, -9)]


def test_a_bundle_is_judged_by_its_end_result(weft):
    weft.osc.write(bundle(message("/raw/a1", -1.5), message("/raw/a2", 0.75)))
    assert weft.osc.ask("/raw/coeffs") == [("/raw/coeffs", 1, 0, 0, -1.5, 0.75)]
    weft.osc.write(bundle(message("/raw/freq", 12000), message("/raw/shape", "notch")))
    assert weft.osc.get("/raw/b1") == pytest.approx(0, abs=1e-12)


def test_bundles_nest_8_deep(weft):
    packet = message("/out/gain", -1)
    for _ in range(8):
        packet = bundle(packet)
    assert "limit of 8" in weft.osc.refusal(bundle(packet))[1]
    weft.osc.write(packet)
    assert weft.osc.get("/out/gain/1") == -1


@pytest.fixture
def clock(tmp_path):
    return ManualClock(tmp_path / "clock")


def test_a_timed_bundle_waits_and_is_judged_again(start, clock):
    weft, due = start(CHAIN, **clock.options), clock.time_of(4800)
    weft.osc.write(bundle(message("/out/gain", -2), at=due))
    weft.osc.write(bundle(message("/tone/freq", 50), message("/out/mute", 1), at=due + 0.01))
    weft.osc.set("/tone/b0", 0.5)  # and so the shape is raw by then
    assert weft.osc.listen(0.2) == [] and weft.osc.get("/out/gain/1") == 0
    clock.begin_periods_at(9600)
    assert weft.osc.receive()[:2] == ("/weft/error", "/tone/freq")
    assert (weft.osc.get("/out/gain/1"), weft.osc.get("/out/mute/1")) == (-2, 0)


def test_a_timed_bundle_may_rely_on_an_earlier_one(start, clock):
    weft, due = start(CHAIN, **clock.options), clock.time_of(4800)
    assert "shape is raw" in weft.osc.refusal(bundle(message("/raw/freq", 50), at=due + 60))[1]
    weft.osc.write(bundle(message("/raw/shape", "notch"), at=due))
    weft.osc.write(bundle(message("/raw/freq", 50), message("/raw/freq"), at=due + 0.01))
    assert weft.osc.settle() == []
    clock.begin_periods_at(9600)
    assert weft.osc.receive() == ("/raw/freq", 50)


def test_a_late_bundle_applies_at_once_and_is_counted(weft):
    weft.osc.write(bundle(message("/out/gain", -2), at=time.time() - 100))
    assert (weft.osc.get("/out/gain/1"), weft.osc.get("/weft/status/late")) == (-2, 1)


def test_the_limits_on_timed_bundles(weft):
    change = message("/out/gain", -2)
    assert "10 minutes" in weft.osc.refusal(bundle(change, at=time.time() + 700))[1]
    for _ in range(64):
        weft.osc.write(bundle(*(bundle(change, at=time.time() + 400 + n) for n in range(64))))
        assert weft.osc.settle() == []
    assert "limit of 4096" in weft.osc.refusal(bundle(change, at=time.time() + 500))[1]
    weft.osc.set("/out/gain", -1)


def test_floats_work_switches_choices_and_commands(weft):
    weft.osc.set("/out/mute", 1.0, 0.0)
    weft.osc.set("/wall/mode", 3.0)
    weft.osc.set("/weft/reset", 0.0)  # a button's release
    assert (weft.osc.get("/out/mute"), weft.osc.get("/wall/mode/1")) == ([1, 0], "highpass")
    weft.osc.set("/weft/reset", 1.0)
    assert (weft.osc.get("/out/mute"), weft.osc.get("/wall/mode/1")) == ([0, 0], "bandpass")


def test_touches_and_chatter_set_nothing_and_stay_out_of_the_log(start):
    weft = start(CHAIN)
    before, log = weft.osc.ask("/*/*"), weft.log()
    for packet in (
        message("/out/gain/z", 1.0),
        message("/1/fader1/z", 0.0),
        message("/weft/reset/z", 1.0),
        message("/ping"),
        padded("/ping"),
        message("/accxyz", 0.1, 0.2, 0.3),
        message("/weft/error", "/a", "b"),
    ):
        weft.osc.write(packet)
        assert weft.osc.settle() == []
    for page in (["/1"], ["/page", 2.0], ["/pager1", 1]):
        assert errors(weft.osc.ask(*page))
    assert weft.osc.ask("/*/*") == before
    assert weft.log().replace("weftd: waiting for a JACK server\n", "") in log
