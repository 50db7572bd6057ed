"""A private jackd on the dummy driver, weftd under it, and a recorder."""
import contextlib
import json
import os
import re
import shutil
import signal
import subprocess
import time
import weakref
from pathlib import Path

import soundfile

from support import osc
from support.ports import free_port
from support.weft import BUILD, RATE, WEFTCTL, WEFTD, config_text, run, with_example_files


def wait_until(condition, seconds=20):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.01)
    return result


def assert_interval(seconds, receive, count):
    """`receive` waits for a message, and says whether it is of the kind that comes so often.

    A busy machine makes some gaps longer and the next ones shorter, but only a wrong interval
    leaves hardly a gap near the right one.
    """
    times = []
    while len(times) <= count:
        if receive():
            times.append(time.monotonic())
    gaps = [later - earlier for earlier, later in zip(times, times[1:])]
    assert sum(0.75 < gap / seconds < 1.25 for gap in gaps) >= count / 4, gaps


def end(process):
    process.terminate()
    try:
        return process.wait(20)
    finally:
        process.kill()


def preloading(env, *tools):
    """`env`, with these libraries of tests/tools preloaded as well."""
    paths = [str(BUILD / f"lib/lib{tool}.so") for tool in tools]
    return {**env, "LD_PRELOAD": " ".join(paths + env.get("LD_PRELOAD", "").split())}


def jack_files(private_id):
    return list(Path("/dev/shm").glob(f"jack*{private_id}*"))


def remove_jack_files(private_id):
    for path in jack_files(private_id):
        if path.is_dir():
            shutil.rmtree(path, ignore_errors=True)  # a waiting client may be writing there
        else:
            path.unlink(missing_ok=True)
    subprocess.run(["ipcrm", "--semaphore-key", str(private_id)], stderr=subprocess.DEVNULL)


class Jack:
    """Synchronous unless told otherwise, so that a slow machine loses no samples.

    It shares no file with any other server: see tests/tools/private_jack.c.
    """

    def __init__(self):
        self.id = 2_000_000_000 + free_port()  # as unique as a port, and no real user's id
        self.name = f"weft-test-{self.id}"
        self.env = {
            **preloading(os.environ, "private_jack"),
            "PRIVATE_JACK_ID": str(self.id),
            "JACK_DEFAULT_SERVER": self.name,
            "JACK_NO_START_SERVER": "1",
            "DBUS_SYSTEM_BUS_ADDRESS": "unix:path=/nonexistent",  # so that nothing is announced
            "JACK_NO_AUDIO_RESERVATION": "1",
        }
        self.process = None
        remove_jack_files(self.id)  # of a test run that was killed
        weakref.finalize(self, remove_jack_files, self.id)  # a client makes some with no server

    def start(self, rate=RATE, period=256, synchronous=True):
        self.rate = rate
        mode = ["-S", "-t", "2000"] if synchronous else []
        driver = ["-d", "dummy", "-r", str(rate), "-p", str(period)]
        self.process = subprocess.Popen(
            ["jackd", "-n", self.name, "-R", *mode, *driver],
            env=self.env,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        wait_until(self.takes_clients)
        return self

    def takes_clients(self):
        """A server that is still starting may accept a client, and then fail to open it."""
        assert self.process.poll() is None, "jackd has exited"
        env = preloading(self.env, "safe_cancel")
        check = subprocess.run(["jack_wait", "-c"], env=env, capture_output=True, timeout=60)
        return check.stdout.strip() == b"running"

    def stop(self):
        if self.process:
            self.process.send_signal(signal.SIGCONT)
            end(self.process)
        remove_jack_files(self.id)

    def kill(self, number):
        self.process.send_signal(number)
        self.process.wait(20)

    def run(self, *command):
        env = preloading(self.env, "safe_cancel") if command[0] == "jack_lsp" else self.env
        return run(*command, env=env).stdout

    def connections(self):
        return {
            (port, other)
            for port, others in re.findall(
                r"^(\S.*)\n((?: +.*\n)*)", self.run("jack_lsp", "-c"), re.MULTILINE
            )
            for other in others.split()
        }


class Daemon:
    """`config` is as for config_text(), or a file whose port is 7770."""

    def __init__(
        self,
        folder,
        server,
        config,
        env=None,
        options=None,
        launcher=(),
        program=WEFTD,
        preload=(),
        **others,
    ):
        self.folder, self.server, self.port = folder, server, free_port()
        self.name = others.get("jack", {}).get("name", "weft")
        self.config, self.log_path = folder / f"{self.port}.conf", folder / f"{self.port}.log"
        self.env = preloading({**server.env, **(env or {})}, *preload)
        self.options = ["--state", folder / "state"] if options is None else options
        self.command = [*launcher, program]
        self.write_config(config, **others)
        self.process = self.osc = None

    def write_config(self, config, **others):
        if isinstance(config, Path):
            text = with_example_files(config.read_text()).replace(
                "port = 7770", f"port = {self.port}"
            )
            text += "" if "osc = " in text else f"osc = {{ port = {self.port}; }};\n"
        else:
            text = config_text(
                config, **{**others, "osc": {"port": self.port, **others.get("osc", {})}}
            )
        self.config.write_text(text)

    def launch(self):
        with open(self.log_path, "w") as log:
            self.process = subprocess.Popen(
                [*self.command, "-c", self.config, *self.options], env=self.env, stderr=log
            )

    def start(self):
        self.launch()
        wait_until(lambda: "listening" in self.log() or self.process.poll() is not None)
        assert "listening" in self.log(), self.log()
        self.osc = osc.Client(self.port)
        return self

    def wait_for(self, state):
        wait_until(lambda: self.osc.get("/weft/status/state") == state)
        return self

    def stop(self):
        if self.process and self.process.returncode is None:
            assert end(self.process) == 0, self.log()

    def log(self):
        return self.log_path.read_text()

    def ctl(self, *words, status=0):
        return run(WEFTCTL, "--to", f"127.0.0.1:{self.port}", *words, status=status)

    def parameters(self):
        return json.loads(self.ctl("--json", "list").stdout)

    def cables(self):
        """Its connections, each from an output to an input."""
        outputs = re.findall(
            r"^(\S.*)\n\s+properties: output", self.server.run("jack_lsp", "-p"), re.MULTILINE
        )
        return {
            pair
            for pair in self.server.connections()
            if pair[0] in outputs and any(port.startswith(f"{self.name}:") for port in pair)
        }

    def hand_cables(self):
        return {tuple(pair) for pair in json.loads(self.ctl("--json", "cables").stdout)}

    def memory_kb(self, *kinds):
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return sum(int(re.search(rf"{kind}:\s*(\d+)", status)[1]) for kind in kinds or ["RssAnon"])

    def holdings(self):
        """Descriptors, threads, and kilobytes."""
        process = Path(f"/proc/{self.process.pid}")

        def descriptors_between_saves():
            with contextlib.suppress(FileNotFoundError):  # one was closed meanwhile
                paths = [os.readlink(link) for link in (process / "fd").iterdir()]
                in_state = [path for path in paths if str(self.folder / "state") in path]
                return len(in_state) <= 1 and len(paths)  # the one is the folder's lock

        descriptors = wait_until(descriptors_between_saves)
        return [descriptors, len(os.listdir(process / "task")), self.memory_kb()]

    def wait_for_jack_thread(self):
        """Until it has looked at JACK's connections, as it does between one reload and the next."""
        for _ in range(3):
            assert self.osc.ask("/weft/reload")[-1] == ("/weft/reloaded",)

    def record(self, sound=None, seconds=30):
        return Recording(self, sound, seconds)


class Recording:
    """On leaving its `with`, `sound` has the daemon's outputs and then what was played to it."""

    def __init__(self, daemon, played, seconds):
        self.path, self.rate = daemon.folder / f"{daemon.port}.wav", daemon.server.rate
        command = [BUILD / "bin/jack_probe", self.path, str(seconds), daemon.name]
        if played is not None:
            command.append(daemon.folder / "played.wav")
            soundfile.write(command[-1], played, self.rate, "FLOAT")
        self.process = subprocess.Popen(
            command, env=daemon.server.env, text=True, stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )

    def wait(self, seconds):
        """Returns how many frames have been recorded by then."""
        print(round(seconds * self.rate), file=self.process.stdin, flush=True)
        return int(self.process.stdout.readline())

    def settled(self, seconds=0.25):
        """Where to find some sound that has all earlier changes in it."""
        return slice(self.wait(0.15), self.wait(seconds))

    def __enter__(self):
        self.wait(0.1)
        return self

    def __exit__(self, kind, *_):
        try:
            self.process.communicate(timeout=20)
        finally:
            self.process.kill()
        if not kind:
            self.sound = soundfile.read(self.path, always_2d=True)[0]
