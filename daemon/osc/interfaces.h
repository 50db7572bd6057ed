// This machine's own addresses, as they come and go.
#pragma once

#include <ifaddrs.h>

#include "daemon/base/network.h"

typedef struct {
    int news;            // the kernel writes to this socket after each change; or -1
    unsigned looks_due;  // how many of the next refreshes read the addresses
    struct ifaddrs *all; // may be NULL
} Interfaces;

#define NO_INTERFACES ((Interfaces){.news = -1})

// The first refresh reads the addresses.
Interfaces interfaces_open(void);
void interfaces_close(Interfaces *interfaces);

// Call a few times a second. True if anything may have changed.
bool interfaces_refresh(Interfaces *interfaces);

// The entry of `all` with this address, or NULL.
const struct ifaddrs *interfaces_find(const Interfaces *interfaces, const Host *host);
