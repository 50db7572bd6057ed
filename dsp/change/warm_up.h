// Changes that come while new modules warm up, and that those must warm up anew for. So that a
// stream of changes cannot hold up a reload for ever, only the ones that come before the crossfade
// was first due may put it off.
#pragma once

#include "dsp/change/changer_state.h"

// Call once orders are on the timeline. The crossfade waits until a cut has passed through the new
// modules, or the sound from before it would come back; and until a longer delay has filled.
void warm_up_extend(Changer *changer, Orders orders, double time);
