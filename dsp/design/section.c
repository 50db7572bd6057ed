#include "dsp/design/section.h"

#include "dsp/base/maths.h"

// -600 dB stands in for nothing. Eight of them in series are still within a double's range.
static const double LEAST_GAIN = 1e-30;

Section section_design(const Biquad *biquad)
{
    const double b0 = fabs(biquad->b0) < LEAST_GAIN ? LEAST_GAIN : biquad->b0;
    const double at_dc = 1 + biquad->a1 + biquad->a2;
    const double at_nyquist = 1 - biquad->a1 + biquad->a2;
    const double sum = b0 + biquad->b1 + biquad->b2;

    // This undoes the bilinear transform, to find how much of each of a state-variable filter's
    // outputs is heard. Every stable biquad has such a form.
    const double mean = sqrt(at_dc * at_nyquist);
    const double damping = 2 * (1 - biquad->a2) / mean;
    const double high = (b0 - biquad->b1 + biquad->b2) / at_nyquist;
    const double band = 2 * (b0 - biquad->b2) / mean;
    return (Section){
        .terms = {[FROM_SLOPE] = biquad->b1 / b0 - biquad->a1,
                  [FROM_LEVEL] = sum / b0 - at_dc,
                  [KEEP] = -1 - biquad->a1,
                  [PULL] = at_dc},
        .gain = b0,
        .tuning = sqrt(at_dc / at_nyquist),
        .damping = damping,
        .loudness = hypot(band - damping * high, sum / at_dc - high),
        .band_scale = mean / 2,
    };
}

bool section_equal(const Section *a, const Section *b)
{
    bool equal = a->gain == b->gain;
    for (unsigned i = 0; i < TERM_COUNT; i++)
        equal = equal && a->terms[i] == b->terms[i];
    return equal;
}

double section_share_kept(const Section *from, const Section *to)
{
    // At resonance the state is the input over the damping, so more damping holds less of it.
    // Much less damping would ring for long on whatever is wrong in the state.
    const double damped = from->damping / to->damping;
    const double by_damping = fmin(1, fmin(damped, 2 / damped));

    // The move in frequency, in half bandwidths of the sharper filter; half of one is free.
    const double moved = fabs(from->tuning / to->tuning - to->tuning / from->tuning) /
                         fmin(fmin(from->damping, to->damping), 2);
    const double excess = fmax(moved - 0.5, 0);

    return fmax(by_damping / (1 + excess * excess), 1e-12);
}

Carry section_carry(const Section *from, const Section *to, double kept)
{
    // A peak whose Q is raised needs more state to ring on at the same level. Off the resonance
    // the state was right as it was, and what is added rings; hence the limit.
    kept *= clip(fmin(from->damping / to->damping, from->loudness / to->loudness), 1, 1.25);

    // The low-pass state is PULL (level + slope / 2).
    const double band = kept * from->band_scale / to->band_scale;
    const double low = kept * from->terms[PULL] / to->terms[PULL];
    return (Carry){band, low, (low - band) / 2};
}

static double step(const Section *section, double s[2], double x)
{
    const double *k = section->terms;
    const double slope = s[0];
    const double level = s[1];
    s[0] = x + k[KEEP] * slope - k[PULL] * level;
    s[1] = level + slope;
    return section->gain * (x + k[FROM_SLOPE] * slope + k[FROM_LEVEL] * level);
}

void section_unroll(Unrolled *unrolled, const Section *section)
{
    double struck[2] = {0, 0};
    double left[2][2] = {{1, 0}, {0, 1}};
    for (unsigned n = 0; n < UNROLLED_STEPS; n++) {
        unrolled->impulse[n] = 0;
        unrolled->impulse[UNROLLED_STEPS + n] = step(section, struck, n == 0);
        for (unsigned i = 0; i < 2; i++) {
            unrolled->drive[n][i] = struck[i];
            unrolled->ring[i][n] = step(section, left[i], 0);
            unrolled->leap[n][i][0] = left[i][0];
            unrolled->leap[n][i][1] = left[i][1];
        }
    }
}
