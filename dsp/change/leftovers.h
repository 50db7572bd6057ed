// Sound that is still inside a delay or a filter, and may be louder than what goes in now.
//
// The judge knows of it from the moves on the timeline. A transition begins a new timeline, with
// no moves, so each module that it keeps gets a mark: `loud_until` in Track. Every route counts as
// open here, since any may be opened while the sound is still there.
#pragma once

#include "dsp/change/timeline.h"

// Samples: when the last of that sound goes into a module, and comes out. 0 if there is none.
typedef struct {
    double last_in, last_out;
} Leftover;

// Each fills in one for each module: from the marks alone, or from the timeline's cuts as well.
void leftovers_find_marked(Leftover *leftovers, const Timeline *timeline);
void leftovers_find_all(Leftover *leftovers, const Timeline *timeline);

// Could the module play some of it from `now` on, if it were given this tuning?
bool leftover_may_sound(Leftover leftover, const Tuning *tuning, uint64_t now);
