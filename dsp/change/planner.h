// Finds the part of a change that can be sent now, when the judge will not pass all of it.
#pragma once

#include "dsp/change/judge.h"

// At most one for each module.
typedef struct {
    Order *items;
    unsigned count;
} Orders;

// The orders and tunings that it gives last until it is closed. When memory is short it gives
// fewer.
typedef struct {
    Change change;
    Judge *judge;
    Arena arena;
} Planner;

// Fill in its change first.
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

// Lower first, raise afterwards: looks for a way in which the rest follows the cuts closely enough
// to leave only a dip. If there is one, gives what to send now, and when to plan again.
bool planner_stages(Planner *planner, Orders orders, Orders cuts, Orders *now, uint64_t *next);

// As much of the rest as is safe beside the cuts, for a change that keeps moving or has no other
// way.
Orders planner_furthest(Planner *planner, Orders orders, Orders cuts);

// For when no part is safe: the new shapes at the lower levels, and after those the rest.
Orders planner_last_resort(Planner *planner, Orders orders);
