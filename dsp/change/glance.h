// A quick test that spares most changes the judge: one module that changes alone, or levels that
// all go the same way.
#pragma once

#include "dsp/change/timeline.h"

// False means that the judge must decide. The orders must be the whole of the change: no module may
// have a setpoint that is still held back.
bool is_safe_at_a_glance(Timeline *timeline, const Order *orders, unsigned count);
