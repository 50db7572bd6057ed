// The cables that the link knows. cable_list.c keeps them, cables.c makes and pulls them, rivals.c
// holds them back, hand_cables.c learns and forgets those that are made by hand, and claims.c tells
// those from another weftd's. All of it is on the link's thread.
#pragma once

#include "daemon/jack/lookup.h"

// A port can be seen a little before its client is ready to be connected.
enum { TRIES = 40 };

typedef enum {
    CABLE_CONFIGURED,
    CABLE_BY_HAND,
    // The rest are known by their ends alone, and last until those are parted. Else they would be
    // taken for cables made by hand.
    CABLE_STALE,     // was configured or restored, and must be pulled
    CABLE_FORGOTTEN, // was made by hand, and is left alone
    CABLE_CLAIMED,   // is or may be in another weftd's file, and is left alone
} CableKind;

typedef struct {
    CableKind kind;
    PortPair names;      // as they were given
    Ends ends;           // what they stood for at the last look
    Fit told[2];         // how each of them fitted then
    bool is_new;         // to the file or the server: it has not been looked up yet
    bool was_there;      // its ports, at the first look
    bool is_held;        // new in a file whose chain has yet to take over
    bool is_made;        // they have been connected, by anyone
    bool is_seen;        // and are now
    bool is_undone;      // configured, and pulled by hand
    bool has_rival;      // configured, and another cable stands in its place
    bool is_restored;    // made by hand once, and this time by us
    bool is_to_daemon;   // made by hand, and the other client is a weftd
    unsigned tries_left; // to make it, since one of its ports came or went; or to pull it
    double due_since;    // when that was
    double unseen_since; // 0 unless it has been made, and is not seen
    unsigned cycle;      // JACK's count at that time, or at the last try to pull it
} Cable;

// As they were last published.
typedef struct {
    char *text;
    jack_port_t *port; // NULL if they have not been
    unsigned repeats;
    double time;
} Claims;

typedef struct {
    Cable *all;
    unsigned count;
    PairList beside; // see HandCables
    PairList pulled; // configured ones that were pulled by hand, by their ports' own names
    Claims claims;
    unsigned edition; // of the last HandCables that the link was given
    bool has_news;    // those made by hand differ from what the event loop was last told
    bool is_pulling;  // a stale cable is still there
} Cables;

#define CLAIMS_KEY "urn:weft:configured-cables:"

// NULL if memory runs out. Moves the others.
Cable *cables_add(Cables *cables, CableKind kind, const char *from, const char *to);
void cables_remove(Cables *cables, unsigned index); // keeps the order
Cable *cables_find(const Cables *cables, CableKind kind, const char *from, const char *to);
