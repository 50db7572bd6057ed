// Opens a JACK client that can wake the others.
//
// Each client maps a semaphore for every other. If one leaves while ours is opening, JACK2's
// library can keep a dead one in its place, or lack some. It then never wakes what we feed, and in
// synchronous mode stalls the server. libjack does not tell, but the process's mappings do.
#pragma once

#include <jack/jack.h>
#include <stdbool.h>

// Why a client could not be used; empty if it was only for want of a server.
typedef struct {
    char text[300];
} Cause;

// Keeps libjack from printing five lines for each look for a server. Call it first.
void libjack_hush(void);

bool libjack_is_pipewire(void);

// `what` went wrong, and the first thing that libjack has said on this thread since the opening.
Cause libjack_cause(const char *what);

// False if another client had the name first.
bool has_own_name(jack_client_t *client, const char *name);

// NULL on failure. Starts no server.
jack_client_t *open_checked_client(const char *name, Cause *cause);
