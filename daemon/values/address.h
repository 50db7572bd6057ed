// Finds what an OSC address means.
#pragma once

#include "daemon/values/store.h"

enum { MAX_ADDRESS = 255 };

// All of a value, one row of it, or one number.
typedef struct {
    Entry *entry;
    unsigned row, column; // from 1; 0 for all. Only values with rows have a row index
    bool norm;            // counted from 0 to 1 over the fader's range
    bool is_linked;       // /all: one value stands for every channel
} Target;

typedef struct {
    char text[MAX_ADDRESS + 1];
} AddressText;

bool value_has_rows(const Value *value);

// Is it a number for each channel, which /all can link?
bool target_has_channels(const Target *target);

// The target's numbers are these, of its value's.
size_t target_first(const Target *target);
size_t target_span(const Target *target);

// How many values a read gives: one for each of its numbers, unless they are linked.
size_t target_count(const Target *target);

AddressText target_address(const Target *target);

// Returns false to refuse. `by_pattern`: the sender did not name this one outright.
typedef bool TargetVisitor(void *context, const Target *target, bool by_pattern, Refusal *refusal);

// Visits each match. Refuses, with a hint, if there is none. `effort` is how much more work
// patterns may take; it is used up, so that one limit can serve a whole packet.
MUST_USE bool address_visit(const Store *store, const char *address, TargetVisitor *visit,
                            void *context, long *effort, Refusal *refusal);

// For an address that may not be a pattern.
MUST_USE bool address_find(const Store *store, const char *address, Target *target,
                           Refusal *refusal);
