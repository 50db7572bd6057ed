// A chain made ready to run: a node for each module, the memory between them, and their schedule.
#pragma once

#include "dsp/chain/chain.h"
#include "dsp/engine/schedule.h"

typedef struct {
    Schedule schedule;
    Node *nodes;
    Node *nodes_as_built; // for a transition to copy, since the audio thread writes to `nodes`
    unsigned node_count;
    Wire input;
    Scratch scratch;
    unsigned longest_block; // samples: a piece, or its longest frame
    Arena arena;
    size_t budget;
} Graph;

// What a module of a new chain has in the old one.
typedef struct {
    int twin;     // the module with its name and † settings, or NO_MODULE
    bool is_kept; // it shares the twin's unit, and so plays on with all that it remembers
} Match;

// Every module starts settled at its present values, but for those that `matches` keep from `old`;
// both may be NULL. Nothing in the graph points into `chain`. NULL, with the reason in `report`,
// if memory runs out.
Graph *graph_create(const Chain *chain, const Graph *old, const Match *matches, Report *report);
void graph_destroy(Graph *graph);
