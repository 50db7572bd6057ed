// Keeps a raise from waiting for cuts that were asked for after it. Without this, someone who drags
// a brick wall shut could not turn the volume up meanwhile: there is always one more cut under way.
//
// When a change goes in stages, the changer takes a snapshot of the chain. The raises that wait in
// it are the backlog. They are sent at the time that was planned for them, whatever has been cut
// since, because those later cuts start from the raised level.
#pragma once

#include "dsp/change/changer.h"
#include "dsp/change/planner.h"

typedef struct {
    Tuning **sent, **wanted; // the snapshot: one of each for every module
    uint64_t due;            // the sample of the last stage; 0 while there is no backlog
    uint64_t expires;        // until then it is tried again
    bool has_later_changes;  // otherwise the stages go as planned, and need no backlog
    bool may_be_late;        // a later order may have slowed a cut that the raises wait for
} Backlog;

// A failure shows in the arena.
Backlog backlog_create(unsigned module_count, Arena *arena);

// Call once the first stage has been sent. An earlier backlog that still waits is kept instead.
void backlog_take(Changer *changer, uint64_t now, uint64_t due);
void backlog_drop(Changer *changer);

// Call when a module's setpoint has changed. A cut takes back that much of the module's raise.
void backlog_note_request(Changer *changer, const Module *module);

// Sends the last change past the raises that wait, if it is harmless, and then returns true. Those
// keep their time: to plan them anew for each step of a dragged fader would cost far more.
bool backlog_overtake(Changer *changer, Planner *planner, Orders orders, double time);

// Call before any orders are sent. Orders that are safe only because the backlog's raises are
// missing would use up the room for those, so then the backlog is dropped.
void backlog_check_orders(Changer *changer, Orders orders);

// Call when it is due. It is sent if that is safe, and otherwise put off a little or dropped.
void backlog_send(Changer *changer, uint64_t now, double time);
