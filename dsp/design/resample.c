#include "dsp/design/resample.h"

#include <soxr.h>
#include <string.h>

#include "dsp/base/maths.h"

enum { RINGING = 512 }; // samples at the lower rate that the resampler's filter may reach

// Cutting off more than this share of the energy would show in the response.
static const double NEGLIGIBLE = 1e-9;

// The input stands between two margins of silence, for the filter to ring in.
typedef struct {
    double from, to;
    size_t margin, frames;
    float *padded;
} Resampler;

static bool run(const Resampler *r, const float *in, size_t frames, bool is_causal, float *out,
                size_t room)
{
    soxr_quality_spec_t quality =
        soxr_quality_spec(SOXR_VHQ | (is_causal ? SOXR_MINIMUM_PHASE : SOXR_LINEAR_PHASE), 0);
    soxr_io_spec_t scaling = soxr_io_spec(SOXR_FLOAT32_I, SOXR_FLOAT32_I);
    quality.passband_end = 0.95;
    scaling.scale = r->from / r->to; // more taps must each count for less
    memset(r->padded, 0, (r->frames + 2 * r->margin) * sizeof(float));
    memcpy(r->padded + r->margin, in, frames * sizeof(float));
    return !soxr_oneshot(r->from, r->to, 1, r->padded, frames + 2 * r->margin, NULL, out, room,
                         NULL, &scaling, &quality, NULL);
}

// Where all but a negligible share of the energy has yet to come.
static size_t onset_of(const float *samples, size_t count)
{
    double energy = 0;
    for (size_t i = 0; i < count; i++)
        energy += (double)samples[i] * samples[i];
    size_t onset = 0;
    for (double passed = 0; onset < count; onset++) {
        passed += (double)samples[onset] * samples[onset];
        if (passed > NEGLIGIBLE * energy)
            break;
    }
    return onset;
}

// A margin that is a whole number of samples at both rates, so that the timing is exact.
static size_t margin_for(double from, double to)
{
    size_t a = (size_t)from;
    for (size_t b = (size_t)to; b;) {
        const size_t rest = a % b;
        a = b;
        b = rest;
    }
    return round_up((size_t)(RINGING * fmax(from / to, 1)), (size_t)from / a);
}

// A linear-phase filter keeps the timing, but rings before a sound as well. A response that starts
// at once has no room for that, so it takes a minimum-phase filter, and a few samples of delay.
static bool fill(Sound *out, const Sound *in, const Resampler *r, float *all, size_t room)
{
    size_t start = (size_t)llround((double)r->margin * r->to / r->from);
    bool is_causal = false;
    for (unsigned i = 0; i < in->channels && !is_causal; i++) {
        if (!run(r, sound_channel(in, i), in->frames, false, all, room))
            return false;
        is_causal = onset_of(all, room) < start;
        memcpy(sound_channel(out, i), all + start, out->frames * sizeof(float));
    }
    if (!is_causal)
        return true;
    memset(all, 0, room * sizeof(float));
    if (!run(r, &(float){1}, 1, true, all, room))
        return false;
    start = smaller((unsigned)onset_of(all, room), (unsigned)room - out->frames);
    for (unsigned i = 0; i < in->channels; i++) {
        if (!run(r, sound_channel(in, i), in->frames, true, all, room))
            return false;
        memcpy(sound_channel(out, i), all + start, out->frames * sizeof(float));
    }
    return true;
}

bool resample_response(Sound *out, const Sound *in, double rate, Arena *arena)
{
    const double ratio = rate / in->rate;
    const size_t margin = margin_for(in->rate, rate);
    const size_t room = (size_t)ceil((double)(in->frames + 2 * margin) * ratio) + 1;
    const Resampler resampler = {in->rate, rate, margin, in->frames,
                                 ARENA_NEW(arena, float, in->frames + 2 * margin)};
    float *all = ARENA_NEW(arena, float, room);
    *out = (Sound){rate, in->channels, (unsigned)(in->frames * ratio + RINGING * fmax(ratio, 1)),
                   NULL};
    out->samples = ARENA_NEW(arena, float, (size_t)out->frames * out->channels);
    return out->samples && fill(out, in, &resampler, all, room);
}
