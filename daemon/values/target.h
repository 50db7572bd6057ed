// Sets and reads a target with the arguments of a message.
#pragma once

#include "daemon/values/address.h"

// Does a signal drive any of it?
bool target_is_driven(const Target *target);

// Why it cannot be set at all, or NULL.
const char *target_why_fixed(const Target *target);

// Writes to the store's transaction: all of the message, or nothing. Clears `*exact` if what plays
// had to be clipped or rounded.
MUST_USE bool target_set(Store *store, const Target *target, const Message *message, bool *exact,
                         Refusal *refusal);

// Which of its value's numbers a read gives at `index`. Linked channels give the quietest of them,
// or else the first.
size_t target_place(const Target *target, size_t index);

// One of the target's target_count() values. A row that a signal drives gives the source's name.
Arg target_get(const Target *target, size_t index);
