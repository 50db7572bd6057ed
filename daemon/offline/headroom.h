// Finds the outputs that a full-scale sine, or the chain's own sound, can take past full scale.
#pragma once

#include "daemon/offline/trial.h"

// Fills in one for each output.
MUST_USE bool headroom_measure(Probe *probe, Overload *overloads);
