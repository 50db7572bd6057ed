// Level, phase and group delay from each input to each output that it reaches.
#pragma once

#include "daemon/offline/probe.h"

typedef struct {
    double hz, level, phase, delay; // dB, degrees from -180 to 180, and ms
} Point;

typedef struct {
    unsigned input, output;
    unsigned latency; // samples, as JACK is told
    Point *points;
    unsigned count;
} Path;

typedef struct {
    double rate;
    Path *paths;
    unsigned count;
    bool rings_on;
    Arena arena;
} Response;

// Free its arena even if this fails.
MUST_USE bool response_measure(Response *response, Probe *probe);
