// The one way from new values to the sound. Messages, bundles, presets, glides, resets and reloads
// all come through here, and none is ever much louder on its way than at its two ends.
//
// A change that the judge passes is sent whole, at once. Any other goes by the first of these ways
// that is open to it:
//
// 1. In stages: the cuts now, and the rest once those have been heard.
// 2. Side by side: new modules warm up unheard, and a transition crossfades to them.
// 3. Step by step: the cuts now, and as much of the rest as is safe, again and again. This is for
//    glides, dragged faders, and echoes that a transition would lose.
//
// All of it is for the control thread.
#pragma once

#include "dsp/engine/engine.h"

typedef struct Changer Changer;

// With an engine, settled at the chain's present values. NULL, with the reason in `report`, on
// failure.
Changer *changer_create(Chain *chain, Report *report);

// One transition runs at a time. False if the last reload is about to end: try again soon. One that
// is still warming up is held instead, and the reload abandons it. After true, either create a
// successor or cancel.
MUST_USE bool changer_begin_reload(Changer *changer);
void changer_cancel_reload(Changer *changer);

// Is the chain that it replaced still the one that is heard?
bool changer_plays_earlier_chain(const Changer *changer);

// For another chain, whose engine takes over from the old one's once it is played in its place.
// `map` leads from the chain that is heard. `old` is freed on success.
Changer *changer_create_successor(Changer *old, Chain *chain, const ChannelMap *map,
                                  Report *report);

// The audio thread must have let go of its engine.
void changer_destroy(Changer *changer);

Engine *changer_engine(const Changer *changer);

// Where another thread plays the engine, it takes what is sent a little later than the changer can
// know: by at most so many seconds. At first it is 0.
void changer_set_lateness(Changer *changer, double seconds);

// Asks for a module's present values. All that is asked between two calls of changer_update() is
// one change. False if memory runs out.
//
// `glide_step_seconds` is 0, but for a step of a glide, which takes at least that long. `module` is
// then a copy with the values of this moment, and the chain's own has those of the glide's end.
MUST_USE bool changer_request(Changer *changer, const Module *module, double glide_step_seconds);

// Call before a glide's first step, and after its last.
void changer_begin_glide(Changer *changer);
void changer_end_glide(Changer *changer);

// Sends what can be sent, to take effect at `time` by the engine's clock. Returns how many samples
// may be played before it is called again; INFINITY if there is nothing left to do.
double changer_update(Changer *changer, double time);

// Has changer_update() had room in the ring for every change so far? And would it for another?
bool changer_is_up_to_date(const Changer *changer);
bool changer_has_room(const Changer *changer);
