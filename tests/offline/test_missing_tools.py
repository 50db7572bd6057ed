"""What the scripts and the example clients say on a machine that lacks what they need."""
import os
import shutil
import sys

import pytest

from support.weft import ROOT, run

pytestmark = pytest.mark.once


@pytest.fixture
def refusal(tmp_path):
    """Runs a command in a tree where nothing is built, with only some programs on PATH."""
    for folder in ("scripts", "clients/examples"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    for folder in ("bin", "tests/node"):
        (tmp_path / folder).mkdir(parents=True)
    shutil.copy(ROOT / "tests/run", tmp_path / "tests")

    def last_words(*command, programs=()):
        for name in ("bash", "dirname", "xargs", "echo", *programs):
            (tmp_path / "bin" / name).symlink_to(shutil.which(name))
        env = {**os.environ, "PATH": str(tmp_path / "bin"), "JACK_DEFAULT_SERVER": "weft-none"}
        told = run(*command, status=1, cwd=tmp_path, env=env).stderr
        assert "Traceback" not in told and "not found" not in told
        return told.splitlines()[-1]

    return last_words


@pytest.mark.parametrize(
    "script, missing",
    [
        ("scripts/demo.py", "numpy"),
        ("scripts/draw_layout.py", "matplotlib"),
        ("scripts/example_room.py", "numpy"),
        ("scripts/module_plots.py", "numpy"),
        ("scripts/screenshots.py", "numpy"),
        ("clients/examples/arpeggio.py", "liblo"),
    ],
)
def test_a_missing_module_is_named(refusal, script, missing):
    without_packages = "-S"
    assert f"Python's {missing} is missing; " in refusal(sys.executable, without_packages, script)


@pytest.mark.parametrize(
    "script, programs, missing",
    [
        ("scripts/demo.py", [], "jack_wait"),
        ("scripts/demo.py", ["jack_wait"], "oscsend"),
        ("scripts/demo.py", ["jack_wait", "oscsend"], "build/bin/weftd"),
        ("scripts/module_tables.py", [], "build/bin/weftd"),
        ("scripts/demo", [], "cmake"),
        ("scripts/test", [], "npm"),
        ("scripts/fuzz", [], "clang"),
        ("scripts/coverage", [], "gcovr"),
        ("scripts/package", [], "dpkg"),
        ("tests/run", [], "jackd"),
        ("clients/examples/sweep.sh", [], "oscsend"),
    ],
)
def test_a_missing_program_is_named(refusal, script, programs, missing):
    python = [sys.executable] if script.endswith(".py") else []
    assert refusal(*python, script, programs=programs).startswith(f"{missing} is missing; ")


def test_cmake_names_a_library_that_is_too_old_and_sees_its_upgrade(tmp_path):
    def configure(version, status):
        (tmp_path / "jansson.pc").write_text(f"Name: j\nDescription: j\nVersion: {version}\n")
        env = {**os.environ, "PKG_CONFIG_PATH": str(tmp_path)}
        command = ["cmake", "-S", ROOT, "-B", tmp_path / "build", "-DWEFT_TESTS=OFF"]
        return run(*command, status=status, env=env).stderr

    assert "needs jansson 2.14 or later, and this is 2.13.1" in configure("2.13.1", status=1)
    configure("2.14", status=0)
