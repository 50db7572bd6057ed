// What the gain of each route can be while moves are under way, as the outputs hear it.
#pragma once

#include "dsp/change/flow.h"
#include "dsp/change/lag.h"

// Has the flow bound all that can come out from one sample to another.
void motion_flow(Flow *flow, const View *view, Range samples);
