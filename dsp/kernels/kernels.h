// The inner loops. One source is compiled for each instruction set, and one set is chosen at start.
//
// Every kernel takes any length and any alignment, touches nothing past `count`, and gives a
// sample the same value wherever it falls in a call: that keeps the sound independent of the
// period. An output may be one of the inputs, unless a comment says otherwise.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "dsp/design/section.h"

typedef struct {
    float *re, *im;
} SplitOut;

typedef struct {
    const float *re, *im;
} SplitIn;

typedef struct {
    float peak;
    unsigned clips; // samples at or past full scale
    double energy;
} Level;

typedef struct {
    double rate;
    double harmonics; // the most that may sound
    bool cosine, normalize;
} PulseShape;

enum { LAGRANGE_MOST = 8 }; // the longest interpolator that is accurate in float

// Where a run of interpolated reads finds its samples: see History, which is laid out this way.
typedef struct {
    const float *samples;
    uint32_t mask;      // rows wrap by this
    uint32_t row;       // the present, for the first output
    unsigned width;     // 1: each output is one row later; more: each is the next column
    unsigned points;    // 2 to LAGRANGE_MOST
    unsigned nearest;   // no sample newer than this delay is read
    double scale;       // samples for each unit of delay
    double least, most; // the delay is clipped to these, in samples
} LagrangeRead;

typedef struct {
    const char *name;

    // Non-finite samples become 0, and the rest are clipped to +-limit.
    void (*sanitize)(float *out, const float *in, float limit, unsigned count);
    void (*fill)(float *out, float value, unsigned count);
    // `out` may also lie below `a` and overlap it.
    void (*add)(float *out, const float *a, const float *b, unsigned count);
    void (*scale)(float *out, const float *in, float factor, unsigned count);
    void (*scale_add)(float *sum, const float *in, float factor, unsigned count);
    void (*multiply)(float *out, const float *a, const float *b, unsigned count);
    void (*multiply_add)(float *sum, const float *a, const float *b, unsigned count);
    // from + weight (to - from)
    void (*blend)(float *out, const float *from, const float *to, const float *weight,
                  unsigned count);
    // offset + factor in, in double
    void (*widen)(double *out, const float *in, double factor, double offset, unsigned count);
    void (*narrow)(float *out, const double *in, unsigned count);
    // Adds the samples to `level`; non-finite ones count as 0.
    void (*measure)(Level *level, const float *in, unsigned count);

    void (*interleave)(float *out, SplitIn in, unsigned count);
    void (*deinterleave)(SplitOut out, const float *in, float factor, unsigned count);
    void (*complex_multiply)(SplitOut out, SplitIn a, SplitIn b, unsigned count);
    void (*magnitude)(float *out, SplitIn in, unsigned count);
    void (*angle)(float *out, SplitIn in, unsigned count);

    // Steps `position` onward of a raised cosine that takes `length` steps from `from` to `to`.
    void (*raised_cosine)(float *out, float from, float to, unsigned position, unsigned length,
                          unsigned count);
    // A phase counts 2^64 to the turn, so it wraps by itself and never drifts. These two write
    // it as turns in [-1/2, 1/2), and return the phase that follows. `speed` is in turns a sample.
    uint64_t (*phase_steady)(double *turns, uint64_t phase, double speed, unsigned count);
    uint64_t (*phase_swept)(double *turns, uint64_t phase, const double *speed, double factor,
                            unsigned count);
    // offset + amplitude sin(2 pi (turns + degrees / 360))
    void (*sine)(float *out, const double *turns, const float *degrees, const float *amplitude,
                 const float *offset, unsigned count);
    void (*phasor)(SplitOut out, const double *turns, unsigned count);
    void (*pulse)(float *out, const double *turns, double freq, const PulseShape *shape,
                  unsigned count);
    void (*pulse_swept)(float *out, const double *turns, const double *freq,
                        const PulseShape *shape, unsigned count);
    // Uniform in (-1, 1); a pure function of `key` and the position.
    void (*noise)(float *out, uint32_t key, uint32_t position, unsigned count);

    // Works in place, and agrees between calls of different lengths to rounding.
    void (*section)(double *samples, const Section *section, SectionState *state, unsigned count);
    // The two halves of a crossfade between filters; see Cascade. With u = kept + (1 - kept)
    // weight: fed = u in, and old = (1 - weight) factor old + (weight / u) fresh.
    void (*change_feed)(double *fed, const double *in, double kept, const float *weight,
                        unsigned count);
    void (*change_mix)(double *old, double factor, const double *fresh, double kept,
                       const float *weight, unsigned count);

    // out[i] = sum(taps[j] in[i - j]); not in place.
    void (*fir)(float *out, const float *in, const double *taps, unsigned tap_count,
                unsigned count);
    // sum(taps[j] in[-j]): one output of `fir`, with the vectors along the taps.
    double (*fir_once)(const float *in, const double *taps, unsigned tap_count);
    void (*lagrange)(float *out, const LagrangeRead *read, const double *delay, unsigned count);
} Kernels;

// The set in use: the baseline, until kernels_choose() is called.
extern const Kernels *kernels;

// The sets that this CPU can run, best first; NULL past the last.
const Kernels *kernels_usable(unsigned index);

// Chooses the named set, or the best for NULL. False if it is unknown or this CPU lacks it.
// Call it before any graph runs.
bool kernels_choose(const char *name);
