#include "dsp/design/fixed_point.h"

#include <math.h>

const char *const rounding_names[] = {"zero",    "ceiling", "convergent", "floor",
                                      "nearest", "round",   "simplest",   NULL};

static Int128 power_of_two(int exponent)
{
    return (Int128)1 << exponent;
}

static Int128 shift_down(Int128 x, int shift, Rounding rounding)
{
    shift = shift < 125 ? shift : 125; // beyond this, nothing but the sign is left
    const Int128 below = x >> shift;
    const Int128 rest = x & (power_of_two(shift) - 1);
    const Int128 half = power_of_two(shift - 1);
    switch (rounding) {
    case ROUND_ZERO:
        return below + (rest && x < 0);
    case ROUND_CEILING:
        return below + (rest != 0);
    case ROUND_CONVERGENT:
        return below + (rest > half || (rest == half && (below & 1)));
    case ROUND_NEAREST:
        return below + (rest >= half);
    case ROUND_AWAY:
        return below + (rest > half || (rest == half && x > 0));
    case ROUND_FLOOR:
    case ROUND_SIMPLEST:
        break;
    }
    return below;
}

static Int128 saturated(Int128 x, int word)
{
    const Int128 edge = power_of_two(word - 1);
    if (x < -edge)
        return -edge;
    return x < edge ? x : edge - 1;
}

static Int128 wrapped(Int128 x, int word)
{
    const Int128 edge = power_of_two(word - 1);
    return ((x + edge) & (2 * edge - 1)) - edge;
}

Exact fixed_cast(Exact x, FixedType type, Casting casting)
{
    Int128 (*const fit)(Int128, int) = casting.saturate ? saturated : wrapped;
    int shift = type.fraction - x.fraction;
    Int128 bits = fit(shift < 0 ? shift_down(x.bits, -shift, casting.rounding) : x.bits, type.word);
    // Going up in steps that cannot overflow gives the same as going up at once.
    for (; shift > 0; shift -= 32)
        bits = fit(bits * power_of_two(shift < 32 ? shift : 32), type.word);
    return (Exact){bits, type.fraction};
}

static Int128 nearest(double x, int fraction)
{
    const double scaled = fmax(fmin(ldexp(x, fraction), 0x1p100), -0x1p100);
    const double below = floor(scaled);
    return (Int128)below + (scaled - below >= 0.5);
}

int64_t fixed_from(double x, FixedType type)
{
    return isfinite(x) ? (int64_t)saturated(nearest(x, type.fraction), type.word) : 0;
}

int fixed_best_fraction(const double *numbers, size_t count, int word)
{
    double least = 0;
    double most = 0;
    for (size_t i = 0; i < count; i++) {
        least = fmin(least, numbers[i]);
        most = fmax(most, numbers[i]);
    }
    int exponent = 0;
    (void)frexp(fmax(most, -least), &exponent);
    int fraction = word - exponent;
    while (nearest(most, fraction) >= power_of_two(word - 1) ||
           nearest(least, fraction) < -power_of_two(word - 1))
        fraction--;
    return fraction;
}
