// What cables.c, which makes and pulls cables, shares with hand_cables.c, which learns and forgets
// those that are made by hand. All of it is on the link's thread.
#pragma once

#include "daemon/jack/lookup.h"

// A port can be seen a little before its client is ready to be connected.
enum { TRIES = 40 };

typedef enum {
    CABLE_CONFIGURED,
    CABLE_BY_HAND,
    // These two are known by their ends alone, and last until those are parted. Else they would be
    // taken for cables made by hand.
    CABLE_STALE,     // was configured, and must be pulled
    CABLE_FORGOTTEN, // was made by hand, and is left alone
} CableKind;

typedef struct {
    CableKind kind;
    PortPair names;      // as they were given
    Ends ends;           // what they stood for at the last look
    Fit told[2];         // how each of them fitted then
    bool is_new;         // to the file or the server: it has not been looked up yet
    bool is_held;        // new in a file whose chain has yet to take over
    bool is_made;        // they have been connected, by anyone
    bool is_seen;        // and are now
    bool is_undone;      // configured, and pulled by hand
    unsigned tries_left; // to make it, since one of its ports came or went; or to pull it
    double due_since;    // when that was
    double unseen_since; // 0 unless it has been made, and is not seen
    unsigned cycle;      // JACK's count at that time, or at the last try to pull it
} Cable;

typedef struct {
    Cable *all;
    unsigned count;
    PairList beside;  // see HandCables
    unsigned edition; // of the last HandCables that the link was given
    bool has_news;    // those made by hand differ from what the event loop was last told
    bool is_pulling;  // a stale cable is still there
} Cables;

// NULL if memory runs out. Moves the others.
Cable *cables_add(Cables *cables, CableKind kind, const char *from, const char *to);
void cables_remove(Cables *cables, unsigned index); // keeps the order
Cable *cables_find(const Cables *cables, CableKind kind, const char *from, const char *to);
