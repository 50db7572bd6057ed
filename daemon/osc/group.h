// Keeps a socket in a multicast group, on every interface that can carry it.
#pragma once

#include "daemon/osc/interfaces.h"

enum { MAX_GROUP_INTERFACES = 256 };

typedef struct {
    int fd;
    Host host;
    unsigned tried[MAX_GROUP_INTERFACES]; // the interfaces on which it has asked to join
    unsigned count;
} Group;

// It joins nothing yet, and lasts as long as the socket.
Group group_open(int fd, const Host *host);

// Call when the interfaces have changed. Returns whether any network now brings the group.
bool group_follow(Group *group, const Interfaces *interfaces);
