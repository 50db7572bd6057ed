"""What each fuzz target starts from. As a command, it writes them to FOLDER/TARGET/."""
import json
import sys
from pathlib import Path

from support import osc
from support.walk import EXAMPLES
from support.weft import ROOT, module_types

MESSAGES = [
    ("/gain/gain", -6.0),
    ("/gain/gain/2/norm", 0.5),
    ("/gain/gain/all", -3.0),
    ("/gain/mute", True, False),
    ("/1/fader1", 0.25),
    ("/1/fader1",),
    ("/biquad/shape", "highshelf"),
    ("/biquad/coeffs", 0.5, 0.1, 0.0, -0.2, 0.1),
    ("/eq/1/freq", 440),
    ("/eq/2/a1", 0.5),
    ("/eq/[1-2]/{q,gain}", 2.0),
    ("/*/bypass", 1),
    ("/*/smoothing", 0),
    ("/*/*",),
    ("/crossover/freq", 300.0, 3000.0),
    ("/mix/matrix/2/3", 0.5),
    ("/delay/delay", 5, 9),
    ("/pulse/harmonics", 7.5),
    ("/lfo/amplitude", 1000.0),
    ("/limiter/ceiling", -9.0),
    ("/meter/peak",),
    ("/weft/reset", 1),
]
COMMANDS = [
    ("/weft/subscribe",),
    ("/weft/subscribe", 9000),
    ("/weft/unsubscribe",),
    ("/weft/sync",),
    ("/weft/ping", 1, "x"),
    ("/weft/status/*",),
    ("/weft/describe",),
    ("/weft/reload",),
    ("/weft/preset/load", "a", 1.5),
    ("/weft/preset/list",),
]
PACKETS = [osc.message(*words) for words in MESSAGES + COMMANDS]
PACKETS += [
    osc.bundle(PACKETS[0], osc.bundle(*PACKETS[5:9])),
    osc.bundle(PACKETS[2], at=1e9),
    osc.bundle(PACKETS[3], osc.bundle(PACKETS[4], at=2e9)),
]

EQ_LINES = """Preamp: -6,5 dB
Filter 1: ON PK Fc 1.250 Hz Gain -3 dB Q 1.4
Filter 2: ON PEQ Fc 100 Hz Gain 2 dB BW Oct 0.5
Filter 3: ON LSC 12 dB Fc 90 Hz Gain 4 dB
Filter 4: ON HS 6dB Fc 9000 Hz Gain -2 dB
Filter 5: ON Modal Fc 50 Hz Gain -5 dB Q 9 T60 target 300 ms
Filter 6: ON NO Fc 50 Hz
Filter: ON IIR Order 2 Coefficients 1 0.5 0 1 -0.2 0.1
Filter 7: OFF None
Channel: all
"""
STATE = """version = 1; rate = 48000; modules = (
{ name = "gain"; type = "gain"; gain = [-3, -4]; mute = true; configured = { gain = 0; }; },
{ name = "biquad"; type = "biquad"; shape = "raw"; b0 = 0.5; a1 = -0.5; a2 = 0.1; },
{ name = "eq"; type = "eq"; bands = ({ shape = "notch"; q = 3; identity = 1; }, { a2 = 0.5; }); },
{ name = "crossover"; type = "crossover"; freq = [100, 900]; smoothing = 5; },
{ name = "mix"; type = "mix"; matrix = ([1, 0, 0, 0, 0, 0], [0, 1, 0, 0, 0, 2]); });"""


def frame(opcode, payload):
    """As a WebSocket client sends it, with a mask of zeros."""
    return bytes([0x80 | opcode, 0xFE]) + len(payload).to_bytes(2, "big") + bytes(4) + payload


def command(name, path):
    return frame(1, json.dumps({"COMMAND": name, "DATA": path}).encode())


def seeds():
    listened = ["/gain/gain", "/meter/rms", "/weft/status/load", "/1/fader1"]
    listened += ["/weft/monitor/levels", "/weft/monitor/spectrum"]
    talks = [[osc.message("/weft/subscribe"), *PACKETS[n : n + 3]] for n in range(len(PACKETS))]
    return {
        "osc": PACKETS,
        "stream": [
            b"".join(map(way, talk)) for talk in talks for way in (osc.counted, osc.slipped)
        ],
        "websocket": [
            *(command("LISTEN", path) + frame(2, PACKETS[0]) for path in listened),
            *(command("LISTEN", path) + command("IGNORE", path) for path in listened),
            *(frame(2, packet) + frame(9, b"ping") + frame(8, b"") for packet in PACKETS),
        ],
        "pattern": ["gain\ng*n", "low\n{low,high}", "eq3\n?q[!1-2]", "aaaa\n*a*a*b"],
        "config": [
            *(f"modules = ({module['example']});" for module in module_types().values()),
            *(path.read_text() for path in [ROOT / "conf/weft.conf", *EXAMPLES]),
            'osc = { host = "::"; allow = ["10.0.0.0/8"]; }; http = { names = ["a"]; };'
            "modules = ();".encode("utf-16"),
        ],
        "script": [f"0.001 {' '.join(map(str, words))} # a remark\n0 /ping" for words in MESSAGES],
        "eq": [
            *EQ_LINES.splitlines(),
            EQ_LINES,
            "Filter Settings file\nRoom EQ V5\nDated: x\nNotes: y\nEqualiser: Generic\n" + EQ_LINES,
            "biquad1,\nb0=0.9,\nb1=-1.8,\nb2=0.9,\na1=1.8,\na2=-0.81,\n",
        ],
        "state": [STATE],
    }


def write(folder):
    for target, contents in seeds().items():
        (folder / target).mkdir(parents=True, exist_ok=True)
        for n, seed in enumerate(contents):
            data = seed if isinstance(seed, bytes) else seed.encode()
            (folder / target / f"seed-{n}").write_bytes(data)


if __name__ == "__main__":
    write(Path(sys.argv[1]))
