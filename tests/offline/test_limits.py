"""Each limit of a file is refused by name, within 2 GiB of address space."""
import resource

import pytest

from support.weft import SANITIZED, WEFTD, config_text, run


def named(count, **module):
    return [{"name": f"m{n}", **module} for n in range(count)]


FULL_EQ = {"type": "eq", "bands": [{"shape": "notch"}] * 256}
WIDE = {"jack": {"inputs": 256}}
PAST = {
    "4 MiB": lambda: "modules = ();" + " " * (4 << 20),
    "16": lambda: "modules = " + "(" * 1000000,
    "1024 modules": lambda: config_text(named(1025, type="gain")),
    "1024 modules, far": lambda: config_text(named(90000, type="gain")),
    "1024 settings": lambda: "modules = ();" + "".join(f"a{n}=1;" for n in range(300000)),
    "256 channels": lambda: config_text([{"type": "gain", "in": ["input"] * 129}]),
    "256 channels, far": lambda: config_text([{"type": "gain", "in": ["input"] * 300000}], **WIDE),
    "256 bands": lambda: config_text([{"type": "eq", "bands": [{"shape": "notch"}] * 150000}]),
    "1 GiB": lambda: config_text([{"type": "delay", "unit": "ms", "maxDelay": 60000}], **WIDE),
    "1 GiB, in parts": lambda: config_text(named(1024, type="delay", maxDelay=300000)),
    "1 GiB, of frames": lambda: config_text(named(1024, type="brickwall", length=65536), **WIDE),
    "32768 bands": lambda: config_text(named(500, **FULL_EQ)),
    "1 GiB, with bands": lambda: config_text(
        [*named(128, **FULL_EQ), {"type": "delay", "maxDelay": 2000000}], **WIDE
    ),
    "256 channels, of taps": lambda: config_text([{"type": "delay", "taps": [1] * 1000000}]),
}


def confine():
    if not SANITIZED:  # ASan reserves terabytes
        resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))


@pytest.mark.parametrize("name", PAST)
@pytest.mark.once
def test_it_is_refused_by_name(tmp_path, name):
    (tmp_path / "a.conf").write_text(PAST[name]())
    told = run(WEFTD, "check", "-c", tmp_path / "a.conf", status=2, preexec_fn=confine).stderr
    amount, _, what = name.split(",")[0].partition(" ")
    assert f"limit of {amount}" in told and what in told


def test_an_endless_file_is_refused():
    assert "limit of 4 MiB" in run(WEFTD, "check", "-c", "/dev/zero", status=2).stderr


@pytest.mark.once
def test_the_limits_themselves_are_allowed(tmp_path):
    text = config_text(named(1024, type="gain"), **WIDE)
    (tmp_path / "a.conf").write_text(text.ljust(4 << 20))
    assert "out_256" in run(WEFTD, "check", "-c", tmp_path / "a.conf", preexec_fn=confine).stdout
