// Keeps a raise from waiting for cuts that were asked for after it. Without this, someone who drags
// a brick wall shut could not turn the volume up meanwhile: there is always one more cut under way.
//
// The backlog is the raises that were waiting at one moment. They are judged against what the
// chain would have settled at then, which is also the level that the later cuts start from.
#pragma once

#include "dsp/change/changer.h"
#include "dsp/change/planner.h"

typedef struct {
    Tuning **sent, **wanted; // for each module, at that moment; NULL while there is no backlog
    uint64_t expires;        // by then the earlier cuts have been heard; 0 while there is none
    bool has_later_changes;
} Backlog;

// A failure shows in the arena.
Backlog backlog_create(unsigned module_count, Arena *arena);

void backlog_drop(Changer *changer);

// Call once the rest of a change has been sent. It sends the backlog if that is safe by now, and
// takes whatever still waits as the next one.
void backlog_serve(Changer *changer, uint64_t now, double time);

// Call before any orders are sent. Orders that are safe only because the backlog's raises are
// missing would use up the room for those, so then the backlog is dropped.
void backlog_check_orders(Changer *changer, Orders orders);
