// Changes that go through a transition: reloads, and whatever cannot go in stages.
#pragma once

#include "dsp/base/maths.h"
#include "dsp/change/changer_state.h"
#include "dsp/change/match.h"

// Begins a transition to what is wanted. False if one is under way, if it would lose an echo, or if
// there is no memory for it. The quickest of the cuts in it sets the pace at which the old graph is
// lowered.
bool side_by_side_begin(Changer *changer, Orders orders, Orders cuts, double time);

// The same in place of a transition that is warming up, which is abandoned.
bool side_by_side_restart(Changer *changer, Orders orders, Orders cuts, double time);

// Notices the end of a transition. Returns the sample at which to call it again, or UINT64_MAX.
uint64_t side_by_side_update(Changer *changer, uint64_t now);

// Must a module's raises wait, since it also plays in the old graph?
bool side_by_side_holds(const Changer *changer, unsigned module);

// The steps of beginning one, which a reload takes too.

// All that is made before the engine is touched.
typedef struct {
    TransitionPlan plan;
    Match *matches;
    OldSide *old_side;
    View old_view;
    Leftover *leftovers; // of the old modules
    Arena arena;
} Preparation;

// False if memory runs out. Close it either way.
bool preparation_open(Preparation *ready, const Timeline *old, const Timeline *fresh,
                      const ChannelMap *map, uint64_t now);
void preparation_close(Preparation *ready);

// After match_twins(): completes the plan.
void preparation_choose_kept(Preparation *ready, const Timeline *fresh, unsigned fade);

// Takes the timeline of the graph that is heard away from the changer.
Timeline *side_by_side_take_heard(Changer *changer);

// Call once the engine has been sent the transition, and the changer has the new timeline.
void side_by_side_note_begun(Changer *changer, Preparation *ready, Timeline *old, double time,
                             unsigned smoothing);
