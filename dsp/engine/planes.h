// Gives every wire of a graph its memory.
#pragma once

#include "dsp/engine/graph.h"

// Sets graph->input, the schedule's output and each node's wires.
MUST_USE bool planes_assign(Graph *graph, const Chain *chain, Arena *arena);
