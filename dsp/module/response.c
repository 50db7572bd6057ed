#include "dsp/module/response.h"

#include "dsp/base/maths.h"

Tone tone_at(double turns)
{
    const double half = sin(M_PI * turns); // cos - 1 would lose its digits at low frequencies
    return (Tone){turns, -2 * half * half + I * sin(2 * M_PI * turns)};
}

double complex tone_delayed(Tone tone, double samples)
{
    const double angle = -2 * M_PI * tone.turns * samples;
    return cos(angle) + I * sin(angle);
}

// The z-transform of the three equations in section.h.
static double complex section_gain(const Section *section, double complex step)
{
    const double *k = section->terms;
    const double complex below = step * (step + 1 - k[KEEP]) + k[PULL];
    const double complex above = below + k[FROM_SLOPE] * step + k[FROM_LEVEL];
    const double power = creal(below) * creal(below) + cimag(below) * cimag(below);
    return above * conj(below) * (section->gain / power);
}

void sections_respond(const Section *sections, unsigned section_count, const Tone *tones,
                      double complex *gains, unsigned count)
{
    for (const Section *section = sections; section < sections + section_count; section++)
        for (unsigned i = 0; i < count; i++)
            gains[i] *= section_gain(section, tones[i].step);
}

unsigned sections_landmarks(const Section *sections, unsigned count, double *turns, unsigned room)
{
    count = smaller(count, room);
    for (unsigned i = 0; i < count; i++)
        turns[i] = atan(sections[i].tuning) / M_PI;
    return count;
}
