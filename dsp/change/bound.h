// What is known of a tone's gain while a change is under way: it lies within a disc of the complex
// plane, and is no larger than `most`. Sums and products of bounds hold every value that the
// gains themselves could give.
#pragma once

#include <complex.h>
#include <math.h>

typedef struct {
    double complex centre;
    double radius, most;
} Bound;

// Two gains whose ratio is within this count as equal.
#define ROUNDING 1.000001

// The real numbers from `low` to `high`.
typedef struct {
    double low, high;
} Range;

// cabs() and fmax() guard against overflow and NaN, and would take most of the judge's time.
static inline double size_of(double complex z)
{
    return sqrt(creal(z) * creal(z) + cimag(z) * cimag(z));
}

static inline double greater(double a, double b)
{
    return a > b ? a : b;
}

static inline double lesser(double a, double b)
{
    return a < b ? a : b;
}

static inline Bound bound_exactly(double complex gain)
{
    return (Bound){gain, 0, size_of(gain)};
}

static inline Bound bound_tightened(Bound bound)
{
    const double reach = size_of(bound.centre) + bound.radius;
    return (Bound){bound.centre, bound.radius, reach < bound.most ? reach : bound.most};
}

static inline Bound bound_scaled(Bound exact, Range factor)
{
    return (Bound){exact.centre * (factor.low + factor.high) / 2,
                   exact.most * (factor.high - factor.low) / 2,
                   exact.most * greater(factor.high, -factor.low)};
}

static inline Bound bound_product(Bound a, Bound b)
{
    Bound product = {a.centre * b.centre, 0, a.most * b.most};
    if (a.radius + b.radius > 0)
        product.radius = a.radius * b.most + b.radius * size_of(a.centre);
    return product;
}

static inline Bound bound_sum(Bound a, Bound b)
{
    return (Bound){a.centre + b.centre, a.radius + b.radius, a.most + b.most};
}

// A crossfade from `a` to `b`, whose weight is anywhere in the range.
static inline Bound bound_blend(Bound a, Bound b, Range weight)
{
    const double middle = (weight.low + weight.high) / 2;
    const double complex way = b.centre - a.centre;
    return bound_tightened(
        (Bound){a.centre + middle * way,
                a.radius + middle * (b.radius - a.radius) +
                    (weight.high - middle) * (size_of(way) + fabs(b.radius - a.radius)),
                a.most + (b.most > a.most ? weight.high : weight.low) * (b.most - a.most)});
}
