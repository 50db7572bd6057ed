// Plays a full-scale signal through a chain, and notes the outputs that pass full scale.
#pragma once

#include "daemon/offline/probe.h"

typedef struct {
    double db; // past full scale; 0 if it stays within
    double hz; // 0 if it needs no input
} Overload;

// A sine on every input.
typedef struct {
    double turns;                // its frequency, as a share of the sample rate
    unsigned frames;             // how long it plays
    float degrees[MAX_CHANNELS]; // its phase on each input
} TrialTone;

// Each raises the overload of every output that is louder than so far. They fail as the probe does.
MUST_USE bool trial_of_tone(Probe *probe, const TrialTone *tone, Overload *overloads);
MUST_USE bool trial_of_silence(Probe *probe, size_t frames, Overload *overloads);

// Would a peak of this size raise the overload, by more than errors of measurement?
bool trial_is_worse(double peak, const Overload *overload);
