#include "dsp/design/section.h"

#include "dsp/design/maths.h"

typedef struct {
    double g, k;
    double high, band, low; // how much of each output is heard
} Svf;

// Undoes the bilinear transform. Every stable biquad has such a form, with g and k positive.
static Svf svf_of(const Biquad *biquad)
{
    const double at_dc = 1 + biquad->a1 + biquad->a2;
    const double at_nyquist = 1 - biquad->a1 + biquad->a2;
    const double mean = sqrt(at_dc * at_nyquist);
    return (Svf){
        .g = sqrt(at_dc / at_nyquist),
        .k = 2 * (1 - biquad->a2) / mean,
        .high = (biquad->b0 - biquad->b1 + biquad->b2) / at_nyquist,
        .band = 2 * (biquad->b0 - biquad->b2) / mean,
        .low = (biquad->b0 + biquad->b1 + biquad->b2) / at_dc,
    };
}

static double svf_step(const Svf *svf, double s[2], double x)
{
    const double high = (x - (svf->k + svf->g) * s[0] - s[1]) / (1 + svf->g * (svf->k + svf->g));
    const double band = s[0] + svf->g * high;
    const double low = s[1] + svf->g * band;
    s[0] = band + svf->g * high;
    s[1] = low + svf->g * band;
    return svf->high * high + svf->band * band + svf->low * low;
}

void section_design(Section *section, const Biquad *biquad)
{
    const Svf svf = svf_of(biquad);
    double struck[2] = {0, 0};
    double left[2][2] = {{1, 0}, {0, 1}};

    *section = (Section){.tuning = svf.g,
                         .damping = svf.k,
                         .loudness = hypot(svf.band - svf.k * svf.high, svf.low - svf.high)};
    for (unsigned n = 0; n < SECTION_STEPS; n++) {
        section->impulse[SECTION_STEPS + n] = svf_step(&svf, struck, n == 0);
        for (unsigned i = 0; i < 2; i++) {
            section->drive[n][i] = struck[i];
            section->ring[i][n] = svf_step(&svf, left[i], 0);
            section->leap[n][i][0] = left[i][0];
            section->leap[n][i][1] = left[i][1];
        }
    }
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

// Off the resonance the state was right as it was, and what is added rings; hence the limit.
double section_boost(const Section *from, const Section *to)
{
    return clip(fmin(from->damping / to->damping, from->loudness / to->loudness), 1, 1.25);
}
