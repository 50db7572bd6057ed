// Cables by name, as the JACK link, the state folder and the control core pass them around.
#pragma once

#include <stdbool.h>

#include "dsp/base/bounds.h"

enum { LONGEST_PORT_NAME = 512 };

typedef struct {
    char *from, *to; // full names
} PortPair;

// Each pair at most once, in the order of adding. Starts as all zeros, and owns its names.
typedef struct {
    PortPair *pairs;
    unsigned count;
} PairList;

bool pair_is(const PortPair *pair, const char *from, const char *to);
MUST_USE bool pair_init(PortPair *pair, const char *from, const char *to); // copies them
void pair_free(const PortPair *pair);

bool pairs_have(const PairList *list, const char *from, const char *to);
bool pairs_add(PairList *list, const char *from, const char *to); // false if memory runs out
void pairs_remove(PairList *list, unsigned index);
void pairs_clear(PairList *list);

enum { MOST_HAND_CABLES = 4096 };

// The cables that somebody has made by hand.
typedef struct {
    PairList cables;
    // Configured cables that fed the same ports at the time: the source as jack.connect has it, and
    // the port by its name. Any other that comes to feed such a port displaces those made by hand.
    PairList beside;
    unsigned edition; // counts the changes that were not the link's own
} HandCables;

HandCables *hand_cables_copy(const HandCables *hand); // NULL if memory runs out
void hand_cables_free(HandCables *hand);
