// `osc.map`: a controller's own addresses, each standing for one or more parameters.
#pragma once

#include "daemon/values/address.h"

typedef struct {
    Target target;
    double low, high; // at positions 0 and 1
} Axis;

typedef struct {
    const char *address;
    unsigned line;
    Axis *axes; // one for each argument; an XY pad has two
    unsigned axis_count;
} Mapping;

typedef struct {
    Mapping *mappings; // sorted by address
    unsigned count;
} Map;

// `given` may be NULL. The map's memory comes from `arena`.
MUST_USE bool map_build(Map *map, const Setting *given, const Store *store, Arena *arena,
                        Report *report);

const Mapping *map_find(const Map *map, const char *address);

// Takes a position for each axis, or one for all. See target_set().
MUST_USE bool mapping_set(Store *store, const Mapping *mapping, const Message *message, bool *exact,
                          Refusal *refusal);

// The position of an axis; of its first channel, if it has several.
Arg mapping_get(const Mapping *mapping, unsigned axis);
