"""What single callbacks cost: at worst, under dragged faders, on silence, and as chains grow.

    periods.py [worst | engine | growth | changes]...
"""
import itertools
import sys
import tempfile
from pathlib import Path
from subprocess import PIPE, Popen

import numpy as np

import jobs
from engines import weft
from support.weft import BUILD, RATE, config_text

TURNS = 5
SHIPPED = Path(__file__).parents[2] / "conf/weft.conf"


class Played:
    """The same callbacks several times over; `runs` is in microseconds."""

    def __init__(self, config, period=256, seconds=20, sound=None, script=()):
        with tempfile.TemporaryDirectory() as name:
            files = Path(name) / "conf", Path(name) / "script"
            files[0].write_text(config)
            files[1].write_text("".join(f"{at} {to} {value}\n" for at, to, value in script))
            words = [BUILD / "bin/callbacks", files[0], period, seconds, sound or seconds, files[1]]
            runs = np.array([self.run(words) for _ in range(TURNS)]) * 1e6
        self.loading, self.runs = runs[:, 0].min(), runs[:, 2::2][:, RATE // period :]
        self.control = runs[:, 1::2].min(axis=0)
        # The machine's interruptions fall on other callbacks each time; the work does not.
        self.own = self.runs.min(axis=0)

    def run(self, words):
        with Popen(list(map(str, words)), stdin=PIPE, stdout=PIPE) as process:
            first = process.stdout.read(8)  # it waits for the end of its input before it exits
            status = Path(f"/proc/{process.pid}/status").read_text()
            process.stdin.close()
            times = np.frombuffer(first + process.stdout.read())
        assert process.returncode == 0
        self.memory_kb = int(status.split("RssAnon:")[1].split()[0])
        return times


def faders(job):
    """Each live number of the job, with the two ends that it is dragged between."""
    bands = {
        f"/m0/{n}/{name}": (band[name], 1.5 * band[name])
        for n, band in enumerate(jobs.BANDS, 1)
        for name in ("freq", "q", "gain")
    }
    return {
        "eq": {**bands, "/m0/gain": (0, -6)},
        "delay": {
            "/m0-lfo/freq": (0.5, 2),
            "/m0-lfo/amplitude": (20, 30),
            "/m0-lfo/offset": (50, 80),
            "/m0-lfo/phase": (0, 90),
        },
        "pulse": {"/m0/freq": (220, 440), "/m0/amplitude": (0.5, 0.2), "/m0/harmonics": (50, 20)},
        "wall": {
            "/m0/low": (20, 200),
            "/m0/high": (6000, 9000),
            "/m0/stopGain": (0, 0.5),
            "/m0/gain": (0, -6),
        },
        "modulate": {"/m0/modBin": (3, 6)},
        "convolve": {"/m0/gain": (0, -6)},
    }[job.kind]


def dragged(ends, seconds=20):
    """100 values a second for each fader, there and back in two seconds."""
    return [
        (n / 100, address, low + (high - low) * (1 - abs(n / 100 % 2 - 1)))
        for n in range(100 * seconds)
        for address, (low, high) in ends.items()
    ]


def config_of(job, folder, copies=1, channels=None):
    modules, last = weft.chain(job, copies, "input", folder)
    return config_text(modules, output=last, jack={"inputs": channels or job.channels})


def worst(folder):
    print("\nOne callback, in us: mean, 99.9th percentile, worst; and the worst with interruptions")
    for job in jobs.JOBS.values():
        config, ends = config_of(job, folder), faders(job)
        for period in (job.period,) if job.kind == "convolve" else (256, 64):
            cases = {
                "steady": Played(config, period),
                "silence": Played(config, period, sound=0.5),
                "all dragged": Played(config, period, script=dragged(ends)),
            }
            singles = [Played(config, period, 4, script=dragged({a: ends[a]}, 4)) for a in ends]
            cases["dearest one dragged"] = max(singles, key=lambda played: played.own.mean())
            print(job.title if job.kind == "convolve" else f"{job.title}, {period} frames")
            for name, played in cases.items():
                mean = played.own.mean()
                print(
                    f"  {name:20} {mean:7.2f} {np.percentile(played.own, 99.9):7.2f}",
                    f"{played.own.max():7.2f} {played.runs.max():7.0f}",
                    f"  {mean / cases['steady'].own.mean():.1f} times steady",
                )


def engine(_):
    """A gain on one sample does next to nothing, so the rest is the engine's."""

    def cost(count):
        modules = [{"name": f"m{n}", "type": "gain"} for n in range(count)]
        return Played(config_text(modules, jack={"inputs": 1}), 1, 2).own.mean() * 1000

    print(f"\nThe engine, for each module and period: {(cost(101) - cost(1)) / 100:.1f} ns")


def growth(folder):
    print("\nFor each module and channel: ns a sample, kB of memory, and us to load")
    nothing = Played(config_text([]))
    for name in ("eq", "delay", "wall"):
        for copies, channels in ((1, 2), (10, 2), (100, 2), (1, 20), (1, 200)):
            played = Played(config_of(jobs.JOBS[name], folder, copies, channels), seconds=20)
            wires = Played(config_text([], jack={"inputs": channels}))
            work = copies * channels
            print(
                f"  {name:6} {copies:3} modules, {channels:3} channels:",
                f"{(played.own.mean() - wires.own.mean()) * 1000 / 256 / work:6.2f}",
                f"{(played.memory_kb - nothing.memory_kb) / work:7.1f}",
                f"{played.loading / work:7.1f}",
            )


def changes(_):
    print("\nThe control thread, for each bundle, in us: twice a second, and dragged")
    bands = [{"shape": "peaking", "freq": 100 * 2**n, "gain": 3} for n in range(8)]
    modules = [{"name": "a", "type": "gain"}, {"type": "eq", "bands": bands}]
    config = config_text([*modules, {"type": "brickwall"}, {"name": "b", "type": "gain"}])
    for name, ends in {
        "one gain": {"/a/gain": (0, -20)},
        "one band": {"/eq/3/freq": (400, 800)},
        "two gains, the same way": {"/a/gain": (0, -20), "/b/gain": (0, -20)},
        "two gains, opposite ways": {"/a/gain": (0, -20), "/b/gain": (-20, 0)},
        "a band and a gain": {"/eq/3/freq": (400, 800), "/b/gain": (0, -20)},
        "a wall's edge and a gain": {"/brickwall/high": (6000, 9000), "/b/gain": (0, -20)},
    }.items():
        jumps = [(n / 2, to, values[n % 2]) for n in range(20) for to, values in ends.items()]
        costs = []
        for script in jumps, dragged(ends, 10):
            control = Played(config, seconds=10, script=script).control
            costs.append((control - control.min()).sum() * len(ends) / len(script))
        print(f"  {name:26} {costs[0]:7.1f} {costs[1]:7.1f}")

    print("\nThe same for each message, while two faders of conf/weft.conf are dragged at once")
    ends = {"/wall/high": (9000, 2000), "/tone/gain": (12, -12), "/delay/delay": (0, 100)}
    ends |= {"/shift/modBin": (0, 20), "/volume/gain": (-30, -6)}
    for pair in itertools.combinations(ends, 2):
        script = dragged({address: ends[address] for address in pair}, 4)
        script = [(at + 0.003 * (to == pair[1]), to, value) for at, to, value in script]
        control = Played(SHIPPED.read_text(), seconds=4, script=script).control
        print(f"  {' and '.join(pair):31} {control.sum() / len(script):7.0f}")


if __name__ == "__main__":
    for part in sys.argv[1:] or ("worst", "engine", "growth", "changes"):
        with tempfile.TemporaryDirectory() as folder:
            globals()[part](Path(folder))
