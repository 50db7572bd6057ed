#include "dsp/design/hilbert.h"

#include "dsp/base/maths.h"

// Jacobi's sn / cn at `share` of the quarter period, by the arithmetic-geometric mean.
static double elliptic_tangent(double share, double complementary_modulus)
{
    enum { STEPS = 10 };
    double ratio[STEPS];
    double a = 1;
    double b = complementary_modulus;
    for (unsigned i = 0; i < STEPS; i++) {
        const double mean = (a + b) / 2;
        ratio[i] = (a - b) / (a + b);
        b = sqrt(a * b);
        a = mean;
    }
    double angle = ldexp(share * M_PI_2, STEPS);
    for (unsigned i = STEPS; i-- > 0;)
        angle = (angle + asin(ratio[i] * sin(angle))) / 2;
    return tan(angle);
}

// Two first-order all-passes with these analogue poles, as one biquad.
static Biquad allpass_pair(double first, double second)
{
    const double middle = sqrt(first * second);
    return biquad_design(SHAPE_ALLPASS, atan(middle) / M_PI, middle / (first + second), 0);
}

void hilbert_design(Biquad real[HILBERT_SECTIONS], Biquad imaginary[HILBERT_SECTIONS], double low,
                    double high)
{
    // Real poles spaced by the elliptic tangent, dealt to the two paths in turn.
    enum { POLES = 4 * HILBERT_SECTIONS };
    const double bottom = tan(M_PI * low);
    const double top = tan(M_PI * high);
    for (unsigned i = 0; i < HILBERT_SECTIONS; i++) {
        double pole[4];
        for (unsigned j = 0; j < 4; j++)
            pole[j] = bottom * elliptic_tangent((4 * i + j + 0.5) / POLES, bottom / top);
        imaginary[i] = allpass_pair(pole[0], pole[2]);
        real[i] = allpass_pair(pole[1], pole[3]);
    }
}
