"""The rule for loud changes, on random chains. WEFT_SEEDS=2000 tries more of them.

What a chain settles at is measured by playing it with no change at all."""
import os
import random

import numpy as np
import pytest
import soundfile

from support import random_changes
from support.changes import flat, play
from support.formulas import raised_cosine
from support.random_changes import as_config
from support.weft import RATE, db, impulse, tone

SEEDS = range(int(os.environ.get("WEFT_SEEDS", 40)))
RINGING = RATE // 5  # for the filters here to fall silent
ROOM_LENGTH = 3000


@pytest.fixture(scope="module")
def room(tmp_path_factory):
    """An impulse response that lifts the bass by 12 dB, and has one late reflection."""
    taps = np.zeros(ROOM_LENGTH)
    taps[:200] = 3 * 0.05 * 0.95 ** np.arange(200)
    taps[[0, -1]] += 1, 0.25
    path = tmp_path_factory.mktemp("room") / "room.wav"
    soundfile.write(path, taps, RATE, "FLOAT")
    return str(path)


def longest_path(modules):
    """At most: the chain's latency and delays, in samples."""
    return sum(
        round(max(flat(module.get("delay", 0))))
        + module.get("size", 0)
        + module.get("length", 1024) * (module["type"] == "brickwall")
        + ROOM_LENGTH * (module["type"] == "convolver")
        + 72 * (module["type"] == "limiter")
        for module in modules
    )


def time_allowed(states):
    smoothing = max(module["smoothing"] for module in states[-1]) * RATE // 1000
    return 2 * smoothing + max(map(longest_path, states)) + RATE // 10


def random_story(chance, room):
    """A chain, and changes to it; some come while the one before is under way."""
    modules, output = random_changes.chain(chance, room)
    states, ways, configured = [modules], [], modules
    for _ in range(chance.choice([1, 1, 2, 2, 3, 4])):
        # A value set while playing outlasts a reload, unless the file has been edited there.
        is_as_configured = states[-1] is configured
        others = ["reload"] * 2 if is_as_configured else ["reset"]
        way = chance.choice(["bundle", "bundle", "preset", *others])
        new = configured if way == "reset" else random_changes.changed(chance, states[-1])
        if way == "reload":
            new = configured = random_changes.rebuilt(chance, new) if chance.random() < 0.4 else new
        states.append(new)
        ways.append(way)
    return states, ways, output


def offsets_of(chance, ways):
    """A reload waits for a crossfade that is about to end, and no message is to overtake it."""
    gaps = [chance.choice([48, 480, 2400, 12000]) for _ in ways[1:]]
    waits = [n > 0 and way == "reload" for n, way in enumerate(ways)]
    return np.cumsum([0, *(gap + wait * RATE // 10 for gap, wait in zip(gaps, waits))])


def tones_to_try(chance, states):
    bands = [band for state in states for m in state for band in [m, *m.get("bands", [])]]
    marks = [hz for band in bands for hz in flat(band.get("freq", []))]
    return [random_changes.hertz(chance, 30, 20000), *chance.sample(marks, min(len(marks), 2))]


def burst_of_tone(freq, frames, quiet):
    """It comes and goes as quickly as any change of level here, and so shows the ringing."""
    edge = raised_cosine(frames, 0, RATE // 200)
    return np.r_[tone(freq, frames / RATE, 0.01) * edge * edge[::-1], np.zeros(quiet)]


def assert_rule_is_kept(chance, states, ways, offsets, output, as_one=False):
    """Each change is held to its own two ends, and to what the earlier ones would have played
    anyway. With `as_one`, the ends of the earlier changes count too."""
    lead = 2 * max(map(longest_path, states)) + RINGING
    times = lead + offsets
    changes = list(zip(times.tolist(), ways, map(as_config, states[1:])))
    end = times[-1] + time_allowed(states) + RINGING

    def steady(state, sound):
        return play(as_config(state), sound, output=output)

    loudest = np.max([abs(np.fft.rfft(steady(s, impulse(lead)), axis=0)) for s in states], (0, 1))
    for freq in tones_to_try(chance, states):
        sound = burst_of_tone(freq, end + RATE // 4, 0)
        # A filter's ringing at the start of a brief sound adds to that at its end. And a crossfade
        # ends one sound as it begins another, so the ringing of both can add up.
        lengths = [2 * lead, *(gap + 240 for gap in np.diff(times) if gap < 2400)]
        bursts = np.concatenate([burst_of_tone(freq, length, lead) for length in lengths])
        heard = np.abs([steady(state, bursts) for state in states])
        ends, levels = heard.max(axis=1), heard[:, lead : 2 * lead - 240].max(axis=1)
        unheard = np.maximum(0.01 * loudest * 10 ** (-30 / 20), 1e-5)
        out = np.zeros((len(sound), 1))
        for n, time in enumerate(times):
            # What the earlier changes would still have played is not this one's doing.
            heard_anyway = abs(out[time : end + 4800]).max(axis=0)
            out = play(as_config(states[0]), sound, changes[: n + 1], output=output)
            ringing = np.sort((ends - levels)[: n + 2], axis=0)[-2:].sum(axis=0)
            louder_end = levels[0 if as_one else n : n + 2].max(axis=0) + ringing
            allowed = np.maximum(np.maximum(louder_end, heard_anyway) * 10 ** (3 / 20), unheard)
            over = db(abs(out[time : end + 4800]).max(axis=0) / allowed).max()
            assert over <= 0, f"{over:.1f} dB too loud at {freq} Hz, by {ways[: n + 1]}"

        got, wanted = (one[end : end + 4800] for one in (out, steady(states[-1], sound)))
        error = abs(got - wanted).max(axis=0)
        if len(states[-1]) > len(states[0]):  # a new wall's frames begin at another moment
            error = abs(abs(got).max(axis=0) - abs(wanted).max(axis=0))
        assert (error <= 0.05 * np.max(ends, axis=0) + unheard / 10).all(), f"late, by {ways}"


# In 130 a mute of one channel would upset the old chain, in which two channels cancel. In 1992 a
# reset waits for a slow crossfade, behind which a cut is still on its way.
@pytest.mark.parametrize("seed", sorted({*SEEDS, 130, 1992}))
def test_no_change_is_louder_on_its_way_or_late(seed, room):
    chance = random.Random(seed)
    states, ways, output = random_story(chance, room)
    assert_rule_is_kept(chance, states, ways, offsets_of(chance, ways), output)


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 4])
def test_no_quick_run_of_changes_passes_the_loudest_of_their_ends(seed, room):
    chance = random.Random(seed)
    modules, output = random_changes.chain(chance, room)
    states = [modules]
    for _ in range(8):
        some = chance.sample(states[-1], chance.choice([1, 1, 2]))
        states.append([random_changes.retuned(chance, m) if m in some else m for m in states[-1]])
    offsets = np.cumsum([0, *chance.choices([480, 480, 1440, 2400], k=7)])
    assert_rule_is_kept(chance, states, ["bundle"] * 8, offsets, output, as_one=True)


def part_way(old, new, share):
    """Numbers are part of the way from old to new, and all else is as it was."""
    if isinstance(old, dict):
        return {name: part_way(old[name], new[name], share) for name in old}
    if isinstance(old, list) and isinstance(new, list):
        return [part_way(a, b, share) for a, b in zip(old, new)]
    if old != new and {type(old), type(new)} <= {int, float}:
        return round(old + share * (new - old), 3)
    return old


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 4])
def test_no_drag_passes_the_loudest_of_its_recent_values(seed, room):
    """Up to four modules are dragged in 10 or 40 steps, each from a moment of its own. Half
    the drags are small ones, which come while a large change is under way."""
    chance = random.Random(seed)
    first, output = random_changes.chain(chance, room)
    old, reach = (random_changes.changed(chance, first), 0.02) if seed % 2 else (first, 1)
    new, states = [random_changes.retuned(chance, module) for module in old], [first, old]
    faders = [n for n, module in enumerate(old) if random_changes.new_values(chance, module)]
    starts = {n: chance.randrange(1, 4800) for n in chance.sample(faders, min(len(faders), 4))}
    shares = np.linspace(0, reach, 41 if seed % 4 > 1 else 11).tolist()[1:]
    steps = sorted((starts[n] + 480 * k, n, to) for n in starts for k, to in enumerate(shares, 1))
    for _, n, share in steps:
        states.append([*states[-1][:n], part_way(old[n], new[n], share), *states[-1][n + 1 :]])
    lead, allowed_time = 2 * max(map(longest_path, states)) + RINGING, time_allowed(states)
    times = lead + np.array([0, *(step[0] for step in steps)])
    end = times[-1] + allowed_time + RINGING
    configs = list(map(as_config, states))
    freq = chance.choice(tones_to_try(chance, states))

    burst, sound = burst_of_tone(freq, 2 * lead, lead), burst_of_tone(freq, end + RATE // 4, 0)
    ends = np.array([abs(play(c, burst, output=output)).max(axis=0) for c in configs])
    gains = [abs(np.fft.rfft(play(c, impulse(lead), output=output), axis=0)) for c in configs[::10]]
    unheard = np.maximum(0.01 * np.max(gains, (0, 1)) * 10 ** (-30 / 20), 1e-5)
    changes = [(int(time), "bundle", config) for time, config in zip(times, configs[1:])]
    out = play(configs[0], sound, changes, output=output)
    for start in range(lead, end, 480):
        # Steps that come during a warm-up may make it twice as long.
        first, last = np.searchsorted(times, [start - 2 * allowed_time, start + 960])
        allowed = np.maximum(ends[first : last + 1].max(axis=0) * 10 ** (3 / 20), unheard)
        over = db(abs(out[start : start + 960]).max(axis=0) / allowed).max()
        assert over <= 0, f"{over:.1f} dB too loud at {freq} Hz"
    error = abs(out - play(configs[-1], sound, output=output))[end : end + 4800].max(axis=0)
    assert (error <= 0.05 * ends.max(axis=0) + unheard / 10).all(), "late"


# In 108 a convolver cancels another path, and in 300 it has a ripple under a sharp peak.
@pytest.mark.parametrize("seed", sorted({*SEEDS[: len(SEEDS) // 4], 108, 300}))
def test_no_glide_passes_the_highest_gain_of_its_ends(seed, room):
    chance = random.Random(seed)
    old, output = random_changes.chain(chance, room)
    states = [old, random_changes.changed(chance, old)]
    lead, seconds = 2 * max(map(longest_path, states)) + RINGING, chance.choice([0.05, 0.3, 1])
    end = lead + round(seconds * RATE) + time_allowed(states) + RINGING
    old, new = map(as_config, states)
    gains = [abs(np.fft.rfft(play(s, impulse(lead), output=output), axis=0)) for s in (old, new)]
    for freq in tones_to_try(chance, states):
        sound = burst_of_tone(freq, end + RATE // 4, 0)
        out = play(old, sound, [(lead, seconds, new)], output=output)
        ringing = burst_of_tone(freq, 2 * lead, lead)
        ends = [abs(play(state, ringing, output=output)).max(axis=0) for state in (old, new)]
        allowed = np.max([*ends, 0.01 * np.max(gains, (0, 1))], axis=0) * 10 ** (3 / 20) + 1e-5
        assert db(abs(out[lead:]).max(axis=0) / allowed).max() <= 0, freq
        error = abs(out - play(new, sound, output=output))[end : end + 4800].max(axis=0)
        assert (error <= 0.05 * allowed).all(), "late"
