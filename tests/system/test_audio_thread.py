"""The process callback allocates nothing, takes no lock and makes no system call."""
import json
import time

import pytest

from support import osc
from support.ports import free_port
from support.walk import every_config, settable, values_to_try
from support.web import WebClient
from support.weft import SANITIZED, noise

pytestmark = pytest.mark.skipif(SANITIZED, reason="the sanitizers allocate and lock by themselves")
SINS = ("allocate", "lock", "call")

RARE_PATHS = """
{ name = "lfo"; type = "sine"; freq = 3; amplitude = 9; offset = 10; },
{ name = "fir"; type = "delay"; interpolation = "fir"; taps = ("lfo", 7.5); },
{ name = "long"; type = "delay"; interpolation = "farrow"; farrowLength = 12; delay = "lfo"; },
{ name = "fixed"; type = "delay"; in = "long.1"; interpolation = "farrow"; fixed = {};
  delay = 3.3; },
{ type = "hilbert"; },
{ type = "real"; part = "phase"; }
"""


@pytest.fixture
def watch(play, tmp_path):
    def watched(config, act, sin="", **others):
        weft = play(
            config,
            preload=["audio_watch"],
            env={"AUDIO_WATCH_REPORT": str(tmp_path / "report"), "AUDIO_WATCH_SIN": sin},
            **others,
        )
        with weft.record(noise(4800) / 10) as take:
            act(weft, take)
        weft.stop()
        report = json.loads((tmp_path / "report").read_text())
        assert report["cycles"] > 10
        if not report["sees_calls"]:
            pytest.skip("this kernel cannot trap one thread's system calls")
        return {sin: report[sin] for sin in SINS}

    return watched


def retune_everything(weft, take):
    parameters = list(settable(weft.parameters()))
    for turn in range(max(len(values_to_try(parameter)) for _, parameter in parameters)):
        for address, parameter in parameters:
            values = values_to_try(parameter)
            if parameter["name"] != "smoothing":
                weft.osc.write(
                    osc.bundle(
                        osc.message(address, values[turn % len(values)]),
                        at=time.time() + 0.03 if turn % 2 else None,
                    )
                )
        take.wait(0.05)
    weft.osc.settle()


@pytest.mark.parametrize("name", [*every_config(), "rare paths"])
def test_while_every_module_is_retuned(watch, name):
    assert watch(every_config().get(name, RARE_PATHS), retune_everything) == dict.fromkeys(SINS, 0)


def test_through_reloads(watch):
    def reload_each(weft, take):
        for name in ("echo.conf", "weft.conf", "weft.conf", "chorus.conf", "eq"):
            weft.write_config(every_config()[name])
            weft.ctl("reload")
        take.wait(0.2)

    assert watch([], reload_each) == dict.fromkeys(SINS, 0)


def test_through_loud_changes(watch):
    """The gains go in stages, and the filters side by side."""
    modules = [{"name": name, "type": "biquad", "shape": "lowpass"} for name in "ab"]
    modules += [{"name": name, "type": "gain"} for name in "cd"]
    swaps = [("/a/shape", "/b/shape", ("lowpass", "highpass")), ("/c/gain", "/d/gain", (-9, 9))]

    def swap_each(weft, take):
        for one, other, ends in swaps:
            for first, second in (ends, ends[::-1], ends):
                weft.osc.write(osc.bundle(osc.message(one, first), osc.message(other, second)))
                take.wait(0.2)

    assert watch(modules, swap_each) == dict.fromkeys(SINS, 0)


def test_at_every_transform_size(watch):
    """FFTW allocates inside some of its plans."""
    modules = [
        {
            "name": "padded",
            "type": "brickwall",
            "in": "input.1",
            "length": 65536,
            "doublePadding": True,
        }
    ]
    for size in (2**power for power in range(2, 17)):
        steps = [
            {"type": "frame", "in": "input.1", "size": size, "hop": 8192},
            {"type": "fft"},
            {"type": "ifft"},
            {"type": "cfft"},
            {"type": "cfft", "inverse": True},
            {"type": "real"},
            {"type": "overlap"},
        ]
        modules += [{"name": f"m{size}-{n}", **step} for n, step in enumerate(steps)]
    assert watch(modules, lambda weft, take: take.wait(0.8)) == dict.fromkeys(SINS, 0)


@pytest.mark.parametrize("sin", SINS)
def test_the_watch_sees_each_kind(watch, sin):
    assert watch([], lambda weft, take: None, sin)[sin] > 10


def test_while_a_browser_watches(watch):
    port = free_port()

    def act(_, take):
        client = WebClient(port)
        client.command("LISTEN", "/weft/monitor/spectrum")
        take.wait(0.3)
        assert max(client.settle()[-1][1:]) > -80

    report = watch(RARE_PATHS, act, http={"port": port})
    assert not any(report[sin] for sin in SINS)
