// The judge's verdict for next to nothing, where it is plain that a change is safe.
#pragma once

#include "dsp/change/timeline.h"

// False means only that it is not plain. The orders must go all the way to what the chain settles
// at, with no other module held back.
bool is_safe_at_a_glance(Timeline *timeline, const Order *orders, unsigned count);
