// Decides which modules play on through a transition, with all that they remember.
//
// A kept module feeds both graphs, and what it remembers was heard in the old one. That must never
// come out louder than either graph would have played it.
#pragma once

#include "dsp/change/timeline.h"

// Finds each module's twin, and keeps none. Returns whether the two chains differ in live values
// alone.
bool match_twins(Match *matches, const Chain *old, const Chain *chain, const ChannelMap *map);

// What has lately happened to an old module.
typedef struct {
    bool is_unsettled;     // a change to it is still on its way, so it counts as changed
    bool holds_loud_sound; // from before a change above it
} Past;

// Then chooses those to keep, given the past of each old module.
void match_kept(Match *matches, const TransitionPlan *plan, const Timeline *old,
                const Timeline *fresh, const Past *pasts);

// Does a feedback loop start afresh?
bool match_loses_echo(const Match *matches, const Paths *paths);

// How many samples the modules that are not kept need to fill with sound. Filters get time to ring
// in as well, but no more than `patience`.
unsigned match_warm_up(const Match *matches, const Chain *chain, double patience);
