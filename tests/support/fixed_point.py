"""The fixed-point delay in Python's unbounded integers and fractions."""
import functools
import math
from fractions import Fraction

from support.formulas import Interpolator

HALF = Fraction(1, 2)
ROUNDINGS = {
    "zero": math.trunc,
    "ceiling": math.ceil,
    "convergent": round,
    "floor": math.floor,
    "nearest": lambda x: math.floor(x + HALF),
    "round": lambda x: math.floor(x + HALF) if x >= 0 else math.ceil(x - HALF),
    "simplest": math.floor,
}


def quantize(x, kind, rounding="nearest", saturate=True):
    word, fraction = kind
    step, edge = Fraction(2) ** -fraction, 2 ** (word - 1)
    bits = ROUNDINGS[rounding](Fraction(x) / step)
    return step * (
        min(max(bits, -edge), edge - 1) if saturate else (bits + edge) % (2 * edge) - edge
    )


def best_precision(rows, word):
    """All of a table gets the finest scaling that none of it overflows."""

    def at(fraction, word):
        return [[quantize(c, (word, fraction)) for c in row] for row in rows]

    return next(at(f, word) for f in range(word + 1, -64, -1) if at(f, word) == at(f, 200))


def farrow_matrix(length, whole):
    """A row for each power of the fraction, lowest first."""
    columns = []
    for j in range(length):
        poly = [Fraction(1)]
        for k in set(range(length)) - {j}:
            poly = [
                ((whole - k) * same + lower) / (j - k)
                for same, lower in zip(poly + [0], [0] + poly)
            ]
        columns.append(poly)
    return list(zip(*columns))


def fixed_delay(sound, times, fixed, **settings):
    interpolator = Interpolator(**settings)
    kinds = {"input": (16, 15), **fixed}
    for name, parent in (
        ("product", "input"),
        ("polyProduct", "input"),
        ("polyAccumulator", "input"),
        ("polyMultiplicand", "input"),
        ("accumulator", "product"),
        ("output", "accumulator"),
    ):
        kinds.setdefault(name, kinds[parent])
    word = fixed.get("coefficients", kinds["input"][0])
    line = [quantize(x, kinds["input"]) for x in sound]

    def cast(name, x):
        return quantize(x, kinds[name], fixed.get("rounding", "zero"), fixed.get("saturate", False))

    def total(first, taps):
        acc = 0
        for j, tap in enumerate(taps):
            x = line[first - j] if first - j >= 0 else 0
            acc = cast("accumulator", acc + cast("accumulator", cast("product", x * tap)))
        return acc

    @functools.cache
    def table(whole=None):
        if whole is None:
            return best_precision([interpolator.arm(m) for m in range(interpolator.arms)], word)
        return best_precision(farrow_matrix(interpolator.length, whole), word)

    def read(n, v):
        v = quantize(interpolator.clip(v), (200, fixed.get("delayFraction", 8)), "floor")
        whole, fraction = divmod(v, 1)
        if interpolator.is_linear(v):
            return total(n - whole, [1 - fraction, fraction])
        if interpolator.kind == "fir":
            newest, m = interpolator.fir_place(v)
            return total(n - newest, table()[m])
        newest = interpolator.farrow_newest(v)
        sums = [cast("polyAccumulator", total(n - newest, row)) for row in table(whole - newest)]
        p = sums.pop()
        while sums:
            product = cast("polyProduct", cast("polyMultiplicand", p) * fraction)
            p = cast("polyAccumulator", cast("polyAccumulator", product) + sums.pop())
        return p

    return [float(cast("output", read(n, v))) for n, v in enumerate(times)]
