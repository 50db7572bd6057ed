// Kernels for second-order sections, in double.
#pragma once

#include "dsp/kernels/kernels.h"
#include "dsp/kernels/vector.h"

typedef double Pair __attribute__((vector_size(16)));

INLINE Pair load_pair(const double *from)
{
    return (Pair){from[0], from[1]};
}

// A recursion cannot be spread over lanes as it stands, but a vector of outputs is a fixed linear
// function of the state before it and of its own inputs. Only the state then passes from one
// step to the next, and one channel fills the lanes as well as many do.
static void section(double *samples, const Section *section, SectionState *state, unsigned count)
{
    Doubles response[HALF];
    Pair drive[HALF];
    for (unsigned j = 0; j < HALF; j++) {
        response[j] = load_doubles(section->impulse + SECTION_STEPS - j);
        drive[j] = load_pair(section->drive[HALF - 1 - j]);
    }
    const Doubles ring[2] = {load_doubles(section->ring[0]), load_doubles(section->ring[1])};
    const Pair leap[2] = {load_pair(section->leap[HALF - 1][0]),
                          load_pair(section->leap[HALF - 1][1])};
    Pair s = load_pair(state->s);
    size_t i = 0;

    for (; i + HALF <= count; i += HALF) {
        Doubles y = response[0] * samples[i];
        Pair driven = drive[0] * samples[i];
#pragma GCC unroll 8
        for (unsigned j = 1; j < HALF; j++) {
            y += response[j] * samples[i + j];
            driven += drive[j] * samples[i + j];
        }
        store(samples + i, (Floats)(y + ring[0] * s[0] + ring[1] * s[1]), LANES);
        s = driven + leap[0] * s[0] + leap[1] * s[1];
    }
    for (; i < count; i++) {
        const double x = samples[i];
        samples[i] = section->impulse[SECTION_STEPS] * x + section->ring[0][0] * s[0] +
                     section->ring[1][0] * s[1];
        s = load_pair(section->drive[0]) * x + load_pair(section->leap[0][0]) * s[0] +
            load_pair(section->leap[0][1]) * s[1];
    }
    // A state that has overflowed would stay so for ever.
    *state = isfinite(s[0] + s[1]) ? (SectionState){{s[0], s[1]}} : (SectionState){{0, 0}};
}

INLINE Doubles fed_share(Doubles weight, double kept)
{
    return kept + (1 - kept) * weight;
}

static void change_feed(double *fed, const double *in, double kept, const float *weight,
                        unsigned count)
{
    EACH_VECTOR(count, {
        const Wide w = to_wide(load(weight + i, lanes));
        const Wide x = load_wide(in + i, lanes);
        store_wide(fed + i,
                   (Wide){x.low * fed_share(w.low, kept), x.high * fed_share(w.high, kept)}, lanes);
    });
}

static void change_mix(double *old, double factor, const double *fresh, double kept,
                       const float *weight, unsigned count)
{
    EACH_VECTOR(count, {
        const Wide w = to_wide(load(weight + i, lanes));
        const Wide x = load_wide(old + i, lanes);
        const Wide y = load_wide(fresh + i, lanes);
        const Wide mixed = {(1 - w.low) * factor * x.low + w.low / fed_share(w.low, kept) * y.low,
                            (1 - w.high) * factor * x.high +
                                w.high / fed_share(w.high, kept) * y.high};
        store_wide(old + i, mixed, lanes);
    });
}
