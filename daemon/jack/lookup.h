// Finds what a name stands for in JACK's graph at this moment. Only for the link's thread.
#pragma once

#include <jack/jack.h>
#include <stdbool.h>

#include "daemon/jack/pairs.h"

// A port. Its id outlasts a change of name, but JACK2 gives it to another once the port has gone.
typedef struct {
    jack_uuid_t id;
    char name[LONGEST_PORT_NAME]; // never an alias; empty if there is no such port
} End;

// Two ports, whether or not they are connected.
typedef struct {
    End from, to;
} Ends;

static inline bool ends_exist(const Ends *ends)
{
    return ends->from.name[0] && ends->to.name[0];
}

static inline bool ends_are_same(const Ends *a, const Ends *b)
{
    return ends_exist(a) && ends_exist(b) && a->from.id == b->from.id && a->to.id == b->to.id;
}

bool is_same_client(const char *port, const char *other);

End end_of(const jack_port_t *port); // which may be NULL

// The port that has this very name.
End look_up_name(jack_client_t *client, const char *name);

typedef enum {
    FITS_ONE,
    FITS_NONE,
    FITS_SEVERAL,
    FITS_HIDDEN, // a port has the name, but libjack takes it for another's alias
    FITS_LOOP,   // a pattern fits only a port of ours, and the other end is ours too
} Fit;

// One end of a configured pair: a port's name, else its alias, else a pattern with `*`.
// Look up the output first: `ends` has it, when the input is looked up.
Fit look_up_configured(jack_client_t *client, const PortPair *pair, bool is_input, Ends *ends);

// The names of the ports that it is connected to, for jack_free(); NULL if there are none.
const char **end_connections(jack_client_t *client, const End *end);

// Are both ports still there, under the same names?
bool ends_are_current(jack_client_t *client, const Ends *ends);

// Are the ports connected? If so, and one has been renamed, `ends` gets the new name.
bool ends_find_cable(jack_client_t *client, Ends *ends);
