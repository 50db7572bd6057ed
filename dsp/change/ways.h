// Chooses the way for each change: at once, in stages, side by side, or step by step.
#pragma once

#include "dsp/change/changer.h"

// Sends as much of the unsent setpoints as is safe. Returns the sample at which to look at the
// rest.
uint64_t ways_send(Changer *changer, uint64_t now, double time);
