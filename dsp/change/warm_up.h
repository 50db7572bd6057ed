// Changes that come while new modules warm up, and that those must warm up anew for. So that a
// stream of changes cannot hold up a reload for ever, only the ones that come before the crossfade
// was first due may put it off.
#pragma once

#include "dsp/change/changer_state.h"

// Call once orders are on the timeline. The crossfade waits until a cut has passed through the new
// modules, or the sound from before it would come back; and until a longer delay has filled.
void warm_up_extend(Changer *changer, Orders orders, double time);

// Then it is better waited for than abandoned.
bool warm_up_is_nearly_over(const Changer *changer, uint64_t now);

// Makes the crossfade a quick one, for a change that waits for its end. While a cut is still on its
// way through the new graph, that would lay bare the louder sound from before the cut. Then it only
// sets `hurry_at`.
void warm_up_hurry(Changer *changer, uint64_t now);

// Call before that for a reload, which would hurry slow cuts anyway. Then it need not wait for
// them.
void warm_up_hurry_cuts(Changer *changer, uint64_t now);

// For orders that wait for the crossfade, and must then pass through the new modules: would a new
// warm-up, with them in it, have them heard sooner?
bool warm_up_is_in_the_way(const Changer *changer, Orders orders);
