#include "daemon/offline/spectrum.h"

#include "dsp/base/maths.h"

enum { LARGEST = 1 << 23 };

unsigned spectrum_size_for(size_t frames, unsigned least)
{
    return next_power_of_two(larger(least, 2 * frames < LARGEST ? 2 * (unsigned)frames : LARGEST));
}

static SplitOut new_bins(Arena *arena, unsigned size)
{
    return (SplitOut){ARENA_NEW(arena, float, size / 2 + 1), ARENA_NEW(arena, float, size / 2 + 1)};
}

bool spectrum_init(Spectrum *spectrum, unsigned size)
{
    spectrum->arena = (Arena){0};
    spectrum->bins = new_bins(&spectrum->arena, size);
    spectrum->timed = new_bins(&spectrum->arena, size);
    return real_transform_init(&spectrum->transform, &spectrum->arena, size);
}

void spectrum_free(Spectrum *spectrum)
{
    arena_free(&spectrum->arena);
}

static void transform(Spectrum *spectrum, const float *response, size_t frames, bool is_timed)
{
    const RealTransform *transform = &spectrum->transform;
    kernels->fill(transform->samples, 0, transform->size);
    for (size_t i = 0; i < frames; i++)
        transform->samples[i & (transform->size - 1)] +=
            is_timed ? (float)i * response[i] : response[i];
    real_transform_forward(transform, is_timed ? spectrum->timed : spectrum->bins);
}

void spectrum_take(Spectrum *spectrum, const float *response, size_t frames, bool with_delay)
{
    transform(spectrum, response, frames, false);
    if (with_delay)
        transform(spectrum, response, frames, true);
}

double spectrum_delay_at(const Spectrum *spectrum, unsigned bin)
{
    const double re = spectrum->bins.re[bin];
    const double im = spectrum->bins.im[bin];
    const double power = re * re + im * im;
    return power > 0 ? (spectrum->timed.re[bin] * re + spectrum->timed.im[bin] * im) / power : NAN;
}
