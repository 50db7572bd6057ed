// The addresses on which values go out to subscribers: plain, by index, /all, /norm and mapped.
#pragma once

#include "daemon/control/control.h"

typedef struct {
    Target target;
    const Mapping *mapping; // in place of the target
    uint64_t pending;       // a bit for each subscriber that has yet to get its value
    uint64_t listeners;     // and for each that has asked for this one in particular
} Feed;

typedef struct {
    const Setup *setup;
    Feed *feeds; // entry by entry, then the mappings
    unsigned count;
    unsigned *first; // for each entry, and one more for the mappings
} Feeds;

MUST_USE bool feeds_build(Feeds *feeds, const Setup *setup);
void feeds_free(Feeds *feeds);

// The feed with exactly this address, or NULL.
Feed *feeds_find(const Feeds *feeds, const char *address);

// Has the store's open transaction changed what it carries?
bool feed_is_changed(const Feeds *feeds, const Feed *feed);

typedef struct {
    Message message;
    AddressText address;
    Arg args[MAX_FEED_VALUES];
} FeedMessage;

void feed_read(const Feed *feed, FeedMessage *out);
