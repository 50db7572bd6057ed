#include "dsp/parts/band_gains.h"

#include "dsp/base/maths.h"
#include "dsp/parts/transform.h"

static const double LOWEST_HZ = 10, BANDS_IN_AN_OCTAVE = 6;
enum { FEWEST_POINTS = 4096 };

unsigned band_gains_index(double hertz)
{
    return (unsigned)clip(BANDS_IN_AN_OCTAVE * log2(fmax(hertz, LOWEST_HZ) / LOWEST_HZ), 0,
                          GAIN_BANDS - 1);
}

// The bin at a band's lower edge, with its fraction.
static double edge_of(unsigned band, unsigned size, double rate)
{
    const double hertz = band ? LOWEST_HZ * exp2(band / BANDS_IN_AN_OCTAVE) : 0;
    return band < GAIN_BANDS ? fmin(hertz * size / rate, size / 2.0) : size / 2.0;
}

// A response that is longer than the transform is wrapped round it, which leaves each bin exact.
static void measure_channel(BandGain *gains, const Sound *response, const float *taps,
                            const RealTransform *transform, SplitOut bins)
{
    const unsigned size = transform->size;
    kernels->fill(transform->samples, 0, size);
    for (unsigned i = 0; i < response->frames; i++)
        transform->samples[i & (size - 1)] += taps[i];
    real_transform_forward(transform, bins);
    for (unsigned band = 0; band < GAIN_BANDS; band++) {
        const unsigned last = (unsigned)ceil(edge_of(band + 1, size, response->rate));
        BandGain gain = {INFINITY, 0};
        for (unsigned bin = (unsigned)edge_of(band, size, response->rate); bin <= last; bin++) {
            const float here = hypotf(bins.re[bin], bins.im[bin]);
            gain = (BandGain){fminf(gain.least, here), fmaxf(gain.most, here)};
        }
        gains[band] = gain;
    }
}

const BandGain *band_gains_measure(const Sound *response, Arena *arena)
{
    const unsigned size =
        next_power_of_two((unsigned)clip(4.0 * response->frames, FEWEST_POINTS, LARGEST_TRANSFORM));
    BandGain *gains = ARENA_NEW(arena, BandGain, (size_t)response->channels * GAIN_BANDS);
    Arena work = {0};
    RealTransform transform;
    const SplitOut bins = {ARENA_NEW(&work, float, size / 2 + 1),
                           ARENA_NEW(&work, float, size / 2 + 1)};
    const bool is_ready = gains && real_transform_init(&transform, &work, size);
    for (unsigned i = 0; is_ready && i < response->channels; i++)
        measure_channel(gains + (size_t)i * GAIN_BANDS, response, sound_channel(response, i),
                        &transform, bins);
    if (gains && !is_ready)
        arena->status = ARENA_NO_MEMORY;
    arena_free(&work);
    return is_ready ? gains : NULL;
}
