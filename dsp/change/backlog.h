// Keeps a raise from waiting for cuts that were asked for after it. Without this, someone who drags
// a brick wall shut could not turn the volume up meanwhile: there is always one more cut under way.
//
// When a change goes in stages, the changer takes a snapshot of the chain. The raises that wait in
// it are sent at the time that was planned for them, whatever has been cut since, because those
// later cuts start from the raised level. The backlog is the queue of such snapshots.
#pragma once

#include "dsp/change/changer.h"
#include "dsp/change/planner.h"

typedef struct Snapshot Snapshot;

// Starts as all zeros.
typedef struct {
    Snapshot *first;
} Backlog;

// Call once the first stage has been sent. If memory runs out, the raises only wait for longer.
void backlog_take(Changer *changer, uint64_t now, uint64_t due);
void backlog_drop(Changer *changer);

// The sample at which to call backlog_send(); UINT64_MAX while the backlog is empty.
uint64_t backlog_due(const Changer *changer);

// The sample at which to plan what waits and is in no snapshot yet; UINT64_MAX if nothing does.
uint64_t backlog_next_plan(const Changer *changer);

// Call when a module's setpoint has changed. A cut takes back that much of the module's raises.
void backlog_note_request(Changer *changer, const Module *module);

// Sends the last change past the raises that wait, if it is harmless, and then returns true. Those
// keep their time: to plan them anew for each step of a dragged fader would cost far more.
bool backlog_overtake(Changer *changer, Planner *planner, Orders orders, double time);

// Call before any orders are sent. Orders that are safe only because the backlog's raises are
// missing would use up the room for those, so then the backlog is dropped.
void backlog_check_orders(Changer *changer, Orders orders);

// The first snapshot's raises are sent if that is safe, and otherwise put off a little or dropped.
void backlog_send(Changer *changer, uint64_t now, double time);
