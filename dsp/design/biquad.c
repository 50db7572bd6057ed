#include "dsp/design/biquad.h"

#include "dsp/base/maths.h"

const char *const shape_names[] = {"raw",     "lowpass", "highpass", "bandpass",  "notch",
                                   "allpass", "peaking", "lowshelf", "highshelf", NULL};

// A second-order polynomial in s, with the filter's frequency at s = j.
typedef struct {
    double s2, s1, s0;
} Analog;

// The bilinear transform, warped to keep that frequency in its place. Each cookbook shape is
// this transform of its analogue prototype.
static Biquad warped(Analog top, Analog bottom, double g)
{
    const double a0 = bottom.s2 + bottom.s1 * g + bottom.s0 * g * g;
    return (Biquad){
        .b0 = (top.s2 + top.s1 * g + top.s0 * g * g) / a0,
        .b1 = 2 * (top.s0 * g * g - top.s2) / a0,
        .b2 = (top.s2 - top.s1 * g + top.s0 * g * g) / a0,
        .a1 = 2 * (bottom.s0 * g * g - bottom.s2) / a0,
        .a2 = (bottom.s2 - bottom.s1 * g + bottom.s0 * g * g) / a0,
    };
}

static Biquad digital(Analog top, Analog bottom, double freq)
{
    // Poles below 1e-8 of the rate, as a deep shelf's can be, would round to the unit circle.
    return warped(top, bottom, fmax(tan(M_PI * freq), 3e-8 * sqrt(bottom.s2 / bottom.s0)));
}

Biquad biquad_design(Shape shape, double freq, double q, double gain_db)
{
    const double a = from_db(gain_db / 2);
    const double k = 1 / q;
    const double shelf_k = sqrt(a) / q;
    const Analog poles = {1, k, 1};

    switch (shape) {
    case SHAPE_LOWPASS:
        return digital((Analog){0, 0, 1}, poles, freq);
    case SHAPE_HIGHPASS:
        return digital((Analog){1, 0, 0}, poles, freq);
    case SHAPE_BANDPASS:
        return digital((Analog){0, k, 0}, poles, freq);
    case SHAPE_NOTCH:
        return digital((Analog){1, 0, 1}, poles, freq);
    case SHAPE_ALLPASS:
        return digital((Analog){1, -k, 1}, poles, freq);
    case SHAPE_PEAKING:
        return digital((Analog){1, k * a, 1}, (Analog){1, k / a, 1}, freq);
    case SHAPE_LOWSHELF:
        return digital((Analog){a, a * shelf_k, a * a}, (Analog){a, shelf_k, 1}, freq);
    case SHAPE_HIGHSHELF:
        return digital((Analog){a * a, a * shelf_k, a}, (Analog){1, shelf_k, a}, freq);
    case SHAPE_RAW:
        break;
    }
    return (Biquad){.b0 = 1};
}

double biquad_q_of_octaves(double octaves, double freq)
{
    const double angle = 2 * M_PI * freq;
    return 1 / (2 * sinh(M_LN2 / 2 * octaves * angle / sin(angle)));
}

Biquad biquad_at_rate(const Biquad *b, double ratio)
{
    const Analog top = {b->b0 - b->b1 + b->b2, 2 * (b->b0 - b->b2), b->b0 + b->b1 + b->b2};
    const Analog bottom = {1 - b->a1 + b->a2, 2 * (1 - b->a2), 1 + b->a1 + b->a2};
    const double g = sqrt(bottom.s0 / bottom.s2);
    const double angle = atan(g) / ratio;
    // Poles that have no place at the new rate leave the low frequencies to be matched.
    return warped(top, bottom, angle < 0.45 * M_PI ? tan(angle) / g : 1 / ratio);
}

bool biquad_is_stable(const Biquad *biquad)
{
    // Written as section_design() writes them, so that rounding cannot part the two.
    return biquad->a2 < 1 && 1 + biquad->a1 + biquad->a2 > 0 && 1 - biquad->a1 + biquad->a2 > 0;
}

double biquad_ringing(const Biquad *b)
{
    if (b->b1 == b->b0 * b->a1 && b->b2 == b->b0 * b->a2) // the zeros cancel the poles
        return 0;
    const double spread = b->a1 * b->a1 - 4 * b->a2;
    const double radius = spread < 0 ? sqrt(b->a2) : (fabs(b->a1) + sqrt(spread)) / 2;
    return -1 / log(clip(radius, 1e-9, 1 - 1e-12));
}
