"""What must hold for any graph and any changes. WEFT_SEEDS=1000 tries more of them."""
import os
import random
import re

import numpy as np
import pytest

from support import osc, random_graphs
from support.weft import assert_close, kernel_sets, noise, render

FRAMES = 12000


@pytest.mark.parametrize("seed", range(int(os.environ.get("WEFT_SEEDS", 12))))
def test_a_random_graph(start, seed):
    chance = random.Random(seed)
    modules, output = random_graphs.graph(chance)
    weft = start(modules, output=output)

    def values():
        replies = weft.osc.ask("/*/*")
        assert replies and not osc.errors(replies)
        return replies + weft.osc.ask("/*/*/*")  # which some graphs have none of

    taken = []
    for change in random_graphs.changes(chance, weft.parameters(), 40):
        if not osc.errors(weft.osc.ask(*change)):
            taken.append(change)
    changed = values()

    others = random_graphs.changes(chance, weft.parameters(), 9)
    weft.osc.refusal(osc.bundle(*(osc.message(*one) for one in others), osc.message("/no/such", 1)))
    assert values() == changed

    weft.osc.set("/weft/preset/save", "p")
    weft.stop()
    assert weft.start() and values() == changed
    weft.osc.set("/weft/reset")
    assert values() != changed
    weft.osc.set("/weft/preset/load", "p")
    assert values() == changed

    times = sorted(chance.sample(range(FRAMES), len(taken)))
    script = [(time, *change) for time, change in zip(times, taken)]
    sound = noise(FRAMES, 2, seed) / 4
    wanted = render(modules, sound, script=script, output=output)
    assert np.isfinite(wanted).all()
    for period in (1, chance.randint(2, 700), 8192):
        assert_close(
            render(modules, sound, script=script, output=output, period=period), wanted, -120
        )

    # Random raw coefficients have gains of millions, and would raise each set's rounding as much.
    script = [line for line in script if not re.search(r"/([ab]\d|coeffs)", line[1])]
    wanted = render(modules, sound, script=script, output=output)
    # A gliding delay's time is a float, which has a thousandth of a sample to round at 10,000.
    limit = -55 if "glide" in str([modules, taken]) else -90
    for kernels in kernel_sets()[:-1]:
        other = render(modules, sound, script=script, output=output, kernels=kernels)
        assert_close(other, wanted, limit)
