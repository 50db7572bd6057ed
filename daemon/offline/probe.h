// Plays test signals through a chain's own engine, and records what comes out.
#pragma once

#include "dsp/engine/engine.h"

typedef struct {
    const Chain *chain;
    Engine *engine;   // while it plays
    double deadline;  // in processor time, so that a busy machine gives the same answers
    double next_look; // by steady_clock()
    bool is_late;
    Report *report;
} Probe;

// Recordings fail once they have taken `seconds` in all.
Probe probe_begin(const Chain *chain, double seconds, Report *report);

// Writes `count` samples of an input, from sample `at` on, into zeros.
typedef void Stimulus(const void *context, unsigned input, size_t at, float *out, unsigned count);

Stimulus probe_silence;

typedef struct {
    unsigned channels;
    size_t frames;
    bool rings_on; // it was cut off before it had died away
    float *planes[MAX_CHANNELS];
} Recording;

// Each begins with a new engine. False, with the reason in the report, unless the probe is late.
// Free the recording either way.

MUST_USE bool probe_record(Probe *probe, Recording *recording, Stimulus *stimulus,
                           const void *context, size_t frames);

// The response to an impulse of 1 on each input in `inputs`, until it has died away. The impulse
// that is played is small, so that a limiter lets it by.
MUST_USE bool probe_impulse(Probe *probe, Recording *recording, const bool *inputs);

void recording_free(Recording *recording);

// For how many samples something that went in may stay unheard.
size_t probe_memory(const Chain *chain);
