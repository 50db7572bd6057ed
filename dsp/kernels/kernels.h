// The inner loops. One source is compiled for each instruction set, and one set is chosen at start.
//
// Every kernel takes any length and any alignment, touches nothing past `count`, and gives a
// sample the same value wherever it falls in a call: that keeps the sound independent of the
// period. An output may be one of the inputs. Comments give the exceptions.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "dsp/base/bounds.h"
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

// An oscillator's phase at each sample, counting 2^64 to the turn.
typedef struct {
    uint64_t start, step;
    const uint64_t *each; // if not NULL, these stand in place of `start` and `step`
} Phases;

typedef struct {
    double rate;
    double harmonics; // the most that may sound
    bool cosine, normalize;
} PulseShape;

enum { CASCADE_PLANES = 4, CASCADE_LANES = 8 };

// Sections in series. Arrays have a row of `stride` for each term or state, with a column for each
// section. `first` is a multiple of CASCADE_LANES; from `end` up to the next, terms must be 0.
// The sections' gains are left out.
typedef struct {
    const double *terms;
    size_t stride;
    unsigned first, end, planes;
    double *states[CASCADE_PLANES]; // slopes, then levels
    double *samples[CASCADE_PLANES];
    // Unless `weights` is NULL, section `joint` gets its input times these, plus any `added`.
    const double *weights, *added[CASCADE_PLANES];
    unsigned joint;
} CascadeRun;

// For each sample of a crossfade between filters; see change.h.
typedef struct {
    double *fed, *old, *fresh;
} ChangeWeights;

enum { LAGRANGE_MOST = 8 }; // the longest interpolator that is accurate in float

// Where an interpolator may read.
typedef struct {
    unsigned points;    // 2 to LAGRANGE_MOST
    unsigned nearest;   // no sample newer than this delay is read
    double scale;       // samples for each unit of delay
    double least, most; // the delay is clipped to these, in samples
} Reach;

// For each output: the delay of the newest sample that it reads, and the distance on from there.
typedef struct {
    uint32_t *newest;
    float *position;
} Places;

// Where reads find their samples: see History, which is laid out this way.
typedef struct {
    const float *samples; // the last 16 + points rows stand before the first as well
    uint32_t mask;        // rows wrap by this
    uint32_t row;         // the present, for the first output
    unsigned width;       // 1: each output is one row later; more: each is the next column
} LineRead;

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
    void (*scale_doubles)(double *samples, double factor, unsigned count);
    void (*narrow)(float *out, const double *in, double factor, unsigned count);
    // peaks = max(peaks, |in|)
    void (*raise_peaks)(float *peaks, const float *in, unsigned count);
    // Adds the samples to `level`; non-finite ones count as 0.
    void (*measure)(Level *level, const float *in, unsigned count);

    void (*interleave)(float *out, SplitIn in, unsigned count);
    void (*deinterleave)(SplitOut out, const float *in, float factor, unsigned count);
    void (*complex_multiply)(SplitOut out, SplitIn a, SplitIn b, unsigned count);
    void (*complex_multiply_add)(SplitOut sum, SplitIn a, SplitIn b, unsigned count);
    void (*magnitude)(float *out, SplitIn in, unsigned count);
    void (*angle)(float *out, SplitIn in, unsigned count);
    // From the complex transform of 2 `half` real samples to their `half` + 1 bins, and back to
    // twice that transform; not in place. `pairs` has room for one more, and twiddle k is
    // -j exp(-j pi k / half).
    void (*unpack_real)(SplitOut bins, float *pairs, SplitIn twiddles, unsigned half);
    void (*pack_real)(float *pairs, SplitIn bins, SplitIn twiddles, unsigned half);

    // Steps `position` onward of a raised cosine that takes `length` steps from `from` to `to`.
    void (*raised_cosine)(float *out, float from, float to, unsigned position, unsigned length,
                          unsigned count);
    // Writes the phases of an oscillator that moves by `factor` `speed` turns a sample, and
    // returns the one that follows.
    uint64_t (*sweep)(uint64_t *phases, uint64_t start, const double *speed, double factor,
                      unsigned count);
    // offset + amplitude sin(phase + degrees)
    void (*sine)(float *out, const Phases *phases, float degrees, float amplitude, float offset,
                 unsigned count);
    void (*sine_varying)(float *out, const Phases *phases, const float *degrees,
                         const float *amplitude, const float *offset, unsigned count);
    void (*phasor)(SplitOut out, const Phases *phases, unsigned count);
    // `level` times the sum of so many harmonics, or of as many as fit at each `freq`.
    void (*pulse)(float *out, const Phases *phases, double harmonics, bool cosine, float level,
                  unsigned count);
    void (*pulse_varying)(float *out, const uint64_t *phases, const double *freq,
                          const PulseShape *shape, unsigned count);
    // Uniform in (-1, 1); a pure function of `key` and the position.
    void (*noise)(float *out, uint32_t key, uint32_t position, unsigned count);

    // These two work in place, and agree between calls of different lengths to rounding. A
    // cascade takes at most PIECE samples.
    void (*section)(double *samples, const Unrolled *section, SectionState *state, unsigned count);
    void (*cascade)(const CascadeRun *run, unsigned count);
    // fed = kept + (1 - kept) weight, old = (1 - weight) factor, and fresh = weight / fed
    void (*change_weights)(const ChangeWeights *out, const float *weight, double kept,
                           double factor, unsigned count);
    // in weight + added; `added` may be NULL.
    void (*weigh)(double *out, const double *in, const double *weight, const double *added,
                  unsigned count);

    // out[i] = sum(taps[j] in[i - j]); not in place.
    void (*fir)(float *out, const float *in, const double *taps, unsigned tap_count,
                unsigned count);
    // sum(taps[j] in[-j]): one output of `fir`, with the vectors along the taps.
    double (*fir_once)(const float *in, const double *taps, unsigned tap_count);
    // Where to read for each delay; a signal's non-finite samples count as 0.
    void (*locate)(Places places, const Reach *reach, const double *delay, unsigned count);
    void (*locate_signal)(Places places, const Reach *reach, const float *delay, unsigned count);
    void (*lagrange)(float *out, const LineRead *line, Places places, unsigned points,
                     unsigned count);
} Kernels;

// The set in use: the baseline, until kernels_choose() is called.
extern const Kernels *kernels;

// The sets that this CPU can run, best first; NULL past the last.
const Kernels *kernels_usable(unsigned index);

// Chooses the named set, or the best for NULL. False if it is unknown or this CPU lacks it.
// Call it before any graph runs.
bool kernels_choose(const char *name);
