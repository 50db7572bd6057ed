"""Many restarts, reloads and crashes. tests/slow/endurance runs these at full length."""
import os
import random
import signal
import time

import pytest

from support import osc
from support.listen import CLICK, level, treble
from support.live import wait_until
from support.weft import SANITIZED, tone

LONG = bool(os.environ.get("WEFT_ENDURANCE"))
RESTARTS, RELOADS, CRASHES = (100, 1000, 200) if LONG else (6, 20, 8)


def assert_no_growth(before, after, what):
    print(f"\n{what}: descriptors, threads and kB went from {before} to {after}")
    assert after[:2] == before[:2]
    assert SANITIZED or after[2] - before[2] < 1000


def test_jack_restarts(start, own_jack):
    weft = start(
        [{"type": "sine"}, {"type": "meter"}],
        own_jack.start(),
        jack={"connect": [["out_1", "system:playback_1"]]},
    )
    own_jack.run("jack_connect", "system:capture_2", "weft:in_1")
    wired, waits, before = own_jack.connections(), [], None
    weft.wait_for_jack_thread()
    for n in range(RESTARTS):
        if n % 3 == 2:
            own_jack.process.send_signal(signal.SIGSTOP)
            time.sleep(0.1)
        own_jack.kill(signal.SIGTERM if n % 3 == 0 else signal.SIGKILL)
        weft.wait_for("waiting")
        own_jack.start(rate=(48000, 44100)[n % 2], period=(256, 1024, 128)[n % 3])
        began = time.monotonic()
        wait_until(lambda: weft.osc.get("/meter/peak") > -7)
        waits.append(time.monotonic() - began)
        wait_until(lambda: own_jack.connections() == wired)
        before = weft.holdings() if n == 3 else before
    assert_no_growth(
        before, weft.holdings(), f"{RESTARTS} restarts, sound back within {max(waits):.2f} s"
    )
    assert not LONG or max(waits) < 1
    weft.stop()


@pytest.mark.skipif(not LONG, reason="test_cables.py and test_recovery.py have each part")
def test_aliases_that_move_and_rates_that_change(start, own_jack):
    """At 16 kHz the frequency and the delay are clipped, and at 8 kHz the crossover cannot play."""
    chain = [
        {"type": "biquad", "shape": "lowpass", "in": "input.1"},
        {"type": "delay"},
        {"type": "crossover", "freq": [5000, 6000]},
    ]
    names = ["box:woofer", "box:mid"]
    connect = [[f"out_{n + 1}", name] for n, name in enumerate(names)]
    weft = start(chain, own_jack.start(), jack={"connect": connect, "remember": True})
    weft.ctl("set", "/biquad/freq", 14000, "/delay/delay", 40000)
    by_hand = ("system:capture_2", "weft:in_1")
    own_jack.run("jack_connect", *by_hand)
    wait_until(weft.hand_cables)
    chance, ports, before = random.Random(1), ["system:playback_1", "system:playback_2"], None

    def give_aliases():
        wanted = {by_hand, *zip(["weft:out_1", "weft:out_2"], ports)}
        for port, name in zip(ports, names):
            own_jack.run("jack_alias", port, name)
        wait_until(lambda: weft.cables() == wanted)

    for n in range(RESTARTS):
        rate = (16000, 8000, 48000, 96000, 44100)[n % 5]
        own_jack.kill(chance.choice([signal.SIGTERM, signal.SIGKILL]))
        weft.wait_for("waiting")
        own_jack.start(rate=rate)
        if rate == 8000:
            wait_until(lambda: weft.log().count("cannot play at 8000 Hz") == n // 5 + 1)
            continue
        chance.shuffle(ports)
        give_aliases()
        for port, name in zip(ports, names):
            own_jack.run("jack_alias", "-u", port, name)
        ports.reverse()
        give_aliases()
        assert weft.osc.get("/biquad/freq") == pytest.approx(min(14000, 0.4999 * rate))
        assert weft.osc.get("/delay/delay") == min(40000, rate)
        assert weft.hand_cables() == {by_hand}
        before = weft.holdings() if n == 4 else before
    assert_no_growth(before, weft.holdings(), f"{RESTARTS} rates with aliases that move")
    weft.stop()


@pytest.mark.once
def test_jack_stops_again_and_again(start, own_jack):
    """A client that is closed while a stopping server still talks to it hangs one time in ten."""
    weft = start([], own_jack.start())
    for n in range(1, RESTARTS + 1):
        own_jack.kill(signal.SIGTERM)
        own_jack.start()
        wait_until(lambda: weft.log().count("playing as") > n, 7)
    weft.stop()


def test_reloads(play):
    def chain(n):
        filters = (
            [{"name": f"new{n}", "type": "biquad", "shape": "lowpass", "freq": 9000}]
            if n % 4 == 1
            else []
        )
        return [{"type": "delay", "delay": 480}, *filters, {"type": "gain", "gain": n % 3 - 1}]

    weft, before = play(chain(0), jack={"inputs": 1}), None
    with weft.record(tone(200, 1), seconds=30 + RELOADS // 5) as take:
        for n in range(1, RELOADS + 1):
            weft.write_config(chain(n), jack={"inputs": 1})
            assert weft.osc.ask("/weft/reload") == [("/weft/reloaded",)]
            before = weft.holdings() if n == 8 else before
        after = weft.holdings()
    out = take.sound[2400:, 0]
    assert level(out, 240).min() > 0.44 and treble(out)[2400:].max() < CLICK
    assert_no_growth(before, after, f"{RELOADS} reloads")


@pytest.mark.once
def test_crashes_while_saving(start):
    """All channels are always set alike, so a file of two ages would show."""
    weft = start([{"name": f"g{n}", "type": "gain"} for n in range(200)])
    chance, gain, seen = random.Random(1), 0, set()
    weft.ctl("set", "/*/gain", -99, "/weft/preset/save", "p")
    wait_until((weft.folder / "state/state.conf").exists)
    for _ in range(CRASHES):
        # The state is written 0.4 to 0.6 s after a change; presets all the time.
        until = time.monotonic() + chance.uniform(0.4, 0.9)
        while time.monotonic() < until:
            gain = gain % 6000 + 1
            weft.osc.write(
                osc.bundle(
                    osc.message("/*/gain", -gain / 64), osc.message("/weft/preset/save", "p")
                )
            )
            time.sleep(0.003)
        weft.process.kill()
        weft.process.wait()
        weft.start()
        restored = {reply[1:] for reply in weft.osc.ask("/*/gain")}
        weft.osc.set("/weft/preset/load", "p")
        assert len(restored) == len({reply[1:] for reply in weft.osc.ask("/*/gain")}) == 1
        assert "state" not in weft.log()
        seen |= restored
    print(f"\n{CRASHES} crashes: every file whole, {len(seen)} different states")
    assert not list(weft.folder.glob("state/*damaged*"))
    assert (0, 0) not in seen
