"""Under PipeWire's JACK library, with no sound card or session manager."""
import os
import subprocess

import numpy as np
import pytest

from support.live import Jack, end, wait_until
from support.weft import RATE, amplitude_at, run


class PipeWire(Jack):
    def __init__(self, folder):
        super().__init__()
        self.rate, self.socket = RATE, folder / "pipewire-0"
        libraries = run("pw-jack", "printenv", "LD_LIBRARY_PATH").stdout.strip()
        self.env = {
            **os.environ,
            "XDG_RUNTIME_DIR": str(folder),
            "PIPEWIRE_RUNTIME_DIR": str(folder),
            "PIPEWIRE_REMOTE": "pipewire-0",
            "LD_LIBRARY_PATH": libraries,
            "DISABLE_RTKIT": "1",
            "DBUS_SESSION_BUS_ADDRESS": "disabled:",
            "DBUS_SYSTEM_BUS_ADDRESS": "disabled:",
            # It leaks by itself, and unloads the code that would show where.
            "ASAN_OPTIONS": "exitcode=99:detect_leaks=0",
        }

    def start(self):
        self.process = subprocess.Popen(["pipewire"], env=self.env, stderr=subprocess.DEVNULL)
        wait_until(self.socket.exists)
        return self

    def force(self, name, value):
        self.run("pw-metadata", "-n", "settings", "0", f"clock.force-{name}", value)


@pytest.fixture
def pipewire(tmp_path_factory):
    server = PipeWire(tmp_path_factory.mktemp("run")).start()
    yield server
    server.stop()


def level_of_hum(weft):
    """The median of short looks, since PipeWire skips cycles on a busy machine."""
    with weft.record() as take:
        take.wait(0.2)
        part = take.settled(0.5)
    looks = np.array_split(take.sound[part, 0], 20)
    return np.median([amplitude_at(look, 1000, weft.server.rate) for look in looks])


def test_it_plays_through_changes_of_period_rate_chain_and_server(start, pipewire):
    hum = [{"type": "sine", "freq": 1000}, {"type": "brickwall", "high": 3000}]
    weft = start(hum, pipewire)
    assert level_of_hum(weft) == pytest.approx(0.5, 1e-3)

    weft.osc.set("/sine/amplitude", 0.25)
    for period in (512, 2048):
        pipewire.force("quantum", period)
        wait_until(lambda: weft.osc.get("/weft/status/period") == period)
        assert level_of_hum(weft) == pytest.approx(0.25, 1e-3)

    pipewire.rate = 96000
    pipewire.force("rate", pipewire.rate)
    wait_until(lambda: weft.osc.get("/weft/status/rate") == 96000)
    weft.write_config([*hum, {"type": "multiply", "by": 0.5}])
    weft.ctl("reload")
    assert level_of_hum(weft) == pytest.approx(0.125, 1e-3)

    end(pipewire.process)
    weft.wait_for("waiting")
    pipewire.rate = RATE
    pipewire.start()
    assert level_of_hum(weft.wait_for("running")) == pytest.approx(0.125, 1e-3)
    weft.stop()
