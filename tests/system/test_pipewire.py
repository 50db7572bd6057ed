"""Under PipeWire's JACK library, with no sound card or session manager."""
import os
import signal
import subprocess
import time

import numpy as np
import pytest

from support.live import Daemon, Jack, end, wait_until
from support.weft import RATE, WEFTD, run
from test_cables import check_two_daemons


class PipeWire(Jack):
    def __init__(self, folder):
        super().__init__()
        self.rate, self.socket = RATE, folder / "pipewire-0"
        libraries = run("pw-jack", "printenv", "LD_LIBRARY_PATH").stdout.strip()
        self.env = {
            **os.environ,
            "XDG_RUNTIME_DIR": str(folder),
            "PIPEWIRE_RUNTIME_DIR": str(folder),
            "XDG_CONFIG_HOME": str(folder),
            "PIPEWIRE_REMOTE": "pipewire-0",
            "LD_LIBRARY_PATH": libraries,
            "DISABLE_RTKIT": "1",
            "DBUS_SESSION_BUS_ADDRESS": "disabled:",
            "DBUS_SYSTEM_BUS_ADDRESS": "disabled:",
            # It leaks by itself, and unloads the code that would show where.
            "ASAN_OPTIONS": "exitcode=99:detect_leaks=0",
        }

    def start(self):
        extra = self.socket.parent / "pipewire/pipewire.conf.d/defaults.conf"
        extra.parent.mkdir(parents=True, exist_ok=True)
        metadata = "{factory = metadata args = {metadata.name = default}}"
        extra.write_text(f"context.objects = [{metadata}]")
        self.process = subprocess.Popen(["pipewire"], env=self.env, stderr=subprocess.DEVNULL)
        wait_until(self.socket.exists)
        return self

    def plug_in(self, card):
        """A sink, as a session manager would set it up and make it the default."""
        settings = (
            f"factory.name=support.null-audio-sink node.name={card} media.class=Audio/Sink "
            "object.linger=true audio.position=[FL FR]"
        )
        self.run("pw-cli", "create-node", "adapter", f"{{ {settings} }}")
        ports = (
            "{ direction=Input mode=dsp format={ mediaType=audio mediaSubtype=raw format=F32P "
            "rate=48000 channels=2 position=[FL FR] } }"
        )
        self.run("pw-cli", "set-param", card, "PortConfig", ports)
        self.choose(card)

    def choose(self, card):
        self.run("pw-metadata", "0", "default.audio.sink", f'{{"name": "{card}"}}')

    def force(self, name, value):
        self.run("pw-metadata", "-n", "settings", "0", f"clock.force-{name}", value)


@pytest.fixture
def pipewire(tmp_path_factory):
    server = PipeWire(tmp_path_factory.mktemp("run")).start()
    yield server
    server.stop()


def assert_hum(weft, amplitude):
    """Of 1000 Hz. PipeWire drops periods on a busy machine, so each sample is judged by itself.

    For any sinusoid, x[n]^2 - x[n-1] x[n+1] is the square of its amplitude times sin(its step).
    """
    with weft.record() as take:
        take.wait(0.2)
        part = take.settled(0.5)
    x, step = take.sound[part, 0], 2 * np.pi * 1000 / weft.server.rate
    x = x[x != 0]  # a period that came too late is silent
    assert len(x) > 500
    found = np.median(x[1:-1] ** 2 - x[:-2] * x[2:]) ** 0.5 / np.sin(step)
    assert (found, abs(x).max()) == pytest.approx((amplitude, amplitude), 3e-3)


def test_it_plays_through_changes_of_period_rate_chain_and_server(start, pipewire):
    hum = [{"type": "sine", "freq": 1000}, {"type": "brickwall", "high": 3000}]
    weft = start(hum, pipewire)
    assert_hum(weft, 0.5)

    weft.osc.set("/sine/amplitude", 0.25)
    for period in (512, 2048):
        pipewire.force("quantum", period)
        wait_until(lambda: weft.osc.get("/weft/status/period") == period)
        assert_hum(weft, 0.25)

    pipewire.rate = 96000
    pipewire.force("rate", pipewire.rate)
    wait_until(lambda: weft.osc.get("/weft/status/rate") == 96000)
    weft.write_config([*hum, {"type": "multiply", "by": 0.5}])
    weft.ctl("reload")
    assert_hum(weft, 0.125)

    end(pipewire.process)
    weft.wait_for("waiting")
    pipewire.rate = RATE
    pipewire.start()
    assert_hum(weft.wait_for("running"), 0.125)
    weft.stop()


def test_it_plays_on_and_tells_its_latency_after_a_stall_while_the_period_changes(start, pipewire):
    """Stalls make news of a new period pile up in libjack, which could then lock itself out."""
    weft = start([{"type": "sine", "freq": 1000}, {"type": "brickwall", "high": 3000}], pipewire)
    for period in (512, 128, 256, 64) * 10:
        pipewire.force("quantum", period)
        pipewire.process.send_signal(signal.SIGSTOP)
        time.sleep(0.03)
        pipewire.process.send_signal(signal.SIGCONT)
        wait_until(lambda: weft.osc.get("/weft/status/period") == period)
    assert_hum(weft, 0.5)
    wait_until(lambda: "capture latency = [ 1024 1024 ]" in pipewire.run("jack_lsp", "-l", "out_1"))
    weft.stop()


def test_it_follows_the_true_rate_on_one_client(start, pipewire):
    """Until a client is active, PipeWire tells it the rate in PIPEWIRE_LATENCY."""
    pipewire.rate = 44100
    pipewire.force("rate", pipewire.rate)
    hum = [{"type": "sine", "freq": 1000}, {"type": "crossover", "freq": [8000, 12000]}]
    weft = start(hum, pipewire, env={"PIPEWIRE_LATENCY": "256/48000"}, output="sine")
    wait_until(lambda: weft.osc.get("/weft/status/rate") == 44100)
    assert_hum(weft, 0.5)
    ports = pipewire.run("pw-link", "--id", "--output", "weft")

    pipewire.force("rate", 16000)
    wait_until(lambda: "cannot play at 16000 Hz" in weft.log())
    pipewire.force("rate", pipewire.rate)
    assert_hum(weft.wait_for("running"), 0.5)
    assert pipewire.run("pw-link", "--id", "--output", "weft") == ports != ""
    assert "has gone" not in weft.log()
    weft.stop()


def test_a_cable_to_the_default_sink_follows_it_and_leaves_the_last(start, pipewire):
    def wait_for_cable_to(card):
        wait_until(lambda: weft.cables() == {("weft:out_1", f"{card}:playback_FL")})

    pipewire.plug_in("laptop")
    weft = start([], pipewire, jack={"connect": [["out_1", "system:playback_1"]], "remember": True})
    wait_for_cable_to("laptop")
    pipewire.plug_in("dac")
    wait_for_cable_to("dac")
    pipewire.run("pw-cli", "destroy", "dac")
    pipewire.choose("laptop")
    wait_for_cable_to("laptop")
    pipewire.plug_in("dac")
    wait_for_cable_to("dac")
    assert not weft.hand_cables()
    weft.stop()


def test_a_cable_in_another_daemons_file_is_not_taken_for_hand_made(start, pipewire):
    check_two_daemons(start, pipewire, is_forward=True)


def test_a_taken_name_is_refused_and_a_killed_daemons_is_free(start, pipewire, tmp_path):
    pipewire.plug_in("dac")
    cable = ("weft:out_1", "dac:playback_FL")
    first = start([], pipewire, jack={"connect": [list(cable)]})
    second = Daemon(tmp_path, pipewire, [], jack={"connect": [["out_2", "dac:playback_FL"]]})
    taken = run(WEFTD, "-c", second.config, "--no-state", env=pipewire.env, status=1)
    assert 'the JACK name "weft" is taken' in taken.stderr
    assert first.cables() == {cable}
    first.process.kill()
    first.process.wait()
    first.start().wait_for("running")
    wait_until(lambda: first.cables() == {cable})
    first.stop()
