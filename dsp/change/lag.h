// How long a change at each tap takes to reach the outputs.
#pragma once

#include "dsp/change/timeline.h"

// Ringing is followed for this many of its time constants: until it has fallen by 96 dB.
enum { RINGING_TIMES = 11 };

// In samples; see Stay.
typedef struct {
    double least, most;
    double ringing;
    double echo; // the same as `ringing`, for the tail of a feedback loop
} Lag;

// A timeline, with only the first so many moves of each track.
typedef struct {
    const Timeline *timeline;
    uint64_t now;
    unsigned *move_counts; // for each module: how many of its moves count

    // An echo's tail counts as lag only for moves from this time on, those of the present change:
    // whoever cuts an echo's input, and later raises its output, wants to hear the tail. `echoes`
    // has the time constant of each module that closes a loop, or is NULL.
    uint64_t echoes_since;
    const double *echoes;

    // Unless NULL, for each tap: is it below every moving module that its outputs hear? A delay
    // after such a tap holds up all of those moves alike, so the lags leave it out.
    const bool *is_below_all;

    // lags_find() fills these in.
    Lag *lags;            // for each tap; `least` is infinite if it is not heard
    unsigned *first_live; // for each module: its first move that is still to be heard, or the count
} View;

// Counts every move. A failure shows in the arena.
View view_create(const Timeline *timeline, uint64_t now, Arena *arena);

void lags_find(const View *view);

// Over all of a module's channels.
Lag lag_of_module(const View *view, unsigned module);

// When the last of a move's old sound has left the outputs.
double lag_end(const View *view, Lag lag, const Move *move);

// Is the route's level 0 all along?
bool route_is_shut(const View *view, const Module *module, unsigned route);
