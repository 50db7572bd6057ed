// Tells the steps of a dragged fader that the judge can pass without following all the earlier
// ones. The step is the module's last move. Each test fails if paths meet in or below the module.
#pragma once

#include "dsp/change/flow.h"
#include "dsp/change/lag.h"

// Does it only lower levels, and hardly slow down the ramps that it cuts into?
bool step_goes_down(const View *view, unsigned module);

// Do it and the earlier moves that are still heard change only the shape, and hurry no crossfade?
bool step_only_reshapes(const View *view, unsigned module);

// For such a step: is its shape at no tone louder than theirs, and does it hold sound no longer?
bool step_has_quietest_shape(const View *view, Flow *flow, unsigned module);
