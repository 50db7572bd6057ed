// Finds the part of a change that can be sent now, when the judge will not pass all of it.
#pragma once

#include "dsp/change/judge.h"

// At most one for each module.
typedef struct {
    Order *items;
    unsigned count;
} Orders;

// Speaks for sound that the judge does not know of.
typedef struct {
    bool (*is_loud)(void *context, Orders orders, uint64_t now); // or NULL
    void *context;
} Veto;

// The orders and tunings that a planner returns are valid until it is closed. If memory runs out,
// its lists have fewer orders, so less of the change is sent for now.
typedef struct {
    Change change;
    Veto veto;
    Judge *judge;
    Arena arena;
} Planner;

// Fill in its change, and any veto, first.
void planner_open(Planner *planner);
void planner_close(Planner *planner);

// An empty list, with room for so many; its items are NULL if memory runs out.
Orders planner_list(Planner *planner, unsigned room);

// Takes over a new tuning, which may be NULL, and returns it or NULL.
Tuning *planner_adopt(Planner *planner, Tuning *tuning);

// Adds an order, unless its tuning is NULL or is what the module has already.
void planner_add(const Planner *planner, Orders *orders, Order order);

Verdict planner_judge(const Planner *planner, Orders orders);

// The part of an order that makes nothing louder; NULL if memory runs out.
Tuning *planner_cut_of(Planner *planner, Order order);
Orders planner_cuts(Planner *planner, Orders orders);

// Even a cut can be loud, where it upsets two paths that cancel. This leaves out those that are.
Orders planner_drop_loud_cuts(Planner *planner, Orders cuts);

typedef struct {
    Orders first;        // to be sent at once
    uint64_t next, last; // samples: of the next stage, at which to plan again, and of the last
} Stages;

// Lower first, raise afterwards. True if the raises can follow the cuts so soon that the level only
// dips.
bool planner_stages(Planner *planner, Orders orders, Orders cuts, Stages *stages);

// The cuts, and each raise as far as is safe at this moment. This is one step of a change that goes
// step by step.
Orders planner_furthest(Planner *planner, Orders orders, Orders cuts);

// For a feedback loop, in which no part may be safe. The first call gives the new shapes at the
// lower of their levels, and the next all the rest.
Orders planner_last_resort(Planner *planner, Orders orders);
