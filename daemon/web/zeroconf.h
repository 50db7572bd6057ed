// Tells the local network where Weft listens, through Avahi, whenever that is running.
#pragma once

#include "daemon/base/network.h"

typedef struct Zeroconf Zeroconf;

// An `interface` of 0 means all, and an `http_port` of 0 is left out. NULL on failure, which only
// means that nobody is told.
Zeroconf *zeroconf_start(const char *name, const Host *host, unsigned interface, unsigned osc_port,
                         unsigned http_port);
void zeroconf_stop(Zeroconf *zeroconf);

// Is this the name that Avahi gives the machine? It is "box-2.local" if another "box" came first,
// and may be set in Avahi's configuration. False if `zeroconf` is NULL.
bool zeroconf_is_host_name(Zeroconf *zeroconf, const char *name);
