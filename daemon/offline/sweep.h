// Finds overloads in a chain that an impulse says too little about: two small impulses multiply to
// nothing, and an LFO may be at zero just when the impulse passes.
#pragma once

#include "daemon/offline/trial.h"

// Raises the overload of each output. Inputs that meet have different numbers in `group_of`, from
// 0, and are tried in different phases.
MUST_USE bool sweep_find_overloads(Probe *probe, const unsigned *group_of, Overload *overloads);

// The samples in one cycle of the slowest generator that is in use, up to 10 s; 0 if there is none.
double sweep_slowest_cycle(const Chain *chain);
