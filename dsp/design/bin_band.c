// Averaged over a hop, the band is a filter. Its taps are the inverse transform of its bins, each
// weighted by the share of the window that can move by that lag and stay within the transform. Its
// gain is a sum of four steps, one for each edge at positive and negative frequencies:
//
//     step(x) = x / N + sum over lags n from 1 to N - 1 of share(n) sin(2 pi x n / N) / (N sin(pi n
//     / N))
//
// where x is the distance from the edge in bins. That has nearly the same shape for any size N.
#include "dsp/design/bin_band.h"

#include "dsp/base/maths.h"

enum { EDGES = 4 };

double bin_band_window_at(Window window, unsigned index, unsigned length)
{
    const double own = window_at(window, index, length);
    const unsigned other = index < length / 2 ? index + length / 2 : index - length / 2;
    return own / (own + window_at(window, other, length));
}

void bin_edge_init(BinEdge *edge, Window window, unsigned length, unsigned size)
{
    const unsigned steps = smaller(size, BIN_BAND_STEPS);
    const unsigned padding = (size - length) / 2;
    double sums[BIN_BAND_STEPS + 1] = {0}; // of the window, up to each step
    for (unsigned i = 0; i < steps; i++) {
        const unsigned first = larger(i * (size / steps), padding);
        const unsigned end = smaller((i + 1) * (size / steps), padding + length);
        sums[i + 1] = sums[i];
        if (first < end) // the height in their middle serves for all of these samples
            sums[i + 1] += (end - first) *
                           bin_band_window_at(window, first + end - 1 - 2 * padding, 2 * length);
    }
    edge->size = size;
    edge->steps = steps;
    edge->pedestal = padding ? 0 : 2 * bin_band_window_at(window, 0, length);
    for (unsigned lag = 1; lag < steps; lag++) {
        const double later = sums[steps - lag];
        const double earlier = sums[steps] - sums[lag];
        const double scale = 1 / (2 * sums[steps] * steps * sin(M_PI * lag / steps));
        edge->even[lag] = (later + earlier) * scale;
        // A window's middle is half a sample off, which shows only in short frames.
        edge->odd[lag] = steps == size ? (later - earlier) * scale : 0;
    }
}

// A window that ends abruptly leaks far: by this much a step falls short, at `x` bins from its
// edge.
static double leak(const BinEdge *edge, double x, unsigned size, double turns)
{
    if (edge->pedestal == 0 || fabs(x) < 1e-6)
        return 0;
    const double ripple = sin(M_PI * turns * edge->size);
    return edge->pedestal * ripple * ripple / (M_PI * size * tan(M_PI * x / size));
}

typedef double Pair __attribute__((vector_size(2 * sizeof(double))));

// The sums over the lags: of sines by the even weights, and of cosines by the odd ones. Each round
// of Clenshaw's recurrence waits for the last, so all eight sums run side by side.
static void sum_over_lags(const BinEdge *edge, const double x[EDGES], double complex sums[EDGES])
{
    double cosines[EDGES];
    Pair now[EDGES] = {0};
    Pair before[EDGES] = {0};
    for (unsigned i = 0; i < EDGES; i++)
        cosines[i] = cos(2 * M_PI * x[i] / edge->steps);
    for (unsigned lag = edge->steps - 1; lag > 0; lag--) {
        const Pair weights = {edge->even[lag], edge->odd[lag]};
#pragma GCC unroll 4
        for (unsigned i = 0; i < EDGES; i++) {
            const Pair next = weights - before[i] + 2 * cosines[i] * now[i];
            before[i] = now[i];
            now[i] = next;
        }
    }
    for (unsigned i = 0; i < EDGES; i++)
        sums[i] = now[i][0] * sin(2 * M_PI * x[i] / edge->steps) +
                  I * (now[i][1] * cosines[i] - before[i][1]);
}

// Near an edge, the smaller transform gives the step, with its own leak taken out.
static double step_without_leak(const BinEdge *edge, double x, double sum, double turns)
{
    const double last_lag = edge->pedestal * sin(2 * M_PI * x) / (2 * M_PI); // counts half
    return (x + last_lag) / edge->steps + sum + leak(edge, x, edge->steps, turns);
}

double complex bin_band_gain(const BinEdge *edge, unsigned first, unsigned end, double turns)
{
    // An edge lies halfway between two bins. At 0 and at fs/2 there is none: the two steps cancel.
    const double size = edge->size;
    const double low = clip(first - 0.5, 0, size / 2);
    const double high = clip(end - 0.5, low, size / 2);
    const double distances[EDGES] = {high - turns * size, high + turns * size, low - turns * size,
                                     low + turns * size};
    const double near = edge->steps == edge->size ? INFINITY : edge->steps / 4.0;
    const bool has_high = high < size / 2;
    const bool has_low = low > 0;
    const bool exists[EDGES] = {has_high, has_high, has_low, has_low};
    double x[EDGES];
    double complex sums[EDGES] = {0};
    bool any_is_near = false;
    for (unsigned i = 0; i < EDGES; i++) {
        x[i] = distances[i] > size / 2 ? distances[i] - size : distances[i];
        any_is_near |= exists[i] && fabs(x[i]) < near;
    }
    if (any_is_near)
        sum_over_lags(edge, x, sums);

    double steps[EDGES] = {0.5, 0.5, 0, 0};
    for (unsigned i = 0; i < EDGES; i++) {
        if (!exists[i])
            continue;
        steps[i] = fabs(x[i]) < near ? step_without_leak(edge, x[i], creal(sums[i]), turns)
                                     : copysign(0.5, x[i]);
        steps[i] += (distances[i] > size / 2) - leak(edge, x[i], edge->size, turns);
    }
    return steps[0] + steps[1] - steps[2] - steps[3] +
           I * cimag(sums[1] - sums[0] + sums[2] - sums[3]);
}
