"""Random chains of linear modules, and random changes to them that pull opposite ways."""
import copy

SHAPES = "lowpass highpass bandpass notch allpass peaking lowshelf highshelf".split()


def hertz(chance, low=60, high=16000):
    return round(low * (high / low) ** chance.random(), 1)


def decibels(chance):
    return chance.choice([0, round(chance.uniform(-3, 3), 1), round(chance.uniform(-40, 24), 1)])


def band(chance):
    shape, freq = chance.choice(SHAPES), hertz(chance)
    q = round(min(0.4 * 20 ** chance.random(), freq / 60), 2)  # so that it rings for under 20 ms
    gain = round(chance.uniform(-18, 12), 1) if shape in SHAPES[-3:] else 0
    return {"shape": shape, "freq": freq, "q": q, "gain": gain}


def each(chance, channels, make):
    return make() if chance.random() < 0.7 else [make() for _ in range(channels)]


def new_values(chance, module):
    """A module's "width" and "rows" are the test's own notes."""
    kind, width = module["type"], module["width"]
    if kind == "gain":
        mute = each(chance, width, lambda: chance.random() < 0.15)
        level = each(chance, width, lambda: decibels(chance))
        return {"gain": level, "mute": mute, "invert": chance.random() < 0.1}
    if kind == "biquad":
        return band(chance)
    if kind == "eq":
        return {"gain": decibels(chance), "bands": [band(chance) for _ in range(module["rows"])]}
    if kind == "brickwall":
        low, high = sorted([hertz(chance), hertz(chance)])
        edges = {"low": chance.choice([0, low]), "high": chance.choice([24000, high])}
        return {**edges, "stopGain": chance.choice([0, 0.03, 1]), "gain": decibels(chance)}
    if kind == "delay":
        return {"delay": each(chance, width, lambda: int(7000 ** chance.random()))}
    if kind == "crossover":
        return {"freq": [hertz(chance, 200, 8000)]}
    if kind == "mix":
        cells = [0, 0, 1, 1, -1, 0.5, round(chance.uniform(-2, 2), 2)]
        return {"matrix": [chance.choices(cells, k=width) for _ in range(module["rows"])]}
    if kind == "convolver":
        return {"gain": decibels(chance)}
    return {}


def piece(chance, width, room):
    """Modules in series, and how many channels come out of them."""
    size, rows = 2 ** chance.randint(6, 11), chance.randint(1, 2)
    frame = {"type": "frame", "size": size, "hop": size // 2, "window": "hann"}
    gain, overlap = {"type": "gain"}, {"type": "overlap"}
    return chance.choice(
        [
            *[([gain], width)] * 5,
            *[([{"type": "biquad"}], width)] * 2,
            *[([{"type": "delay", "maxDelay": 8000}], width)] * 2,
            ([{"type": "eq", "rows": chance.randint(1, 3)}], width),
            ([{"type": "brickwall", "length": size * 2}], width),
            ([{"type": "crossover", "order": chance.choice([2, 4, 8])}], 2 * width),
            ([{"type": "mix", "rows": rows}], rows),
            ([{"type": "convolver", "file": room}], width),
            ([frame, gain, overlap], width),
            ([frame, {"type": "fft"}, gain, {"type": "ifft"}, overlap], width),
            ([{"type": "limiter", "ceiling": 40}, {"type": "meter"}], width),
        ]
    )


HAVE_BYPASS = ("gain", "biquad", "eq", "brickwall", "delay")


def retuned(chance, module):
    module = {**module, **new_values(chance, module)}
    if module["type"] in HAVE_BYPASS:
        module["bypass"] = chance.random() < 0.12
    return module


def chain(chance, room):
    """Returns the modules and the output. Some pieces are branches, which a mix joins again.
    `room` is the file of an impulse response."""
    modules, taps = [], [("input", 2)]

    def add(series, source, width):
        for module in series:
            name = f"m{len(modules)}"
            smoothing = chance.choice([5, 20, 20, 20, 60, 300])
            module = {**module, "name": name, "in": source, "width": width, "smoothing": smoothing}
            modules.append(retuned(chance, module))
            source = name
        return source

    for _ in range(chance.randint(2, 6)):
        source, width = taps[-1]
        if len(taps) > 1 and chance.random() < 0.25:
            other, other_width = chance.choice(taps[:-1])
            series, out = piece(chance, other_width, room)
            source, width = [source, add(series, other, other_width)], width + out
            series, out = [{"type": "mix", "rows": 2}], 2
        else:
            narrower = [{"type": "mix", "rows": 2}], 2
            series, out = piece(chance, width, room) if width < 8 else narrower
        taps.append((add(series, source, width), out))
    return modules, taps[-1][0]


def changed(chance, modules):
    """Some modules get new values, and two of one type may trade theirs."""
    new = [retuned(chance, m) if chance.random() < 0.5 else copy.copy(m) for m in modules]
    first, second = chance.choice(new), chance.choice(new)
    if all(first.get(key) == second.get(key) for key in ("type", "width", "rows")):
        for name in new_values(chance, first):
            was = modules[new.index(first)][name], modules[new.index(second)][name]
            second[name], first[name] = was
    return new


def rebuilt(chance, modules):
    """For a reload: a module more, which moves a cut across whatever lies below it."""
    at = chance.choice([n for n, module in enumerate(modules) if module["in"] == "input"])
    extra = {"name": f"x{len(modules)}", "in": "input", "width": 2, "smoothing": 20}
    kinds = [{"type": kind} for kind in ("gain", "biquad", "brickwall")]
    extra = retuned(chance, extra | chance.choice([*kinds, {"type": "delay", "maxDelay": 8000}]))
    return [*modules[:at], extra, {**modules[at], "in": extra["name"]}, *modules[at + 1 :]]


def as_config(modules):
    return [{k: v for k, v in m.items() if k not in ("width", "rows")} for m in modules]
