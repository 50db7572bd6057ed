// Finds the outputs that a full-scale sine, or the chain's own sound, can take past full scale.
#pragma once

#include "daemon/offline/probe.h"

typedef struct {
    double db; // past full scale; 0 if it stays within
    double hz; // 0 if it needs no input
} Overload;

// Fills in one for each output.
MUST_USE bool headroom_measure(Probe *probe, Overload *overloads);
