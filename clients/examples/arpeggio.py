#!/usr/bin/python3
"""Plays an arpeggio on conf/weft.conf, each note on its exact sample, and reads the last back.

Usage: arpeggio.py [HOST [PORT]]         needs Debian's python3-liblo
"""
import sys
import time

try:
    import pyliblo3 as liblo  # its name since Debian 13
except ModuleNotFoundError:
    try:
        import liblo
    except ModuleNotFoundError:
        sys.exit("Python's liblo is missing; install Debian's python3-liblo, or pyliblo3.")

NOTES = [110, 138.59, 164.81, 220]
STEP = 0.125  # seconds


def show(address: str, values: list[object]) -> None:
    print(address, *values)


def main() -> None:
    host = sys.argv[1] if len(sys.argv) > 1 else "localhost"
    weft = liblo.Address(host, int(sys.argv[2]) if len(sys.argv) > 2 else 7770)
    # Answers go to the socket that asked, so send from the one that listens.
    server = liblo.Server()
    server.add_method(None, None, show)

    start = liblo.time() + 0.1
    for beat, freq in enumerate(NOTES):
        note = liblo.Message("/pulse/freq", freq), liblo.Message("/tone/freq", 4 * freq)
        server.send(weft, liblo.Bundle(start + beat * STEP, *note))

    time.sleep(0.2 + len(NOTES) * STEP)
    server.send(weft, "/pulse/freq")
    if not server.recv(2000):
        sys.exit("No answer; is weftd running?")


if __name__ == "__main__":
    main()
