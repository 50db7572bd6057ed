// What changer.c, which keeps the setpoints and the times to send them, shares with the other files
// here.
#pragma once

#include "dsp/change/backlog.h"
#include "dsp/change/changer.h"
#include "dsp/change/leftovers.h"
#include "dsp/change/old_side.h"

// What is asked of one module.
typedef struct {
    Tuning *wanted;
    Tuning *before;                  // what was wanted until the last change, if it was in that
    Tuning *glide_start, *glide_end; // NULL unless it glides
    unsigned smoothing;              // samples
    unsigned request;                // the number of the last change that it was in
    uint64_t not_before;             // a glide's step is not to be over before then
    bool is_unsent;
    bool was_waiting; // it was unsent already before the last change
} Setpoint;

// The transition that is under way.
typedef struct {
    OldSide *old_side;    // NULL if there is none, or if it only hands every module to a new engine
    uint64_t fades, ends; // samples, as planned
    unsigned warm_up;     // as planned at first
    uint64_t put_off_until; // later changes may put off the crossfade only until then
    uint64_t hurry_at;      // when to call warm_up_hurry() again; 0 for never
    bool has_ramps;         // it only hands over, and the reload's new values are ramped to
} RunningTransition;

struct Changer {
    Engine *engine;
    Timeline *timeline;
    Setpoint *setpoints; // for each module
    unsigned module_count;
    unsigned unsent_count;
    unsigned request_count;
    bool has_new_request, is_holding, is_gliding;
    uint64_t began;    // the change that is being held
    uint64_t due;      // when to look at it again
    unsigned lateness; // samples; see changer_set_lateness()
    Backlog backlog;
    RunningTransition transition;
    uint64_t next_reload; // not before then: a ramp that another cuts into has a corner

    Order *orders;                     // room for one for each module
    Tuning **before, **after, **goals; // likewise; see Change
    Leftover *leftovers;               // likewise, while the timeline has marks
    Arena arena;
};

// Takes over the timeline, even on failure. It has no engine yet.
Changer *changer_new(Timeline *timeline);

// The timeline of the graph that is heard: during a warm-up, the old one.
Timeline *changer_heard_timeline(const Changer *changer);

// When to look again at what could not be sent.
uint64_t changer_after_a_step(const Changer *changer, uint64_t now);

// The last change, for the judge. Its lists are the changer's own.
Change changer_describe(const Changer *changer, uint64_t now);

// True if a raise could bring up what an old graph plays or has left behind. The judge does not
// know of that sound.
bool changer_must_not_raise(const Changer *changer, Order order);

// Sends orders for the newest graph, without publishing them.
void changer_send(Changer *changer, Orders orders, double time);
