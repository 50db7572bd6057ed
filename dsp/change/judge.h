// Tells whether some orders could make an output too loud on their way, together with the moves
// that are still under way. Every kind of change is put to this one judge.
//
// It bounds the gain of each tone to each output over a stretch of time, from the modules'
// responses and lags, and halves the stretch wherever that bound is too rough to tell.
#pragma once

#include "dsp/change/allowance.h"

typedef enum {
    VERDICT_SAFE,
    VERDICT_LOUD,
    VERDICT_UNKNOWN, // the chain is too large to be worked through, or memory is short
} Verdict;

typedef struct Judge Judge;

// The change must outlive it. NULL if memory runs out, which makes every verdict unknown.
Judge *judge_open(const Change *change);
void judge_close(Judge *judge);

// A module has at most two orders, the earlier first.
Verdict judge_orders(Judge *judge, const Order *orders, unsigned count);

// After that: how long the module's changes take to meet the others.
Lag judge_lag(const Judge *judge, unsigned module);

// After that too: does any feedback loop feed sound back, before or after the change?
bool judge_hears_echo(Judge *judge);

// Is a move that is more than a raise still to be heard?
bool judge_has_cuts_under_way(Judge *judge);
