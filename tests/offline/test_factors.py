"""Sound that enters a module by a factor or an offset, and not by `in`."""
import re

import pytest

from support.weft import WEFTD, config_text, run


@pytest.fixture
def check(tmp_path):
    def checked(modules, inputs=1):
        (tmp_path / "a.conf").write_text(config_text(modules, jack={"inputs": inputs}))
        return run(WEFTD, "check", "-c", tmp_path / "a.conf")

    return checked


def product(first, by):
    return {"type": "multiply", "in": first, "by": by}


WALL = {"name": "wall", "type": "brickwall", "length": 256, "in": "input"}
LFO = {"name": "lfo", "type": "sine", "freq": 5, "amplitude": 1}


@pytest.mark.parametrize(
    "modules, latencies",
    [
        ([WALL, LFO, product("wall", "lfo")], ["256"]),
        ([WALL, LFO, product("lfo", "wall")], ["256"]),
        ([WALL, product("input", "wall")], ["0 to 256"]),
        ([WALL, product(["wall", "input"], ["wall", "input"])], ["256", "0"]),
        ([WALL, {"type": "sine", "amplitude": "wall"}], ["256"]),
        ([WALL, {"type": "sine", "offset": "wall"}], ["256"]),
        ([WALL, {"type": "pulse", "amplitude": "wall"}], ["256"]),
        ([WALL, {"type": "delay", "delay": "wall"}], ["0"]),
        ([LFO, {**WALL, "in": "lfo"}, product("wall", "lfo")], ["256"]),
        ([LFO, {**WALL, "in": "lfo"}, product("lfo", "wall")], ["256"]),
        ([LFO, {**WALL, "in": "lfo"}, product("input", "wall")], ["0"]),
    ],
)
def test_its_latency_counts(check, modules, latencies):
    assert re.findall(r"latency (.*) samples", check(modules).stdout) == latencies


LOUD = {"name": "loud", "type": "gain", "gain": 20, "in": "input.1"}
PEAK = {**LOUD, "type": "biquad", "shape": "peaking", "freq": 47, "q": 30}
SHELF = {**LOUD, "type": "biquad", "shape": "highshelf", "freq": 3000}
OTHER_SIDES = {
    "a constant": {"type": "sine", "amplitude": 0, "offset": 1},
    "an LFO": LFO,
    "a slow LFO": {**LFO, "freq": 0.1},
    "the same input": {"type": "gain", "in": "input.1"},
    "a second input": {"type": "gain", "in": "input.2"},
}


def overload(done):
    return float(re.search(r"input at \d+ Hz takes out_1 ([\d.]+) dB past", done.stderr)[1])


@pytest.mark.parametrize("way", [("loud", "other"), ("other", "loud")], ids=["in", "by"])
@pytest.mark.parametrize("other", OTHER_SIDES)
@pytest.mark.parametrize("loud", [LOUD, PEAK, SHELF], ids=["gain", "peak", "shelf"])
def test_check_finds_a_boost_on_either_side_of_a_product(check, loud, other, way):
    modules = [loud, {**OTHER_SIDES[other], "name": "other"}, product(*way)]
    assert overload(check(modules, 2)) == pytest.approx(20, abs=0.3)


@pytest.mark.parametrize(
    "modules",
    [
        [LOUD, {"type": "sine", "amplitude": "loud"}],
        [LOUD, {"type": "sine", "amplitude": 0, "offset": "loud"}],
        [LOUD, {"type": "pulse", "phase": "cosine", "amplitude": "loud"}],
        [LFO, product("input.1", "lfo"), {**SHELF, "in": "multiply"}],
        [
            LOUD,
            {**LFO, "amplitude": 0.5, "offset": 0.5},
            {**WALL, "in": "loud", "high": 1, "stopGain": "lfo"},
        ],
        [
            {"type": "mix", "matrix": [[5, -5]]},
            {"name": "other", "type": "gain", "in": "input.1"},
            product("other", "mix"),
        ],
    ],
)
def test_and_on_other_paths(check, modules):
    assert overload(check(modules, 2)) == pytest.approx(20, abs=0.3)


def test_but_not_one_that_the_other_side_makes_up_for(check):
    assert check([LOUD, {**LFO, "amplitude": 0.1}, product("lfo", "loud")]).stderr == ""
