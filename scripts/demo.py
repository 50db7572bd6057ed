"""Plays conf/weft.conf under JACK, retunes it with oscsend, and measures what came out."""
import os
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, Callable

from needs import need_built, need_modules, need_programs

with need_modules("demo"):
    import numpy as np
    import numpy.typing as npt
    import soundfile

BIN = Path("build/bin")
PANEL = "http://127.0.0.1:7771/"
RECORDING = Path("build/demo.wav")
SETTLE, LISTEN = 0.3, 0.7  # seconds after each change

Sound = npt.NDArray[np.float64]


def spectrum(sound: Sound, rate: int) -> Sound:
    """The left channel's amplitude at each whole hertz."""
    window = np.blackman(len(sound))
    return np.abs(np.fft.rfft(sound[:, 0] * window, rate)) * 2 / float(window.sum())


def partials(sound: Sound, rate: int) -> list[int]:
    level = spectrum(sound, rate)
    floor = level.max() / 10
    return [
        hz
        for hz in range(20, len(level) - 20)
        if level[hz] > floor and level[hz] == level[hz - 20 : hz + 20].max()
    ]


def lowest_partials(sound: Sound, rate: int) -> str:
    return ", ".join(map(str, partials(sound, rate)[:3])) + " Hz"


def band(sound: Sound, rate: int) -> str:
    found = partials(sound, rate)
    return f"{found[0]} to {found[-1]} Hz"


def level_at_3_khz(sound: Sound, rate: int) -> str:
    return f"{20 * np.log10(spectrum(sound, rate)[2945:3055].max()):.1f} dBFS"


def lag(sound: Sound, rate: int) -> str:
    left, right = sound[:, 0], sound[:, 1]
    longest = rate // 125  # less than one cycle of the buzz
    misfit = [np.abs(right[k : k - longest] - left[:-longest]).sum() for k in range(longest)]
    return f"{1000 * int(np.argmin(misfit)) / rate:.2f} ms"


@dataclass
class Step:
    title: str
    messages: list[str]
    measured: str
    measure: Callable[[Sound, int], str]


STEPS = [
    Step(
        "Shift the spectrum by 2.5 bins",
        ["/shift/modBin f 2.5"],
        "the lowest partials",
        lowest_partials,
    ),
    Step(
        "Give the biquad low-pass coefficients",
        ["/tone/coeffs fffff 0.00391 0.00782 0.00391 -1.81534 0.83098"],
        "the partial near 3 kHz",
        level_at_3_khz,
    ),
    Step(
        "Close in the brick wall",
        ["/wall/low f 500", "/wall/high f 1500"],
        "partials within 20 dB of the loudest",
        band,
    ),
    Step("Delay the right channel", ["/delay/delay ff 0 2.5"], "right behind left", lag),
]


def stop(process: "subprocess.Popen[str]") -> None:
    process.terminate()
    try:
        process.wait(5)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


def start(stack: ExitStack, command: list[str], **options: Any) -> "subprocess.Popen[str]":
    # In a group of its own, so that Ctrl-C reaches only us and we can stop them in order.
    process = subprocess.Popen(command, text=True, process_group=0, **options)
    stack.callback(stop, process)
    return process


def output_of(*command: str) -> str:
    return subprocess.run(command, capture_output=True, text=True, timeout=20).stdout.strip()


def wait_for(is_ready: Callable[[], bool], process: "subprocess.Popen[str]", log: IO[str]) -> None:
    deadline = time.monotonic() + 20
    while not is_ready() or process.poll() is not None:
        if process.poll() is not None or time.monotonic() > deadline:
            log.seek(0)
            sys.exit(f"{log.read()}The demo could not start; the reason is above.")
        time.sleep(0.1)


def jack_is_up() -> bool:
    return output_of("jack_wait", "--check") == "running"


def start_jack(stack: ExitStack) -> bool:
    """Returns whether the server is a private one."""
    os.environ["JACK_NO_START_SERVER"] = "1"
    if jack_is_up():
        print("Using the running JACK server. You will hear a quiet buzz.")
        return False
    need_programs("demo", "jackd")
    print("No JACK server is running, so here is a private one, with no sound card.")
    name = f"weft-demo-{os.getpid()}"
    os.environ.update(JACK_DEFAULT_SERVER=name, JACK_NO_AUDIO_RESERVATION="1")
    log = stack.enter_context(tempfile.TemporaryFile("w+"))
    jackd = start(
        stack,
        ["jackd", "-n", name, "-S", "-d", "dummy", "-r", "48000", "-p", "256"],
        stdout=log,
        stderr=log,
    )
    wait_for(jack_is_up, jackd, log)
    return True


def start_weftd(stack: ExitStack) -> "subprocess.Popen[str]":
    log = stack.enter_context(tempfile.NamedTemporaryFile("w+"))
    state = stack.enter_context(tempfile.TemporaryDirectory())  # so that each run starts alike
    config = Path(state) / "weft.conf"
    config.write_text(Path("conf/weft.conf").read_text().replace("# http =", "http ="))
    with open(log.name, "a") as appender:
        weftd = start(
            stack, [str(BIN / "weftd"), "-c", str(config), "--state", state], stderr=appender
        )
    # Its own word, since another Weft might be what answers on the port.
    wait_for(lambda: "playing as" in Path(log.name).read_text(), weftd, log)
    return weftd


def record_steps(stack: ExitStack, rate: int) -> list[slice]:
    """Returns where in the recording the sound has settled: at first, and after each step."""
    probe = start(
        stack,
        [str(BIN / "jack_probe"), str(RECORDING), "60", "weft"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    )

    def wait(seconds: float) -> int:
        assert probe.stdin and probe.stdout
        print(round(seconds * rate), file=probe.stdin, flush=True)
        return int(probe.stdout.readline() or sys.exit("The recording failed."))

    settled = [slice(wait(SETTLE), wait(LISTEN))]
    for step in STEPS:
        for message in step.messages:
            subprocess.run(["oscsend", "127.0.0.1", "7770", *message.split()], check=True)
        settled.append(slice(wait(SETTLE), wait(LISTEN)))
    probe.communicate()
    return settled


def tell_changes(settled: list[slice]) -> None:
    sound, rate = soundfile.read(RECORDING)
    for step, before, after in zip(STEPS, settled, settled[1:]):
        print(f"\n{step.title}:")
        for message in step.messages:
            print(f"  $ oscsend 127.0.0.1 7770 {message}")
        print(
            f"  {step.measured}: {step.measure(sound[before], rate)}"
            f"  ->  {step.measure(sound[after], rate)}"
        )
    print(f"\nThe recording is {RECORDING}.")


def keep_playing(weftd: "subprocess.Popen[str]", is_private: bool) -> None:
    server = f"JACK_DEFAULT_SERVER={os.environ['JACK_DEFAULT_SERVER']} " if is_private else ""
    print(
        f"""
Weft is still playing. Open {PANEL} in a browser.
Or in another terminal, in this folder, try:
  {BIN}/weftctl list
  {BIN}/weftctl set /weft/reset
  {BIN}/weftctl set /pulse/freq 165 /tone/shape lowpass /tone/q 8
  {BIN}/weftctl watch
  {server}qjackctl
Ctrl-C stops it."""
    )
    weftd.wait()


def main() -> None:
    need_programs("demo", "jack_wait", "oscsend")
    need_built("weftd", "weftctl", "jack_probe")
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.default_int_handler)
    with ExitStack() as stack:
        is_private = start_jack(stack)
        weftd = start_weftd(stack)
        print(f"Weft is playing conf/weft.conf, and its panel is at {PANEL}")
        print("Recording while it is retuned...", flush=True)
        rate = int(output_of(str(BIN / "weftctl"), "get", "/weft/status/rate"))
        tell_changes(record_steps(stack, rate))
        if sys.stdin.isatty() and sys.stdout.isatty():
            keep_playing(weftd, is_private)


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        print("\nStopped.")
