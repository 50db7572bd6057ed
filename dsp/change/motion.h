// The range of gains that each route passes through while its module moves.
#pragma once

#include "dsp/change/flow.h"
#include "dsp/change/lag.h"

// Runs the flow with those ranges, for the sound that reaches the outputs during `samples`.
// flow_at() then gives the most that each tone's gain can be in that time.
void motion_flow(Flow *flow, const View *view, Range samples);
