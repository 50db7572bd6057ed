"""Everything at once. An idle client on a second jackd shows the xruns of the machine itself."""
import os
import random
import time

from support import osc, random_graphs
from support.live import Jack, wait_until
from support.ports import free_port
from support.web import WebClient, request

MINUTES = float(os.environ.get("WEFT_MINUTES", 30))


def chain(n):
    bands = [{"shape": "peaking", "freq": 100 * k} for k in range(1, 4 + n % 3)]
    return [
        {"type": "noise", "amplitude": 0.1, "channels": 2},
        {"type": "eq", "bands": bands},
        {"type": "convolver", "file": "room.wav"},
        *([{"type": "brickwall", "length": 512 << n % 3}] if n % 2 else []),
        {"type": "delay", "interpolation": "farrow", "delay": 99},
        {"type": "crossover", "freq": [900]},
        {"type": "limiter"},
        {"type": "meter"},
    ]


def visit(weft, http, chance):
    """Clients of each kind come, and go without a word."""
    clients = [osc.Client(weft.port), osc.StreamClient(weft.port, osc.slipped), WebClient(http)]
    clients[2].command("LISTEN", "/weft/monitor/spectrum")
    for client in clients:
        client.ask("/weft/subscribe")
    path = chance.choice(["/", "/weft/metrics", "/weft/layout.tosc", "/weft/panel/chain.json"])
    assert request(http, path).status == 200
    return clients


def test_soak(start, own_jack):
    other_jack, http, chance = Jack(), free_port(), random.Random(1)
    try:
        idle = start([], other_jack.start(synchronous=False), options=["--no-state"])
        weft = start(chain(0), own_jack.start(synchronous=False), http={"port": http})
        player = osc.StreamClient(weft.port)
        end, rounds, held = time.monotonic() + 60 * MINUTES, 0, []
        while time.monotonic() < end:
            rounds += 1
            clients = visit(weft, http, chance)
            for change in random_graphs.changes(chance, weft.parameters(), 100):
                player.write(
                    osc.bundle(osc.message(*change), at=chance.choice([None, time.time() + 0.1]))
                )
                time.sleep(0.005)
            player.ask("/weft/preset/save", f"p{rounds % 9}")
            player.ask("/weft/preset/load", f"p{chance.randrange(9)}", chance.choice([0, 0.3]))
            weft.write_config(chain(rounds), http={"port": http})
            player.send("/weft/reload")
            wait_until(lambda: player.receive() == ("/weft/reloaded",))
            for client in clients:
                client.socket.close()
            if rounds % 30 == 0:  # the same chain each time
                held.append(weft.holdings())
        xruns = [daemon.osc.get("/weft/status/xruns") for daemon in (weft, idle)]
        print(f"\n{rounds} rounds; xruns: {xruns[0]}, and {xruns[1]} beside an idle client")
        print("descriptors, threads and kB:", held)
        idle.stop()
    finally:
        other_jack.stop()
    half = len(held) // 2
    assert len({tuple(one[:2]) for one in held}) == 1
    assert max(one[2] for one in held[half:]) < max(one[2] for one in held[:half]) + 500
    assert xruns[0] <= xruns[1] + 3 * (xruns[0] + xruns[1]) ** 0.5  # counts of chance events
