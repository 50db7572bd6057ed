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
