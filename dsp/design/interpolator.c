#include "dsp/design/interpolator.h"

#include <stdlib.h>

#include "dsp/base/maths.h"

void lagrange_taps(double *taps, unsigned points, double position)
{
    // Tap j is the product of (position - k) / (j - k) over all other k: the part below j and
    // the part above it are each a running product.
    double product = 1;
    for (unsigned j = 0; j < points; j++) {
        taps[j] = product;
        product = product * (position - j) / (j + 1);
    }
    product = 1;
    for (unsigned j = points; j-- > 0;) {
        taps[j] *= product;
        product = product * (j - position) / (points - j);
    }
}

void farrow_matrix(double *matrix, unsigned points, unsigned whole)
{
    for (unsigned tap = 0; tap < points; tap++) {
        // Whole numbers until the one division, so that 1/2 and 0 come out exact.
        long double poly[MAX_LAGRANGE + 1] = {1};
        long double divisor = 1;
        for (unsigned k = 0; k < points; k++) {
            if (k == tap)
                continue;
            const long double root = (long double)whole - k;
            for (unsigned power = points; power > 0; power--)
                poly[power] = poly[power] * root + poly[power - 1];
            poly[0] *= root;
            divisor *= (long double)tap - k;
        }
        for (unsigned power = 0; power < points; power++)
            matrix[power * points + tap] = (double)(poly[power] / divisor);
    }
}

static double bessel_i0(double x)
{
    double sum = 1;
    double term = 1;
    for (unsigned k = 1; term > 1e-17 * sum; k++) {
        term *= x * x / (4.0 * k * k);
        sum += term;
    }
    return sum;
}

// How far tap j of arm m lies from the point being read.
static double distance(unsigned j, unsigned m, unsigned half_length, unsigned arms)
{
    return (double)j - (half_length - 1) - (double)m / arms;
}

void polyphase_kaiser(double *table, unsigned half_length, unsigned arms)
{
    // For 80 dB. Textbooks have 8.7; MATLAB's designMultirateFIR has 8.71, and we match its taps.
    const double beta = 0.1102 * (80 - 8.71);
    const double peak = bessel_i0(beta);
    for (unsigned m = 0; m < arms; m++) {
        for (unsigned j = 0; j < 2 * half_length; j++) {
            const double u = distance(j, m, half_length, arms);
            const double edge = u / half_length;
            *table++ = sinc(u) * (bessel_i0(beta * sqrt(1 - edge * edge)) / peak);
        }
    }
}

// Factors the normal equations, sinc(bandwidth (j - k)), into a lower triangle times its
// transpose. They are all but singular for a narrow band; the ridge picks the smallest taps
// among those that fit, which keeps the gain outside the band in bounds.
static void cholesky(double *lower, size_t size, double bandwidth)
{
    const double ridge = 1e-12;
    for (size_t j = 0; j < size; j++) {
        for (size_t k = 0; k <= j; k++) {
            double sum = sinc(bandwidth * (double)(j - k));
            for (size_t i = 0; i < k; i++)
                sum -= lower[j * size + i] * lower[k * size + i];
            lower[j * size + k] = k == j ? sqrt(fmax(sum, 0) + ridge) : sum / lower[k * size + k];
        }
    }
}

static void solve(double *x, const double *lower, size_t size)
{
    for (size_t j = 0; j < size; j++) {
        for (size_t k = 0; k < j; k++)
            x[j] -= lower[j * size + k] * x[k];
        x[j] /= lower[j * size + j];
    }
    for (size_t j = size; j-- > 0;) {
        x[j] /= lower[j * size + j];
        for (size_t k = 0; k < j; k++)
            x[k] -= lower[j * size + k] * x[j];
    }
}

bool polyphase_fitted(double *table, unsigned half_length, unsigned arms, double bandwidth)
{
    const size_t size = 2 * (size_t)half_length;
    double *lower = calloc(size * size, sizeof *lower);
    if (!lower)
        return false;
    cholesky(lower, size, bandwidth);
    for (unsigned j = 0; j < size; j++)
        table[j] = j == half_length - 1; // a whole delay fits exactly
    for (unsigned m = 1; m < arms; m++) {
        double *arm = table + m * size;
        for (unsigned j = 0; j < size; j++)
            arm[j] = sinc(bandwidth * distance(j, m, half_length, arms));
        solve(arm, lower, size);
    }
    free(lower);
    return true;
}
