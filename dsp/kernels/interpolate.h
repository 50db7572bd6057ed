// Kernels that read between the samples of a delay line.
#pragma once

#include "dsp/kernels/kernels.h"
#include "dsp/kernels/vector.h"

// Sums are in double: an off-centre Lagrange kernel has large taps that nearly cancel.
static void fir(float *out, const float *in, const double *taps, unsigned tap_count, unsigned count)
{
    EACH_VECTOR(count, {
        Wide sum = {0};
        for (unsigned j = 0; j < tap_count; j++) {
            const Wide x = to_wide(load(in + i - j, lanes));
            sum.low += taps[j] * x.low;
            sum.high += taps[j] * x.high;
        }
        store(out + i, to_floats(sum.low, sum.high), lanes);
    });
}

static double fir_once(const float *in, const double *taps, unsigned tap_count)
{
    Doubles sums = {0};
    unsigned j = 0;
    for (; j + HALF <= tap_count; j += HALF) {
        HalfFloats x;
        memcpy(&x, in - j - (HALF - 1), sizeof x);
        sums +=
            half_to_doubles(__builtin_shufflevector(x, x, LOW_REVERSED)) * load_doubles(taps + j);
    }
    double sum = sum_of(sums);
    for (; j < tap_count; j++)
        sum += taps[j] * *(in - j);
    return sum;
}

// Splits a delay into that of the newest sample read, and the distance on from there.
INLINE Doubles split_delay(Doubles delay, const LagrangeRead *read, Doubles *newest)
{
    const unsigned ahead = (read->points - 1) / 2;
    const Doubles v = least_double(greatest_double(delay * read->scale, splat_double(read->least)),
                                   splat_double(read->most));
    *newest = greatest_double(floor_double(v) - (double)ahead, splat_double(read->nearest));
    return v - *newest;
}

// Newton's form: differences of neighbours, then a nested product, with no table to look up.
INLINE Floats lagrange_of(const float *samples, Ints index, Floats position, unsigned width,
                          unsigned points)
{
    Floats x[LAGRANGE_MOST];
#pragma GCC unroll 8
    for (unsigned j = 0; j < points; j++)
        x[j] = gather(samples - (size_t)j * width, index);
#pragma GCC unroll 8
    for (unsigned order = 1; order < points; order++) {
#pragma GCC unroll 8
        for (unsigned j = points - 1; j >= order; j--)
            x[j] -= x[j - 1];
    }
    Floats y = x[points - 1];
#pragma GCC unroll 8
    for (unsigned j = points - 1; j > 0; j--)
        y = x[j - 1] + (position - (float)(j - 1)) * (1.0F / (float)j) * y;
    return y;
}

INLINE void lagrange_run(float *out, LagrangeRead read, const double *delay, unsigned points,
                         unsigned count)
{
    EACH_VECTOR(count, {
        const Wide v = load_wide(delay + i, lanes);
        Wide newest;
        const Floats position = to_floats(split_delay(v.low, &read, &newest.low),
                                          split_delay(v.high, &read, &newest.high));
        // Lanes past the end read where the first output does.
        const Words at = (Words)((LANE_NUMBERS + (int32_t)i) & (LANE_NUMBERS < (int32_t)lanes));
        const Words row = read.row - (Words)to_ints(newest.low, newest.high);
        const Words index =
            read.width == 1 ? (row + at) & read.mask : (row & read.mask) * read.width + at;
        store(out + i, lagrange_of(read.samples, (Ints)index, position, read.width, points), lanes);
    });
}

static void lagrange(float *out, const LagrangeRead *read, const double *delay, unsigned count)
{
    // The usual lengths get loops of their own, fully unrolled.
    if (read->points == 2)
        lagrange_run(out, *read, delay, 2, count);
    else if (read->points == 4)
        lagrange_run(out, *read, delay, 4, count);
    else if (read->points > 2 && read->points <= LAGRANGE_MOST)
        lagrange_run(out, *read, delay, read->points, count);
}
