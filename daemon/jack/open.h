// Opens a JACK client that can wake the others.
//
// Each client maps a semaphore for every other. If one leaves while ours is opening, JACK2's
// library can keep a dead one in its place, or lack some. It then never wakes what we feed, and in
// synchronous mode stalls the server. libjack does not tell, but the process's mappings do.
#pragma once

#include <jack/jack.h>

// NULL if there is no server. Starts none.
jack_client_t *open_checked_client(const char *name);
