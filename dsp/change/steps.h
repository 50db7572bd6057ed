// Recognises the steps of a dragged fader that are safe without working out the sound of the
// earlier ones. The step is the module's last move. No step counts if paths meet in or below its
// module.
#pragma once

#include "dsp/change/flow.h"
#include "dsp/change/lag.h"

// Does it only lower levels?
bool step_goes_down(const Timeline *timeline, unsigned module);

// A new ramp sets off slowly, so it can stay above the one that it cuts into. That hardly matters
// if all falling levels together have only a little way left to go. The view is without the orders.
bool steps_down_are_safe(const View *earlier);

// Do it and the earlier moves that are still heard change only the shape, and at the same pace?
bool step_only_reshapes(const View *view, unsigned module);

// For such a step: is its shape at no tone louder than theirs, and does sound pass through it no
// sooner and no later?
bool step_has_quietest_shape(const View *view, Flow *flow, unsigned module);
