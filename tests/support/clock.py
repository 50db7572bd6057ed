"""Clocks for a daemon that stand still until the test moves them."""
import mmap
import time

import numpy as np

from support.weft import RATE


class ManualClock:
    """The clocks of tests/tools/manual_clock.c. Sample 0 is played at WALL_START."""

    # In seconds. The wall clock is ahead, or weftd's deadline for closing JACK would have passed.
    JACK_START, WALL_START = 5000, int(time.time()) + 86400

    def __init__(self, path, period=256):
        path.write_bytes(bytes(32))
        with open(path, "r+b") as file:
            self.times = np.frombuffer(mmap.mmap(file.fileno(), 32), np.uint64)
        length = round(period / RATE * 1e6)
        into_period = length - 100
        self.times[1:] = length, into_period, (self.WALL_START - self.JACK_START) * 10**6
        self.options = {"preload": ["manual_clock"], "env": {"MANUAL_CLOCK": str(path)}}
        self.begin_periods_at(0)

    def begin_periods_at(self, sample):
        self.times[0] = round((self.JACK_START + sample / RATE) * 1e6)

    def time_of(self, sample):
        return self.WALL_START + sample / RATE
