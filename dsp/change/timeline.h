// What each module has lately been told, and when. A change may still be on its way through a
// delay long after its own ramp has ended, so the next one is judged together with it.
#pragma once

#include "dsp/change/paths.h"
#include "dsp/change/tuning.h"
#include "dsp/engine/engine.h"

// What a move changes.
enum { MOVES_LEVELS = 1, MOVES_SHAPE = 2, MOVES_BYPASS = 4 };

// Which ways it may take the sound.
enum { GOES_DOWN = 1, GOES_UP = 2 };

// A module on its way to a tuning, as the audio thread will take it there.
typedef struct {
    Tuning *tuning;
    Span span; // as it was sent
    uint64_t end;
    unsigned parts;
    unsigned directions;
    Span fade;              // of the shape
    bool has_unknown_curve; // the shape gets there within `fade`, but not along a raised cosine
    bool shortens_fades;    // the fades of earlier shapes
    bool slows_fades;       // it takes the place of any shape that still waits, and is slower
    bool levels_jump;       // the levels jump, and the fade of the shape makes up for that
    uint64_t settled_at;    // see Unit
    uint64_t pinned_until;  // see timeline_pin()
    bool is_pending;        // the audio thread has yet to take it
    size_t receipt;         // for asking the engine whether it has
    double time;            // that it was sent for
    Ramp ramps[];           // each level, and then the bypass
} Move;

enum { MOST_MOVES = 24, MOST_TRIED = 2 };

// The first move only says where the module was at rest, and the last where it is going.
typedef struct {
    Move *moves[MOST_MOVES + MOST_TRIED];
    unsigned count;
    uint64_t built_at;   // the module holds no sound from before then
    uint64_t loud_until; // what went in before then may be louder than any move here explains
} Track;

typedef struct {
    Chain *chain;
    Paths paths;
    Track *tracks;  // for each module
    bool has_marks; // any track may have a `loud_until`
    Arena arena;
} Timeline;

// Every module is at rest at its present values. It holds the chain. NULL if memory runs out.
Timeline *timeline_create(Chain *chain);
void timeline_destroy(Timeline *timeline);

static inline const Move *track_last(const Track *track)
{
    return track->moves[track->count - 1];
}

static inline Tuning *timeline_sent(const Timeline *timeline, unsigned module)
{
    return track_last(&timeline->tracks[module])->tuning;
}

// One tuning for one module, at a time.
typedef struct {
    unsigned module;
    Tuning *tuning;
    Span span;
} Order;

// Fills in a tuning for each module: that of its order, or else what it was last sent.
void timeline_sent_with(const Timeline *timeline, const Order *orders, unsigned count,
                        Tuning **tunings);

// Adds the move that an order would make, to be taken off again or kept. There is room for
// MOST_TRIED on a track. False if memory runs out.
MUST_USE bool timeline_try(Timeline *timeline, Order order);
void timeline_take_back(Timeline *timeline, unsigned module);
void timeline_keep(Timeline *timeline, unsigned index);

// Keeps it as pending: timeline_follow() will find out when the audio thread took it.
void timeline_keep_pending(Timeline *timeline, unsigned index, double time, size_t receipt);

// The same for a list. It returns how many it has tried, which is fewer if memory runs out.
unsigned timeline_try_all(Timeline *timeline, const Order *orders, unsigned count);
void timeline_take_all_back(Timeline *timeline, const Order *orders, unsigned count);

// Gives each kept move the sample on which the audio thread took it, or `now` if it has not yet.
void timeline_follow(Timeline *timeline, const Engine *engine, uint64_t now);

// For a timeline that is no longer followed, or whose engine has been replaced.
void timeline_forget_receipts(Timeline *timeline);

// Gives the moves of `old`, whose chain has the same structure, to a new timeline.
void timeline_inherit(Timeline *timeline, Timeline *old);

// A full track merges moves, which then seem to end later. This spares each module's last move if
// it can, until a raise that waits for those moves is due.
void timeline_pin(Timeline *timeline, uint64_t until);

// Raises a module's `loud_until`.
void timeline_mark_loud(Timeline *timeline, unsigned module, uint64_t until);

// By when the sound of every earlier move has left the chain for certain.
double timeline_longest_stay(const Timeline *timeline);

// Do the module's moves that are under way amount to one crossfade? That cannot overshoot.
bool track_is_one_fade(const Track *track, uint64_t now);

// Was the crossfade of `move` still waiting for an earlier one when `later` came?
bool move_still_waited(const Move *move, const Move *later);

// A ramp's value, also before it begins.
double ramp_value(const Ramp *ramp, double time);
